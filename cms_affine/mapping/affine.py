"""The papers' mapping: a colour keeps its blackness and relative chroma, in the target's triangle."""

from dataclasses import dataclass
from functools import cached_property

from cms_affine.base.arrays import Floats, join
from cms_affine.colorimetry import wrap
from cms_affine.devices.coordinates import elementary_to_nch
from cms_affine.devices.device import Device
from cms_affine.mapping.hues import hue_anchor, perceived_hue


@dataclass(frozen=True, eq=False)
class Affine:
    """`rule` is the hue rule. Colours are D65 CIELAB; `numbers` are the source's RGB for them, where it is known."""

    source: Device
    target: Device
    rule: str

    @property
    def is_plain(self) -> bool:
        """Whether this maps a device to itself."""
        return self.source.identity == self.target.identity and self.rule != "elementary"

    def __call__(self, lab: Floats, numbers: Floats | None = None) -> Floats:
        """The source's colours on the target, not clipped."""
        return self.target.solid.to_lab(self.target.solid.place(self.locate(lab, numbers)))

    def locate(self, lab: Floats, numbers: Floats | None = None) -> Floats:
        """Blackness and relative chroma in the source's triangle, and the hue to take on the target."""
        if self.rule == "elementary":
            return elementary_to_nch(self.source.lab_to_cube(lab) if numbers is None else numbers, self.target)
        lch = self.source.solid.to_lch(lab)
        nch = self.source.solid.locate(lch)
        return _with_hue(nch, self._choose_hue(lch, nch))

    def _choose_hue(self, lch: Floats, nch: Floats) -> Floats:
        source, target = self.source.solid, self.target.solid
        if self.rule == "device":
            return target.hue_at(source.position(lch[..., 2]))
        if self.rule == "perceived":
            return perceived_hue(lch, lambda hue: target.place(_with_hue(nch, hue)), self._hue_anchor)
        return lch[..., 2]

    @cached_property
    def _hue_anchor(self) -> float:
        return hue_anchor(self.target.solid)


def _with_hue(nch: Floats, hue: Floats) -> Floats:
    return join(nch[..., 0], nch[..., 1], wrap(hue))
