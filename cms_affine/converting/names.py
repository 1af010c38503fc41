"""What a batch's results are called."""

import os
from itertools import chain, count
from pathlib import Path

from cms_affine.base.errors import InputError, option
from cms_affine.base.files import Originals, check_folder
from cms_affine.documents.file.sniffing import is_pdf
from cms_affine.images.formats import reading

PDF = "pdf"
SUFFIXES = reading.SUFFIXES | {".pdf": PDF}
USUAL_SUFFIX = {"tiff": ".tif", "png": ".png", "jpeg": ".jpg", PDF: ".pdf"}


def file_format(source: Path, output: Path, chosen: str | None) -> str | None:
    """The format of a single output file; None if the input is a PDF."""
    named = SUFFIXES.get(output.suffix.lower())
    if is_pdf(source):
        if named != PDF or chosen not in (None, PDF):
            raise InputError(f"{output}: a PDF stays a PDF; end the name in .pdf, and give no {option('format')}")
        return None
    if (named and named not in USUAL_SUFFIX) or not (named or chosen):
        raise InputError(
            f"{output}: only TIFF, PNG, JPEG and PDF are written; end the name in .tif, .png, .jpg or .pdf"
        )
    if named and chosen and named != chosen:
        raise InputError(f"{output}: the name says {named}, but {option('format')} says {chosen}; make them agree")
    return chosen or named


def _suffix(place: Path, kind: str) -> str:
    return place.suffix if SUFFIXES.get(place.suffix.lower()) == kind else USUAL_SUFFIX[kind]


class Names:
    """Hands out names in a folder, never one twice: not even on a disk that ignores letter case."""

    def __init__(self, folder: Path, originals: Originals) -> None:
        self._folder = folder
        self._originals = originals
        self._writable: set[Path] = set()
        self._taken: set[str] = set()

    def claim(self, place: Path, kind: str) -> Path:
        """The name for a result. One that is refused stays taken, so that the others keep theirs from run to run."""
        suffix = _suffix(place, kind)
        stems = chain([place.stem], (f"{place.stem}-{number}" for number in count(2)))
        paths = (self._folder / place.with_name(stem + suffix) for stem in stems)
        path = next(path for path in paths if str(path).casefold() not in self._taken)
        self._taken.add(str(path).casefold())
        if path.parent not in self._writable:
            check_folder(path.parent)
            self._writable.add(path.parent)
        self._originals.protect(path)
        return path


def _unused(path: Path, taken: set[str]) -> Path:
    paths = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    path = next(path for path in paths if not os.path.lexists(path) and str(path).casefold() not in taken)
    taken.add(str(path).casefold())
    return path


class NamesBeside:
    """For results that were given no place: each gets a new name beside its input, and a folder a new folder."""

    def __init__(self, inputs: list[Path], word: str) -> None:
        self._word, self._taken = word, set[str]()
        folders = [given if given.name not in ("", "..") else given.resolve() for given in inputs if given.is_dir()]
        self._folders = {folder.resolve(): self._new_folder(folder) for folder in folders}

    def _new_folder(self, folder: Path) -> Path:
        names = chain([""], (f"-{number}" for number in count(2)))
        paths = (folder.parent / f"{folder.name}-{self._word}{ending}" for ending in names)
        return next(path for path in paths if not os.path.lexists(path))

    def claim(self, path: Path, place: Path, kind: str) -> Path:
        root = Path(os.path.abspath(path)).parents[len(place.parts) - 1].resolve()  # noqa: PTH100 (a link stays where it is)
        folder, suffix = self._folders.get(root), _suffix(place, kind)
        wished = folder / place.with_suffix(suffix) if folder else path.with_name(f"{path.stem}-{self._word}{suffix}")
        check_folder(wished.parent)
        return _unused(wished, self._taken)
