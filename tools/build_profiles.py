#!/usr/bin/env python3
"""Rebuild the built-in presses' tables, the ready profiles and their index: python tools/build_profiles.py"""

from pathlib import Path

from cms_affine import Mapping, device_link, output_profile
from cms_affine.devices.measured import PRESS_FOLDER, PRESSES, fit_press

FOLDER = Path(__file__).parents[1] / "profiles"
#: File, what it is for, then the command's kind, source, target, mapping options and grid.
SET = [
    ("sRGB-FOGRA39-link.icc", "sRGB to coated offset at 300 % ink. Data by Fogra", "link", "sRGB", "FOGRA39", {}, None),
    (
        "TLS00-ORS18-link.icc",
        "Monitor to standard offset, in programs that take a device link",
        "link",
        "TLS00",
        "ORS18",
        {},
        None,
    ),
    ("TLS18-ORS18-link.icc", "The same from a monitor in office light", "link", "TLS18", "ORS18", {}, None),
    (
        "TLS00-ORS18-output.icc",
        "Monitor to standard offset in an editor: convert an sRGB image to it with the perceptual intent",
        "profile",
        "TLS00",
        "ORS18",
        {},
        None,
    ),
    ("TLS18-ORS18-output.icc", "The same from a monitor in office light", "profile", "TLS18", "ORS18", {}, None),
    (
        "TLS00-elementary-link.icc",
        "Elementary hues on the monitor: (0, 0, 1) becomes a blue that is neither reddish nor greenish",
        "link",
        "TLS00",
        "TLS00",
        {"hue": "elementary", "rim": "linear"},
        None,
    ),
    (
        "ORS18.icc",
        "Assign it to the result of an ORS18 link, or soft-proof with it",
        "profile",
        "ORS18",
        "ORS18",
        {},
        21,
    ),
    ("TLS00.icc", "The plain TLS00 system", "profile", "TLS00", "TLS00", {}, 21),
    ("TLS18.icc", "The plain TLS18 system", "profile", "TLS18", "TLS18", {}, 21),
]
HEAD = """# Ready profiles

All are ICC version 2.4. [Profiles](../docs/profiles.md) explains the kinds.
`python tools/build_profiles.py` rebuilds them and this index.

| File | Use it for | Made by `cms-affine` |
|---|---|---|
"""


def build():
    """Every file's name and content."""
    files, index = {}, HEAD
    for name, use, kind, source, target, options, grid in SET:
        make = device_link if kind == "link" else output_profile
        files[name] = make(Mapping(source, target, **options), grid=grid).data
        flags = "".join(f" --{flag} {value}" for flag, value in {**options, "grid": grid}.items() if value)
        index += f"| `{name}` | {use} | `{kind} {source} {target}{flags}` |\n"
    return {**files, "README.md": index.encode()}


if __name__ == "__main__":
    for name, (_, data, *_) in PRESSES.items():
        (PRESS_FOLDER / f"{data}.icc").write_bytes(fit_press(name))
    for name, content in build().items():
        (FOLDER / name).write_bytes(content)
