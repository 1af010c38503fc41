"""A device of one channel, from black at 0 to white at 1: a press with one ink, or a grey working space."""

from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np

from cms_affine.base.arrays import Floats, Function, lattice
from cms_affine.base.errors import InputError
from cms_affine.devices.device import Device
from cms_affine.devices.profiled import ProfiledDevice
from cms_affine.icc.header import IccFile
from cms_affine.icc.tags import LEVEL_ENTRIES

_LEAST_RANGE = 5.0  # L*
_LEAST_RISE = 1e-9  # so that a flat stretch has an inverse


class ToneScale:
    """The lightness of one channel's levels, and its inverse. `colours` gives CIELAB for levels from black to white."""

    def __init__(self, colours: Function) -> None:
        self._levels = lattice(LEVEL_ENTRIES, 1)
        lightness = colours(self._levels)[:, 0]
        self.black, self.white = float(lightness[0]), float(lightness[-1])
        rising = np.maximum.accumulate(np.minimum(lightness, self.white))
        self._rising = rising + _LEAST_RISE * self._levels[:, 0]

    def levels(self, lightness: Floats) -> Floats:
        """The levels, of shape (..., 1), that have a lightness. Black and white are met exactly."""
        found = np.interp(lightness, self._rising, self._levels[:, 0])
        return np.where(lightness >= self.white - _LEAST_RISE, 1.0, found)[..., None]


@dataclass(frozen=True, eq=False)
class GreyDevice(ProfiledDevice):
    """It has a grey axis and no triangles. Its cube stands for the mean of the three numbers."""

    @cached_property
    def tones(self) -> ToneScale:
        return ToneScale(self.to_lab)

    @property
    def solid(self) -> NoReturn:
        raise InputError(f"{self.name} is grey, and so has no hues; give an RGB or CMYK device")

    def separate(self, cube: Floats) -> Floats:
        return np.asarray(cube.mean(axis=-1, keepdims=True))

    def _nearest(self, pcs: Floats, exact_within: float) -> Floats:
        return np.tile(self.tones.levels(self.pcs_to_lab(pcs)[..., 0]), 3)


def open_profile(file: IccFile, name: str | None = None) -> ProfiledDevice:
    """The device of any profile, grey or not."""
    if file.space != "GRAY":
        return ProfiledDevice.open(file, name)
    device = GreyDevice.open(file, name)
    black, white = device.tones.black, device.tones.white
    if not white - black > _LEAST_RANGE:
        cause = f"its black (L* {black:.0f}) is not clearly darker than its white (L* {white:.0f})"
        raise InputError(f"{file.name}: cannot be mapped, as {cause}; check the profile")
    return device


def refuse_grey(*devices: Device, because: str, instead: str) -> None:
    """For work that needs colour."""
    for device in devices:
        if device.space == "GRAY":
            raise InputError(f"{device.name} is grey, and {because}; {instead}")
