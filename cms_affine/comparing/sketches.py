"""The report's curves, laid out for ``sketches.html``. matplotlib would take a fifth of the whole comparison's time."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from cms_affine.base.arrays import Floats
from cms_affine.comparing.curves import STEPS, StepPlot, elementary_rays, rim_from_above
from cms_affine.devices.device import Device
from cms_affine.reporting.axes import line_style

#: Of a step plot's inside, in the template's units.
_WIDTH, _HEIGHT = 210, 72
_MARGIN = 1.12


def _ticks(low: float, high: float, most: int) -> list[float]:
    round_figures = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(tick) + 0.0 for tick in round_figures if low <= tick <= high]


def _path(points: Floats) -> str:
    """SVG's path through rows of x and y. It skips those that are no numbers."""
    is_drawn = np.isfinite(points.sum(axis=1))
    pens = np.where(np.append(False, is_drawn[:-1]), "L", "M")
    return "".join(f"{pen}{x:.1f} {y:.1f}" for pen, (x, y) in zip(pens[is_drawn], points[is_drawn], strict=True))


def of_steps(plot: StepPlot) -> dict[str, Any]:
    across = np.linspace(0, _WIDTH, STEPS)

    def down(heights: Floats | float) -> Floats:
        return np.asarray(_HEIGHT * (plot.high - heights) / (plot.high - plot.low))

    paths = {name: _path(np.column_stack([across[-len(row) :], down(row)])) for name, row in plot.rows.items()}
    return {
        "title": plot.title,
        "size": (_WIDTH, _HEIGHT),
        "steps": {step: across[step - 1] for step in range(1, STEPS + 1, 5)},
        "heights": {tick: down(tick).round(1) for tick in _ticks(plot.low, plot.high, 4)},
        "lines": [(path, *line_style(name)) for name, path in paths.items()],
    }


def of_gamuts(source: Device, target: Device) -> dict[str, Any]:
    rims = [rim_from_above(source), rim_from_above(target)]
    rays = elementary_rays(target, rims)
    reach = round(_MARGIN * max(np.abs(rims).max(), *(abs(end) for ray in rays for end in (ray.a, ray.b))))
    paths = [_path(rim * [1, -1]) for rim in rims]
    return {"reach": reach, "ticks": _ticks(-reach, reach, 7), "rims": paths, "rays": rays}
