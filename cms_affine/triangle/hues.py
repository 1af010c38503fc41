"""Hue circles: CIELAB hue against hexagon position, elementary hue and its text.

Richter, "Colorimetric supplement for DIN 33872-1 to -6" (2008), table 4. Every relation is piecewise linear.
"""

import re

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, join, ratio, split
from cms_affine.base.errors import InputError
from cms_affine.colorimetry import wrap

#: CIELAB hues of elementary red, yellow, green and blue, fitted to the supplement's table 3.
ELEMENTARY = (25.5, 92.3, 162.2, 271.7)
#: The corners of the RGB cube in hue order: O Y L C V M.
CORNERS = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1]], dtype=float)

_LETTERS = "rjgbr"


def _closed(marks: Floats) -> Floats:
    return np.append(marks[0] + wrap(marks - marks[0]), marks[0] + 360)


def place_of(hue: Floats, marks: Floats) -> Floats:
    """Where hues lie among `marks`, hues in circle order: 1.5 is halfway from the second to the third."""
    return np.asarray(np.interp(marks[0] + wrap(hue - marks[0]), _closed(marks), np.arange(len(marks) + 1)))


def hue_of(place: Floats, marks: Floats) -> Floats:
    """The inverse of `place_of`."""
    return wrap(np.interp(place % len(marks), np.arange(len(marks) + 1), _closed(marks)))


def elementary_hexagon(elementary: tuple[float, ...]) -> Floats:
    """The hues of R J G C′ B M′, where C′ and M′ lie halfway between their neighbours."""
    return hue_of(np.array([0, 1, 2, 2.5, 3, 3.5]), np.array(elementary))


def rim_values(position: Floats) -> Floats:
    """The RGB numbers of the most chromatic colour at a hexagon position (0 is red, 1 yellow, up to 6)."""
    return np.asarray(np.clip(np.abs(join(position, position + 4, position + 2) % 6 - 3) - 1, 0, 1))


def cube_to_ncp(values: Floats) -> Floats:
    """Blackness, relative chroma and hexagon position of RGB numbers.

    The position is the exact inverse of the supplement's figure 11; figure 14's arctangent is up to 1.12° off it.
    """
    red, green, blue = split(values)
    top = np.maximum(np.maximum(red, green), blue)
    chroma = top - np.minimum(np.minimum(red, green), blue)
    position = np.where(
        top == red,
        ratio(green - blue, chroma),
        np.where(top == green, 2 + ratio(blue - red, chroma), 4 + ratio(red - green, chroma)),
    )
    return join(1 - top, chroma, position % 6)


def ncp_to_cube(ncp: Floats) -> Floats:
    """The inverse of `cube_to_ncp`."""
    blackness, chroma, position = split(ncp)
    return (1 - blackness - chroma)[..., None] + chroma[..., None] * rim_values(position)


def hue_text(number: Floats, decimals: int = 0) -> NDArray[np.object_]:
    """Elementary hue numbers (e*, 0 to 1) as text.

    >>> hue_text(np.array([0.0625, 0.999])).tolist()
    ['r25j', 'r00j']
    """
    quadrants, percents = np.divmod(np.round(np.ravel(number) * 400, decimals) % 400, 100)
    width = 3 + decimals if decimals else 2
    words = [
        f"{_LETTERS[int(quadrant)]}{percent:0{width}.{decimals}f}{_LETTERS[int(quadrant) + 1]}"
        for quadrant, percent in zip(quadrants, percents, strict=True)
    ]
    return np.array(words, dtype=object).reshape(np.shape(number))


def hue_number(text: str) -> float:
    """The inverse of `hue_text`. A lone letter is the elementary hue itself, and y may stand for j."""
    match = re.fullmatch(r"([rjgb])(?:([0-9]+(?:[.,][0-9]+)?)([rjgb]))?", str(text).strip().lower().replace("y", "j"))
    if match:
        quadrant, percent = _LETTERS.index(match[1]), float((match[2] or "0").replace(",", "."))
        if percent <= 100 and match[3] in (None, _LETTERS[quadrant + 1]):
            return (quadrant + percent / 100) / 4 % 1
    raise InputError(f"{text!r} is not an elementary hue; write it like r25j, j50g, g00b or b75r")
