"""The colorimetric tables' clip, run by LittleCMS and measured by colour-science."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import LAB, SRGB, distance, lcms, random
from shortcuts import shared_colorimetry

from cms_affine import Mapping, output_profile
from cms_affine.base.arrays import lattice
from cms_affine.base.colour_science import load
from cms_affine.colorimetry import D50, lab_to_xyz, scale_black
from cms_affine.devices.clipping import clip
from cms_affine.devices.cube_table import CubeTable
from cms_affine.devices.solver import search
from cms_affine.export.grids import lab_grid

BLUE, YELLOW = [0, 0, 1], [1, 1, 0]
tables = pytest.mark.parametrize(
    ("source", "target", "version", "intent"),
    [("FOGRA39", "FOGRA39", 2, 1), ("ORS18", "ORS18", 4, 0), ("TLS00", "ORS18", 4, 1)],
    ids=["CIELAB grid", "black scaled", "XYZ grid"],
)


@cache
@shared_colorimetry()
def profile(source, target, version):
    return output_profile(Mapping(source, target), icc_version=version)


def printed(rgb, file, intent):
    return lcms(lcms(rgb, SRGB, file, intent=intent), file, LAB)


def ipt_hue(lab):
    colour = load()
    d50, d65 = np.array([0.3457, 0.3585]), np.array([0.3127, 0.329])
    xyz = colour.adaptation.chromatic_adaptation_VonKries(
        colour.Lab_to_XYZ(lab, d50), colour.xy_to_XYZ(d50), colour.xy_to_XYZ(d65), "Bradford"
    )
    return colour.models.IPT_hue_angle(colour.XYZ_to_IPT(xyz))


@tables
def test_blue_stays_blue(source, target, version, intent):
    blues = np.array([BLUE, [0, 0, 0.7], [0.2, 0.2, 1], [0.5, 0.5, 1]])
    file, wanted = profile(source, target, version), lcms(blues, SRGB, LAB)
    if intent == 0:  # raising black comes before the clip, and itself turns a dark blue
        wanted = scale_black(wanted, np.zeros(3), lab_to_xyz(lcms([0, 0, 0], file, LAB), D50))
    assert np.abs(ipt_hue(printed(blues, file, intent)) - ipt_hue(wanted)).max() < 8


@tables
def test_yellow_stays_vivid(source, target, version, intent):
    _, a, b = printed(YELLOW, profile(source, target, version), intent)
    assert np.hypot(a, b) > 80


def test_all_that_four_inks_print_is_kept():
    file, inks = profile("FOGRA39", "FOGRA39", 2), np.random.default_rng(0).random((5000, 4))
    true = lcms(inks[inks.sum(axis=1) < 2.9], file, LAB)
    errors = distance(lcms(lcms(true, LAB, file), file, LAB), true)
    assert errors.mean() < 0.2
    assert np.percentile(errors, 99) < 1.2


def test_colours_in_the_gamut_are_left_alone():
    device = Mapping("ORS18", "ORS18").target
    cube = random(500)
    assert (clip(device, device.cube_to_pcs(cube), cube) == cube).all()


@pytest.mark.parametrize("name", ["FOGRA39", "ORS18", "sRGB"])
def test_imaginary_colours_keep_their_side(name):
    device = Mapping(name, name).target
    nodes = lab_grid(17, np.zeros(3)).nodes[4:13].reshape(-1, 3)
    nodes = nodes[np.abs(nodes[:, 1:]).max(axis=1) > 127]
    reached = device.cube_to_pcs(clip(device, nodes, device.nearest(nodes)))
    assert ((nodes[:, 1:] * reached[:, 1:]).sum(axis=1) > 0).all()


def test_greys_under_black_stay_grey():
    device = Mapping("SNAP", "SNAP").target.with_depth(True)
    greys = np.linspace(0, 40, 9)[:, None] * [1, 0, 0]
    _, a, b = device.cube_to_pcs(clip(device, greys, device.nearest(greys))).T
    assert np.hypot(a, b).max() < 2


def test_each_colour_has_its_own_metric():
    """On the line x = y, the point nearest to (1, 0) by weights p and q is p² / (p² + q²)."""
    metric = np.array([np.diag([300.0, 100, 1]), np.diag([100.0, 300, 1])])
    line = CubeTable(lattice(2, 3)[..., :1] * [1, 1, 0])
    found = search(line, np.array([[1.0, 0, 0], [1, 0, 0]]), np.full((2, 3), 0.5), metric).cube
    assert_allclose(found[:, 0], [0.9, 0.1], atol=1e-3)


def test_rounding_puts_no_ink_on_white():
    grid, ends = lab_grid(3, np.zeros(3)), np.resize([0.0, 1.0], (3, 3, 3, 3))
    assert grid.device_tag(np.abs(ends - 1e-15)) == grid.device_tag(ends)
