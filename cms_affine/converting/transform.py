"""A link as a transform for Pillow images and arrays."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, overload

import numpy as np
from PIL import Image, ImageCms

from cms_affine.base.errors import InputError, notices
from cms_affine.base.job import Listener, Signal, running
from cms_affine.devices.loading import DeviceLike
from cms_affine.icc import engine
from cms_affine.icc.header import CHANNELS, DEVICE_SPACES, IccFile
from cms_affine.images.colours import on_white
from cms_affine.images.picture import Pixels, band_rows, to_depth
from cms_affine.mapping.options import Options
from cms_affine.routing.conventions import PICTURES
from cms_affine.routing.request import checked_request
from cms_affine.routing.router import Router

_STALE = ("gamma", "chromaticity", "srgb", "nclx_profile", "transparency")
#: For each space: the modes of image that it takes, the lengths of an array's last axis, and what that holds.
_TAKEN = {
    "RGB": (("RGB", "RGBA", "L", "LA", "P", "PA", "1"), (3, 4), "RGB or RGBA"),
    "CMYK": (("CMYK",), (4,), "CMYK"),
    "GRAY": (("L", "LA", "1"), (1, 2), "grey, or grey and alpha; add one with array[..., None]"),
}
_BLOCK = 4 * band_rows(1)  # pixels of an array that are converted at a time, which bounds memory
_ROUNDING = 0.002  # floats may be this far outside 0 to 1 without a notice


def tagged(result: Image.Image, original: Image.Image, profile: bytes) -> Image.Image:
    """`result` with `profile`, and with what still holds of the `original`'s ``info``."""
    result.info = {key: value for key, value in original.info.items() if key not in _STALE} | {"icc_profile": profile}
    return result


def _check_array(pixels: object, space: str) -> None:
    if not isinstance(pixels, np.ndarray):
        raise InputError(f"a transform takes a Pillow image or a numpy array, not {type(pixels).__name__}")
    if pixels.dtype.kind != "f" and pixels.dtype.str[1:] not in ("u1", "u2"):
        raise InputError(f"an array of {pixels.dtype} has no known range; give uint8, uint16 or floats from 0 to 1")
    _, lengths, wanted = _TAKEN[space]
    if not pixels.ndim or pixels.shape[-1] not in lengths:
        raise InputError(f"the array's shape is {pixels.shape}, but its last axis must hold {wanted}")
    if pixels.dtype.kind == "f" and pixels.size:
        least, most = float(pixels.min()), float(pixels.max())
        if not np.isfinite([least, most]).all():
            raise InputError("the array holds NaN or infinity; give floats from 0 to 1")
        if least < -_ROUNDING or most > 1 + _ROUNDING:
            notices.warning(f"the array's floats run from {least:g} to {most:g}, and are clipped to 0 to 1")


def _flattened(colours: Pixels, alpha: Pixels) -> Pixels:
    """RGB or grey on white, in its own type."""
    blended = on_white(colours, alpha, "RGB")
    return blended if colours.dtype.kind == "f" else to_depth(blended, str(8 * colours.itemsize))


