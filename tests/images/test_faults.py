"""A malformed picture gets one line that names the cause. An error in our own code is never called damage."""

import shutil
import struct
from io import BytesIO
from pathlib import Path
from random import Random

import numpy as np
import pytest
import tifffile
from faults import BUGS, check_not_called_damage
from image_files import decoded, write_png
from PIL import Image
from test_phone_formats import PICTURE, TURNED, encode

from cms_affine import InputError, convert_images

SMALL = PICTURE[::2, ::2].copy()
GREY = SMALL[..., 0].copy()
#: A white point, primaries and a transfer function.
LABELS = [(318, 5, 2, (3, 10, 3, 10)), (319, 5, 6, (6, 9, 3, 9, 3, 9, 6, 9, 1, 9, 1, 9)), (301, 3, 256, range(256))]
YCBCR = [(529, 5, 3, (3, 10, 6, 10, 1, 10))]


def by_pillow(kind, mode="RGB", **options):
    file = BytesIO()
    Image.fromarray(SMALL).convert(mode).save(file, kind, **options)
    return file.getvalue()


def tiff(pixels=SMALL, photometric="rgb", **options):
    file = BytesIO()
    tifffile.imwrite(file, pixels, photometric=photometric, metadata=None, **options)
    return file.getvalue()


SOUND = {
    "plain.tif": lambda: tiff(extratags=[(code, kind, count, tuple(value)) for code, kind, count, value in LABELS]),
    "pages.tif": lambda: tiff(np.stack([GREY, GREY]), "miniswhite", bigtiff=True, byteorder=">"),
    "tiles.tif": lambda: tiff(tile=(16, 16), compression="zlib", predictor=True),
    "planes.tif": lambda: tiff(np.stack([GREY] * 4), planarconfig="separate", extrasamples=[2], compression="lzw"),
    "jpeg.tif": lambda: tiff(compression="jpeg", rowsperstrip=16),
    "palette.tif": lambda: by_pillow("TIFF", "P"),
    "fax.tif": lambda: by_pillow("TIFF", "1", compression="group4"),
    "inks.tif": lambda: tiff(np.dstack([SMALL, GREY]), "separated", extratags=[(336, 3, 2, (9, 250)), (332, 3, 1, 1)]),
    "ycbcr.tif": lambda: tiff(photometric="ycbcr", subsampling=(1, 1), extratags=YCBCR),
    "lab.tif": lambda: tiff(photometric="itulab", extratags=[(433, 10, 6, (0, 1, 99, 1, -9, 1, 9, 1, -9, 1, 9, 1))]),
    "labelled.png": lambda: write_png(
        Path("x.png"), cICP=b"\1\r\0\0", gAMA=b"\0\0\xb1\x8f", eXIf=TURNED[6:]
    ).read_bytes(),
    "bits.png": lambda: by_pillow("PNG", "P", bits=1),
    "baseline.jpg": lambda: by_pillow("JPEG", exif=TURNED, dpi=(72, 72), restart_marker_rows=1),
    "progressive.jpg": lambda: by_pillow("JPEG", "L", progressive=True),
    "lossy.webp": lambda: by_pillow("WEBP", "RGBA", exif=TURNED),
    "still.gif": lambda: by_pillow("GIF", comment=b"a"),
    "still.avif": lambda: encode("avif").read_bytes(),
}
if shutil.which("vips"):
    SOUND["still.heic"] = lambda: encode("heic").read_bytes()


def spoilt(sound, chance):
    """Cut short, or with a byte or two of the header changed."""
    data = bytearray(sound)
    start = struct.unpack_from("<I", data, 4)[0] if data.startswith(b"II*") else 4
    if chance.random() < 0.1:
        return data[: chance.randrange(min(len(data), chance.choice([60, 700, len(data)])))]
    for _ in range(chance.choice([1, 1, 2])):
        at = chance.randrange(start, min(len(data), start + chance.choice([200, 700])))
        data[at] = chance.choice([0, 1, 255, chance.randrange(14), chance.randrange(256), data[at] ^ 1])
    return data


def error_of(path):
    Path("out.tif").unlink(missing_ok=True)
    return convert_images(path, "out.tif", "ORS18", grid=3)[0].error


@pytest.mark.parametrize("name", SOUND)
def test_a_malformed_picture_is_read_or_refused(name):
    sound, chance = SOUND[name](), Random(name)
    Path(name).write_bytes(sound)
    decoded(name)
    for _ in range(40):
        Path(name).write_bytes(spoilt(sound, chance))
        try:
            decoded(name)
        except InputError as error:
            assert str(error).startswith(f"{name}: ")
            assert "\n" not in str(error)


@pytest.mark.parametrize("bug", BUGS)
@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("plain.tif", "tiff_in.tiff_labels"),
        ("tiles.tif", "tiff_in._fetch"),
        ("palette.tif", "tiff_encodings.standard"),
        ("jpeg.tif", "jpeg_scans.Scans.closed"),
        ("baseline.jpg", "jpeg_scans.Scans.closed"),
        ("labelled.png", "png._full_range"),
        ("lossy.webp", "pillow.Exif.parse"),
        ("still.gif", "pillow.check_size"),
        ("still.avif", "heif_boxes._extents"),
    ],
)
def test_our_own_error_is_not_called_damage(name, function, bug, monkeypatch):
    Path(name).write_bytes(SOUND[name]())
    check_not_called_damage(monkeypatch, f"images.formats.{function}", bug, lambda: error_of(name))
