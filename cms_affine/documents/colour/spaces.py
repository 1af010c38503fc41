"""The kinds of colour space (8.6), and what each one's colours become."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pikepdf

from cms_affine.base.arrays import Floats, Function, lattice
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.functions import Formula, sampled_function
from cms_affine.documents.pdf.objects import Node, dictionary_of, entries, spelling, unit_ranges
from cms_affine.documents.work import Work
from cms_affine.icc.header import CHANNELS
from cms_affine.mapping.greys import black_ink
from cms_affine.routing.route import Tag, Use
from cms_affine.routing.values import HAIR, Black

PLATES = ("Cyan", "Magenta", "Yellow", "Black")
_TABLE_SIZE = 20_000  # samples of a spot colour's stand-in
_MOST_COLOURANTS = 14  # two samples for each fill that table
_TRACE = 0.002  # of an ink: too little to see, but it clears its plate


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

    @property
    def leaf(self) -> Space:
        """The space that holds the colours of a palette or an uncoloured pattern. Any other holds its own."""
        return self

    @property
    def is_grey(self) -> bool:
        return isinstance(self.leaf, Process) and self.leaf.channels == 1

    def leaf_values(self, values: Floats) -> Floats:
        return self.clipped(values)

    def with_leaf(self, change: Callable[[Space], Space]) -> Space:
        return change(self)

    def total_ink(self, results: Floats) -> Floats:
        """For rows that a leaf has converted: their process inks, in percent."""
        return np.asarray(100 * results.sum(axis=1) * (results.shape[1] == 4))

    def inked(self, black: Black, overprints: bool, spares_zeros: bool) -> Space:
        """A leaf, as it converts colours that are painted in this way."""
        return self


@dataclass(frozen=True, eq=False)
class Process(Space):
    """A device, calibrated or ICC space. `to_tagged` is there if its components are not the tag's numbers."""

    tag: Tag
    to_tagged: Function | None = None
    #: Whether this is DeviceCMYK, whose zeros leave a plate alone under the nonzero overprint mode.
    is_device_cmyk: bool = False
    black: Black = Black.LINK
    #: Whether its zeros do so here. Then none may appear or go.
    spares_zeros: bool = False

    @classmethod
    def of(cls, work: Work, tag: Tag, *, is_device: bool = False) -> Process:
        channels = CHANNELS[tag.space]
        return cls(work, unit_ranges(channels), tag, is_device_cmyk=is_device and channels == 4)

    @classmethod
    def black_plate(cls, work: Work, press: Tag) -> Process:
        """DeviceGray in a document that was made for a press."""
        return cls(work, unit_ranges(1), press, black_ink)

    @property
    def initial(self) -> tuple[float, ...]:
        return (0, 0, 0, 1) if self.is_device_cmyk else super().initial

    @property
    def result(self) -> Node:
        return self.work.space

    def inked(self, black: Black, overprints: bool, spares_zeros: bool) -> Space:
        return replace(self, black=black, spares_zeros=spares_zeros and self.is_device_cmyk)

    def tagged(self, values: Floats) -> Floats:
        values = self.clipped(values)
        return self.to_tagged(values) if self.to_tagged else values

    def printed(self, values: Floats, use: Use) -> Floats:
        """The target's values."""
        printed = self.work.values.printed(self.tag, self.tagged(values), use, self.black)
        if self.spares_zeros and printed.shape == values.shape:
            return np.where(values > 0, np.maximum(printed, np.minimum(values, _TRACE)), 0.0)
        return printed

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        return self.work.written(self.tag, self.tagged(values), self.printed(values, use), painted=painted)


