"""HEIC through libheif, and AVIF through libavif. The pixels come out upright, at 8 or 16 bits."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from cms_affine.base.errors import InputError, notices
from cms_affine.images.formats.damage import DamageError, decoding, truncated
from cms_affine.images.formats.heif_boxes import MainItem, fields, main_item
from cms_affine.images.labels import ColourLabels
from cms_affine.images.metadata.bundle import Metadata
from cms_affine.images.metadata.exif import ORIENTATION, Exif
from cms_affine.images.metadata.xmp import without_orientation
from cms_affine.images.picture import PREMULTIPLIED, STRAIGHT, Picture, Pixels, band_rows, check_size, once, to_depth


def _main_item(path: Path, data: bytes) -> MainItem:
    item = main_item(data)
    if item is None:
        raise InputError(f"{path}: this is an animation; save its frames as single images")
    if item.truncated:
        raise truncated(path)
    check_size(str(path), *fields(">4xII", item.find(b"ispe")))
    return item


def _upright_metadata(item: MainItem) -> Metadata:
    """The boxes alone say how the picture is turned. EXIF and XMP repeat that, and would have it turned twice."""
    exif = Exif.parse(item.exif)
    if exif.orientation > 1:
        exif = replace(exif, main=exif.main | {ORIENTATION: (3, b"\1\0")})
    return Metadata(exif=exif, xmp=without_orientation(item.xmp))


def _cropped(pixels: Pixels, clap: bytes) -> Pixels:
    """The clean aperture: its size, and the offset of its centre."""
    numbers = fields(">8i", clap)
    if not all(numbers[1::2]):
        raise DamageError("its crop divides by zero")
    width, height, right, down = (top / bottom for top, bottom in zip(numbers[::2], numbers[1::2], strict=True))
    left, top = int((pixels.shape[1] - width) / 2 + right), int((len(pixels) - height) / 2 + down)
    return pixels[max(top, 0) :, max(left, 0) :][: round(height), : round(width)]


def _upright(pixels: Pixels, item: MainItem) -> Pixels:
    for kind, body in item.properties:
        if kind == b"clap":
            pixels = _cropped(pixels, body)
        elif kind == b"irot":
            pixels = np.rot90(pixels, fields("B", body)[0] % 4)
        elif kind == b"imir":
            pixels = np.flip(pixels, fields("B", body)[0] % 2)
    return pixels


def _picture(
    path: Path,
    item: MainItem,
    size: tuple[int, int],
    bits: int,
    grey: bool,
    extras: tuple[int, ...],
    whole: Callable[[], Pixels],
) -> Picture:
    check_size(str(path), *size)
    rows, colours = band_rows(size[0]), 1 if grey else 3

    def band(top: int) -> Pixels:
        pixels = whole()[top : top + rows]
        if pixels.shape[-1] in (2, 4) and not extras:
            raise DamageError("it has transparency that its header does not name")
        # A decoder may spread grey over three channels.
        pixels = pixels.take([*range(colours), *[-1] * len(extras)], axis=-1)
        return pixels if bits == 8 else to_depth(pixels / (2.0**bits - 1), "16")

    nclx, icc = item.find(b"colr", (b"nclx",)), item.find(b"colr", (b"prof", b"rICC"))[4:] or None
    codes = fields(">4xHH", nclx) if nclx else None
    labels = ColourLabels((codes[0], codes[1]) if codes else None)
    space, depth, metadata = "GRAY" if grey else "RGB", "8" if bits == 8 else "16", _upright_metadata(item)
    return Picture(str(path), *size, space, depth, extras, icc, metadata, rows, band, labels=labels)


def read_heic(path: Path, file: BinaryIO) -> list[Picture]:
    from pillow_heif import open_heif

    data = file.read()
    item = _main_item(path, data)
    with decoding():
        images = open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False)
        image = images[images.primary_index]
    if len(images) > 1:
        notices.warning(f"{path}: holds {len(images)} pictures; only the main one is converted")
    extras = (PREMULTIPLIED if image.premultiplied_alpha else STRAIGHT,) * image.has_alpha
    size, grey, bits = image.size, not image.mode.startswith("RGB"), cast(int, image.info["bit_depth"])

    @once
    def whole() -> Pixels:
        with decoding():
            pixels = np.atleast_3d(np.asarray(image))  # libheif has cropped and turned them
        if image.size != size:
            raise DamageError("its size is not that which its header names")
        return pixels[:, : size[0]]

    return [_picture(path, item, size, bits, grey, extras, whole)]


def read_avif(path: Path, file: BinaryIO) -> list[Picture]:
    data = file.read()
    item = _main_item(path, data)
    width, height = fields(">4xII", item.find(b"ispe"))
    (flags,) = fields("2xB", item.find(b"av1C"))
    bits, grey = 12 if flags & 0x20 else 10 if flags & 0x40 else 8, bool(flags & 0x10)

    @once
    def whole() -> Pixels:
        from imagecodecs import avif_decode

        with decoding():
            pixels = np.atleast_3d(avif_decode(data))
        if pixels.shape[:-1] != (height, width):
            raise DamageError("its size is not that which its header names")
        return _upright(pixels, item)

    rows, columns = _upright(np.broadcast_to(0, (height, width)), item).shape
    return [_picture(path, item, (columns, rows), bits, grey, (STRAIGHT,) * item.has_alpha, whole)]
