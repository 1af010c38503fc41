"""What a batch's results are called."""

from itertools import chain, count
from pathlib import Path

from cms_affine.base.errors import InputError, option
from cms_affine.base.files import Originals, check_folder
from cms_affine.images.formats import reading

PDF = "pdf"
SUFFIXES = reading.SUFFIXES | {".pdf": PDF}
_USUAL_SUFFIX = {"tiff": ".tif", "png": ".png", "jpeg": ".jpg", PDF: ".pdf"}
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


def file_format(source: Path, output: Path, chosen: str | None) -> str | None:
    """The picture format of a single output file; None if it is a PDF."""
    named = SUFFIXES.get(output.suffix.lower())
    if is_pdf(source):
        if named != PDF or chosen:
            raise InputError(f"{output}: a PDF stays a PDF; end the name in .pdf, and give no {option('format')}")
        return None
    if named == PDF:
        if source.is_file():
            raise InputError(f"{output}: only a PDF is written as a PDF; end the name in .tif, .png or .jpg")
        return None
    if (named and named not in _USUAL_SUFFIX) or not (named or chosen):
        raise InputError(f"{output}: only TIFF, PNG and JPEG are written; end the name in .tif, .png or .jpg")
    if named and chosen and named != chosen:
        raise InputError(f"{output}: the name says {named}, but {option('format')} says {chosen}; make them agree")
    return chosen or named


class Names:
    """Hands out names in a folder, never one twice: not even on a disk that ignores letter case."""

    def __init__(self, folder: Path, originals: Originals) -> None:
        self._folder = folder
        self._originals = originals
        self._writable: set[Path] = set()
        self._taken: set[str] = set()

    def claim(self, place: Path, kind: str) -> Path:
        """The name for a result. One that is refused stays taken, so that the others keep theirs from run to run."""
        suffix = place.suffix if SUFFIXES.get(place.suffix.lower()) == kind else _USUAL_SUFFIX[kind]
        stems = chain([place.stem], (f"{place.stem}-{number}" for number in count(2)))
        paths = (self._folder / place.with_name(stem + suffix) for stem in stems)
        path = next(path for path in paths if str(path).casefold() not in self._taken)
        self._taken.add(str(path).casefold())
        if path.parent not in self._writable:
            check_folder(path.parent)
            self._writable.add(path.parent)
        self._originals.protect(path)
        return path
