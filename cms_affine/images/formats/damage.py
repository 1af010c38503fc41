"""Telling a damaged picture from an error in our own code."""

from collections.abc import Iterator
from contextlib import contextmanager

from cms_affine.base.errors import InputError


class DamageError(Exception):
    """A file's bytes make no sense. The message is the cause; whoever opened the file adds its name and a remedy."""


@contextmanager
def decoding() -> Iterator[None]:
    """Around calls to other people's decoders, which raise errors of any class on bad data. Keep our own code out."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:  # the disk's fault
            raise
        raise DamageError(str(error) or type(error).__name__) from error


def truncated(name: object) -> InputError:
    return InputError(f"{name}: the image is truncated; get a complete copy")
