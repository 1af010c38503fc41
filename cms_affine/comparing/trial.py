"""One method between two devices: what it prints, and the views of that which plots and reports draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cms_affine.base.arrays import Floats, join, lattice
from cms_affine.comparing import in_bulk
from cms_affine.comparing.methods import Method
from cms_affine.comparing.tabulated import Tabulated
from cms_affine.devices.device import Device
from cms_affine.export.proof import on_screen
from cms_affine.images.sampler import ramps
from cms_affine.triangle.hues import CORNERS

#: The 16-step series that are shown: from white to O Y L C V M, from black to each, and the greys.
SERIES = np.concatenate([ramps(CORNERS, 16), ramps(np.zeros((1, 3)), 16)[:1]])
SERIES_NAMES = [*(f"{start}-{colour}" for start in "WN" for colour in "OYLCVM"), "W-N"]

#: Blackness and relative chroma of the 5-step triangle's 15 colours.
_TRIANGLE = np.array([(n / 4, c / 4) for c in range(5) for n in range(5 - c)])


def outline(device: Device, hue: float) -> Floats:
    """Chroma and lightness of a gamut's boundary at one hue, from white over the rim to black."""
    fraction = lattice(25, 1)[:, 0]
    edges = np.concatenate([join(0.0, fraction, hue), join(fraction, 1 - fraction, hue)])
    return device.solid.place(edges)[:, [1, 0]]


def plane(source: Device, target: Device, hue: float) -> dict[str, Any]:
    """Both gamuts at one hue, as the template ``plane.html`` draws them."""
    edges = [outline(device, hue) for device in (source, target)]
    return {
        "width": 20 * int(max(100, *(edge[:, 0].max() for edge in edges)) // 20 + 1),
        "edges": [" ".join(f"{chroma:.1f},{100 - light:.1f}" for chroma, light in edge) for edge in edges],
    }


def triangle(source: Device, hue: float) -> Floats:
    """The points of the source's cube that make up the 5-step triangle of one hue."""
    solid = source.solid
    return np.clip(source.lab_to_cube(solid.to_lab(solid.place(join(*_TRIANGLE.T, hue)))), 0, 1)


def _values_of(source: Device, points: Floats) -> Floats:
    return points if points.shape[-1] == 4 else source.separate(points)


def seen_on(source: Device, points: Floats) -> Floats:
    """The D65 CIELAB of points of the source's cube, or of all four inks of a CMYK source."""
    return source.appearance(_values_of(source, points))


@dataclass(frozen=True)
class Trial:
    """Its methods take `points` of the source's cube, or all four inks of a CMYK source."""

    source: Device
    target: Device
    method: Method
    tabulated: Tabulated

    @classmethod
    def of(cls, source: Device, target: Device, method: Method) -> "Trial":
        return cls(source, target, method, Tabulated(source, target, lambda own: in_bulk.to_pcs(target, method(own))))

    def values(self, points: Floats) -> Floats:
        return self.method(_values_of(self.source, points))

    def seen(self, points: Floats) -> Floats:
        return seen_on(self.source, points)

    def printed(self, points: Floats) -> Floats:
        return in_bulk.appearance(self.target, self.values(points))

    def seen_pcs(self, points: Floats) -> Floats:
        return self.source.to_pcs(_values_of(self.source, points))

    def printed_pcs(self, points: Floats) -> Floats:
        return in_bulk.to_pcs(self.target, self.values(points))

    def proof(self, points: Floats) -> Floats:
        return on_screen(self.target, self.values(points))

    def arrows(self, cube: Floats) -> tuple[Floats, Floats]:
        """Chroma and lightness before and after. A change of hue does not show."""
        before = self.source.solid.to_lch(self.source.cube_to_lab(cube))
        after = self.target.solid.to_lch(self.target.to_lab(self.values(cube)))
        return before[..., [1, 0]], after[..., [1, 0]]
