"""Converting an image. One of a single channel keeps its samples and gets a palette; any other is stored losslessly."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats, lattice
from cms_affine.documents.colour.spaces import Process, Space
from cms_affine.documents.images.image import Image, with_bands
from cms_affine.documents.images.jpeg import LONGEST_SIDE, as_jpeg
from cms_affine.documents.pdf.objects import STORAGE, Node, entries, pairs
from cms_affine.documents.work import Work
from cms_affine.images.ink import largest_ink
from cms_affine.images.picture import Picture, Pixels, stack, to_depth
from cms_affine.images.pixels import Gauges, converted
from cms_affine.routing.route import Use
from cms_affine.routing.values import Black

_LOSSY = ("/DCTDecode", "/JPXDecode")
_SUB, _UP = 1, 2  # PNG's row filters
_ZLIB_START, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"


def _deflated_band(band: Pixels) -> tuple[Pixels, bytes]:
    """A band as PNG's filtered rows, and as Deflate blocks that may follow any others."""
    rows = np.ascontiguousarray(band, band.dtype.newbyteorder(">")).reshape(len(band), -1).view(np.uint8)
    step = rows.shape[1] // band.shape[1]
    filtered = np.empty((len(rows), rows.shape[1] + 1), np.uint8)
    filtered[:, 0], filtered[0, 0] = _UP, _SUB
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    filtered[0, 1:] = rows[0]
    filtered[0, 1 + step :] -= rows[0, :-step]
    deflater = zlib.compressobj(1, wbits=-zlib.MAX_WBITS, strategy=zlib.Z_RLE)
    return filtered, deflater.compress(filtered.data) + deflater.flush(zlib.Z_SYNC_FLUSH)


def _deflated(picture: Picture) -> Iterator[bytes]:
    """One zlib stream, made by all cores."""
    checksum = zlib.adler32(b"")
    yield _ZLIB_START
    for filtered, blocks in picture.bands(_deflated_band):
        checksum = zlib.adler32(filtered.data, checksum)
        yield blocks
    yield _LAST_BLOCK + checksum.to_bytes(4)


def _in_8_bits(picture: Picture) -> Picture:
    return replace(with_bands(picture, lambda band, _: to_depth(band, "8")), depth="8")


def _as_jpeg(work: Work, picture: Picture, dictionary: Node) -> pikepdf.Stream | None:
    pixels, limit = stack(picture.bands(np.asarray), picture.height), work.router.target.ink_limit
    if not (coded := as_jpeg(pixels, work.settings.quality, limit)):
        work.summary.note("an image is stored without loss, since as JPEG of this quality it would pass the ink limit")
        return None
    work.readings.append(coded[1])
    dictionary.Filter = pikepdf.Name.DCTDecode
    return work.output.stream(dictionary, [coded[0]])


def store(work: Work, picture: Picture, channels: int, dictionary: Node, *, was_lossy: bool = False) -> pikepdf.Stream:
    """An image of these pixels. The `dictionary` says what they mean. Only what `was_lossy` may become JPEG."""
    is_jpeg = was_lossy and work.settings.compress == "jpeg" and max(picture.width, picture.height) <= LONGEST_SIDE
    if picture.depth != "8" and (is_jpeg or work.is_flat):
        picture = _in_8_bits(picture)
    bits = int(picture.depth)
    work.summary.has_16_bits |= bits == 16
    dictionary.Subtype = pikepdf.Name.Image
    dictionary.Width, dictionary.Height, dictionary.BitsPerComponent = picture.width, picture.height, bits
    if is_jpeg and (jpeg := _as_jpeg(work, picture, dictionary)) is not None:
        return jpeg
    work.summary.has_grown_images |= was_lossy and not is_jpeg
    dictionary.Filter = pikepdf.Name.FlateDecode
    dictionary.DecodeParms = {
        "/Predictor": 15,
        "/Colors": channels,
        "/BitsPerComponent": bits,
        "/Columns": picture.width,
    }
    return work.output.stream(dictionary, _deflated(picture))


def _plain_image(work: Work, like: Picture, data: bytes, **more: Node) -> pikepdf.Stream:
    layout = pikepdf.Dictionary(Subtype=pikepdf.Name.Image, Width=like.width, Height=like.height, **more)
    return work.output.deflated(layout, data)


def _stencil(work: Work, picture: Picture, key: Floats) -> pikepdf.Stream:
    """A colour-key mask as a mask of its own, since other colours may come out the same as the key."""
    hidden = picture.bands(lambda band: np.packbits(((band >= key[:, 0]) & (band <= key[:, 1])).all(-1), axis=1))
    data = b"".join(band.tobytes() for band in hidden)
    return _plain_image(work, picture, data, ImageMask=True, BitsPerComponent=1)


