"""What a picture says about its colours is honoured, and each remedy for what cannot be honoured works."""

import struct
from pathlib import Path

import colour
import numpy as np
import pytest
import tifffile
from image_files import PATCHES, decoded, iccp, stated, write_png
from oracles import LAB, SRGB, distance, lcms
from PIL import Image

from cms_affine import InputError, Mapping, device_link, profile_to_profile
from cms_affine.icc.rgb_spaces import rgb_space

ADOBE, P3 = rgb_space("AdobeRGB").data, rgb_space("DisplayP3").data
ADOBE_XY = (31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000)
CHRM = {"cHRM": struct.pack(">8I", *ADOBE_XY), "gAMA": (45471).to_bytes(4)}
LINEAR = (100_000).to_bytes(4)
PQ = b"\x09\x10\0\1"
TO_SRGB = ("--to", "sRGB", "--intent", "relative", "-o", "out.tif")
INKED = ("--to", "ORS18", "--cmyk", "-o", "out.tif")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rationals(code, numbers, denominator=1, kind=5):
    return code, kind, len(numbers), [part for number in numbers for part in (number, denominator)]


@pytest.mark.parametrize(
    ("chunks", "space"),
    [
        ({"cICP": b"\x0c\x0d\0\1", "iCCP": iccp(ADOBE), "sRGB": b"\0"} | CHRM, "DisplayP3"),
        ({"cICP": b"\x0c\1\0\1", "iCCP": iccp(ADOBE[:200])}, "DisplayP3"),
        ({"iCCP": iccp(P3), "sRGB": b"\0"} | CHRM, "DisplayP3"),
        ({"sRGB": b"\0"} | CHRM, "sRGB"),
        (CHRM, "AdobeRGB"),
        ({"cHRM": CHRM["cHRM"]}, "AdobeRGB"),
    ],
)
def test_pngs_chunks_in_their_order(chunks, space):
    assert stated(write_png("in.png", **chunks)).data == rgb_space(space).data


def test_the_gamma_that_stands_for_srgb_says_nothing():
    assert stated(write_png("in.png", gAMA=(45455).to_bytes(4))) is None


@pytest.mark.parametrize("code", [1, 4, 5, 6, 7, 8, 9, 11, 12, 22])
def test_video_primaries_match_colour_science(code):
    table = colour.models.rgb.itut_h_273
    white = table.CCS_WHITEPOINTS_ITUTH273[code]
    xyz = (PATCHES / 255) ** 2.2 @ colour.normalised_primary_matrix(table.COLOUR_PRIMARIES_ITUTH273[code], white).T
    d50 = np.array([0.9642, 1, 0.8249])
    adapted = colour.adaptation.chromatic_adaptation_VonKries(xyz, colour.xy_to_XYZ(white), d50, "Bradford")
    found = lcms(PATCHES / 255, stated(write_png("in.png", cICP=bytes([code, 4, 0, 1]))).data, LAB)
    assert distance(found, colour.XYZ_to_Lab(adapted, colour.XYZ_to_xy(d50))).max() < 0.2


@pytest.mark.parametrize("pixels", [PATCHES, PATCHES[..., 0] * (PATCHES[..., 0] == 128)], ids=["rgb", "grey"])
def test_linear_128_is_srgbs_188(command, pixels):
    assert not command("apply", write_png("in.png", pixels, gAMA=LINEAR), *TO_SRGB).err
    assert tifffile.imread("out.tif")[0, 1] == pytest.approx([188] * 3, abs=1)


@pytest.mark.parametrize(("kind", "scale"), [("u1", 1), ("u2", 256)])
def test_narrow_range_is_widened_but_not_its_alpha(kind, scale):
    pixels = (np.array([[[235, 16, 250, 235], [5, 89, 162, 16]]]) * scale).astype(kind)
    found = decoded(write_png("in.png", pixels, cICP=b"\1\x0d\0\0"))
    assert found == pytest.approx(np.array([[[255, 0, 255, 235], [0, 85, 170, 16]]]), abs=1)


