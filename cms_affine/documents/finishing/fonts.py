"""Whether a font comes with its document."""

import re
from collections.abc import Iterable

import pikepdf

from cms_affine.base.errors import one_line
from cms_affine.documents.pdf.objects import Node, listed, name_of, spelling
from cms_affine.documents.summary import some

_FILES = ("/FontFile", "/FontFile2", "/FontFile3")
EMBEDDING = "gs -o embedded.pdf -sDEVICE=pdfwrite -dPDFSETTINGS=/prepress"


def is_embedded(font: Node) -> bool:
    if not isinstance(font, pikepdf.Dictionary):
        return False
    holder = next(iter(listed(font.get("/DescendantFonts"))), font)
    descriptor = holder.get("/FontDescriptor") if isinstance(holder, pikepdf.Dictionary) else None
    has_file = isinstance(descriptor, pikepdf.Dictionary) and any(
        isinstance(descriptor.get(key), pikepdf.Stream) for key in _FILES
    )
    return has_file or font.get("/Subtype") == pikepdf.Name.Type3


def font_name(font: Node) -> str:
    name = spelling(font.BaseFont) if name_of(font.get("/BaseFont")) else "one without a name"
    return one_line(re.sub(r"^[A-Z]{6}\+", "", name))[:60]


def not_embedded(names: Iterable[str]) -> str:
    """What to say of such fonts."""
    names = sorted(set(names))
    subject = f"the fonts {some(names)} are" if len(names) > 1 else f"the font {names[0]} is"
    return f"{subject} not embedded; export again with all fonts, or run: {EMBEDDING} YOUR.pdf"
