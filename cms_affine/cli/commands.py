"""The group of commands, and how their failures are told."""

import sys

import click

from cms_affine import __version__
from cms_affine.base.errors import InputError, one_line, printable
from cms_affine.base.interrupts import INTERRUPTED
from cms_affine.cli import (
    building,
    checking,
    colours,
    comparing,
    editors,
    measuring,
    pictures,
    preflight,
    previewing,
    systems,
)
from cms_affine.cli.output import reporting


@click.group(
    commands=[
        *(systems.systems, colours.convert, building.link, building.profile, building.abstract, building.lut),
        *(preflight.check, editors.install, editors.plugin, previewing.preview),
        *(pictures.apply, checking.verify, comparing.compare, measuring.chart, measuring.assess),
    ],
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
@click.pass_context
def app(context: click.Context) -> None:
    """Carry colour from one device to another without clipping it (DIN 33872).

    A device is a built-in name in any letter case, an ICC profile, a measurement file or a TOML file of eight colours.

    \b
    cms-affine preview photo.jpg --to press.icc
    cms-affine link sRGB FOGRA39 -o srgb-fogra39.icc
    cms-affine apply photo.jpg --to press.icc --preset photo -o photo.tif
    cms-affine compare sRGB press.icc --image photo.jpg -o report.html
    """
    if context.invoked_subcommand is None:
        print(context.get_help())


def dispatch(arguments: list[str] | None) -> int:
    """Run a command line, and return its exit status.

    With no `arguments` click reads the program's own. Only then does it expand wildcards on Windows, as no shell has.
    """
    try:
        with reporting():
            return int(app(arguments, prog_name="cms-affine", standalone_mode=False) or 0)
    except InputError as error:
        message = str(error)
    except click.ClickException as error:
        message = " ".join(line.strip() for line in error.format_message().splitlines()).rstrip(".") + "; see --help"
    except (KeyboardInterrupt, click.Abort):
        return INTERRUPTED
    except MemoryError:
        message = "out of memory; close other programs, or use a smaller image or grid"
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else one_line(error)
    print(f"cms-affine: {printable(message)}", file=sys.stderr)
    return 2
