"""A view of some of a page's marks, ready to be drawn. PDFium draws three channels at a time, so it has layers."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from functools import cached_property
from types import TracebackType

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats
from cms_affine.documents.colour.seen import Seen
from cms_affine.documents.colour.spaces import PLATES, Colourants, Patterns, Process, Space
from cms_affine.documents.content.marks import Kind, Mark
from cms_affine.documents.content.state import FILL, NORMAL, STROKE, Effects, Paint
from cms_affine.documents.geometry.boxes import Box, scales
from cms_affine.documents.images.conversion import entries_for_new_samples
from cms_affine.documents.images.image import Image
from cms_affine.documents.pdf.objects import Node, array, entries
from cms_affine.documents.plates.proxy import Proxy
from cms_affine.documents.plates.raster import Pages, Raster, Window, whole_units
from cms_affine.documents.plates.views import View
from cms_affine.documents.scene import Placed, Scene
from cms_affine.documents.work import Work
from cms_affine.documents.writing.choices import Choice, Manner, Patch
from cms_affine.documents.writing.media import Mask, Medium
from cms_affine.documents.writing.resources import Lists
from cms_affine.documents.writing.writer import Writer
from cms_affine.images.picture import Pixels
from cms_affine.routing.route import Use

_UNREAD = ("/CCITTFaxDecode", "/JBIG2Decode")
_ISOLATED = b"<</S/Transparency/I true/CS/DeviceRGB>>"


def _sides(mark: Mark, paints: tuple[Paint, Paint]) -> list[tuple[int, Space, tuple[float, ...]]]:
    """What a mark paints with. Only a flat colour has values."""
    if mark.kind in (Kind.IMAGE, Kind.GRADIENT):
        return [(FILL, mark.subject.space, ())]
    found = [(side, paints[side]) for side in (mark.sides if mark.kind is not Kind.FORM else ())]
    return [(side, getattr(paint.pattern, "space", paint.space), paint.values) for side, paint in found]


def _covers(space: Space, values: tuple[float, ...], overprints: bool, nonzero_mode: bool, plate: str) -> bool:
    """Whether a colour changes a plate at all (8.6.7)."""
    leaf = space.leaf
    if isinstance(leaf, Colourants):
        return plate in leaf.words or "All" in leaf.words or (not overprints and set(leaf.words) != {"None"})
    if not overprints or isinstance(leaf, Patterns):
        return True
    if plate in PLATES and nonzero_mode and values and isinstance(space, Process) and space.is_device_cmyk:
        return values[PLATES.index(plate)] > 0
    return plate in PLATES


def spared_plates(mark: Mark, paints: tuple[Paint, Paint]) -> list[set[str]]:
    """The process plates that each of a mark's sides leaves as they are."""
    effects = mark.state.effects
    return [
        {plate for plate in PLATES if not _covers(space, values, effects.overprint[side], effects.nonzero_mode, plate)}
        for side, space, values in _sides(mark, paints)
    ]


def _raw_image(work: Work, dictionary: Node, pixels: Pixels) -> Node:
    dictionary.Subtype, dictionary.BitsPerComponent = pikepdf.Name.Image, 8
    dictionary.Height, dictionary.Width, channels = pixels.shape
    dictionary.ColorSpace = pikepdf.Name.DeviceRGB if channels == 3 else pikepdf.Name.DeviceGray
    return work.output.stream(dictionary, [pixels.tobytes()])


class _ProxyMask(Mask):
    is_proxy = True

    def for_mask(self, in_cmyk: bool) -> Medium:
        return self


