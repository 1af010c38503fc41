"""What a colour space's object means: its own profile, else the output intent, else the user's source."""

from collections.abc import Hashable
from functools import cached_property, partial

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats
from cms_affine.base.errors import InputError
from cms_affine.colorimetry import D50, xyz_to_lab
from cms_affine.documents.colour.spaces import Colourants, Indexed, Patterns, Process, Space
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.objects import Node, identity, listed, members, numbers, pairs, unit_ranges
from cms_affine.documents.work import DEVICE_NAMES, Work
from cms_affine.icc import engine, header
from cms_affine.icc.grey_spaces import curve_profile, greys_of
from cms_affine.icc.header import CHANNELS, IccFile
from cms_affine.icc.rgb_spaces import matrix_profile
from cms_affine.routing.route import Tag

_DEVICES = {name: space for space, name in DEVICE_NAMES.items()} | {"/CalCMYK": "CMYK"}
_ABBREVIATIONS = {"/G": "/DeviceGray", "/RGB": "/DeviceRGB", "/CMYK": "/DeviceCMYK", "/I": "/Indexed"}
DEFAULTS = {"GRAY": "/DefaultGray", "RGB": "/DefaultRGB", "CMYK": "/DefaultCMYK"}
_LAB_RANGE = (-100, 100, -100, 100)
_MOST_COLOURANTS = 32


def checked_profile(data: bytes) -> IccFile:
    try:
        file = header.parse(data, "its profile")
        if file.space == "Lab":
            return file
        if file.kind in header.DEVICE_KINDS and file.space in header.DEVICE_SPACES:
            engine.transform(np.zeros(CHANNELS[file.space]), file, engine.lab())
            return file
    except InputError:
        raise damaged("its ICC profile cannot be read") from None
    raise UnconvertibleError(f"its ICC profile is {file.what} for {file.space}, which cannot be a source")


def _calibrated_rgb(entries: Node) -> IccFile | None:
    """None if the space has no matrix, and so means XYZ."""
    colorants = numbers(entries.get("/Matrix"), np.eye(3)).reshape(3, 3)
    if (colorants[:, 1] <= 0).any():
        return None
    primaries = colorants[:, :2] / colorants.sum(axis=1, keepdims=True)
    gammas = [float(gamma) for gamma in numbers(entries.get("/Gamma"), [1, 1, 1])]
    return matrix_profile("CalRGB", "CalRGB", primaries, numbers(entries["/WhitePoint"]), gammas)


def _calibrated_lab(entries: Node, values: Floats) -> Floats:
    xyz = values ** numbers(entries.get("/Gamma"), [1, 1, 1]) @ numbers(entries.get("/Matrix"), np.eye(3)).reshape(3, 3)
    return xyz_to_lab(xyz / numbers(entries["/WhitePoint"]) * D50, D50)


