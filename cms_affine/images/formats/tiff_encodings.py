"""TIFF's ways of storing a colour, each turned into the one way that `Pixels` has."""

import numpy as np
from tifffile import TiffPage

from cms_affine.base.arrays import Floats
from cms_affine.images.formats.damage import DamageError, decoding
from cms_affine.images.labels import fractions
from cms_affine.images.picture import Pixels, full_scale, to_depth

WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, INKS, YCBCR, SIGNED_LAB, ICC_LAB, ITU_LAB = 0, 1, 2, 3, 5, 6, 8, 9, 10
SPACES = {WHITE_IS_ZERO: "GRAY", BLACK_IS_ZERO: "GRAY", RGB: "RGB", PALETTE: "RGB", INKS: "CMYK", YCBCR: "RGB"}
SPACES |= dict.fromkeys((SIGNED_LAB, ICC_LAB, ITU_LAB), "Lab")
JPEG = 7

_COLOUR_MAP, _DOT_RANGE, _DECODE, _LUMA, _REFERENCE = 320, 336, 433, 529, 532
_RATIONALS = (5, 10)
_HAIR = 1e-6  # dividing by less could overflow


def numbers(page: TiffPage, code: int, *counts: int) -> tuple[float, ...]:
    """A tag's numbers; none if it is absent. If `counts` are given, it must have one of them."""
    tag = page.tags.get(code)
    if tag is None:
        return ()
    with decoding():
        value = tag.value  # tifffile reads it only now
    found = np.frombuffer(value, "u1") if isinstance(value, bytes) else np.ravel(value)
    if found.dtype.kind not in "iuf" or not np.isfinite(found).all() or (tag.dtype in _RATIONALS and len(found) % 2):
        raise DamageError(f"its {tag.name} holds no numbers")
    values = fractions(found.tolist()) if tag.dtype in _RATIONALS else tuple(found.tolist())
    if values and counts and len(values) not in counts:
        raise DamageError(f"its {tag.name} has {len(values)} numbers")
    return values


def depth(page: TiffPage) -> str:
    """The depth of the page's bands."""
    if page.photometric == PALETTE or (page.bitspersample <= 8 and page.photometric != ITU_LAB):
        return "8"
    return "16" if page.bitspersample <= 16 and page.sampleformat != 3 else "float"


def palette(page: TiffPage) -> Pixels:
    """8-bit colours. Some programs write them so, though TIFF asks for 16 bits."""
    found = numbers(page, _COLOUR_MAP)
    if not found or len(found) % 3:
        raise DamageError("its palette is missing or cut short")
    colours = np.array(found).clip(0, 65535).astype("u2").reshape(3, -1).T
    return np.asarray(colours >> 8 if colours.max() > 255 else colours, "u1")


def _from_ycbcr(page: TiffPage, codes: Floats) -> Floats:
    """TIFF 6.0, sections 20 and 21."""
    top, middle = 2.0**page.bitspersample - 1, 2.0 ** (page.bitspersample - 1)
    black, white = np.reshape(numbers(page, _REFERENCE, 6) or (0, top, middle, top, middle, top), (3, 2)).T
    if (white - black < _HAIR).any():
        raise DamageError("its reference white is not above its black")
    luma, to_blue, to_red = np.moveaxis((codes - black) / (white - black) * [top, middle - 1, middle - 1], -1, 0)
    red_share, green_share, blue_share = numbers(page, _LUMA, 3) or (0.299, 0.587, 0.114)
    if green_share < _HAIR:
        raise DamageError("its luma has no green")
    red, blue = luma + to_red * (2 - 2 * red_share), luma + to_blue * (2 - 2 * blue_share)
    green = (luma - red_share * red - blue_share * blue) * (1 / green_share)
    return np.asarray(np.stack([red, green, blue], axis=-1) / top)


def _from_lab(page: TiffPage, codes: Floats) -> Floats:
    """Photoshop's TIFF technical note for signed and ICC Lab, and RFC 3949 for ITU Lab."""
    levels = 2.0**page.bitspersample
    if page.photometric == ICC_LAB:
        return codes / (levels * 255 / 256)
    if page.photometric == SIGNED_LAB:
        opponents = (codes[..., 1:] + levels / 2) % levels / (levels * 255 / 256)
        return np.dstack([codes[..., 0] / (levels - 1), opponents])
    spans = np.array([100, 170, 200])
    least = -spans * [0, levels / 2, levels * 3 / 8] / (levels - 1)
    if stated := numbers(page, _DECODE, 6):
        least, spans = np.array(stated[::2]), np.subtract(stated[1::2], stated[::2])
    return np.asarray((least + codes / (levels - 1) * spans + [0, 128, 128]) / [100, 255, 255])


def _from_dot_range(page: TiffPage, codes: Floats) -> Floats:
    bare, solid = np.reshape(numbers(page, _DOT_RANGE, 2, 8, 2 * page.samplesperpixel) or (0, 0), (-1, 2))[:4].T
    if (solid - bare < _HAIR).any():
        raise DamageError("its dot range is empty")
    return np.asarray((codes - bare) / (solid - bare))


def _decoded(page: TiffPage, band: Pixels) -> Floats | None:
    """The colour channels from 0 to 1, for the encodings that take arithmetic."""
    if SPACES[page.photometric] == "Lab":
        return _from_lab(page, band[..., :3].astype(float))
    # libjpeg has turned three interleaved channels into RGB already.
    if page.photometric == YCBCR and (page.compression != JPEG or page.shaped[-1] != 3):
        return _from_ycbcr(page, band[..., :3].astype(float))
    if page.photometric == INKS and _DOT_RANGE in page.tags and band.dtype.kind == "u":
        return _from_dot_range(page, band[..., :4].astype(float))
    return None


def _full_range(page: TiffPage, band: Pixels) -> Pixels:
    """Whole numbers that do not fill 8 or 16 bits become floats from 0 to 1."""
    return band if band.dtype.kind == "f" or page.bitspersample in (8, 16) else band / (2.0**page.bitspersample - 1)


def standard(page: TiffPage, band: Pixels) -> Pixels:
    """A band in one of our three depths, with black or bare paper at zero."""
    if page.photometric == PALETTE:
        table = palette(page)
        if band.dtype.kind == "f" or band[..., 0].max() >= len(table):
            raise DamageError("a pixel is not in its palette")
        colours = table[band[..., 0].astype(np.intp)]
        return np.dstack([colours, to_depth(_full_range(page, band[..., 1:]), "8")]) if band.shape[-1] > 1 else colours
    decoded = _decoded(page, band)
    band = to_depth(_full_range(page, band), depth(page))
    if decoded is not None:
        return np.dstack([to_depth(decoded, depth(page)), band[..., decoded.shape[-1] :]])
    if page.photometric == WHITE_IS_ZERO:
        band = band.copy()
        band[..., 0] = full_scale(band) - band[..., 0]
    return band
