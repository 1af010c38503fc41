"""The kinds of colour space (8.6), and what each one's colours become."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats, Function, lattice
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.functions import Formula, sampled_function
from cms_affine.documents.pdf.objects import Node, dictionary_of, entries, listed, required, spelling, unit_ranges
from cms_affine.documents.work import Work
from cms_affine.icc.header import CHANNELS
from cms_affine.mapping.greys import black_ink
from cms_affine.routing.route import Tag, Use
from cms_affine.routing.values import HAIR

PLATES = ("Cyan", "Magenta", "Yellow", "Black")
_TABLE_SIZE = 20_000  # samples of a spot colour's stand-in
_MOST_COLOURANTS = 14  # two samples for each fill that table


@dataclass(frozen=True, eq=False)
class Space(ABC):
    """A space of the original. `ranges` has the least and the greatest value of each component."""

    work: Work
    ranges: Floats

    @property
    def channels(self) -> int:
        return len(self.ranges)

    @property
    def initial(self) -> tuple[float, ...]:
        """The colour that choosing the space sets."""
        return tuple(np.clip(0.0, *self.ranges.T))

    @property
    @abstractmethod
    def result(self) -> Node:
        """The space of the converted colours."""

    @cached_property
    def result_channels(self) -> int:
        return int(self.convert(np.array([self.initial]), Use.GRADIENT, painted=False).shape[1])

    @property
    def keeps_values(self) -> bool:
        """Whether `convert` changes nothing."""
        return False

    @abstractmethod
    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        """Rows of components, as those of `result`."""

    def clipped(self, values: Floats) -> Floats:
        return np.asarray(np.clip(values, *self.ranges.T))


@dataclass(frozen=True, eq=False)
class Process(Space):
    """A device, calibrated or ICC space. `to_tagged` is there if its components are not the tag's numbers."""

    tag: Tag
    to_tagged: Function | None = None
    #: Whether this is DeviceCMYK, whose zeros leave a plate alone under the nonzero overprint mode.
    is_device_cmyk: bool = False

    @classmethod
    def of(cls, work: Work, tag: Tag, *, is_device: bool = False) -> "Process":
        channels = CHANNELS[tag.space]
        return cls(work, unit_ranges(channels), tag, is_device_cmyk=is_device and channels == 4)

    @classmethod
    def black_plate(cls, work: Work, press: Tag) -> "Process":
        """DeviceGray in a document that was made for a press."""
        return cls(work, unit_ranges(1), press, black_ink)

    @property
    def initial(self) -> tuple[float, ...]:
        return (0, 0, 0, 1) if self.is_device_cmyk else super().initial

    @property
    def result(self) -> Node:
        return self.work.space

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        values = self.clipped(values)
        return self.work.convert(self.tag, self.to_tagged(values) if self.to_tagged else values, use, painted=painted)


@dataclass(frozen=True, eq=False)
class Indexed(Space):
    base: Space
    palette: Floats

    @property
    def result(self) -> Node:
        return self.base.result

    def look_up(self, values: Floats) -> Floats:
        return self.palette.take(np.rint(self.clipped(values)[:, 0]).astype(int), axis=0)

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        return self.base.convert(self.look_up(values), use, painted=painted)


@dataclass(frozen=True, eq=False)
class Patterns(Space):
    """`under` is the space of the colour that an uncoloured pattern is painted in."""

    under: Space | None

    @cached_property
    def result(self) -> Node:
        return pikepdf.Array([pikepdf.Name.Pattern, self.under.result]) if self.under else pikepdf.Name.Pattern

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        return self.under.convert(values, use, painted=painted) if self.under and values.size else values


