"""Which files a list of files and folders holds."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from cms_affine.base.errors import InputError, notices
from cms_affine.images.formats.reading import FORMAT_NAMES, SUFFIXES


def _walk(folder: Path, skipped: Path | None, with_documents: bool) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror})")

    others = 0
    for parent, folders, files in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if name[0] != "." and Path(parent, name).resolve() != skipped)
        for path in (Path(parent, name) for name in sorted(files) if name[0] != "."):
            if path.suffix.lower() in SUFFIXES or (with_documents and path.suffix.lower() == ".pdf"):
                yield path
            else:
                others += 1
    if others:
        notices.warning(
            f"{folder}: passed over {others} of its files, not named as {'PDF, ' * with_documents}{FORMAT_NAMES}"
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
