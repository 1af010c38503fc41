"""What a conversion was asked for, with each choice checked alone and against the others."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from cms_affine.base.choices import GAMUTS, INTENTS, PRESETS
from cms_affine.base.errors import InputError, choose, option
from cms_affine.base.files import PathLike
from cms_affine.devices.device import Device
from cms_affine.devices.loading import DeviceLike, load_device
from cms_affine.export.proof import Viewing
from cms_affine.export.settings import grid_points
from cms_affine.icc.header import IccFile
from cms_affine.mapping.options import Options
from cms_affine.mapping.pins.pin import Pin
from cms_affine.routing.ready import link_source, link_target, read_link, recorded_ink_limit, recorded_pins


@dataclass(frozen=True, eq=False)
class Request:
    """The `target` has the user's inks, but not those of any preset. `options` are the mapping's."""

    target: Device
    options: Options
    #: The source that the user named.
    source: Device | None = None
    #: A ready link, and the source that it was made for, if that is known.
    link: IccFile | None = None
    link_source: Device | None = None
    intent: str | None = None
    image_preset: str | None = None
    gamut: str | None = None
    proof: Viewing | None = None
    grid: int | None = None
    #: The pins that name spot colours. They are no part of any mapping.
    spots: tuple[Pin, ...] = ()

    @property
    def untagged_source(self) -> Device | None:
        """The source of colours that do not say what they are."""
        return self.source or self.link_source

    @cached_property
    def pins(self) -> tuple[Pin, ...]:
        """The user's, or those that a ready link was made with."""
        return recorded_pins(self.link) if self.link else self.options.pins

    def with_default_preset(self, preset: str | None) -> Request:
        return replace(self, options=replace(self.options, preset=self.options.preset or preset))

    def for_images(self) -> Request:
        """A preset for images alone takes the place of a link or an intent too."""
        if not self.image_preset:
            return self
        return replace(self, link=None, intent=None, options=replace(self.options, preset=self.image_preset))


def _refuse_mapping_options(given: list[str], reason: str, instead: str) -> None:
    if needless := [option(name) for name in given if name not in ("cmyk", "rim")]:
        raise InputError(f"{reason}; leave out {' and '.join(needless)}, or {option(instead)}")


def _target(target: DeviceLike | None, source: Device | None, options: Options) -> Device:
    from cms_affine.mapping.pipeline import Pipeline  # a ready link needs none of the mapping's modules

    if target is None:
        remedy = f"give the device to convert to with {option('target')}, or a link with {option('link')}"
        raise InputError(f"no target is named; {remedy}")
    loaded = load_device(target, rim=options.rim, cmyk=options.cmyk, ink_limit=options.ink_limit, black=options.black)
    usual = source if source and (source.space == "RGB" or not options.pins) else "sRGB"
    Pipeline.between(usual, loaded, options)  # this says, once, which options are ignored and how pins come out
    return loaded


def checked_request(
    target: DeviceLike | None,
    options: Options,
    *,
    source: DeviceLike | None = None,
    link: PathLike | None = None,
    intent: str | None = None,
    image_preset: str | None = None,
    gamut: str | None = None,
    proof: bool = False,
    paper: bool = False,
    grid: int | None = None,
) -> Request:
    gamut = gamut and choose("the gamut", gamut, GAMUTS)
    image_preset = image_preset and choose("the images' preset", image_preset, PRESETS)
    grid_points(grid, 3)
    if paper and not proof:
        raise InputError(f"only a proof shows the paper's colour; add {option('proof', True)}")
    spots = tuple(pin for pin in options.pins if pin.spot)
    options = replace(options, pins=tuple(pin for pin in options.pins if not pin.spot))
    given = list(options.given)
    if gamut == "image":
        options.check_fittable()
        given += [] if image_preset else ["gamut"]
    if intent:
        intent = choose("the intent", intent, INTENTS)
        _refuse_mapping_options(given, "a standard intent takes the target's own tables", "intent")
    given += [name for name, value in (("grid", grid), ("intent", intent)) if value]

    named = None if source is None else load_device(source, rim=options.rim)
    if link is None:
        device, ready, made_for = _target(target, named, options), None, None
    else:
        ready = read_link(link)
        _refuse_mapping_options(given, f"{link} already holds its mapping", "link")
        device = load_device(link_target(ready, target, options.rim), ink_limit=recorded_ink_limit(ready))
        made_for = link_source(ready, named)
    return Request(
        device,
        options,
        named,
        ready,
        made_for,
        intent,
        image_preset,
        gamut,
        Viewing(paper) if proof else None,
        grid,
        spots,
    )
