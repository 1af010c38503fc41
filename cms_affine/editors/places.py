"""Where each editor keeps its user's files, on Linux, macOS and Windows."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from cms_affine.editors import settings_file


@dataclass(frozen=True)
class _Program:
    title: str
    commands: tuple[str, ...]
    #: Patterns under the folder of programs, on macOS and on Windows.
    bundles: tuple[str, ...]
    flatpak: str


_PROGRAMS = {
    "gimp": _Program("GIMP 3", ("gimp-3", "gimp-3.0", "gimp-3.2"), ("GIMP 3*", "GIMP-3*"), "org.gimp.GIMP"),
    "krita": _Program("Krita", ("krita",), ("[Kk]rita*",), "org.kde.krita"),
    "inkscape": _Program("Inkscape", ("inkscape",), ("Inkscape*",), "org.inkscape.Inkscape"),
    "darktable": _Program("darktable", ("darktable",), ("darktable*",), "org.darktable.Darktable"),
    "rawtherapee": _Program("RawTherapee", ("rawtherapee",), ("RawTherapee*",), "com.rawtherapee.RawTherapee"),
}


@dataclass(frozen=True)
class Home:
    """One installation of an editor: the `folder` of its user's files, and its file of `settings` if we need that."""

    editor: str
    folder: Path
    settings: Path | None = None
    #: The name of its Flatpak, if it runs in one.
    flatpak: str | None = None

    @property
    def title(self) -> str:
        return title_of(self.editor)


def title_of(editor: str) -> str:
    return _PROGRAMS[editor].title


def _folder(variable: str, otherwise: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / otherwise)


def _gimp_homes(root: Path, flatpak: str | None) -> list[Home]:
    """Each minor version has a folder, which it copies from the one before at its first start."""
    if chosen := os.environ.get("GIMP3_DIRECTORY"):
        return [Home("gimp", Path.home() / chosen)]
    newest = (f"3.{minor}" for minor in (4, 2) if shutil.which(f"gimp-3.{minor}"))
    folders = sorted(root.glob("GIMP/3.*")) or [root / "GIMP" / next(newest, "3.0")]
    return [Home("gimp", folder, flatpak=flatpak) for folder in folders]


def _homes_under(editor: str, config: Path, data: Path, flatpak: str | None = None) -> list[Home]:
    if editor == "gimp":
        return _gimp_homes(config, flatpak)
    if editor == "krita":
        return [Home(editor, data / "krita", config / "kritarc", flatpak)]
    if editor == "rawtherapee":
        return [Home(editor, config / "RawTherapee", config / "RawTherapee/options", flatpak)]
    return [Home(editor, config / editor, flatpak=flatpak)]


def _macos_homes(editor: str) -> list[Home]:
    support = Path.home() / "Library/Application Support"
    if editor == "rawtherapee":
        return [Home(editor, support / "RawTherapee/config", support / "RawTherapee/config/options")]
    config = {
        "gimp": support,
        "krita": Path.home() / "Library/Preferences",
        "inkscape": support / "org.inkscape.Inkscape/config",
        "darktable": _folder("XDG_CONFIG_HOME", ".config"),
    }
    return _homes_under(editor, config[editor], support)


def usual_homes(editor: str, platform: str | None = None) -> list[Home]:
    """Where the editor would look, whether or not it is there."""
    platform = platform or sys.platform
    if editor == "inkscape" and (chosen := os.environ.get("INKSCAPE_PROFILE_DIR")):
        return [Home(editor, Path(chosen))]
    if platform == "darwin":
        return _macos_homes(editor)
    if platform == "win32":
        roaming, local = _folder("APPDATA", "AppData/Roaming"), _folder("LOCALAPPDATA", "AppData/Local")
        return _homes_under(editor, roaming if editor in ("gimp", "inkscape") else local, roaming)
    return _homes_under(editor, _folder("XDG_CONFIG_HOME", ".config"), _folder("XDG_DATA_HOME", ".local/share"))


def _flatpak_homes(editor: str) -> list[Home]:
    name = _PROGRAMS[editor].flatpak
    own = Path.home() / ".var/app" / name
    shares_config = editor == "gimp" and not (own / "config/GIMP").is_dir()
    config = _folder("XDG_CONFIG_HOME", ".config") if shares_config else own / "config"
    return _homes_under(editor, config, own / "data", name) if own.is_dir() else []


def _is_installed(editor: str) -> bool:
    program = _PROGRAMS[editor]
    roots = [Path("/Applications"), Path.home() / "Applications"] if sys.platform == "darwin" else []
    roots += [Path(root) for root in [os.environ.get("PROGRAMFILES")] if root]
    is_bundled = any(any(root.glob(bundle)) for root in roots for bundle in program.bundles)
    return is_bundled or any(map(shutil.which, program.commands))


def is_snap(editor: str) -> bool:
    return (Path.home() / "snap" / editor).is_dir()


def found_homes(editor: str) -> list[Home]:
    """Those of an editor that is installed, or that has left its folder."""
    is_installed = _is_installed(editor) and not is_snap(editor)
    usual = [home for home in usual_homes(editor) if is_installed or home.folder.is_dir()]
    return list({home.folder: home for home in (*usual, *_flatpak_homes(editor))}.values())


def krita_resources(home: Home) -> Path:
    """Its user may have moved them."""
    moved = home.settings and settings_file.value(home.settings, "", "ResourceDirectory")
    return Path(moved) if moved and Path(moved).is_absolute() else home.folder
