"""The model fitted to measurements, and the built-in presses."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from oracles import LAB, SRGB, complaints, distance, lcms, random
from places import ROOT

from cms_affine import measured_device
from cms_affine.base.arrays import lattice
from cms_affine.base.colour_science import load
from cms_affine.devices.loading import load_device
from cms_affine.devices.measured import PRESSES

GRID = lattice(7, 3).reshape(-1, 3)


def paper(rgb):
    """An imaginary inkjet."""
    return lcms(0.12 + 0.8 * rgb**1.2, SRGB, LAB)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(rgb, colours, titles="R,G,B,L,a,b"):
    np.savetxt("m.csv", np.hstack([rgb, colours]), "%.4f", ",", header=titles, comments="")
    return "m.csv"


@pytest.mark.slow
@pytest.mark.usefixtures("rough_profiles")
@pytest.mark.iccdev
def test_held_out_patches_of_fogra39_are_predicted(tmp_path):
    holdout = runpy.run_path(ROOT / "tools/holdout.py")["holdout"]
    mean, worst = holdout(ROOT / "cms_affine/devices/presses/FOGRA39L.ti3", tmp_path)["cms-affine"]
    assert mean <= 0.3
    assert worst <= 3
    assert complaints((tmp_path / "cms-affine.icc").read_bytes()) == []


def test_noise_is_smoothed_white_is_exact_and_the_error_is_reported(command):
    rgb = np.vstack([GRID, np.ones((8, 3))])
    noise = np.random.default_rng(0).normal(0, 0.5, rgb.shape)
    said = command("profile", save(rgb, paper(rgb) + noise), "m.csv", "--grid", 9, "-o", "x.icc").err
    assert 0.7 < float(re.search(r"cross-validated error: mean ([\d.]+)", said)[1]) < 1.3
    assert "misread" not in said
    assert distance(lcms(random(999), Path("x.icc"), LAB, intent=3), paper(random(999))).mean() < 0.55
    assert lcms([[1, 1, 1]], Path("x.icc"), LAB)[0] == pytest.approx([100, 0, 0], abs=0.005)


def test_misread_patches_are_named_and_do_no_harm(command):
    rgb = np.vstack([GRID, GRID[[50, 50, 90]], np.ones((2, 3))])
    lab = paper(rgb) + np.random.default_rng(0).normal(0, 0.1, rgb.shape)
    wrong = [50, 90, 171, 172, 300, len(rgb) - 1]
    lab[wrong] += [-7, 6, 5]
    said = command("profile", save(rgb, lab), "m.csv", "--grid", 9, "-o", "x.icc").err
    assert sorted(int(line) - 2 for line in re.findall(r"line (\d+) looks misread", said)) == wrong
    assert distance(lcms(GRID[wrong[:-1]], Path("x.icc"), LAB, intent=3), paper(GRID[wrong[:-1]])).max() < 1


@pytest.mark.usefixtures("rough_profiles")
def test_a_display_is_adapted_to_its_own_white(command):
    candelas = 120 * load().RGB_to_XYZ(GRID, "Display P3", apply_cctf_decoding=True)
    assert "of a display" in command("systems", save(GRID, candelas, "R,G,B,X,Y,Z")).err
    rgb = random(999)
    assert distance(load_device("m.csv").to_lab(rgb), load_device("DisplayP3").to_lab(rgb)).mean() < 0.2
    command("profile", "m.csv", "ORS18", "--grid", 9, "-o", "x.icc")


def test_measurements_that_cannot_describe_a_device(refused):
    shuffled = np.vstack([np.random.default_rng(0).permutation(GRID[:-1]), GRID[-1]])
    pale = GRID[GRID.sum(axis=1) > 1.2]
    for rgb, colours, said in [
        (GRID[-20:], GRID[-20:], "line 21: too few patches"),
        (GRID[:-1], GRID[:-1], "no patch is white"),
        (pale, pale, "near RGB 0 0 0"),
        (GRID, 1 - GRID, "darker than others"),
        (GRID, shuffled, "do not follow"),
    ]:
        assert said in refused("link", "sRGB", save(rgb, paper(colours)), "-o", "x.icc")


@pytest.mark.parametrize("name", PRESSES)
def test_a_built_in_press_keeps_its_limit_and_its_credit(command, name):
    assert not command("link", "sRGB", name.lower(), "--grid", 9, "--copyright", "Mine", "-o", "x.icc").err
    assert re.search(rb"Mine\. Characterisation data: .*(Fogra|TR 00)", Path("x.icc").read_bytes())
    assert 100 * lcms(lattice(9, 3), Path("x.icc")).sum(axis=-1).max() <= PRESSES[name][2]


def fitted(rgb, lab, caplog, **options):
    """The device's CIELAB at `rgb`, on paper, and the rows that are left out."""
    caplog.clear()
    device = measured_device(save(rgb, lab), **options)
    found = lcms(rgb, device.file.data, LAB, intent=3)
    return found, sorted(int(line) - 2 for line in re.findall(r"line (\d+) looks misread", caplog.text))


@pytest.mark.parametrize("wrong", [(-7, 0, 0), (-40, 0, 0), (0, 0, 9), (12, 0, 0)])
def test_a_misread_white_is_named_and_estimated(wrong, caplog):
    lab = paper(GRID)
    lab[-1] += wrong
    found, dropped = fitted(GRID, lab, caplog)
    assert dropped == [len(GRID) - 1]
    assert "white at line 344 looks misread" in caplog.text
    assert distance(found, paper(GRID)).max() < 0.5


def test_noise_hides_no_dark_white(caplog):
    lab = paper(GRID) + np.random.default_rng(0).normal(0, 0.8, GRID.shape)
    lab[-1, 0] -= 7
    assert fitted(GRID, lab, caplog)[1] == [len(GRID) - 1]


@pytest.mark.parametrize(("deeper", "copies"), [(1.5, 0), (5.5, 0), (10, 1)])
def test_a_true_black_is_met(deeper, copies, caplog):
    rgb = np.vstack([GRID, np.zeros((copies, 3))])
    lab = paper(rgb) + np.random.default_rng(0).normal(0, 0.2, rgb.shape)
    lab[~rgb.any(axis=1)] = paper(GRID[:1]) - (deeper, 0, 0)
    found, dropped = fitted(rgb, lab, caplog)
    assert not dropped
    assert found[0] == pytest.approx(lab[0], abs=0.02)


def test_a_light_black_is_left_out_unless_the_user_keeps_it(caplog):
    lab = paper(GRID)
    lab[0, 0] += 7
    found, dropped = fitted(GRID, lab, caplog)
    assert dropped == [0]
    assert "keep_patches=True" in caplog.text
    assert found[0] == pytest.approx(paper(GRID)[0], abs=1)
    found, dropped = fitted(GRID, lab, caplog, keep_patches=True)
    assert not dropped
    assert found[0] == pytest.approx(lab[0], abs=0.02)


def test_a_sound_patch_among_misread_ones_is_not_named(caplog):
    xyz, wrong = 100 * load().RGB_to_XYZ(GRID, "sRGB", apply_cctf_decoding=True) + 0.1, [1, 2, 3, 8, 9, 50]
    xyz[wrong] += 12
    measured_device(save(GRID, xyz, "R,G,B,X,Y,Z"))
    assert sorted(int(line) - 2 for line in re.findall(r"line (\d+) looks misread", caplog.text)) == wrong
