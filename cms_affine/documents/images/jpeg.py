"""Storing a photograph as JPEG, so that it still keeps the ink limit when it is decoded."""

from functools import cache
from io import BytesIO
from typing import Any

import numpy as np
from PIL import Image, ImageChops
from PIL.JpegImagePlugin import JpegImageFile

from cms_affine.base.job import checkpoint
from cms_affine.images.ink import is_over, largest_ink
from cms_affine.images.picture import Pixels

LONGEST_SIDE = 65500
_BLOCK = 8
_STRIP = 256  # rows that are tried at a time
_PER_ROW = 256  # blocks in a row of a trial
_ROUNDS = 12
_YCCK = 2  # in Adobe's marker


def _saved(image: Image.Image, **settings: Any) -> BytesIO:
    file = BytesIO()
    image.save(file, "JPEG", subsampling=0, **settings)
    return file


@cache
def _tables(quality: int) -> list[list[int]]:
    """The usual steps for lightness and for colour, in the order of YCCK."""
    light, colour = JpegImageFile(
        BytesIO(_saved(Image.new("RGB", (1, 1)), quality=quality).getvalue())
    ).quantization.values()
    return [light, colour, colour, light]


def _encoded(pixels: Pixels, quality: int) -> bytes:
    """Every channel has full resolution, so each block is coded by itself. Inks are stored as YCCK, not inverted."""
    if pixels.shape[-1] != 4:
        return _saved(
            Image.fromarray(pixels.squeeze(2) if pixels.shape[-1] == 1 else pixels), quality=quality
        ).getvalue()
    *light, paper = Image.frombytes("CMYK", pixels.shape[1::-1], np.ascontiguousarray(~pixels).data).split()
    channels = map(ImageChops.invert, Image.merge("RGB", light).convert("YCbCr").split())  # Pillow inverts them again
    data = _saved(Image.merge("CMYK", [*channels, paper]), qtables=_tables(quality)).getvalue()
    transform = data.index(b"Adobe") + 11
    return data[:transform] + bytes([_YCCK]) + data[transform + 1 :]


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
        return _encoded(pixels, quality), 0.0
    for top in range(0, len(pixels), _STRIP) if ink_limit and ink_limit < 400 else ():
        checkpoint()
        assert ink_limit is not None
        pixels[top : top + _STRIP] = _eased(pixels[top : top + _STRIP], quality, 2.55 * (ink_limit + 0.5))
    data = _encoded(pixels, quality)
    ink = largest_ink(_decoded(data))
    return None if is_over(ink, ink_limit) else (data, ink)
