"""The facts of a device, or of a file that holds a mapping, as plain data."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from cms_affine.base.files import read_bytes
from cms_affine.devices.device import Device
from cms_affine.devices.loading import DeviceLike, built_in_device, built_in_devices, load_device
from cms_affine.devices.profiled import is_usable
from cms_affine.export.lut_files import is_lut
from cms_affine.icc import header
from cms_affine.triangle.hexagon import LETTERS
from cms_affine.verifying import description
from cms_affine.verifying.stored import Stored

_TINTS = (0, 10, 25, 50, 75, 90, 100)  # percent of ink


def stored_at(what: DeviceLike) -> Stored | None:
    """The profile, link or LUT that a path stands for, if it is one."""
    if not isinstance(what, str | os.PathLike) or isinstance(what, Device):
        return None
    if (isinstance(what, str) and built_in_device(what)) or not Path(what).is_file():
        return None
    if not is_lut(what) and not header.is_profile(read_bytes(what, header.PROFILE_LIMIT, "a device")):
        return None
    return Stored.open(what)


def _grey_facts(device: Device) -> dict[str, Any]:
    labs = device.to_lab(1 - np.array(_TINTS)[:, None] / 100).round(10).tolist()
    ends = {"N": labs[-1], "W": labs[0]}
    colours = {letter: {"lab": lab, "lch": [lab[0], 0.0, 0.0]} for letter, lab in ends.items()}
    tints = [{"ink": ink, "lab": lab} for ink, lab in zip(_TINTS, labs, strict=True)]
    return {"name": device.name, "space": device.space, "ink_limit": None, "colours": colours, "tints": tints}


def _device_facts(device: Device) -> dict[str, Any]:
    if device.space == "GRAY":
        return _grey_facts(device)
    colours = device.eight_colours
    rows = zip(LETTERS, colours.round(10).tolist(), device.solid.to_lch(colours).round(10).tolist(), strict=True)
    listed = {letter: {"lab": lab, "lch": lch} for letter, lab, lch in rows}
    return {"name": device.name, "space": device.space, "ink_limit": device.ink_limit, "colours": listed}


def describe(what: DeviceLike | None = None) -> dict[str, Any]:
    """The facts of a device, a profile, a link or a LUT. With none, the built-in devices by name."""
    if what is None:
        known = built_in_devices()
        return {name: {"description": text, "standing": standing} for name, (text, standing) in known.items()}
    stored = stored_at(what)
    facts = _device_facts(load_device(what)) if stored is None or is_usable(stored.file) else {}
    return facts | ({"file": description.facts(stored)} if stored else {})
