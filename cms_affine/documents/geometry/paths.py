"""How large a path is. Curves count by their control points, which is a little too large."""

import math
import re
from typing import NamedTuple

from cms_affine.documents.geometry.boxes import Box, Matrix

_WORD = re.compile(rb"[-+]?(?:\d+\.?\d*|\.\d+)|/?[A-Za-z][^\s/\[\]()<>%]*")
#: How many numbers each operator takes.
_SEGMENTS = {b"m": 2, b"l": 2, b"c": 6, b"v": 4, b"y": 4, b"re": 4}
_LAST_DIGIT = ord("9")


class Bulk(NamedTuple):
    area: float
    #: Twice the area over the perimeter: the width of a line or of a letter's strokes, and half the side of a square.
    thickness: float


class Outline:
    """The bytes that build a path, which are read only when they are asked about."""

    __slots__ = ("_box", "_even_odd", "_source", "_subpaths")

    def __init__(self, source: bytes, even_odd: bool) -> None:
        self._source, self._even_odd = source, even_odd
        self._subpaths: list[list[float]] | None = None
        self._box: Box | None = None

    def _read(self) -> list[list[float]]:
        subpaths: list[list[float]] = []
        numbers: list[bytes] = []
        for word in _WORD.findall(self._source):
            if word[0] <= _LAST_DIGIT and word[:1] != b"/":
                numbers.append(word)
                continue
            if 0 < (count := _SEGMENTS.get(word, 0)) <= len(numbers):
                points = list(map(float, numbers[-count:]))
                if word == b"re":
                    x, y, width, height = points
                    points = [x, y, x + width, y, x + width, y + height, x, y + height]
                if word in (b"m", b"re") or not subpaths:
                    subpaths.append([])
                subpaths[-1] += points
            numbers.clear()
        return subpaths

    @property
    def subpaths(self) -> list[list[float]]:
        """Each one's x and y in turn."""
        if self._subpaths is None:
            self._subpaths = self._read()
        return self._subpaths

    @property
    def box(self) -> Box:
        if self._box is None:
            points = [number for subpath in self.subpaths for number in subpath]
            self._box = Box.around(points[::2], points[1::2])
        return self._box

    @property
    def span(self) -> float:
        """The longer side of its box."""
        return max(self.box.width, self.box.height)

    @property
    def has_sharp_corners(self) -> bool:
        """Whether a stroke may have long mitres."""
        return b"l" in self._source and any(len(subpath) > 4 for subpath in self.subpaths)

    def bulk(self, matrix: Matrix) -> Bulk:
        a, b, c, d = matrix[:4]
        areas, perimeter = [0.0], 0.0
        for subpath in self.subpaths:
            points = [(a * x + c * y, b * x + d * y) for x, y in zip(subpath[::2], subpath[1::2], strict=True)]
            edges = list(zip(points, points[1:] + points[:1], strict=True))
            areas.append(sum(start[0] * end[1] - end[0] * start[1] for start, end in edges) / 2)
            perimeter += sum(math.dist(*edge) for edge in edges)
        largest, total = max(map(abs, areas)), sum(map(abs, areas))
        is_holed = self._even_odd and 2 * largest > total
        area = 2 * largest - total if is_holed else abs(sum(areas))
        return Bulk(area, 2 * area / perimeter if perimeter else 0.0)
