"""Our files in other programs, by the very commands of docs/editors.md."""

import os
import re
import shlex
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from oracles import SRGB, program, random, run
from PIL import Image
from places import ROOT
from shortcuts import short_way_back

from cms_affine import Mapping, cli, convert_images, device_link, output_profile, write_lut
from cms_affine.base.colour_science import load
from cms_affine.icc.installing import profile_folder
from cms_affine.icc.rgb_spaces import rgb_space

SETUP, *RECIPES = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/editors.md").read_text("utf-8"), re.S)
PIXELS = np.round(255 * random(64 * 48)).astype(np.uint8).reshape(48, 64, 3)  # no symmetry hides swapped axes


def shell(script, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), "/usr/bin", os.environ["PATH"]])
    home = {"PATH": path, "HOME": str(folder), "XDG_DATA_HOME": "", "XDG_CONFIG_HOME": str(folder / "config")}
    run("bash", "-ec", script, cwd=folder, env=os.environ | home, timeout=240)


def pdf(pixels):
    """A page with an RGB or CMYK picture's upper half as an image, and its lower half as filled squares."""
    height, width, channels = pixels.shape
    space, fill = ("RGB", "rg") if channels == 3 else ("CMYK", "k")
    half = height // 2
    drawing = f"q {width} 0 0 {half} 0 {half} cm /Photo Do Q\n"
    for y, x in np.ndindex(half, width):
        drawing += "".join(f"{level / 255:.5f} " for level in pixels[half + y, x])
        drawing += f"{fill} {x} {half - 1 - y} 1 1 re f\n"
    image = f"/Subtype/Image/Width {width}/Height {half}/ColorSpace/Device{space}/BitsPerComponent 8".encode()
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 %d %d]/Contents 4 0 R/Resources<</XObject<</Photo 5 0 R>>>>>>"
        % (width, height),
        *(
            b"<<%s/Length %d>>stream\n%s\nendstream" % (keys, len(body), body)
            for keys, body in ((b"", drawing.encode()), (image, pixels[:half].tobytes()))
        ),
    ]
    data, table = b"%PDF-1.4\n", b"xref\n0 6\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    return data + table + b"trailer<</Size 6/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF" % len(data)


@pytest.fixture(scope="module")
def desk(press, tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    (folder / "press.icc").write_bytes(press.read_bytes())
    (folder / "sRGB.icc").write_bytes(rgb_space("sRGB").data)
    (folder / "page.pdf").write_bytes(pdf(PIXELS))
    output_profile(Mapping("ORS18", "ORS18"), grid=9).save(folder / "printer.icc")
    for name in ("photo.png", "photo.tif"):
        Image.fromarray(PIXELS).save(folder / name, icc_profile=SRGB)
    *builds, install = SETUP.splitlines()
    with chdir(folder), pytest.MonkeyPatch.context() as patch:
        short_way_back(patch)  # no recipe converts from the printer's values
        for line in builds:
            assert cli.run(shlex.split(line.removeprefix("cms-affine "))) == 0
    shell(install, folder)
    convert_images(folder / "photo.png", folder / "ours.tif", folder / "press.icc")
    convert_images(folder / "photo.png", folder / "ours.png", folder / "printer.icc")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.split()[0])
def test_a_recipe_gives_our_pixels(desk, recipe):
    for name in re.findall(r"^(?!printf)\w+", recipe, re.M):
        program(name)
    shell(recipe, desk)
    results = set(re.findall(r"\b((?:gimp|magick|vips|gs|ffmpeg|tificc|cctiff)[\w-]*\.(?:png|tif))", recipe))
    assert results
    for name in results:
        theirs, ours = (imagecodecs.imread(desk / file).astype(int) for file in (name, "ours" + name[-4:]))
        error = np.abs(theirs[..., : ours.shape[-1]] - ours)
        assert error.mean() < 0.6, name
        assert np.percentile(error, 99) <= 3, name


@pytest.mark.slow
def test_ghostscript_keeps_a_pdfs_own_inks(desk, tmp_path):
    program("gs")
    inks = np.round(255 * random(8 * 8, 4)).astype(np.uint8).reshape(8, 8, 4)
    inks[:, :2] = [[0, 0, 0, 255], [0, 0, 0, 128]]
    (tmp_path / "page.pdf").write_bytes(pdf(inks))
    for profile in desk.glob("*.icc"):
        shutil.copy(profile, tmp_path)
    shell(next(recipe for recipe in RECIPES if "gs -q" in recipe), tmp_path)
    for name in ("gs-link.tif", "gs-profile.tif"):
        assert (tifffile.imread(tmp_path / name) == inks).all(), name


def test_install(command, refused, monkeypatch, tmp_path):
    monkeypatch.setattr("cms_affine.editors.profiles.profile_folder", lambda: tmp_path / "icc")
    for grid in (2, 3):
        Path(str(grid)).mkdir()
        device_link(Mapping("TLS00", "ORS18"), grid=grid).save(f"{grid}/x.icc")
    for _ in range(2):
        command("install", "2/x.icc")
    assert "--force" in refused("install", "3/x.icc")
    command("install", "3/x.icc", "--force")
    assert Path("icc/x.icc").read_bytes() == Path("3/x.icc").read_bytes()
    Image.fromarray(PIXELS).save("photo.png", icc_profile=SRGB)
    assert "not an ICC profile" in refused("install", "photo.png")


def test_the_profile_folders(monkeypatch):
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    assert profile_folder("linux") == Path.home() / ".local/share/icc"
    assert profile_folder("darwin") == Path.home() / "Library/ColorSync/Profiles"
    assert profile_folder("win32").parts[-4:] == ("System32", "spool", "drivers", "color")


def test_luts_have_red_varying_fastest(tmp_path):
    mapping, rgb = Mapping("TLS00", "ORS18"), np.array([[1, 0.25, 0], [0, 0.5, 0.75]])
    write_lut(mapping, tmp_path / "x.cube", description='Grün "A"\nLUT_3D_SIZE 2')
    cube = load().read_LUT(str(tmp_path / "x.cube"))
    assert cube.name == "Grun 'A' LUT_3D_SIZE 2"
    assert cube.apply(rgb) == pytest.approx(mapping(rgb), abs=1e-6)
    write_lut(mapping, tmp_path / "x.png", grid=4)
    hald = imagecodecs.png_decode((tmp_path / "x.png").read_bytes()) / 65535
    assert hald[0, [1, 4]] == pytest.approx(mapping([[1 / 3, 0, 0], [0, 1 / 3, 0]]), abs=1e-4)


def test_a_lut_for_a_press_says_that_it_is_a_proof(command, refused, press):
    assert "soft proof" in command("lut", "sRGB", press, "--grid", 5, "-o", "x.cube").err
    lines = Path("x.cube").read_text().splitlines()
    assert "Soft proof" in lines[0]
    assert np.loadtxt(lines[-1:]) == pytest.approx(1, abs=1e-3)
    assert "only RGB" in refused("lut", press, "sRGB", "-o", "y.cube")
    assert "square" in refused("lut", "sRGB", press, "--grid", 33, "-o", "y.png")