class _Layer(Medium):
    """Some `columns` of a sheet's view, as RGB."""

    is_proxy = True

    def __init__(self, sheet: Sheet, columns: list[int]) -> None:
        super().__init__(sheet.work)
        self._sheet, self._view, self._columns = sheet, sheet.view, columns
        self._plate, self.minds_black = self._view.names[columns[0]], self._view.is_converted

    def _as_light(self, numbers: Pixels, full: int) -> Pixels:
        chosen = numbers[..., self._columns]
        return np.asarray(full - chosen if self._view.is_ink else chosen)

    def _leaf(self, leaf: Space) -> Space:
        def show(values: Floats, use: Use) -> Floats:
            return self._as_light(self._view.colours(leaf, values, use), 1)

        return Seen(self.work, leaf.ranges, leaf, show, len(self._columns))

    @property
    def group_space(self) -> Node:
        return pikepdf.Name.DeviceRGB

    def for_mask(self, in_cmyk: bool) -> Medium:
        return _ProxyMask(self.work, False)

    def image(self, image: Image, space: Space) -> Node:
        assert isinstance(space.leaf, Seen)
        if image.filter in _UNREAD:
            return super().image(image, space)
        dictionary, pixels = self._sheet.image(image, space.leaf.base)
        return _raw_image(self.work, entries(dictionary), self._as_light(pixels, 255))

    def patch(self, patch: Patch) -> Node:
        step = max(int(patch.pixels.shape[1] / patch.box.width / self._sheet.detail), 1)
        pixels = patch.pixels[::step, ::step]
        spots = len(self._view.names) - pixels.shape[2]
        pixels = np.pad(pixels, ((0, 0), (0, 0), (0, spots))) if spots else pixels
        return _raw_image(self.work, pikepdf.Dictionary(), self._as_light(pixels, 255))

    def _overprinted(self, mark: Mark, paints: tuple[Paint, Paint], effects: Effects) -> Effects:
        opacity, mode = list(effects.opacity), effects.blend_mode
        for side, space, values in _sides(mark, paints):
            overprints, leaf = effects.overprint[side] and self._view.is_ink, space.leaf
            if self._view.shows_spots and isinstance(leaf, Colourants) and leaf.spots:
                mode = "/Multiply" if overprints and mode == NORMAL else mode
            elif not _covers(space, values, overprints, effects.nonzero_mode, self._plate):
                opacity[side] = 0.0
        return effects._replace(opacity=(opacity[FILL], opacity[STROKE]), blend_mode=mode)

    def effects(self, mark: Mark, paints: tuple[Paint, Paint], choice: Choice) -> Effects | None:
        own = mark.state.effects
        if mark.kind is Kind.FORM and mark.subject.group is None:  # its marks set the effects for themselves
            effects = own._replace(opacity=(1.0, 1.0))
        else:
            effects = self._overprinted(mark, paints, own)
        if choice.overprints and self._view.is_ink and self._plate != "Black":
            effects = effects._replace(opacity=(0.0, 0.0))
        effects = effects if self._view.blends else effects._replace(blend_mode=NORMAL)
        return None if effects == own else effects


class Stage:
    """What all sheets of one page share."""

    def __init__(self, scene: Scene, work: Work, lists: Lists, manner: Manner) -> None:
        self.scene, self.work, self.lists, self.manner = scene, work, lists, manner
        self._reduced: dict[tuple[Image, int], Image] = {}

    def raster(self, dpi: float) -> Raster:
        return Raster.over(self.scene.box, dpi / 72 * self.scene.unit)

    def reduced(self, image: Image, size: tuple[float, float] | None) -> Image:
        wanted = image.reduced(*size) if size else image
        return self._reduced.setdefault((image, wanted.step), wanted)


