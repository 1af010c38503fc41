"""Results that are slow to make, kept in memory or on disk. Threads that want the same one make it once.

The folder may be deleted at any time, and need not be writable.
"""

import hashlib
import os
import sys
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import Lock, RLock
from typing import Any, Generic, TypeVar, cast
from weakref import WeakValueDictionary

from cms_affine.base.errors import InputError
from cms_affine.base.files import write_bytes

_MOST_BYTES = 300_000_000
_SUFFIX = ".cms-affine"

Result = TypeVar("Result")


class _Turns:
    """A lock for each key that is being worked on, so that work on one key holds up no other."""

    def __init__(self) -> None:
        self._forget()
        if hasattr(os, "register_at_fork"):  # a child has none of the threads that hold its parent's locks
            os.register_at_fork(after_in_child=self._forget)

    def _forget(self) -> None:
        self.guard = Lock()
        self._locks: WeakValueDictionary[Hashable, RLock] = WeakValueDictionary()

    @contextmanager
    def at(self, key: Hashable) -> Iterator[None]:
        with self.guard:
            lock = self._locks.setdefault(key, RLock())
        with lock:
            yield


_TURNS = _Turns()


class Recent(Generic[Result]):
    """The `size` results that were used last, in memory."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._results: OrderedDict[Hashable, Result] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], Result]) -> Result:
        with _TURNS.at((self, key)):
            with _TURNS.guard:
                if key in self._results:
                    self._results.move_to_end(key)
                    return self._results[key]
            result = make()
            with _TURNS.guard:
                self._results[key] = result
                if len(self._results) > self._size:
                    self._results.popitem(last=False)
            return result


class slow_property(Generic[Result]):
    """A ``cached_property`` that is slow to work out.

    With Python 3.11's, work on one object holds up all others of its class; with later ones, each thread repeats it.
    """

    def __init__(self, make: Callable[[Any], Result]) -> None:
        self._make, self._name = make, make.__name__

    def __get__(self, owner: object, kind: type | None = None) -> Result:
        if owner is None:  # asked of the class, as by `abc`
            return cast(Result, self)
        with _TURNS.at((id(owner), self._name)):
            kept: dict[str, Result] = vars(owner)
            if self._name not in kept:
                kept[self._name] = self._make(owner)
            return kept[self._name]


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
            path.unlink(missing_ok=True)


def cached(key: object, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, from the cache if a sound entry has the same ``repr`` of `key`."""
    name = hashlib.sha256(_code() + repr(key).encode(errors="replace")).hexdigest() + _SUFFIX
    with _TURNS.at(name):
        return _read_or_make(name, make)


def _read_or_make(name: str, make: Callable[[], bytes]) -> bytes:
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
