"""Finding the step series and the hue circle among measured patches."""

from dataclasses import dataclass

import numpy as np

from cms_affine.assessing import placing
from cms_affine.base.arrays import Floats
from cms_affine.base.errors import InputError, notices, option
from cms_affine.charts import patches as charts
from cms_affine.colorimetry import D50, D65, readapt_lab
from cms_affine.devices.loading import load_device
from cms_affine.measurements.patches import Patches


@dataclass(frozen=True, eq=False)
class Readings:
    """D65 CIELAB relative to the chart's white. `series` are keyed by name and number of steps, `hues` by name."""

    series: dict[tuple[str, int], Floats]
    hues: dict[str, Floats]


def _no_chart() -> str:
    remedy = f"measure `cms-affine chart series`, or name its list with {option('patches')}"
    return f"holds no step series or hue circle; {remedy}"


def _gather(patches: Patches, rows: placing.Rows, both: charts.Chart, named: bool) -> Readings:
    table = patches.table
    series = {}
    for name, steps in dict.fromkeys((name[:3], int(name.split("_")[1])) for name in both.names):
        members = [charts.step_name(name, steps, step + 1) for step in range(steps)]
        missing = [member for member in members if member not in rows]
        if not missing:
            series[name, steps] = members
        elif named and len(missing) < steps:
            raise table.refusal(table.header, f"the patch {missing[0]} is missing from its series; measure it")
    hues = [name for name in charts.CIRCLE_NAMES if name in rows]
    if hues and len(hues) < len(charts.CIRCLE_NAMES):
        raise table.refusal(table.header, f"holds only {len(hues)} of the circle's 20 hues; measure them all")
    if not series and not hues:
        raise table.refusal(table.header, _no_chart())
    whites = (
        rows.get("W", [])
        + rows.get("W_2", [])
        + [row for (name, _), members in series.items() if name[0] == "W" for row in rows[members[0]]]
    )
    if not whites or np.median(patches.xyz[whites], axis=0).min() <= 0:
        raise table.refusal(table.header, "no patch is white; measure the chart's white too")
    pcs = patches.relative_to(np.median(patches.xyz[whites], axis=0))
    lab = readapt_lab(pcs, D50, D65)
    readings = Readings(
        {key: np.array([lab[rows[name]].mean(axis=0) for name in members]) for key, members in series.items()},
        {name: lab[rows[name]].mean(axis=0) for name in hues},
    )
    if sign := placing.misplaced(readings.series, readings.hues):
        remedy = "read those patches again" if named else "export them with their names or RGB values"
        raise table.refusal("", f"the readings are misplaced or misread: {sign}; {remedy}")
    return readings


def find(patches: Patches) -> Readings:
    """Patches are known by the names in our lists; failing that by their places, order or RGB values."""
    source = load_device("TLS00")
    both, circle = charts.series(source), charts.circle(source)
    rows = placing.by_name(patches, [*both.names, *circle.names])
    if rows.keys() - {"W", "N"}:  # those two alone could be anyone's
        return _gather(patches, rows, both, named=True)
    every, refusals = [both, *(charts.series(source, (steps,)) for steps in charts.STEPS)], []
    for way, rows in placing.unnamed(patches, every, circle):
        try:
            readings = _gather(patches, rows, both, named=False)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            notices.warning(f"{patches.table.name}: its patches are not named, so they are taken {way}")
            return readings
    raise refusals[0] if refusals else patches.table.refusal(patches.table.header, _no_chart())
