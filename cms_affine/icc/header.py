"""What a profile's header and tag table say. Tables are left to LittleCMS."""

import struct
from dataclasses import dataclass, field

from cms_affine.base.errors import InputError, one_line
from cms_affine.base.files import MEGABYTE, PathLike, read_bytes

PROFILE_LIMIT = 200 * MEGABYTE
CHANNELS = {"GRAY": 1, "RGB": 3, "Lab": 3, "XYZ": 3, "CMYK": 4}
#: The spaces that a device can have, as messages name them.
DEVICE_SPACES = {"RGB": "RGB", "CMYK": "CMYK", "GRAY": "grey"}
KINDS = {
    "link": "a device link",
    "abst": "an abstract profile",
    "nmcl": "a named-colour profile",
    "prtr": "an output profile",
    "mntr": "a display profile",
    "scnr": "an input profile",
    "spac": "a colour-space profile",
}
DEVICE_KINDS = ("prtr", "mntr", "scnr", "spac")

_TAG_LIMIT = 100  # LittleCMS opens no profile with more
_SEQUENCE_BYTES = 100_000  # a real sequence takes under a thousand


@dataclass(frozen=True)
class IccFile:
    """A profile whose container is sound. `name` is what messages call it."""

    name: str
    data: bytes = field(repr=False)
    spans: dict[str, tuple[int, int]] = field(repr=False, compare=False)

    @property
    def version(self) -> int:
        return self.data[8]

    @property
    def kind(self) -> str:
        return _signature(self.data[12:16])

    @property
    def space(self) -> str:
        return _signature(self.data[16:20])

    @property
    def pcs(self) -> str:
        """The connection space, or a link's target space."""
        return _signature(self.data[20:24])

    @property
    def what(self) -> str:
        """The class in words."""
        return KINDS.get(self.kind, f"a profile of the unknown class {self.kind!r}")

    @property
    def is_matrix(self) -> bool:
        """Whether LittleCMS reads it as three curves and a matrix. A table, if there is one, wins."""
        return self.space == "RGB" and "rXYZ" in self.spans and not {"A2B0", "A2B1", "D2B0", "D2B1"} & set(self.spans)

    @property
    def description(self) -> str:
        """The profile's own name, on one line; its file's name if it has none."""
        return _text(self.tag("desc"))[0][:200] or self.name

    @property
    def copyright(self) -> str:
        tag = self.tag("cprt")
        return one_line(tag[8:2008].decode("latin-1")) if tag[:4] == b"text" else _text(tag)[0][:2000]

    @property
    def sequence(self) -> list[str]:
        """The names that a link records for its devices: the second text of each record in ``pseq``."""
        tag, names = self.tag("pseq")[:_SEQUENCE_BYTES], list[str]()
        rest = tag[12:]
        while len(rest) > 20 and len(names) < int.from_bytes(tag[8:12]):
            rest = rest[20 + _text(rest[20:])[1] :]
            name, size = _text(rest)
            names.append(name[:200])
            rest = rest[size:]
        return names

    def points(self, name: str) -> int | None:
        """The grid points along the first axis of a table; None if it has no grid."""
        tag = self.tag(name)
        if tag[:4] in (b"mft1", b"mft2"):
            return int.from_bytes(tag[10:11]) or None
        grid = int.from_bytes(tag[24:28]) if tag[:4] in (b"mAB ", b"mBA ") else 0
        return tag[grid] if 0 < grid < len(tag) else None

    def tag(self, name: str) -> bytes:
        """A tag's bytes; empty if there is none."""
        offset, size = self.spans.get(name, (0, 0))
        return self.data[offset : offset + size]

    def numbers(self, name: str, count: int) -> tuple[float, ...] | None:
        """The first `count` numbers of an ``XYZ`` or ``sf32`` tag."""
        body = self.tag(name)[8 : 8 + 4 * count]
        return tuple(code / 65536 for code in struct.unpack(f">{count}i", body)) if len(body) == 4 * count else None

    def plain_grid(self, name: str) -> int | None:
        """The points of a lut16 that has nothing but its grid: no matrix, and straight two-entry curves."""
        tag = self.tag(name)
        if tag[:4] != b"mft2" or tag[48:52] != b"\0\2\0\2":
            return None
        line, unit = b"\0\0\xff\xff", struct.pack(">9i", 65536, 0, 0, 0, 65536, 0, 0, 0, 65536)
        plain = tag[12:48] == unit and tag[52:].startswith(line * tag[8]) and tag.endswith(line * tag[9])
        return tag[10] if plain else None


def _signature(code: bytes) -> str:
    return one_line(code.decode("latin-1"))


def _text(tag: bytes) -> tuple[str, int]:
    """The text that an embedded ``desc`` or ``mluc`` starts with, and that tag's size."""
    first = int.from_bytes(tag[8:12])
    if tag[:4] == b"desc":
        start = 12 + first + 8
        wide = tag[start : start + 2 * int.from_bytes(tag[start - 4 : start])]
        plain = tag[12 : 12 + first].decode("latin-1")
        text = wide.decode("utf-16-be", "replace")
        # Some programs put ASCII or the wrong byte order into the Unicode copy.
        sound = wide[-2:] == b"\0\0" and ("?" in plain or any(letter.isascii() for letter in text[:-1]))
        return one_line(text if sound else plain), start + len(wide) + 70
    if tag[:4] != b"mluc" or not first:
        return "", 16
    records = [tag[at : at + 12] for at in range(16, min(16 + 12 * first, len(tag), 4096), 12)] or [b""]
    record = next((record for record in records if record[:2] == b"en"), records[0])
    size, start = int.from_bytes(record[4:8]), int.from_bytes(record[8:])
    return one_line(tag[start : start + size].decode("utf-16-be", "replace")), start + size


def is_profile(data: bytes) -> bool:
    """Whether `data` starts as an ICC profile does."""
    return data[36:40] == b"acsp"


def parse(data: bytes, name: str) -> IccFile:
    """Check the container. LittleCMS would open a truncated file and silently drop its last tags."""
    if not is_profile(data):
        raise InputError(f"{name}: not an ICC profile; give an .icc or .icm file")
    size, count = int.from_bytes(data[:4]), int.from_bytes(data[128:132])
    truncated = InputError(f"{name}: the profile is truncated ({len(data)} of {size} bytes); get a complete copy")
    if len(data) < 132 or (len(data) < size and 132 + 12 * count > len(data)):
        raise truncated
    if data[8] > 4:
        raise InputError(f"{name}: an ICC version {data[8]} profile; only versions 2 and 4 can be read")
    if count > _TAG_LIMIT or 132 + 12 * count > len(data):
        raise InputError(f"{name}: the profile's tag table is damaged; get a sound copy")
    spans = {}
    for code, offset, length in struct.iter_unpack(">4sII", data[132 : 132 + 12 * count]):
        if len(data) < min(offset + length, size):
            raise truncated
        if offset + length > len(data):
            raise InputError(f"{name}: the profile is truncated in its {_signature(code)} tag; get a complete copy")
        spans[_signature(code)] = (offset, length)
    if not max(map(sum, spans.values()), default=0) <= size <= len(data):  # every tag is whole, so the header is wrong
        data = len(data).to_bytes(4) + data[4:]
    return IccFile(name, data, spans)


def read(path: PathLike) -> IccFile:
    """Open a profile on disk."""
    return parse(read_bytes(path, PROFILE_LIMIT, "a profile"), str(path))
