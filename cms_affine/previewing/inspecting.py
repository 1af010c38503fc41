"""One pixel: its colour, its inks by each method, and where it lies in its hue's triangles."""

from typing import Any

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.colorimetry import ciede2000, ipt_hue, turn
from cms_affine.comparing.trial import plane
from cms_affine.devices.device import Device
from cms_affine.export.proof import on_screen
from cms_affine.images.picture import to_depth
from cms_affine.previewing.recipe import ORIGINAL, Recipe
from cms_affine.previewing.sheets import Sheet, Window
from cms_affine.previewing.subject import Subject
from cms_affine.reporting.markup import css_colour, filled

#: The least that is worth a word: in lightness and chroma, and in degrees of hue.
_NOTICED, _NOTICED_TURN = 2.0, 4.0
_HAS_HUE = 10.0  # chroma
#: By IPT's hue, in which a colour keeps its name from pale to vivid.
_HUE_NAMES = {
    30: "red",
    65: "orange",
    98: "yellow",
    145: "green",
    205: "cyan",
    255: "blue",
    300: "purple",
    335: "magenta",
}


def _values(sheet: Sheet, window: Window) -> Floats:
    return np.asarray(to_depth(sheet.values(window), "float")[0, 0], float)


def _towards(hue: float, turned: float) -> str:
    """The name next to the hue's own, on the side to which it has turned."""
    hues = list(_HUE_NAMES)
    own = int(np.abs(turn(hue, np.array(hues, float))).argmin())
    return _HUE_NAMES[hues[(own + int(np.sign(turned))) % len(hues)]]


def _in_words(before: Floats, after: Floats) -> str:
    chromas, hues = [float(np.hypot(*lab[1:])) for lab in (before, after)], [ipt_hue(lab) for lab in (before, after)]
    lighter, stronger, turned = after[0] - before[0], chromas[1] - chromas[0], float(turn(*hues))
    words = ["lighter" if lighter > 0 else "darker"] if abs(lighter) > _NOTICED else []
    words += ["more vivid" if stronger > 0 else "duller"] if abs(stronger) > _NOTICED else []
    if min(chromas) > _HAS_HUE and abs(turned) > _NOTICED_TURN:
        words.append(f"towards {_towards(float(hues[0]), turned)}")
    return ", ".join(words) or "as it was"


def _described(device: Device, values: Floats, spots: tuple[str, ...] = ()) -> dict[str, Any]:
    own = values[: device.channels]
    numbers = {"CMYK": 100 * values, "RGB": 255 * values, "GRAY": 100 - 100 * values}[device.space]
    return {
        "space": device.space,
        "names": [*("K" if device.space == "GRAY" else device.space), *spots],
        "numbers": [round(number) for number in numbers.tolist()],
        "hex": css_colour(own) if device.space == "RGB" else None,
        "shown": css_colour(on_screen(device, own)),
    }


def probe(subject: Subject, sides: dict[str, Recipe], window: Window) -> dict[str, Any]:
    """The original, and each side that is not the original."""
    sheet, source = subject.original(next(iter(sides.values())))
    given = _values(sheet, window)
    found, before = {ORIGINAL: _described(source, given)}, source.appearance(given)
    for side, recipe in sides.items():
        if recipe.method != ORIGINAL:
            printed, target = subject.sheet(recipe), recipe.target
            values = _values(printed, window)
            after = target.appearance(values[: target.channels])
            change = {"difference": round(float(ciede2000(before, after)), 1), "change": _in_words(before, after)}
            found[side] = _described(target, values, printed.spots) | change
    return found


def triangles(subject: Subject, sides: dict[str, Recipe], window: Window) -> str | None:
    """The SVG of the colour's hue plane. One ink has no hues, and so none."""
    first = next(iter(sides.values()))
    sheet, source = subject.original(first)
    if first.target.space == "GRAY":
        return None
    target, given = first.limited_target.with_depth(True), _values(sheet, window)
    light, chroma, hue = source.solid.to_lch(source.to_lab(given)).round(1).tolist()
    steps = {}
    for side, recipe in sides.items():
        if recipe.method != ORIGINAL:
            values = _values(subject.sheet(recipe), window)[: target.channels]
            new_light, new_chroma, _ = target.solid.to_lch(target.to_lab(values)).round(1).tolist()
            steps[side] = (chroma, light, new_chroma, new_light), css_colour(on_screen(target, values))
    start = (chroma, light, chroma, light), css_colour(on_screen(source, given))
    packages = ("cms_affine.previewing", "cms_affine.comparing")
    rim_lightness, _ = source.solid.rim(np.array(hue))
    drawn = {"plane": plane(source, target, hue), "start": start, "steps": steps, "hue": hue, "rim": rim_lightness}
    return filled("triangles.html", packages, **drawn)
