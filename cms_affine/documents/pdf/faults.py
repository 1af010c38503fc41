"""Naming the object that cannot be converted, by the way that leads to it from its page."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import pikepdf

from cms_affine.base.errors import InputError, one_line

#: What reading an object raises if it lacks an entry, or has one of the wrong kind.
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, SyntaxError, RuntimeError)
_DAMAGE = (pikepdf.PdfError, pikepdf.DataDecodingError, zlib.error, struct.error, *_MALFORMED)
_MOST_PLACES = 6


class UnconvertibleError(Exception):
    """An object cannot be converted. `places` lead to it, outermost first."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.places: list[str] = []

    def __str__(self) -> str:
        places = self.places
        if len(places) > _MOST_PLACES:
            places = [*places[:2], "…", *places[-2:]]
        return one_line(f"{', '.join(places)}: {self.cause}" if places else self.cause)


def damaged(what: str) -> UnconvertibleError:
    return UnconvertibleError(f"damaged ({what}); export the PDF again")


def damaged_by_qpdfs_account(complaint: object) -> UnconvertibleError:
    return damaged(one_line(complaint).rpartition(": ")[2][:120])  # it starts with the file and the offset


def _as_fault(error: Exception) -> UnconvertibleError:
    if isinstance(error, UnconvertibleError):
        return error
    if isinstance(error, InputError):
        return UnconvertibleError(str(error))
    if isinstance(error, KeyError):
        return damaged(f"it lacks {error.args[0]}")
    if isinstance(error, pikepdf.PdfError):
        return damaged_by_qpdfs_account(error)
    return damaged("an entry is missing or makes no sense")


@contextmanager
def inside(place: str) -> Iterator[None]:
    """Whatever goes wrong in the block is reported as being at `place`."""
    try:
        yield
    except (UnconvertibleError, *_DAMAGE) as error:
        fault = _as_fault(error)
        fault.places.insert(0, place[:80])
        if fault is error:
            raise
        raise fault from error
