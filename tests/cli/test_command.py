import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from places import DATA
from shortcuts import few_samples, shared_colorimetry

from cms_affine import Mapping, device_link
from cms_affine.icc import header


def test_help_and_import_load_nothing_heavy():
    code = "import sys; from cms_affine import cli; cli.run(['link', '--help']); print(sorted(sys.modules))"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "--icc-version" in loaded
    assert not [name for name in ("numpy", "PIL", "rich", "scipy", "colour") if f"'{name}'" in loaded]


def test_systems(command):
    assert "ORS18" in command("systems").out
    assert "NRS18" in json.loads(command("systems", "--json").out)
    assert "65.31" in command("systems", "ors18").out
    assert json.loads(command("systems", "ors18", "--json").out)["colours"]["N"]["lab"] == [18.01, 0.5, -0.46]


def test_convert_takes_negative_numbers_and_decimal_commas(command):
    found = json.loads(command("convert", "ORS18", "--from", "lab", "58,62", "-30,63", "-42.75", "--json").out)
    assert {"olv", "cmy", "cmyn", "rgb", "lab", "lab_adapted", "lch", "nch", "tch", "nce", "ncu"} <= set(found)
    assert found["olv"] == [0, 1, 1]
    assert found["lch"][2] == pytest.approx(236.02, abs=0.01)
    assert "r25j" in command("convert", "NRS18", "--from", "ncu", "0,25", ".5", "R25J").out


def test_convert_to_a_target(command):
    found = json.loads(command("convert", "TLS00", "--from", "olv", 0, 1, 1, "--to", "ORS18", "--json").out)
    assert found["olv"] == pytest.approx([0, 1, 0.534], abs=1e-3)
    assert found["source"]["olv"] == [0, 1, 1]


@pytest.mark.parametrize(
    "typed", ["30 144 255", "30,144,255", "rgb(30, 144, 255)", "#1e90ff", "1E90FF", "30, 144, 255"]
)
def test_levels_are_read_with_a_notice(command, typed):
    result = command("convert", "sRGB", *typed.split(), "--json")
    assert json.loads(result.out)["olv"] == pytest.approx(np.array([30, 144, 255]) / 255)
    assert "from 0 to 255" in result.err


@pytest.mark.parametrize(
    ("typed", "shares"),
    [("1 1 1", [1, 1, 1]), ("0, 0,5 1", [0, 0.5, 1]), ("-0.1 0 1", [-0.1, 0, 1]), ("1% 0% 50%", [0.01, 0, 0.5])],
)
def test_shares_are_read_in_silence(command, typed, shares):
    result = command("convert", "TLS00", *typed.split(), "--json")
    assert (json.loads(result.out)["olv"], result.err) == (shares, "")


def test_inks_are_percent_and_stay_as_typed(command, press):
    result = command("convert", press, 100, 50, 0, "12,5", "--json")
    assert json.loads(result.out)["cmyn"] == [1, 0.5, 0, 0.125]
    assert "percent" in result.err
    assert "C 0.0  M 0.0  Y 0.0  K 60.0 %" in command("convert", press, 0, 0, 0, 60, "--to", press).out.splitlines()[0]


