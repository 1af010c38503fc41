"""Converting content (8.2): a page's or a form's commands, and each object that they draw."""

from collections.abc import Callable, Hashable
from functools import cached_property

import pikepdf

from cms_affine.documents.colour.reading import DEFAULTS, Profiles, Spaces
from cms_affine.documents.colour.spaces import Patterns, Space
from cms_affine.documents.content import syntax
from cms_affine.documents.content.paints import DEVICE_OPERATORS, FILL, STROKE, Paint, Palette, Setting, State
from cms_affine.documents.content.resources import Resources, SoftMasks
from cms_affine.documents.content.syntax import Command
from cms_affine.documents.gradients.shadings import convert_shading
from cms_affine.documents.images.conversion import convert_image
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged, inside
from cms_affine.documents.pdf.objects import (
    Node,
    as_dictionary,
    dictionary,
    dictionary_of,
    entries,
    identity,
    listed,
    members,
    name_of,
    parsed,
    required,
)
from cms_affine.documents.work import Work
from cms_affine.icc.header import IccFile

_FAMILIES = (b"/DeviceGray", b"/DeviceRGB", b"/DeviceCMYK", b"/Pattern")
_PLAIN_BLENDS = (pikepdf.Name.Normal, pikepdf.Name.Compatible)
_PLAIN_TRANSFERS = (None, pikepdf.Name.Identity, pikepdf.Name.Default)
_DEEPEST_SAVE = 10_000
_IMAGE_STEPS = 100  # converting an image is as much work as so many commands
#: How far a RIP may stray from a shading's colours (10.6.3). Left to itself, Ghostscript strays by over 2 points.
_SMOOTHNESS = 0.004


def _label(kind: str, name: bytes) -> str:
    return f"{kind} {name.decode('latin-1')}"


