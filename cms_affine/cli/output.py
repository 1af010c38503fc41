"""Results to standard output; notices and progress to standard error."""

import json
import logging
import sys
import textwrap
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from contextvars import ContextVar
from threading import Lock, Timer
from typing import TYPE_CHECKING

from cms_affine.base.errors import notices, one_line, options_named, printable
from cms_affine.base.job import Progress, running
from cms_affine.base.shell import as_flag

if TYPE_CHECKING:
    from rich import progress as bars

_PATIENCE = 1.5  # seconds before each line of progress in a log
_BAR_SOONER = 0.7  # as a share of that; starting Python and loading the bar add to the silence


class _Notices(logging.Handler):
    """Says each thing once."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := printable(record.getMessage())) not in self._said:
            self._said.add(message)
            print(f"cms-affine: {message}", file=sys.stderr)


def _in_words(progress: Progress) -> str:
    file = f" {printable(progress.file.name)}" if progress.file else ""
    page = f", page {progress.page} of {progress.pages}" if (progress.pages or 0) > 1 else ""
    return progress.step + file + page


class _Meter:
    """A bar on a terminal, and now and then a line anywhere else. The bar comes on time even if no step ends."""

    def __init__(self) -> None:
        self._due, self._now = time.monotonic() + _PATIENCE, Progress(step="Working")
        self._bar: bars.Progress | None = None
        self._lock, self._is_closed = Lock(), False
        self._timer = Timer(_BAR_SOONER * _PATIENCE, self._draw)
        if sys.stderr.isatty():
            self._timer.start()

    def _draw(self) -> None:
        with self._lock:
            if not self._is_closed:
                self._bar = self._bar or self._new_bar()
                self._bar.update(self._bar.task_ids[0], description=_in_words(self._now), completed=self._now.done)
                self._bar.start()

    def show(self, progress: Progress) -> None:
        self._now = progress
        if self._bar is None and (time.monotonic() < self._due or progress.done == 1):
            return
        if sys.stderr.isatty():
            self._draw()
        else:
            print(f"{_in_words(progress)}: {100 * progress.done:.0f} %", file=sys.stderr)
            self._due = time.monotonic() + _PATIENCE

    @staticmethod
    def _new_bar() -> "bars.Progress":
        from rich import progress as bars
        from rich.console import Console

        words = bars.TextColumn("{task.description}", markup=False)  # a file's name is no markup
        columns = bars.SpinnerColumn(), bars.BarColumn(), bars.TextColumn("{task.percentage:3.0f} %"), words
        # What is printed to the terminal meanwhile goes above the bar.
        console = Console(stderr=True, soft_wrap=True)
        bar = bars.Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty())
        bar.add_task("", total=1)
        return bar

    def close(self) -> None:
        self._timer.cancel()
        with self._lock:
            self._is_closed = True
            if self._bar:
                self._bar.stop()


_meter: ContextVar[_Meter] = ContextVar("meter")


def end_progress() -> None:
    """For a command that goes on to wait for the user."""
    _meter.get().close()


@contextmanager
def reporting() -> Iterator[None]:
    """Show the library's notices and progress while a command runs, with options named by their flags."""
    handler = _Notices()
    notices.addHandler(handler)
    try:
        with options_named(as_flag), closing(_Meter()) as meter, running(meter.show, None):
            _meter.set(meter)
            yield
    finally:
        notices.removeHandler(handler)


def print_json(result: object) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """Aligned columns that are never cut or wrapped: text on the left, numbers on the right."""
    widths = [max(len(row[column]) for row in rows if column < len(row)) for column in range(max(map(len, rows)))]
    for row in rows:
        cells = [cell.ljust(widths[i]) if i < text_columns else cell.rjust(widths[i]) for i, cell in enumerate(row)]
        print("  ".join(cells).rstrip())


def paragraph(text: str, indent: str = "") -> str:
    lines = textwrap.wrap(one_line(text), 80 - len(indent), break_long_words=False, break_on_hyphens=False)
    return "\n".join(indent + line for line in lines)


def print_sentences(sentences: Sequence[str]) -> None:
    """Each as a paragraph."""
    for sentence in sentences:
        print("\n" + paragraph(sentence))