@dataclass(frozen=True, eq=False)
class Colourants(Space):
    """Separation and DeviceN. Tints of spot colours stay; those that name the press's own plates are converted.

    `stand_in` and `tint` are the alternate space and its function, by which a screen shows the colourants.
    """

    node: Node
    names: list[Node]
    stand_in: Space
    tint: Formula
    press: Tag
    #: The spaces in DeviceN's attributes, by the keys of Colorants.
    separations: dict[str, Space] = field(default_factory=dict)

    @property
    def initial(self) -> tuple[float, ...]:
        return (1.0,) * self.channels

    @cached_property
    def _words(self) -> list[str]:
        return [spelling(name) for name in self.names]

    @cached_property
    def _spots(self) -> list[str]:
        return [word for word in self._words if word not in (*PLATES, "None")]

    @cached_property
    def _to_plates(self) -> Floats:
        """The matrix that takes tints to CMYK."""
        return np.array([[word == plate for plate in PLATES] for word in self._words], dtype=float)

    def _inks(self, tints: Floats, use: Use, painted: bool) -> Floats:
        return self.work.convert(self.press, (tints @ self._to_plates).clip(0, 1), use, painted=painted)

    @cached_property
    def _stays_on_its_plates(self) -> bool:
        if self.work.destination.profile.space != "CMYK":
            return False
        used = self._to_plates.any(axis=0)
        inks = lattice(5, 4).reshape(-1, 4) * used
        converted = (self.work.convert(self.press, inks, use, painted=False) for use in (Use.GRADIENT, Use.PICTURE))
        return all(result[:, ~used].max(initial=0) < HAIR for result in converted)

    @property
    def _becomes_process(self) -> bool:
        return bool(self._to_plates.any()) and not self._spots and not self._stays_on_its_plates

    @cached_property
    def keeps_values(self) -> bool:
        mixed_off_press = bool(self._spots) and self.work.destination.profile.space != "CMYK"
        return mixed_off_press or not self._to_plates.any()

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        tints = self.clipped(values)
        if self.keeps_values:
            return tints
        inks = self._inks(tints, use, painted)
        if self._becomes_process:
            return inks
        return np.where(self._to_plates.any(axis=1), inks @ self._to_plates.T, tints)

    def _shown(self) -> Floats | None:
        """The stand-in's table in the target's space, or None if the present one will do."""
        if not self._spots and self._to_plates.any():
            return (lattice(2, self.channels) @ self._to_plates).clip(0, 1)
        if isinstance(self.stand_in, Process) and self.stand_in.tag.space == "Lab":
            return None
        if self.channels > _MOST_COLOURANTS:
            raise UnconvertibleError(f"a colour space has more than {_MOST_COLOURANTS} inks; simplify the artwork")
        tints = lattice(min(int(_TABLE_SIZE ** (1 / self.channels)), 256), self.channels)
        before = self.tint(tints.reshape(-1, self.channels))
        if self._words == ["All"] and self.work.destination.profile.space == "CMYK" and before.shape[1] == 4:
            return None
        after = self.stand_in.convert(before, Use.FLAT if self.channels == 1 else Use.GRADIENT, painted=False)
        is_device = isinstance(self.stand_in, Process) and self.stand_in.is_device_cmyk
        if is_device and after.shape == before.shape and np.abs(after - before).max() < HAIR:
            return None
        return after.reshape(*tints.shape[:-1], -1)

    def _attributes(self, old: Node) -> Node:
        new = entries(old)
        if self.separations:
            kept = {key: space for key, space in self.separations.items() if isinstance(space, Colourants)}
            new.Colorants = dictionary_of((key, each.result) for key, each in kept.items() if not each._becomes_process)
        if "/Process" in old:
            components = listed(required(old.Process, "/Components"))
            if len(components) != len(PLATES):
                raise UnconvertibleError("an NChannel space has process colours that are not CMYK; flatten them")
            new.Process = pikepdf.Dictionary(ColorSpace=pikepdf.Name.DeviceCMYK, Components=components)
        return new

    @cached_property
    def result(self) -> Node:
        work = self.work
        if self._becomes_process:
            return work.space
        if "All" in self._spots:
            work.summary.note("the registration colour stays on every plate, and is not held to the ink limit")
        work.summary.spots.update(word for word in self._spots if word != "All")
        if not self.keeps_values and not self._stays_on_its_plates:
            work.summary.note("process inks that are mixed with a spot colour stay on their own plates")
        parts, table = list(self.node), self._shown()
        if table is not None:
            parts[2:4] = work.space, sampled_function(work.pdf, table, self.ranges)
        if len(parts) > 4:
            parts[4] = self._attributes(parts[4])
        return work.pdf.make_indirect(pikepdf.Array(parts))


def four_plates(work: Work) -> Node:
    """CMYK as a DeviceN space, in which a zero clears its plate under any overprint mode."""
    names = [pikepdf.Name(f"/{plate}") for plate in PLATES]
    tint = sampled_function(work.pdf, lattice(2, 4), unit_ranges(4))
    return work.pdf.make_indirect(pikepdf.Array([pikepdf.Name.DeviceN, names, pikepdf.Name.DeviceCMYK, tint]))
