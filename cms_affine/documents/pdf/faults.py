"""Naming the object that cannot be converted, by the way that leads to it from its page."""

from collections.abc import Iterator
from contextlib import contextmanager

import pikepdf

from cms_affine.base.errors import InputError, one_line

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


@contextmanager
def inside(place: str) -> Iterator[None]:
    """A refusal in the block, ours or qpdf's, is reported as being at `place`. Any other error is not the file's."""
    try:
        yield
    except UnconvertibleError as fault:
        fault.places.insert(0, place[:80])
        raise
    except (InputError, pikepdf.PdfError) as error:
        refusal = UnconvertibleError(str(error)) if isinstance(error, InputError) else damaged_by_qpdfs_account(error)
        refusal.places.append(place[:80])
        raise refusal from error
