"""The relaxed presets: the descent's parts, and what must always hold."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tifffile
from oracles import LAB, SRGB, distance, lcms, random
from PIL import Image

from cms_affine import InputError, Mapping, device_link, fit_to_images
from cms_affine.base.arrays import lattice, single
from cms_affine.base.colour_science import load
from cms_affine.colorimetry import to_uniform, unveiled
from cms_affine.devices.cube_table import CubeTable, Interpolation
from cms_affine.devices.loading import load_device
from cms_affine.icc import engine
from cms_affine.images.sampler import ramps
from cms_affine.mapping.presets import FITTED
from cms_affine.mapping.relaxation import losses
from cms_affine.mapping.relaxation.gamut import step_towards
from cms_affine.mapping.relaxation.nodes import Nodes
from cms_affine.triangle.hues import rim_values

DISPLAY = load_device("sRGB")


def scene(points=5):
    nodes = Nodes(points)
    source = nodes.pick(to_uniform(DISPLAY.to_lab(0.1 + 0.8 * lattice(points, 3))))
    ones = np.ones(points**3, np.float32)
    return losses.Scene(nodes, source, source, ones, np.ones((2, 7, points**3), np.float32), ones)


def slope_of(loss, colours):
    slope = np.zeros_like(colours)
    loss.add_slope(colours, slope)
    return slope


def test_a_unit_of_the_uniform_space_is_about_one_ciede2000():
    lab = DISPLAY.to_lab(random(3000))
    near = lab + np.random.default_rng(2).normal(0, 0.5, lab.shape)
    share = distance(to_uniform(lab), to_uniform(near)) / load().delta_E(lab, near)
    assert np.median(share) == pytest.approx(1, abs=0.1)
    assert np.percentile(np.abs(np.log2(share)), 90) < 0.6


def test_the_gamuts_table_interpolates_as_littlecms_does():
    table, points = random(9**3).reshape(9, 9, 9, 3), random(500, seed=2)
    assert np.abs(CubeTable(table)(single(points.T))[0].T - lcms(points, engine.table(table))).max() < 3e-4


@pytest.mark.parametrize("channels", [3, 4])
def test_an_interpolation_is_littlecmss(channels):
    table, points = random(5**channels).reshape(*[5] * channels, 3), random(500, channels, seed=2)
    points[:100] = np.round(4 * points[:100]) / 4
    assert np.abs(Interpolation(table)(points) - lcms(points, engine.table(table))).max() < 3e-4


def test_steps_end_on_the_nearest_colour_in_the_gamut():
    colours = to_uniform(load_device("ORS18").to_lab(lattice(33, 3)))
    gamut, wanted = CubeTable(single(colours)), single(to_uniform(DISPLAY.to_lab(random(200))).T)
    cube = np.full_like(wanted, 0.5)
    for _ in range(40):
        reached, slopes = gamut(cube)
        cube = step_towards(cube, slopes, wanted - reached, np.ones_like(wanted))
    best = [distance(colours, colour).min() for colour in wanted.T]
    assert np.percentile(distance(gamut(cube)[0].T, wanted.T) - best, 95) < 0.1


@pytest.mark.parametrize("kind", [losses.ColourLoss, losses.GradientLoss, losses.CrushLoss])
def test_nothing_is_lost_by_the_sources_own_colours(kind):
    assert not slope_of(kind(scene(), FITTED.weights), scene().source).any()


def test_the_gradient_loss_is_symmetric_and_within_its_stiffness():
    own = scene()
    loss = losses.GradientLoss(own, FITTED.weights)
    first, second = (single(random(125, seed=seed).T - 0.5) for seed in (1, 2))
    pulls = [slope_of(loss, own.source + shift) for shift in (first, second)]
    assert (pulls[0] * second).sum() == pytest.approx((pulls[1] * first).sum(), rel=1e-3)
    assert 0 < (pulls[0] * first).sum() <= (loss.stiffness * first**2).sum()


def test_the_crush_loss_pushes_along_the_flattened_direction():
    own = scene()
    loss = losses.CrushLoss(own, replace(FITTED.weights, least_contrast=0.2))
    flat = own.source * single(np.array([[0.1], [1], [1]]))
    slope_of(loss, flat)
    slope = slope_of(loss, flat)
    assert slope[0, 0] > 0 > slope[0, -1]
    assert np.abs(slope[1:]).max() < 0.1 * np.abs(slope[0]).max()


@pytest.mark.parametrize("preset", ["photo", "graphics"])
def test_no_ramp_lightens_on_its_way_to_black(press, preset):
    dark = ramps(rim_values(np.arange(36) / 6), 33)[36:]
    light = lcms(lcms(dark, device_link(Mapping("sRGB", press, preset=preset))), press, LAB)[..., 0]
    assert (light - np.maximum.accumulate(light, axis=1)).min() > -0.3


def test_what_the_target_can_show_moves_only_with_its_black():
    mapping, inks = Mapping("FOGRA39", "sRGB", preset="photo"), random(2000, 4) * 0.7
    before = unveiled(mapping.source.to_lab(inks), mapping.source.black_luminance)
    inside = distance(DISPLAY.to_lab(DISPLAY.lab_to_cube(before)), before) < 0.1
    assert distance(DISPLAY.to_lab(mapping(inks)), before)[inside].mean() < 0.2
    assert DISPLAY.to_lab(mapping([1, 0, 0, 0]))[0] == pytest.approx(mapping.source.to_lab(np.eye(4)[0])[0], abs=2)


@pytest.mark.parametrize("hue", ["constant", "device", "elementary"])
@pytest.mark.parametrize("preset", ["photo", "graphics"])
def test_a_relaxed_table_follows_the_hue_rule(preset, hue):
    rgb = 0.2 + 0.6 * rim_values(np.arange(24) / 4)
    relaxed, affine = (Mapping("sRGB", "ORS18", preset=name, hue=hue).to_lab(rgb) for name in (preset, "affine"))
    turned = np.angle((relaxed[:, 1:] @ [1, 1j]) / (affine[:, 1:] @ [1, 1j]), deg=True)
    assert np.abs(turned).mean() < 6


def shaded(path, colour):
    """A picture of one vivid material, with its shading and texture."""
    rgb = np.clip(np.linspace(0.5, 1, 40)[:, None, None] * colour + 0.08 * random(1600).reshape(40, 40, 3), 0, 1)
    Image.fromarray(np.uint8(255 * rgb)).save(path)
    return np.asarray(Image.open(path)) / 255


def test_a_fitted_table_serves_its_pictures_better(press, tmp_path):
    pictures = [shaded(tmp_path / "a.png", [0.8, 0.1, 0.1]), shaded(tmp_path / "b.png", [0.1, 0.5, 0.4])]
    whole = Mapping("sRGB", press, preset="photo")
    fitted = fit_to_images(Mapping("sRGB", press), tmp_path)
    assert (fitted.preset, whole.preset) == ("photo", "photo")
    for rgb in pictures:
        errors = [distance(to_uniform(m.to_lab(rgb)), to_uniform(DISPLAY.to_lab(rgb))).mean() for m in (fitted, whole)]
        assert errors[0] < 0.9 * errors[1]
    assert not fitted([1, 1, 1]).any()
    with pytest.raises(InputError, match='hue="constant" or perceived'):
        fit_to_images(Mapping("sRGB", press, hue="device"), tmp_path)


@pytest.mark.usefixtures("rough_profiles", "few_samples")
def test_commands_fit_a_shoot(command, refused, press):
    Path("shoot").mkdir()
    rgb = shaded("shoot/a.png", [0.8, 0.1, 0.1])
    assert "fitted to pictures" in command("link", "sRGB", press, "--image", "shoot", "-o", "x.icc").out
    assert json.loads(command("verify", "x.icc", "sRGB", press, "--image", "shoot/a.png", "--json").out)["mean"] < 0.1
    command("apply", "shoot/a.png", "--to", press, "--gamut", "image", "-o", "a.tif")
    assert np.abs(tifffile.imread("a.tif") - 255 * lcms(rgb, Path("x.icc"))).max() < 1
    command("lut", "sRGB", "ORS18", "--image", "shoot", "--grid", 5, "-o", "x.cube")
    assert "fitted to pictures" in Path("x.cube").read_text()
    command("profile", "sRGB", "ORS18", "--image", "shoot", "--grid", 5, "-o", "p.icc")
    assert lcms([1, 1, 1], SRGB, Path("p.icc"), intent=0).tolist() == [1, 1, 1]
    assert "no such file" in refused("link", "sRGB", press, "--image", "none.png", "-o", "y.icc")
    assert "overwrite" in refused("lut", "sRGB", "ORS18", "--image", "shoot/a.png", "-o", "shoot/a.png")


def test_apply_names_the_presets_once_for_a_real_device(command, press):
    shaded("a.png", [1, 0, 0]), shaded("b.png", [0, 1, 0])
    quick = ("apply", "a.png", "b.png", "--grid", 5, "-o", "out")
    assert command(*quick, "--to", press).err.count("photo suits photographs, and graphics artwork") == 1
    said = command(*quick, "--to", press, "--preset", "affine").err
    assert re.fullmatch(r"(cms-affine: \S+: largest total ink [\d.]+ %, within the limit of 300 %\n){2}", said)
    assert not command(*quick, "--to", "ORS18").err
