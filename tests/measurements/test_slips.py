"""Slips in measuring a chart, and files as instruments' programs save them."""

from pathlib import Path

import numpy as np
import pytest
from oracles import LAB, distance, lcms

from cms_affine import measured_device
from cms_affine.base.arrays import lattice
from cms_affine.measurements.reading import read_patches
from cms_affine.measurements.slips import without_slips

RGB = lattice(6, 3).reshape(-1, 3)


def readings(press, rgb=RGB):
    noise = np.random.default_rng(1).normal(0, 0.2, rgb.shape)
    return lcms(np.column_stack([1 - rgb, np.zeros(len(rgb))]), press, LAB, intent=3) + noise


def spreadsheet(rgb, lab, titles="R,G,B,L*,a*,b*"):
    rows = [",".join(f"{number:.3f}" for number in row) for row in np.column_stack([255 * rgb, lab])]
    Path("m.csv").write_text("\n".join([titles, *rows]))
    return read_patches(Path("m.csv").read_bytes(), "m.csv")


@pytest.mark.parametrize("is_shuffled", [False, True])
@pytest.mark.parametrize(("start", "length", "shift"), [(72, 18, 18), (100, 12, -12), (36, 36, 36)])
def test_a_strip_that_was_read_twice_is_left_out(start, length, shift, is_shuffled, press):
    rgb = np.random.default_rng(2).permutation(RGB) if is_shuffled else RGB
    lab = readings(press, rgb)
    assert without_slips(spreadsheet(rgb, lab), keep=False)[1] == []
    lab[start : start + length] = lab[start - shift : start - shift + length]
    sound, [remark] = without_slips(spreadsheet(rgb, lab), keep=False)
    assert "read twice" in remark
    assert sound.values == pytest.approx(np.delete(rgb, range(start, start + length), axis=0), abs=1e-3)


def test_patches_that_read_zero_are_named_and_do_no_harm(press, caplog):
    lab = readings(press)
    spreadsheet(RGB, lab)
    expected = measured_device("m.csv").to_pcs(RGB)
    lab[100:104] = 0
    spreadsheet(RGB, lab)
    assert distance(measured_device("m.csv").to_pcs(RGB), expected).max() < 2
    assert "read zero" in caplog.text
    assert "line 102" in caplog.text


def test_a_row_of_units_is_passed_over(press):
    lab = readings(press)
    with_units = spreadsheet(RGB, lab, "R,G,B,L*,a*,b*\n0-255,0-255,0-255,%,-,-")
    assert np.array_equal(with_units.xyz, spreadsheet(RGB, lab).xyz)


def test_cmy_is_refused_as_such(press, refused):
    rows = "\n".join(" ".join(map(str, row)) for row in np.column_stack([100 - 100 * RGB, readings(press)]))
    fields = "BEGIN_DATA_FORMAT\nCMY_C CMY_M CMY_Y LAB_L LAB_A LAB_B\nEND_DATA_FORMAT"
    Path("m.ti3").write_text(f"CTI3\n{fields}\nBEGIN_DATA\n{rows}\nEND_DATA\n")
    assert "CMY without black" in refused("systems", "m.ti3")
