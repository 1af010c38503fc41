"""Reading TIFF a band at a time, so that a picture of any size passes through little memory."""

import logging
from collections.abc import Callable
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import BinaryIO

import imagecodecs
import numpy as np
from tifffile import TIFF, TiffFile, TiffPage

from cms_affine.base.errors import InputError, notices
from cms_affine.icc.header import CHANNELS
from cms_affine.images.formats import jpeg_scans, pillow, raw
from cms_affine.images.formats import tiff_encodings as encodings
from cms_affine.images.formats.damage import DamageError, decoding, truncated
from cms_affine.images.labels import tiff_labels
from cms_affine.images.metadata.bundle import CHANNEL_RESOURCES, Metadata, read_resources
from cms_affine.images.metadata.exif import Exif
from cms_affine.images.picture import (
    OTHER,
    PREMULTIPLIED,
    STRAIGHT,
    Picture,
    Pixels,
    band_rows,
    check_size,
    is_black_and_white,
)

_LAYERS, _INK_SET, _SUBSAMPLING = 37724, 332, 530
_FAXES, _OLD_JPEG = (2, 3, 4), 6
#: Codes that repeat the last row, and codes for short runs of both colours.
_FAX_PADDINGS = (b"\xff" * 4096, b"\x2f\x77" * 2048)
_PAGE_LIMIT, _CHANNEL_LIMIT = 10_000, 64
#: What must be one whole number, and what several, by tifffile's names.
_SINGLE = ["imagewidth", "imagelength", "imagedepth", "tilewidth", "tilelength", "rowsperstrip", "samplesperpixel"]
_SINGLE += ["subfiletype", "photometric", "compression"]
_SEVERAL = ("dataoffsets", "databytecounts", "extrasamples")

logging.getLogger("tifffile").addHandler(logging.NullHandler())


def _fetch(path: Path, offset: int, size: int) -> bytes:
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(size)


def _plain_band(path: Path, page: TiffPage, rows: int, top: int) -> Pixels:
    planes, _, height, width, channels = page.shaped
    kind, rows = np.dtype(page.dtype).newbyteorder(page.parent.byteorder), min(rows, height - top)
    line = width * channels * kind.itemsize
    parts = [_fetch(path, page.dataoffsets[0] + (plane * height + top) * line, rows * line) for plane in range(planes)]
    if len(parts[-1]) < rows * line:
        raise InputError(f"{path}: {jpeg_scans.MISSING}")
    stored = [np.frombuffer(part, kind) for part in parts]
    band = stored[0] if planes == 1 else np.stack(stored, axis=-1)
    return band.reshape(rows, width, -1).astype(page.dtype, copy=False)


