"""Metadata written by ExifTool must come back from ExifTool, whatever formats it passes through."""

import json
import struct
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from oracles import run
from PIL import Image, PngImagePlugin

from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.metadata.exif import EXIF, Exif, pack
from cms_affine.images.metadata.xmp import scrub

KEPT = {
    "EXIF:Artist": "Zoë Ōno",
    "EXIF:Orientation": 6,
    "EXIF:ExposureCompensation": 0.5,
    "EXIF:LensModel": "50 mm ƒ/2",
    "EXIF:GPSLatitude": 52.5,
    "XMP:Title": "Rot & <Grün>",
    "IPTC:Keywords": "press",
}
STALE = ["-EXIF:ColorSpace=1", "-InteropIndex=R98", "-XMP-photoshop:ICCProfileName=sRGB", "-XMP-photoshop:ColorMode=3"]


@pytest.fixture(scope="module", params=[("jpg", "MM"), ("jpg", "II"), ("png", "MM"), ("tif", "II")], ids="-".join)
def described(request, tmp_path_factory):
    """A picture with metadata, in one format and byte order."""
    suffix, order = request.param
    path = tmp_path_factory.mktemp("described") / f"in.{suffix}"
    Image.new("RGB", (6, 4), "teal").save(path, dpi=(300, 240))
    fields = [f"-{name}={value}" for name, value in KEPT.items()]
    run(
        "exiftool",
        "-n",
        "-api",
        f"ByteOrder={order}",
        "-EXIF:XResolution=300",
        "-EXIF:YResolution=240",
        "-EXIF:ResolutionUnit=2",
        *fields,
        *STALE,
        path,
    )
    return path


@pytest.mark.parametrize("written", ["jpg", "png", "tif"])
def test_metadata_survives_and_nothing_names_the_old_space(command, described, written):
    command("apply", described, "--to", "AdobeRGB", "--grid", 5, "-o", f"out.{written}")
    [found] = json.loads(run("exiftool", "-n", "-G", "-json", f"out.{written}"))
    assert {name: found.get(name) for name in KEPT} == KEPT
    assert found["EXIF:ColorSpace"] == 0xFFFF
    assert not {"EXIF:InteropIndex", "XMP:ICCProfileName", "XMP:ColorMode", "ExifTool:Warning"} & set(found)
    assert (
        found["File:ImageWidth"] if written == "jpg" else found.get("EXIF:ImageWidth") or found["PNG:ImageWidth"]
    ) == 6
    result = Image.open(f"out.{written}")
    assert np.array(result.info["dpi"], float) == pytest.approx([300, 240], abs=0.01)
    assert result.info["icc_profile"] == rgb_space("AdobeRGB").data


def test_a_cameras_mark_for_adobe_rgb_is_honoured(command):
    Image.new("RGB", (8, 8), (40, 200, 90)).save("in.jpg")
    run("exiftool", "-n", "-InteropIndex=R03", "in.jpg")
    command("apply", "in.jpg", "--to", "AdobeRGB", "-o", "out.png")
    assert Image.open("out.png").getpixel((0, 0)) == Image.open("in.jpg").getpixel((0, 0))


def test_scrubbing_xmp_leaves_the_users_words():
    words = b'<dc:title>set exif:ColorSpace="1"</dc:title>'
    packet = b"<d a='1' photoshop:ICCProfile='sRGB'><exif:ColorSpace>1</exif:ColorSpace><p:ColorMode/>%s</d>" % words
    assert scrub(packet) == (b"<d a='1'>%s</d>" % words, [])


def convert(command, given, written):
    return command("apply", given, "--to", "AdobeRGB", "--grid", 3, "-o", written)


