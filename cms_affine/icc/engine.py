"""The one door to LittleCMS: `binding` for floats and 16 bits, Pillow for 8-bit images."""

from functools import cache, lru_cache
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats, lattice
from cms_affine.base.errors import InputError
from cms_affine.icc import tags
from cms_affine.icc.binding import RefusedError, Setup, transform_for
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.encoding import fixed
from cms_affine.icc.header import CHANNELS, IccFile, parse

if TYPE_CHECKING:
    from PIL.ImageCms import ImageCmsTransform

PERCEPTUAL, RELATIVE, SATURATION, ABSOLUTE = range(4)
#: Name: the intent, and whether black point compensation is on.
INTENTS = {
    "perceptual": (PERCEPTUAL, False),
    "saturation": (SATURATION, False),
    "relative": (RELATIVE, False),
    "relative-bpc": (RELATIVE, True),
    "absolute": (ABSOLUTE, False),
}

_FORCE_GRID, _NO_WHITE_FIXUP, _NO_OPTIMIZATION, _BLACK_POINT = 0x2, 0x4, 0x100, 0x2000
_KEEP_CURVES = 0x11
_NO_REPEATS = 0x40  # looking whether a pixel repeats the last one takes a fifth of the time
_SAME_COLOUR = 1.0  # CIELAB units; the many profiles of sRGB differ by less
_EXACT = _NO_OPTIMIZATION | _NO_WHITE_FIXUP
_WORTH_PARTING = 300_000  # numbers
_STRETCH = 16_384  # pixels looked up at a time, which stay in the processor's cache
_SAMPLED = 997  # pixels from one of a sample to the next
_QUARTER_LEVEL = 64  # of 8 bits, in 16-bit steps


@cache
def lab(version: int = 2) -> IccFile:
    """D50 CIELAB as one end of a transform. Under the perceptual intent, version 4 gets black at L* 0."""
    from imagecodecs import cms_profile

    data = bytes(cms_profile("lab4"))  # LittleCMS's own version 2 profile clips a* and b* at 128
    return parse(data[:8] + bytes([version]) + data[9:], "CIELAB")


def link_of(tag: bytes, source: str, target: str, name: str = "table") -> IccFile:
    """A table's `tag` as a link between two spaces, ready to run."""
    return parse(assemble("link", source, target, Label("table"), {"A2B0": tag}).data, name)


def table(grid: Floats, after: Floats | None = None) -> IccFile:
    """A grid of values from 0 to 1, with three or four channels on either side, as a link to interpolate in.

    The curves `after` follow it.
    """
    source, target = ("RGB" if channels == 3 else "CMYK" for channels in (grid.ndim - 1, grid.shape[-1]))
    return link_of(tags.lut16(grid, after=after), source, target)


@cache
def _identity(space: str) -> IccFile:
    """Both bindings demand two profiles, so a link is paired with one that does nothing.

    Its table has no stages at all: LittleCMS keeps a link's last curves only if nothing follows them.
    """
    empty = b"mAB " + bytes(4) + bytes([CHANNELS[space]] * 2) + bytes(22)
    return link_of(empty, space, space, "identity")


def _partner(first: IccFile, second: IccFile | None) -> IccFile:
    return second or (lab() if first.kind == "abst" else _identity(first.pcs))


def _missing(file: IccFile, direction: str, intent: int) -> str | None:
    """What a profile lacks to be run in a `direction`, "A2B" or "B2A". Table 0 stands in for any other."""
    number = RELATIVE if intent == ABSOLUTE else intent
    if {f"{direction}0", f"{direction}{number}", f"{direction.replace('A', 'D')}{number}"} & set(file.spans):
        return None
    shaper = {"GRAY": ["kTRC"], "RGB": [ink + part for part in ("XYZ", "TRC") for ink in "rgb"]}.get(file.space, [])
    absent = [name for name in shaper if name not in file.spans]
    if file.kind in ("link", "abst"):
        return "A2B0 table, which holds its conversion"
    if len(absent) < len(shaper):
        return f"{' or '.join(absent)} tag" if absent else None
    names = " or ".join(dict.fromkeys((f"{direction}{number}", f"{direction}0")))
    way = "device values into colours" if direction == "A2B" else "colours into device values"
    return f"{direction} table ({names}), which turns {way}"


