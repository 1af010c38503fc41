"""Least squares over four inks, with an answer that is continuous in the question.

`devices.solver` takes or refuses each step, and stops at a threshold. Where many separations give nearly one colour,
two neighbours then end far apart. Here each step solves a convex problem exactly, walls and ink limit included, and is
shortened by degrees where that solver would decide.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, Function

_PROBE = 0.04  # wide, so that neither the 16-bit noise of a profile's table nor the edges of its cells jolt a slope
_SETTLED = 0.005  # a step that is this short is the last; after one of twice that, the search goes on in full
#: A step knows nothing of the press's curvature, which matters in proportion to the miss. Undamped, it would overshoot.
_DAMPING = 40.0
_MOST_PIVOTS = 64  # a handful are needed; this only guards against a cycle
_TINY = 1e-9


class Toll(NamedTuple):
    """Ink beyond a `total` costs `rate` units of colour for each whole ink."""

    total: float
    rate: float


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ni,ni->n", first, second))


def _slopes(colours: Function, inks: Floats) -> Floats:
    """Of shape (colours, inks, 3). The probes slide with the inks so as to stay in the cube, and never change sides."""
    corners = _PROBE * np.eye(5, 4, k=-1)
    probed = colours((1 - _PROBE) * inks[:, None] + corners)
    return np.asarray((probed[:, 1:] - probed[:, :1]) / _PROBE)


def _best_step(normal: Floats, downhill: Floats, least: Floats, most: Floats, spare: Floats, rates: Floats) -> Floats:
    """The step from `least` to `most` that minimises a quadratic, plus a toll for adding more ink than is `spare`.

    It guesses which walls hold and which tolls are due, and corrects the first wrong guess until none is left. That is
    Murty's principal pivoting.
    """
    steps = np.empty_like(downhill)
    rows: NDArray[np.intp] = np.arange(len(steps))
    shut = most - least < _TINY
    low = shut | ((least >= 0) & (downhill < 0))
    high = ~shut & (most <= 0) & (downhill > 0)
    due = spare <= 0
    for _ in range(_MOST_PIVOTS):
        weights = due * rates**2
        system = normal + weights.sum(axis=1)[:, None, None]
        right = downhill + _dot(weights, spare)[:, None]
        at_bound = low | high
        equations = np.where(at_bound[:, :, None], np.eye(4), system)
        values = np.where(low, least, np.where(high, most, right))
        step = np.linalg.solve(equations, values[:, :, None])[:, :, 0]
        steps[rows] = step
        force = right - np.einsum("nij,nj->ni", system, step)
        wrong_low = np.where(low, ~shut & (force > _TINY), step < least - _TINY)
        wrong_high = np.where(high, force < -_TINY, step > most + _TINY)
        excess = step.sum(axis=1, keepdims=True) - spare
        wrong = np.hstack([np.where(due, excess < -_TINY, excess > _TINY), wrong_low, wrong_high])
        again = np.flatnonzero(wrong.any(axis=1))
        if not len(again):
            break
        guesses = np.hstack([due, low, high])[again]
        guesses[np.arange(len(again)), wrong[again].argmax(axis=1)] ^= True
        due, low, high = np.split(guesses, [-8, -4], axis=1)
        rows, normal, downhill = rows[again], normal[again], downhill[again]
        least, most, shut, spare = least[again], most[again], shut[again], spare[again]
    return steps


def descend(
    colours: Function,
    goal: Floats,
    wished: Floats,
    pull: float,
    bounds: tuple[Floats, Floats],
    tolls: Sequence[Toll],
    rounds: int,
) -> Floats:
    """The inks in `bounds` with the least sum of squares: of the miss, the tolls, and `pull` times their change."""
    totals, rates = np.array(tolls).T
    least, most = bounds
    inks = np.clip(wished, least, most)
    live = np.arange(len(inks))
    miss = goal - colours(inks)
    vigour = np.ones(len(inks))
    for _ in range(rounds):
        here, low, high = inks[live], least[live], most[live]
        slopes = _slopes(colours, here)
        stiffness = pull**2 + _DAMPING * np.linalg.norm(miss, axis=1)
        normal = slopes @ slopes.transpose(0, 2, 1) + stiffness[:, None, None] * np.eye(4)
        downhill = np.einsum("nio,no->ni", slopes, miss) + pull**2 * (wished[live] - here)
        spare = totals - here.sum(axis=1, keepdims=True)
        step = _best_step(normal, downhill, low - here, high - here, spare, rates)
        inks[live] = np.clip(here + vigour[:, None] * step, low, high)
        vigour = vigour * np.clip(np.abs(step).max(axis=1) / _SETTLED - 1, 0, 1)
        live, vigour = live[vigour > 0], vigour[vigour > 0]
        if not len(live):
            break
        miss = goal[live] - colours(inks[live])
    return inks
