"""A mapping as an abstract profile."""

import numpy as np

from cms_affine.base.arrays import Floats, in_blocks
from cms_affine.base.job import Listener, Signal, running
from cms_affine.colorimetry import D50
from cms_affine.devices.grey import refuse_grey
from cms_affine.export.grids import lab_grid
from cms_affine.export.settings import grid_points, make_label
from cms_affine.icc import tags
from cms_affine.icc.container import Profile, assemble
from cms_affine.icc.encoding import encode_lab
from cms_affine.mapping.core import Mapping, pipeline_of


def abstract_profile(
    mapping: Mapping,
    *,
    grid: int | None = None,
    icc_version: int = 2,
    description: str | None = None,
    copyright: str | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
) -> Profile:
    """A profile from the source's colours to the target's, both as CIELAB relative to their own white.

    Beyond the source's gamut the mapping carries on, which keeps the table true at the boundary.
    """
    pipeline = pipeline_of(mapping)
    source, target = mapping.source, mapping.target
    refuse_grey(source, target, because="an abstract profile maps colours", instead="write a link instead")
    label = make_label(pipeline.title, (source, target), description, copyright, icc_version, mapping=pipeline)

    def mapped(pcs: Floats) -> Floats:
        return encode_lab(target.lab_to_pcs(pipeline.strategy.map_colours(source.pcs_to_lab(pcs))))

    with running(progress, cancel):
        inputs = lab_grid(grid_points(grid, 3), source.cube_to_pcs(np.zeros(3)))
        content = {"wtpt": tags.xyz(D50), "A2B0": inputs.tag(in_blocks(mapped, inputs.nodes, "Mapping"))}
        return assemble("abst", "Lab", "Lab", label, content)
