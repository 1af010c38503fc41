"""ICC profiles as source and target."""

import json
import pickle
from functools import cache

import numpy as np
import pytest
from oracles import LAB, SRGB, complaints, distance, lcms, random
from shortcuts import few_samples, short_way_back

import cms_affine
from cms_affine import Mapping, device_link, output_profile
from cms_affine.base.arrays import lattice
from cms_affine.base.colour_science import load
from cms_affine.colorimetry import ipt_hue, lab_to_lch, turn
from cms_affine.devices.loading import load_device
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.sampler import ramps
from cms_affine.triangle.curved import CurvedSolid
from cms_affine.triangle.hues import rim_values

PRESETS = ["affine", "graphics", "photo"]
GREYS = np.tile(lattice(256, 1), 3)


@cache
def shared_mapping(source, target, preset):
    return Mapping(source, target, preset=preset)


@cache
def link_to(press, preset):
    return device_link(shared_mapping("sRGB", press, preset))


@pytest.mark.parametrize(
    ("name", "theirs"),
    [("sRGB", "sRGB"), ("adobergb", "Adobe RGB (1998)"), ("DisplayP3", "Display P3"), ("REC2020", "ITU-R BT.2020")],
)
def test_built_in_spaces_are_the_published_ones(name, theirs):
    colour, rgb = load(), random(2000)
    xyz = colour.RGB_to_XYZ(rgb, theirs, apply_cctf_decoding=True)
    assert distance(load_device(name).to_lab(rgb), colour.XYZ_to_Lab(xyz)).max() < 0.15


def test_a_true_triangle_measured_as_a_curved_one_stays_the_papers():
    system = load_device("ORS18")
    lch = system.solid.to_lch(system.cube_to_lab(random(3000)))
    measured = CurvedSolid(system.cube_to_lab, own_greys=True)
    assert np.abs(measured.locate(lch) - system.solid.locate(lch))[:, :2].max() < 0.002


@pytest.mark.parametrize("preset", ["affine", "photo"])
def test_a_device_mapped_to_itself_comes_back(press, preset):
    inks = random(3000, 4) * 0.74
    through = lcms(inks, device_link(Mapping(press, press, preset=preset), grid=9))
    assert distance(lcms(through, press, LAB), lcms(inks, press, LAB)).mean() < 0.1


@pytest.mark.parametrize("preset", PRESETS)
def test_two_profiles_of_one_space_map_to_each_other_unchanged(tmp_path, preset):
    (tmp_path / "theirs.icc").write_bytes(SRGB)
    rgb = random(3000)
    mapped = Mapping("sRGB", tmp_path / "theirs.icc", preset=preset)(rgb)
    assert distance(lcms(mapped, SRGB, LAB), lcms(rgb, SRGB, LAB)).mean() < 0.1


@pytest.mark.parametrize("limit", [180, 260, 330])
@pytest.mark.parametrize("preset", PRESETS)
def test_white_is_bare_paper_and_the_ink_limit_holds_between_nodes(press, preset, limit):
    link = device_link(Mapping("sRGB", press, preset=preset, ink_limit=limit), grid=17)
    assert not lcms([[1, 1, 1]], link).any()
    assert np.round(255 * lcms(random(50_000) ** 3, link)).sum(axis=1).max() / 2.55 <= limit


def test_the_ink_limit_defaults_to_the_profiles(press, tmp_path):
    output_profile(Mapping(press, press, ink_limit=240), grid=17).save(tmp_path / "lean.icc")
    assert load_device(tmp_path / "lean.icc").ink_limit == pytest.approx(240, abs=2)


def test_black_generation_runs_from_light_to_k_alone(press):
    inks = np.array([Mapping("sRGB", press, black=b)([0.45] * 3) for b in ("light", "medium", "heavy", "k-only")])
    assert (np.diff(inks[:, 3]) > 0.03).all()
    assert not inks[-1, :3].any()


@pytest.mark.parametrize("preset", PRESETS)
def test_ink_curves_are_smooth(press, preset):
    inks = lcms(ramps(rim_values(np.arange(36) / 6), 64), link_to(press, preset))
    assert np.abs(np.diff(inks, 2, axis=1)).max() < 0.12


def test_graphics_prints_greys_on_black_and_yellow_clean(press):
    link = link_to(press, "graphics")
    assert lcms(GREYS, link)[:, :3].max() < 1e-4
    assert lcms([[0, 0, 0], [1, 1, 0]], link) == pytest.approx(np.array([[0, 0, 0, 1], [0, 0, 1, 0]]), abs=0.01)
    assert lcms(np.maximum(GREYS, [1, 1, 0]), link)[:, [0, 1, 3]].max() < 1e-4


def test_the_perceived_rule_keeps_ipt_hue(press):
    mapping, rgb = Mapping("sRGB", press, hue="perceived"), random(2000)
    before, after = mapping.source.to_lab(rgb), mapping.to_lab(rgb)
    assert np.percentile(np.abs(turn(ipt_hue(before), ipt_hue(after)))[lab_to_lch(before)[:, 1] > 20], 99) < 1


