"""HEIC, AVIF and GIF."""

import shutil
import struct
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from image_files import PATCHES, decoded, header, stated, write_png
from PIL import Image, ImageOps, features

from cms_affine import InputError, convert_images
from cms_affine.icc.rgb_spaces import rgb_space

PICTURE = PATCHES.reshape(2, 3, 3).repeat(32, axis=0).repeat(32, axis=1)
ADOBE = rgb_space("AdobeRGB").data
TURNED = b"Exif\0\0II*\0\x08\0\0\0\1\0\x12\1\3\0\1\0\0\0\6\0\0\0\0\0\0\0"
needs_vips = pytest.mark.skipif(not shutil.which("vips"), reason="needs vips to write HEIC")
both_formats = pytest.mark.parametrize("suffix", ["avif", pytest.param("heic", marks=needs_vips)])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def encode(suffix, pixels=PICTURE, bits=8):
    path = Path(f"in.{suffix}")
    if suffix == "avif":
        codes = pixels if bits == 8 else np.round(pixels / 255 * (2**bits - 1)).astype("u2")
        path.write_bytes(imagecodecs.avif_encode(codes, level=95, speed=10, bitspersample=bits, numthreads=1))
    else:
        source = write_png("source.png", pixels if bits == 8 else pixels * np.uint16(257))
        subprocess.run(["vips", "heifsave", source, path, "--Q=95", f"--bitdepth={bits}"], check=True)
    return path


def box(kind, body):
    return struct.pack(">I4s", len(body) + 8, kind) + body


def boxes(data):
    while data:
        yield data[4:8], data[8 : int.from_bytes(data[:4])]
        data = data[int.from_bytes(data[:4]) :]


def with_properties(path, *added):
    """Give the main picture more properties. The new meta box goes last, so that no offset changes."""
    data = path.read_bytes()
    meta = dict(boxes(dict(boxes(data))[b"meta"][4:]))
    ipco, ipma = dict(boxes(meta[b"iprp"])).values()
    at, known = 8, list(boxes(ipco))
    while ipma[at : at + 2] != meta[b"pitm"][4:]:
        at += 3 + ipma[at + 2]
    end = at + 3 + ipma[at + 2]
    places = [place for place in ipma[at + 3 : end] if known[place % 128 - 1][0] != b"colr" or added[0][4:8] != b"colr"]
    places += range(129 + len(known), 129 + len(known) + len(added))
    ipma = ipma[: at + 2] + bytes([len(places), *places]) + ipma[end:]
    meta[b"iprp"] = box(b"ipco", ipco + b"".join(added)) + box(b"ipma", ipma)
    path.write_bytes(
        data.replace(b"meta", b"free", 1) + box(b"meta", bytes(4) + b"".join(map(box, meta, meta.values())))
    )
    return path


def nclx(primaries, transfer):
    return box(b"colr", b"nclx" + struct.pack(">HHHB", primaries, transfer, 6, 128))


def assert_shows(path, expected):
    found = decoded(path)
    assert found.shape == expected.shape
    assert np.abs(found - expected)[16::32, 16::32].max() < 3


