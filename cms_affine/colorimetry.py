"""CIELAB (CIE 15), Bradford adaptation (ICC.1 annex E), IPT hue (Ebner and Fairchild, 1998), and a uniform space.

Tristimulus values run from 0 to 1. All functions take arrays of shape (..., 3).
"""

import numpy as np
from numpy.typing import ArrayLike

from cms_affine.base.arrays import Floats, join, split


def xy_to_xyz(xy: ArrayLike) -> Floats:
    """The tristimulus values of chromaticities at Y = 1."""
    x, y = split(np.asarray(xy, dtype=float))
    return join(x / y, 1.0, (1 - x - y) / y)


D50: Floats = np.array([0.9642, 1.0, 0.8249])  # the ICC's, not the CIE's
D65 = xy_to_xyz([0.3127, 0.3290])

_BRADFORD: Floats = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
_IPT_CONES = np.array([[0.4002, 0.7075, -0.0807], [-0.2280, 1.1500, 0.0612], [0.0, 0.0, 0.9184]])
_IPT_OPPONENTS = np.array([[4.4550, -4.8510, 0.3960], [0.8056, 0.3572, -1.1628]])
_KNEE = 6 / 29
#: CIEDE2000's chroma weight is 1 + 0.045 C*.
CHROMA_COMPRESSION = 0.045


def lightness(luminance: Floats) -> Floats:
    """L* of a relative luminance: CIELAB's curve, straight below its knee and through zero."""
    return np.where(luminance > _KNEE**3, 116 * np.cbrt(luminance) - 16, luminance * (29 / 3) ** 3)


def luminance(lightness: Floats) -> Floats:
    """The inverse of `lightness`."""
    root = (lightness + 16) / 116
    return np.where(root > _KNEE, root * root * root, lightness * (3 / 29) ** 3)


def xyz_to_lab(xyz: Floats, white: Floats) -> Floats:
    """CIELAB relative to `white`."""
    x, y, z = split(lightness(xyz / white))
    return join(y, (x - y) * (500 / 116), (y - z) * (200 / 116))


def lab_to_xyz(lab: Floats, white: Floats) -> Floats:
    """The inverse of `xyz_to_lab`."""
    y, a, b = split(lab)
    return luminance(join(y + a * (116 / 500), y, y - b * (116 / 200))) * white


def lab_to_lch(lab: Floats) -> Floats:
    """Lightness, chroma and hue in degrees from 0 to 360. Greys get hue 0."""
    light, a, b = split(lab)
    chroma = np.sqrt(a * a + b * b)
    return join(light, chroma, np.where(chroma > 1e-11, wrap(np.degrees(np.arctan2(b, a))), 0.0))


def lch_to_lab(lch: Floats) -> Floats:
    """The inverse of `lab_to_lch`."""
    light, chroma, hue = split(lch)
    angle = np.radians(hue)
    return join(light, chroma * np.cos(angle), chroma * np.sin(angle))


def wrap(degrees: Floats) -> Floats:
    """An angle from 0 up to, but never at, 360."""
    wrapped = degrees - 360 * np.floor(degrees / 360)
    return np.where(wrapped > 360 - 1e-11, 0.0, wrapped)


def turn(start: Floats | float, end: Floats) -> Floats:
    """The shortest signed way in degrees from one hue to another."""
    change = end - start
    return change - 360 * np.round(change / 360)


def bradford(source: Floats, target: Floats) -> Floats:
    """The matrix that adapts XYZ columns from the white `source` to the white `target`."""
    gain = (_BRADFORD @ target) / (_BRADFORD @ source)
    return np.asarray(np.linalg.solve(_BRADFORD, gain[:, None] * _BRADFORD), dtype=float)


def readapt_lab(lab: Floats, white: Floats, new_white: Floats) -> Floats:
    """CIELAB under one white as CIELAB under another."""
    return xyz_to_lab(lab_to_xyz(lab, white) @ bradford(white, new_white).T, new_white)


def rgb_matrix(primaries: ArrayLike, white: Floats) -> Floats:
    """The matrix from linear RGB columns to XYZ, for three (x, y) primaries."""
    columns = xy_to_xyz(primaries).T
    return columns * np.linalg.solve(columns, white)


