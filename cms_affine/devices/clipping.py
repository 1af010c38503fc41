"""The colorimetric clip: colours outside a gamut go to its boundary, keeping their hue first and their lightness next.

The nearest colour in CIELAB turns a monitor's blue purple, as CIELAB's lines of hue are bent there; IPT's are not.
Hue is weighted rather than held: a press's yellow is a narrow ridge, and a strict hue would miss it and print pale.
"""

import numpy as np

from cms_affine.base.arrays import Floats, in_blocks, join, lattice, split
from cms_affine.colorimetry import D65, ipt_hue, lab_to_lch, lab_to_xyz, lch_to_lab, rgb_matrix, xyz_to_lab
from cms_affine.devices.cube_table import CubeTable
from cms_affine.devices.device import Device
from cms_affine.devices.solver import search

#: What a unit of lightness and one of hue cost, in units of chroma. More for lightness pales a vivid green, and less
#: reverses steps of lightness; more for hue darkens yellow.
_LIGHTNESS_WEIGHT = 1.8
_HUE_WEIGHT = 2.2
#: Hue costs more around IPT's blue, where a small turn changes a colour's name and a press's corner is violet.
_BLUE_HUES, _BLUE_WEIGHT = (200, 245, 265, 310), 4.0
#: Under this chroma hue means little, and its weight fades to 1.
_NEAR_GREY = 5.0
#: Far less than CIEDE2000's 0.045, by which a vivid colour would give up much chroma for a little lightness.
_CHROMA_COMPRESSION = 0.01
#: How far under black a goal may lie: enough to be drawn to solid black.
_UNDER_BLACK = 1.0
_REACHED = 0.05  # CIELAB units
_LEAST_STEP = 1e-3  # a quarter of an 8-bit step; finer ones only chase the table's rounding
_TO_REC_2020 = np.linalg.inv(rgb_matrix(((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)), D65))


def _perceived_hue(lab: Floats) -> Floats:
    """IPT's hue. That is wild for the imaginary colours at a grid's edge, so white is added until they are real."""
    xyz = lab_to_xyz(lab, D65)
    lacking = np.maximum(-(xyz @ _TO_REC_2020.T).min(axis=-1, keepdims=True), 0)
    return ipt_hue(xyz_to_lab(xyz + lacking * D65, D65))


def _straightened(lab: Floats) -> Floats:
    """D65 CIELAB with straight lines of hue, and with chroma compressed."""
    lightness, chroma, _ = split(lab_to_lch(lab))
    compressed = np.log1p(_CHROMA_COMPRESSION * chroma) / _CHROMA_COMPRESSION
    return lch_to_lab(join(lightness, compressed, _perceived_hue(lab)))


def _metric(goal: Floats) -> Floats:
    """For each colour, the matrix that parts a miss into weighted lightness, chroma and hue."""
    _, chroma, hue = split(lab_to_lch(goal))
    cos, sin, zero = np.cos(np.radians(hue)), np.sin(np.radians(hue)), np.zeros(len(goal))
    full_weight = np.interp(hue, _BLUE_HUES, [_HUE_WEIGHT, _BLUE_WEIGHT, _BLUE_WEIGHT, _HUE_WEIGHT])
    hue_weight = 1 + (full_weight - 1) * np.minimum(chroma / _NEAR_GREY, 1)
    upward = join(zero + _LIGHTNESS_WEIGHT, zero, zero)
    outward = join(zero, cos, sin)
    sideways = join(zero, -sin, cos) * hue_weight[:, None]
    return np.stack([upward, outward, sideways], axis=-1)


def clip(device: Device, pcs: Floats, nearest: Floats) -> Floats:
    """The points of the cube for any colours, given ``device.nearest(pcs)``, which stands for those in the gamut."""
    table = CubeTable(_straightened(device.cube_to_lab(lattice(33, 3) ** device.gamma)))
    black = device.cube_to_lab(np.zeros(3))[0]

    def clipped(rows: Floats) -> Floats:
        goal = _straightened(device.pcs_to_lab(rows[:, :3]))
        start = rows[:, 3:] ** (1 / device.gamma)
        # Far under black, a grey would take on any cast that prints a little darker.
        goal[:, 0] = np.maximum(goal[:, 0], np.minimum(black, table(start.T)[0][0]) - _UNDER_BLACK)
        return np.asarray(search(table, goal, start, _metric(goal), _LEAST_STEP).cube ** device.gamma)

    outside = np.linalg.norm(device.cube_to_pcs(nearest) - pcs, axis=-1) > _REACHED
    cube = nearest.copy()
    if outside.any():
        cube[outside] = in_blocks(clipped, np.hstack([pcs[outside], nearest[outside]]), "Clipping")
    return cube
