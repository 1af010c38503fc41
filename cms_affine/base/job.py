"""One long call: how far it has come, and whether it is to stop. The library itself prints nothing.

Work is divided as it goes. Each `stage` takes a share of what is left of the stage around it, so progress never runs
backwards and is whole only at the end, however deeply the work is nested.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from threading import get_ident
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")


@dataclass(frozen=True)
class Progress:
    """`done` is the share of the whole call, from 0 to 1. `step` says in a few words what is going on.

    Within a batch, `file` is the input in hand; within a PDF or a TIFF, `page` counts from 1 to `pages`.
    """

    done: float = 0.0
    step: str = "Starting"
    file: Path | None = None
    page: int | None = None
    pages: int | None = None


class Cancelled(Exception):
    """A call has stopped because its `cancel` was set. For a batch, `results` has the files that had finished."""

    results: Sequence[Any] = ()


class Signal(Protocol):
    """A ``threading.Event``, or anything that answers as one does."""

    def is_set(self) -> bool: ...


Listener = Callable[[Progress], object]


@dataclass(eq=False)
class _Stage:
    end: float
    place: Progress


class _Job:
    def __init__(self, progress: Listener | None, cancel: Signal | None) -> None:
        self.progress, self.cancel = progress, cancel
        self.thread, self.done = get_ident(), 0.0
        self.stages = [_Stage(1.0, Progress())]
        #: What the listener raised. It stops the work as cancelling does, so that it is not blamed on a file.
        self.failure: Exception | None = None

    def tell(self) -> None:
        assert self.progress is not None
        token = _current.set(None)  # the listener may call the library
        try:
            self.progress(replace(self.stages[-1].place, done=self.done))
        except Exception as error:
            self.failure = error
        finally:
            _current.reset(token)


_current: ContextVar[_Job | None] = ContextVar("job", default=None)


def checkpoint() -> None:
    """Stop here if the call has been cancelled."""
    job = _current.get()
    if job and (job.failure or (job.cancel and job.cancel.is_set())):
        raise Cancelled("the work was cancelled")


@contextmanager
def running(progress: Listener | None, cancel: Signal | None) -> Iterator[None]:
    """Around a public call. With neither argument, the call is part of the job that is already running, if any."""
    if progress is None and cancel is None:
        yield
        return
    job = _Job(progress, cancel)
    token = _current.set(job)
    try:
        checkpoint()
        yield
        job.done, job.stages = 1.0, [_Stage(1.0, Progress(step="Done"))]
        if progress:
            job.tell()
    except Cancelled:
        if job.failure is None:
            raise
    finally:
        _current.reset(token)
    if job.failure:
        raise job.failure


@contextmanager
def stage(share: float, **place: Any) -> Iterator[None]:
    """Work that takes `share` of what is left. `place` sets fields of `Progress`. Only the caller's thread reports."""
    job = _current.get()
    if job is None or job.progress is None or job.thread != get_ident():
        checkpoint()
        yield
        return
    outer = job.stages[-1]
    inner = _Stage(job.done + share * max(outer.end - job.done, 0), replace(outer.place, **place))
    job.stages.append(inner)
    try:
        job.tell()
        checkpoint()
        yield
        job.done = min(max(job.done, inner.end), 1.0)
    finally:
        if inner in job.stages:  # a loop that an error has left may be closed long after the stages around it
            del job.stages[job.stages.index(inner) :]


def track(
    items: Sequence[Item], step: str, share: float = 0.5, weights: Sequence[float] | None = None
) -> Iterator[Item]:
    """Yield `items`, each as a stage. Together they take `share`; the default leaves room for unknown work after."""
    if len(items) < 2 and share < 1:
        checkpoint()
        yield from items
        return
    weights = weights or [1.0] * len(items)
    left = sum(weights)
    with stage(share, step=step):
        for item, weight in zip(items, weights, strict=True):
            with stage(weight / max(left, weight)):
                yield item
            left -= weight


def by_page(pages: Sequence[Item]) -> Iterator[Item]:
    """Yield the pages of a file. What is left afterwards is for saving it."""
    for number, page in enumerate(track(pages, "Converting", share=0.95), 1):
        with stage(0.95, page=number, pages=len(pages)):
            yield page
