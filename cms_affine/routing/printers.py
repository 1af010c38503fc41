"""The presses and printers that a user can be offered by name, and their intents."""

from typing import NamedTuple

from cms_affine.base.errors import one_line
from cms_affine.devices.device import Device
from cms_affine.devices.measured import PRESSES
from cms_affine.export.record import holds_our_mapping
from cms_affine.icc import engine
from cms_affine.icc.header import DEVICE_SPACES
from cms_affine.icc.installing import installed_profiles

#: Those whose tables a profile's maker designs.
VENDORS_INTENTS = ("perceptual", "saturation")


class Printer(NamedTuple):
    """`device` is a built-in name, or the path of an installed profile."""

    device: str
    label: str
    space: str


def printers() -> list[Printer]:
    """The built-in presses, then the installed profiles of printers, each once."""
    built_in = [Printer(name, f"{name}: {what.split(' (')[0].lower()}", "CMYK") for name, (what, *_) in PRESSES.items()]
    installed: dict[str, Printer] = {}
    for file in installed_profiles():
        if file.kind == "prtr" and file.space in DEVICE_SPACES and not holds_our_mapping(file):
            installed.setdefault(file.description, Printer(file.name, one_line(file.description), file.space))
    return built_in + sorted(installed.values(), key=lambda printer: printer.label.casefold())


def own_intents(target: Device) -> list[str]:
    """The standard intents by which a target can be judged: not those whose tables we would have made ourselves."""
    has_vendor = target.profile is not None and not holds_our_mapping(target.profile)
    return [name for name in engine.INTENTS if has_vendor or name not in VENDORS_INTENTS]