def _refusal(first: IccFile, second: IccFile | None = None, intent: int = PERCEPTUAL) -> InputError:
    files = [(file, way) for file, way in ((first, "A2B"), (second, "B2A")) if file and file.name != "CIELAB"]
    for file, direction in files:
        if missing := _missing(file, direction, intent):
            return InputError(f"{file.name}: has no {missing}; get a complete profile")
    names = " with ".join(file.name for file, _ in files)
    return InputError(f"{names}: LittleCMS cannot use this; a table is damaged, so get a sound copy")


def _run(pixels: NDArray[Any], first: IccFile, second: IccFile | None, intent: int, flags: int) -> NDArray[Any]:
    last = _partner(first, second)
    shape = (*pixels.shape[:-1], CHANNELS[last.space])
    if not pixels.size:
        return np.empty(shape, pixels.dtype)
    try:
        convert = transform_for(Setup(first, last, pixels.dtype, intent, flags))
        return convert(pixels.reshape(-1, pixels.shape[-1])).reshape(shape)
    except RefusedError as error:
        raise _refusal(first, second, intent) from error


def transform(
    values: Floats, first: IccFile, second: IccFile | None = None, intent: int = RELATIVE, *, bpc: bool = False
) -> Floats:
    """Send colours through two profiles, or through a lone link or abstract profile, with no resampling.

    Device values run from 0 to 1 and CIELAB is in its own units.
    """
    scaled = np.asarray(values, dtype=float) * (100 if first.space == "CMYK" else 1)  # LittleCMS counts ink in percent
    result = _run(scaled, first, second, intent if second else PERCEPTUAL, _EXACT | _BLACK_POINT * bpc)
    return result / 100 if result.shape[-1] == 4 else result


def convert_pixels(
    pixels: NDArray[Any], first: IccFile, second: IccFile, intent: int = RELATIVE, *, bpc: bool = True
) -> NDArray[Any]:
    """Integer pixels from one profile to another, colorimetrically."""
    return _run(pixels, first, second, intent, _EXACT | _BLACK_POINT * bpc)


def _grid_points(link: IccFile) -> int | None:
    """The points of a link's grid, if that is equal on all axes and has nothing but curves around it."""
    tag = link.tag("A2B0")
    if "D2B0" in link.spans or len(tag) < 48:
        return None
    if tag[:4] in (b"mft1", b"mft2"):
        return tag[10] if tag[12:48] == fixed(np.eye(3)) else None
    start = int.from_bytes(tag[24:28])
    sizes = set(tag[start : start + tag[8]])
    return sizes.pop() if tag[:4] == b"mAB " and start and not any(tag[16:24]) and len(sizes) == 1 else None


def _probe(channels: int) -> NDArray[np.uint16]:
    """Pixels that try each channel's curve closely at its ends, where it may be steep, and the grid all over."""
    steps = np.arange(4096)[:, None]
    spread = steps * np.array([40503, 27145, 47975, 15471])[:channels] % 65536
    ends = spread**4.0 / 65535**3
    return np.concatenate([spread, ends, 65535 - ends, lattice(2, channels).reshape(-1, channels) * 65535]).astype("u2")


@lru_cache(maxsize=16)
def _link_flags(link: IccFile) -> int:
    """Flags under which integer pixels get a link's own values.

    LittleCMS resamples a link, moving its nodes and its white. Resampling a grid at its own size, between its own
    curves, changes only the rounding and is several times faster than turning the optimiser off. A very steep curve
    can magnify that rounding, so a link with curves is tried first.
    """
    points = _grid_points(link)
    if not points or link.space == "GRAY":
        return _EXACT
    quick = points << 16 | _FORCE_GRID | _KEEP_CURVES | _NO_WHITE_FIXUP
    if link.plain_grid("A2B0"):
        return quick
    found, exact = (_run(_probe(CHANNELS[link.space]), link, None, PERCEPTUAL, flags) for flags in (quick, _EXACT))
    return quick if np.abs(found.astype(int) - exact).max() <= _QUARTER_LEVEL else _EXACT


@lru_cache(maxsize=4)
def grey_table(link: IccFile) -> NDArray[np.uint16]:
    """What a link from grey gives for each 16-bit level."""
    return _run(np.arange(65536, dtype=np.uint16)[:, None], link, None, PERCEPTUAL, _EXACT)


