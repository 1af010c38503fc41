"""JPEG XL through libjxl. imagecodecs gives only pixels, so the header is asked of the library that it has loaded."""

import ctypes
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from cms_affine.base.errors import InputError
from cms_affine.icc import header
from cms_affine.images.formats import pillow
from cms_affine.images.formats.damage import DamageError, decoding
from cms_affine.images.labels import ColourLabels
from cms_affine.images.metadata.bundle import Metadata
from cms_affine.images.metadata.exif import ORIENTATION, Exif
from cms_affine.images.metadata.xmp import without_orientation
from cms_affine.images.picture import PREMULTIPLIED, STRAIGHT, Picture, Pixels, band_rows, check_size, once, to_depth

_BASIC_INFO, _COLOUR_ENCODING, _OF_THE_PIXELS = 0x40, 0x100, 1
#: Of JxlBasicInfo: width, height, bits, exponent bits, animation, colour and extra channels, alpha bits, premultiplied.
_INFO = struct.Struct("=4x4I24xi4x3I4xi")
_LARGEST_BOX = 16_000_000
_CONTAINER = b"\0\0\0\x0cJXL "


class _Header(NamedTuple):
    width: int
    height: int
    bits: int
    exponent_bits: int
    is_animated: int
    colours: int
    extras: int
    alpha_bits: int
    is_premultiplied: int
    icc: bytes


def _header(path: Path, data: bytes) -> _Header:
    from imagecodecs import _jpegxl

    library = ctypes.CDLL(_jpegxl.__file__)
    if not hasattr(library, "JxlDecoderCreate"):
        raise InputError(f"{path}: JPEG XL's colours cannot be read on this system; save it as TIFF or PNG")
    library.JxlDecoderCreate.restype = ctypes.c_void_p
    decoder, info, size = (
        ctypes.c_void_p(library.JxlDecoderCreate(None)),
        ctypes.create_string_buffer(512),
        ctypes.c_size_t(),
    )
    try:
        library.JxlDecoderSubscribeEvents(decoder, _BASIC_INFO | _COLOUR_ENCODING)
        library.JxlDecoderSetInput(decoder, data, ctypes.c_size_t(len(data)))
        if [library.JxlDecoderProcessInput(decoder) for _ in range(2)] != [_BASIC_INFO, _COLOUR_ENCODING]:
            raise DamageError("its header cannot be read")
        library.JxlDecoderGetBasicInfo(decoder, info)
        library.JxlDecoderGetICCProfileSize(decoder, _OF_THE_PIXELS, ctypes.byref(size))
        icc = ctypes.create_string_buffer(min(size.value, header.PROFILE_LIMIT))
        library.JxlDecoderGetColorAsICCProfile(decoder, _OF_THE_PIXELS, icc, ctypes.c_size_t(len(icc)))
    finally:
        library.JxlDecoderDestroy(decoder)
    return _Header._make((*_INFO.unpack_from(info), icc.raw))


def _boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The small ones, with Brotli undone."""
    from imagecodecs import brotli_decode

    position = 0
    while data.startswith(_CONTAINER) and (size := int.from_bytes(data[position : position + 4])) >= 8:
        kind, body = data[position + 4 : position + 8], data[position + 8 : position + min(size, _LARGEST_BOX)]
        with decoding():
            found = (body[:4], bytes(brotli_decode(body[4:], out=_LARGEST_BOX))) if kind == b"brob" else (kind, body)
        yield found
        position += size


def _metadata(boxes: dict[bytes, bytes]) -> Metadata:
    """The decoder has turned the picture upright, which EXIF must not ask again."""
    block = boxes.get(b"Exif", b"")
    exif = Exif.parse(block[4 + int.from_bytes(block[:4]) :])
    upright = replace(exif, main={code: value for code, value in exif.main.items() if code != ORIENTATION})
    return Metadata(exif=upright, xmp=without_orientation(boxes.get(b"xml ", b"")))


def read(path: Path, file: BinaryIO) -> list[Picture]:
    from imagecodecs import jpegxl_decode, jpegxl_decode_jpeg

    data = file.read()
    boxes = dict(_boxes(data))
    if b"jbrd" in boxes:  # it holds a JPEG, bit for bit
        with decoding():
            original = bytes(jpegxl_decode_jpeg(data, numthreads=1))
        return pillow.read_jpeg(path, BytesIO(original))
    stated = _header(path, data)
    check_size(str(path), stated.width, stated.height)
    extras = (PREMULTIPLIED if stated.is_premultiplied else STRAIGHT,) * bool(stated.alpha_bits)
    if stated.is_animated or stated.extras > len(extras):
        raise InputError(f"{path}: holds an animation, CMYK or extra channels; save it as TIFF")
    depth, rows = "float" if stated.exponent_bits else "16" if stated.bits > 8 else "8", band_rows(stated.width)

    @once
    def whole() -> Pixels:
        with decoding():
            pixels = np.atleast_3d(jpegxl_decode(data))
        if pixels.shape != (stated.height, stated.width, stated.colours + len(extras)):
            raise DamageError("its size is not that which its header names")
        return pixels

    def band(top: int) -> Pixels:
        pixels = whole()[top : top + rows]
        return to_depth(
            pixels if pixels.dtype.kind == "f" or stated.bits in (8, 16) else pixels / (2.0**stated.bits - 1), depth
        )

    hdr = re.search(rb"cicp\0{4}(.)([\x10\x12])", stated.icc, re.DOTALL)
    labels, icc = (ColourLabels((hdr[1][0], hdr[2][0])), None) if hdr else (ColourLabels(), stated.icc or None)
    layout = ("RGB" if stated.colours == 3 else "GRAY", depth, extras, icc, _metadata(boxes))
    return [Picture(str(path), stated.width, stated.height, *layout, rows, band, labels=labels)]
