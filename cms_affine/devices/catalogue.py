"""The papers' systems, derived from their definitions."""

import re

import numpy as np

from cms_affine.base.arrays import Floats, join
from cms_affine.colorimetry import D65, lch_to_lab, luminance, rgb_matrix, xyz_to_lab
from cms_affine.devices.system import System
from cms_affine.icc.rgb_spaces import SRGB_PRIMARIES
from cms_affine.triangle.hues import CORNERS, ELEMENTARY, elementary_hexagon

# ISO/IEC 15775, table 1: L*, a* and b* of O Y L C V M N W.
_OFFSET = (
    (47.94, 90.37, 50.90, 58.62, 25.72, 48.13, 18.01, 95.41),
    (65.31, -11.16, -62.97, -30.63, 31.45, 75.20, 0.50, -0.98),
    (52.07, 96.17, 36.71, -42.75, -44.36, -6.80, -0.46, 4.76),
)
_BLACK, _WHITE = 18.01, 95.41
_SCREEN_WHITE = 88.59  # Y
_ROOM_LIGHT = {0: 0.0, 6: 0.63, 11: 1.26, 18: 2.52, 27: 5.04, 38: 10.08, 52: 20.16, 70: 40.32}  # black's L*: Y
_REGULAR = (30.0, 90.0, 150.0, 270.0)
_ALIASES = {"PR18": "ORS18", "TV18": "TLS18", "TV14": "TLS14", "TV10": "TLS10", "TV0": "TLS00"}
_STRETCHED = {"PR14": (14.0, _WHITE), "PR10": (10.0, _WHITE), "PR0": (0.0, _WHITE), "CPR": (0.0, 100.0)}

#: Name: what it is, and whether its numbers are published or derived.
SYSTEMS = {
    "ORS18": ("Standard offset print", "published"),
    "TLS00": ("Monitor in the dark: sRGB's corners", "derived"),
    **{f"TLS{black:02}": (f"Monitor in room light, black at L* {black}", "derived") for black in _ROOM_LIGHT if black},
    "SRS00": ("Regular hexagon, L* 0 to 100", "published"),
    "SRS18": ("Regular hexagon, L* 18 to 95", "published"),
    "NRS00": ("Elementary hues, L* 0 to 100", "published"),
    "NRS18": ("Elementary hues, L* 18 to 95", "published"),
    **{
        alias: (f"Another name for {name}", "published" if alias == "PR18" else "derived")
        for alias, name in _ALIASES.items()
    },
    **{name: (f"ORS18 stretched to L* {low:.0f} to {high:.0f}", "derived") for name, (low, high) in _STRETCHED.items()},
    "CTV": ("TLS00 stretched to L* 0 to 100", "derived"),
}


def _screen(black: int) -> Floats:
    room = _ROOM_LIGHT.get(black, 100 * float(luminance(np.array(float(black)))))
    emitted = np.vstack([CORNERS, np.zeros(3), np.ones(3)]) @ rgb_matrix(SRGB_PRIMARIES, D65).T
    colours = xyz_to_lab((emitted * (_SCREEN_WHITE - room) + D65 * room) / 100, D65)
    colours[6:, 1:] = 0
    return colours


def _ideal(elementary: tuple[float, ...], black: float, white: float) -> Floats:
    corners = lch_to_lab(join((black + white) / 2, white - black, elementary_hexagon(elementary)))
    return np.vstack([corners, [black, 0, 0], [white, 0, 0]])


def _stretch(colours: Floats, black: float, white: float) -> Floats:
    """Only lightness is stretched: the 2000 report gives nothing but the ranges."""
    return join(np.interp(colours[:, 0], colours[6:, 0], [black, white]), colours[:, 1], colours[:, 2])


def built_in_system(name: str) -> System | None:
    """The system called `name` in any letter case. ``TLSnn`` exists for every black from 00 to 90."""
    name = name.upper()
    key = _ALIASES.get(name, name)
    if key == "ORS18":
        return System(name, np.array(_OFFSET).T)
    if key in _STRETCHED:
        return System(name, _stretch(np.array(_OFFSET).T, *_STRETCHED[key]))
    if key == "CTV":
        return System(name, _stretch(_screen(0), 0.0, 100.0))
    if re.fullmatch(r"TLS([0-8][0-9]|90)", key):
        return System(name, _screen(int(key[3:])))
    if re.fullmatch(r"[SN]RS(00|18)", key):
        elementary = _REGULAR if key[0] == "S" else ELEMENTARY
        return System(name, _ideal(elementary, *((0.0, 100.0) if key[3:] == "00" else (_BLACK, _WHITE))), elementary)
    return None
