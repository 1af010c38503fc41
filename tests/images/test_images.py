"""Images of every kind, made by other libraries, through ``apply``."""

import shutil
import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from oracles import LAB, SRGB, distance, lcms, random, run
from PIL import Image
from samples import debian, scikit_images

from cms_affine import Mapping, convert_images, device_link
from cms_affine.colorimetry import D50, rgb_matrix
from cms_affine.devices.loading import load_device
from cms_affine.icc import tags
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images import picture
from cms_affine.images.sampler import sampler
from cms_affine.triangle.series import chroma

RGB = random(70 * 50).reshape(70, 50, 3)
BYTES = np.round(255 * RGB).astype("u1")
WORDS = np.round(65535 * RGB).astype("u2")
ADOBE = rgb_space("AdobeRGB").data
LINK = device_link(Mapping("sRGB", "ORS18"))
INKED = ("--to", "ORS18", "--cmyk")


def matrix_profile(primaries, gamma):
    content = {"wtpt": tags.xyz(D50)}
    for letter, colorant in zip("rgb", rgb_matrix(primaries, D50).T, strict=True):
        content |= {f"{letter}XYZ": tags.xyz(colorant), f"{letter}TRC": tags.curve(gamma)}
    return assemble("mntr", "RGB", "XYZ", Label("Made up"), content).data


@pytest.fixture(autouse=True)
def many_bands(monkeypatch):
    monkeypatch.setattr(picture, "_BAND", 500)


def unit(pixels):
    return pixels / (1 if pixels.dtype.kind == "f" else np.iinfo(pixels.dtype).max)


def read(path):
    return unit(imagecodecs.png_decode(Path(path).read_bytes()) if str(path).endswith("png") else tifffile.imread(path))


@pytest.mark.parametrize("pixels", [BYTES, WORDS, RGB.astype("f4"), RGB.astype("f2")], ids=lambda p: str(p.dtype))
@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"byteorder": ">", "bigtiff": True},
        {"planarconfig": "separate"},
        {"compression": "lzw", "predictor": True, "rowsperstrip": 3},
        {"tile": (32, 16)},
        {"tile": (16, 32), "compression": "zlib", "planarconfig": "separate"},
    ],
    ids=str,
)
def test_every_tiff_layout_keeps_its_depth_and_matches_the_table(command, pixels, layout):
    stored = np.moveaxis(pixels, -1, 0) if "planarconfig" in layout else pixels
    tifffile.imwrite("in.tif", stored, photometric="rgb", **layout)
    command("apply", "in.tif", "--to", "ORS18", "-o", "out.tif")
    assert tifffile.imread("out.tif").dtype == (pixels.dtype if pixels.dtype.kind == "u" else "f4")
    assert np.abs(read("out.tif") - lcms(unit(pixels), LINK)).max() < (0.6 / 255 if pixels is BYTES else 2e-4)


def test_a_deep_png_stays_deep_and_depth_can_be_chosen(command):
    Path("in.png").write_bytes(imagecodecs.png_encode(WORDS))
    command("apply", "in.png", "--to", "ORS18", "-o", "out.png")
    assert np.abs(read("out.png") - lcms(RGB, LINK)).max() < 2e-4
    for depth, kind in (("8", "u1"), ("float", "f4")):
        command("apply", "in.png", "--to", "ORS18", "--depth", depth, "-o", "out.tif")
        assert tifffile.imread("out.tif").dtype == kind
    assert "only 8 bits" in command("apply", "in.png", "--to", "ORS18", "-o", "out.jpg").err
    assert {layer[1:3] for layer in Image.open("out.jpg").layer} == {(1, 1)}


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [
        *((mode, suffix) for mode in ("1", "L", "LA", "P", "RGBA") for suffix in ("png", "tif")),
        *(("L", "jpg"), ("RGB", "jpg"), ("RGB", "webp"), ("RGBA", "webp"), ("YCbCr", "tif"), ("PA", "tif")),
    ],
)
def test_every_mode_reads_as_pillow_reads_it(command, mode, suffix):
    image = Image.fromarray(np.dstack([BYTES, BYTES[..., 0]]))
    (image if "A" in mode else image.convert("RGB")).convert(mode).save(f"in.{suffix}", compression="tiff_lzw")
    command("apply", f"in.{suffix}", "--to", "ORS18", "-o", "out.png")
    expected = np.asarray(Image.open(f"in.{suffix}").convert("RGBA")) / 255
    levels = 3 if mode == "YCbCr" else 1  # libtiff rounds its RGB otherwise, and the link magnifies that
    assert np.abs(read("out.png")[..., :3] - lcms(expected[..., :3], LINK)).max() < levels / 255
    assert (read("out.png")[..., 3:] == expected[..., 3:]).all()
    assert read("out.png").shape[-1] == 3 + ("A" in mode)


