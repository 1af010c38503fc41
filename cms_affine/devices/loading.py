"""From a name or a file to a device."""

from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from cms_affine.base.choices import RIM_RULES
from cms_affine.base.errors import InputError, choose
from cms_affine.base.files import PathLike, read_bytes
from cms_affine.devices.catalogue import SYSTEMS, built_in_system
from cms_affine.devices.device import Device
from cms_affine.devices.system import System
from cms_affine.devices.system_file import read_system
from cms_affine.icc.header import PROFILE_LIMIT

DeviceLike = PathLike | Device


def _open(device: PathLike) -> Device:
    """A built-in name wins over a file of the same name, which ``./`` reaches."""
    if isinstance(device, str) and (system := built_in_system(device)):
        return system
    path = Path(device)
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        close = get_close_matches(path.name.upper(), SYSTEMS, 1)
        hint = f"did you mean {close[0]}?" if close else "`cms-affine systems` lists the built-in ones"
        raise InputError(f"{device}: neither a built-in device nor a file; {hint}")
    return read_system(read_bytes(path, PROFILE_LIMIT, "a device"), path)


def load_device(device: DeviceLike, *, rim: str | None = None, cmyk: bool = False) -> Device:
    """The device that a name or a path stands for, set up by the options that concern one device."""
    device = device if isinstance(device, Device) else _open(device)
    rule = None if rim is None else choose("the rim rule", rim, RIM_RULES)
    if isinstance(device, System):
        return replace(device, rim=rule or device.rim, space="CMYK" if cmyk else device.space)
    return device
