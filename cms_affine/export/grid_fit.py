"""Fitting a CIELAB grid's nodes to a mapping by least squares.

Such a grid cuts across the source's boundary. If each node just holds the mapping of the nearest source colour, the
cells on the boundary pull vivid colours inwards. Fitted nodes overshoot instead, also beyond 0 and 1, where the
table's output curves clip.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, Function, in_blocks, lattice, single
from cms_affine.devices.device import Device
from cms_affine.devices.separation import most_ink
from cms_affine.devices.solver import jacobian
from cms_affine.export.grids import HEADROOM, LabGrid
from cms_affine.triangle.hues import CORNERS

_REWEIGHINGS, _STEPS = 4, 10
_STIFFNESS = 0.003  # a node's tie to its sampled value, in samples; it steadies nodes that few samples reach
_INK_COST = 0.05  # what a wrong value costs even where the colour stays right, beside the colour's error
_TOLERATED = 1.5  # CIELAB units; a sample that misses by more gains weight for the next round
_STRESS = 0.7  # by this power of the excess
_LIGHT_WEIGHT = 0.3  # for samples that lie more densely than those inside the cube
_PIN_WEIGHT = 300.0
_NO_POINTS = np.empty((0, 3))
_AT_END = 1e-4
_CLEAN = 0.01  # the tints of the six corners aim this far past no ink and past a solid, to be sure of them


def _even_points(count: int = 40_000) -> Floats:
    """Points in the unit cube by Roberts's sequence: as even as a lattice, with no rows to beat against a grid's."""
    return np.asarray((0.5 + np.arange(count)[:, None] / 1.2207440846057595 ** np.arange(1, 4)) % 1)


def _surface_points(steps: int = 49) -> Floats:
    """A lattice over the unit cube's faces."""
    cube = lattice(steps, 3).reshape(-1, 3)
    return np.asarray(cube[(cube % 1 == 0).any(axis=1)])


def training_points() -> tuple[Floats, Floats]:
    """Points of the source's cube and their weights. The boundary gets more, and so do the widespread shadows."""
    inside, surface = _even_points(), _surface_points()
    along = np.linspace(0, 1, 257)[:, None, None]
    tints, rim = 1 - along * (1 - CORNERS), CORNERS + along * (np.roll(CORNERS, 1, axis=0) - CORNERS)
    edges = np.stack([tints, rim, along * CORNERS]).reshape(-1, 3)
    extra = np.vstack([surface, edges, 0.3 * inside[:4000], 0.3 * _surface_points(21)])
    return np.vstack([inside, extra]), np.repeat([1, _LIGHT_WEIGHT], [len(inside), len(extra)])


def _trilinear(places: Floats, points: int) -> tuple[NDArray[np.intp], Any]:
    """The nodes that reach `places`, and the sparse matrix that interpolates between them as LittleCMS does."""
    from scipy.sparse import csr_array

    cell = np.minimum(places.astype(np.intp), points - 2)
    x, y, z = (np.column_stack([1 - within, within]) for within in (places - cell).T)
    shares = (x[:, :, None, None] * y[:, None, :, None] * z[:, None, None, :]).ravel()
    strides = np.array([points**2, points, 1])
    corners = ((cell @ strides)[:, None] + lattice(2, 3).reshape(-1, 3).astype(np.intp) @ strides).ravel()
    reached = np.bincount(corners) > 0
    columns = (np.cumsum(reached) - 1)[corners]
    return np.flatnonzero(reached), csr_array((single(shares), columns, np.arange(0, len(shares) + 1, 8)))


def _within_ink(nodes: Floats, percent: float | None) -> Floats:
    """The nearest nodes whose positive inks keep the limit. Then so does every mix of nodes, once it is clipped."""
    if percent is None or percent >= 400:
        return nodes
    over = np.maximum(nodes, 0) @ np.ones(4, nodes.dtype) > most_ink(percent)
    inks = nodes[over]
    cut = ((np.cumsum(-np.sort(-inks), axis=1) - most_ink(percent)) / np.arange(1, 5)).max(axis=1, keepdims=True)
    nodes[over] = inks - np.clip(inks, 0, cut)
    return nodes