@dataclass(frozen=True, eq=False)
class Indexed(Space):
    base: Space
    palette: Floats

    @property
    def result(self) -> Node:
        return self.base.result

    @property
    def leaf(self) -> Space:
        return self.base

    def leaf_values(self, values: Floats) -> Floats:
        return self.palette.take(np.rint(self.clipped(values)[:, 0]).astype(int), axis=0)

    def with_leaf(self, change: Callable[[Space], Space]) -> Space:
        base = change(self.base)
        return replace(self, work=base.work, base=base)

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        return self.base.convert(self.leaf_values(values), use, painted=painted)


@dataclass(frozen=True, eq=False)
class Patterns(Space):
    """`under` is the space of the colour that an uncoloured pattern is painted in."""

    under: Space | None

    @cached_property
    def result(self) -> Node:
        return pikepdf.Array([pikepdf.Name.Pattern, self.under.result]) if self.under else pikepdf.Name.Pattern

    @property
    def leaf(self) -> Space:
        return self.under.leaf if self.under else self

    def leaf_values(self, values: Floats) -> Floats:
        return self.under.leaf_values(values) if self.under else values

    def with_leaf(self, change: Callable[[Space], Space]) -> Space:
        return replace(self, under=self.under and self.under.with_leaf(change))

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        return self.under.convert(values, use, painted=painted) if self.under and values.size else values


