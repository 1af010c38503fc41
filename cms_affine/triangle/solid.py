"""A gamut as a fan of hue triangles around its grey axis (supplement, section 5).

Colours pass between solids as ``nch``: blackness (n*), relative chroma (c*) and adapted CIELAB hue in degrees.
"""

from abc import ABC, abstractmethod

import numpy as np

from cms_affine.base.arrays import Floats, join, split
from cms_affine.colorimetry import lab_to_lch, lch_to_lab
from cms_affine.triangle.hues import cube_to_ncp, hue_of, ncp_to_cube, place_of


class Solid(ABC):
    """Black, white, a grey axis between them and a rim of most chromatic colours."""

    #: Lightness of black and of white.
    black: float
    white: float
    #: Adapted hues of O Y L C V M.
    corner_hues: Floats

    @abstractmethod
    def tint(self, lightness: Floats) -> Floats:
        """(0, a*, b*) of the grey axis."""

    @abstractmethod
    def rim(self, hue: Floats) -> tuple[Floats, Floats]:
        """Lightness and adapted chroma of the most chromatic colour, M."""

    def position(self, hue: Floats) -> Floats:
        """Where a hue lies on the device hexagon, from 0 (O) to 6."""
        return place_of(hue, self.corner_hues)

    def hue_at(self, position: Floats) -> Floats:
        """The inverse of `position`."""
        return hue_of(position, self.corner_hues)

    def to_lch(self, lab: Floats) -> Floats:
        """Adapted lightness, chroma and hue: greys get zero chroma."""
        return lab_to_lch(lab - self.tint(lab[..., 0]))

    def to_lab(self, lch: Floats) -> Floats:
        """The inverse of `to_lch`."""
        return lch_to_lab(lch) + self.tint(lch[..., 0])

    def locate(self, lch: Floats) -> Floats:
        """The ``nch`` of adapted colours. Outside the gamut, blackness or whiteness is negative."""
        lightness, chroma, hue = split(lch)
        rim_lightness, rim_chroma = self.rim(hue)
        relative_chroma = chroma / rim_chroma
        darkening_by_chroma = relative_chroma * (self.white - rim_lightness)
        blackness = (self.white - lightness - darkening_by_chroma) / (self.white - self.black)
        return join(blackness, relative_chroma, hue)

    def place(self, nch: Floats) -> Floats:
        """The inverse of `locate`."""
        blackness, relative_chroma, hue = split(nch)
        rim_lightness, rim_chroma = self.rim(hue)
        lightness = self.white - blackness * (self.white - self.black) - relative_chroma * (self.white - rim_lightness)
        return join(lightness, relative_chroma * rim_chroma, hue)

    def from_cube(self, cube: Floats) -> Floats:
        """The CIELAB of ``olv`` numbers, read as places in the triangles. It is defined beyond the cube."""
        blackness, chroma, position = split(cube_to_ncp(cube))
        return self.to_lab(self.place(join(blackness, chroma, self.hue_at(position))))

    def to_cube(self, lab: Floats) -> Floats:
        """The inverse of `from_cube`: colours outside the gamut leave the cube."""
        blackness, chroma, hue = split(self.locate(self.to_lch(lab)))
        return ncp_to_cube(join(blackness, chroma, self.position(hue)))


def radius(nch: Floats) -> Floats:
    """How far colours lie from mid-grey, in units of the way to the boundary."""
    blackness, chroma, _ = split(nch)
    return np.abs(1 - 2 * blackness - chroma) + np.abs(chroma)
