"""The boxes that describe the main picture of a HEIC or AVIF file (ISO/IEC 23008-12). No pixels are decoded here."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO

from cms_affine.images.formats.damage import DamageError

#: A box's type and content.
Box = tuple[bytes, bytes]

_ALPHA = (b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1\0")


class _Cursor(BytesIO):
    def number(self, size: int) -> int:
        if len(digits := self.read(size)) < size:
            raise DamageError("a box is cut short")
        return int.from_bytes(digits)


def fields(layout: str, box: bytes) -> tuple[int, ...]:
    """The numbers that a box starts with, by a `struct` layout."""
    if len(box) < struct.calcsize(layout):
        raise DamageError("a box is missing or cut short")
    return struct.unpack_from(layout, box)


def _full(box: bytes) -> tuple[int, int, _Cursor]:
    """The version and the flags that open many boxes, and the rest."""
    cursor = _Cursor(box)
    return cursor.number(1), cursor.number(3), cursor


def _needed(boxes: dict[bytes, bytes], kind: bytes) -> bytes:
    if kind not in boxes:
        raise DamageError(f"it lacks its {kind.decode()} box")
    return boxes[kind]


def _boxes(data: bytes) -> Iterator[Box]:
    cursor = _Cursor(data)
    while (start := cursor.tell()) + 8 <= len(data):
        size, kind = cursor.number(4), cursor.read(4)
        size = cursor.number(8) if size == 1 else size or len(data) - start
        if size < cursor.tell() - start:
            return
        yield kind, cursor.read(min(start + size, len(data)) - cursor.tell())


def _types(iinf: bytes) -> Iterator[tuple[int, bytes]]:
    """Each item's type; for a MIME item, its content type."""
    for _, entry in _boxes(iinf[8 if _full(iinf)[0] else 6 :]):
        version, _, cursor = _full(entry)
        item, _, kind = cursor.number(4 if version > 2 else 2), cursor.number(2), cursor.read(4)
        kind = cursor.read().partition(b"\0")[2].partition(b"\0")[0] if kind == b"mime" else kind
        if not kind.isascii():  # pillow-heif would crash on it
            raise DamageError("an item's type is not text")
        yield item, kind


def _references(iref: bytes) -> Iterator[tuple[bytes, int, int]]:
    """Each reference's type, and the items that it runs from and to."""
    width = 4 if _full(iref)[0] else 2
    for kind, body in _boxes(iref[4:]):
        cursor = _Cursor(body)
        origin = cursor.number(width)
        yield from ((kind, origin, cursor.number(width)) for _ in range(cursor.number(2)))


def _properties(iprp: bytes) -> Iterator[tuple[int, list[Box]]]:
    """Each item's properties, in the order in which they apply."""
    parts = list(_boxes(iprp))
    known = list(_boxes(_needed(dict(parts), b"ipco")))
    for ipma in (body for kind, body in parts if kind == b"ipma"):
        version, flags, cursor = _full(ipma)
        width = 1 + flags % 2
        for _ in range(cursor.number(4)):
            item = cursor.number(4 if version else 2)
            places = [cursor.number(width) % (1 << 8 * width - 1) for _ in range(cursor.number(1))]
            if max(places, default=0) > len(known):
                raise DamageError("an item has a property that is not defined")
            yield item, [known[place - 1] for place in places if place]


def _extents(iloc: bytes) -> Iterator[tuple[int, bool, int, int]]:
    """Each piece of an item: the item, whether it lies in the ``idat`` box, its offset and its length."""
    version, _, cursor = _full(iloc)
    (offset_size, length_size), (base_size, index_size) = (divmod(cursor.number(1), 16) for _ in range(2))
    width = 4 if version == 2 else 2
    for _ in range(cursor.number(width)):
        item, inline = cursor.number(width), bool(version and cursor.number(2) % 16)
        cursor.number(2)
        base, count = cursor.number(base_size), cursor.number(2)
        for _ in range(count if offset_size + length_size else 1):
            cursor.number(index_size if version else 0)
            yield item, inline, base + cursor.number(offset_size), cursor.number(length_size)


@dataclass(frozen=True)
class MainItem:
    properties: list[Box]
    #: Those of its first tile, if it is a grid.
    tile_properties: list[Box]
    has_alpha: bool
    exif: bytes
    xmp: bytes
    truncated: bool

    def find(self, kind: bytes, starts: tuple[bytes, ...] = (b"",)) -> bytes:
        """The content of the first such property; empty if there is none."""
        boxes = (*self.properties, *self.tile_properties)
        return next((body for found, body in boxes if found == kind and body.startswith(starts)), b"")


def main_item(data: bytes) -> MainItem | None:
    """None for a sequence of frames."""
    top = dict(_boxes(data))
    if b"moov" in top:
        return None
    meta = dict(_boxes(_needed(top, b"meta")[4:]))
    main, types = int.from_bytes(_needed(meta, b"pitm")[4:]), dict(_types(_needed(meta, b"iinf")))
    properties, extents = dict(_properties(_needed(meta, b"iprp"))), list(_extents(_needed(meta, b"iloc")))
    references = list(_references(meta.get(b"iref", bytes(4))))
    tiles = [to for kind, origin, to in references if (kind, origin) == (b"dimg", main)]
    attached = [origin for kind, origin, to in references if to == main and kind in (b"auxl", b"cdsc")]
    roles = [body[4:] for item in attached for kind, body in properties.get(item, []) if kind == b"auxC"]

    def content(kind: bytes) -> bytes:
        wanted = next((item for item in attached if types.get(item) == kind), None)
        pieces = (extent[1:] for extent in extents if extent[0] == wanted)
        return b"".join((_needed(meta, b"idat") if inline else data)[at : at + size] for inline, at, size in pieces)

    exif = content(b"Exif")
    return MainItem(
        properties.get(main, []),
        properties.get(tiles[0], []) if tiles else [],
        any(role.startswith(_ALPHA) for role in roles),
        exif[4 + int.from_bytes(exif[:4]) :],
        content(b"application/rdf+xml"),
        any(at + size > len(data) for _, inline, at, size in extents if not inline),
    )
