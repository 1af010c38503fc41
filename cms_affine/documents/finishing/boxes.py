"""A page's boxes (14.11.2): where it is cut, and how far its artwork runs past that."""

from cms_affine.base.errors import option
from cms_affine.documents.geometry.boxes import Box
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.objects import Node, array
from cms_affine.documents.scene import page_box, points_per_unit
from cms_affine.documents.settings import POINTS_IN_MM


def visible_box(page: Node) -> Box:
    media = page_box(page)
    cropped = Box.stated(page.get("/CropBox"), media) & media
    return cropped if cropped.area else media


def _within(outer: Box, stated: Node) -> Box:
    box = Box.stated(stated, outer) & outer
    return box if box.area else outer


def _set(page: Node, trim: Box, bleed: Box) -> None:
    page.MediaBox, page.TrimBox, page.BleedBox = (array(box, 4) for box in (page_box(page), trim, bleed))
    if "/CropBox" in page:
        page.CropBox = array(Box.joining([visible_box(page), bleed]), 4)
    if "/ArtBox" in page:  # a page may have only one of the two
        del page.ArtBox


def set_bleed(page: Node, millimetres: float) -> None:
    """So much of each edge is cut off."""
    whole = visible_box(page)
    trim = whole.grown(-millimetres * POINTS_IN_MM / points_per_unit(page))
    if not trim.area:
        raise UnconvertibleError(f"a bleed of {millimetres:g} mm leaves nothing of it; lower {option('bleed')}")
    _set(page, trim, whole)


def nest_boxes(page: Node) -> bool:
    """Give it a TrimBox within a BleedBox, and tell whether it said where it is cut."""
    stated = page.get("/TrimBox", page.get("/ArtBox"))
    bleed = _within(page_box(page), page.BleedBox) if "/BleedBox" in page else visible_box(page)
    trim = _within(page_box(page), stated) if stated is not None else bleed
    _set(page, trim, Box.joining([bleed, trim]))
    return stated is not None
