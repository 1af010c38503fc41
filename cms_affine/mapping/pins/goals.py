"""What pins ask of two devices, in the devices' own values, and whether it can be had."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.base.errors import InputError
from cms_affine.colorimetry import ciede2000, to_uniform
from cms_affine.devices.device import Device
from cms_affine.devices.separation import limit_ink, most_ink
from cms_affine.devices.solver import solve
from cms_affine.mapping.pins.pin import Pin

#: For each space of a target: the number that stands for a full value, and how to type its values.
_TYPED = {
    "CMYK": (100, "four inks in percent, like 0/100/100/0"),
    "RGB": (255, "three levels up to 255, like 227/6/19"),
    "GRAY": (100, "one value, its ink in percent"),
}
_TRACE = 0.004  # a match with less of an ink does without it
_FAR = 10.0  # CIEDE2000 from the nearest colour that the target has
_MOST_STRETCH, _UNSEEN = 10.0, 3.0  # two pins may print this many times further apart than they are, plus this much


def spelt(values: Floats, space: str) -> str:
    """A target's values as they are typed in a pin."""
    numbers = _TYPED[space][0] * (1 - values if space == "GRAY" else values)
    return "/".join(f"{round(number, 1) + 0.0:g}" for number in numbers)


def _typed_values(pin: Pin, target: Device) -> Floats:
    full, form = _TYPED[target.space]
    if len(pin.values) != target.channels or not 0 <= min(pin.values) <= max(pin.values) <= full:
        raise InputError(f"the pin {pin.label} does not suit {target.name}, which takes {form}")
    if target.space == "CMYK" and (total := round(sum(pin.values), 6)) > (target.ink_limit or 400):
        limit = f"the limit of {target.ink_limit:g} %"
        raise InputError(f"the pin {pin.label} has {total:g} % of ink, past {limit}; use less, or raise the limit")
    shares = np.array(pin.values) / full
    return np.asarray(1 - shares if target.space == "GRAY" else shares)


def _matches(colours: Floats, target: Device) -> Floats:
    """The target's values that look most like `colours`."""
    if target.space == "GRAY":
        levels = np.linspace(0, 1, 1001)[:, None]
        return np.asarray(levels[np.abs(target.appearance(levels)[:, 0] - colours[:, :1]).argmin(axis=1)])
    deep = target.with_depth(True)

    def looks(cube: Floats) -> Floats:
        return to_uniform(deep.appearance(deep.separate(cube)))

    values = deep.separate(solve(looks, to_uniform(colours), deep.lab_to_cube(colours)))
    return np.where(np.abs(values - values.round()) < _TRACE, values.round(), values)


@dataclass(frozen=True, eq=False)
class Goals:
    """For each of the `pins`, a row of the source's values in `places` and of the target's in `values`."""

    pins: tuple[Pin, ...]
    source: Device
    target: Device
    places: Floats
    values: Floats
    #: The target's best match for each colour.
    matches: Floats

    @classmethod
    def of(cls, pins: tuple[Pin, ...], source: Device, target: Device) -> Goals:
        if source.space != "RGB":
            raise InputError(f"a pin names an RGB colour, and {source.name} is not RGB; leave the pins out")
        for pin in (pin for pin in pins if pin.spot):
            raise InputError(f"the pin {pin.label} names a spot colour, which only a PDF's flat colours can take")
        places = np.array([pin.colour for pin in pins]) / 255
        matches = _matches(source.appearance(places), target)
        values = [_typed_values(pin, target) if pin.values else match for pin, match in zip(pins, matches, strict=True)]
        goals = cls(pins, source, target, places, np.array(values), matches)
        goals._refuse_contradictions()
        return goals

    def _refuse_contradictions(self) -> None:
        before, after = self.source.appearance(self.places), self.target.appearance(self.values)
        apart, printed_apart = (ciede2000(*np.broadcast_arrays(lab[:, None], lab[None])) for lab in (before, after))
        for first, second in np.argwhere(printed_apart > _MOST_STRETCH * apart + _UNSEEN)[:1]:
            names = f"{self.pins[first].label} and {self.pins[second].label}"
            raise InputError(f"the pins {names} contradict each other: like colours would print far apart; keep one")

    def printable(self, values: Floats) -> Floats:
        """Within range and the ink limit. A pin may use all of that limit, with no room for rounding."""
        values, limit = np.clip(values, 0, 1), self.target.ink_limit
        if self.target.space != "CMYK" or limit is None:
            return values
        return limit_ink(values, limit + 100 * max(self.values.sum(axis=1).max() - most_ink(limit), 0))

    def change(self, values: Floats) -> Floats:
        """How far the target's `values` look from those that are pinned, in CIEDE2000."""
        return ciede2000(self.target.appearance(values), self.target.appearance(self.values))

    def remarks(self) -> list[str]:
        """How near each match is, and which values look unlike their colour."""
        misses = ciede2000(self.source.appearance(self.places), self.target.appearance(self.values))
        said = []
        for pin, match, miss, change in zip(self.pins, self.matches, misses, self.change(self.matches), strict=True):
            nearest = spelt(match, self.target.space)
            if not pin.values:
                said.append(f"the pin {pin.label} is matched by {nearest}, to within {miss:.1f} CIEDE2000")
            elif change > _FAR:
                cause = f"is {change:.0f} CIEDE2000 from its natural colour, {nearest}"
                said.append(f"the pin {pin.label} {cause}; similar colours, also in photographs, will shift with it")
        return said
