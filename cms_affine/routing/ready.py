"""A link that the user brings, and the devices at its ends."""

from pathlib import Path

from cms_affine.base.errors import InputError, notices, option
from cms_affine.base.files import PathLike
from cms_affine.devices.device import Device
from cms_affine.devices.loading import DeviceLike, built_in_device, load_device, load_target
from cms_affine.export.record import Record, is_unrecorded, read_record
from cms_affine.icc import header
from cms_affine.icc.header import IccFile
from cms_affine.mapping.pins.pin import Pin


def read_link(path: PathLike) -> IccFile:
    link = header.read(path)
    if link.kind != "link" or not {link.space, link.pcs} <= set(header.DEVICE_SPACES):
        what = f"a link from {link.space} to {link.pcs}" if link.kind == "link" else link.what
        raise InputError(f"{path}: this is {what}; {option('link')} takes a device link between RGB, CMYK and grey")
    return link


def _record(link: IccFile) -> Record | None:
    """A name alone does not show that a device is the built-in one, so only a true record counts."""
    return None if is_unrecorded(link) else read_record(link)


def recorded_ink_limit(link: IccFile) -> float | None:
    """The limit that was asked for when the link was made, if one was."""
    record = _record(link)
    return record.options.ink_limit if record else None


def recorded_pins(link: IccFile) -> tuple[Pin, ...]:
    record = _record(link)
    return record.options.pins if record else ()


def _check_space(link: IccFile, device: Device, space: str, verb: str) -> Device:
    if device.space != space:
        raise InputError(
            f"{link.name} {verb} {space}, but {device.name} is {device.space}; name the link's own devices"
        )
    return device


def link_source(link: IccFile, given: Device | None) -> Device | None:
    """The source `given`, else the one that the link records or names, if that can be found."""
    if given:
        return _check_space(link, given, link.space, "takes")
    record, name = _record(link), "".join(link.sequence[:1])
    found = record.source.find(Path(link.name).parent) if record else built_in_device(name)
    if found is None and "srgb" in name.lower():
        found = load_device("sRGB")
    return found if found and found.space == link.space else None


def link_target(link: IccFile, given: DeviceLike | None, rim: str | None) -> Device:
    """The target `given`, else the one that the link records."""
    record = _record(link)
    if given is None and record:
        given = record.target.find(Path(link.name).parent)
    if given is None:
        cause = f"its target, {record.target.spelling}, is not beside it" if record else "it does not record its target"
        raise InputError(f"{link.name}: {cause}; give that with {option('target')}")
    rim = rim or (record.options.rim if record else None)
    target = _check_space(link, load_target(given, link.pcs, rim), link.pcs, "gives")
    if record and record.target.name != target.name and not record.target.matches(target):
        notices.warning(f"{link.name} was made for {record.target.name}, but the results are tagged as {target.name}")
    return target
