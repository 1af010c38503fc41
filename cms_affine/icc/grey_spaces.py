"""Grey profiles of one curve."""

from functools import cache

import numpy as np

from cms_affine.base.arrays import Floats, lattice
from cms_affine.colorimetry import D50, luminance
from cms_affine.icc import engine, tags
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.header import CHANNELS, IccFile, parse
from cms_affine.icc.rgb_spaces import SPACES, tone_curve

GRAY, GRAY_DESCRIPTION = "Gray", "Gray with sRGB's tone curve"


def curve_profile(name: str, description: str, curve: Floats | float) -> IccFile:
    content = {"wtpt": tags.xyz(D50), "kTRC": tags.curve(curve)}
    return parse(assemble("mntr", "GRAY", "XYZ", Label(description), content).data, name)


@cache
def gray_space() -> IccFile:
    """The built-in one. Its levels are sRGB's greys, as those of an untagged picture are."""
    return curve_profile(GRAY, GRAY_DESCRIPTION, tone_curve(SPACES["sRGB"].curve))


def greys_of(rgb: IccFile) -> IccFile:
    """The grey profile whose levels are as light as an RGB profile's equal numbers, or a grey one's levels."""
    lightness = engine.transform(np.tile(lattice(tags.LEVEL_ENTRIES, 1), CHANNELS[rgb.space]), rgb, engine.lab())[:, 0]
    return curve_profile(rgb.name, f"The greys of {rgb.description}", luminance(lightness))
