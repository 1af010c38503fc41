"""Millions of a press's colours, by way of 16-bit pixels, which LittleCMS converts two to four times quicker.

LittleCMS rounds floats to 16 bits at each stage of a lut16, so the results agree to a few of those steps.
"""

from functools import lru_cache

from cms_affine.base.arrays import Floats
from cms_affine.devices.device import Device
from cms_affine.icc import engine
from cms_affine.icc.encoding import decode_lab
from cms_affine.icc.header import IccFile


@lru_cache(maxsize=4)
def _link_to_lab(press: IccFile) -> IccFile | None:
    """A press's colorimetric table as a link to encoded CIELAB, if it is a lut16."""
    if press.pcs != "Lab" or "D2B1" in press.spans or press.tag("A2B1")[:4] != b"mft2":
        return None
    return engine.link_of(press.tag("A2B1"), "CMYK", "RGB", press.name)


def to_pcs(device: Device, values: Floats) -> Floats:
    """The colours of a device's values, in the connection space."""
    link = _link_to_lab(device.profile) if device.is_press and device.profile else None
    return decode_lab(engine.link_values(values, link)) if link else device.to_pcs(values)


def appearance(device: Device, values: Floats) -> Floats:
    """The same under D65, for an eye that is adapted to the device's white."""
    return device.appearance_of(to_pcs(device, values))
