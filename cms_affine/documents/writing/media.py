"""What content is written for. The same marks can be written for the press, as a soft mask, or to be drawn."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

import pikepdf

from cms_affine.documents.colour.seen import as_mask
from cms_affine.documents.colour.spaces import Space
from cms_affine.documents.content.marks import Mark
from cms_affine.documents.content.state import Effects, Paint
from cms_affine.documents.images.conversion import convert_image, store
from cms_affine.documents.images.image import Image
from cms_affine.documents.images.samples import in_bands
from cms_affine.documents.pdf.objects import Node
from cms_affine.documents.work import Work
from cms_affine.documents.writing.choices import Choice, Patch
from cms_affine.routing.values import Black


class Medium:
    """The result itself. Other media are made by overriding."""

    #: Whether it is drawn at once and then dropped.
    is_proxy = False
    #: Whether it matters which greys go on black ink alone.
    minds_black = True

    def __init__(self, work: Work) -> None:
        self.work = work
        self._spaces: dict[Hashable, Space] = {}

    def _inked(self, leaf: Space, black: Black, overprints: bool, spares_zeros: bool) -> Space:
        return leaf.inked(black, overprints, spares_zeros) if self.minds_black else leaf

    def _leaf(self, leaf: Space) -> Space:
        return leaf

    def space(self, space: Space, black: Black, overprints: bool = False, spares_zeros: bool = False) -> Space:
        """The original's `space`, as it converts for this medium."""
        key = (space, black, overprints, spares_zeros)
        if key not in self._spaces:
            self._spaces[key] = space.with_leaf(
                lambda leaf: self._leaf(self._inked(leaf, black, overprints, spares_zeros))
            )
        return self._spaces[key]

    @property
    def group_space(self) -> Node:
        return self.work.space

    def image(self, image: Image, space: Space) -> Node:
        return convert_image(image, space)

    def patch(self, patch: Patch) -> Node:
        end, pixels = self.work.destination, patch.pixels
        if end.proof:
            pixels = end.proof.pixels(pixels, end.printer)
        height, width, channels = pixels.shape
        picture = in_bands(width, height, channels, 8, pixels).picture
        return store(self.work, picture, channels, pikepdf.Dictionary(ColorSpace=self.work.space))

    def effects(self, mark: Mark, paints: tuple[Paint, Paint], choice: Choice) -> Effects | None:
        """Those to paint a mark with, if not its own."""
        return mark.state.effects._replace(overprint=(True, True), nonzero_mode=True) if choice.overprints else None

    @cached_property
    def _mask_work(self) -> Work:
        return self.work.aside(self.work.output)

    def for_mask(self, in_cmyk: bool) -> Medium:
        return Mask(self._mask_work, in_cmyk)


class Mask(Medium):
    """A soft mask's colours are opacities. They are written as greys, or a preflight would find RGB."""

    minds_black = False

    def __init__(self, work: Work, in_cmyk: bool) -> None:
        super().__init__(work)
        self._in_cmyk = in_cmyk

    def _leaf(self, leaf: Space) -> Space:
        return as_mask(self.work, leaf, self._in_cmyk)

    @property
    def group_space(self) -> Node:
        return pikepdf.Name.DeviceCMYK if self._in_cmyk else pikepdf.Name.DeviceGray