@dataclass(frozen=True)
class Transform(Image.ImagePointHandler):
    """Used as a ``PIL.ImageCms`` transform is. Images get the target's profile. Threads may share one."""

    _link: IccFile
    _target_profile: bytes = field(repr=False)

    def __reduce__(self) -> tuple[type["Transform"], tuple[IccFile, bytes]]:
        return Transform, (self._link, self._target_profile)

    @property
    def input_mode(self) -> str:
        return engine.pillow_mode(self._link.space)

    @property
    def output_mode(self) -> str:
        return engine.pillow_mode(self._link.pcs)

    @property
    def icc_profile(self) -> bytes:
        """The target's profile, to save with a converted array."""
        return self._target_profile

    @cached_property
    def _transform(self) -> ImageCms.ImageCmsTransform:
        return engine.image_transform(self._link)

    @overload
    def apply(self, image: Image.Image) -> Image.Image: ...

    @overload
    def apply(self, image: Pixels) -> Pixels: ...

    def apply(self, image: Image.Image | Pixels) -> Image.Image | Pixels:
        """A new image, or array of the same type, in the target's values.

        Alpha is kept in RGB and grey, and flattened on white for CMYK.
        """
        return self._apply_to_image(image) if isinstance(image, Image.Image) else self._apply_to_array(image)

    def _colours(self, values: Pixels) -> Pixels:
        if values.dtype == np.uint8:
            row = Image.frombytes(self.input_mode, (len(values), 1), values.tobytes())
            return np.asarray(self._transform.apply(row)).reshape(len(values), -1)
        if values.dtype == np.uint16:
            return engine.link_pixels(values, self._link)
        return engine.transform(values, self._link).clip(0, 1)

    def _apply_to_array(self, pixels: Pixels) -> Pixels:
        _check_array(pixels, self._link.space)
        taken, given = CHANNELS[self._link.space], CHANNELS[self._link.pcs]
        has_alpha = pixels.shape[-1] > taken
        keeps_alpha = has_alpha and self.output_mode != "CMYK"
        rows = np.asarray(pixels).reshape(-1, pixels.shape[-1])
        result = np.empty((len(rows), given + keeps_alpha), pixels.dtype)
        for start in range(0, len(rows), _BLOCK):
            block = rows[start : start + _BLOCK].astype(rows.dtype.newbyteorder("="), copy=False)
            block = block.clip(0, 1) if block.dtype.kind == "f" else block
            colours, alpha = block[:, :taken], block[:, taken:]
            if keeps_alpha:
                result[start : start + _BLOCK, given:] = alpha
            elif has_alpha:
                colours = _flattened(colours, alpha)
            result[start : start + _BLOCK, :given] = self._colours(colours)
        return result.reshape(*pixels.shape[:-1], result.shape[-1])

    def _apply_to_image(self, image: Image.Image) -> Image.Image:
        if image.mode not in _TAKEN[self._link.space][0]:
            space = DEVICE_SPACES[self._link.space]
            raise InputError(f"the image's mode is {image.mode}, but the transform takes 8-bit {space}")
        original, alpha = image, None
        if image.has_transparency_data:
            image = image.convert("RGBA")
            if self.output_mode == "CMYK":
                pixels = np.asarray(image)[..., (0, 3) if self.input_mode == "L" else slice(None)]
                printed = Image.frombytes("CMYK", image.size, self._apply_to_array(pixels).data)
                return tagged(printed, original, self._target_profile)
            alpha = image.getchannel("A")
        result = self._transform.apply(image if image.mode == self.input_mode else image.convert(self.input_mode))
        if alpha is not None:
            result.putalpha(alpha)
        return tagged(result, original, self._target_profile)

    def apply_in_place(self, image: Image.Image) -> Image.Image:
        """Change `image` itself, which must have the mode of the result."""
        if not isinstance(image, Image.Image):
            raise InputError("only a Pillow image can be changed in place; use apply")
        result = self.apply(image)
        if result.mode != image.mode:
            raise InputError(f"a {image.mode} image cannot become {result.mode} in place; use apply")
        image.paste(result)
        image.info = result.info
        return image

    def point(self, im: Image.Image) -> Image.Image:
        return self.apply(im)


def build_transform(
    source: DeviceLike,
    target: DeviceLike,
    *,
    grid: int | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
    **options: Any,
) -> Transform:
    """A transform of 8-bit Pillow images and of arrays, from `source` to `target`. `options` are those of `Mapping`."""
    with running(progress, cancel):
        request = checked_request(target, Options(**options), source=source, grid=grid)
        router = Router(request, PICTURES)
        assert request.source is not None
        return Transform(router.link_from(request.source, request), router.destination.profile.data)
