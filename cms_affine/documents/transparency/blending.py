"""What a translucent part of a page should print: blended in the document's own space, and converted afterwards."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import ExitStack
from functools import cached_property

import numpy as np

from cms_affine.base.arrays import lattice, smoothstep
from cms_affine.devices.separation import limit_ink
from cms_affine.documents.colour.reading import Spaces
from cms_affine.documents.colour.seen import Canvas
from cms_affine.documents.colour.spaces import Process
from cms_affine.documents.content.marks import Drawing, Kind
from cms_affine.documents.plates.raster import Raster, Window
from cms_affine.documents.plates.sheets import Sheet, Stage
from cms_affine.documents.plates.views import Blended, Printed, Shares, View, through
from cms_affine.documents.scene import Placed
from cms_affine.documents.work import Work
from cms_affine.documents.writing.choices import paint_black, picture_black
from cms_affine.images.ink import is_over, largest_ink
from cms_affine.images.picture import Pixels, stack, to_depth
from cms_affine.routing.route import Tag, Use
from cms_affine.routing.values import Black

#: For each change that transparency makes to a colour, in 8-bit levels, how much is kept of its own way of printing.
_FADE = (1 - smoothstep(np.arange(256) / 80)).astype(np.float32)


def usual_canvas(drawing: Drawing, spaces: Spaces) -> Tag:
    """Where no group says how a page blends: by its output intent, else in RGB unless its colours are all inks."""
    leaves = [each.space.leaf for each in (*(paint for paint in drawing.paints if paint.values), *drawing.pictures)]
    kinds = {leaf.tag.space if isinstance(leaf, Process) else "CMYK" for leaf in leaves if not leaf.is_grey}
    return spaces.untagged("CMYK" if "CMYK" in spaces.stated or kinds == {"CMYK"} else "RGB")


def canvas_of(unit: Placed, usual: Tag, work: Work) -> Canvas:
    own = unit.mark.subject.blending if unit.mark.kind is Kind.FORM and unit.mark.subject.blends else None
    named = own or unit.blending
    tag = named.tag if named else usual
    return Canvas(work, tag if work.values.profile_of(tag) else Tag("RGB"))


def _ways_of_black(leaves: list[Placed], one_plate: bool) -> set[Black]:
    ways = set()
    for leaf in leaves:
        chosen = leaf.choice.black
        paints = [(side, leaf.paints[side]) for side in leaf.mark.sides]
        ways |= {paint_black(paint, chosen[side]) for side, paint in paints if paint.tone and not paint.tone.is_paper}
        ways |= {picture_black(picture, chosen[side], one_plate) for side, picture in leaf.pictures}
        if leaf.mark.drawings:
            return set(Black)
    return ways


class _Separation:
    """Draws some steps on the canvas, and converts that."""

    def __init__(self, blend: Blend, steps: Collection[Placed]) -> None:
        self._canvas, self._work = blend.canvas, blend.canvas.work
        self._route = self._work.values.route(self._canvas.tag, Use.FLAT)
        self.colours = blend.sheet(Blended(self._canvas), steps)
        minds_black = self._canvas.tag.space == "RGB" and self._work.target_space == "CMYK"
        leaves = [leaf for step in steps for leaf in step.leaves]
        self._ways = _ways_of_black(leaves, blend.stage.manner.one_plate) if minds_black else set()
        self._shares = blend.sheet(Shares(), steps) if len(self._ways) > 1 else None

    @cached_property
    def _to_black(self) -> dict[Black, Pixels]:
        """For each level of grey, what takes it from the link's inks to black ink alone."""
        greys = lattice(256, 1).repeat(3, axis=1)
        linked = through(self._route, to_depth(greys, "8")[None])[0].astype(np.float32)
        tints = {
            way: self._work.values.printed(self._canvas.tag, greys, Use.FLAT, way) for way in self._ways - {Black.LINK}
        }
        return {way: to_depth(inks, "8") - linked for way, inks in tints.items()}

    def inks(self, colours: Pixels, window: Window) -> Pixels:
        """Where greys are meant for black ink alone, the grey part of each colour is moved there."""
        inks = through(self._route, colours)
        if not self._ways - {Black.LINK}:
            return inks
        grey = np.maximum(np.maximum(colours[..., 0], colours[..., 1]), colours[..., 2])
        shares = None if self._shares is None else ~self._shares.draw(window)
        moved = inks.astype(np.float32)
        for way, change in self._to_black.items():
            if shares is None:
                moved += change.take(grey, axis=0)
            else:
                others = sum(
                    shares[..., index].astype(np.float32) for index, each in enumerate(Shares.WAYS) if each is not way
                )
                own = shares[..., Shares.WAYS.index(way)] + np.float32(1e-3 * (way is Black.SOLID))
                moved += change.take(grey, axis=0) * (own / (own + others + 1e-9))[..., None]
        return np.asarray(moved.clip(0, 255) + 0.5, np.uint8)


class Blend(ExitStack):
    """The `steps` of a page, of which the `units` are to be flattened.

    What lies beneath may print in a way that the canvas cannot hold: in its own CMYK, say, or by another link. Then the
    difference is carried into the result, and fades where the units change the colour. So no seam shows.
    """

    def __init__(
        self, stage: Stage, canvas: Canvas, steps: Collection[Placed], units: set[Placed], raster: Raster, smooth: bool
    ) -> None:
        super().__init__()
        self.stage, self.canvas, self._raster, self._smooth = stage, canvas, raster, smooth
        self._whole = _Separation(self, steps)
        ground = [step for step in steps if step not in units]
        self._ground = None
        if any(self._is_foreign(leaf) for step in ground for leaf in step.leaves):
            self._ground = _Separation(self, ground), self.sheet(Printed(stage.work), ground)

    def sheet(self, view: View, steps: Collection[Placed]) -> Sheet:
        return self.enter_context(Sheet(self.stage, view, steps, self._raster, smooth=self._smooth))

    def _is_foreign(self, leaf: Placed) -> bool:
        canvas, values = self.canvas, self.stage.work.values
        if not all(canvas.holds(space.leaf) for space in leaf.spaces):
            return True
        if canvas.tag.space == "CMYK":
            return not canvas.is_target
        if leaf.mark.kind is Kind.IMAGE and isinstance(space := leaf.mark.subject.space.leaf, Process):
            own = values.route(space.tag, Use.PICTURE, may_fit=True)
            return bool(own.fitting or self.stage.work.router.request.image_preset)
        return leaf.mark.overprints

    def _band(self, window: Window) -> Pixels:
        colours = self._whole.colours.draw(window)
        inks = self._whole.inks(colours, window)
        if self._ground:
            separation, plates = self._ground
            before = separation.colours.draw(window)
            change = (np.maximum(colours, before) - np.minimum(colours, before)).max(axis=-1, keepdims=True)
            own_way = plates.draw(window).astype(np.float32) - separation.inks(before, window)
            inks = ((inks + _FADE[change] * own_way).clip(0, 255) + 0.5).astype(np.uint8)
        limit = self.stage.work.router.target.ink_limit
        if limit and inks.shape[-1] == 4 and is_over(largest_ink(inks), limit):
            over = inks.sum(axis=-1) > 2.55 * limit
            inks[over] = to_depth(limit_ink(inks[over] / 255, limit), "8")
        return inks

    def draw(self, window: Window) -> Pixels:
        """The target's values, in 8 bits."""
        return stack(map(self._band, window.bands()), window.shape[0])
