"""What the three kinds of mapping have in common: `colours`, `presses` and `greys`."""

from typing import Protocol

from cms_affine.base.arrays import Floats


class Strategy(Protocol):
    @property
    def description(self) -> str:
        """What a title says after the devices' names."""

    @property
    def choices(self) -> dict[str, str]:
        """The rules in force, by the names of their options."""

    def __call__(self, values: Floats) -> Floats:
        """The target's values for a list of the source's."""

    def to_lab(self, values: Floats) -> Floats:
        """The D65 CIELAB that the source's values are to take on the target."""

    def map_colours(self, lab: Floats) -> Floats:
        """The same for the source's colours, also those beyond its gamut."""
