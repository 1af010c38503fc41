"""What the image difference overlooks: a viewer's allowance for a print's black, large shapes, and strong colours."""

from __future__ import annotations

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.colorimetry import to_uniform, unveiled
from cms_affine.comparing.blurring import bell, mean_around
from cms_affine.devices.device import Device
from cms_affine.triangle.series import chroma

_DISCOUNTED = 0.75  # the share of a device's black that its viewer sees through
_SHAPE_SIZE, _GRAIN = 16, bell(2.0, radius=8)  # pixels, in a picture of `SIDE`
_DISTINCT = 5.0  # L* between two places that makes a shape
_FADED = 0.25
_STRONG = 40.0  # chroma
_FEWEST_STRONG = 0.005  # of a picture's pixels


def adapted(lab: Floats, device: Device) -> Floats:
    """A device's colours in the uniform space, for a viewer who has got used to its black."""
    return to_uniform(unveiled(lab, _DISCOUNTED * device.with_depth(True).black_luminance))


def _lightness_steps(lab: Floats) -> Floats:
    """Between all places that lie a shape's size apart, down and across."""
    light = mean_around(lab[..., 0], _GRAIN)
    return np.concatenate([(plane[_SHAPE_SIZE:] - plane[:-_SHAPE_SIZE]).ravel() for plane in (light, light.T)])


class Impression:
    """The shapes and strong colours of an original in CIELAB, to be looked for in its prints."""

    def __init__(self, lab: Floats) -> None:
        steps, chromas = _lightness_steps(lab), chroma(lab)
        self._is_shape, self._is_strong = np.abs(steps) > _DISTINCT, chromas > _STRONG
        self._steps, self._chroma = steps[self._is_shape], chromas[self._is_strong]

    def figures(self, printed: Floats) -> dict[str, float]:
        """A picture with hardly any strong colour has no figure for it."""
        faded = _lightness_steps(printed)[self._is_shape] / self._steps < _FADED
        found = {"flattened_percent": 100 * float(faded.sum()) / max(faded.size, 1)}
        if self._is_strong.mean() > _FEWEST_STRONG:
            found["strong_chroma_percent"] = 100 * float(chroma(printed)[self._is_strong].sum() / self._chroma.sum())
        return found
