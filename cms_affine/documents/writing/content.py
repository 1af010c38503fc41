"""One drawing's new commands. Each colour is set just before the first mark that needs it."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import pikepdf

from cms_affine.documents.colour.spaces import Space
from cms_affine.documents.content.marks import Drawing, Kind, Mark
from cms_affine.documents.content.reading import label
from cms_affine.documents.content.state import FILL, PLAIN, STROKE, Effects, Paint
from cms_affine.documents.geometry.boxes import Matrix
from cms_affine.documents.gradients.shadings import Gradient
from cms_affine.documents.images.image import Image
from cms_affine.documents.pdf.faults import inside
from cms_affine.documents.pdf.objects import Node, written
from cms_affine.documents.work import Written
from cms_affine.documents.writing.choices import USUAL, Choice, Manner, Placement, Plan, paint_black, picture_black
from cms_affine.documents.writing.palette import Setting
from cms_affine.documents.writing.resources import Resources
from cms_affine.routing.values import Black

if TYPE_CHECKING:
    from cms_affine.documents.writing.writer import Writer

_INVISIBLE, _ONLY_CLIPPING = 3, 7  # text rendering modes


def _spelt(numbers: Matrix, operator: bytes) -> bytes:
    return b" %s %s" % (
        " ".join(written(number, 10 if operator == b"cm" else 5) for number in numbers).encode(),
        operator,
    )


def _as_parameters(effects: Effects, is_opaque: bool) -> Node:
    parameters = pikepdf.Dictionary(
        op=effects.overprint[FILL], OP=effects.overprint[STROKE], OPM=int(effects.nonzero_mode)
    )
    if not is_opaque:
        parameters.ca, parameters.CA = effects.opacity
        parameters.BM = pikepdf.Name(effects.blend_mode)
    return parameters


def _up_to_last_shown(marks: list[Mark], choices: dict[int, Choice]) -> list[Mark]:
    count = len(marks)
    while count and (last := choices.get(count - 1, USUAL)).hidden and not last.patches:
        count -= 1
    return marks[:count]


class Content:
    def __init__(self, writer: Writer, drawing: Drawing, resources: Resources, manner: Manner) -> None:
        self._writer, self._medium, self._drawing = writer, writer.medium, drawing
        self._resources, self._manner = resources, manner
        self._pieces: list[bytes | Setting] = []
        #: What each side's colour was last set for, in this `_epoch`.
        self._in_force: list[Hashable] = [None, None]
        self._epoch = 0
        self._settings: dict[Hashable, Setting] = {}
        self._counted: set[Setting] = set()
        self._ink = 0.0
        self._inherited: tuple[Paint, Paint] | None = None

    def _named(self, kind: str, new: Written, name: bytes, choice: Choice) -> bytes:
        if choice.counted:
            self._ink = max(self._ink, new.ink)
        return self._resources.add(kind, new.node, name)

    def _effects(self, effects: Effects) -> bytes:
        parameters = _as_parameters(effects, self._manner.opaque)
        return b" %s gs " % self._resources.add("/ExtGState", parameters, b"/Effects")

    def _picture_space(self, picture: Image | Gradient, chosen: Black | None, overprints: bool) -> Space:
        chosen = chosen or self._manner.black
        black = picture_black(picture, chosen, self._manner.one_plate) if self._medium.minds_black else Black.LINK
        return self._medium.space(picture.space, black, overprints)

    def _pattern(self, paint: Paint, side: int, choice: Choice, overprints: bool) -> bytes:
        pattern, chosen = paint.pattern, choice.black[side] or self._manner.black
        with inside(label("pattern", paint.name)):
            if isinstance(pattern, Gradient):
                new = self._writer.shading_pattern(pattern, self._picture_space(pattern, chosen, overprints))
            else:
                assert pattern is not None
                new = self._writer.form(pattern, Plan(), self._manner._replace(black=chosen))
        return self._named("/Pattern", new, paint.name, choice)

    def _setting(self, paint: Paint, side: int, choice: Choice, effects: Effects) -> Setting:
        overprints = effects.overprint[side]
        spares_zeros = overprints and effects.nonzero_mode
        black = paint_black(paint, choice.black[side] or self._manner.black) if self._medium.minds_black else Black.LINK
        pattern = self._pattern(paint, side, choice, overprints) if paint.pattern else b""
        space = self._medium.space(paint.space, black, overprints, spares_zeros)
        setting = Setting(side, space, paint.values, pattern, spares_zeros and not self._medium.is_proxy)
        if choice.counted:
            self._counted.add(setting)
        return setting

    def _paints(self, mark: Mark) -> tuple[Paint, Paint]:
        paints, inherited = mark.state.paints, mark.state.inherited
        if self._inherited and any(inherited):
            fill, stroke = ((self._inherited if inherited[side] else paints)[side] for side in (FILL, STROKE))
            return fill, stroke
        return paints

    def _set_colours(self, mark: Mark, paints: tuple[Paint, Paint], choice: Choice) -> None:
        effects = mark.state.effects
        for side in mark.sides:
            paint = paints[side]
            if mark.state.inherited[side] and (paint.pattern or not (self._inherited or effects.overprint[side])):
                continue
            key = (paint, side, choice.black[side], choice.counted, effects)
            if key != self._in_force[side]:
                if key not in self._settings:
                    self._settings[key] = self._setting(paint, side, choice, effects)
                self._in_force[side] = key
                self._pieces.append(self._settings[key])

    def _start_of(self, mark: Mark) -> bytes:
        """PDFium lets a form inherit only colours."""
        width = mark.state.line_width
        return _spelt((width,), b"w ") if self._medium.is_proxy and width is not None else b""

    def _form(self, mark: Mark, choice: Choice, manner: Manner) -> bytes:
        with inside(label("form", mark.name)):
            new = self._writer.form(mark.subject, choice.inner, manner, self._start_of(mark))
        return b" %s Do " % self._named("/XObject", new, mark.name, choice)

    def _picture(self, mark: Mark, choice: Choice) -> bytes:
        picture, writer = mark.subject, self._writer
        with inside(label("image" if mark.kind is Kind.IMAGE else "gradient", mark.name)):
            space = self._picture_space(picture, choice.black[FILL], mark.state.effects.overprint[FILL])
            if isinstance(picture, Image):
                return b" %s Do " % self._named("/XObject", writer.image(picture, space), mark.name, choice)
            name = self._named("/Shading", writer.shading(picture, space), mark.name, choice)
        return b" %s gs %s sh " % (self._resources.add("/ExtGState", writer.smooth, b"/Smooth"), name)

    def _font(self, mark: Mark) -> bytes:
        with inside(label("font", mark.name)):
            name = self._named("/Font", self._writer.font(mark.subject, self._manner), mark.name, USUAL)
        return b" %s%s " % (name, _spelt((mark.state.lettering.spacing.size,), b"Tf"))

    def _operator(self, mark: Mark, choice: Choice) -> bytes:
        if mark.kind is Kind.FORM:
            return self._form(mark, choice, self._manner)
        if mark.kind is Kind.STENCIL and mark.subject is not None:
            return b" %s Do " % self._resources.add("/XObject", mark.subject, mark.name)
        return self._picture(mark, choice) if mark.kind in (Kind.IMAGE, Kind.GRADIENT) else mark.operator

    def _paint(self, mark: Mark, choice: Choice) -> None:
        paints = choice.paints or self._paints(mark)
        self._set_colours(mark, paints, choice)
        operator = mark.operator if mark.shape else self._operator(mark, choice)
        if (effects := self._medium.effects(mark, paints, choice)) is None:
            self._pieces += mark.body, operator
        else:
            self._pieces += self._effects(effects), mark.body, operator, self._effects(mark.state.effects)

    def _leave_out(self, mark: Mark) -> None:
        """Its clipping and its text stay."""
        if mark.kind is Kind.TEXT:
            mode = mark.state.lettering.mode
            self._pieces += b" %d Tr " % (_INVISIBLE if mode < 4 else _ONLY_CLIPPING), mark.body, b" %d Tr " % mode
            return
        self._pieces += mark.body, b" n " if mark.kind is Kind.PATH else b" "
        if mark.kind is Kind.FORM and not self._medium.is_proxy and (mark.subject.has_text or mark.subject.is_tagged):
            self._pieces.append(self._form(mark, USUAL, self._manner._replace(hidden=True)))

    def _place(self, placement: Placement) -> None:
        patch, within, from_page = placement
        box = patch.box
        effects = PLAIN._replace(overprint=(patch.overprints,) * 2)
        parameters = _as_parameters(effects, self._manner.opaque)
        if not self._manner.opaque:
            parameters.SMask = pikepdf.Name("/None")
        self._pieces += [
            b"\nq %s gs" % self._resources.add("/ExtGState", parameters, b"/Opaque"),
            _spelt(from_page, b"cm"),
            *(_spelt((part.left, part.bottom, part.width, part.height), b"re\n") for part in within),
            b"W n",
            _spelt((box.width, 0, 0, box.height, box.left, box.bottom), b"cm"),
            b" %s Do Q\n" % self._resources.add("/XObject", self._writer.patch(patch), b"/Flat"),
        ]

    def _write(self, mark: Mark, choice: Choice) -> None:
        self._pieces.append(mark.lead)
        if mark.epoch != self._epoch:
            self._epoch, self._in_force = mark.epoch, [None, None]
        if mark.kind is Kind.FONT:
            self._pieces += mark.body, self._font(mark)
        elif choice.hidden or self._manner.hidden:
            self._leave_out(mark)
        else:
            self._paint(mark, choice)
        self._pieces.append(mark.tail)
        for placement in choice.patches:
            self._place(placement)

    def keep_parameters(self) -> None:
        for name, (node, mask) in self._drawing.parameters.items():
            with inside(label("soft mask", name)):
                self._resources.keep("/ExtGState", self._writer.parameters(node, mask, self._manner), name)

    def written(self, plan: Plan) -> tuple[bytes, float]:
        """The commands, and the largest ink of what counts."""
        drawing, palette, choices = self._drawing, self._writer.palette, dict(plan.choices)
        self._inherited = plan.paints
        self.keep_parameters()
        marks, rest = drawing.marks, drawing.rest
        if self._medium.is_proxy:
            marks, rest = _up_to_last_shown(marks, choices), b""
            if drawing.inherited_effects != PLAIN:
                self._pieces.append(self._effects(drawing.inherited_effects))
        for index, mark in enumerate(marks):
            self._write(mark, choices.get(index, USUAL))
        self._pieces.append(rest)
        palette.learn(self._settings.values())
        spelt = {setting: palette.spell(setting, self._resources) for setting in self._settings.values()}
        content = b"".join([piece if isinstance(piece, bytes) else spelt[piece] for piece in self._pieces])
        return content, max([self._ink, *map(palette.ink, self._counted)])
