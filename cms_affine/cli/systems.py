"""``systems``."""

from typing import TYPE_CHECKING, Any

import click

import cms_affine
from cms_affine.base.text import number
from cms_affine.cli import options as takes
from cms_affine.cli.output import print_json, print_table

if TYPE_CHECKING:
    from cms_affine.devices.device import Device


def _print_grey(facts: dict[str, Any]) -> None:
    print(f"{facts['name']}: grey")
    print("CIELAB under D65")
    lines = [[f"{tint['ink']} %", *(number(value, 2) for value in tint["lab"])] for tint in facts["tints"]]
    print_table([["ink", "L*", "a*", "b*"], *lines], text_columns=0)


def _print_device(facts: dict[str, Any]) -> None:
    from cms_affine.triangle.hexagon import label

    print(
        f"{facts['name']}: {facts['space']}" + (f", ink limit {facts['ink_limit']:g} %" if facts["ink_limit"] else "")
    )
    print("CIELAB under D65; chroma and hue are adapted to the grey axis")
    lines = [
        [label(index), *(number(value, 2) for value in (*colour["lab"], *colour["lch"][1:]))]
        for index, colour in enumerate(facts["colours"].values())
    ]
    print_table([["", "L*", "a*", "b*", "chroma", "hue"], *lines[:6], lines[6][:4], lines[7][:4]])


@click.command()
@click.argument("device", metavar="[DEVICE|FILE]", required=False)
@takes.measurements
@takes.json
def systems(device: "str | Device | None", json: bool) -> None:
    """List the built-in devices, or describe a device, a profile, a link or a LUT."""
    from cms_affine.verifying import description
    from cms_affine.verifying.facts import stored_at

    facts = cms_affine.describe(device)
    if json:
        return print_json(facts)
    if device is None:
        return print_table([(name, one["standing"], one["description"]) for name, one in facts.items()], text_columns=3)
    if "space" in facts:
        show = _print_grey if facts["space"] == "GRAY" else _print_device
        show(facts)
    stored = stored_at(device)
    if rows := description.rows(stored) if stored else []:
        print(end="\n" if "space" in facts else "")
        print_table(rows, text_columns=2)
    return None
