"""What a newcomer meets."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from image_files import PATCHES
from oracles import run
from PIL import Image

pytestmark = pytest.mark.usefixtures("photo")
QUICKLY = ("--intent", "relative")


@pytest.fixture
def photo():
    Image.fromarray(PATCHES).resize((60, 40)).save("photo.jpg", dpi=(300, 300))


def test_results_get_new_names_beside_their_input(command, press):
    names = [command("apply", "photo.jpg", "--to", press, *QUICKLY, *more).out for more in ([], [], ["--proof"])]
    assert "".join(names).split() == ["photo-print.jpg", "photo-print-2.jpg", "photo-proof.jpg"]


def test_a_folder_gets_a_new_folder(command, press):
    Path("shoot/day").mkdir(parents=True)
    Path("photo.jpg").rename("shoot/day/photo.jpg")
    assert Path(command("apply", "shoot", "--to", press, *QUICKLY).out.strip()) == Path("shoot-print/day/photo.jpg")


@pytest.mark.parametrize("name", ["photo.tif", "photo.pdf"])
def test_a_proof_replaces_a_proof_but_no_print_file(name, command, refused, press):
    words = ("apply", "photo.jpg", "--to", press, *QUICKLY, "-o", name)
    for more in (["--proof"], ["--proof"], []):
        command(*words, *more)
    for_print = Path(name).read_bytes()
    assert "photo-proof" in refused(*words, "--proof")
    assert Path(name).read_bytes() == for_print


def test_the_advice_on_presets_comes_first_and_the_ink_gets_a_verdict(command, press):
    lines = command("apply", "photo.jpg", "--to", press, "--grid", 5, "--ink-limit", 260).err.splitlines()
    assert "--preset photo" in lines[0]
    assert "within the limit of 260 %" in lines[-1]


def test_convert_points_to_apply(refused):
    assert "cms-affine apply photo.jpg --to FOGRA39" in refused("convert", "photo.jpg", "--to", "FOGRA39")


def test_a_wrong_format_is_refused_before_any_device_is_read(refused):
    assert "out.webp" in refused("apply", "photo.jpg", "--to", "missing.icc", "-o", "out.webp")


@pytest.mark.parametrize("result", ["out.tif", "out.jpg", "out.png"])
def test_a_location_is_mentioned_and_can_be_stripped(result, command):
    private = ["-GPSLatitude=48", "-XMP:GPSLatitude=48", "-Model=Phone", "-IPTC:City=Ulm", "-Comment=Home"]
    credits = ["-Artist=A", "-EXIF:Copyright=B", "-XMP:Creator=C", "-IPTC:Credit=D", "-Orientation#=6"]
    run("exiftool", "-q", *private, *credits, "photo.jpg")
    words = ("apply", "photo.jpg", "--to", "sRGB", *QUICKLY, "-o", result)
    assert "--strip-metadata" in command(*words).err
    assert "GPS" not in command(*words, "--strip-metadata").err
    asked = [word.partition("=")[0] for word in private + credits]
    assert run("exiftool", "-s3", *asked, result).split() == ["A", "B", "C", "D", "6"]
    assert Image.open(result).info["dpi"] == pytest.approx((300, 300), abs=0.01)


@pytest.mark.usefixtures("few_samples")
def test_compare_answers_within_one_screen(command, press):
    lines = command("compare", "sRGB", press, "--grid", 9).out.splitlines()
    assert len(lines) <= 24
    assert not any(letter.isdigit() for line in lines if "cms-affine" not in line for letter in line)


def test_a_full_disk_is_named(press):
    Image.new("RGB", (900, 900)).save("photo.png")
    words = f"-m cms_affine apply photo.png --to {press} --intent relative -o out.tif"
    done = subprocess.run(f"ulimit -f 4000; {sys.executable} {words}", shell=True, capture_output=True, text=True)
    assert re.search(r"out.tif: cannot be written \((the disk is full|File too large)", done.stderr)
    assert not Path("out.tif").exists()


def test_a_profile_from_srgb_says_that_it_does_not_suit_a_phone(command, press, rough_profiles):
    said = command("profile", "sRGB", press, "--grid", 9, "-o", "out.icc")
    assert "DisplayP3" in said.out + said.err
