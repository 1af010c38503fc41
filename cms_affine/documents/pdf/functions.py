"""PDF's functions (7.10): reading all four types, and writing the sampled one."""

import zlib
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise
from math import prod

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats, Function, ratio
from cms_affine.documents.pdf import calculator, streams
from cms_affine.documents.pdf.faults import damaged
from cms_affine.documents.pdf.limits import Budget
from cms_affine.documents.pdf.objects import (
    LARGEST,
    Node,
    array,
    as_dictionary,
    identity,
    integer,
    listed,
    number,
    numbers,
    pairs,
    required,
)

_MOST_BREAKS = 4096


@dataclass(frozen=True)
class Formula:
    """Takes and gives rows of numbers. `breaks` are the inputs at which stitched pieces meet."""

    evaluate: Function
    breaks: tuple[float, ...] = ()
    #: Its results at 0 and at 1, if it is the straight line between them.
    ends: Floats | None = None

    def __call__(self, inputs: Floats) -> Floats:
        return self.evaluate(inputs)


def _rescaled(values: Floats, old: Floats, new: Floats) -> Floats:
    """From one interval to another. The last axis of each interval holds its start and its end."""
    offset = values - old[..., 0]
    share = ratio(offset, np.broadcast_to(old[..., 1] - old[..., 0], offset.shape))
    return np.asarray(new[..., 0] + share * (new[..., 1] - new[..., 0]))