def test_a_mapped_colour_leads_with_the_targets_values(command, monkeypatch):
    for name in ("FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    words = ("convert", "TLS00", "#0ff", "--to", "ORS18")
    first, second, third = command(*words).out.splitlines()[:3]
    assert first.split() == ["ORS18", "R", "0", "G", "255", "B", "136", "#00ff88"]
    assert second.endswith("#00ffff")
    assert "lightness -32" in third  # from TLS00's cyan at L* 87 to between ORS18's green and cyan
    for name, value in {"FORCE_COLOR": "1", "COLORTERM": "truecolor", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    words = ("convert", "sRGB", "#1e90ff", "--to", "ORS18")
    assert command(*words).out.splitlines()[1].startswith("\x1b[48;2;30;144;255m ")
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in command(*words).out


def test_clipping_to_the_source_is_said(command):
    assert "outside sRGB" in command("convert", "sRGB", "--from", "lab", 50, -90, 0, "--to", "ORS18").err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("link TLS00 ORS81 -o x.icc", "did you mean ORS18"),
        ("link TLS00 none.toml -o x.icc", "no such file"),
        ("link TLS00 . -o x.icc", "folder"),
        ("link TLS00 ORS18", "--output"),
        ("link TLS00 ORS18 -o no/x.icc", "does not exist"),
        ("link TLS00 ORS18 -o .", "folder"),
        ("link TLS00 ORS18 -o x.icc --hue warm", "choose from"),
        ("link TLS00 ORS18 -o x.icc --grid 255", "2 to 129"),
        ("link TLS00 ORS18 -o x.icc --grid many", "--grid"),
        ("profile TLS00 ORS18 -o x.icc --icc-version 5", "2 or 4"),
        ("convert ORS18 --from olv 1 0", "3 numbers"),
        ("convert ORS18 --from olv 1 0 nan", "nan"),
        ("convert ORS18 --from olv 1 0 0 --jsno", "--jsno"),
        ("convert sRGB", "quotes"),
        ("convert sRGB 30 144 256", "up to 255"),
        ("convert sRGB 30.5 144 255", "whole levels"),
        ("convert sRGB -30 144 255", "whole levels"),
        ("convert sRGB #1e90f", "six digits"),
        ("convert sRGB --from lab #1e90ff", "--from"),
        ("convert sRGB --from cmyn 0 0 0 255", "100%"),
        ("convert ORS18 --cmyk #1e90ff", "from sRGB"),
        ("convert ORS18 --cmyk 30 144 255", "from sRGB"),
        ("paint", "paint"),
    ],
)
def test_refusals(refused, line, cause):
    assert cause in refused(*line.split())


def test_an_input_is_never_overwritten(refused):
    Path("a.toml").write_bytes((DATA / "my-press.toml").read_bytes())
    assert "overwrite an input" in refused("link", "TLS00", "a.toml", "-o", "./a.toml")


@pytest.mark.parametrize("kind", ["link", "profile", "abstract"])
def test_verify_passes_the_right_file_only(command, kind, monkeypatch):
    with shared_colorimetry():
        command(kind, "TLS00", "ORS18", "-o", "x.icc")
    found = json.loads(command("verify", "x.icc", "TLS00", "ORS18", "--json").out)
    assert found["passed"]
    assert 0 < found["mean"] < found["p95"] < found["worst"]
    few_samples(monkeypatch)  # enough to fail a file
    assert "FAILED" in command("verify", "x.icc", "TLS00", "ORS18", "--hue", "device", status=1).out
    command("verify", "x.icc", "TLS00", "NRS18", status=1)
    command("verify", "x.icc", "TLS00", "ORS18", "--max-worst", "0.1", status=1)


def test_verify_notices_near_misses(command):
    command("link", "TLS00", "ORS18", "-o", "x.icc", "--cmyk")
    command("verify", "x.icc", "TLS00", "ORS18")
    command("verify", "x.icc", "TLS18", "ORS18", status=1)
    command("verify", "x.icc", "TLS00", "ORS18", "--rim", "linear", status=1)


def test_verify_fails_on_damage(command, refused):
    data = device_link(Mapping("TLS00", "ORS18")).data
    node = header.parse(data, "x").spans["A2B0"][0] + 64 + 6 * 20_000
    Path("x.icc").write_bytes(data[:node] + bytes(6) + data[node + 6 :])
    command("verify", "x.icc", "TLS00", "ORS18", status=1)
    Path("x.icc").write_bytes(data[:5000])
    assert "truncated" in refused("verify", "x.icc", "TLS00", "ORS18")
    Path("x.icc").write_bytes(data.replace(b"mft2", b"junk"))
    assert "damaged" in refused("verify", "x.icc", "TLS00", "ORS18")
    data = device_link(Mapping("TLS00", "ORS18"), icc_version=4).data
    Path("x.icc").write_bytes(data[:node] + bytes(6) + data[node + 6 :])
    assert "its ID" in refused("verify", "x.icc", "TLS00", "ORS18")


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif"])
def test_apply(command, suffix):
    Image.new("RGB", (16, 16), (0, 255, 255)).save(f"in.{suffix}")
    command("apply", f"in.{suffix}", "--from", "TLS00", "--to", "ORS18", "-o", f"out.{suffix}")
    with Image.open(f"out.{suffix}") as image:
        assert np.abs(np.asarray(image) - [0, 255, 136]).max() <= 3
        assert image.info["icc_profile"][12:20] == b"prtrRGB "
