"""A home in every format for what only one has a place for: PNG's texts, and JPEG's comment."""

from dataclasses import replace

from cms_affine.base.errors import notices
from cms_affine.images.metadata import xmp
from cms_affine.images.metadata.bundle import Metadata
from cms_affine.images.metadata.exif import ASCII
from cms_affine.images.metadata.png_chunks import keyed_text, text_chunk
from cms_affine.images.metadata.stripping import stripped, xmp_credits

#: By PNG's keyword: the EXIF field that means the same, then the XMP properties to try if that says something else.
_HOMES: dict[str, tuple[int | None, tuple[str, ...]]] = {
    "copyright": (33432, ("dc:rights", "tiff:Copyright")),
    "author": (315, ("dc:creator", "tiff:Artist")),
    "disclaimer": (None, ("xmpRights:UsageTerms",)),
    "source": (None, ("photoshop:Source",)),
    "title": (None, ("dc:title",)),
    "description": (270, ("dc:description", "tiff:ImageDescription")),
    "comment": (270, ("exif:UserComment", "tiff:ImageDescription")),
}
_SYNONYMS = {"artist": "author", "creator": "author", "rights": "copyright", "license": "disclaimer"}
_JPEG_SEGMENT = 65_500  # bytes, for each of EXIF, XMP and the comment


def _decoded(text: bytes) -> str:
    """EXIF's and JPEG's texts name no encoding."""
    try:
        return text.rstrip(b"\0").decode()
    except UnicodeDecodeError:
        return text.rstrip(b"\0").decode("latin-1")


def _texts(metadata: Metadata) -> list[tuple[str, str]]:
    """Those that have a home, the credits first."""
    found = [("comment", _decoded(metadata.comment))]
    for keyword, text in (keyed_text(*chunk) for chunk in metadata.texts):
        keyword = keyword.lower().rpartition(":")[2]
        found.append((_SYNONYMS.get(keyword, keyword), text))
    return [(home, text) for home in _HOMES for keyword, text in dict.fromkeys(found) if keyword == home and text]


def _with_text(metadata: Metadata, keyword: str, text: str, kind: str) -> Metadata:
    """With the text in the first free place. If none is free, it is added to the EXIF field."""
    if (keyword, kind) == ("comment", "jpeg"):
        return replace(metadata, comment=b"\n".join(filter(None, (metadata.comment, text.encode()))))
    code, properties = _HOMES[keyword]
    held = _decoded(metadata.exif.main.get(code or 270, (ASCII, b""))[1]).strip()
    if code and held == text.strip():
        return metadata
    if held or not code:
        for name in properties:
            if packet := xmp.with_property(metadata.xmp, name, text):
                return replace(metadata, xmp=packet)
        if text in _decoded(metadata.xmp):
            return metadata
    value = "; ".join(filter(None, (held, text))).encode() + b"\0"
    return replace(metadata, exif=replace(metadata.exif, main=metadata.exif.main | {code or 270: (ASCII, value)}))


def _fits_jpeg(metadata: Metadata) -> bool:
    return max(map(len, (metadata.xmp, metadata.comment, metadata.exif.block(metadata.resolution)))) <= _JPEG_SEGMENT


def _within_jpeg(metadata: Metadata, name: str) -> Metadata:
    """JPEG has room for 64 kB each of XMP and EXIF. The credits are the last to go."""

    def leave_out(what: str) -> None:
        notices.warning(f"{name}: {what} too large for JPEG, and left out; write a TIFF to keep that")

    if len(metadata.xmp) > _JPEG_SEGMENT:
        credits = xmp_credits(metadata.xmp)
        metadata = replace(metadata, xmp=credits if len(credits) <= _JPEG_SEGMENT else b"")
        leave_out("its XMP, but for the credits, is" if metadata.xmp else "its XMP is")
    if len(metadata.exif.block(metadata.resolution)) > _JPEG_SEGMENT:
        few = stripped(metadata).exif
        short = {code: value for code, value in few.main.items() if len(value[1]) < _JPEG_SEGMENT // 3}
        metadata = replace(metadata, exif=replace(few, main=short))
        leave_out("its EXIF, but for the orientation and the credits, is")
    return metadata


def rehoused(metadata: Metadata, kind: str, name: str) -> Metadata:
    """The metadata of the picture `name`, with its texts where the format `kind` keeps them."""
    if kind == "png":
        comment = [text_chunk("Comment", _decoded(metadata.comment))] if metadata.comment else []
        return replace(metadata, texts=(*metadata.texts, *comment), comment=b"")
    metadata = _within_jpeg(metadata, name) if kind == "jpeg" else metadata
    if kind == "jpeg" and not metadata.texts and _fits_jpeg(metadata):
        return metadata
    result = replace(metadata, texts=(), comment=b"")
    for keyword, text in _texts(metadata):
        fuller = _with_text(result, keyword, text, kind)
        if kind == "jpeg" and not _fits_jpeg(fuller):
            notices.warning(f"{name}: its {keyword} is too long for JPEG, and is left out; write a TIFF to keep it")
        else:
            result = fuller
    return result
