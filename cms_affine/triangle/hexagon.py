"""The solid of eight colours, with the papers' three rules for its rim."""

import numpy as np

from cms_affine.base.arrays import Floats, join
from cms_affine.base.errors import InputError
from cms_affine.colorimetry import turn, wrap
from cms_affine.triangle.solid import Solid

LETTERS = "OYLCVMNW"
NAMES = ("orange-red", "yellow", "leaf green", "cyan", "violet-blue", "magenta", "black", "white")


def label(index: int) -> str:
    """A colour's letter and name, for messages."""
    return f"{LETTERS[index]} ({NAMES[index]})"


def _check_order(hues: Floats) -> None:
    """The corners must go round the axis once, in order, leaving it inside the hexagon."""

    def in_order(circle: Floats) -> bool:
        gaps = wrap(np.roll(circle, -1) - circle)
        return bool(gaps.min() > 0.01 and gaps.sum() < 361)

    if not in_order(hues):
        # A corner is to blame if the others are in order without it. Two swapped neighbours both are.
        blamed = [index for index in range(6) if in_order(np.delete(hues, index))]
        blamed = blamed or [index for index in range(6) if turn(hues[index - 1], hues[index]) <= 0.01]
        named = " and ".join(f"{label(index)} at {hues[index]:.0f}°" for index in blamed)
        raise InputError(f"{named}: out of hue order; hues must rise through O Y L C V M")
    for index in range(6):
        if wrap(hues[index] - hues[index - 1]) > 179:
            raise InputError(
                f"{label((index - 1) % 6)} and {label(index)} are 180° or more apart; the corners must surround grey"
            )


class Hexagon(Solid):
    """True triangles over the CIELAB colours O Y L C V M N W. `rule` is ``angle``, ``table`` or ``linear``."""

    def __init__(self, colours: Floats, rule: str) -> None:
        self._rule = rule
        self._ends = colours[6:]
        self.black, self.white = float(colours[6, 0]), float(colours[7, 0])
        if self.white - self.black < 1:
            raise InputError(f"{label(6)} at L* {self.black:g} must be darker than {label(7)} at L* {self.white:g}")
        lightness, chroma, self.corner_hues = self.to_lch(colours[:6]).T
        if chroma.min() < 1:
            raise InputError(f"{label(int(chroma.argmin()))} is grey; a corner needs chroma")
        _check_order(self.corner_hues)
        self._lightness = np.resize(lightness, 7)
        self._corners = np.resize(chroma * np.exp(1j * np.radians(self.corner_hues)), 7)

    def tint(self, lightness: Floats) -> Floats:
        whiteness = (lightness - self.black) / (self.white - self.black)
        (_, a, b), (_, white_a, white_b) = self._ends
        return join(0.0, a + whiteness * (white_a - a), b + whiteness * (white_b - b))

    def _cut(self, hue: Floats) -> Floats:
        """The hexagon position at which a hue's ray cuts the edge."""
        sector = np.minimum(super().position(hue).astype(int), 5)
        back = np.exp(-1j * np.radians(hue))
        start, end = (self._corners[sector] * back).imag, (self._corners[sector + 1] * back).imag
        return np.asarray(sector + start / (start - end))

    def position(self, hue: Floats) -> Floats:
        return self._cut(hue) if self._rule == "linear" else super().position(hue)

    def hue_at(self, position: Floats) -> Floats:
        if self._rule != "linear":
            return super().hue_at(position)
        return wrap(np.degrees(np.angle(np.interp(position % 6, np.arange(7), self._corners))))

    def rim(self, hue: Floats) -> tuple[Floats, Floats]:
        position = self.position(hue)
        edge = self._cut(hue) if self._rule == "table" else position
        return np.interp(position, np.arange(7), self._lightness), np.abs(np.interp(edge, np.arange(7), self._corners))
