"""Single colours along their routes, and greys on black ink alone."""

from __future__ import annotations

from enum import Enum, auto
from functools import cache

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, lattice
from cms_affine.devices.device import Device
from cms_affine.devices.loading import tagged_as
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.mapping.greys import black_ink, tints_of_black
from cms_affine.routing.route import Tag, Use
from cms_affine.routing.router import Router

#: Less than any 8-bit program can tell apart.
HAIR = 1 / 510
_LEVELS = lattice(1021, 1)
_SOLID_ON_GREY = 20.0  # L*; with one ink, darker type prints solid
_NEARLY_SOLID = 0.97  # a screen would only fray the type's edges
_UNSEEN = 1.5  # L*
#: What cyan, magenta and yellow, and what black take from the light, roughly.
_COVER, _BLACK_COVER = 0.9, 0.87


class Black(Enum):
    """How a grey is printed."""

    #: As in a colour picture.
    LINK = auto()
    #: With black ink alone, and as light as by the link. What is darker than that ink prints solid.
    SOLID = auto()
    #: With black ink alone. The darkest greys are squeezed, and so stay apart.
    TONE = auto()


def _grey_values(space: str, levels: Floats) -> Floats:
    """A space's greys, for levels from black at 0 to white at 1."""
    if space == "CMYK":
        return black_ink(levels)
    return levels * {"Lab": [100.0, 0.0, 0.0], "RGB": [1.0] * 3, "GRAY": [1.0]}[space]


def rough_rgb(inks: Floats) -> Floats:
    """About how the inks of any press look."""
    return np.asarray((1 - _COVER * inks[:, :3]) * (1 - _BLACK_COVER * inks[:, 3:]))


def _on_black(press: Device, printed: Floats, black: Black) -> Floats:
    """The tints of K for a grey scale's `printed` inks."""
    if printed[:, :3].max() < HAIR:
        tints = printed[:, 3].copy()
    else:
        tones, lightness = tints_of_black(press), press.to_lab(printed)[:, 0]
        lacking = max(tones.black - lightness[0], 1e-6)
        depth = np.clip(1 - (lightness - lightness[0]) / (3 * lacking), 0, 1)
        tints = 1 - tones.levels(lightness + lacking * depth**2 * (black is Black.TONE))[:, 0]
    tints[(tints > _NEARLY_SOLID) & (black is Black.SOLID)] = 1
    tints[[0, -1]] = 1, 0
    return tints


class Values:
    """Converts rows of numbers. It keeps each tag's route, since a document asks for the same one many times."""

    def __init__(self, router: Router) -> None:
        self._router, self._target = router, router.target
        self.route = cache(router.route)
        self.darkest_on_black = cache(self._find_darkest_on_black)
        self._tints = cache(self._find_tints)
        self._grey_lightness = cache(lambda tag: self.colours(tag, _grey_values(tag.space, _LEVELS))[:, 0])

    def profile_of(self, tag: Tag) -> IccFile | None:
        """What the numbers mean. Untagged grey gets an RGB profile, and the CMYK of an unknown press none."""
        given = self._router.request.untagged_source
        if tag.profile:
            return tag.profile
        if tag.space != "CMYK":
            return tagged_as(given) if given and given.space == "RGB" else rgb_space("sRGB")
        if given and given.space == "CMYK":
            from cms_affine.routing import links

            return links.plain(given)
        return self._router.destination.printer if self._target.space == "CMYK" else None

    def colours(self, tag: Tag, values: Floats) -> Floats:
        """Their CIELAB, as nearly as is needed to tell black and grey from colour."""
        if tag.space == "Lab":
            return values
        if tag.space == "CMYK":
            return engine.transform(rough_rgb(values), rgb_space("sRGB"), engine.lab())
        profile = self.profile_of(tag)
        assert profile is not None
        numbers = values.repeat(3, axis=1) if profile.space != tag.space else values
        lab = engine.transform(numbers, profile, engine.lab())
        lab[np.ptp(values, axis=1) < HAIR, 1:] = 0
        return lab

    def levels(self, tag: Tag, values: Floats) -> Floats:
        """Those of the tag's greys that are as light as `values`. Of CMYK, only K counts."""
        if tag.space in ("CMYK", "Lab"):
            return 1 - values[:, 3:] if tag.space == "CMYK" else values[:, :1] / 100
        levels, tinted = values.mean(axis=1, keepdims=True), np.ptp(values, axis=1) >= HAIR
        if tinted.any():
            lightness = self.colours(tag, values[tinted])[:, 0]
            levels[tinted, 0] = np.interp(lightness, self._grey_lightness(tag), _LEVELS[:, 0])
        return np.asarray(levels)

    def is_pinned(self, tag: Tag, values: Floats) -> NDArray[np.bool_]:
        pins = self._router.request.pins if tag.space == "RGB" else ()
        places = np.reshape([pin.colour for pin in pins], (-1, 1, values.shape[1])) / 255
        return np.asarray((np.abs(values - places).max(axis=-1) < HAIR).any(axis=0))

    def _linked_greys(self, tag: Tag, levels: Floats, use: Use) -> Floats:
        return self.route(tag, use)(_grey_values(tag.space, levels))

    def _find_tints(self, tag: Tag, use: Use, black: Black) -> Floats:
        return _on_black(self._target, self._linked_greys(tag, _LEVELS, use), black)

    def _find_darkest_on_black(self, tag: Tag) -> float:
        """The L* below which the link prints a tag's greys visibly darker than black ink alone can."""
        if self._target.space != "CMYK":
            return _SOLID_ON_GREY
        printed = self._target.to_lab(self._linked_greys(tag, _LEVELS, Use.FLAT))[:, 0]
        is_darker = printed < tints_of_black(self._target).black - _UNSEEN
        return float(self._grey_lightness(tag)[is_darker].max(initial=-1))

    def _greys(self, tag: Tag, levels: Floats, use: Use, black: Black) -> Floats:
        if self._target.space != "CMYK" or not self._router.conventions.greys_on_black:
            return self._linked_greys(tag, levels, use)
        return black_ink(1 - np.interp(levels, _LEVELS[:, 0], self._tints(tag, use, black)))

    def _is_unknown_press(self, tag: Tag) -> bool:
        request = self._router.request
        given = request.untagged_source
        is_named = tag.profile or request.link or (given and given.space == "CMYK")
        return not is_named and request.target.space != "CMYK"

    def _inks(self, tag: Tag, inks: Floats, use: Use) -> Floats:
        """What was on K alone stays there."""
        on_black, levels = inks[:, :3].max(axis=1) == 0, self.levels(tag, inks)
        if on_black.all():
            return self._greys(Tag("GRAY") if self._is_unknown_press(tag) else tag, levels, use, Black.TONE)
        printed = np.array(self.route(tag, use)(inks))
        if use is Use.FLAT and on_black.any():
            printed[on_black] = self._greys(tag, levels[on_black], use, Black.TONE)
        return printed

    def printed(self, tag: Tag, values: Floats, use: Use, black: Black = Black.LINK) -> Floats:
        """The target's values. Unless `black` is the link, all rows are taken for greys."""
        if tag.space == "CMYK":
            printed = self._inks(tag, values, use)
        elif black is not Black.LINK and self._target.space == "CMYK":
            printed = self._greys(tag, self.levels(tag, values), use, black)
        else:
            printed = self.route(tag, use)(values)
        if black is Black.SOLID and self._target.space == "GRAY":
            return np.where(self.colours(tag, values)[:, :1] < _SOLID_ON_GREY, 0.0, printed)
        return printed
