"""Weighted means around each pixel. scipy's filters give the same in three times as long, and load slowly."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cms_affine.base.arrays import Floats


def bell(spread: float, radius: int) -> Floats:
    """Gaussian weights for the pixels within `radius`."""
    return np.asarray(np.exp(-0.5 * (np.arange(-radius, radius + 1) / spread) ** 2))


def _downwards(plane: Floats, weights: Floats) -> Floats:
    rows = np.pad(np.arange(len(plane)), len(weights) // 2, "symmetric")
    return np.asarray(sliding_window_view(np.ascontiguousarray(plane[rows]), len(weights), axis=0) @ weights)


def mean_around(plane: Floats, weights: Floats) -> Floats:
    """By the same `weights` down and across, in the plane's own precision. The plane is mirrored at its edges."""
    shares = (weights / weights.sum()).astype(plane.dtype)
    return _downwards(_downwards(plane.T, shares).T, shares)