class Profiles:
    """Reads a document's ICC profiles. Equal ones are one object, so that they share their links."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._by_stream: dict[Hashable, IccFile] = {}
        self._by_data: dict[bytes, IccFile] = {}

    def of_data(self, data: bytes) -> IccFile:
        if data not in self._by_data:
            self._by_data[data] = checked_profile(data)
        return self._by_data[data]

    def of_stream(self, stream: Node) -> IccFile:
        key = identity(stream)
        if key not in self._by_stream:
            self._by_stream[key] = self.of_data(self._work.read(stream))
        return self._by_stream[key]


class Spaces:
    """The colour spaces of all content that has the same output `intent` and the same default spaces."""

    def __init__(self, work: Work, profiles: Profiles, intent: IccFile | None, defaults: dict[str, Node]) -> None:
        self.work, self.profiles = work, profiles
        self._intent, self.defaults = intent, defaults
        self._known: dict[Hashable, Space] = {}
        self._devices: dict[str, Space] = {}

    def _untagged(self, space: str) -> Tag:
        return Tag(space, self._intent if self._intent and self._intent.space == space else None)

    @cached_property
    def grey(self) -> Space:
        """DeviceGray, where no default space stands for it."""
        work, intent, given = self.work, self._intent, self.work.router.request.untagged_source
        made_for = intent or given
        if made_for and made_for.space == "CMYK":
            return Process.black_plate(work, self._untagged("CMYK"))
        if intent and intent.space == "RGB":
            return Process.of(work, Tag("GRAY", greys_of(intent)))
        return Process.of(work, self._untagged("GRAY"))

    def device(self, space: str) -> Space:
        """DeviceGray, DeviceRGB or DeviceCMYK, by "GRAY", "RGB" or "CMYK"."""
        if space not in self._devices:
            plain = self.grey if space == "GRAY" else Process.of(self.work, self._untagged(space), is_device=True)
            self._devices[space] = plain  # for now, since a default space may name the device's own
            if space in self.defaults:
                default = self.read(self.defaults[space])
                if default.channels != CHANNELS[space]:
                    raise damaged(f"{DEFAULTS[space]} has the wrong number of components")
                self._devices[space] = default
        return self._devices[space]

    def _lab(self, ranges: Floats) -> Space:
        return Process(self.work, ranges, Tag("Lab", engine.lab(4)))

    def tagged(self, profile: IccFile) -> Space:
        return Process.of(self.work, Tag(profile.space, profile))

    def _icc_based(self, stream: Node) -> Space:
        profile = self.profiles.of_stream(stream)
        if CHANNELS[profile.space] != int(stream["/N"]):
            raise damaged("its ICC profile has the wrong number of channels")
        if profile.space == "Lab":
            return self._lab(pairs(stream.get("/Range"), [0, 100, -128, 127, -128, 127]))
        return self.tagged(profile)

    def _indexed(self, base_node: Node, highest: Node, table: Node) -> Space:
        base, count = self.read(base_node), min(int(highest), 255) + 1
        data = self.work.read(table) if isinstance(table, pikepdf.Stream) else bytes(table)
        if len(data) < count * base.channels or count < 1 or isinstance(base, Patterns):
            raise damaged("a palette is cut short")
        shares = np.frombuffer(data, np.uint8, count * base.channels).reshape(count, -1) / 255
        palette = base.ranges[:, 0] + shares * np.ptp(base.ranges, axis=1)
        return Indexed(self.work, np.array([[0.0, count - 1]]), base, palette)

    def _colourants(self, node: Node) -> Space:
        names = listed(node[1])
        if not 0 < len(names) <= _MOST_COLOURANTS:
            raise damaged(f"a colour space has {len(names)} inks")
        described = members(node[4].get("/Colorants")) if len(node) > 4 else []
        separations = {key: self.read(separation) for key, separation in described}
        ranges, tint = unit_ranges(len(names)), self.work.functions.read(node[3])
        cmyk = self.device("CMYK")
        press = cmyk.tag if isinstance(cmyk, Process) else self._untagged("CMYK")
        return Colourants(self.work, ranges, node, names, self.read(node[2]), tint, press, separations)

    def _parse(self, node: Node) -> Space:
        family, *rest = listed(node)
        if not isinstance(family, pikepdf.Name):
            raise damaged("a colour space has no name")
        family = _ABBREVIATIONS.get(str(family), str(family))
        match family:
            case "/ICCBased":
                return self._icc_based(rest[0])
            case "/CalGray":
                return self.tagged(curve_profile("CalGray", "CalGray", float(rest[0].get("/Gamma", 1))))
            case "/CalRGB":
                if profile := _calibrated_rgb(rest[0]):
                    return self.tagged(profile)
                return Process(self.work, unit_ranges(3), Tag("Lab", engine.lab(4)), partial(_calibrated_lab, rest[0]))
            case "/Lab":
                return self._lab(np.vstack([[0, 100], pairs(rest[0].get("/Range"), _LAB_RANGE)]))
            case "/Indexed":
                return self._indexed(*rest[:3])
            case "/Separation" | "/DeviceN":
                return self._colourants(node)
            case "/Pattern":
                under = self.read(rest[0]) if rest else None
                return Patterns(self.work, under.ranges if under else np.empty((0, 2)), under)
        if family not in _DEVICES:
            raise damaged(f"the colour space {family} is not defined")
        return self.device(_DEVICES[family])

    def read(self, node: Node) -> Space:
        key = identity(node)
        if key not in self._known:
            with self.work.budget.nested(("space", key, len(self._devices))):
                self._known[key] = self._parse(node)
        return self._known[key]
