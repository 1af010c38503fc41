"""A grey in the few coordinate sets that need no hue."""

from numpy.typing import ArrayLike

from cms_affine.base.arrays import Floats, as_colours
from cms_affine.base.errors import choose
from cms_affine.devices.device import Device
from cms_affine.devices.grey import ToneScale


def convert_grey(device: Device, given: str, values: ArrayLike) -> dict[str, Floats]:
    """`given` is ``grey``, the device's level, ``ink``, its complement, or ``lab``, of which lightness counts."""
    given = choose(f"the coordinate set of {device.name}, which is grey,", given, ("grey", "ink", "lab"))
    numbers, tones = as_colours(values, 3 if given == "lab" else 1, given), ToneScale(device.to_lab)
    if given == "lab":
        level, lab = tones.levels(numbers[..., 0]), numbers
    else:
        level = (numbers if given == "grey" else 1 - numbers).clip(0, 1)
        lab = device.to_lab(level)
    whiteness = (lab[..., 0] - tones.black) / (tones.white - tones.black)
    return {"grey": level, "ink": 1 - level, "lab": lab, "blackness": 1 - whiteness, "whiteness": whiteness}
