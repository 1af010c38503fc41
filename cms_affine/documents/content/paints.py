"""Flat colours: which are in force as content runs, and the operators that set them in the result."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pikepdf

from cms_affine.documents.colour.spaces import Patterns, Process, Space, four_plates
from cms_affine.documents.content.resources import Resources
from cms_affine.documents.pdf.faults import damaged
from cms_affine.documents.pdf.objects import Node, written
from cms_affine.documents.work import Work
from cms_affine.routing.route import Use

FILL, STROKE = 0, 1
DEVICE_OPERATORS = {b"g": "GRAY", b"rg": "RGB", b"k": "CMYK"}
#: The same, by the number of components.
_BY_COMPONENTS = {1: b"g", 3: b"rg", 4: b"k"}


def device_colour(operands: bytes, side: int) -> bytes:
    operator = _BY_COMPONENTS[len(operands.split())]
    return b"%s %s" % (operands, operator if side == FILL else operator.upper())


class Paint(NamedTuple):
    """A colour of the original. `pattern` is the new name of the pattern that it paints with, if any."""

    space: Space
    values: tuple[float, ...]
    pattern: bytes = b""

    @classmethod
    def of(cls, space: Space, operands: bytes, pattern: bytes = b"") -> "Paint":
        try:
            values = tuple(map(float, operands.replace(b"\0", b" ").split()))
        except ValueError:
            raise damaged("a colour has a component that is no number") from None
        if len(values) < space.channels and not (pattern and not values):
            raise damaged("a colour has too few components")
        return cls(space, values[len(values) - space.channels :], pattern)


class State(NamedTuple):
    """The part of the graphics state that matters here. Each pair is for filling and for stroking."""

    paints: tuple[Paint, Paint]
    #: Whether each paint is still the one that a form's caller set.
    inherited: tuple[bool, bool] = (False, False)
    overprint: tuple[bool, bool] = (False, False)
    nonzero_mode: bool = False

    def painting(self, side: int, paint: Paint) -> "State":
        if side == FILL:
            return State((paint, self.paints[STROKE]), (False, self.inherited[STROKE]), *self[2:])
        return State((self.paints[FILL], paint), (self.inherited[FILL], False), *self[2:])

    def under(self, parameters: Node) -> "State":
        """After a dictionary of graphics state parameters is set."""
        stroke = parameters.get("/OP")
        fill = parameters.get("/op", stroke)
        overprint = (
            self.overprint[FILL] if fill is None else bool(fill),
            self.overprint[STROKE] if stroke is None else bool(stroke),
        )
        return self._replace(overprint=overprint, nonzero_mode=bool(parameters.get("/OPM", self.nonzero_mode)))

    def spares_zeros(self, side: int) -> bool:
        """Whether a zero in DeviceCMYK would leave its plate as it is (8.6.7)."""
        return self.nonzero_mode and self.overprint[side]


class Setting(NamedTuple):
    """A place in new content where a paint is set. It is spelt out when all colours have been converted."""

    side: int
    paint: Paint
    spares_zeros: bool


class Palette:
    """A document's flat colours, each converted once."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._operands: dict[tuple[Space, tuple[float, ...]], bytes] = {}

    @cached_property
    def _four_plates(self) -> Node:
        return four_plates(self._work)

    def learn(self, paints: Iterable[Paint]) -> None:
        """Convert those that are new, all of one space at a time."""
        new: dict[Space, set[tuple[float, ...]]] = {}
        for space, values, _ in paints:
            if values and (space, values) not in self._operands:
                new.setdefault(space, set()).add(values)
        for space, distinct in new.items():
            colours = list(distinct)
            for values, result in zip(colours, space.convert(np.array(colours), Use.FLAT).tolist(), strict=True):
                self._operands[space, values] = " ".join(map(written, result)).encode()
            self._work.summary.counts["flat colour"] += len(colours)

    def operands(self, paint: Paint) -> bytes:
        return self._operands[paint.space, paint.values] if paint.values else b""

    def _space_for(self, setting: Setting) -> Node:
        """A colour that covered all plates must not start to let them show through, as white would vanish."""
        space = setting.paint.space
        was_cmyk = isinstance(space, Process) and space.is_device_cmyk
        if setting.spares_zeros and not was_cmyk and space.result == pikepdf.Name.DeviceCMYK:
            return self._four_plates
        return space.result

    def spell(self, setting: Setting, resources: Resources) -> bytes:
        """The operators, which do not depend on what was set before."""
        paint, space = setting.paint, self._space_for(setting)
        operands = self.operands(paint)
        choose, set_colour = (b"cs", b"scn") if setting.side == FILL else (b"CS", b"SCN")
        if isinstance(space, pikepdf.Name) and not isinstance(paint.space, Patterns):
            return b" %s " % device_colour(operands, setting.side)
        name = space.unparse() if isinstance(space, pikepdf.Name) else resources.add("/ColorSpace", space, b"/CS")
        if isinstance(paint.space, Patterns) and not paint.pattern:
            return b" %s %s " % (name, choose)
        return b" %s %s %s %s %s " % (name, choose, operands, paint.pattern, set_colour)
