"""From patches to a table of the whole device, with what the user should know about the fit."""

from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, lattice
from cms_affine.colorimetry import D50
from cms_affine.icc.colour_tables import FORWARD_POINTS
from cms_affine.measurements.additive import additive_trend
from cms_affine.measurements.model import fit
from cms_affine.measurements.patches import Patches

_FEWEST = {"RGB": 40, "CMYK": 100}
_MOST = 4000  # different patches; the fit's time grows with the cube of their number
_REPEATS_AGREE = 3.0  # CIELAB units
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
        raise table.refusal(table.header, "no RGB or CMYK columns say what was printed; export them with the readings")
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


def _group(patches: Patches, lab: Floats) -> tuple[list[list[int]], dict[int, float]]:
    """The rows to average, and the repeats that stray from the others. Two that disagree are left to the model."""
    repeats: dict[bytes, list[int]] = {}
    for row, values in enumerate(patches.values.round(3) + 0.0):
        repeats.setdefault(values.tobytes(), []).append(row)
    groups, strays = [], dict[int, float]()
    for rows in repeats.values():
        away = np.linalg.norm(lab[rows] - np.median(lab[rows], axis=0), axis=1) if len(rows) > 1 else np.zeros(1)
        near = away <= max(_REPEATS_AGREE, 3 * np.median(away))
        if len(rows) == 2 and 2 * away[0] > _REPEATS_AGREE:
            groups += [[row] for row in rows]
        else:
            groups.append(np.array(rows)[near].tolist())
            strays |= dict(zip(np.array(rows)[~near].tolist(), away[~near].tolist(), strict=True))
    return groups, strays


def characterise(patches: Patches) -> Characterisation:
    _check(patches)
    table, xyz, remarks = patches.table, patches.xyz, []
    whites = np.flatnonzero(patches.is_white)
    brightest = xyz[whites[xyz[whites, 1].argmax()]]
    if brightest.min() <= 0 or brightest[1] < 0.9 * np.percentile(xyz[:, 1], 98):
        cause = "the white patch is darker than others; measure it again, and check the order of patches and columns"
        raise table.refusal(table.places[whites[0]], cause)
    groups, misread = _group(patches, patches.relative_to(brightest))
    paper = max((rows for rows in groups if rows[0] in whites), key=lambda rows: xyz[rows, 1].mean())
    if len(groups) > _MOST:
        # The cube's corners and edges stay, since nothing else fixes the boundary.
        inner = [np.count_nonzero(patches.values[rows[0]] % 1) > 1 for rows in groups]
        order = np.lexsort((np.random.default_rng(0).random(len(groups)), inner))
        remarks.append(f"has {len(groups)} different patches; a random {_MOST} of them are fitted")
        groups = [paper, *(groups[index] for index in order[: _MOST - 1] if groups[index] is not paper)]
    white = xyz[paper].mean(axis=0)
    lab = patches.relative_to(white)
    values = patches.values[[rows[0] for rows in groups]]
    means = np.array([lab[rows].mean(axis=0) for rows in groups])
    trend = additive_trend(values, means) if patches.display else lambda _: np.zeros(3)
    model = fit(values, means - trend(values), np.array([0 if rows is paper else 1 / len(rows) for rows in groups]))
    misread |= {groups[index][0]: miss for index, miss in model.misread.items()}
    mean, p95, worst = model.errors.mean(), np.percentile(model.errors, 95), model.errors.max()
    if mean > 4 * _POOR:
        raise table.refusal(
            table.header, f"the colours do not follow the device values (error {mean:.0f}); check the order"
        )
    advice = "; that is poor, so measure more" if mean > _POOR else ""
    remarks.append(
        f"{len(xyz)} patches of a {'display' if patches.display else 'print'}; cross-validated error: mean {mean:.2f},"
        f" 95th percentile {p95:.2f}, worst {worst:.2f} (CIE 1976){advice}"
    )
    rows = sorted(misread, key=misread.__getitem__, reverse=True)
    remarks += [f"{patches.label(row)} looks misread, by {misread[row]:.1f}, and is left out" for row in rows[:_LISTED]]
    remarks += [f"{len(rows) - _LISTED} more patches look misread and are left out"] * (len(rows) > _LISTED)
    points = FORWARD_POINTS[values.shape[1]]
    grid = model.grid(points) + trend(lattice(points, values.shape[1]))
    grid[(0,) * 4 if patches.space == "CMYK" else (-1,) * 3] = (100, 0, 0)  # the fit is within 1e-4 of it
    return Characterisation(grid, D50 if patches.display else white, remarks)
