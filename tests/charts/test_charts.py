"""Charts, their assessment, and the loop from one to the other."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import tifffile
from browser import check_sound
from oracles import run
from places import ROOT
from samples import debian

from cms_affine import assess, convert, write_chart
from cms_affine.charts import patches
from cms_affine.colorimetry import D50, D65, readapt_lab
from cms_affine.devices.loading import load_device

LOOP = runpy.run_path(ROOT / "tools/simulate_loop.py")
TLS00 = load_device("TLS00")


def listed(path):
    rows = [line.split("\t") for line in Path(path).read_text().partition("BEGIN_DATA\n")[2].splitlines()[:-1]]
    return [row[1].strip('"') for row in rows], np.array([row[2:] for row in rows], float)


@pytest.mark.parametrize(
    ("words", "chart"),
    [
        (["characterise"], patches.characterisation(False, None)),
        (["characterise", "--cmyk", "--ink-limit", 280], patches.characterisation(True, 280)),
        (["series"], patches.series(TLS00)),
        (["circle"], patches.circle(TLS00)),
    ],
)
def test_the_tiff_the_pdf_and_the_list_agree(command, words, chart):
    cmyk = chart.space == "CMYK"
    for suffix in ("pdf", "tif"):
        command("chart", *words, "-o", f"c.{suffix}")
    values = listed("c.txt")[1] / (100 if cmyk else 255)
    run("gs", "-q", f"-sDEVICE=tiff{32 if cmyk else 24}nc", "-dUseFastColor", "-r100", "-o", "gs.tif", "c.pdf")
    assert np.abs(LOOP["patch_values"]("c.tif", chart) - values).max() < 1e-4
    assert np.abs(LOOP["patch_values"]("gs.tif", chart) - values).max() < 1e-4
    assert not cmyk or values.sum(axis=1).max() <= 2.8


def test_the_grid_is_whole_and_large_patches_take_more_sheets(command):
    command("chart", "characterise", "--patch", 12, "-o", "c.tif")
    names, values = listed("c.txt")
    assert len(set(names)) - 6 == len(np.unique(values, axis=0)) == len(np.unique(values)) ** 3 == 729
    with tifffile.TiffFile("c.tif") as file:
        assert len(file.pages) == 3


def test_a_chart_never_overwrites_measurements(command, refused):
    command("chart", "circle", "-o", "c.pdf")
    Path("c.txt").write_text(Path("c.txt").read_text().replace("RGB_B", "RGB_B\tLAB_L"))
    assert "overwrite" in refused("chart", "circle", "-o", "c.tif")
    assert "choose from" in refused("chart", "nonsense", "-o", "d.tif")
    assert "is RGB" in refused("chart", "series", "--cmyk", "-o", "d.tif")


def measured(folder, kind, spoil=lambda names, lab: lab, columns="Name R G B"):
    """A chart shown on TLS00 stretched to L* 100, which is linear in CIELAB."""
    names, rgb = listed(write_chart(kind, folder / "c.pdf"))
    lab = readapt_lab(spoil(np.array(names), convert("CTV", "olv", rgb / 255)["lab"]), D65, D50)
    known = {"Name": names, "ID": range(1, len(names) + 1), **dict(zip("RGB", rgb.T, strict=True))}
    rows = zip(*(known[title] for title in columns.split()), *lab.T, strict=True)
    lines = [[*columns.split(), "L*", "a*", "b*"], *reversed(list(rows))]
    (folder / "m.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    return folder / "m.csv"


def noes(result):
    return {key for key, item in result.questions.items() if item["answer"] is False}


@pytest.mark.parametrize("columns", ["Name R G B", "Name", "R G B", "ID"])
def test_a_linear_device_passes_however_its_patches_are_labelled(tmp_path, columns):
    result = assess(measured(tmp_path, "series", columns=columns))
    assert [item["answer"] for item in result.questions.values()] == [True] * 5
    assert len(result.series) == 42
    assert min(result.median_regularity, result.grey_regularity) > 99


def test_each_fault_fails_its_own_question(tmp_path):
    def merged(names, lab):
        lab[names == "W-C_16_02"] = lab[names == "W-C_16_01"] - [0.5, 0, 0]
        return lab

    def tinted(names, lab):
        return lab + (names == "W-N_16_08")[:, None] * [0, 0, 3.2]

    def uneven(names, lab):
        stalled = np.flatnonzero(np.char.endswith(names, "16_08"))
        lab[stalled] += 0.25 * (lab[stalled + 1] - lab[stalled])
        return lab

    assert "distinct" in noes(assess(measured(tmp_path, "series", merged)))
    assert noes(assess(measured(tmp_path, "series", tinted))) == {"neutral", "in_place"}
    result = assess(measured(tmp_path, "series", uneven))
    assert noes(result) == {"even"}
    assert result.median_regularity == pytest.approx(100 * 0.75 / 1.25, abs=1)


def test_the_circle_shows_a_turned_hue(command, tmp_path):
    cos, sin = np.cos(np.radians(6)), np.sin(np.radians(6))
    turned = measured(tmp_path, "circle", lambda _, lab: lab @ [[1, 0, 0], [0, cos, sin], [0, -sin, cos]])
    found = json.loads(command("assess", turned, "--json", "-o", "v.html").out)
    assert [row["miss"] for row in found["hues"]] == pytest.approx([6] * 20, abs=0.5)
    assert [item["answer"] for item in found["questions"].values()] == [True, None, None, None, False]
    assert "certification" in command("assess", turned).out


def test_an_incomplete_series_is_refused(refused, tmp_path):
    path = measured(tmp_path, "series")
    path.write_text(path.read_text().replace("N-O_16_07", "other"))
    assert "N-O_16_07 is missing" in refused("assess", path, "-o", "v.html")


@pytest.mark.slow
def test_the_loop_on_a_real_press(tmp_path):
    found = LOOP["simulate"](debian("ISOcoated"), tmp_path)
    assert found["perceptual"].median_regularity < 35
    assert found["linearised"].median_regularity >= 75
    assert found["linearised"].grey_regularity >= 90
    check_sound(tmp_path / "linearised.html")
