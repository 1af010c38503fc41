"""Content once it has been read: a drawing is a list of marks, each with the state in which it is painted."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any

from cms_affine.documents.colour.spaces import Process
from cms_affine.documents.content.state import FILL, NORMAL, PLAIN, STROKE, Effects, Paint, State
from cms_affine.documents.geometry.boxes import EVERYWHERE, IDENTITY, Box, Matrix, stated_numbers
from cms_affine.documents.geometry.paths import Outline
from cms_affine.documents.geometry.text import Metrics, Run
from cms_affine.documents.gradients.shadings import Gradient
from cms_affine.documents.images.image import Image
from cms_affine.documents.pdf.objects import Node

#: A stroke may be an area, and not line work, from this width on.
_WIDE = 8.0


class Kind(Enum):
    PATH = auto()
    TEXT = auto()
    IMAGE = auto()
    STENCIL = auto()
    GRADIENT = auto()
    FORM = auto()
    #: It paints nothing, but chooses a Type 3 font, whose glyphs may have to be converted.
    FONT = auto()


@dataclass(eq=False, slots=True)
class Mark:
    """One thing that is painted. With its colours set after `lead`, its bytes paint it as the original did."""

    kind: Kind
    #: The paints that it takes from the `state`.
    sides: tuple[int, ...]
    state: State
    #: It changes wherever a colour that was set for an earlier mark may have been forgotten.
    epoch: int
    lead: bytes
    #: A path's outline, or a run of text.
    body: bytes
    operator: bytes
    #: By its kind: an `Image`, a `Gradient`, a `Drawing`, a stencil's object, or a `Font` with glyphs to convert.
    subject: Any = None
    name: bytes = b""
    shape: Outline | Run | None = None
    #: The rest of a text object, after its last run.
    tail: bytes = b""

    @property
    def drawings(self) -> list[Drawing | Font]:
        """The content that it runs."""
        tiles = [self.state.paints[side].pattern for side in self.sides]
        return [each for each in (self.subject, *tiles) if isinstance(each, Drawing | Font)]

    @property
    def is_translucent(self) -> bool:
        """Whether it lets what lies beneath show through. A form does only if it is itself painted so."""
        effects, subject = self.state.effects, self.subject
        if self.kind is Kind.FONT or (self.kind in (Kind.PATH, Kind.TEXT) and not self.sides):
            return False
        if self.state.mask or effects.blend_mode != NORMAL:
            return True
        if self.kind is Kind.FORM:
            return (
                effects.opacity[FILL] < 1 if subject.group is not None else min(effects.opacity) < 1 and subject.blends
            )
        if any(effects.opacity[side] < 1 for side in self.sides or (FILL,)):
            return True
        return subject.is_translucent if self.kind is Kind.IMAGE else any(each.blends for each in self.drawings)

    @property
    def overprints(self) -> bool:
        sides = (FILL,) if self.kind in (Kind.IMAGE, Kind.GRADIENT) else () if self.kind is Kind.FORM else self.sides
        return any(self.state.effects.overprint[side] for side in sides)


@dataclass(eq=False)
class Facts:
    """What some content paints, with all that it draws in turn. Two with the same `key` are alike."""

    key: Hashable = None
    paints: dict[Paint, None] = field(default_factory=dict)
    #: Those of them that may cover an area.
    fills: dict[Paint, None] = field(default_factory=dict)
    pictures: dict[Image | Gradient, None] = field(default_factory=dict)
    fonts: dict[Font, None] = field(default_factory=dict)
    #: The sides on which it paints with its caller's colour.
    inherits: set[int] = field(default_factory=set)
    has_text: bool = False
    blends: bool = False
    overprints: bool = False
    #: Whether it was read for the very colours that its caller had set.
    depends: bool = False

    def take_in(self, inner: Facts) -> None:
        self.paints |= inner.paints
        self.fills |= inner.fills
        self.pictures |= inner.pictures
        self.fonts |= inner.fonts
        self.has_text |= inner.has_text
        self.blends |= inner.blends
        self.overprints |= inner.overprints


@dataclass(eq=False)
class Font(Facts):
    """A Type 3 font has `glyphs` if they hold more than outlines."""

    node: Node = None
    metrics: Metrics | None = None
    is_type_3: bool = False
    glyphs: dict[str, Drawing] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class SoftMask:
    node: Node
    drawing: Drawing


@dataclass(eq=False)
class Drawing(Facts):
    """A page, a form, a pattern's cell or a glyph."""

    node: Node = None
    resources: Node = None
    #: Its transparency group, if it is one, and the space that this names for blending.
    group: Node = None
    blending: Process | None = None
    inherited_effects: Effects = PLAIN
    marks: list[Mark] = field(default_factory=list)
    rest: bytes = b""
    #: How many marks it makes, with those of a form counted each time that it is drawn.
    size: int = 0
    #: Whether it sets any colour or names any resource.
    is_rewritten: bool = False
    #: The dictionaries of parameters that it sets, by their names, each with its soft mask.
    parameters: dict[bytes, tuple[Node, SoftMask | None]] = field(default_factory=dict)

    @cached_property
    def matrix(self) -> Matrix:
        return stated_numbers(self.node.get("/Matrix"), 6) or IDENTITY

    @cached_property
    def box(self) -> Box:
        """A form is clipped to it."""
        return Box.stated(self.node.get("/BBox"), EVERYWHERE)

    @property
    def is_tagged(self) -> bool:
        return "/StructParent" in self.node or "/StructParents" in self.node

    def _note_paint(self, mark: Mark, side: int) -> None:
        state = mark.state
        if state.inherited[side]:
            self.inherits.add(side)
            self.depends |= state.effects.overprint[side]
            return
        paint = state.paints[side]
        self.depends |= state.given[side]
        self.paints[paint] = None
        is_line = side == STROKE and (state.line_width or 0) < _WIDE
        if mark.kind is not Kind.TEXT and not is_line:
            self.fills[paint] = None

    def gather(self) -> None:
        """Work out its facts from its marks. Neighbours that are painted alike add nothing."""
        inner: dict[Facts, None] = {}
        last: Hashable = None
        self.size = len(self.marks)
        for mark in self.marks:
            state, subject = mark.state, mark.subject
            manner = (mark.kind, mark.sides, state.paints, state.given, state.effects, state.mask, state.line_width)
            if subject is None and manner == last:
                continue
            last = manner if subject is None else None
            for side in mark.sides:
                self._note_paint(mark, side)
            if isinstance(subject, Image | Gradient):
                self.pictures[subject] = None
            elif isinstance(subject, Facts):
                inner[subject] = None
                self.size += subject.size if isinstance(subject, Drawing) else 0
            if state.mask or state.effects != PLAIN or mark.kind is Kind.IMAGE:
                self.blends |= mark.is_translucent
                self.overprints |= mark.overprints
        for pattern in [paint.pattern for paint in self.paints if paint.pattern]:
            if isinstance(pattern, Gradient):
                self.pictures[pattern] = None
            else:
                inner[pattern] = None
        for facts in inner:
            self.take_in(facts)
