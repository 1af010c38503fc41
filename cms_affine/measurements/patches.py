"""From a table's text to device values and measured colours."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats
from cms_affine.base.text import parse_number
from cms_affine.colorimetry import D50, bradford, lab_to_xyz, xyz_to_lab
from cms_affine.measurements.colours import measured_xyz
from cms_affine.measurements.columns import Columns
from cms_affine.measurements.medium import is_display
from cms_affine.measurements.table import Table, has_colours, standard_names

Item = TypeVar("Item")

_SCALES = (1, 100, 255)


@dataclass(frozen=True, eq=False)
class Patches:
    """`xyz` is under D50 with the perfect reflector at Y = 1; for a `display`, it is light on any scale."""

    table: Table
    #: "RGB", "CMYK", or "" if the file has no device columns.
    space: str
    values: Floats
    xyz: Floats
    display: bool
    ids: list[str]
    names: list[str]

    @property
    def is_white(self) -> NDArray[np.bool_]:
        """Bare paper, or full light."""
        return np.asarray(np.abs(self.values - (self.space == "RGB")).max(axis=1) < 1e-3)

    @property
    def is_black(self) -> NDArray[np.bool_]:
        """No light, or all four inks."""
        return np.asarray(np.abs(self.values - (self.space == "CMYK")).max(axis=1) < 1e-3)

    def absolute(self, lab: Floats, white: Floats) -> Floats:
        """The inverse of `relative_to`."""
        xyz = lab_to_xyz(lab, D50)
        return np.asarray(xyz @ bradford(D50, white).T if self.display else xyz * white / D50)

    def relative_to(self, white: Floats) -> Floats:
        """The colours in ICC's connection space, where the XYZ `white` is L* 100."""
        return xyz_to_lab(self.xyz @ bradford(white, D50).T if self.display else self.xyz * D50 / white, D50)

    def without(self, rows: Collection[int]) -> "Patches":
        kept = [row for row in range(len(self.xyz)) if row not in rows]

        def picked(column: list[Item]) -> list[Item]:
            return [column[row] for row in kept]

        table = replace(self.table, rows=picked(self.table.rows), places=picked(self.table.places))
        return Patches(
            table, self.space, self.values[kept], self.xyz[kept], self.display, picked(self.ids), picked(self.names)
        )

    def label(self, index: int) -> str:
        """A patch as a message names it."""
        own = self.ids[index] or self.names[index]
        return f"patch {own[:20]} ({self.table.places[index]})" if own else self.table.places[index]


def device_values(table: Table) -> tuple[str, Floats]:
    """The table's "RGB", "CMYK" or "", and its values from 0 to 1."""
    columns = Columns(table)
    for name in columns.names:
        if match := re.fullmatch(r"([5-9A-F])CLR1|PC([5-9])1|(CMYK[A-Z0-9]{1,8})C", name):
            inks = len(match[3]) if match[3] else int(match[1] or match[2], 16)
            raise table.refusal(table.header, f"measures {inks} inks; only RGB and CMYK devices can be mapped")
    if not columns.has("RGB") and (
        "CMYC" in columns.names or ({"C", "M"} <= set(columns.names) and not columns.has("CMYK"))
    ):
        raise table.refusal(table.header, "measures CMY without black; only RGB and CMYK devices can be mapped")
    spaces = [space for space in ("RGB", "CMYK") if columns.has(space)]
    if len(spaces) > 1:
        raise table.refusal(
            table.header, "has both RGB and CMYK columns, which is ambiguous; keep those that were printed"
        )
    if not spaces:
        return "", np.empty((len(table.rows), 0))
    values = columns.group(spaces[0])
    for scale in _SCALES:
        if abs(values.max() / scale - 1) < 1e-3:
            return spaces[0], np.minimum(values / scale, 1)
    cause = f"its largest device value is {values.max():g}, so the scale is ambiguous; it must run to 1, 100 or 255"
    raise table.refusal(table.places[values.max(axis=1).argmax()], cause)


def check_measured(table: Table) -> None:
    """Refuse a list of patches that have yet to be measured."""
    if not table.rows:
        raise table.refusal(table.header, "the table holds no patches")
    said = table.keywords
    if "CTI3" not in said and said.keys() & {"CTI1", "CTI2", "APPROX_WHITE_POINT"}:
        cause = "this is a list of patches to print, and its colours are guesses"
        raise table.refusal("", f"{cause}; measure the chart, and give the .ti3 that chartread writes")
    names = standard_names(table.fields)
    if not has_colours(names):
        cause = "no Lab, XYZ or spectral columns, so nothing was measured"
        raise table.refusal(table.header, f"{cause}; measure the chart and export the readings")
    colours = [index for index, name in enumerate(names) if name.startswith(("LAB_", "XYZ_", "NM"))]
    first, *others = table.rows
    if others and all(parse_number(row[index]) == parse_number(first[index]) for row in others for index in colours):
        cause = "every patch has the same colour, so nothing was measured"
        raise table.refusal(table.header, f"{cause}; measure the chart and export the readings")


def interpret(table: Table, listed: tuple[str, Floats] | None = None) -> Patches:
    """`listed` is the space and the device values of a table that has none of its own."""
    columns = Columns(table)
    space, values = listed or device_values(table)
    display = is_display(columns, space, values)
    xyz = measured_xyz(columns, display)
    if not display and xyz[:, 1].max() > 2:
        raise table.refusal(table.places[xyz[:, 1].argmax()], "twice as bright as any paper; correct or remove it")
    return Patches(table, space, values, xyz, display, columns.text("ID"), columns.text("NAME"))