@pytest.mark.parametrize("mode", ["RGB", "L", "P"])
def test_a_pngs_transparent_colour_becomes_alpha(command, mode):
    Image.new(mode, (3, 2)).save("in.png", transparency=(0, 0, 0) if mode == "RGB" else 0)
    command("apply", "in.png", *INKED, "-o", "out.tif")
    assert tifffile.imread("out.tif").tolist() == [[[0] * 5] * 3] * 2


def test_white_is_zero_and_twelve_bits(command):
    tifffile.imwrite("in.tif", np.array([[0x00, 0x0F, 0xFF]], "u1"), photometric="miniswhite", metadata=None)
    with tifffile.TiffFile("in.tif", mode="r+b") as tiff:  # older imagecodecs cannot pack the bits itself
        tiff.pages[0].tags["ImageWidth"].overwrite(2)
        tiff.pages[0].tags["BitsPerSample"].overwrite(12)
    command("apply", "in.tif", "--to", "ORS18", "-o", "out.tif")
    assert read("out.tif").tolist() == [[[1, 1, 1], [0, 0, 0]]]


@pytest.mark.parametrize(("kind", "scale"), [("i1", (2.55, 1, 1)), ("i2", (655.35, 256, 256))])
def test_lab(command, kind, scale):
    lab = np.round(lcms(0.2 + 0.6 * RGB, SRGB, LAB) * scale)
    tifffile.imwrite("in.tif", lab.astype(int).astype(kind).view(kind.replace("i", "u")), photometric="cielab")
    command("apply", "in.tif", "--from", "sRGB", "--to", "sRGB", "--depth", "16", "-o", "out.tif")
    assert distance(lcms(read("out.tif"), SRGB, LAB), lab / scale).mean() < 0.05


def test_cmyk_needs_its_press_and_adobes_jpeg_is_inverted(command, refused, press):
    image = Image.new("CMYK", (16, 16), (200, 30, 60, 10))
    image.save("bare.jpg")
    image.save("tagged.jpg", icc_profile=press.read_bytes())
    assert "--from" in refused("apply", "bare.jpg", "--to", press, "-o", "out.tif")
    command("apply", "bare.jpg", "--from", press, "--to", press, "--grid", 5, "-o", "out.tif")
    command("apply", "tagged.jpg", "--to", press, "--grid", 5, "-o", "out.jpg")
    for name in ("out.tif", "out.jpg"):
        assert Image.open(name).getpixel((8, 8)) == pytest.approx((200, 30, 60, 10), abs=3)
        assert Image.open(name).info["icc_profile"] == press.read_bytes()


def test_every_page_is_converted(command, refused):
    with tifffile.TiffWriter("in.tif") as writer:
        writer.write(BYTES)
        writer.write(BYTES[::9, ::9], subfiletype=1)
        writer.write(WORDS[:9])
    command("apply", "in.tif", "--to", "ORS18", "-o", "out.tif")
    with tifffile.TiffFile("out.tif") as result:
        assert [(page.shape, page.dtype) for page in result.pages] == [(BYTES.shape, "u1"), ((9, 50, 3), "u2")]
    assert "2 pages" in refused("apply", "in.tif", "--to", "ORS18", "-o", "out.png")


