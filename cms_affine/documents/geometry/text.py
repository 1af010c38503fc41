"""Where text lies (9.4). Where a font does not say how large its glyphs are, the box is made generous."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import pikepdf

from cms_affine.documents.geometry.boxes import (
    EVERYWHERE,
    IDENTITY,
    NOWHERE,
    Box,
    Matrix,
    product,
    scales,
    stated_numbers,
)
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.objects import Node, is_number, listed, name_of, parsed

_PLAIN = rb"[^()\\]|\\."
_WORD = re.compile(
    rb"[-+]?(?:\d+\.?\d*|\.\d+)|<[\da-fA-F\s]*>|\((?:%s|\((?:%s)*\))*\)|/[^\s/\[(<]*|[A-Za-z*'\"]+" % (_PLAIN, _PLAIN),
    re.DOTALL,
)
_THOUSANDTHS: Matrix = (0.001, 0.0, 0.0, 0.001, 0.0, 0.0)
#: In ems: how far ink may reach from a run's start and end, usually and at most.
_USUAL_REACH, _MOST_REACH = Box(-0.4, -0.35, 0.4, 1.1), Box(-1, -1, 1, 2)
_CODES = 65536
_MOST_STRINGS = 10_000


class Spacing(NamedTuple):
    """The text state (9.3). `stretch` is in percent."""

    size: float = 0.0
    character: float = 0.0
    word: float = 0.0
    stretch: float = 100.0
    leading: float = 0.0
    rise: float = 0.0


def _composite_widths(entries: list[Node]) -> dict[int, float]:
    widths, position = dict[int, float](), 0
    while position + 1 < len(entries) and is_number(entries[position]) and len(widths) < _CODES:
        first, second, *rest = entries[position : position + 3]
        if isinstance(second, pikepdf.Array):
            widths |= {code: float(width) for code, width in enumerate(second, int(first)) if is_number(width)}
        elif is_number(second) and rest and is_number(rest[0]):
            widths |= dict.fromkeys(range(max(int(first), 0), min(int(second) + 1, _CODES)), float(rest[0]))
        position += 2 if isinstance(second, pikepdf.Array) else 3
    return widths


class Metrics:
    """A font's sizes, in ems."""

    def __init__(self, font: Node) -> None:
        descendants = [each for each in listed(font.get("/DescendantFonts")) if isinstance(each, pikepdf.Dictionary)]
        self._font, self._is_composite = font, bool(descendants)
        #: The font that has the glyphs.
        self.holder = descendants[0] if descendants else font
        self._matrix = stated_numbers(font.get("/FontMatrix"), 6) or _THOUSANDTHS
        self._advances: dict[bytes, tuple[float, int, int]] = {}

    @cached_property
    def _widths(self) -> dict[int, float] | None:
        font = self._font
        if self._is_composite:
            is_plain = font.get("/Encoding") == pikepdf.Name("/Identity-H")
            return _composite_widths(listed(self.holder.get("/W"))) if is_plain else None
        if not is_number(font.get("/FirstChar")) or not (widths := listed(font.get("/Widths"))):
            return None
        return {code: float(width) for code, width in enumerate(widths, int(font.FirstChar)) if is_number(width)}

    @property
    def is_known(self) -> bool:
        return self._widths is not None

    @cached_property
    def reach(self) -> Box:
        if "/CharProcs" in self._font:
            stated = Box.stated(self._font.get("/FontBBox"), NOWHERE).through(self._matrix)
            return Box.joining([stated, Box(0, 0, 0, 0)]) if stated.area else EVERYWHERE
        descriptor = self.holder.get("/FontDescriptor")
        stated = Box.stated(
            descriptor.get("/FontBBox") if isinstance(descriptor, pikepdf.Dictionary) else None, NOWHERE
        )
        return Box.joining([stated.through(_THOUSANDTHS) & _MOST_REACH, _USUAL_REACH])

    @cached_property
    def is_vertical(self) -> bool:
        encoding = self._font.get("/Encoding")
        return bool(encoding.get("/WMode")) if isinstance(encoding, pikepdf.Stream) else name_of(encoding).endswith("V")

    def _measure(self, word: bytes) -> tuple[float, int, int]:
        string = word
        with suppress(UnconvertibleError):
            string = bytes(parsed(word))
        if self._widths is None:
            return len(string), len(string), string.count(b" ")
        if not self._is_composite:
            return sum(self._widths.get(code, 0) for code in string) * self._matrix[0], len(string), string.count(b" ")
        usual = float(self.holder.DW) if is_number(self.holder.get("/DW")) else 1000
        codes = [int.from_bytes(string[start : start + 2]) for start in range(0, len(string), 2)]
        return sum(self._widths.get(code, usual) for code in codes) / 1000, len(codes), 0

    def advance(self, word: bytes) -> tuple[float, int, int]:
        """For a string as it is spelt: its width, and how many glyphs and spaces it has."""
        if word not in self._advances:
            if len(self._advances) > _MOST_STRINGS:
                self._advances.clear()
            self._advances[word] = self._measure(word)
        return self._advances[word]


