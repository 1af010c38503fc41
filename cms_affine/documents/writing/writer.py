"""The new objects that stand for a document's forms, patterns, fonts, masks and pictures. Each is written once.

The originals stay as they are, since one may be wanted in several ways. qpdf leaves out whatever is no longer used.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property

import pikepdf

from cms_affine.documents.colour.seen import luminosity_of
from cms_affine.documents.colour.spaces import Space
from cms_affine.documents.content.marks import Drawing, Font, SoftMask
from cms_affine.documents.gradients.shadings import Gradient, convert_shading
from cms_affine.documents.images.image import Image
from cms_affine.documents.pdf.faults import damaged
from cms_affine.documents.pdf.objects import SPACE_WITH, Node, array, dictionary, entries, identity, listed, numbers
from cms_affine.documents.work import Written
from cms_affine.documents.writing.choices import Manner, Patch, Plan
from cms_affine.documents.writing.content import Content
from cms_affine.documents.writing.media import Medium
from cms_affine.documents.writing.palette import Palette
from cms_affine.documents.writing.resources import Lists, Resources, is_type_3

#: How far a RIP may stray from a shading's colours (10.6.3). Left to itself, Ghostscript strays by over 2 points.
_SMOOTHNESS = 0.004
_TRANSPARENCY = ("/ca", "/CA", "/BM", "/SMask", "/AIS", "/TK")
_TRANSFERS = ("/TR", "/TR2")
_PLAIN_TRANSFERS = (None, pikepdf.Name.Identity, pikepdf.Name.Default)


class Writer:
    def __init__(self, medium: Medium, lists: Lists) -> None:
        self.medium, self.work, self.lists = medium, medium.work, lists
        self.palette = Palette(medium.work)
        #: The first new object for each form and image.
        self.replaced: dict[Hashable, Node] = {}
        self._done: dict[Hashable, Written] = {}
        self._patches: dict[Patch, Node] = {}
        self._mask_writers: dict[bool, Writer] = {}

    def _once(self, key: Hashable, write: Callable[[], Written]) -> Written:
        if key not in self._done:
            self._done[key] = write()
        return self._done[key]

    @cached_property
    def smooth(self) -> Node:
        return self.work.pdf.make_indirect(pikepdf.Dictionary(SM=_SMOOTHNESS))

    def image(self, image: Image, space: Space) -> Written:
        written = self._once((image, space), lambda: space.work.gauged(lambda: self.medium.image(image, space)))
        self.replaced.setdefault(identity(image.node), written.node)
        return written

    def shading(self, gradient: Gradient, space: Space) -> Written:
        key = (identity(gradient.node), space)
        return self._once(key, lambda: space.work.gauged(lambda: convert_shading(gradient, space)))

    def shading_pattern(self, gradient: Gradient, space: Space) -> Written:
        def write() -> Written:
            shading, pattern = self.shading(gradient, space), self.work.pdf.make_indirect(entries(gradient.pattern))
            pattern.Shading = shading.node
            pattern.ExtGState = entries(dictionary(gradient.pattern, "/ExtGState", optional=True), _TRANSPARENCY)
            pattern.ExtGState.SM = _SMOOTHNESS
            return Written(pattern, shading.ink)

        return self._once((gradient, space), write)

    def patch(self, patch: Patch) -> Node:
        if patch not in self._patches:
            self._patches[patch] = self.medium.patch(patch)
        return self._patches[patch]

    def _set_group(self, result: Node, drawing: Drawing, manner: Manner, *, is_page: bool = False) -> None:
        """It now blends in the medium's space. One that is not isolated takes its parent's."""
        if drawing.group is None:
            return
        if manner.opaque or manner.hidden:
            del result.Group
            return
        result.Group = entries(drawing.group)
        if is_page or "/CS" in drawing.group or drawing.group.get("/I"):
            result.Group.CS = self.medium.group_space

    def _content(self, drawing: Drawing, plan: Plan, manner: Manner, start: bytes = b"") -> tuple[bytes, Node, float]:
        resources = Resources(self.lists.of(drawing.resources))
        content, ink = Content(self, drawing, resources, manner).written(plan)
        return start + content, resources.dictionary(), ink

    def form(self, drawing: Drawing, plan: Plan, manner: Manner, start: bytes = b"") -> Written:
        """A form or a pattern's cell. Its content is preceded by `start`."""

        def write() -> Written:
            content, resources, ink = self._content(drawing, plan, manner, start)
            result = self.work.output.deflated(drawing.node, content)
            result.Resources = resources
            self._set_group(result, drawing, manner)
            self.replaced.setdefault(identity(drawing.node), result)
            return Written(result, ink)

        return write() if plan.has_patches else self._once((drawing.key, plan, manner, start), write)

    def font(self, font: Font, manner: Manner) -> Written:
        def write() -> Written:
            result, glyphs, ink = self.work.pdf.make_indirect(entries(font.node)), pikepdf.Dictionary(), 0.0
            resources = Resources(self.lists.of(next(iter(font.glyphs.values())).resources))
            for glyph in font.glyphs.values():
                Content(self, glyph, resources, manner).keep_parameters()
            for name, glyph in font.glyphs.items():
                content, glyph_ink = Content(self, glyph, resources, manner).written(Plan())
                glyphs[name], ink = self.work.output.deflated(glyph.node, content), max(ink, glyph_ink)
            result.CharProcs, result.Resources = glyphs, resources.dictionary()
            return Written(result, ink)

        manner = manner._replace(hidden=False)
        return self._once((font.key, manner), write) if font.glyphs else Written(font.node)

    def _soft_mask(self, mask: SoftMask) -> Node:
        blending = mask.drawing.blending
        in_cmyk = bool(blending and blending.channels == 4) and not self.medium.is_proxy
        if in_cmyk not in self._mask_writers:
            self._mask_writers[in_cmyk] = Writer(self.medium.for_mask(in_cmyk), self.lists)
        writer, new = self._mask_writers[in_cmyk], entries(mask.node)
        new.G = writer.form(mask.drawing, Plan(), Manner()).node
        if "/Group" in new.G:
            new.G.Group.CS = writer.medium.group_space
        if "/BC" in new and not in_cmyk:
            if len(backdrop := numbers(new, "/BC")) not in SPACE_WITH:
                raise damaged(f"a colour has {len(backdrop)} components")
            new.BC = array(luminosity_of(backdrop[None]), 4)
        return new

    def parameters(self, node: Node, mask: SoftMask | None, manner: Manner) -> Node:
        """A dictionary of graphics state parameters."""

        def write() -> Written:
            if any(node.get(key) not in _PLAIN_TRANSFERS for key in _TRANSFERS):
                fate = "are removed, as PDF/X bars them" if is_barred else "stay, and now act on the converted values"
                self.work.summary.note(f"transfer functions {fate}")
            unwanted = _TRANSPARENCY * is_opaque + (*_TRANSFERS, "/HT", "/HTP") * (is_barred or self.medium.is_proxy)
            new = entries(node, unwanted + ("/Font",) * any(map(is_type_3, listed(node.get("/Font")))))
            if mask and not is_opaque:
                new.SMask = self._soft_mask(mask)
            return Written(self.work.pdf.make_indirect(new))

        is_opaque, is_barred = manner.opaque or manner.hidden, self.work.settings.standard is not None
        return self._once((identity(node), mask and mask.drawing.key, is_opaque), write).node

    def page(self, drawing: Drawing, plan: Plan, manner: Manner, page: Node) -> float:
        """Give `page` the drawing's new content, and tell the largest ink of what counts."""
        content, page.Resources, ink = self._content(drawing, plan, manner)
        if content:
            page.Contents = self.work.output.deflated({}, content)
        self._set_group(page, drawing, manner, is_page=True)
        self._patches.clear()
        return ink
