"""Reading files within a limit, and writing them whole or not at all."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cms_affine.base.errors import InputError
from cms_affine.base.interrupts import drafts
from cms_affine.base.seal import is_ours

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]
MEGABYTE = 1_000_000


def as_paths(paths: Paths) -> list[Path]:
    """One path or several, as a list."""
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def require_file(path: Path) -> None:
    """Refuse anything but a regular file: a pipe or a device could be read for ever."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give a file")
    if not path.is_file():
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}; check the path")


def read_bytes(path: PathLike, limit: int, kind: str) -> bytes:
    """The content of a file of at most `limit` bytes. `kind` names it in the refusal."""
    path = Path(path)
    try:
        require_file(path)
        if path.stat().st_size > limit:
            raise InputError(f"{path}: larger than the limit of {limit // MEGABYTE} MB for {kind}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error


def _unwritable(path: PathLike, error: OSError) -> InputError:
    is_short_write = error.errno is None and str(error).endswith(" written")  # numpy tells no cause
    cause = "the disk is full, or takes no file so large" if is_short_write else error.strerror or error
    return InputError(f"{path}: cannot be written ({cause})")


def _is_protected(path: Path) -> bool:
    """The mode is read as well, because the system lets root write anything."""
    return not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) or not os.access(path, os.W_OK)


@contextmanager
def _draft(final: Path) -> Iterator[Path]:
    """A hidden name beside `final`. Whatever has that name is removed in the end, or by a signal to stop."""
    draft = final.with_name(f".{final.name[:40]}.{os.urandom(6).hex()}.part")
    drafts.add(str(draft))
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
        drafts.discard(str(draft))


def check_folder(folder: Path) -> None:
    """Refuse a folder that takes no new file or, if it does not exist yet, that cannot be made."""
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest}: this is a file, so nothing can be written in it; choose another folder")
        # On Windows a folder's mode means nothing; and Red Hat's systems ship these two without the right to write.
        if os.name == "posix" and _is_protected(nearest) and str(nearest.resolve()) not in ("/", "/root"):
            raise InputError(f"{nearest}: cannot be written (the folder is write-protected); choose another folder")
        with _draft(nearest / "trial") as trial:
            trial.touch(exist_ok=False)
    except OSError as error:
        raise _unwritable(folder, error) from error


def check_replaceable(path: Path) -> None:
    """Refuse a name that is taken by anything but a regular file that may be written."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give a file name for the output")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: not a regular file; give a file name for the output")
    if path.exists() and _is_protected(path):
        raise InputError(f"{path}: is write-protected, so it is not replaced; write elsewhere, or make it writable")


def _identity(path: Path) -> tuple[int, int] | Path:
    """The same for all names of one file or folder, whatever their links and letter case."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


class Originals:
    """A command's inputs, and the folders that they lie in: there, only our own results may be replaced."""

    def __init__(self, inputs: Iterable[PathLike | None]) -> None:
        paths = [Path(path) for path in inputs if path and os.path.exists(path)]  # noqa: PTH110 (never raises)
        files = [path for path in paths if not path.is_dir()]
        self._files = {_identity(path) for path in files}
        self._folders = {_identity(name.parent) for path in files for name in (path, path.resolve())}
        self._trees = {_identity(path) for path in paths if path.is_dir()}

    def _surround(self, path: Path) -> bool:
        folder = path.parent.resolve()
        return _identity(folder) in self._folders or not self._trees.isdisjoint(
            map(_identity, (folder, *folder.parents))
        )

    def protect(self, output: Path) -> None:
        """Refuse an output whose writing would lose something."""
        if output.is_file() and _identity(output) in self._files:
            raise InputError(f"{output}: the output would overwrite an input; choose another name or folder")
        check_replaceable(output)
        holds_something = output.is_file() and output.stat().st_size
        if holds_something and any(map(self._surround, (output, output.resolve()))) and not is_ours(output):
            raise InputError(
                f"{output}: lies among the inputs and is not as cms-affine wrote it, so it is not replaced;"
                " write elsewhere, or remove it first"
            )


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> Path:
    """Refuse, before any work, an output that cannot be written, or would replace an input or an input's neighbour."""
    path = Path(path)
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist; create it first")
    Originals(inputs).protect(path)
    check_folder(path.resolve().parent if path.is_symlink() else path.parent)
    return path


def _inherit(draft: Path, old: Path) -> None:
    """The old file's mode, and its group and owner as far as we may give them. Some disks have none of these."""
    status = old.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, status.st_gid)
            os.chown(draft, status.st_uid, -1)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(status.st_mode))


@contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the name `path`, and the mode of what had it, only when the block ends without an error."""
    final = check_output(path).resolve()
    try:
        with _draft(final) as draft:
            with draft.open("x+b") as file:
                if final.exists():
                    _inherit(draft, final)  # now, so that a private file's content is never open to others
                yield file
            check_replaceable(Path(path))  # the work may have taken long
            draft.replace(final)
    except OSError as error:
        raise _unwritable(path, error) from error


def write_bytes(path: PathLike, data: bytes) -> None:
    """Write `data` whole or not at all."""
    with whole_file(path) as file:
        file.write(data)
