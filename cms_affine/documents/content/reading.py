"""Reading content (8.2) into marks. Its colour commands are left out, since each mark knows its own paints."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pikepdf

from cms_affine.documents.colour.reading import Spaces
from cms_affine.documents.colour.spaces import Patterns, Space
from cms_affine.documents.content import syntax
from cms_affine.documents.content.marks import Drawing, Font, Kind, Mark, SoftMask
from cms_affine.documents.content.state import FILL, STROKE, Clip, Frame, Lettering, Paint, State
from cms_affine.documents.content.syntax import Command, floats
from cms_affine.documents.geometry.paths import Outline
from cms_affine.documents.geometry.text import Run, Spacing
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged, inside
from cms_affine.documents.pdf.objects import Node, as_dictionary, entries, is_number, listed, name_of, parsed, required

if TYPE_CHECKING:
    from cms_affine.documents.content.library import Library

DEVICE_OPERATORS = {b"g": "GRAY", b"rg": "RGB", b"k": "CMYK"}
_FAMILIES = (b"/DeviceGray", b"/DeviceRGB", b"/DeviceCMYK", b"/Pattern")
_BOTH = (FILL, STROKE)
_PATH_SIDES: dict[bytes, tuple[int, ...]] = {
    **dict.fromkeys((b"f", b"F", b"f*"), (FILL,)),
    **dict.fromkeys((b"S", b"s"), (STROKE,)),
    **dict.fromkeys((b"B", b"B*", b"b", b"b*"), _BOTH),
}
#: By the text rendering mode. The next four modes also clip.
_TEXT_SIDES: tuple[tuple[int, ...], ...] = ((FILL,), (STROKE,), _BOTH, ())
_SPACINGS = {b"Tc": "character", b"Tw": "word", b"Tz": "stretch", b"TL": "leading", b"Ts": "rise"}
_DEEPEST_SAVE = 10_000
_IMAGE_STEPS = 100  # converting an image is as much work as so many commands


def label(kind: str, name: bytes) -> str:
    return f"{kind} {name.decode('latin-1')}"


def components(space: Space, operands: bytes, *, is_optional: bool = False) -> tuple[float, ...]:
    values = floats(operands)
    if operands and not values:
        raise damaged("a colour has a component that is no number")
    if len(values) < space.channels and not (is_optional and not values):
        raise damaged("a colour has too few components")
    return values[len(values) - space.channels :]


class Reader:
    """One run through one stream, which fills the `drawing`. Unless it is `coloured`, its colours are ignored."""

    def __init__(self, library: Library, drawing: Drawing, spaces: Spaces, start: State, coloured: bool) -> None:
        self._library, self._drawing, self._spaces, self._coloured = library, drawing, spaces, coloured
        self._resources = (
            drawing.resources if isinstance(drawing.resources, pikepdf.Dictionary) else pikepdf.Dictionary()
        )
        self._start = self._state = start
        #: Whether a mark or the stack holds the state too.
        self._is_shared = True
        self._saved: list[State] = []
        self._epoch = 0
        self._content = b""
        #: The bytes that are kept for the next mark, and where the next of them start.
        self._lead: list[bytes] = []
        self._copied = 0
        #: Where the last command ended, where the path in hand may have started, and where the last run of text ended.
        self._anchor = self._path_start = self._text_start = 0
        self._clip_rule: bytes | None = None
        self._run: Mark | None = None
        #: What names and operands have turned out to mean.
        self._known: dict[tuple[Any, ...], Any] = {}

    def _find(self, kind: str, name: bytes) -> Node:
        self._drawing.is_rewritten = True
        found = syntax.resource(self._resources.get(kind), name) if name else None
        if found is None:
            raise damaged(f"{kind[1:]} {name.decode('latin-1')} is used but not defined")
        return found

    def _changed(self) -> State:
        if self._is_shared:
            self._state, self._is_shared = self._state.copy(), False
        return self._state

    def _kept(self, end: int) -> bytes:
        lead = self._content[self._copied : end]
        if self._lead:
            lead = b" ".join([*self._lead, lead])
            self._lead.clear()
        return lead

    def _mark(
        self, command: Command, kind: Kind, sides: tuple[int, ...], subject: Any = None, shape: Any = None
    ) -> Mark:
        content, lead = self._content, self._kept(self._anchor)
        body, operator = content[self._anchor : command.start], content[command.start : command.end]
        mark = Mark(kind, sides, self._state, self._epoch, lead, body, operator, subject, command.name, shape)
        self._drawing.marks.append(mark)
        self._is_shared = True
        self._copied = self._anchor = self._path_start = command.end
        return mark

    def _keep(self, command: Command) -> None:
        self._anchor = command.end

    def _save(self, command: Command) -> None:
        self._anchor = command.end
        self._saved.append(self._state)
        self._is_shared = True
        if len(self._saved) > _DEEPEST_SAVE:
            raise damaged(f"its content saves the graphics state more than {_DEEPEST_SAVE} levels deep")

    def _restore(self, command: Command) -> None:
        self._anchor = command.end
        self._epoch += 1
        if self._saved:
            self._state, self._is_shared = self._saved.pop(), True

    def _transform(self, command: Command) -> None:
        self._anchor, state = command.end, self._changed()
        state.frame = Frame(state.frame, command.numbers)

    def _set_line_width(self, command: Command) -> None:
        self._anchor = command.end
        self._changed().line_width = abs((floats(command.numbers) or (1.0,))[-1])

    def _start_outline_glyph(self, command: Command) -> None:
        self._anchor, self._coloured = command.end, False

    # Colours

    def _space(self, name: bytes) -> Space:
        node = parsed(name) if name in _FAMILIES else self._find("/ColorSpace", name)
        with inside(label("colour space", name)):
            return self._spaces.read(node)

    def _pattern_paint(self, space: Patterns, command: Command) -> Paint:
        with inside(label("pattern", command.name)):
            node = self._find("/Pattern", command.name)
            pattern = self._library.pattern(node, self._resources, self._spaces, self._start.paints)
        self._drawing.depends |= isinstance(pattern, Drawing) and pattern.depends
        return self._library.paint(space, components(space, command.numbers, is_optional=True), pattern, command.name)

    def _paint(self, operator: bytes, command: Command, current: Space) -> Paint:
        if operator == b"cs":
            space = self._space(command.name)
            return self._library.paint(space, () if isinstance(space, Patterns) else space.initial)
        space = self._spaces.device(DEVICE_OPERATORS[operator]) if operator in DEVICE_OPERATORS else current
        if isinstance(space, Patterns):
            return self._pattern_paint(space, command)
        return self._library.flat(space, components(space, command.numbers), self._spaces)

    def _set_colour(self, command: Command) -> None:
        self._lead.append(self._content[self._copied : command.start])
        self._copied = self._anchor = command.end
        self._drawing.is_rewritten = True
        if not self._coloured:
            return
        operator, state = command.operator.lower(), self._changed()
        side = FILL if operator == command.operator else STROKE
        current = state.paints[side].given_in or state.paints[side].space
        if operator[:1] == b"s" and state.given[side]:
            self._drawing.depends = True
        key = (operator, command.numbers, command.name, current)
        paint = self._known.get(key) or self._known.setdefault(key, self._paint(operator, command, current))
        if side == FILL:
            state.paints, state.given = (paint, state.paints[STROKE]), (False, state.given[STROKE])
        else:
            state.paints, state.given = (state.paints[FILL], paint), (state.given[FILL], False)

    def _set_intent(self, command: Command) -> None:
        self._anchor, state = command.end, self._changed()
        state.effects = state.effects._replace(intent=command.name.decode("latin-1"))

    def _parameters(self, name: bytes) -> tuple[Node, SoftMask | None]:
        if name not in self._drawing.parameters:
            node, mask = as_dictionary(self._find("/ExtGState", name), label("ExtGState", name)), None
            if isinstance(node.get("/SMask"), pikepdf.Dictionary):
                with inside(label("soft mask", name)):
                    mask = self._library.soft_mask(node.SMask, self._resources, self._spaces)
            self._drawing.parameters[name] = node, mask
        return self._drawing.parameters[name]

    def _set_parameters(self, command: Command) -> None:
        self._anchor, state = command.end, self._changed()
        key = (command.name, state.effects)
        if key not in self._known:
            node, mask = self._parameters(command.name)
            width = abs(float(node.LW)) if is_number(node.get("/LW")) else None
            self._known[key] = state.effects.under(node), "/SMask" in node, mask, width, listed(node.get("/Font"))
        state.effects, sets_mask, mask, width, font = self._known[key]
        if sets_mask:
            state.mask = mask and (mask, state.frame)
        if width is not None:
            state.line_width = width
        if len(font) == 2 and is_number(font[1]):
            self._use_font(Command(b"Tf", command.end, command.end, name=b"/Font"), self._font(font[0]), float(font[1]))

    # Paths

    def _clip(self, command: Command) -> None:
        self._clip_rule = command.operator

    def _end_path(self, command: Command) -> None:
        source, sides = self._content[self._path_start : command.start], _PATH_SIDES.get(command.operator)
        if sides:
            self._mark(command, Kind.PATH, sides, None, Outline(source, command.operator[-1:] == b"*"))
        if self._clip_rule:
            state = self._changed()
            state.clip, self._clip_rule = Clip(state.clip, Outline(source, self._clip_rule == b"W*"), state.frame), None
        self._anchor = self._path_start = command.end

    # Text

    def _font(self, node: Node) -> Font | None:
        if not isinstance(node, pikepdf.Dictionary):
            return None
        return self._library.font(node, self._resources, self._spaces, self._state)

    def _use_font(self, command: Command, font: Font | None, size: float) -> None:
        before, mode, spacing = self._state.lettering
        if font is not before or size != spacing.size:
            self._changed().lettering = Lettering(font, mode, Spacing(size, *spacing[1:]))
        if font and font.is_type_3:
            self._drawing.is_rewritten = True
            self._drawing.depends |= font.depends and any(self._state.given)
            self._mark(command, Kind.FONT, (), font)

    def _set_font(self, command: Command) -> None:
        key = (b"Tf", command.name)
        if key not in self._known or (self._known[key] and self._known[key].depends):
            with inside(label("font", command.name)):
                self._known[key] = self._font(
                    command.name and syntax.resource(self._resources.get("/Font"), command.name)
                )
        self._use_font(command, self._known[key], (floats(command.numbers) or (0.0,))[-1])
        self._anchor = command.end

    def _set_spacing(self, command: Command) -> None:
        self._anchor = command.end
        value, (font, mode, spacing) = (floats(command.numbers) or (0.0,))[-1], self._state.lettering
        if command.operator == b"Tr":
            if value == mode or not 0 <= value < 8:
                return
            mode = int(value)
        elif command.operator == b"TD":
            spacing = spacing._replace(leading=-value)
        else:
            spacing = spacing._replace(**{_SPACINGS[command.operator]: value})
        self._changed().lettering = Lettering(font, mode, spacing)

    def _begin_text(self, command: Command) -> None:
        self._anchor = self._text_start = command.end
        self._run = None

    def _glyphs_for_paints(self, font: Font) -> Font | None:
        """A glyph may set a colour in the space that is in force where it is shown."""
        size, place = self._state.lettering.spacing.size, self._anchor
        if (wanted := self._font(font.node)) is not font:
            self._use_font(Command(b"Tf", place, place, name=b"/Font"), wanted, size)
        return wanted

    def _show(self, command: Command) -> None:
        font, mode, spacing = self._state.lettering
        font = self._glyphs_for_paints(font) if font and font.depends else font
        sides = _TEXT_SIDES[mode % 4]
        if font and font.is_type_3 and sides:
            sides = _BOTH if STROKE in font.inherits else (FILL,)
        previous = self._run.shape if self._run else None
        assert not isinstance(previous, Outline)
        run = Run(self._content[self._text_start : command.end], font.metrics if font else None, spacing, previous)
        self._run = self._mark(command, Kind.TEXT, sides, font if font and font.glyphs else None, run)
        self._text_start, self._drawing.has_text = command.end, True
        if font:
            self._drawing.fonts[font] = None

    def _end_text(self, command: Command) -> None:
        if self._run:
            self._drawing.marks[-1].tail = self._kept(command.end)
            self._copied, self._run = command.end, None
        self._anchor = self._path_start = command.end

    # Objects

    def _shade(self, command: Command) -> None:
        with inside(label("gradient", command.name)):
            gradient = self._library.gradient(self._find("/Shading", command.name), self._spaces)
        self._mark(command, Kind.GRADIENT, (), gradient)

    def _draw_form(self, command: Command, node: Node) -> None:
        form = self._library.form(node, self._resources, self._spaces, self._state)
        self._drawing.depends |= form.depends and any(self._state.given)
        self._mark(command, Kind.FORM, tuple(sorted(form.inherits)), form)

    def _draw(self, command: Command) -> None:
        node = as_dictionary(self._find("/XObject", command.name), label("XObject", command.name))
        kind = name_of(node.get("/Subtype"))
        with inside(label("image" if kind == "/Image" else "form", command.name)):
            if kind == "/Image" and node.get("/ImageMask"):
                self._mark(command, Kind.STENCIL, (FILL,), node)
            elif kind == "/Image":
                self._mark(command, Kind.IMAGE, (), self._library.image(node, self._spaces))
            elif kind == "/Form" and "/PS" not in node:
                self._draw_form(command, node)
            else:
                raise UnconvertibleError("it is PostScript or of no known kind; export the PDF again without it")

    def _inline_space(self, node: Node) -> Node:
        """An inline image may name a resource where a space is due, also as the base of its palette."""
        if isinstance(node, pikepdf.Array) and len(node) == 4 and name_of(node[0]) in ("/I", "/Indexed"):
            return pikepdf.Array([node[0], self._inline_space(node[1]), node[2], node[3]])
        named = syntax.resource(self._resources.get("/ColorSpace"), node.unparse()) if name_of(node) else None
        return node if named is None else named

    def _draw_inline(self, command: Command) -> None:
        """A stencil stays where it is. Any other becomes an image object, which may be of any size."""
        assert command.image is not None
        (header, data), work = command.image, self._library.work
        if header.get("/ImageMask"):
            self._mark(command, Kind.STENCIL, (FILL,))
            return
        work.budget.step(_IMAGE_STEPS)
        self._drawing.is_rewritten = True
        with inside("an inline image"):
            header.Subtype, header.ColorSpace = pikepdf.Name.Image, self._inline_space(required(header, "/ColorSpace"))
            image = self._library.image(work.pdf.make_stream(data, entries(header, ["/Length"])), self._spaces)
        self._mark(replace(command, name=b"/Inline"), Kind.IMAGE, (), image)

    def _channels(self, space: Node) -> int:
        return self._spaces.read(self._inline_space(space)).channels

    def read(self, content: bytes) -> None:
        self._content, self._drawing.inherited_effects = content, self._start.effects
        for command in syntax.commands(content, self._channels, self._library.work.budget):
            _READINGS[command.operator](self, command)
        self._drawing.rest = self._kept(len(content))
        self._drawing.gather()


_READINGS: dict[bytes, Callable[[Reader, Command], None]] = {
    **dict.fromkeys(b"g G rg RG k K cs CS sc SC scn SCN".split(), Reader._set_colour),
    **dict.fromkeys([*_PATH_SIDES, b"n"], Reader._end_path),
    **dict.fromkeys([*_SPACINGS, b"Tr", b"TD"], Reader._set_spacing),
    b"q": Reader._save,
    b"Q": Reader._restore,
    b"cm": Reader._transform,
    b"w": Reader._set_line_width,
    b"ri": Reader._set_intent,
    b"gs": Reader._set_parameters,
    b"W": Reader._clip,
    b"W*": Reader._clip,
    b"BT": Reader._begin_text,
    b"Tf": Reader._set_font,
    syntax.SHOW: Reader._show,
    b"ET": Reader._end_text,
    b"d0": Reader._keep,
    b"d1": Reader._start_outline_glyph,
    b"sh": Reader._shade,
    b"Do": Reader._draw,
    b"BI": Reader._draw_inline,
}
