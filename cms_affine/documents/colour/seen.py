"""Colours for another purpose than printing: as a soft mask's opacities, or to be blended and measured."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats
from cms_affine.documents.colour.spaces import Colourants, Process, Space, as_process
from cms_affine.documents.pdf.objects import SPACE_WITH, Node
from cms_affine.documents.work import DEVICE_NAMES, Work
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.mapping.greys import black_ink
from cms_affine.routing.route import Tag, Use
from cms_affine.routing.values import Black, rough_rgb

_LUMINOSITY = np.array([[0.3], [0.59], [0.11]])  # 11.5.3


@dataclass(frozen=True, eq=False)
class Seen(Space):
    """The space `base`, whose colours `show` turns into those of a device space with so many `outputs`."""

    base: Space
    show: Callable[[Floats, Use], Floats]
    outputs: int
    is_same: bool = False

    @property
    def result(self) -> Node:
        return pikepdf.Name(DEVICE_NAMES[SPACE_WITH[self.outputs]])

    @property
    def keeps_values(self) -> bool:
        return self.is_same

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        values = self.clipped(values)
        return values if self.is_same else self.show(values, use).clip(0, 1)


def plain_numbers(space: Space, values: Floats) -> Floats:
    """Grey, RGB or CMYK, whatever their profile."""
    process, values = as_process(space, values)
    if process.channels == 1:
        return values
    numbers = process.tagged(values)
    return engine.transform(numbers, engine.lab(), rgb_space("sRGB")) if process.tag.space == "Lab" else numbers


def luminosity_of(numbers: Floats) -> Floats:
    if numbers.shape[1] == 4:
        numbers = (1 - numbers[:, :3]) * (1 - numbers[:, 3:])
    return numbers if numbers.shape[1] == 1 else numbers @ _LUMINOSITY


def as_mask(work: Work, leaf: Space, in_cmyk: bool) -> Seen:
    """RIPs have their own ways to the luminosity of CMYK, so a mask that is drawn `in_cmyk` keeps those inks."""
    is_plain = isinstance(leaf, Process) and (leaf.channels == 1 or (in_cmyk and leaf.channels == 4))
    outputs = leaf.channels if is_plain else 1
    return Seen(
        work, leaf.ranges, leaf, lambda values, _: luminosity_of(plain_numbers(leaf, values)), outputs, is_plain
    )


def printed(leaf: Space, values: Floats, use: Use, *, spots_apart: bool) -> Floats:
    """The target's values. Spot colours give those of their stand-ins, or with `spots_apart` no ink at all."""
    if isinstance(leaf, Colourants) and leaf.work.target_space == "CMYK" and (spots_apart or not leaf.spots):
        return leaf.process_plates(values, use)
    process, values = as_process(leaf, values)
    return process.printed(values, use)


@lru_cache(maxsize=64)
def _same_colours(first: IccFile, second: IccFile) -> bool:
    return engine.same_colours(first, second)


@dataclass(frozen=True)
class Canvas:
    """The RGB or CMYK in which a document's colours are blended."""

    work: Work
    tag: Tag

    @property
    def is_target(self) -> bool:
        """Whether this is the CMYK of the very press, which is only held to the ink limit."""
        return self.tag.space == "CMYK" and self.work.values.route(self.tag, Use.FLAT).untouched >= 0

    def holds(self, leaf: Space) -> bool:
        """Whether a space's numbers, or those of its greys, are the canvas's own."""
        process = leaf.press if isinstance(leaf, Colourants) and not leaf.spots else leaf
        if not isinstance(process, Process):
            return False
        if process.tag == self.tag:
            return True
        own, wanted = map(self.work.values.profile_of, (process.tag, self.tag))
        return bool(own and wanted and _same_colours(own, wanted))

    def _converted(self, tag: Tag, numbers: Floats) -> Floats:
        own, wanted = map(self.work.values.profile_of, (tag, self.tag))
        assert wanted is not None
        if own is None:
            own, numbers = rgb_space("sRGB"), rough_rgb(numbers)
        if tag.space == "GRAY" and own.space == "RGB":
            numbers = numbers.repeat(3, axis=1)
        return engine.transform(numbers, own, wanted, bpc=True)

    def numbers(self, leaf: Space, values: Floats, use: Use) -> Floats:
        """What goes on black ink alone becomes quite neutral."""
        process, values = as_process(leaf, values)
        numbers, is_on_black = process.tagged(values), process.black is not Black.LINK and process.tag.space != "CMYK"
        if is_on_black and self.tag.space == "CMYK" and not self.is_target:
            return black_ink(self.work.values.levels(process.tag, numbers))
        if not self.holds(process):
            numbers = process.printed(values, use) if self.is_target else self._converted(process.tag, numbers)
        if self.tag.space == "RGB" and (is_on_black or numbers.shape[1] == 1):
            return self.work.values.levels(self.tag, numbers.clip(0, 1)).repeat(3, axis=1)
        return numbers
