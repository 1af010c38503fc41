"""The measures that need the target's values, and not only their colours."""

from functools import partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, Function, in_blocks, lattice
from cms_affine.comparing.in_bulk import appearance
from cms_affine.devices.device import Device
from cms_affine.export.settings import grid_points

_CELL = 4  # CIELAB units
_CELLS = 256  # along each axis, which holds the widest spaces


def total_ink(values: Floats) -> Floats:
    """In percent. RGB counts by its distance from full."""
    return np.asarray(100 * (values if values.shape[-1] == 4 else 1 - values).sum(axis=-1))


def _spread(count: int, channels: int, beyond: float, seed: int) -> Floats:
    """Random values, drawn from `beyond` the cube too, which gives its surface extra weight."""
    return np.clip(np.random.default_rng(seed).uniform(-beyond, 1 + beyond, (count, channels)), 0, 1)


def within_limit(values: Floats, device: Device) -> Floats:
    return np.compress(values.sum(axis=1) <= (device.ink_limit or 400) / 100, values, axis=0)


def _cells(lab: Floats) -> NDArray[np.bool_]:
    """Which cubes of CIELAB the colours fall into."""
    places = np.floor(lab / _CELL + _CELLS // 2).clip(0, _CELLS - 1)
    is_reached = np.zeros(_CELLS**3, bool)
    is_reached[(places @ np.array([_CELLS**2, _CELLS, 1.0])).astype(np.intp)] = True
    return is_reached


def _with_empty_plates() -> Floats:
    """Tints and solids of no more than two coloured inks, with and without black."""
    inks = np.array(list(product([0, 0.1, 0.3, 0.5, 0.7, 1], repeat=4)))
    return np.asarray(inks[(inks[:, :3] == 0).any(axis=1)])


class Inks:
    """What is worked out once for a pair of devices. `dense` holds source values that fill its whole gamut."""

    def __init__(self, source: Device, target: Device) -> None:
        self._source, self._target = source, target
        self.dense = _spread(300_000, source.channels, 0.05, seed=0)
        printable = within_limit(_spread(600_000, target.channels, 0.15, seed=1), target)
        self._gamut = np.flatnonzero(_cells(in_blocks(partial(appearance, target), printable, "Measuring the gamut")))

    def _between_presses(self, values: Function) -> dict[str, float]:
        pure, usual = _with_empty_plates(), within_limit(self.dense[:20_000], self._source)
        return {
            "empty_plate_ink_percent": 100 * float(values(pure)[pure == 0].max()),
            "total_ink_change_percent": float(np.mean(total_ink(values(usual)) - total_ink(usual))),
        }

    def measures(self, values: Function, reached: Floats) -> dict[str, float]:
        """`values` gives the target's, for the source's values or its cube. `dense` prints as the colours `reached`."""
        figures = {
            "gamut_used_percent": 100 * float(_cells(reached)[self._gamut].mean()),
            "white_ink_percent": float(total_ink(values(np.ones(3)))),
        }
        if self._target.space == "CMYK":
            black = np.array([0.0, 0, 0, 1]) if self._source.space == "CMYK" else np.zeros(3)
            nodes = lattice(grid_points(None, self._source.channels), self._source.channels)
            figures["max_ink_percent"] = float(total_ink(values(nodes)).max())
            figures["colour_under_black_percent"] = 100 * float(values(black)[:3].sum())
        if self._source.space == self._target.space == "CMYK":
            figures |= self._between_presses(values)
        return figures