class _Pen:
    """Moves through a text object. It is `along` the line that starts at the origin of `line`."""

    def __init__(self) -> None:
        self.line, self.along = IDENTITY, 0.0

    def move(self, x: float, y: float) -> None:
        self.line, self.along = product((1.0, 0.0, 0.0, 1.0, x, y), self.line), 0.0

    def show(self, words: list[bytes], metrics: Metrics, spacing: Spacing) -> Box:
        size, stretch = spacing.size, spacing.stretch / 100
        stops = [self.along if metrics.is_known else 0.0]
        for word in words:
            if word[:1] in b"(<":
                width, glyphs, spaces = metrics.advance(word)
                self.along += (width * size + glyphs * spacing.character + spaces * spacing.word) * stretch
            else:
                self.along -= float(word) / 1000 * size * stretch
            stops.append(self.along)
        reach = metrics.reach.through((size * stretch, 0.0, 0.0, size, 0.0, spacing.rise))
        box = Box(min(stops) + reach.left, reach.bottom, max(stops) + reach.right, reach.top)
        return (box.grown(box.width) if metrics.is_vertical else box).through(self.line)


class Run:
    """Text that is shown in one state. Its `source` goes back to the `previous` run of its text object."""

    __slots__ = ("_box", "_metrics", "_pen", "_previous", "_scale", "_source", "_spacing")

    def __init__(self, source: bytes, metrics: Metrics | None, spacing: Spacing, previous: Run | None) -> None:
        self._source, self._metrics, self._spacing, self._previous = source, metrics, spacing, previous
        self._box: Box | None = None

    def _follow(self) -> None:
        self._pen: _Pen = self._previous._pen if self._previous else _Pen()
        pen, boxes, words = self._pen, [], list[bytes]()
        for word in _WORD.findall(self._source):
            if word[:1] in b"0123456789.+-(<":
                words.append(word)
                continue
            numbers = [float(each) for each in words if each[:1] not in b"(<"]
            if word in (b"Td", b"TD") and len(numbers) >= 2:
                pen.move(*numbers[-2:])
            elif word == b"Tm" and len(numbers) >= 6:
                pen.line, pen.along = tuple(numbers[-6:]), 0.0
            elif word in (b"T*", b"'", b'"'):
                pen.move(0.0, -self._spacing.leading)
            if word in (b"Tj", b"TJ", b"'", b'"'):
                shown = words if word == b"TJ" else words[-1:]
                boxes.append(pen.show(shown, self._metrics, self._spacing) if self._metrics else EVERYWHERE)
            words = []
        self._box, self._scale = Box.joining(boxes), scales(pen.line)[1]

    @property
    def box(self) -> Box:
        unknown: list[Run] = []
        run: Run | None = self
        while run and run._box is None:
            unknown.append(run)
            run = run._previous
        for earlier in reversed(unknown):
            earlier._follow()
        return self._box or NOWHERE

    @property
    def size(self) -> float:
        """Of its type, in the space around the text object."""
        return 0.0 if self.box.is_empty else abs(self._spacing.size) * self._scale
