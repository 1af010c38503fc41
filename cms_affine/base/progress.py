"""Progress of long work, for whoever listens. The library itself prints nothing."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

#: Called with a label, the steps done and the steps in all.
listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)


def track(items: Sequence[Item], label: str) -> Iterator[Item]:
    """Yield `items`, telling the listener after each. Work inside a step reports nothing of its own."""
    report = listener.get()
    if report is None or len(items) < 2:
        yield from items
        return
    listener.set(None)
    try:
        for done, item in enumerate(items):
            report(label, done, len(items))
            yield item
        report(label, len(items), len(items))
    finally:
        listener.set(report)
