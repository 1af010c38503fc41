"""The command line: parses, calls, prints. Commands import what they need when they run, so ``--help`` is quick."""

import os
import signal
import sys
from typing import Annotated

import typer

from cms_affine import __version__
from cms_affine.base.errors import InputError, one_line
from cms_affine.cli import building, checking, colours, comparing, pictures
from cms_affine.cli.output import reporting

app = typer.Typer(add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]})
app.command()(colours.systems)
app.command(context_settings={"ignore_unknown_options": True})(colours.convert)  # so that -30.6 is a number
for _command in (
    building.link,
    building.profile,
    building.abstract,
    pictures.apply,
    checking.verify,
    comparing.compare,
):
    app.command()(_command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False
) -> None:
    """Carry colour from one device to another without clipping it (DIN 33872).

    A device is a built-in name in any letter case, an ICC profile or a TOML file of eight colours.

    \b
    cms-affine link TLS00 ORS18 -o tls00-ors18.icc
    cms-affine apply photo.png --from TLS00 --to ORS18 -o printed.png
    """
    if version or context.invoked_subcommand is None:
        print(f"cms-affine {__version__}" if version else context.get_help())
        raise typer.Exit


def run(arguments: list[str]) -> int:
    """Run a command line. Returns 0, 1 for a check that failed, 2 for bad input or 130 for an interrupt."""
    try:
        with reporting():
            return int(app(arguments, prog_name="cms-affine", standalone_mode=False) or 0)
    except InputError as error:
        message = str(error)
    except typer.TyperException as error:
        message = f"{error.format_message().rstrip('.')}; see --help"
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except MemoryError:
        message = "out of memory; close other programs, or use a smaller image or grid"
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    print(f"cms-affine: {one_line(message)}", file=sys.stderr)
    return 2


def main() -> None:
    """The ``cms-affine`` command."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # unwind, so that unfinished files are removed
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are 3 by 3: more threads only spin
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    sys.exit(run(sys.argv[1:]))
