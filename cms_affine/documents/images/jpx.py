"""JPEG 2000 as a PDF holds it (7.4.9). Its own account of its colours counts only where the PDF gives none."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.limits import Allowance
from cms_affine.images.formats.damage import DamageError, decoding
from cms_affine.images.picture import Pixels

_CODESTREAM = b"\xff\x4f\xff\x51"
_SIZE_SEGMENT = 43  # bytes from the start of a codestream to the end of its first depth
_UNREADABLE = "its JPEG 2000 data cannot be read"
#: JPEG 2000's enumerated spaces.
_SPACES = {12: "CMYK", 16: "RGB", 17: "GRAY", 18: "RGB"}
_YCC = 18
_WHOLE_IMAGE = (0, 65535)  # what a channel belongs to, if to no one colour


def _boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The kind and the body of each box before the codestream, and of those within the header."""
    position = 0
    while position + 8 <= len(data) and (size := int.from_bytes(data[position : position + 4])) >= 8:
        kind = data[position + 4 : position + 8]
        yield kind, data[position + 8 : position + size]
        position += 8 if kind == b"jp2h" else size


def _palette(body: bytes) -> tuple[Pixels, int]:
    count, columns = struct.unpack_from(">HB", body.ljust(3))
    bits = {(depth & 127) + 1 for depth in body[3 : 3 + columns]}
    width = 1 if max(bits, default=0) <= 8 else 2
    if len(bits) != 1 or max(bits) > 16 or not count or len(body) < 3 + columns + count * columns * width:
        raise damaged(_UNREADABLE)
    table = np.frombuffer(body, f">u{width}", count * columns, 3 + columns).astype(f"u{width}")
    return table.reshape(count, columns), max(bits)


def _in_order(pixels: Pixels, definitions: bytes) -> Pixels:
    """The colours' channels in their space's order, and then the others."""
    rows = struct.iter_unpack(">3H", definitions[2 : 2 + (len(definitions) - 2) // 6 * 6])
    order = [row[0] for row in sorted(rows, key=lambda row: (row[1] > 0 or row[2] in _WHOLE_IMAGE, row[2]))]
    return pixels[..., order] if sorted(order) == list(range(pixels.shape[2])) else pixels


@dataclass(frozen=True)
class Jpx:
    data: bytes

    @property
    def _start(self) -> int:
        start = self.data.find(_CODESTREAM, max(self.data.find(b"jp2c"), 0) * (self.data[:4] != _CODESTREAM))
        if not 0 <= start <= len(self.data) - _SIZE_SEGMENT:
            raise damaged(_UNREADABLE)
        return start

    def _box(self, kind: bytes) -> bytes:
        return next((body for found, body in _boxes(self.data[: self._start]) if found == kind), b"")

    @property
    def _layout(self) -> tuple[int, int, int, int]:
        """Width, height, components and bits."""
        right, bottom, left, top, *_, components, depth = struct.unpack_from(">8IHB", self.data, self._start + 8)
        return right - left, bottom - top, components, (depth & 127) + 1

    @property
    def _enumerated(self) -> int | None:
        body = self._box(b"colr")
        return int.from_bytes(body[3:7]) if body[:1] == b"\1" else None

    @property
    def colours(self) -> bytes | str:
        """An ICC profile, or "GRAY", "RGB" or "CMYK"."""
        if (code := self._enumerated) is None:
            return self._box(b"colr")[3:] or ("GRAY" if self._layout[2] < 3 else "RGB")
        if code not in _SPACES:
            raise UnconvertibleError(f"JPEG 2000's colour space {code} is not supported; export the image as RGB")
        return _SPACES[code]

    def decoded(self, channels: int, is_indexed: bool, allowance: Allowance) -> tuple[Pixels, int]:
        """At least so many `channels`, and their bits. A palette of the PDF's takes the place of the image's own."""
        from imagecodecs import jpeg2k_decode

        width, height, components, bits = self._layout
        allowance.spend(4 * width * height * components)  # the decoder works in 32 bits
        if bits > 16:
            raise UnconvertibleError("JPEG 2000 of more than 16 bits is not supported; export the image with 16")
        # The decoder would apply a profile and a palette of its own accord, so it is shown only what it must undo.
        is_ycc = self._enumerated == _YCC
        try:
            with decoding():
                pixels = np.atleast_3d(jpeg2k_decode(self.data if is_ycc else self.data[self._start :]))
        except DamageError:
            raise damaged(_UNREADABLE) from None
        if pixels.dtype.kind == "i":
            pixels = (pixels.astype(np.int32) + (1 << bits - 1)).astype(f"u{pixels.itemsize}")
        if not (is_ycc or is_indexed):
            if palette := self._box(b"pclr"):
                table, bits = _palette(palette)
                pixels = table.take(pixels[..., 0], axis=0, mode="clip")
            pixels = _in_order(pixels, self._box(b"cdef").ljust(2))
        if pixels.shape[:2] != (height, width) or pixels.shape[2] < channels or pixels.dtype.kind != "u":
            raise damaged("its JPEG 2000 data has another size or other channels than it states")
        return pixels, bits
