"""A user's own system: a TOML file of eight CIELAB colours. docs/devices.md gives the format."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cms_affine.base.errors import InputError, one_line
from cms_affine.base.files import MEGABYTE
from cms_affine.base.text import decode, parse_number
from cms_affine.devices.system import System
from cms_affine.triangle.hexagon import LETTERS, NAMES, Hexagon, label

FORMAT = 1

_LIMIT = MEGABYTE
_WORDS = ("red", "yellow", "green", "cyan", "blue", "magenta", "black", "white")
_KEYS = {re.sub("[ -]", "", key.lower()): index for keys in (LETTERS, NAMES, _WORDS) for index, key in enumerate(keys)}


def _entries(table: dict[str, Any]) -> list[tuple[str, Any]]:
    """Keys in lower case without separators. Colours may stand at the top or under [colours]."""
    entries = []
    for key, value in table.items():
        key = re.sub("[ _-]", "", key.lower())
        entries += _entries(value) if key in ("colours", "colors") and isinstance(value, dict) else [(key, value)]
    return entries


def _colour(index: int, value: Any) -> list[float]:
    numbers = [parse_number(str(item)) for item in value] if isinstance(value, list) else []
    lab = [number for number in numbers if number is not None]
    if len(numbers) != 3 or len(lab) != 3:
        raise InputError(f"{label(index)} must be three numbers with decimal points, like [47.9, 65.3, 52.1]")
    if not 0 <= lab[0] <= 100 or max(abs(lab[1]), abs(lab[2])) > 200:
        raise InputError(f"{label(index)} is not a CIELAB colour: L* runs from 0 to 100, a* and b* from -200 to 200")
    return lab


def _system(text: str, name: str) -> System:
    try:
        entries = _entries(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise InputError(f"not valid TOML ({one_line(error)})") from None
    colours: dict[int, list[float]] = {}
    unknown = []
    for key, value in entries:
        if key in _KEYS:
            if _KEYS[key] in colours:
                raise InputError(f"{label(_KEYS[key])} is given twice; keep one")
            colours[_KEYS[key]] = _colour(_KEYS[key], value)
        elif key == "name":
            name = one_line(value)[:200] or name
        elif key == "format" and parse_number(str(value)) != FORMAT:
            raise InputError(f"written in format {one_line(value)}; this release reads format {FORMAT}, so upgrade")
        elif key not in ("format", "description"):
            unknown.append(key)
    if missing := [label(index) for index in range(8) if index not in colours]:
        raise InputError(f"{', '.join(missing)} missing; give each of O Y L C V M N W as [L*, a*, b*]")
    if unknown:
        raise InputError(f"unknown key {unknown[0]!r}; a system has a name, a description and eight colours")
    system = System(name, np.array([colours[index] for index in range(8)]))
    Hexagon(system.colours, system.rim)  # refuses a shape that is no gamut
    return system


def read_system(data: bytes, path: Path) -> System:
    """The system that the file at `path` holds in `data`."""
    if len(data) > _LIMIT:
        raise InputError(f"{path}: larger than the limit of {_LIMIT // MEGABYTE} MB for a TOML system")
    text = decode(data, str(path))
    try:
        return replace(_system(text, one_line(path.stem)), read_from=path.name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
