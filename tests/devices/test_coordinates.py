import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from oracles import random

from cms_affine import InputError, Mapping, convert
from cms_affine.base.arrays import lattice
from cms_affine.base.choices import COORDINATES, RIM_RULES
from cms_affine.colorimetry import turn
from cms_affine.devices.catalogue import SYSTEMS
from cms_affine.triangle.hues import hue_text

systems, rims = st.sampled_from(sorted(SYSTEMS)), st.sampled_from(RIM_RULES)
#: Inside and outside the triangle, greys, corners and both sides of the seam.
CUBE = np.vstack([random(300) * 1.4 - 0.2, lattice(3, 3).reshape(-1, 3), [[1, 1e-13, 0], [1, 0, 1e-13]]])


@pytest.mark.parametrize("rim", RIM_RULES)
@pytest.mark.parametrize("system", SYSTEMS)
def test_every_set_round_trips(system, rim):
    colours = convert(system, "olv", CUBE, rim=rim)
    colours["ncu"][:, 2] = hue_text(colours["nce"][:, 2], decimals=11)  # whole percents cannot hold 1e-9
    for name in COORDINATES:
        back = convert(system, name, colours[name], rim=rim)
        assert_allclose(back["olv"], CUBE, atol=1e-9, err_msg=name)
        assert_allclose(back["lab"], colours["lab"], atol=1e-9, err_msg=name)


@pytest.mark.parametrize("shape", [(), (0,), (1,), (2, 1, 4)])
def test_any_leading_shape(shape):
    values = np.full((*shape, 3), [0.2, 0.5, 0.9])
    for name, found in convert("ORS18", "olv", values).items():
        assert found.shape[: len(shape)] == shape
        if name in COORDINATES:
            assert convert("ORS18", name, found)["olv"].shape == values.shape
    assert Mapping("TLS00", "ORS18", cmyk=True)(values).shape == (*shape, 4)


def test_hues_at_the_seam_stay_below_360():
    found = convert("ORS18", "lch", [[50, 20, hue] for hue in (0, 360, -1e-15, 720, 359.99999999999994)])
    assert (found["lch"][:, 2] == 0).all()
    assert np.ptp(found["olv"], axis=0).max() < 1e-12


def test_greys_lie_on_the_line_from_black_to_paper():
    found = convert("ORS18", "olv", [0.5, 0.5, 0.5])
    assert_allclose(found["lab"], [56.71, -0.24, 2.15])
    assert_allclose(found["lch"], [56.71, 0, 0], atol=1e-12)
    assert_allclose(found["cmyn"], [0, 0, 0, 0.5], atol=1e-12)


def test_colours_outside_get_negative_shares():
    assert convert("ORS18", "lab", [88, -86, 83])["nch"][0] < 0
    assert convert("ORS18", "lab", [5, 0, 0])["whiteness"] < 0


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("olv", [1, 0], "3 numbers"),
        ("cmyn", [1, 0, 0], "4 numbers"),
        ("olv", [np.nan, 0, 0], "finite"),
        ("olv", [1e300, 0, 0], "far outside"),
        ("olv", "red", "must be numbers"),
        ("ncu", [0, 1, "r25b"], "elementary hue"),
        ("lch", [50, -1, 0], "negative chroma"),
        ("hsv", [0, 0, 0], "choose from"),
    ],
)
def test_bad_colours(name, values, cause):
    with pytest.raises(InputError, match=cause):
        convert("ORS18", name, values)


@given(systems, systems, rims)
def test_mapping_keeps_hue_blackness_and_chroma(source, target, rim):
    values = random(100)
    mapped = Mapping(source, target, rim=rim)(values)
    before, after = convert(source, "olv", values, rim=rim)["nch"], convert(target, "olv", mapped, rim=rim)["nch"]
    assert_allclose(after[:, :2], before[:, :2], atol=1e-9)
    assert np.abs(turn(360 * before[:, 2], 360 * after[:, 2])).max() < 1e-6
    assert_allclose(Mapping(target, source, rim=rim)(mapped), values, atol=1e-9)


@given(systems, systems, rims)
def test_the_other_hue_rules(source, target, rim):
    values = random(100)
    assert_allclose(Mapping(source, target, rim=rim, hue="device")(values), values, atol=1e-9)
    mapped = Mapping(source, target, rim=rim, hue="elementary")(values)
    assert_allclose(convert(target, "olv", mapped, rim=rim)["rgb"], values, atol=1e-9)


def test_equal_steps_stay_equal():
    series = 1 - np.linspace(0, 1, 16)[:, None] * [1, 0.3, 0]
    steps = np.linalg.norm(np.diff(Mapping("TLS00", "ORS18").to_lab(series), axis=0), axis=1)
    assert np.ptp(steps) < 1e-9


def test_mappings_are_frozen_and_pickle():
    mapping = Mapping("TLS00", "ORS18", cmyk=True)
    assert (pickle.loads(pickle.dumps(mapping))(CUBE) == mapping(CUBE)).all()
    with pytest.raises(AttributeError):
        mapping.hue = "device"
