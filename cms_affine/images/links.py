"""The links and profiles that pictures are converted with, from the cache where that can serve."""

from typing import Any

from cms_affine.base.arrays import Floats
from cms_affine.base.cache import cached
from cms_affine.devices.device import Device
from cms_affine.devices.fitted import FittedSource
from cms_affine.export.link import device_link
from cms_affine.export.output import own_profile
from cms_affine.icc.header import IccFile, parse
from cms_affine.mapping.core import Mapping

_FITTED_GRID = {"RGB": 49, "CMYK": 17}  # a picture fills few cells of a huge space


def whole(source: Device, target: Device, grid: int | None, options: dict[str, Any]) -> IccFile:
    """The link from the source's whole gamut."""
    mapping = Mapping(source, target, **options)
    key = ("link", source.key, target.key, sorted(options.items()), grid)
    return parse(cached(key, lambda: device_link(mapping, grid=grid).data), mapping._title)


def fitted(source: Device, target: Device, values: Floats, grid: int | None, options: dict[str, Any]) -> IccFile:
    """The link for one picture, of which `values` is a sample."""
    mapping = Mapping(FittedSource(source, target, values), target, **options)
    return parse(device_link(mapping, grid=grid or _FITTED_GRID[source.space]).data, mapping._title)


def plain(target: Device) -> IccFile:
    """The profile for a target that came with none."""
    return parse(cached(("plain", target.key), lambda: own_profile(target).data), target.name)