@both_formats
@pytest.mark.parametrize("bits", [8, 10, 12])
def test_depth_and_alpha(suffix, bits):
    pixels = np.dstack([PICTURE, PICTURE[..., 1] // 2 + 100])
    assert_shows(path := encode(suffix, pixels, bits), pixels)
    assert (header(path).depth, header(path).alpha) == ("8" if bits == 8 else "16", 0)


def test_grey_avif():
    assert_shows(encode("avif", PICTURE[..., 0].copy(), 10), PICTURE[..., :1])


@both_formats
def test_the_profile_outranks_nclx(suffix):
    assert stated(with_properties(encode(suffix), nclx(12, 13))).data == rgb_space("DisplayP3").data
    assert stated(with_properties(encode(suffix), nclx(12, 13), box(b"colr", b"prof" + ADOBE))).data == ADOBE
    with pytest.raises(InputError, match="HDR"):
        stated(with_properties(encode(suffix), nclx(9, 18)))


@both_formats
def test_turning_mirroring_and_cropping(suffix):
    assert_shows(with_properties(encode(suffix), box(b"irot", b"\1")), np.rot90(PICTURE))
    assert_shows(with_properties(encode(suffix), box(b"irot", b"\3"), box(b"imir", b"\1")), PICTURE.swapaxes(0, 1))
    aperture = box(b"clap", struct.pack(">8i", 64, 1, 32, 1, 16, 1, -16, 1))
    assert_shows(with_properties(encode(suffix), aperture), PICTURE[:32, 32:])


@needs_vips
def test_a_heic_whose_exif_repeats_its_turn_is_turned_once(command):
    Image.fromarray(PICTURE).save("source.jpg", exif=TURNED, quality=95)
    subprocess.run(["vips", "heifsave", "source.jpg", "in.heic"], check=True)
    if b"irot" not in Path("in.heic").read_bytes():
        with_properties(Path("in.heic"), box(b"irot", b"\3"))
    command("apply", "in.heic", "--to", "ORS18", "--grid", 3, "-o", "out.jpg")
    assert Image.open("out.jpg").getexif()[274] == 1
    assert Image.open("out.jpg").size == (64, 96)


@pytest.mark.skipif("avif" not in features.modules, reason="this Pillow writes no AVIF")
@pytest.mark.parametrize("orientation", range(1, 9))
def test_an_avif_stands_as_pillow_shows_it_and_keeps_its_metadata(orientation):
    exif = Image.Exif()
    exif.update({274: orientation, 33432: "Ours"})
    xmp = b'<x tiff:Orientation="%d"/>'
    Image.fromarray(PICTURE).save("in.avif", exif=exif, xmp=xmp % orientation, quality=95, speed=10)
    assert_shows("in.avif", np.asarray(ImageOps.exif_transpose(Image.open("in.avif"))))
    metadata = header("in.avif").metadata
    assert (metadata.exif.orientation <= 1, metadata.exif.main[33432][1], metadata.xmp) == (True, b"Ours\0", xmp % 1)


def test_gif(refused):
    image = Image.fromarray(PICTURE).quantize(6)
    image.save("in.gif", transparency=2)
    assert_shows("in.gif", np.asarray(Image.open("in.gif").convert("RGBA")))
    parts = b"".join(bytes([len(part := ADOBE[at : at + 255])]) + part for at in range(0, len(ADOBE), 255))
    data = Path("in.gif").read_bytes()
    Path("in.gif").write_bytes(data.replace(b"!\xf9", b"!\xff\x0bICCRGBG1012" + parts + b"\0!\xf9", 1))
    assert stated("in.gif").data == ADOBE
    image.save("moving.gif", save_all=True, append_images=[image.rotate(180)])
    assert "animation" in refused("apply", "moving.gif", "--to", "ORS18", "-o", "out.tif")


@pytest.mark.parametrize("suffix", ["gif", "avif", pytest.param("heic", marks=needs_vips)])
def test_a_batch_writes_png_and_reports_damage(suffix):
    if suffix == "gif":
        Image.fromarray(PICTURE).save("in.gif")
    sound, rng = (Path("in.gif") if suffix == "gif" else encode(suffix)).read_bytes(), np.random.default_rng(5)
    Path("in").mkdir()
    Path(f"in/sound.{suffix}").write_bytes(sound)
    for length in (20, 100, len(sound) // 2, len(sound) - 20):
        Path(f"in/cut-{length}.{suffix}").write_bytes(sound[:length])
    for number in range(40):
        damaged = np.frombuffer(sound, "u1").copy()
        damaged[rng.integers(12, min(400, len(sound)), 2)] = rng.integers(0, 256, 2)
        Path(f"in/damaged-{number}.{suffix}").write_bytes(damaged)
    results = convert_images("in", "out", "ORS18", grid=3)
    assert results[-1].output == Path("out/sound.png")
    assert all(result.error for result in results[:4])
    assert not any("\n" in result.error for result in results if result.error)
