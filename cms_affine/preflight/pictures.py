"""Checking a picture file."""

import math
from pathlib import Path

import numpy as np

from cms_affine.base.errors import option
from cms_affine.base.job import by_page
from cms_affine.documents.colour.spaces import PLATES
from cms_affine.documents.geometry.boxes import Box
from cms_affine.icc import engine
from cms_affine.icc.header import CHANNELS, IccFile
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.colours import on_white
from cms_affine.images.formats.reading import open_image
from cms_affine.images.ink import largest_ink
from cms_affine.images.metadata.bundle import LEAST_DPI
from cms_affine.images.picture import Picture, Pixels, to_depth
from cms_affine.images.tagging import tag_of
from cms_affine.preflight.findings import Findings
from cms_affine.preflight.plates import SHOWN_SIDE, as_inks, check_ink, note_colour, show


def _inks(picture: Picture, band: Pixels) -> Pixels:
    channels = CHANNELS[picture.space]
    colours = band[..., :channels]
    if picture.space == "Lab":
        colours = engine.convert_pixels(to_depth(colours, "16"), engine.lab(4), rgb_space("sRGB"))
    if picture.alpha is not None:
        colours = on_white(colours, band[..., channels + picture.alpha, None], picture.space)
    return as_inks(to_depth(colours, "8"), 255)


def _check_plates(picture: Picture, found: Findings) -> None:
    step = math.ceil(max(picture.width, picture.height) / SHOWN_SIDE / 2)

    def look(band: Pixels) -> tuple[float, bool, Pixels]:
        inks = _inks(picture, band)
        return largest_ink(inks), bool(inks[..., :3].any()), inks[:, ::step].copy()

    largest, has_colour, rows = 0.0, False, []
    for index, (ink, is_coloured, thinned) in enumerate(picture.bands(look)):
        largest, has_colour = max(largest, ink), has_colour or is_coloured
        rows.append(thinned[-index * picture.rows % step :: step].copy())
    check_ink(largest, found, [])
    if has_colour:
        note_colour(found, [])
    show(np.concatenate(rows), PLATES, Box(0, 0, picture.width, picture.height), None, found)


def _check_page(picture: Picture, found: Findings) -> None:
    if picture.space in ("RGB", "Lab") and found.demands.space != "RGB":
        found.add("rgb", found.demands.wants_inks, "RGB is left for the shop to convert; apply converts it")
    if picture.alpha is not None:
        found.add(
            "transparency", False, "it has transparency, which some shops refuse; apply to a .pdf lays it on white"
        )
    dpi = min(picture.metadata.resolution or (0,))
    if dpi < LEAST_DPI:
        stated = f"it has only {dpi:.0f} dpi" if dpi else "it states no resolution"
        sharp = f"{picture.width * 25.4 / 300:.0f} × {picture.height * 25.4 / 300:.0f} mm"
        found.add("resolution", False, f"{stated}; at the 300 dpi that shops ask for, it measures {sharp}")
    _check_plates(picture, found)


def check_picture(path: Path, found: Findings) -> IccFile | None:
    """Gives its profile."""
    with open_image(path) as (_, pages):
        if standard := found.demands.standard:
            remedy = f"apply {option('standard', standard.word)} to make one"
            found.add("claim", True, f"it is a picture, and only a PDF can be {standard.name}; {remedy}")
        for found.page, picture in enumerate(by_page(pages), 1):
            _check_page(picture, found)
        found.page = 0
        return tag_of(pages[0]).profile
