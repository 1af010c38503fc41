"""Pins from the user's words and files. A file is a table as a spreadsheet saves it, with a row for each colour."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from cms_affine.base.errors import InputError, one_line
from cms_affine.base.files import MEGABYTE, read_bytes
from cms_affine.base.text import decode, parse_number, spelling
from cms_affine.mapping.pins.pin import Pin, hex_levels, parse_pin, parse_values

#: One pin as text, a file of pins as a path object, or several of either.
Pins = str | os.PathLike[str] | Iterable[str | os.PathLike[str] | Pin]

MOST_PINS = 200
_NAME_LENGTH = 40
_LETTERS = {"cyan": "c", "magenta": "m", "yellow": "y", "black": "k", "key": "k", "red": "r", "green": "g", "blue": "b"}


class _RowError(Exception):
    """What is wrong with one row."""


def _rows(text: str, name: str) -> list[tuple[int, list[str]]]:
    """The rows that are not blank, with their line numbers. The delimiter is the one that most lines have."""
    lines = [line for line in text.split("\n") if line.strip()]
    delimiter = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}; save the file again as CSV") from None
    return [(line, row) for line, row in rows if any(row)]


def _colour_column(row: list[str]) -> int | None:
    """A name such as "Facade" is hexadecimal too, so a cell with # comes first."""
    found = [index for index, cell in enumerate(row) if hex_levels(cell.partition("=")[0])]
    return min(found, key=lambda index: not row[index].startswith("#"), default=None)


def _values(cells: list[str]) -> tuple[float, ...]:
    """From one cell that holds them all, or from a cell each. Blank cells alone ask for a match."""
    if not any(cells):
        return ()
    values = parse_values("/".join(cells))
    if values is None:
        raise _RowError(f"{one_line(' | '.join(cells))[:60]!r} are not all numbers; fill in every value, or none")
    return values


def _untitled_values(cells: list[str]) -> tuple[float, ...]:
    """Words at the end are remarks, unless they hold a digit and so may be meant as values."""
    while cells and not any(letter.isdigit() for letter in cells[-1]):
        cells = cells[:-1]
    return _values(cells)


@dataclass(frozen=True)
class _Columns:
    """Where the row of titles, if there is one, says that the colour and its values are."""

    colour: int | None = None
    values: list[int] | None = None
    spot: int | None = None

    @classmethod
    def titled(cls, row: list[str]) -> _Columns:
        titles = [_LETTERS.get(title, title) for title in map(spelling, row)]
        colour = next((index for index, title in enumerate(titles) if "hex" in title), None)
        spot = next((index for index, title in enumerate(titles) if title.startswith("spot")), None)
        for wanted in ("cmyk", ["cmyk"], "k"):
            if set(wanted) <= set(titles):
                return cls(colour, [titles.index(title) for title in wanted], spot)
        return cls(colour, None, spot)

    def pin(self, row: list[str]) -> Pin:
        column = _colour_column(row) if self.colour is None else self.colour
        row = row + [""] * (max([column or 0, self.spot or 0, *(self.values or [])]) + 1 - len(row))
        if column is None or not hex_levels(row[column].partition("=")[0]):
            raise _RowError("no hexadecimal colour; write it like #e30613")
        spot = "" if self.spot is None else row[self.spot]
        pin = parse_pin(f"{row[column]}={spot}" if spot else row[column])
        if pin.spot:
            return pin
        values = _values([row[index] for index in self.values]) if self.values else _untitled_values(row[column + 1 :])
        names = [cell for cell in row[:column] if cell and parse_number(cell) is None]
        return replace(pin, values=pin.values or values, name=one_line(names[0])[:_NAME_LENGTH] if names else "")


def _is_heading(row: list[str]) -> bool:
    """Titles and remarks have no colour, and no cell that looks like a mistyped one or like a value."""
    is_data = any(parse_number(cell) is not None or (cell[:1] == "#" and cell[1:].isalnum()) for cell in row)
    return _colour_column(row) is None and not is_data


def read_pins(path: os.PathLike[str]) -> list[Pin]:
    name, data = os.fspath(path), read_bytes(path, MEGABYTE, "a file of pins")
    try:
        text = decode(data, name)
    except InputError:
        raise InputError(f"{name}: is not text; save the pins as CSV") from None
    columns, pins = _Columns(), list[Pin]()
    for line, row in _rows(text, name):
        if _is_heading(row) and (not pins or row[0].startswith("#")):
            columns = columns if pins or row[0].startswith("# ") else _Columns.titled(row)
            continue
        try:
            pins.append(columns.pin(row))
        except (_RowError, InputError) as error:
            raise InputError(f"{name}, line {line}: {error}") from None
    if not pins:
        raise InputError(f"{name}: holds no pin; give a row for each colour, like Red,#e30613,0,100,100,0")
    return pins


def _each(given: Pins) -> Iterator[Pin]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | dict)
    items: list[object] = [*given] if is_list else [given]  # type: ignore[misc]
    for item in items:
        if isinstance(item, os.PathLike):
            yield from read_pins(item)
        elif isinstance(item, Pin):
            yield item
        elif isinstance(item, str):
            yield parse_pin(item)
        else:
            raise InputError("pins are texts like '#e30613=0/100/100/0', or the Path of a file of them")


def gather_pins(given: Pins) -> tuple[Pin, ...]:
    """Each colour once, in the order of their levels."""
    pins: dict[tuple[int, ...], Pin] = {}
    for pin in _each(given):
        first = pins.setdefault(pin.colour, pin)
        if first != pin:
            raise InputError(f"the pins {first.label} and {pin.label} contradict each other; keep one")
    if len(pins) > MOST_PINS:
        raise InputError(f"{len(pins)} pins are past the limit of {MOST_PINS}; keep the colours that matter most")
    return tuple(pin for _, pin in sorted(pins.items()))
