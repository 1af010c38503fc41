"""A picture's bands through a link."""

from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event

import numpy as np

from cms_affine.base.errors import notices
from cms_affine.base.job import stage
from cms_affine.export.proof import proof_link
from cms_affine.icc import engine
from cms_affine.icc.binding import keeps_transforms
from cms_affine.icc.header import CHANNELS
from cms_affine.images import lookup
from cms_affine.images.colours import FITTING_SIDE, source_values, thumbnail
from cms_affine.images.formats import png
from cms_affine.images.ink import InkMeter
from cms_affine.images.picture import PREMULTIPLIED, STRAIGHT, Picture, Pixels, band_rows, once, to_depth
from cms_affine.images.tagging import tag_of
from cms_affine.routing.route import Destination, Route, Tag, Use
from cms_affine.routing.router import Router

_DEEP_BANDS = 6  # some systems set LittleCMS up anew for each band of 16 bits, so those are made larger


@dataclass(frozen=True)
class Gauges:
    """What is noticed as a file's bands pass: floats outside 0 to 1, and the ink of a conversion to CMYK."""

    clipped: Event = field(default_factory=Event)
    ink_before: InkMeter = field(default_factory=InkMeter)
    ink_after: InkMeter = field(default_factory=InkMeter)


class _Converter:
    def __init__(
        self, picture: Picture, route: Route, end: Destination, depth: str, extras: tuple[int, ...], gauges: Gauges
    ) -> None:
        assert route.link is not None
        in_one = proof_link(route.link, end.printer, end.proof) if end.proof else None
        self._to_source, self._link, self._end = route.to_source, in_one or route.link, end
        self._picture, self._depth, self._extras, self._gauges = picture, depth, extras, gauges
        self._then_viewed = None if in_one else end.proof
        self._eight_bit = once(partial(lookup.eight_bit, self._link, picture.width * picture.height))

    def _colours(self, values: Pixels) -> Pixels:
        if values.dtype == np.uint8 and self._depth == "8" and not self._then_viewed:
            return self._eight_bit()(values)
        printed = engine.link_pixels(to_depth(values, "16"), self._link)
        return self._then_viewed.pixels(printed, self._end.printer) if self._then_viewed else printed

    def __call__(self, band: Pixels) -> Pixels:
        result = self._convert(band)
        if self._end.profile.space == "CMYK":
            self._gauges.ink_after.read(result)
            if self._picture.space == "CMYK":
                self._gauges.ink_before.read(band)
        return result

    def _convert(self, band: Pixels) -> Pixels:
        picture, extras = self._picture, self._extras
        channels = CHANNELS[picture.space]
        if band.dtype.kind == "f" and not ((band > -0.002) & (band < 1.002))[..., :channels].all():
            self._gauges.clipped.set()
        colours = self._colours(source_values(picture, band, self._to_source, flatten=not extras))
        if not extras:
            return to_depth(colours, self._depth)
        rest, kind = band[..., channels:], None
        if picture.alpha is not None:
            alpha = rest[..., picture.alpha, None]
            rest, kind = (rest, extras[picture.alpha]) if extras == picture.extras else (alpha, extras[0])
            if kind == PREMULTIPLIED:
                colours = to_depth(colours, "float") * np.clip(to_depth(alpha, "float"), 0, 1)
            elif self._end.profile.space == "CMYK":  # a program that ignores alpha must find no ink there
                colours = colours * (alpha > 0)
        return np.concatenate([to_depth(colours, self._depth), to_depth(rest, self._depth)], axis=-1)


def route_for(picture: Picture, router: Router) -> Route:
    """From the picture's headers alone."""
    for pin in router.request.spots:
        notices.warning(f"the pin {pin.label} names a spot colour, so it does not apply to picture files")
    if picture.line_art and router.target.space == "CMYK":
        return router.route(Tag(picture.space), Use.LINE_ART)
    return router.route(tag_of(picture), Use.PICTURE, may_fit=True)


def fitted(route: Route, picture: Picture) -> Route:
    """The route with its link, if that was waiting for the picture's colours."""
    if not route.fitting:
        return route
    with stage(0.8, step="Fitting the table"):
        return route.fitted_to(thumbnail(picture, route.to_source, FITTING_SIDE))


def converted(picture: Picture, route: Route, end: Destination, kind: str, depth: str, gauges: Gauges) -> Picture:
    """The picture as it is to be written in the format `kind`. No pixel is converted until its bands are read."""
    extras = {"tiff": picture.extras, "png": (STRAIGHT,) * (picture.alpha is not None), "jpeg": (), "pdf": ()}[kind]
    if picture.alpha is not None and kind == "jpeg":
        notices.warning(f"{picture.name}: JPEG holds no transparency, so the picture is flattened on white")
    if kind != "tiff" and len(picture.extras) > (picture.alpha is not None):
        notices.warning(f"{picture.name}: its extra channels are left out; only TIFF holds them")
    if kind == "png":
        png.check_profile(end.profile)
    route = fitted(route, picture)
    convert = _Converter(picture, route, end, depth, extras, gauges)
    deep = depth != "8" or picture.depth != "8" or route.to_source.through
    is_set_up_anew = deep and not keeps_transforms()
    rows = picture.rows * (max(_DEEP_BANDS * band_rows(picture.width) // picture.rows, 1) if is_set_up_anew else 1)

    def read(top: int) -> Pixels:
        parts = [picture.read(row) for row in range(top, min(top + rows, picture.height), picture.rows)]
        return convert(parts[0] if len(parts) == 1 else np.concatenate(parts))

    profile = end.profile
    return replace(picture, space=profile.space, depth=depth, extras=extras, icc=profile.data, rows=rows, read=read)
