"""From patches to a table of the whole device, with what the user should know about the fit."""

from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, lattice
from cms_affine.base.errors import InputError, option
from cms_affine.colorimetry import D50
from cms_affine.icc.colour_tables import FORWARD_POINTS
from cms_affine.measurements.additive import trend_of
from cms_affine.measurements.model import fit
from cms_affine.measurements.patches import Patches
from cms_affine.measurements.sifting import Sifted, sift
from cms_affine.measurements.slips import without_slips

_FEWEST = {"RGB": 40, "CMYK": 100}
_LISTED = 10
_POOR = 3.0  # a mean error that no sound set of measurements has


@dataclass(frozen=True, eq=False)
class Characterisation:
    """`grid` is CIELAB in the connection space."""

    grid: Floats
    white: Floats
    remarks: list[str]


def _check(patches: Patches) -> None:
    table, values = patches.table, patches.values
    if not patches.space:
        remedy = f"name the list with {option('patches')}"
        raise table.refusal(table.header, f"no RGB or CMYK columns say what was printed; {remedy}")
    count, fewest = len(np.unique(values, axis=0)), _FEWEST[patches.space]
    if count < fewest:
        remedy = "measure `cms-affine chart characterise`, or give eight colours as a TOML system"
        raise table.refusal(
            table.places[-1], f"too few patches: {count} different ones, and {fewest} are needed; {remedy}"
        )
    if not patches.is_white.any():
        raise table.refusal(table.header, "no patch is white; add one of bare paper, or of a screen's full white")
    corners = lattice(2, values.shape[1]).reshape(-1, values.shape[1])
    for corner in corners if patches.space == "RGB" else corners[corners.sum(axis=1) <= 2]:
        if np.abs(values - corner).max(axis=1).min() > 0.35:
            where = " ".join(f"{100 * value:.0f}" for value in corner)
            raise table.refusal(table.header, f"too few patches near {patches.space} {where} %; measure a full chart")


def _named(patches: Patches, sifted: Sifted) -> list[str]:
    """The patches that were left out or are in doubt: white and black first, then the worst."""
    remarks = []
    anchor = np.where(patches.is_white, "white at ", np.where(patches.is_black, "black at ", ""))
    for misses, one, many in (
        (sifted.dropped, "looks misread, by {:.1f}, and is left out", "look misread and are left out"),
        (sifted.doubted, "lies {:.1f} from what the others predict, and is kept", "are as unusual and are kept"),
    ):
        rows = sorted(misses, key=lambda row: (not anchor[row], -misses[row]))
        remarks += [f"{anchor[row]}{patches.label(row)} {one.format(misses[row])}" for row in rows[:_LISTED]]
        remarks += [f"{len(rows) - _LISTED} more patches {many}"] * (len(rows) > _LISTED)
        if rows and misses is sifted.dropped:
            remarks[-1] += f"; measure again, or overrule this with {option('keep_patches', True)}"
    return remarks


def characterise(patches: Patches, keep_patches: bool = False) -> Characterisation:
    """`keep_patches` leaves none out as misread."""
    _check(patches)
    patches, slips = without_slips(patches, keep_patches)
    try:
        _check(patches)
    except InputError:
        raise patches.table.refusal("", f"too little of the chart is left: {slips[0]}") from None
    sifted = sift(patches, keep_patches)
    values, trend = sifted.values, trend_of(sifted.values, sifted.lab, patches.display)
    model = fit(values, sifted.lab - trend(values), sifted.noise)
    mean, p95, worst = model.errors.mean(), np.percentile(model.errors, 95), model.errors.max()
    if mean > 4 * _POOR:
        cause = f"the colours do not follow the device values (error {mean:.0f}); check the order"
        raise patches.table.refusal(patches.table.header, cause)
    advice = "; that is poor, so measure more" if mean > _POOR else ""
    summary = (
        f"{len(patches.xyz)} patches of a {'display' if patches.display else 'print'}; cross-validated error:"
        f" mean {mean:.2f}, 95th percentile {p95:.2f}, worst {worst:.2f} (CIE 1976){advice}"
    )
    points = FORWARD_POINTS[values.shape[1]]
    grid = model.grid(points) + trend(lattice(points, values.shape[1]))
    grid[(0,) * 4 if patches.space == "CMYK" else (-1,) * 3] = (100, 0, 0)  # the fit is within 1e-4 of it
    remarks = [summary, *slips, *_named(patches, sifted), *sifted.remarks]
    return Characterisation(grid, D50 if patches.display else sifted.white, remarks)
