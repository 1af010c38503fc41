"""The public face as data: `python tests/face.py > tests/data/VERSION/face.json` pins a release."""

import inspect
import json
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from io import StringIO

from PIL import Image
from places import DATA

import cms_affine
from cms_affine import cli

STORED = DATA / "0.1.0"
#: Commands that print JSON. They run in a folder that holds `dot.png`.
_JSON_COMMANDS = {
    "systems": ["systems"],
    "systems DEVICE": ["systems", "ORS18"],
    "convert": ["convert", "ORS18", "1", "0.5", "0"],
    "convert --to": ["convert", "TLS00", "1", "0.5", "0", "--to", "ORS18"],
    "verify": ["verify", STORED / "output.icc", "TLS00", "ORS18", "--max-mean", "99", "--max-worst", "99"],
    "compare": ["compare", "TLS00", "ORS18", "--cmyk", "--grid", "9", "--image", "dot.png"],
    "systems GREY": ["systems", "Gray"],
    "systems PRESS": ["systems", "FOGRA39"],
    "systems FILE": ["systems", DATA / "0.2.0/photo-link.icc"],
    "systems PROFILE": ["systems", DATA / "0.2.0/output.icc"],
    "systems LUT": ["systems", DATA / "0.2.0/lut.cube"],
    "convert GREY": ["convert", "Gray", "0.5"],
    "assess": ["assess", STORED / "series-measured.txt"],
}


def signatures():
    """For each public name, its parameters in order as [name, kind, default]."""
    found = {}
    for name in cms_affine.__all__:
        thing = getattr(cms_affine, name)
        parameters = {} if name in ("InputError", "Cancelled") else inspect.signature(thing).parameters
        found[name] = [
            [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters.values()
        ]
    return found


def commands():
    """For each command, its flags as {flag: whether it takes a value}, and the number of its arguments."""
    found = {}
    for name, command in cli.app.commands.items():
        options = [p for p in command.params if p.param_type_name == "option"]
        found[name] = {
            "flags": {flag: not option.is_flag for option in options for flag in option.opts},
            "required": sorted(p.opts[0] for p in options if p.required),
            "arguments": len(command.params) - len(options),
        }
    return found


def _key_paths(value, path=""):
    if isinstance(value, dict):
        return {f"{path}/{key}" for key in value}.union(*(_key_paths(v, f"{path}/{k}") for k, v in value.items()))
    return set().union(*(_key_paths(item, f"{path}/*") for item in value)) if isinstance(value, list) else set()


def json_keys():
    """For each command that prints JSON, the path of every key."""
    found = {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Image.linear_gradient("L").resize((24, 24)).convert("RGB").save("dot.png")
        for name, words in _JSON_COMMANDS.items():
            with redirect_stdout(StringIO()) as printed:
                assert cli.run([*map(str, words), "--json"]) == 0
            found[name] = sorted(_key_paths(json.loads(printed.getvalue())))
    return found


if __name__ == "__main__":
    face = {"signatures": signatures(), "commands": commands(), "json": json_keys()}
    lines = (
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "}"
        for part, entries in face.items()
    )
    sys.stdout.write("{" + ",\n".join(lines) + "}\n")
