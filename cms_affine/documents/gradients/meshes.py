"""Converting a mesh whose vertices have colours. A cell is cut in four until its blend follows the link."""

from typing import NamedTuple

import numpy as np
import pikepdf
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, in_blocks
from cms_affine.documents.colour.spaces import Indexed, Space
from cms_affine.documents.gradients.mesh_reading import CORNER_ORDER, MOST_CELLS, NET_ORDER, Cells, read_cells
from cms_affine.documents.pdf.objects import Node, array, entries, pairs
from cms_affine.routing.route import Use

_TOLERANCE = 0.01
_DEEPEST = 7
_STRAYS = 0.02  # what the user is told of


class _Shape(NamedTuple):
    """Matrices that give a cell's four parts, for its points and for its colours."""

    points: Floats
    colours: Floats

    @property
    def probes(self) -> Floats:
        """The weights of the corners' colours at the corners of a cell's sixteen parts."""
        twice = self.colours[:, None] @ self.colours[None]
        return np.unique(twice.reshape(-1, twice.shape[-1]), axis=0)


def _triangle() -> _Shape:
    a, b, c = np.eye(3)
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    parts = np.array([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]])
    return _Shape(parts, parts)


def _patch() -> _Shape:
    """By de Casteljau's rule. The parts are in the order in which a folded patch paints over itself."""
    cubic = np.array([[8, 0, 0, 0], [4, 4, 0, 0], [2, 4, 2, 0], [1, 3, 3, 1]]) / 8
    linear = np.array([[1, 0], [0.5, 0.5]])

    def quarters(first: Floats) -> Floats:
        halves = first, first[::-1, ::-1]
        return np.array([np.kron(along_u, along_v) for along_v in halves for along_u in halves])

    return _Shape(quarters(cubic), quarters(linear))


def _misses(colours: Floats, shape: _Shape, space: Space) -> Floats:
    """How far each cell's blend of converted corners is from its converted blend, at worst."""
    probes = shape.probes
    corners = [int(np.argmax(weights)) for weights in probes.T]

    def miss(rows: Floats) -> Floats:
        blends = probes @ rows.reshape(len(rows), -1, space.channels)
        wanted = space.convert(blends.reshape(-1, space.channels), Use.GRADIENT).reshape(*blends.shape[:2], -1)
        return np.asarray(np.abs(probes @ wanted[:, corners] - wanted).max(axis=(1, 2))[:, None])

    return in_blocks(miss, colours.reshape(len(colours), -1), "Following a mesh", 4096)[:, 0]


def _cut(values: Floats, parts: Floats, chosen: NDArray[np.bool_]) -> Floats:
    """The `chosen` cells replaced by their parts, in place, since later cells paint over earlier ones."""
    counts = np.where(chosen, len(parts), 1)
    result = values.repeat(counts, axis=0)
    result[chosen.repeat(counts)] = (parts @ values[chosen, None]).reshape(-1, *values.shape[1:])
    return result


def _refined(cells: Cells, space: Space) -> Cells:
    shape = _triangle() if cells.points.shape[1] == 3 else _patch()
    misses = _misses(cells.colours, shape, space)
    for _ in range(_DEEPEST):
        coarse = misses > _TOLERANCE
        if not coarse.any() or len(misses) + 3 * coarse.sum() > MOST_CELLS:
            break
        cells = Cells(_cut(cells.points, shape.points, coarse), _cut(cells.colours, shape.colours, coarse))
        counts = np.where(coarse, 4, 1)
        misses, new = misses.repeat(counts), coarse.repeat(counts)
        misses[new] = _misses(cells.colours[new], shape, space)
    if misses.max() > _STRAYS:
        space.work.summary.note(f"a mesh gradient strays from the link by up to {100 * misses.max():.0f} points")
    return cells


def _packed(points: Floats, colours: Floats) -> bytes:
    """One record for each row: a flag of zero, coordinates of 32 bits, and components of 16."""
    flags = np.zeros((len(points), 1), np.uint8)
    coordinates = np.rint(points.clip(0, 1) * (2**32 - 1)).astype(">u4").reshape(len(points), -1)
    components = np.rint(colours.clip(0, 1) * 65535).astype(">u2").reshape(len(points), -1)
    return np.hstack(
        [flags, *(np.ascontiguousarray(part).view(np.uint8) for part in (coordinates, components))]
    ).tobytes()


def _with_room(points: Floats, extent: Floats) -> tuple[Floats, Floats]:
    """A Coons patch's inner points may lie outside the stated `extent`, which is then widened."""
    low, high = np.minimum(points.min(axis=(0, 1)), 0), np.maximum(points.max(axis=(0, 1)), 1)
    wider = extent[:, :1] + np.column_stack([low, high]) * np.diff(extent)
    return (points - low) / (high - low), wider


def convert_mesh(shading: Node, space: Space) -> pikepdf.Stream:
    """As free-form triangles or tensor patches, which can hold any other mesh."""
    cells = read_cells(shading, space.work.read(shading), space.channels)
    if isinstance(space, Indexed):  # it is the palette's colours that are blended
        looked_up = space.leaf_values(cells.colours.reshape(-1, 1))
        cells, space = Cells(cells.points, looked_up.reshape(*cells.colours.shape[:2], -1)), space.base
    cells = _refined(cells, space)
    colours = space.convert(cells.colours.reshape(-1, space.channels), Use.GRADIENT)
    points, extent = _with_room(cells.points, pairs(shading, "/Decode", 2))
    dictionary = entries(shading, ["/VerticesPerRow"])
    dictionary.BitsPerFlag, dictionary.BitsPerCoordinate, dictionary.BitsPerComponent = 8, 32, 16
    dictionary.Decode = array([*extent.ravel(), *[0, 1] * colours.shape[1]])
    if points.shape[1] == 3:
        dictionary.ShadingType, data = 4, _packed(points.reshape(-1, 2), colours)
    else:
        corners = colours.reshape(len(points), 4, -1)[:, CORNER_ORDER]
        dictionary.ShadingType, data = 7, _packed(points[:, NET_ORDER], corners)
    return space.work.output.deflated(dictionary, data)