def test_hdr_falls_back_on_its_profile(command):
    said = command("apply", write_png("in.png", cICP=PQ, iCCP=iccp(P3)), *TO_SRGB).err
    assert "HDR (PQ) is not supported, so its embedded profile is used" in said
    assert stated("in.png").data == P3


@pytest.mark.parametrize("pixels", [PATCHES, PATCHES[..., 0].copy()], ids=["rgb", "grey"])
@pytest.mark.parametrize(
    ("chunks", "cause"),
    [
        ({"cICP": PQ}, "HDR (PQ)"),
        ({"cICP": b"\x09\x12\0\1"}, "HDR (HLG)"),
        ({"cICP": b"\x0a\x0d\0\1"}, "primaries 10"),
        ({"cHRM": struct.pack(">8I", *[30000] * 8)}, "impossible"),
        ({"gAMA": (1).to_bytes(4)}, "impossible"),
        ({"iCCP": iccp(ADOBE[:300])}, "damaged"),
    ],
)
def test_from_is_a_remedy_that_works(command, refused, pixels, chunks, cause):
    route = ("apply", write_png("in.png", pixels, **chunks), "--to", "ORS18", "--grid", 3, "-o", "out.tif")
    assert cause in (said := refused(*route)) and "--from" in said
    for source in ("sRGB", "TLS00"):
        assert "is ignored" in command(*route, "--from", source).err


def test_a_ready_link_does_not_offer_from(refused):
    device_link(Mapping("sRGB", "ORS18"), grid=3).save("x.icc")
    assert "--from" not in refused("apply", write_png("in.png", cICP=PQ), "--link", "x.icc", "-o", "out.tif")


@pytest.mark.parametrize("source", [(), ("--from", "sRGB")])
def test_a_grey_picture_with_an_rgb_profile(command, source):
    assert not command("apply", write_png("in.png", PATCHES[..., 0].copy(), iCCP=iccp(SRGB)), *source, *TO_SRGB).err
    assert tifffile.imread("out.tif")[0, 1].tolist() == [128] * 3


def test_a_grey_picture_follows_its_rgb_profiles_curve(command):
    prophoto = rgb_space("ProPhoto").data
    command("apply", write_png("in.png", PATCHES[..., 0].copy(), iCCP=iccp(prophoto)), *TO_SRGB)
    assert tifffile.imread("out.tif")[0, 1] == pytest.approx([146] * 3, abs=1)


def test_tiffs_colorimetry_and_pillow_images_agree_with_files(command):
    primaries = [rationals(318, ADOBE_XY[:2], 100_000), rationals(319, ADOBE_XY[2:], 100_000)]
    tifffile.imwrite("adobe.tif", PATCHES, extratags=primaries)
    tifffile.imwrite("linear.tif", PATCHES, extratags=[(301, 3, 768, np.tile(np.arange(256) * 257, 3).tolist())])
    assert stated("adobe.tif").data == ADOBE
    assert lcms(PATCHES / 255, stated("linear.tif").data, SRGB)[0, 1] * 255 == pytest.approx([188] * 3, abs=1)
    for name in ("adobe.tif", "linear.tif", write_png("adobe.png", **CHRM), write_png("linear.png", gAMA=LINEAR)):
        command("apply", name, "--to", "ORS18", "--grid", 5, "-o", "out.tif")
        assert (np.asarray(profile_to_profile(Image.open(name), "ORS18", grid=5)) == tifffile.imread("out.tif")).all()


def test_a_pillow_image_in_hdr_is_refused():
    image = Image.fromarray(PATCHES)
    image.info["nclx_profile"] = {"color_primaries": 9, "transfer_characteristics": 16}
    with pytest.raises(InputError, match=r"HDR.*source="):
        profile_to_profile(image, "ORS18", grid=5)
    assert "nclx_profile" not in profile_to_profile(image, "ORS18", source="sRGB", grid=5).info


