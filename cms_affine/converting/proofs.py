"""A proof looks like its print file and has the same kind of name, so it must never take that one's place."""

from contextlib import suppress
from pathlib import Path

from cms_affine.base.errors import InputError, collected
from cms_affine.documents.file.sniffing import is_pdf
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.formats.reading import open_image


def _document_is_for_print(path: Path) -> bool:
    import pikepdf

    from cms_affine.documents.file.opening import open_document
    from cms_affine.documents.finishing.intent import intents_of
    from cms_affine.documents.pdf.faults import UnconvertibleError

    with suppress(UnconvertibleError, pikepdf.PdfError), open_document(path, to_change=False) as pdf:
        return any(intent.get("/Info") != rgb_space("sRGB").description for intent in intents_of(pdf.Root))
    return False


def _picture_is_for_print(path: Path) -> bool:
    with suppress(InputError), collected(), open_image(path) as (_, pages):
        return pages[0].space != "RGB" or pages[0].icc not in (None, rgb_space("sRGB").data)
    return False


def protect_print_file(path: Path) -> None:
    if path.is_file() and (_document_is_for_print if is_pdf(path) else _picture_is_for_print)(path):
        other = path.with_stem(f"{path.stem}-proof").name
        raise InputError(f"{path}: this is a file for print, which a proof does not replace; name the proof {other}")
