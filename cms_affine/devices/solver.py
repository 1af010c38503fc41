"""The points of a cube whose colours come nearest to some goals: damped Gauss-Newton steps on all of them at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, Function
from cms_affine.devices.cube_table import CubeTable, Planes

#: Gives the colours of points of the cube, and their slopes in the shape (axis, channel, point).
Probe = Callable[[Planes], tuple[Planes, Planes]]
Mask = NDArray[np.bool_]

_PROBE = 2e-3  # far above the 16-bit noise of a profile's table, far below the size of its cells
_CLOSE = 0.01  # CIELAB units
_LEAST_GAIN = 1e-4
_LEAST_STEP = 2e-5
_LONGEST_STEP = 0.3
_ROUNDS = 24
#: From a start that is close.
_GUIDED_ROUNDS, _LAST_ROUNDS = 3, 7


class Found(NamedTuple):
    """Rows of the `cube`, the `error` that is left at each, and whether its search was cut off."""

    cube: Floats
    error: Floats
    unfinished: Mask


def _probed(values: Floats) -> tuple[Floats, Floats]:
    """For each channel, a step towards the middle of the cube, and where that leads."""
    step = np.where(values > 0.5, -_PROBE, _PROBE)
    return step, values[:, None, :] + step[:, :, None] * np.eye(values.shape[1])


def jacobian(forward: Function, values: Floats, result: Floats) -> Floats:
    """By differences, in the shape (colours, inputs, outputs)."""
    step, moved = _probed(values)
    return (forward(moved) - result[:, None, :]) / step[:, :, None]


def _by_differences(forward: Function) -> Probe:
    def probe(cube: Planes) -> tuple[Planes, Planes]:
        step, moved = _probed(cube.T)
        colours = forward(np.concatenate([cube.T[:, None], moved], axis=1)).transpose(1, 2, 0)
        return colours[0], (colours[1:] - colours[0]) / step.T[:, None]

    return probe


def _solve_free(normal: Planes, downhill: Planes, free: Mask) -> Planes:
    """Gaussian elimination, in which channels that are not `free` take no part."""
    first, second, third = downhill * free
    across, diagonal, last = normal[0, 1] * (free[0] & free[1]), normal[1, 1], normal[2, 2]
    corner, below = normal[0, 2] * (free[0] & free[2]), normal[1, 2] * (free[1] & free[2])
    of_second, of_third = across / normal[0, 0], corner / normal[0, 0]
    diagonal, below = diagonal - of_second * across, below - of_second * corner
    second, of_last = second - of_second * first, below / diagonal
    blue = (third - of_third * first - of_last * second) / (last - of_third * corner - of_last * below)
    green = second / diagonal - of_last * blue
    return np.array([first / normal[0, 0] - of_second * green - of_third * blue, green, blue])


def _blocked(cube: Planes, direction: Planes) -> Mask:
    return np.asarray(((cube <= 0) & (direction < 0)) | ((cube >= 1) & (direction > 0)))


def _stepped(cube: Planes, slopes: Planes, miss: Planes, damping: Floats) -> Planes:
    """After a Levenberg-Marquardt step that leaves alone the channels pressed against a wall of the cube."""
    downhill = np.einsum("acn,cn->an", slopes, miss)
    normal = np.einsum("acn,bcn->abn", slopes, slopes)
    stiffening = damping * (np.einsum("aan->n", normal) + 1)
    for axis in range(3):
        normal[axis, axis] += stiffening
    at_wall = _blocked(cube, downhill)
    step = _solve_free(normal, downhill, ~at_wall)
    more = _blocked(cube, step)
    again = np.flatnonzero(more.any(axis=0))
    step[:, again] = _solve_free(normal[..., again], downhill[:, again], ~(at_wall | more)[:, again])
    return np.asarray(np.clip(cube + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP), 0.0, 1.0))


def search(
    probe: Probe,
    goal: Floats,
    start: Floats,
    metric: Floats | None = None,
    least_step: float = _LEAST_STEP,
    rounds: int = _ROUNDS,
) -> Found:
    """`goal` and `start` have a row for each colour. A colour's search ends when its step is under `least_step`.

    A `metric`, of shape (colours, 3, 3), gives each colour its own idea of near: a miss counts as the length of
    ``miss @ metric``.
    """
    goals = np.ascontiguousarray(goal.T)
    metrics = None if metric is None else np.ascontiguousarray(metric.transpose(1, 2, 0))

    def attempt(cube: Planes, rows: NDArray[np.intp]) -> tuple[Planes, Planes, Floats]:
        colours, slopes = probe(cube)
        miss = goals.take(rows, axis=1) - colours
        if metrics is not None:
            weights = metrics.take(rows, axis=2)
            miss, slopes = np.einsum("cn,cdn->dn", miss, weights), np.einsum("acn,cdn->adn", slopes, weights)
        return miss, slopes, np.sqrt(np.einsum("cn,cn->n", miss, miss))

    found = np.ascontiguousarray(np.clip(start.T, 0.0, 1.0, dtype=float))
    live, cube, damping = np.arange(len(goal)), found, np.full(len(goal), 1e-5)
    miss, slopes, errors = attempt(cube, live)
    going = errors > _CLOSE
    for _ in range(rounds):
        if not going.any():
            break
        live, cube, miss, slopes, damping = (part.compress(going, -1) for part in (live, cube, miss, slopes, damping))
        trial = _stepped(cube, slopes, miss, damping)
        trial_miss, trial_slopes, trial_errors = attempt(trial, live)
        gain = errors[live] - trial_errors
        settled = (np.abs(trial - cube).max(axis=0) < least_step) | ((gain > 0) & (gain < _LEAST_GAIN))

        worse = np.flatnonzero(~(gain > 0))
        for tried, before in ((trial, cube), (trial_miss, miss), (trial_slopes, slopes)):
            tried[..., worse] = before[..., worse]
        cube, miss, slopes = trial, trial_miss, trial_slopes
        damping = np.where(gain > 0, damping / 4, np.maximum(damping * 10, 1e-3))
        found[:, live], errors[live] = cube, np.fmin(errors[live], trial_errors)
        going = (errors[live] > _CLOSE) & ~settled
    return Found(found.T.copy(), errors, np.isin(np.arange(len(goal)), live[going], kind="table"))


def solve(forward: Function, goal: Floats, start: Floats, guide: CubeTable | None = None) -> Floats:
    """The rows of the cube that `forward` sends nearest to `goal`.

    Its own slopes cost three more calls for each step. So those of a `guide` that is close to it are tried first.
    """
    if guide is None:
        return search(_by_differences(forward), goal, start).cube
    cube, _, unfinished = search(lambda at: (forward(at.T).T, guide(at)[1]), goal, start, rounds=_GUIDED_ROUNDS)
    if unfinished.any():
        cube[unfinished] = search(
            _by_differences(forward), goal[unfinished], cube[unfinished], rounds=_LAST_ROUNDS
        ).cube
    return cube