@pytest.mark.parametrize("black", [None, "light"])
def test_pure_black_stays_on_one_plate(press, black):
    link = device_link(Mapping("SWOP3", press, black=black), grid=9)
    plates = lcms(lattice(101, 1) * [0, 0, 0, 1], link)
    assert not plates[:, :3].any()
    assert (np.diff(plates[:, 3]) > 0).all()
    assert plates[[0, -1], 3].tolist() == [0, 1]


@pytest.mark.parametrize("version", [2, 4])
@pytest.mark.iccdev
def test_an_output_profile_keeps_the_targets_colorimetry(press, version, monkeypatch):
    short_way_back(monkeypatch)
    mapping = shared_mapping("AdobeRGB", press, "photo")
    profile, inks, rgb = output_profile(mapping, grid=17, icc_version=version), random(3000, 4), random(3000)
    assert complaints(profile.data) == []
    for intent in (1, 3):
        assert distance(lcms(inks, profile, LAB, intent=intent), lcms(inks, press, LAB, intent=intent)).mean() < 0.1
    printed = lcms(rgb, rgb_space("AdobeRGB"), profile, intent=0)
    assert distance(lcms(printed, press, LAB), lcms(mapping(rgb), press, LAB)).mean() < 0.6


def test_a_real_mapping_can_be_pickled(press):
    mapping = shared_mapping("sRGB", press, "photo")
    assert (mapping(random(9)) == pickle.loads(pickle.dumps(mapping))(random(9))).all()


def test_commands_take_a_profile(command, press, monkeypatch):
    built = command("link", "sRGB", press, "--ink-limit", "280", "-o", "x.icc").out
    assert "worst" in built
    assert "(limit 280 %)" in built
    command("verify", "x.icc", "sRGB", press, "--ink-limit", "280")
    few_samples(monkeypatch)  # enough to tell another preset
    command("verify", "x.icc", "sRGB", press, "--ink-limit", "280", "--preset", "photo", status=1)
    assert len(json.loads(command("systems", press, "--json").out)["colours"]) == 8
    assert json.loads(command("convert", "sRGB", 1, 1, 1, "--to", press, "--json").out)["cmyn"] == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("kind", "space", "said"),
    [
        ("link", "RGB", "a device link"),
        ("nmcl", "RGB", "named-colour"),
        ("prtr", "GRAY", "has no A2B table"),
        ("prtr", "7CLR", "7 inks"),
        ("prtr", "CMYK", "has no A2B table"),
    ],
)
def test_a_profile_that_cannot_serve_is_named(refused, tmp_path, kind, space, said):
    assemble(kind, space, "Lab", Label("x"), {}).save(tmp_path / "bad.icc")
    assert said in refused("link", "sRGB", "bad.icc", "-o", "x.icc")


def test_other_refusals(refused, tmp_path, press):
    (tmp_path / "cut.icc").write_bytes(press.read_bytes()[:5000])
    (tmp_path / "text.icc").write_text("hello")
    assert "truncated" in refused("link", "sRGB", "cut.icc", "-o", "x.icc")
    assert "not an ICC profile" in refused("link", "sRGB", "text.icc", "-o", "x.icc")
    assert "100 to 400" in refused("link", "sRGB", press, "--ink-limit", "3", "-o", "x.icc")
    assert "2 to 37" in refused("link", press, "sRGB", "--grid", "65", "-o", "x.icc")


def test_light_violets_have_no_notch(press):
    """From blue to magenta the source's tints grow steadily lighter. So must the print's, with no pale streak."""
    for tint in (0.4, 0.6):
        light = Mapping("sRGB", press).to_lab(1 - tint + tint * rim_values(np.linspace(4, 4.8, 41)))[:, 0]
        assert np.abs(light - np.linspace(light[0], light[-1], 41)).max() < 2.5


@pytest.mark.slow
@pytest.mark.parametrize("name", ["display", "version4", "SWOP"])
def test_table_profiles_serve_at_either_end(profile, name):
    device = profile(name)
    for mapping in (Mapping(device, "ORS18"), Mapping("TLS00", device)):
        assert cms_affine.verify(device_link(mapping), mapping).passed


def test_a_long_build_shows_progress_and_a_huge_source_is_warned_of(command, monkeypatch):
    monkeypatch.setattr("cms_affine.cli.output._PATIENCE", 0)
    said = command("link", "Rec2020", "ORS18", "-o", "x.icc").err
    assert "Mapping: 0 %" in said
    assert "huge space" in said


def test_photo_does_not_exaggerate_on_a_larger_device():
    mapping, rgb = Mapping("sRGB", "Rec2020", preset="photo"), random(2000)
    assert distance(mapping.to_lab(rgb), mapping.source.to_lab(rgb)).mean() < 0.3


@pytest.mark.parametrize("preset", ["graphics", "photo"])
def test_perceived_hue_does_not_tear_a_displays_blue(preset):
    mapping = Mapping("AdobeRGB", "sRGB", preset=preset)
    lab = mapping.to_lab(rim_values(np.linspace(3.7, 4.3, 300)) * np.linspace(0.3, 1, 8)[:, None, None])
    assert distance(lab[:, 1:], lab[:, :-1]).max() < 1
