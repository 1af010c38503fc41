"""Commands as lines to paste into this platform's shell."""

import re
import shlex
import sys
from collections.abc import Sequence

_PLAIN_ON_WINDOWS = re.compile(r"[\w+:./\\-]+")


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
