"""Soft proofs: a device's values as the sRGB that shows their colours."""

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.devices.device import Device
from cms_affine.icc import engine
from cms_affine.icc.rgb_spaces import rgb_space


def pcs_on_screen(pcs: Floats) -> Floats:
    """D50 CIELAB as sRGB. Colours beyond sRGB are clipped."""
    return np.clip(engine.transform(pcs, engine.lab(), rgb_space("sRGB")), 0, 1)


def on_screen(device: Device, values: Floats) -> Floats:
    """Relative colorimetric: paper shows as white, and black as light as it prints."""
    return pcs_on_screen(device.to_pcs(values))
