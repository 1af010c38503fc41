"""The standards that a document claims to meet, and the metadata that PDF/X asks for."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from uuid import uuid4

import pikepdf
from pikepdf.models.metadata import PdfMetadata, decode_pdf_date, encode_pdf_date

from cms_affine.base.errors import one_line
from cms_affine.documents.pdf.objects import Node, members
from cms_affine.documents.standards import BY_WORD, REVISED, Standard
from cms_affine.documents.work import Work
from cms_affine.images.metadata import xmp

_PDFX_ID, _PDFX = "{http://www.npes.org/pdfx/ns/id/}", "{http://ns.adobe.com/pdfx/1.3/}"
XMP_CLAIM = f"{_PDFX_ID}GTS_PDFXVersion"
#: The texts of the document's information, by their names in XMP.
_TEXTS = {"/Title": "dc:title", "/Subject": "dc:description", "/Keywords": "pdf:Keywords", "/Producer": "pdf:Producer"}
_TEXTS |= {"/Creator": "xmp:CreatorTool"}
#: The standards that constrain colour, by a word in the namespace or the name of the property that claims each.
_CLAIMS = {
    "PDF/A": re.compile(rb"aiim\.org/pdfa/ns/id"),
    "PDF/X": re.compile(rb"npes\.org/pdfx/ns/id|GTS_PDFX"),
    "PDF/VT": re.compile(rb"npes\.org/pdfvt/ns/id|GTS_PDFVT"),
    "PDF/E": re.compile(rb"aiim\.org/pdfe/ns/id|ISO_PDFE"),
}


def information(pdf: pikepdf.Pdf, key: str) -> str:
    """A text or a name of the document's information."""
    holder = pdf.trailer.get("/Info")
    found = holder.get(key) if isinstance(holder, pikepdf.Dictionary) else None
    with suppress(ValueError):  # a name or a text in no encoding
        return str(found) if isinstance(found, pikepdf.String | pikepdf.Name) else ""
    return ""


def date_of(text: str) -> datetime | None:
    with suppress(ValueError, IndexError, OverflowError):
        return decode_pdf_date(text) if text else None
    return None


def _packet(work: Work) -> bytes:
    stream = work.pdf.Root.get("/Metadata")
    return work.read(stream) if isinstance(stream, pikepdf.Stream) else b""


@contextmanager
def _opened(packet: bytes) -> Iterator[tuple[PdfMetadata, Node]]:
    """In a document of its own, since pikepdf would read the packet without our limits. A malformed one is empty."""
    with pikepdf.new() as scratch:
        if packet and xmp.is_sound(packet):
            scratch.Root.Metadata = scratch.make_stream(packet)
        yield scratch.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False), scratch.Root


def xmp_texts(work: Work, *names: str) -> dict[str, str]:
    with _opened(_packet(work)) as (properties, _):
        return {name: str(properties.get(name) or "") for name in names}


def claim_of(work: Work) -> str:
    """The level of PDF/X that a document says it is, as it spells that."""
    claims = [information(work.pdf, key) for key in ("/GTS_PDFXConformance", "/GTS_PDFXVersion")]
    if not any(claims) and b"GTS_PDFX" in _packet(work):
        claims = list(xmp_texts(work, f"{_PDFX}GTS_PDFXConformance", XMP_CLAIM, f"{_PDFX}GTS_PDFXVersion").values())
    return next(filter(None, claims), "").strip()


def claimed_standard(work: Work) -> Standard | None:
    claim = claim_of(work)
    return next((standard for standard in (*BY_WORD.values(), *REVISED) if standard.name == claim), None)


def _texts(work: Work, title: str) -> dict[str, str]:
    in_xmp = xmp_texts(work, *_TEXTS.values())
    texts = {key: one_line(information(work.pdf, key) or in_xmp[name]) for key, name in _TEXTS.items()}
    texts |= {
        "/Title": texts["/Title"] or one_line(title) or "Untitled",
        "/Author": one_line(information(work.pdf, "/Author")),
    }
    return {key: text for key, text in texts.items() if text}


def make_claim(work: Work, standard: Standard, title: str) -> None:
    """With the same facts in the document's information and in its XMP. `title` serves if it has none."""
    pdf, now = work.pdf, datetime.now(UTC).replace(microsecond=0)
    texts, created = _texts(work, title), date_of(information(pdf, "/CreationDate")) or now
    created = created if created.tzinfo else created.replace(tzinfo=UTC)
    trapped = "True" if information(pdf, "/Trapped").endswith("True") else "False"
    claims = {"GTS_PDFXVersion": standard.claim} | (
        {"GTS_PDFXConformance": standard.conformance} if standard.conformance else {}
    )
    if not isinstance(pdf.trailer.get("/Info"), pikepdf.Dictionary) or not pdf.trailer.Info.is_indirect:
        pdf.trailer.Info = pdf.make_indirect(pikepdf.Dictionary())
    dates = {"/CreationDate": encode_pdf_date(created), "/ModDate": encode_pdf_date(now)}
    for key, text in (texts | dates | {f"/{name}": text for name, text in claims.items()}).items():
        pdf.trailer.Info[key] = pikepdf.String(text)
    pdf.trailer.Info.Trapped = pikepdf.Name(f"/{trapped}")

    with _opened(_packet(work)) as (properties, root):
        with properties:
            properties.update({_TEXTS[key]: text for key, text in texts.items() if key in _TEXTS})
            properties.update({f"{_PDFX}{name}": text for name, text in claims.items() if standard.is_flat})
            properties.update({"dc:creator": [texts["/Author"]]} if "/Author" in texts else {})
            properties.update({XMP_CLAIM: standard.name, "pdf:Trapped": trapped, "dc:format": "application/pdf"})
            properties.update(dict.fromkeys(("xmp:ModifyDate", "xmp:MetadataDate"), now.isoformat()))
            properties.update({"xmp:CreateDate": created.isoformat(), "xmpMM:InstanceID": f"uuid:{uuid4()}"})
            for name, usual in (("DocumentID", f"uuid:{uuid4()}"), ("VersionID", "1"), ("RenditionClass", "default")):
                properties[f"xmpMM:{name}"] = properties.get(f"xmpMM:{name}") or usual
            if "pdf:PDFVersion" in properties:
                properties["pdf:PDFVersion"] = standard.version
        packet = root.Metadata.read_bytes()
    pdf.Root.Metadata = pdf.make_stream(packet, Type=pikepdf.Name.Metadata, Subtype=pikepdf.Name.XML)


def remove_claims(work: Work) -> set[str]:
    """Gives the standards that were claimed. None of them has been checked for the result."""
    removed: set[str] = set()

    def is_claim(words: bytes) -> bool:
        found = {standard for standard, pattern in _CLAIMS.items() if pattern.search(words)}
        removed.update(found)
        return bool(found)

    entries, packet = work.pdf.trailer.get("/Info"), work.pdf.Root.get("/Metadata")
    if isinstance(entries, pikepdf.Dictionary):
        for key in [key for key, _ in members(entries) if is_claim(key.encode(errors="replace"))]:
            del entries[key]
    if isinstance(packet, pikepdf.Stream):
        old = work.read(packet)
        if (new := xmp.without(old, is_claim)) != old:
            packet.write(new)
    return removed
