"""Stopping cleanly on Ctrl-C, a request to end or a closed terminal. It loads before all else, so it imports little."""

import os
import signal
import sys
from contextlib import suppress
from types import FrameType

INTERRUPTED = 130

#: The paths of files that are being written, and of folders that must not outlive the process.
drafts: set[str] = set()

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SHOW_CURSOR = b"\x1b[?25h"  # a progress bar hides it


def _remove_drafts() -> None:
    for draft in list(drafts):
        with suppress(OSError):
            os.unlink(draft)  # noqa: PTH108 (pathlib is slow to import)
        if shutil := sys.modules.get("shutil"):  # it is loaded if a temporary folder was made
            shutil.rmtree(draft, ignore_errors=True)


def _is_importing(frame: FrameType | None) -> bool:
    while frame and "importlib._bootstrap" not in frame.f_code.co_filename:
        frame = frame.f_back
    return frame is not None


def _leave(number: int, frame: FrameType | None) -> None:
    _remove_drafts()
    if "rich.progress" in sys.modules and os.isatty(2):
        with suppress(OSError):
            os.write(2, _SHOW_CURSOR)
    os._exit(INTERRUPTED)


def _unwind(number: int, frame: FrameType | None) -> None:
    leave_on_signals()  # a closing terminal signals twice, and an impatient user too
    if _is_importing(frame):  # a module that is loading may print the exception, swallow it or raise another
        _leave(number, frame)
    _remove_drafts()
    raise KeyboardInterrupt


def _heeded() -> list[int]:
    """Not those that the caller ignores, as ``nohup`` does."""
    return [number for number in _SIGNALS if signal.getsignal(number) != signal.SIG_IGN]


def unwind_on_signals() -> None:
    """From now on, a signal to stop removes the drafts and raises `KeyboardInterrupt`."""
    for number in _heeded():
        signal.signal(number, _unwind)


def leave_on_signals() -> None:
    """From now on, a signal to stop removes the drafts and ends the process at once."""
    for number in _heeded():
        signal.signal(number, _leave)
