"""The 8-bit formats that Pillow decodes whole: JPEG, WebP, GIF and BMP.

Its plugins are opened directly, since ``Image.open`` holds a process-wide pixel limit far below real scans.
"""

import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from cms_affine.base.errors import InputError, notices, option
from cms_affine.icc.engine import pillow_mode
from cms_affine.images.formats import jpeg_scans
from cms_affine.images.formats.damage import DamageError, decoding
from cms_affine.images.metadata.bundle import Metadata, read_resources
from cms_affine.images.metadata.exif import Exif
from cms_affine.images.picture import STRAIGHT, Picture, Pixels, band_rows, check_size, is_black_and_white, once

_SPACES = {"L": "GRAY", "RGB": "RGB", "RGBA": "RGB", "RGBX": "RGB", "CMYK": "CMYK"}
_PHOTOSHOP = b"Photoshop 3.0\0"
_PROFILE, _GIF_PROFILE = b"ICC_PROFILE\0", b"!\xff\x0bICCRGBG1012"
_BMP_V5_END = 138
_SEGMENT = 65_500  # bytes in a JPEG segment, and pixels along a JPEG's side


def _bands(decode: Callable[[], Image.Image], rows: int, invert: bool = False) -> Callable[[int], Pixels]:
    @once
    def whole() -> Image.Image:
        image = decode()
        with decoding():
            image.load()
        return image

    def band(top: int) -> Pixels:
        image = whole()
        part = np.atleast_3d(np.asarray(image.crop((0, top, image.width, min(top + rows, image.height)))))
        return 255 - part if invert else part[..., :3] if image.mode == "RGBX" else part

    return band


def _picture(
    path: Path,
    image: Image.Image,
    icc: bytes | None,
    metadata: Metadata,
    decode: Callable[[], Image.Image],
    invert: bool = False,
) -> Picture:
    check_size(str(path), *image.size)
    rows, extras = band_rows(image.width), (STRAIGHT,) * (image.mode == "RGBA")
    read = _bands(decode, rows, invert)
    return Picture(str(path), *image.size, _SPACES[image.mode], "8", extras, icc, metadata, rows, read)


def _checksum(image: Image.Image) -> int:
    total, rows = 0, band_rows(image.width)
    for top in range(0, image.height, rows):
        total = zlib.crc32(image.crop((0, top, image.width, min(top + rows, image.height))).tobytes(), total)
    return total


def _whole_jpeg(path: Path, file: BinaryIO, scans: jpeg_scans.Scans) -> Image.Image:
    """The decoded picture, unless the decoder had to make part of it up."""
    from PIL.JpegImagePlugin import JpegImageFile

    file.seek(0)
    data = file.read()

    def decoded(stream: bytes) -> Image.Image:
        with decoding():
            image = JpegImageFile(BytesIO(stream))
            image.load()
        return image

    image = decoded(scans.closed(data))
    corner = np.asarray(image.crop((image.width - 1, image.height - 1, *image.size)))
    if scans.is_doubtful(corner) and _checksum(decoded(scans.padded(data))) != _checksum(image):
        raise InputError(f"{path}: {jpeg_scans.MISSING}")
    return image


def read_jpeg(path: Path, file: BinaryIO, *, as_stored: bool = False) -> list[Picture]:
    """With `as_stored`, Adobe's inverted CMYK is not turned back: a PDF says for itself what the numbers mean."""
    from PIL.JpegImagePlugin import JpegImageFile

    with decoding():
        image = JpegImageFile(file)
    info = image.info
    check_size(str(path), *image.size)
    file.seek(0)
    scans = jpeg_scans.survey(file.read())
    if not scans.complete:
        raise InputError(f"{path}: {jpeg_scans.MISSING}")
    decode = once(partial(_whole_jpeg, path, file, scans))
    if not scans.has_end_marker:
        decode()
        notices.warning(f"{path}: its end marker is missing, but the picture is whole")

    def segments(start: bytes) -> bytes:
        return b"".join(body.removeprefix(start) for _, body in image.applist if body.startswith(start))

    exif = Exif.parse(info.get("exif"))
    resolution = exif.resolution or (info.get("dpi") if info.get("jfif_unit") else None)
    resources = read_resources(segments(_PHOTOSHOP))
    comments = b"\n".join(body for name, body in image.applist if name == "COM")
    metadata = Metadata(resolution, exif, info.get("xmp", b""), resources, comments)
    # Pillow misses a profile that follows the frame header. Each part opens with its number and the count of parts.
    parts = sorted(body.removeprefix(_PROFILE) for _, body in set(image.applist) if body.startswith(_PROFILE))
    icc = info.get("icc_profile") or b"".join(part[2:] for part in parts) or None
    # Pillow takes every CMYK JPEG as inverted. Only those with Adobe's marker are.
    invert = image.mode == "CMYK" and (as_stored or "adobe" not in info)
    return [_picture(path, image, icc, metadata, decode, invert)]


@contextmanager
def _within_pillows_limit(path: Path, kind: str) -> Iterator[None]:
    try:
        with decoding():
            yield
    except DamageError as error:
        if isinstance(error.__cause__, Image.DecompressionBombError):
            raise InputError(f"{path}: past Pillow's limit of 179 megapixels for {kind}; save it as TIFF") from None
        raise


