"""PNG at its full depth: libpng codes the pixels, and the chunks around them are handled here."""

import logging
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from cms_affine.base.errors import InputError, notices
from cms_affine.icc.header import IccFile
from cms_affine.images.formats.damage import DamageError, decoding, truncated
from cms_affine.images.labels import ColourLabels
from cms_affine.images.metadata.png_chunks import chunk_text, from_chunks, to_chunks
from cms_affine.images.picture import (
    STRAIGHT,
    Picture,
    Pixels,
    band_rows,
    check_size,
    is_black_and_white,
    once,
    stack,
    to_depth,
)

_HEADER_END = 33  # the signature and IHDR
_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_PIXEL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
_PILLOW_LIMIT = 1024 * 1024  # bytes of profile: PngImagePlugin.MAX_TEXT_CHUNK, unless a program raises it

logging.getLogger("imagecodecs").addHandler(logging.NullHandler())


def _chunks(path: Path, file: BinaryIO) -> Iterator[tuple[bytes, int, int]]:
    """Each chunk's type, and the offset and size of its content."""
    position, end, kind = 8, path.stat().st_size, b""
    while kind != b"IEND":
        file.seek(position)
        size, kind = struct.unpack(">I4s", file.read(8).ljust(8))
        if position + size + 12 > end:
            raise truncated(path)
        yield kind, position + 8, size
        position += size + 12


def _labels(single: dict[bytes, bytes]) -> ColourLabels:
    cicp, chrm = single.get(b"cICP"), single.get(b"cHRM", b"")
    if cicp and len(cicp) < 2:
        raise DamageError("its cICP chunk is cut short")
    points = tuple(int.from_bytes(chrm[at : at + 4], signed=True) / 100_000 for at in range(0, len(chrm), 4))
    return ColourLabels(
        codes=(cicp[0], cicp[1]) if cicp else None,
        codes_first=True,
        srgb=b"sRGB" in single,
        chromaticities=points if any(points) else None,
        gamma=int.from_bytes(single.get(b"gAMA", b"")[:4]) / 100_000 or None,
    )


def _full_range(pixels: Pixels, depth: str, colours: int) -> Pixels:
    """From video's narrow range, where black is 16 and white 235, times 256 at 16 bits. Alpha is never narrow."""
    levels = pixels[..., :colours] / (256 if depth == "16" else 1)
    return np.dstack([to_depth((levels - 16) / 219, depth), pixels[..., colours:]])


def read(path: Path, file: BinaryIO) -> list[Picture]:
    file.seek(12)
    first, width, height, bits, colour = struct.unpack(">4sIIBB", file.read(14).ljust(14))
    if first != b"IHDR" or path.stat().st_size < _HEADER_END:
        raise DamageError("its header is missing or cut short")
    check_size(str(path), width, height)
    chunks, single, texts = list(_chunks(path, file)), {}, []

    def fetch(offset: int, size: int) -> bytes:
        file.seek(offset)
        return file.read(size)

    for kind, offset, size in chunks:
        if kind in _TEXTS:
            texts.append((kind, fetch(offset, size)))
        elif kind != b"IDAT":
            single[kind] = fetch(offset, size)
    if b"acTL" in single:
        raise InputError(f"{path}: this is an animation; save its frames as single images")
    icc = (chunk_text(b"zTXt", single[b"iCCP"]) or b"damaged") if b"iCCP" in single else None
    narrow = single.get(b"cICP", b"")[3:] == b"\0"
    depth, colours = "16" if bits == 16 else "8", 3 if colour & 2 else 1

    @once
    def whole() -> Pixels:
        from imagecodecs import png_decode

        # Without the other chunks, libpng neither warns of them nor applies a gamma.
        parts = (fetch(offset - 8, size + 12) for kind, offset, size in chunks if kind in _PIXEL_CHUNKS)
        data = b"".join((fetch(0, 8), *parts))
        with decoding():
            return np.atleast_3d(png_decode(data))

    def band(top: int) -> Pixels:
        pixels = whole()[top : top + rows]
        return _full_range(pixels, depth, colours) if narrow else pixels

    rows, extras = band_rows(width), (STRAIGHT,) * bool(colour & 4 or b"tRNS" in single)
    layout = ("RGB" if colour & 2 else "GRAY", depth, extras, icc, from_chunks(single, texts))
    palette = single.get(b"PLTE", b"")
    line_art = bits == 1 and (not colour or (len(palette) % 3 == 0 and is_black_and_white(list(palette))))
    return [Picture(str(path), width, height, *layout, rows, band, labels=_labels(single), line_art=line_art)]


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I4s", len(content), kind) + content + zlib.crc32(kind + content).to_bytes(4)


def check_profile(profile: IccFile) -> None:
    """Warn of a profile that is sound, but for which Pillow would refuse the whole PNG."""
    if len(profile.data) > _PILLOW_LIMIT:
        notices.warning(
            f"{profile.name}: a profile of {len(profile.data) / 1e6:.1f} MB is too large for Pillow, which will not"
            " open a PNG that holds it; write a TIFF or JPEG for programs that use Pillow"
        )


def write(file: BinaryIO, picture: Picture) -> None:
    from imagecodecs import png_encode

    chunks = [(b"iCCP", b"ICC profile\0\0" + zlib.compress(picture.icc))] if picture.icc else []
    coded = memoryview(png_encode(stack(picture.bands(np.asarray), picture.height), level=4))
    file.write(coded[:_HEADER_END])
    file.writelines(_chunk(*chunk) for chunk in (*chunks, *to_chunks(picture.metadata)))
    file.write(coded[_HEADER_END:])
