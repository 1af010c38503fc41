"""A mapping from four inks to a press. It changes colours no more than it must, and keeps what it can of the plates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, Function, in_blocks, smoothstep
from cms_affine.base.cache import slow_property
from cms_affine.mapping.colours import ColourMapping
from cms_affine.mapping.options import Options
from cms_affine.mapping.plates.limiting import InkLimiting
from cms_affine.mapping.plates.reseparation import Reseparation
from cms_affine.mapping.plates.search import mean_miss

#: The mean miss, in about CIEDE2000, up to which a press prints another's colours as they are, and from which they are
#: mapped in full. Coated presses miss each other's by under 0.5, uncoated paper by 2 to 4, and newsprint by more.
_ALIKE, _UNLIKE = 0.6, 2.0


@dataclass(frozen=True, eq=False)
class PressMapping:
    """`colours` is the mapping at full strength. `keep` says what is kept of the source's plates."""

    colours: ColourMapping
    options: Options
    keep: str

    @property
    def description(self) -> str:
        return self.colours.description

    @property
    def choices(self) -> dict[str, str]:
        black = {"black": "the source's"} if self._keeps_black_plate else {}
        return self.colours.choices | black | {"keep": self.keep}

    @property
    def _keeps_black_plate(self) -> bool:
        return self.keep != "none" and not self.options.black

    @property
    def _only_limits_ink(self) -> bool:
        return self.colours.affine.is_plain and self._keeps_black_plate

    @slow_property
    def _strength(self) -> float:
        """How much of the mapping's change is made. Between like presses, people expect the very same colour."""
        affine, preset = self.colours.affine, self.colours.preset
        keeps_colours = affine.is_plain or (preset.keeps_colours and self.colours.usage is None)
        if not keeps_colours or self.options.follows_corners:
            return 1.0
        if self._only_limits_ink:
            return 0.0
        miss = mean_miss(affine.source, affine.target)
        return float(smoothstep(np.array((miss - _ALIKE) / (_UNLIKE - _ALIKE))))

    @slow_property
    def _plates(self) -> Function:
        source, target = self.colours.affine.source, self.colours.affine.target
        if self._only_limits_ink:
            return InkLimiting(source, target, self.keep)
        return Reseparation(source, target, self.to_lab, self.keep, afresh=not self._keeps_black_plate)

    def __call__(self, values: Floats) -> Floats:
        if self.keep != "none":
            return self._plates(values)
        if self._strength == 1:
            return self.colours(values)
        return self.colours.separate(self.colours.affine.target.lab_to_cube(self.to_lab(values)), values)

    def to_lab(self, values: Floats) -> Floats:
        if self._strength == 1:
            return self._goal(values)
        return self._blend(self.colours.affine.source.to_lab(values), lambda: self._goal(values))

    def map_colours(self, lab: Floats) -> Floats:
        return self._blend(lab, lambda: self.colours.map_colours(lab))

    def _goal(self, values: Floats) -> Floats:
        """The fully mapped colours. They need not lie in the target's cube, since a search for four inks follows."""
        relaxed = self.colours.relaxed
        return in_blocks(relaxed.goal_of_values, values, "Mapping") if relaxed else self.colours.to_lab(values)

    def _blend(self, lab: Floats, mapped: Callable[[], Floats]) -> Floats:
        return lab + self._strength * (mapped() - lab) if self._strength else lab