class Sheet:
    """The `steps` of a scene in a `view`. With `as_planned`, flattened ones give way to their patches."""

    def __init__(
        self,
        stage: Stage,
        view: View,
        steps: Collection[Placed],
        raster: Raster,
        *,
        smooth: bool,
        as_planned: bool = False,
    ) -> None:
        self._stage, self.view, self._steps, self._smooth, self._as_planned = stage, view, steps, smooth, as_planned
        self.work = stage.work.aside(Proxy(stage.work.pdf, stage.work.budget))
        #: Pixels to a unit that a picture needs. PDFium must have enough to average.
        self.detail = max(raster.scales) * (2 if smooth else 1)
        self._leaves = [leaf for step in steps for leaf in step.leaves]
        self._images: dict[Hashable, tuple[Node, Pixels]] = {}
        self._columns = self._layers()
        self._pages = Pages(self._file(), whole_units(stage.scene.box))
        self._images.clear()
        del self.work

    def __enter__(self) -> Sheet:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._pages.close()

    def _layers(self) -> list[list[int]]:
        """Cyan, magenta and yellow go together, unless something overprints only some of them."""
        singles = [[column] for column in range(len(self.view.names))]
        if self.view.is_ink and self._stage.scene.drawing.overprints:
            spared = (each for leaf in self._leaves for each in spared_plates(leaf.mark, leaf.paints))
            if any(0 < len(plates - {"Black"}) < 3 for plates in spared):
                return singles
        return [[0, 1, 2], *singles[3:]] if len(singles) >= 3 else singles

    @cached_property
    def _sizes(self) -> dict[Image, tuple[float, float]]:
        sizes: dict[Image, tuple[float, float]] = {}
        for leaf in self._leaves:
            if leaf.mark.kind is Kind.IMAGE:
                (width, height), (wide, high) = scales(leaf.matrix), sizes.get(leaf.mark.subject, (0, 0))
                sizes[leaf.mark.subject] = max(wide, width * self.detail), max(high, height * self.detail)
        return sizes

    def _soft_mask(self, image: Image) -> Node:
        mask = self._stage.reduced(image.soft_mask, self._sizes.get(image))
        if mask.filter in _UNREAD:
            return image.node.SMask
        return _raw_image(self.work, pikepdf.Dictionary(), mask.recoloured(np.asarray))

    def image(self, image: Image, leaf: Space) -> tuple[Node, Pixels]:
        """Its entries, and its pixels in the view."""
        key = (image, getattr(leaf, "black", None))
        if key not in self._images:
            reduced = self._stage.reduced(image, self._sizes.get(image))
            dictionary = entries(entries_for_new_samples(self.work, reduced), ["/Alternates", "/OPI"])
            if isinstance(image.node.get("/SMask"), pikepdf.Stream):
                dictionary.SMask = self._soft_mask(image)
            self._images[key] = dictionary, self.view.pixels(image, reduced, leaf)
        return self._images[key]

    def _file(self) -> bytes:
        scene, box = self._stage.scene, whole_units(self._stage.scene.box)
        shown = {*self._steps, *(outer for step in self._steps for outer in step.ancestors)}

        def choose(placed: Placed) -> Choice:
            own = placed.choice if self._as_planned else Choice(placed.choice.black, placed.choice.paints)
            return own._replace(hidden=own.hidden or (placed.unit or placed) not in shown, counted=True)

        plan, pages = scene.plan(choose), []
        has_modes = any(each.mark.state.effects.blend_mode != NORMAL for each in (*shown, *self._leaves))
        for columns in self._columns:
            page = pikepdf.Dictionary(Group=pikepdf.Dictionary())
            Writer(_Layer(self, columns), self._stage.lists).page(scene.drawing, plan, self._stage.manner, page)
            del page.Group
            pages.append(_isolated(page, box, self.work) if has_modes and "/Contents" in page else page)
        assert isinstance(self.work.output, Proxy)
        return self.work.output.file(pages, box)

    def draw(self, window: Window) -> Pixels:
        """The view's numbers, in 8 bits."""
        pixels = np.empty((*window.shape, len(self.view.names)), np.uint8)
        for number, columns in enumerate(self._columns):
            drawn = self._pages.draw(number, window, smooth=self._smooth)
            for byte, column in zip((2, 1, 0), columns, strict=False):
                pixels[..., column] = drawn[..., byte]
        return np.invert(pixels, out=pixels) if self.view.is_ink else pixels


def _isolated(page: Node, box: Box, work: Work) -> Node:
    """A page blends with nothing, and is laid on the paper afterwards (11.4.7). PDFium would blend with the paper."""
    form = page.Contents
    form.Subtype, form.BBox, form.Resources = pikepdf.Name.Form, array(box), page.Resources
    form.Group = pikepdf.Object.parse(_ISOLATED)
    return pikepdf.Dictionary(Contents=work.output.deflated({}, b"/Page Do"), Resources={"/XObject": {"/Page": form}})
