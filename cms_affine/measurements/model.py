"""A smooth model of a device, from scattered patches: Gaussian process regression in CIELAB.

Rasmussen and Williams, "Gaussian Processes for Machine Learning" (2006). The kernel is a product of one Matérn 3/2
for each channel, so a whole grid is two matrix products, and every leave-one-out error comes from one inverse.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats

_LENGTH = 0.5  # of the kernel, in device values; cross-validation is flat from 0.3 to 1 on presses and inkjets
_NOISES = 10.0 ** np.arange(-6, -0.9, 0.75)
#: A patch is suspect if it misses by this many times the usual share of its expected error.
_UNUSUAL = 7.0
_MOST_MISREAD = 0.1


def _kernel(first: Floats, second: Floats) -> Floats:
    """Between two lists of one channel's values. Charts use few levels, so each is worked out once."""
    levels, index = np.unique(first, return_inverse=True)
    distance = np.abs(levels[:, None] - second) / _LENGTH
    return np.asarray(((1 + distance) * np.exp(-distance))[index])


class _Precision:
    """The inverse of a covariance with its `noise`. It is kept as a triangular root, which takes half the time."""

    def __init__(self, covariance: Floats, noise: Floats) -> None:
        from scipy.linalg import lapack

        matrix = covariance.copy()
        matrix[np.diag_indices_from(matrix)] += noise + 1e-10
        factor = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)[0]
        self._root: Floats = lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
        self.diagonal: Floats = np.einsum("ij,ij->j", self._root, self._root)

    def __matmul__(self, columns: Floats) -> Floats:
        return self._root.T @ (self._root @ columns)


def _misses(weights: Floats, diagonal: Floats) -> Floats:
    """How far each patch lies from what all the others predict. `weights` are the precision times the colours."""
    return np.asarray(np.linalg.norm(weights, axis=1) / np.maximum(diagonal, 1e-12))


def _covariance(values: Floats) -> Floats:
    return reduce(np.multiply, (_kernel(channel, channel) for channel in values.T))


def _best_noise(covariance: Floats, variance: Floats, colours: Floats) -> tuple[float, _Precision]:
    """The noise that cross-validation favours, found by walking downhill from a press's usual one, and its inverse."""

    def attempt(index: int) -> tuple[float, _Precision]:
        inverse = _Precision(covariance, _NOISES[index] * variance)
        misses = _misses(inverse @ colours, inverse.diagonal)
        return float(np.minimum(misses, 3 * np.median(misses)).mean()), inverse

    index = 2
    least, best = attempt(index)
    for step in (1, -1):
        while 0 <= index + step < len(_NOISES) and (trial := attempt(index + step))[0] < 0.99 * least:
            index, (least, best) = index + step, trial
        if index != 2:
            break
    return float(_NOISES[index]), best


def _surprise(weights: Floats, diagonal: Floats) -> Floats:
    """Each patch's miss as a share of what is to be expected where it lies."""
    return np.asarray(_misses(weights, diagonal) * np.sqrt(np.abs(diagonal)))


def _outliers(inverse: _Precision, colours: Floats, visible: Floats) -> list[int]:
    """The worst patch is taken out before the next is judged, since it drags its neighbours along."""
    found: list[int] = []
    weights, diagonal = inverse @ colours, inverse.diagonal
    taken_out = np.empty((len(colours), 0))  # the inverse without them is less by this times its transpose
    while len(found) < _MOST_MISREAD * len(colours):
        surprise = _surprise(weights, diagonal)
        surprise[found] = 0
        suspect = (_misses(weights, diagonal) > visible) & (surprise > _UNUSUAL * np.median(surprise))
        if not suspect.any():
            break
        found.append(worst := int(np.where(suspect, surprise, 0).argmax()))
        column = inverse @ np.eye(1, len(colours), worst)[0] - taken_out @ taken_out[worst]
        weights = weights - np.outer(column, weights[worst] / column[worst])
        diagonal = diagonal - column**2 / column[worst]
        taken_out = np.column_stack([taken_out, column / np.sqrt(column[worst])])
    return found


@dataclass(frozen=True, eq=False)
class Screening:
    """`offsets` say how far each patch lies from what the other sound ones predict. `noise` is theirs.

    `odd` marks the patches that are at least half as unusual as a suspect.
    """

    suspects: list[int]
    odd: NDArray[np.bool_]
    offsets: Floats
    noise: float


def screen(values: Floats, lab: Floats, variance: Floats, visible: Floats, wild: list[int]) -> Screening:
    """Find the patches that miss by far more than is usual, and by more than their `visible`.

    `variance` is each patch's noise relative to one reading's. The `wild` ones are suspects from the start.
    """
    covariance, colours = _covariance(values), lab - lab.mean(axis=0)
    sound = np.ones(len(values), dtype=bool)
    sound[wild[: int(_MOST_MISREAD * len(values))]] = False
    for again in (True, True, False):  # misread patches pass for noise, so it is chosen anew without them
        noise, inverse = _best_noise(covariance[np.ix_(sound, sound)], variance[sound], colours[sound])
        if not again or not (more := _outliers(inverse, colours[sound], visible[sound])):
            break
        sound[np.flatnonzero(sound)[more]] = False
    while True:  # among misread neighbours it is a sound patch that stands out, so each is heard again without them
        out, across = np.flatnonzero(~sound), covariance[np.ix_(~sound, sound)]
        offsets, weights = np.empty_like(colours), inverse @ colours[sound]
        offsets[sound] = weights / inverse.diagonal[:, None]
        offsets[out] = colours[out] - across @ weights
        expected = np.sqrt(np.abs(1 + noise * variance[out] - np.sum((inverse @ across.T).T * across, axis=1)))
        surprise = _surprise(weights, inverse.diagonal)
        misses, usual = np.linalg.norm(offsets[out], axis=1), np.median(surprise)
        cleared = (misses <= visible[out]) | (misses <= _UNUSUAL * usual * expected)
        if not cleared.any():
            odd = ~sound
            odd[sound] = surprise > _UNUSUAL / 2 * usual
            return Screening(out.tolist(), odd, offsets, noise)
        sound[out[cleared]] = True
        inverse = _Precision(covariance[np.ix_(sound, sound)], noise * variance[sound])


@dataclass(frozen=True, eq=False)
class Model:
    """`errors` are the patches' leave-one-out errors, in CIE 1976 units."""

    values: Floats
    weights: Floats
    mean: Floats
    errors: Floats

    def grid(self, points: int) -> Floats:
        """CIELAB on an even grid of device values."""
        axes = [_kernel(np.linspace(0, 1, points), channel) for channel in self.values.T]
        front, back = (
            reduce(lambda a, b: (a[:, None] * b).reshape(-1, len(self.values)), half) for half in (axes[:2], axes[2:])
        )
        flat = np.stack([front @ (back * weights).T for weights in self.weights.T], axis=-1)
        return np.asarray(flat.reshape(*[points] * len(axes), 3) + self.mean)


def fit(values: Floats, lab: Floats, noise: Floats) -> Model:
    """A patch with no `noise` is met exactly."""
    inverse, mean = _Precision(_covariance(values), noise), lab.mean(axis=0)
    weights = inverse @ (lab - mean)
    return Model(values, weights, mean, _misses(weights, inverse.diagonal))
