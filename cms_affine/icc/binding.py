"""LittleCMS's transforms, kept from one call to the next.

imagecodecs reads both profiles anew at each call, which for a press takes as long as 15,000 colours do. So the
LittleCMS that it has loaded is called directly. Where that hides its functions, imagecodecs gives the same values.
"""

import ctypes
import weakref
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cms_affine.icc.header import CHANNELS, IccFile

#: It takes and gives contiguous rows, one for each colour.
Transform = Callable[[NDArray[Any]], NDArray[Any]]

_POINTER, _NUMBER = ctypes.c_void_p, ctypes.c_uint32
#: What each function gives, and what it takes.
_FUNCTIONS = {
    "cmsOpenProfileFromMem": (_POINTER, [ctypes.c_char_p, _NUMBER]),
    "cmsCloseProfile": (ctypes.c_int, [_POINTER]),
    "cmsCreateTransform": (_POINTER, [_POINTER, _NUMBER, _POINTER, _NUMBER, _NUMBER, _NUMBER]),
    "cmsDoTransform": (None, [_POINTER, _POINTER, _POINTER, _NUMBER]),
    "cmsDeleteTransform": (None, [_POINTER]),
}
#: The parts of a pixel format, as in lcms2.h.
_SPACES = {"GRAY": 3 << 16, "RGB": 4 << 16, "CMYK": 6 << 16, "Lab": 10 << 16}
_DEPTHS: dict[np.dtype[Any], int] = {np.dtype("u1"): 1, np.dtype("u2"): 2, np.dtype("f8"): 1 << 22}


class RefusedError(Exception):
    """LittleCMS cannot join the profiles."""


class Setup(NamedTuple):
    """`depth` is that of the numbers on both sides."""

    first: IccFile
    last: IccFile
    depth: np.dtype[Any]
    intent: int
    flags: int


@cache
def _library() -> ctypes.CDLL | None:
    from imagecodecs import _cms

    library = ctypes.CDLL(_cms.__file__)
    if not all(hasattr(library, name) for name in _FUNCTIONS):
        return None
    for name, (result, arguments) in _FUNCTIONS.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def keeps_transforms() -> bool:
    """If not, each call is slow to start, and large ones pay."""
    return _library() is not None


def _created(library: ctypes.CDLL, setup: Setup) -> int:
    files = setup.first, setup.last
    given, wanted = (_SPACES[file.space] | CHANNELS[file.space] << 3 | _DEPTHS[setup.depth] for file in files)
    first, last = profiles = [library.cmsOpenProfileFromMem(file.data, len(file.data)) for file in files]
    handle = all(profiles) and library.cmsCreateTransform(first, given, last, wanted, setup.intent, setup.flags)
    for profile in filter(None, profiles):
        library.cmsCloseProfile(profile)
    if not handle:
        raise RefusedError
    return int(handle)


class _Kept:
    """Threads may share one."""

    def __init__(self, library: ctypes.CDLL, setup: Setup) -> None:
        self._library, self._setup, self._handle = library, setup, _created(library, setup)
        deleting = weakref.finalize(self, library.cmsDeleteTransform, self._handle)
        deleting.atexit = False  # a server's thread may still be using it then

    def __call__(self, rows: NDArray[Any]) -> NDArray[Any]:
        first, last, depth, *_ = self._setup
        rows = np.ascontiguousarray(rows, depth).reshape(len(rows), CHANNELS[first.space])
        result = np.empty((len(rows), CHANNELS[last.space]), depth)
        self._library.cmsDoTransform(self._handle, rows.ctypes.data, result.ctypes.data, len(rows))
        return result


def _each_time(setup: Setup) -> Transform:
    from imagecodecs import CmsError, cms_transform

    first, last, _, intent, flags = setup
    spaces: dict[str, Any] = {"colorspace": first.space.lower(), "outcolorspace": last.space.lower()}

    def transform(rows: NDArray[Any]) -> NDArray[Any]:
        picture = np.ascontiguousarray(rows).reshape((1, -1) if first.space == "GRAY" else (1, *rows.shape))
        try:
            result = cms_transform(picture, first.data, last.data, intent=intent, flags=flags, **spaces)
        except CmsError as error:
            raise RefusedError from error
        return np.asarray(result).reshape(len(rows), -1)

    return transform


@lru_cache(maxsize=24)
def transform_for(setup: Setup) -> Transform:
    """Making it or calling it may raise `RefusedError`."""
    library = _library()
    is_known = setup.depth in _DEPTHS and {setup.first.space, setup.last.space} <= _SPACES.keys()
    return _Kept(library, setup) if library and is_known else _each_time(setup)
