"""The papers' ``cmyn``: full black generation."""

import numpy as np

from cms_affine.base.arrays import Floats, ratio


def olv_to_cmyn(olv: Floats) -> Floats:
    """Black takes all of the grey component, and the other inks are scaled to what it leaves."""
    cmy = 1 - olv
    black = cmy.min(axis=-1, keepdims=True)
    return np.concatenate([ratio(cmy - black, 1 - black), black], axis=-1)


def cmyn_to_olv(cmyn: Floats) -> Floats:
    """The inverse of `olv_to_cmyn`, defined for any four inks."""
    return (1 - cmyn[..., :3]) * (1 - cmyn[..., 3:])
