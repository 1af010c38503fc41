"""A small PDF that stands for one page while it is drawn. It is spelt out here, so its pixels never enter qpdf."""

import re
from collections.abc import Hashable, Iterable

import pikepdf

from cms_affine.documents.file.saving import Output
from cms_affine.documents.geometry.boxes import Box
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.limits import Budget
from cms_affine.documents.pdf.objects import STORAGE, Node, entries, integer, name_of

_REFERENCE = re.compile(rb"(\d{1,9}) (\d{1,5}) R\b")
_NOT_DRAWN = ("/Page", "/Pages", "/Catalog", "/Metadata", "/StructElem")


class Proxy(Output):
    """Its streams' bytes stay here, and go with it."""

    def __init__(self, pdf: pikepdf.Pdf, budget: Budget) -> None:
        self.pdf, self._budget = pdf, budget
        self._data: dict[Hashable, bytes] = {}

    def stream(self, dictionary: Node, parts: Iterable[bytes]) -> pikepdf.Stream:
        stand_in = self.pdf.make_stream(b" ", dictionary)
        self._data[stand_in.objgen] = b"".join(parts)
        return stand_in

    def deflated(self, like: Node, data: bytes) -> pikepdf.Stream:
        return self.stream(entries(like, STORAGE), [data])

    def _checked(self, stream: Node) -> bytes:
        """The stored bytes of a font or a stencil. PDFium has no limits, so ours are tried first."""
        if stream.objgen not in self._budget.checked:
            self._budget.checked.add(stream.objgen)
            if "/Width" in stream:
                self._budget.images.spend(integer(stream, "/Width") * integer(stream, "/Height") // 8)
            streams.unpacked(stream, self._budget.images if "/Width" in stream else self._budget.streams)
        return streams.stored(stream)

    def _spelt(self, number: tuple[int, int]) -> tuple[bytes, bytes | None]:
        """An object, and its data if it is a stream."""
        node = self.pdf.get_object(number)
        if not isinstance(node, pikepdf.Object):
            return pikepdf.Array([node]).unparse()[1:-1], None
        if isinstance(node, pikepdf.Dictionary | pikepdf.Stream) and name_of(node.get("/Type")) in _NOT_DRAWN:
            return b"null", None
        if not isinstance(node, pikepdf.Stream):
            return node.unparse(resolved=True), None
        data = self._data[number] if number in self._data else self._checked(node)
        return node.stream_dict.unparse()[:-2] + b"/Length %d>>" % len(data), data

    def file(self, pages: list[Node], box: Box) -> bytes:
        """`pages` hold content and resources. The document's layers are as it opens."""
        first = self.pdf.make_indirect(pikepdf.Dictionary()).objgen[0] + 1
        kids = b" ".join(b"%d 0 R" % (first + 2 + index) for index in range(len(pages)))
        layers = pikepdf.Array([self.pdf.Root.get("/OCProperties")]).unparse()[1:-1]
        own = [
            b"<</Type/Catalog/Pages %d 0 R/OCProperties %s>>" % (first + 1, layers),
            b"<</Type/Pages/Count %d/Kids[%s]/MediaBox[%d %d %d %d]>>" % (len(pages), kids, *box),
            *(page.unparse()[:-2] + b"/Type/Page/Parent %d 0 R>>" % (first + 1) for page in pages),
        ]
        objects: dict[tuple[int, int], tuple[bytes, bytes | None]]
        objects = {(first + index, 0): (text, None) for index, text in enumerate(own)}
        waiting = list(own)
        while waiting:
            for found in _REFERENCE.finditer(waiting.pop()):
                if (number := (int(found[1]), int(found[2]))) not in objects and 0 < number[0] < first:
                    objects[number] = self._spelt(number)
                    waiting.append(objects[number][0])
        parts, table = [b"%PDF-1.7\n"], [b"xref\n0 1\n0000000000 65535 f \n"]
        size = len(parts[0])
        for number, (text, data) in sorted(objects.items()):
            table.append(b"%d 1\n%010d %05d n \n" % (number[0], size, number[1]))
            body = [] if data is None else [b"\nstream\n", data, b"\nendstream"]
            parts += (new := [b"%d %d obj\n%s" % (*number, text), *body, b"\nendobj\n"])
            size += sum(map(len, new))
        trailer = b"trailer\n<</Size %d/Root %d 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (first + len(own), first, size)
        return b"".join([*parts, *table, trailer])
