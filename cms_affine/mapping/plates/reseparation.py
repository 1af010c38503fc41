"""The target's inks for the source's, with as much of the old separation as is to be kept."""

from dataclasses import dataclass

from cms_affine.base.arrays import Floats, Function, blurred, lattice, smoothstep
from cms_affine.base.cache import slow_property
from cms_affine.devices.device import Device
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.mapping.plates.purity import allowed_range
from cms_affine.mapping.plates.search import nearest_inks, traded_for_black
from cms_affine.mapping.plates.tones import ToneCurves

#: The coloured ink up to which the neighbours of pure black follow its separation, where others are separated afresh.
_NEAR_BLACK = 0.6
_GUIDE_POINTS, _GUIDE_ROUNDS = 9, 2
#: The pull towards the wished inks while the guide is made, and towards the guide.
_LOOSE, _FIRM = 2.0, 4.0


@dataclass(frozen=True, eq=False)
class Reseparation:
    """`mapped` gives the D65 CIELAB that the source's inks are to take on the target. `keep` is "inks" or "black".

    Every colour stays as near to its old separation as it can, unless it is to be separated `afresh`, by the target's
    black generation.
    """

    source: Device
    target: Device
    mapped: Function
    keep: str
    afresh: bool

    @slow_property
    def _tone_curves(self) -> ToneCurves:
        return ToneCurves(self.source, self.target)

    def _wished(self, toned: Floats, lab: Floats) -> Floats:
        if not self.afresh:
            return traded_for_black(toned, self.target.ink_limit or 400)
        fresh = self.target.separate(self.target.lab_to_cube(lab))
        return toned + (fresh - toned) * smoothstep(toned[:, :3].max(axis=1, keepdims=True) / _NEAR_BLACK)

    def _search(self, inks: Floats, lab: Floats, wished: Floats, pull: float) -> Floats:
        bounds = allowed_range(self.keep, inks, self._tone_curves(inks), recipes=not self.afresh)
        return nearest_inks(self.target, self.target.lab_to_pcs(lab), wished, bounds, pull)

    @slow_property
    def _guide(self) -> IccFile:
        """A smooth table of how the inks change beyond their tone curves, packed into 0 to 1.

        Under much black, very different inks give nearly one colour, so colours that are solved alone would streak.
        """
        nodes = lattice(_GUIDE_POINTS, 4)
        inks = nodes.reshape(-1, 4)
        toned, lab = self._tone_curves(inks), self.mapped(inks)
        change = self._wished(toned, lab) - toned
        for _ in range(_GUIDE_ROUNDS):
            change = self._search(inks, lab, toned + change, _LOOSE) - toned
            change = blurred(change.reshape(nodes.shape)).reshape(inks.shape)
        return engine.table(change.reshape(nodes.shape) / 2 + 0.5)

    def __call__(self, inks: Floats) -> Floats:
        wished = self._tone_curves(inks) + 2 * engine.transform(inks, self._guide) - 1
        return self._search(inks, self.mapped(inks), wished, _FIRM)
