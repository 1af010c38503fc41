"""Measurements as a spreadsheet saves them: a row of titles, perhaps under a heading, and a row for each patch."""

import re
from itertools import zip_longest

from cms_affine.base.text import parse_number
from cms_affine.measurements.table import COLUMN_LIMIT, GROUPS, REMARKS, Table, cells, has_colours, standard_names

_HEADING_LIMIT = 100  # lines


def _titles(lines: list[str]) -> tuple[int, str | None, list[str]] | None:
    for index, line in enumerate(lines[:_HEADING_LIMIT]):
        for delimiter in ("\t", ";", ",", "|", None):
            titles = cells(line, delimiter)[:COLUMN_LIMIT]
            names = standard_names(titles)
            if has_colours(names) or "RGB_R" in names or "CMYK_C" in names:
                return index, delimiter, titles
    return None


def _read_heading(table: Table, line: str) -> None:
    table.note(REMARKS, line)
    if stated := re.match(r"[\s\"#]*([A-Za-z][\w /]{0,30})\"?[\t:=,;]+(.*)", line):
        keyword = re.sub("[ /]", "_", stated[1].strip().upper())
        table.keywords[keyword] = stated[2].strip(' \t",;')


def _is_units(row: list[str], titles: list[str]) -> bool:
    """Whether a row holds words where the numbers belong, as "%" or "0-255"."""
    numeric = [
        cell for cell, name in zip(row, standard_names(titles), strict=False) if name.startswith((*GROUPS, "NM"))
    ]
    return row != titles and any(numeric) and all(parse_number(cell.removesuffix("%")) is None for cell in numeric)


def _with_units(titles: list[str], units: list[str]) -> list[str]:
    """They may name the illuminant."""
    pairs = zip_longest(titles, units[: len(titles)], fillvalue="")
    return [f"{title} ({re.sub('[][()*]', '', unit)})" if unit else title for title, unit in pairs]


def read(text: str, name: str) -> Table:
    lines, table = text.split("\n"), Table(name)
    found = _titles(lines)
    if found is None:
        wanted = "a table needs column titles such as R, G, B or C, M, Y, K and L*, a*, b*"
        raise table.refusal("line 1", f"neither CGATS, CxF nor a table of measurements; {wanted}")
    start, delimiter, titles = found
    table.fields = titles
    table.header = f"line {start + 1}"
    for line in lines[:start]:
        _read_heading(table, line)
    for number, line in enumerate(lines[start + 1 :], start + 2):
        row = cells(line, delimiter)
        remark = sum(map(bool, row)) <= 1 and parse_number("".join(row)) is None
        if not remark and not table.rows and _is_units(row, table.fields):
            table.fields = _with_units(table.fields, row)
        elif not remark and row != titles and not (line.startswith("#") and len(row) != len(table.fields)):
            table.add(f"line {number}", cells(line, delimiter, len(table.fields)))
    return table
