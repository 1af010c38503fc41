"""Measurements as a spreadsheet saves them: a row of titles, perhaps under a heading, and a row for each patch."""

from cms_affine.base.text import parse_number
from cms_affine.measurements.table import COLUMN_LIMIT, Table, cells, has_colours, standard_names

_HEADING_LIMIT = 100  # lines


def _titles(lines: list[str]) -> tuple[int, str | None, list[str]] | None:
    for index, line in enumerate(lines[:_HEADING_LIMIT]):
        for delimiter in ("\t", ";", ",", "|", None):
            titles = cells(line, delimiter)[:COLUMN_LIMIT]
            names = standard_names(titles)
            if has_colours(names) or "RGB_R" in names or "CMYK_C" in names:
                return index, delimiter, titles
    return None


def read(text: str, name: str) -> Table:
    lines, table = text.split("\n"), Table(name)
    found = _titles(lines)
    if found is None:
        wanted = "a table needs column titles such as R, G, B or C, M, Y, K and L*, a*, b*"
        raise table.refusal("line 1", f"neither CGATS, CxF nor a table of measurements; {wanted}")
    start, delimiter, table.fields = found
    table.header = f"line {start + 1}"
    for number, line in enumerate(lines[start + 1 :], start + 2):
        row = cells(line, delimiter)
        remark = sum(map(bool, row)) <= 1 and parse_number("".join(row)) is None
        if not remark and row != table.fields and not (line.startswith("#") and len(row) != len(table.fields)):
            table.add(f"line {number}", cells(line, delimiter, len(table.fields)))
    return table
