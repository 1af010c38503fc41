"""Writing TIFF a band at a time."""

import struct
import zlib
from collections.abc import Sequence
from io import SEEK_END
from typing import Any, BinaryIO

import numpy as np
from tifffile import TiffFile, TiffWriter

from cms_affine.base.job import by_page
from cms_affine.icc.header import CHANNELS
from cms_affine.images.metadata import exif
from cms_affine.images.metadata.bundle import UNSTATED_DPI
from cms_affine.images.picture import DEPTHS, Picture, Pixels

_PHOTOMETRIC = {"GRAY": "minisblack", "RGB": "rgb", "CMYK": "separated"}
_CLASSIC_LIMIT = 4_000_000_000  # bytes; 32-bit offsets end a little beyond


def _plain(band: Pixels) -> Pixels:
    return np.ascontiguousarray(band, band.dtype.newbyteorder("<"))


def _deflated(band: Pixels) -> bytes:
    if band.dtype.kind == "u":
        band = np.concatenate([band[:, :1], np.diff(band, axis=1)], axis=1)
    return zlib.compress(_plain(band).data, 2)


def _tags(picture: Picture) -> list[tuple[int, int, int | None, Any, bool]]:
    metadata = picture.metadata
    iptc = metadata.iptc + bytes(-len(metadata.iptc) % 4)
    photoshop = metadata.photoshop_block(channels=bool(picture.extras))
    fields = metadata.exif.main | {700: (1, metadata.xmp), 33723: (4, iptc), 34377: (1, photoshop)}
    # tifffile refuses pointers to EXIF directories, so each is written under the code before its own.
    fields |= {code - 1: (4, bytes(4)) for code in metadata.exif.children}
    return [(code, kind, exif.count(kind, value), value, False) for code, (kind, value) in fields.items() if value]


def _append_exif(file: BinaryIO, pictures: Sequence[Picture], big: bool) -> None:
    file.seek(0)
    pages = [page.aspage() for page in TiffFile(file).pages]
    for page, picture in zip(pages, pictures, strict=True):
        for code, directory in picture.metadata.exif.children.items():
            file.write(bytes(file.seek(0, SEEK_END) % 2))
            offset = file.tell()
            file.write(exif.pack(directory, offset, big=big))
            file.seek(page.tags[code - 1].offset)
            file.write(struct.pack("<HHQQ" if big else "<HHII", code, 16 if big else 4, 1, offset))


def write(file: BinaryIO, pictures: Sequence[Picture]) -> None:
    """A page for each picture. One that was a compressed TIFF is compressed again, with ZIP."""
    shapes = [(page.height, page.width, CHANNELS[page.space] + len(page.extras)) for page in pictures]
    size = sum(np.prod(shape) * DEPTHS[page.depth].itemsize for shape, page in zip(shapes, pictures, strict=True))
    big = bool(size > _CLASSIC_LIMIT)
    with TiffWriter(file, bigtiff=big, byteorder="<") as writer:
        for picture, shape in zip(by_page(pictures), shapes, strict=True):
            writer.write(
                picture.bands(_deflated) if picture.compressed else picture.bands(_plain),
                shape=shape if shape[-1] > 1 else shape[:-1],
                dtype=DEPTHS[picture.depth],
                photometric=_PHOTOMETRIC[picture.space],
                planarconfig="contig" if shape[-1] > 1 else None,
                extrasamples=picture.extras,
                rowsperstrip=picture.rows,
                compression="zlib" if picture.compressed else None,
                predictor=picture.compressed and picture.depth != "float",
                resolution=picture.metadata.resolution or (UNSTATED_DPI,) * 2,
                iccprofile=picture.icc,
                software=False,
                metadata=None,
                extratags=_tags(picture),
            )
    if any(picture.metadata.exif.children for picture in pictures):
        _append_exif(file, pictures, big)
