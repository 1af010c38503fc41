"""Storing a photograph as JPEG, so that it still keeps the ink limit when it is decoded."""

from typing import Any

import numpy as np

from cms_affine.base.job import checkpoint
from cms_affine.images.ink import is_over, largest_ink
from cms_affine.images.picture import Pixels

LONGEST_SIDE = 65500
_BLOCK = 8
_STRIP = 256  # rows that are tried at a time
_PER_ROW = 256  # blocks in a row of a trial
_ROUNDS = 12
_SPACES = {1: ("GRAYSCALE", "GRAYSCALE"), 3: ("RGB", "YCBCR"), 4: ("CMYK", "YCCK")}


def _encoded(pixels: Pixels, quality: int, *, optimise: bool = False) -> bytes:
    """Every channel has full resolution, so each block is coded by itself. Inks are not inverted."""
    from imagecodecs import jpeg8_encode

    given, stored = _SPACES[pixels.shape[-1]]
    spaces: dict[str, Any] = {"colorspace": given, "outcolorspace": stored}
    return bytes(jpeg8_encode(np.ascontiguousarray(pixels), quality, subsampling="444", optimize=optimise, **spaces))


def _decoded(data: bytes) -> Pixels:
    from imagecodecs import jpeg8_decode

    return np.asarray(jpeg8_decode(data, outcolorspace="CMYK"))


def _excess(blocks: Pixels, quality: int, most: float) -> Pixels:
    """By how many levels each block's largest total passes the `most`, once it has been through JPEG."""
    padded = np.pad(blocks, ((0, -len(blocks) % _PER_ROW), (0, 0), (0, 0), (0, 0)))
    trial = padded.reshape(-1, _PER_ROW, _BLOCK, _BLOCK, 4).swapaxes(1, 2).reshape(-1, _PER_ROW * _BLOCK, 4)
    return np.asarray(_largest_totals(_decoded(_encoded(trial, quality))).ravel()[: len(blocks)] - most)


def _largest_totals(inks: Pixels) -> Pixels:
    totals = inks[..., 0].astype(np.int16) + inks[..., 1] + inks[..., 2] + inks[..., 3]
    return np.asarray(
        totals.reshape(-1, _BLOCK, totals.shape[1]).max(axis=1).reshape(len(totals) // _BLOCK, -1, _BLOCK).max(axis=2)
    )


def _eased(inks: Pixels, quality: int, most: float) -> Pixels:
    """With less cyan, magenta and yellow in the blocks that ringing would take past the limit."""
    height, width = inks.shape[:2]
    padded = np.pad(inks, ((0, -height % _BLOCK), (0, -width % _BLOCK), (0, 0)), "edge")
    blocks = padded.reshape(len(padded) // _BLOCK, _BLOCK, -1, _BLOCK, 4).swapaxes(1, 2)
    excess = _largest_totals(_decoded(_encoded(padded, quality))) - most
    rows, columns = np.nonzero(excess > 0)
    excess = excess[rows, columns]
    for attempt in range(_ROUNDS):
        if not len(rows):
            break
        less = np.ceil(excess / 3 + attempt)[:, None, None, None]
        blocks[rows, columns, ..., :3] = np.maximum(blocks[rows, columns, ..., :3] - less, 0)
        excess = _excess(blocks[rows, columns], quality, most)
        rows, columns, excess = rows[excess > 0], columns[excess > 0], excess[excess > 0]
    return padded[:height, :width]


def as_jpeg(pixels: Pixels, quality: int, ink_limit: float | None) -> tuple[bytes, float] | None:
    """8-bit pixels, which may be changed, and their largest ink when decoded. None if they cannot keep the limit."""
    if pixels.shape[-1] != 4:
        return _encoded(pixels, quality, optimise=True), 0.0
    for top in range(0, len(pixels), _STRIP) if ink_limit and ink_limit < 400 else ():
        checkpoint()
        assert ink_limit is not None
        pixels[top : top + _STRIP] = _eased(pixels[top : top + _STRIP], quality, 2.55 * (ink_limit + 0.5))
    data = _encoded(pixels, quality, optimise=True)
    ink = largest_ink(_decoded(data))
    return None if is_over(ink, ink_limit) else (data, ink)
