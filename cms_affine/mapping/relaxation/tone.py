"""From the source's black to the target's.

People see through most of a print's black, as they do through stray light. So colours are aimed at under such a veil,
and their errors are counted with part of it lifted.
"""

from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, smoothstep
from cms_affine.colorimetry import unveiled, veiled

#: Tones that are darker than the unveiled rest of the black are squeezed. Beyond this luminance, a dark face would
#: merge with its ground.
_MOST_REST = 0.0062
#: The share of the black that is lifted to count errors: between a viewer who discounts none and one who discounts all.
_SEEN_THROUGH = 0.5
#: Hue is counted with no more luminance lifted than on coated paper, or blue would print purple on newsprint.
_MOST_LIFTED_FOR_HUE = 0.007
#: A veil pales colours. Strong ones, which have this much chroma, get a share of theirs back.
_STRONG_FROM, _STRONG_SPAN, _GIVEN_BACK = 25.0, 30.0, 0.38


@dataclass(frozen=True)
class Tone:
    """Both blacks are luminances as shares of white, and colours are CIELAB relative to white."""

    source_black: float
    target_black: float
    #: The share of the black that the goal's veil leaves out.
    rest: float = 0.0

    @property
    def _flare(self) -> float:
        """The veil that would take the source's black to the target's. It is below zero if that one is darker."""
        return (self.target_black - self.source_black) / (1 - self.source_black)

    @property
    def _lifted(self) -> float:
        return _SEEN_THROUGH * self._flare if self._flare > 0 else self._flare

    def goal(self, lab: Floats) -> Floats:
        """Where the source's colours would best lie."""
        if self._flare <= 0:
            return veiled(lab, self._flare)
        goal = veiled(lab, self._flare - min(self.rest * self._flare, _MOST_REST))
        strength = smoothstep((np.hypot(lab[..., 1:2], lab[..., 2:]) - _STRONG_FROM) / _STRONG_SPAN)
        goal[..., 1:] += _GIVEN_BACK * strength * (lab - goal)[..., 1:]
        return goal

    def seen(self, lab: Floats) -> Floats:
        """The target's colours as their errors are counted, and so as the source's gradients are looked for."""
        return unveiled(lab, self._lifted)

    def seen_for_hue(self, lab: Floats) -> Floats | None:
        """The colours that hue is counted by, if they are not those that are `seen`."""
        return unveiled(lab, _MOST_LIFTED_FOR_HUE) if self._lifted > _MOST_LIFTED_FOR_HUE else None


#: For a goal that has its own way with black.
AS_MEASURED = Tone(0.0, 0.0)
