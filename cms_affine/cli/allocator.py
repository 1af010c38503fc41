"""Setting glibc's allocator up for large arrays. That concerns the whole process, so the library leaves it alone."""

import ctypes
import sys

#: By their numbers in malloc.h.
_SETTINGS = {
    -1: 32_000_000,  # M_TRIM_THRESHOLD: a freed band is reused, and not fetched again page by page
    -3: 16_000_000,  # M_MMAP_THRESHOLD: a whole picture goes back to the system at once
    -8: 1,  # M_ARENA_MAX: else each of the page's threads keeps the most that it has ever needed
}


def reuse_freed_memory() -> None:
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for number, value in _SETTINGS.items():
            mallopt(number, value)