def test_premultiplied_alpha(command):
    alpha = np.linspace(0.2, 1, 50)[:, None] * np.ones((70, 1, 1))
    stored = np.round(65535 * np.dstack([RGB * alpha, alpha])).astype("u2")
    tifffile.imwrite("in.tif", stored, photometric="rgb", extrasamples=["assocalpha"])
    for name, factor in (("out.tif", alpha), ("out.png", 1)):
        command("apply", "in.tif", "--to", "ORS18", "-o", name)
        assert np.abs(read(name) - np.dstack([lcms(RGB, LINK) * factor, alpha])).max() < 1e-3


def test_a_transparent_pixel_takes_no_ink(command):
    Image.new("RGBA", (8, 8), (0, 0, 0, 0)).save("in.png")
    assert "flattened on white" in command("apply", "in.png", *INKED, "-o", "out.jpg").err
    assert not np.asarray(Image.open("out.jpg")).any()


def test_floats_out_of_range_are_clipped_with_a_notice(command):
    tifffile.imwrite("in.tif", np.array([[[2, 9, np.inf], [-1, np.nan, 0]]], "f4"), photometric="rgb")
    assert "clipped" in command("apply", "in.tif", "--to", "ORS18", "-o", "out.tif").err
    assert read("out.tif").tolist() == [[[1, 1, 1], [0, 0, 0]]]


def test_the_embedded_profile_is_the_source_unless_overruled(command):
    tifffile.imwrite("in.tif", WORDS, iccprofile=ADOBE)
    command("apply", "in.tif", "--to", "ORS18", "-o", "out.tif")
    assert np.abs(read("out.tif") - lcms(RGB, device_link(Mapping("AdobeRGB", "ORS18")))).max() < 2e-4
    assert "ignored" in command("apply", "in.tif", "--from", "sRGB", "--to", "ORS18", "-o", "out.tif").err
    assert np.abs(read("out.tif") - lcms(RGB, LINK)).max() < 2e-4


@pytest.mark.parametrize("route", [("--from", "TLS00"), ("--link", "x.icc")])
def test_a_picture_tagged_otherwise_is_converted_to_a_fixed_source(command, route):
    link = device_link(Mapping("TLS00", "ORS18"))
    link.save("x.icc")
    tifffile.imwrite("in.tif", np.round(65535 * lcms(RGB, SRGB, ADOBE).clip(0, 1)).astype("u2"), iccprofile=ADOBE)
    assert "first converted" in command("apply", "in.tif", *route, "--to", "ORS18", "-o", "out.tif").err
    assert np.abs(read("out.tif") - lcms(RGB, link)).mean() < 1e-3
    tifffile.imwrite("in.tif", WORDS, iccprofile=SRGB)
    assert not command("apply", "in.tif", *route, "--to", "ORS18", "-o", "out.tif").err


@pytest.mark.parametrize("version", [2, 4])
def test_a_link_from_an_unknown_source_asks_for_it(command, refused, version):
    own = matrix_profile([(0.66, 0.33), (0.25, 0.65), (0.14, 0.06)], 2.2)
    Path("own.icc").write_bytes(own)
    device_link(Mapping("own.icc", "ORS18"), grid=5, icc_version=version).save("x.icc")
    tifffile.imwrite("own.tif", BYTES, iccprofile=own)
    tifffile.imwrite("other.tif", BYTES, iccprofile=ADOBE)
    route = ("--link", "x.icc", "--to", "ORS18", "-o", "out.tif")
    assert "first converted" in command("apply", "other.tif", *route).err
    Path("out.tif").unlink()
    Path("own.icc").rename("moved.icc")
    assert "made for Made up" in refused("apply", "other.tif", *route)
    assert not command("apply", "own.tif", *route).err
    assert "first converted" in command("apply", "other.tif", "--from", "moved.icc", *route).err


