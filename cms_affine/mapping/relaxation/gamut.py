"""The way to the nearest colour that the target can show."""

import numpy as np

from cms_affine.devices.cube_table import Planes
from cms_affine.mapping.relaxation.nodes import cofactors, dot

_DAMPING = 30.0  # in squared units of colour for the whole cube; it steadies nodes where a printer folds or is flat
_LONGEST_STEP = 0.15
_BOUND_PENALTY = 1e5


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
