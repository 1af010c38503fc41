"""Writing the result without holding its images in memory.

qpdf keeps every new stream in memory until it saves, but reads a file's own streams one at a time. So large streams
wait in a spool file, behind stand-ins. The document is saved as a draft, the streams are appended to that as an
incremental update (7.5.6), and the draft is then written out as one plain file.
"""

import os
import re
import zlib
from collections.abc import Iterable
from io import BufferedRandom
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import pikepdf

from cms_affine.base.files import MEGABYTE
from cms_affine.base.seal import SEAL_SIZE, seal
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.objects import STORAGE, Node, entries

_IN_MEMORY = 8 * MEGABYTE
_SMALL = 1000  # bytes; a stand-in would cost as much
_SPOOLED = "/CmsAffineSpooled"
_TAIL = 100  # bytes, which hold the last lines of a file
_AS_STORED: dict[str, Any] = {
    "compress_streams": False,
    "stream_decode_level": pikepdf.StreamDecodeLevel.none,
    "object_stream_mode": pikepdf.ObjectStreamMode.disable,
    "fix_metadata_version": False,
}


def _tail(file: BinaryIO) -> tuple[int, bytes]:
    """Where a file's closing ``startxref`` is, and all from there on."""
    start = file.seek(-_TAIL, os.SEEK_END)
    end = file.read()
    offset = end.rindex(b"startxref")
    return start + offset, end[offset:]


def _seal(file: BinaryIO) -> None:
    """As a comment before the last lines, where it moves no object."""
    position, end = _tail(file)
    file.seek(position)
    file.write(b"%" + seal(position + SEAL_SIZE + 2 + len(end)) + b"\n" + end)


class Output:
    """Makes a document's new streams, and saves it. Its spare files have no names, and lie in `folder`."""

    def __init__(self, pdf: pikepdf.Pdf, folder: Path) -> None:
        self.pdf, self._folder = pdf, folder
        self._spool: BufferedRandom | None = None
        self._in_memory = 0

    def close(self) -> None:
        if self._spool:
            self._spool.close()

    def stream(self, dictionary: Node, parts: Iterable[bytes]) -> pikepdf.Stream:
        """A stream whose stored bytes are `parts`, one after the other."""
        self._spool = spool = self._spool or TemporaryFile(dir=self._folder)  # noqa: SIM115 (see close)
        start = spool.tell()
        spool.writelines(parts)
        size = spool.tell() - start
        if size > _SMALL and self._in_memory + size > _IN_MEMORY:
            stand_in = self.pdf.make_stream(b" ", dictionary)
            stand_in[_SPOOLED] = [start, size]
            return stand_in
        self._in_memory += size
        spool.seek(start)
        data = spool.read(size)
        spool.seek(start)
        return self.pdf.make_stream(data, dictionary)

    def deflated(self, like: Node, data: bytes) -> pikepdf.Stream:
        """A stream of `data`, with the entries of the dictionary or stream `like`."""
        dictionary = entries(like, STORAGE)
        dictionary.Filter = pikepdf.Name.FlateDecode
        return self.stream(dictionary, [zlib.compress(data, 4)])

    def copy(self, stream: Node, without: Iterable[str] = ()) -> pikepdf.Stream:
        data = streams.stored(stream)
        return self.stream(entries(stream, ["/Length", *without]), [data])

    def _append(self, draft: BinaryIO, spool: BinaryIO) -> None:
        """Put the spooled streams in place of their stand-ins."""
        previous = int(re.findall(rb"\d+", _tail(draft)[1])[0])
        draft.seek(0)
        with pikepdf.open(draft, inherit_page_attributes=False) as saved:
            waiting = [
                (
                    node.objgen[0],
                    entries(node, [_SPOOLED, "/Length"]).unparse(),
                    int(node[_SPOOLED][0]),
                    int(node[_SPOOLED][1]),
                )
                for node in saved.objects
                if isinstance(node, pikepdf.Stream) and _SPOOLED in node
            ]
            trailer = saved.trailer.unparse(resolved=True)
        draft.seek(0, os.SEEK_END)
        table = [b"xref\n0 1\n0000000000 65535 f \n"]
        for number, dictionary, start, size in waiting:
            table.append(b"%d 1\n%010d 00000 n \n" % (number, draft.tell()))
            draft.write(b"%d 0 obj\n<< /Length %d%s\nstream\n" % (number, size, dictionary[2:]))
            spool.seek(start)
            draft.writelines(spool.read(min(MEGABYTE, size - done)) for done in range(0, size, MEGABYTE))
            draft.write(b"\nendstream\nendobj\n")
        table.append(b"trailer\n<< /Prev %d%s\nstartxref\n%d\n%%%%EOF\n" % (previous, trailer[2:], draft.tell()))
        draft.writelines(table)

    def save(self, file: BinaryIO, version: str, *, exactly: bool = False) -> None:
        """`version` is the lowest that the result may state, or `exactly` the one."""
        stated: dict[str, Any] = {"force_version" if exactly else "min_version": version}
        if self._spool and self._spool.tell():
            with TemporaryFile(dir=self._folder) as draft:
                self.pdf.save(draft, **stated, **_AS_STORED)
                self._append(draft, self._spool)
                self._spool.close()
                draft.seek(0)
                with pikepdf.open(draft, inherit_page_attributes=False) as whole:
                    whole.save(file, **_AS_STORED)
        else:
            self.pdf.save(file, **stated, **_AS_STORED)
        _seal(file)
