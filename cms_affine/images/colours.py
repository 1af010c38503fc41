"""A picture's pixels as the numbers of another profile."""

import numpy as np
from PIL import Image

from cms_affine.icc import engine
from cms_affine.icc.header import CHANNELS
from cms_affine.images.picture import PREMULTIPLIED, Picture, Pixels, stack, to_depth
from cms_affine.routing.route import ToSource

#: The longer side, in pixels, of the sample that a table is fitted to.
FITTING_SIDE = 400
#: The same for the sample that methods are compared on.
COMPARED_SIDE = 1000


def on_white(colours: Pixels, alpha: Pixels, space: str) -> Pixels:
    """Colours laid on white paper, as floats."""
    opacity, white = to_depth(alpha, "float"), 0 if space == "CMYK" else 1
    return np.asarray(to_depth(colours, "float") * opacity + white * (1 - opacity))


def source_values(picture: Picture, band: Pixels, to_source: ToSource, *, flatten: bool) -> Pixels:
    """A band's colours alone, as the source's values at 8 or 16 bits. With `flatten` they are laid on white."""
    channels, through = CHANNELS[picture.space], to_source.through
    colours, opacity = band[..., :channels], None
    premultiplied = picture.alpha is not None and picture.extras[picture.alpha] == PREMULTIPLIED
    if picture.alpha is not None and (flatten or premultiplied):
        opacity = np.clip(np.nan_to_num(to_depth(band[..., channels + picture.alpha, None], "float")), 0, 1)
        if premultiplied:
            colours = to_depth(colours, "float") / np.maximum(opacity, 1e-6)
    if picture.space == "GRAY" and to_source.taken != "GRAY":
        colours = colours.repeat(3, axis=-1)
    if through:
        colours = engine.convert_pixels(to_depth(colours, "16"), *through)
    if flatten and opacity is not None:
        colours = on_white(to_depth(colours, "16"), opacity, to_source.space)
    return to_depth(colours, "16") if colours.dtype.kind == "f" else colours


def thumbnail(picture: Picture, to_source: ToSource, side: int) -> Pixels:
    """Floats of the source's values, at most `side` pixels a side and turned upright.

    Pixels are picked, not averaged: an average would mute the very colours that get clipped.
    """
    step = -(-max(picture.width, picture.height) // side)
    bands = picture.bands(lambda band: band[:, ::step].copy())
    picked = (band[-index * picture.rows % step :: step] for index, band in enumerate(bands))
    small = stack((band for band in picked if len(band)), -(-picture.height // step))
    values = to_depth(source_values(picture, small, to_source, flatten=True), "float").astype(float)
    return upright(values, picture)


def upright(pixels: Pixels, picture: Picture) -> Pixels:
    """Turned and mirrored as the picture says that it is to be shown."""
    orientation = picture.metadata.exif.orientation
    pixels = pixels.swapaxes(0, 1) if orientation in (5, 6, 7, 8) else pixels
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def as_image(rgb: Pixels) -> Image.Image:
    """RGB floats as an 8-bit Pillow image."""
    return Image.fromarray(to_depth(rgb, "8"))
