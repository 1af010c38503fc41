"""The two algorithms that CIE 156:2004 asks every study of gamut mapping to include.

Both keep CIELAB hue. Colours are relative to each device's white, under D65, and the target offers its whole gamut.
Chroma and hue are taken from the target's grey axis, which bends in the deepest shadows if its black is tinted.
"""

import numpy as np

from cms_affine.base.arrays import Floats, in_blocks, join, ratio, split
from cms_affine.base.cache import slow_property
from cms_affine.colorimetry import D50, D65, lab_to_lch, lch_to_lab, readapt_lab
from cms_affine.devices.device import Device
from cms_affine.export.link import sampled_link
from cms_affine.icc.header import IccFile

REFERENCES = ("hpminde", "sgck")

_HUES = 720
_EDGE_STEPS = 24  # segments from black to the cusp, and again from there to white
_BLOCK = 1024  # each colour meets every segment of its outline, so few fill the processor's cache

_KNEE = 0.9
#: SGCK's sigmoid by the lightness of the target's black: its centre (x0) and its spread (Σ).
_BLACKS, _CENTRES, _SPREADS = (5, 10, 15, 20), (53.7, 56.8, 58.2, 60.6), (43, 40, 35, 34.5)


class Gamut:
    """A device's boundary, relative to its white, as an outline in each hue plane."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._greys = self._colours(join(np.linspace(1, 0, 101), 0.0, 0.0))
        self.black = float(self._greys[0, 0])

    def _colours(self, nch: Floats) -> Floats:
        solid = self._device.solid
        return self._device.relative_to_white(solid.to_lab(solid.place(nch)))

    def _tint(self, lightness: Floats) -> Floats:
        axis, a, b = split(self._greys)
        return join(0.0, np.interp(lightness, axis, a), np.interp(lightness, axis, b))

    def to_lch(self, lab: Floats) -> Floats:
        return lab_to_lch(lab - self._tint(lab[..., 0]))

    def to_lab(self, lch: Floats) -> Floats:
        return lch_to_lab(lch) + self._tint(lch[..., 0])

    @slow_property
    def _outlines(self) -> Floats:
        """Lightness and chroma, by hue and by the way along the outline. The last hue repeats the first."""
        way = np.linspace(-1, 1, 2 * _EDGE_STEPS + 1)[:, None]
        own_hues = self._device.solid.hue_at(np.linspace(0, 6, _HUES, endpoint=False))
        rings = self.to_lch(self._colours(join(np.maximum(-way, 0), 1 - np.abs(way), own_hues)))
        rings[[0, -1], :, 1] = 0
        # Scaling to white turns hues a little, so each ring is read again at even ones.
        hues = np.linspace(0, 360, _HUES + 1)
        even = [[np.interp(hues, ring[:, 2], ring[:, channel], period=360) for ring in rings] for channel in (0, 1)]
        return np.array(even).transpose(0, 2, 1).copy()

    def outline(self, hue: Floats) -> tuple[Floats, Floats]:
        """Lightness and chroma from black over the cusp to white: a row for each of the hues."""
        row, fraction = np.divmod(hue * (_HUES / 360), 1)
        before, after = self._outlines[:, row.astype(int)], self._outlines[:, row.astype(int) + 1]
        lightness, chroma = before + (after - before) * fraction[:, None]
        return lightness, chroma


def _reach(outline: tuple[Floats, Floats], focus: Floats, lch: Floats) -> Floats:
    """Where the ray from the grey at `focus` through each colour last leaves its outline; the colour lies at 1."""
    up, out = lch[:, 0] - focus, lch[:, 1]
    heights, chromas = outline[0] - focus[:, None], outline[1]
    side = heights * out[:, None] - chromas * up[:, None]
    ray, start = np.nonzero(side[:, :-1] * side[:, 1:] <= 0)
    fraction = ratio(side[ray, start], side[ray, start] - side[ray, start + 1])
    height, chroma = (
        part[ray, start] * (1 - fraction) + part[ray, start + 1] * fraction for part in (heights, chromas)
    )
    crossings = ratio(height * up[ray] + chroma * out[ray], up[ray] ** 2 + out[ray] ** 2, 1.0)
    reach = np.zeros(len(lch))
    np.maximum.at(reach, ray, crossings)
    return reach


def _nearest(outline: tuple[Floats, Floats], lch: Floats) -> Floats:
    """The point of its outline that is nearest to each colour."""
    up, out = outline[0] - lch[:, :1], outline[1] - lch[:, 1:2]
    rise, run = np.diff(up), np.diff(out)
    fraction = np.clip(-ratio(up[:, :-1] * rise + out[:, :-1] * run, rise**2 + run**2), 0, 1)
    up, out = up[:, :-1] + fraction * rise, out[:, :-1] + fraction * run
    best = np.arange(len(lch)), (up**2 + out**2).argmin(axis=1)
    return lch + join(up[best], out[best], 0.0)


def hpminde(lch: Floats, target: Gamut) -> Floats:
    """Hue-preserving minimum ΔE: a colour outside the target goes to the nearest one of its own hue."""
    lightness, chroma = target.outline(lch[:, 2])
    middle = np.full(len(lch), (target.black + 100) / 2)
    outside = _reach((lightness, chroma), middle, lch) < 1
    mapped = lch.copy()
    mapped[outside] = _nearest((lightness[outside], chroma[outside]), lch[outside])
    return mapped


def sigmoid_lightness(lightness: Floats, chroma: Floats, source_black: float, target_black: float) -> Floats:
    """SGCK's first step: greys follow a cumulative normal curve into the target's range, vivid colours hardly."""
    centre, spread = np.interp(target_black, _BLACKS, _CENTRES), np.interp(target_black, _BLACKS, _SPREADS)
    bell = np.exp(-0.5 * ((np.arange(101) - centre) / spread) ** 2)
    curve = np.cumsum(bell) - bell[0]
    levels = target_black + (100 - target_black) * curve / curve[-1]
    as_grey = np.interp(lightness, np.linspace(source_black, 100, 101), levels)
    cubed = chroma * chroma * chroma
    weight = 1 - np.sqrt(cubed / (cubed + 500_000))
    return np.asarray(lightness + weight * (as_grey - lightness))


def sgck(lch: Floats, source: Gamut, target: Gamut) -> Floats:
    """Sigmoidal lightness, then a squeeze past a knee, towards the grey that is as light as the target's cusp."""
    lightness, chroma, hue = split(lch)
    toned = join(sigmoid_lightness(lightness, chroma, source.black, target.black), chroma, hue)
    source_lightness, source_chroma = source.outline(hue)
    source_outline = sigmoid_lightness(source_lightness, source_chroma, source.black, target.black), source_chroma
    target_outline = target.outline(hue)
    focus = target_outline[0][np.arange(len(lch)), target_outline[1].argmax(axis=1)]

    needed = np.maximum(_reach(source_outline, focus, toned), 1)  # four inks can pass their own separation's gamut
    room = _reach(target_outline, focus, toned)
    knee = _KNEE * room
    squeezed = knee + (room - knee) * ratio(1 - knee, needed - knee)
    scale = np.where((knee < 1) & (needed > room), squeezed, 1)
    return join(focus + scale * (toned[:, 0] - focus), scale * chroma, hue)


def reference_colours(name: str, source: Device, target: Device, values: Floats) -> Floats:
    """Where one of the `REFERENCES` sends the source's values, in the connection space."""
    source_gamut, target_gamut = Gamut(source.with_depth(True)), Gamut(target.with_depth(True))
    algorithm = {
        "hpminde": lambda lch: hpminde(lch, target_gamut),
        "sgck": lambda lch: sgck(lch, source_gamut, target_gamut),
    }[name]
    lch = target_gamut.to_lch(source.relative_to_white(source.to_lab(values)))
    mapped = in_blocks(algorithm, lch, f"Mapping by {name}", _BLOCK)
    return readapt_lab(target_gamut.to_lab(mapped), D65, D50)


def reference_link(name: str, source: Device, target: Device, points: int) -> IccFile:
    """One of the `REFERENCES` as a link from the source's values to the target's, with `points` per channel."""
    target = target.with_depth(True)

    def convert(values: Floats) -> Floats:
        return target.separate(target.nearest(reference_colours(name, source, target, values)))

    return sampled_link(source, target, convert, points)
