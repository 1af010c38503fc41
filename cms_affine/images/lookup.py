"""8-bit pixels through a link. LittleCMS works out each colour of a large picture once, and the rest is looked up."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.images.picture import Pixels, to_depth

#: Pixels as numbers, whose bytes are the channels. RGB has one to spare.
Words = NDArray[np.uint32]

_WORD = np.dtype("<u4")
_COLOURS = 1 << 24
_RUN = 4  # colours that differ only in red are worked out together, since LittleCMS is quickest on neighbours
_RARE = np.uint32(0xFE01FD02)  # no RGB pixel, and an unlikely mix of inks
_STRETCH = 65_536  # pixels looked up at a time, which stay in the processor's cache
_SCATTERED = 0.8  # new runs for each pixel; such a picture is noise, and will need nearly every colour
_WORTH_A_TABLE = 4_000_000  # pixels, in one picture or in many; fewer repeat too few of their colours


class Direct:
    """LittleCMS converts every pixel."""

    def __init__(self, link: IccFile) -> None:
        self._link, self._transform = link, engine.image_transform(link)

    def __call__(self, pixels: Pixels) -> Pixels:
        size = pixels.shape[1::-1]
        given = Image.frombytes(engine.pillow_mode(self._link.space), size, np.ascontiguousarray(pixels).data)
        if self._link.pcs != "CMYK":
            return np.atleast_3d(np.asarray(self._transform.apply(given)))
        # Pillow keeps CMYK just as an array does, so the result needs no copying.
        printed = np.empty((*pixels.shape[:2], 4), np.uint8)
        self._transform.apply(given, Image.frombuffer("CMYK", size, printed, "raw", "CMYK", 0, 1))
        return printed


class Lookup:
    """The same results for RGB, from a 67 MB table of all its colours that is filled as they turn up.

    An entry holds how its result differs from `_RARE`, and zero means unknown: that one result is merely worked out
    again. Threads need no lock, since an entry is written whole and only ever gets one value.
    """

    def __init__(self, link: IccFile) -> None:
        self._link, self._transform = link, engine.image_transform(link)
        self._table = np.zeros(_COLOURS, _WORD)
        self._unswept = iter(range(0, _COLOURS, _STRETCH))

    def _entries(self, colours: Words) -> Words:
        given = Image.frombytes("RGB", (colours.size, 1), colours.astype(_WORD, copy=False).data, "raw", "RGBX")
        results = self._transform.apply(given).tobytes("raw", self._link.pcs.ljust(4, "X"))
        return np.frombuffer(results, _WORD).reshape(colours.shape) ^ _RARE

    def _sweep(self) -> None:
        """Fill the whole table in order. Threads share the work, so one may return before the last part is done."""
        for start in self._unswept:
            self._table[start : start + _STRETCH] = self._entries(np.arange(start, start + _STRETCH, dtype=_WORD))

    def _fill(self, colours: Words) -> None:
        ordered = np.sort(colours // _RUN)
        runs = ordered[np.append(True, ordered[1:] != ordered[:-1])]
        self._table.reshape(-1, _RUN)[runs] = self._entries(runs[:, None] * _RUN + np.arange(_RUN, dtype=_WORD))
        if len(runs) > _SCATTERED * _STRETCH:
            self._sweep()

    def _recall(self, colours: Words) -> Words:
        found = self._table.take(colours, mode="wrap")  # no index is out of range, and this mode checks least
        if not found.all():
            missing = np.flatnonzero(found == 0)
            new = colours.take(missing)
            self._fill(new)
            found[missing] = self._table.take(new)
        return found

    def __call__(self, pixels: Pixels) -> Pixels:
        height, width, _ = pixels.shape
        overlapping = np.ndarray(height * width, _WORD, np.append(pixels, np.uint8(0)), strides=(3,))
        results = np.empty(height * width, _WORD)
        for start in range(0, len(results), _STRETCH):
            part = slice(start, start + _STRETCH)
            colours = overlapping[part] & np.uint32(_COLOURS - 1)
            np.bitwise_xor(self._recall(colours), _RARE, out=results[part])
        if self._link.pcs == "CMYK":
            return results.view(np.uint8).reshape(height, width, 4)
        packed = Image.frombuffer("RGBX", (width, height), results, "raw", "RGBX", 0, 1).tobytes("raw", "RGB")
        return np.frombuffer(packed, np.uint8).reshape(height, width, 3)


class Levels:
    """Grey has so few levels that all are worked out at once."""

    def __init__(self, link: IccFile) -> None:
        self._table = to_depth(engine.grey_table(link)[::257], "8")

    def __call__(self, pixels: Pixels) -> Pixels:
        return self._table.take(pixels[..., 0], axis=0)


_shared = lru_cache(maxsize=1)(Lookup)
_tally = lru_cache(maxsize=1)(lambda link: [0])  # the pixels that the last link has had
_direct = lru_cache(maxsize=16)(Direct)  # a PDF may hold thousands of small images


def eight_bit(link: IccFile, pixels: int) -> Direct | Lookup | Levels:
    """What converts a picture of so many `pixels` soonest. The last link's table serves the next picture too."""
    if link.space == "GRAY":
        return Levels(link)
    (tally := _tally(link))[0] += pixels
    is_worth_it = link.space == "RGB" and link.pcs != "GRAY" and tally[0] >= _WORTH_A_TABLE
    return _shared(link) if is_worth_it else _direct(link)


def release() -> None:
    """Give the last table's memory back."""
    _shared.cache_clear()
    _direct.cache_clear()
    _tally.cache_clear()
