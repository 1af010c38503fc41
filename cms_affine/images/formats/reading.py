"""Opening an image file by what it holds, whatever it is called."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from cms_affine.base.errors import InputError, one_line
from cms_affine.base.files import require_file
from cms_affine.images.formats import raw
from cms_affine.images.formats.damage import DamageError
from cms_affine.images.picture import Picture, Pixels

SUFFIXES = {".tif": "tiff", ".tiff": "tiff", ".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".webp": "webp"}
SUFFIXES |= {".heic": "heic", ".heif": "heic", ".hif": "heic", ".avif": "avif", ".gif": "gif"}
SUFFIXES |= {".jxl": "jxl", ".psd": "psd", ".psb": "psd", ".bmp": "bmp"}
#: The formats that are read, for messages.
FORMAT_NAMES = "TIFF, PNG, JPEG, HEIC, AVIF, WebP, JPEG XL, PSD, GIF or BMP"

#: Each format's module, which loads only when it is needed, and its reader there.
_READERS = {
    "tiff": ("tiff_in", "read"),
    "png": ("png", "read"),
    "jpeg": ("pillow", "read_jpeg"),
    "webp": ("pillow", "read_webp"),
    "gif": ("pillow", "read_gif"),
    "avif": ("heif", "read_avif"),
    "heic": ("heif", "read_heic"),
    "jxl": ("jxl", "read"),
    "psd": ("psd", "read"),
    "bmp": ("pillow", "read_bmp"),
}
#: How each format starts. An AVIF file names HEIF's general brand too, so it is tried first.
_STARTS = {
    "tiff": rb"II[*+]\0|MM\0[*+]",
    "png": rb"\x89PNG\r\n\x1a\n",
    "jpeg": rb"\xff\xd8\xff",
    "webp": rb"RIFF....WEBP",
    "gif": rb"GIF8[79]a",
    "avif": rb"....ftyp(....)*avi[fs]",
    "heic": rb"....ftyp(....)*(hei[cxms]|hev[cx]|m[is]f1)",
    "jxl": rb"\xff\x0a|\0\0\0\x0cJXL ",
    "psd": rb"8BPS\0[\1\2]",
    "bmp": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
}
#: How drawings start, each with the way to a PDF.
_DRAWINGS = {
    rb"%!PS|\xc5\xd0\xd3\xc6": "EPS or an old Illustrator file; make a PDF of it, by: ps2pdf -dEPSCrop YOUR.eps",
    rb".*<svg[\s>:]|.*<!DOCTYPE svg": (
        "SVG; make a PDF of it, with Save a Copy in Inkscape or by: rsvg-convert -f pdf -o new.pdf YOUR.svg"
    ),
}
START = 1024  # bytes that tell a file's kind


@contextmanager
def _named(path: Path) -> Iterator[None]:
    try:
        yield
    except DamageError as error:
        raise InputError(f"{path}: damaged or of a rare kind ({one_line(error)[:120]}); save it again") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or one_line(error)})") from error


def is_picture(start: bytes) -> bool:
    """Whether a file that starts so is in one of the formats that are read."""
    return any(re.match(pattern, start[:64], re.DOTALL) for pattern in _STARTS.values())


def _format(path: Path, start: bytes) -> str:
    if raw.is_raw(path, start):
        raise raw.refusal(path)
    for kind, pattern in _STARTS.items():
        if re.match(pattern, start[:64], re.DOTALL):
            return kind
    for pattern, advice in _DRAWINGS.items():
        if re.match(pattern, start, re.DOTALL) or (
            path.suffix.lower() in (".svg", ".svgz") and advice.startswith("SVG")
        ):
            raise InputError(f"{path}: this is {advice}")
    if path.suffix.lower() == ".ai":
        raise InputError(f"{path}: this Illustrator file holds no PDF; save it as Adobe PDF there")
    raise InputError(f"{path}: not a {FORMAT_NAMES} image; save it as one of those")


def _guarded(path: Path, read: Callable[[int], Pixels], top: int) -> Pixels:
    with _named(path):
        return read(top)


@contextmanager
def open_image(path: Path) -> Iterator[tuple[str, list[Picture]]]:
    """A file's format and pages. Only headers are read until a band is asked for."""
    with _named(path):
        require_file(path)
        file = path.open("rb")
    with file:
        with _named(path):
            kind = _format(path, file.read(START))
            file.seek(0)
            module, reader = _READERS[kind]
            pages = getattr(import_module(f"{__package__}.{module}"), reader)(path, file)
        yield kind, [replace(page, read=partial(_guarded, path, page.read)) for page in pages]