@pytest.mark.parametrize(
    ("photometric", "codes", "kind", "tags"),
    [
        (8, [[65535, 0, 0], [32768, 20 * 256, 65536 - 40 * 256]], "u2", []),
        (9, [[65280, 32768, 32768], [32640, 148 * 256, 88 * 256]], "u2", []),
        (9, [[255, 128, 128], [128, 148, 88]], "u1", []),
        (10, [[255, 128, 96], [128, 158, 45]], "u1", []),
        (10, [[255, 100, 100], [128, 120, 60]], "u1", [rationals(433, (0, 100, -100, 155, -100, 155), kind=10)]),
    ],
)
def test_every_lab_encoding(photometric, codes, kind, tags):
    tifffile.imwrite("in.tif", np.array([codes], kind), photometric=photometric, extratags=tags)
    lab = (decoded("in.tif") - [0, 128, 128]) * [100 / 255, 1, 1]
    assert lab[0, 0] == pytest.approx([100, 0, 0], abs=0.001)
    assert lab[0, 1] == pytest.approx([50, 20, -40], abs=0.2)


@pytest.mark.parametrize("layout", [{}, {"planarconfig": 2}, {"planarconfig": 2, "compression": "jpeg"}], ids=str)
def test_ycbcr(layout):
    ycc = np.asarray(Image.new("RGB", (16, 16), (200, 60, 40)).convert("YCbCr"))
    tifffile.imwrite("in.tif", ycc.transpose(2, 0, 1) if layout else ycc, photometric=6, subsampling=(1, 1), **layout)
    assert decoded("in.tif")[8, 8] == pytest.approx([200, 60, 40], abs=2)


def test_ycbcr_with_its_own_weights_and_range():
    ycc = colour.RGB_to_YCbCr(PATCHES / 255, out_int=True).astype("u1")  # BT.709, in video's range
    tifffile.imwrite(
        "in.tif", ycc, photometric=6, subsampling=(1, 1), extratags=[rationals(529, (2126, 7152, 722), 10_000)]
    )
    with tifffile.TiffFile("in.tif", mode="r+b") as tiff:
        tiff.pages[0].tags[532].overwrite(rationals(532, (16, 235, 128, 240, 128, 240))[3])
    assert decoded("in.tif") == pytest.approx(PATCHES, abs=2)


def test_dot_range():
    tifffile.imwrite("in.tif", np.array([[[20, 220, 100, 5]]], "u1"), photometric=5, extratags=[(336, 1, 2, (20, 220))])
    assert decoded("in.tif")[0, 0] == pytest.approx([0, 255, 102, 0])


def test_a_jpegs_profile_may_follow_its_frame_header():
    Image.fromarray(PATCHES).save("in.jpg")
    data = Path("in.jpg").read_bytes()
    parts = [b"ICC_PROFILE\0\2\2" + ADOBE[200:], b"ICC_PROFILE\0\1\2" + ADOBE[:200]]
    segments = b"".join(b"\xff\xe2" + (len(part) + 2).to_bytes(2) + part for part in parts)
    Path("in.jpg").write_bytes(data.replace(b"\xff\xda", segments + b"\xff\xda"))
    assert stated("in.jpg").data == ADOBE


@pytest.mark.parametrize("name", ["fax.tif", "plain.tif", "white-is-zero.tif", "in.png", "palette.png", "in.gif"])
def test_line_art_goes_to_black_alone(command, name):
    paper = np.arange(64).reshape(4, 16) % 3 > 0
    image = Image.fromarray(paper)
    if name == "white-is-zero.tif":
        tifffile.imwrite(name, ~paper, photometric="miniswhite")
    elif name == "palette.png":
        image = Image.fromarray(paper.astype("u1"))
        image.putpalette([0, 0, 0, 255, 255, 255])
        image.save(name)
    else:
        image.save(name, compression="group4" if name == "fax.tif" else None)
    command("apply", name, *INKED)
    assert (tifffile.imread("out.tif") == ~paper[..., None] * [0, 0, 0, 255]).all()


def test_line_art_from_pillow_and_under_any_source(command, press):
    image = Image.new("1", (2, 2))
    assert profile_to_profile(image, press).getpixel((0, 0)) == (0, 0, 0, 255)
    image.save("in.png")
    command("apply", "in.png", "--from", press, "--to", press, "--depth", 16, "-o", "out.tif")
    assert tifffile.imread("out.tif")[0, 0].tolist() == [0, 0, 0, 65535]
