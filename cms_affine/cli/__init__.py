"""The command line: parses, calls, prints. Commands import what they need when they run, so ``--help`` is quick."""

import gc
import os
import sys
from importlib import import_module

from cms_affine.base import interrupts
from cms_affine.cli.allocator import reuse_freed_memory


def __getattr__(name: str) -> object:
    """`app`, the group of commands, and `output` load on first use."""
    if name == "app":
        return import_module(f"{__name__}.commands").app
    if name == "output":
        return import_module(f"{__name__}.output")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def run(arguments: list[str] | None = None) -> int:
    """Run a command line. Returns 0, 1 for a check that failed, 2 for bad input or 130 for an interrupt."""
    try:
        from cms_affine.cli.commands import dispatch  # only now, so that Ctrl-C is caught while the commands load

        return dispatch(arguments)
    except KeyboardInterrupt:
        return interrupts.INTERRUPTED


def main() -> None:
    """The ``cms-affine`` command."""
    interrupts.leave_on_signals()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are 3 by 3: more threads only spin
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    reuse_freed_memory()
    interrupts.unwind_on_signals()
    status = run()
    interrupts.leave_on_signals()
    gc.freeze()  # nor is there need to search them again on the way out
    sys.exit(status)
