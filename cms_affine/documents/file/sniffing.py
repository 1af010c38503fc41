"""Telling a PDF from a picture, without loading a PDF library."""

from pathlib import Path

from cms_affine.images.formats import reading

_HEADER_REACH = 1024  # bytes; readers allow so much before a PDF's header


def is_pdf(path: Path) -> bool:
    """By what the file holds. One that is named .pdf and holds no picture counts too, and will be found damaged."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(_HEADER_REACH)
    except OSError:
        return False
    is_named = path.suffix.lower() == ".pdf"
    return not reading.is_picture(start) and (is_named or b"%PDF-" in start)
