"""The record of a file's making: its devices, its options and our version. docs/profiles.md gives the format."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path, PurePath
from typing import Any

import cms_affine
from cms_affine.base.errors import InputError, collected, printable
from cms_affine.base.text import parse_number
from cms_affine.devices.device import Device, Reading
from cms_affine.devices.loading import built_in_device, open_device
from cms_affine.icc import dictionary
from cms_affine.icc.container import is_ours
from cms_affine.icc.header import IccFile
from cms_affine.icc.installing import installed_profiles
from cms_affine.mapping.options import Options

#: The release whose files carry no record.
UNRECORDED = "0.1.0"

_PREFIX = "CMS_AFFINE_"
_OLD_TITLE = re.compile(
    r"(.+?) to (.+), (affine|graphics|photo), (constant|device|elementary|perceived) hue( \(for sRGB images\))?"
)


def _fingerprint(device: Device) -> str:
    """Of what the device's values mean, whatever options it is set up with."""
    return hashlib.sha256(device.definition).hexdigest()[:16]


def _places(name: str, folder: Path) -> Iterator[Path]:
    yield from (folder / name, Path(name))
    yield from (Path(file.name) for file in installed_profiles() if Path(file.name).name == name)


@dataclass(frozen=True)
class RecordedDevice:
    """A built-in device has only its `name`. Any other has a `fingerprint`, and the name of its `file`.

    Measurements may also have the name of the list of their `patches`, and `keep_patches`.
    """

    name: str
    file: str = ""
    fingerprint: str = ""
    patches: str = ""
    keep_patches: bool = False

    @classmethod
    def of(cls, device: Device) -> "RecordedDevice":
        known = built_in_device(device.name)
        if known and _fingerprint(known) == _fingerprint(device):
            return cls(device.name)
        reading = device.reading
        patches = printable(reading.patches.name) if reading.patches else ""
        return cls(device.name, printable(device.file_name), _fingerprint(device), patches, reading.keep_patches)

    @property
    def spelling(self) -> str:
        """What stands for it on a command line."""
        return self.file or self.name

    def matches(self, device: Device) -> bool:
        """Whether `device` has these colours. Where no fingerprint says so, its name must."""
        return _fingerprint(device) == self.fingerprint if self.fingerprint else device.name == self.name

    def find(self, folder: Path) -> Device | None:
        """The built-in device, or the very same file if it lies in `folder` or the working folder, or is installed."""
        if not self.fingerprint:
            return built_in_device(self.name)
        name = PurePath(self.file).name
        for path in _places(name, folder):
            with suppress(InputError, OSError), collected():  # another file of that name is none of our business
                patches = path.with_name(PurePath(self.patches).name) if PurePath(self.patches).name else None
                if path.is_file() and self.matches(device := open_device(path, Reading(patches, self.keep_patches))):
                    return device
        return None


@dataclass(frozen=True)
class Record:
    """`fitted` says that the table was fitted to pictures, and `proof` that a LUT holds the soft proof."""

    version: str
    source: RecordedDevice
    target: RecordedDevice
    options: Options
    fitted: bool = False
    proof: bool = False

    @classmethod
    def of(cls, source: Device, target: Device, options: Options, *, fitted: bool = False) -> "Record":
        """An ink limit that was the target's own is written out, as a later release might find another."""
        inks_for_system = target.is_system and target.space == "CMYK"
        settled = replace(options, ink_limit=target.ink_limit, cmyk=inks_for_system)
        return cls(cms_affine.__version__, RecordedDevice.of(source), RecordedDevice.of(target), settled, fitted)

    @property
    def entries(self) -> dict[str, str]:
        """The record as names and texts."""
        entries = {"version": self.version}
        for end, device in (("source", self.source), ("target", self.target)):
            entries |= {end: device.name, f"{end}_file": device.file, f"{end}_fingerprint": device.fingerprint}
            entries |= {f"{end}_patches": device.patches, f"{end}_keep_patches": "yes" * device.keep_patches}
        pins = " ".join(map(str, self.options.pins))
        for name, value in (vars(self.options) | {"pins": pins, "fitted": self.fitted, "proof": self.proof}).items():
            entries[name] = "yes" if value is True else str(value or "").removesuffix(".0")
        return {_PREFIX + name: text for name, text in entries.items() if text}


def _options(said: dict[str, str]) -> Options:
    options: dict[str, Any] = {option.name: said.get(option.name) for option in fields(Options)}
    options.update(cmyk="cmyk" in said, ink_limit=parse_number(said.get("ink_limit", "")))
    options.update(pins=said.get("pins", "").split())
    return Options(**options)


def from_entries(entries: dict[str, str], name: str) -> Record | None:
    """The record among the entries of the file `name`, if there is one. Entries of later releases are passed over."""
    said = {key.removeprefix(_PREFIX): printable(text) for key, text in entries.items() if key.startswith(_PREFIX)}
    if not {"version", "source", "target"} <= set(said):
        return None
    source, target = (
        RecordedDevice(
            said[end],
            file=said.get(f"{end}_file", ""),
            fingerprint=said.get(f"{end}_fingerprint", ""),
            patches=said.get(f"{end}_patches", ""),
            keep_patches=f"{end}_keep_patches" in said,
        )
        for end in ("source", "target")
    )
    try:
        return Record(said["version"], source, target, _options(said), "fitted" in said, "proof" in said)
    except InputError as error:
        raise InputError(f"{name}: its record, by cms-affine {said['version']}, cannot be read: {error}") from None


def from_old_title(title: str, space: str) -> Record | None:
    """What the default description of an `UNRECORDED` file, which gives values in `space`, tells of its making."""
    if not (found := _OLD_TITLE.fullmatch(title)):
        return None
    source, target, preset, hue, _ = found.groups()
    known = built_in_device(target) if space == "CMYK" else None
    cmyk = known is not None and known.is_system
    return Record(
        UNRECORDED, RecordedDevice(source), RecordedDevice(target), Options(preset=preset, hue=hue, cmyk=cmyk)
    )


def is_unrecorded(file: IccFile) -> bool:
    """Whether `UNRECORDED` wrote the file."""
    return is_ours(file.data) and "meta" not in file.spans


def read_record(file: IccFile) -> Record | None:
    """A profile's or a link's record, or what can be told without one."""
    if is_unrecorded(file):
        return from_old_title(file.description, file.pcs if file.kind == "link" else file.space)
    return from_entries(dictionary.decode(file.tag("meta")), file.name)


def holds_our_mapping(file: IccFile) -> bool:
    """Whether the file's record names a preset. That of a device's plain profile does not."""
    try:
        record = read_record(file)
    except InputError:  # a later release's, with options that this one does not know
        return True
    return record is not None and record.options.preset is not None
