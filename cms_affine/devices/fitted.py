"""A source whose gamut is a picture's own colours, so that only what the picture holds is squeezed."""

import hashlib
from functools import cached_property

import numpy as np

from cms_affine.base.arrays import Floats, join, smoothstep, split
from cms_affine.devices.device import Device
from cms_affine.triangle.curved import DIRECTIONS, HUES, CurvedSolid, direction, look_up
from cms_affine.triangle.hues import cube_to_ncp
from cms_affine.triangle.solid import Solid, radius, stretch

#: The mean chroma of the six corners: sRGB has 104, Adobe RGB and Display P3 about 125, Rec. 2020 150.
_HUGE = 138
_BLUR = (14, 7)  # rows and columns of a boundary table; an envelope with finer bumps would leave bands


def is_huge(device: Device) -> bool:
    """Whether pictures use so little of this space that squeezing all of it would leave them grey."""
    return bool(np.hypot(*device.eight_colours[:6, 1:].T).mean() > _HUGE)


def _envelope(solid: Solid, nch: Floats) -> Floats:
    """A smooth table of how far the colours reach beyond the boundary of `solid`; 1 where they stay inside."""
    from scipy.ndimage import gaussian_filter, maximum_filter

    rows = np.round(solid.position(nch[:, 2]) * (HUES / 6)).astype(int) % HUES
    columns = np.round((np.clip(direction(nch), -1, 1) + 1) * ((DIRECTIONS - 1) / 2)).astype(int)
    reach = np.ones((HUES, DIRECTIONS))
    np.maximum.at(reach, (rows, columns), radius(nch))
    edges = ("wrap", "nearest")
    reach = gaussian_filter(maximum_filter(reach, [3 * blur + 1 for blur in _BLUR], mode=edges), _BLUR, mode=edges)
    poles = smoothstep((1 - np.abs(np.linspace(-1, 1, DIRECTIONS))) / 0.15)  # black and white stay where they are
    return np.asarray(1 + (np.vstack([reach, reach[:1]]) - 1) * poles)


class FittedSource(Device):
    """`device`, with a gamut that is the `target`'s, widened just enough to hold the colours of `values`.

    Colours are therefore never enlarged, and a picture that fits keeps its chroma.
    """

    def __init__(self, device: Device, target: Device, values: Floats) -> None:
        self.name, self.space, self.elementary = device.name, device.space, device.elementary
        self._device, self._target = device, target.solid
        self._ends = device.cube_to_lab(np.array([np.zeros(3), np.ones(3)]))
        self._range = (self._target.black, self._target.white)
        lab = device.to_lab(values.reshape(-1, device.channels))
        light, chroma, hue = split(device.solid.to_lch(lab))
        toned = join(np.interp(light, self._ends[:, 0], self._range), chroma, hue)
        self._reach = _envelope(self._target, self._target.locate(toned))

    @property
    def identity(self) -> bytes:
        return hashlib.sha256(self._device.identity + self._reach.tobytes()).digest()

    @property
    def media_white(self) -> Floats:
        return self._device.media_white

    @property
    def gamma(self) -> float:
        return self._device.gamma

    @cached_property
    def solid(self) -> CurvedSolid:
        return CurvedSolid(self.cube_to_lab, own_greys=True)

    def cube_to_lab(self, cube: Floats) -> Floats:
        """The cube spans the fitted gamut, not the device's."""
        blackness, share, position = split(cube_to_ncp(cube))
        nch = join(blackness, share, self._target.hue_at(position))
        light, chroma, hue = split(self._target.place(stretch(nch, look_up(self._reach, position, direction(nch)))))
        (black, white), (low, high) = self._ends[:, 0], self._range
        return self._device.solid.to_lab(join(black + (light - low) * (white - black) / (high - low), chroma, hue))

    def separate(self, cube: Floats) -> Floats:
        return self._device.separate(self._device.lab_to_cube(self.cube_to_lab(cube)))

    def to_lab(self, values: Floats) -> Floats:
        """Colours that the picture does not hold are drawn in to the boundary."""
        solid = self.solid
        nch = solid.locate(solid.to_lch(self._device.to_lab(values)))
        return solid.to_lab(solid.place(stretch(nch, 1 / np.maximum(radius(nch), 1))))

    def to_pcs(self, values: Floats) -> Floats:
        return self._device.to_pcs(values)
