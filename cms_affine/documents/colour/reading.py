"""What a colour space's object means: its own profile, else the output intent, else the user's source."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats
from cms_affine.base.errors import InputError
from cms_affine.colorimetry import D50, xyz_to_lab
from cms_affine.documents.colour.spaces import PLATES, Colourants, Indexed, Patterns, Process, Space
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged
from cms_affine.documents.pdf.objects import (
    SPACE_WITH,
    Node,
    as_dictionary,
    dictionary,
    identity,
    integer,
    is_number,
    listed,
    members,
    name_of,
    number,
    numbers,
    pairs,
    required,
    unit_ranges,
)
from cms_affine.documents.work import DEVICE_NAMES, Work
from cms_affine.icc import engine, header
from cms_affine.icc.grey_spaces import curve_profile, greys_of
from cms_affine.icc.header import CHANNELS, IccFile
from cms_affine.icc.mending import with_neutral_greys
from cms_affine.icc.rgb_spaces import matrix_profile, rgb_space
from cms_affine.routing.route import Tag

_DEVICES = {name: space for space, name in DEVICE_NAMES.items()} | {"/CalCMYK": "CMYK"}
_ABBREVIATIONS = {"/G": "/DeviceGray", "/RGB": "/DeviceRGB", "/CMYK": "/DeviceCMYK", "/I": "/Indexed"}
DEFAULTS = {"GRAY": "/DefaultGray", "RGB": "/DefaultRGB", "CMYK": "/DefaultCMYK"}
_LAB_RANGE = (-100, 100, -100, 100)
_MOST_COLOURANTS = 32
_STEEPEST = 255  # of the gammas that a profile can hold
_FLATTEST = 1e4  # the condition number of primaries that still span a space
#: How many objects follow each family's name, at least.
_PARTS = {"/ICCBased": 1, "/CalGray": 1, "/CalRGB": 1, "/Lab": 1, "/Indexed": 3, "/Separation": 3, "/DeviceN": 3}


def checked_profile(data: bytes) -> IccFile:
    try:
        file = header.parse(data, "its profile")
        if file.space == "Lab":
            return file
        if file.kind in header.DEVICE_KINDS and file.space in header.DEVICE_SPACES:
            engine.transform(np.zeros(CHANNELS[file.space]), file, engine.lab())
            return with_neutral_greys(file)
    except InputError:
        raise damaged("its ICC profile cannot be read") from None
    raise UnconvertibleError(f"its ICC profile is {file.what} for {file.space}, which cannot be a source")


def _gammas(gammas: Floats) -> list[float]:
    if not all(0 < gamma < _STEEPEST for gamma in gammas):
        raise damaged("its Gamma is impossible")
    return [float(gamma) for gamma in gammas]


def _calibrated_rgb(work: Work, entries: Node) -> Space:
    colorants, white = numbers(entries, "/Matrix", 9, np.eye(3)).reshape(3, 3), numbers(entries, "/WhitePoint", 3)
    gammas, sums = _gammas(numbers(entries, "/Gamma", 3, [1, 1, 1])), colorants.sum(axis=1, keepdims=True)
    if not all(0.01 < part < 100 for part in white):
        raise damaged("its WhitePoint is impossible")
    if min(colorants[:, 1].min(), sums.min()) > 0 and np.linalg.cond(colorants) < _FLATTEST:
        profile = matrix_profile("CalRGB", "CalRGB", colorants[:, :2] / sums, white, gammas)
        return Process.of(work, Tag("RGB", profile))
    # No profile can have such primaries. A space without a matrix, which means XYZ, is one of these.
    as_lab = Tag("Lab", engine.lab(4))
    return Process(work, unit_ranges(3), as_lab, lambda rgb: xyz_to_lab(rgb**gammas @ colorants / white * D50, D50))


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
    """The colour spaces of all content that has the same default spaces, and the same `stated` profiles.

    Those say what device colours mean, by their space. They come from the output intent and from groups.
    """

    def __init__(self, work: Work, profiles: Profiles, stated: dict[str, IccFile], defaults: dict[str, Node]) -> None:
        self.work, self.profiles = work, profiles
        self.stated, self.defaults = stated, defaults
        self._known: dict[Hashable, Space] = {}
        self._devices: dict[str, Space] = {}

    def untagged(self, space: str) -> Tag:
        return Tag(space, self.stated.get(space))

    @cached_property
    def grey(self) -> Space:
        """DeviceGray, where no default space stands for it."""
        work, given = self.work, self.work.router.request.untagged_source
        if "CMYK" in self.stated or (given and given.space == "CMYK" and not self.stated):
            return Process.black_plate(work, self.untagged("CMYK"))
        if "RGB" in self.stated and not engine.same_colours(self.stated["RGB"], rgb_space("sRGB")):
            return Process.of(work, Tag("GRAY", greys_of(self.stated["RGB"])))
        return Process.of(work, self.untagged("GRAY"))

    def device(self, space: str) -> Space:
        """DeviceGray, DeviceRGB or DeviceCMYK, by "GRAY", "RGB" or "CMYK"."""
        if space not in self._devices:
            plain = self.grey if space == "GRAY" else Process.of(self.work, self.untagged(space), is_device=True)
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

    def _alternate(self, stream: Node, channels: int) -> Space:
        """What viewers take in place of a profile that is for other channels."""
        if channels not in SPACE_WITH:
            raise damaged(f"its N cannot be {channels}")
        space = self.read(stream.Alternate) if "/Alternate" in stream else self.device(SPACE_WITH[channels])
        if space.channels != channels or not isinstance(space, Process):
            raise damaged("its ICC profile has the wrong number of channels")
        self.work.summary.note("a profile does not suit its colours, so they are read as viewers read them, without it")
        return space

    def _icc_based(self, stream: Node) -> Space:
        profile = self.profiles.of_stream(stream)
        if CHANNELS[profile.space] != (channels := integer(stream, "/N")):
            return self._alternate(stream, channels)
        if profile.space == "Lab":
            return self._lab(pairs(stream, "/Range", 3, [0, 100, -128, 127, -128, 127]))
        return self.tagged(profile)

    def _indexed(self, base_node: Node, highest: Node, table: Node) -> Space:
        if not is_number(highest) or not isinstance(table, pikepdf.Stream | pikepdf.String):
            raise damaged("a palette lacks its size or its colours")
        base, count = self.read(base_node), min(int(highest), 255) + 1
        data = self.work.read(table) if isinstance(table, pikepdf.Stream) else bytes(table)
        if len(data) < count * base.channels or count < 1 or isinstance(base, Patterns | Indexed):
            raise damaged("a palette is cut short")
        shares = np.frombuffer(data, np.uint8, count * base.channels).reshape(count, -1) / 255
        palette = base.ranges[:, 0] + shares * np.ptp(base.ranges, axis=1)
        return Indexed(self.work, np.array([[0.0, count - 1]]), base, palette)

    def _colourants(self, node: Node) -> Space:
        names = listed(node[1])
        if not 0 < len(names) <= _MOST_COLOURANTS:
            raise damaged(f"a colour space has {len(names)} inks")
        if not all(map(name_of, names)):
            raise damaged("an ink has no name")
        attributes = as_dictionary(node[4], "what describes its inks") if len(node) > 4 else {}
        described = members(attributes.get("/Colorants"))
        separations = {key: self.read(separation) for key, separation in described}
        ranges, stand_in = unit_ranges(len(names)), self.read(node[2])
        if isinstance(stand_in, Patterns):
            raise damaged("a pattern stands in for its inks")
        tint = self.work.functions.read(node[3], len(names), stand_in.channels)
        press, plates = self._process_inks(attributes.get("/Process"))
        names = [plates.get(name_of(name), name) for name in names]
        return Colourants(self.work, ranges, node, names, stand_in, tint, press, separations)

    def _process_inks(self, process: Node) -> tuple[Process, dict[str, Node]]:
        """The CMYK that an NChannel space's process inks belong to, and their usual names by its own."""
        cmyk, plates = self.device("CMYK"), {}
        if process is not None:
            components = listed(required(process, "/Components"))
            cmyk = self.read(process.get("/ColorSpace", pikepdf.Name.DeviceCMYK))
            if not len(components) == cmyk.channels == len(PLATES):
                raise UnconvertibleError("an NChannel space has process colours that are not CMYK; flatten them")
            plates = {name_of(own): pikepdf.Name(f"/{plate}") for own, plate in zip(components, PLATES, strict=True)}
        return Process.of(self.work, cmyk.tag if isinstance(cmyk, Process) else self.untagged("CMYK")), plates

    def _parse(self, node: Node) -> Space:
        first, *rest = listed(node) or [None]
        if not (family := _ABBREVIATIONS.get(name_of(first), name_of(first))):
            raise damaged("a colour space has no name")
        if len(rest) < _PARTS.get(family, 0):
            raise damaged(f"the colour space {family} is cut short")
        match family:
            case "/ICCBased":
                return self._icc_based(rest[0])
            case "/CalGray":
                (gamma,) = _gammas(np.array([number(rest[0], "/Gamma", 1)]))
                return self.tagged(curve_profile("CalGray", "CalGray", gamma))
            case "/CalRGB":
                return _calibrated_rgb(self.work, rest[0])
            case "/Lab":
                return self._lab(np.vstack([[0, 100], pairs(rest[0], "/Range", 2, _LAB_RANGE)]))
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


