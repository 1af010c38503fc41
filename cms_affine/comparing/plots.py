"""The comparison's plots, as matplotlib figures."""

from matplotlib.figure import Figure

from cms_affine.comparing.curves import STEPS, StepPlot, elementary_rays, rim_from_above, step_plots
from cms_affine.comparing.trial import Trial, outline, triangle
from cms_affine.devices.device import Device
from cms_affine.reporting.axes import draw_series, dress, literal


def gamuts(source: Device, target: Device) -> Figure:
    """Both rims seen from above, with the elementary hues."""
    figure = Figure((5.2, 5.4), layout="constrained")
    axes, rims = figure.subplots(), [rim_from_above(source), rim_from_above(target)]
    for rim, device, role, style in zip(rims, (source, target), ("Source", "Target"), ("--", "-"), strict=True):
        axes.plot(*rim.T, style, color="#222", linewidth=1.3, label=f"{role}: {literal(device.name[:48])}")
        axes.fill(*rim.T, color="#222", alpha=0.05)
    for label, colour, a, b in elementary_rays(target, rims):
        axes.plot([0, a], [0, b], color=colour)
        axes.text(1.05 * a, 1.05 * b, label, color=colour, ha="center", va="bottom" if b > 0 else "top")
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


def _steps_figure(plots: list[StepPlot]) -> Figure:
    figure = Figure((3.4, 4.6))
    figure.subplots_adjust(0.12, 0.09, 0.98, 0.95, hspace=0.45)
    for axes, plot in zip(figure.subplots(len(plots)), plots, strict=True):
        draw_series(axes, plot.rows, STEPS)
        axes.set(ylim=(plot.low, plot.high))
        dress(axes, plot.title, "Step" if plot is plots[-1] else "")
    return figure


def steps(trials: list[Trial]) -> dict[str, Figure]:
    """For each method, step size, hue shift and ink along the 16-step series. All share their scales."""
    return {name: _steps_figure(plots) for name, plots in step_plots(trials).items()}
