"""Readings without device values, joined to the list that was printed."""

import json
from pathlib import Path

import numpy as np
import pytest
from oracles import LAB, SRGB, lcms
from PIL import Image

import cms_affine
from cms_affine import InputError
from cms_affine.base.arrays import lattice
from cms_affine.measurements.reading import read_patches

RGB = np.random.default_rng(0).permutation(lattice(4, 3).reshape(-1, 3))
COLOURS = lcms(0.12 + 0.8 * RGB**1.2, SRGB, LAB)
ROWS = np.arange(len(RGB))
SHUFFLED = np.random.default_rng(1).permutation(ROWS)
IDS = ROWS + 1
PLACES = np.array([f"{strip}{number}" for strip in "ABCD" for number in range(1, 17)])


def write(name, head="CGATS.17", **columns):
    rows = "\n".join("\t".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    Path(name).write_text(
        f"{head}\nBEGIN_DATA_FORMAT\n{' '.join(columns)}\nEND_DATA_FORMAT\nBEGIN_DATA\n{rows}\nEND_DATA"
    )
    return Path(name)


def listing(head="CGATS.17", **labels):
    return write("list.txt", head, **labels, **dict(zip(("RGB_R", "RGB_G", "RGB_B"), 100 * RGB.T, strict=True)))


def readings(order, **labels):
    return write("read.txt", **labels, **dict(zip(("LAB_L", "LAB_A", "LAB_B"), COLOURS[order].T, strict=True)))


def joined(read, listed):
    return read_patches(read.read_bytes(), str(read), listed).values


@pytest.mark.parametrize(
    ("order", "labels"),
    [
        (SHUFFLED, {"SAMPLE_ID": IDS[SHUFFLED]}),
        (SHUFFLED[:50], {"SampleID": [f"{n:03}" for n in IDS[SHUFFLED[:50]]]}),
        (SHUFFLED, {"SAMPLE_ID": IDS, "SAMPLE_NAME": PLACES[SHUFFLED]}),  # numbered as they were read
        (SHUFFLED, {"SAMPLE_ID": IDS[SHUFFLED], "SAMPLE_NAME": PLACES}),  # on the instrument's own sheet
        (SHUFFLED, {"SAMPLE_LOC": np.char.lower(PLACES[SHUFFLED])}),
        (ROWS, {"SAMPLE_ID": ROWS % 32 + 1}),  # each page counts from 1
        (ROWS, {"SAMPLE_ID": ROWS + 1001}),
        (ROWS, {}),
    ],
)
def test_every_way_to_pair(order, labels):
    assert joined(readings(order, **labels), listing(SAMPLE_ID=IDS, SAMPLE_NAME=PLACES)) == pytest.approx(RGB[order])


def test_lists_of_other_programs():
    ti2 = listing("CTI2", SAMPLE_ID=IDS, SAMPLE_LOC=PLACES[SHUFFLED], XYZ_X=ROWS, XYZ_Y=ROWS, XYZ_Z=ROWS)
    by_strips = np.argsort(SHUFFLED)
    for labels in ({"SAMPLE_NAME": PLACES}, {"SAMPLE_ID": IDS}, {}):
        assert joined(readings(by_strips, **labels), ti2) == pytest.approx(RGB[by_strips])
    colours = (f"<Object><ColorRGB><R>{r}</R><G>{g}</G><B>{b}</B></ColorRGB></Object>" for r, g, b in 255 * RGB)
    Path("list.pxf").write_text(f"<CxF>{''.join(colours)}</CxF>")
    assert joined(readings(ROWS), Path("list.pxf")) == pytest.approx(RGB)


def test_what_cannot_be_paired_is_refused():
    listed, swapped = listing(SAMPLE_ID=IDS, SAMPLE_NAME=PLACES), SHUFFLED.copy()
    darkest = COLOURS[SHUFFLED, 0].argsort()[:2]
    swapped[darkest] = swapped[darkest[::-1]]
    for order, labels, said in [
        (ROWS[1:], {}, "63 readings cannot be paired with the 64"),
        (np.delete(ROWS, 60), {"SAMPLE_ID": IDS[:-1]}, "cannot be paired"),
        (SHUFFLED, {"SAMPLE_ID": IDS}, "do not follow"),
        (SHUFFLED, {"SAMPLE_ID": IDS[SHUFFLED], "SAMPLE_NAME": PLACES[swapped]}, "ambiguous"),
    ]:
        with pytest.raises(InputError, match=said):
            joined(readings(order, **labels), listed)
    with pytest.raises(InputError, match="no patch list"):
        joined(readings(ROWS), Path("read.txt"))


@pytest.mark.usefixtures("rough_profiles", "few_samples")
def test_commands_take_the_list_and_files_remember_it(command, refused):
    read, listed = readings(SHUFFLED, SAMPLE_ID=IDS[SHUFFLED]), listing(SAMPLE_ID=IDS)
    assert "--patches" in refused("systems", read)
    device = cms_affine.measured_device(read, patches=listed)
    shown = json.loads(command("convert", read, 1, 0, 0, "--patches", listed, "--json").out)
    assert shown["lab"] == pytest.approx(cms_affine.convert(device, "olv", [1, 0, 0])["lab"], abs=0.01)
    assert "64 patches" in command("systems", read, "--patches", listed).err
    command("link", "sRGB", read, "--patches", listed, "--keep-patches", "--grid", 9, "-o", "x.icc")
    assert "Passed" in command("verify", "x.icc", "--max-mean", 2).out
    Image.new("RGB", (4, 4), "red").save("red.png")
    command("apply", "red.png", "--link", "x.icc", "--to", read, "--patches", listed, "-o", "red.tif")
    for own in (read, listed):
        assert "input" in refused("link", "sRGB", read, "--patches", listed, "-o", own)
        assert "BEGIN_DATA" in own.read_text()
    assert "none is named" in refused("link", "sRGB", "ORS18", "--patches", listed, "-o", "y.icc")
    with pytest.raises(InputError, match="not a measurement file"):
        cms_affine.measured_device("sRGB")
