"""Objects that PDF/X bars, wherever a page or the catalogue leads to them."""

from collections.abc import Hashable, Iterator

import pikepdf

from cms_affine.base.job import checkpoint
from cms_affine.documents.pdf.objects import Node, is_number, listed, name_of
from cms_affine.documents.standards import Standard
from cms_affine.preflight.findings import Findings
from cms_affine.preflight.identity import by_apply

_NOT_FOLLOWED = ("/Parent", "/OutputIntents", "/Pages", "/PieceInfo", "/StructTreeRoot")
_ACTIONS = {
    f"/{kind}"
    for kind in [
        "GoTo",
        "GoToR",
        "GoToE",
        "Launch",
        "Thread",
        "URI",
        "Sound",
        "Movie",
        "Hide",
        "Named",
        "SubmitForm",
        "ResetForm",
        "ImportData",
        "JavaScript",
        "SetOCGState",
        "Rendition",
        "Trans",
        "GoTo3DView",
        "RichMediaExecute",
    ]
}
_TAGGED = ("/ICCBased", "/CalRGB", "/CalGray", "/Lab")
_PLAIN_TRANSFERS = {"/TR": ("", "/Identity"), "/TR2": ("", "/Default", "/Identity")}
_BY_EXPORT = "export the document again without that"

#: A rule, what breaks it, and whether `apply` mends it.
Breach = tuple[str, str, bool]


def _is_translucent(node: Node) -> bool:
    group, mask = node.get("/Group"), node.get("/SMask")
    return (
        (isinstance(group, pikepdf.Dictionary) and group.get("/S") == pikepdf.Name.Transparency)
        or isinstance(mask, pikepdf.Dictionary | pikepdf.Stream)
        or any(is_number(node.get(key)) and node[key] < 1 for key in ("/ca", "/CA"))
        or any(name_of(mode) not in ("/Normal", "/Compatible") for mode in listed(node.get("/BM"))[:1])
    )


def _too_new(node: Node, filters: set[str]) -> Iterator[Breach]:
    if _is_translucent(node):
        yield "transparency", "it has transparency or a transparency group", True
    if "/JPXDecode" in filters or (node.get("/BitsPerComponent") == 16 and "/Width" in node):
        yield "compression", "an image is JPEG 2000 or has 16 bits", True
    if "/JBIG2Decode" in filters:
        yield "compression", "an image is compressed as JBIG2", False
    if "/OCProperties" in node:
        yield "layers", "it has layers", False
    if isinstance(font := node.get("/FontFile3"), pikepdf.Stream) and font.get("/Subtype") == "/OpenType":
        yield "fonts", "a font is embedded as OpenType", False


def _breaches(node: Node, standard: Standard) -> Iterator[Breach]:
    filters = set(map(name_of, listed(node.get("/Filter")))) if isinstance(node, pikepdf.Stream) else set()
    if name_of(node.get("/S")) in _ACTIONS or "/AA" in node or "/JavaScript" in node or "/XFA" in node:
        yield "actions", "it has actions, links or scripts", True
    if "/EF" in node or "/EmbeddedFiles" in node or name_of(node.get("/Type")) == "/Filespec":
        yield "attachments", "it has attached files", True
    if "/LZWDecode" in filters:
        yield "compression", "it is compressed with LZW", True
    for key, plain in _PLAIN_TRANSFERS.items():
        if key in node and (name_of(node[key]) or "a function") not in plain and name_of(node.get("/S")) == "":
            yield "transfer", "it has transfer functions", True
    if "/OPI" in node or "/Ref" in node or (isinstance(node, pikepdf.Stream) and "/F" in node):
        yield "external", "it refers to content in other files", False
    if "/PS" in node or name_of(node.get("/Subtype")) == "/PS":
        yield "postscript", "it holds PostScript", False
    if standard.is_flat:
        yield from _too_new(node, filters)


class Objects:
    """Looks at each object once, so one that pages share is found on the first of them."""

    def __init__(self, standard: Standard, found: Findings) -> None:
        self._standard, self._found = standard, found
        self._seen: set[Hashable] = set()

    def _look_at(self, node: Node) -> list[Node]:
        """Gives what it leads to."""
        standard = self._standard
        if isinstance(node, pikepdf.Array):
            parts = list(node)
            if standard.is_inks_only and len(parts) == 2 and name_of(parts[0]) in _TAGGED:
                self._found.bar("colour-space", "it has colours with a profile, or in CIELAB", by_apply(standard))
            return parts
        for rule, what, is_mended in _breaches(node, standard):
            self._found.bar(rule, what, by_apply(standard) if is_mended else _BY_EXPORT)
        return [value for key, value in node.items() if key not in _NOT_FOLLOWED]

    def check(self, start: Node) -> None:
        checkpoint()
        waiting = self._look_at(start)
        while waiting:
            node = waiting.pop()
            if not isinstance(node, pikepdf.Dictionary | pikepdf.Stream | pikepdf.Array) or node.objgen in self._seen:
                continue
            if node.is_indirect:
                self._seen.add(node.objgen)
            if isinstance(node, pikepdf.Array) or name_of(node.get("/Type")) != "/Page":
                waiting += self._look_at(node)
