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

Bytes = bytes | memoryview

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
#: No data inflates by more.
RATIOS = {"/FlateDecode": 1032, "/LZWDecode": 3000, "/RunLengthDecode": 64}
#: From pikepdf 10.14, which has no wheels for older Macs.
CAN_BOUND = hasattr(pikepdf.settings, "set_qpdf_limits")
_ZLIB_HEADER, _FLATE_STEP, _END_OF_RUNS = 2, 4096, 128
_LZW_CLEAR, _LZW_END, _LZW_CODES = 256, 257, 258
_FLUSH = b"\0\0\xff\xff"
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
    """qpdf inflates no stream past `limit` in the block, if it `CAN_BOUND`. That holds for the whole process."""
    if not CAN_BOUND:
        yield
        return
    with _bounding:
        bounds: dict[str, Any] = dict.fromkeys(_BOUNDED, max(limit, 1))
        before: dict[str, Any] = pikepdf.settings.set_qpdf_limits(**bounds)
        try:
            yield
        finally:
            pikepdf.settings.set_qpdf_limits(**before)


def flate_extent(data: Bytes, most: int) -> tuple[int, int]:
    """How many bytes of `data` are one Flate stream, and to how many they inflate. Counting stops past `most`."""
    inflater, position, size = zlib.decompressobj(-zlib.MAX_WBITS), _ZLIB_HEADER, 0
    with suppress(zlib.error):  # whoever decodes it will say so
        while not inflater.eof and position < len(data) and size <= most:
            size += len(inflater.decompress(data[position : position + _FLATE_STEP]))
            position = min(position + _FLATE_STEP, len(data))
    return position - len(inflater.unused_data), size


def _run_length_size(data: bytes, most: int) -> int:
    position = size = 0
    while position < len(data) and size <= most and (length := data[position]) != _END_OF_RUNS:
        position, size = (
            (position + length + 2, size + length + 1) if length < _END_OF_RUNS else (position + 2, size + 257 - length)
        )
    return size


def lzw_extent(data: Bytes, parameters: Node, most: int) -> tuple[int, int]:
    """How many bytes of `data` are its codes, and to how many they inflate. Counting stops past `most`."""
    early = integer(parameters, "/EarlyChange", 1) if isinstance(parameters, pikepdf.Dictionary) else 1
    lengths, previous, size, position = [1] * _LZW_CODES, 0, 0, 0
    while size <= most:
        width = min((len(lengths) + early).bit_length(), 12)
        if position + width > 8 * len(data):
            return len(data), size
        word = int.from_bytes(bytes(data[position // 8 : position // 8 + 3]).ljust(3, b"\0"))
        code = word >> (24 - position % 8 - width) & ((1 << width) - 1)
        position += width
        if code == _LZW_END:
            break
        if code == _LZW_CLEAR:
            lengths, previous = lengths[:_LZW_CODES], 0
            continue
        if previous and len(lengths) < 4096:
            lengths.append(previous + 1)
        if code >= len(lengths):
            raise damaged(UNREADABLE)
        previous = lengths[code]
        size += previous
    return -(-position // 8), size


def _lzw_size(step: Filter, data: bytes, most: int) -> int:
    from imagecodecs import lzw_decode

    if isinstance(step.parameters, pikepdf.Dictionary) and step.parameters.get("/EarlyChange") == 0:
        return lzw_extent(data, step.parameters, most)[1]  # the quick decoder knows only the usual kind
    try:
        return len(lzw_decode(data, out=np.empty(most + 1, np.uint8).data))
    except (RuntimeError, ValueError):
        raise damaged(UNREADABLE) from None


def _row_size(parameters: Node) -> int:
    """A predictor sets a few rows aside, whatever the data holds."""
    if not isinstance(parameters, pikepdf.Dictionary):
        return 0
    return (
        integer(parameters, "/Columns", 1)
        * integer(parameters, "/Colors", 1)
        * integer(parameters, "/BitsPerComponent", 8)
        // 8
    )


def _is_too_large(step: Filter, data: bytes, most: int) -> bool:
    """It is measured here wherever qpdf has no limit of its own, and the data could reach ours."""
    if _row_size(step.parameters) > most:
        return True
    if len(data) * RATIOS.get(step.name, 1) <= most or (CAN_BOUND and step.name != "/LZWDecode"):
        return False
    if step.name == "/FlateDecode":
        return flate_extent(data, most)[1] > most
    return (_lzw_size(step, data, most) if step.name == "/LZWDecode" else _run_length_size(data, most)) > most


def _undo(step: Filter, data: bytes, allowance: Allowance) -> bytes:
    if step.name in RATIOS and _is_too_large(step, data, allowance.left):
        raise allowance.refusal()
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
        if scratch.get_warnings() and not (step.name == "/FlateDecode" and is_whole_flate(data)):
            raise damaged("its compressed data is cut short")
    return result


def is_whole_flate(data: bytes) -> bool:
    """Some programs end a Flate stream with its last block, and some with a flush after all their data."""
    inflater, flushed = zlib.decompressobj(-zlib.MAX_WBITS), data.rstrip(b"\r\n")
    closed = flushed[2:] + b"\3\0" if flushed.endswith(_FLUSH) else data[2:]
    with suppress(zlib.error):
        inflater.decompress(closed)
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
