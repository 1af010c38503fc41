"""The numbers that the papers print."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from places import DATA

from cms_affine import Mapping, convert
from cms_affine.base.colour_science import load
from cms_affine.colorimetry import turn
from cms_affine.devices.loading import load_device
from cms_affine.triangle.hues import ELEMENTARY

TABLE_3, TABLE_4 = (np.loadtxt(DATA / f"table{number}.txt") for number in (3, 4))


def at_hue(system, hue, **options):
    hue = np.asarray(hue, float)
    return convert(system, "nch", np.stack([0 * hue, 0 * hue + 1, hue / 360], -1), **options)


def assert_hues(found, printed, tolerance):
    assert np.abs(turn(printed, found)).max() <= tolerance


def test_table_3():
    assert len(TABLE_3) == 37
    found = at_hue("NRS18", TABLE_3[:, 0], rim="table")
    assert_hues(found["hue_standard"], TABLE_3[:, 1], 0.55)
    assert_hues(found["hue_elementary"], TABLE_3[:, 2], 0.65)
    assert_allclose(found["nch"][:, 2], TABLE_3[:, 3], atol=6e-4)
    assert_allclose(found["hue_standard"] / 360, TABLE_3[:, 4], atol=7e-4)
    assert_allclose(found["nce"][:, 2], TABLE_3[:, 5], atol=1e-3)
    assert_allclose((found["hue_standard"] - 30) / 60 % 1, TABLE_3[:, 6], atol=0.0015)
    assert_allclose(found["olv"], TABLE_3[:, 7:10], atol=0.0015)
    assert_allclose(found["lch"], TABLE_3[:, 10:13], atol=0.05)
    assert_allclose(found["lab_adapted"][:, 1:], TABLE_3[:, 13:15], atol=0.06)


def test_angle_rule_is_off_table_3_by_the_known_amount():
    assert np.abs(at_hue("NRS18", TABLE_3[:, 0])["lch"][:, 1] - TABLE_3[:, 11]).max() == pytest.approx(0.9, abs=0.1)


def test_table_4():
    """The paper looks hues up in whole degrees, so a derived column may be a step of that table off."""
    assert len(TABLE_4) == 37
    solid = load_device("NRS18").solid
    found = at_hue("NRS18", TABLE_4[:, 0])
    assert_hues(found["hue_standard"], TABLE_4[:, 1], 0.55)
    assert_hues(found["hue_elementary"], TABLE_4[:, 2], 0.65)
    assert_hues(found["hue_standard"], 360 * TABLE_4[:, 4], 0.25)
    assert_hues(found["hue_elementary"], 360 * TABLE_4[:, 5], 0.36)

    hue = solid.hue_at((TABLE_4[:, 6] - 30) / 60)
    assert_hues(hue, TABLE_4[:, 7], 0.55)
    assert_hues(hue, 360 * TABLE_4[:, 10], 0.25)
    assert_hues(at_hue("NRS18", TABLE_4[:, 7])["hue_elementary"], TABLE_4[:, 8], 0.65)
    assert_hues(at_hue("NRS18", TABLE_4[:, 7])["hue_elementary"], 360 * TABLE_4[:, 11], 0.36)

    found = convert("NRS18", "nce", [[0, 1, angle / 360] for angle in TABLE_4[:, 12]])
    assert_hues(found["lch"][:, 2], TABLE_4[:, 13], 0.75)
    assert_hues(found["lch"][:, 2], 360 * TABLE_4[:, 16], 0.36)
    assert_hues(at_hue("NRS18", TABLE_4[:, 13])["hue_standard"], TABLE_4[:, 14], 0.55)
    # The last column is headed "standard", but its figures are the elementary hue of the rounded CIELAB hue.
    assert_hues(at_hue("NRS18", TABLE_4[:, 13])["hue_elementary"], 360 * TABLE_4[:, 17], 0.36)


def test_table_7_from_the_cie_test_colours():
    colour = load()
    printed = [[40.04, 58.98, 28.32], [81.30, -2.99, 71.82], [52.27, -42.40, 13.64], [30.52, 1.21, -46.35]]
    spectra = colour.quality.SDS_TCS["CIE 1995"]
    xyz = [
        colour.sd_to_XYZ(spectra[f"TCS{number:02}"], illuminant=colour.SDS_ILLUMINANTS["D65"], method="Integration")
        for number in (9, 10, 11, 12)
    ]
    lab = colour.XYZ_to_Lab(np.array(xyz) / 100)
    assert_allclose(lab, printed, atol=0.35)
    found = convert("NRS00", "lab", lab)
    assert_hues(found["lch"][:, 2], np.array([25.7, 92.4, 162.2, 271.5]), 0.3)
    assert_hues(found["lch"][:, 2], np.array(ELEMENTARY), 0.3)
    assert found["ncu"][:, 2].tolist() == ["r00j", "j00g", "g00b", "b00r"]


def test_chroma_of_ors18_at_52_degrees():
    assert round(float(at_hue("ORS18", 52)["lch"][1])) == 77


@pytest.mark.parametrize(("rim", "green"), [("linear", 0.61), ("angle", 0.31)])
def test_elementary_blue_on_the_monitor(rim, green):
    assert_allclose(convert("TLS00", "rgb", [0, 0, 1], rim=rim)["olv"], [0, green, 1], atol=0.006)
    assert_allclose(Mapping("TLS00", "TLS00", hue="elementary", rim=rim)([0, 0, 1]), [0, green, 1], atol=0.006)


@pytest.mark.parametrize(("system", "hue"), [("NRS00", 42), ("NRS18", 42), ("SRS00", 45), ("SRS18", 45)])
def test_the_notation_example(system, hue):
    found = convert(system, "ncu", [0.25, 0.5, "r25j"])
    assert_allclose(found["nce"], [0.25, 0.5, 0.0625], atol=1e-12)
    assert_allclose(found["rgb"], [0.75, 0.375, 0.25], atol=1e-12)
    assert round(float(found["lch"][2])) == hue


def test_figure_6_with_its_misprint_corrected():
    found = convert("SRS00", "nch", [0.35, 0.3, 0.1])
    assert_allclose([found[key] for key in ("whiteness", "deepness", "brilliance")], [0.35, 0.65, 0.65])
    assert found["tch"][0] == pytest.approx(0.5)


def test_monitor_corners_on_the_press():
    found = Mapping("TLS00", "ORS18")([[0, 1, 0], [0, 1, 1], [1, 0, 1]])
    assert_allclose(found, [[0.273, 1, 0], [0, 1, 0.534], [0.478, 0, 1]], atol=6e-4)


def test_hues_that_the_supplement_names():
    assert load_device("TLS00").solid.corner_hues[[3, 4]].round().tolist() == [196, 306]
    assert load_device("ORS18").solid.corner_hues[[3, 4]].round().tolist() == [236, 305]


@pytest.mark.parametrize(
    ("name", "black", "white"),
    [(f"TLS{black:02}", black, 95.41) for black in (0, 6, 11, 18, 27, 38, 52, 70, 33)]
    + [("PR18", 18, 95.41), ("PR14", 14, 95.41), ("PR10", 10, 95.41), ("PR0", 0, 95.41), ("CPR", 0, 100)]
    + [("TV18", 18, 95.41), ("TV14", 14, 95.41), ("TV10", 10, 95.41), ("TV0", 0, 95.41), ("CTV", 0, 100)],
)
def test_lightness_ranges(name, black, white):
    solid = load_device(name.lower()).solid
    assert (round(solid.black), round(solid.white, 2)) == (black, white)
