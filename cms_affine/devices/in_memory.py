"""The bytes of a device that a program holds: a profile object, bytes, or an open file."""

import io
import sys
from pathlib import Path
from threading import Lock
from typing import Any, Protocol, TypeAlias

from cms_affine.base.errors import InputError, one_line
from cms_affine.base.files import MEGABYTE
from cms_affine.icc.container import Profile
from cms_affine.icc.header import PROFILE_LIMIT


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


class _PillowProfile(Protocol):
    """``ImageCms.ImageCmsProfile``, named by its shape so that Pillow need not be loaded."""

    @property
    def profile(self) -> Any: ...

    def tobytes(self) -> bytes: ...


class _CreatedProfile(Protocol):
    """What ``ImageCms.createProfile`` gives."""

    @property
    def profile_description(self) -> str | None: ...


InMemory: TypeAlias = bytes | bytearray | memoryview | _Readable | Profile | _PillowProfile | _CreatedProfile

_SEEKING = Lock()  # threads may share one open file, and so its position


def _rest(file: Any) -> bytes:
    """What is left in `file`, to just past the limit. A stream may give less than it is asked for."""
    data = bytearray()
    while len(data) <= PROFILE_LIMIT and (part := file.read(MEGABYTE)):
        data += part.encode(errors="replace") if isinstance(part, str) else part
    return bytes(data)


def _from_start(file: Any) -> bytes:
    """All of a file, which is left where it stood so that it can be given again. A stream is used up."""
    if not (hasattr(file, "seekable") and file.seekable()):
        return _rest(file)
    with _SEEKING:
        position = file.tell()
        file.seek(0)
        try:
            return _rest(file)
        finally:
            file.seek(position)


def _read(file: Any) -> tuple[bytes, Path]:
    name = getattr(file, "name", None)
    path = Path(name if isinstance(name, str | Path) and name else "the open file")
    try:
        return _from_start(file.buffer if isinstance(file, io.TextIOWrapper) else file), path
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({one_line(error)}); give a file that is open for reading") from None


def _content(given: object) -> tuple[bytes, Path]:
    if isinstance(given, bytes | bytearray | memoryview):
        return bytes(given), Path("the given bytes")
    if isinstance(given, Profile):
        return given.data, Path("the given profile")
    pillow = sys.modules.get("PIL.ImageCms")  # whoever holds one of its profiles has imported it
    if pillow and isinstance(given, pillow.ImageCmsProfile):
        return given.tobytes(), Path(getattr(given, "filename", None) or "the given profile")
    if pillow and isinstance(given, pillow.core.CmsProfile):
        return pillow.ImageCmsProfile(given).tobytes(), Path("the given profile")
    if hasattr(given, "read"):
        return _read(given)
    what = "None" if given is None else f"of type {type(given).__name__}"
    raise InputError(f"a device cannot be {what}; give a name, a path, an ImageCms profile, bytes or an open file")


def content(given: InMemory) -> tuple[bytes, Path]:
    """The bytes, and what messages call them."""
    data, path = _content(given)
    if not data:
        raise InputError(f"{path}: empty, so there is no device to read")
    if len(data) > PROFILE_LIMIT:
        raise InputError(f"{path}: larger than the limit of {PROFILE_LIMIT // MEGABYTE} MB for a device")
    return data, path
