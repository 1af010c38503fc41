"""What every device offers, whether it is a system, a profile or a set of measurements."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cms_affine.base.arrays import Floats, in_blocks, join
from cms_affine.base.cache import Recent
from cms_affine.base.errors import InputError, option
from cms_affine.colorimetry import D50, D65, bradford, lab_to_xyz, luminance, xyz_to_lab
from cms_affine.devices.inverse import Inverse
from cms_affine.icc.header import CHANNELS, IccFile
from cms_affine.triangle.hues import CORNERS, ELEMENTARY
from cms_affine.triangle.solid import Solid

#: The mean chroma of the six corners: sRGB has 104, Adobe RGB and Display P3 about 125, Rec. 2020 150.
_HUGE = 138
_INVERSES = Recent[Inverse](4)


@dataclass(frozen=True)
class Reading:
    """How a measurement file is read: with the list `patches`, and whether what looks misread is kept."""

    patches: Path | None = None
    keep_patches: bool = False

    @property
    def flags(self) -> list[str]:
        return (["--patches", str(self.patches)] if self.patches else []) + ["--keep-patches"] * self.keep_patches


PLAIN = Reading()


class Device(ABC):
    """A device seen three ways.

    *Values* are its own RGB, CMYK or grey numbers from 0 to 1. The *cube* is its ``olv``: three channels from black to
    white, which `separate` turns into values. Colours are CIELAB, either ``lab`` under D65, where all mapping is
    done, or ``pcs``, ICC's D50 connection space relative to the device's white.
    """

    name: str
    #: "RGB", "CMYK" or "GRAY".
    space: str
    #: The credit that files made for this device must carry.
    credit: str = ""
    #: The CIELAB hues that count as elementary red, yellow, green and blue.
    elementary: tuple[float, ...] = ELEMENTARY
    #: Whether its colours are eight corners. It has no profile, so it reads sRGB's numbers as its own.
    is_system: bool = False
    #: The rule that finds the colours between the corners; None if they are measured.
    rim: str | None = None
    #: The black generation, which counts only for a press.
    generation: str | None = None
    #: How its measurements were read.
    reading: Reading = PLAIN

    @property
    def is_press(self) -> bool:
        """Whether it has four real inks, and so many separations of one colour."""
        return self.space == "CMYK" and not self.is_system

    @property
    def is_display(self) -> bool:
        """Whether it is a real screen or an RGB working space."""
        return False

    @property
    def is_measurement_file(self) -> bool:
        """Whether it was fitted to the user's measurements, as a built-in press was not."""
        return False

    @property
    def channels(self) -> int:
        return CHANNELS[self.space]

    @property
    def profile(self) -> IccFile | None:
        """The ICC profile that pictures for this device are tagged with, if it came with one."""
        return None

    @property
    def colour_profile(self) -> IccFile | None:
        """The ICC profile that gives its colours: its `profile`, or the one fitted to its measurements."""
        return None

    @property
    def file_name(self) -> str:
        """The name, without its folder, of the file that defines the device; empty if there is none."""
        return ""

    @property
    def ink_limit(self) -> float | None:
        """The most ink that `separate` gives, in percent."""
        return None

    @property
    def greys_on_black(self) -> bool:
        """Whether `separate` prints the cube's diagonal with black ink alone."""
        return False

    @property
    def has_fixed_greys(self) -> bool:
        """Whether its greys are the cube's diagonal, whatever tint that has."""
        return self.greys_on_black or self.is_system

    @property
    @abstractmethod
    def identity(self) -> bytes:
        """Equal for two devices whose values mean the same colours."""

    @property
    def definition(self) -> bytes:
        """Like `identity`, but the same however the device is set up."""
        return self.identity

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for two devices that give the same files."""
        return (self.identity, self.name, self.space, self.elementary, self.ink_limit)

    def set_up(self, *, rim: str | None, cmyk: bool, ink_limit: float | None, black: str | None) -> "Device":
        """The device under those of the checked options that concern it."""
        if cmyk and self.space != "CMYK":
            kind = "a grey" if self.space == "GRAY" else "an RGB"
            cause = f"{option('cmyk', True)} gives inks only to a system"
            raise InputError(f"{self.name} is {kind} device, and {cause}; leave it out")
        return self

    def as_source(self) -> "Device":
        """The device without the ink limit and the black generation that were chosen for it."""
        return self

    def with_depth(self, deep: bool) -> "Device":
        """The device with a separation that reaches its darkest colours, or with one that keeps clear of them."""
        return self

    @property
    def gamma(self) -> float:
        """The power that spaces a grid's nodes evenly to the eye: 1, unless the values are close to linear light."""
        return 1.0

    @property
    @abstractmethod
    def media_white(self) -> Floats:
        """The XYZ of white under D50."""

    @property
    @abstractmethod
    def solid(self) -> Solid:
        """The gamut."""

    @abstractmethod
    def separate(self, cube: Floats) -> Floats:
        """The values for points of the cube."""

    @abstractmethod
    def to_lab(self, values: Floats) -> Floats:
        """The colours of values, under D65."""

    @abstractmethod
    def to_pcs(self, values: Floats) -> Floats:
        """The colours of values, in the connection space."""

    def appearance(self, values: Floats) -> Floats:
        """The colours of values under D65, for an eye that is adapted to the device's white."""
        return self.to_lab(values)

    def appearance_of(self, pcs: Floats) -> Floats:
        """The same for colours that are known in the connection space."""
        return self.pcs_to_lab(pcs)

    def relative_to_white(self, lab: Floats) -> Floats:
        """The device's D65 colours, scaled so that its white is L* 100 and neutral. A profile's already are."""
        return lab

    @property
    def black_luminance(self) -> float:
        """Of its darkest grey, as a share of its white's."""
        black = self.relative_to_white(self.solid.to_lab(join(self.solid.black, 0.0, 0.0)))
        return max(float(luminance(black[0])), 0.0)

    @property
    def _to_pcs_matrix(self) -> Floats:
        return bradford(D65, D50)

    def lab_to_pcs(self, lab: Floats) -> Floats:
        return xyz_to_lab(lab_to_xyz(lab, D65) @ self._to_pcs_matrix.T, D50)

    def pcs_to_lab(self, pcs: Floats) -> Floats:
        return xyz_to_lab(lab_to_xyz(pcs, D50) @ np.linalg.inv(self._to_pcs_matrix).T, D65)

    def cube_to_lab(self, cube: Floats) -> Floats:
        return self.to_lab(self.separate(cube))

    def walk(self, cube: Floats) -> Floats:
        """Like `cube_to_lab`, but paced and turned so that the gamut can be measured."""
        return self.cube_to_lab(cube)

    def cube_to_pcs(self, cube: Floats) -> Floats:
        return self.to_pcs(self.separate(cube))

    @property
    def eight_colours(self) -> Floats:
        """CIELAB of O Y L C V M N W."""
        return self.cube_to_lab(np.vstack([CORNERS, np.zeros(3), np.ones(3)]))

    @property
    def is_huge(self) -> bool:
        """Whether pictures use so little of this space that squeezing all of it would leave them grey."""
        return bool(np.hypot(*self.eight_colours[:6, 1:].T).mean() > _HUGE)

    @property
    def _inverse(self) -> Inverse:
        return _INVERSES.get(self.key, lambda: Inverse(lambda paced: self.cube_to_pcs(paced**self.gamma)))

    def _invert(self, pcs: Floats) -> Floats | None:
        """The cube by formula, right for colours inside the gamut; None if the device has no such formula."""
        return None

    def _nearest(self, pcs: Floats, exact_within: float) -> Floats:
        cube = self._invert(pcs)
        if cube is None:
            return np.asarray(self._inverse(pcs, exact_within) ** self.gamma)
        miss = np.linalg.norm(self.cube_to_pcs(np.clip(cube, 0, 1)) - pcs, axis=1)
        outside = miss > 0.02
        if outside.any():
            cube[outside] = self._inverse(pcs[outside], exact_within) ** self.gamma
        return np.clip(cube, 0, 1)

    def nearest(self, pcs: Floats, exact_within: float = np.inf) -> Floats:
        """The points of the cube whose colours are nearest to any colours, in CIE 1976 units.

        Those that lie further outside than `exact_within` are found sooner, and up to half a unit less well.
        """
        return in_blocks(lambda rows: self._nearest(rows, exact_within), pcs, "Finding nearest colours")

    def lab_to_cube(self, lab: Floats) -> Floats:
        """The inverse of `cube_to_lab`, for colours in or close to the gamut."""
        return self.nearest(self.lab_to_pcs(lab))
