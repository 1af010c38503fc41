"""Which source tagged numbers belong to, and whether they must be converted to get there."""

from __future__ import annotations

from cms_affine.base.errors import InputError, notices, option
from cms_affine.devices.device import Device
from cms_affine.devices.grey import open_profile
from cms_affine.devices.loading import load_device, tagged_as
from cms_affine.icc.engine import same_colours
from cms_affine.icc.grey_spaces import GRAY, greys_of
from cms_affine.icc.header import DEVICE_SPACES, IccFile
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.routing.route import Tag, ToSource

_HEADER = 128  # bytes


def takes(space: str, tag: Tag) -> bool:
    """Whether a source in `space` can take the numbers as its own. RGB takes grey."""
    return space == tag.space or (tag.space, space) == ("GRAY", "RGB")


def _as_they_are(tag: Tag, space: str, taker: str) -> ToSource:
    if not takes(space, tag):
        own = {"CMYK": "the press it is for", "GRAY": "its grey profile"}.get(tag.space, "its own RGB space")
        held, taken = (DEVICE_SPACES.get(name, name) for name in (tag.space, space))
        remedy = f"map it from {own}, named with {option('source')}"
        raise InputError(tag.about(f"the image is {held}, but {taker} takes {taken}; {remedy}"))
    return ToSource(space)


def _profile(tag: Tag, remedy: str = "") -> IccFile | None:
    if tag.fault:
        raise InputError(tag.fault + remedy)
    return tag.profile


def bring_to(tag: Tag, source: Device) -> ToSource:
    """For a source that is fixed: numbers that are tagged as something else are converted to it."""
    own, wanted = _profile(tag), tagged_as(source)
    if own is None or same_colours(own, wanted):
        return _as_they_are(tag, source.space, source.name)
    said = own.description if own.space != "Lab" else "CIELAB"
    if source.is_system and (said, own.space) == (source.name, source.space):
        return ToSource(source.space)
    goal = f"sRGB, whose numbers {source.name} reads" if source.is_system else source.name
    subject = f"{tag.owner}: tagged as {said}, so it is" if tag.owner else f"what is tagged as {said} is"
    notices.warning(f"{subject} first converted to {goal}; colours beyond are clipped")
    return ToSource(source.space, (own, wanted))


def for_link(tag: Tag, link: IccFile) -> ToSource:
    """For a ready link whose source cannot be found, and so is known only by its name."""
    name, own = "".join(link.sequence[:1]), _profile(tag)
    if own is None or (own.space == link.space and own.description == name):
        return _as_they_are(tag, link.space, link.name)
    if not name and link.space == "RGB":
        remedy = f"name another with {option('source')}"
        notices.warning(f"{link.name} does not name its source, so sRGB is assumed; {remedy}")
        return bring_to(tag, load_device("sRGB"))
    made = f"was made for {name}" if name else "does not name its source"
    remedy = f"give the link's source with {option('source')}"
    raise InputError(tag.about(f"tagged as {own.description}, but {link.name} {made}; {remedy}"))


def read_as(tag: Tag, named: Device) -> ToSource:
    """For a source that overrules the tag, unless that would take converting."""
    own = tag.profile
    if not tag.fault and (named.is_system or (own and named.space not in (own.space, tag.space))):
        return bring_to(tag, named)
    to_source = _as_they_are(tag, named.space, named.name)
    if tag.fault or (own and not same_colours(own, tagged_as(named))):
        notices.warning(tag.about(f"read as {named.name}, as {option('source')} says; {tag.stated_as} is ignored"))
    return to_source


def by_tag(tag: Tag) -> tuple[Device, ToSource]:
    """The source that the tag states, else sRGB."""
    own, srgb = _profile(tag, f", or name its space with {option('source')}"), rgb_space("sRGB")
    if own is None and tag.space == "CMYK":
        remedy = f"name the press it is for with {option('source')}"
        raise InputError(tag.about(f"CMYK with no embedded profile; {remedy}"))
    if own is None or same_colours(own, srgb):
        return load_device("sRGB"), ToSource("RGB")
    if tag.space == "GRAY":
        return load_device("sRGB"), ToSource("RGB", (own, srgb))
    if tag.space == "Lab":
        wide = load_device("Rec2020")
        return wide, bring_to(tag, wide)
    return open_profile(own), ToSource(own.space)


def greys_alone(source: Device, to_source: ToSource) -> tuple[Device, ToSource]:
    """For grey that is to stay in one channel: of an RGB source, only the greys are taken."""
    if source.is_system or source.space != "RGB":
        return source, to_source
    own = to_source.through[0] if to_source.through else tagged_as(source)
    if same_colours(own, rgb_space("sRGB")):
        return load_device(GRAY), ToSource("GRAY")
    return open_profile(own if own.space == "GRAY" else greys_of(own)), ToSource("GRAY")


def is_target(source: Device, target: Device, printer: IccFile) -> bool:
    """Whether a source is the very press that is the target, whose results carry the profile `printer`."""
    own = source.profile
    if not source.space == target.space == "CMYK":
        return False
    if own is None or source.identity == target.identity:
        return source.identity == target.identity
    if target.profile:
        return own.data[_HEADER:] == printer.data[_HEADER:]  # editors change the header
    return bool(own.tag("A2B1")) and own.tag("A2B1") == printer.tag("A2B1")  # our other tables vary with the ink limit
