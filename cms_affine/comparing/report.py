"""The comparison as a page."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from PIL import Image

from cms_affine.base.arrays import Function
from cms_affine.base.files import PathLike
from cms_affine.base.threads import Threads
from cms_affine.comparing import sketches
from cms_affine.comparing.curves import step_plots
from cms_affine.comparing.findings import Findings
from cms_affine.comparing.gradients import SCALES, scale_values
from cms_affine.comparing.measures import HEADLINES, MEASURES, Table, best, shown
from cms_affine.comparing.pictures import CREDIT, Print, Sample
from cms_affine.comparing.tabulated import paced, unchanged_on_screen
from cms_affine.comparing.trial import SERIES, Trial, plane, triangle
from cms_affine.export.proof import pcs_on_screen
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.images.colours import COMPARED_SIDE, as_image
from cms_affine.images.picture import to_depth
from cms_affine.images.sampler import sweep
from cms_affine.reporting.markup import css_colour
from cms_affine.reporting.page import embed_image, write_page
from cms_affine.triangle.hexagon import NAMES

_PICTURE_ROOM = 2_200_000  # bytes for all versions of all pictures, which keeps a report near 5 MB
_SMALL_ROOM = 15_000  # for a sweep or a map
_MOST_SHOWN = 3
_HOTTEST = 40  # the image difference at which a map's colours end


def _rows(table: Table) -> dict[str, dict[str, Any]]:
    names, rows = list(table), {}
    for key, measure in MEASURES.items():
        if key in table[names[0]]:
            cells = {name: shown(key, table[name][key]) for name in names}
            ranked = measure.better and len(set(cells.values())) > 1
            top = cells[best(table, key, names)] if ranked else None
            rows[key] = {"measure": measure, "cells": {name: (cell, cell == top) for name, cell in cells.items()}}
    return rows


def _planes(trials: list[Trial]) -> list[dict[str, Any]]:
    """The source's six corner hues, and those halfway between."""
    source, target, found = trials[0].source, trials[0].target, []
    hues = source.solid.hue_at(np.linspace(0, 6, 13)[:-1]).tolist()
    cubes = np.array([triangle(source, hue) for hue in hues])
    arrows = [np.concatenate(trial.arrows(cubes), axis=-1).round(1).tolist() for trial in trials]
    fills = [trial.proof(cubes) for trial in trials]
    for index, hue in enumerate(hues):
        name = NAMES[index // 2]
        panels = [(own[index], map(css_colour, fill[index])) for own, fill in zip(arrows, fills, strict=True)]
        found.append({
            "label": f"{name} to {NAMES[(index // 2 + 1) % 6]}, {hue:.0f}°" if index % 2 else f"{name}, {hue:.0f}°",
            **plane(source, target, hue),
            "panels": [list(zip(*pair, strict=True)) for pair in panels],
        })  # fmt: skip
    return found


def _views(trials: list[Trial]) -> dict[str, Function]:
    """For the original and each method, what gives the D50 CIELAB that is shown."""
    return {"original": trials[0].seen_pcs} | {trial.method.name: trial.printed_pcs for trial in trials}


def _chosen_samples(findings: Findings, advice: dict[str, Any]) -> list[Sample]:
    """Of many pictures: the one where the advised method gains most on its rival, a middling one, and its worst."""

    def loss(sample: Sample) -> float:
        ours, theirs = (findings._prints[sample][advice[side]].figures for side in ("method", "rival"))
        return ours["image_difference"] - theirs["image_difference"]

    ranked = sorted(findings._prints, key=loss)
    places = np.linspace(0, len(ranked) - 1, min(len(ranked), _MOST_SHOWN)).round().astype(int)
    return [ranked[place] for place in places]


def heat_map(printed: Print) -> Image.Image:
    return as_image(colormaps["magma"](printed.map / _HOTTEST)[..., :3])


def _map(printed: Print) -> dict[str, str]:
    difference = shown("image_difference", printed.figures["image_difference"])
    return {"map": embed_image(heat_map(printed), _SMALL_ROOM), "difference": difference}


def _pictures(findings: Findings, samples: list[Sample]) -> list[dict[str, Any]]:
    trials = findings._trials
    room = _PICTURE_ROOM // (len(samples) * (len(trials) + 1))
    source = trials[0].source
    pictures = [to_depth(paced(source, to_depth(sample.pixels, "float")), "16") for sample in samples]

    def proofs(table: Callable[[], IccFile]) -> list[dict[str, str]]:
        link = table()
        return [{"proof": embed_image(as_image(engine.link_pixels(pixels, link)), room)} for pixels in pictures]

    tables = {"original": partial(unchanged_on_screen, source)} | {t.method.name: t.tabulated.on_screen for t in trials}
    with Threads(2) as pool:
        proofed = dict(zip(tables, pool.map(proofs, tables.values()), strict=True))
    found = []
    for index, sample in enumerate(samples):
        versions = {name: own[index] for name, own in proofed.items()}
        for name, printed in findings._prints[sample].items():
            versions[name] |= _map(printed)
        height, width, _ = sample.pixels.shape
        found.append({"name": sample.name, "shape": width / height, "versions": versions})
    return found


def _card(view: Function) -> dict[str, str]:
    every_hue = view(sweep(300, 110))
    return {
        "sweep": embed_image(as_image(pcs_on_screen(every_hue)), _SMALL_ROOM),
        "lightness": embed_image(as_image(pcs_on_screen(every_hue * [1, 0, 0])).convert("L")),
        "scales": embed_image(as_image(pcs_on_screen(view(scale_values(16))))),
        "series": embed_image(as_image(pcs_on_screen(view(SERIES)))),
    }


def write_comparison(findings: Findings, path: PathLike) -> None:
    trials, rows = findings._trials, _rows(findings.methods)
    advice = next(iter(findings.recommended.values()))
    with Threads(2) as pool:
        pictures = pool.submit(_pictures, findings, _chosen_samples(findings, advice))
        cards = pool.map(_card, _views(trials).values())
        planes = _planes(trials)
        steps = {name: [sketches.of_steps(plot) for plot in plots] for name, plots in step_plots(trials).items()}
    write_page(
        path,
        "cms_affine.comparing",
        "comparison.html",
        result=findings,
        settings=findings.settings,
        names=[trial.method.name for trial in trials],
        first=advice,
        pictures=pictures.result(),
        picture_count=len(findings._prints),
        credit=CREDIT,
        shown_side=COMPARED_SIDE,
        hottest=_HOTTEST,
        cards=dict(zip(_views(trials), cards, strict=True)),
        scales=SCALES,
        short_rows=[rows[key] for key in HEADLINES if key in rows],
        rows=list(rows.values()),
        planes=planes,
        steps=steps,
        gamuts=sketches.of_gamuts(trials[0].source, trials[0].target),
    )
