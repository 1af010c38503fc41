"""Converting a shading (8.7.4.5). The mapping bends straight blends, so each function is sampled anew."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats, mesh
from cms_affine.documents.colour.reading import Spaces
from cms_affine.documents.colour.spaces import Patterns, Space
from cms_affine.documents.colour.tones import Tones, tones_of
from cms_affine.documents.gradients import meshes
from cms_affine.documents.gradients.mesh_reading import read_cells
from cms_affine.documents.pdf.faults import damaged
from cms_affine.documents.pdf.functions import Formula, sampled_function, stitched_function
from cms_affine.documents.pdf.objects import (
    Node,
    array,
    as_dictionary,
    entries,
    integer,
    numbers,
    pairs,
    required,
    unit_ranges,
)
from cms_affine.routing.route import Use

#: How far a blend between two samples may stray from the link: a quarter of a point.
_TOLERANCE = 0.0025
_LINE, _PLANE, _PROBE = 4097, 513, 65  # samples along an axis
_FEWEST = 17
_EDGE = 0.1  # a step between neighbouring samples that is seen as an edge


def _thinned(table: Floats, axis: int = 0) -> Floats:
    """As few of the samples along an axis as give the rest by linear interpolation. Their count is 2ⁿ + 1."""
    dense = np.moveaxis(table, axis, 0)
    stride = len(dense) - 1
    while stride > 1:
        kept, share = dense[::stride], np.arange(stride).reshape(1, -1, *[1] * (dense.ndim - 1)) / stride
        between = kept[:-1, None] + share * np.diff(kept, axis=0)[:, None]
        if np.abs(between.reshape(dense[:-1].shape) - dense[:-1]).max() <= _TOLERANCE:
            break
        stride //= 2
    return np.moveaxis(dense[::stride], 0, axis)


def _edges(formula: Formula, start: float, end: float) -> Floats:
    """The ends, and the hard stops between them."""
    hair = (end - start) * 1e-7
    inner = np.array([place for place in formula.breaks if start + 2 * hair < place < end - 2 * hair])
    if len(inner):
        jumps = np.abs(formula(inner[:, None] + hair) - formula(inner[:, None] - hair)).max(axis=1)
        inner = inner[jumps > _TOLERANCE]
    return np.array([start, *inner, end])


def _along_line(pdf: pikepdf.Pdf, formula: Formula, convert: Callable[[Floats], Floats], span: Floats) -> Node:
    edges = _edges(formula, span.min(), span.max())
    count = max((_LINE - 1) >> (len(edges) - 2).bit_length(), _FEWEST - 1) + 1
    shares = np.linspace(0, 1, count).clip(1e-6, 1 - 1e-6)  # so that each piece ends on its own side of a stop
    places = np.concatenate([start + shares * (end - start) for start, end in pairwise(edges)])
    tables = convert(formula(places[:, None])).reshape(len(edges) - 1, count, -1)
    if len(tables) == 1:
        return sampled_function(pdf, _thinned(tables[0]), edges)
    return stitched_function([sampled_function(pdf, _thinned(table), unit_ranges(1)) for table in tables], edges)


def _over_plane(space: Space, formula: Formula, domain: Floats) -> Node:
    def sampled(counts: list[int]) -> Floats:
        places = mesh(*(np.linspace(start, end, count) for (start, end), count in zip(domain, counts, strict=True)))
        return formula(places.reshape(-1, 2)).reshape(*counts, -1)

    probe = sampled([_PROBE, _PROBE + 2])
    varies = [bool(np.ptp(probe, axis=axis).max() > 0) for axis in (0, 1)]
    values = sampled([_PLANE] * 2 if all(varies) or not any(varies) else [_LINE if some else 2 for some in varies])
    table = space.convert(values.reshape(-1, values.shape[-1]), Use.GRADIENT).reshape(*values.shape[:2], -1)
    steps = sum((np.abs(np.diff(table, axis=axis)).max(axis=-1) > _EDGE).sum() for axis in (0, 1))
    if all(varies) and steps > _PLANE // 4:  # the centre of a conic gradient makes a few
        space.work.summary.note(f"a gradient has sharp edges, which are now drawn to 1/{_PLANE - 1} of its size")
    return sampled_function(space.work.pdf, _thinned(_thinned(table, 0), 1), domain)


@dataclass(frozen=True, eq=False)
class Gradient:
    """A shading of the original, and the `pattern` that paints with it, if one does."""

    node: Node
    space: Space
    pattern: Node = None

    @classmethod
    def read(cls, node: Node, spaces: Spaces, pattern: Node = None) -> Gradient:
        space = spaces.read(required(as_dictionary(node), "/ColorSpace"))
        if isinstance(space, Patterns):
            raise damaged("its colour space is a pattern")
        return cls(node, space, pattern)

    @property
    def kind(self) -> int:
        return integer(self.node, "/ShadingType", least=1, most=7)

    @property
    def has_function(self) -> bool:
        return self.kind <= 3 or "/Function" in self.node

    @property
    def domain(self) -> Floats:
        """The start and the end of each input of its function."""
        if self.kind == 1:
            return pairs(self.node, "/Domain", 2, [0, 1, 0, 1])
        return pairs(self.node, "/Decode", 3)[2:] if self.kind > 3 else pairs(self.node, "/Domain", 1, [0, 1])

    @property
    def formula(self) -> Formula:
        space = self.space
        return space.work.functions.read_all(required(self.node, "/Function"), len(self.domain), space.channels)

    @property
    def background(self) -> Floats:
        """A row, or none."""
        channels = self.space.channels
        return (
            numbers(self.node, "/Background", channels)[None] if "/Background" in self.node else np.empty((0, channels))
        )

    @cached_property
    def tones(self) -> Tones:
        """Of colours from all over it."""
        space = self.space
        if self.has_function:
            places = mesh(*(np.linspace(start, end, _PROBE) for start, end in self.domain))
            values = self.formula(places.reshape(-1, len(self.domain)))
        else:
            values = read_cells(self.node, space.work.read(self.node), space.channels).colours
        return tones_of(space, np.vstack([values.reshape(-1, space.channels), self.background]))

    @property
    def is_grey(self) -> bool:
        return self.tones.are_grey


def _function(gradient: Gradient, space: Space) -> Node:
    if gradient.kind == 1:
        return _over_plane(space, gradient.formula, gradient.domain)
    return _along_line(space.work.pdf, gradient.formula, partial(space.convert, use=Use.GRADIENT), gradient.domain[0])


def convert_shading(gradient: Gradient, space: Space) -> Node:
    """A new shading, whose colours the `space` has converted."""
    work, shading = space.work, gradient.node
    result: Node
    if not gradient.has_function and not space.keeps_values:
        result = meshes.convert_mesh(shading, space)
    else:
        result = work.output.copy(shading) if gradient.kind > 3 else work.pdf.make_indirect(entries(shading))
        if not space.keeps_values:
            result.Function = _function(gradient, space)
    if len(gradient.background):
        result.Background = array(space.convert(gradient.background, Use.GRADIENT), 4)
    result.ColorSpace = space.result
    work.summary.counts["gradient"] += 1
    return result
