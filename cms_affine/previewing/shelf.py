"""The only files that the page can reach: those named at the start, those dropped, and installed profiles.

The page knows each by a key, and never gives a path.
"""

import re
import shutil
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path
from threading import Lock
from typing import IO

from cms_affine.base.cache import Recent
from cms_affine.base.errors import InputError, collected, printable
from cms_affine.base.files import MEGABYTE
from cms_affine.devices.device import Device
from cms_affine.devices.loading import load_device
from cms_affine.documents.file.sniffing import is_pdf
from cms_affine.images.formats import reading
from cms_affine.routing.printers import printers

UPLOAD_LIMIT = 1000 * MEGABYTE
SAMPLE = Path(__file__).with_name("brushes.jpg")

_MOST_KEPT = 8  # of each kind
_LONGEST_STEM = 50  # letters, which may take four bytes each
_NOT_IN_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^[-. ]+')
_DRAWINGS = (".svg", ".svgz", ".eps", ".ai")


@dataclass(frozen=True)
class Item:
    """`given` is what the library gets, and `typed` what a command line says for it."""

    key: str
    label: str
    given: str | Path
    typed: str

    @cached_property
    def is_pdf(self) -> bool:
        return is_pdf(Path(self.given))


def _holds_artwork(path: Path) -> bool:
    with path.open("rb") as file:
        is_picture = reading.is_picture(file.read(reading.START))
    return is_picture or is_pdf(path) or path.suffix.lower() in (*reading.SUFFIXES, *_DRAWINGS)


class Shelf:
    """`folder` holds all that is dropped or made."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._numbers, self._lock = folder, count(1), Lock()
        self._items: dict[str, dict[str, Item]] = {"file": {}, "press": {}, "result": {}}
        self._passing: dict[str, deque[Item]] = {kind: deque() for kind in self._items}
        self._devices = Recent[tuple[Device, list[str]]](4)
        for printer in printers():
            self.add("press", printer.device, printer.label)

    def add(self, kind: str, given: str | Path, label: str, typed: str | None = None) -> Item:
        with self._lock:
            item = Item(str(next(self._numbers)), printable(label), given, typed or str(given))
            self._items[kind][item.key] = item
        return item

    def all(self, kind: str) -> list[Item]:
        with self._lock:
            return list(self._items[kind].values())

    def item(self, kind: str, key: object) -> Item:
        if (found := self._items[kind].get(str(key))) is None:
            raise InputError(f"that {kind} is no longer here; give it again")
        return found

    def device(self, press: Item) -> tuple[Device, list[str]]:
        """With the notices of its loading."""

        def load() -> tuple[Device, list[str]]:
            with collected() as said:
                return load_device(press.given), said

        return self._devices.get(press, load)

    def new_place(self, name: str) -> Path:
        """A path in a folder of its own, so that the file can keep its name."""
        with self._lock:
            folder = self.folder / str(next(self._numbers))
        folder.mkdir()
        safe = Path(_NOT_IN_NAMES.sub("_", printable(name)) or "untitled")
        return folder / (safe.stem[:_LONGEST_STEM] + safe.suffix[:10])

    @contextmanager
    def keeping(self, kind: str, path: Path) -> Iterator[Item]:
        """A file in a `new_place`, which stays if the block ends well. The oldest of its kind may then have to go."""
        item, passing = self.add(kind, path, path.name, path.name), self._passing[kind]
        try:
            yield item
        except BaseException:
            self._discard(kind, item)
            raise
        passing.append(item)
        if len(passing) > _MOST_KEPT:
            self._discard(kind, passing.popleft())

    def _discard(self, kind: str, item: Item) -> None:
        with self._lock:
            del self._items[kind][item.key]
        shutil.rmtree(Path(item.given).parent, ignore_errors=True)

    def receive(self, name: str, content: IO[bytes]) -> tuple[str, Path]:
        """Store what was dropped, and tell whether it is a "file" to convert or a "press"."""
        path = self.new_place(name)
        with path.open("wb") as file:
            shutil.copyfileobj(content, file)
        return "file" if _holds_artwork(path) else "press", path

    def in_users_words(self, message: str) -> str:
        """Without the folders that the user knows nothing of."""
        return printable(re.sub(re.escape(str(self.folder)) + r"[/\\]\w+[/\\]", "", message))