def _exponential(node: Node, outputs: int) -> Formula:
    start, end = numbers(node, "/C0", outputs, np.zeros(outputs)), numbers(node, "/C1", outputs, np.ones(outputs))
    power = number(node, "/N")

    def evaluate(inputs: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(start + np.nan_to_num(inputs**power) * (end - start))

    return Formula(evaluate, ends=np.array([start, end]) if power == 1 else None)


class Functions:
    """Reads a document's functions, each once."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._known: dict[Hashable, Formula] = {}

    def _sampled(self, node: Node, domain: Floats, outputs: int) -> Formula:
        from scipy.ndimage import map_coordinates

        sizes = [int(size) for size in numbers(node, "/Size", len(domain))]
        if min(sizes) < 1:
            raise damaged("a sampled function has no samples")
        bits = integer(node, "/BitsPerSample", least=1, most=32)
        decode = pairs(node, "/Decode" if "/Decode" in node else "/Range", outputs)
        encode = pairs(node, "/Encode", len(sizes), [(0, size - 1.0) for size in sizes])
        samples = streams.unpack_bits(streams.read(node, self._budget.streams), bits, 1, prod(sizes) * outputs)
        tables = samples.reshape(*sizes[::-1], outputs).T  # in the file, the first input varies fastest

        def evaluate(inputs: Floats) -> Floats:
            places = np.clip(_rescaled(inputs, domain, encode), 0, np.array(sizes) - 1).T
            found = [map_coordinates(table, places, output=float, order=1, mode="nearest") for table in tables]
            return _rescaled(np.column_stack(found), np.array([0.0, 2**bits - 1]), decode)

        return Formula(evaluate)

    def _stitched(self, node: Node, domain: Floats, outputs: int) -> Formula:
        pieces = [self.read(piece, 1, outputs) for piece in listed(required(node, "/Functions"))]
        bounds, encode = numbers(node, "/Bounds"), pairs(node, "/Encode", len(pieces))
        spans = np.array(list(pairwise([domain[0, 0], *bounds, domain[0, 1]])))
        if len(pieces) != len(spans):
            raise damaged("a stitched function's pieces do not match its bounds")

        lines = np.array([piece.ends for piece in pieces if piece.ends is not None])

        def evaluate(inputs: Floats) -> Floats:
            chosen = np.searchsorted(bounds, inputs[:, 0], side="right")
            if len(lines) == len(pieces):  # a gradient may have hundreds of stops
                along = _rescaled(inputs[:, 0], spans[chosen], encode[chosen]).clip(0, 1)[:, None]
                return np.asarray(lines[chosen, 0] + along * (lines[chosen, 1] - lines[chosen, 0]))
            parts = [
                pieces[index](_rescaled(inputs[chosen == index], spans[index], encode[index]))
                for index in np.unique(chosen)
            ]
            return np.concatenate(parts)[np.argsort(np.argsort(chosen, kind="stable"))]

        breaks = set(bounds)
        for piece, span, encoded in zip(pieces, spans, encode, strict=False):
            if piece.breaks and len(breaks) < _MOST_BREAKS:
                breaks.update(np.clip(_rescaled(np.array(piece.breaks), encoded, span), *span))
        return Formula(evaluate, tuple(sorted(breaks)))

    def _calculated(self, node: Node, outputs: int) -> Formula:
        program = calculator.parse(streams.read(node, self._budget.streams))
        return Formula(lambda inputs: calculator.run(program, inputs, outputs))

    def _unclipped(self, node: Node, domain: Floats, outputs: int) -> Formula:
        match integer(node, "/FunctionType"), len(domain):
            case 0, _:
                return self._sampled(node, domain, outputs)
            case 2, 1:
                return _exponential(node, outputs)
            case 3, 1:
                return self._stitched(node, domain, outputs)
            case 4, _:
                return self._calculated(node, outputs)
        raise damaged("a function is of no type that can stand here")

    def read(self, node: Node, inputs: int, outputs: int) -> Formula:
        """A function that must take and give so many numbers."""
        key = (identity(node), inputs, outputs)
        if key not in self._known:
            domain = pairs(as_dictionary(node, "a function"), "/Domain", inputs)
            limits = numbers(node, "/Range", 2 * outputs, [-LARGEST, LARGEST] * outputs).reshape(-1, 2)
            with self._budget.nested(identity(node)):
                formula = self._unclipped(node, domain, outputs)
            ends = formula.ends
            if ends is not None and (domain.tolist() != [[0, 1]] or (ends != ends.clip(*limits.T)).any()):
                ends = None
            self._known[key] = Formula(lambda rows: formula(rows.clip(*domain.T)).clip(*limits.T), formula.breaks, ends)
        return self._known[key]

    def read_all(self, node: Node, inputs: int, outputs: int) -> Formula:
        """A shading's entry: one function for all components, or an array with one for each."""
        nodes = listed(node)
        if len(nodes) not in (1, outputs):
            raise damaged(f"it has {len(nodes)} functions for {outputs} components")
        parts = [self.read(part, inputs, outputs // len(nodes)) for part in nodes]
        breaks = sorted({place for part in parts for place in part.breaks})
        return Formula(lambda inputs: np.column_stack([part(inputs) for part in parts]), tuple(breaks))


def sampled_function(pdf: pikepdf.Pdf, table: Floats, domain: Floats) -> pikepdf.Stream:
    """A function of type 0. `table` has an axis for each input, and then one of outputs from 0 to 1."""
    *sizes, outputs = table.shape
    first_input_fastest = np.moveaxis(table, -1, 0).T
    samples = np.rint(first_input_fastest.clip(0, 1) * 65535).astype(">u2")
    return pdf.make_stream(
        zlib.compress(samples.tobytes()),
        Filter=pikepdf.Name.FlateDecode,
        FunctionType=0,
        Domain=array(domain),
        Range=[0, 1] * outputs,
        Size=sizes,
        BitsPerSample=16,
    )


def stitched_function(pieces: list[pikepdf.Stream], edges: Floats) -> pikepdf.Dictionary:
    """A function of type 3, from `pieces` that each run from 0 to 1 between two `edges`."""
    return pikepdf.Dictionary(
        FunctionType=3,
        Domain=array(edges[[0, -1]]),
        Bounds=array(edges[1:-1]),
        Encode=[0, 1] * len(pieces),
        Functions=pieces,
    )