class Painter:
    """Converts a document's content. Originals stay as they are, since a soft mask may use them too."""

    def __init__(self, work: Work) -> None:
        self.work = work
        self.profiles, self.palette, self.masks = Profiles(work), Palette(work), SoftMasks(work)
        #: The output intent of the page in hand.
        self.intent: IccFile | None = None
        #: The first new object for each form and image.
        self.replaced: dict[Hashable, Node] = {}
        self._spaces: dict[Hashable, Spaces] = {}
        self._done: dict[Hashable, Node] = {}
        self._inheriting: set[Hashable] = set()
        self._seen_fonts: set[Hashable] = set()
        self._glyph_fonts: list[tuple[str, Node, Node]] = []

    @cached_property
    def smooth(self) -> Node:
        return self.work.pdf.make_indirect(pikepdf.Dictionary(SM=_SMOOTHNESS))

    def spaces(self, resources: Node, outer: Spaces | None = None) -> Spaces:
        """Default spaces hold within a form too, unless it has its own."""
        named = dictionary(resources, "/ColorSpace", optional=True) if isinstance(resources, pikepdf.Dictionary) else {}
        defaults = dict(outer.defaults) if outer else {}
        defaults |= {space: named[key] for space, key in DEFAULTS.items() if key in named}
        key = (self.intent, *((space, identity(node)) for space, node in sorted(defaults.items())))
        if key not in self._spaces:
            self._spaces[key] = Spaces(self.work, self.profiles, self.intent, defaults)
        return self._spaces[key]

    def once(self, convert: Callable[[Node, Spaces], Node], node: Node, spaces: Spaces) -> Node:
        key = (convert, identity(node), spaces)
        if key not in self._done:
            self._done[key] = convert(node, spaces)
            self.replaced.setdefault(identity(node), self._done[key])
        return self._done[key]

    def group(self, old: Node, *, is_page: bool = False) -> Node:
        """A transparency group that blends in the target's space. One that is not isolated takes its parent's."""
        new = entries(old)
        if is_page or "/CS" in old or old.get("/I"):
            new.CS = self.work.space
        return new

    def drawing(self, stream: Node, resources: Node, outer: Spaces | None, state: State | None) -> tuple[Node, bool]:
        """A new form or tiling pattern, and whether it depends on the paints that it inherits in `state`.

        With no `state` it starts in black, as a page does.
        """
        own = stream.get("/Resources")
        spaces = self.spaces(own, outer) if own is not None or outer is None else outer
        key = (identity(stream), identity(resources) if own is None else None, spaces, state and state[2:])
        with_paints = (key, state and state.paints)
        if (known := self._done.get(with_paints if key in self._inheriting else key)) is not None:
            return known, key in self._inheriting
        if "/Ref" in stream:
            raise UnconvertibleError("it stands for a page of another file; embed that page")
        if identity(stream) in self.replaced:
            self.work.budget.repeat()
        used = Resources(self.work, resources if own is None else own)
        rewriter = Rewriter(self, used, spaces, state)
        with self.work.budget.nested(identity(stream)):
            result = self.work.output.deflated(stream, rewriter.run(self.work.read(stream)))
        result.Resources = used.new()
        if "/Group" in stream:
            result.Group = self.group(dictionary(stream, "/Group"))
        if rewriter.uses_inherited_paint:
            self._inheriting.add(key)
        self._done[with_paints if rewriter.uses_inherited_paint else key] = result
        self.replaced.setdefault(identity(stream), result)
        return result, rewriter.uses_inherited_paint

    def pattern(self, pattern: Node, resources: Node, spaces: Spaces) -> Node:
        if not isinstance(pattern, pikepdf.Stream):
            return self.once(self._shading_pattern, pattern, spaces)
        is_uncoloured = pattern.get("/PaintType") == 2
        return self.drawing(pattern, resources, spaces, black(spaces) if is_uncoloured else None)[0]

    def _shading_pattern(self, pattern: Node, spaces: Spaces) -> Node:
        result = self.work.pdf.make_indirect(entries(as_dictionary(pattern)))
        result.Shading = self.once(convert_shading, dictionary(pattern, "/Shading"), spaces)
        result.ExtGState = entries(dictionary(pattern, "/ExtGState", optional=True))
        result.ExtGState.SM = _SMOOTHNESS
        return result

    def queue_fonts(self, fonts: Node, resources: Node) -> None:
        """Type 3 fonts draw their glyphs with content of their own."""
        if isinstance(fonts, pikepdf.Dictionary) and fonts.is_indirect:
            if identity(fonts) in self._seen_fonts:
                return
            self._seen_fonts.add(identity(fonts))
        for name, font in members(fonts):
            is_drawn = isinstance(font, pikepdf.Dictionary) and font.get("/Subtype") == pikepdf.Name.Type3
            if is_drawn and identity(font) not in self._seen_fonts:
                self._seen_fonts.add(identity(font))
                self._glyph_fonts.append((name, font, resources))

    def _convert_glyphs(self, font: Node, resources: Node) -> None:
        used, glyphs = Resources(self.work, font.get("/Resources", resources)), entries(dictionary(font, "/CharProcs"))
        spaces = self.spaces(used.old)
        for name, glyph in members(glyphs):
            old = self.work.read(glyph)
            new = Rewriter(self, used, spaces, black(spaces)).run(old)
            if new != old:
                glyphs[name] = self.work.output.deflated(glyph, new)
        if used.has_any or "/Resources" in font:
            font.Resources = used.new()
        font.CharProcs = glyphs
        self._seen_fonts.add(identity(font))  # a direct object is known by its entries, which have changed

    def convert_fonts(self) -> None:
        """The queued ones, in place. They wait until now, as a glyph may draw the form that lists its font."""
        while self._glyph_fonts:
            name, font, resources = self._glyph_fonts.pop()
            with inside(f"font {name}"):
                self._convert_glyphs(font, resources)


