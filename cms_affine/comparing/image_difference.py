"""How different a picture looks in print.

This follows iCID (Preiss, Fernandes and Urban, "Color-Image Quality Assessment: From Prediction to Optimization",
2014), with its terms and constants. It departs in two ways: colours are taken in our own uniform space in place of
LAB2000HL, and there is no contrast-sensitivity prefilter.
"""

from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, split
from cms_affine.comparing.blurring import bell, mean_around

#: The shorter side, in pixels, that iCID's window is meant for.
SIDE = 256

_WINDOW = bell(2.0, radius=5)
_COST_OF_SHIFT = 0.002  # for a squared unit of lightness, chroma or hue
_UNSEEN_VARIANCE = 10.0
_LIGHTNESS_STRUCTURE_POWER = 3


def _nearby(plane: Floats) -> Floats:
    return mean_around(plane, _WINDOW)


@dataclass(frozen=True)
class _Channel:
    """Lightness or chroma, with its mean and spread around each pixel."""

    plane: Floats
    mean: Floats
    spread: Floats

    @classmethod
    def of(cls, plane: Floats) -> "_Channel":
        mean = _nearby(plane)
        return cls(plane, mean, np.sqrt(np.maximum(_nearby(plane**2) - mean**2, 0)))


class Look:
    """What the eye takes from a picture in the uniform space."""

    def __init__(self, uniform: Floats) -> None:
        lightness, self.a, self.b = map(np.ascontiguousarray, split(uniform))
        self.lightness = _Channel.of(lightness)
        self.chroma = _Channel.of(np.sqrt(self.a**2 + self.b**2))


def _kept_despite(shift: Floats) -> Floats:
    return 1 / (1 + _COST_OF_SHIFT * shift**2)


def _kept(before: _Channel, after: _Channel, structure_power: int = 1) -> Floats:
    """The share of one channel's level, contrast and structure that survives."""
    spreads = before.spread * after.spread
    covariance = _nearby(before.plane * after.plane) - before.mean * after.mean
    level = _kept_despite(before.mean - after.mean)
    contrast = (_UNSEEN_VARIANCE + 2 * spreads) / (_UNSEEN_VARIANCE + before.spread**2 + after.spread**2)
    structure = (_UNSEEN_VARIANCE + np.abs(covariance)) / (_UNSEEN_VARIANCE + spreads)
    return np.asarray(level * contrast * structure**structure_power)


def difference_map(original: Look, printed: Look) -> Floats:
    """For each pixel, from 0 (the same) to 100 (nothing alike). The mean is the image difference."""
    squared_shift = (original.a - printed.a) ** 2 + (original.b - printed.b) ** 2
    chroma_shift = original.chroma.plane - printed.chroma.plane
    hue_shift = np.sqrt(np.maximum(squared_shift - chroma_shift**2, 0))
    lightness = _kept(original.lightness, printed.lightness, _LIGHTNESS_STRUCTURE_POWER)
    chroma = _kept(original.chroma, printed.chroma)
    return np.asarray(100 * np.clip(1 - lightness * chroma * _kept_despite(_nearby(hue_shift)), 0, 1))
