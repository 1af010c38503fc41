"""Putting plug-ins where their editors find them, and taking them away again."""

import json
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cms_affine
from cms_affine.base.choices import EDITORS
from cms_affine.base.errors import InputError, choose, notices
from cms_affine.base.files import check_folder, check_replaceable, write_bytes
from cms_affine.base.shell import own_command
from cms_affine.editors.kits import KITS, flatpak_permission, recorded
from cms_affine.editors.places import Home, found_homes, is_snap, title_of, usual_homes

_RECEIPT = "installed.json"


@dataclass(frozen=True)
class Plugin:
    """The plug-in for one installation of an `editor`, whose name for people is `title`.

    It lies in `folder` and shows in `menu`. If it is installed it has a `version`, and runs the Python `command`.
    """

    editor: str
    title: str
    folder: Path
    menu: str
    version: str | None = None
    command: str | None = None


def _receipt(home: Home) -> dict[str, Any]:
    """What was installed, and which folders and files did not exist before."""
    with suppress(OSError, ValueError):
        receipt = json.loads((KITS[home.editor].folder(home) / _RECEIPT).read_bytes())
        if isinstance(receipt, dict):
            return receipt
    return {}


def _plugin(home: Home) -> Plugin:
    kit, receipt = KITS[home.editor], _receipt(home)
    return Plugin(home.editor, home.title, kit.folder(home), kit.menu, receipt.get("version"), receipt.get("command"))


def _editors(editor: str | None) -> tuple[str, ...]:
    return (choose("the editor", editor, EDITORS),) if editor else EDITORS


def _own_paths(home: Home) -> list[Path]:
    """The places outside the plug-in's folder that installing may have to make, each before its parent."""
    kit = KITS[home.editor]
    switched = kit.switched(home)
    paths = {*kit.folder(home).parents, *([switched, *switched.parents] if switched else [])}
    return sorted(paths, key=lambda path: -len(path.parts))


def _install(home: Home) -> Plugin:
    kit, facts = KITS[home.editor], recorded(home)
    folder, switched = kit.folder(home), kit.switched(home)
    check_folder(folder)
    if folder.is_dir() and any(folder.iterdir()) and not (folder / _RECEIPT).is_file():
        raise InputError(f"{folder}: holds files that cms-affine did not put there; move them away first")
    if switched:
        check_folder(switched.parent)
        check_replaceable(switched)
    made = [*_receipt(home).get("made", []), *(str(path) for path in _own_paths(home) if not path.exists())]
    receipt = {"version": cms_affine.__version__, "command": facts["command"][0], "made": made}
    for name, text in ({_RECEIPT: json.dumps(receipt, indent=1)} | kit.files(facts)).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_bytes(folder / name, text.encode(errors="replace"))
        if text.startswith("#!"):
            (folder / name).chmod(0o755)
    if switched:
        kit.switch(switched, True)
    return _plugin(home)


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        elif not path.stat().st_size:
            path.unlink()


def _remove(home: Home) -> None:
    kit, made = KITS[home.editor], _receipt(home).get("made", [])
    folder = kit.folder(home)
    if switched := kit.switched(home):
        kit.switch(switched, False)
    for name in kit.files(recorded(home)):  # one of Krita's lies outside the folder
        (folder / name).unlink(missing_ok=True)
    shutil.rmtree(folder)
    for path in _own_paths(home):
        if str(path) in made:
            _remove_if_empty(path)


def _tell_of_snap(editor: str) -> None:
    if is_snap(editor):
        remedy = "use another build of it, or export there and convert with `cms-affine apply`"
        notices.warning(f"{title_of(editor)} as a Snap cannot start other programs, so it gets no plug-in; {remedy}")


def _awaits_first_start(home: Home) -> bool:
    """GIMP 3 takes over the settings of GIMP 2 only if it has no folder yet."""
    awaits = home.editor == "gimp" and not home.folder.exists() and home.folder.with_name("2.10").is_dir()
    if awaits:
        notices.warning("start GIMP 3 once first, so that it takes over your settings; GIMP 2 gets no plug-in")
    return awaits


def _homes_to_serve(editor: str, is_named: bool) -> list[Home]:
    _tell_of_snap(editor)
    homes = found_homes(editor)
    if is_named and not homes and not is_snap(editor):
        notices.warning(f"{title_of(editor)} was not found, so the plug-in waits where it will look")
        homes = usual_homes(editor)
    return [home for home in homes if not _awaits_first_start(home)]


def install_plugins(editor: str | None = None) -> list[Plugin]:
    """Install and enable the plug-in for "gimp", "krita", "inkscape" or "darktable", or for all that are found."""
    homes = [home for name in _editors(editor) for home in _homes_to_serve(name, bool(editor))]
    if not homes:
        raise InputError(f"found no editor that can take a plug-in; name one of {', '.join(EDITORS)}")
    for home in homes:
        if home.flatpak:
            cause = f"{home.title} runs in a Flatpak, which keeps it from starting other programs"
            notices.warning(f"{cause}; to lift that, run: {flatpak_permission(home)}")
    return [_install(home) for home in homes]


def _served_homes(editor: str | None) -> list[Home]:
    homes = (home for name in _editors(editor) for home in found_homes(name))
    return [home for home in homes if (KITS[home.editor].folder(home) / _RECEIPT).is_file()]


def remove_plugins(editor: str | None = None) -> list[Plugin]:
    """Undo `install_plugins`, and return those that were there."""
    homes = _served_homes(editor)
    removed = [_plugin(home) for home in homes]
    for home in homes:
        _remove(home)
    return removed


def list_plugins(editor: str | None = None) -> list[Plugin]:
    """One for each editor that is found, whether its plug-in is installed or not."""
    return [_plugin(home) for name in _editors(editor) for home in found_homes(name)]


def refresh_plugins() -> list[Plugin]:
    """Bring the lists of presses up to date in those plug-ins that run this installation."""
    return [_install(home) for home in _served_homes(None) if _plugin(home).command == own_command()[0]]
