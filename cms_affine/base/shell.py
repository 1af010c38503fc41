"""Commands as lines to paste into this platform's shell."""

import re
import shlex
import sys
from collections.abc import Sequence

#: The options whose flags are not their keywords.
_FLAGS = {"source": "--from", "target": "--to", "images": "--image"}
_PLAIN_ON_WINDOWS = re.compile(r"[\w+:./\\-]+")


def _flag_for(keyword: str) -> str:
    return _FLAGS.get(keyword, f"--{keyword.replace('_', '-')}")


def as_flag(keyword: str, value: object) -> str:
    """An option in a message."""
    flag = _flag_for(keyword)
    return flag if value in (None, True) else f"{flag} {value}"


def as_flags(keywords: dict[str, object]) -> list[str]:
    """The library's keywords as the words of a command line. Each of the `pins` gets a flag of its own."""
    words = []
    for keyword, value in keywords.items():
        if isinstance(value, tuple) and keyword == "pins":
            words += [word for pin in value for word in ("--pin", str(pin))]
        else:
            words += [_flag_for(keyword)] + ([] if value is True else [_spelt(value)])
    return words


def _spelt(value: object) -> str:
    return value if isinstance(value, str) else str(value).removesuffix(".0")


def _quoted_for_windows(word: str) -> str:
    """Unlike ``subprocess.list2cmdline``, this also quotes what the shell itself would act on, such as ``&``."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')  # a backslash escapes only before a quote
    return f'"{escaped}"'


def command_line(*commands: Sequence[str]) -> str:
    """One line that runs each list of arguments in turn, until one fails."""
    quote = _quoted_for_windows if sys.platform == "win32" else shlex.quote
    return " && ".join(" ".join(map(quote, arguments)) for arguments in commands)


def own_command() -> list[str]:
    """What starts this very installation. The flags shut out the caller's Python settings and the working folder."""
    return [sys.executable, "-E", "-P", "-X", "utf8", "-m", "cms_affine"]
