"""What each editor's plug-in is made of: its files, and how the editor is told to load it."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cms_affine.base.shell import command_line, own_command
from cms_affine.editors import settings_file
from cms_affine.editors.places import Home, krita_resources
from cms_affine.routing.printers import printers

_SOURCES = Path(__file__).parent / "plugins"
_PACKAGE = "cms_affine_plugin"
_DESKTOP = f"""[Desktop Entry]
Type=Service
ServiceTypes=Krita/PythonPlugin
X-KDE-Library={_PACKAGE}
X-Python-2-Compatible=false
Name=cms-affine
Comment=Convert and export for print
"""
_LOADER = 'pcall(dofile, require("darktable").configuration.config_dir .. "/cms-affine/plugin.lua") -- cms-affine'
_PRESETS = {"photo": "Photograph", "graphics": "Artwork: logos, charts, flat colour"}
_WORDS = {
    "press": "Press",
    "press_file": "Profile or measurements",
    "preset": "Content",
    "fit": "Fit to this picture's own colours",
    "ink_limit": "Ink limit, % (0 for the press's own)",
    "pins": "Brand colours from a file of pins",
    "no_press": "no profile or measurement file is chosen for the press; choose one, or a press from the list",
}
_TIPS = {
    "press": "If your shop names a profile, choose that. `cms-affine install` adds one to this list",
    "press_file": "Your shop's ICC profile, or the measurements of a chart",
    "preset": "A photograph keeps its look. Artwork is more vivid, and its greys print with black ink alone",
    "fit": "Closer to the original, but one colour may print differently in two pictures",
    "ink_limit": "The most that the four inks may add up to. Print on demand often takes 240",
    "pins": "A CSV file with a row for each colour and its inks, like: Red,#e30613,0,100,100,0",
}

#: A file's content by its path within the kit's folder.
Files = dict[str, str]


def flatpak_permission(home: Home) -> str:
    return command_line(["flatpak", "override", "--user", "--talk-name=org.freedesktop.Flatpak", str(home.flatpak)])


def recorded(home: Home) -> dict[str, Any]:
    """What a plug-in must know. The editors fix their menus at start, so the presses are listed here."""
    lost = f"cms-affine is no longer at {sys.executable}. Run `cms-affine plugin install {home.editor}` again"
    lost += f", and allow it by `{flatpak_permission(home)}`" if home.flatpak else ""
    presses = {printer.device: printer.label for printer in printers() if printer.space == "CMYK"}
    presses["file"] = "From the file below"
    texts = {"words": _WORDS | {"lost": lost}, "tips": _TIPS}
    return {"command": own_command(), "presses": presses, "presets": _PRESETS, **texts}


def _source(name: str) -> str:
    return (_SOURCES / name).read_text("utf-8")


def _package(editor: str, facts: dict[str, Any]) -> Files:
    files = {name: _source(name) for name in ("__init__.py", "bridge.py", f"for_{editor}.py")}
    return files | {"recorded.json": json.dumps(facts, indent=1)}


def _script(editor: str, facts: dict[str, Any]) -> Files:
    """The editor runs the script, which finds the package beside it."""
    script = f"#!/usr/bin/env python3\nfrom {_PACKAGE}.for_{editor} import main\n\nmain()\n"
    return {"cms-affine.py": script} | {f"{_PACKAGE}/{name}": text for name, text in _package(editor, facts).items()}


def _krita_files(facts: dict[str, Any]) -> Files:
    start = {"__init__.py": "from .for_krita import main\n\nmain()\n", f"../{_PACKAGE}.desktop": _DESKTOP}
    return _package("krita", facts) | start


def _inkscape_files(facts: dict[str, Any]) -> Files:
    from jinja2 import Template

    dialog = Template(_source("for_inkscape.inx"), autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return _script("inkscape", facts) | {"cms-affine.inx": dialog.render(facts)}


def _as_lua(thing: object) -> str:
    if isinstance(thing, dict):
        return "{ " + ", ".join(f"{key} = {_as_lua(value)}" for key, value in thing.items()) + " }"
    if isinstance(thing, list):
        return "{ " + ",\n".join(map(_as_lua, thing)) + " }"
    text = str(thing).encode(errors="surrogateescape")
    return '"' + "".join(chr(byte) if 31 < byte < 127 and byte not in b'"\\' else f"\\{byte:03}" for byte in text) + '"'


def _darktable_files(facts: dict[str, Any]) -> Files:
    """Lua's tables have no order, so the menus become lists."""
    menus = {key: [{"value": v, "label": label} for v, label in facts[key].items()] for key in ("presses", "presets")}
    return {"plugin.lua": _source("for_darktable.lua"), "recorded.lua": f"return {_as_lua(facts | menus)}\n"}


def _switch_krita(path: Path, is_on: bool) -> None:
    if is_on:
        settings_file.set_value(path, "python", f"enable_{_PACKAGE}", "true")
    else:
        settings_file.drop_value(path, "python", f"enable_{_PACKAGE}")


def _switch_darktable(path: Path, is_on: bool) -> None:
    (settings_file.add_first_line if is_on else settings_file.drop_line)(path, _LOADER)


@dataclass(frozen=True)
class Kit:
    """Its `folder` is all our own. If the editor must be told of it, `switch` does that in the file `switched`."""

    menu: str
    folder: Callable[[Home], Path]
    files: Callable[[dict[str, Any]], Files]
    switched: Callable[[Home], Path | None] = lambda home: None
    switch: Callable[[Path, bool], None] = lambda path, is_on: None


KITS = {
    "gimp": Kit(
        "File > Export for Print, and Image > Color Management > Proof for Print",
        lambda home: home.folder / "plug-ins/cms-affine",
        lambda facts: _script("gimp", facts),
    ),
    "krita": Kit(
        "Tools > Scripts > Convert for Print, and Export for Print",
        lambda home: krita_resources(home) / "pykrita" / _PACKAGE,
        _krita_files,
        lambda home: home.settings,
        _switch_krita,
    ),
    "inkscape": Kit(
        "Extensions > Export > PDF for Print", lambda home: home.folder / "extensions/cms-affine", _inkscape_files
    ),
    "darktable": Kit(
        "export > target storage > CMYK for print",
        lambda home: home.folder / "cms-affine",
        _darktable_files,
        lambda home: home.folder / "luarc",
        _switch_darktable,
    ),
}
