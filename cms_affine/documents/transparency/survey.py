"""A quick look at the plates where marks mix: how much ink is there, and how far it is from what was meant."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cms_affine.colorimetry import to_uniform
from cms_affine.documents.colour.seen import Canvas
from cms_affine.documents.content.marks import Kind
from cms_affine.documents.geometry.boxes import Box, Grid, clusters
from cms_affine.documents.plates.raster import Raster
from cms_affine.documents.plates.sheets import Sheet, Stage, spared_plates
from cms_affine.documents.plates.views import Printed
from cms_affine.documents.scene import Placed, Scene
from cms_affine.documents.transparency.blending import Blend
from cms_affine.documents.transparency.patches import beneath
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.images.ink import is_over, largest_ink
from cms_affine.images.picture import Pixels

Mask = NDArray[np.bool_]

_PIXELS, _FINEST, _MOST_WINDOWS = 100_000, 1.5, 12  # in all; pixels to a point
#: In the uniform space. It is a little under 6, since RIPs differ.
_WRONG = 5.5
_LEVELS_APART = 8  # fewer on every plate cannot make so much
_ROUNDED = 0xFC  # the bits of a level that count when colours are compared


def over_ink(scene: Scene, steps: Collection[Placed]) -> list[Placed]:
    """Those of the `steps` that lie on something other than paper or text."""
    inked, found, any_ink = Grid(scene.box), [], False
    for step in scene.steps if steps else ():
        if any_ink and step in steps and inked[step.box].any():
            found.append(step)
        tones = [step.paints[side].tone for side in step.mark.sides]
        if step.mark.kind is not Kind.TEXT and not (tones and all(tone and tone.is_paper for tone in tones)):
            inked[step.box][:], any_ink = 1, True
    return found


def overprinting(scene: Scene) -> list[Placed]:
    """The opaque steps that let ink from beneath stay on a plate."""
    steps = (
        step for step in (scene.steps if scene.drawing.overprints else ()) if not step.unit and step.mark.overprints
    )
    return over_ink(scene, {step for step in steps if any(spared_plates(step.mark, step.paints))})


def _looks_wrong(found: Pixels, meant: Pixels, printer: IccFile) -> Mask:
    apart = (np.maximum(found, meant) - np.minimum(found, meant)).max(axis=-1) > _LEVELS_APART
    pairs = np.zeros((int(apart.sum()), 2, 4), np.uint8)
    channels = found.shape[-1]
    pairs[:, 0, :channels], pairs[:, 1, :channels] = found[apart], meant[apart]
    _, first, each = np.unique(
        (pairs & _ROUNDED).reshape(-1, 8).view(np.uint64), return_index=True, return_inverse=True
    )
    looks = to_uniform(engine.transform(pairs[first, :, :channels] / 255, printer, engine.lab()))
    apart[apart.copy()] = (np.linalg.norm(looks[:, 0] - looks[:, 1], axis=-1) > _WRONG)[each.ravel()]
    return np.asarray(apart)


def _without_edges(wrong: Mask) -> Mask:
    """A pixel on an edge may fall to either side."""
    kept = np.zeros_like(wrong)
    kept[1:, 1:] = wrong[1:, 1:] & wrong[:-1, 1:] & wrong[1:, :-1] & wrong[:-1, :-1]
    return kept


class Survey:
    """Of the places where the steps `mixing` lie. Text above them is left out, as it covers too little to matter."""

    def __init__(self, stage: Stage, mixing: list[Placed]) -> None:
        self._stage, self._mixing, scene = stage, mixing, stage.scene
        boxes = [step.box for step in mixing if not step.box.is_empty]
        groups = clusters(boxes) if len(boxes) < 50 * _MOST_WINDOWS else []
        areas = [Box.joining(boxes[number] for number in group) for group in groups]
        areas = areas if 0 < len(areas) <= _MOST_WINDOWS else [Box.joining(boxes)]
        scale = math.sqrt(_PIXELS / (sum(area.grown(1).area for area in areas) or 1))
        self._raster = Raster.over(scene.box, min(scale, _FINEST))
        self.windows = [window for window in map(self._raster.window, areas) if window.size]

    @cached_property
    def steps(self) -> list[Placed]:
        scene, mixing = self._stage.scene, set(self._mixing)
        under = set(beneath(scene, [(step.order, step.box) for step in self._mixing]))
        boxes = [window.box for window in self.windows]

        def is_seen(step: Placed) -> bool:
            is_above = step.mark.kind is not Kind.TEXT and not step.unit and not step.mark.overprints
            return step in mixing or step in under or (is_above and any(map(step.box.meets, boxes)))

        return list(filter(is_seen, scene.steps))

    @cached_property
    def _plates(self) -> list[Pixels]:
        view = Printed(self._stage.work, shows_spots=False)
        with Sheet(self._stage, view, self.steps, self._raster, smooth=False, as_planned=True) as sheet:
            return list(map(sheet.draw, self.windows))

    def largest_ink(self) -> float:
        """From now on, it is this that counts for what lies within the windows, and not their own inks."""
        boxes = [window.box for window in self.windows]
        for step in (*self._mixing, *(step for step in self.steps if step.mark.kind is not Kind.TEXT)):
            if step.unit or any(box.holds(step.box) for box in boxes):
                step.choice = step.choice._replace(counted=False)
        return max(map(largest_ink, self._plates), default=0.0) if self.windows else 0.0

    def _to_blame(self, faults: list[Mask], units: list[Placed]) -> set[Placed]:
        """Body text and line work are blamed only for what nothing else explains."""
        blamed: set[Placed] = set()
        for window, fault in zip(self.windows, faults, strict=True):
            for is_fine in (False, True) if fault.any() else ():
                parts = {unit: window.part(self._raster.window(unit.box, 0)) for unit in units}
                found = [unit for unit, part in parts.items() if fault[part].any() and _is_fine(unit) == is_fine]
                blamed.update(found)
                for unit in found:
                    fault[parts[unit]] = False
        return blamed

    def over_the_limit(self, units: list[Placed]) -> set[Placed]:
        limit = self._stage.work.router.target.ink_limit
        if self._stage.work.target_space != "CMYK" or not is_over(
            max(map(largest_ink, self._plates), default=0), limit
        ):
            return set()
        assert limit is not None
        return self._to_blame([inks.sum(axis=-1) / 2.55 > limit + 1 for inks in self._plates], units)

    def without_room_for_black(self) -> set[Placed]:
        """The mixing steps around which the other three plates leave too little of the limit for a solid."""
        room = 2.55 * ((self._stage.work.router.target.ink_limit or 400) - 100)
        full = [inks[..., :3].sum(axis=-1) > room for inks in self._plates]
        places = [(window, mask) for window, mask in zip(self.windows, full, strict=True) if mask.any()]
        return {
            step
            for step in self._mixing
            for window, mask in places
            if mask[window.part(self._raster.window(step.box))].any()
        }

    def wrong_in_colour(self, canvas: Canvas, units: list[Placed]) -> set[Placed]:
        printer = self._stage.work.destination.printer
        with Blend(self._stage, canvas, self.steps, set(self._mixing), self._raster, False) as blend:
            pairs = zip(self._plates, map(blend.draw, self.windows), strict=True)
            return self._to_blame([_without_edges(_looks_wrong(*pair, printer)) for pair in pairs], units)


def _is_fine(unit: Placed) -> bool:
    return all(leaf.is_fine for leaf in unit.leaves)