def entries_for_new_samples(work: Work, image: Image) -> pikepdf.Dictionary:
    """The image's own, with the masks that new samples need in place of the old."""
    node, samples = image.node, image.samples
    new = entries(node, [*STORAGE, "/Decode", "/SMaskInData"])
    if isinstance(node.get("/Mask"), pikepdf.Array):
        new.Mask = _stencil(work, samples.picture, pairs(node, "/Mask", image.space.channels))
    if "/SMask" in node and image.matte is not None:
        new.SMask = work.output.copy(node.SMask, without=["/Matte"])
    elif node.get("/SMaskInData") and samples.opacity is not None:
        levels, grey = to_depth(image.opacity(), "16").astype(">u2").tobytes(), pikepdf.Name.DeviceGray
        new.SMask = _plain_image(work, samples.picture, levels, ColorSpace=grey, BitsPerComponent=16)
    return new


def _mean_level(band: Pixels, _: int) -> Pixels:
    total = band[..., 0] + band[..., 1].astype(np.uint16) + band[..., 2]
    return np.asarray((total[..., None] + 1) // 3, np.uint8)


@dataclass(frozen=True, eq=False)
class _Conversion:
    work: Work
    image: Image
    #: The image's, as it converts.
    space: Space

    @property
    def _is_too_new(self) -> bool:
        """Whether the standard does not allow its samples to stay as they are stored."""
        return self.work.is_flat and (self.image.is_jpx or self.image.bits > 8)

    def _same_samples(self, space: Node) -> pikepdf.Stream:
        result = self.work.output.copy(self.image.node)
        result.ColorSpace = space
        return result

    def _palette(self, values: Floats, used: Floats) -> Node:
        """Only the entries that the image has `used` count for the largest ink."""
        self.space.convert(used, Use.PICTURE)
        palette = to_depth(self.space.convert(values, Use.PICTURE, painted=False), "8").tobytes()
        return [pikepdf.Name.Indexed, self.space.result, len(values) - 1, pikepdf.String(palette)]

    def _with_palette(self) -> pikepdf.Stream:
        result = self._same_samples(self._palette(self.image.levels(), self.image.used_levels()))
        if "/Decode" in result:
            del result.Decode
        return result

    def _new_samples(self, picture: Picture, palette: Node = None) -> pikepdf.Stream:
        dictionary = entries_for_new_samples(self.work, self.image)
        dictionary.ColorSpace = palette or self.space.result
        channels, is_photograph = 1 if palette else self.space.result_channels, not self.space.keeps_values
        return store(self.work, picture, channels, dictionary, was_lossy=is_photograph and self.image.filter in _LOSSY)

    def _as_grey(self, picture: Picture) -> pikepdf.Stream:
        """RGB that holds only greys needs one channel."""
        greys, darkest = lattice(256, 1).repeat(3, axis=1), min(picture.bands(np.min))
        return self._new_samples(with_bands(picture, _mean_level), self._palette(greys, greys[darkest:]))

    def _by_values(self) -> pikepdf.Stream:
        return self._new_samples(self.image.by_values(partial(self.space.leaf.convert, use=Use.PICTURE)))

    def _through_link(self, picture: Picture, space: Process) -> pikepdf.Stream:
        work, gauges, route = self.work, Gauges(), self.image.route
        if space.tag.space == "CMYK" == work.destination.profile.space:
            ink = max(picture.bands(largest_ink))
            work.summary.read_original(ink)
            if ink <= route.untouched and not self._is_too_new:
                work.readings.append(ink)
                return self._same_samples(space.result)
        if not route.link:
            return self._by_values()
        result = self._new_samples(converted(picture, route, work.destination, "tiff", picture.depth, gauges))
        work.readings.append(gauges.ink_after.largest or 0)
        return result

    def __call__(self) -> pikepdf.Stream:
        image, space = self.image, self.space
        if space.keeps_values and not self._is_too_new:
            return self._same_samples(space.result)
        if image.has_levels:
            return self._with_palette()
        if not isinstance(space, Process) or not (picture := image.plain_pixels()):
            return self._by_values()
        if space.black is Black.LINK or space.tag.space == "CMYK" or self.work.target_space != "CMYK":
            return self._through_link(picture, space)
        return self._as_grey(_in_8_bits(picture))


def convert_image(image: Image, space: Space) -> Node:
    """A new image, whose colours the `space` has converted."""
    work = space.work
    result = _Conversion(work, image, space)()
    for key, what in (("/Alternates", "alternate versions"), ("/OPI", "references to high-resolution files (OPI)")):
        if key in result:
            del result[key]
            work.summary.note(f"images' {what} are removed, as they hold the old colours")
    work.summary.counts["image"] += 1
    return result
