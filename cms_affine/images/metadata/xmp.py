"""Editing an XMP packet in place, so that all the rest stays byte for byte."""

import re
from collections.abc import Callable
from html import escape

#: Properties that describe the old colours or their storage.
_STALE = re.compile(
    rb"[\w.-]+:(?:ICCProfile|ColorMode|ColorSpace|InteroperabilityIndex|Gamma|PhotometricInterpretation|WhitePoint"
    rb"|PrimaryChromaticities|TransferFunction|SamplesPerPixel|BitsPerSample|YCbCr[A-Za-z]+|Thumbnails|HasExtendedXMP)"
    rb"|dc:format"
)
#: Namespaces that describe what a phone stores beside the picture. No result holds any of it.
_ATTACHED = re.compile(
    rb"https?://ns\.(?:adobe\.com/hdr-(?:gain-map|metadata)/|xdm\.org/photos/"
    rb"|apple\.com/(?:HDRGainMap|HDRToneMap|pixeldatainfo|depth\w*|portrait\w*|semanticSegmentationMatte)/"
    rb"|google\.com/photos/(?:dd/|1\.0/(?:container|depthmap|image|audio|focus)/))",
    re.IGNORECASE,
)
#: Such properties in the camera makers' general namespaces, whose other properties still hold.
_ATTACHED_PROPERTY = re.compile(rb"[\w.-]+:(?:MotionPhoto|MicroVideo|OLivePhoto)\w*")
#: What to call an attachment, by the words that its announcement uses.
_ATTACHMENTS = {
    "HDR gain map": re.compile(rb"gain-?map", re.IGNORECASE),
    "motion photo's video": re.compile(rb"MotionPhoto|MicroVideo|LivePhoto|video/", re.IGNORECASE),
    "depth map": re.compile(rb"depth", re.IGNORECASE),
}

_TAG = re.compile(rb"""<(/?)([\w.:-]++)(?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+>""")
_ATTRIBUTE = re.compile(rb"""(?<!\s)\s++([\w.:-]++)\s*+=\s*+("[^"]*+"|'[^']*+')""")
_DECLARATION = re.compile(rb"""\sxmlns:([\w.-]++)\s*+=\s*+["']([^"'<]*+)""")
_BODY_END = re.compile(rb"</[\w.-]+:RDF\s*>")

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_EMPTY = (
    '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>'
    f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{_RDF}"></rdf:RDF></x:xmpmeta><?xpacket end="w"?>'
).encode()
_NAMESPACES = {
    "dc": "http://purl.org/dc/elements/1.1/",
    "tiff": "http://ns.adobe.com/tiff/1.0/",
    "exif": "http://ns.adobe.com/exif/1.0/",
    "xmpRights": "http://ns.adobe.com/xap/1.0/rights/",
    "photoshop": "http://ns.adobe.com/photoshop/1.0/",
}
_IN_ANY_LANGUAGE = '<rdf:Alt><rdf:li xml:lang="x-default">{}</rdf:li></rdf:Alt>'
_FORMS = {"dc:creator": "<rdf:Seq><rdf:li>{}</rdf:li></rdf:Seq>", "tiff:Artist": "{}", "photoshop:Source": "{}"}


def _pruned(
    packet: bytes, goes: Callable[[bytes, bytes], bool], passed_over: Callable[[bytes, bytes], None]
) -> bytes | None:
    """Without each element and attribute that `goes`, by its name and its text. None if such an element never ends.

    `passed_over` gets the name of an element that goes, with each part of what it holds.
    """
    kept, position, skipped, depth = [], 0, b"", 0
    for tag in _TAG.finditer(packet):
        closes, name, opens = bool(tag[1]), tag[2], not tag[1] and not tag[0].endswith(b"/>")
        if depth:
            depth += (opens - closes) * (name == skipped)
            passed_over(skipped, packet[position : tag.end()])
        elif not closes and goes(name, tag[0]):
            kept.append(packet[position : tag.start()])
            skipped, depth = name, int(opens)
        else:
            kept.append(packet[position : tag.start()])
            kept.append(_ATTRIBUTE.sub(lambda found: b"" if goes(found[1], found[2]) else found[0], tag[0]))
        position = tag.end()
    return None if depth else b"".join(kept) + packet[position:]


