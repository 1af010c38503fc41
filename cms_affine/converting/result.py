"""What became of one file."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from cms_affine.base.errors import InputError, collected, one_line
from cms_affine.base.job import Cancelled

Result = TypeVar("Result")


@dataclass(frozen=True)
class Converted:
    """What became of the file `input`: it has either an `output` or an `error`, and any `notices` about it.

    A CMYK output has `ink_after`, its largest total ink in percent, and `ink_before` if the input held CMYK too.
    A JPEG's `ink_after` is measured before it is compressed. A PDF has a `summary`: one line on what was converted.
    """

    input: Path
    output: Path | None = None
    error: str | None = None
    ink_before: float | None = None
    ink_after: float | None = None
    summary: str | None = None
    notices: tuple[str, ...] = ()
    #: The target's, in percent, if it has one.
    ink_limit: float | None = None


def cause(error: Exception, path: Path | None = None) -> str:
    """One line on why the work on a file failed."""
    about = f"{path}: " if path else ""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        return about + one_line(error)
    if isinstance(error, MemoryError):
        return f"{about}out of memory"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    what = f"{type(error).__name__}: {one_line(error)[:200]}, at {Path(frame.filename).name}:{frame.lineno}"
    return f"{about}an internal error in cms-affine ({what}); please report this as a bug"


def attempt(path: Path, work: Callable[[], Result]) -> tuple[Result | Converted, tuple[str, ...]]:
    """What some work on a file gives, or the record of its failure; and its notices, which are held back."""
    outcome: Result | Converted
    with collected() as said:
        try:
            outcome = work()
        except Cancelled:
            raise
        except Exception as error:  # whatever it is, the other files finish
            outcome = Converted(path, error=cause(error, path))
    return outcome, tuple(dict.fromkeys(said))
