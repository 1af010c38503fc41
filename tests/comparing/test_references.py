"""CIE 156's reference algorithms, against answers worked out another way."""

import numpy as np
import pytest
from imagecodecs import cms_profile
from oracles import distance, lcms, random
from scipy.stats import norm

from cms_affine.base.arrays import lattice
from cms_affine.colorimetry import D50, D65, lab_to_lch, readapt_lab, turn
from cms_affine.comparing.references import (
    REFERENCES,
    Gamut,
    hpminde,
    reference_colours,
    reference_link,
    sgck,
    sigmoid_lightness,
)
from cms_affine.devices.loading import load_device
from cms_affine.devices.system import System
from cms_affine.icc import engine


def regular(chroma, cusp=50.0, black=0.0):
    """A system whose plane at hue 30° is the triangle (black, 0), (cusp, chroma), (100, 0)."""
    angles = np.radians(np.arange(30, 360, 60))
    corners = np.column_stack([np.full(6, cusp), chroma * np.cos(angles), chroma * np.sin(angles)])
    return System("regular", np.vstack([corners, [black, 0, 0], [100, 0, 0]]))


def lch_of(pcs):
    return lab_to_lch(readapt_lab(pcs, D50, D65))


def printed(name, source, target, points):
    """The colours of a link's nodes, before and after."""
    values = lattice(points, source.channels).reshape(-1, source.channels) ** source.gamma
    link = reference_link(name, source, target, points)
    return source.to_pcs(values), target.to_pcs(engine.transform(values, link))


def test_hpminde_finds_what_a_search_of_the_whole_triangle_finds():
    weights = lattice(401, 2).reshape(-1, 2)
    weights = weights[weights.sum(axis=1) <= 1 + 1e-9]
    triangle = [20, 0] + weights @ [[80, 0], [20, 60]]
    colours = random(60, 2) * [100, 90]
    expected = [triangle[distance(triangle, colour).argmin()] for colour in colours]
    mapped = hpminde(np.column_stack([colours, np.full(60, 30)]), Gamut(regular(60, cusp=40, black=20)))
    assert distance(mapped[:, :2], expected).max() < 0.2


@pytest.mark.parametrize(
    ("black", "centre", "spread"),
    [(2, 53.7, 43), (5, 53.7, 43), (10, 56.8, 40), (12.5, 57.5, 37.5), (15, 58.2, 35), (30, 60.6, 34.5)],
)
def test_greys_follow_the_cumulative_normal_curve(black, centre, spread):
    greys = np.linspace(0, 100, 21)
    curve = norm.cdf(greys + 0.5, centre, spread)  # a running sum takes in half a step more than the integral
    expected = black + (100 - black) * (curve - curve[0]) / (curve[-1] - curve[0])
    mapped = sgck(greys[:, None] * [1, 0, 0], Gamut(regular(100)), Gamut(regular(60, black=black)))
    assert mapped == pytest.approx(expected[:, None] * [1, 0, 0], abs=0.01)


def test_the_sigmoid_starts_at_the_sources_black_and_fades_with_chroma():
    chroma = np.cbrt([0, 500_000 / 3, 1e15])
    assert sigmoid_lightness(np.full(3, 10.0), chroma, 10, 20) == pytest.approx([20, 15, 10], abs=1e-3)


def test_the_knee_keeps_nine_tenths_and_squeezes_the_rest_evenly():
    # The target's cusp is as light as the source's becomes, so the ray through both is level.
    cusp = float(sigmoid_lightness(np.array(50.0), np.array(100.0), 0, 0))
    chromas, trials = np.array([20, 54, 77, 100.0]), np.linspace(40, 60, 2001)
    starts = [np.interp(cusp, sigmoid_lightness(trials, chroma, 0, 0), trials) for chroma in chromas]
    mapped = sgck(np.column_stack([starts, chromas, np.full(4, 30)]), Gamut(regular(100)), Gamut(regular(60, cusp)))
    assert mapped == pytest.approx(np.array([[cusp, chroma, 30] for chroma in (20, 54, 57, 60)]), abs=0.02)


