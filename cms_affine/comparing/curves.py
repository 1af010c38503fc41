"""The lines of the step plots and of the gamuts from above. The report and the matplotlib figures both draw them."""

from typing import NamedTuple

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.colorimetry import lch_to_lab
from cms_affine.comparing.colours import VIVID
from cms_affine.comparing.inks import total_ink
from cms_affine.comparing.trial import SERIES, SERIES_NAMES, Trial
from cms_affine.devices.device import Device
from cms_affine.reporting.axes import LINE_COLOURS
from cms_affine.triangle.series import chroma, hue_shift, step_sizes

STEPS = SERIES.shape[1]

_ELEMENTARY = {"red": "R", "yellow": "J", "green": "G", "blue": "B"}
_RAY = 0.85  # of the largest chroma


class StepPlot(NamedTuple):
    """Each of the `rows` ends at the last step. `low` and `high` hold all methods' rows, so that plots compare."""

    title: str
    rows: dict[str, Floats]
    low: float
    high: float


def _along_series(trial: Trial) -> dict[str, Floats]:
    before, after, values = trial.seen(SERIES), trial.printed(SERIES), trial.values(SERIES)
    inked = trial.target.space == "CMYK"
    return {
        "Step size, ΔE76": step_sizes(after),
        "Hue shift, °": np.where(chroma(before) > VIVID, hue_shift(before, after), np.nan),
        "Total ink, %" if inked else "Ink as 100 − RGB, summed, %": total_ink(values),
    }


def _scale(rows: list[Floats]) -> tuple[float, float]:
    heights = np.nan_to_num(rows)
    return 1.05 * heights.min(initial=0), 1.05 * heights.max() + 0.5


def step_plots(trials: list[Trial]) -> dict[str, list[StepPlot]]:
    """For each method: step size, hue shift and ink along the series."""
    every = [_along_series(trial) for trial in trials]
    scales = {title: _scale([own[title] for own in every]) for title in every[0]}

    def plots(own: dict[str, Floats]) -> list[StepPlot]:
        return [StepPlot(title, dict(zip(SERIES_NAMES, own[title], strict=True)), *scales[title]) for title in own]

    return {trial.method.name: plots(own) for trial, own in zip(trials, every, strict=True)}


def rim_from_above(device: Device) -> Floats:
    """Rows of a* and b*, all the way round."""
    hues = np.linspace(0, 360, 721)
    return lch_to_lab(np.column_stack([*device.solid.rim(hues), hues]))[:, 1:]


class Ray(NamedTuple):
    """An elementary hue, from grey out to `a` and `b`."""

    label: str
    colour: str
    a: float
    b: float


def elementary_rays(target: Device, rims: list[Floats]) -> list[Ray]:
    reach, rays = _RAY * np.linalg.norm(rims, axis=-1).max(), []
    for (name, letter), hue in zip(_ELEMENTARY.items(), target.elementary, strict=True):
        _, a, b = lch_to_lab(np.array([0, reach, hue])).tolist()
        rays.append(Ray(f"{name} {hue:.0f}°", LINE_COLOURS[letter], a, b))
    return rays
