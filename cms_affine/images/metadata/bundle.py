"""What travels with a picture's pixels, cleared of everything that describes the old colours."""

import struct
from dataclasses import dataclass, field

from cms_affine.images.metadata.exif import Exif
from cms_affine.images.metadata.xmp import scrub

#: What is taken for a picture that states no resolution, as editors do.
UNSTATED_DPI = 72.0
#: Shops ask for 300 dots per inch, and programs round their sizes.
LEAST_DPI = 295
IPTC = 0x404
#: Photoshop's resources that still hold: the copyright flag and address, and paths, clipping paths among them.
_LASTING = {IPTC, 0x40A, 0x40B, *range(0x7D0, 0xBB8)}
#: Those that say what a TIFF's extra channels are: their names, inks, kinds, identifiers and the inks' CIELAB.
CHANNEL_RESOURCES = {1006, 1045, 1007, 1077, 1053, 1067}

#: Photoshop's image resources by number: name and content.
Resources = dict[int, tuple[bytes, bytes]]


def all_resources(block: bytes) -> Resources:
    found, position = {}, 0
    while block[position : position + 4] == b"8BIM" and position + 12 <= len(block):
        number, length = struct.unpack_from(">HB", block, position + 4)
        start = position + 6 + (length + 2) // 2 * 2 + 4
        size = int.from_bytes(block[start - 4 : start])
        found[number] = (block[position + 7 : position + 7 + length], block[start : start + size])
        position = start + size + size % 2
    return found


def read_resources(block: bytes, iptc: bytes = b"") -> Resources:
    """The lasting resources of a Photoshop block, with `iptc` if it holds none."""
    lasting = {number: each for number, each in all_resources(block).items() if number in _LASTING | CHANNEL_RESOURCES}
    return ({IPTC: (b"", iptc)} if iptc else {}) | lasting


@dataclass(frozen=True)
class Metadata:
    #: Pixels per inch.
    resolution: tuple[float, float] | None = None
    exif: Exif = field(default_factory=Exif)
    xmp: bytes = b""
    resources: Resources = field(default_factory=dict)
    #: A JPEG's comment, and a PNG's text chunks by type and content. `texts.rehoused` moves them.
    comment: bytes = b""
    texts: tuple[tuple[bytes, bytes], ...] = ()
    #: What the XMP announced beside the picture, such as a gain map. No result holds these.
    attachments: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        sound = self.resolution and all(0.01 < value < 1e6 for value in self.resolution)
        xmp, announced = scrub(self.xmp)
        vars(self).update(
            xmp=xmp,
            attachments=tuple(dict.fromkeys((*self.attachments, *announced))),
            resolution=self.resolution if sound else self.exif.resolution,
        )

    @property
    def iptc(self) -> bytes:
        return self.resources.get(IPTC, (b"", b""))[1]

    @property
    def photoshop(self) -> bytes:
        """The resources as a Photoshop block, for a file that has no extra channels."""
        return self.photoshop_block(channels=False)

    def photoshop_block(self, channels: bool) -> bytes:
        """The resources as a Photoshop block, with or without those that describe extra `channels`."""
        parts = []
        for number, (name, body) in sorted(self.resources.items()):
            if number in CHANNEL_RESOURCES and not channels:
                continue
            head = struct.pack(
                f">4sH{(len(name) + 2) // 2 * 2}sI", b"8BIM", number, bytes([len(name)]) + name, len(body)
            )
            parts.append(head + body + bytes(len(body) % 2))
        return b"".join(parts)