def scrub(packet: bytes) -> tuple[bytes, list[str]]:
    """The packet without what would be false of a result, and the attachments that it announced."""
    namespaces = {prefix: uri for prefix, uri in _DECLARATION.findall(packet) if _ATTACHED.match(uri)}
    announced: list[bytes] = []

    def goes(name: bytes, content: bytes) -> bool:
        prefix, _, local = name.partition(b":")
        if prefix in namespaces or _ATTACHED_PROPERTY.fullmatch(name):
            if content.strip(b"\"'") != b"0":  # MotionPhoto="0" announces that there is none
                announced.append(namespaces.get(prefix, b"") + name + content)
            return True
        return local in namespaces if prefix == b"xmlns" else bool(_STALE.fullmatch(name))

    def passed_over(element: bytes, part: bytes) -> None:
        if announced and element.partition(b":")[0] in namespaces:
            announced.append(part)

    kept = _pruned(packet, goes, passed_over)
    if kept is None:  # no program reads such a packet, but its words may matter
        return packet, []
    said = b" ".join(announced)
    attachments = [name for name, words in _ATTACHMENTS.items() if words.search(said)]
    return kept, attachments or ["attached data"] * bool(said)


def without(packet: bytes, goes: Callable[[bytes], bool]) -> bytes:
    """The packet without some properties. `goes` is given each one's namespace and name, joined."""
    namespaces = dict(_DECLARATION.findall(packet))

    def named(name: bytes, _: bytes) -> bool:
        prefix, _, local = name.partition(b":")
        return prefix != b"xmlns" and goes(namespaces.get(prefix, b"") + local)

    kept = _pruned(packet, named, lambda *_: None)
    if kept is None:
        return packet
    unused = [
        prefix for prefix, uri in namespaces.items() if kept != packet and prefix + b":" not in kept and goes(uri)
    ]
    return _ATTRIBUTE.sub(lambda found: b"" if found[1].removeprefix(b"xmlns:") in unused else found[0], kept)


def _escaped(text: str) -> str:
    return escape(re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text), quote=False)


def with_property(packet: bytes, name: str, text: str) -> bytes | None:
    """The packet with one more property, such as ``dc:rights``. None if it has that already, or is damaged."""
    packet, (prefix, local) = packet or _EMPTY, name.split(":")
    namespace, end = _NAMESPACES[prefix], _BODY_END.search(packet)
    spellings = {found for found, uri in _DECLARATION.findall(packet) if uri == namespace.encode()}
    if not end or any(re.search(rb"[<\s]%s:%s\b" % (re.escape(found), local.encode()), packet) for found in spellings):
        return None
    value = _FORMS.get(name, _IN_ANY_LANGUAGE).format(_escaped(text))
    subject = re.search(rb""":about\s*=\s*("[^"<]*"|'[^'<]*')""", packet)  # all descriptions must name the same
    start = f'<rdf:Description xmlns:rdf="{_RDF}" xmlns:{prefix}="{namespace}" rdf:about='.encode()
    added = start + (subject[1] if subject else b'""') + f"><{name}>{value}</{name}></rdf:Description>".encode()
    return packet[: end.start()] + added + packet[end.start() :]


def is_sound(packet: bytes) -> bool:
    """Whether it is well-formed XML with a body, and declares no entities."""
    from xml.parsers import expat

    try:
        return (
            b"<!ENTITY" not in packet
            and bool(_BODY_END.search(packet))
            and bool(expat.ParserCreate(namespace_separator=" ").Parse(packet, True))
        )
    except (expat.ExpatError, ValueError, LookupError):
        return False


def without_orientation(packet: bytes) -> bytes:
    """For a picture that has been turned upright."""
    return re.sub(rb"""(tiff:Orientation(?:\s*=\s*["']|>)\s*)[2-8]""", rb"\g<1>1", packet)
