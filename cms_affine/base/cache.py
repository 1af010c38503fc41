"""Results that are slow to make, kept on disk. The folder may be deleted at any time, and need not be writable."""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from cms_affine.base.errors import InputError
from cms_affine.base.files import write_bytes

_MOST_BYTES = 300_000_000
_SUFFIX = ".cms-affine"


def folder() -> Path:
    if chosen := os.environ.get("CMS_AFFINE_CACHE"):
        return Path(chosen)
    usual = {"darwin": "~/Library/Caches", "win32": os.environ.get("LOCALAPPDATA")}.get(sys.platform)
    return Path(os.environ.get("XDG_CACHE_HOME") or usual or "~/.cache").expanduser() / "cms-affine"


@cache
def _code() -> bytes:
    """Changes whenever the package does, so that no result outlives the code that made it."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


def _prune(home: Path) -> None:
    room = _MOST_BYTES
    for _, size, path in sorted((p.stat().st_mtime, p.stat().st_size, p) for p in home.glob(f"*{_SUFFIX}"))[::-1]:
        if (room := room - size) < 0:
            path.unlink()


def cached(key: object, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, from the cache if a sound entry has the same ``repr`` of `key`."""
    name = hashlib.sha256(_code() + repr(key).encode(errors="replace")).hexdigest() + _SUFFIX
    with suppress(OSError, RuntimeError):  # the second is for a user with no home
        entry = (folder() / name).read_bytes()
        if hashlib.sha256(entry[32:]).digest() == entry[:32]:
            return entry[32:]
    data = make()
    with suppress(OSError, RuntimeError, InputError):
        folder().mkdir(parents=True, exist_ok=True)
        write_bytes(folder() / name, hashlib.sha256(data).digest() + data)
        _prune(folder())
    return data
