"""Spectra to tristimulus values, by colour-science."""

import warnings

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.base.colour_science import load
from cms_affine.colorimetry import D50


def integrate(wavelengths: Floats, spectra: Floats, emitted: bool) -> Floats:
    """XYZ for the 2° observer: of reflectances under D50, or of `emitted` light on any scale.

    Reflectances at 10 nm get ASTM E308's weights, as instruments' software gives them.
    """
    from scipy.interpolate import CubicSpline

    colour = load()
    observer = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    light = colour.SDS_ILLUMINANTS["E" if emitted else "D50"]
    bands = np.eye(len(wavelengths))  # the sum is linear, so one band at a time gives its weights
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if (np.diff(wavelengths) == 10).all() and wavelengths[0] % 10 == 0:
            weights = colour.msds_to_XYZ(colour.MultiSpectralDistributions(bands, wavelengths), observer, light)
        else:
            shape = colour.SpectralShape(360, 780, 1)
            fine = CubicSpline(wavelengths, bands)(np.clip(shape.wavelengths, wavelengths[0], wavelengths[-1])).T
            weights = colour.msds_to_XYZ(fine, observer, light, method="Integration", shape=shape)
    return np.asarray(spectra @ weights * (1 if emitted else D50 / weights.sum(axis=0)))
