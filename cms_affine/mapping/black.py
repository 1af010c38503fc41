"""What a mapping does with black ink."""

from cms_affine.devices.device import Device
from cms_affine.mapping.options import Options
from cms_affine.mapping.presets import choose_preset


def black_generation(source: Device, options: Options) -> str | None:
    """The target's black generation, which settles whether the greys of a colour source go on K. None leaves its own.

    A CMYK source does not get the preset's: K-only greys would turn a designer's rich black into plain K.
    """
    return options.black or (None if source.space == "CMYK" else choose_preset(options.preset).black)


def greys_on_black(source: Device, target: Device, options: Options) -> bool:
    """Whether a grey device's levels stand for tints of black ink at the other end."""
    return "CMYK" in (source.space, target.space) and (options.keeps_black or target.greys_on_black)
