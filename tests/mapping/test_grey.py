"""Grey at either end of a mapping, grey pictures on K alone, and the report of a picture's ink."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import tifffile
from oracles import LAB, SRGB, complaints, iccdev_apply, lacking, lcms, random
from PIL import Image

from cms_affine import (
    InputError,
    Mapping,
    build_transform,
    convert,
    convert_images,
    device_link,
    profile_to_profile,
    verify,
)
from cms_affine.base.arrays import lattice
from cms_affine.colorimetry import D50
from cms_affine.icc import tags
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.encoding import encode_lab
from cms_affine.images.ink import largest_ink

LEVELS = lattice(256, 1)
RAMP = np.arange(256, dtype=np.uint8).reshape(16, 16)
INK = 1 - LEVELS[:, 0]
AREA = INK + 0.8 * INK * (1 - INK)  # 20 % of dot gain


def grey_profile(path, name, pcs, **content):
    assemble("prtr", "GRAY", pcs, Label(name), {"wtpt": tags.xyz(D50), **content}).save(path)
    return path


@pytest.fixture(scope="module")
def dot_gain(tmp_path_factory):
    return grey_profile(tmp_path_factory.mktemp("grey") / "gain.icc", "Gain 20", "XYZ", kTRC=tags.curve(1 - AREA))


@pytest.fixture(scope="module")
def newsprint(tmp_path_factory):
    """A table, and a warm black of L* 35."""
    table = encode_lab(np.stack([100 - 65 * AREA, 1.5 * AREA, 4 * AREA], axis=-1)[::5])
    return grey_profile(tmp_path_factory.mktemp("grey") / "news.icc", "Newsprint", "Lab", A2B0=tags.lut16(table))


def ghostscript(name):
    path = Path("/usr/share/color/icc/ghostscript", name)
    return path if path.exists() else lacking("Ghostscript's profiles are not installed")


@pytest.fixture(params=["dot_gain", "newsprint", "sgray.icc", "ps_gray.icc"])
def grey(request):
    return ghostscript(request.param) if "." in request.param else request.getfixturevalue(request.param)


def lightness(values, profile):
    return lcms(values, profile, LAB)[..., 0]


def whiteness(values, profile, ends=((0,), (1,))):
    black, white = lightness(ends, profile)
    return (lightness(values, profile) - black) / (white - black)


def on_black(levels):
    return (1 - np.asarray(levels)) * [0, 0, 0, 1]


def test_colours_keep_their_share_of_the_range_of_lightness(grey):
    colours, mapping = 0.1 + 0.9 * random(500), Mapping("sRGB", grey)
    light = np.where(colours < 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)
    luminance = light @ [0.2126, 0.7152, 0.0722]  # IEC 61966-2-1, under D65, where all mapping is done
    assert whiteness(mapping(colours), grey) == pytest.approx(1.16 * np.cbrt(luminance) - 0.16, abs=1e-3)
    assert mapping([[0, 0, 0], [1, 1, 1]]).tolist() == [[0], [1]]


def test_a_grey_source_lands_on_the_grey_axis(grey):
    shown = Mapping(grey, "sRGB")(LEVELS)
    assert np.ptp(shown, axis=-1).max() == 0
    assert shown[[0, -1], 0].tolist() == [0, 1]
    assert lightness(shown, SRGB) / 100 == pytest.approx(whiteness(LEVELS, grey), abs=1e-3)


def test_the_built_in_grey_is_that_of_srgb():
    assert Mapping("grey", "sRGB")(LEVELS) == pytest.approx(np.tile(LEVELS, 3), abs=2e-4)
    assert Mapping("Gray", ghostscript("default_gray.icc"))(LEVELS) == pytest.approx(LEVELS, abs=1e-3)


@pytest.mark.parametrize("options", [{"keep": "black"}, {"keep": "inks"}, {"black": "k-only"}, {"preset": "graphics"}])
def test_grey_on_black_ink_alone(press, newsprint, options):
    inks = Mapping(newsprint, press, **options)(LEVELS)
    assert not inks[:, :3].any()
    assert inks[[0, -1], 3].tolist() == [1, 0]
    assert whiteness(inks, press, on_black([[0], [1]])) == pytest.approx(whiteness(LEVELS, newsprint), abs=1e-3)


def test_grey_in_four_inks_is_neutral_and_within_the_limit(press):
    inks = Mapping("Gray", press, ink_limit=260)(LEVELS)
    lab = lcms(inks, press, LAB)
    assert inks.sum(axis=-1).max() < 2.601
    assert not inks[-1].any()
    assert (np.diff(lab[:, 0]) > 0).all()
    assert np.hypot(lab[:, 1], lab[:, 2]).max() < 1


def test_black_type_stays_solid_on_the_way_to_grey(press, dot_gain):
    assert Mapping(press, dot_gain, keep="black")([[0, 0, 0, 1], [1, 1, 1, 1], [0, 0, 0, 0]]).tolist() == [
        [0],
        [0],
        [1],
    ]
    assert Mapping(press, dot_gain)([0, 0, 0, 1]) > 0


@pytest.mark.parametrize("version", [2, 4])
@pytest.mark.parametrize("target", ["dot_gain", "sRGB", "press"])
@pytest.mark.iccdev
def test_a_link_from_grey_is_valid_and_exact_in_other_engines(request, tmp_path, newsprint, target, version):
    device = target if target == "sRGB" else request.getfixturevalue(target)
    mapping = Mapping(newsprint, device, keep="black")
    link = device_link(mapping, icc_version=version)
    link.save(tmp_path / "link.icc")
    assert complaints(link.data) == []
    assert lcms(LEVELS, link) == pytest.approx(mapping(LEVELS), abs=3e-5)
    assert iccdev_apply(LEVELS, tmp_path / "link.icc") == pytest.approx(mapping(LEVELS), abs=3e-5)


@pytest.mark.parametrize("version", [2, 4])
@pytest.mark.iccdev
def test_a_link_to_grey_is_valid_and_close(newsprint, version):
    mapping, colours = Mapping("sRGB", newsprint), random(2000)
    link = device_link(mapping, icc_version=version)
    assert complaints(link.data) == []
    assert lightness(lcms(colours, link), newsprint) == pytest.approx(mapping.to_lab(colours)[:, 0], abs=0.3)
    assert not verify(link, Mapping("AdobeRGB", newsprint)).passed


def test_link_verify_and_systems(command, press, dot_gain):
    assert "on K alone" in command("link", dot_gain, press, "--keep", "black", "-o", "k.icc").out
    assert "Passed" in command("verify", "k.icc", dot_gain, press).out
    assert "GRAY to CMYK" in command("systems", "k.icc").out
    assert "--keep black" in command("link", dot_gain, press, "-o", "four.icc").err
    tints = {tint["ink"]: tint["lab"][0] for tint in json.loads(command("systems", dot_gain, "--json").out)["tints"]}
    assert tints[50] == pytest.approx(lightness([[0.5]], dot_gain)[0], abs=0.01)


def test_one_grey_is_converted(command, dot_gain):
    for typed in ("20%", "204", "0.8"):
        assert json.loads(command("convert", dot_gain, typed, "--json").out)["grey"] == pytest.approx([0.8])
    mapped = json.loads(command("convert", "sRGB", "#808080", "--to", "Gray", "--json").out)
    assert mapped["grey"] == pytest.approx([128 / 255], abs=1e-4)
    assert convert(dot_gain, "lab", convert(dot_gain, "ink", [0.3])["lab"])["ink"] == pytest.approx([0.3], abs=1e-4)


@pytest.mark.parametrize(
    "words",
    [
        "compare sRGB Gray -o x.html",
        "compare Gray sRGB -o x.html",
        "lut sRGB Gray -o x.cube",
        "lut Gray sRGB -o x.cube",
        "profile sRGB Gray -o x.icc",
        "abstract Gray sRGB -o x.icc",
        "chart series --from Gray -o x.tif",
        "link sRGB Gray --cmyk -o x.icc",
        "link sRGB Gray --image colour.png -o x.icc",
        "convert Gray 1 2 3",
        "apply colour.png --from Gray --to sRGB -o x.png",
    ],
)
def test_what_needs_colour_refuses_grey(refused, words):
    Image.new("RGB", (4, 4), "red").save("colour.png")
    assert "grey" in refused(*words.split())


def test_a_profile_that_runs_backwards_is_refused(refused, tmp_path):
    grey_profile(tmp_path / "negative.icc", "Negative", "XYZ", kTRC=tags.curve(AREA))
    assert "not clearly darker" in refused("link", "sRGB", "negative.icc", "-o", "x.icc")


@pytest.mark.parametrize(("name", "depth", "full"), [("x.png", 8, 255), ("x.png", 16, 65535), ("x.tif", "float", 1)])
def test_a_colour_picture_goes_to_one_channel(command, newsprint, name, depth, full):
    pixels = (255 * random(256)).astype(np.uint8).reshape(16, 16, 3)
    Image.fromarray(pixels).save("colour.png")
    assert command("apply", "colour.png", "--to", newsprint, "--depth", depth, "-o", name).err == ""
    with Image.open(name) as result:
        assert result.info["icc_profile"] == newsprint.read_bytes()
        assert np.asarray(result) / full == pytest.approx(Mapping("sRGB", newsprint)(pixels / 255)[..., 0], abs=0.006)


def test_grey_keeps_its_alpha_and_its_own_levels(command, dot_gain):
    pixels = np.dstack([RAMP, RAMP.T])
    Image.fromarray(pixels).save("grey.png", icc_profile=dot_gain.read_bytes())
    for name in ("x.png", "x.tif"):
        command("apply", "grey.png", "--to", dot_gain, "-o", name)
        with Image.open(name) as result:
            assert np.array_equal(result, pixels)


@pytest.mark.parametrize("words", ["--keep black", "--keep inks", "--black k-only", "--preset graphics"])
def test_a_grey_picture_goes_on_black_ink_alone(command, press, dot_gain, words):
    Image.fromarray(RAMP).save("untagged.png")
    Image.fromarray(RAMP).save("tagged.png", icc_profile=dot_gain.read_bytes())
    Image.fromarray(RAMP).save("as-rgb.png", icc_profile=SRGB)
    said = command("apply", "untagged.png", "tagged.png", "as-rgb.png", "--to", press, *words.split(), "-o", "out").err
    assert "four inks" not in said
    for name, source in (("untagged", "Gray"), ("tagged", dot_gain), ("as-rgb", "Gray")):
        inks = tifffile.imread(f"out/{name}.tif").reshape(-1, 4)
        assert not inks[:, :3].any()
        assert inks == pytest.approx(255 * Mapping(source, press, keep="black")(LEVELS), abs=0.51)


def test_otherwise_it_prints_as_the_same_greys_in_rgb_do_and_the_remedy_is_named_once(command, press):
    Image.fromarray(RAMP).save("one.png")
    Image.fromarray(RAMP).save("two.png")
    Image.fromarray(RAMP).convert("RGB").save("rgb.png")
    said = command("apply", "one.png", "two.png", "rgb.png", "--to", press, "--grid", 9, "-o", "out").err
    assert said.count("--keep black") == 1
    assert np.array_equal(tifffile.imread("out/one.tif"), tifffile.imread("out/rgb.tif"))


def test_a_ready_link_takes_grey_pictures(command, press):
    Image.fromarray(RAMP.astype(np.uint16) * 257).save("grey.png")
    mapping = Mapping("Gray", press, keep="black")
    device_link(mapping).save("k.icc")
    command("apply", "grey.png", "--link", "k.icc", "--to", press, "-o", "x.tif")
    assert tifffile.imread("x.tif").reshape(-1, 4) / 65535 == pytest.approx(mapping(LEVELS), abs=1e-4)


def test_images_and_arrays_in_memory(press, dot_gain):
    expected = 255 * Mapping("Gray", dot_gain)(RAMP[..., None] / 255)
    transform, image = build_transform("Gray", dot_gain), Image.fromarray(RAMP)
    assert (transform.input_mode, transform.output_mode) == ("L", "L")
    assert transform.apply(RAMP[..., None]) == pytest.approx(expected, abs=0.51)
    assert 255 * transform.apply(RAMP[..., None] / 255) == pytest.approx(expected, abs=0.01)
    for given in (image, image.convert("LA"), image.convert("RGB"), image.convert("RGBA")):
        source = "sRGB" if "RGB" in given.mode else "Gray"
        for result in (build_transform(source, dot_gain).apply(given), profile_to_profile(given, dot_gain)):
            assert result.mode == "L" + "A" * given.has_transparency_data
            assert result.info["icc_profile"] == dot_gain.read_bytes()
            assert np.atleast_3d(result)[..., :1] == pytest.approx(expected, abs=1)
    printed = np.asarray(profile_to_profile(image, press, keep="black"))
    assert printed.max(axis=(0, 1)).tolist() == [0, 0, 0, 255]
    with pytest.raises(InputError, match="add one"):
        transform.apply(RAMP)
    with pytest.raises(InputError, match="8-bit grey"):
        transform.apply(image.convert("RGB"))


@pytest.mark.parametrize(("dtype", "full"), [("u1", 255), ("u2", 65535), ("f4", 1)])
@pytest.mark.parametrize("channels", [4, 5])
def test_largest_ink_is_the_plain_sum(dtype, full, channels):
    band = (full * random(70_000, channels)).astype(dtype).reshape(100, 700, channels)
    assert largest_ink(band) == pytest.approx(100 * band[..., :4].sum(axis=-1, dtype=float).max() / full)
    band[-1, -1] = full
    assert largest_ink(band) == 400


def test_apply_reports_the_ink_of_all_pages_before_and_after(command, press):
    pages = np.zeros((2, 8, 8, 4), np.uint8)
    pages[1, 7, 7] = (255, 255, 204, 255)
    tifffile.imwrite("heavy.tif", pages, photometric="separated", iccprofile=press.read_bytes())
    options = ("--to", press, "--ink-limit", 260, "--grid", 5)
    result = command("apply", "heavy.tif", *options, "-o", "x.tif")
    after = tifffile.imread("x.tif").sum(axis=-1).max() / 2.55
    assert after < 261
    assert result.out == "x.tif\n"
    assert f"x.tif: largest total ink 380.0 % before, {after:.1f} % after, within the limit of 260 %\n" in result.err
    with ThreadPoolExecutor(1) as executor:
        [converted] = convert_images("heavy.tif", "y.tif", press, ink_limit=260, grid=5, executor=executor)
    assert (converted.ink_before, converted.ink_after) == (380, round(after, 1))


def test_ink_is_reported_only_where_there_is_some(command, press):
    Image.fromarray(RAMP).save("grey.png")
    [printed] = convert_images("grey.png", "x.tif", press, keep="black")
    [proofed] = convert_images("grey.png", "x.png", press, keep="black", proof=True)
    assert (printed.ink_before, printed.ink_after, proofed.ink_after) == (None, 100, None)
    assert (
        "100.0 %, within the limit of 300 %; JPEG's compression"
        in command("apply", "grey.png", "--to", press, "--keep", "black", "-o", "x.jpg").err
    )
