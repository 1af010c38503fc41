"""How plots are dressed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.base.errors import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Line colours by the papers' letters, dark enough to read on white.
LINE_COLOURS = {
    "O": "#e0552b",
    "Y": "#b5ad00",
    "L": "#2a9a45",
    "C": "#0f9fb5",
    "V": "#4a38c0",
    "M": "#c233a8",
    "N": "#111",
}
LINE_COLOURS |= {"R": "#cf2440", "J": "#c99700", "G": "#0c8f6c", "B": "#2b6fd0"}


def literal(text: str) -> str:
    """Text that matplotlib will not read as a formula."""
    return one_line(text).replace("$", r"\$")


def dress(axes: Axes, title: str, across: str = "", up: str = "") -> None:
    axes.set_title(literal(title), loc="left", fontsize=10, y=1.0)
    axes.set_xlabel(across, fontsize=9)
    axes.set_ylabel(up, fontsize=9)
    axes.tick_params(labelsize=8, length=2)
    axes.spines[["top", "right"]].set_visible(False)


def line_style(series: str) -> tuple[str, bool]:
    """The colour for a series named like "W-O", and whether it is dashed, as those from black are."""
    return LINE_COLOURS[series[2]], series[0] != "W"


def draw_series(axes: Axes, rows: dict[str, Floats], steps: int) -> None:
    """A line for each series, which ends at the last step."""
    for name, row in rows.items():
        colour, is_dashed = line_style(name)
        axes.plot(np.arange(steps - len(row), steps) + 1, row, "--" if is_dashed else "-", color=colour, linewidth=1)
    axes.set(xlim=(1, steps), xticks=range(1, steps + 1, 5 if steps > 5 else 1))
