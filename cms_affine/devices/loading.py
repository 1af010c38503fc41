"""From a name, a file or a profile in memory to a device."""

import os
import re
from difflib import get_close_matches
from pathlib import Path
from typing import TypeAlias

from cms_affine.base.errors import InputError, notices
from cms_affine.base.files import PathLike, read_bytes
from cms_affine.base.text import spelling
from cms_affine.devices.catalogue import SYSTEMS, built_in_system
from cms_affine.devices.device import PLAIN, Device, Reading
from cms_affine.devices.grey import open_profile
from cms_affine.devices.in_memory import InMemory, content
from cms_affine.devices.installed import find_installed, where_published
from cms_affine.devices.measured import PRESSES, built_in_press, read_measurements
from cms_affine.devices.profiled import ProfiledDevice
from cms_affine.icc import header
from cms_affine.icc.grey_spaces import GRAY, GRAY_DESCRIPTION, gray_space
from cms_affine.icc.rgb_spaces import SPACES, rgb_space

DeviceLike: TypeAlias = PathLike | Device | InMemory

_LONG_NAMES = {"prophotorgb": "ProPhoto", "rommrgb": "ProPhoto", "adobergb1998": "AdobeRGB", "fogra39l": "FOGRA39"}
_LONG_NAMES |= {"fogra29l": "FOGRA29", "grey": GRAY}
_SYSTEM = re.compile(rb"""\b(N|W|black|white)["']?[ \t]*=[ \t]*\[""", re.IGNORECASE)


def built_in_devices() -> dict[str, tuple[str, str]]:
    """Name: what it is, and whether its numbers are published, measured or derived."""
    spaces = {name: (space.description, "published") for name, space in SPACES.items()}
    spaces[GRAY] = (GRAY_DESCRIPTION, "derived")
    return spaces | {name: (press[0], "measured") for name, press in PRESSES.items()} | SYSTEMS


def built_in_device(name: str) -> Device | None:
    """The device called `name` in any letter case, if there is one."""
    for space in SPACES:
        if space.lower() == name.lower():
            return ProfiledDevice.open(rgb_space(space), space)
    if name.lower() == GRAY.lower():
        return open_profile(gray_space(), GRAY)
    for press in PRESSES:
        if press.lower() == name.lower():
            return built_in_press(press)
    return built_in_system(name)


def _unknown(name: str) -> InputError:
    """A press with another number is another press, however like its name is, so it is never offered. Nor is grey."""
    if where := where_published(name):
        return InputError(f"{name}: neither built in nor installed; {where}; install it or give its path")
    digits = re.findall("[0-9]+", name)
    offered = [known for known in built_in_devices() if known not in PRESSES or re.findall("[0-9]+", known) == digits]
    names = {known.upper(): known for known in offered if known != GRAY}
    close = get_close_matches(name.upper(), names, 1)
    hint = f"did you mean {names[close[0]]}?" if close else "`cms-affine systems` lists the built-in ones"
    return InputError(f"{name}: neither a built-in device, a file nor an installed profile; {hint}")


def _by_name(name: str) -> Device | None:
    """The device for a name that is no file. None if it can only be a file's name."""
    if known := built_in_device(_LONG_NAMES.get(spelling(name), spelling(name))):
        return known
    if file := find_installed(name):
        notices.warning(f"{name}: using the installed profile {file.name}")
        return open_profile(file)
    if re.search(r"\.\w+$", name) and not where_published(name):
        return None
    raise _unknown(name)


def open_device(device: PathLike | InMemory, reading: Reading = PLAIN) -> Device:
    """A built-in name wins over a file of the same name, which ``./`` reaches, and a file over an installed profile."""
    if not isinstance(device, str | os.PathLike):
        return _from_content(*content(device), reading)
    path = Path(device)
    if isinstance(device, str):
        if known := built_in_device(device):
            return known
        if path.name == device and not os.path.lexists(path) and (named := _by_name(device)):
            return named
    return _from_content(read_bytes(path, header.PROFILE_LIMIT, "a device"), path, reading)


def _from_content(data: bytes, path: Path, reading: Reading) -> Device:
    if header.is_profile(data) or path.suffix.lower() in (".icc", ".icm"):
        return open_profile(header.parse(data, str(path)))
    # Measurements may hold an equals sign anywhere, but only TOML gives black or white a list.
    if path.suffix.lower() == ".toml" or _SYSTEM.search(data[:20_000].replace(b"\0", b"")):
        from cms_affine.devices.system_file import read_system

        return read_system(data, path)
    return read_measurements(data, path, reading)


def measured_device(
    measurements: PathLike | InMemory, *, patches: PathLike | None = None, keep_patches: bool = False
) -> Device:
    """The device that a measurement file describes, to be given wherever a device is taken.

    `patches` is the list that was printed, for readings without device values. `keep_patches` keeps those that look
    misread.
    """
    if not isinstance(patches, str | os.PathLike | None):
        raise InputError(f"patches cannot be of type {type(patches).__name__}; give the path of a patch list")
    device = open_device(measurements, Reading(None if patches is None else Path(patches), bool(keep_patches)))
    if not device.is_measurement_file:
        raise InputError(f"{device.name} is not a measurement file; give it as a device itself")
    return device


def load_device(
    device: DeviceLike,
    *,
    rim: str | None = None,
    cmyk: bool = False,
    ink_limit: float | None = None,
    black: str | None = None,
) -> Device:
    """The device that `device` stands for, set up by those of the checked options that concern it."""
    device = device if isinstance(device, Device) else open_device(device)
    return device.set_up(rim=rim, cmyk=cmyk, ink_limit=ink_limit, black=black)


def load_target(device: DeviceLike, space: str, rim: str | None = None) -> Device:
    """The target of a file that gives values in `space`. A system has RGB or CMYK, whichever is needed."""
    loaded = load_device(device, rim=rim)
    return load_device(loaded, cmyk=loaded.is_system and space == "CMYK")


def tagged_as(source: Device) -> header.IccFile:
    """The profile that the source's pictures carry. A system's are sRGB pictures whose numbers are read as ``olv``."""
    return source.colour_profile or rgb_space("sRGB")
