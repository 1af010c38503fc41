"""Arguments and options, declared once for every command that takes them.

They are click's, not typer's: typer loads pydantic, which alone takes a fifth of the time of converting a large image.
"""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cms_affine
from cms_affine.base.choices import GENERATIONS, HUE_RULES, KEEPS, PRESETS, RIM_RULES

if TYPE_CHECKING:
    from cms_affine.devices.loading import DeviceLike

Command = Callable[..., None]
Decorator = Callable[[Command], Command]
PATH = click.Path(path_type=Path, readable=False)  # the library says what is wrong with a path


def together(*decorators: Decorator) -> Decorator:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def word(flag: str, choices: tuple[str, ...], help: str) -> Decorator:
    """An option that takes one of `choices`. The library checks it."""
    return click.option(flag, metavar="|".join(choices), help=help)


def flag(name: str, help: str) -> Decorator:
    return click.option(name, is_flag=True, help=help)


def take(options: dict[str, Any], *names: str) -> dict[str, Any]:
    """Remove some options from the rest."""
    return {name: options.pop(name) for name in names}


def chosen_mapping(
    source: "DeviceLike", target: "DeviceLike", images: tuple[Path, ...], **options: Any
) -> "cms_affine.Mapping":
    """What the options `mapping` and `images` ask for."""
    whole = cms_affine.Mapping(source, target, **options)
    return cms_affine.fit_to_images(whole, images) if images else whole


def _opened(given: dict[str, Any], patches: Path | None, keep_patches: bool) -> dict[str, Any]:
    """The measurement files among a command's devices, each read in that way."""
    from cms_affine.base.errors import InputError, collected, notices
    from cms_affine.base.files import check_output
    from cms_affine.devices.device import Reading
    from cms_affine.devices.loading import open_device

    reading, opened = Reading(patches, keep_patches), {}
    if given.get("output") and Path(given["output"]).is_file():
        check_output(given["output"], [patches])
    for name in filter(given.get, ("source", "target", "device", "to")):
        with collected() as said:  # any other device is opened again, and speaks then
            device = open_device(given[name], reading)
        if device.is_measurement_file:
            opened[name] = device
            for remark in said:
                notices.warning(remark)
    if not opened:
        raise InputError(f"{reading.flags[0]} is for a measurement file, and none is named as a device; leave it out")
    return opened


def _reading_measurements(command: Command) -> Command:
    @wraps(command)
    def run(patches: Path | None, keep_patches: bool, **given: Any) -> None:
        command(**given | (_opened(given, patches, keep_patches) if patches or keep_patches else {}))

    return run


#: How the measurement files among a command's devices are read. The command gets those as devices, not as names.
measurements = together(
    click.option("--patches", type=PATH, metavar="LIST", help="The patch list, for readings without device values."),
    flag("--keep-patches", "Keep measured patches that look misread."),
    _reading_measurements,
)
devices = together(click.argument("source"), click.argument("target"))
output = click.option("--output", "-o", type=PATH, metavar="FILE", required=True, help="The file to write.")
report = click.option("--output", "-o", type=PATH, metavar="FILE", help="Also write an HTML report.")
json = flag("--json", "Print the result as JSON.")
proof = flag("--proof", "Give an sRGB preview of the print instead of its values.")
grid = click.option("--grid", type=int, metavar="N", help="Points per axis of the table.  [default: 33; 17 from CMYK]")
description = click.option("--description", help="The name that editors show.")


def _joining_pins(command: Command) -> Command:
    @wraps(command)
    def run(pin: tuple[str, ...], pins: tuple[Path, ...], **given: Any) -> None:
        from cms_affine.base.files import check_output

        if pins and given.get("output") and Path(given["output"]).is_file():
            check_output(given["output"], pins)
        command(**given, pins=(*pins, *pin))

    return run


_pins = together(
    click.option(
        "--pin",
        multiple=True,
        metavar="'#RRGGBB[=C/M/Y/K]'",
        help="Print this colour with these values, or else as its nearest match. Repeatable.",
    ),
    click.option("--pins", type=PATH, multiple=True, metavar="FILE", help="A CSV file of pins."),
    _joining_pins,
)
#: The keywords of `Mapping`, and how its devices are read.
mapping = together(
    word("--preset", PRESETS, "Even steps, clean graphics, or photographs.  [default: affine]"),
    word("--hue", HUE_RULES, "What is kept as the hue.  [default: the preset's]"),
    click.option("--ink-limit", type=float, metavar="PERCENT", help="The most ink.  [default: the target's]"),
    word("--black", GENERATIONS, "How much of the greys black ink prints.  [default: the preset's]"),
    word("--keep", KEEPS, "What stays pure from CMYK to CMYK; black also keeps grey on K.  [default: inks]"),
    word("--rim", RIM_RULES, "How a system's rim runs between its corners.  [default: angle]"),
    flag("--cmyk", "Give a target system CMYK values instead of RGB."),
    _pins,
    measurements,
)
images = click.option(
    "--image",
    "images",
    type=PATH,
    multiple=True,
    metavar="FILE|FOLDER",
    help="Fit the table to these pictures. Repeatable.",
)
LABEL = ("grid", "icc_version", "description", "copyright")
label = together(
    grid,
    click.option("--icc-version", type=int, default=2, metavar="2|4", help="The ICC version.  [default: 2]"),
    description,
    click.option("--copyright", help="The copyright notice."),
)
