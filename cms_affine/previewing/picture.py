"""A picture under the page's eye. Any window of it takes the very way that ``apply`` takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from cms_affine.base.errors import InputError, collected, notices
from cms_affine.devices.device import Device
from cms_affine.export.proof import Viewing
from cms_affine.images.colours import source_values, upright
from cms_affine.images.formats.reading import open_image
from cms_affine.images.picture import Picture, Pixels, band_rows, stack, to_depth
from cms_affine.images.pixels import Gauges, converted, fitted, route_for
from cms_affine.images.tagging import tag_of
from cms_affine.mapping.options import Options
from cms_affine.previewing.recipe import Recipe
from cms_affine.previewing.sheets import Drawn, Pyramid, Sheet, Window
from cms_affine.previewing.subject import Original, Subject, by_name, check_page, printer_for
from cms_affine.routing import sources
from cms_affine.routing.conventions import PICTURES
from cms_affine.routing.request import checked_request
from cms_affine.routing.route import Destination, Route, ToSource
from cms_affine.routing.router import Router

MOST_PIXELS = 200_000_000  # they are all held in memory


def _holding(picture: Picture, pixels: Pixels) -> Picture:
    height, width, _ = pixels.shape
    rows = band_rows(width)
    depth = "8" if pixels.itemsize == 1 else "16"
    return replace(
        picture, width=width, height=height, depth=depth, rows=rows, read=lambda top: pixels[top : top + rows]
    )


@dataclass(eq=False, kw_only=True)
class _Routed(Sheet):
    part: Callable[[Window], Picture]
    route: Route
    target: Device

    def _converted(self, window: Window, viewing: Viewing | None) -> Pixels:
        part, end = self.part(window), Destination(printer_for(self.target, viewing or Viewing()), viewing)
        with collected():  # as for a JPEG, transparent parts are laid on white
            result = converted(part, self.route, end, "jpeg", "8", Gauges())
        return stack(result.bands(lambda band: band), result.height)

    def values(self, window: Window) -> Pixels:
        return self._converted(window, None)

    def look(self, window: Window, viewing: Viewing) -> Pixels:
        return self._converted(window, viewing)


class PictureSubject(Subject):
    def __init__(self, path: Path, page: int) -> None:
        super().__init__(most=16)
        with open_image(path) as (_, pages):
            check_page(path, page, len(pages))
            picture = pages[page - 1]
            if picture.width * picture.height > MOST_PIXELS:
                limit = f"the page's limit of {MOST_PIXELS // 10**6} megapixels"
                raise InputError(f"{path}: is past {limit}; look at a smaller copy, or use `cms-affine apply`")
            pixels = stack(
                picture.bands(partial(to_depth, depth="8" if picture.depth == "8" else "16")), picture.height
            )
        self._path, self._picture, self._tag = path, _holding(picture, pixels), tag_of(picture)
        self._pyramid = Pyramid(upright(pixels, picture))
        self.pages, (self.height, self.width, _) = len(pages), self._pyramid.pixels.shape

    def _part(self, window: Window) -> Picture:
        return _holding(self._picture, self._pyramid(window))

    def _is_taken_for(self, target: Device) -> bool:
        return self._tag.profile is None and self._tag.space == target.space == "CMYK"

    def reading(self, recipe: Recipe) -> dict[str, Any]:
        return {"source": recipe.target} if self._is_taken_for(recipe.target) else {}

    def _original(self, target: Device) -> Original:
        source, to_source = (target, ToSource("CMYK")) if self._is_taken_for(target) else sources.by_tag(self._tag)
        source = by_name(source)

        def values(window: Window) -> Pixels:
            return source_values(self._picture, self._pyramid(window), to_source, flatten=True)

        return Original(
            Drawn(space=source.space, plates=values, seen=values, profile=partial(printer_for, source)), source
        )

    def _print(self, recipe: Recipe) -> Sheet:
        if self._is_taken_for(recipe.target):
            notices.warning(f"{self._path} names no press, so its inks are taken to be {recipe.target.name}'s")
        request = checked_request(recipe.target, Options(**recipe.mapping), **recipe.routing, **self.reading(recipe))
        route = fitted(route_for(self._picture, Router(request, PICTURES)), self._picture)
        return _Routed(space=recipe.target.space, part=self._part, route=route, target=recipe.target)

    def as_picture(self, recipe: Recipe, spare: Path) -> Path:
        return self._path if self.pages == 1 else super().as_picture(recipe, spare)
