"""Telling black and grey from colour."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats
from cms_affine.documents.colour.spaces import Space, as_process, spots_of
from cms_affine.routing.route import Tag

#: By L*, the chroma up to which a colour is a grey, and up to which type in it is meant as black or grey.
#: Web pages set their text in such colours as #212529, #111827 and #6c757d.
_GREY = ((30, 45), (4, 1.5))
_NEARLY_GREY = ((30, 50, 75), (12.5, 7, 0))
_PAPER = 99.9  # L*
_SPOT = Tag("spot")


class Shade(IntEnum):
    GREY = 0
    NEAR_BLACK = 1
    COLOUR = 2


class Tone(NamedTuple):
    shade: Shade
    lightness: float
    tag: Tag

    @property
    def is_paper(self) -> bool:
        return self.shade is Shade.GREY and self.lightness > _PAPER

    @property
    def is_inks(self) -> bool:
        """Whether the document itself says which plates it is on."""
        return self.tag.space in ("CMYK", _SPOT.space)


class Tones(NamedTuple):
    """The same for many colours of one space."""

    shades: NDArray[np.intp]
    lightness: Floats
    tag: Tag

    def each(self) -> list[Tone]:
        shades = list(Shade)
        pairs = zip(self.shades.tolist(), self.lightness.tolist(), strict=True)
        return [Tone(shades[shade], lightness, self.tag) for shade, lightness in pairs]

    @property
    def are_grey(self) -> bool:
        return not self.shades.any()


def tones_of(space: Space, values: Floats) -> Tones:
    """A pinned colour counts as colour, so that it prints as its pin says."""
    if spots_of(space):
        return Tones(np.full(len(values), Shade.COLOUR), np.full(len(values), 50.0), _SPOT)
    process, values = as_process(space, values)
    tag, numbers = process.tag, process.tagged(values)
    lightness, a, b = space.work.values.colours(tag, numbers).T
    chroma = np.hypot(a, b)
    is_grey = numbers[:, :3].max(axis=1) == 0 if tag.space == "CMYK" else chroma < np.interp(lightness, *_GREY)
    shades = np.where(chroma < np.interp(lightness, *_NEARLY_GREY), Shade.NEAR_BLACK, Shade.COLOUR)
    shades[is_grey] = Shade.GREY
    shades[space.work.values.is_pinned(tag, numbers)] = Shade.COLOUR
    return Tones(shades, lightness, tag)
