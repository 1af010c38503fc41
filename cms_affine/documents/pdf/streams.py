"""Reading streams within a limit. qpdf undoes the general filters; those of images are left to the caller."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import zip_longest
from threading import RLock
from typing import Any, NamedTuple

import numpy as np
import pikepdf
from numpy.typing import NDArray

from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.limits import Allowance
from cms_affine.documents.pdf.objects import Node, integer, listed, name_of

UNREADABLE = "its compressed data cannot be read"

_ABBREVIATIONS = {
    "/AHx": "/ASCIIHexDecode",
    "/A85": "/ASCII85Decode",
    "/LZW": "/LZWDecode",
    "/Fl": "/FlateDecode",
    "/RL": "/RunLengthDecode",
    "/CCF": "/CCITTFaxDecode",
    "/DCT": "/DCTDecode",
}
_GENERAL = ("/ASCIIHexDecode", "/ASCII85Decode", "/LZWDecode", "/FlateDecode", "/RunLengthDecode")
_PARAMETERS = ("/Predictor", "/Colors", "/BitsPerComponent", "/Columns", "/EarlyChange")
_MOST_FILTERS = 5
_LZW_RATIO = 3000  # it cannot compress more
_BOUNDED = ("flate_max_memory", "png_max_memory", "run_length_max_memory", "tiff_max_memory")
_bounding = RLock()


class Filter(NamedTuple):
    name: str
    parameters: Node


def filters(stream: Node) -> list[Filter]:
    if "/Filter" not in stream:
        return []
    names = [_ABBREVIATIONS.get(name, name) for name in map(name_of, listed(stream.get("/Filter")))]
    if not all(len(name) > 1 for name in names):
        raise damaged("its Filter is no name")
    if len(names) > _MOST_FILTERS:
        raise damaged(f"a stream has more than {_MOST_FILTERS} filters")
    return [Filter(*pair) for pair in zip_longest(names, listed(stream.get("/DecodeParms"))[: len(names)])]


@contextmanager
def bounded(limit: int) -> Iterator[None]:
    """qpdf inflates no stream past `limit` in the block. Its limits hold for the whole process, hence the lock."""
    with _bounding:
        bounds: dict[str, Any] = dict.fromkeys(_BOUNDED, max(limit, 1))
        before: dict[str, Any] = pikepdf.settings.set_qpdf_limits(**bounds)
        try:
            yield
        finally:
            pikepdf.settings.set_qpdf_limits(**before)


def _check_lzw(data: bytes, allowance: Allowance) -> None:
    """qpdf has no limit for LZW."""
    if len(data) * _LZW_RATIO > allowance.left:
        from imagecodecs import lzw_decode

        room = np.empty(allowance.left + 1, np.uint8).data
        try:
            size = len(lzw_decode(data, out=room))
        except (RuntimeError, ValueError):
            raise damaged(UNREADABLE) from None
        if size > allowance.left:
            raise allowance.refusal()


def _undo(step: Filter, data: bytes, allowance: Allowance) -> bytes:
    if step.name == "/LZWDecode":
        _check_lzw(data, allowance)
    with pikepdf.new() as scratch, bounded(allowance.left):
        stream = scratch.make_stream(data, Filter=pikepdf.Name(step.name))
        if isinstance(step.parameters, pikepdf.Dictionary):
            stream.DecodeParms = {key: integer(step.parameters, key) for key in _PARAMETERS if key in step.parameters}
        try:
            result = stream.read_bytes(pikepdf.StreamDecodeLevel.specialized)
        except (pikepdf.PdfError, pikepdf.DataDecodingError, RuntimeError, ValueError) as error:
            if "limit" in str(error) + "".join(scratch.get_warnings()):
                raise allowance.refusal() from None
            raise damaged(UNREADABLE) from None
        if scratch.get_warnings() and not _lacks_only_checksum(step, data):
            raise damaged("its compressed data is cut short")
    return result


def _lacks_only_checksum(step: Filter, data: bytes) -> bool:
    """Some programs end a Flate stream with its last block."""
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    if step.name == "/FlateDecode":
        with suppress(zlib.error):
            inflater.decompress(data[2:])
    return inflater.eof and len(inflater.unused_data) < 4


def stored(stream: Node) -> bytes:
    """The bytes as the file holds them."""
    if not isinstance(stream, pikepdf.Stream):
        raise damaged("a stream is missing")
    if "/F" in stream:
        raise UnconvertibleError("its data is in another file; embed it")
    return stream.read_raw_bytes()


def unpacked(stream: Node, allowance: Allowance) -> tuple[bytes, Filter | None]:
    """The bytes with the general filters undone, and the image filter that they are still in, if any."""
    data, steps = stored(stream), filters(stream)
    while steps and steps[0].name in _GENERAL:
        step = steps.pop(0)
        data = data and _undo(step, data, allowance)
    allowance.spend(len(data))
    return data, steps[0] if steps else None


def read(stream: Node, allowance: Allowance) -> bytes:
    """The content of any stream but an image."""
    data, left = unpacked(stream, allowance)
    if left:
        raise UnconvertibleError(f"its filter {left.name} is not supported; export the PDF again")
    return data


def unpack_bits(data: bytes, bits: int, rows: int, per_row: int) -> NDArray[Any]:
    """Big-endian numbers of any width, in `rows` that each start on a byte."""
    row_size = -(-per_row * bits // 8)
    if len(data) < rows * row_size:
        raise damaged("its data is cut short")
    packed = np.frombuffer(data, np.uint8, rows * row_size).reshape(rows, row_size)
    if bits in (8, 16, 32):
        return packed.view(f">u{bits // 8}").astype(f"u{bits // 8}", copy=False)
    digits = np.unpackbits(packed, axis=1, count=per_row * bits).reshape(rows, per_row, bits)
    return np.asarray(digits @ (1 << np.arange(bits)[::-1]).astype(np.uint8 if bits < 8 else np.uint32))