@pytest.mark.parametrize("preset", ["affine", "photo"])
def test_prophoto_does_not_come_out_grey(command, press, preset):
    prophoto = matrix_profile([(0.7347, 0.2653), (0.1596, 0.8404), (0.0366, 0.0001)], 1.8)
    rgb = 0.15 + 0.7 * sampler()[::6, ::6]
    tifffile.imwrite("in.tif", lcms(rgb, SRGB, prophoto).astype("f4"), photometric="rgb", iccprofile=prophoto)
    route = ("apply", "in.tif", "--to", press, "--preset", preset, "--grid", 17)
    assert "fitted to the picture" in command(*route, "-o", "fitted.tif").err
    command(*route, "--gamut", "device", "-o", "whole.tif")
    fitted, whole = (chroma(lcms(read(name), press, LAB)).mean() for name in ("fitted.tif", "whole.tif"))
    from_srgb = chroma(lcms(Mapping("sRGB", press, preset=preset)(rgb), press, LAB)).mean()
    assert whole < fitted
    assert 0.9 * from_srgb < fitted < chroma(lcms(rgb, SRGB, LAB)).mean()


def test_a_picture_that_fits_keeps_its_chroma_and_one_that_does_not_keeps_its_steps(command, press):
    muted = 0.45 + 0.15 * RGB
    tifffile.imwrite("in.tif", muted.astype("f4"), photometric="rgb")
    command("apply", "in.tif", "--to", press, "--gamut", "image", "-o", "out.tif")
    assert distance(lcms(read("out.tif"), press, LAB)[..., 1:], lcms(muted, SRGB, LAB)[..., 1:]).mean() < 0.5
    ramp = 0.5 + np.linspace(0, 0.5, 16)[None, :, None] * [-1, 1, -1]
    tifffile.imwrite("in.tif", ramp.astype("f4"), photometric="rgb")
    command("apply", "in.tif", "--to", press, "--gamut", "image", "-o", "out.tif")
    printed = lcms(read("out.tif"), press, LAB)[0]
    assert distance(printed[1:], printed[:-1]).min() > 1


def test_linear_light_and_swapped_primaries_map_as_their_colours_do(command):
    d50_primaries = [(0.6484, 0.3309), (0.3212, 0.5979), (0.1559, 0.0661)]
    for profile in (matrix_profile(d50_primaries, 1.0), matrix_profile(d50_primaries[::-1], 2.2)):
        tifffile.imwrite("in.tif", lcms(RGB**2, SRGB, profile).astype("f4"), photometric="rgb", iccprofile=profile)
        command("apply", "in.tif", "--to", "ORS18", "-o", "out.tif")
        target = load_device("ORS18")
        assert distance(target.to_lab(read("out.tif")), target.to_lab(lcms(RGB**2, LINK))).mean() < 0.3


def test_a_proof_is_the_print_in_srgb(command, press):
    tifffile.imwrite("in.tif", WORDS)
    command("apply", "in.tif", "--to", press, "-o", "out.tif")
    command("apply", "in.tif", "--to", press, "--proof", "-o", "proof.png")
    assert np.abs(read("proof.png") - lcms(read("out.tif"), press, SRGB).clip(0, 1)).mean() < 1e-3
    assert Image.open("proof.png").info["icc_profile"] == rgb_space("sRGB").data