@lru_cache(maxsize=4)
def _parted(link: IccFile) -> tuple[NDArray[np.uint16], IccFile, NDArray[np.uint16]] | None:
    """What a lut16's first curves give for every level, its bare grid, and the same for its last curves.

    LittleCMS spends as long on the curves as on the grid, and a look-up takes half of that.
    """
    tag = link.tag("A2B0")
    if tag[:4] != b"mft2" or link.plain_grid("A2B0") or link.pcs == "GRAY" or _link_flags(link) == _EXACT:
        return None
    before, grid, after = tags.lut16_parts(tag)
    levels = np.linspace(0, 1, 65536)

    def at_every_level(curves: Floats) -> NDArray[np.uint16]:
        distinct = curves.T[:1] if (curves == curves[:, :1]).all() else curves.T
        found = [np.interp(levels, np.linspace(0, 1, len(curve)), curve) for curve in distinct]
        return np.asarray(np.round(65535 * np.array(found)), np.uint16)

    return at_every_level(before), table(grid), at_every_level(after)


@cache
def _curve_starts(channels: int) -> NDArray[np.intp]:
    """For each number of a stretch of pixels, where its channel's curve starts among all the curves' levels."""
    return np.tile(65536 * np.arange(channels, dtype=np.intp), _STRETCH)


def _through_curves(pixels: NDArray[np.uint16], curves: NDArray[np.uint16]) -> NDArray[np.uint16]:
    """`curves` has a row for each channel, or one for all."""
    numbers, stretch = pixels.reshape(-1), _STRETCH * pixels.shape[-1]
    results, places = np.empty_like(numbers), np.empty(stretch, np.intp)
    for start in range(0, len(numbers), stretch):
        part = results[start : start + stretch]
        places[: len(part)] = numbers[start : start + stretch]
        if len(curves) > 1:
            places += _curve_starts(len(curves))
        curves.take(places[: len(part)], out=part, mode="wrap")
    return results.reshape(pixels.shape)


def _is_grainy(pixels: NDArray[Any]) -> bool:
    """Whether few pixels repeat the one before, by a sample. A lone pixel repeats none."""
    rows = pixels.reshape(-1, pixels.shape[-1])
    is_repeat = (rows[1::_SAMPLED] == rows[:-1:_SAMPLED]).all(axis=1)
    return bool(5 * is_repeat.sum() <= len(is_repeat))


def link_pixels(pixels: NDArray[Any], link: IccFile) -> NDArray[Any]:
    """16-bit pixels through a link."""
    if link.space == "GRAY":
        return grey_table(link).take(pixels[..., 0], axis=0)
    if pixels.size < _WORTH_PARTING or (parts := _parted(link)) is None:
        return _run(pixels, link, None, PERCEPTUAL, _link_flags(link) | _NO_REPEATS * _is_grainy(pixels))
    before, grid, after = parts
    return _through_curves(link_pixels(_through_curves(pixels, before), grid), after)


def link_values(values: Floats, link: IccFile) -> Floats:
    """Values from 0 to 1 through a link as 16-bit pixels, which is several times quicker than `transform`."""
    pixels = np.round(65535 * np.clip(values, 0, 1)).astype(np.uint16)
    return np.asarray(link_pixels(pixels, link) / 65535)


def pillow_mode(space: str) -> str:
    return "L" if space == "GRAY" else space


def image_transform(link: IccFile) -> "ImageCmsTransform":
    """A link as a Pillow transform for 8-bit images. The caller must replace the profile that it puts on results."""
    from PIL import ImageCms

    last, flags = _partner(link, None), ImageCms.Flags(_link_flags(link))
    profiles, modes = (BytesIO(link.data), BytesIO(last.data)), (pillow_mode(link.space), pillow_mode(last.space))
    try:
        return ImageCms.buildTransform(*profiles, *modes, ImageCms.Intent(PERCEPTUAL), flags)
    except ImageCms.PyCMSError as error:
        raise _refusal(link) from error


def same_colours(first: IccFile, second: IccFile) -> bool:
    """Whether the same numbers mean the same colours in both."""
    if first.space != second.space or first.data == second.data:
        return first.data == second.data
    values = lattice(64 if first.space == "GRAY" else 6, CHANNELS[first.space])
    one, other = (transform(values, file, lab()) for file in (first, second))
    return bool(np.linalg.norm(one - other, axis=-1).max() < _SAME_COLOUR)
