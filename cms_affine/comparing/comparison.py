"""Our presets beside the standard intents, CIE's references and other people's files."""

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cms_affine.base.choices import PICTURE_PRESET, PRESETS
from cms_affine.base.errors import one_line, option
from cms_affine.base.files import PathLike, Paths, as_paths
from cms_affine.base.job import Listener, Signal, running, stage, track
from cms_affine.base.threads import Threads
from cms_affine.comparing import methods
from cms_affine.comparing.advice import recommend
from cms_affine.comparing.colours import Colours, scattered
from cms_affine.comparing.commands import Commands
from cms_affine.comparing.findings import Findings
from cms_affine.comparing.gradients import Gradients
from cms_affine.comparing.inks import Inks, within_limit
from cms_affine.comparing.measures import MEASURES
from cms_affine.comparing.methods import Method
from cms_affine.comparing.pictures import Original, Print, Sample, photographs, read_samples
from cms_affine.comparing.references import REFERENCES
from cms_affine.comparing.summary import sentences
from cms_affine.comparing.tabulated import places
from cms_affine.comparing.trial import Trial
from cms_affine.devices.device import Device
from cms_affine.devices.grey import refuse_grey
from cms_affine.devices.loading import DeviceLike, load_device
from cms_affine.export.settings import grid_points
from cms_affine.images.gathering import gather
from cms_affine.mapping.options import Options
from cms_affine.mapping.pipeline import Pipeline

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Figures = dict[str, dict[str, float]]
Prints = dict[Sample, dict[str, Print]]

_THREADS = 2  # each holds a method's samples, so more would cost memory


class Comparison(Findings):
    """The findings, with their plots and their report."""

    def plots(self, hue: float = 196.0) -> dict[str, "Figure"]:
        """matplotlib figures: "gamuts", "hue_planes" at the CIELAB `hue`, and "steps:NAME" for each method."""
        from cms_affine.comparing import plots

        steps = {f"steps:{name}": figure for name, figure in plots.steps(self._trials).items()}
        first = self._trials[0]
        return {
            "gamuts": plots.gamuts(first.source, first.target),
            "hue_planes": plots.planes(self._trials, hue),
            **steps,
        }

    def save(self, path: PathLike) -> None:
        """Write the report, one self-contained HTML file."""
        from cms_affine.comparing.report import write_comparison

        write_comparison(self, path)


def _pipelines(source: Device, target: Device, options: Options, samples: list[Sample]) -> dict[str, Pipeline]:
    """Our mappings by name. With the user's pictures, `photo` is also fitted to them."""
    names = [options.preset] if options.preset else PRESETS
    found = {name: Pipeline.between(source, target, replace(options, preset=name)) for name in names}
    if samples and PICTURE_PRESET in found and not options.follows_corners:
        found["fitted"] = found[PICTURE_PRESET].fitted(sample.for_fitting for sample in samples)
    return found


def _methods(
    pipelines: dict[str, Pipeline], others: list[Method], grid: int | None, pool: Executor
) -> tuple[list[Method], list[str]]:
    first = next(iter(pipelines.values()))
    intents = pool.submit(methods.intents, first)
    ours = [pool.submit(methods.preset, name, pipeline, grid) for name, pipeline in pipelines.items()]
    references = [pool.submit(methods.reference, name, first, grid) for name in REFERENCES]
    built = [future.result() for future in track([*ours, *references], "Building tables", share=0.4)]
    standard, notes = intents.result()
    return [*built[: len(ours)], *standard, *built[len(ours) :], *others], notes


def _measure(trials: list[Trial], pool: Executor) -> Figures:
    source, target, seen = trials[0].source, trials[0].target, trials[0].seen
    inking = pool.submit(Inks, source, target)
    colours = Colours(seen, within_limit(scattered(source.channels), source))
    gradients = Gradients(seen, source.channels)
    inks = inking.result()
    dense = places(source, inks.dense)

    def measure(trial: Trial) -> dict[str, float]:
        of_inks = inks.measures(trial.values, trial.tabulated.colours.at(dense))
        return colours.measures(trial.printed) | gradients.measures(trial.printed) | of_inks

    results = pool.map(measure, trials)
    return {trial.method.name: next(results) for trial in track(trials, "Measuring")}


def _print(samples: list[Sample], trials: list[Trial], pool: Executor, closely: bool) -> Prints:
    names = [trial.method.name for trial in trials]
    return {
        sample: dict(zip(names, pool.map(Original(sample, closely).print, trials), strict=True))
        for sample in track(samples, "Printing pictures", share=0.7)
    }


