"""Single colours along their routes, with greys on black ink alone where that is the convention."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, lattice
from cms_affine.devices.device import Device
from cms_affine.mapping.greys import black_ink, tints_of_black
from cms_affine.routing.route import Tag, Use
from cms_affine.routing.router import Router

#: Less than any 8-bit program can tell apart.
HAIR = 1 / 510
_LEVELS = lattice(1021, 1)


def _neutrals(space: str, values: Floats) -> tuple[NDArray[np.bool_], Floats]:
    """Which rows are grey, and their levels from black to white. Of CMYK, only K alone counts."""
    if space == "CMYK":
        return values[:, :3].max(axis=1) == 0, 1 - values[:, 3:]
    if space == "Lab":
        return np.abs(values[:, 1:]).max(axis=1) < 0.5, values[:, :1] / 100
    return np.ptp(values, axis=1) < HAIR, values.mean(axis=1, keepdims=True)


def _grey_values(space: str, levels: Floats) -> Floats:
    """The inverse of `_neutrals`."""
    if space == "CMYK":
        return black_ink(levels)
    return levels * {"Lab": [100.0, 0.0, 0.0], "RGB": [1.0] * 3, "GRAY": [1.0]}[space]


def _on_black(press: Device, printed: Floats) -> Floats:
    """The tints of K that are as light as a grey scale's `printed` inks. The deepest greys close in on solid K."""
    if printed[:, :3].max() < HAIR:
        tints = printed[:, 3].copy()
    else:
        tones, lightness = tints_of_black(press), press.to_lab(printed)[:, 0]
        lacking = max(tones.black - lightness[0], 1e-6)
        depth = np.clip(1 - (lightness - lightness[0]) / (3 * lacking), 0, 1)
        tints = 1 - tones.levels(lightness + lacking * depth**2)[:, 0]
    tints[[0, -1]] = 1, 0
    return tints


class Values:
    """Converts rows of numbers. It keeps each tag's route, since a document asks for the same one many times."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self.route = cache(router.route)
        self._tints = cache(self._find_tints)

    def _linked_greys(self, tag: Tag, levels: Floats, use: Use) -> Floats:
        return self.route(tag, use)(_grey_values(tag.space, levels))

    def _find_tints(self, tag: Tag, use: Use) -> Floats:
        return _on_black(self._router.target, self._linked_greys(tag, _LEVELS, use))

    def _greys(self, tag: Tag, levels: Floats, use: Use) -> Floats:
        if self._router.target.space != "CMYK" or not self._router.conventions.greys_on_black:
            return self._linked_greys(tag, levels, use)
        return black_ink(1 - np.interp(levels, _LEVELS[:, 0], self._tints(tag, use)))

    def _is_unknown_press(self, tag: Tag) -> bool:
        request = self._router.request
        given = request.untagged_source
        is_named = tag.profile or request.link or (given and given.space == "CMYK")
        return not is_named and request.target.space != "CMYK"

    def _is_pinned(self, tag: Tag, values: Floats) -> NDArray[np.bool_]:
        pins = self._router.request.pins if tag.space == "RGB" else ()
        places = np.reshape([pin.colour for pin in pins], (-1, 1, values.shape[1])) / 255
        return np.asarray((np.abs(values - places).max(axis=-1) < HAIR).any(axis=0))

    def printed(self, tag: Tag, values: Floats, use: Use) -> Floats:
        """The target's values."""
        if tag.space == "GRAY":
            return self._greys(tag, values, use)
        grey, levels = _neutrals(tag.space, values)
        if tag.space == "CMYK" and grey.all():
            return self._greys(Tag("GRAY") if self._is_unknown_press(tag) else tag, levels, use)
        printed = np.array(self.route(tag, use)(values))
        grey &= ~self._is_pinned(tag, values)
        if use is Use.FLAT and grey.any():
            printed[grey] = self._greys(tag, levels[grey], use)
        return printed
