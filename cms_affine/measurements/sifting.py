"""Which patches are believed. White and black anchor the whole mapping, so they are judged with most care."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats
from cms_affine.measurements.additive import trend_of, wild_patches
from cms_affine.measurements.model import Screening, screen
from cms_affine.measurements.patches import Patches

#: The rows of one device value.
Group = list[int]
Mask = NDArray[np.bool_]

_MOST = 4000  # different patches; the fit's time grows with the cube of their number
# In CIELAB units:
_REPEATS_AGREE = 3.0
_VISIBLE = 4.0  # a smaller miss is never taken for a misreading
_VISIBLE_IN_WHITE = 2.0  # but white is named for it
_ABRUPT = 8.0  # the most that a true corner of the gamut stands out
_LIGHTER = 1.0  # than white, or darker than black, which no sound patch is


@dataclass(frozen=True, eq=False)
class Sifted:
    """What is to be fitted: CIELAB relative to the XYZ `white`, and each patch's noise.

    `dropped` and `doubted` hold the misses of rows that are left out, and of unusual ones that are not.
    """

    values: Floats
    lab: Floats
    noise: Floats
    white: Floats
    dropped: dict[int, float]
    doubted: dict[int, float]
    remarks: list[str]


def _rough_white(patches: Patches, keep: bool) -> Floats:
    """The brightest white patch or, if that is plainly misread, the brightest patch near it."""
    xyz, whites = patches.xyz, np.flatnonzero(patches.is_white)
    away = np.abs(patches.values - patches.values[whites[0]]).max(axis=1)
    for rows in [whites] if keep else [whites, np.flatnonzero(away < 0.35)]:
        brightest = xyz[rows[xyz[rows, 1].argmax()]]
        if brightest.min() > 0 and brightest[1] >= 0.9 * np.percentile(xyz[:, 1], 98):
            return np.asarray(brightest)
    cause = "the white patch is darker than others; measure it again, and check the order of patches and columns"
    raise patches.table.refusal(patches.label(whites[0]), cause)


def _repeats(patches: Patches, rows: list[int]) -> list[Group]:
    found: dict[bytes, Group] = {}
    for row in rows:
        found.setdefault((patches.values[row].round(3) + 0.0).tobytes(), []).append(row)
    return list(found.values())


def _group(patches: Patches, lab: Floats) -> tuple[list[Group], dict[int, float]]:
    """The rows to average, and the repeats that stray from the others. Two that disagree are left to the model."""
    groups, strays = [], dict[int, float]()
    for rows in _repeats(patches, list(range(len(lab)))):
        if len(rows) == 1:
            groups.append(rows)
            continue
        away = np.linalg.norm(lab[rows] - np.median(lab[rows], axis=0), axis=1)
        near = away <= max(_REPEATS_AGREE, 3 * np.median(away))
        if len(rows) == 2 and 2 * away[0] > _REPEATS_AGREE:
            groups += [[row] for row in rows]
        else:
            groups.append(np.array(rows)[near].tolist())
            strays |= dict(zip(np.array(rows)[~near].tolist(), away[~near].tolist(), strict=True))
    return groups, strays


def _thinned(patches: Patches, groups: list[Group]) -> list[Group]:
    """The cube's corners and edges stay, since nothing else fixes the boundary."""
    inner = [np.count_nonzero(patches.values[rows[0]] % 1) for rows in groups]
    order = np.lexsort((np.random.default_rng(0).random(len(groups)), np.minimum(inner, 2)))
    return [groups[index] for index in order[:_MOST]]


def _means(patches: Patches, lab: Floats, groups: list[Group]) -> tuple[Floats, Floats, Floats]:
    """Each group's device values, its colour, and its noise relative to one reading's."""
    means = np.array([lab[rows].mean(axis=0) for rows in groups])
    return patches.values[[rows[0] for rows in groups]], means, 1 / np.array([len(rows) for rows in groups])


