"""Metadata that is cut down to the credits: for privacy, or because a format has no room."""

import re
from dataclasses import replace

from cms_affine.images.metadata import xmp
from cms_affine.images.metadata.bundle import IPTC, Metadata
from cms_affine.images.metadata.exif import GPS, ORIENTATION
from cms_affine.images.metadata.png_chunks import keyed_text

_ARTIST, _COPYRIGHT, _LATITUDE = 315, 33432, 2
#: XMP's own frame, and the properties that give credit, each as its namespace and its name.
_XMP_CREDITS = re.compile(
    rb"http://www\.w3\.org/1999/02/22-rdf-syntax-ns#\w+|adobe:ns:meta/\w+|lang|about|http://ns\.adobe\.com/xap/1\.0/rights/\w+"
    rb"|http://purl\.org/dc/elements/1\.1/(creator|rights)|http://ns\.adobe\.com/photoshop/1\.0/(Credit|Source)"
    rb"|http://ns\.adobe\.com/tiff/1\.0/(Artist|Copyright|Orientation)"
)
#: IPTC's character set and version, by-line, credit, source and copyright.
_IPTC_CREDITS = {b"\1\x5a", b"\2\0", b"\2\x50", b"\2\x6e", b"\2\x73", b"\2\x74"}
_TEXT_CREDITS = {"copyright", "author", "disclaimer", "artist", "creator", "rights", "license"}


def has_location(metadata: Metadata) -> bool:
    in_texts = any(b"GPSLatitude" in content for _, content in metadata.texts)
    return _LATITUDE in metadata.exif.children.get(GPS, {}) or b"GPSLatitude" in metadata.xmp or in_texts


def xmp_credits(packet: bytes) -> bytes:
    """A malformed packet cannot be told apart, so nothing of it stays."""
    if not xmp.is_sound(packet):
        return b""
    return re.sub(rb"(?<=>)\s+(?=<)", b"", xmp.without(packet, lambda name: not _XMP_CREDITS.fullmatch(name)))


def _iptc_credits(block: bytes) -> bytes:
    kept, position = [], 0
    while block[position : position + 1] == b"\x1c":
        end = position + 5 + int.from_bytes(block[position + 3 : position + 5])
        kept += [block[position:end]] * (block[position + 1 : position + 3] in _IPTC_CREDITS)
        position = end
    return b"".join(kept)


def stripped(metadata: Metadata) -> Metadata:
    """With only the resolution, the orientation and the credits. Paths and channels' names belong to the picture."""
    main = {code: value for code, value in metadata.exif.main.items() if code in (ORIENTATION, _ARTIST, _COPYRIGHT)}
    resources = {number: each for number, each in metadata.resources.items() if number != IPTC}
    if iptc := _iptc_credits(metadata.iptc):
        resources[IPTC] = (b"", iptc)
    texts = tuple(
        chunk for chunk in metadata.texts if keyed_text(*chunk)[0].lower().rpartition(":")[2] in _TEXT_CREDITS
    )
    exif = replace(metadata.exif, main=main, children={})
    return replace(metadata, exif=exif, xmp=xmp_credits(metadata.xmp), resources=resources, comment=b"", texts=texts)
