"""The one exception that bad input raises, the logger that carries notices, and how both name an option."""

import logging
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Word = TypeVar("Word", bound=str)

notices = logging.getLogger("cms_affine")

#: Control characters, line and paragraph ends, overrides of the writing direction, and bytes that are no text.
_STEERING = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class InputError(ValueError):
    """Input that cannot be used. The message is one line: the file, the cause and the remedy."""


def choose(what: str, word: str, choices: Sequence[Word]) -> Word:
    """The member of `choices` that `word` spells in any letter case."""
    for choice in choices:
        if choice.lower() == str(word).lower():
            return choice
    raise InputError(f"{what} cannot be {word!r}; choose from {', '.join(choices)}")


def one_line(text: object) -> str:
    """Text from a file or an exception, made safe to print on one line of a terminal."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in str(text)).split())


def printable(text: object) -> str:
    """A path, or a message that holds one, as it is. Only what would steer a terminal is spelt out, as ``\\x1b``."""
    return _STEERING.sub(lambda found: ascii(found[0])[1:-1].replace("udc", "x"), str(text))


def _as_keyword(keyword: str, value: object) -> str:
    return f'{keyword}="{value}"' if isinstance(value, str) else f"{keyword}={'' if value is None else value}"


_naming: ContextVar[Callable[[str, object], str]] = ContextVar("naming", default=_as_keyword)


@contextmanager
def options_named(spelling: Callable[[str, object], str]) -> Iterator[None]:
    """Within this, messages name an option in a front end's own `spelling` of its keyword and its value."""
    token = _naming.set(spelling)
    try:
        yield
    finally:
        _naming.reset(token)


def option(keyword: str, value: object = None) -> str:
    """An option as the user would write it, for a message.

    >>> option("keep", "black"), option("source")
    ('keep="black"', 'source=')
    """
    return _naming.get()(keyword, value)


_collecting: ContextVar[list[str] | None] = ContextVar("collecting", default=None)


def _collect(record: logging.LogRecord) -> bool:
    if (said := _collecting.get()) is not None:
        said.append(record.getMessage())
    return said is None


notices.addFilter(_collect)  # once: a logger's filters must not change while another thread runs through them


@contextmanager
def collected() -> Iterator[list[str]]:
    """Hold back this thread's notices, to be given later or not at all."""
    said: list[str] = []
    token = _collecting.set(said)
    try:
        yield said
    finally:
        _collecting.reset(token)
