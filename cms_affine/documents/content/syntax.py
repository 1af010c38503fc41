"""Finding the operators of a content stream (7.8.2) that concern colour. All else is passed over unparsed.

A general parser would make an object of every coordinate, and spell each anew. Here the rest stays byte for byte.
"""

import re
import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import pikepdf

from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.limits import STREAM, Budget
from cms_affine.documents.pdf.objects import Node, dictionary_of, integer, parsed, required

_REGULAR = rb"[^\0\t\n\f\r ()<>\[\]{}/%]"
_WANTED = rb"(?:[gGkKqQ]|rg|RG|cs|CS|scn?|SCN?|Do|sh|gs|BI)(?!%s)" % _REGULAR
_ANGLED = rb"<<|<[\da-fA-F\s\0]*>"
_PASSED_OVER = (
    rb"[\0\t\n\f\r \d.+\-\[\]>{}]+",
    rb"(?!%s)%s+" % (_WANTED, _REGULAR),
    rb"/%s*" % _REGULAR,
    rb"\([^()\\]*(?:\\.[^()\\]*){0,1000}\)",
    _ANGLED,
)
#: Repeats are bounded, since the matcher keeps a record of each.
_NEXT = re.compile(rb"(?:%s){0,500}(?:(%s)|%s|([(%%<)])|)" % (b"|".join(_PASSED_OVER), _WANTED, _ANGLED), re.DOTALL)
#: Read backwards from an operator: a name if there is one, then numbers.
_OPERANDS = re.compile(rb"(?:[\s\0]*(%s*/))?((?:[\s\0]*[\d.+-]+(?!/|%s)){0,32})" % (_REGULAR, _REGULAR))
_NAME = re.compile(rb"/%s*" % _REGULAR)
_IN_STRING = re.compile(rb"\\.|[()]", re.DOTALL)
_LINE = re.compile(rb"[^\r\n]*")

_IMAGE_DATA = re.compile(rb"[\s\0\])>]ID[\s\0]")
_IMAGE_END = re.compile(rb"[\s\0]*EI(?!%s)" % _REGULAR)
#: Where the length is unknown: the operator, and after it what could be commands.
_LIKELY_END = re.compile(rb"(?:[\s\0]|(?<=\xff\xd9))EI(?=[\s\0]*$|\s[\s -~]{0,10}$|\s[\s -~]{10})")
_LONGEST_HEADER = 10_000
_IMAGE_STEPS = 10  # parsing an inline image is as much work as so many other commands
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


class Command(NamedTuple):
    """An operator with its operands, which together fill the bytes from `start` to `end`."""

    operator: bytes
    start: int
    end: int
    numbers: bytes = b""
    name: bytes = b""
    #: An inline image's entries, spelt out, and its stored bytes.
    image: tuple[Node, bytes] | None = None


def names_in(content: bytes) -> set[bytes]:
    """All that may be the name of a resource, as it is spelt."""
    return set(_NAME.findall(content))


def resource(group: Node, name: bytes) -> Node:
    """The entry of a dictionary such as XObject, by a name as a content stream spells it. None if it is missing."""
    return group.get(parsed(name)) if isinstance(group, pikepdf.Dictionary) else None


def _string_end(content: bytes, position: int, budget: Budget) -> int:
    depth = 1
    for found in _IN_STRING.finditer(content, position):
        budget.step()
        depth += {b"(": 1, b")": -1}.get(found[0], 0)
        if not depth:
            return found.end()
    raise damaged("a string in its content never ends")


def _image_header(content: bytes, start: int) -> tuple[Node, int]:
    """An inline image's entries, and where its data starts. A palette may spell ID too, so each place is tried."""
    for found in _IMAGE_DATA.finditer(content, start, start + _LONGEST_HEADER):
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


def _flate_end(content: bytes, start: int) -> int:
    inflater, position, size = zlib.decompressobj(), start, 0
    while not inflater.eof and position < len(content) and size <= STREAM:
        part = content[position : position + 4096]
        try:
            size += len(inflater.decompress(part))
        except zlib.error:
            raise damaged(streams.UNREADABLE) from None
        position += len(part)
    return position - len(inflater.unused_data)


def _stated_end(content: bytes, start: int, header: Node, channels: Callable[[Node], int]) -> int | None:
    """Where an inline image's data ends, if its size or its first filter tells."""
    steps = streams.filters(header)
    if "/Length" in header:
        return start + integer(header, "/Length")
    if not steps:
        bits = 1
        if not header.get("/ImageMask"):
            bits = integer(header, "/BitsPerComponent") * channels(required(header, "/ColorSpace"))
        return start + -(-integer(header, "/Width") * bits // 8) * integer(header, "/Height")
    if steps[0].name in ("/ASCIIHexDecode", "/ASCII85Decode"):
        mark = b">" if steps[0].name == "/ASCIIHexDecode" else b"~>"
        return found + len(mark) if (found := content.find(mark, start)) >= 0 else None
    return _flate_end(content, start) if steps[0].name == "/FlateDecode" else None


def _inline_image(content: bytes, after: int, channels: Callable[[Node], int]) -> Command:
    header, start = _image_header(content, after)
    end = _stated_end(content, start, header, channels)
    found = _IMAGE_END.match(content, end) if end is not None and end <= len(content) else None
    found = found or _LIKELY_END.search(content, start)
    if not found:
        raise damaged("an inline image never ends")
    return Command(b"BI", after - 2, found.end(), image=(header, content[start : found.start()]))


def commands(content: bytes, channels: Callable[[Node], int], budget: Budget) -> Iterator[Command]:
    """In order. `channels` counts the components of an inline image's colour space."""
    size, position, backwards = len(content), 0, bytearray(content[::-1])
    while position < size:
        found = _NEXT.match(content, position)
        assert found is not None
        position, operator, mark = found.end(), found[1], found[2]
        budget.step(_IMAGE_STEPS if operator == b"BI" else 1)
        if operator in (b"q", b"Q"):
            yield Command(operator, position - 1, position)
        elif operator == b"BI":
            image = _inline_image(content, position, channels)
            position = image.end
            yield image
        elif operator:
            operands = _OPERANDS.match(backwards, size - found.start(1))
            assert operands is not None
            name = bytes(operands[1] or b"")[::-1]
            yield Command(operator, size - operands.end(), position, bytes(operands[2])[::-1], name)
        elif mark == b"(":
            position = _string_end(content, position, budget)
        elif mark == b"%":
            comment = _LINE.match(content, position - 1)
            assert comment is not None
            position = comment.end()
            backwards[size - position : size - comment.start()] = b" " * len(comment[0])
        elif mark:
            raise damaged(f"its content has a stray {mark.decode()}")
