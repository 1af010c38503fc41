"""Threads that belong to the job that starts them."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import ParamSpec, TypeVar

from cms_affine.base.job import checkpoint

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Threads(ThreadPoolExecutor):
    """Their work stops when the job is cancelled, and their notices go where the job's do."""

    def submit(
        self, work: Callable[Arguments, Result], /, *arguments: Arguments.args, **keywords: Arguments.kwargs
    ) -> Future[Result]:
        def unless_cancelled() -> Result:
            checkpoint()
            return work(*arguments, **keywords)

        return super().submit(copy_context().run, unless_cancelled)

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        """After an error, work that has not begun is dropped."""
        self.shutdown(cancel_futures=kind is not None)
