"""Which link takes a document's colours to the target, and how greys come to be on K alone."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, lattice
from cms_affine.base.errors import notices
from cms_affine.devices.device import Device
from cms_affine.devices.grey import open_profile
from cms_affine.devices.loading import load_device
from cms_affine.devices.profiled import ProfiledDevice
from cms_affine.devices.separation import limit_ink
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.export.source_encoding import tagged_as
from cms_affine.icc import engine
from cms_affine.icc.grey_spaces import GRAY
from cms_affine.icc.header import CHANNELS, IccFile
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.colours import InputConversion
from cms_affine.images.job import links
from cms_affine.images.job.origin import as_source, is_target
from cms_affine.images.job.planning import PagePlan, Settings
from cms_affine.images.picture import Picture
from cms_affine.images.pixels import Route
from cms_affine.images.tagging import same_colours
from cms_affine.mapping.greys import black_ink, tints_of_black
from cms_affine.mapping.options import Options

#: Less than any 8-bit program can tell apart.
HAIR = 1 / 510
#: A link that only limits ink changes no colour that is this many points under the limit.
_UNTOUCHED = 40
_LEVELS = lattice(1021, 1)


class Use(Enum):
    """What a colour is for. Text, strokes and fills are flat."""

    FLAT = auto()
    GRADIENT = auto()
    PICTURE = auto()


@dataclass(frozen=True)
class Origin:
    """What numbers mean: "GRAY", "RGB", "CMYK" or "Lab", and the profile that the document gives them, if any."""

    space: str
    profile: IccFile | None = None


@dataclass(frozen=True, eq=False)
class Way:
    """From an origin's numbers to the target's. CMYK of up to `untouched` percent of ink stays as it is."""

    to_source: InputConversion
    link: IccFile | None
    #: The device that the link starts from, if we built the link and so could fit one to a picture.
    source: Device | None = None
    untouched: float = -1

    def __call__(self, values: Floats) -> Floats:
        if self.to_source.through:
            values = engine.transform(values, *self.to_source.through, bpc=True)
        if self.link is None:
            return values
        printed = engine.transform(values.clip(0, 1), self.link).clip(0, 1)
        if self.untouched < 0:
            return printed
        return np.where(100 * values.sum(axis=-1, keepdims=True) <= self.untouched, values, printed)


def _on_black(press: Device, printed: Floats) -> Floats:
    """The tints of K that are as light as a grey scale's `printed` inks. The deepest greys close in on solid K."""
    if printed[:, :3].max() < HAIR:
        tints = printed[:, 3].copy()
    else:
        tones, lightness = tints_of_black(press), press.to_lab(printed)[:, 0]
        lacking = max(tones.black - lightness[0], 1e-6)
        depth = np.clip(1 - (lightness - lightness[0]) / (3 * lacking), 0, 1)
        tints = 1 - tones.levels(lightness + lacking * depth**2)[:, 0]
    tints[[0, -1]] = 1, 0
    return tints


