"""A mapping as a device link."""

import numpy as np

from cms_affine.base.arrays import Floats, Function, lattice
from cms_affine.base.job import Listener, Signal, running
from cms_affine.devices.device import Device
from cms_affine.export.settings import grid_points, make_label
from cms_affine.icc import engine, tags
from cms_affine.icc.container import Label, Profile, assemble
from cms_affine.icc.header import IccFile, parse
from cms_affine.mapping.core import Mapping, pipeline_of
from cms_affine.mapping.pipeline import Pipeline


def _tag(source: Device, table: Floats) -> bytes:
    if source.channels == 1:  # a grid holds at most 255 points, so it only hands the level on to a curve for each ink
        return tags.lut16(np.tile(lattice(2, 1), table.shape[-1]), after=table)
    curves = None if source.gamma == 1 else np.tile(lattice(tags.CURVE_ENTRIES, 1) ** (1 / source.gamma), 3)
    return tags.lut16(table, before=curves)


def sampled_link(source: Device, target: Device, convert: Function, grid: int | None) -> IccFile:
    """Any conversion of the source's values, as a link that is ready to run."""
    table = convert(lattice(grid_points(grid, source.channels), source.channels) ** source.gamma)
    return engine.link_of(_tag(source, table), source.space, target.space)


def build_link(pipeline: Pipeline, grid: int | None = None, label: Label | None = None) -> Profile:
    source, target = pipeline.source, pipeline.target
    label = label or make_label(pipeline.title, (source, target), mapping=pipeline)
    table = pipeline.table(grid_points(grid, source.channels))
    content = {"A2B0": _tag(source, table), "pseq": tags.sequence([source.name, target.name], label.version)}
    return assemble("link", source.space, target.space, label, content)


def open_link(pipeline: Pipeline, grid: int | None = None) -> IccFile:
    """The link, ready to run."""
    return parse(build_link(pipeline, grid).data, pipeline.title)


def device_link(
    mapping: Mapping,
    *,
    grid: int | None = None,
    icc_version: int = 2,
    description: str | None = None,
    copyright: str | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
) -> Profile:
    """A link from the source's values to the target's, sampled at `grid` points per channel."""
    pipeline = pipeline_of(mapping)
    devices = pipeline.source, pipeline.target
    label = make_label(pipeline.title, devices, description, copyright, icc_version, mapping=pipeline)
    with running(progress, cancel):
        return build_link(pipeline, grid, label)
