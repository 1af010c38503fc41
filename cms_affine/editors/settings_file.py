"""One line of another program's settings, changed so that every other byte stays. configparser rewrites them all."""

import re
from pathlib import Path

from cms_affine.base.files import MEGABYTE, read_bytes, write_bytes

_LIMIT = 20 * MEGABYTE
_BOM = "\ufeff"


def _read(path: Path) -> str:
    return read_bytes(path, _LIMIT, "settings").decode(errors="surrogateescape") if path.exists() else ""


def _write(path: Path, text: str) -> None:
    if text != _read(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(path, text.encode(errors="surrogateescape"))


def _line_end(text: str) -> str:
    return "\r\n" if "\r\n" in text else "\n"


def _section(text: str, name: str) -> re.Match[str] | None:
    """Its group 1 holds its lines. The section with no name comes before all others."""
    title = rf"^{_BOM}?\[{re.escape(name)}\][ \t]*(?:\r?\n|\Z)" if name else r"\A"
    return re.search(rf"{title}((?:(?!\[)[^\n]*(?:\n|\Z))*)", text, re.MULTILINE)


def _entry(text: str, section: str, key: str) -> re.Match[str] | None:
    lines = _section(text, section)
    return lines and re.compile(rf"^{re.escape(key)}=([^\r\n]*)\r?\n?", re.MULTILINE).search(text, *lines.span(1))


def value(path: Path, section: str, key: str) -> str | None:
    entry = _entry(_read(path), section, key)
    return entry and entry[1]


def set_value(path: Path, section: str, key: str, new: str) -> None:
    text = _read(path)
    end = _line_end(text)
    if entry := _entry(text, section, key):
        text = text[: entry.start(1)] + new + text[entry.end(1) :]
    elif lines := _section(text, section):
        text = text[: lines.start(1)].rstrip("\r\n") + f"{end}{key}={new}{end}" + text[lines.start(1) :]
    else:
        text += f"{end * bool(text)}[{section}]{end}{key}={new}{end}"
    _write(path, text)


def drop_value(path: Path, section: str, key: str) -> None:
    """A section that is left empty goes too."""
    text = _read(path)
    if entry := _entry(text, section, key):
        text = text[: entry.start()] + text[entry.end() :]
        _write(path, re.sub(rf"(\A|\r?\n)\[{re.escape(section)}\]\r?\n(?=\Z|\r?\n\[)", "", text))


def add_first_line(path: Path, line: str) -> None:
    """In a script. There it runs whatever the user's own lines do."""
    text = _read(path)
    if line not in text:
        start = re.match(rf"{_BOM}?(#[^\n]*\n)?", text)
        assert start is not None
        _write(path, start[0] + line + _line_end(text) + text[start.end() :])


def drop_line(path: Path, line: str) -> None:
    _write(path, re.sub(rf"{re.escape(line)}(\r?\n)?", "", _read(path)))