def black(spaces: Spaces) -> State:
    """The state in which a page starts."""
    paint = Paint(spaces.grey, (0.0,))
    return State((paint, paint))


class Rewriter:
    """One run through one stream of content. With no `state` to inherit, it starts by setting black."""

    def __init__(self, painter: Painter, resources: Resources, spaces: Spaces, state: State | None) -> None:
        self._painter, self._resources, self._spaces = painter, resources, spaces
        self._work = painter.work
        self._state = state._replace(inherited=(True, True)) if state else black(spaces)
        self._saved: list[State] = []
        self._pieces: list[bytes | Setting] = []
        self._named: dict[bytes, Space] = {}
        #: The side whose space the last command chose, if it did.
        self._chosen: int | None = None
        #: Whether the result depends on an inherited paint.
        self.uses_inherited_paint = False
        if state is None:
            self._set(FILL, self._state.paints[FILL])
            self._set(STROKE, self._state.paints[STROKE])

    def _set(self, side: int, paint: Paint) -> None:
        self._state = self._state.painting(side, paint)
        self._pieces.append(Setting(side, paint, self._state.spares_zeros(side)))

    def _current(self, side: int) -> Paint:
        self.uses_inherited_paint |= self._state.inherited[side]
        return self._state.paints[side]

    def _space(self, name: bytes) -> Space:
        if name not in self._named:
            node = parsed(name) if name in _FAMILIES else self._resources.find("/ColorSpace", name)
            with inside(_label("colour space", name)):
                self._named[name] = self._spaces.read(node)
        return self._named[name]

    def _choose_space(self, command: Command, side: int) -> None:
        space = self._space(command.name)
        self._set(side, Paint(space, () if isinstance(space, Patterns) else space.initial))

    def _set_colour(self, command: Command, side: int) -> None:
        space, name = self._current(side).space, b""
        if isinstance(space, Patterns):
            with inside(_label("pattern", command.name)):
                pattern = self._resources.find("/Pattern", command.name)
                new = self._painter.pattern(pattern, self._resources.old, self._spaces)
            name = self._resources.add("/Pattern", new, command.name)
        self._set(side, Paint.of(space, command.numbers, name))

    def _note_effects(self, parameters: Node) -> None:
        summary = self._work.summary
        if any(mode not in _PLAIN_BLENDS for mode in listed(parameters.get("/BM"))[:1]):
            summary.note("blend modes stay live and now work in the target's space, where they look different")
        if any(parameters.get(key) not in _PLAIN_TRANSFERS for key in ("/TR", "/TR2")):
            summary.note("transfer functions stay, and now act on the converted values")

    def _set_parameters(self, command: Command) -> None:
        parameters, before = self._resources.find("/ExtGState", command.name), self._state
        as_dictionary(parameters, _label("ExtGState", command.name))
        self._pieces.append(b" %s gs" % self._resources.add("/ExtGState", parameters, command.name))
        self._note_effects(parameters)
        with inside(_label("soft mask", command.name)):
            self._painter.masks.keep(parameters, self._resources.old)
        for font in listed(parameters.get("/Font"))[:1]:
            self._painter.queue_fonts(dictionary_of([("/F", font)]), self._resources.old)
        self._state = before.under(parameters)
        for side in (FILL, STROKE):
            if self._state.spares_zeros(side) and not before.spares_zeros(side):
                paint = self._current(side)
                if not isinstance(paint.space, Patterns):
                    self._set(side, paint)

    def _shade(self, command: Command) -> None:
        with inside(_label("gradient", command.name)):
            shading = self._painter.once(convert_shading, self._resources.find("/Shading", command.name), self._spaces)
        self._pieces.append(b" %s gs" % self._resources.add("/ExtGState", self._painter.smooth, b"/Smooth"))
        self._pieces.append(b" %s sh" % self._resources.add("/Shading", shading, command.name))

    def _draw(self, command: Command) -> None:
        old = as_dictionary(self._resources.find("/XObject", command.name), _label("XObject", command.name))
        kind = old.get("/Subtype")
        with inside(_label("image" if kind == pikepdf.Name.Image else "form", command.name)):
            if kind == pikepdf.Name.Image:
                new = self._painter.once(convert_image, old, self._spaces)
            elif kind == pikepdf.Name.Form and "/PS" not in old:
                new, uses_inherited_paint = self._painter.drawing(old, self._resources.old, self._spaces, self._state)
                self.uses_inherited_paint |= uses_inherited_paint and any(self._state.inherited)
            else:
                raise UnconvertibleError("it is PostScript or of no known kind; export the PDF again without it")
        self._pieces.append(b" %s Do" % self._resources.add("/XObject", new, command.name))

    def _inline_space(self, node: Node) -> Node:
        """An inline image may name a resource where a space is due, also as the base of its palette."""
        if isinstance(node, pikepdf.Array) and len(node) == 4 and name_of(node[0]) in ("/I", "/Indexed"):
            return pikepdf.Array([node[0], self._inline_space(node[1]), node[2], node[3]])
        named = syntax.resource(self._resources.old.get("/ColorSpace"), node.unparse()) if name_of(node) else None
        return node if named is None else named

    def _draw_inline(self, header: Node, data: bytes) -> None:
        """It becomes an image object, which may be of any size."""
        self._work.budget.step(_IMAGE_STEPS)
        with inside("an inline image"):
            header.Subtype, header.ColorSpace = pikepdf.Name.Image, self._inline_space(required(header, "/ColorSpace"))
            new = convert_image(self._work.pdf.make_stream(data, entries(header, ["/Length"])), self._spaces)
        self._pieces.append(b" %s Do " % self._resources.add("/XObject", new, b"/Inline"))

    def _save(self) -> None:
        self._saved.append(self._state)
        if len(self._saved) > _DEEPEST_SAVE:
            raise damaged(f"its content saves the graphics state more than {_DEEPEST_SAVE} levels deep")

    def _replace(self, command: Command) -> None:
        operator = command.operator.lower()
        side = FILL if operator == command.operator else STROKE
        if operator in DEVICE_OPERATORS:
            self._set(side, Paint.of(self._spaces.device(DEVICE_OPERATORS[operator]), command.numbers))
        elif operator == b"cs":
            self._choose_space(command, side)
        elif operator in (b"sc", b"scn"):
            if self._chosen == side:  # nothing was painted in the space's initial colour
                self._pieces.pop()
            self._set_colour(command, side)
        elif command.image:
            self._draw_inline(*command.image)
        else:
            {b"gs": self._set_parameters, b"sh": self._shade, b"do": self._draw}[operator](command)
        self._chosen = side if operator == b"cs" else None

    def _channels(self, space: Node) -> int:
        return self._spaces.read(self._inline_space(space)).channels

    def run(self, content: bytes) -> bytes:
        self._painter.queue_fonts(self._resources.old.get("/Font"), self._resources.old)
        copied = 0
        for command in syntax.commands(content, self._channels, self._work.budget):
            if command.operator == b"q":
                self._save()
            elif command.operator == b"Q":
                self._state = self._saved.pop() if self._saved else self._state
            elif not (command.image and command.image[0].get("/ImageMask")):
                between, copied = content[copied : command.start], command.end
                if between and not (between.isspace() and self._chosen is not None):
                    self._pieces.append(between)
                    self._chosen = None
                self._replace(command)
        self._pieces.append(content[copied:])
        return self._spelt()

    def _spelt(self) -> bytes:
        palette = self._painter.palette
        settings = dict.fromkeys(piece for piece in self._pieces if isinstance(piece, Setting))
        palette.learn(setting.paint for setting in settings)
        spelt = {setting: palette.spell(setting, self._resources) for setting in settings}
        return b"".join(piece if isinstance(piece, bytes) else spelt[piece] for piece in self._pieces)
