"""Inverting a device: damped Gauss-Newton steps on all colours at once, inside the unit cube."""

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, Function, lattice

_PROBE = 2e-3  # far above the 16-bit noise of a profile's table, far below the size of its cells
_CLOSE = 0.01  # CIELAB units
_ROUNDS = 24
_SEED_CELL = 1.5  # CIELAB units; colours within one cell share a seed
_SEED_BLOCK = 200_000  # distances that fit the processor's cache


def _volumes(colours: Floats) -> Floats:
    """The volume of colour at each node of a grid; negative where the device folds back."""
    volumes = np.linalg.det(np.stack([np.gradient(colours, axis=axis) for axis in range(3)], axis=-1))
    return np.asarray(volumes * np.sign(volumes.sum()))


class Seeds:
    """Starting points: the sample of a three-channel device whose colour is nearest.

    An over-inked printer folds back, so that two values give one colour, and a table that mixes both streaks. A
    display may have flats, where a search gets stuck. Such devices are seeded only where they are clearly sound.
    """

    def __init__(self, forward: Function) -> None:
        values = lattice(17, 3)
        colours = forward(values)
        volumes = _volumes(colours)
        if (volumes < 0.05 * volumes.mean()).mean() > 0.05:
            from scipy.ndimage import label

            values = lattice(33, 3)
            colours = forward(values)
            volumes = _volumes(colours)
            parts = label(volumes >= 0.15 * volumes.mean())[0]
            sound = parts == np.bincount(parts[parts > 0]).argmax()
            sound[0, 0, 0] = sound[-1, -1, -1] = True
            values, colours = values[sound], colours[sound]
        self._values = values.reshape(-1, 3)
        colours = colours.reshape(-1, 3)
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


def jacobian(forward: Function, values: Floats, result: Floats) -> Floats:
    """Differences towards the middle of the cube, of shape (colours, inputs, outputs)."""
    probe = np.where(values > 0.5, -_PROBE, _PROBE)
    moved = values[:, None, :] + probe[:, :, None] * np.eye(values.shape[1])
    return (forward(moved) - result[:, None, :]) / probe[:, :, None]


def _blocked(walls: NDArray[np.bool_], direction: Floats) -> NDArray[np.bool_]:
    """`walls` says which channels stand at their least, and which at their most."""
    return np.asarray((walls[0] & (direction < 0)) | (walls[1] & (direction > 0)))


def _solve_free(normal: Floats, downhill: Floats, free: NDArray[np.bool_]) -> Floats:
    system = np.where(free[:, :, None] & free[:, None, :], normal, np.eye(free.shape[1]))
    return np.asarray(np.linalg.solve(system, (downhill * free)[..., None])[..., 0], dtype=float)


def _step(slopes: Floats, miss: Floats, walls: NDArray[np.bool_], damping: Floats) -> Floats:
    """A Levenberg-Marquardt step that leaves alone the channels pressed against a wall of the cube."""
    downhill = np.einsum("nio,no->ni", slopes, miss)
    normal = slopes @ slopes.transpose(0, 2, 1)
    normal += (damping * (np.einsum("nii->n", normal) + 1))[:, None, None] * np.eye(slopes.shape[1])
    at_bound = _blocked(walls, downhill)
    step = _solve_free(normal, downhill, ~at_bound)
    more = _blocked(walls, step)
    again = more.any(axis=1)
    step[again] = _solve_free(normal[again], downhill[again], ~(at_bound | more)[again])
    return step


def solve(
    forward: Function,
    goal: Floats,
    start: Floats,
    metric: Floats | None = None,
    least_step: float = 2e-5,
) -> Floats:
    """The values in the unit cube that `forward` sends nearest to `goal`, searching from `start`.

    `goal` has shape (colours, outputs) and `start` (colours, inputs). A `metric`, of shape (colours, outputs,
    outputs), gives each colour its own idea of near: a miss counts as the length of ``miss @ metric``.
    A colour's search ends when its step is under `least_step`.
    """

    def weighed(misses: Floats, rows: NDArray[np.intp]) -> Floats:
        if metric is None:
            return misses
        return misses @ metric[rows] if misses.ndim == 3 else (misses[:, None] @ metric[rows])[:, 0]

    values: Floats = np.clip(start, 0.0, 1.0, dtype=float)
    result = forward(values)
    error = np.linalg.norm(weighed(goal - result, np.arange(len(goal))), axis=1)
    damping = np.full(len(goal), 1e-5)
    live = np.flatnonzero(error > _CLOSE)
    for _ in range(_ROUNDS):
        if not len(live):
            break
        here = values[live]
        slopes = weighed(jacobian(forward, here, result[live]), live)
        step = _step(slopes, weighed(goal[live] - result[live], live), np.array([here <= 0, here >= 1]), damping[live])
        trial = np.clip(here + np.clip(step, -0.3, 0.3), 0.0, 1.0)
        trial_result = forward(trial)
        trial_error = np.linalg.norm(weighed(goal[live] - trial_result, live), axis=1)
        gain = error[live] - trial_error
        better = gain > 0
        moved = live[better]
        values[moved], result[moved], error[moved] = trial[better], trial_result[better], trial_error[better]
        damping[live] = np.where(better, damping[live] / 4, np.maximum(damping[live] * 10, 1e-3))
        settled = (np.abs(trial - here).max(axis=1) < least_step) | (better & (gain < 1e-4))
        live = live[(error[live] > _CLOSE) & ~settled]
    return values