@dataclass(frozen=True, eq=False)
class Colourants(Space):
    """Separation and DeviceN. Tints of spot colours stay; those that name the press's own plates are converted.

    `stand_in` and `tint` are the alternate space and its function, by which a screen shows the colourants.
    """

    node: Node
    #: With the process inks under their usual names.
    names: list[Node]
    stand_in: Space
    tint: Formula
    press: Process
    #: The spaces in DeviceN's attributes, by the keys of Colorants.
    separations: dict[str, Space] = field(default_factory=dict)
    #: Whether it must leave the plates that it does not name as they are.
    overprints: bool = False

    @property
    def initial(self) -> tuple[float, ...]:
        return (1.0,) * self.channels

    @cached_property
    def words(self) -> list[str]:
        return [spelling(name) for name in self.names]

    @cached_property
    def spots(self) -> list[str]:
        return [word for word in self.words if word not in (*PLATES, "None", "All")]

    @cached_property
    def _to_plates(self) -> Floats:
        """The matrix that takes tints to CMYK."""
        return np.array([[word == plate for plate in PLATES] for word in self.words], dtype=float)

    def inked(self, black: Black, overprints: bool, spares_zeros: bool) -> Space:
        if self.work.destination.profile.space != "CMYK":
            return replace(self, press=replace(self.press, black=black)) if self._becomes_process else self
        return replace(self, overprints=True) if overprints and self._becomes_process else self

    def total_ink(self, results: Floats) -> Floats:
        if self._becomes_process:
            return super().total_ink(results)
        return np.asarray(100 * results @ self._to_plates.any(axis=1))

    def process_inks(self, tints: Floats) -> Floats:
        """In the original's CMYK. The registration colour counts as black."""
        return black_ink(1 - tints) if self.words == ["All"] else (tints @ self._to_plates).clip(0, 1)

    def as_process(self, tints: Floats) -> tuple[Process, Floats]:
        """How the tints look: by their own inks, or where there are spot colours by the stand-in."""
        if not self.spots:
            return self.press, self.process_inks(tints)
        return as_process(self.stand_in, self.tint(tints))

    def process_plates(self, tints: Floats, use: Use) -> Floats:
        """What the tints put on a press's own four plates."""
        if not self._to_plates.any():
            return self.process_inks(tints)
        inks = self.press.printed(self.process_inks(tints), use)
        return inks if self._becomes_process else np.asarray(inks * self._to_plates.any(axis=0))

    @cached_property
    def _stays_on_its_plates(self) -> bool:
        if self.work.destination.profile.space != "CMYK":
            return False
        used = self._to_plates.any(axis=0)
        inks = lattice(5, 4).reshape(-1, 4) * used
        converted = (self.press.printed(inks, use) for use in (Use.GRADIENT, Use.PICTURE))
        return all(result[:, ~used].max(initial=0) < HAIR for result in converted)

    @property
    def _becomes_process(self) -> bool:
        is_free = bool(self._to_plates.any()) and not self.spots and not self.overprints
        return is_free and not self._stays_on_its_plates

    @cached_property
    def keeps_values(self) -> bool:
        mixed_off_press = bool(self.spots) and self.work.destination.profile.space != "CMYK"
        return mixed_off_press or not self._to_plates.any()

    def convert(self, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        tints = self.clipped(values)
        if self.keeps_values:
            return tints
        inks = self.process_inks(tints)
        inks = self.work.written(self.press.tag, inks, self.process_plates(tints, use), painted=painted)
        if self._becomes_process:
            return inks
        return np.where(self._to_plates.any(axis=1), inks @ self._to_plates.T, tints)

    def _shown(self) -> Floats | None:
        """The stand-in's table in the target's space, or None if the present one will do."""
        if not self.spots and self._to_plates.any():
            return (lattice(2, self.channels) @ self._to_plates).clip(0, 1)
        if isinstance(self.stand_in, Process) and self.stand_in.tag.space == "Lab" and not self.work.is_flat:
            return None
        if self.channels > _MOST_COLOURANTS:
            raise UnconvertibleError(f"a colour space has more than {_MOST_COLOURANTS} inks; simplify the artwork")
        tints = lattice(min(int(_TABLE_SIZE ** (1 / self.channels)), 256), self.channels)
        before = self.tint(tints.reshape(-1, self.channels))
        if self.words == ["All"] and self.work.destination.profile.space == "CMYK" and before.shape[1] == 4:
            return None
        process, values = as_process(self.stand_in, before)
        is_grey = process.tag.space != "CMYK" and np.ptp(values, axis=1).max() < HAIR
        shown = replace(process, black=Black.TONE) if is_grey else process
        after = shown.convert(values, Use.FLAT if self.channels == 1 else Use.GRADIENT, painted=False)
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
            components = [pikepdf.Name(f"/{plate}") for plate in PLATES]
            new.Process = pikepdf.Dictionary(ColorSpace=pikepdf.Name.DeviceCMYK, Components=components)
        return new

    @cached_property
    def result(self) -> Node:
        work = self.work
        if self._becomes_process:
            return work.space
        if "All" in self.words:
            work.summary.note("the registration colour stays on every plate, and is not held to the ink limit")
        work.summary.spots.update(self.spots)
        if self.spots and not self.keeps_values and not self._stays_on_its_plates:
            work.summary.note("process inks that are mixed with a spot colour stay on their own plates")
        parts, table = list(self.node), self._shown()
        if isinstance(parts[1], pikepdf.Array):
            parts[1] = pikepdf.Array(self.names)
        if table is not None:
            parts[2:4] = work.space, sampled_function(work.pdf, table, self.ranges)
        if len(parts) > 4:
            parts[4] = self._attributes(parts[4])
        return work.pdf.make_indirect(pikepdf.Array(parts))


def as_process(space: Space, values: Floats) -> tuple[Process, Floats]:
    """Rows of any space's components, as those of the process space in which they can be seen."""
    leaf, values = space.leaf, space.leaf_values(values)
    if isinstance(leaf, Colourants):
        return leaf.as_process(values)
    assert isinstance(leaf, Process)
    return leaf, values


def spots_of(space: Space) -> list[str]:
    return space.leaf.spots if isinstance(space.leaf, Colourants) else []


def four_plates(work: Work) -> Node:
    """CMYK as a DeviceN space, in which a zero clears its plate under any overprint mode."""
    names = [pikepdf.Name(f"/{plate}") for plate in PLATES]
    tint = sampled_function(work.pdf, lattice(2, 4), unit_ranges(4))
    return work.pdf.make_indirect(pikepdf.Array([pikepdf.Name.DeviceN, names, pikepdf.Name.DeviceCMYK, tint]))