def _picture_figures(prints: Prints, name: str) -> dict[str, float]:
    """Means over the pictures. One picture whose shapes fade is enough, so there the worst counts."""
    rows = [by_method[name].figures for by_method in prints.values()]
    columns = {key: [row[key] for row in rows if key in row] for key in set().union(*rows)}
    means = {key: float(np.mean(column)) for key, column in columns.items()}
    return means | {"flattened_percent": max(columns["flattened_percent"])}


def _row(method: Method, figures: Figures, built_in: Prints, shown: Prints) -> dict[str, Any]:
    name = method.same_as or method.name
    found = figures[name] | _picture_figures(shown, name)
    found |= {f"sample_{key}": figure for key, figure in _picture_figures(built_in, name).items()}
    rounded = {key: round(found[key], 4) + 0.0 for key in MEASURES if key in found}
    return {"kind": method.kind, "same_as": method.same_as, **rounded}


def _settings(
    pipelines: dict[str, Pipeline], grid: int | None, images: list[Path], samples: list[Sample]
) -> dict[str, Any]:
    first = next(iter(pipelines.values()))
    return {
        "source": first.source.name,
        "target": first.target.name,
        "target_space": first.target.space,
        "ink_limit": first.target.ink_limit,
        "grid": grid_points(grid, first.source.channels),
        "presets": {name: pipeline.strategy.choices for name, pipeline in pipelines.items()},
        "image": ", ".join(one_line(path.name or path) for path in images) or None,
        "images": [sample.name for sample in samples],
    }


def _typed(given: DeviceLike, device: Device) -> str:
    """How a command names the device."""
    return os.fspath(given) if isinstance(given, str | os.PathLike) else device.name


def _compare(
    source: DeviceLike, target: DeviceLike, images: list[Path], against: list[Path], grid: int | None, chosen: Options
) -> Comparison:
    start, end = load_device(source, rim=chosen.rim), load_device(target)
    refuse_grey(
        start,
        end,
        because="the presets differ only in colour",
        instead=f"convert with {option('proof', True)} to see it",
    )
    files = list(gather(images)) if images else []
    with stage(0.1 if files else 0):
        samples = read_samples(files, start)
    pipelines = _pipelines(start, end, chosen, samples)
    first = next(iter(pipelines.values()))
    settings = _settings(pipelines, grid, images, samples)
    others = methods.files(against, first)

    with Threads(_THREADS) as pool:
        every, notes = _methods(pipelines, others, grid, pool)
        distinct = [method for method in every if not method.same_as]
        tabulated = pool.map(partial(Trial.of, first.source, first.target), distinct)
        trials = [next(tabulated) for _ in track(distinct, "Tabulating", share=0.25)]
        figures = _measure(trials, pool)
        built_in = _print(photographs(first.source), trials, pool, closely=False)
        shown = _print(samples, trials, pool, closely=True) or built_in

    if chosen.ink_limit and end.profile:
        notes.append("The ink limit binds only our presets and the references; the other methods keep their own.")
    if len(samples) < len(files):
        notes.append(f"Of your {len(files)} pictures, {len(samples)} were measured, picked evenly.")
    table = {method.name: _row(method, figures, built_in, shown) for method in every}
    typed = _typed(source, start), _typed(target, end)
    commands = Commands(
        *typed,
        chosen,
        images,
        {method.name: method for method in every},
        source_is_plain=start.name == "sRGB",
        one_picture=files == images and len(files) == 1,
        reading=dict(zip(typed, (start.reading.flags, end.reading.flags), strict=True)),
    )
    advice = recommend(table, bool(samples), commands.line)
    for job, advised in advice.items():
        advised["arguments"] = commands.arguments(job, advised["method"])
    return Comparison(advice, table, sentences(table), notes, settings, trials, shown)


def compare(
    source: DeviceLike,
    target: DeviceLike,
    *,
    image: Paths | None = None,
    against: Sequence[PathLike] | PathLike = (),
    preset: str | None = None,
    grid: int | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
    **options: Any,
) -> Comparison:
    """Measure our presets, or just `preset`, the target's intents and the files `against`, and say what to use.

    `image` is one or more files or folders of the user's own pictures.
    """
    with running(progress, cancel):
        return _compare(
            source, target, as_paths(image or ()), as_paths(against), grid, Options(preset=preset, **options)
        )