def _abrupt(values: Floats, means: Floats, offsets: Floats) -> Mask:
    """The patches, measured but once, that stand out a little and outwards.

    A misreading mixes in other colours, which pulls a patch inwards.
    """
    centre, misses = (means.min(axis=0) + means.max(axis=0)) / 2, np.linalg.norm(offsets, axis=1)
    outwards = np.linalg.norm(means - centre, axis=1) - np.linalg.norm(means - offsets - centre, axis=1)
    _, same, copies = np.unique(values.round(3), axis=0, return_inverse=True, return_counts=True)
    return np.asarray((copies[same] == 1) & (outwards > misses / 3) & (misses < _ABRUPT))


def _outdone(lightness: Floats, found: Screening, sign: int) -> Mask:
    """Visibly too dark for white, or with a `sign` of -1 too light for black, and passed by other patches too."""
    extreme = np.delete(sign * lightness, found.suspects).max()
    return np.asarray((sign * lightness < extreme - _LIGHTER) & (sign * found.offsets[:, 0] < -_VISIBLE))


def _judge(patches: Patches, lab: Floats, groups: list[Group]) -> tuple[Screening, Mask, Mask, Floats]:
    """The screening, the groups that are misread, those in doubt, and the CIELAB that the others predict for white."""
    values, means, variance = _means(patches, lab, groups)
    first = [rows[0] for rows in groups]
    white, black, corner = patches.is_white[first], patches.is_black[first], (values.round(3) % 1 == 0).all(axis=1)
    residuals = means - trend_of(values, means, patches.display)(values)
    visible = np.where(white, _VISIBLE_IN_WHITE, _VISIBLE)
    found = screen(values, residuals, variance, visible, wild_patches(residuals) if patches.display else [])
    suspect, misses = np.isin(range(len(groups)), found.suspects), np.linalg.norm(found.offsets, axis=1)

    # A corner of the gamut has neighbours on one side only, so its own repeats count for more than they do.
    confirmed = corner & (variance < 1)
    misread = suspect & (misses > _VISIBLE) & ~(corner & _abrupt(values, means, found.offsets))
    misread |= white & _outdone(means[:, 0], found, 1) | black & _outdone(means[:, 0], found, -1)  # even under noise
    misread &= ~confirmed
    odd_anchor = (white | black) & found.odd & (misses > _VISIBLE)
    doubted = (suspect | odd_anchor) & ~misread & ~confirmed
    return found, misread, doubted, (means - found.offsets)[white].mean(axis=0)


def sift(patches: Patches, keep: bool) -> Sifted:
    """With `keep`, what looks misread is only doubted."""
    rough = _rough_white(patches, keep)
    lab, remarks = patches.relative_to(rough), []
    groups, dropped = _group(patches, lab)
    if len(groups) > _MOST:
        remarks.append(f"has {len(groups)} different patches; a random {_MOST} of them are fitted")
        groups = _thinned(patches, groups)
    found, misread, unusual, predicted_white = _judge(patches, lab, groups)
    misses = np.linalg.norm(found.offsets, axis=1).tolist()
    dropped |= {row: misses[index] for index in np.flatnonzero(misread) for row in groups[index]}
    doubted = {groups[index][0]: misses[index] for index in np.flatnonzero(unusual)}
    if keep:
        rows, dropped, doubted = [*dropped, *(row for rows in groups for row in rows)], {}, doubted | dropped
    else:
        rows = [row for rows in groups for row in rows if row not in dropped]

    paper = np.intersect1d(rows, np.flatnonzero(patches.is_white)).tolist()
    white = patches.xyz[paper].mean(axis=0) if paper else patches.absolute(predicted_white, rough)
    if not paper:
        remarks.append("its white is estimated from the patches near it; every colour depends on it, so measure it")
    inked = _repeats(patches, sorted(set(rows) - set(paper)))
    values, means, variance = _means(patches, patches.relative_to(white), inked)
    black = patches.is_black[[rows[0] for rows in inked]]  # met exactly, as white is: smoothing would lift it
    return Sifted(
        np.vstack([values, patches.values[patches.is_white][0]]),
        np.vstack([means, (100, 0, 0)]),
        np.append(np.where(black, 0, found.noise * variance), 0),
        white,
        dropped,
        doubted,
        remarks,
    )
