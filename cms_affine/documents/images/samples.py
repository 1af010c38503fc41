"""An image's samples (8.9), from any of the ways that they are stored."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path

import numpy as np
import pikepdf

from cms_affine.base.errors import InputError
from cms_affine.base.files import MEGABYTE
from cms_affine.documents.images.jpx import Jpx
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.limits import IMAGE, Allowance, Budget
from cms_affine.documents.pdf.objects import SPACE_WITH, Node, identity, integer
from cms_affine.images.formats.damage import DamageError
from cms_affine.images.formats.pillow import read_jpeg
from cms_affine.images.metadata.bundle import Metadata
from cms_affine.images.picture import Picture, Pixels, band_rows, stack

_SPARE = 20 * MEGABYTE  # for the metadata in a JPEG
_KEPT = 50 * MEGABYTE  # of decoded samples, beside those in hand
_ADOBE = b"\xff\xee\0\x0eAdobe"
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

    @property
    def size(self) -> int:
        """About how many bytes they take."""
        return self.picture.width * self.picture.height * int(self.picture.depth) // 2

    def every(self, step: int) -> Pixels:
        """Every so many rows and columns."""
        picture, tops = self.picture, iter(range(0, self.picture.height, self.picture.rows))
        bands = (band[(step // 2 - next(tops)) % step :: step, step // 2 :: step] for band in picture.bands(np.asarray))
        return np.concatenate(list(map(np.ascontiguousarray, bands)))

    def all_rows(self) -> Pixels:
        return stack(self.picture.bands(np.asarray), self.picture.height)


def filter_of(image: Node) -> str:
    """The name of the filter that is undone last; empty if there is none."""
    return "".join(step.name for step in streams.filters(image)[-1:])


def stated_bits(image: Node) -> int:
    """JPEG 2000 says for itself how many it has."""
    if filter_of(image) == "/JPXDecode":
        return 8
    if (bits := integer(image, "/BitsPerComponent", 8)) not in (1, 2, 4, 8, 16):
        raise damaged(f"its BitsPerComponent cannot be {bits}")
    return bits


def in_bands(width: int, height: int, channels: int, bits: int, data: bytes | Pixels) -> Samples:
    rows, row_size = band_rows(width), -(-width * channels * bits // 8)

    def read(top: int) -> Pixels:
        if not isinstance(data, bytes):
            return data[top : top + rows]
        count = min(rows, height - top)
        part = data[top * row_size : (top + count) * row_size]
        return streams.unpack_bits(part, bits, count, width * channels).reshape(count, width, channels)

    layout = (SPACE_WITH.get(channels, ""), "16" if bits > 8 else "8", (), None, Metadata())
    return Samples(Picture("an image", width, height, *layout, rows, read), bits)


def _with_plain_transform(data: bytes, parameters: Node, channels: int) -> bytes:
    """Adobe's marker says whether the channels are YCbCr, else ColorTransform does. A decoder would believe JFIF's."""
    transform = parameters.get("/ColorTransform") if isinstance(parameters, pikepdf.Dictionary) else None
    if transform is not None and channels > 1 and _ADOBE not in data:
        code = 0 if not transform else 1 if channels == 3 else 2
        data = data[:2] + _ADOBE + b"\0\x64\0\0\0\0" + bytes([code]) + data[2:]
    position, kinds = 2, dict[bytes, int]()
    while data[position : position + 1] == b"\xff" and data[position + 1 : position + 2] not in (b"\xda", b""):
        kinds.setdefault(data[position + 4 : position + 9], position + 4)
        position += 2 + int.from_bytes(data[position + 2 : position + 4])
    if b"Adobe" in kinds and (jfif := kinds.get(b"JFIF\0")):
        return data[:jfif] + b"none" + data[jfif + 4 :]
    return data


def _jpeg(data: bytes, parameters: Node, size: tuple[int, int], channels: int) -> Samples:
    data = _with_plain_transform(data, parameters, channels)
    try:
        (picture,) = read_jpeg(_JPEG, BytesIO(data), as_stored=True)
        if (picture.width, picture.height, picture.space) != (*size, SPACE_WITH.get(channels)):
            raise damaged("its JPEG data has another size or other channels than it states")
        picture.read(0)
    except (InputError, DamageError):
        raise damaged("its JPEG data cannot be read") from None
    return Samples(replace(picture, name="an image", icc=None, metadata=Metadata()), 8)


def _jpx(data: bytes, channels: int, is_indexed: bool, allowance: Allowance) -> Samples:
    pixels, bits = Jpx(data).decoded(channels, is_indexed, allowance)
    opacity = pixels[..., channels] if pixels.shape[2] > channels else None
    return replace(in_bands(pixels.shape[1], len(pixels), channels, bits, pixels[..., :channels]), opacity=opacity)


def _read_samples(image: Node, channels: int, is_indexed: bool, allowance: Allowance) -> Samples:
    width, height, bits = integer(image, "/Width", least=1), integer(image, "/Height", least=1), stated_bits(image)
    size = -(-width * channels * bits // 8) * height
    if size > allowance.left:
        raise allowance.refusal()
    data, left = streams.unpacked(image, allowance.narrowed(4 * size + _SPARE))
    allowance.spend(len(data))
    if left is None:
        if len(data) < size:
            raise damaged("its data is cut short")
        return in_bands(width, height, channels, bits, data)
    if left.name == "/JPXDecode":
        return _jpx(data, channels, is_indexed, allowance)
    if left.name == "/DCTDecode":
        allowance.spend(size)
        return _jpeg(data, left.parameters, (width, height), channels)
    raise UnconvertibleError(f"its filter {left.name} is not supported here; export the image again")


class Decoded:
    """The samples that were read last. An image is looked at, drawn and converted, and need be decoded only once."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._kept: OrderedDict[Hashable, Samples] = OrderedDict()
        self._paid: set[Hashable] = set()

    def samples(self, image: Node, channels: int, is_indexed: bool = False) -> Samples:
        key = (identity(image), channels, is_indexed)
        if key not in self._kept:
            while sum(samples.size for samples in self._kept.values()) > _KEPT:
                self._kept.popitem(last=False)
            allowance = Allowance(IMAGE, IMAGE) if key in self._paid else self._budget.images
            self._kept[key] = _read_samples(image, channels, is_indexed, allowance)
            self._paid.add(key)
        self._kept.move_to_end(key)
        return self._kept[key]

    def forget(self) -> None:
        self._kept.clear()
