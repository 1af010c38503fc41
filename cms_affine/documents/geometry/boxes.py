"""Matrices as PDF writes them, upright boxes, and a coarse grid to find which boxes meet."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pikepdf
from numpy.typing import NDArray

from cms_affine.documents.pdf.objects import Node, is_number

Matrix = tuple[float, ...]
IDENTITY: Matrix = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
_FAR = 1e9
_MOST_APART = 1000
_MOST_CELLS, _FINEST_CELL = 400, 1.5  # along a side; points


def product(first: Matrix, then: Matrix) -> Matrix:
    if then is IDENTITY:
        return first
    a, b, c, d, e, f = first
    g, h, i, j, k, m = then
    return a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j, e * g + f * i + k, e * h + f * j + m


def inverse(matrix: Matrix) -> Matrix | None:
    a, b, c, d, e, f = matrix
    determinant = a * d - b * c
    if not 1e-18 < abs(determinant) < 1e18:
        return None
    return tuple(number / determinant for number in (d, -b, -c, a, c * f - d * e, b * e - a * f))


def scales(matrix: Matrix) -> tuple[float, float]:
    """How long each of the two unit steps becomes."""
    return math.hypot(matrix[0], matrix[1]), math.hypot(matrix[2], matrix[3])


def stated_numbers(node: Node, count: int) -> tuple[float, ...] | None:
    """Those of an array. Viewers pass over a malformed box or matrix, and so do we."""
    is_sound = isinstance(node, pikepdf.Array) and len(node) == count and all(map(is_number, node))
    return tuple(map(float, node)) if is_sound else None


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, xs: Sequence[float], ys: Sequence[float]) -> Box:
        return cls(min(xs), min(ys), max(xs), max(ys)) if xs else NOWHERE

    @classmethod
    def stated(cls, node: Node, otherwise: Box) -> Box:
        corners = stated_numbers(node, 4)
        return cls.around(corners[::2], corners[1::2]) if corners else otherwise

    @classmethod
    def joining(cls, boxes: Iterable[Box]) -> Box:
        sides = list(zip(*(box for box in boxes if not box.is_empty), strict=True))
        return cls(min(sides[0]), min(sides[1]), max(sides[2]), max(sides[3])) if sides else NOWHERE

    @property
    def is_empty(self) -> bool:
        """A line has a box of no width, which is not empty."""
        return not (self.left <= self.right and self.bottom <= self.top)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def area(self) -> float:
        return 0.0 if self.is_empty else self.width * self.height

    def __and__(self, other: Box) -> Box:
        return Box(max(self[0], other[0]), max(self[1], other[1]), min(self[2], other[2]), min(self[3], other[3]))

    def meets(self, other: Box) -> bool:
        return not (self & other).is_empty

    def holds(self, other: Box) -> bool:
        return self & other == other

    def grown(self, margin: float) -> Box:
        if self.is_empty:
            return self
        return Box(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)

    def through(self, matrix: Matrix) -> Box:
        if matrix is IDENTITY or self.is_empty:
            return self
        a, b, c, d, e, f = matrix
        left, bottom, right, top = self
        ax, cy, bx, dy = (a * left, a * right), (c * bottom, c * top), (b * left, b * right), (d * bottom, d * top)
        return Box(min(ax) + min(cy) + e, min(bx) + min(dy) + f, max(ax) + max(cy) + e, max(bx) + max(dy) + f)


EVERYWHERE, NOWHERE, UNIT = Box(-_FAR, -_FAR, _FAR, _FAR), Box(_FAR, _FAR, -_FAR, -_FAR), Box(0, 0, 1, 1)


class Grid:
    """A whole number for each small cell of a page. It finds overlaps in a time that does not grow with their count."""

    def __init__(self, page: Box) -> None:
        self._page, self._cell = page, max(page.width / _MOST_CELLS, page.height / _MOST_CELLS, _FINEST_CELL)
        self._cells = np.zeros((int(page.width / self._cell) + 1, int(page.height / self._cell) + 1), np.int32)

    def __getitem__(self, box: Box) -> NDArray[np.int32]:
        """The cells that a box touches, to read or to change."""
        page, box = self._page, box & self._page
        if box.is_empty:
            return self._cells[:0]
        left, right = int((box.left - page.left) / self._cell), int((box.right - page.left) / self._cell)
        bottom, top = int((box.bottom - page.bottom) / self._cell), int((box.top - page.bottom) / self._cell)
        return self._cells[left : right + 1, bottom : top + 1]

    def within(self, box: Box) -> NDArray[np.int32]:
        """The cells that lie wholly in it."""
        return self[box.grown(-self._cell)]


def clusters(boxes: Sequence[Box]) -> list[list[int]]:
    """The boxes' numbers, in groups whose joint boxes do not meet. Very many boxes are one group."""
    if len(boxes) > _MOST_APART:
        return [list(range(len(boxes)))]
    groups: list[list[int]] = []
    joint = np.empty((len(boxes), 4))
    for number, box in enumerate(boxes):
        members, known = [number], joint[: len(groups)]
        while len(met := np.flatnonzero(((known[:, :2] <= box[2:]) & (known[:, 2:] >= box[:2])).all(axis=1))):
            box = Box.joining([box, *map(Box._make, known[met].tolist())])
            for index in met:
                fewer, members = sorted((members, groups[index]), key=len)
                members += fewer
                groups[index], known[index] = [], NOWHERE
        joint[len(groups)] = box
        groups.append(members)
    return [sorted(members) for members in groups if members]
