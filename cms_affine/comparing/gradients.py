"""What a mapping does to gradients and colour scales that cross hues."""

import numpy as np

from cms_affine.base.arrays import Floats, Function, lattice, ratio
from cms_affine.colorimetry import to_uniform
from cms_affine.triangle.series import regularity, step_sizes

#: matplotlib's colour scales that papers use most: five perceptual ones, a diverging one and two sequential ones.
SCALES = ("viridis", "plasma", "inferno", "magma", "cividis", "coolwarm", "Blues", "YlGnBu")

_PIECES, _STEP = 20_000, 1 / 32
_CLEAR_RISE = 2.0  # units of L* between neighbours whose order anyone can see
_CLEAR_SCALE_RISE = 1.0


def scale_values(steps: int) -> Floats:
    """The RGB of the `SCALES`, in the shape (scales, steps + 1, 3)."""
    from matplotlib import colormaps

    return np.array([colormaps[name](np.linspace(0, 1, steps + 1))[:, :3] for name in SCALES])


def _pieces(channels: int) -> Floats:
    """Straight gradients of four steps, in any direction. Every other one runs on a face of the cube."""
    random = np.random.default_rng(2)
    middles = random.uniform(_STEP, 1 - _STEP, (_PIECES, channels))
    directions = random.normal(size=(_PIECES, channels))
    on_face = np.zeros((_PIECES, channels), bool)
    on_face[::2] = np.eye(channels, dtype=bool)[random.integers(channels, size=_PIECES // 2)]
    middles[on_face], directions[on_face] = middles[on_face].round(), 0
    steps = _STEP * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    pieces: Floats = middles[:, None] + np.arange(-2, 3)[:, None] * steps[:, None]
    return np.clip(pieces, 0, 1)


def _bend(pieces: Floats) -> Floats:
    return step_sizes(to_uniform(pieces[:, 1:4]), 2)


def _rise(pieces: Floats) -> Floats:
    return pieces[:, -1, 0] - pieces[:, 0, 0]


class Gradients:
    """The source's side is worked out once. `seen` gives D65 CIELAB for its values, and for points of its cube."""

    def __init__(self, seen: Function, channels: int = 3) -> None:
        self._pieces = _pieces(channels)
        colours = seen(self._pieces)
        self._bend, self._rise = _bend(colours), _rise(colours)
        self._ramps = np.concatenate([np.tile(lattice(17, 1), 3)[None], scale_values(16)])
        self._ramp_colours = to_uniform(seen(self._ramps))

    def measures(self, printed: Function) -> dict[str, float]:
        pieces, ramps = printed(self._pieces), to_uniform(printed(self._ramps))
        clear = np.abs(self._rise) > _CLEAR_RISE
        swapped = clear & (self._rise * _rise(pieces) < 0)
        greys, *scales = ratio(step_sizes(ramps), step_sizes(self._ramp_colours), 1.0)
        before, after = (np.diff(colours[1:, :, 0]) for colours in (self._ramp_colours, ramps))
        return {
            "crease": float(np.percentile(_bend(pieces) - self._bend, 99.5)),
            "swapped_percent": 100 * int(swapped.sum()) / max(int(clear.sum()), 1),
            "shadow_kept_percent": 100 * float(greys.min()),
            "scale_evenness": float(regularity(np.array(scales)).mean()),
            "scale_reversals": float(np.sum((before * after < 0) & (np.abs(before) > _CLEAR_SCALE_RISE))),
        }
