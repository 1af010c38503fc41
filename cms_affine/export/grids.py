"""Grids over the connection space: where their nodes lie, and the curves that put white, black and grey on them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, lattice, mesh
from cms_affine.colorimetry import D50, luminance, rgb_matrix, xyz_to_lab
from cms_affine.icc import tags
from cms_affine.icc.encoding import XYZ_RANGE, decode_lab, encode_lab

#: How far a fitted node may lie beyond 0 and 1. With this much, both fall on an entry of the output curves.
HEADROOM = 2.0

_LAST = tags.CURVE_ENTRIES - 1
_ENTRIES = np.linspace(0, 1, tags.CURVE_ENTRIES)
_FLAT = 3 / _LAST  # in 16 bits, the two neighbours of a middle node each leak one entry's worth into it
_ROUNDING = 1e-6  # far under a 16-bit step; arithmetic may leave white this far from 1
_MOST_OPPONENT = 127.99  # the largest a* or b* that a table takes
_CROWDING = 0.4  # how far the nodes of lightness follow the source's values, from even steps at 0
_AT_GREY, _AT_RIM = 0.3, 0.3  # how much shorter the steps of a* and b* are beside grey, and at their ends
_WIDE_PRIMARIES = ((0.7347, 0.2653), (0.1596, 0.8404), (0.0366, 0.0001))  # ISO 22028-2: all surface colours


@dataclass(frozen=True)
class Grid:
    """The input side of a lut16. `nodes` holds each node's D50 CIELAB."""

    nodes: Floats
    before: Floats
    matrix: Floats | None = None
    version: int = 2

    def tag(self, table: Floats, after: Floats | None = None) -> bytes:
        if self.version == 4 and self.matrix is not None and after is not None:
            # iccDEV's validator misreads every lut16 with XYZ input. Version 2 has no other type; version 4 has.
            return tags.lut_b_to_a(table, matrix=self.matrix, before=self.before, after=after)
        return tags.lut16(table, matrix=self.matrix, before=self.before, after=after)

    def device_tag(self, values: Floats, headroom: float = 0.0) -> bytes:
        """A table of device values, which may pass 0 and 1 by `headroom`; the output curves clip them.

        The curves are flat a little further in, so that rounding puts no ink on white.
        """
        ends, span = np.clip(np.round(values), 0, 1), 1 + 2 * headroom
        flat = max(_FLAT, span / _LAST)  # no less than one entry
        drawn_in = np.where(np.abs(values - ends) < _ROUNDING, ends, flat + values * (1 - 2 * flat))
        after = np.clip((_ENTRIES * span - headroom - flat) / (1 - 2 * flat), 0, 1)
        return self.tag((drawn_in + headroom) / span, np.tile(after[:, None], values.shape[-1]))


@dataclass(frozen=True, kw_only=True)
class LabGrid(Grid):
    """A grid over CIELAB. `anchors` marks the nodes of black and of the greys up to white."""

    anchors: NDArray[np.bool_]

    def places(self, lab: Floats) -> Floats:
        """Where a list of colours falls in the grid, counted in nodes along each axis."""
        curves = zip(encode_lab(lab).T, self.before.T, strict=True)
        places = np.column_stack([np.interp(codes, _ENTRIES, curve) for codes, curve in curves])
        return np.asarray(places * (len(self.nodes) - 1))


def _opponent_axis(nodes: Floats, black: float) -> tuple[Floats, list[float]]:
    """`nodes` for a* or b*, with one moved onto a tinted black, and those of them that must be met exactly."""
    middle = len(nodes) // 2
    if abs(black) < 0.3 or len(nodes) < 9:
        return nodes, [0.0]
    nearest = int(np.abs(nodes - black).argmin())
    nodes[middle + (1 if black > 0 else -1) if nearest == middle else nearest] = black
    return nodes, [0.0, black]


