"""What a user should know about a mapping before it is built, and about the file afterwards."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import lattice
from cms_affine.base.errors import option
from cms_affine.export.settings import grid_points
from cms_affine.icc import header
from cms_affine.icc.container import Profile
from cms_affine.icc.header import IccFile
from cms_affine.mapping.core import Mapping, pipeline_of
from cms_affine.mapping.pins.goals import spelt
from cms_affine.mapping.presets import BY_NAME
from cms_affine.verifying import plates
from cms_affine.verifying.verification import colours_through, exact_colours, spread_values, values_through

_SAMPLES = 3000


@dataclass(frozen=True)
class Review:
    """A new file's `mean` and `worst` error in CIE 1976 units, and its largest total `ink` in percent, if it has any.

    `remarks` say how near each pin comes, or what a link between presses does to the plates.
    `warnings` include those of `warnings_for`.
    """

    mean: float
    worst: float
    ink: float | None
    remarks: list[str]
    warnings: list[str]


def warnings_for(mapping: Mapping) -> list[str]:
    """Reasons to choose other options before anything is built from `mapping`."""
    source, target = mapping.source, mapping.target
    is_squeezed = source.is_huge and not target.is_huge and target.space != "GRAY"
    if not is_squeezed or BY_NAME[mapping.preset].keeps_colours or pipeline_of(mapping).usage is not None:
        return []
    remedy = f"use {option('preset', 'photo')}, or fit it to your pictures with {option('images')}"
    return [f"{source.name} is a huge space: pictures will come out muted; {remedy}"]


def _about_black(mapping: Mapping, sees_plates: bool) -> list[str]:
    pipeline = pipeline_of(mapping)
    if pipeline.greys and "CMYK" in (mapping.source.space, mapping.target.space):
        if mapping.target.space == "CMYK" and not (pipeline.greys.on_black or pipeline.options.black):
            return [f"greys are printed with all four inks; {option('keep', 'black')} prints them on K alone"]
    elif pipeline.options.keep and not sees_plates:
        return [f"{option('keep')} is ignored: only a link from one press to another sees the plates"]
    return []


def _about_pins(file: IccFile, mapping: Mapping) -> list[str]:
    """What the file itself gives for each pin."""
    goals = pipeline_of(mapping).pins
    if goals is None or file.kind == "abst":
        return []
    found = values_through(file, mapping, goals.places)
    misses = 100 * np.abs(found - goals.values).max(axis=1)
    return [
        f"Pin {pin.label}: {spelt(values, mapping.target.space)}, off by {miss:.1f} points and {change:.1f} CIEDE2000"
        for pin, values, miss, change in zip(goals.pins, found, misses, goals.change(found), strict=True)
    ]


def _about_source(file: IccFile, mapping: Mapping) -> list[str]:
    """An editor converts any picture to an output profile without a word, though its table is for one source."""
    if file.kind != "prtr" or mapping.source.name != "sRGB" or pipeline_of(mapping).is_plain:
        return []
    return ["It is for pictures in sRGB, and clips what lies beyond. Most phones' pictures need one from DisplayP3."]


def _largest_ink(file: IccFile, mapping: Mapping) -> float | None:
    """Between nodes inks are mixed, so the most ink lies on a node."""
    if file.kind == "abst" or mapping.target.space != "CMYK":
        return None
    channels, points = mapping.source.channels, file.plain_grid("A2B0") if file.kind == "link" else None
    nodes = lattice(points or grid_points(None, channels), channels)
    return 100 * float(values_through(file, mapping, nodes).sum(axis=-1).max())


def review(profile: Profile, mapping: Mapping) -> Review:
    """A quick look at a link or a profile that was just built from `mapping`. `verify` is the thorough one."""
    file, pipeline = header.parse(profile.data, profile.description), pipeline_of(mapping)
    values = spread_values(mapping.source.channels, _SAMPLES)
    errors = np.linalg.norm(colours_through(file, mapping, values) - exact_colours(file, mapping, values), axis=-1)
    sees_plates = file.kind == "link" and pipeline.is_press_to_press
    remarks = plates.sentences(pipeline) if sees_plates else _about_pins(file, mapping)
    remarks += _about_source(file, mapping)
    warnings = warnings_for(mapping) + _about_black(mapping, sees_plates)
    return Review(float(errors.mean()), float(errors.max()), _largest_ink(file, mapping), remarks, warnings)
