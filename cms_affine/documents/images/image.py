"""An image of the original: what its samples mean, and whether it has colour."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats, Function
from cms_affine.documents.colour.reading import Spaces
from cms_affine.documents.colour.spaces import Indexed, Patterns, Process, Space, spots_of
from cms_affine.documents.colour.tones import Tones, tones_of
from cms_affine.documents.images.jpx import Jpx
from cms_affine.documents.images.samples import Samples, filter_of, in_bands, stated_bits
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.faults import damaged
from cms_affine.documents.pdf.objects import Node, integer, numbers, pairs, required
from cms_affine.images.picture import Picture, Pixels, stack, to_depth
from cms_affine.images.pixels import fitted
from cms_affine.routing.route import Route, Tag, Use

#: In 8-bit levels: how far apart the channels of a grey picture may be at any pixel, and on average.
_NOISE, _CAST = 24, 1.5
_THUMBNAIL = 64
#: A picture of two tones has this share of its pixels within so much L* of black or white, or of one grey.
_TWO_TONE_SHARE, _TWO_TONE_SPREAD = 0.85, 8


def with_bands(picture: Picture, change: Callable[[Pixels, int], Pixels]) -> Picture:
    """`change` gets each band and the number of its first row."""
    return replace(picture, read=lambda top: change(picture.read(top), top))


def _is_grey(band: Pixels) -> bool:
    if band.shape[-1] == 4:
        return not band[..., :3].any()
    red, green, blue = np.moveaxis(to_depth(band, "8"), -1, 0)
    apart = np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)
    return bool(apart.max() <= _NOISE and apart.mean() <= _CAST)


@dataclass(frozen=True, eq=False)
class Image:
    """With a `step`, only every so many rows and columns of it."""

    node: Node
    space: Space
    step: int = 1

    @classmethod
    def read(cls, node: Node, spaces: Spaces) -> Image:
        if "/ColorSpace" not in node and filter_of(node) == "/JPXDecode":
            own = Jpx(streams.unpacked(node, spaces.work.budget.images)[0]).colours
            return cls(
                node, spaces.device(own) if isinstance(own, str) else spaces.tagged(spaces.profiles.of_data(own))
            )
        space = spaces.read(required(node, "/ColorSpace"))
        if isinstance(space, Patterns):
            raise damaged("its colour space is a pattern")
        return cls(node, space)

    @cached_property
    def size(self) -> tuple[int, int]:
        return integer(self.node, "/Width", least=1), integer(self.node, "/Height", least=1)

    @cached_property
    def filter(self) -> str:
        return filter_of(self.node)

    @property
    def is_jpx(self) -> bool:
        return self.filter == "/JPXDecode"

    @cached_property
    def is_translucent(self) -> bool:
        return isinstance(self.node.get("/SMask"), pikepdf.Stream) or (
            self.is_jpx and bool(self.node.get("/SMaskInData"))
        )

    @property
    def _whole(self) -> Samples:
        return self.space.work.decoded.samples(self.node, self.space.channels, isinstance(self.space, Indexed))

    @cached_property
    def _thinned(self) -> Samples:
        whole = self._whole
        pixels, start = whole.every(self.step), self.step // 2
        opacity = None if whole.opacity is None else whole.opacity[start :: self.step, start :: self.step]
        return replace(in_bands(pixels.shape[1], len(pixels), pixels.shape[2], whole.bits, pixels), opacity=opacity)

    @property
    def samples(self) -> Samples:
        return self._whole if self.step == 1 else self._thinned

    def reduced(self, width: float, height: float) -> Image:
        """With no fewer pixels than these, if it has so many."""
        return replace(self, step=max(int(min(self.size[0] / max(width, 1), self.size[1] / max(height, 1))), 1))

    @cached_property
    def bits(self) -> int:
        return self._whole.bits if self.is_jpx else stated_bits(self.node)

    @cached_property
    def _decode(self) -> Floats:
        usual = np.array([[0.0, 2**self.bits - 1]]) if isinstance(self.space, Indexed) else self.space.ranges
        is_own_space = self.is_jpx and "/ColorSpace" not in self.node
        return usual if is_own_space else pairs(self.node, "/Decode", self.space.channels, usual)

    def values(self, samples: Pixels) -> Floats:
        start, end = self._decode.T
        return np.asarray(start + samples / (2**self.bits - 1) * (end - start))

    @cached_property
    def matte(self) -> Floats | None:
        """The colour that the samples were blended with beforehand, if they were (11.6.5.3). It is the leaf's."""
        mask, space = self.node.get("/SMask"), self.space
        if isinstance(mask, pikepdf.Stream) and "/Matte" in mask:
            if len(numbers(mask, "/Matte")) == space.channels:
                return space.leaf_values(numbers(mask, "/Matte")[None])
            return numbers(mask, "/Matte", space.leaf.channels)[None]
        return np.zeros((1, space.leaf.channels)) if self.node.get("/SMaskInData") == 2 and self.is_jpx else None

    def opacity(self) -> Pixels:
        """From 0 to 1, for a soft mask that has the image's size."""
        whole, mask, start = self._whole, self.node.get("/SMask"), self.step // 2
        if mask is None and whole.opacity is not None:
            return whole.opacity[start :: self.step, start :: self.step, None] / np.float32(whole.highest)
        levels = self.space.work.decoded.samples(required(self.node, "/SMask"), 1)
        if (levels.picture.width, levels.picture.height) != (whole.picture.width, whole.picture.height):
            raise damaged("its soft mask has a matte, but another size")
        least, most = pairs(mask, "/Decode", 1, [0, 1])[0].astype(np.float32)
        return np.asarray(least + levels.every(self.step) * ((most - least) / levels.highest))

    @property
    def has_levels(self) -> bool:
        """Whether a palette can give its colours."""
        return self.space.channels == 1 and not self.is_jpx and self.bits <= 8 and self.matte is None

    def levels(self) -> Floats:
        """The values for which such a palette stands."""
        return self.values(np.arange(2**self.bits)[:, None])

    def used_levels(self) -> Floats:
        levels = self.levels()
        if self.bits == 1:  # such data may be in a fax's code, which is never read
            return levels
        counts = self.samples.picture.bands(lambda band: np.bincount(band.ravel(), minlength=len(levels)))
        return np.asarray(levels[np.sum(list(counts), axis=0) > 0])

    def plain_pixels(self) -> Picture | None:
        """The samples as a picture file would hold them, if they are plain RGB or CMYK."""
        space = self.space
        is_plain = isinstance(space, Process) and space.tag.space in ("RGB", "CMYK") and not space.to_tagged
        if not is_plain or self.bits not in (8, 16) or self.matte is not None:
            return None
        if (self._decode == [1, 0]).all():
            return with_bands(self.samples.picture, lambda band, _: ~band)
        return self.samples.picture if (self._decode == [0, 1]).all() else None

    @cached_property
    def route(self) -> Route:
        """That of its plain pixels, fitted to them if it is to be."""
        picture, space = self.plain_pixels(), self.space
        assert picture and isinstance(space, Process)
        route = space.work.values.route(space.tag, Use.PICTURE, may_fit=True)
        return fitted(route, picture)

    def by_values(self, convert: Function) -> Picture:
        """Any samples, each converted as a flat colour would be. `convert` takes rows of the leaf's values."""
        picture, matte, space = self.samples.picture, self.matte, self.space
        opacity = None if matte is None else self.opacity()
        convert(space.leaf_values(self.values(picture.read(0)[0, :1])))  # links are built unthreaded

        def change(band: Pixels, top: int) -> Pixels:
            values = space.leaf_values(self.values(band).reshape(-1, space.channels))
            if matte is not None and opacity is not None:
                values = matte + (values - matte) / np.maximum(opacity[top : top + len(band)].reshape(-1, 1), 1e-6)
            return to_depth(convert(values), picture.depth).reshape(*band.shape[:2], -1)

        return with_bands(picture, change)

    def recoloured(self, convert: Function) -> Pixels:
        """The same, as one array of 8 bits."""
        if self.has_levels:
            table = to_depth(convert(self.space.leaf_values(self.levels())), "8")
            return table.take(self.samples.all_rows()[..., 0], axis=0)
        picture = self.by_values(convert)
        return to_depth(stack(picture.bands(np.asarray), picture.height), "8")

    @cached_property
    def soft_mask(self) -> Image:
        return Image(self.node.SMask, Process.of(self.space.work, Tag("GRAY")))

    def _tones(self, side: int) -> tuple[Tones, tuple[int, ...]]:
        pixels = self.reduced(side, side).samples.every(1)
        return tones_of(self.space, self.values(pixels).reshape(-1, self.space.channels)), pixels.shape[:2]

    @cached_property
    def lightness(self) -> Pixels:
        """A thumbnail of its L*."""
        if self.filter in ("/CCITTFaxDecode", "/JBIG2Decode"):
            return np.full((1, 1), 100.0)
        tones, shape = self._tones(min(_THUMBNAIL, *self.size))
        return tones.lightness.reshape(shape).astype(np.float16)

    @cached_property
    def is_grey(self) -> bool:
        if self.space.is_grey or spots_of(self.space):
            return self.space.is_grey
        if self.has_levels:
            return tones_of(self.space, self.used_levels()).are_grey
        if not (picture := self.plain_pixels()):
            return self._tones(8 * _THUMBNAIL)[0].are_grey
        middle = picture.height // 2 // picture.rows * picture.rows
        return _is_grey(picture.read(middle)[::4, ::4]) and all(picture.bands(_is_grey))

    @cached_property
    def has_two_tones(self) -> bool:
        """Whether it is black and white, as a code or a logo is, or of one grey, as a shadow is."""
        if not self.is_grey:
            return False
        lightness = self.lightness
        extreme = np.minimum(lightness, 100 - lightness) < _TWO_TONE_SPREAD
        return bool(np.ptp(lightness) < 1 or extreme.mean() >= _TWO_TONE_SHARE)
