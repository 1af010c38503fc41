"""Putting pictures in the place of some of a page's steps.

A patch is painted right where its steps were, under their clip. So what was painted after them stays as it was, and
only what lies beneath them is drawn into the picture.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from cms_affine.base.errors import option
from cms_affine.documents.content.marks import Kind
from cms_affine.documents.geometry.boxes import Box, Grid, clusters, inverse
from cms_affine.documents.pdf import limits
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.plates.raster import Window
from cms_affine.documents.plates.sheets import Stage
from cms_affine.documents.scene import Placed, Scene
from cms_affine.documents.transparency.tiles import Tiles
from cms_affine.documents.writing.choices import Patch, Placement
from cms_affine.images.picture import Pixels

_MARGIN = 2.0  # points; a window's own is less at any resolution
_FEW = 50  # steps that may each have a place of their own
_OWN_PICTURE = 0.25  # of its region's pixels; a smaller stretch does not draw the whole region's picture
_FINEST = 1200  # dpi


@dataclass(eq=False)
class Stretch:
    """Steps that follow each other under one clip, so that one patch can stand for all."""

    steps: list[Placed]
    box: Box

    @cached_property
    def end(self) -> Placed:
        """The mark after which the patch is painted. Within a text object none can be."""
        last = self.steps[-1]
        if last.mark.kind is not Kind.TEXT:
            return last
        siblings = last.siblings
        return next((siblings[index] for index in range(last.index, len(siblings)) if siblings[index].mark.tail), last)

    def takes(self, step: Placed, is_one_of_many: bool) -> bool:
        last, mark = self.steps[-1], step.mark
        is_next = (
            step.parent is last.parent and step.index == last.index + 1 and mark.state.clip is last.mark.state.clip
        )
        changes_layer = any(
            word in part for word in (b"/OC", b"EMC") for part in (last.mark.tail, mark.lead, mark.body)
        )
        is_near = is_one_of_many or self.box.meets(step.box.grown(_MARGIN))
        return is_next and is_near and not changes_layer


def _stretches(units: list[Placed]) -> list[Stretch]:
    stretches: list[Stretch] = []
    for step in units:
        if stretches and stretches[-1].takes(step, len(units) > _FEW):
            stretches[-1].steps.append(step)
            stretches[-1].box = Box.joining([stretches[-1].box, step.box])
        else:
            stretches.append(Stretch([step], step.box))
    return [stretch for stretch in stretches if not stretch.box.is_empty]


def beneath(scene: Scene, covers: list[tuple[int, Box]]) -> list[Placed]:
    """The steps that lie under one of the `covers`. Each is a box, after the number of the last step that it covers."""
    waiting, covered, found = sorted(covers), Grid(scene.box), []
    last = waiting[-1][0] if waiting else 0
    for step in reversed(scene.steps):
        while waiting and waiting[-1][0] >= step.order:
            covered[waiting.pop()[1].grown(_MARGIN)][:] = 1
        if step.order <= last and covered[step.box].any():
            found.append(step)
    return found[::-1]


def with_those_beneath(scene: Scene, chosen: set[Placed]) -> list[Placed]:
    """Translucent steps, in order. One that is partly under a patch would otherwise be blended twice."""
    covered, found = Grid(scene.box), list[Placed]()
    for step in reversed(scene.steps):
        if step in chosen or (found and step.unit and covered[step.box].any()):
            covered[step.box][:] = 1
            found.append(step)
    return found[::-1]


@dataclass(eq=False)
class Region:
    """Stretches that overlap, and so are cut from one picture."""

    stretches: list[Stretch]
    box: Box
    #: Whether type or line work is drawn into it.
    has_detail: bool = False

    @property
    def steps(self) -> Iterator[Placed]:
        return (step for stretch in self.stretches for step in stretch.steps)

    def place(self, stage: Stage, window: Window, pixels: Pixels, overprints: bool) -> None:
        whole = Patch(pixels, window.box, overprints)
        tiles = Tiles.under(stage, list(self.steps), window) if self.has_detail else None
        if tiles:
            tiles.blank_the_rest(pixels)
        for stretch in self.stretches:
            part, end = window.raster.window(stretch.box), stretch.end
            is_small = part.size < _OWN_PICTURE * window.size
            patch = replace(whole, pixels=pixels[window.part(part)], box=part.box) if is_small else whole
            within = tuple(tiles.boxes(part)) if tiles else (part.box,)
            if part.size and within and (from_page := inverse(end.matrix)):
                end.choice = end.choice._replace(patches=(*end.choice.patches, Placement(patch, within, from_page)))


class Patching:
    """The plan for putting patches in the place of `units`."""

    def __init__(self, stage: Stage, units: list[Placed]) -> None:
        self._stage, self.units = stage, units
        stretches = _stretches(units)
        groups = [[stretches[number] for number in group] for group in clusters([each.box for each in stretches])]
        self.regions = [Region(group, Box.joining(each.box for each in group)) for group in groups]
        #: All steps that are drawn into the patches.
        self.drawn = beneath(stage.scene, [(each.end.order, each.box) for each in stretches])
        self._find_detail()

    def _find_detail(self) -> None:
        fine = Grid(self._stage.scene.box)
        for leaf in (leaf for step in self.drawn for leaf in step.leaves):
            if leaf.mark.kind is Kind.TEXT or (leaf.mark.kind is not Kind.IMAGE and leaf.is_fine):
                fine[leaf.box][:] = 1
        for region in self.regions:
            region.has_detail = any(fine[stretch.box].any() for stretch in region.stretches)

    def windows(self) -> dict[Region, Window]:
        """Type and line work get twice the resolution, if the page's limit allows."""
        dpi = self._stage.work.settings.resolution
        usual = self._stage.raster(dpi)
        for finer in (self._stage.raster(max(min(2 * dpi, _FINEST), dpi)), usual):
            windows = {each: (finer if each.has_detail else usual).window(each.box) for each in self.regions}
            if sum(window.size for window in windows.values()) <= limits.PIXELS:
                return {region: window for region, window in windows.items() if window.size}
        remedy = f"lower {option('resolution')}, or use {option('transparency', 'keep')}"
        raise UnconvertibleError(
            f"flattening it takes more than the limit of {limits.PIXELS // 10**6} megapixels; {remedy}"
        )

    def hide_units(self) -> None:
        for unit in self.units:
            unit.choice = unit.choice._replace(hidden=True)
