"""Which files a list of files and folders holds."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from cms_affine.base.errors import InputError, notices, printable
from cms_affine.images.formats.raw import is_raw
from cms_affine.images.formats.reading import FORMAT_NAMES, START, SUFFIXES, is_picture

_MOST_NAMED = 5


def _holds_picture(path: Path) -> bool:
    """Under any name. A camera's raw file starts as a TIFF does, but is none."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return is_picture(start := file.read(START)) and not is_raw(path, start)
    return False


def _walk(folder: Path, skipped: Path | None, with_documents: bool) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror})")

    others = []
    for parent, folders, files in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if name[0] != "." and Path(parent, name).resolve() != skipped)
        for path in (Path(parent, name) for name in sorted(files) if name[0] != "."):
            if (
                path.suffix.lower() in SUFFIXES
                or (with_documents and path.suffix.lower() == ".pdf")
                or _holds_picture(path)
            ):
                yield path
            else:
                others.append(printable(path.name))
    if others:
        named = ", ".join(others[:_MOST_NAMED]) + ", …" * (len(others) > _MOST_NAMED)
        notices.warning(
            f"{folder}: passed over {len(others)} of its files, "
            f"which are no pictures{' or PDFs' * with_documents}: {named}"
        )


def gather(inputs: Sequence[Path], output: Path | None = None, *, with_documents: bool = False) -> dict[Path, Path]:
    """Each file once, with its place inside the output folder. Folders keep their subfolders."""
    found: dict[Path, tuple[Path, Path]] = {}
    skipped = output and output.resolve()
    for given in inputs:
        if given.is_dir() and given.resolve() == skipped:
            raise InputError(f"{output}: the results would land among their originals; choose another folder")
        for path in _walk(given, skipped, with_documents) if given.is_dir() else [given]:
            found.setdefault(path.resolve(), (path, path.relative_to(given) if given.is_dir() else Path(path.name)))
    if not found:
        wanted = f"{FORMAT_NAMES} images{' and no PDFs' * with_documents}"
        raise InputError(f"{', '.join(map(str, inputs)) or 'the input'}: holds no {wanted}")
    return dict(found.values())
