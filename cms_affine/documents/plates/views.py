"""The ways to look at a page. Each gives every colour some numbers, which PDFium then blends as it would light."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.documents.colour.seen import Canvas, printed
from cms_affine.documents.colour.spaces import PLATES, Colourants, Process, Space
from cms_affine.documents.colour.tones import tones_of
from cms_affine.documents.images.image import Image
from cms_affine.documents.work import Work
from cms_affine.icc import engine
from cms_affine.images import lookup
from cms_affine.images.picture import Pixels, stack, to_depth
from cms_affine.routing.route import Route, Use
from cms_affine.routing.values import Black

CHANNEL_NAMES = {"GRAY": ("Grey",), "RGB": ("Red", "Green", "Blue"), "CMYK": PLATES}


def through(route: Route, pixels: Pixels) -> Pixels:
    """8-bit pixels along a route."""
    if route.to_source.through:
        pixels = engine.convert_pixels(pixels, *route.to_source.through)
    if not route.link:
        return pixels
    result = lookup.eight_bit(route.link, pixels[..., 0].size)(pixels)
    if route.untouched < 0:
        return result
    return np.where(pixels.sum(axis=-1, keepdims=True) <= 2.55 * route.untouched, pixels, result)


class View(ABC):
    #: Whether blend modes count.
    blends = True
    #: Whether spot colours are seen by their stand-ins.
    shows_spots = True
    #: Whether it depends on how colours are to be converted.
    is_converted = True

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """Of its channels."""

    @property
    def is_ink(self) -> bool:
        return self.names[:4] == PLATES

    @abstractmethod
    def colours(self, leaf: Space, values: Floats, use: Use) -> Floats:
        """A row for each of the leaf's."""

    def _plain(self, image: Image, pixels: Pixels, leaf: Process) -> Pixels | None:
        """A quick way for plain 8-bit pixels, where there is one."""
        return None

    def pixels(self, image: Image, reduced: Image, leaf: Space) -> Pixels:
        """Those of the `reduced` image, in 8 bits."""
        convert = partial(self.colours, leaf, use=Use.PICTURE)
        if isinstance(leaf, Process) and (plain := reduced.plain_pixels()):
            pixels = to_depth(stack(plain.bands(np.asarray), plain.height), "8")
            if leaf.black is not Black.LINK and leaf.tag.space == "RGB":
                return to_depth(convert(np.linspace(0, 1, 256)[:, None].repeat(3, axis=1)), "8")[pixels[..., 1]]
            if (quick := self._plain(image, pixels, leaf)) is not None:
                return quick
        return reduced.recoloured(convert)


@dataclass(frozen=True)
class Printed(View):
    """The target's values, as a RIP blends and overprints them. `spots` get channels of their own."""

    work: Work
    shows_spots: bool = True
    spots: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return CHANNEL_NAMES[self.work.target_space] + self.spots

    def colours(self, leaf: Space, values: Floats, use: Use) -> Floats:
        words = leaf.words if isinstance(leaf, Colourants) else []
        tints = [values[:, words.index(spot)] if spot in words else np.zeros(len(values)) for spot in self.spots]
        return np.column_stack([printed(leaf, values, use, spots_apart=not self.shows_spots), *tints])

    def _plain(self, image: Image, pixels: Pixels, leaf: Process) -> Pixels:
        return np.pad(through(image.route, pixels), ((0, 0), (0, 0), (0, len(self.spots))))


@dataclass(frozen=True)
class Blended(View):
    """The numbers of the space in which the document means its colours to be blended."""

    canvas: Canvas

    @property
    def names(self) -> tuple[str, ...]:
        return CHANNEL_NAMES[self.canvas.tag.space]

    def colours(self, leaf: Space, values: Floats, use: Use) -> Floats:
        return self.canvas.numbers(leaf, values, use)

    def _plain(self, image: Image, pixels: Pixels, leaf: Process) -> Pixels | None:
        canvas = self.canvas
        if canvas.holds(leaf):
            return pixels
        if canvas.is_target:
            return through(image.route, pixels)
        own, wanted = map(canvas.work.values.profile_of, (leaf.tag, canvas.tag))
        return engine.convert_pixels(pixels, own, wanted) if own and wanted else None


class Shares(View):
    """How much of a place is painted in each way of printing black. A channel is dark where its way is taken."""

    WAYS = (Black.SOLID, Black.TONE, Black.LINK)
    blends = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(way.name for way in self.WAYS)

    def _row(self, leaf: Space) -> list[bool]:
        black = leaf.black if isinstance(leaf, Process) else Black.LINK
        return [way is not black for way in self.WAYS]

    def colours(self, leaf: Space, values: Floats, use: Use) -> Floats:
        rows = np.tile(np.array(self._row(leaf), float), (len(values), 1))
        if use is Use.FLAT:
            rows[[tone.is_paper for tone in tones_of(leaf, values).each()]] = 1
        return rows

    def pixels(self, image: Image, reduced: Image, leaf: Space) -> Pixels:
        return np.array([[self._row(leaf)]], np.uint8) * np.uint8(255)


class Coverage(View):
    """Dark wherever anything is painted."""

    blends = is_converted = False

    @property
    def names(self) -> tuple[str, ...]:
        return ("Uncovered",)

    def colours(self, leaf: Space, values: Floats, use: Use) -> Floats:
        return np.zeros((len(values), 1))

    def pixels(self, image: Image, reduced: Image, leaf: Space) -> Pixels:
        return np.zeros((1, 1, 1), np.uint8)
