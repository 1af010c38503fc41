"""Long work, one piece to a lane. A new piece cancels the one that is still running there."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Event, Lock

from cms_affine.base.errors import choose
from cms_affine.base.job import Progress, running

_LANES = ("ahead", "choices", "left", "right", "advice", "download")
_GRACE = 2.0  # seconds


@dataclass(eq=False)
class _Work:
    cancel: Event = field(default_factory=Event)
    progress: Progress = field(default_factory=Progress)

    def note(self, progress: Progress) -> None:
        self.progress = progress


class Lanes:
    def __init__(self) -> None:
        self._lock = Lock()
        self._running: dict[str, _Work] = {}

    def cancel(self, lane: str) -> None:
        if work := self._running.get(lane):
            work.cancel.set()

    def stop(self) -> None:
        """Cancel all, and give it a moment to end what it has started."""
        for lane in _LANES:
            self.cancel(lane)
        deadline = time.monotonic() + _GRACE
        while self._running and time.monotonic() < deadline:
            time.sleep(_GRACE / 100)

    @contextmanager
    def taking(self, lane: str) -> Iterator[None]:
        lane, work = choose("the lane", lane, _LANES), _Work()
        with self._lock:
            self.cancel(lane)
            self._running[lane] = work
        try:
            with running(work.note, work.cancel):
                yield
        finally:
            with self._lock:
                if self._running.get(lane) is work:
                    del self._running[lane]

    @property
    def progress(self) -> dict[str, Progress]:
        with self._lock:
            return {lane: work.progress for lane, work in self._running.items()}
