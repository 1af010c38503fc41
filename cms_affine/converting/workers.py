"""Running tasks: one after the other, or on an executor, whose workers may be other processes or machines."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from contextvars import Context
from dataclasses import dataclass, replace
from pathlib import Path
from queue import Empty, SimpleQueue

from cms_affine.base.job import Cancelled, checkpoint, running, stage, track
from cms_affine.converting.result import Converted, attempt
from cms_affine.converting.tasks import Task

Finish = Callable[[Converted], None]

_POLL = 0.1  # seconds between two looks at whether the call is cancelled
_GRACE = 1.5  # seconds for workers to notice that it is, before the tasks that still wait are withdrawn


def _outcome(task: Task) -> Converted:
    result, said = attempt(task.input, task)
    return replace(result, notices=said)


def run_here(tasks: Sequence[Task], finish: Finish) -> None:
    for task in track(tasks, "Converting", share=1):
        with stage(1, file=task.input):
            result = _outcome(task)
        finish(result)


@dataclass(frozen=True)
class _StopFile:
    """Tells workers that a batch is cancelled, through the one thing that they share with us: the disk.

    Its name is new for each batch. So no task equals an earlier one, which Dask would answer from its memory.
    """

    path: Path

    @classmethod
    def near(cls, output: Path) -> _StopFile:
        folder = next(folder for folder in output.absolute().parents if folder.is_dir())
        return cls(folder / f".cms-affine-{os.urandom(8).hex()}.stop")

    def is_set(self) -> bool:
        return self.path.exists()


def _unless_stopped(task: Task, stop: _StopFile) -> Converted | None:
    with suppress(Cancelled), running(None, stop):
        return _outcome(task)
    return None


def _on_worker(task: Task, stop: _StopFile) -> Converted | None:
    return Context().run(_unless_stopped, task, stop)  # a forked worker has a copy of its parent's job


class _Submitted:
    """The tasks that an executor has, until each has ended."""

    def __init__(self, executor: Executor, stop: _StopFile, finish: Finish) -> None:
        self._executor, self._stop, self._finish = executor, stop, finish
        self._open: set[Future[Converted | None]] = set()
        self._ended: SimpleQueue[Future[Converted | None]] = SimpleQueue()

    def add(self, task: Task) -> None:
        future = self._executor.submit(_on_worker, task, self._stop)
        self._open.add(future)
        future.add_done_callback(self._ended.put)

    def take_one(self) -> bool:
        """Finish the next file that ends, if one does in a moment."""
        try:
            future = self._ended.get(timeout=_POLL)
        except Empty:
            return False
        self._open.discard(future)
        is_withdrawn = future.cancelled() and self._stop.is_set()
        if not is_withdrawn and (result := future.result()):
            self._finish(result)
        return True

    def stop(self) -> None:
        """Wait until no worker writes any more. Files that end meanwhile are finished as usual."""
        if not self._open:
            return
        self._stop.path.touch()
        try:
            deadline = time.monotonic() + _GRACE
            while self._open and time.monotonic() < deadline:  # Dask would "cancel" a running task, and let it run on
                self.take_one()
            for future in list(self._open):
                future.cancel()
            while self._open:
                self.take_one()
        finally:
            self._stop.path.unlink(missing_ok=True)


def run_on(executor: Executor, tasks: Sequence[Task], finish: Finish) -> None:
    """Files are finished in the order in which they end."""
    submitted = _Submitted(executor, _StopFile.near(tasks[0].output), finish)
    try:
        for task in tasks:
            checkpoint()
            submitted.add(task)
        for _ in track(tasks, "Converting", share=1):
            while not submitted.take_one():
                checkpoint()
    finally:
        submitted.stop()