def _about_grey(points: int) -> Floats:
    """Even steps from -1 through 0. An even count stops short of 1."""
    return (np.arange(points) - points // 2) / (points // 2)


def lab_grid(points: int, black: Floats) -> LabGrid:
    """A grid over all of CIELAB from the colour `black` up to white, densest near grey."""
    even = _about_grey(points)
    opponent = np.minimum(128 * even * (0.55 + 0.45 * even**2), _MOST_OPPONENT)
    return _lab_grid(black, np.linspace(black[0], 100, points), opponent, opponent.copy())


def gamut_grid(points: int, black: Floats, colours: Floats) -> LabGrid:
    """A grid over just the CIELAB that a source needs, known by a list of its `colours`, the boundary's among them.

    It is denser near grey, where hues meet, and wherever the source's values crowd: at its rim and some lightnesses.
    """
    light = np.linspace(black[0], 100, 201)
    darker = np.searchsorted(np.sort(colours[:, 0]), light) / len(colours)
    progress = _CROWDING * (darker - darker[0]) + (1 - _CROWDING) * np.linspace(0, 1, len(light))
    even = _about_grey(points)
    inward = 1 - np.abs(even)
    steps = even * (1 - _AT_GREY * inward**3 + _AT_RIM * inward * (1 - inward))
    least = np.clip(colours[:, 1:].min(axis=0), -128, -1)
    most = np.clip(colours[:, 1:].max(axis=0), 1, _MOST_OPPONENT)
    a, b = (steps * np.where(even < 0, -low, high / steps[-1]) for low, high in zip(least, most, strict=True))
    levels = np.interp(np.linspace(0, progress[-1], points), progress, light)
    return _lab_grid(black, levels, a, b)


def _lab_grid(black: Floats, light: Floats, a: Floats, b: Floats) -> LabGrid:
    """The grid with these axes, a node on `black` and on white, and a row of nodes on grey."""
    points = len(light)
    axes = [(light, [float(black[0]), 100.0]), _opponent_axis(a, float(black[1])), _opponent_axis(b, float(black[2]))]
    entries = decode_lab(_ENTRIES[:, None])
    curves = []
    for (nodes, pinned), inputs in zip(axes, entries.T, strict=True):
        place = np.interp(inputs, nodes, np.linspace(0, 1, points))
        for value in pinned:
            near = np.abs(inputs - value) < 1.8 * (inputs[1] - inputs[0])
            place[near] = np.interp(value, nodes, np.linspace(0, 1, points))
        curves.append(place)
    colours = mesh(*(nodes for nodes, _ in axes))
    black_node = 0, np.abs(axes[1][0] - black[1]).argmin(), np.abs(axes[2][0] - black[2]).argmin()
    anchors = np.zeros(colours.shape[:-1], bool)
    anchors[:, points // 2, points // 2] = anchors[black_node] = True
    colours[black_node] = black
    return LabGrid(colours, np.stack(curves, axis=-1), anchors=anchors)


def matrix_grid(points: int, black: Floats, primaries: Floats, linear: Floats, version: int) -> Grid:
    """A grid over an RGB space, reached from XYZ: the lut16's matrix and input curves undo the space.

    The space's XYZ is ``black + primaries @ linear``, where `linear` holds even samples of its three curves.
    """
    undo = np.linalg.inv(primaries)
    offset = np.maximum(undo @ black, 0)
    # Shrink each channel until a raised black lies just under a curve entry; between two it would print too light.
    entry = np.floor(offset / (1 + offset) * _LAST)
    scale = np.where(entry >= 8, (entry - 0.15) / _LAST / np.maximum(offset, 1e-9), 1 / (1 + offset))
    signal = np.linspace(0, 1, len(linear))
    rising = np.maximum.accumulate(linear)
    curves = np.stack([np.interp(_ENTRIES / scale[c] - offset[c], rising[:, c], signal) for c in range(3)], axis=-1)
    index = np.arange(tags.CURVE_ENTRIES)[:, None]
    curves[index <= np.ceil(scale * offset * _LAST - 0.05)] = 0
    curves[index >= scale * (1 + offset) * _LAST - 2.5] = 1  # profiles of one space round its white differently
    light = mesh(*(np.interp(np.linspace(0, 1, points), signal, channel) for channel in linear.T))
    return Grid(xyz_to_lab(black + light @ primaries.T, D50), curves, scale[:, None] * undo * XYZ_RANGE, version)


def wide_grid(points: int, version: int) -> Grid:
    """A grid over all colours, reached from XYZ. It is finer near grey than one over X, Y and Z would be."""
    linear = luminance(100 * lattice(1021, 1))
    return matrix_grid(points, np.zeros(3), rgb_matrix(_WIDE_PRIMARIES, D50), np.tile(linear, 3), version)
