"""The triangles and patches of a mesh shading (8.7.4.5.5 to 8.7.4.5.8), each whole and by itself."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.objects import Node, integer, pairs

MOST_CELLS = 1_000_000
#: The places, in a patch's 4 × 4 net of control points, of the points as they are stored.
NET_ORDER = [0, 1, 2, 3, 7, 11, 15, 14, 13, 12, 8, 4, 5, 6, 10, 9]
#: The same for its 2 × 2 colours.
CORNER_ORDER = [0, 1, 3, 2]


class Cells(NamedTuple):
    """Points of shape (cells, 3 or 16, 2), as shares of the coordinates' range, and colours (cells, 3 or 4, n)."""

    points: Floats
    colours: Floats


def _check_count(cells: int) -> None:
    if cells > MOST_CELLS:
        raise UnconvertibleError(f"a mesh has more than {MOST_CELLS} cells; simplify the artwork")


def _fields(digits: NDArray[np.uint8], bits: int) -> Floats:
    """Rows of binary digits, as numbers of `bits` bits from 0 to 1."""
    grouped = digits.reshape(len(digits), digits.shape[1] // bits, bits)
    total = np.zeros(grouped.shape[:2])
    for place in range(bits):
        total = 2 * total + grouped[..., place]
    return np.asarray(total / (2**bits - 1))


def _strip_corners(flags: list[int]) -> list[tuple[int, int, int]]:
    """The vertices of each triangle of a free-form mesh."""
    triangles: list[tuple[int, int, int]] = []
    vertex = 0
    while vertex < len(flags):
        if flags[vertex] and triangles:
            first, second, third = triangles[-1]
            triangles.append((second if flags[vertex] == 1 else first, third, vertex))
            vertex += 1
        elif vertex + 3 <= len(flags):
            triangles.append((vertex, vertex + 1, vertex + 2))
            vertex += 3
        else:
            break
    return triangles


def _lattice_corners(vertices: int, per_row: int) -> Floats:
    starts = np.arange(vertices // per_row * per_row).reshape(-1, per_row)[:-1, :-1].reshape(-1, 1, 1)
    return np.asarray(starts + np.array([[0, 1, per_row], [1, per_row, per_row + 1]])).reshape(-1, 3)


def _triangles(shading: Node, data: bytes, channels: int, flag: int, point: int, colour: int) -> Cells:
    colours_start = flag + 2 * point
    size = -(-(colours_start + channels * colour) // 8)
    count = len(data) // size
    _check_count(count // 3)
    digits = np.unpackbits(np.frombuffer(data, np.uint8, count * size).reshape(count, size), axis=1)
    if flag:
        corners = np.array(_strip_corners((2 * digits[:, flag - 2] + digits[:, flag - 1]).tolist()), int).reshape(-1, 3)
    else:
        corners = _lattice_corners(count, integer(shading, "/VerticesPerRow", least=2))
    _check_count(len(corners))
    points = _fields(digits[:, flag:colours_start], point)
    colours = _fields(digits[:, colours_start : colours_start + channels * colour], colour)
    return Cells(points[corners], colours[corners])


def _coons_interior(nets: Floats) -> None:
    """Fill in the four inner points that make a tensor patch the Coons patch of its edges."""
    for rows in (slice(None), slice(None, None, -1)):
        for columns in (slice(None), slice(None, None, -1)):
            p = np.moveaxis(nets[:, rows, columns], 0, 2)
            beside, far, across = p[0, 1] + p[1, 0], p[0, 3] + p[3, 0], p[3, 1] + p[1, 3]
            p[1, 1] = (-4 * p[0, 0] + 6 * beside - 2 * far + 3 * across - p[3, 3]) / 9


def _patches(data: bytes, stored: int, channels: int, flag: int, point: int, colour: int) -> Cells:
    """`stored` is 12 points for Coons patches and 16 for tensor patches."""
    points: list[list[int]] = []
    colours: list[list[int]] = []
    position = 0
    while position < len(data):
        edge = data[position] >> (8 - flag) & 3 if points else 0
        widths = [point] * 2 * (stored - 4 * bool(edge)) + [colour] * channels * (2 if edge else 4)
        size = -(-(flag + sum(widths)) // 8)
        if position + size > len(data):
            break
        record, left, fields = int.from_bytes(data[position : position + size]), 8 * size - flag, []
        for width in widths:
            left -= width
            fields.append(record >> left & (1 << width) - 1)
        split = 2 * (stored - 4 * bool(edge))
        shared_points = (points[-1][:24] * 2)[6 * edge : 6 * edge + 8] if edge else []
        shared_colours = (colours[-1] * 2)[channels * edge : channels * (edge + 2)] if edge else []
        points.append(shared_points + fields[:split])
        colours.append(shared_colours + fields[split:])
        position += size
        _check_count(len(points))
    nets, corners = np.zeros((len(points), 16, 2)), np.zeros((len(points), 4, channels))
    nets[:, NET_ORDER[:stored]] = np.reshape(points, (-1, stored, 2)) / (2**point - 1)
    corners[:, CORNER_ORDER] = np.reshape(colours, (-1, 4, channels)) / (2**colour - 1)
    if stored == 12:
        _coons_interior(nets.reshape(-1, 4, 4, 2))
    return Cells(nets, corners)


def read_cells(shading: Node, data: bytes, channels: int) -> Cells:
    kind = integer(shading, "/ShadingType")
    flag = 0 if kind == 5 else integer(shading, "/BitsPerFlag")
    if kind != 5 and flag not in (2, 4, 8):
        raise damaged(f"its BitsPerFlag cannot be {flag}")
    point = integer(shading, "/BitsPerCoordinate", least=1, most=32)
    colour = integer(shading, "/BitsPerComponent", least=1, most=16)
    if kind < 6:
        cells = _triangles(shading, data, channels, flag, point, colour)
    else:
        cells = _patches(data, 12 if kind == 6 else 16, channels, flag, point, colour)
    if not len(cells.points):
        raise damaged("a mesh has no cells")
    start, end = pairs(shading, "/Decode", 2 + channels)[2:].T
    return Cells(cells.points, start + cells.colours * (end - start))
