"""A page's marks where they lie on it, with each form opened up as often as it is drawn."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

import pikepdf

from cms_affine.base.job import checkpoint
from cms_affine.documents.colour.spaces import Process, Space
from cms_affine.documents.content.marks import Drawing, Kind, Mark, SoftMask
from cms_affine.documents.content.state import FILL, NORMAL, STROKE, Paint
from cms_affine.documents.geometry.boxes import (
    EVERYWHERE,
    IDENTITY,
    UNIT,
    Box,
    Matrix,
    product,
    scales,
)
from cms_affine.documents.geometry.paths import Outline
from cms_affine.documents.geometry.text import Run
from cms_affine.documents.gradients.shadings import Gradient
from cms_affine.documents.images.image import Image
from cms_affine.documents.pdf import limits
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.objects import Node, is_number, listed
from cms_affine.documents.writing.choices import USUAL, Choice, Plan
from cms_affine.routing.values import Black

_LETTER = Box(0, 0, 612, 792)
_LARGEST_PAGE = Box(-1e6, -1e6, 1e6, 1e6)
#: How far a stroke may reach beyond its path, in widths: with blunt corners, and with mitres at their usual limit.
_BLUNT, _MITRED = 0.75, 5.0
_COVERING = 0.9  # of its box; a card with rounded corners counts
#: In points: shapes that are thinner are line work, and type that is smaller is body text.
LINE_WORK, DISPLAY_TYPE = 2.5, 24.0


def page_box(page: Node) -> Box:
    box = Box.stated(page.get("/MediaBox"), _LETTER) & _LARGEST_PAGE
    return box if box.area else _LETTER


def points_per_unit(page: Node) -> float:
    return float(page.UserUnit) if is_number(page.get("/UserUnit")) and page.UserUnit > 0 else 1.0


def _mask_box(mask: SoftMask) -> Box:
    """Where a soft mask lets anything through, in the space in which it was set."""
    backdrop = [each for each in listed(mask.node.get("/BC")) if is_number(each)]
    is_black = not any(backdrop) and len(backdrop) < 4
    if not is_black or mask.node.get("/TR") not in (None, pikepdf.Name.Identity):
        return EVERYWHERE
    scene = Scene(mask.drawing, mask.drawing.box)
    return Box.joining(placed.box for placed in scene.top).through(mask.drawing.matrix)


class Placed:
    """A mark on the page. `order` counts the marks that are painted before it."""

    def __init__(self, scene: Scene, mark: Mark, index: int, parent: Placed | None, order: int) -> None:
        self._scene, self.mark, self.index, self.parent, self.order = scene, mark, index, parent, order
        self.paints: tuple[Paint, Paint] = mark.state.paints
        if parent and any(inherited := mark.state.inherited):
            fill, stroke = ((parent.paints if inherited[side] else self.paints)[side] for side in (FILL, STROKE))
            self.paints = fill, stroke
        #: The outermost translucent mark that it is, or that it is drawn by.
        self.unit: Placed | None = parent and parent.unit
        if self.unit is None and scene.drawing.blends and mark.is_translucent:
            self.unit = self
        self.children: list[Placed] = []
        self.choice: Choice = USUAL

    def choose_black(self, side: int, black: Black) -> None:
        fill, stroke = self.choice.black
        self.choice = self.choice._replace(black=(black, stroke) if side == FILL else (fill, black))

    @property
    def siblings(self) -> list[Placed]:
        return self.parent.children if self.parent else self._scene.top

    @property
    def ancestors(self) -> Iterator[Placed]:
        outer = self.parent
        while outer:
            yield outer
            outer = outer.parent

    @property
    def leaves(self) -> Iterator[Placed]:
        """Itself, or for a form all that it paints."""
        if self.mark.kind is Kind.FORM:
            for child in self.children:
                yield from child.leaves
        elif self.mark.kind is not Kind.FONT:
            yield self

    @property
    def pictures(self) -> list[tuple[int, Image | Gradient]]:
        """The image or the gradients that it paints with, each with its side."""
        if isinstance(self.mark.subject, Image | Gradient):
            return [(FILL, self.mark.subject)]
        patterns = ((side, self.paints[side].pattern) for side in self.mark.sides)
        return [(side, pattern) for side, pattern in patterns if isinstance(pattern, Gradient)]

    @property
    def spaces(self) -> list[Space]:
        """All that it paints in, also in its patterns and glyphs."""
        paints, pictures = [self.paints[side] for side in self.mark.sides], [picture for _, picture in self.pictures]
        for content in self.mark.drawings:
            paints, pictures = [*paints, *content.paints], [*pictures, *content.pictures]
        return [paint.space for paint in paints if paint.values] + [picture.space for picture in pictures]

    @property
    def blending(self) -> Process | None:
        """The space that the nearest group around it names for blending."""
        groups = (outer.mark.subject for outer in self.ancestors)
        return next((group.blending for group in groups if group.blending), self._scene.drawing.blending)

    @cached_property
    def _inner_matrix(self) -> Matrix:
        return product(self.mark.subject.matrix, self.matrix)

    @cached_property
    def _inner_clip(self) -> Box:
        box: Box = self.mark.subject.box
        return self._clip & box.through(self._inner_matrix)

    @property
    def _base(self) -> Matrix:
        return self.parent._inner_matrix if self.parent else IDENTITY

    @property
    def matrix(self) -> Matrix:
        return product(self.mark.state.frame.matrix, self._base)

    @property
    def _clip(self) -> Box:
        state, box = self.mark.state, self.parent._inner_clip if self.parent else self._scene.box
        if state.clip:
            box &= state.clip.box.through(self._base)
        if state.mask:
            mask, frame = state.mask
            box &= self._scene.mask_box(mask).through(product(frame.matrix, self._base))
        return box

    @cached_property
    def _scale(self) -> float:
        """No length grows by more."""
        outer = self.parent._scale * max(scales(self.parent.mark.subject.matrix)) if self.parent else 1.0
        return outer * max(scales(self.mark.state.frame.matrix))

    @property
    def own_line_width(self) -> float:
        """In its own coordinates."""
        width = self.mark.state.line_width
        return width if width is not None else self.parent.own_line_width if self.parent else 1.0

    @cached_property
    def box(self) -> Box:
        """All that it may paint lies within."""
        mark, shape = self.mark, self.mark.shape
        if mark.kind is Kind.FORM:
            return Box.joining(child.box for child in self.children if child.mark.kind is not Kind.FONT)
        box = shape.box if shape else EVERYWHERE if mark.kind is Kind.GRADIENT else UNIT
        if STROKE in mark.sides:
            is_mitred = not isinstance(shape, Outline) or shape.has_sharp_corners
            box = box.grown(self.own_line_width * (_MITRED if is_mitred else _BLUNT))
        return box.through(self.matrix) & self._clip

    def _clip_outline(self) -> tuple[Outline, Matrix] | None:
        if not self.mark.state.clip:
            return None
        outline, matrix = self.mark.state.clip.innermost
        return outline, product(matrix, self._base)

    def is_thicker(self, side: int, points: float) -> bool:
        """Whether it paints something more solid than a line of that width. Type and stencils never do."""
        shape, least = self.mark.shape, points / self._scene.unit
        if self.mark.kind in (Kind.TEXT, Kind.STENCIL):
            return False
        if side == STROKE:
            return self.own_line_width * self._scale >= least
        if isinstance(shape, Outline) and shape.span * self._scale < least:
            return False  # most are glyphs or markers, which this finds soonest
        if min(self.box.width, self.box.height) < least:
            return False
        outlines = [(shape, self.matrix) if isinstance(shape, Outline) else None, self._clip_outline()]
        return all(outline.bulk(matrix).thickness >= least for outline, matrix in filter(None, outlines))

    @property
    def type_size(self) -> float:
        """In points."""
        assert isinstance(self.mark.shape, Run)
        return self.mark.shape.size * scales(self.matrix)[1] * self._scene.unit

    @property
    def is_fine(self) -> bool:
        """Whether it is body text or line work."""
        if self.mark.kind is Kind.TEXT:
            return self.type_size < DISPLAY_TYPE
        return not any(self.is_thicker(side, LINE_WORK) for side in self.mark.sides or (FILL,))

    @property
    def fills_its_box(self) -> bool:
        mark, shape = self.mark, self.mark.shape
        if mark.kind in (Kind.TEXT, Kind.STENCIL) or (mark.kind is Kind.PATH and FILL not in mark.sides):
            return False
        outlines = [(shape, self.matrix) if isinstance(shape, Outline) else None, self._clip_outline()]
        return all(
            outline.bulk(matrix).area >= _COVERING * outline.box.through(matrix).area
            for outline, matrix in filter(None, outlines)
        )

    @property
    def opacity(self) -> float:
        """Nothing, if it varies or if there is a blend mode."""
        opacity = 1.0
        for each in (self, *self.ancestors) if self.unit else ():
            state, subject = each.mark.state, each.mark.subject
            if (
                state.mask
                or state.effects.blend_mode != NORMAL
                or (isinstance(subject, Image) and subject.is_translucent)
            ):
                return 0.0
            if each is self or subject.group is not None:
                opacity *= min(state.effects.opacity[side] for side in (each is self and self.mark.sides) or (FILL,))
        return opacity


class Scene:
    """Nothing is placed until it is asked for, since most pages can do without."""

    def __init__(self, drawing: Drawing, box: Box, unit: float = 1.0) -> None:
        self.drawing, self.box, self.unit = drawing, box, unit
        self._count = 0
        self._mask_boxes: dict[SoftMask, Box] = {}

    def mask_box(self, mask: SoftMask) -> Box:
        if mask not in self._mask_boxes:
            self._mask_boxes[mask] = _mask_box(mask)
        return self._mask_boxes[mask]

    def _place(self, drawing: Drawing, parent: Placed | None) -> list[Placed]:
        checkpoint()
        placed = []
        for index, mark in enumerate(drawing.marks):
            self._count += 1
            placed.append(one := Placed(self, mark, index, parent, self._count))
            if mark.kind is Kind.FORM:
                one.children = self._place(mark.subject, one)
        return placed

    @cached_property
    def top(self) -> list[Placed]:
        """The page's own marks."""
        if self.drawing.size > limits.MARKS:
            raise UnconvertibleError(f"paints more than {limits.MARKS} objects; simplify the artwork")
        return self._place(self.drawing, None)

    @cached_property
    def marks(self) -> list[Placed]:
        """All that paint, in order."""
        return [leaf for placed in self.top for leaf in placed.leaves]

    @cached_property
    def steps(self) -> list[Placed]:
        """The same, but with each translucent form as one."""
        return list(dict.fromkeys(placed.unit or placed for placed in self.marks))

    def plan(self, choose: Callable[[Placed], Choice] = lambda placed: placed.choice) -> Plan:
        def plan_of(marks: list[Placed], caller: Placed | None) -> Plan:
            choices = []
            for placed in marks:
                choice = choose(placed)
                if placed.children and not choice.hidden:
                    choice = choice._replace(inner=plan_of(placed.children, placed))
                if choice != USUAL:
                    choices.append((placed.index, choice))
            sets_anew = any(any(choice.black) or choice.inner.paints for _, choice in choices)
            return Plan(tuple(choices), caller.paints if caller and sets_anew and caller.mark.sides else None)

        return plan_of(self.top, None) if self._count else Plan()
