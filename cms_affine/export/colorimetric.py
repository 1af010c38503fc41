"""The tables of an output profile that describe the target itself."""

import numpy as np

from cms_affine.base.arrays import Floats, in_blocks, lattice
from cms_affine.base.errors import notices, option
from cms_affine.colorimetry import D50, lab_to_xyz, scale_black, xyz_to_lab
from cms_affine.devices.clipping import clip
from cms_affine.devices.device import Device
from cms_affine.devices.inverse import FAR
from cms_affine.export.grids import lab_grid, wide_grid
from cms_affine.icc.colour_tables import FORWARD_POINTS, colour_tag
from cms_affine.icc.encoding import PERCEPTUAL_BLACK
from cms_affine.triangle.solid import radius

_GAMUT_MARGIN = 1.5  # CIELAB units that still count as inside, so that the grid does not flag the boundary itself
_GAMUT_RANGE = 64.0


def device_colours(device: Device, points: int) -> Floats:
    """The D50 CIELAB of an even grid of device values."""
    return in_blocks(device.to_pcs, lattice(points, device.channels), "Reading the target")


def _gamut_table(device: Device, nodes: Floats, nearest: Floats) -> tuple[Floats, Floats]:
    """Signed distance from the boundary, and the curve that cuts it off at zero.

    A table of plain yes and no would call every colour in a boundary cell out of gamut.
    """
    outside = np.linalg.norm(device.cube_to_pcs(nearest) - nodes, axis=-1)
    solid = device.solid
    depth = (radius(solid.locate(solid.to_lch(device.pcs_to_lab(nodes)))) - 1) * (solid.white - solid.black) / 2
    distance = np.where(outside > 0.1, outside, np.minimum(depth, 0)) - _GAMUT_MARGIN
    return 0.5 + distance[..., None] / (2 * _GAMUT_RANGE), np.array([[0.0], [0.0], [1.0]])


def colorimetric_tags(device: Device, points: int, encoding: str, version: int) -> dict[str, bytes]:
    """``A2B1``, ``B2A1`` with its clip, and ``gamt``."""
    device = device.with_depth(True)  # so that every colour that the press can print is in the gamut
    colours = device_colours(device, FORWARD_POINTS[device.channels])
    if encoding == "XYZ" and lab_to_xyz(colours, D50).min() < -0.002:
        remedy = f"use {option('pcs', 'lab')} to soft-proof them truly"
        notices.warning(f"{device.name} has colours that XYZ cannot hold; {remedy}")
    if encoding == "Lab" and np.abs(colours[..., 1:]).max() > 128.5:
        notices.warning(f"{device.name} has colours beyond a* or b* 128, which an ICC table clips")
    grid = lab_grid(points, np.zeros(3)) if encoding == "Lab" else wide_grid(points, version)
    nearest = device.nearest(grid.nodes, FAR)
    return {
        "A2B1": colour_tag(colours, encoding, version),
        "B2A1": grid.device_tag(device.separate(clip(device, grid.nodes, nearest))),
        "gamt": grid.tag(*_gamut_table(device, grid.nodes, nearest)),
    }


def black_scaled_tags(device: Device, points: int) -> tuple[bytes, bytes]:
    """A plain version 4 profile's ``A2B0`` and ``B2A0``: colorimetric, with black moved to the perceptual black."""
    device = device.with_depth(True)
    black = lab_to_xyz(device.cube_to_pcs(np.zeros(3)), D50)
    colours = scale_black(device_colours(device, FORWARD_POINTS[device.channels]), black, PERCEPTUAL_BLACK)
    grid = lab_grid(points, xyz_to_lab(PERCEPTUAL_BLACK, D50) * [1, 0, 0])
    nodes = scale_black(grid.nodes, PERCEPTUAL_BLACK[1] * D50, black)
    return colour_tag(colours, "Lab"), grid.device_tag(device.separate(clip(device, nodes, device.nearest(nodes, FAR))))