def read_webp(path: Path, file: BinaryIO) -> list[Picture]:
    from PIL.WebPImagePlugin import WebPImageFile

    with _within_pillows_limit(path, "WebP"):
        image = WebPImageFile(file)
    if image.n_frames > 1:
        raise InputError(f"{path}: this is an animation; save its frames as single images")
    metadata = Metadata(exif=Exif.parse(image.info.get("exif")), xmp=image.info.get("xmp", b""))
    return [_picture(path, image, image.info.get("icc_profile") or None, metadata, lambda: image)]


def _gif_profile(data: bytes) -> bytes | None:
    """From the application extension that ICC.1, annex B, defines."""
    start = data.find(_GIF_PROFILE)
    if start < 0:
        return None
    blocks = BytesIO(data[start + len(_GIF_PROFILE) :])
    return b"".join(iter(lambda: blocks.read(int.from_bytes(blocks.read(1))), b"")) or None


def read_gif(path: Path, file: BinaryIO) -> list[Picture]:
    from PIL.GifImagePlugin import GifImageFile

    data = file.read()
    with _within_pillows_limit(path, "GIF"):
        image = GifImageFile(BytesIO(data))
        is_animated = image.is_animated
    check_size(str(path), *image.size)
    if is_animated:
        raise InputError(f"{path}: this is an animation; save its frames as single images")
    icc, rows, extras = _gif_profile(data), band_rows(image.width), (STRAIGHT,) * ("transparency" in image.info)
    grey = icc is not None and icc[16:20] == b"GRAY"
    read = _bands(decoding()(partial(image.convert, ("L" if grey else "RGB") + "A" * len(extras))), rows)
    line_art = image.palette is not None and is_black_and_white(list(image.palette.palette))
    layout = ("GRAY" if grey else "RGB", "8", extras, icc, Metadata(comment=image.info.get("comment", b"")))
    return [Picture(str(path), image.width, image.height, *layout, rows, read, line_art=line_art)]


def _bmp_profile(data: bytes) -> bytes | None:
    """The fifth version of the header may point to one."""
    if len(data) < _BMP_V5_END or data[14] != _BMP_V5_END - 14 or data[70:74] != b"DEBM":
        return None
    offset, size = struct.unpack_from("<II", data, 126)
    return data[14 + offset : 14 + offset + size] or b"damaged"


def read_bmp(path: Path, file: BinaryIO) -> list[Picture]:
    from PIL.BmpImagePlugin import BmpImageFile

    data = file.read()
    with decoding():
        image = BmpImageFile(BytesIO(data))
    check_size(str(path), *image.size)
    icc, rows, extras = _bmp_profile(data), band_rows(image.width), (STRAIGHT,) * (image.mode == "RGBA")
    is_grey = image.mode in ("1", "L")
    read = _bands(decoding()(partial(image.convert, "L" if is_grey else "RGB" + "A" * len(extras))), rows)
    layout = ("GRAY" if is_grey else "RGB", "8", extras, icc, Metadata(image.info.get("dpi")))
    is_line_art = image.mode == "1"
    return [Picture(str(path), image.width, image.height, *layout, rows, read, line_art=is_line_art)]


def tiff_bands(path: Path, page: int, rows: int, mode: str) -> Callable[[int], Pixels]:
    """A TIFF page that tifffile cannot decode: subsampled YCbCr, or a fax under an older imagecodecs."""

    def decode() -> Image.Image:
        from PIL import TiffImagePlugin

        with decoding(), TiffImagePlugin.TiffImageFile(path) as image:
            image.seek(page)
            image.use_load_libtiff = True
            image.getexif().pop(274, None)  # or Pillow turns the pixels
            return image.convert(mode)

    return _bands(decode, rows)


def check_jpeg(picture: Picture) -> None:
    if max(picture.width, picture.height) > _SEGMENT:
        raise InputError(f"{picture.name}: JPEG holds at most {_SEGMENT} pixels a side; use {option('format', 'tiff')}")


def write_jpeg(file: BinaryIO, picture: Picture) -> None:
    """At quality 95 with no chroma subsampling. CMYK is inverted, as Adobe's programs expect."""
    image, metadata = Image.new(pillow_mode(picture.space), (picture.width, picture.height)), picture.metadata
    for index, band in enumerate(picture.bands(np.ascontiguousarray)):
        image.paste(Image.frombytes(image.mode, (picture.width, len(band)), band.data), (0, index * picture.rows))
    block, exif = metadata.photoshop, metadata.exif.block(metadata.resolution)
    parts = [_PHOTOSHOP + block[start : start + _SEGMENT] for start in range(0, len(block), _SEGMENT)]
    image.save(
        _Checked(file),  # type: ignore[arg-type]
        "JPEG",
        quality=95,
        subsampling=0,
        icc_profile=picture.icc,
        dpi=tuple(min(value, _SEGMENT) for value in metadata.resolution or (0, 0)),
        exif=exif and b"Exif\0\0" + exif,
        xmp=metadata.xmp,
        comment=metadata.comment,
        extra=b"".join(b"\xff\xed" + (len(part) + 2).to_bytes(2) + part for part in parts),
    )


class _Checked:
    """A file without its descriptor. Pillow would write to that directly, and miss a short write to a full disk."""

    def __init__(self, file: BinaryIO) -> None:
        self.write = file.write
