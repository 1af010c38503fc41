"""Finding the operators of a content stream (7.8.2) that paint, or that set what paints. The rest is passed over.

A general parser would make an object of every coordinate, and spell each anew. Here the rest stays byte for byte.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import pikepdf

from cms_affine.documents.content.inline_images import REGULAR, read_inline_image
from cms_affine.documents.pdf.faults import damaged
from cms_affine.documents.pdf.limits import Budget
from cms_affine.documents.pdf.objects import Node, parsed

#: The operator of a run of text: all that is shown from one other command to the next.
SHOW = b"Tj"

_WANTED = rb"[gGkKqQwFSsn]|[fBbW]\*?|cm|ri|rg|RG|cs|CS|scn?|SCN?|Do|sh|gs|B[IT]|ET|T[fcwzLsrD]|d[01]"
_SHOWING = rb"""T[jJ]|['"]"""
_ANGLED = rb"<<|<[\da-fA-F\s\0]*>"


def _scanner(wanted: bytes) -> re.Pattern[bytes]:
    """Repeats are bounded, since the matcher keeps a record of each."""
    operator = rb"(?:%s)(?!%s)" % (wanted, REGULAR)
    passed_over = (
        rb"[\0\t\n\f\r \d.+\-\[\]>{}]+(?:(?:[lcmh]|re|T[dm])\s)?",
        rb"(?!%s)%s+" % (operator, REGULAR),
        rb"/%s*" % REGULAR,
        rb"\([^()\\]*(?:\\.[^()\\]*){0,1000}\)",
        _ANGLED,
    )
    return re.compile(rb"(?:%s){0,500}(?:(%s)|%s|([(%%<)])|)" % (b"|".join(passed_over), operator, _ANGLED), re.DOTALL)


_NEXT, _AFTER_TEXT = _scanner(_WANTED + b"|" + _SHOWING), _scanner(_WANTED)
_SHOWS = {b"Tj", b"TJ", b"'", b'"'}
_WITHOUT_OPERANDS = set(b"q Q f F f* S s B B* b b* n W W* BT ET d0 d1".split())
#: Read backwards from an operator: a name if there is one, then numbers. A font's name comes before its size.
_OPERANDS = re.compile(
    rb"(?:[\s\0]*(?P<name>%s*/))?(?P<numbers>(?:[\s\0]*[\d.+-]+(?!/|%s)){0,32})" % (REGULAR, REGULAR)
)
_FONT_OPERANDS = re.compile(rb"(?:(?P<numbers>[\s\0]*[\d.+-]+)[\s\0]+(?P<name>%s*/))?" % REGULAR)
_IN_STRING = re.compile(rb"\\.|[()]", re.DOTALL)
_LINE = re.compile(rb"[^\r\n]*")
_IMAGE_STEPS = 10  # parsing an inline image is as much work as so many other commands
_STEPS_AT_ONCE = 200
_SHORT, _MOST_KNOWN = 80, 10_000


@dataclass(slots=True)
class Command:
    """An operator with its operands, which together fill the bytes from `start` to `end`.

    A run of text is told at its end, and fills no bytes.
    """

    operator: bytes
    start: int
    end: int
    numbers: bytes = b""
    name: bytes = b""
    #: An inline image's entries, spelt out, and its stored bytes.
    image: tuple[Node, bytes] | None = None


def resource(group: Node, name: bytes) -> Node:
    """The entry of a dictionary such as XObject, by a name as a content stream spells it. None if it is missing."""
    return group.get(parsed(name)) if isinstance(group, pikepdf.Dictionary) else None


@lru_cache(maxsize=4096)
def floats(numbers: bytes) -> tuple[float, ...]:
    """A command's numbers; none if one is malformed."""
    try:
        return tuple(map(float, numbers.replace(b"\0", b" ").split()))
    except ValueError:
        return ()


def _string_end(content: bytes, position: int, budget: Budget) -> int:
    depth = 1
    for found in _IN_STRING.finditer(content, position):
        budget.step()
        depth += {b"(": 1, b")": -1}.get(found[0], 0)
        if not depth:
            return found.end()
    raise damaged("a string in its content never ends")


def _passed(mark: bytes, content: bytes, position: int, backwards: bytearray, budget: Budget) -> int:
    """The end of a string or a comment that starts just before `position`. A comment is blanked in `backwards`."""
    if mark == b"(":
        return _string_end(content, position, budget)
    if mark != b"%":
        raise damaged(f"its content has a stray {mark.decode()}")
    comment = _LINE.match(content, position - 1)
    assert comment is not None
    backwards[len(content) - comment.end() : len(content) - comment.start()] = b" " * len(comment[0])
    return comment.end()


def _operands(operator: bytes, backwards: bytearray, start: int) -> tuple[int, bytes, bytes]:
    """The length of the whole command, its numbers and its name."""
    found = (_FONT_OPERANDS if operator == b"Tf" else _OPERANDS).match(backwards, start)
    assert found is not None
    numbers, name = bytes(found["numbers"] or b"")[::-1], bytes(found["name"] or b"")[::-1]
    return found.end() - start + len(operator), numbers, name


def commands(content: bytes, channels: Callable[[Node], int], budget: Budget) -> Iterator[Command]:
    """In order. `channels` counts the components of an inline image's colour space."""
    size, position, backwards = len(content), 0, bytearray(content[::-1])
    scanner, steps, last_end = _NEXT, 0, 0
    known: dict[bytes | None, tuple[int, bytes, bytes]] = {}  # operands, by all bytes since the last command
    while position < size:
        found = scanner.match(content, position)
        assert found is not None
        position, (operator, mark) = found.end(), found.groups()
        if (steps := steps + 1) == _STEPS_AT_ONCE:
            budget.step(steps)
            steps = 0
        if operator in _WITHOUT_OPERANDS:
            command = Command(operator, position - len(operator), position)
        elif operator in _SHOWS:
            scanner = _AFTER_TEXT
            continue
        elif operator == b"BI":
            budget.step(_IMAGE_STEPS)
            header, data, end = read_inline_image(content, position, channels, budget)
            command, position = Command(operator, position - 2, end, image=(header, data)), end
        elif operator:
            words = found[0] if position - found.start() < _SHORT and found.start() == last_end else None
            if not (operands := known.get(words)):
                operands = _operands(operator, backwards, size - found.start(1))
                if words and len(known) < _MOST_KNOWN:
                    known[words] = operands
            command = Command(operator, position - operands[0], position, operands[1], operands[2])
        else:
            position = _passed(mark, content, position, backwards, budget) if mark else position
            continue
        if scanner is _AFTER_TEXT:
            scanner = _NEXT
            yield Command(SHOW, command.start, command.start)
        last_end = position
        yield command
    budget.step(steps)
    if scanner is _AFTER_TEXT:
        yield Command(SHOW, size, size)
