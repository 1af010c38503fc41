"""Where an inline image (8.9.7) ends. Its data may hold the letters that close it, so the data itself is followed."""

import re
from collections.abc import Callable

import pikepdf

from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.limits import STREAM, Budget
from cms_affine.documents.pdf.objects import Node, dictionary_of, integer, parsed, required

#: A byte that is neither white space nor a delimiter.
REGULAR = rb"[^\0\t\n\f\r ()<>\[\]{}/%]"

_DATA = re.compile(rb"[\s\0\])>]ID[\s\0]")
_END = re.compile(rb"[\s\0]*EI(?!%s)" % REGULAR)
#: Where the length is unknown: the operator, and after it what could be commands, up to a comment or a string.
_LIKELY_END = re.compile(rb"[\s\0]EI(?=[\s\0]*$|(?!%s)(?:[\s -~]{11}|[\s -~]{0,10}(?:$|[%%(])))" % REGULAR)
_JPEG_MARKER = re.compile(rb"\xff([^\0\xff\x01\xd0-\xd8])")
_LONGEST_HEADER = 10_000
_END_OF_RUNS, _CHECKSUM = 128, 4
_KEYS = {
    "/BPC": "/BitsPerComponent",
    "/CS": "/ColorSpace",
    "/D": "/Decode",
    "/DP": "/DecodeParms",
    "/F": "/Filter",
    "/H": "/Height",
    "/IM": "/ImageMask",
    "/I": "/Interpolate",
    "/L": "/Length",
    "/W": "/Width",
}


def _header(content: bytes, start: int) -> tuple[Node, int]:
    """The image's entries, and where its data starts. A palette may spell ID too, so each place is tried."""
    for found in _DATA.finditer(content, start, start + _LONGEST_HEADER):
        try:
            short = parsed(b"<<%s>>" % content[start : found.start() + 1])
        except UnconvertibleError:
            continue
        header = dictionary_of((_KEYS.get(key, key), value) for key, value in short.items())
        if steps := streams.filters(header):
            header.Filter = [pikepdf.Name(step.name) for step in steps]
            header.DecodeParms = [step.parameters for step in steps]
        return header, found.end()
    raise damaged("an inline image has no data")


def _runs_end(content: bytes, position: int, size: int) -> int:
    """The mark at the end may be missing, once the image has its `size`."""
    while position < len(content) and (length := content[position]) != _END_OF_RUNS:
        if size <= 0 and _END.match(content, position):
            return position
        position += length + 2 if length < _END_OF_RUNS else 2
        size -= length + 1 if length < _END_OF_RUNS else 257 - length
    return position + 1


def _jpeg_end(content: bytes, position: int) -> int | None:
    while found := _JPEG_MARKER.search(content, position):
        if found[1] == b"\xd9":
            return found.end()
        position = found.end() + int.from_bytes(content[found.end() : found.end() + 2])
    return None


def _size(header: Node, channels: Callable[[Node], int]) -> int:
    bits = 1
    if not header.get("/ImageMask"):
        bits = integer(header, "/BitsPerComponent") * channels(required(header, "/ColorSpace"))
    return -(-integer(header, "/Width") * bits // 8) * integer(header, "/Height")


def _data_end(content: bytes, start: int, header: Node, channels: Callable[[Node], int]) -> int | None:
    """Where the data ends, if the image's size or its first filter tells."""
    name, parameters = next(iter(streams.filters(header)), ("", None))
    match name:
        case "":
            return start + _size(header, channels)
        case "/ASCIIHexDecode" | "/ASCII85Decode":
            mark = b">" if name == "/ASCIIHexDecode" else b"~>"
            return found + len(mark) if (found := content.find(mark, start)) >= 0 else None
        case "/FlateDecode":
            return start + streams.flate_extent(memoryview(content)[start:], STREAM)[0] + _CHECKSUM
        case "/RunLengthDecode":
            return _runs_end(content, start, _size(header, channels))
        case "/LZWDecode":
            return start + streams.lzw_extent(memoryview(content)[start:], parameters, STREAM)[0]
        case "/DCTDecode":
            return _jpeg_end(content, start)
    return None


def read_inline_image(
    content: bytes, after: int, channels: Callable[[Node], int], budget: Budget
) -> tuple[Node, bytes, int]:
    """For the image whose BI ends at `after`: its entries, its stored bytes, and where its EI ends."""
    header, start = _header(content, after)
    end = _data_end(content, start, header, channels)
    if "/Length" in header and (end is None or not _END.match(content, end)):
        end = start + integer(header, "/Length")
    if end is not None and (found := _END.match(content, end)):
        return header, content[start:end], found.end()
    budget.step(len(content) // 1000 * (end is not None))  # the search for its end may have run through all the rest
    if not (found := _LIKELY_END.search(content, start)):
        raise damaged("an inline image never ends")
    return header, content[start : found.start()], found.end()
