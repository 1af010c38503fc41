"""Our few formulas against colour-science."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import LAB, lcms, random

from cms_affine import colorimetry as ours
from cms_affine.base.colour_science import load, readapt
from cms_affine.devices.loading import load_device
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.triangle.hues import CORNERS

colour = load()
XYZ = random(500) ** 3


@pytest.mark.parametrize("white", [ours.D50, ours.D65])
def test_cielab(white):
    lab = colour.XYZ_to_Lab(XYZ, colour.XYZ_to_xy(white))
    assert_allclose(ours.xyz_to_lab(XYZ, white), lab, atol=1e-10)
    assert_allclose(ours.lab_to_xyz(lab, white), XYZ, atol=1e-12)
    assert_allclose(ours.lab_to_lch(lab), colour.Lab_to_LCHab(lab), atol=1e-10)


def test_ciede2000():
    first, second = (ours.xyz_to_lab(xyz, ours.D65) for xyz in (XYZ, XYZ[::-1]))
    first[:20, 1:] = 0
    for other in (second, first + random(500, seed=3)):
        assert_allclose(ours.ciede2000(first, other), colour.delta_E(first, other, method="CIE 2000"), atol=1e-9)


def test_bradford():
    theirs = colour.adaptation.matrix_chromatic_adaptation_VonKries(ours.D65, ours.D50, "Bradford")
    assert_allclose(ours.bradford(ours.D65, ours.D50), theirs, atol=1e-12)


def test_the_connection_space_of_a_neutral_system():
    lab = ours.xyz_to_lab(XYZ, ours.D65)
    assert_allclose(load_device("CTV").lab_to_pcs(lab), readapt(lab, "D65", "ICC D50"), atol=0.01)


def test_ipt_hue():
    xyz = colour.sRGB_to_XYZ(CORNERS)
    theirs = colour.IPT_hue_angle(colour.XYZ_to_IPT(xyz))
    assert np.abs(ours.turn(theirs, ours.ipt_hue(ours.xyz_to_lab(xyz, ours.D65)))).max() < 0.05


@pytest.mark.parametrize(("name", "room"), [("TLS00", 0), ("TLS18", 2.52), ("TLS70", 40.32)])
def test_monitor_corners(name, room):
    space = colour.RGB_COLOURSPACES["sRGB"]
    emitted = CORNERS @ colour.normalised_primary_matrix(space.primaries, space.whitepoint).T
    xyz = (emitted * (88.59 - room) + colour.xy_to_XYZ(space.whitepoint) * room) / 100
    assert_allclose(load_device(name).colours[:6], colour.XYZ_to_Lab(xyz), atol=1e-9)


@pytest.mark.parametrize(
    ("name", "theirs"),
    [("sRGB", "sRGB"), ("AdobeRGB", "Adobe RGB (1998)"), ("DisplayP3", "Display P3"), ("Rec2020", "ITU-R BT.2020")],
)
def test_rgb_spaces(name, theirs):
    rgb = random(2000)
    lab = colour.XYZ_to_Lab(colour.RGB_to_XYZ(rgb, theirs, apply_cctf_decoding=True))
    assert_allclose(readapt(lcms(rgb, rgb_space(name), LAB), "ICC D50", "D65"), lab, atol=0.12)
