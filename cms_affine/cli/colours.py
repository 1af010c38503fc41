"""``convert``."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cms_affine
from cms_affine.base.choices import COORDINATES
from cms_affine.base.errors import InputError, notices
from cms_affine.base.shell import command_line
from cms_affine.base.text import number
from cms_affine.cli import options as takes
from cms_affine.cli.output import print_json, print_table
from cms_affine.cli.typed_colour import typed_colour

if TYPE_CHECKING:
    from cms_affine.base.arrays import Floats
    from cms_affine.devices.device import Device

_IN_UNITS = ("lab", "lab_adapted", "lch", "hue_standard", "hue_elementary")
_OWN_SET = {"RGB": "olv", "CMYK": "cmyn", "GRAY": "grey"}
_VISIBLE = 1  # CIELAB units
_GREY = 3  # the chroma below which a change of hue means nothing


def _plain(value: Any) -> Any:
    """Lists of numbers and text, without the last bit's noise."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value if isinstance(value, str) else round(value, 12) + 0.0


def _print_colour(colour: dict[str, Any]) -> None:
    rows = []
    for key, value in colour.items():
        items = value if isinstance(value, list) else [value]
        rows.append(
            [key, *(item if isinstance(item, str) else number(item, 2 if key in _IN_UNITS else 4) for item in items)]
        )
    print_table(rows)


def _usual_units(device: "Device", values: "Floats") -> str:
    """Inks in percent, RGB in levels and hexadecimal, or grey as both level and ink."""
    if device.space == "GRAY":
        return f"level {round(255 * values[0])}  (ink {number(100 * (1 - values[0]), 1)} %)"
    if device.space == "CMYK":
        inks = (f"{letter} {number(100 * ink, 1)}" for letter, ink in zip("CMYK", values, strict=True))
        return f"{'  '.join(inks)} %  (total {number(100 * values.sum(), 0)} %)"
    levels = [round(255 * value) for value in values]
    named = (f"{letter} {level}" for letter, level in zip("RGB", levels, strict=True))
    return f"{'  '.join(named)}  #{bytes(levels).hex()}"


def _print_beside_swatch(text: str, lab: "Floats") -> None:
    """The swatch shows D65 CIELAB as nearly as sRGB can. Sixteen colours would mislead, so they get none."""
    from rich.console import Console

    from cms_affine.colorimetry import D50, D65, readapt_lab
    from cms_affine.icc import engine
    from cms_affine.icc.rgb_spaces import rgb_space

    console = Console()
    if console.color_system in ("truecolor", "256") and not console.no_color:
        shown = engine.transform(readapt_lab(lab, D65, D50), engine.lab(), rgb_space("sRGB")).clip(0, 1)
        console.out(" " * 6, style=f"on #{bytes(round(255 * value) for value in shown).hex()}", end="")
        text = f" {text}"
    print(text)


def _print_summary(mapping: "cms_affine.Mapping", values: "Floats", printed: "Floats") -> None:
    """The target's values, the source's, and how far apart they look, each against its own white."""
    from cms_affine.colorimetry import ciede2000, lab_to_lch, turn

    source, target = mapping.source, mapping.target
    before, after = source.appearance(values), target.appearance(printed)
    width = max(len(source.name) + len("from "), len(target.name))
    _print_beside_swatch(f"{target.name:{width}}  {_usual_units(target, printed)}", after)
    _print_beside_swatch(f"{'from ' + source.name:{width}}  {_usual_units(source, values)}", before)
    old, new = lab_to_lch(before), lab_to_lch(after)
    changes = [f"lightness {round(new[0] - old[0]):+}", f"chroma {round(new[1] - old[1]):+}"]
    if min(old[1], new[1]) > _GREY:
        changes.append(f"hue {round(float(turn(old[2], new[2]))):+}°")
    difference = number(float(ciede2000(before, after)), 1)
    rule = "lightness" if "GRAY" in (source.space, target.space) else f"the preset {mapping.preset}"
    print(f"Colour change: {difference} CIEDE2000 ({', '.join(changes)}), by {rule}")


@click.command(context_settings={"ignore_unknown_options": True})  # so that -30.6 is a number
@click.argument("device")
@click.argument("values", nargs=-1)
@click.option(
    "--from", "given", metavar="SET", help=f"One of {', '.join(COORDINATES)}; by default the device's values."
)
@click.option("--to", metavar="TARGET", help="Also map the colour to this device.")
@takes.mapping
@takes.json
def convert(
    device: str, values: tuple[str, ...], given: str | None, to: str | None, json: bool, **options: Any
) -> None:
    """Show a colour in every coordinate set, or what it becomes on another device.

    Device values are shares from 0 to 1, whole levels up to 255, inks in percent, or hexadecimal.

    \b
    cms-affine convert sRGB '#1e90ff' --to FOGRA39 --preset photo
    cms-affine convert FOGRA39 100 50 0 0 --to sRGB
    cms-affine convert ORS18 --from lab 58,6 -30,6 -42,8
    """
    import numpy as np

    from cms_affine.converting.names import SUFFIXES

    def described(*arguments: Any) -> dict[str, Any]:
        return {key: _plain(value.tolist()) for key, value in cms_affine.convert(*arguments).items()}

    for word in (word for word in (device, *values) if Path(word).suffix.lower() in SUFFIXES):
        example = command_line(["cms-affine", "apply", word, "--to", to or "TARGET"])
        raise InputError(f"convert shows one colour; for a picture or a PDF, use: {example}")
    mapping = cms_affine.Mapping(device, to or device, **options)
    source, target = mapping.source, mapping.target
    start = source if to else target
    colour = described(start, *typed_colour(values, given, start.space))
    if to is None:
        return print_json(colour) if json else _print_colour(colour)
    own = np.clip(colour[_OWN_SET[source.space]], 0, 1)
    if np.linalg.norm(source.to_lab(own) - colour["lab"]) > _VISIBLE:
        notices.warning(f"the colour lies outside {source.name}, so it is clipped to that before it is mapped")
    printed = mapping(own)
    mapped = described(target, _OWN_SET[target.space], printed)
    if json:
        return print_json({**mapped, "source": colour})
    _print_summary(mapping, own, printed)
    print(f"\nOn {source.name}")
    _print_colour(colour)
    print(f"\nMapped to {target.name}")
    return _print_colour(mapped)
