"""An image's samples (8.9), from any of the ways that they are stored."""

import struct
from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path

import numpy as np
import pikepdf

from cms_affine.base.errors import InputError
from cms_affine.base.files import MEGABYTE
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.limits import Allowance
from cms_affine.documents.pdf.objects import SPACE_WITH, Node, integer
from cms_affine.images.formats.damage import DamageError, decoding
from cms_affine.images.formats.pillow import read_jpeg
from cms_affine.images.metadata.bundle import Metadata
from cms_affine.images.picture import Picture, Pixels, band_rows, stack

_CODESTREAM = b"\xff\x4f\xff\x51"
_SIZE_SEGMENT = 43  # bytes from the start of a codestream to the end of its first depth
_BAD_JPX = "its JPEG 2000 data cannot be read"
#: JPEG 2000's enumerated spaces.
_JPX_SPACES = {12: "CMYK", 16: "RGB", 17: "GRAY", 18: "RGB"}
_SPARE = 20 * MEGABYTE  # for the metadata in a JPEG
_JPEG = Path("its JPEG data")


@dataclass(frozen=True)
class Samples:
    """Whole numbers of `bits` bits, in the bands of a `picture`. `opacity` is what JPEG 2000 stores beside them."""

    picture: Picture
    bits: int
    opacity: Pixels | None = None

    @property
    def highest(self) -> int:
        return (1 << self.bits) - 1

    def all_rows(self) -> Pixels:
        return stack(self.picture.bands(np.asarray), self.picture.height)


def filter_of(image: Node) -> str:
    """The name of the filter that is undone last; empty if there is none."""
    return "".join(step.name for step in streams.filters(image)[-1:])


def stated_bits(image: Node) -> int:
    if (bits := integer(image, "/BitsPerComponent", 8)) not in (1, 2, 4, 8, 16):
        raise damaged(f"its BitsPerComponent cannot be {bits}")
    return bits


def _in_bands(width: int, height: int, channels: int, bits: int, data: bytes | Pixels) -> Samples:
    rows, row_size = band_rows(width), -(-width * channels * bits // 8)

    def read(top: int) -> Pixels:
        if not isinstance(data, bytes):
            return data[top : top + rows]
        count = min(rows, height - top)
        part = data[top * row_size : (top + count) * row_size]
        return streams.unpack_bits(part, bits, count, width * channels).reshape(count, width, channels)

    layout = (SPACE_WITH.get(channels, ""), "16" if bits > 8 else "8", (), None, Metadata())
    return Samples(Picture("an image", width, height, *layout, rows, read), bits)


def _jpeg(data: bytes, parameters: Node, size: tuple[int, int], channels: int) -> Samples:
    transform = parameters.get("/ColorTransform") if isinstance(parameters, pikepdf.Dictionary) else None
    if transform is not None and channels > 1 and b"\xff\xee\0\x0eAdobe" not in data:
        code = 0 if not transform else 1 if channels == 3 else 2
        data = data[:2] + b"\xff\xee\0\x0eAdobe\0\x64\0\0\0\0" + bytes([code]) + data[2:]
    try:
        (picture,) = read_jpeg(_JPEG, BytesIO(data), as_stored=True)
        if (picture.width, picture.height, picture.space) != (*size, SPACE_WITH.get(channels)):
            raise damaged("its JPEG data has another size or other channels than it states")
        picture.read(0)
    except (InputError, DamageError):
        raise damaged("its JPEG data cannot be read") from None
    return Samples(replace(picture, name="an image", icc=None, metadata=Metadata()), 8)


@dataclass(frozen=True)
class Jpx:
    """A JPEG 2000 image's own account of itself."""

    data: bytes

    @property
    def _start(self) -> int:
        start = self.data.find(_CODESTREAM)
        if not 0 <= start <= len(self.data) - _SIZE_SEGMENT:
            raise damaged(_BAD_JPX)
        return start

    @property
    def layout(self) -> tuple[int, int, int, int]:
        """Width, height, components and bits."""
        right, bottom, left, top, *_, components, depth = struct.unpack_from(">8IHB", self.data, self._start + 8)
        return right - left, bottom - top, components, (depth & 127) + 1

    @property
    def colours(self) -> bytes | str:
        """An ICC profile, or "GRAY", "RGB" or "CMYK"."""
        box = self.data.find(b"colr", 0, self._start)
        if box < 0:
            return "GRAY" if self.layout[2] < 3 else "RGB"
        body = self.data[box + 4 : box - 4 + int.from_bytes(self.data[box - 4 : box])]
        if body[:1] != b"\1":
            return body[3:]
        if (code := int.from_bytes(body[3:7])) not in _JPX_SPACES:
            raise UnconvertibleError(f"JPEG 2000's colour space {code} is not supported; export the image as RGB")
        return _JPX_SPACES[code]

    def samples(self, channels: int, allowance: Allowance) -> Samples:
        from imagecodecs import jpeg2k_decode

        width, height, components, bits = self.layout
        allowance.spend(4 * width * height * components)  # the decoder works in 32 bits
        if bits > 16:
            raise UnconvertibleError("JPEG 2000 of more than 16 bits is not supported; export the image with 16")
        # The decoder would apply a profile of its own accord, so it is not shown one.
        stream = self.data if isinstance(self.colours, str) else self.data[self._start :]
        try:
            with decoding():
                pixels = np.atleast_3d(jpeg2k_decode(stream))
        except DamageError:
            raise damaged(_BAD_JPX) from None
        if pixels.shape[:2] != (height, width) or pixels.shape[2] < channels or pixels.dtype.kind != "u":
            raise damaged("its JPEG 2000 data has another size or other channels than it states")
        opacity = pixels[..., channels] if pixels.shape[2] > channels else None
        return replace(_in_bands(width, height, channels, bits, pixels[..., :channels]), opacity=opacity)


def read_samples(image: Node, channels: int, allowance: Allowance) -> Samples:
    width, height, bits = integer(image, "/Width", least=1), integer(image, "/Height", least=1), stated_bits(image)
    size = -(-width * channels * bits // 8) * height
    if size > allowance.left:
        raise allowance.refusal()
    data, left = streams.unpacked(image, allowance.narrowed(4 * size + _SPARE))
    allowance.spend(len(data))
    if left is None:
        if len(data) < size:
            raise damaged("its data is cut short")
        return _in_bands(width, height, channels, bits, data)
    if left.name == "/JPXDecode":
        return Jpx(data).samples(channels, allowance)
    if left.name == "/DCTDecode":
        allowance.spend(size)
        return _jpeg(data, left.parameters, (width, height), channels)
    raise UnconvertibleError(f"its filter {left.name} is not supported here; export the image again")
