"""The comparison's plots, as matplotlib figures."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from cms_affine.base.arrays import Floats
from cms_affine.colorimetry import lch_to_lab
from cms_affine.comparing.colours import VIVID
from cms_affine.comparing.inks import total_ink
from cms_affine.comparing.trial import SERIES, SERIES_NAMES, Trial, outline, triangle
from cms_affine.devices.device import Device
from cms_affine.reporting.axes import LINE_COLOURS, draw_series, dress, literal
from cms_affine.triangle.series import chroma, hue_shift, step_sizes

#: By title, a row for each of the series.
Curves = dict[str, Floats]

_ELEMENTARY = {"red": "R", "yellow": "J", "green": "G", "blue": "B"}


def gamuts(source: Device, target: Device) -> Figure:
    """Both rims seen from above, with the elementary hues."""
    figure = Figure((5.2, 5.4), layout="constrained")
    axes, hues, reach = figure.subplots(), np.linspace(0, 360, 721), 0.0
    for device, role, style in ((source, "Source", "--"), (target, "Target", "-")):
        light, rim = device.solid.rim(hues)
        _, a, b = lch_to_lab(np.column_stack([light, rim, hues])).T
        axes.plot(a, b, style, color="#222", linewidth=1.3, label=f"{role}: {literal(device.name[:48])}")
        axes.fill(a, b, color="#222", alpha=0.05)
        reach = max(reach, 0.85 * rim.max())
    for (name, letter), hue in zip(_ELEMENTARY.items(), target.elementary, strict=True):
        colour = LINE_COLOURS[letter]
        _, a, b = lch_to_lab(np.array([0, reach, hue]))
        axes.plot([0, a], [0, b], color=colour)
        axes.text(1.05 * a, 1.05 * b, f"{name} {hue:.0f}°", color=colour, ha="center", va="bottom" if b > 0 else "top")
    axes.set_aspect("equal")
    axes.margins(0.12)
    dress(axes, "", "a*", "b*")
    figure.legend(loc="outside upper left", frameon=False, fontsize=9)
    return figure


def planes(trials: list[Trial], hue: float) -> Figure:
    """One hue's plane for each method, with both gamuts and an arrow for each step."""
    source, target = trials[0].source, trials[0].target
    columns, cube = min(len(trials), 4), triangle(source, hue)
    rows = -(-len(trials) // columns)
    figure = Figure((3 * columns, 3.2 * rows), layout="constrained")
    for index, trial in enumerate(trials):
        axes = figure.add_subplot(rows, columns, index + 1)
        axes.plot(*outline(source, hue).T, "--", color="#777", linewidth=1)
        axes.fill(*outline(target, hue).T, facecolor="#e9edf2", edgecolor="#222", linewidth=1)
        before, after = trial.arrows(cube)
        axes.quiver(*before.T, *(after - before).T, angles="xy", scale_units="xy", scale=1, width=0.006, color="#555")
        axes.scatter(after[:, 0], after[:, 1], c=trial.proof(cube), edgecolors="#222", linewidths=0.5, zorder=3)
        axes.set_ylim(-3, 103)
        dress(axes, trial.method.name, f"Chroma at hue {hue:.0f}°", "Lightness")
    return figure


def _curves(trial: Trial) -> Curves:
    before, after, values = trial.seen(SERIES), trial.printed(SERIES), trial.values(SERIES)
    inked = trial.target.space == "CMYK"
    return {
        "Step size, ΔE76": step_sizes(after),
        "Hue shift, °": np.where(chroma(before) > VIVID, hue_shift(before, after), np.nan),
        "Total ink, %" if inked else "Ink as 100 − RGB, summed, %": total_ink(values),
    }


def _steps_figure(own: Curves, every: list[Curves]) -> Figure:
    """Its scales hold `every` method's curves."""
    figure = Figure((3.4, 4.6))
    figure.subplots_adjust(0.12, 0.09, 0.98, 0.95, hspace=0.45)
    for axes, (title, rows) in zip(figure.subplots(3), own.items(), strict=True):
        draw_series(axes, dict(zip(SERIES_NAMES, rows, strict=True)), 16)
        heights = np.nan_to_num([other[title] for other in every])
        axes.set(ylim=(1.05 * heights.min(initial=0), 1.05 * heights.max() + 0.5))
        dress(axes, title, "Step" if title == list(own)[-1] else "")
    return figure


def steps(trials: list[Trial]) -> dict[str, Figure]:
    """For each method, step size, hue shift and ink along the 16-step series. All share their scales."""
    every = [_curves(trial) for trial in trials]
    return {trial.method.name: _steps_figure(own, every) for trial, own in zip(trials, every, strict=True)}


def steps_in_turn(trials: list[Trial]) -> Iterator[tuple[str, Figure]]:
    """The same on one figure, whose lines change from method to method. Making axes takes longer than drawing them."""
    every = [_curves(trial) for trial in trials]
    figure = _steps_figure(every[0], every)
    for trial, own in zip(trials, every, strict=True):
        for axes, rows in zip(figure.axes, own.values(), strict=True):
            for line, row in zip(axes.lines, rows, strict=True):
                line.set_ydata(row)
        yield trial.method.name, figure
