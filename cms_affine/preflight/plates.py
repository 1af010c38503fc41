"""A page's plates as the file gives them, with nothing converted: how much ink they hold, and where."""

import math
from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.base.errors import option
from cms_affine.documents.colour.seen import plain_numbers
from cms_affine.documents.colour.spaces import PLATES, Colourants, Process, Space
from cms_affine.documents.geometry.boxes import Box
from cms_affine.documents.images.image import Image
from cms_affine.documents.plates.raster import Raster, Window
from cms_affine.documents.plates.sheets import Sheet, Stage
from cms_affine.documents.plates.views import View
from cms_affine.documents.settings import POINTS_IN_MM
from cms_affine.images.ink import is_over, largest_ink, over_limit, totals_of
from cms_affine.images.picture import Pixels, stack
from cms_affine.preflight.findings import Findings, Picture
from cms_affine.routing.route import Use

_DPI, _MOST_PIXELS = 150, 4_000_000
SHOWN_SIDE, _MOST_SHOWN, _MOST_WITH_FAULTS = 700, 12, 40  # pixels; pages
MOST_SPOTS = 8
_LEAST_BLEED, _BESIDE_THE_CUT = 1.0, 0.5  # millimetres
_TRACE = 2  # levels of ink
_LEAST_RUN = 8  # pixels along an edge


def as_inks(numbers: Pixels, full: int) -> Pixels:
    """Grey, RGB or CMYK. Nobody knows what a shop will make of RGB, so it gets the least ink that could print it."""
    if numbers.shape[-1] == 4:
        return numbers
    lightest = numbers.max(axis=-1, keepdims=True)
    return np.concatenate([np.broadcast_to(lightest - numbers, (*numbers.shape[:-1], 3)), full - lightest], axis=-1)


@dataclass(frozen=True)
class AsGiven(View):
    spots: tuple[str, ...]
    shows_spots = is_converted = False

    @property
    def names(self) -> tuple[str, ...]:
        return PLATES + self.spots

    def colours(self, leaf: Space, values: Floats, use: Use) -> Floats:
        inks = leaf.process_inks(values) if isinstance(leaf, Colourants) else as_inks(plain_numbers(leaf, values), 1)
        words = leaf.words if isinstance(leaf, Colourants) else []
        tints = [values[:, words.index(spot)] if spot in words else np.zeros(len(values)) for spot in self.spots]
        return np.column_stack([inks, *tints])

    def _plain(self, image: Image, pixels: Pixels, leaf: Process) -> Pixels:
        return np.pad(as_inks(pixels, 255), ((0, 0), (0, 0), (0, len(self.spots))))


def box_around(mask: Pixels, window: Window) -> Box:
    rows, columns = np.flatnonzero(mask.any(axis=1)).tolist(), np.flatnonzero(mask.any(axis=0)).tolist()
    return Window(window.raster, columns[0], rows[0], columns[-1] + 1, rows[-1] + 1).box


def check_ink(ink: float, found: Findings, places: list[Box]) -> bool:
    """Note a page's largest total, and tell whether it passes the limit."""
    limit, found.inks[found.page] = found.demands.ink_limit, round(ink, 1)
    if limit is None or not is_over(ink, limit):
        return False
    remedy = f"apply {option('ink_limit', f'{limit:g}')} to lower it, except where objects overprint"
    found.add("ink", True, f"the total ink reaches {ink:.0f} %, over the limit of {limit:g} %; {remedy}", places)
    return True


def note_colour(found: Findings, places: list[Box]) -> None:
    found.colour_pages.append(found.page)
    if found.demands.space == "GRAY":
        found.add("colour", True, "it uses colour, but is to print with one ink; apply converts it to grey", places)


def show(plates: Pixels, names: tuple[str, ...], box: Box, trim: Box | None, found: Findings) -> None:
    """Keep small copies of the first pages, and of later ones that have a fault."""
    has_fault = any(each.kind == "fault" and found.page in each.pages[-1:] for each in found.all)
    if len(found.pictures) < (_MOST_WITH_FAULTS if has_fault else _MOST_SHOWN):
        from PIL import Image as Pillow

        step, limit = math.ceil(max(plates.shape[:2]) / SHOWN_SIDE), found.demands.ink_limit

        def small(plane: Pixels) -> Pixels:
            return np.asarray(Pillow.fromarray(np.ascontiguousarray(plane)).reduce(step))

        over = None if limit is None else small(np.uint8(255) * over_limit(totals_of(plates), limit)) > 0
        shown = {name: small(plates[..., index]) for index, name in enumerate(names)}
        found.pictures.append(Picture(found.page, shown, box, trim, over))


def _check_bleed(inked: Pixels, window: Window, trim: Box, millimetre: float, found: Findings) -> None:
    """Artwork that reaches the cut must run past it, since no knife is exact."""

    def edges(box: Box) -> list[Pixels]:
        part = inked[window.part(window.raster.window(box, 0))]
        return [part[0], part[-1], part[:, 0], part[:, -1]] if part.size else []

    outer = trim.grown(_LEAST_BLEED * millimetre * 0.9)
    reaching = [int(edge.sum()) for edge in edges(trim.grown(-_BESIDE_THE_CUT * millimetre))]
    running = [int(edge.sum()) for edge in edges(outer)] if window.box.holds(outer) else [0] * 4
    if any(inside >= _LEAST_RUN and beyond < inside / 2 for inside, beyond in zip(reaching, running, strict=False)):
        remedy = f"let it run 3 mm further on a larger page, and say so with {option('bleed', 3)}"
        found.add("bleed", False, f"artwork reaches the cut without bleed, so a white edge may show; {remedy}")


def check_plates(stage: Stage, trim: Box, spots: list[str], found: Findings) -> None:
    scene = stage.scene
    raster = Raster.over(scene.box, min(_DPI / 72 * scene.unit, math.sqrt(_MOST_PIXELS / scene.box.area)))
    window, view = raster.window(scene.box), AsGiven(tuple(spots[:MOST_SPOTS]))
    with Sheet(stage, view, scene.steps, raster, smooth=False) as sheet:
        plates = stack(map(sheet.draw, window.bands()), raster.rows)
    ink, totals = largest_ink(plates[..., :4]), totals_of(plates)
    over = over_limit(totals, found.demands.ink_limit or 400)
    check_ink(ink, found, [box_around(over, window)] if over.any() else [])
    coloured, spotted = totals - plates[..., 3] > 0, plates[..., 4:].any(axis=-1)
    if (coloured := coloured | spotted).any():
        note_colour(found, [box_around(coloured, window)])
    _check_bleed((totals > _TRACE) | spotted, window, trim, POINTS_IN_MM / scene.unit, found)
    show(plates, view.names, scene.box, trim, found)
