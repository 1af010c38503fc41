"""The mapping from one device's values to another's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cms_affine.base.arrays import Floats, as_colours, in_blocks, join, split
from cms_affine.base.choices import HUE_RULES
from cms_affine.base.errors import choose
from cms_affine.devices.coordinates import elementary_to_nch
from cms_affine.devices.device import Device
from cms_affine.devices.loading import DeviceLike, load_device


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Mapping:
    """Maps each hue triangle of `source` onto the one of `target`.

    >>> Mapping("TLS00", "ORS18")([0.0, 1.0, 1.0]).round(3).tolist()
    [0.0, 1.0, 0.534]
    """

    source: Device
    target: Device
    hue: str

    def __init__(
        self,
        source: DeviceLike,
        target: DeviceLike,
        *,
        hue: str | None = None,
        rim: str | None = None,
        cmyk: bool = False,
    ) -> None:
        vars(self).update(
            hue=choose("the hue rule", hue or "constant", HUE_RULES),
            source=load_device(source, rim=rim),
            target=load_device(target, rim=rim, cmyk=cmyk),
        )

    def __repr__(self) -> str:
        return f"<Mapping {self._title}>"

    @property
    def _title(self) -> str:
        return f"{self.source.name} to {self.target.name}, affine, {self.hue} hue"

    @property
    def _is_plain(self) -> bool:
        return self.source.identity == self.target.identity and self.hue != "elementary"

    def __call__(self, values: ArrayLike) -> Floats:
        """The target's values for the source's, all from 0 to 1, in arrays of any leading shape."""
        return in_blocks(self._values, self._checked(values), "Mapping")

    def to_lab(self, values: ArrayLike) -> Floats:
        """The D65 CIELAB colours that the source's values are meant to take on the target."""
        return self._map_lab(self.source.to_lab(self._checked(values)))

    def _checked(self, values: ArrayLike) -> Floats:
        return np.clip(as_colours(values, self.source.channels, self.source.name), 0, 1)

    def _values(self, values: Floats) -> Floats:
        return self.target.separate(np.clip(self.target.lab_to_cube(self.to_lab(values)).round(12), 0, 1) + 0.0)

    def _map_lab(self, lab: Floats) -> Floats:
        source, target = self.source.solid, self.target.solid
        nch = source.locate(source.to_lch(lab))
        if self.hue == "device":
            blackness, chroma, hue = split(nch)
            nch = join(blackness, chroma, target.hue_at(source.position(hue)))
        elif self.hue == "elementary":
            nch = elementary_to_nch(self.source.lab_to_cube(lab), self.target)
        return target.to_lab(target.place(nch))

    def _saturated(self) -> "Mapping":
        return Mapping(self.source, self.target, hue="device")
