"""The composite that a Photoshop document holds beside its layers (Adobe Photoshop File Formats Specification)."""

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from cms_affine.base.errors import InputError, notices
from cms_affine.icc.header import CHANNELS
from cms_affine.images.formats.damage import DamageError, decoding, truncated
from cms_affine.images.metadata.bundle import CHANNEL_RESOURCES, Metadata, Resources, all_resources, read_resources
from cms_affine.images.metadata.exif import Exif
from cms_affine.images.picture import STRAIGHT, Picture, Pixels, band_rows, check_size, to_depth

_INDEXED = 2
_SPACES = {1: "GRAY", _INDEXED: "RGB", 3: "RGB", 4: "CMYK", 9: "Lab"}
_RESOLUTION, _PROFILE, _VERSION, _EXIF, _XMP = 1005, 1039, 1057, 1058, 1060
_RAW, _PACKED = 0, 1


def _take(file: BinaryIO, size: int, end: int) -> bytes:
    if file.tell() + size > end:
        raise truncated(file.name)
    return file.read(size)


def _metadata(block: bytes, resources: Resources) -> Metadata:
    stated, exif, xmp = (resources.get(number, (b"", b""))[1] for number in (_RESOLUTION, _EXIF, _XMP))
    dpi = [number / 65536 for number in struct.unpack(">I4xI4x", stated)] if len(stated) == 16 else None
    lasting = {number: each for number, each in read_resources(block).items() if number not in CHANNEL_RESOURCES}
    return Metadata((dpi[0], dpi[1]) if dpi else None, Exif.parse(exif), xmp, lasting)


class _Planes:
    """Each channel's rows, one after the other: as they are, or each packed by itself."""

    def __init__(self, path: Path, file: BinaryIO, shape: tuple[int, int, int], bits: int, is_large: bool) -> None:
        (channels, self._height, self._width), end = shape, path.stat().st_size
        self._path, self._kind = path, np.dtype(f">u{bits // 8}")
        self._coding, count = int.from_bytes(_take(file, 2, end)), channels * self._height
        if self._coding == _RAW:
            sizes = np.broadcast_to(self._width * self._kind.itemsize, count)
        elif self._coding == _PACKED:
            sizes = np.frombuffer(_take(file, count * (4 if is_large else 2), end), ">u4" if is_large else ">u2")
        else:
            raise DamageError("its composite is compressed in a rare way")
        if file.tell() + int(sizes.sum(dtype=np.int64)) > end:
            raise truncated(path)
        self._starts = file.tell() + np.append(0, sizes.cumsum(dtype=np.int64))

    def rows(self, channel: int, top: int, count: int) -> Pixels:
        from imagecodecs import packbits_decode

        count, first = min(count, self._height - top), channel * self._height + top
        with self._path.open("rb") as file:
            file.seek(self._starts[first])
            data = file.read(self._starts[first + count] - self._starts[first])
        with decoding():
            size = count * self._width * self._kind.itemsize
            plain = packbits_decode(data, out=size) if self._coding == _PACKED else data
            return np.frombuffer(plain, self._kind).reshape(count, self._width).astype(self._kind.newbyteorder("="))


def _off_white(band: Pixels, depth: str) -> Pixels:
    """A composite with transparency is stored as if it lay on white."""
    values = to_depth(band, "float")
    values[..., :-1] = 1 - (1 - values[..., :-1]) / np.maximum(values[..., -1:], 1e-6)
    return to_depth(values, depth)


def read(path: Path, file: BinaryIO) -> list[Picture]:
    end = path.stat().st_size
    version, channels, height, width, bits, mode = struct.unpack(">4xH6xHIIHH", _take(file, 26, end))
    check_size(str(path), width, height)
    if mode not in _SPACES or bits not in (8, 16):
        raise InputError(f"{path}: holds a duotone, a bitmap, other inks or 32 bits; save it as a TIFF in RGB or CMYK")
    palette, block = (_take(file, int.from_bytes(_take(file, 4, end)), end) for _ in range(2))
    resources, word = all_resources(block), 8 if version == 2 else 4
    if resources.get(_VERSION, (b"", b""))[1][4:5] == b"\0":
        raise InputError(f"{path}: holds its layers but no composite; save it again with Maximize Compatibility")
    size, start = int.from_bytes(_take(file, word, end)), file.tell()
    layers = file.read(min(size, 64))
    has_transparency = (any(layers[:word]) and layers[word : word + 1] >= b"\x80") or b"8BIMMt16" in layers
    file.seek(start + size)

    space, depth, rows = _SPACES[mode], str(bits), band_rows(width)
    colours = 1 if mode == _INDEXED else CHANNELS[space]
    if not colours <= channels <= 56 or (mode == _INDEXED and (len(palette), bits) != (768, 8)):
        raise DamageError("its channels or its palette make no sense")
    extras = (STRAIGHT,) * (has_transparency and channels > colours and space != "Lab" and mode != _INDEXED)
    if channels > colours + has_transparency:
        notices.warning(f"{path}: its composite is converted, without its spot or alpha channels")
    planes = _Planes(path, file, (channels, height, width), bits, version == 2)

    def band(top: int) -> Pixels:
        pixels = np.dstack([planes.rows(channel, top, rows) for channel in range(colours + len(extras))])
        if mode == _INDEXED:
            return np.take(np.frombuffer(palette, "u1").reshape(3, 256).T, pixels[..., 0], axis=0)
        pixels = _off_white(pixels, depth) if extras else pixels
        if space == "CMYK":
            pixels[..., :4] = ~pixels[..., :4]
        elif (space, bits) == ("Lab", 16):
            pixels[..., 1:] = np.minimum(pixels[..., 1:] * (257 / 256), 65535)
        return pixels

    icc = resources.get(_PROFILE, (b"", b""))[1] or None
    return [Picture(str(path), width, height, space, depth, extras, icc, _metadata(block, resources), rows, band)]
