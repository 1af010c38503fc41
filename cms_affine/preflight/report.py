"""The preflight as one page, with the plates and the places marked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from cms_affine.base.files import PathLike
from cms_affine.documents.colour.spaces import PLATES
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.picture import to_depth
from cms_affine.preflight.findings import ALARM, Picture
from cms_affine.reporting.page import embed_image, write_page
from cms_affine.routing.values import rough_rgb

if TYPE_CHECKING:
    from cms_affine.preflight.check import Preflight

_PAGE_BYTES, _PLATE_BYTES = 120_000, 50_000
_SPOT_COVER = 0.5  # spot colours are shown as a grey


def _as_printed(picture: Picture, profile: IccFile | None) -> Image.Image:
    inks = np.dstack([picture.plates[plate] for plate in PLATES])
    if profile:
        rgb = engine.convert_pixels(inks, profile, rgb_space("sRGB")) / 255
    else:
        rgb = rough_rgb(inks.reshape(-1, 4) / 255).reshape(*inks.shape[:2], 3)
    for tints in (tints for name, tints in picture.plates.items() if name not in PLATES):
        rgb = rgb * (1 - _SPOT_COVER * tints[..., None] / 255)
    pixels = to_depth(rgb, "8")
    if picture.over_limit is not None:
        pixels[picture.over_limit] = ALARM
    return Image.fromarray(pixels)


def _shares(box: tuple[float, ...], page: tuple[float, ...]) -> dict[str, float]:
    """Where a box lies on the page's picture, in percent."""
    width, height = (page[2] - page[0]) / 100, (page[3] - page[1]) / 100
    corner = {"left": (box[0] - page[0]) / width, "top": (page[3] - box[3]) / height}
    return corner | {"width": (box[2] - box[0]) / width, "height": (box[3] - box[1]) / height}


def _page(picture: Picture, result: Preflight, profile: IccFile | None) -> dict[str, Any]:
    numbered = [(number, finding) for number, finding in enumerate(result.findings, 1) if picture.page in finding.pages]
    places = [(number, each.kind, place) for number, each in numbered for place in each.places]
    return {
        "number": picture.page,
        "ink": result.pages[picture.page - 1]["ink"],
        "findings": numbered,
        "is_over": picture.over_limit is not None and picture.over_limit.any(),
        "print": embed_image(_as_printed(picture, profile), _PAGE_BYTES),
        "plates": [
            (name, embed_image(Image.fromarray(~tints), _PLATE_BYTES)) for name, tints in picture.plates.items()
        ],
        "trim": picture.trim and _shares(picture.trim, picture.box),
        "marks": [
            (number, kind, _shares(place.box, picture.box))
            for number, kind, place in places
            if place.page == picture.page
        ],
    }


def write_report(path: PathLike, result: Preflight, pictures: list[Picture], profile: IccFile | None) -> None:
    pages = [_page(picture, result, profile) for picture in pictures]
    write_page(path, "cms_affine.preflight", "preflight.html", result=result, pages=pages, is_rough=profile is None)
