"""Each quick way that `compare` takes, against the plain one."""

import re

import numpy as np
import pytest
from oracles import LAB, lcms, random
from samples import COATED
from scipy.ndimage import gaussian_filter, uniform_filter

from cms_affine import Mapping, compare, device_link
from cms_affine.base.arrays import single
from cms_affine.comparing import in_bulk, sketches
from cms_affine.comparing.blurring import bell, mean_around
from cms_affine.comparing.colours import Contrasts
from cms_affine.comparing.curves import step_plots
from cms_affine.comparing.image_difference import Look, difference_map
from cms_affine.devices.loading import load_device
from cms_affine.icc import engine, header
from cms_affine.images.picture import to_depth


@pytest.mark.parametrize("shape", [(1, 1), (2, 30), (40, 3), (33, 47)])
def test_blurs_are_scipy_s(shape):
    plane = np.random.default_rng(0).random(shape)
    assert mean_around(plane, bell(2.0, radius=5)) == pytest.approx(gaussian_filter(plane, 2.0, radius=5))
    assert mean_around(plane, np.ones(3)) == pytest.approx(uniform_filter(plane, 3))


@pytest.mark.parametrize("name", COATED)
def test_a_press_s_colours_in_bulk_are_the_exact_ones(profile, name):
    inks = random(5000, 4)
    found = in_bulk.to_pcs(load_device(profile(name)), inks)
    assert np.abs(found - lcms(inks, profile(name), LAB)).max() < 0.02


def test_a_link_s_values_in_bulk_are_the_exact_ones(press, tmp_path):
    device_link(Mapping("sRGB", press)).save(tmp_path / "link.icc")
    values = random(5000)
    found = engine.link_values(values, header.read(tmp_path / "link.icc"))
    assert 255 * np.abs(found - lcms(values, tmp_path / "link.icc")).max() < 0.05


def test_crushed_means_a_least_singular_value_under_a_tenth():
    matrices = np.random.default_rng(0).normal(0, 0.3, (2000, 3, 3))
    contrasts = Contrasts(lambda values: 100 * values, random(len(matrices)))
    expected = np.linalg.svd(matrices, compute_uv=False)[:, -1] < 0.1
    assert 0.2 < expected.mean() < 0.8
    assert np.array_equal(contrasts.crushed(lambda values: 100 * values @ matrices), expected)


def test_single_precision_keeps_the_image_difference():
    """Flat areas are the worst case: their variance is all rounding."""
    grain = np.random.default_rng(0).normal(0, 3, (60, 60, 3))
    original, clipped = grain + np.array([70, 20, -25]), np.tile([68.3, 14.1, -20.7], (60, 60, 1))
    exact = difference_map(Look(original), Look(clipped)).mean()
    assert difference_map(Look(single(original)), Look(single(clipped))).mean() == pytest.approx(exact, rel=0.01)


def test_every_16_bit_level_goes_to_the_nearest_of_8_bits():
    levels = np.arange(65536, dtype=np.uint16)
    assert np.array_equal(to_depth(levels, "8"), np.round(levels / 257))


def test_the_report_s_steps_are_the_plots_that_python_gets(few_samples):
    result = compare("TLS00", "ORS18", preset="affine", grid=9)
    figures = result.plots()
    for name, own in step_plots(result._trials).items():
        for axes, sketch in zip(figures[f"steps:{name}"].axes, map(sketches.of_steps, own), strict=True):
            for line, (path, colour, _) in zip(axes.lines, sketch["lines"], strict=True):
                drawn = np.array(re.findall(r"[ML](\S+) ([\d.]+)", path), float).reshape(-1, 2) / sketch["size"]
                shares = axes.transLimits.transform(line.get_xydata()[np.isfinite(line.get_ydata())])
                assert drawn * [1, -1] + [0, 1] == pytest.approx(shares, abs=1e-3)
                assert colour == line.get_color()
