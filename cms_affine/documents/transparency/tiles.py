"""The part of a window that some marks really touch, in small squares. Text beside them can then stay as it is."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cms_affine.documents.geometry.boxes import Box
from cms_affine.documents.plates.raster import Raster, Window
from cms_affine.documents.plates.sheets import Sheet, Stage
from cms_affine.documents.plates.views import Coverage
from cms_affine.documents.scene import Placed
from cms_affine.images.picture import Pixels, stack

_SIDE, _MOST_ALONG = 16, 300  # pixels; tiles along a window
_PROBES = 4  # pixels of coverage along a tile


class Tiles:
    def __init__(self, window: Window, touched: NDArray[np.bool_], side: int) -> None:
        self._window, self._touched, self._side = window, touched, side

    @classmethod
    def under(cls, stage: Stage, steps: list[Placed], window: Window) -> "Tiles":
        side = max(_SIDE, max(window.shape) // _MOST_ALONG)
        rows, columns = (-(-length // side) for length in window.shape)
        area = window._replace(right=window.left + columns * side, bottom=window.top + rows * side).box
        probe = Raster(area, columns * _PROBES, rows * _PROBES)
        with Sheet(stage, Coverage(), steps, probe, smooth=True) as sheet:
            covered = stack(map(sheet.draw, probe.window(area).bands()), probe.rows)[..., 0] < 255
        for axis in (0, 1):  # an edge may be drawn a little further at another resolution
            lines = np.moveaxis(covered, axis, 0)
            lines[1:] |= lines[:-1].copy()
            lines[:-1] |= lines[1:].copy()
        return cls(window, np.asarray(covered.reshape(rows, _PROBES, columns, _PROBES).any(axis=(1, 3))), side)

    def boxes(self, part: Window) -> Iterator[Box]:
        """Each row's runs of touched tiles, as far as they lie in a `part` of the window."""
        window, side, bounds = self._window, self._side, part.box
        edges = np.argwhere(np.diff(self._touched, axis=1, prepend=False, append=False)).reshape(-1, 4) * side
        for top, left, _, right in (edges + [window.top, window.left] * 2).tolist():
            if (box := Window(window.raster, left, top, right, top + side).box & bounds).area:
                yield box

    def blank_the_rest(self, pixels: Pixels) -> None:
        """What is never shown need not take room in the file. A margin stays for viewers that interpolate."""
        padded = np.pad(self._touched, 1)
        near = np.asarray(np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).any(axis=(2, 3)))
        for row, kept in enumerate(near):
            pixels[row * self._side : (row + 1) * self._side, ~kept.repeat(self._side)[: pixels.shape[1]]] = 0
