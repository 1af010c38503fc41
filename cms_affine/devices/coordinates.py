"""One colour in every coordinate set of the papers (supplement, figures 11 to 14)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cms_affine.base.arrays import Floats, as_colours, join, split
from cms_affine.base.choices import COORDINATES, RIM_RULES
from cms_affine.base.errors import InputError, choose
from cms_affine.colorimetry import lab_to_lch, lch_to_lab, wrap
from cms_affine.devices.device import Device
from cms_affine.devices.grey_coordinates import convert_grey
from cms_affine.devices.loading import DeviceLike, load_device
from cms_affine.triangle.black import cmyn_to_olv, olv_to_cmyn
from cms_affine.triangle.hues import (
    cube_to_ncp,
    elementary_hexagon,
    hue_number,
    hue_of,
    hue_text,
    ncp_to_cube,
    place_of,
)


def elementary_to_nch(rgb: Floats, device: Device) -> Floats:
    """Numbers read as elementary ``rgb``: the cube's corners are the device's elementary hues."""
    blackness, chroma, position = split(cube_to_ncp(rgb))
    return join(blackness, chroma, hue_of(position, elementary_hexagon(device.elementary)))


def _ncu_to_nce(values: ArrayLike) -> Floats:
    table = np.array(values, dtype=object)
    if table.shape[-1:] != (3,):
        raise InputError("ncu takes two numbers and a hue for each colour, like 0.25 0.5 r25j")
    table[..., 2] = np.vectorize(hue_number, otypes=[float])(table[..., 2])
    return as_colours(table, 3, "ncu")


def _to_nch(device: Device, given: str, values: Floats) -> Floats:
    first, second, third = split(values)
    if given == "rgb":
        return elementary_to_nch(values, device)
    if given == "nce":
        return join(first, second, hue_of(4 * third, np.array(device.elementary)))
    if given == "tch":
        return join(1 - first - second / 2, second, wrap(360 * third))
    if given == "idh":
        return join(1 - first, first + second - 1, wrap(360 * third))
    return join(first, second, wrap(360 * third))


def _to_lch(device: Device, given: str, values: Floats) -> Floats:
    solid = device.solid
    if given == "lab":
        return solid.to_lch(values)
    if given == "lab_adapted":
        return lab_to_lch(values)
    if given == "lch":
        return join(values[..., 0], values[..., 1], wrap(values[..., 2]))
    if given == "lab_relative":
        lightness, relative_chroma, hue = split(lab_to_lch(values))
        return join(solid.black + lightness * (solid.white - solid.black), relative_chroma * solid.rim(hue)[1], hue)
    if given == "cmyn" and device.space == "CMYK":
        return solid.to_lch(device.to_lab(values))
    if given in ("olv", "cmy", "cmyn"):
        return solid.to_lch(device.cube_to_lab(_to_cube(given, values)))
    return solid.place(_to_nch(device, given, values))


def _to_cube(given: str, values: Floats) -> Floats:
    if given == "cmyn":
        return cmyn_to_olv(values)
    return values if given == "olv" else 1 - values


def convert(device: DeviceLike, given: str, values: ArrayLike, *, rim: str | None = None) -> dict[str, NDArray[Any]]:
    """Colours given in the coordinate set `given`, in every set. Arrays keep their leading shape.

    >>> convert("NRS18", "ncu", [0.25, 0.5, "r25j"])["rgb"].round(3).tolist()
    [0.75, 0.375, 0.25]
    """
    device = load_device(device, rim=rim and choose("the rim rule", rim, RIM_RULES))
    if device.space == "GRAY":
        return convert_grey(device, given, values)
    given = choose("the coordinate set", given, COORDINATES)
    if given == "ncu":
        given, values = "nce", _ncu_to_nce(values)
    numbers = as_colours(values, 4 if given == "cmyn" else 3, given)
    if numbers.size and np.abs(numbers).max() > 1e6:
        raise InputError(f"{given} is far outside any gamut; numbers up to a million are accepted")
    solid = device.solid
    lch = _to_lch(device, given, numbers)
    if (lch[..., 1] < 0).any():
        raise InputError(f"{given} gives a negative chroma; use a positive one at the opposite hue")
    lab = solid.to_lab(lch)
    cube = _to_cube(given, numbers) if given in ("olv", "cmy") else device.lab_to_cube(lab)
    blackness, chroma, hue = split(solid.locate(lch))
    whiteness = 1 - blackness - chroma
    number = place_of(hue, np.array(device.elementary)) / 4 % 1
    inks = device.separate(cube) if device.space == "CMYK" else olv_to_cmyn(cube)
    if given == "cmyn" and device.is_press:
        inks = numbers.clip(0, 1)  # a press has many separations of one colour, and this one was asked about
    return {
        "olv": cube,
        "cmy": 1 - cube,
        "cmyn": inks,
        "rgb": ncp_to_cube(join(blackness, chroma, place_of(hue, elementary_hexagon(device.elementary)))),
        "lab": lab,
        "lab_adapted": lch_to_lab(lch),
        "lab_relative": lch_to_lab(join((lch[..., 0] - solid.black) / (solid.white - solid.black), chroma, hue)),
        "lch": lch,
        "nch": join(blackness, chroma, hue / 360),
        "tch": join(whiteness + chroma / 2, chroma, hue / 360),
        "idh": join(1 - blackness, 1 - whiteness, hue / 360),
        "nce": join(blackness, chroma, number),
        "ncu": np.stack([blackness.astype(object), chroma.astype(object), hue_text(number)], axis=-1),
        "whiteness": whiteness,
        "brilliance": 1 - blackness,
        "deepness": 1 - whiteness,
        "hue_standard": wrap(30 + 60 * solid.position(hue)),
        "hue_elementary": 360 * number,
    }
