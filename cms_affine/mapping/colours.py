"""A mapping between two colour devices.

A colour is *located* in the source's triangle, given its *hue*, and *placed* in the target's (`affine`). Under every
preset but the papers' own, that table is then *relaxed* (`relaxation`). Last, the result is *separated* into inks.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cms_affine.base.arrays import Floats, in_blocks, split
from cms_affine.mapping.affine import Affine
from cms_affine.mapping.presets import FITTED, Preset, Relaxing
from cms_affine.mapping.relaxation.table import RelaxedTable
from cms_affine.triangle.black import cmyn_to_olv


@dataclass(frozen=True, eq=False)
class ColourMapping:
    """`usage` is there if it is fitted to pictures."""

    affine: Affine
    preset: Preset
    usage: Floats | None = field(repr=False)

    @property
    def description(self) -> str:
        fitted = "" if self.usage is None else ", fitted to pictures"
        return f"{self.preset.name}, {self.affine.rule} hue{fitted}"

    @property
    def choices(self) -> dict[str, str]:
        source, target = self.affine.source, self.affine.target
        black = target.generation if target.is_press else None
        rules = {"hue": self.affine.rule, "rim": target.rim or source.rim, "black": black}
        return {name: rule for name, rule in rules.items() if rule}

    @property
    def _relaxing(self) -> Relaxing | None:
        source, target = self.affine.source, self.affine.target
        same_inks = (source.ink_limit, source.greys_on_black) == (target.ink_limit, target.greys_on_black)
        if self.affine.is_plain and same_inks:
            return None  # the affine mapping changes nothing, and so loses nothing
        return self.preset.relaxing if self.usage is None else FITTED

    @cached_property
    def relaxed(self) -> RelaxedTable | None:
        return RelaxedTable(self.affine, self._relaxing, self.usage) if self._relaxing else None

    def __call__(self, values: Floats) -> Floats:
        if self.relaxed:
            return self.separate(self.relaxed.cube_of_values(values), values)
        return self.separate(self.affine.target.lab_to_cube(self.to_lab(values)), values)

    def to_lab(self, values: Floats) -> Floats:
        if self.relaxed:
            return self.affine.target.cube_to_lab(in_blocks(self.relaxed.cube_of_values, values, "Mapping"))
        return self.affine(self.affine.source.to_lab(values), self._numbers(values))

    def map_colours(self, lab: Floats) -> Floats:
        if self.relaxed:
            return self.affine.target.cube_to_lab(in_blocks(self.relaxed.cube_of_colours, lab, "Mapping"))
        return self.affine(lab)

    def _numbers(self, values: Floats) -> Floats:
        """The source's values as three plain numbers, with no regard to their colours."""
        return cmyn_to_olv(values) if self.affine.source.space == "CMYK" else values

    def separate(self, cube: Floats, values: Floats) -> Floats:
        """The target's values for the points of its `cube` that were found for the source's `values`.

        Searches stop a hair short. Where a plate must stay empty or a grey exact, this finishes the job.
        """
        source, target = self.affine.source, self.affine.target
        cube = np.clip(cube.round(12), 0, 1) + 0.0
        red, green, blue = split(self._numbers(values))
        grey = (red == green) & (green == blue)
        on_diagonal = grey & (target.greys_on_black | (np.ptp(cube, axis=1) < 1e-3))
        cube[on_diagonal] = cube[on_diagonal].mean(axis=1, keepdims=True)
        cube[grey & (red == 1)] = 1
        if source.space == "RGB" and not self.relaxed:  # the relaxed table has settled black for itself
            cube[grey & (red == 0)] = 0
        if self._relaxing and self._relaxing.clean_yellow:
            cube[(red == 1) & (green == 1), :2] = 1
        return target.separate(cube)
