"""Flat colours: each converted once, and the operators that set them."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pikepdf

from cms_affine.documents.colour.spaces import Patterns, Process, Space, four_plates
from cms_affine.documents.content.state import FILL
from cms_affine.documents.pdf.objects import Node, written
from cms_affine.documents.work import Work
from cms_affine.documents.writing.resources import Resources
from cms_affine.routing.route import Use

#: The device colours' operators, by the number of components.
_BY_COMPONENTS = {1: b"g", 3: b"rg", 4: b"k"}


def device_colour(operands: bytes, side: int) -> bytes:
    operator = _BY_COMPONENTS[len(operands.split())]
    return b"%s %s" % (operands, operator if side == FILL else operator.upper())


class Setting(NamedTuple):
    """A place in new content where a colour is set. It is spelt out when all colours have been converted."""

    side: int
    #: As it converts.
    space: Space
    values: tuple[float, ...]
    #: The new name of the pattern that it paints with, if any.
    pattern: bytes = b""
    #: Whether a zero in DeviceCMYK would leave its plate as it is (8.6.7).
    spares_zeros: bool = False


class Palette:
    def __init__(self, work: Work) -> None:
        self._work = work
        #: Each colour's operands, and its total ink in percent.
        self._known: dict[tuple[Space, tuple[float, ...]], tuple[bytes, float]] = {}

    @cached_property
    def _four_plates(self) -> Node:
        return four_plates(self._work)

    def learn(self, settings: Iterable[Setting]) -> None:
        """Convert those that are new, all of one space at a time."""
        new: dict[Space, dict[tuple[float, ...], None]] = {}
        for _, space, values, *_ in settings:
            if values and (space, values) not in self._known:
                new.setdefault(space, {})[values] = None
        for space, colours in new.items():
            results = space.convert(np.array(list(colours)), Use.FLAT)
            totals = space.leaf.total_ink(results).tolist()
            for values, result, total in zip(colours, results.tolist(), totals, strict=True):
                self._known[space, values] = " ".join(map(written, result)).encode(), total
            self._work.summary.counts["flat colour"] += len(colours)

    def operands(self, setting: Setting) -> bytes:
        return self._known[setting.space, setting.values][0] if setting.values else b""

    def ink(self, setting: Setting) -> float:
        return self._known[setting.space, setting.values][1] if setting.values else 0.0

    def _space_for(self, setting: Setting) -> Node:
        """A colour that covered all plates must not start to let them show through, as white would vanish."""
        space = setting.space
        was_cmyk = isinstance(space, Process) and space.is_device_cmyk
        if setting.spares_zeros and not was_cmyk and space.result == pikepdf.Name.DeviceCMYK:
            return self._four_plates
        return space.result

    def spell(self, setting: Setting, resources: Resources) -> bytes:
        """The operators, which do not depend on what was set before."""
        space, operands = self._space_for(setting), self.operands(setting)
        choose, set_colour = (b"cs", b"scn") if setting.side == FILL else (b"CS", b"SCN")
        if isinstance(space, pikepdf.Name) and not isinstance(setting.space, Patterns):
            return b" %s " % device_colour(operands, setting.side)
        name = space.unparse() if isinstance(space, pikepdf.Name) else resources.add("/ColorSpace", space, b"/CS")
        if isinstance(setting.space, Patterns) and not setting.pattern:
            return b" %s %s " % (name, choose)
        return b" %s %s %s %s %s " % (name, choose, operands, setting.pattern, set_colour)
