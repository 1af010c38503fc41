"""From colours back to the points of a cube: a seed, a search in a table, and last steps on the function itself."""

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, Function, lattice
from cms_affine.devices.cube_table import CubeTable
from cms_affine.devices.solver import search, solve

#: CIELAB units outside a gamut, beyond which no table's node needs the very nearest colour.
FAR = 3.0

_POINTS = 33
_TABLE_STEP = 2e-4  # the table is no more exact than this
_STUCK = 0.2, 12.0  # CIELAB units
_SEED_CELL = 1.5  # CIELAB units; colours within one cell share a seed
_SEED_BLOCK = 200_000  # distances that fit the processor's cache


def _volumes(colours: Floats) -> Floats:
    """The volume of colour at each node of a grid; negative where the device folds back."""
    red, green, blue = (np.gradient(colours, axis=axis) for axis in range(3))
    volumes = np.einsum("...c,...c->...", np.cross(red, green), blue)
    return np.asarray(volumes * np.sign(volumes.sum()))


def _sound_nodes(colours: Floats) -> NDArray[np.bool_] | None:
    """Where a device that folds back or has flats is clearly sound. None if it has neither."""
    volumes = _volumes(colours[::2, ::2, ::2])
    if (volumes < 0.05 * volumes.mean()).mean() <= 0.05:
        return None
    from scipy.ndimage import label

    volumes = _volumes(colours)
    parts = label(volumes >= 0.15 * volumes.mean())[0]
    sound = parts == np.bincount(parts[parts > 0]).argmax()
    sound[0, 0, 0] = sound[-1, -1, -1] = True
    return np.asarray(sound)


def _seed_nodes(colours: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The few nodes that serve nearly every search, and the many for one that has failed.

    Inside a gamut any near start leads to the answer. From outside, a search may stop at the wrong bulge.
    """
    indices = np.indices(colours.shape[:-1])
    on_faces, even = (indices % (len(colours) - 1) == 0).any(axis=0), (indices % 2 == 0).all(axis=0)
    few = (indices % 4 == 0).all(axis=0) | (on_faces & even)
    sound = _sound_nodes(colours)
    if sound is None:
        return few, np.ones_like(few)
    from scipy.ndimage import binary_erosion

    return sound & (few | ~binary_erosion(sound, border_value=True)), sound


class _Seeds:
    """Starting points: the node of a grid of `colours` that is nearest.

    An over-inked printer folds back, so that two values give one colour, and a table that mixes both streaks. A
    display may have flats, where a search gets stuck. Such devices are seeded only where they are clearly sound.
    """

    def __init__(self, colours: Floats, chosen: NDArray[np.bool_]) -> None:
        self._values, colours = lattice(len(colours), 3)[chosen], colours[chosen]
        # The nearest sample is the one with the most of: goal · colour − |colour|² / 2.
        self._scores = np.vstack([colours.T, (colours**2).sum(axis=1) / -2]).astype(np.float32)

    def __call__(self, goal: Floats) -> Floats:
        """By trying every sample. Importing scipy's k-d tree would take longer than a whole link does."""
        cells = np.round(goal / _SEED_CELL).clip(-500, 500)
        _, first, cell_of = np.unique(cells @ [1, 1024, 1024**2], return_index=True, return_inverse=True)
        centres = np.column_stack([cells[first] * _SEED_CELL, np.ones(len(first))]).astype(np.float32)
        blocks = np.array_split(centres, len(centres) * len(self._values) // _SEED_BLOCK + 1)
        nearest = np.concatenate([(block @ self._scores).argmax(axis=1) for block in blocks])
        return np.asarray(self._values[nearest[cell_of]])


class Inverse:
    """Of `forward`, which gives CIELAB for points of the cube."""

    def __init__(self, forward: Function) -> None:
        colours = forward(lattice(_POINTS, 3))
        self._forward, self._table = forward, CubeTable(colours)
        self._seeds, self._close_seeds = (_Seeds(colours, chosen) for chosen in _seed_nodes(colours))

    def _misses(self, cube: Floats, goal: Floats) -> Floats:
        return np.asarray(np.linalg.norm(self._forward(cube) - goal, axis=1))

    def _unstuck(self, goal: Floats, cube: Floats) -> Floats:
        """A search that ends just short of its goal may be stuck, and gets a second start."""
        misses = self._misses(cube, goal)
        stuck = np.flatnonzero((misses > _STUCK[0]) & (misses < _STUCK[1]))
        if len(stuck):
            again = solve(self._forward, goal[stuck], self._close_seeds(goal[stuck]))
            is_better = self._misses(again, goal[stuck]) < misses[stuck] - _STUCK[0]
            cube[stuck[is_better]] = again[is_better]
        return cube

    def __call__(self, goal: Floats, exact_within: float = np.inf) -> Floats:
        """The points whose colours are nearest to rows of CIELAB.

        A colour that lies further outside than `exact_within` gets the nearest of the table's colours, and with
        that bound none gets a second start.
        """
        cube, error, _ = search(self._table, goal, self._seeds(goal), least_step=_TABLE_STEP)
        if (near := error < exact_within).any():
            cube[near] = solve(self._forward, goal[near], cube[near], self._table)
        return self._unstuck(goal, cube) if exact_within == np.inf else cube