def test_sgck_aims_at_the_grey_as_light_as_the_targets_cusp():
    # The ray from (30, 0) to the source's cusp meets the target's upper edge, L = 100 - 70 C / 60.
    slope = (float(sigmoid_lightness(np.array(80.0), np.array(100.0), 0, 0)) - 30) / 100
    chroma = 70 / (slope + 70 / 60)
    mapped = sgck(np.array([[80, 100, 30.0]]), Gamut(regular(100, 80)), Gamut(regular(60, 30)))
    assert mapped[0] == pytest.approx([30 + slope * chroma, chroma, 30], abs=0.02)


def test_in_a_larger_target_sgck_changes_only_lightness():
    source, values = regular(40), random(500)
    lightness, chroma, _ = lch_of(source.to_pcs(values)).T
    mapped = lch_of(reference_colours("sgck", source, regular(100), values))
    assert mapped[:, 1] == pytest.approx(chroma, abs=0.01)
    assert mapped[:, 0] == pytest.approx(sigmoid_lightness(lightness, chroma, 0, 0), abs=0.01)


# Hue folds back along a display's rim at blue, and an outline per hue cuts that one corner by a unit.
@pytest.mark.parametrize(
    ("source", "target", "most"), [("sRGB", "Rec2020", 0.05), ("ORS18", "ORS18", 0.5), ("sRGB", "sRGB", 1.1)]
)
def test_hpminde_leaves_colours_that_the_target_has(source, target, most):
    before, after = printed("hpminde", load_device(source), load_device(target), 9)
    assert distance(before, after).max() < most


def test_hpminde_leaves_a_presss_darkest_colours():
    press, screen = load_device("FOGRA39"), load_device("sRGB")
    values = random(2000) * 0.5
    colours, deep = screen.to_pcs(values), press.with_depth(True)
    inside = distance(deep.cube_to_pcs(deep.nearest(colours)), colours) < 0.02
    assert inside.sum() > 500
    assert distance(reference_colours("hpminde", screen, press, values), colours)[inside].max() < 0.5


@pytest.mark.parametrize("name", REFERENCES)
@pytest.mark.parametrize(
    ("source", "target", "cmyk"),
    [("sRGB", "FOGRA39", True), ("TLS00", "ORS18", False), ("FOGRA39", "ORS18", True), ("FOGRA39", "sRGB", False)],
)
def test_links_keep_hue_and_white(name, source, target, cmyk):
    source, target = load_device(source), load_device(target, cmyk=cmyk)
    before, after = map(lch_of, printed(name, source, target, 6))
    vivid = (after[:, 1] > 20) & (after[:, 0] > 30)  # clear of the bend towards a tinted black
    assert np.abs(turn(before[vivid, 2], after[vivid, 2])).max() < 3
    assert after[before[:, 0].argmax(), :2] == pytest.approx([100, 0], abs=0.05)


@pytest.mark.parametrize("name", REFERENCES)
def test_littlecms_gets_inks_within_the_limit(name):
    link = reference_link(name, load_device("sRGB"), load_device("FOGRA39", ink_limit=260), 5)
    assert 2.4 < lcms(lattice(9, 3).reshape(-1, 3), link).sum(axis=1).max() <= 2.6


def test_a_linear_source_keeps_its_shadows(tmp_path):
    path = tmp_path / "linear.icc"
    primaries = [0.64, 0.33, 1, 0.3, 0.6, 1, 0.15, 0.06, 1]
    path.write_bytes(cms_profile("rgb", whitepoint=[0.3127, 0.329, 1], primaries=primaries, gamma=1.0))
    source, target, values = load_device(path), load_device("Rec2020"), random(200) * 0.1
    assert source.gamma > 2
    after = target.to_pcs(lcms(values, reference_link("hpminde", source, target, 33)))
    assert distance(source.to_pcs(values), after).max() < 1
