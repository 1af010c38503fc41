"""A picture on its way from a reader to a writer: its layout, and its pixels in bands."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache
from threading import Lock
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cms_affine.base.errors import InputError
from cms_affine.base.job import track
from cms_affine.base.threads import Threads
from cms_affine.images.labels import ColourLabels
from cms_affine.images.metadata.bundle import Metadata

#: Rows, columns and channels: 8 bits, 16 bits, or floats from 0 to 1. CIELAB is in ICC's encoding, a* = 0 at 128.
Pixels = NDArray[Any]
Item = TypeVar("Item")

PIXEL_LIMIT = 1_000_000_000
#: What a channel after the colours holds, by TIFF's numbers.
OTHER, PREMULTIPLIED, STRAIGHT = 0, 1, 2
DEPTHS: dict[str, np.dtype[Any]] = {"8": np.dtype("u1"), "16": np.dtype("u2"), "float": np.dtype("f4")}

_BAND = 262_144  # pixels
_THREAD_LIMIT = 16  # beyond this, memory grows and the disk sets the pace


def check_size(name: str, width: int, height: int) -> None:
    """Refuse a picture by its header, before any pixel is read."""
    if width * height > PIXEL_LIMIT:
        raise InputError(f"{name}: {width} × {height} pixels is past the limit of 1000 megapixels; split the image")
    if width * height == 0:
        raise InputError(f"{name}: the image has no pixels; get a sound copy")


def band_rows(width: int, multiple: int = 1) -> int:
    """How many rows make a band."""
    return max(_BAND // (width * multiple), 1) * multiple


@dataclass(frozen=True)
class Picture:
    """One page. `read(top)` gives the band of `rows` rows from `top`, and may be called from any thread."""

    name: str
    width: int
    height: int
    #: "GRAY", "RGB", "CMYK" or "Lab".
    space: str
    #: A key of `DEPTHS`.
    depth: str
    extras: tuple[int, ...]
    icc: bytes | None
    metadata: Metadata
    rows: int
    read: Callable[[int], Pixels]
    compressed: bool = False
    labels: ColourLabels = field(default_factory=ColourLabels)
    #: One bit of black or white.
    line_art: bool = False

    @property
    def alpha(self) -> int | None:
        """Which of the `extras` is transparency."""
        return next((index for index, kind in enumerate(self.extras) if kind != OTHER), None)

    def bands(self, then: Callable[[Pixels], Item]) -> Iterator[Item]:
        """Every band, passed through `then`, from top to bottom. All cores work a few bands ahead."""
        if self.height <= self.rows:
            yield then(self.read(0))
            return
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        threads, tops = min(cores, _THREAD_LIMIT), range(0, self.height, self.rows)
        waiting = iter(tops)
        started: deque[Future[Item]] = deque()
        pool = Threads(threads)
        try:
            for _ in track(tops, "Converting", share=0.9):
                while len(started) <= 2 * threads and (top := next(waiting, None)) is not None:
                    started.append(pool.submit(lambda top: then(self.read(top)), top))
                yield started.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def once(decode: Callable[[], Item]) -> Callable[[], Item]:
    """`decode`, run only by the first thread that asks. For formats that cannot be read in parts."""
    lock, cached = Lock(), cache(decode)

    def shared() -> Item:
        with lock:
            return cached()

    return shared


def is_black_and_white(palette: ArrayLike) -> bool:
    """Whether 8-bit RGB entries are those of line art."""
    return {bytes(entry) for entry in np.asarray(palette, "u1").reshape(-1, 3)} == {b"\0\0\0", b"\xff\xff\xff"}


def full_scale(pixels: Pixels) -> float:
    return 1.0 if pixels.dtype.kind == "f" else float(np.iinfo(pixels.dtype).max)


def to_depth(pixels: Pixels, depth: str) -> Pixels:
    """The same values at another depth. Floats outside 0 to 1 are clipped on the way to integers."""
    kind = DEPTHS[depth]
    if pixels.dtype == kind:
        return pixels
    if pixels.dtype == np.uint8 and depth == "16":
        return pixels * np.uint16(257)
    if pixels.dtype == np.uint16 and depth == "8":
        return np.asarray((np.minimum(pixels, 65535 - 128) + 128) // 257, np.uint8)
    unit = pixels.astype(np.float32) / np.float32(full_scale(pixels))
    if depth == "float":
        return unit
    return np.asarray(np.clip(np.nan_to_num(unit), 0, 1) * np.iinfo(kind).max + 0.5).astype(kind)


def stack(bands: Sequence[Pixels] | Iterator[Pixels], height: int) -> Pixels:
    """Bands joined into one array, without holding them all twice."""
    whole, top = np.empty(0), 0
    for band in bands:
        whole = whole if top else np.empty((height, *band.shape[1:]), band.dtype)
        whole[top : top + len(band)] = band
        top += len(band)
    return whole
