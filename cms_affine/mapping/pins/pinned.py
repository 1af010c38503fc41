"""A mapping that is bent so that its pins hold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, in_blocks
from cms_affine.base.cache import slow_property
from cms_affine.mapping.pins.bending import Bend, is_nearly_grey
from cms_affine.mapping.pins.goals import Goals
from cms_affine.mapping.strategy import Strategy

#: A bump's sharpest bend falls with the square of its reach. So the reach, in sides of the cube, grows with the root
#: of the change, in CIEDE2000, up to where colours would move that nobody would call similar.
_REACH_PER_ROOT, _LEAST_REACH, _MOST_REACH = 0.16, 0.2, 0.45
_LOOK_OF_INK = 20.0  # another separation of the same colour counts too: a whole ink as this much CIEDE2000
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class PinnedMapping:
    """`free` is the mapping without pins."""

    free: Strategy
    goals: Goals

    @property
    def description(self) -> str:
        return f"{self.free.description}, pinned"

    @property
    def choices(self) -> dict[str, str]:
        return self.free.choices

    def _cube(self, values: Floats) -> Floats:
        return np.asarray(values ** (1 / self.goals.source.gamma))

    @slow_property
    def _bend(self) -> Bend:
        goals = self.goals
        natural, places = self.free(goals.places), self._cube(goals.places)
        size = np.maximum(goals.change(natural), _LOOK_OF_INK * np.abs(goals.values - natural).max(axis=1))
        reach = np.clip(_REACH_PER_ROOT * np.sqrt(size), _LEAST_REACH, _MOST_REACH)
        return Bend(places, goals.values - natural, reach, is_nearly_grey(places))

    def _bent(self, values: Floats, natural: Floats) -> Floats:
        change = self._bend(self._cube(values))
        bent = self.goals.printable(natural + change)
        bent = np.where(np.abs(bent - bent.round()) < _ROUNDING, bent.round(), bent)
        return np.where(change.any(axis=1, keepdims=True), bent, natural)

    def __call__(self, values: Floats) -> Floats:
        return self._bent(values, self.free(values))

    def _shift(self, values: Floats) -> Floats:
        natural, target = self.free(values), self.goals.target
        return target.to_lab(self._bent(values, natural)) - target.to_lab(natural)

    def to_lab(self, values: Floats) -> Floats:
        return self.free.to_lab(values) + in_blocks(self._shift, values, "Pinning")

    def map_colours(self, lab: Floats) -> Floats:
        source = self.goals.source
        values = source.separate(np.clip(source.lab_to_cube(lab), 0, 1))
        return self.free.map_colours(lab) + in_blocks(self._shift, values, "Pinning")
