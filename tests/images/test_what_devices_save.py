"""Pictures as scanners, cameras and editors save them."""

import struct
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from image_files import PATCHES, iccp, write_png
from oracles import SRGB, run
from PIL import Image

from cms_affine.icc.rgb_spaces import rgb_space

AS_IT_IS = ("--to", "sRGB", "--intent", "relative", "-o", "out.tif")


def with_colorants(factors):
    """sRGB's profile, with X, Y and Z of each colorant scaled."""
    data = bytearray(SRGB)
    for name in (b"rXYZ", b"gXYZ", b"bXYZ"):
        start = struct.unpack_from(">I", data, data.index(name) + 4)[0] + 8
        struct.pack_into(">3i", data, start, *np.multiply(struct.unpack_from(">3i", data, start), factors).astype(int))
    return bytes(data)


def result():
    return tifffile.imread("out.tif").astype(int)


@pytest.mark.parametrize("preset", ["affine", "photo", "graphics"])
def test_a_scans_paper_gets_no_ink(preset, command, press):
    scanner = with_colorants(1.25).replace(b"mntr", b"scnr", 1)
    write_png("in.png", np.array([[[231] * 3, [255] * 3, [200] * 3]], "u1"), iCCP=iccp(scanner))
    command("apply", "in.png", "--to", press, "--preset", preset, "--grid", 33, "-o", "out.tif")
    paper, glare, grey = result()[0] / 2.55
    assert max(paper.max(), glare.max()) <= 2 < grey.max()


def test_colorants_that_miss_their_white_keep_greys_neutral(command):
    write_png("in.png", iCCP=iccp(with_colorants([0.9857, 1, 1.32])))
    assert "adapted to keep greys neutral" in command("apply", "in.png", *AS_IT_IS).err
    assert np.ptp(result()[0, :2], axis=1).max() <= 1


@pytest.mark.parametrize("error", [-4, 4])
def test_a_profile_with_a_wrong_size_in_its_header_is_read(error, command):
    write_png("in.png", iCCP=iccp((len(SRGB) + error).to_bytes(4) + SRGB[4:]))
    command("apply", "in.png", *AS_IT_IS)
    assert np.abs(result() - PATCHES).max() <= 1


@pytest.mark.parametrize("curve", [1, 6, 14, 15])
def test_videos_curve_is_read_as_a_display_shows_it(curve, command):
    write_png("in.png", np.full((1, 1, 3), 64, "u1"), cICP=bytes([1, curve, 0, 1]))
    command("apply", "in.png", *AS_IT_IS)
    assert result().tolist() == [[[64, 64, 64]]]


def test_a_tiff_of_a_picture_without_resolution_has_72_dpi(command):
    write_png("in.png")
    command("apply", "in.png", *AS_IT_IS)
    assert Image.open("out.tif").info["dpi"] == (72, 72)


def test_an_extra_channel_of_no_kind_gets_a_notice(command):
    tifffile.imwrite("in.tif", np.dstack([PATCHES, PATCHES[..., 0]]), photometric="rgb", extrasamples=[0])
    assert "all pixels count as opaque" in command("apply", "in.tif", *AS_IT_IS).err


def test_xmp_that_is_too_large_for_a_jpeg_leaves_its_credits(command):
    Image.fromarray(PATCHES).save("in.png")
    run("exiftool", "-q", "-XMP-dc:Creator=Studio", f"-XMP-dc:Description={'long ' * 15_000}", "in.png")
    assert "too large for JPEG" in command("apply", "in.png", "--to", "sRGB", "-o", "out.jpg").err
    assert run("exiftool", "-s3", "-Creator", "-Description", "out.jpg").split() == ["Studio"]


def test_a_folder_yields_pictures_by_content_and_names_the_rest(command):
    Path("in").mkdir()
    for name in ("a.jfif", "b"):
        Image.fromarray(PATCHES).save(f"in/{name}", "JPEG")
    Path("in/notes.txt").write_text("BMW")
    assert "notes.txt" in command("apply", "in", "--to", "sRGB", "-o", "out").err
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.jpg", "b.jpg"]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("in.psd", "-depth 8"),
        ("in.psd", "-depth 8 -compress RLE"),
        ("in.psd", "-depth 16"),
        ("in.psb", "-depth 8 -compress RLE"),
        ("in.bmp", "-type TrueColor"),
        ("in.bmp", "-type Palette"),
    ],
)
def test_what_imagemagick_writes_is_read(name, flags, command):
    write_png("in.png")
    run("convert", "in.png", "-type", "TrueColor", *flags.split(), name)
    command("apply", name, *AS_IT_IS, "--depth", 8)
    assert np.abs(result()[..., :3] - PATCHES).max() <= 1


def test_a_psd_in_cmyk_is_not_inverted(command, press):
    inks = np.array([[[0, 0, 0, 0], [255, 0, 0, 0], [0, 0, 0, 255]]], "u1")
    tifffile.imwrite("in.tif", inks, photometric="separated")
    run("convert", "in.tif", "in.psd")
    command("apply", "in.psd", "--from", press, *AS_IT_IS)
    paper, cyan, black = result()[0]
    assert (paper.min() > 250, cyan[0] < 60 < cyan[2], black.max() < 70) == (True, True, True)


@pytest.mark.parametrize("pixels", [PATCHES, PATCHES.astype("u2") * 257])
def test_jpeg_xl_is_read(pixels, command):
    write_png("in.png", pixels, sRGB=b"\0")
    run("ffmpeg", "-v", "error", "-i", "in.png", "-distance", "0", "in.jxl")
    command("apply", "in.jxl", *AS_IT_IS, "--depth", 8)
    assert np.abs(result() - PATCHES).max() <= 1


def test_jpeg_xl_keeps_the_profile_of_the_jpeg_that_it_holds(command):
    Image.fromarray(PATCHES).save("in.jpg", icc_profile=rgb_space("AdobeRGB").data)
    Path("in.jxl").write_bytes(imagecodecs.jpegxl_encode_jpeg(Path("in.jpg").read_bytes()))
    command("apply", "in.jpg", *AS_IT_IS)
    expected = result()
    command("apply", "in.jxl", *AS_IT_IS)
    assert np.array_equal(result(), expected)


@pytest.mark.parametrize("name", ["in.psd", "in.bmp", "in.jxl"])
def test_a_cut_file_is_refused(name, refused):
    pixels = np.random.default_rng(1).integers(0, 256, (32, 32, 3), "u1")
    Path("in.jxl").write_bytes(imagecodecs.jpegxl_encode(pixels, lossless=True))
    Image.fromarray(pixels).save("in.bmp")
    run("convert", "in.bmp", "in.psd")
    Path(name).write_bytes(Path(name).read_bytes()[:-500])
    assert name in refused("apply", name, *AS_IT_IS)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.svg", b'<?xml version="1.0"?>\n<svg xmlns="">'),
        ("a.eps", b"%!PS-Adobe-3.0 EPSF-3.0"),
        ("a.ai", b"%!PS-Adobe"),
    ],
)
def test_a_drawing_is_told_how_to_become_a_pdf(name, start, refused):
    Path(name).write_bytes(start)
    assert "PDF" in refused("apply", name, *AS_IT_IS)
