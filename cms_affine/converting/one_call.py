"""A Pillow image converted in one call, from its embedded profile."""

from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import numpy as np
from PIL import Image

from cms_affine.base.cache import Recent
from cms_affine.base.errors import InputError, collected, notices
from cms_affine.base.job import Listener, Signal, running
from cms_affine.converting.transform import Transform, tagged
from cms_affine.devices.device import Device
from cms_affine.devices.loading import DeviceLike, built_in_devices, load_device
from cms_affine.icc.engine import pillow_mode
from cms_affine.images.labels import ColourLabels, tiff_labels
from cms_affine.images.metadata.bundle import Metadata
from cms_affine.images.metadata.exif import Exif
from cms_affine.images.picture import STRAIGHT, Picture, Pixels, band_rows, check_size, stack
from cms_affine.images.pixels import Gauges, converted, route_for
from cms_affine.mapping.options import Options
from cms_affine.routing.conventions import PICTURES
from cms_affine.routing.request import checked_request
from cms_affine.routing.route import Destination, Route
from cms_affine.routing.router import Router

_NAME = "the image"
_SPACES = {
    **dict.fromkeys(("1", "L", "LA", "I;16", "I;16L", "I;16B"), "GRAY"),
    **dict.fromkeys(("RGB", "RGBA", "RGBX", "YCbCr", "P", "PA"), "RGB"),
    "CMYK": "CMYK",
    "LAB": "Lab",
}


@dataclass(frozen=True)
class _Conversion:
    """What serves every image with one profile. There is no `transform` if the table is fitted to each."""

    route: Route
    destination: Destination
    transform: Transform | None
    remarks: list[str]


_DEVICES = Recent[Device](16)
_CONVERSIONS = Recent[_Conversion](16)


def _fingerprint(profile: bytes) -> bytes:
    """Without the date, which ``createProfile`` sets anew each time."""
    return sha256(profile[:24] + profile[36:]).digest()


def _load(given: DeviceLike) -> Device:
    if isinstance(given, str) and given.lower() in map(str.lower, built_in_devices()):
        return _DEVICES.get(given.lower(), lambda: load_device(given))
    return load_device(given)


def _shared(device: Device, given: DeviceLike) -> Device:
    """The same object for the same profile, so that what it has worked out about itself is kept."""
    if device is given or device.profile is None:
        return device
    return _DEVICES.get((device.name, _fingerprint(device.profile.data)), lambda: device)


def _pixels(image: Image.Image, space: str) -> Pixels:
    if image.mode.startswith("I;16"):
        grey = np.asarray(image).astype(np.uint16)
        if not image.has_transparency_data:
            return grey[..., None]
        return np.dstack([grey, np.uint16(65535) * (grey != image.info["transparency"])])
    if space == "Lab":
        return np.dstack([np.asarray(channel) for channel in image.split()])  # only so are a* and b* unsigned
    if space == "CMYK":
        return np.asarray(image)
    mode = ("L" if space == "GRAY" else "RGB") + "A" * image.has_transparency_data
    return np.atleast_3d(np.asarray(image.convert(mode)))


def _labels(image: Image.Image) -> ColourLabels:
    """What Pillow keeps of a file's word on its colours. It drops PNG's cICP chunk, and AVIF's nclx box."""
    if tags := getattr(image, "tag_v2", None):
        return tiff_labels(lambda code: tags.get(code, ()), int(np.ravel(tags.get(258, 1))[0]))
    nclx, points = image.info.get("nclx_profile"), tuple(image.info.get("chromaticity", ()))
    return ColourLabels(
        codes=(nclx["color_primaries"], nclx["transfer_characteristics"]) if nclx else None,
        srgb="srgb" in image.info,
        chromaticities=points if any(points) else None,
        gamma=image.info.get("gamma") or None,
    )


def _picture(image: Image.Image) -> Picture:
    if not isinstance(image, Image.Image):
        raise InputError(f"profile_to_profile takes a Pillow image, not {type(image).__name__}; see build_transform")
    if image.mode not in _SPACES:
        raise InputError(f"an image of mode {image.mode} has no known colours; convert it to RGB")
    check_size(_NAME, *image.size)
    image.load()  # a PNG's EXIF may follow its pixels
    space, rows, icc = _SPACES[image.mode], band_rows(image.width), image.info.get("icc_profile") or None
    if image.mode in ("P", "PA") and icc and icc[16:20] == b"GRAY":
        space = "GRAY"
    extras = (STRAIGHT,) * (image.has_transparency_data and space in ("GRAY", "RGB"))
    metadata = Metadata(exif=Exif.parse(image.info.get("exif")))

    def read(top: int) -> Pixels:
        return _pixels(image.crop((0, top, image.width, min(top + rows, image.height))), space)

    depth = "16" if image.mode.startswith("I;16") else "8"
    layout = (space, depth, extras, icc, metadata)
    return Picture(
        _NAME, image.width, image.height, *layout, rows, read, labels=_labels(image), line_art=image.mode == "1"
    )


def _conversion(
    picture: Picture, source: Device | None, target: Device, gamut: str | None, grid: int | None, options: Options
) -> _Conversion:
    with collected() as remarks:
        router = Router(checked_request(target, options, source=source, gamut=gamut, grid=grid), PICTURES)
        route = route_for(picture, router)
    transform = Transform(route.link, router.destination.profile.data) if route.link else None
    return _Conversion(route, router.destination, transform, remarks)


def _run(image: Image.Image, picture: Picture, conversion: _Conversion) -> Image.Image:
    route, profile = conversion.route, conversion.destination.profile
    if conversion.transform and not route.to_source.through and image.mode in ("RGB", "RGBA", "CMYK"):
        return conversion.transform.apply(image)
    kind = "jpeg" if profile.space == "CMYK" else "png"  # like JPEG, Pillow's CMYK has no place for alpha
    with collected():
        result = converted(picture, route, conversion.destination, kind, "8", Gauges())
    pixels = stack(result.bands(lambda band: band), picture.height)
    mode = pillow_mode(profile.space) + "A" * len(result.extras)
    return Image.frombytes(mode, image.size, pixels.data)


def profile_to_profile(
    image: Image.Image,
    target: DeviceLike,
    *,
    source: DeviceLike | None = None,
    gamut: str | None = None,
    grid: int | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
    **options: Any,
) -> Image.Image:
    """A new image in the values of `target`, with its profile. `options` are those of `Mapping`.

    The image's colours are those of `source`, else those it states, else sRGB's. Tables are built once.
    """
    chosen, picture = Options(**options), _picture(image)
    loaded = _load(target)
    start, end = None if source is None else _shared(_load(source), source), _shared(loaded, target)
    said = (_fingerprint(picture.icc or b""), picture.labels, picture.metadata.exif.says_adobe_rgb)
    meaning = (picture.space, picture.line_art, said)
    key = (meaning, start and start.key, end.key, gamut, grid, chosen)
    with running(progress, cancel):
        conversion = _CONVERSIONS.get(key, lambda: _conversion(picture, start, end, gamut, grid, chosen))
        for remark in conversion.remarks:
            notices.warning(remark)
        return tagged(_run(image, picture, conversion), image, (loaded.profile or conversion.destination.profile).data)
