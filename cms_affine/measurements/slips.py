"""Slips that spoil many readings at once. Those vouch for each other, so a model of the device cannot find them."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.base.errors import option
from cms_affine.colorimetry import D50
from cms_affine.measurements.patches import Patches

_LONGEST_STRIP, _SHORTEST_STRIP = 120, 5
# In CIELAB units:
_READ_AGAIN = 2.0  # two readings of one patch lie closer
_VARIED = 10.0  # a strip's colours spread more; those of a chart's dark corner may not
_MISPLACED = 6.0
_DARKEST = 0.25  # of a display's levels, below which it may really read zero
_LISTED = 10
_MOST_LOST = 1 / 3


def _unread(patches: Patches) -> list[int]:
    """An instrument's program writes zeros for what was skipped. No ink is that black."""
    light = patches.values.max(axis=1) if patches.space == "RGB" else 1 - patches.values.mean(axis=1)
    may_be_black = light < (_DARKEST if patches.display else 1e-3)
    return np.flatnonzero((np.abs(patches.xyz).max(axis=1) < 1e-7) & ~may_be_black).tolist()


def _echoes(values: Floats, lab: Floats) -> Iterator[tuple[range, range]]:
    """Runs of rows whose colours repeat those of another run, though what was printed does not."""
    for shift in range(_SHORTEST_STRIP, min(_LONGEST_STRIP, len(lab))):
        is_alike = np.linalg.norm(lab[shift:] - lab[:-shift], axis=1) < _READ_AGAIN
        for start, end in np.flatnonzero(np.diff(is_alike, prepend=False, append=False)).reshape(-1, 2).tolist():
            if end - start >= _SHORTEST_STRIP and np.linalg.norm(np.ptp(lab[start:end], axis=0)) > _VARIED:
                printed_apart = np.abs(values[start:end] - values[start + shift : end + shift]).max(axis=1)
                if np.median(printed_apart) > 0.02:
                    yield range(start, end), range(start + shift, end + shift)


def _misses(values: Floats, lab: Floats, doubted: set[int]) -> Floats:
    """Each row's distance from a cubic through the rows that are not in doubt."""
    factors = [np.ones(len(values)), *values.T]
    design = np.column_stack([a * b * c for a, b, c in combinations_with_replacement(factors, 3)])
    sound = [row for row in range(len(lab)) if row not in doubted]
    return np.asarray(lab - design @ np.linalg.lstsq(design[sound], lab[sound], rcond=None)[0])


def _read_twice(patches: Patches) -> list[tuple[range, range]]:
    """Each strip that holds another's readings, and that other."""
    lab = patches.relative_to(D50 * max(np.percentile(patches.xyz[:, 1], 98), 1e-9))
    pairs = list(_echoes(patches.values, lab))
    doubted = {row for pair in pairs for run in pair for row in run}
    if not pairs or len(doubted) > 2 * _MOST_LOST * len(lab):
        return []
    misses = _misses(patches.values, lab, doubted)
    usual, found = np.median(np.linalg.norm(misses, axis=1)), []
    for first, second in pairs:
        should_differ = np.median(np.linalg.norm(misses[first] - misses[second], axis=1))
        right, wrong = sorted((first, second), key=lambda run: float(np.linalg.norm(misses[run], axis=1).mean()))
        found += [(wrong, right)] * bool(should_differ > max(_MISPLACED, 3 * usual))
    return found


def without_slips(patches: Patches, keep: bool) -> tuple[Patches, list[str]]:
    """With remarks that name them. With `keep`, a strip that looks repeated stays."""
    remarks = []
    if unread := _unread(patches):
        named = ", ".join(map(patches.label, unread[:_LISTED])) + f" and {len(unread) - _LISTED} more" * (
            len(unread) > _LISTED
        )
        if len(unread) > _MOST_LOST * len(patches.xyz):
            raise patches.table.refusal("", f"{named} read zero, so they were not measured; measure the chart again")
        patches, remarks = (
            patches.without(set(unread)),
            [f"left out, since they read zero and so were not measured: {named}"],
        )
    strips = _read_twice(patches)
    for wrong, right in strips:
        first, second = (f"{patches.label(run[0])} to {patches.label(run[-1])}" for run in (wrong, right))
        fate = (
            "are kept" if keep else f"are left out; measure again, or overrule this with {option('keep_patches', True)}"
        )
        remarks.append(f"{first} repeat {second}, as when a strip is read twice, and {fate}")
    return patches if keep else patches.without({row for wrong, _ in strips for row in wrong}), remarks