def _metric(target: Device, values: Floats, colours: Floats) -> Floats:
    """Missing `values` costs ``miss @ metric @ miss``: mostly the square of the colour difference that it makes."""
    inks = target.channels

    def of_rows(rows: Floats) -> Floats:
        slopes = single(jacobian(target.to_pcs, rows[:, :inks], rows[:, inks:]) / 100)
        visible = np.einsum("nio,njo->nij", slopes, slopes)
        scale = np.einsum("nii->n", visible) + 0.1  # above zero even where the device is flat
        return single(visible + _INK_COST * scale[:, None, None] * np.eye(inks, dtype=np.float32)).reshape(-1, inks**2)

    return in_blocks(of_rows, np.hstack([values, colours]), "Fitting the grid").reshape(-1, inks, inks)


def _aims(cube: Floats, values: Floats, is_pinned: NDArray[np.bool_]) -> Floats:
    """`values`, pushed past 0 and 1 at pins and on the edges from white, where a stray dot would show."""
    clean = is_pinned | (((cube % 1 == 0).sum(axis=1) >= 2) & (cube.max(axis=1) == 1))
    return np.asarray(values + _CLEAN * clean[:, None] * ((values > 1 - _AT_END) * 1.0 - (values < _AT_END)))


class GridFit:
    """Fits tables over `grid`. `encode` gives the CIELAB at which points of the source's cube enter it.

    The points `pinned` count for more than all others around them.
    """

    def __init__(self, grid: LabGrid, encode: Function, pinned: Floats = _NO_POINTS) -> None:
        cube, weights = training_points()
        self._cube, self._weights = np.vstack([cube, pinned]), np.append(weights, np.full(len(pinned), _PIN_WEIGHT))
        self._is_pinned = np.arange(len(self._cube)) >= len(cube)
        self._reached, self._mix = _trilinear(grid.places(encode(self._cube)), len(grid.nodes))
        self._free = ~grid.anchors.ravel()[self._reached, None]

    def table(self, sampled: Floats, mapped: Function, target: Device) -> Floats:
        """The table for a mapping: `mapped` gives the `target`'s values for points of the source's cube.

        The grid's anchors, and nodes that no source colour reaches, keep their `sampled` values.
        """
        values = mapped(self._cube)
        colours = target.to_pcs(values)
        aims, metric = single(_aims(self._cube, values, self._is_pinned)), _metric(target, values, colours)
        metric[self._is_pinned] = np.eye(target.channels)  # there each ink counts, whatever its look
        metric *= self._weights[:, None, None]
        table = sampled.reshape(-1, target.channels).copy()
        start = single(table[self._reached])
        nodes = self._descend(start, start, aims, metric, target.ink_limit)
        # Plain least squares would give up the mapping's few sharp creases for a slightly better mean.
        for _ in range(_REWEIGHINGS):
            errors = np.linalg.norm(target.to_pcs(np.clip(self._mix @ nodes, 0, 1)) - colours, axis=1)
            metric *= np.maximum(errors / _TOLERATED, 1)[:, None, None] ** _STRESS
            nodes = self._descend(nodes, start, aims, metric, target.ink_limit)
        table[self._reached] = np.where(self._free, nodes, table[self._reached])
        return table.reshape(sampled.shape)

    def _descend(self, nodes: Floats, start: Floats, aims: Floats, metric: Floats, ink_limit: float | None) -> Floats:
        """Projected gradient steps with Nesterov's momentum. A node's step is short enough for all its samples."""
        mix = self._mix
        rate = 1 / (mix.T @ np.einsum("nii->n", metric) + _STIFFNESS)[:, None]
        # Where no ink or a solid is wanted, overshooting is no miss.
        floor, ceiling = np.where(aims < _AT_END, aims, -np.inf), np.where(aims > 1 - _AT_END, aims, np.inf)
        ahead = nodes
        for step in range(_STEPS):
            miss = np.clip(mix @ ahead, floor, ceiling) - aims
            slope = mix.T @ np.einsum("nij,nj->ni", metric, miss) + _STIFFNESS * (ahead - start)
            moved = np.clip(ahead - rate * slope, -HEADROOM, 1 + HEADROOM)
            moved = np.where(self._free, _within_ink(moved, ink_limit), start)
            nodes, ahead = moved, moved + step / (step + 3) * (moved - nodes)
        return nodes
