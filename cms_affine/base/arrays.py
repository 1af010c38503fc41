"""Array types and the few shapes that every floor needs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cms_affine.base.errors import InputError
from cms_affine.base.job import track

Floats = NDArray[np.float64]
Function = Callable[[Floats], Floats]

_BLOCK = 12_288  # rows whose temporaries stay in the processor's cache


def as_colours(values: ArrayLike, channels: int, what: str) -> Floats:
    """`values` as finite floats of shape (..., channels)."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers, {channels} for each colour") from None
    if array.shape[-1:] != (channels,):
        raise InputError(f"{what} takes {channels} numbers for each colour, not {array.shape[-1] if array.ndim else 1}")
    if not np.isfinite(array).all():
        raise InputError(f"{what} must be finite numbers")
    return array


def join(*channels: ArrayLike) -> Floats:
    """Channels of one shape (or scalars) stacked on a new last axis."""
    return np.stack(np.broadcast_arrays(*channels), axis=-1, dtype=float)


def split(colours: Floats) -> tuple[Floats, ...]:
    """The inverse of `join`."""
    return tuple(colours[..., channel] for channel in range(colours.shape[-1]))


def single(values: NDArray[Any]) -> NDArray[Any]:
    """In single precision, which halves the time of long sums."""
    return np.ascontiguousarray(values, np.float32)


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """`top / bottom`, and `otherwise` where `bottom` vanishes."""
    safe = np.abs(bottom) > 1e-12
    return np.where(safe, top / np.where(safe, bottom, 1.0), otherwise)


def smoothstep(x: Floats) -> Floats:
    """0 up to x = 0 and 1 from x = 1, with no kink between."""
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


def mesh(*axes: Floats) -> Floats:
    """Every combination of the axes' values, the first axis varying slowest."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def lattice(points: int, channels: int) -> Floats:
    """An even grid over the unit cube, of shape (points, ..., points, channels)."""
    return mesh(*[np.linspace(0, 1, points)] * channels)


def blurred(table: Floats) -> Floats:
    """Each node mixed with its neighbours. The sum stays the same."""
    for axis in range(table.ndim - 1):
        lines = np.moveaxis(table, axis, 0)
        padded = np.concatenate([lines[:1], lines, lines[-1:]])
        table = np.moveaxis((padded[:-2] + 2 * lines + padded[2:]) / 4, 0, axis)
    return table


def in_blocks(function: Function, colours: Floats, label: str, size: int = _BLOCK) -> Floats:
    """Apply `function` to (..., n) colours a block of rows at a time, which bounds memory and shows progress."""
    rows = colours.reshape(-1, colours.shape[-1])
    starts = range(0, max(len(rows), 1), size)
    result = np.concatenate([function(rows[start : start + size]) for start in track(starts, label)])
    return result.reshape(*colours.shape[:-1], result.shape[-1])