def test_refusals(refused, command, press):
    Image.fromarray(BYTES).save("in.png")
    Image.fromarray(BYTES).save("damaged.png", icc_profile=ADOBE[:300])
    Image.fromarray(BYTES).save("mismatched.jpg", icc_profile=press.read_bytes())
    Image.fromarray(BYTES).save("moving.png", save_all=True, append_images=[Image.new("RGB", (50, 70))])
    tifffile.imwrite("signed.tif", WORDS.astype("i2"), photometric="rgb")
    header = b"IHDR" + struct.pack(">IIBBBBB", 50_000, 50_000, 8, 2, 0, 0, 0)
    Path("huge.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + zlib.crc32(header).to_bytes(4))
    causes = {"damaged.png": "damaged; assign", "mismatched.jpg": "profile is for CMYK", "moving.png": "animation"}
    for name, cause in (causes | {"signed.tif": "signed", "huge.png": "limit", "none.png": "no such file"}).items():
        assert cause in refused("apply", name, "--to", "ORS18", "-o", "out.tif")
    command("apply", "damaged.png", "--from", "sRGB", "--to", "ORS18", "-o", "rescued.tif")
    LINK.save("x.icc")
    for words, cause in {
        (*INKED, "-o", "out.png"): "PNG cannot hold",
        ("--to", "ORS18", "--depth", "16", "-o", "out.jpg"): "cannot hold",
        ("--to", "ORS18", "--format", "png", "-o", "out.jpg"): "agree",
        ("--to", "ORS18", "-o", "out.gif"): "only TIFF",
        ("--to", "ORS18", "-o", "in.png"): "overwrite",
        ("--to", press, "--link", "x.icc", "-o", "out.tif"): "gives RGB",
        ("--to", "ORS18", "--link", press, "-o", "out.tif"): "takes a device link",
        ("--to", "ORS18", "--link", "x.icc", "--preset", "photo", "-o", "out.tif"): "leave out --preset",
    }.items():
        assert cause in refused("apply", "in.png", *words)


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "webp"])
def test_damaged_files_never_raise(tmp_path, suffix):
    path, rng = tmp_path / f"in.{suffix}", np.random.default_rng(3)
    LINK.save(tmp_path / "x.icc")
    (tmp_path / "ors.icc").write_bytes(ADOBE)
    Image.fromarray(BYTES[:20, :20]).save(path, exif=b"Exif\0\0II*\0\x08\0\0\0\1\0\x12\1\3\0\1\0\0\0\6\0\0\0\0\0\0\0")
    sound = path.read_bytes()

    def outcome(data):
        path.write_bytes(data)
        return convert_images(path, tmp_path / "out.tif", tmp_path / "ors.icc", link=tmp_path / "x.icc")[0]

    assert outcome(sound).output
    for length in (0, 9, 40, len(sound) // 2, len(sound) - 30):
        assert str(path) in outcome(sound[:length]).error
    for _ in range(150):
        damaged = np.frombuffer(sound, "u1").copy()
        damaged[rng.integers(8, 200, 2)] = rng.integers(0, 256, 2)
        result = outcome(damaged.tobytes())
        assert result.output or "\n" not in result.error


def test_other_peoples_files():
    """Grey, alpha, several pages and embedded profiles; and ImageMagick's CMYK, which needs its profile."""
    Path("in").mkdir()
    for name in ("chelsea.png", "horse.png", "logo.png", "multipage.tif", "page.png", "rocket.jpg"):
        shutil.copy(scikit_images() / name, "in")
    small = ("convert", "in/rocket.jpg", "-resize", "10%")
    run(*small, "-profile", debian("SWOP"), "in/cmyk_tagged.jpg")
    run(*small, "-strip", "-colorspace", "CMYK", "in/cmyk_untagged.jpg")
    run(*small, "-strip", "-colorspace", "CMYK", "-depth", 16, "in/cmyk16.tif")
    run(*small, "-strip", "-colorspace", "Lab", "in/lab.tif")
    run(*small, "-depth", 16, "-interlace", "plane", "in/planar16.tif")
    run(*small, "PNG8:in/palette.png")
    run(*small, "in/lossy.webp")
    results = convert_images("in", "out", "ORS18", grid=9)
    assert len(results) == 13
    assert sorted(result.input.name for result in results if result.error) == ["cmyk16.tif", "cmyk_untagged.jpg"]
