"""Bounding what qpdf inflates while it opens a file: its streams of objects, and of their places (7.5.7, 7.5.8).

Older versions of qpdf have no limit of their own, so those streams must be found in the file's bare bytes.
"""

import math
import mmap
import re
from contextlib import suppress
from typing import BinaryIO

import pikepdf

from cms_affine.documents.pdf import limits, streams
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.objects import Node, is_number, listed, name_of, parsed

_DATA = re.compile(rb">>(?:[\s\0]|%[^\r\n]{0,999}[\r\n]){0,999}stream[ \t]{0,99}(?:\r\n|[\r\n])?")
_REFERENCE = re.compile(rb"(?<![^\s\0\[<>\])])\d+\s+\d+\s+R\b")
_LONGEST_DICTIONARY, _TRIES = 100_000, 4


def _dictionary(file: mmap.mmap, end: int) -> Node:
    """The one that ends there, with a name for each reference. None if it cannot be made out."""
    start = end
    for _ in range(_TRIES):
        if (start := file.rfind(b"obj", max(end - _LONGEST_DICTIONARY, 0), start)) < 0:
            break
        with suppress(UnconvertibleError):
            if isinstance(found := parsed(_REFERENCE.sub(b"/Elsewhere", file[start + 3 : end])), pikepdf.Dictionary):
                return found
    return None


def _size(file: mmap.mmap, start: int, entries: Node, is_encrypted: bool) -> float:
    """What a stream inflates to, or where that cannot be measured, what it might."""
    names = [name_of(name) for name in listed(entries.get("/Filter"))] if entries is not None else ["/FlateDecode"]
    if entries is None or (names == ["/FlateDecode"] and not (is_encrypted and "/First" in entries)):
        with memoryview(file) as whole, whole[start:] as data:
            return streams.flate_extent(data, limits.STREAM)[1]
    length = entries.Length if is_number(entries.get("/Length")) else file.find(b"endstream", start) - start
    return float(length) * math.prod(
        streams.RATIOS.get(name, max(streams.RATIOS.values())) for name in names if "ASCII" not in name
    )


def check_tables(file: BinaryIO) -> None:
    file.flush()
    if not file.seek(0, 2):
        return
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
        is_encrypted, position = whole.find(b"/Encrypt") >= 0, 0
        while found := _DATA.search(whole, position):
            end, position = found.start() + 2, found.end()
            del found  # it holds the mapping open
            entries = _dictionary(whole, end)
            is_table = entries is None or "/First" in entries or "/W" in entries
            if is_table and _size(whole, position, entries, is_encrypted) > limits.STREAM:
                raise limits.too_large(limits.STREAM)
    file.seek(0)