class Routes:
    """A document's ways to the target. Each link is built, or taken from the cache, when it is first needed."""

    def __init__(self, artwork: Settings, pictures: Settings) -> None:
        self._artwork, self._pictures, self.target = artwork, pictures, artwork.target
        self._ways: dict[tuple[Origin, Settings], Way] = {}
        self._tints: dict[tuple[Origin, Settings], Floats] = {}
        self._printer = links.plain(self.target)
        self._proof = artwork.proof
        #: What the result's numbers mean.
        self.profile = rgb_space("sRGB") if self._proof else self._printer

    @property
    def given(self) -> Device | None:
        """The source of colours that the document does not tag."""
        return self._artwork.source

    def _settings(self, use: Use) -> Settings:
        return self._pictures if use is Use.PICTURE else self._artwork

    @cached_property
    def _held(self) -> Way:
        """For CMYK that is taken to be the target's own."""
        target, inks, as_it_is = self.target, self._artwork.options, InputConversion("CMYK")
        limit = target.ink_limit or 400
        if limit >= 400:
            return Way(as_it_is, None, untouched=400)
        if isinstance(target, ProfiledDevice):
            options = Options(keep="black" if inks.keep == "black" else None)
            link = links.whole(as_source(target), target, None, options)
        else:
            link = engine.table(limit_ink(lattice(17, 4), limit))
        return Way(as_it_is, link, untouched=limit - _UNTOUCHED)

    def _device(self, origin: Origin) -> Device | None:
        """None for CMYK of an unknown press."""
        if origin.profile is None:
            if self.given and self.given.space == origin.space:
                return self.given
            return None if origin.space == "CMYK" else load_device(GRAY if origin.space == "GRAY" else "sRGB")
        return load_device("sRGB") if same_colours(origin.profile, rgb_space("sRGB")) else open_profile(origin.profile)

    def _is_targets(self, source: Device | None) -> bool:
        """Whether a source is the very press that is the target."""
        if source is None or not source.space == "CMYK" == self.target.space:
            return False
        return is_target(source, self.target, self._printer)

    def _through_ready(self, origin: Origin, link: IccFile) -> Way:
        """For an origin in the link's own space."""
        source, own, name = self.given, origin.profile, "".join(link.sequence[:1])
        if source is None and link.space == "RGB" and not name:
            source = load_device("sRGB")
        if own is None or own.description == name or (source and same_colours(own, tagged_as(source))):
            return Way(InputConversion(link.space), link)
        if origin.space == "CMYK" and self._is_targets(self._device(origin)):
            return self._held
        if source is None:
            made = f"was made for {name}" if name else "does not name its source"
            remedy = "give the link's source with --from"
            raise UnconvertibleError(f"tagged as {own.description}, but {link.name} {made}; {remedy}")
        notices.warning(f"colours in {own.description} are first converted to {source.name}; those beyond are clipped")
        return Way(InputConversion(link.space, (own, tagged_as(source))), link)

    def _from_lab(self, settings: Settings) -> Way:
        """By way of a space that holds real colours, or of the only one that a ready link takes."""
        takes_rgb = settings.link is not None and settings.link.space == "RGB"
        between = tagged_as(self.given or load_device("sRGB")) if takes_rgb else rgb_space("Rec2020")
        way = self._way(Origin("RGB", None if takes_rgb else between), settings)
        return replace(way, to_source=InputConversion("RGB", (engine.lab(4), between)))

    def _find(self, origin: Origin, settings: Settings) -> Way:
        if origin.space == "Lab":
            return self._from_lab(settings)
        if settings.link and settings.link.space == origin.space:
            return self._through_ready(origin, settings.link)
        source = self._device(origin)
        if self._is_targets(source) or (source is None and self.target.space == "CMYK"):
            return self._held
        if source is None:
            raise UnconvertibleError("CMYK of an unknown press; name the press that it is for with --from")
        return Way(InputConversion(source.space), settings.link_from(source), source)

    def _way(self, origin: Origin, settings: Settings) -> Way:
        if (origin, settings) not in self._ways:
            self._ways[origin, settings] = self._find(origin, settings)
        return self._ways[origin, settings]

    def _linked_greys(self, origin: Origin, levels: Floats, settings: Settings) -> Floats:
        """What the link gives for an origin's greys. Grey goes as RGB's greys do, unless a link takes grey itself."""
        if origin.space == "CMYK":
            return self._way(origin, settings)(black_ink(levels))
        if origin.space == "RGB":
            return self._way(origin, settings)(levels.repeat(3, axis=-1))
        if origin.space == "Lab":
            return self._way(origin, settings)(levels * [100.0, 0.0, 0.0])
        if (settings.link.space if settings.link else self.target.space) == "GRAY":
            return self._way(origin, settings)(levels)
        own = origin.profile or (self.given.profile if self.given and self.given.space == "GRAY" else None)
        if own is None:
            return self._linked_greys(Origin("RGB"), levels, settings)
        as_srgb = engine.transform(levels, own, rgb_space("sRGB"), bpc=True).mean(axis=-1, keepdims=True)
        return self._linked_greys(Origin("RGB", rgb_space("sRGB")), as_srgb, settings)

    def _greys(self, origin: Origin, levels: Floats, settings: Settings) -> Floats:
        if self.target.space != "CMYK":
            return self._linked_greys(origin, levels, settings)
        if (origin, settings) not in self._tints:
            self._tints[origin, settings] = _on_black(self.target, self._linked_greys(origin, _LEVELS, settings))
        return black_ink(1 - np.interp(levels, _LEVELS[:, 0], self._tints[origin, settings]))

    def printed(self, origin: Origin, values: Floats, use: Use) -> Floats:
        """The target's values for rows of an origin's."""
        settings = self._settings(use)
        if origin.space == "GRAY":
            return self._greys(origin, values, settings)
        grey, levels = _neutrals(origin.space, values)
        if origin.space == "CMYK" and grey.all():
            is_unknown = self.target.space != "CMYK" and settings.link is None and self._device(origin) is None
            return self._greys(Origin("GRAY") if is_unknown else origin, levels, settings)
        printed = np.array(self._way(origin, settings)(values))
        if use is Use.FLAT and grey.any():
            printed[grey] = self._greys(origin, levels[grey], settings)
        return printed

    def shown(self, printed: Floats) -> Floats:
        """What is written for the target's values: they themselves, or their proof."""
        return engine.transform(printed, self._printer, self.profile).clip(0, 1) if self._proof else printed

    def keeps(self, origin: Origin, ink: float) -> bool:
        """Whether a picture that has at most `ink` percent would come out as it is."""
        return not self._proof and ink <= self._way(origin, self._pictures).untouched

    def for_picture(self, origin: Origin, picture: Picture) -> Route | None:
        """For whole RGB or CMYK pixels, which go as a picture file's do. None if there is no link to take them."""
        settings = self._pictures
        way = self._way(origin, settings)
        if way.source and settings.fits(picture, way.source):
            return settings.route(picture, PagePlan(way.to_source, picture.depth, source=way.source), self._printer)
        return Route(way.to_source, way.link, self._printer, self._proof) if way.link else None

    @property
    def channels(self) -> int:
        return CHANNELS[self.profile.space]


def _neutrals(space: str, values: Floats) -> tuple[NDArray[np.bool_], Floats]:
    """Which rows are grey, and their levels from black to white. Of CMYK, only K alone counts."""
    if space == "CMYK":
        return values[:, :3].max(axis=1) == 0, 1 - values[:, 3:]
    if space == "Lab":
        return np.abs(values[:, 1:]).max(axis=1) < 0.5, values[:, :1] / 100
    return np.ptp(values, axis=1) < HAIR, values.mean(axis=1, keepdims=True)
