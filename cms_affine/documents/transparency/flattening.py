"""What becomes of one page's transparency and overprint."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

from cms_affine.base.errors import option
from cms_affine.documents.colour.seen import Canvas
from cms_affine.documents.colour.spaces import spots_of
from cms_affine.documents.content.state import NORMAL
from cms_affine.documents.geometry.boxes import Grid
from cms_affine.documents.plates.raster import Raster, Window
from cms_affine.documents.plates.sheets import Sheet, Stage
from cms_affine.documents.plates.views import Printed
from cms_affine.documents.scene import Placed
from cms_affine.documents.summary import some
from cms_affine.documents.transparency.blending import Blend, canvas_of
from cms_affine.documents.transparency.overprint import overprint_black
from cms_affine.documents.transparency.patches import Patching, Region, with_those_beneath
from cms_affine.documents.transparency.survey import Survey, overprinting
from cms_affine.images.picture import stack
from cms_affine.routing.route import Tag


def _spots_in(step: Placed) -> set[str]:
    return {spot for leaf in step.leaves for space in leaf.spaces for spot in spots_of(space)}


def _knocks_out(unit: Placed) -> bool:
    """Whether it is, or is in, a knockout group (11.4.6) whose marks overlap. PDFium draws those as ordinary groups."""
    forms = {outer for leaf in unit.leaves for outer in leaf.ancestors}
    groups = [form.mark.subject for form in forms if len(form.children) > 1]
    return any(group.group is not None and group.group.get("/K") is True and group.blends for group in groups)


class Flattening:
    def __init__(self, stage: Stage, usual_canvas: Tag) -> None:
        self._stage, self._scene, self._work, self._usual_canvas = stage, stage.scene, stage.work, usual_canvas
        self._units = [step for step in stage.scene.steps if step.unit]
        is_press = stage.work.target_space == "CMYK"
        self._overprinting = overprinting(stage.scene) if is_press and not stage.manner.one_plate else []
        self._flattened: list[Placed] = []
        #: The marks after which patches are painted.
        self._patched: list[Placed] = []

    @property
    def leaves_transparency(self) -> bool:
        return not all(unit.choice.hidden for unit in self._units)

    @cached_property
    def _live(self) -> Survey:
        return Survey(self._stage, self._units)

    @cached_property
    def _has_spots(self) -> bool:
        drawing = self._scene.drawing
        return any(spots_of(each.space) for each in (*drawing.paints, *drawing.pictures))

    def _canvas(self, unit: Placed) -> Canvas:
        return canvas_of(unit, self._usual_canvas, self._work)

    def _over_spots(self) -> set[Placed]:
        spotted, found = Grid(self._scene.box), set()
        for step in self._scene.steps if self._has_spots else ():
            if _spots_in(step) and (step.unit or not step.mark.overprints):
                spotted[step.box][:] = 1
            if step.unit and spotted[step.box].any():
                found.add(step)
        return found

    def _in_need(self) -> set[Placed]:
        """The units that would look wrong or pass the ink limit. Only the limit is worth the loss of a spot colour."""
        over_spots, by_canvas = self._over_spots(), defaultdict[Canvas, list[Placed]](list)
        for unit in self._units:
            if not (canvas := self._canvas(unit)).is_target:
                by_canvas[canvas] += [unit] * (unit not in over_spots and not _knocks_out(unit))
                if unit in over_spots:
                    self._work.summary.note(
                        "transparency with spot colours stays live, and may look different in print"
                    )
        wrong = (self._live.wrong_in_colour(canvas, units) for canvas, units in by_canvas.items() if units)
        return self._live.over_the_limit(self._units).union(*wrong)

    def _sparing_spots(self, patching: Patching) -> tuple[list[Placed], bool]:
        """The steps to draw, and whether the patches can overprint, so that the spot colours beneath them stay."""
        spotted = [step for step in patching.drawn if self._has_spots and _spots_in(step)]
        if (
            spotted
            and self._work.target_space == "CMYK"
            and all(not step.unit and step.mark.overprints for step in spotted)
        ):
            return [step for step in patching.drawn if step not in spotted], True
        if names := sorted(set().union(*map(_spots_in, spotted))):
            self._work.summary.note(f"where it is flattened, process inks stand in for spot colours ({some(names)})")
        return patching.drawn, False

    def _flatten(self, chosen: set[Placed]) -> None:
        self._flattened = with_those_beneath(self._scene, chosen)
        patching = Patching(self._stage, self._flattened)
        drawn, overprints = self._sparing_spots(patching)
        alike = defaultdict[tuple[Canvas, Raster], list[tuple[Region, Window]]](list)
        for region, window in patching.windows().items():
            largest = max(region.steps, key=lambda step: step.box.area)
            alike[self._canvas(largest), window.raster].append((region, window))
        for (canvas, raster), regions in alike.items():
            with Blend(self._stage, canvas, drawn, set(self._flattened), raster, True) as blend:
                for region, window in regions:
                    region.place(self._stage, window, blend.draw(window), overprints)
        patching.hide_units()
        self._patched = [stretch.end for region in patching.regions for stretch in region.stretches]
        if any(map(_knocks_out, self._flattened)):
            self._work.summary.note("a knockout group is flattened as an ordinary one; look at it in a proof")
        if "/OCProperties" in self._work.pdf.Root:
            self._work.summary.note("where it is flattened, layers are as they print now, and cannot be switched")

    def flatten(self, mode: str) -> None:
        summary = self._work.summary
        if not self._units:
            return
        if mode == "flatten":
            self._flatten(set(self._units))
            summary.note("transparency is flattened")
        elif mode == "auto" and self._live.windows and (needy := self._in_need()):
            self._flatten(needy)
            summary.note("transparency is flattened where it would print wrongly or pass the ink limit")
        elif mode == "keep" and any(
            each.mark.state.effects.blend_mode != NORMAL for unit in self._units for each in (unit, *unit.leaves)
        ):
            remedy = f"{option('transparency', 'auto')} mends that"
            summary.note(
                f"blend modes stay live and now work in the target's space, where they look different; {remedy}"
            )

    def overprint_black(self) -> None:
        self._overprinting += overprint_black(self._stage)

    def largest_ink(self) -> float:
        """On the plates, wherever marks mix."""
        if self._flattened or self._overprinting:
            mixing = sorted([*self._units, *self._overprinting], key=lambda step: step.order)
            return Survey(self._stage, mixing).largest_ink()
        return self._live.largest_ink() if self._units else 0.0

    def prove(self) -> None:
        """A screen would blend what is still live in its own way, so a proof shows pictures of the plates there."""
        if not (self.leaves_transparency or self._overprinting):
            return
        patching = Patching(self._stage, sorted([*self._units, *self._overprinting], key=lambda step: step.order))
        windows, pictures = patching.windows(), {}
        for raster in {window.raster for window in windows.values()}:
            with Sheet(self._stage, Printed(self._work), patching.drawn, raster, smooth=True, as_planned=True) as sheet:
                for region, window in windows.items():
                    if window.raster == raster:
                        pictures[region] = stack(map(sheet.draw, window.bands()), window.shape[0])
        for end in self._patched:
            end.choice = end.choice._replace(patches=())
        for region, window in windows.items():
            region.place(self._stage, window, pictures[region], False)
        patching.hide_units()
