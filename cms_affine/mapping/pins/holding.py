"""Making pins hold between a table's nodes, where LittleCMS interpolates in tetrahedra."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, in_blocks, lattice
from cms_affine.base.errors import InputError, option
from cms_affine.mapping.pins.bending import Bend, is_nearly_grey
from cms_affine.mapping.pins.goals import Goals

_TOLERANCE = 0.002  # well inside half a point, with room for 8-bit rounding
_STEPS = 300
_REACH = 3.5  # cells over which the nodes around follow


def _tetrahedra(places: Floats, points: int) -> tuple[NDArray[np.intp], Floats]:
    """The nodes that `places` are mixed from, and their shares in the shape (places, nodes)."""
    cell = np.minimum(np.floor(places * (points - 1)), points - 2)
    within, strides = places * (points - 1) - cell, np.array([points**2, points, 1])
    order = np.argsort(-within, axis=1)
    corners = (cell @ strides).astype(np.intp)[:, None] + np.pad(np.cumsum(strides[order], axis=1), ((0, 0), (1, 0)))
    falling = np.pad(np.take_along_axis(within, order, axis=1), ((0, 0), (1, 1)), constant_values=((0, 0), (1, 0)))
    shares = -np.diff(falling, axis=1)
    nodes = np.unique(corners[shares > 1e-9])
    return nodes, np.einsum("pc,pcn->pn", shares, corners[..., None] == nodes)


def _solved(start: Floats, shares: Floats, movable: NDArray[np.bool_], goals: Goals) -> Floats:
    """Values near `start` that mix to the goals, by projecting in turn on the goals and on what can be printed."""
    touches = (shares > 1e-9).T
    empty, full = touches @ (goals.values == 0) & movable[:, None], touches @ (goals.values == 1) & movable[:, None]
    spread, nodes = np.linalg.pinv(shares * movable, 1e-3), start
    for _ in range(_STEPS):
        nodes = nodes + spread @ (goals.values - shares @ nodes)
        nodes = goals.printable(np.where(empty, 0, np.where(full, 1, nodes)))
    return nodes


def _refuse_misses(mixed: Floats, goals: Goals, points: int) -> None:
    misses = np.abs(mixed - goals.values).max(axis=1)
    if misses.max() <= _TOLERANCE:
        return
    worst = int(misses.argmax())
    apart = np.abs(goals.places - goals.places[worst]).max(axis=1)
    rivals = [pin.label for pin, distance in zip(goals.pins, apart, strict=True) if 0 < distance < 2 / (points - 1)]
    cause = f"so close to {rivals[0] if rivals else 'black or white'}"
    remedy = f"leave a pin out, or raise {option('grid')}"
    raise InputError(f"the pin {goals.pins[worst].label} cannot hold {cause} in a table of {points} points; {remedy}")


def held(table: Floats, goals: Goals, gamma: float = 1.0) -> Floats:
    """A table of a pinned mapping, changed a little around each pin so that it gives the pin's very values.

    Its nodes lie at even steps to the power of `gamma`.
    """
    points, rows = len(table), table.reshape(-1, table.shape[-1])
    cube, places = lattice(points, 3).reshape(-1, 3), goals.places ** (1 / gamma)
    nodes, shares = _tetrahedra(places, points)
    is_black_or_white = (nodes == 0) | (nodes == len(rows) - 1)
    movable = ~is_black_or_white | (shares.max(axis=0) > 1 - 1e-9)
    solved = _solved(rows[nodes], shares, movable, goals)
    _refuse_misses(shares @ solved, goals, points)

    moves_greys = (shares > 1e-9).T @ is_nearly_grey(places)
    bend = Bend(cube[nodes], solved - rows[nodes], np.full(len(nodes), _REACH / (points - 1)), moves_greys)
    change = in_blocks(bend, cube, "Pinning")
    change[(rows == 0) | (rows == 1)] = 0  # so small a change is not worth a stray dot on an empty plate
    result = np.where(change.any(axis=1, keepdims=True), goals.printable(rows + change), rows)
    result[nodes] = solved
    return result.reshape(table.shape)
