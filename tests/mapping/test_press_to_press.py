"""Links between presses, as LittleCMS runs them."""

import json
from functools import cache
from itertools import combinations, product

import colour
import numpy as np
import pytest
from oracles import LAB, lcms, random
from PIL import Image
from scipy.optimize import lsq_linear

from cms_affine import Mapping, device_link
from cms_affine.devices.loading import load_device
from cms_affine.devices.profiled import _meant_limit
from cms_affine.mapping.plates.descent import _best_step
from cms_affine.triangle.hues import CORNERS

PAIRS = [("SWOP3", "photo", 17), ("SNAP", "affine", 6), ("GRACoL2006", "graphics", 7)]
STEP = 1 / 65535


@cache
def link(target, preset, grid, **options):
    return device_link(Mapping("FOGRA39", target, preset=preset, **options), grid=grid)


def difference(first, second):
    return colour.delta_E(first, second, method="CIE 2000")


@pytest.mark.parametrize("pair", PAIRS)
def test_empty_plates_stay_empty_between_the_nodes(pair):
    for coloured, black in product(combinations(range(3), 2), (0, 1)):
        used = np.isin(range(4), coloured) + np.array([0, 0, 0, black])
        assert not lcms(random(300, 4) * used, link(*pair))[:, used == 0].any()
    for ink in np.eye(4):
        assert not lcms(random(50, 1) * ink, link(*pair))[:, ink == 0].any()


@pytest.mark.parametrize("pair", PAIRS)
def test_solids_and_full_black_stay_solid(pair):
    solids = np.column_stack([1 - CORNERS, np.zeros(6)])
    assert lcms(solids, link(*pair)) == pytest.approx(solids, abs=1e-7)
    rich = np.maximum(random(500, 4), [0, 0, 0, 1])
    assert lcms(rich, link(*pair))[:, 3] == pytest.approx(1, abs=1e-7)
    assert lcms([[0.6, 0.4, 0.4, 1]], link(*pair))[0, :3].min() > 0.15


@pytest.mark.parametrize("pair", PAIRS)
def test_no_colour_passes_the_limit_even_at_8_bits(pair):
    levels = np.round(255 * lcms(random(20_000, 4) ** 0.5, link(*pair)))
    assert levels.sum(axis=1).max() / 2.55 <= load_device(pair[0]).ink_limit


def test_tints_keep_their_tone_on_a_press_with_more_dot_gain():
    """The tone is Murray and Davies's, in the tristimulus value that the ink absorbs most."""

    def tones(press, tints, ink):
        light = colour.Lab_to_XYZ(load_device(press).to_pcs(np.vstack([tints, np.eye(4)[ink]])))[:, [0, 1, 2, 1][ink]]
        return (light[0] - light[:-1]) / (light[0] - light[-1])

    for ink in range(4):
        tints = np.linspace(0, 1, 11)[:, None] * np.eye(4)[ink]
        printed = lcms(tints, link(*PAIRS[0]))
        assert printed[5, ink] < 0.49
        assert np.abs(tones("SWOP3", printed, ink) - tones("FOGRA39", tints, ink)).max() < 0.02


def test_purity_fades_with_no_step():
    """The inks move steeply beside a solid, but a step would keep its size however finely the way is cut."""
    mapping = Mapping("FOGRA39", "SNAP")
    for start in ([0.5, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 0.5], [0.6, 0.4, 0.4, 1]):
        way = start + np.linspace(0, 1, 1001)[:, None] * (np.array([0.4, 0.5, 0.3, 0.3]) - start)
        assert np.abs(np.diff(mapping(way), axis=0)).max() < 0.01


def test_an_ink_limit_sets_in_with_no_step():
    ways = np.linspace(random(20, 4), 0.5 + random(20, 4)[::-1] / 2, 1001)
    assert np.abs(np.diff(Mapping("FOGRA39", "FOGRA39", ink_limit=240)(ways), axis=0)).max() < 0.01


def test_each_step_of_the_search_is_scipy_s_bounded_least_squares():
    """To scipy, a toll is one more unknown: the ink that is left over, which cannot be negative."""
    slopes, misses, least, most, spare = np.split(random(200, 29) - 0.5, [16, 20, 24, 28], axis=1)
    slopes, least, most, rate = slopes.reshape(-1, 4, 4), np.minimum(least, 0), np.abs(most), 2.0
    normal, downhill = slopes @ slopes.transpose(0, 2, 1), np.einsum("nio,no->ni", slopes, misses)
    for row, step in enumerate(_best_step(normal, downhill, least, most, spare, np.array([rate]))):
        system = np.vstack([np.pad(slopes[row].T, [(0, 0), (0, 1)]), np.full(5, rate)])
        bounds = ([*least[row], 0], [*most[row], np.inf])
        expected = lsq_linear(system, [*misses[row], *rate * spare[row]], bounds, method="bvls").x
        assert step == pytest.approx(expected[:4], abs=1e-6)


def test_photo_prints_a_like_press_s_colours_as_they_are():
    inks = random(3000, 4)
    inks = inks[inks.sum(axis=1) < 3]
    printed = load_device("SWOP3").to_pcs(lcms(inks, link(*PAIRS[0])))
    assert difference(load_device("FOGRA39").to_pcs(inks), printed).mean() < 0.2


