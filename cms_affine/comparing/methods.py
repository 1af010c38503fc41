"""The methods under comparison, each as a profile that LittleCMS runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cms_affine.base.arrays import Floats, lattice
from cms_affine.base.choices import PRESETS
from cms_affine.base.errors import InputError
from cms_affine.base.files import PathLike
from cms_affine.comparing.references import REFERENCES, reference_link
from cms_affine.devices.loading import load_device, tagged_as
from cms_affine.export.link import open_link
from cms_affine.export.record import holds_our_mapping
from cms_affine.export.settings import grid_points
from cms_affine.icc import engine, header
from cms_affine.icc.header import IccFile
from cms_affine.mapping.pipeline import Pipeline
from cms_affine.routing import links
from cms_affine.routing.printers import VENDORS_INTENTS, own_intents

_MOST_FILES = 12  # more would not fit a report


@dataclass(frozen=True)
class Method:
    """`kind` is "preset", "intent", "reference" or "file". `same_as` names an intent with the same values."""

    name: str
    kind: str
    first: IccFile
    second: IccFile | None = None
    intent: int = engine.PERCEPTUAL
    bpc: bool = False
    same_as: str | None = None

    def __call__(self, values: Floats) -> Floats:
        """The target's values for the source's."""
        if self.second is None and self.first.plain_grid("A2B0"):
            return engine.link_values(values, self.first)
        return np.clip(engine.transform(values, self.first, self.second, self.intent, bpc=self.bpc), 0, 1)


def preset(name: str, pipeline: Pipeline, grid: int | None) -> Method:
    """One of ours, by the link that we would write."""
    return Method(name, "preset", open_link(pipeline, grid))


def reference(name: str, pipeline: Pipeline, grid: int | None) -> Method:
    """One of CIE's, between the same devices. It gets a usual black generation, whatever our preset has."""
    source, target = pipeline.source, load_device(pipeline.target, black=pipeline.options.black or "medium")
    return Method(name, "reference", reference_link(name, source, target, grid_points(grid, source.channels)))


def intents(pipeline: Pipeline) -> tuple[list[Method], list[str]]:
    """The target's standard intents, and what a reader must know about them."""
    source, target = links.plain(pipeline.source), links.plain(pipeline.target)
    names, notes = own_intents(pipeline.target), []
    if pipeline.target.profile is None:
        notes.append(
            f"{pipeline.target.name} has no vendor's perceptual table. Its intents are colorimetric clipping at"
            " constant perceived hue, by our own plain profile; give your printer's profile to compare with its tables."
        )
    elif holds_our_mapping(target):
        notes.append("The target's perceptual and saturation tables hold our own mapping, so they are left out.")
    values = lattice(9, pipeline.source.channels)
    found: dict[str, Method] = {}
    for name in sorted(names, key=VENDORS_INTENTS.__contains__):  # a copy is named after the colorimetric original
        method = Method(name, "intent", source, target, *engine.INTENTS[name])
        twin = next((other for other in found if np.abs(found[other](values) - method(values)).max() < 5e-4), None)
        found[name] = replace(method, same_as=twin)
        if twin:
            notes.append(f"{name} is the same table as {twin} here: both give the same values.")
    return [found[name] for name in names], notes


def files(paths: Sequence[PathLike], pipeline: Pipeline) -> list[Method]:
    """Other links and output profiles, each named by its file name, or by its path if that is taken."""
    if len(paths) > _MOST_FILES:
        raise InputError(f"{len(paths)} files to compare against are past the limit of {_MOST_FILES}")
    source, target, found = pipeline.source, pipeline.target, []
    distinct = dict.fromkeys(map(Path, paths))
    names = [*PRESETS, "fitted", "original", *REFERENCES, *engine.INTENTS, *(path.name for path in distinct)]
    for path in distinct:
        file = header.read(path)
        name = path.name if names.count(path.name) == 1 else f"{path.parent}/{path.name}"
        if file.kind == "link":
            made, method = (file.space, file.pcs), Method(name, "file", file)
        elif file.kind in header.DEVICE_KINDS:
            made, method = (source.space, file.space), Method(name, "file", tagged_as(source), file)
        else:
            raise InputError(f"{path}: this is {file.what}; compare against a device link or an output profile")
        if made != (source.space, target.space):
            pair = f"{source.space} to {target.space}"
            raise InputError(f"{path}: converts {' to '.join(made)}, but the devices are {pair}; give a file for them")
        method(np.zeros(source.channels))
        found.append(method)
    return found
