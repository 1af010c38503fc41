"""The links and profiles that routes are made of, from the cache where that can serve."""

from __future__ import annotations

from dataclasses import dataclass, replace

from cms_affine.base.arrays import Floats
from cms_affine.base.cache import cached
from cms_affine.base.errors import collected
from cms_affine.devices.device import Device
from cms_affine.export.link import build_link, open_link, sampled_link
from cms_affine.export.output import own_profile, plain_profile
from cms_affine.icc import engine
from cms_affine.icc.grey_spaces import greys_of
from cms_affine.icc.header import IccFile, parse
from cms_affine.mapping.options import Options
from cms_affine.mapping.pipeline import Pipeline


def pipeline(source: Device, target: Device, options: Options) -> Pipeline:
    options = options if source.space == "RGB" else replace(options, pins=())
    with collected():  # the request has said which options are ignored
        return Pipeline.between(source, target, options)


def mapped(source: Device, target: Device, grid: int | None, options: Options) -> IccFile:
    """Our mapping of the source's whole gamut."""
    mapping = pipeline(source, target, options)
    key = ("link", source.key, target.key, options, grid)
    return parse(cached(key, lambda: build_link(mapping, grid).data), mapping.title)


@dataclass(frozen=True, eq=False)
class Fitting:
    """Our mapping, yet to be fitted to a picture."""

    source: Device
    target: Device
    grid: int | None
    options: Options

    def link_for(self, sample: Floats) -> IccFile:
        return open_link(pipeline(self.source, self.target, self.options).fitted([sample]), self.grid)


def standard(source: Device, target: Device, intent: str, grid: int | None) -> IccFile:
    """One of the target profile's own intents, sampled into a link as LittleCMS itself would."""
    number, bpc = engine.INTENTS[intent]
    ends = plain(source), plain(target)
    return sampled_link(source, target, lambda values: engine.transform(values, *ends, number, bpc=bpc), grid)


def plain(target: Device) -> IccFile:
    """The target's own profile, or a plain one if it came with none."""
    return target.profile or parse(cached(("plain", target.key), lambda: own_profile(target).data), target.name)


def in_version_2(target: Device) -> IccFile:
    """A plain profile with the target's colours, for formats that are older than version 4."""
    if target.space == "GRAY" and target.profile:
        return greys_of(target.profile)
    return parse(cached(("version 2", target.key), lambda: plain_profile(target).data), target.name)
