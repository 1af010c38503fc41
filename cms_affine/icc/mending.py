"""Profiles whose makers forgot to adapt them to the connection space."""

import numpy as np

from cms_affine.base.errors import notices
from cms_affine.colorimetry import D50, bradford
from cms_affine.icc.encoding import fixed
from cms_affine.icc.header import IccFile, parse

_COLORANTS = ("rXYZ", "gXYZ", "bXYZ")
_NEUTRAL = 0.01  # of X and Z; a cast of about one unit
_FULL = 0.05  # of Y; a scanner's profile leaves more room above white


def with_neutral_greys(file: IccFile) -> IccFile:
    """A matrix profile's colorants must add up to D50. If they add up to another white, they are adapted."""
    columns = [file.numbers(name, 3) for name in _COLORANTS]
    if not file.is_matrix or None in columns or len({file.spans[name][0] for name in _COLORANTS}) < 3:
        return file
    colorants = np.array(columns)
    white = colorants.sum(axis=0)
    if abs(white[1] - 1) > _FULL or not _NEUTRAL < np.abs(white / white[1] - D50).max() < 0.6:
        return file
    data = bytearray(file.data)
    for name, colorant in zip(_COLORANTS, colorants @ bradford(white, D50).T, strict=True):
        data[file.spans[name][0] + 8 : file.spans[name][0] + 20] = fixed(colorant)
    data[84:100] = bytes(16)  # its checksum
    notices.warning(f"{file.name}: its colours do not add up to white, so they are adapted to keep greys neutral")
    return parse(bytes(data), file.name)
