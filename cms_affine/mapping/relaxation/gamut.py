"""What the target can show: its cube's colours with their slopes, and the way to the nearest of them."""

from itertools import permutations

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.mapping.relaxation.nodes import Planes, cofactors, dot, single

_DAMPING = 30.0  # in squared units of colour for the whole cube; it steadies nodes where a printer folds or is flat
_LONGEST_STEP = 0.15
_BOUND_PENALTY = 1e5


def _tetrahedron(first: Planes, second: Planes, third: Planes) -> Planes:
    """Which part of its cell a point lies in, as a number under 8, by the order of its three fractions."""
    return np.asarray((first >= second) * np.int8(4) + (second >= third) * np.int8(2) + (first >= third))


class Gamut:
    """A table of the target's `colours` over its cube, linear in each tetrahedron.

    Separations have their creases where two channels are equal, which is just where tetrahedra meet.
    """

    def __init__(self, colours: Floats) -> None:
        self._cells = cells = len(colours) - 1
        planes = single(np.moveaxis(colours, -1, 0))
        origins = single(np.indices((cells,) * 3) / cells)
        # For each tetrahedron: the slopes along three axes, then the colour that they would give at the cube's origin.
        maps = np.zeros((8, 4, 3, cells, cells, cells), np.float32)
        for order in permutations(range(3)):
            own = maps[int(_tetrahedron(*-np.argsort(order)))]
            corner = [slice(0, -1)] * 3
            own[3] = last = planes[:, *corner]
            for axis in order:
                corner[axis] = slice(1, None)
                own[axis] = (planes[:, *corner] - last) * cells
                own[3] -= own[axis] * origins[axis]
                last = planes[:, *corner]
        self._maps = single(maps.reshape(96, -1).T).reshape(-1, 12)

    def __call__(self, cube: Planes) -> tuple[Planes, Planes]:
        """The colours of points, and their slopes in the shape (axis, channel, point)."""
        cells = self._cells
        place = cube * cells
        cell = np.minimum(np.floor(place), cells - 1)
        number = ((cell[0] * cells + cell[1]) * cells + cell[2]).astype(np.int32)
        maps = self._maps.take(8 * number + _tetrahedron(*(place - cell)), axis=0).T.copy().reshape(4, 3, -1)
        return maps[3] + np.einsum("acn,an->cn", maps[:3], cube), maps[:3]


def step_towards(cube: Planes, slopes: Planes, miss: Planes, stiffness: Planes) -> Planes:
    """One Gauss-Newton step inside the cube that makes up for `miss`, whose channels count by `stiffness`."""
    weighted = slopes * (stiffness / stiffness.sum(axis=0))
    downhill = np.einsum("acn,cn->an", weighted, miss)
    normal = np.einsum("acn,bcn->abn", weighted, slopes)
    at_bound = ((cube <= 0) & (downhill < 0)) | ((cube >= 1) & (downhill > 0))
    for axis in range(3):
        normal[axis, axis] += _DAMPING / 3

    # Channels that press against a wall stay there, and the others are solved for together.
    system = normal.copy()
    for axis in range(3):
        system[axis, axis] *= 1 + at_bound[axis] * np.float32(_BOUND_PENALTY)
    inverse = cofactors(system)
    step = np.einsum("abn,bn->an", inverse, downhill * ~at_bound) / dot(inverse[0], system[0])
    step = np.clip(cube + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP) * ~at_bound, 0, 1) - cube

    # Where that met another wall, each channel in turn makes up for it.
    for axis in range(3):
        more = (downhill[axis] - dot(normal[axis], step)) / normal[axis, axis]
        step[axis] = np.clip(cube[axis] + step[axis] + more, 0, 1) - cube[axis]
    return np.asarray(np.clip(cube + step, 0, 1))
