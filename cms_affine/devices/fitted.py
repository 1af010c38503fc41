"""A source whose gamut is a picture's own colours, so that only what the picture holds is squeezed."""

import hashlib
from functools import cached_property

import numpy as np

from cms_affine.base.arrays import Floats, join, smoothstep, split
from cms_affine.devices.device import Device
from cms_affine.triangle.curved import CurvedSolid, direction, on_ray
from cms_affine.triangle.hues import cube_to_ncp
from cms_affine.triangle.solid import radius, stretch

#: The mean chroma of the six corners: sRGB has 104, Adobe RGB and Display P3 about 125, Rec. 2020 150.
_HUGE = 138
_HUES, _LEVELS = 180, 101  # rows and columns of an envelope
_BLUR = 2  # rows; an envelope with finer bumps would leave streaks


def is_huge(device: Device) -> bool:
    """Whether pictures use so little of this space that squeezing all of it would leave them grey."""
    return bool(np.hypot(*device.eight_colours[:6, 1:].T).mean() > _HUGE)


def _envelope(level: Floats, chroma: Floats, hue: Floats) -> Floats:
    """The most chroma by hue and by lightness from 0 to 1: convex at each hue, and smooth from hue to hue."""
    from scipy.ndimage import gaussian_filter1d, maximum_filter1d

    most = np.zeros((_HUES, _LEVELS))
    columns = np.clip(np.round(level * (_LEVELS - 1)).astype(int), 1, _LEVELS - 2)
    np.maximum.at(most, (np.round(hue * (_HUES / 360)).astype(int) % _HUES, columns), chroma)
    most = maximum_filter1d(most, 4 * _BLUR + 1, axis=0, mode="wrap")
    # The convex outline is the lowest of the lines that lie above all colours.
    lines = 100 * np.tan(np.linspace(-1.56, 1.56, 121))[:, None] * np.linspace(0, 1, _LEVELS)
    outline = ((most[:, None] - lines).max(axis=2, keepdims=True) + lines).min(axis=1)
    return np.asarray(gaussian_filter1d(outline, _BLUR, axis=0, mode="wrap"))


class FittedSource(Device):
    """`device`, with triangles that are the `target`'s, widened just enough to hold the colours of `values`.

    At hues where the picture fits, it keeps its chroma. Where it does not, the rim moves to its most vivid colours.
    """

    def __init__(self, device: Device, target: Device, values: Floats) -> None:
        self.name, self.space, self.elementary = device.name, device.space, device.elementary
        self._device, self._target = device, target.solid
        self._ends = device.cube_to_lab(np.array([np.zeros(3), np.ones(3)]))
        light, chroma, hue = split(device.solid.to_lch(device.to_lab(values.reshape(-1, device.channels))))
        self._most = _envelope(np.interp(light, self._ends[:, 0], [0, 1]), chroma, hue)
        self._hues = np.linspace(0, 360, _HUES + 1)[:-1]
        rim_light, rim_chroma = self._target.rim(self._hues)
        weights = (self._most + 1e-3) ** 12
        vivid = weights @ np.linspace(0, 1, _LEVELS) / weights.sum(axis=1)
        self._shift = (vivid - self._level(rim_light)) * smoothstep((self._most.max(axis=1) / rim_chroma - 0.6) / 0.7)

    def _level(self, light: Floats) -> Floats:
        return (light - self._target.black) / (self._target.white - self._target.black)

    @property
    def identity(self) -> bytes:
        return hashlib.sha256(self._device.identity + self._most.tobytes()).digest()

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
        from scipy.ndimage import map_coordinates

        blackness, share, position = split(cube_to_ncp(cube))
        nch = join(blackness, share, self._target.hue_at(position))
        heading, depth = direction(nch), radius(nch)
        light, chroma, hue = split(self._target.place(on_ray(np.ones_like(depth), heading, nch[..., 2])))
        level = self._level(light) + np.interp(hue, self._hues, self._shift, period=360) * (1 - np.abs(heading))
        where = np.reshape([hue * (_HUES / 360), np.clip(level, 0, 1) * (_LEVELS - 1)], (2, -1))
        most = map_coordinates(self._most, where, order=1, mode="grid-wrap").reshape(hue.shape)
        chroma = np.maximum(chroma, most * (np.abs(heading) < 1))
        black, white = self._ends[:, 0]
        return self._device.solid.to_lab(
            join(black + (0.5 + (level - 0.5) * depth) * (white - black), chroma * depth, hue)
        )

    def separate(self, cube: Floats) -> Floats:
        return self._device.separate(self._device.lab_to_cube(self.cube_to_lab(cube)))

    def to_lab(self, values: Floats) -> Floats:
        """Colours that the picture does not hold are drawn in to the boundary."""
        solid = self.solid
        nch = solid.locate(solid.to_lch(self._device.to_lab(values)))
        return solid.to_lab(solid.place(stretch(nch, 1 / np.maximum(radius(nch), 1))))

    def to_pcs(self, values: Floats) -> Floats:
        return self._device.to_pcs(values)
