"""The one place that chooses a link: for pictures, documents and transforms alike."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from cms_affine.base.arrays import lattice
from cms_affine.base.cache import slow_property
from cms_affine.base.errors import notices, option
from cms_affine.devices.device import Device
from cms_affine.devices.loading import load_device
from cms_affine.devices.separation import limit_ink
from cms_affine.export.settings import grid_points
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.mapping.options import Options
from cms_affine.routing import sources
from cms_affine.routing.conventions import Conventions
from cms_affine.routing.request import Request
from cms_affine.routing.route import Destination, Route, Tag, ToSource, Use

#: A link that only limits ink changes no colour that is this many points under the limit.
_UNTOUCHED = 40


@cache
def _black_alone() -> IccFile:
    """The link for line art, whose edges would blur if four plates had to meet on them."""
    darkness = 1 - lattice(2, 3).mean(axis=-1, keepdims=True)
    return engine.table(darkness * [0, 0, 0, 1])


class Router:
    """Each distinct link is built, or taken from the cache, when it is first needed."""

    def __init__(self, request: Request, conventions: Conventions) -> None:
        self.request = request.with_default_preset(conventions.preset)
        self.conventions, self.target = conventions, request.target
        self._for_images = self.request.for_images()
        self._links: dict[tuple[bytes, Request], IccFile] = {}

    @slow_property
    def destination(self) -> Destination:
        if self.target.profile:
            return Destination(self.target.profile, self.request.proof)
        from cms_affine.routing import links  # here and below: a ready link needs none of the mapping's modules

        return Destination(links.plain(self.target), self.request.proof)

    def route(self, tag: Tag, use: Use, *, may_fit: bool = False) -> Route:
        """With `may_fit` the route is for a whole picture, to whose colours its link can be fitted."""
        request = self._for_images if use is Use.PICTURE else self.request
        if use is Use.LINE_ART:
            return Route(ToSource("RGB"), _black_alone())
        if self._is_trusted(tag, request):
            return self._within_limit(request)
        if request.link and self._suits(request.link, tag):
            made_for = request.link_source
            return Route(
                sources.bring_to(tag, made_for) if made_for else sources.for_link(tag, request.link), request.link
            )
        source, to_source = self._source(tag, request)
        if request.options.pins and "RGB" not in (tag.space, source.space) and may_fit:
            notices.warning(tag.about("pins name RGB colours, so they do not apply to this picture"))
        if tag.space == "Lab":  # its numbers in the source are not those that pins name
            request = replace(request, options=replace(request.options, pins=()))
        if may_fit and self._is_fitted(tag, source, request):
            from cms_affine.routing import links

            return Route(to_source, None, links.Fitting(source, self.target, request.grid, request.options))
        link = self.link_from(source, request)
        return Route(to_source, link, by_default_preset=self._took_default_preset(source, request))

    def link_from(self, source: Device, request: Request) -> IccFile:
        """For the source's whole gamut: by the intent if one was named, else by our mapping."""
        from cms_affine.routing import links

        key = (source.identity, request)
        if key not in self._links and request.intent:
            self._links[key] = links.standard(source, self.target, request.intent, request.grid)
        elif key not in self._links:
            self._links[key] = links.mapped(source, self.target, request.grid, request.options)
        return self._links[key]

    def _suits(self, link: IccFile, tag: Tag) -> bool:
        is_convertible = sources.takes(link.space, tag) or (tag.space, link.space) == ("Lab", "RGB")
        return is_convertible or not self.conventions.maps_beside_link

    def _is_target(self, source: Device) -> bool:
        return source.space == "CMYK" and sources.is_target(source, self.target, self.destination.printer)

    def _is_trusted(self, tag: Tag, request: Request) -> bool:
        """Whether this is CMYK for the target itself, whose separation is to stay."""
        if not (self.conventions.trusts_cmyk and tag.space == self.target.space == "CMYK"):
            return False
        if request.options.separates_afresh and not self.target.is_system:
            return False
        if request.link and request.link.space == "CMYK":
            is_for_link = tag.profile is None or tag.profile.description in request.link.sequence[:1]
            if is_for_link or (request.link_source and self._is_target(request.link_source)):
                return False
        return self._is_target(self._stated_source(tag, request)[0])

    def _within_limit(self, request: Request) -> Route:
        target, as_it_is = self.target, ToSource("CMYK")
        limit = target.ink_limit or 400
        if limit >= 400:
            return Route(as_it_is, None, untouched=400)
        if target.is_system:
            link = engine.table(limit_ink(lattice(grid_points(request.grid, 4), 4), limit))
        else:
            from cms_affine.routing import links

            options = Options(keep="black" if request.options.keep == "black" else None)
            link = links.mapped(target.as_source(), target, request.grid, options)
        return Route(as_it_is, link, untouched=limit - _UNTOUCHED)

    def _stated_source(self, tag: Tag, request: Request) -> tuple[Device, ToSource]:
        """By the user's word or the tag's, whichever counts."""
        if request.source and self.conventions.source_overrules_tags:
            return request.source, sources.read_as(tag, request.source)
        if tag.profile is None and not tag.fault:
            given = request.untagged_source
            if given and sources.takes(given.space, tag):
                return given, ToSource(given.space)
            if self.conventions.trusts_cmyk and tag.space == self.target.space == "CMYK":
                return self.target, ToSource("CMYK")
        return sources.by_tag(tag)

    def _source(self, tag: Tag, request: Request) -> tuple[Device, ToSource]:
        source, to_source = self._stated_source(tag, request)
        if tag.space == "GRAY" and self._keeps_one_channel(request):
            return sources.greys_alone(source, to_source)
        if not self.target.is_system and self._is_target(source):
            return self.target.as_source(), to_source
        return source, to_source

    def _keeps_one_channel(self, request: Request) -> bool:
        """Whether grey goes to one ink. Otherwise it is mapped as RGB's greys are, and perhaps put on K after that."""
        from cms_affine.routing import links

        options = request.options
        if self.target.space != "CMYK" or self.conventions.greys_on_black:
            return self.target.space == "GRAY"
        on_black = links.pipeline(load_device("sRGB"), self.target, options).target.greys_on_black
        if not (on_black or request.intent or options.black or options.keep):
            remedy = f"{option('keep', 'black')} prints them on K alone"
            notices.warning(f"grey pictures are printed with all four inks; {remedy}")
        return options.keeps_black or (on_black and bool(options.black or options.preset))

    def _is_fitted(self, tag: Tag, source: Device, request: Request) -> bool:
        """Whether a picture gets a table that is fitted to its own colours."""
        if "GRAY" in (source.space, self.target.space):
            if request.gamut == "image":
                notices.warning(f"{option('gamut', 'image')} is ignored for greys, which are mapped by lightness alone")
            return False
        if request.gamut or request.intent:
            return request.gamut == "image"
        if request.options.follows_corners or source.identity == self.target.identity or not source.is_huge:
            return False
        cause = f"{source.name} is a huge space, so the mapping is fitted to the picture's own colours"
        notices.warning(tag.about(f"{cause}; {option('gamut', 'device')} maps the whole space"))
        return True

    def _took_default_preset(self, source: Device, request: Request) -> bool:
        target = self.target
        is_mapped = source.identity != target.identity and "GRAY" not in (source.space, target.space)
        return is_mapped and not (request.options.preset or request.intent or target.is_system)
