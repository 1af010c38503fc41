"""The ways to look at a sheet. Each gives 8-bit sRGB or grey, and figures about the window."""

from typing import NamedTuple

import numpy as np

from cms_affine.base.arrays import lattice
from cms_affine.base.cache import Recent
from cms_affine.base.errors import InputError
from cms_affine.devices.device import Device
from cms_affine.export.proof import Viewing
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.images import lookup
from cms_affine.images.ink import largest_ink, over_limit, totals_of
from cms_affine.images.picture import Pixels, to_depth
from cms_affine.preflight.findings import ALARM
from cms_affine.previewing.sheets import Sheet, Window
from cms_affine.previewing.subject import Original

#: CIELAB units beyond the gamut from which a colour is marked. Less is hardly seen, and within the table's error.
_VISIBLY_OUTSIDE = 3.0
_FURTHEST = 30.0
_GAMUT_POINTS = {3: 25, 4: 9}
_GAMUTS = Recent[IccFile](4)


class Seen(NamedTuple):
    pixels: Pixels
    #: The share that is marked, and the largest total ink. Both are in percent.
    marked: float | None = None
    most_ink: float | None = None


def _marked(grey: Pixels, where: Pixels, most_ink: float | None = None) -> Seen:
    palette = np.vstack([np.arange(256)[:, None].repeat(3, axis=1), ALARM]).astype(np.uint8)
    return Seen(palette.take(np.where(where, np.uint16(256), grey), axis=0), 100 * float(where.mean()), most_ink)


def as_print(sheet: Sheet, window: Window, viewing: Viewing) -> Seen:
    return Seen(sheet.look(window, viewing))


def _inks(sheet: Sheet, window: Window) -> Pixels:
    if sheet.space != "CMYK":
        raise InputError("only a press of four inks has plates")
    return to_depth(sheet.values(window), "8")


def as_plate(sheet: Sheet, window: Window, plate: int) -> Seen:
    """Dark where it prints, as on a film."""
    inks = _inks(sheet, window)
    return Seen(~inks[..., plate] if plate < inks.shape[-1] else np.full(inks.shape[:2], 255, np.uint8))


def as_total_ink(sheet: Sheet, window: Window, limit: float) -> Seen:
    inks = np.ascontiguousarray(_inks(sheet, window._replace(picked=True))[..., :4])
    totals = totals_of(inks)
    return _marked(255 - totals // 4, over_limit(totals, limit), largest_ink(inks))


def _distances(source: Device, target: Device) -> IccFile:
    """A link from the source's values to how far each lies outside the target, and to its lightness."""
    nodes = lattice(_GAMUT_POINTS[source.channels], source.channels) ** source.gamma
    colours, press = source.to_pcs(nodes), target.with_depth(True)
    outside = np.linalg.norm(press.cube_to_pcs(press.nearest(colours, exact_within=0)) - colours, axis=-1)
    return engine.table(np.stack([outside / _FURTHEST, colours[..., 0] / 100, 0 * outside], axis=-1))


def as_gamut_warning(original: Original, window: Window, target: Device) -> Seen:
    """The original in grey, marked where the target cannot match it."""
    source, values = original.source, original.sheet.values(window._replace(picked=True))
    link = _GAMUTS.get((source.key, target.key), lambda: _distances(source, target))
    paced = values if source.gamma == 1 else to_depth(values, "float") ** (1 / source.gamma)
    found = lookup.Direct(link)(to_depth(paced, "8"))
    return _marked(found[..., 1], found[..., 0] > 255 * _VISIBLY_OUTSIDE / _FURTHEST)
