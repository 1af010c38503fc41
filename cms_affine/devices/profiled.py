"""A real device, known by its ICC profile and read through LittleCMS."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import PurePath
from typing import Self

import numpy as np

from cms_affine.base.arrays import Floats, lattice, mesh
from cms_affine.base.cache import Recent, slow_property
from cms_affine.base.errors import InputError, one_line
from cms_affine.colorimetry import D50
from cms_affine.devices.device import Device
from cms_affine.devices.separation import Separation, darkest_neutral
from cms_affine.devices.solver import solve
from cms_affine.icc import engine
from cms_affine.icc.header import DEVICE_KINDS, DEVICE_SPACES, IccFile
from cms_affine.icc.mending import with_neutral_greys
from cms_affine.triangle.curved import CurvedSolid

#: The limit for a CMYK profile that has no separation tables to show one.
USUAL_INK = 300.0

_SOLIDS = Recent[CurvedSolid](4)  # every preset sets its devices up anew, and many come out alike
_ABOVE_WHITE = 100.5  # L*
_NEEDED = "an RGB, CMYK or grey profile of a display, a printer or a working space is needed"


def is_usable(file: IccFile) -> bool:
    """Whether the profile is of a class and a space that a device can have."""
    return file.kind in DEVICE_KINDS and file.space in DEVICE_SPACES


def check_usable(file: IccFile) -> None:
    """Refuse a profile that does not describe a device, saying what it is."""
    if file.kind not in DEVICE_KINDS:
        raise InputError(f"{file.name}: this is {file.what}, not a device's profile; {_NEEDED}")
    if file.space not in DEVICE_SPACES:
        inks = file.space.removesuffix("CLR").removeprefix("MCH")
        count = int(inks, 16) if len(inks) == 1 and inks in "23456789ABCDEF" else 0
        what = f"a profile for {f'{count} inks' if count else file.space}"
        raise InputError(f"{file.name}: this is {what}; {_NEEDED}")
    if file.pcs not in ("Lab", "XYZ"):
        raise InputError(f"{file.name}: the profile's header is damaged; get a sound copy")


def _meant_limit(most: float, at_black: float) -> float:
    """Tables overshoot their limit by up to 8 points, so the `most` ink is taken down to a multiple of ten.

    A limit such as 285 shows in the ink `at_black`. Either may fall a point short.
    """
    tens, fives = (most + 1) // 10 * 10, 5.0 * round(at_black / 5)
    return float(np.clip(max(tens, fives) if abs(at_black - fives) <= 1 else tens, 100, 400))


@lru_cache(maxsize=8)
def _limit_of_tables(press: IccFile) -> float:
    opponent = np.linspace(-48, 48, 25)
    dark = mesh(np.linspace(0, 45, 19), opponent, opponent)
    intents = (engine.PERCEPTUAL, engine.RELATIVE)
    totals = [100 * engine.transform(dark, engine.lab(), press, intent).sum(axis=-1) for intent in intents]
    return _meant_limit(float(np.max(totals)), at_black=float(totals[0][0, 12, 12]))


@dataclass(frozen=True, eq=False)
class ProfiledDevice(Device):
    """`chosen_ink` (percent), `generation` and `deep` set the `Separation` of a CMYK device."""

    name: str
    space: str
    file: IccFile
    chosen_ink: float | None = None
    generation: str = "medium"
    deep: bool = False

    @classmethod
    def open(cls, file: IccFile, name: str | None = None) -> Self:
        """The device that `file` describes, called by its description unless it is given a `name`."""
        check_usable(file)
        device = cls(one_line(name or file.description), file.space, with_neutral_greys(file))
        device.to_pcs(np.zeros(device.channels))  # LittleCMS refuses a damaged table here, before any work
        return device

    @property
    def profile(self) -> IccFile | None:
        return self.file

    @property
    def colour_profile(self) -> IccFile:
        return self.file

    @property
    def is_display(self) -> bool:
        return self.space == "RGB" and self.file.kind != "prtr"

    @property
    def file_name(self) -> str:
        return PurePath(self.file.name).name

    @cached_property
    def identity(self) -> bytes:
        return hashlib.sha256(self.file.data).digest()

    @property
    def key(self) -> tuple[object, ...]:
        return (*super().key, self.generation, self.deep)

    def set_up(self, *, rim: str | None, cmyk: bool, ink_limit: float | None, black: str | None) -> Device:
        if self.is_press and (ink_limit or black):
            return replace(self, chosen_ink=ink_limit or self.chosen_ink, generation=black or self.generation)
        return super().set_up(rim=rim, cmyk=cmyk, ink_limit=ink_limit, black=black)

    def as_source(self) -> "ProfiledDevice":
        return replace(self, chosen_ink=None, generation=ProfiledDevice.generation)

    def with_depth(self, deep: bool) -> "ProfiledDevice":
        return replace(self, deep=deep) if self.space == "CMYK" and deep != self.deep else self

    @property
    def media_white(self) -> Floats:
        """A display counts as fully adapted, whatever a version 2 profile stores."""
        white = self.file.numbers("wtpt", 3)
        return D50 if white is None or self.file.kind == "mntr" or min(white) <= 0 else np.array(white)

    @property
    def found_ink(self) -> float:
        """The most ink that the profile's own tables were made for, in percent."""
        return _limit_of_tables(self.file) if "B2A0" in self.file.spans else USUAL_INK

    @property
    def ink_limit(self) -> float | None:
        return (self.chosen_ink or self.found_ink) if self.space == "CMYK" else None

    @property
    def greys_on_black(self) -> bool:
        return self.space == "CMYK" and self.generation == "k-only"

    @slow_property
    def _separation(self) -> Separation:
        percent = self.ink_limit or USUAL_INK
        under_black = np.zeros(3) if self.greys_on_black else darkest_neutral(self.to_pcs, percent)
        return Separation(percent, self.generation, under_black, self.deep)

    @cached_property
    def gamma(self) -> float:
        greys = lattice(256, 1)
        if not self.is_display:
            return 1.0
        light = np.maximum.accumulate(self.to_pcs(np.tile(greys, 3))[:, 0])
        middle = float(np.interp((light[0] + light[-1]) / 2, light, greys[:, 0]))
        return float(np.log2(1 / middle)) if 0.05 < middle < 0.33 else 1.0

    def walk(self, cube: Floats) -> Floats:
        # A profile may swap two primaries. The gamut is the same, walked the other way round.
        _, a, b = self.eight_colours[[0, 2, 4]].T
        order = -1 if np.linalg.det([a, b, np.ones(3)]) < 0 else 1
        return self.cube_to_lab(cube[..., ::order] ** self.gamma)

    @slow_property
    def solid(self) -> CurvedSolid:
        try:
            return _SOLIDS.get(self.key, lambda: CurvedSolid(self.walk, self.greys_on_black, display=self.is_display))
        except InputError as error:
            raise InputError(f"{self.file.name}: cannot be mapped, as {error}; check the profile") from None

    def separate(self, cube: Floats) -> Floats:
        return self._separation(cube) if self.space == "CMYK" else cube

    @cached_property
    def _paper(self) -> Floats | None:
        """A scanner's profile leaves room above white. These are then the values of white, past which none counts."""

        def colours(values: Floats) -> Floats:
            return engine.transform(values, self.file, engine.lab())

        if self.space == "CMYK" or colours(np.ones(self.channels))[0] < _ABOVE_WHITE:
            return None
        greys = lattice(1021, 1).repeat(self.channels, axis=1)
        start = greys[np.argmax(colours(greys)[:, 0] >= 100)]
        return np.ravel(start if self.space == "GRAY" else solve(colours, np.array([[100.0, 0, 0]]), start[None]))

    def to_pcs(self, values: Floats) -> Floats:
        values = values if self._paper is None else np.minimum(values, self._paper)
        return engine.transform(values, self.file, engine.lab())

    def to_lab(self, values: Floats) -> Floats:
        return self.pcs_to_lab(self.to_pcs(values))

    def _invert(self, pcs: Floats) -> Floats | None:
        return engine.transform(pcs, engine.lab(), self.file) if self.file.is_matrix else None
