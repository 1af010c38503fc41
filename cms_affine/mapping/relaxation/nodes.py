"""The lattice over the source's cube, laid out for speed.

Values lie in *planes* of shape (3, nodes), in single precision. A node's neighbour in any direction is then a fixed
offset away, so a difference along the lattice is one subtraction of two contiguous slices.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, single
from cms_affine.devices.cube_table import Planes

Direction = tuple[int, int, int]

#: The edges of the six tetrahedra that a cell is interpolated in: three axes, three face diagonals and the grey one.
DIRECTIONS: tuple[Direction, ...] = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1), (1, 1, 1))


def refined(table: Floats) -> Floats:
    """A table with a node added halfway between every two."""
    for axis in range(3):
        coarse = np.moveaxis(table, axis, 0)
        fine = np.repeat(coarse, 2, axis=0)[:-1]
        fine[1::2] = (coarse[1:] + coarse[:-1]) / 2
        table = np.moveaxis(fine, 0, axis)
    return table


def cofactors(matrices: Planes) -> Planes:
    """Of matrices in the shape (3, 3, count): the transposed inverses times the determinants."""
    result = np.empty_like(matrices)
    for row in range(3):
        first, second = matrices[row - 2], matrices[row - 1]
        for column in range(3):
            result[row, column] = first[column - 2] * second[column - 1] - first[column - 1] * second[column - 2]
    return result


def dot(first: Planes, second: Planes) -> Planes:
    """Node by node."""
    return np.asarray(np.einsum("in,in->n", first, second))


@dataclass(frozen=True)
class Nodes:
    """A lattice of `points` along each axis. The first node is black and the last is white."""

    points: int

    @cached_property
    def indices(self) -> NDArray[np.int64]:
        return np.indices((self.points,) * 3).reshape(3, -1)

    @cached_property
    def greys(self) -> NDArray[np.int64]:
        return np.arange(self.points) * self.offset((1, 1, 1))

    def offset(self, direction: Direction) -> int:
        return (direction[0] * self.points + direction[1]) * self.points + direction[2]

    def inside(self, direction: Direction, steps: int = 1) -> NDArray[np.bool_]:
        """For each node that has another `steps` offsets on: whether that one truly lies in `direction`."""
        reached = self.indices + steps * np.array(direction)[:, None]
        return np.asarray((reached < self.points).all(axis=0)[: -steps * self.offset(direction)])

    def pick(self, table: Floats) -> Planes:
        """This lattice's nodes from a table that is as fine or finer."""
        step = (len(table) - 1) // (self.points - 1)
        return single(table[::step, ::step, ::step].reshape(self.points**3, -1).T)

    def table(self, planes: Planes) -> Floats:
        return planes.T.reshape(self.points, self.points, self.points, -1).astype(float)
