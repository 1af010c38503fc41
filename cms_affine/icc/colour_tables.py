"""Tables from a device's values to its colours."""

from cms_affine.base.arrays import Floats, lattice
from cms_affine.colorimetry import D50, lab_to_xyz, lightness, luminance
from cms_affine.icc import tags
from cms_affine.icc.encoding import XYZ_RANGE, encode_lab

#: Points per channel, by the number of channels.
FORWARD_POINTS = {3: 33, 4: 17}

_BRIGHTEST = 112.0  # L* of the largest X, Y or Z that a table holds


def colour_tag(pcs: Floats, encoding: str) -> bytes:
    """A table from device values to the D50 CIELAB colours `pcs`, stored as "Lab" or "XYZ".

    XYZ is stored on the lightness scale, with output curves that undo it, so it interpolates just as CIELAB does.
    """
    if encoding == "Lab":
        return tags.lut16(encode_lab(pcs))
    after = luminance(lattice(tags.CURVE_ENTRIES, 1) * _BRIGHTEST) * D50 / XYZ_RANGE
    return tags.lut16(lightness(lab_to_xyz(pcs, D50) / D50) / _BRIGHTEST, after=after)
