"""Pixels over a page, and the one door to PDFium."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterator
from threading import RLock
from typing import NamedTuple

import numpy as np

from cms_affine.base.job import checkpoint
from cms_affine.documents.geometry.boxes import Box
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.images.picture import Pixels

_BAND = 2_000_000  # pixels
_PDFIUM = RLock()  # it is not made for threads


class Raster(NamedTuple):
    """A whole number of pixels in each direction of a `page`."""

    page: Box
    columns: int
    rows: int

    @classmethod
    def over(cls, page: Box, scale: float) -> Raster:
        """With about `scale` pixels to a unit."""
        return cls(page, max(round(page.width * scale), 1), max(round(page.height * scale), 1))

    @property
    def scales(self) -> tuple[float, float]:
        return self.columns / self.page.width, self.rows / self.page.height

    def window(self, box: Box, margin: int = 1) -> Window:
        """The pixels that a box touches, and a `margin` around them."""
        page, (across, down), box = self.page, self.scales, box & self.page
        if box.is_empty:
            return Window(self, 0, 0, 0, 0)
        left, right = math.floor((box.left - page.left) * across), math.ceil((box.right - page.left) * across)
        top, bottom = math.floor((page.top - box.top) * down), math.ceil((page.top - box.bottom) * down)
        far = min(right + margin, self.columns), min(bottom + margin, self.rows)
        return Window(self, max(left - margin, 0), max(top - margin, 0), *far)


class Window(NamedTuple):
    raster: Raster
    left: int
    top: int
    right: int
    bottom: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def box(self) -> Box:
        page, (across, down) = self.raster.page, self.raster.scales
        left, right = (page.left + column / across for column in (self.left, self.right))
        return Box(left, page.top - self.bottom / down, right, page.top - self.top / down)

    def part(self, inner: Window) -> tuple[slice, slice]:
        """Where the pixels of another window lie among its own."""
        rows = slice(max(inner.top - self.top, 0), max(inner.bottom - self.top, 0))
        return rows, slice(max(inner.left - self.left, 0), max(inner.right - self.left, 0))

    def bands(self) -> Iterator[Window]:
        rows = max(_BAND // max(self.shape[1], 1), 1)
        for top in range(self.top, self.bottom, rows):
            checkpoint()
            yield self._replace(top=top, bottom=min(top + rows, self.bottom))


def whole_units(page: Box) -> Box:
    """The box that PDFium is given, since it rounds a page's size."""
    return Box(math.floor(page.left), math.floor(page.bottom), math.ceil(page.right), math.ceil(page.top))


class Pages:
    """An open PDF whose pages have the `box`, in whole units."""

    def __init__(self, data: bytes, box: Box) -> None:
        import pypdfium2

        self._box = box
        with _PDFIUM:
            try:
                self._document = pypdfium2.PdfDocument(data)
                self._pages = list(self._document)
            except pypdfium2.PdfiumError:
                raise UnconvertibleError("its transparency cannot be drawn; export the PDF again") from None

    def close(self) -> None:
        with _PDFIUM:
            self._document.close()

    def draw(self, number: int, window: Window, *, smooth: bool) -> Pixels:
        """A page on white, as blue, green, red and a spare byte. Unless it is `smooth`, no edge mixes two colours."""
        from pypdfium2 import raw

        (height, width), (across, down), page = window.shape, window.raster.scales, window.raster.page
        pixels, whole = np.full((height, width, 4), 255, np.uint8), self._box
        shift = (whole.left - page.left) * across - window.left, (page.top - whole.top) * down - window.top
        sharp = raw.FPDF_RENDER_NO_SMOOTHTEXT | raw.FPDF_RENDER_NO_SMOOTHIMAGE | raw.FPDF_RENDER_NO_SMOOTHPATH
        flags = raw.FPDF_PRINTING | raw.FPDF_NO_NATIVETEXT | (0 if smooth else sharp)
        matrix, clip = raw.FS_MATRIX(across, 0, 0, down, *shift), raw.FS_RECTF(0, 0, width, height)
        with _PDFIUM:
            start = ctypes.c_void_p(pixels.ctypes.data)
            bitmap = raw.FPDFBitmap_CreateEx(width, height, raw.FPDFBitmap_BGRx, start, 4 * width)
            raw.FPDF_RenderPageBitmapWithMatrix(bitmap, self._pages[number], matrix, clip, flags)
            raw.FPDFBitmap_Destroy(bitmap)
        return pixels
