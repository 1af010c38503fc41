"""Missing data is never painted over, and a preview is never taken for the picture."""

from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
import tifffile
from image_files import decoded
from oracles import random
from PIL import Image

from cms_affine import InputError

PIXELS = np.round(255 * random(64 * 48)).reshape(64, 48, 3).astype("u1")
END = b"\xff\xd9"
CODINGS = [{}, {"progressive": True}, {"restart_marker_rows": 1}, {"progressive": True, "restart_marker_blocks": 5}]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def jpeg(mode="RGB", pixels=PIXELS, **coding):
    Image.fromarray(pixels).convert(mode).save(file := BytesIO(), "JPEG", **coding)
    return file.getvalue()


def read(data):
    Path("in.jpg").write_bytes(data)
    return decoded("in.jpg")


@pytest.mark.parametrize("mode", ["RGB", "L", "CMYK"])
@pytest.mark.parametrize("coding", CODINGS, ids=str)
def test_a_jpeg_cut_anywhere_is_refused(mode, coding):
    data = jpeg(mode, **coding)
    scans = [at for at in range(len(data)) if data.startswith(b"\xff\xda", at)]
    for length in [*scans[1:], *range(scans[0] + 20, len(data) - 200, 131)]:
        for ending in (b"", END, bytes(len(data))):
            with pytest.raises(InputError, match="damaged"):
                read(data[:length] + ending)


@pytest.mark.parametrize("coding", CODINGS, ids=str)
def test_a_hole_in_a_jpeg_is_refused(coding):
    data = jpeg(**coding)
    with pytest.raises(InputError, match="missing"):
        read(data[:900] + data[1500:])


@pytest.mark.parametrize("coding", CODINGS, ids=str)
@pytest.mark.parametrize("pixels", [PIXELS, np.full((20, 20, 3), 128, "u1")], ids=["noise", "grey"])
def test_a_whole_jpeg_needs_no_end_marker(caplog, coding, pixels):
    data = jpeg(pixels=pixels, **coding)
    expected = np.asarray(Image.open(BytesIO(data)))
    assert (read(data + b"a video \xff\xda follows").round() == expected).all()
    assert not caplog.text
    assert (read(data[:-2]).round() == expected).all()
    assert "end marker is missing" in caplog.text


@pytest.mark.parametrize("compression", [None, "zlib", "lzw", "packbits", "jpeg"])
@pytest.mark.parametrize("layout", [{"rowsperstrip": 16}, {"rowsperstrip": 64}, {"tile": (32, 32)}], ids=str)
@pytest.mark.parametrize("share", [0, 0.5, 0.75])
def test_a_short_strip_or_tile_is_refused(compression, layout, share):
    tifffile.imwrite("in.tif", PIXELS, compression=compression, **layout)
    assert decoded("in.tif").shape == PIXELS.shape
    with tifffile.TiffFile("in.tif", mode="r+b") as tiff:
        first, *rest = tiff.pages[0].databytecounts
        tiff.pages[0].tags[325 if "tile" in layout else 279].overwrite([int(first * share), *rest])
    with pytest.raises(InputError, match="damaged"):
        decoded("in.tif")


@pytest.mark.skipif(4 not in tifffile.TIFF.DECOMPRESSORS, reason="this imagecodecs decodes no fax")
@pytest.mark.parametrize("compression", ["group4", "group3", "tiff_ccitt"])
def test_a_short_fax_is_refused(compression):
    Image.fromarray(PIXELS[..., 0] > 60).save("in.tif", compression=compression)
    assert (decoded("in.tif")[..., 0] == 255 * (PIXELS[..., 0] > 60)).all()
    for length in range(250, 20, -23):
        with tifffile.TiffFile("in.tif", mode="r+b") as tiff:
            tiff.pages[0].tags[279].overwrite(length)
        with pytest.raises(InputError, match="damaged"):
            decoded("in.tif")


@pytest.mark.parametrize("reduced", [0, 1])
@pytest.mark.parametrize(("photometric", "cause"), [(32803, "raw file"), (1, "only a preview")])
def test_a_preview_is_not_the_picture(refused, reduced, photometric, cause):
    with tifffile.TiffWriter("in.tif") as writer:
        writer.write(PIXELS[::4, ::4], subfiletype=reduced, subifds=1)
        writer.write(PIXELS[..., 0], photometric=photometric)
    assert cause in refused("apply", "in.tif", "--to", "ORS18", "-o", "out.tif")


def test_a_pyramid_is_read_at_its_base():
    with tifffile.TiffWriter("in.tif") as writer:
        writer.write(PIXELS, subifds=1)
        writer.write(PIXELS[::4, ::4], subfiletype=1)
    assert (decoded("in.tif").round() == PIXELS).all()


@pytest.mark.parametrize(
    "start", [b"II*\0\x10\0\0\0CR\2\0", b"\0\0\0\x18ftypcrx ", b"FUJIFILMCCD-RAW", b"IIRO", b"IIU\0"]
)
def test_raw_files_are_named_as_such(refused, start):
    Path("shot").write_bytes(start + bytes(99))
    assert "raw file" in refused("apply", "shot", "--to", "ORS18", "-o", "out.tif")


def test_a_raw_file_known_only_by_its_name(refused):
    tifffile.imwrite("shot.ARW", PIXELS)
    assert "raw file" in refused("apply", "shot.ARW", "--to", "ORS18", "-o", "out.tif")