class Contexts:
    """Finds the `Spaces` of any content. Equal ones are one object, so that what is read in them is read once."""

    def __init__(self, work: Work) -> None:
        self._work, self.profiles = work, Profiles(work)
        self._known: dict[Hashable, Spaces] = {}

    def _shared(self, stated: dict[str, IccFile], defaults: dict[str, Node]) -> Spaces:
        key = (frozenset(stated.items()), frozenset((space, identity(node)) for space, node in defaults.items()))
        if key not in self._known:
            self._known[key] = Spaces(self._work, self.profiles, stated, defaults)
        return self._known[key]

    def under(self, intent: IccFile | None) -> Spaces:
        return self._shared({intent.space: intent} if intent else {}, {})

    def within(self, outer: Spaces, resources: Node, group: Node = None) -> tuple[Spaces, Process | None]:
        """Those of a page or a form, and the space in which its `group` blends, if it names one."""
        named = dictionary(resources, "/ColorSpace", optional=True) if isinstance(resources, pikepdf.Dictionary) else {}
        defaults = outer.defaults | {space: named[key] for space, key in DEFAULTS.items() if key in named}
        spaces = self._shared(outer.stated, defaults)
        blending = spaces.read(group.CS) if isinstance(group, pikepdf.Dictionary) and "/CS" in group else None
        if not isinstance(blending, Process) or blending.channels == 1 or blending.tag.space == "Lab":
            return spaces, None
        own = {blending.tag.space: blending.tag.profile} if blending.tag.profile else {}
        return self._shared(outer.stated | own, defaults), blending
