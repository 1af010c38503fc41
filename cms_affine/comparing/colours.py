"""What a mapping does to single colours, and to series that keep their hue."""

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, Function, lattice, ratio
from cms_affine.colorimetry import ciede2000, ipt_hue, turn
from cms_affine.images.sampler import ramps
from cms_affine.triangle.hues import rim_values
from cms_affine.triangle.series import chroma, hue_shift, regularity, step_sizes

#: A step that keeps less than this share of its size has merged with its neighbour.
MERGED = 0.25
#: The chroma from which a hue is worth measuring.
VIVID = 20

_CRUSHED, _REACH = 0.1, 0.03
_FLAT = 0.1  # cubic CIELAB units; under solid black ink, a profile's rounding is all that is left


def scattered(channels: int = 3) -> Floats:
    """An even sample of a source's values."""
    return np.random.default_rng(0).random((20_000, channels))


def _rim() -> Floats:
    return rim_values(np.linspace(0, 6, 73)[:-1])


class Contrasts:
    """The source's contrast along each channel, around its `values`. Of four inks, the first three are varied."""

    def __init__(self, seen: Function, values: Floats) -> None:
        centres, reach = _REACH + (1 - 2 * _REACH) * values[..., None, :], _REACH * np.eye(3, values.shape[-1])
        self._ends = np.array([centres + reach, centres - reach])
        before = self._across(seen)
        # The source itself may be flat somewhere. It has no detail to lose there.
        self._is_sound = np.abs(np.linalg.det(before)) > _FLAT
        self._undoing = np.linalg.inv(before[self._is_sound])

    def _across(self, colours: Function) -> Floats:
        return np.asarray(np.subtract(*colours(self._ends)))

    def crushed(self, printed: Function) -> NDArray[np.bool_]:
        """Where some direction keeps under a tenth of its contrast."""
        kept = self._undoing @ self._across(printed)[self._is_sound]
        lost = np.zeros_like(self._is_sound)
        lost[self._is_sound] = ~_is_positive(kept @ kept.swapaxes(1, 2) - _CRUSHED**2 * np.eye(3))
        return np.asarray(lost)


def _is_positive(forms: Floats) -> NDArray[np.bool_]:
    """Whether symmetric 3 by 3 matrices are positive definite, by Sylvester's criterion."""
    normal = np.cross(forms[:, 0], forms[:, 1])
    return np.asarray((forms[:, 0, 0] > 0) & (normal[:, 2] > 0) & ((normal * forms[:, 2]).sum(axis=1) > 0))


class Colours:
    """The source's side is worked out once. `seen` gives D65 CIELAB for its `values`, and for points of its cube."""

    def __init__(self, seen: Function, values: Floats) -> None:
        self._seen, self._values, self._before = seen, values, seen(values)
        self._is_vivid = chroma(self._before) > min(VIVID, chroma(self._before).max() / 2)
        self._ipt_hue = ipt_hue(self._before)
        self._contrasts = Contrasts(seen, values[:5000])

    def _kept(self, printed: Function, steps: int) -> Floats:
        series = ramps(_rim(), steps)
        return ratio(step_sizes(printed(series)), step_sizes(self._seen(series)), 1.0)

    def measures(self, printed: Function) -> dict[str, float]:
        seen, before, after = self._seen, self._before, printed(self._values)
        hue = np.abs(hue_shift(before, after))[self._is_vivid]
        ipt = np.abs(turn(self._ipt_hue, ipt_hue(after)))[self._is_vivid]
        blue, greys = np.array([0.0, 0.0, 1.0]), printed(np.tile(lattice(51, 1), 3))
        fine, coarse = self._kept(printed, 16), self._kept(printed, 5)
        figures = {
            "crushed_percent": 100 * self._contrasts.crushed(printed).mean(),
            "hue_shift_p95": np.percentile(hue, 95),
            "hue_shift_mean": hue.mean(),
            "ipt_hue_shift_p95": np.percentile(ipt, 95),
            "blue_shift": turn(ipt_hue(seen(blue)), ipt_hue(printed(blue))),
            "vividness_percent": 100 * np.minimum(ratio(chroma(printed(_rim())), chroma(seen(_rim()))), 1).mean(),
            "merged_percent": 100 * np.mean(fine < MERGED),
            "evenness": np.median(regularity(fine)),
            "evenness_p5": np.percentile(regularity(fine), 5),
            "regularity": np.median(regularity(step_sizes(printed(ramps(_rim(), 16))))),
            "merged_percent_5_steps": 100 * np.mean(coarse < MERGED),
            "evenness_5_steps": np.median(regularity(coarse)),
            "roughness": np.percentile(step_sizes(printed(ramps(_rim(), 64)), 2), 99),
            "mean_delta_e": np.linalg.norm(after - before, axis=-1).mean(),
            "mean_delta_e_2000": ciede2000(before, after).mean(),
            "grey_cast": chroma(greys[5:]).max(),
            "black_lightness": greys[0, 0],
        }
        return {key: float(np.asarray(value)) for key, value in figures.items()}
