"""The objects that content draws, each read once: forms, patterns, soft masks, fonts, images and gradients."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np
import pikepdf

from cms_affine.documents.colour.reading import Contexts, Spaces
from cms_affine.documents.colour.spaces import Process, Space
from cms_affine.documents.colour.tones import tones_of
from cms_affine.documents.content.marks import Drawing, Facts, Font, SoftMask
from cms_affine.documents.content.reading import Reader
from cms_affine.documents.content.state import Frame, Paint, State
from cms_affine.documents.geometry.text import Metrics
from cms_affine.documents.gradients.shadings import Gradient
from cms_affine.documents.images.image import Image
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.objects import Node, array, as_dictionary, dictionary, identity, listed, members
from cms_affine.documents.work import Work
from cms_affine.icc.header import IccFile
from cms_affine.mapping.pins.pin import Pin

Content = TypeVar("Content", bound=Facts)

_SAME_LEVEL = 0.7  # of 255; some programs write only two or three decimals
_MOST_MARKS = 100_000  # that are kept from one page to the next


class Library:
    def __init__(self, work: Work) -> None:
        self.work, self.contexts = work, Contexts(work)
        self._content: dict[Hashable, Facts] = {}
        self._marks = 0
        #: The keys of content that must be read for each pair of paints that it inherits.
        self._depending: set[Hashable] = set()
        self._seen: set[Hashable] = set()
        #: Type 3 fonts that only fill and stroke, and so are the same everywhere.
        self._outlines: dict[Hashable, Font] = {}
        self._images: dict[Hashable, Image] = {}
        self._gradients: dict[Hashable, Gradient] = {}
        self._paints: dict[Hashable, Paint] = {}
        self.spots_found: set[Pin] = set()
        self._untoned: dict[Space, list[Paint]] = {}

    def paint(
        self,
        space: Space,
        values: tuple[float, ...],
        pattern: Drawing | Gradient | None = None,
        name: bytes = b"",
        given_in: Space | None = None,
    ) -> Paint:
        key = (space, values, pattern, given_in)
        if key not in self._paints:
            self._paints[key] = paint = Paint(space, values, pattern, name, given_in)
            if values:
                self._untoned.setdefault(space, []).append(paint)
        return self._paints[key]

    def _spot(self, pin: Pin, space: Space, spaces: Spaces) -> Paint:
        """A screen shows it as the colour that it stands for."""
        tint = pikepdf.Dictionary(
            FunctionType=2, Domain=[0, 1], N=1, C0=[1, 1, 1], C1=array(np.divide(pin.colour, 255))
        )
        node = pikepdf.Array([pikepdf.Name.Separation, pikepdf.Name(f"/{pin.spot}"), pikepdf.Name.DeviceRGB, tint])
        self.spots_found.add(pin)
        return self.paint(spaces.read(node), (1.0,), given_in=space)

    def flat(self, space: Space, values: tuple[float, ...], spaces: Spaces) -> Paint:
        """A colour that content sets, or the spot colour that it is pinned to."""
        pins = self.work.router.request.spots
        if pins and isinstance(space.leaf, Process) and space.leaf.tag.space == "RGB":
            levels = 255 * space.leaf_values(np.array([values]))[0]
            for pin in (pin for pin in pins if np.abs(levels - pin.colour).max() < _SAME_LEVEL):
                return self._spot(pin, space, spaces)
        return self.paint(space, values)

    def learn_tones(self) -> None:
        while self._untoned:
            space, paints = self._untoned.popitem()
            tones = tones_of(space, np.array([paint.values for paint in paints]))
            for paint, tone in zip(paints, tones.each(), strict=True):
                paint.tone = tone

    def black(self, spaces: Spaces) -> tuple[Paint, Paint]:
        """The paints in which a page starts."""
        return (self.paint(spaces.grey, (0.0,)),) * 2

    def image(self, node: Node, spaces: Spaces) -> Image:
        key = (identity(node), spaces)
        if key not in self._images:
            self._images[key] = Image.read(node, spaces)
        return self._images[key]

    def gradient(self, node: Node, spaces: Spaces, pattern: Node = None) -> Gradient:
        key = (identity(node), identity(pattern), spaces)
        if key not in self._gradients:
            self._gradients[key] = Gradient.read(node, spaces, pattern)
        return self._gradients[key]

    def _once(self, node: Node, key: Hashable, start: State, read: Callable[[], Content]) -> Content:
        with_paints = (key, start.paints)
        known = self._content.get(with_paints if key in self._depending else key)
        if known is not None:
            return known  # type: ignore[return-value]
        if identity(node) in self._seen:
            self.work.budget.repeat()
        self._seen.add(identity(node))
        with self.work.budget.nested(identity(node)):
            content = read()
        if content.depends:
            self._depending.add(key)
        content.key = with_paints if key in self._depending else key
        self._content[content.key] = content
        return content

    def _read(
        self, drawing: Drawing, content: bytes, spaces: Spaces, start: State, *, coloured: bool = True
    ) -> Drawing:
        Reader(self, drawing, spaces, start, coloured).read(content)
        self._marks += len(drawing.marks)
        return drawing

    def _drawing(self, stream: Node, resources: Node, outer: Spaces, start: State, *, coloured: bool = True) -> Drawing:
        own = stream.get("/Resources")

        def read() -> Drawing:
            if "/Ref" in stream:
                raise UnconvertibleError("it stands for a page of another file; embed that page")
            group = dictionary(stream, "/Group") if "/Group" in stream else None
            spaces, blending = self.contexts.within(outer, own, group)
            drawing = Drawing(node=stream, resources=resources if own is None else own, group=group, blending=blending)
            self._read(drawing, self.work.read(stream), spaces, start, coloured=coloured)
            return drawing

        inherited = identity(resources) if own is None else None
        return self._once(stream, (identity(stream), inherited, outer, start.effects, start.inherits), start, read)

    def form(self, stream: Node, resources: Node, outer: Spaces, caller: State) -> Drawing:
        """Ghostscript paints a group black where it should inherit a colour, so a group sets its own."""
        is_group = "/Group" in stream
        fill, stroke = (not is_group or paint.pattern is not None for paint in caller.paints)
        effects = caller.effects.opaque if is_group else caller.effects
        return self._drawing(stream, resources, outer, State(caller.paints, Frame(), (fill, stroke), effects))

    def appearance(self, stream: Node, resources: Node, outer: Spaces) -> Drawing:
        """A form that starts afresh, as an annotation's or a soft mask's does."""
        return self._drawing(stream, resources, outer, State(self.black(outer), Frame()))

    def soft_mask(self, node: Node, resources: Node, outer: Spaces) -> SoftMask:
        return SoftMask(node, self.appearance(dictionary(node, "/G"), resources, outer))

    def pattern(self, node: Node, resources: Node, spaces: Spaces, first: tuple[Paint, Paint]) -> Drawing | Gradient:
        """A cell starts in the paints that were the `first` of the content that uses it (8.7.3.1)."""
        if not isinstance(node, pikepdf.Stream):
            return self.gradient(dictionary(as_dictionary(node), "/Shading"), spaces, node)
        if node.get("/PaintType") == 2:
            return self._drawing(node, resources, spaces, State(first, Frame(), (True, True)), coloured=False)
        return self._drawing(node, resources, spaces, State(first, Frame()))

    def _with_glyphs(self, font: Font, resources: Node, outer: Spaces, paints: tuple[Paint, Paint]) -> Font:
        spaces, _ = self.contexts.within(outer, font.node.get("/Resources"))
        glyphs, resources = {}, font.node.get("/Resources", resources)
        for name, glyph in members(dictionary(font.node, "/CharProcs")):
            start = State(paints, Frame(), (True, True))
            glyphs[name] = drawing = self._read(
                Drawing(node=glyph, resources=resources), self.work.read(glyph), spaces, start
            )
            font.take_in(drawing)
            font.inherits |= drawing.inherits
            font.depends |= drawing.depends
        if any(drawing.is_rewritten for drawing in glyphs.values()):
            font.glyphs = glyphs
        return font

    def font(self, node: Node, resources: Node, spaces: Spaces, caller: State) -> Font:
        key = identity(node)
        if node.get("/Subtype") != pikepdf.Name.Type3:
            return self._once(node, key, caller, lambda: Font(node=node, metrics=Metrics(node)))
        if key in self._outlines:
            return self._outlines[key]
        inherited = None if "/Resources" in node else identity(resources)

        def read() -> Font:
            font = self._with_glyphs(
                Font(node=node, metrics=Metrics(node), is_type_3=True), resources, spaces, caller.paints
            )
            if not font.glyphs:
                self._outlines[key] = font
            return font

        return self._once(node, (key, inherited, spaces), caller, read)

    def page(self, page: Node, intent: IccFile | None) -> tuple[Drawing, Spaces]:
        """With the spaces that its annotations start from."""
        if self._marks > _MOST_MARKS:
            self._marks = 0
            self._content.clear()
            self._seen.clear()
        resources, group = page.get("/Resources"), page.get("/Group")
        group = group if isinstance(group, pikepdf.Dictionary) else None
        outer = self.contexts.under(intent)
        spaces, blending = self.contexts.within(outer, resources, group)
        content = b"\n".join(self.work.read(part) for part in listed(page.get("/Contents")) if part is not None)
        drawing = Drawing(node=page, resources=resources, group=group, blending=blending)
        Reader(self, drawing, spaces, State(self.black(spaces), Frame(), line_width=1.0), True).read(content)
        self.learn_tones()
        return drawing, outer
