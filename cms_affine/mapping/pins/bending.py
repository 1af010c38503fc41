"""A smooth change over the source's cube that has given sizes at a few places, and none far from them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, ratio

#: A colour this near to the cube's diagonal shares its cells with the greys, so they must bend with it.
_NEARLY_GREY = 0.07
#: Each round's share of the reach, and how much of the overlap between bumps it makes up for. Wide bumps that met
#: close neighbours exactly would swing far out, so the narrow ones finish the job.
_ROUNDS = ((1.0, 0.9), (0.5, 0.9), (0.25, 1.0))
_BLACK_AND_WHITE = np.array([[0.0] * 3, [1.0] * 3])


def _distances(cube: Floats, places: Floats) -> Floats:
    squares = (cube**2).sum(axis=1)[:, None] - 2 * cube @ places.T + (places**2).sum(axis=1)
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def _from_grey(cube: Floats) -> Floats:
    return np.asarray(np.linalg.norm(cube - cube.mean(axis=1, keepdims=True), axis=1))


def is_nearly_grey(places: Floats) -> NDArray[np.bool_]:
    return _from_grey(places) < _NEARLY_GREY


def _fade(distances: Floats, full: Floats) -> Floats:
    """For each distance a row, which rises smoothly from 0 and passes through 1 at each of the distances `full`."""
    share = ratio(distances[:, None], full[None], otherwise=1.0)
    return np.asarray(np.expm1(-3 * share**2) / np.expm1(-3))


class Bend:
    """A sum of bumps, each of its own `reach`. They spare black and white, and all greys but where `moves_greys`."""

    def __init__(self, places: Floats, changes: Floats, reach: Floats, moves_greys: NDArray[np.bool_]) -> None:
        self._places, self._moves_greys = places, moves_greys
        self._rounds: list[tuple[Floats, Floats]] = []
        for share, exactness in _ROUNDS:
            overlaps = self._bumps(places, share * reach) * self._sparing(places)
            heights = np.linalg.lstsq(exactness * overlaps + (1 - exactness) * np.eye(len(places)), changes, None)[0]
            self._rounds.append((share * reach, heights.astype(float)))
            changes = changes - overlaps @ heights

    def _bumps(self, cube: Floats, reach: Floats) -> Floats:
        return np.asarray(np.maximum(1 - (_distances(cube, self._places) / reach) ** 2, 0) ** 3)

    def _sparing(self, cube: Floats) -> Floats:
        to_ends, own_to_ends = _distances(cube, _BLACK_AND_WHITE).T, _distances(self._places, _BLACK_AND_WHITE).T
        ends = _fade(to_ends[0], own_to_ends[0]) * _fade(to_ends[1], own_to_ends[1])
        return np.where(self._moves_greys, ends, _fade(_from_grey(cube), _from_grey(self._places)))

    def __call__(self, cube: Floats) -> Floats:
        """The change for rows of points."""
        sparing = self._sparing(cube)
        return np.asarray(sum((self._bumps(cube, reach) * sparing) @ heights for reach, heights in self._rounds))
