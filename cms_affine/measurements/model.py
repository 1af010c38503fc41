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
#: A patch is misread if it misses by this many times the usual share of its expected error, and by this many units.
_UNUSUAL, _VISIBLE = 7.0, 4.0
_MOST_MISREAD = 0.1


def _kernel(first: Floats, second: Floats) -> Floats:
    """Between two lists of one channel's values. Charts use few levels, so each is worked out once."""
    levels, index = np.unique(first, return_inverse=True)
    distance = np.abs(levels[:, None] - second) / _LENGTH
    return np.asarray(((1 + distance) * np.exp(-distance))[index])


def _inverse(covariance: Floats, noise: Floats) -> Floats:
    from scipy.linalg import lapack

    matrix = covariance.copy()
    matrix[np.diag_indices_from(matrix)] += noise + 1e-10
    lower = lapack.dpotri(lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)[0], lower=True, overwrite_c=True)[0]
    return np.asarray(lower + np.tril(lower, -1).T)


def _misses(inverse: Floats, colours: Floats) -> Floats:
    """How far each patch lies from what all the others predict."""
    return np.asarray(np.linalg.norm(inverse @ colours, axis=1) / np.maximum(np.diag(inverse), 1e-12))


def _best_inverse(covariance: Floats, variance: Floats, colours: Floats) -> Floats:
    """With the noise that cross-validation favours, found by walking downhill from a press's usual one."""

    def attempt(index: int) -> tuple[float, Floats]:
        inverse = _inverse(covariance, _NOISES[index] * variance)
        misses = _misses(inverse, colours)
        return float(np.minimum(misses, 3 * np.median(misses)).mean()), inverse

    index = 2
    least, best = attempt(index)
    for step in (1, -1):
        while 0 <= index + step < len(_NOISES) and (trial := attempt(index + step))[0] < 0.99 * least:
            index, (least, best) = index + step, trial
        if index != 2:
            break
    return best


def _misread(inverse: Floats, colours: Floats, variance: Floats) -> dict[int, float]:
    """The worst patch is taken out before the next is judged, since it drags its neighbours along."""
    found: dict[int, float] = {}
    while len(found) < _MOST_MISREAD * len(colours):
        misses = _misses(inverse, colours)
        surprise = misses * np.sqrt(np.abs(np.diag(inverse)))
        surprise[list(found)] = 0
        worst = int(np.where((misses > _VISIBLE) & (variance > 0), surprise, 0).argmax())
        if misses[worst] <= _VISIBLE or not variance[worst] or surprise[worst] <= _UNUSUAL * np.median(surprise):
            break
        found[worst] = float(misses[worst])
        inverse = inverse - np.outer(inverse[worst], inverse[worst] / inverse[worst, worst])
    return found


@dataclass(frozen=True, eq=False)
class Model:
    """`errors` are the kept patches' leave-one-out errors, and `misread` holds the others', in CIE 1976 units."""

    values: Floats
    weights: Floats
    mean: Floats
    errors: Floats
    misread: dict[int, float]

    def grid(self, points: int) -> Floats:
        """CIELAB on an even grid of device values."""
        axes = [_kernel(np.linspace(0, 1, points), channel) for channel in self.values.T]
        front, back = (
            reduce(lambda a, b: (a[:, None] * b).reshape(-1, len(self.values)), half) for half in (axes[:2], axes[2:])
        )
        flat = np.stack([front @ (back * weights).T for weights in self.weights.T], axis=-1)
        return np.asarray(flat.reshape(*[points] * len(axes), 3) + self.mean)


def fit(values: Floats, lab: Floats, variance: Floats) -> Model:
    """`variance` is each patch's noise relative to one reading's. A patch with none is met exactly."""
    covariance, mean = reduce(np.multiply, (_kernel(channel, channel) for channel in values.T)), lab.mean(axis=0)
    kept: NDArray[np.intp] = np.arange(len(values))
    misread: dict[int, float] = {}
    for again in (True, True, False):  # misread patches pass for noise, so it is chosen anew without them
        inverse = _best_inverse(covariance[np.ix_(kept, kept)], variance[kept], lab[kept] - mean)
        more = _misread(inverse, lab[kept] - mean, variance[kept]) if again else {}
        if not more:
            break
        misread |= {int(kept[index]): miss for index, miss in more.items()}
        kept = np.delete(kept, list(more))
    return Model(values[kept], inverse @ (lab[kept] - mean), mean, _misses(inverse, lab[kept] - mean), misread)
