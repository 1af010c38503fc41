"""PostScript calculator functions (7.10.5), run on whole arrays.

Each place on the stack holds a number for every input. Where a condition, or a count for ``copy``, ``index`` or
``roll``, differs between inputs, they part into groups. Groups whose stacks are alike in shape join again.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.limits import NESTING

Column = NDArray[Any]
Program = list["str | Program"]

_MOST_WORDS = 50_000
_MOST_STEPS = 500_000  # words run, over all groups
_DEEPEST_STACK = 100
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_WORD = re.compile(r"[{}]|[^\s{}]+")


def _whole(column: Column) -> Column:
    return np.asarray(np.nan_to_num(column).astype(np.int64))


def _logic(operation: Callable[..., Column]) -> Callable[..., Column]:
    """On truth values, or on the bits of whole numbers."""
    return lambda *columns: operation(*(column if column.dtype == bool else _whole(column) for column in columns))


_UNARY: dict[str, Callable[[Column], Column]] = {
    "abs": np.abs,
    "neg": np.negative,
    "ceiling": np.ceil,
    "floor": np.floor,
    "round": lambda x: np.floor(x + 0.5),
    "truncate": np.trunc,
    "cvi": np.trunc,
    "cvr": lambda x: x.astype(float),
    "sqrt": np.sqrt,
    "sin": lambda x: np.sin(np.radians(x)),
    "cos": lambda x: np.cos(np.radians(x)),
    "ln": np.log,
    "log": np.log10,
    "not": _logic(np.invert),
}
_BINARY: dict[str, Callable[[Column, Column], Column]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "idiv": lambda x, y: np.trunc(x / y),
    "mod": np.fmod,
    "exp": np.float_power,
    "atan": lambda x, y: np.degrees(np.arctan2(x, y)) % 360,
    "bitshift": lambda x, y: np.floor(x * 2.0**y),
    "eq": np.equal,
    "ne": np.not_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "lt": np.less,
    "le": np.less_equal,
    "and": _logic(np.bitwise_and),
    "or": _logic(np.bitwise_or),
    "xor": _logic(np.bitwise_xor),
}
#: The words that take counts from the stack, and how many.
_COUNTED = {"copy": 1, "index": 1, "roll": 2}
#: How many numbers each word needs on the stack.
_NEEDS = dict.fromkeys((*_UNARY, "dup", "pop", "if", "ifelse"), 1) | dict.fromkeys((*_BINARY, "exch"), 2) | _COUNTED
_LOGICAL = ("not", "and", "or", "xor")


class _Group(NamedTuple):
    """Some of the inputs, by their `rows`, and their stack."""

    rows: Column
    stack: list[Column]

    def part(self, chosen: Column) -> "_Group":
        if chosen.all():
            return self
        return _Group(self.rows[chosen], [column[chosen] for column in self.stack])


def parse(source: bytes) -> Program:
    words = _WORD.findall(re.sub("%[^\r\n]*", "", source.decode("latin-1")))
    if len(words) > _MOST_WORDS:
        raise UnconvertibleError(f"a function has more than {_MOST_WORDS} words; simplify the artwork")
    blocks: list[Program] = [[]]
    for word in words:
        if word == "{":
            blocks.append([])
            if len(blocks) > 4 * NESTING:
                raise UnconvertibleError(f"a function is nested past {4 * NESTING} levels; simplify the artwork")
        elif word == "}" and len(blocks) > 1:
            closed = blocks.pop()
            blocks[-1].append(closed)
        else:
            blocks[-1].append(word)
    if len(blocks) != 1 or len(blocks[0]) != 1 or isinstance(blocks[0][0], str):
        raise damaged("a function's braces do not match")
    return blocks[0][0]


def _joined(groups: list[_Group]) -> list[_Group]:
    alike: dict[tuple[bool, ...], list[_Group]] = {}
    for group in groups:
        alike.setdefault(tuple(column.dtype == bool for column in group.stack), []).append(group)
    return [same[0] if len(same) == 1 else _concatenated(same) for same in alike.values()]


def _concatenated(groups: list[_Group]) -> _Group:
    places = zip(*(group.stack for group in groups), strict=True)
    return _Group(np.concatenate([group.rows for group in groups]), [np.concatenate(place) for place in places])


def _rearrange(word: str, stack: list[Column], count: int, shift: int = 0) -> None:
    if not 0 <= count <= len(stack) - (word == "index"):
        raise damaged(f"a function's {word} reaches below its stack")
    if word == "index":
        stack.append(stack[-1 - count])
    elif word == "copy":
        stack.extend(stack[len(stack) - count :])
    elif count:
        top, cut = stack[-count:], count - shift % count
        stack[-count:] = top[cut:] + top[:cut]


def _counted(word: str, group: _Group) -> Iterator[_Group]:
    counts = _whole(np.column_stack([group.stack.pop() for _ in range(_COUNTED[word])][::-1]))
    for chosen in counts[:1] if (counts == counts[0]).all() else np.unique(counts, axis=0):
        part = group.part((counts == chosen).all(axis=1))
        _rearrange(word, part.stack, *map(int, chosen))
        yield part


def _step(word: str, group: _Group) -> None:
    stack = group.stack
    kind = None if word in _LOGICAL else float  # numpy does no arithmetic on truth values
    if word in _BINARY:
        stack[-2:] = [_BINARY[word](np.asarray(stack[-2], kind), np.asarray(stack[-1], kind))]
    elif word in _UNARY:
        stack[-1] = _UNARY[word](np.asarray(stack[-1], kind))
    elif word == "dup":
        stack.append(stack[-1])
    elif word == "pop":
        stack.pop()
    elif word == "exch":
        stack[-2:] = stack[-1], stack[-2]
    elif word in ("true", "false"):
        stack.append(np.full(len(group.rows), word == "true"))
    elif _NUMBER.fullmatch(word):
        stack.append(np.full(len(group.rows), float(word)))
    else:
        raise damaged(f"a function has the unknown word {word[:20]}")


class _Run:
    def __init__(self) -> None:
        self._steps = 0

    def _branch(self, group: _Group, then: Program, otherwise: Program) -> Iterator[_Group]:
        condition = group.stack.pop().astype(bool)
        for chosen, block in ((condition, then), (~condition, otherwise)):
            if chosen.any():
                yield from self.block(block, [group.part(chosen)])

    def block(self, program: Program, groups: list[_Group]) -> list[_Group]:
        waiting: list[Program] = []
        for word in program:
            self._steps += len(groups)
            if self._steps > _MOST_STEPS or len(groups[0].stack) > _DEEPEST_STACK:
                raise UnconvertibleError("a function is too intricate to follow; simplify the artwork")
            if not isinstance(word, str):
                waiting.append(word)
            elif any(len(group.stack) < _NEEDS.get(word, 0) for group in groups):
                raise damaged(f"a function's {word} reaches below its stack")
            elif word in ("if", "ifelse"):
                if len(waiting) < 1 + (word == "ifelse"):
                    raise damaged(f"a function's {word} lacks a block")
                otherwise = waiting.pop() if word == "ifelse" else []
                then = waiting.pop()
                groups = _joined([part for group in groups for part in self._branch(group, then, otherwise)])
            elif word in _COUNTED:
                groups = _joined([part for group in groups for part in _counted(word, group)])
            else:
                for group in groups:
                    _step(word, group)
        return groups


def run(program: Program, inputs: Floats, outputs: int) -> Floats:
    """The last `outputs` numbers on the stack, for each row of `inputs`."""
    results = np.empty((len(inputs), outputs))
    with np.errstate(all="ignore"):
        for rows, stack in _Run().block(program, [_Group(np.arange(len(inputs)), list(inputs.T))]):
            if len(stack) < outputs:
                raise damaged("a function gives too few numbers")
            results[rows] = np.column_stack(stack[-outputs:])
    return np.nan_to_num(results)
