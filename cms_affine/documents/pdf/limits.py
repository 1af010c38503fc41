"""How much a document may ask of us. Each limit is far above what real documents need."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from cms_affine.base.files import MEGABYTE
from cms_affine.base.job import checkpoint
from cms_affine.documents.pdf.faults import UnconvertibleError

FILE = 4000 * MEGABYTE
#: Once inflated: a stream of drawing commands, a profile, a function or a mesh; and the samples of an image.
STREAM, IMAGE = 100 * MEGABYTE, 1000 * MEGABYTE
#: Forms, patterns, colour spaces or functions within each other.
NESTING = 50
#: Forms and patterns that are converted once more, because they inherit something else from another caller.
_REPEATS = 10_000
#: Commands that paint or change the graphics state. A large file may have ten for each byte.
_COMMANDS = 500_000
#: The marks of one page, with a form's counted each time that it is drawn; and the pixels that it is flattened to.
MARKS, PIXELS = 1_000_000, 200_000_000
_BETWEEN_CHECKS = 1000  # commands between two looks at whether the work is cancelled


def too_large(limit: int) -> UnconvertibleError:
    return UnconvertibleError(f"inflates past the limit of {limit // MEGABYTE} MB; simplify or split the document")


class Allowance:
    """A number of bytes that all streams of a kind may inflate to, `each` of them within its own limit."""

    def __init__(self, each: int, total: int) -> None:
        self._each, self._total, self._spent = each, total, 0

    @property
    def left(self) -> int:
        return min(self._each, self._total - self._spent)

    def narrowed(self, each: int) -> "Allowance":
        """For trying one stream that has no reason to be larger. What it spends does not count here."""
        return Allowance(min(each, self.left), self._total)

    def refusal(self) -> UnconvertibleError:
        return too_large(self._each if self.left == self._each else self._total)

    def spend(self, size: int) -> None:
        if size > self.left:
            raise self.refusal()
        self._spent += size


class Budget:
    """What one document has left. Drawings compress about tenfold, and a blank image a thousandfold."""

    def __init__(self, file_size: int) -> None:
        self.streams = Allowance(STREAM, max(2 * STREAM, 100 * file_size))
        self.images = Allowance(IMAGE, IMAGE + 2000 * file_size)
        #: The streams that have been found within their limits before they were handed on unread.
        self.checked: set[Hashable] = set()
        self._open: list[Hashable] = []
        self._repeats = 0
        self._most_commands, self._commands = max(_COMMANDS, 10 * file_size), 0

    @contextmanager
    def nested(self, identity: Hashable) -> Iterator[None]:
        """Around the work on an object that may hold others."""
        if identity in self._open:
            raise UnconvertibleError("refers to itself, so it cannot be drawn; export the PDF again")
        if len(self._open) >= NESTING:
            raise UnconvertibleError(f"is nested past the limit of {NESTING} levels; flatten the artwork")
        self._open.append(identity)
        try:
            yield
        finally:
            self._open.pop()

    def step(self, commands: int = 1) -> None:
        self._commands += commands
        if self._commands % _BETWEEN_CHECKS < commands:
            checkpoint()
        if self._commands > self._most_commands:
            raise UnconvertibleError(f"has more than {self._most_commands} commands; simplify or split the document")

    def repeat(self) -> None:
        self._repeats += 1
        if self._repeats > _REPEATS:
            raise UnconvertibleError(f"forms inherit colours in more than {_REPEATS} ways; flatten the artwork")