def test_photo_keeps_shadows_apart_on_an_unlike_press():
    mapping = Mapping("FOGRA39", "SNAP", preset="photo")
    ramp = np.linspace([0.5, 0.4, 0.4, 0.3], [0.75, 0.65, 0.6, 0.95], 6)
    assert np.diff(mapping.target.to_pcs(mapping(ramp))[:, 0]).max() < -0.5


def test_keep_chooses_what_stays_pure():
    cyan, grey = [0.5, 0, 0, 0], [0, 0, 0, 0.5]
    plates = {keep: Mapping("FOGRA39", "SNAP", keep=keep)([cyan, grey]) > 0 for keep in ("inks", "black", "none")}
    assert {keep: (found.sum(axis=1) == 1).tolist() for keep, found in plates.items()} == {
        "inks": [True, True],
        "black": [False, True],
        "none": [False, False],
    }


def test_only_black_generation_turns_a_rich_black_plain():
    assert Mapping("FOGRA39", "SWOP3", black="k-only")([0.6, 0.4, 0.4, 1]) == pytest.approx([0, 0, 0, 1], abs=0.08)


@pytest.mark.parametrize("limit", [240, 255])
def test_an_ink_limit_alone_changes_only_heavy_colours(limit):
    press, limited = load_device("FOGRA39"), link("FOGRA39", None, 17, ink_limit=limit)
    inks = random(20_000, 4)
    printed, total = lcms(inks, limited), 100 * inks.sum(axis=1)
    assert np.abs(printed - inks)[total <= limit - 40].max() < 2 * STEP
    assert 100 * printed.sum(axis=1).max() <= limit
    assert difference(press.to_pcs(inks), press.to_pcs(printed))[total > limit].mean() < 0.5
    shadows = np.linspace([0.5, 0.4, 0.4, 0.6], [0.78, 0.68, 0.58, 1], 9)
    before, after = (np.diff(press.to_pcs(ramp)[:, 0]) for ramp in (shadows, lcms(shadows, limited)))
    assert 0.15 < (after / before).min() < (after / before).max() < 1.2


def test_a_press_to_itself_is_unchanged_within_its_limit():
    inks = random(2000, 4)
    inks = inks[inks.sum(axis=1) < 2.99]
    assert (Mapping("FOGRA39", "FOGRA39", preset="photo")(inks) == inks).all()


@pytest.mark.parametrize(
    ("most", "at_black", "meant"), [(301, 300.8, 300), (299.2, 280, 300), (247.4, 239.9, 240), (288, 284.6, 285)]
)
def test_a_found_limit_is_the_round_figure(most, at_black, meant):
    assert _meant_limit(most, at_black) == meant


@pytest.mark.parametrize(
    ("name", "meant"), [("ISOcoated", 300), ("SWOP", 300), pytest.param("newsprint", 240, marks=pytest.mark.slow)]
)
def test_vendors_limits_are_found(profile, name, meant):
    assert load_device(profile(name)).ink_limit == meant


def test_a_build_reports_on_the_plates(command):
    said = command("link", "FOGRA39", "SNAP", "--grid", 3, "-o", "a.icc").out
    assert "Pure inks cost at most" in said and "--keep black" in said
    said = command("link", "FOGRA39", "FOGRA39", "--black", "heavy", "--keep", "black", "--grid", 3, "-o", "a.icc").out
    assert "% saved" in said and "Pure" not in said
    assert json.loads(command("systems", "a.icc", "--json").out)["file"]["record"]["options"]["keep"] == "black"
    assert "ignored" in command("link", "sRGB", "ORS18", "--keep", "inks", "--grid", 3, "-o", "a.icc").err


def test_graphics_by_device_hue_prints_the_corners_as_solids(press):
    solids = device_link(Mapping("sRGB", press, preset="graphics", hue="device"))
    assert lcms(CORNERS, solids) == pytest.approx(np.column_stack([1 - CORNERS, np.zeros(6)]), abs=1e-7)
    near = 0.5 + (CORNERS[:, None] - 0.5) * np.linspace(1, 0.5, 9)[:, None]
    steps = np.linalg.norm(np.diff(lcms(lcms(near, solids), press, LAB), axis=1), axis=-1)
    assert (steps[:, 0] < 2.5 * steps.mean(axis=1)).all()  # no corner stands out as a spot


def test_a_picture_that_we_tagged_is_known_as_the_built_in_presss_own(command):
    Image.fromarray((255 * random(400)).astype("u1").reshape(20, 20, 3)).save("in.png")
    command("apply", "in.png", "--to", "FOGRA39", "--preset", "photo", "-o", "first.tif")
    assert "preset" not in command("apply", "first.tif", "--to", "FOGRA39", "--ink-limit", 240, "-o", "second.tif").err
    first, second = (np.asarray(Image.open(name)) for name in ("first.tif", "second.tif"))
    under = first.sum(axis=-1) <= 2 * 255
    assert 100 < under.sum() < 400
    assert (first[under] == second[under]).all()
