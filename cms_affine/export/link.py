"""A mapping as a device link."""

import numpy as np

from cms_affine.base.arrays import lattice
from cms_affine.export.settings import grid_points, make_label
from cms_affine.icc import tags
from cms_affine.icc.container import Profile, assemble
from cms_affine.mapping.core import Mapping


def device_link(
    mapping: Mapping,
    *,
    grid: int | None = None,
    icc_version: int = 2,
    description: str | None = None,
    copyright: str | None = None,
) -> Profile:
    """A link from the source's values to the target's, sampled at `grid` points per channel."""
    source, target = mapping.source, mapping.target
    label = make_label(mapping._title, (source, target), description, copyright, icc_version)
    table = mapping(lattice(grid_points(grid, source.channels), source.channels) ** source.gamma)
    curves = None if source.gamma == 1 else np.tile(lattice(tags.CURVE_ENTRIES, 1) ** (1 / source.gamma), 3)
    content = {"A2B0": tags.lut16(table, before=curves), "pseq": tags.sequence([source.name, target.name], icc_version)}
    return assemble("link", source.space, target.space, label, content)
