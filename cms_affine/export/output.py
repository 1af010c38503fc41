"""A mapping as an output profile."""

from cms_affine.base.arrays import Floats, in_blocks, lattice
from cms_affine.base.errors import InputError, choose, notices, option
from cms_affine.base.job import Listener, Signal, running, stage, track
from cms_affine.base.threads import Threads
from cms_affine.colorimetry import D50, D65, bradford
from cms_affine.devices.device import Device
from cms_affine.devices.grey import refuse_grey
from cms_affine.devices.inverse import Inverse
from cms_affine.devices.loading import tagged_as
from cms_affine.export.colorimetric import black_scaled_tags, colorimetric_tags
from cms_affine.export.settings import grid_points, make_label
from cms_affine.export.source_encoding import SourceEncoding
from cms_affine.icc import engine, tags
from cms_affine.icc.colour_tables import colour_tag, viewing_tag
from cms_affine.icc.container import Label, Profile, assemble
from cms_affine.icc.header import IccFile, parse
from cms_affine.mapping.core import Mapping, pipeline_of
from cms_affine.mapping.pipeline import Pipeline

_WAY_BACK_POINTS = {3: 25, 4: 13}


def _way_back(pipeline: Pipeline) -> Floats:
    """For an even grid of the target's values, the points of the source's cube that map to their colours."""
    source, target = pipeline.source, pipeline.target
    inverse = Inverse(lambda cube: pipeline.to_lab(source.separate(cube)))
    goal = target.to_lab(lattice(_WAY_BACK_POINTS[target.channels], target.channels))
    return in_blocks(lambda lab: inverse(lab, exact_within=0), goal, "Finding the way back")


def _finish(device: Device, encoding: str, label: Label, content: dict[str, bytes]) -> Profile:
    content = {"wtpt": tags.xyz(device.media_white), **dict(sorted(content.items()))}
    if device.is_system:  # its colours are given under D65
        content["chad"] = tags.matrix(bradford(D65, D50))
    return assemble("prtr", device.space, encoding, label, content)


def plain_profile(device: Device, points: int = 33, label: Label | None = None) -> Profile:
    """A device's own profile, colorimetric under every intent."""
    label = label or make_label(device.name, (device,))
    content = colorimetric_tags(device, points, "Lab", label.version)
    back, forth = black_scaled_tags(device, points) if label.version == 4 else (content["A2B1"], content["B2A1"])
    return _finish(device, "Lab", label, content | {"A2B0": back, "A2B2": back, "B2A0": forth, "B2A2": forth})


def own_profile(device: Device) -> IccFile:
    """The profile that tags the device's pictures: the one that it came with, or its plain one."""
    return device.profile or parse(plain_profile(device).data, device.name)


def _encoding(pipeline: Pipeline, pcs: str | None, version: int) -> str:
    exact = tagged_as(pipeline.source).is_matrix and not pipeline.is_plain
    encoding = choose("the connection space", pcs or ("xyz" if exact and version == 4 else "lab"), ("XYZ", "Lab"))
    if encoding == "XYZ" and not exact:
        remedy = f"use {option('pcs', 'lab')}"
        raise InputError(f"{pipeline.source.name}: XYZ serves only a mapping from a matrix source; {remedy}")
    if encoding == "XYZ" and version == 2:
        notices.warning(
            "Chromium shows pictures tagged with a version 2 XYZ profile too dark, and the ICC's validator rejects it;"
            f" use {option('icc_version', 4)}, which is just as exact, or leave out {option('pcs')}"
        )
    return encoding


def _tables(pipeline: Pipeline, points: int, encoding: str, icc_version: int) -> dict[str, bytes]:
    """The caller builds the perceptual tables, and a second thread the rest, which is about as much work."""
    encoded = SourceEncoding(pipeline.source, icc_version)
    rules = {engine.PERCEPTUAL: pipeline, engine.SATURATION: pipeline.saturated()}

    def way_back_tag(intent: int) -> bytes:
        tag = viewing_tag if intent == engine.PERCEPTUAL else colour_tag
        return tag(encoded.colours(_way_back(rules[intent])), encoding, icc_version)

    with Threads(1) as helper:
        colorimetric = helper.submit(colorimetric_tags, pipeline.target, points, encoding, icc_version)
        with stage(0.1):
            tabulate = encoded.xyz_tables(points) if encoding == "XYZ" else encoded.lab_tables(points)
        others = {
            "B2A2": helper.submit(tabulate, rules[engine.SATURATION]),
            "A2B2": helper.submit(way_back_tag, engine.SATURATION),
        }
        with stage(0.75, step="Building tables"):
            content = {"B2A0": tabulate(pipeline)}
        with stage(0.8):
            content["A2B0"] = way_back_tag(engine.PERCEPTUAL)
        content |= {name: others[name].result() for name in track(list(others), "Building tables", share=1)}
    return content | colorimetric.result()


def output_profile(
    mapping: Mapping,
    *,
    grid: int | None = None,
    pcs: str | None = None,
    icc_version: int = 2,
    description: str | None = None,
    copyright: str | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
) -> Profile:
    """A profile of the target whose perceptual table holds the mapping. A device mapped to itself gives its plain one.

    `pcs` is "lab" or "xyz". The second is more exact, needs a system or a matrix source, and is version 4's default.
    """
    pipeline = pipeline_of(mapping)
    source, target = pipeline.source, pipeline.target
    instead = "write a link, or use the grey profile itself with black point compensation"
    refuse_grey(source, target, because="an output profile maps colours", instead=instead)
    points, encoding = grid_points(grid, 3), _encoding(pipeline, pcs, icc_version)
    if points < 3:
        raise InputError("an output profile needs a grid of at least 3 points")
    if pipeline.is_plain:
        label = make_label(target.name, (target,), description, copyright, icc_version)
        with running(progress, cancel):
            return plain_profile(target, points, label)
    title = pipeline.title + (" (for sRGB images)" if source.is_system else "")
    label = make_label(title, (source, target), description, copyright, icc_version, mapping=pipeline)
    with running(progress, cancel):
        return _finish(target, encoding, label, _tables(pipeline, points, encoding, icc_version))