def _is_short(page: TiffPage, data: bytes, pixels: Pixels, top: int, left: int) -> bool:
    """Newer tifffile fills a short strip with zeros, which a predictor turns into repeats. Only then is it measured."""
    if page.compression in TIFF.IMAGE_COMPRESSIONS or page.compression in _FAXES:
        return False
    (rows, columns, channels), ending = pixels.shape, pixels[-1, -2:]
    if page.predictor in (1, 2) and ending[-1].all() and (page.predictor == 1 or (ending[0] != ending[-1]).all()):
        return False
    with decoding():
        stored = imagecodecs.bitorder_decode(data) if page.fillorder == 2 else data
        size = len(TIFF.DECOMPRESSORS[page.compression](stored, out=pixels.size * max(pixels.itemsize, 4)))
    rows, widths = min(rows, page.imagelength - top), (columns, min(columns, page.imagewidth - left))
    whole, cropped = (rows * -(-width * channels * page.bitspersample // 8) for width in widths)
    return bool(size < whole and size != cropped)


def _segment(path: Path, page: TiffPage, data: bytes, index: int) -> tuple[Pixels, int, int]:
    """A strip or tile, with its top and its left edge."""

    def decode(stream: bytes) -> tuple[Pixels, int, int]:
        with decoding():
            pixels, (_, _, top, left, _), _ = page.decode(stream, index, jpegtables=page.jpegtables)
            return np.asarray(pixels)[0], top, left

    # The JPEG and fax decoders make up what is missing. Whole data decodes alike whatever follows it.
    probes = [data + padding for padding in _FAX_PADDINGS] if page.compression in _FAXES else []
    scans = jpeg_scans.survey(data) if page.compression == encodings.JPEG else None
    if scans and not scans.complete:
        raise InputError(f"{path}: {jpeg_scans.MISSING}")
    pixels, top, left = decode(scans.closed(data) if scans else data)
    if scans and scans.is_doubtful(pixels[-1, -1]):
        probes = [scans.padded(data)]
    if _is_short(page, data, pixels, top, left) or not all(
        np.array_equal(pixels, decode(probe)[0]) for probe in probes
    ):
        raise InputError(f"{path}: {jpeg_scans.MISSING}")
    return pixels, top, left


def _coded_band(path: Path, page: TiffPage, rows: int, top: int) -> Pixels:
    planes, _, height, width, channels = page.shaped
    step = page.tilelength or min(page.rowsperstrip, height)
    down, across = -(-height // step), -(-width // (page.tilewidth or width))
    if len(page.dataoffsets) < planes * down * across:
        raise InputError(f"{path}: {jpeg_scans.MISSING}")
    band = np.zeros((min(rows, height - top), width, planes * channels), page.dtype)
    for plane in range(planes):
        first = (plane * down + top // step) * across
        for index in range(first, first + -(-len(band) // step) * across):
            data = _fetch(path, page.dataoffsets[index], page.databytecounts[index])
            segment, y, x = _segment(path, page, data, index)
            part = segment[: height - y, : width - x]
            if part.shape[:2] != (min(step, height - y), min(page.tilewidth or width, width - x)):
                raise InputError(f"{path}: {jpeg_scans.MISSING}")
            band[y - top :, x:, plane * channels :][: len(part), : part.shape[1], :channels] = part
    return band


def _raw(path: Path, page: TiffPage, code: int) -> bytes:
    tag = page.tags.get(code)
    return _fetch(path, tag.valueoffset, tag.valuebytecount) if tag else b""


def _is_subsampled(page: TiffPage) -> bool:
    usual = (1, 1) if page.shaped[0] > 1 else (2, 2)
    return page.photometric == encodings.YCBCR and (encodings.numbers(page, _SUBSAMPLING) or usual) != (1, 1)


def _least_bytes(page: TiffPage) -> int:
    """What an uncompressed page takes."""
    if page.compression != 1 or _is_subsampled(page):
        return 0
    return int(page.size * page.bitspersample // 8)


def _check_numbers(page: TiffPage) -> None:
    """tifffile passes on whatever a tag holds, be it text, a fraction or a list."""
    stated = {name: (getattr(page, name),) for name in _SINGLE} | {name: getattr(page, name) for name in _SEVERAL}
    for name, values in stated.items():
        is_whole = isinstance(values, tuple) and all(isinstance(value, Integral) for value in values)
        if not is_whole or min(values, default=0) < 0:
            raise DamageError(f"its {name} makes no sense")


def _check(name: str, page: TiffPage, size: int) -> str:
    """The page's colour space, if it can be read."""
    check_size(name, page.imagewidth, page.imagelength)
    check_size(name, page.tilewidth or 1, page.tilelength or 1)
    space, again = encodings.SPACES.get(page.photometric), "save it again as RGB or CMYK with 8 or 16 bits"
    if space is None or (
        space == "CMYK" and (encodings.numbers(page, _INK_SET) not in ((), (1,)) or page.samplesperpixel < 4)
    ):
        raise InputError(f"{name}: holds neither RGB, grey, CMYK nor Lab, but raw data or other inks; {again}")
    if page.dtype is None or page.dtype.kind not in "buf" or not isinstance(page.bitspersample, int):
        raise InputError(f"{name}: its numbers are signed or of an unusual size; {again}")
    if page.imagedepth > 1 or page.samplesperpixel > _CHANNEL_LIMIT or (space == "Lab" and page.bitspersample > 16):
        raise InputError(f"{name}: holds a volume, very many channels or Lab in floats; {again}")
    if space == "Lab" and page.compression == encodings.JPEG and page.shaped[-1] > 1:
        raise InputError(f"{name}: holds Lab under JPEG compression; save it again with LZW, ZIP or none")
    if _is_subsampled(page) and page.compression == encodings.JPEG and page.shaped[0] > 1:
        raise InputError(f"{name}: holds YCbCr in JPEG planes of different sizes; {again}")
    if page.compression not in TIFF.DECOMPRESSORS and page.compression not in _FAXES:
        raise InputError(f"{name}: its compression is unknown here; save it again with LZW, ZIP or none")
    step = page.tilelength if page.tilewidth else page.rowsperstrip
    if not step or len(page.dataoffsets) != len(page.databytecounts):
        raise DamageError("its strips or tiles make no sense")
    ends = [offset + length for offset, length in zip(page.dataoffsets, page.databytecounts, strict=True)]
    if not ends or max(ends) > size:
        raise truncated(name)
    if not all(page.dataoffsets) or not all(page.databytecounts) or sum(page.databytecounts) < _least_bytes(page):
        raise InputError(f"{name}: {jpeg_scans.MISSING}")
    return space


def _reader(path: Path, page: TiffPage) -> tuple[int, Callable[[int], Pixels]]:
    """The rows in a band, and what reads one."""
    with decoding():
        whole_bytes = page.is_final and page.bitspersample % 8 == 0
    rows = band_rows(page.imagewidth, 1 if whole_bytes else page.tilelength or min(page.rowsperstrip, page.imagelength))
    if page.compression not in TIFF.DECOMPRESSORS:
        return rows, pillow.tiff_bands(path, page.index, rows, "L")
    old_jpeg = page.compression == _OLD_JPEG and page.photometric == encodings.YCBCR
    if old_jpeg or (_is_subsampled(page) and page.compression != encodings.JPEG):
        return rows, pillow.tiff_bands(path, page.index, rows, "RGB")
    stored = _plain_band if whole_bytes else _coded_band
    return rows, lambda top: encodings.standard(page, stored(path, page, rows, top))


def _picture(path: Path, file: BinaryIO, page: TiffPage) -> Picture:
    name, width, height = str(path), page.imagewidth, page.imagelength
    space = _check(name, page, path.stat().st_size)
    rows, read = _reader(path, page)
    indexed = page.photometric == encodings.PALETTE
    spare = page.samplesperpixel - (1 if indexed else CHANNELS[space])
    if spare < 0:
        raise InputError(f"{name}: has too few channels for {space}; get a sound copy")
    if _LAYERS in page.tags:
        notices.warning(f"{name}: its layers are not kept; the flattened picture is converted")
    metadata = Metadata(
        exif=Exif.read(file, page.offset, page.parent.byteorder, page.parent.is_bigtiff),
        xmp=_raw(path, page, 700).rstrip(b"\0"),
        resources=read_resources(_raw(path, page, 34377), _raw(path, page, 33723)),
    )
    kinds = (int(kind) if kind in (PREMULTIPLIED, STRAIGHT) else OTHER for kind in page.extrasamples)
    extras = (*kinds, *[OTHER] * spare)[:spare]
    if set(extras) == {OTHER} and not CHANNEL_RESOURCES & metadata.resources.keys():
        remedy = "if it is transparency, save the picture again with that, or flatten it"
        notices.warning(f"{name}: an extra channel does not say what it is, so all pixels count as opaque; {remedy}")
    icc = _raw(path, page, 34675) or None
    labels = tiff_labels(partial(encodings.numbers, page), page.bitspersample)
    line_art = page.bitspersample == 1 and (is_black_and_white(encodings.palette(page)) if indexed else space == "GRAY")
    layout = (space, encodings.depth(page), extras, icc, metadata)
    return Picture(name, width, height, *layout, rows, read, page.compression != 1, labels, line_art)


def read(path: Path, file: BinaryIO) -> list[Picture]:
    """Every page but the previews."""
    with decoding():
        tiff = TiffFile(file)
        count = len(tiff.pages)
    if count > _PAGE_LIMIT:
        raise InputError(f"{path}: has more than the limit of {_PAGE_LIMIT} pages; split the file")
    with decoding():
        pages = [page.aspage() for page in tiff.pages]
        branches = [(page, branch.aspage()) for page in pages for branch in page.pages or ()]
    every = [*pages, *(branch for _, branch in branches)]
    if any(map(raw.holds_raw, every)):
        raise raw.refusal(path)
    for page in every:
        _check_numbers(page)
    if not pages or _next_page(file, pages[-1]):
        raise InputError(f"{path}: the image is truncated, and a page is missing; get a complete copy")
    full = [page for page in pages if not page.is_reduced]
    if not full or any(branch.imagewidth > page.imagewidth for page, branch in branches if not page.is_reduced):
        raise InputError(f"{path}: holds only a preview where the picture belongs; export the picture itself")
    return [_picture(path, file, page) for page in full]


def _next_page(file: BinaryIO, page: TiffPage) -> bool:
    """Whether a page points to another. tifffile stops silently at one that it cannot reach."""
    form = page.parent.tiff
    file.seek(page.offset)
    entries = int.from_bytes(file.read(form.tagnosize), "little" if form.byteorder == "<" else "big")
    file.seek(entries * form.tagsize, 1)
    return any(file.read(form.offsetsize))
