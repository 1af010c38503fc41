"""Colours tabulated over a cube, with the exact slopes that a search needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, single

#: Points or colours with the channels first, in the shape (3, count). Each channel is then contiguous.
Planes = NDArray[Any]

_STRETCH = 16_384  # colours at a time, which stay in the processor's cache


def _strides(points: int) -> tuple[int, int, int]:
    return points * points, points, 1


def _locate(cube: Planes, points: int) -> tuple[NDArray[np.intp], Planes]:
    """The first node of each point's cell, and the point's place in that cell."""
    place = cube * (points - 1)
    cell = np.minimum(np.floor(place), points - 2)
    red, green, _ = _strides(points)
    return (cell[0] * red + cell[1] * green + cell[2]).astype(np.intp), place - cell


def _corners(cube: Planes, points: int) -> list[tuple[NDArray[np.intp], Planes]]:
    """The four nodes of each point's tetrahedron, and their shares."""
    origin, within = _locate(cube, points)
    most, least = within.max(axis=0), within.min(axis=0)
    middle = within.sum(axis=0) - most - least
    red, green, blue = _strides(points)
    first = np.where(within[0] == most, red, np.where(within[1] == most, green, blue))
    last = np.where(within[2] == least, blue, np.where(within[1] == least, green, red))
    far = origin + red + green + blue
    return [(origin, 1 - most), (origin + first, most - middle), (far - last, middle - least), (far, least)]


class CubeTable:
    """`colours` on an even grid, linear in each tetrahedron, just as LittleCMS interpolates.

    Separations have their creases where two channels are equal, which is where tetrahedra meet.
    """

    def __init__(self, colours: NDArray[Any]) -> None:
        self._points, self._cells = len(colours), len(colours) - 1
        self._nodes = np.ascontiguousarray(colours.reshape(-1, 3).T)
        steps = (np.roll(self._nodes, -stride, axis=1) - self._nodes for stride in _strides(self._points))
        self._edges = [step * self._cells for step in steps]

    def __call__(self, cube: Planes) -> tuple[Planes, Planes]:
        """The colours of points, and their slopes in the shape (axis, channel, point)."""
        origin, within = _locate(cube, self._points)
        red, green, blue = _strides(self._points)

        # A tetrahedron's edges lead through the cell, first along the axis on which the point has come furthest.
        red_green, green_blue, red_blue = within[0] >= within[1], within[1] >= within[2], within[0] >= within[2]
        starts = (
            ~red_green * green + ~red_blue * blue,
            red_green * red + ~green_blue * blue,
            red_blue * red + green_blue * green,
        )
        slopes = np.empty((3, *cube.shape), self._nodes.dtype)
        for edges, start, slope in zip(self._edges, starts, slopes, strict=True):
            edges.take(origin + start, axis=1, out=slope, mode="wrap")  # this mode checks least
        corner = self._nodes.take(origin, axis=1, mode="wrap")
        return corner + np.einsum("acn,an->cn", slopes, within / self._cells), slopes


class Places:
    """Where `values` of three or four channels lie in an even grid. All tables with these `points` can share them."""

    def __init__(self, values: Floats, points: int) -> None:
        self.shape = values.shape[:-1]
        planes = single(values.reshape(-1, values.shape[-1]).T).clip(0, 1)
        self.corners = _corners(planes[-3:], points)
        #: The first of four inks mixes two layers linearly: where the lower one starts, and the upper one's share.
        self.layer: tuple[NDArray[np.intp], Planes] | None = None
        if len(planes) == 4:
            place = planes[0] * (points - 1)
            layer = np.minimum(np.floor(place), points - 2)
            self.layer = layer.astype(np.intp) * points**3, place - layer


class Interpolation:
    """What LittleCMS would give between the nodes of a `grid` over three or four channels, in a third of its time."""

    def __init__(self, grid: Floats) -> None:
        self._points, self._nodes = len(grid), single(grid.reshape(-1, grid.shape[-1]).T)

    def _between(self, corners: list[tuple[NDArray[np.intp], Planes]]) -> Planes:
        planes = np.zeros((len(self._nodes), len(corners[0][0])), np.float32)
        for nodes, plane in zip(self._nodes, planes, strict=True):
            for node, share in corners:
                plane += nodes.take(node, mode="wrap") * share
        return planes

    def _planes(self, places: Places) -> Planes:
        if places.layer is None:
            return self._between(places.corners)
        start, upper_share = places.layer
        corners = [(node + start, share) for node, share in places.corners]
        lower = self._between(corners)
        upper = self._between([(node + self._points**3, share) for node, share in corners])
        return np.asarray(lower + upper_share * (upper - lower))

    def at(self, places: Places) -> Floats:
        """In single precision, with each channel contiguous."""
        return np.moveaxis(self._planes(places).reshape(len(self._nodes), *places.shape), 0, -1)

    def __call__(self, values: Floats) -> Floats:
        rows = values.reshape(-1, values.shape[-1])
        colours = np.empty((len(rows), len(self._nodes)))
        for start in range(0, len(rows), _STRETCH):
            colours[start : start + _STRETCH] = self.at(Places(rows[start : start + _STRETCH], self._points))
        return colours.reshape(*values.shape[:-1], len(self._nodes))