@pytest.mark.parametrize("written", ["jpg", "png", "tif"])
def test_every_credit_survives(command, written):
    texts = PngImagePlugin.PngInfo()
    credits = {"Copyright": "© Studio <A&B>", "Author": "Zoë Ōno", "Disclaimer": "No resale", "Comment": "By Ōno"}
    for keyword, text in credits.items():
        texts.add_text(keyword, text, zip=keyword == "Author")
    Image.new("RGB", (4, 4)).save("texts.png", pnginfo=texts)
    rival = Exif({33432: (2, b"The agency\0")}).block(None)
    Image.new("RGB", (4, 4)).save("rival.png", pnginfo=texts, exif=rival)
    exif3 = Exif({33432: (2, "© Ōno\0".encode())}).block(None).replace(b"\x98\x82\2\0", b"\x98\x82\x81\0")
    Image.new("RGB", (4, 4)).save("exif3.jpg", exif=b"Exif\0\0" + exif3, comment="Photo: Zoë".encode())
    expected = {
        "exif3.jpg": {"© Ōno", "Photo: Zoë"},
        "rival.png": {"The agency", *credits.values()},
        "texts.png": {*credits.values()},
    }
    for name in expected:
        convert(command, name, f"out-{name}.{written}")
    files = json.loads(run("exiftool", "-a", "-G1", "-json", *(f"out-{name}.{written}" for name in expected)))
    for found, wanted in zip(files, expected.values(), strict=True):
        assert wanted <= set(map(str, found.values()))
        assert "ExifTool:Warning" not in found
    assert "© Studio <A&B>" in (files[2].get("IFD0:Copyright"), files[2].get("PNG:Copyright"))


def test_a_spot_channel_keeps_its_identity_only_where_it_is_kept(command):
    ink = struct.pack(">I6HB", 1, 0, 65535, 0, 32768, 0, 100, 2)
    bodies = {1006: b"\7Varnish", 1045: b"\0\0\0\x08" + "Varnish\0".encode("utf-16-be"), 1077: ink}
    block = b"".join(b"8BIM" + struct.pack(">HHI", n, 0, len(b)) + b + bytes(len(b) % 2) for n, b in bodies.items())
    tags = [(34377, 1, len(block), block, False)]
    tifffile.imwrite("in.tif", np.zeros((5, 5, 4), "u1"), photometric="rgb", extrasamples=[0], extratags=tags)
    for name in ("out.tif", "out.jpg"):
        convert(command, "in.tif", name)
    with tifffile.TiffFile("out.tif") as result:
        assert result.pages[0].tags[34377].value == block
    assert b"Varnish" not in Path("out.jpg").read_bytes()


@pytest.mark.parametrize(
    ("namespace", "attribute", "element", "said"),
    [
        ("adobe.com/hdr-gain-map/1.0/", 'q:Version="1.0"', "", "gain map"),
        ("apple.com/HDRGainMap/1.0/", "", "<q:HDRGainMapVersion>65536</q:HDRGainMapVersion>", "gain map"),
        ("google.com/photos/1.0/container/", "", '<q:Directory><q:Item q:Mime="video/mp4"/></q:Directory>', "video"),
        ("google.com/photos/1.0/camera/", "q:MicroVideo='1' q:MicroVideoOffset='9'", "", "video"),
        ("google.com/photos/1.0/depthmap/", 'q:Format="a>b"', "<q:Data><q:Data/>AAAA</q:Data>", "depth map"),
    ],
)
def test_what_is_left_behind_is_no_longer_announced(command, namespace, attribute, element, said):
    start = f'<d xmlns:dc="dc" xmlns:q="http://ns.{namespace}" {attribute} dc:a="b">'
    Image.new("RGB", (4, 4)).save("in.jpg", xmp=f"{start}{element}<dc:rights>Ours</dc:rights></d>".encode())
    assert said in convert(command, "in.jpg", "out.jpg").err
    root = ElementTree.fromstring(Image.open("out.jpg").info["xmp"])
    assert (root.attrib, [child.text for child in root]) == ({"{dc}a": "b"}, ["Ours"])


def primaries(*green):
    return {319: (5, b"".join(struct.pack("<II", value, 100) for value in (64, 33, *green, 15, 6)))}


NIKON = {37500: (7, b"Nikon\0\2\x10\0\0II*\0\x08\0\0\0" + pack({30: (3, b"\2\0")}, 8))}


@pytest.mark.parametrize(
    ("space", "main", "shot", "adobe"),
    [
        (2, {}, {}, True),
        (0xFFFF, {}, {}, False),
        (0xFFFF, primaries(21, 71), {}, True),
        (0xFFFF, primaries(30, 60), {}, False),
        (1, primaries(21, 71), {}, False),
        (0xFFFF, {}, NIKON, True),
        (1, {}, NIKON, False),
        (0xFFFF, {271: (2, b"Canon\0")}, {37500: (7, pack({180: (3, b"\2\0")}, 0))}, True),
    ],
)
def test_every_exif_mark_for_adobe_rgb(space, main, shot, adobe):
    block = Exif(main, {EXIF: shot | {40961: (3, struct.pack("<H", space))}}).block(None)
    assert Exif.parse(block).says_adobe_rgb is adobe