def scale_black(lab: Floats, black: Floats, new_black: Floats) -> Floats:
    """Black point compensation of D50 CIELAB: the XYZ `black` goes to `new_black`, and white stays."""
    return xyz_to_lab(D50 - (D50 - lab_to_xyz(lab, D50)) * (D50 - new_black) / (D50 - black), D50)


def veiled(lab: Floats, flare: float) -> Floats:
    """CIELAB under stray light that is `flare` of white. White stays."""
    return scale_black(lab, np.zeros(3), flare * D50)


def unveiled(lab: Floats, flare: float) -> Floats:
    """The inverse of `veiled`."""
    return scale_black(lab, flare * D50, np.zeros(3))


def ipt_hue(lab: Floats) -> Floats:
    """The hue in IPT, in degrees, of D65 CIELAB colours."""
    # IPT's rounded matrix misses D65 by 1e-4, which would give near-greys a false hue.
    cones = lab_to_xyz(lab, D65) @ _IPT_CONES.T / (_IPT_CONES @ D65)
    p, t = split(np.copysign(np.abs(cones) ** 0.43, cones) @ _IPT_OPPONENTS.T)
    return np.degrees(np.arctan2(t, p))


def _lightness_weight(light: Floats) -> Floats:
    """CIEDE2000's S_L."""
    return np.asarray(1 + 0.015 * (light - 50) ** 2 / np.sqrt(20 + (light - 50) ** 2))


def _uniform_lightness() -> tuple[Floats, Floats]:
    """L*, and the integral of CIEDE2000's 1 / S_L up to it."""
    light = np.linspace(-50, 150, 801)
    steps = np.diff(light) / _lightness_weight((light[1:] + light[:-1]) / 2)
    integral = np.concatenate([[0], np.cumsum(steps)])
    return light, integral - np.interp(0, light, integral)


_UNIFORM_LIGHTNESS = _uniform_lightness()


def uniform_lch(lch: Floats) -> Floats:
    """Lightness and chroma counted in CIEDE2000's steps, as rectangular coordinates at the given hue."""
    light, chroma, hue = split(lch)
    steps = np.log1p(CHROMA_COMPRESSION * chroma) / CHROMA_COMPRESSION
    return lch_to_lab(join(np.interp(light, *_UNIFORM_LIGHTNESS), steps, hue))


def to_uniform(lab: Floats) -> Floats:
    """D65 CIELAB in our uniform space: a unit is about one CIEDE2000, and hue is IPT's, so its lines are straight.

    >>> to_uniform(np.array([100.0, 0, 0])).round().tolist()
    [75.0, 0.0, 0.0]
    """
    light, a, b = split(lab)
    return uniform_lch(join(light, np.sqrt(a * a + b * b), ipt_hue(lab)))


def _vividness(chroma: Floats) -> Floats:
    return np.asarray(np.sqrt(chroma**7 / (chroma**7 + 25.0**7)))


def ciede2000(first: Floats, second: Floats) -> Floats:
    """The colour difference of CIE 142.

    colour-science has it too, but takes longer to load than a link does to build.
    """
    stretch = 1.5 - _vividness((lab_to_lch(first)[..., 1] + lab_to_lch(second)[..., 1]) / 2) / 2
    one, other = (lab_to_lch(lab * join(1.0, stretch, 1.0)) for lab in (first, second))
    hue_step = turn(one[..., 2], other[..., 2])
    light, chroma, _ = split((one + other) / 2)
    hue = wrap(one[..., 2] + hue_step / 2)

    waves = ((-0.17, 1, -30), (0.24, 2, 0), (0.32, 3, 6), (-0.20, 4, -63))
    by_hue = 1 + sum(height * np.cos(np.radians(count * hue + shift)) for height, count, shift in waves)
    in_lightness = (other - one)[..., 0] / _lightness_weight(light)
    in_chroma = (other - one)[..., 1] / (1 + CHROMA_COMPRESSION * chroma)
    in_hue = 2 * np.sqrt(one[..., 1] * other[..., 1]) * np.sin(np.radians(hue_step / 2)) / (1 + 0.015 * chroma * by_hue)
    in_blue = -2 * _vividness(chroma) * np.sin(np.radians(60 * np.exp(-(((hue - 275) / 25) ** 2))))
    return np.asarray(np.sqrt(in_lightness**2 + in_chroma**2 + in_hue**2 + in_blue * in_chroma * in_hue))
