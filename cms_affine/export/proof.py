"""Soft proofs: a device's values as the sRGB that shows their colours."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, lattice
from cms_affine.colorimetry import D65
from cms_affine.devices.device import Device
from cms_affine.icc import engine, tags
from cms_affine.icc.colour_tables import FORWARD_POINTS
from cms_affine.icc.header import CHANNELS, IccFile
from cms_affine.icc.rgb_spaces import SRGB_PRIMARIES, matrix_profile, rgb_space

_PROOF_POINTS = 33  # the least; it misses by half as much as rounding the inks to 8 bits does
#: With these, no light and full light each fall on an entry of the curves.
_LEAST_LIGHT, _LIGHT_SPAN = -1 / 3, 5 / 3


def pcs_on_screen(pcs: Floats) -> Floats:
    """D50 CIELAB as sRGB. Colours beyond sRGB are clipped."""
    return np.clip(engine.transform(pcs, engine.lab(), rgb_space("sRGB")), 0, 1)


def on_screen(device: Device, values: Floats) -> Floats:
    """Relative colorimetric: paper shows as white, and black as light as it prints."""
    return pcs_on_screen(device.to_pcs(values))


@dataclass(frozen=True)
class Viewing:
    """What a proof simulates: the `paper`'s colour, and the ink's `black`. Paper cannot be shown without black."""

    paper: bool = False
    black: bool = True

    @property
    def _intent(self) -> int:
        return engine.ABSOLUTE if self.paper else engine.RELATIVE

    def colours(self, printed: Floats, printer: IccFile, screen: IccFile | None = None) -> Floats:
        """Not clipped."""
        return engine.transform(printed, printer, screen or rgb_space("sRGB"), self._intent, bpc=not self.black)

    def pixels(self, printed: NDArray[Any], printer: IccFile) -> NDArray[Any]:
        return engine.convert_pixels(printed, printer, rgb_space("sRGB"), self._intent, bpc=not self.black)


def _link_in_light(printed: Floats, printer: IccFile, viewing: Viewing) -> IccFile:
    """Its grid holds light, also beyond what the screen has, so the screen's limit makes no kink between two nodes."""
    in_light = matrix_profile("light", "light", SRGB_PRIMARIES, D65, [1.0] * 3)
    light = viewing.colours(printed, printer, in_light)
    entries = np.tile(lattice(tags.CURVE_ENTRIES, 1), 3) * _LIGHT_SPAN + _LEAST_LIGHT
    encoded = engine.transform(entries.clip(0, 1), in_light, rgb_space("sRGB"))
    return engine.table((light - _LEAST_LIGHT) / _LIGHT_SPAN, after=encoded)


@lru_cache(maxsize=8)
def screen_link(profile: IccFile, viewing: Viewing) -> IccFile:
    """From an RGB or CMYK device's values to the sRGB that shows them."""
    channels = CHANNELS[profile.space]
    return _link_in_light(lattice(FORWARD_POINTS[channels], channels), profile, viewing)


@lru_cache(maxsize=16)
def proof_link(link: IccFile, printer: IccFile, viewing: Viewing) -> IccFile | None:
    """A plain `link` from RGB and the proof of its results, in one. None for any other link."""
    points = link.plain_grid("A2B0")
    if link.space != "RGB" or not points:
        return None
    finer = ceil((_PROOF_POINTS - 1) / (points - 1)) * (points - 1) + 1
    printed = engine.link_values(lattice(finer, 3), link)
    return _link_in_light(printed, printer, viewing)
