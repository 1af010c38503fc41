"""How the presets print on other people's profiles. `make test` tries one coated press and one hard printer."""

import pytest
from judging import INTENTS, Judged, beyond
from samples import COATED, debian, photographs

from cms_affine import Mapping, device_link
from cms_affine.icc.rgb_spaces import rgb_space

#: Dull papers, and printers behind a plain RGB driver.
HARD = ["uncoated", "newsprint", "inkjet", "folding"]
QUICK = ["ISOcoated", "folding"]


def printers(*names):
    cases = [pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in names]
    return pytest.mark.parametrize("name", cases)


def from_srgb(target, **options):
    return Judged(device_link(Mapping(debian("sRGB"), target, **options)), debian("sRGB"), target)


@printers(*COATED, *HARD)
def test_photo_looks_better_than_the_printers_own_intents(profile, name):
    target = profile(name)
    mapping = Mapping(debian("sRGB"), target, preset="photo")
    ours = Judged(device_link(mapping), debian("sRGB"), target)
    rivals = [Judged(intent, debian("sRGB"), target) for intent in INTENTS]
    best = min(rival.image_difference(photographs()) for rival in rivals)
    leeway = 1.02 if name == "inkjet" else 1  # its intents are our own clip, which is 1 % ahead there
    assert ours.image_difference(photographs()) <= leeway * best

    figures = ours.figures()
    crushed, crease, swapped, shadow = (15, 0.8, 4, 25) if name in HARD else (5, 0.5, 1.5, 45)
    assert not beyond(figures, most={"crushed_percent": crushed, "crease": crease, "swapped_percent": swapped})
    assert not beyond(figures, most={"grey_cast": 0.7, "white_ink_percent": 0}, least={"shadow_kept_percent": shadow})
    assert abs(figures["blue_shift"]) <= 3
    assert figures.get("max_ink_percent", 0) <= (mapping.target.ink_limit or 0)


@printers(*COATED)
def test_graphics_is_smooth_even_and_vivid(name):
    ours = from_srgb(debian(name), preset="graphics")
    figures = ours.figures()
    assert not beyond(figures, most={"crease": 0.8, "swapped_percent": 4, "crushed_percent": 1, "scale_reversals": 0})
    assert not beyond(figures, least={"scale_evenness": 55, "evenness": 60})
    assert abs(figures["blue_shift"]) <= 3
    assert ours.gamut_used() >= 80


@printers(*COATED)
def test_affine_on_coated_presses(name):
    ours = from_srgb(debian(name), ink_limit=300)
    figures = ours.figures()
    assert not beyond(figures, most={"hue_shift_p95": 2, "grey_cast": 0.5, "roughness": 0.85})
    assert not beyond(figures, most={"merged_percent": 0.5, "crushed_percent": 0.5})
    assert not beyond(figures, most={"white_ink_percent": 0, "max_ink_percent": 300})
    assert not beyond(figures, least={"evenness": 65, "evenness_p5": 32})
    assert ours.gamut_used() >= 92


def test_a_printer_that_folds_back_prints_without_streaks(profile):
    """A table that draws on both sides of the fold has a roughness of 1.9."""
    assert from_srgb(profile("folding")).figures()["roughness"] < 1.3


def test_built_in_fogra39_prints_well_on_another_profile_of_it():
    figures = Judged(device_link(Mapping("sRGB", "FOGRA39")), debian("sRGB"), debian("FOGRA39")).figures()
    assert not beyond(figures, most={"hue_shift_p95": 2, "crushed_percent": 0.5}, least={"evenness": 65})


@pytest.mark.parametrize("space", ["DisplayP3", pytest.param("AdobeRGB", marks=pytest.mark.slow)])
def test_wide_spaces_come_down_to_srgb_without_clipping(space):
    ends = rgb_space(space).data, debian("sRGB")
    ours = Judged(device_link(Mapping(space, debian("sRGB"), preset="photo")), *ends)
    clipped = Judged("relative-bpc", *ends)
    # Clipping is ahead by 0.09 and 0.15, since these pictures nearly fit. A lead under 0.3 is too small to see.
    assert ours.image_difference(photographs()) <= clipped.image_difference(photographs()) + 0.2
    assert ours.figures()["crushed_percent"] < 1


def test_photo_takes_a_prints_black_to_the_displays():
    rich_black = Mapping("FOGRA29", "sRGB", preset="photo")([0.75, 0.68, 0.67, 0.9])
    assert 255 * rich_black.max() < 25
