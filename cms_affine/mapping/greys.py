"""A mapping with a grey device at either end. Of the triangle only the grey axis is left: blackness is kept."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cms_affine.base.arrays import Floats, join
from cms_affine.devices.device import Device
from cms_affine.devices.grey import ToneScale

_ENDS = np.array([[0.0] * 3, [1.0] * 3])
_AT_END = 1e-6  # of the range; LittleCMS works in single precision
_ON_DIAGONAL = 1e-3  # searches stop a hair short of equal numbers


def black_ink(levels: Floats) -> Floats:
    """CMYK for levels from black at 0 to white at 1."""
    return np.asarray((1 - levels) * [0.0, 0.0, 0.0, 1.0])


def tints_of_black(press: Device) -> ToneScale:
    return ToneScale(lambda levels: press.to_lab(black_ink(levels)))


def _range(device: Device) -> tuple[float, float]:
    black, white = device.cube_to_lab(_ENDS)[:, 0]
    return float(black), float(white)


@dataclass(frozen=True, eq=False)
class GreyMapping:
    """With `on_black` the greys of a press, at whichever end, are the tints of its black ink."""

    source: Device
    target: Device
    on_black: bool

    @property
    def description(self) -> str:
        return "by lightness, on K alone" if self.on_black and self.target.space == "CMYK" else "by lightness"

    @property
    def choices(self) -> dict[str, str]:
        return {}

    @cached_property
    def _source_range(self) -> tuple[float, float]:
        if self.on_black and self.source.space == "CMYK":
            tints = tints_of_black(self.source)
            return tints.black, tints.white
        return _range(self.source.with_depth(True))

    @cached_property
    def _tones(self) -> ToneScale | None:
        """Those of the target's one channel, if it uses no more."""
        if self.target.space == "GRAY":
            return ToneScale(self.target.to_lab)
        return tints_of_black(self.target) if self.on_black else None

    def _whiteness(self, lab: Floats) -> Floats:
        black, white = self._source_range
        whiteness = (lab[..., 0] - black) / (white - black)
        return np.where(whiteness < _AT_END, 0.0, np.where(whiteness > 1 - _AT_END, 1.0, whiteness))

    def _on_axis(self, whiteness: Floats) -> Floats:
        solid = self.target.solid
        return solid.to_lab(join(solid.black + whiteness * (solid.white - solid.black), 0.0, 0.0))

    def _separated(self, whiteness: Floats) -> Floats:
        cube = self.target.lab_to_cube(self._on_axis(whiteness)).clip(0, 1)
        cube = np.where(np.ptp(cube, axis=-1, keepdims=True) < _ON_DIAGONAL, cube.mean(axis=-1, keepdims=True), cube)
        at_end = np.isin(whiteness, (0, 1))
        return self.target.separate(np.where(at_end[..., None], whiteness[..., None], cube))

    def _values(self, whiteness: Floats) -> Floats:
        tones = self._tones
        if tones is None:
            return self._separated(whiteness)
        levels = tones.levels(tones.black + whiteness * (tones.white - tones.black))
        return black_ink(levels) if self.target.space == "CMYK" else levels

    def __call__(self, values: Floats) -> Floats:
        return self._values(self._whiteness(self.source.to_lab(values)))

    def to_lab(self, values: Floats) -> Floats:
        return self.map_colours(self.source.to_lab(values))

    def map_colours(self, lab: Floats) -> Floats:
        whiteness = self._whiteness(lab)
        return self.target.to_lab(self._values(whiteness)) if self._tones else self._on_axis(whiteness)
