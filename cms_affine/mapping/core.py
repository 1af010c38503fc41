"""The mapping from one device's values to another's."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from cms_affine.base.arrays import Floats, as_colours, in_blocks, join, split
from cms_affine.base.choices import HUE_RULES, PRESETS
from cms_affine.base.errors import choose, notices
from cms_affine.colorimetry import turn, wrap
from cms_affine.devices.coordinates import elementary_to_nch
from cms_affine.devices.device import Device
from cms_affine.devices.fitted import FittedSource
from cms_affine.devices.loading import DeviceLike, load_device
from cms_affine.devices.profiled import ProfiledDevice
from cms_affine.devices.system import System
from cms_affine.mapping.black_plate import reseparate
from cms_affine.mapping.hues import YellowBend, hue_anchor, perceived_hue
from cms_affine.mapping.photo import TrueCore
from cms_affine.mapping.presets import BY_NAME
from cms_affine.triangle.black import cmyn_to_olv


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Mapping:
    """Maps each hue triangle of `source` onto the one of `target`. The options are those of the command line.

    >>> Mapping("TLS00", "ORS18")([0.0, 1.0, 1.0]).round(3).tolist()
    [0.0, 1.0, 0.534]
    """

    source: Device
    target: Device
    preset: str
    hue: str
    _black: str | None

    def __init__(
        self,
        source: DeviceLike,
        target: DeviceLike,
        *,
        preset: str | None = None,
        hue: str | None = None,
        rim: str | None = None,
        cmyk: bool = False,
        ink_limit: float | None = None,
        black: str | None = None,
    ) -> None:
        preset = choose("the preset", preset or "affine", PRESETS)
        generation = black or BY_NAME[preset].black
        vars(self).update(
            preset=preset,
            hue=choose("the hue rule", hue or BY_NAME[preset].hue, HUE_RULES),
            source=load_device(source, rim=rim),
            target=load_device(target, rim=rim, cmyk=cmyk, ink_limit=ink_limit, black=generation),
            _black=generation and generation.lower(),
        )
        if self.target.space != "CMYK" and (ink_limit or black):
            notices.warning(f"{self.target.name} takes RGB, so the ink limit and black generation are ignored")
        elif isinstance(self.target, System) and black:
            notices.warning(f"{self.target.name} is a system and always prints greys on K alone; --black is ignored")

    def __repr__(self) -> str:
        return f"<Mapping {self._title}>"

    @property
    def _title(self) -> str:
        return f"{self.source.name} to {self.target.name}, {self.preset}, {self.hue} hue"

    @property
    def _choices(self) -> dict[str, str]:
        """The rules in force, by the names of their options."""
        choices = {"hue": self.hue}
        for device in (self.source, self.target):
            if isinstance(device, System):
                choices["rim"] = device.rim
        if isinstance(self.target, ProfiledDevice) and self.target.space == "CMYK":
            kept = self.source.space == "CMYK" and self._black is None
            choices["black"] = "the source's" if kept else self.target.generation
        return choices

    @property
    def _is_plain(self) -> bool:
        """Whether this maps a device to itself."""
        return self.source.identity == self.target.identity and self.hue != "elementary"

    @property
    def _clean_yellow(self) -> bool:
        """A fitted gamut has no yellow corner to pin."""
        return BY_NAME[self.preset].clean_yellow and not isinstance(self.source, FittedSource)

    def _saturated(self) -> "Mapping":
        """The mapping for an output profile's saturation table. The target keeps its separation."""
        return Mapping(self.source, self.target, hue="device")

    def __call__(self, values: ArrayLike) -> Floats:
        """The target's values for the source's, all from 0 to 1, in arrays of any leading shape."""
        return in_blocks(self._values, self._checked(values), "Mapping")

    def to_lab(self, values: ArrayLike) -> Floats:
        """The D65 CIELAB colours that the source's values are meant to take on the target."""
        values = self._checked(values)
        return self._map_lab(self.source.to_lab(values), self._numbers(values))

    def _checked(self, values: ArrayLike) -> Floats:
        return np.clip(as_colours(values, self.source.channels, self.source.name), 0, 1)

    def _numbers(self, values: Floats) -> Floats:
        """The source's values as three plain numbers, with no regard to their colours."""
        return cmyn_to_olv(values) if self.source.space == "CMYK" else values

    def _values(self, values: Floats) -> Floats:
        source, target = self.source, self.target
        if self._is_plain and source.space == target.space == "RGB":
            return values
        red, green, blue = split(self._numbers(values))
        yellow = (red == 1) & (green == 1) & self._clean_yellow
        if source.space == target.space == "CMYK" and not isinstance(target, System):
            inks = reseparate(values, source, target, self.to_lab, keep=self._black is None)
            return np.where(yellow[:, None], inks * [0, 0, 1, 0], inks)
        cube = np.clip(target.lab_to_cube(self.to_lab(values)).round(12), 0, 1) + 0.0
        # Searches stop a hair short. Where a plate must stay empty or a grey exact, finish the job.
        grey = (red == green) & (green == blue) & (target.greys_on_black | (np.ptp(cube, axis=1) < 1e-3))
        cube[grey] = cube[grey].mean(axis=1, keepdims=True)
        cube[yellow, :2] = 1
        for end in (0, 1):
            cube[(red == end) & (green == end) & (blue == end) & ((source.space == "RGB") | (end == 1))] = end
        return target.separate(cube)

    @cached_property
    def _core(self) -> TrueCore | None:
        return TrueCore(self.source, self.target.solid) if BY_NAME[self.preset].true_core else None

    def _place(self, prepared: Floats, hue: Floats) -> Floats:
        if self._core:
            return self._core.place(prepared, wrap(hue))
        return self.target.solid.place(join(prepared[..., 0], prepared[..., 1], wrap(hue)))

    def _prepare(self, lab: Floats, numbers: Floats | None) -> tuple[Floats, Floats]:
        """What `_place` needs to know of the source's colours, and the hues that they are to take."""
        source = self.source.solid
        lch = source.to_lch(lab)
        prepared = self._core.prepare(lch) if self._core else source.locate(lch)
        if self.hue == "elementary":
            nch = elementary_to_nch(self.source.lab_to_cube(lab) if numbers is None else numbers, self.target)
            return prepared if self._core else nch, nch[..., 2]
        if self.hue == "device":
            return prepared, self.target.solid.hue_at(source.position(lch[..., 2]))
        if self.hue == "perceived":
            return prepared, perceived_hue(lch, partial(self._place, prepared), hue_anchor(self.target.solid))
        return prepared, lch[..., 2]

    @cached_property
    def _yellow_bend(self) -> YellowBend:
        tints = join(1.0, 1.0, np.linspace(0.94, 0, 48))
        nch, hue = self._prepare(self.source.cube_to_lab(tints), tints)
        solid = self.target.solid
        _, chroma, wanted = split(solid.locate(solid.to_lch(self.target.cube_to_lab(tints))))
        return YellowBend(nch[:, 1], hue, turn(hue, np.interp(nch[:, 1], chroma, wanted)))

    def _map_lab(self, lab: Floats, numbers: Floats | None = None) -> Floats:
        """The source's D65 CIELAB colours on the target, not clipped."""
        prepared, hue = self._prepare(lab, numbers)
        if self._clean_yellow:
            hue = self._yellow_bend(prepared[..., 1], hue)
        return self.target.solid.to_lab(self._place(prepared, hue))
