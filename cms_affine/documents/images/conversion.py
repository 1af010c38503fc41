"""Converting an image. One of a single channel keeps its samples and gets a palette; any other is stored losslessly."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats
from cms_affine.documents.colour.reading import Spaces
from cms_affine.documents.colour.spaces import Indexed, Patterns, Process, Space
from cms_affine.documents.images.samples import Jpx, Samples, filter_of, read_samples, stated_bits
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.faults import damaged
from cms_affine.documents.pdf.objects import STORAGE, Node, entries, numbers, pairs, required
from cms_affine.documents.work import Work
from cms_affine.images.ink import largest_ink
from cms_affine.images.picture import Picture, Pixels, to_depth
from cms_affine.images.pixels import Gauges, converted
from cms_affine.routing.route import Use

_LOSSY = {"/DCTDecode": "JPEG", "/JPXDecode": "JPEG 2000"}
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


def _with_bands(picture: Picture, change: Callable[[Pixels, int], Pixels]) -> Picture:
    """`change` gets each band and the number of its first row."""
    return replace(picture, read=lambda top: change(picture.read(top), top))


def _plain_image(work: Work, like: Picture, data: bytes, **more: Node) -> pikepdf.Stream:
    layout = pikepdf.Dictionary(Subtype=pikepdf.Name.Image, Width=like.width, Height=like.height, **more)
    return work.output.deflated(layout, data)


@dataclass(frozen=True, eq=False)
class _Conversion:
    work: Work
    image: Node
    space: Space

    @cached_property
    def _samples(self) -> Samples:
        return read_samples(self.image, self.space.channels, self.work.budget.images)

    @cached_property
    def _filter(self) -> str:
        return filter_of(self.image)

    @property
    def _is_jpx(self) -> bool:
        return self._filter == "/JPXDecode"

    @cached_property
    def _bits(self) -> int:
        return self._samples.bits if self._is_jpx else stated_bits(self.image)

    @cached_property
    def _decode(self) -> Floats:
        usual = np.array([[0.0, 2**self._bits - 1]]) if isinstance(self.space, Indexed) else self.space.ranges
        return usual if self._is_jpx else pairs(self.image, "/Decode", self.space.channels, usual)

    def _values(self, samples: Pixels) -> Floats:
        start, end = self._decode.T
        return np.asarray(start + samples / (2**self._bits - 1) * (end - start))

    @cached_property
    def _matte(self) -> Floats | None:
        """The colour that the samples were blended with beforehand, if they were (11.6.5.3)."""
        mask = self.image.get("/SMask")
        if isinstance(mask, pikepdf.Stream) and "/Matte" in mask:
            space = self.space
            if isinstance(space, Indexed) and len(numbers(mask, "/Matte")) > 1:
                space = space.base
            return numbers(mask, "/Matte", space.channels)
        return np.zeros(self.space.channels) if self.image.get("/SMaskInData") == 2 and self._is_jpx else None

    @cached_property
    def _opacity(self) -> Pixels:
        """From 0 to 1. Only a mask that has a matte is read; it has the image's size."""
        samples, mask = self._samples, self.image.get("/SMask")
        if mask is None and samples.opacity is not None:
            return samples.opacity[..., None] / np.float32(samples.highest)
        levels = read_samples(required(self.image, "/SMask"), 1, self.work.budget.images)
        if (levels.picture.width, levels.picture.height) != (samples.picture.width, samples.picture.height):
            raise damaged("its soft mask has a matte, but another size")
        start, end = pairs(mask, "/Decode", 1, [0, 1])[0].astype(np.float32)
        return np.asarray(start + levels.all_rows() * ((end - start) / levels.highest))

    def _same_samples(self, space: Node) -> pikepdf.Stream:
        result = self.work.output.copy(self.image)
        result.ColorSpace = space
        return result

    def _with_palette(self) -> pikepdf.Stream:
        """Only the entries that the image uses count for the largest ink."""
        values = self._values(np.arange(2**self._bits)[:, None])
        if self._bits > 1:
            counts = self._samples.picture.bands(lambda band: np.bincount(band.ravel(), minlength=len(values)))
            self.space.convert(values[np.sum(list(counts), axis=0) > 0], Use.PICTURE)
        palette = to_depth(self.space.convert(values, Use.PICTURE, painted=self._bits == 1), "8").tobytes()
        result = self._same_samples([pikepdf.Name.Indexed, self.space.result, len(values) - 1, pikepdf.String(palette)])
        if "/Decode" in result:
            del result.Decode
        return result

    def _as_pixels(self) -> Picture | None:
        """The samples as a picture file would hold them, if they are plain RGB or CMYK."""
        space, picture = self.space, self._samples.picture
        is_plain = isinstance(space, Process) and space.tag.space in ("RGB", "CMYK") and not space.to_tagged
        if not is_plain or self._bits not in (8, 16) or self._matte is not None:
            return None
        if (self._decode == [1, 0]).all():
            return _with_bands(picture, lambda band, _: ~band)
        return picture if (self._decode == [0, 1]).all() else None

    def _by_values(self) -> Picture:
        """Any samples, each converted as a flat colour would be."""
        picture, matte, space = self._samples.picture, self._matte, self.space
        opacity = None if matte is None else self._opacity
        space.convert(self._values(picture.read(0)[0, :1]), Use.PICTURE, painted=False)  # links are built unthreaded

        def convert(band: Pixels, top: int) -> Pixels:
            values, colours = self._values(band).reshape(-1, space.channels), space
            if matte is not None and opacity is not None:
                share = opacity[top : top + len(band)].reshape(-1, 1)
                blended_with = matte[None]
                if isinstance(space, Indexed):
                    values, colours = space.look_up(values), space.base
                    blended_with = space.look_up(blended_with) if len(matte) == 1 else blended_with
                values = blended_with + (values - blended_with) / np.maximum(share, 1e-6)
            return to_depth(colours.convert(values, Use.PICTURE), picture.depth).reshape(*band.shape[:2], -1)

        return _with_bands(picture, convert)

    def _stencil(self, key: Floats) -> pikepdf.Stream:
        """A colour-key mask as a mask of its own, since other colours may come out the same as the key."""
        picture = self._samples.picture
        hidden = picture.bands(lambda band: np.packbits(((band >= key[:, 0]) & (band <= key[:, 1])).all(-1), axis=1))
        data = b"".join(band.tobytes() for band in hidden)
        return _plain_image(self.work, picture, data, ImageMask=True, BitsPerComponent=1)

    def _masks(self) -> dict[str, Node]:
        """Those that the new samples need in place of the old."""
        image, samples, masks = self.image, self._samples, {}
        if isinstance(image.get("/Mask"), pikepdf.Array):
            masks["/Mask"] = self._stencil(pairs(image, "/Mask", self.space.channels))
        if "/SMask" in image and self._matte is not None:
            masks["/SMask"] = self.work.output.copy(image.SMask, without=["/Matte"])
        elif image.get("/SMaskInData") and samples.opacity is not None:
            levels, grey = to_depth(self._opacity, "16").astype(">u2").tobytes(), pikepdf.Name.DeviceGray
            masks["/SMask"] = _plain_image(self.work, samples.picture, levels, ColorSpace=grey, BitsPerComponent=16)
        return masks

    def _new_samples(self, picture: Picture) -> pikepdf.Stream:
        if lossy := _LOSSY.get(self._filter):
            self.work.summary.note(f"{lossy} images are stored without further loss, which makes the file larger")
        channels = self.space.result_channels
        dictionary, bits = entries(self.image, [*STORAGE, "/Decode", "/SMaskInData"]), int(picture.depth)
        dictionary.Width, dictionary.Height, dictionary.BitsPerComponent = picture.width, picture.height, bits
        dictionary.ColorSpace, dictionary.Filter = self.space.result, pikepdf.Name.FlateDecode
        dictionary.DecodeParms = pikepdf.Dictionary(
            Predictor=15, Colors=channels, BitsPerComponent=bits, Columns=picture.width
        )
        for key, mask in self._masks().items():
            dictionary[key] = mask
        return self.work.output.stream(dictionary, _deflated(picture))

    def _through_link(self, picture: Picture, space: Process) -> pikepdf.Stream:
        end, summary = self.work.destination, self.work.summary
        route, gauges = self.work.values.route(space.tag, Use.PICTURE, may_fit=True), Gauges()
        if space.tag.space == "CMYK" == end.profile.space:
            ink = max(picture.bands(largest_ink))
            summary.read_original(ink)
            if ink <= route.untouched:
                summary.read_result(ink)
                return self._same_samples(space.result)
        if not (route.link or route.fitting):
            return self._new_samples(self._by_values())
        result = self._new_samples(converted(picture, route, end, "tiff", picture.depth, gauges))
        if gauges.ink_after.largest is not None:
            summary.read_result(gauges.ink_after.largest)
        return result

    def __call__(self) -> pikepdf.Stream:
        space = self.space
        if space.keeps_values:
            return self._same_samples(space.result)
        if space.channels == 1 and not self._is_jpx and self._bits <= 8 and self._matte is None:
            return self._with_palette()
        if isinstance(space, Process) and (picture := self._as_pixels()):
            return self._through_link(picture, space)
        return self._new_samples(self._by_values())


def _own_space(image: Node, spaces: Spaces) -> Space:
    if "/ColorSpace" not in image and filter_of(image) == "/JPXDecode":
        colours = Jpx(streams.unpacked(image, spaces.work.budget.images)[0]).colours
        return spaces.device(colours) if isinstance(colours, str) else spaces.tagged(spaces.profiles.of_data(colours))
    return spaces.read(required(image, "/ColorSpace"))


def convert_image(image: Node, spaces: Spaces) -> Node:
    """A new image. A stencil has no colours of its own, and is given back as it is."""
    if image.get("/ImageMask"):
        return image
    work, space = spaces.work, _own_space(image, spaces)
    if isinstance(space, Patterns):
        raise damaged("its colour space is a pattern")
    result = _Conversion(work, image, space)()
    for key, what in (("/Alternates", "alternate versions"), ("/OPI", "references to high-resolution files (OPI)")):
        if key in result:
            del result[key]
            work.summary.note(f"images' {what} are removed, as they hold the old colours")
    work.summary.counts["image"] += 1
    return result
