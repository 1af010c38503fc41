"""A file says how it was made, and the commands go by that."""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from face import STORED
from oracles import SRGB, complaints, random, run
from PIL import Image
from places import DATA

import cms_affine
from cms_affine.icc import dictionary

SYSTEM = DATA / "my-press.toml"
WIDE = ("--max-mean", 1.5, "--max-worst", 25)  # the grids are coarse, to be quick
OPTIONS = ("--hue", "device", "--rim", "linear", "--cmyk", "--ink-limit", "250.5")


@pytest.fixture
def picture(command):
    Image.fromarray((random(64) * 256).astype(np.uint8).reshape(8, 8, 3)).save("in.png")
    return "in.png"


@pytest.mark.parametrize(
    ("kind", "name"),
    [("link", "a.icc"), ("profile", "a.icc"), ("abstract", "a.icc"), ("lut", "a.cube"), ("lut", "a.png")],
)
@pytest.mark.usefixtures("rough_profiles", "few_samples")
def test_every_kind_of_file_verifies_by_its_record(command, kind, name):
    command(kind, "TLS18", "ORS18", *OPTIONS, "--grid", 16, "--description", "Größe " * 60, "-o", name)
    assert "TLS18 to ORS18, affine, device hue" in command("verify", name, *WIDE).out
    command("verify", name, "--hue", "constant", *WIDE, status=1)
    record = json.loads(command("systems", name, "--json").out)["file"]["record"]
    assert record["version"] == cms_affine.__version__
    assert record["options"].items() >= {"hue": "device", "rim": "linear", "cmyk": True, "ink_limit": 250.5}.items()


@pytest.mark.parametrize("version", [2, 4])
@pytest.mark.iccdev
def test_others_read_the_record(command, version):
    command("link", "TLS00", SYSTEM, "--grid", 3, "--icc-version", version, "-o", "a.icc")
    printed = run("exiftool", "a.icc")
    assert "my-press.toml" in printed and str(SYSTEM.parent) not in printed
    assert complaints(Path("a.icc").read_bytes()) == []


def test_a_device_that_was_a_file_is_found_beside_the_link_or_asked_for(command, refused, picture):
    command("link", "TLS00", SYSTEM, "-o", "a.icc")
    assert "its target, my-press.toml, cannot be found" in refused("verify", "a.icc")
    assert "my-press.toml, is not beside it" in refused("apply", picture, "--link", "a.icc", "-o", "o.tif")
    command("verify", "a.icc", SYSTEM)
    Path("my-press.toml").write_text(SYSTEM.read_text().replace("18.01", "19.01"))
    assert "cannot be found" in refused("verify", "a.icc")
    shutil.copy(SYSTEM, ".")
    assert cms_affine.verify("a.icc").passed
    assert "SRS00 is not one of its devices" in refused("verify", "a.icc", "SRS00")


def test_a_link_knows_its_devices(command, refused, picture):
    command("link", "AdobeRGB", "ORS18", "--cmyk", "--grid", 9, "--description", "Mine", "-o", "a.icc")
    Image.open(picture).save("tagged.png", icc_profile=SRGB)
    assert "converted to AdobeRGB" in command("apply", "tagged.png", "--link", "a.icc", "-o", "alone.tif").err
    command("apply", "tagged.png", "--link", "a.icc", "--from", "AdobeRGB", "--to", "ORS18", "-o", "named.tif")
    assert Path("alone.tif").read_bytes() == Path("named.tif").read_bytes()
    assert "made for ORS18" in command("apply", picture, "--link", "a.icc", "--to", "PR0", "-o", "other.tif").err
    assert "no target is named" in refused("apply", picture, "-o", "o.tif")
    assert "does not record its target" in refused("apply", picture, "--link", STORED / "link.icc", "-o", "o.tif")


@pytest.mark.usefixtures("few_samples")
def test_a_fitted_table_asks_for_its_pictures(command, refused, picture):
    command("link", "TLS00", "ORS18", "--image", picture, "-o", "a.icc")
    assert "--image" in refused("verify", "a.icc")
    command("verify", "a.icc", "--image", picture)


@pytest.mark.usefixtures("few_samples")
def test_a_corrected_preset_is_named_with_a_command_that_mends_it(command):
    shutil.copy(STORED / "photo-link.icc", "my link.icc")
    said = command("verify", "my link.icc", status=1).out
    assert "photo preset has since been corrected" in said
    command(*shlex.split(said.partition("Rebuild it: cms-affine ")[2]))
    assert json.loads(command("verify", "my link.icc", "--json").out)["outdated"] is None
    assert cms_affine.verify(STORED / "link.icc", max_mean=0.4).outdated is None


def test_other_makers_files_are_described(command, refused, press):
    Path("srgb.icc").write_bytes(SRGB)
    run("linkicc", "-o", "theirs.icc", "-d", "Their link", "srgb.icc", press)
    facts = json.loads(command("systems", "theirs.icc", "--json").out)["file"]
    assert (facts["kind"], facts["description"], facts["to"]) == ("a device link", "Their link", "CMYK")
    assert facts["record"] is None and 200 < facts["largest_ink"] <= 300
    assert "curves and a matrix" in command("systems", "srgb.icc").out
    assert "no record" in refused("verify", "theirs.icc")


@pytest.mark.parametrize("text", ["", "LUT_3D_SIZE 2\n0 0 0\n", "LUT_1D_SIZE 2\n0 0 0\n1 1 1\n", "LUT_3D_SIZE x\n0 0"])
def test_an_unsound_lut_is_refused(refused, text):
    Path("a.cube").write_text(text)
    Path("a.png").write_text(text)
    assert "not a complete" in refused("systems", "a.cube")
    assert "not a complete" in refused("systems", "a.png")


def test_a_damaged_record_never_raises():
    tag, chance = dictionary.encode({"name": "Größe", "b": "漢"}), np.random.default_rng(0)
    assert dictionary.decode(tag) == {"name": "Größe", "b": "漢"}
    for at in range(len(tag)):
        assert isinstance(dictionary.decode(tag[:at] + chance.bytes(1) + tag[at + 1 :]), dict)
        assert isinstance(dictionary.decode(tag[:at]), dict)


@pytest.mark.usefixtures("few_samples")
def test_an_installed_device_is_found(command, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    command("profile", "ORS18", "ORS18", "--grid", 9, "--description", "My printer", "-o", "printer.icc")
    command("install", "printer.icc")
    Path("printer.icc").unlink()
    command("link", "TLS00", "My printer", "-o", "a.icc")
    command("verify", "a.icc")
