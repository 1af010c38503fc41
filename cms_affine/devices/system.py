"""A device defined by eight colours, linear in CIELAB between them."""

from dataclasses import dataclass, replace
from functools import cached_property

from cms_affine.base.arrays import Floats
from cms_affine.colorimetry import D50, D65, bradford, lab_to_xyz, readapt_lab
from cms_affine.devices.device import Device
from cms_affine.devices.separation import limit_ink
from cms_affine.triangle.black import cmyn_to_olv, olv_to_cmyn
from cms_affine.triangle.hexagon import Hexagon
from cms_affine.triangle.hues import ELEMENTARY


@dataclass(frozen=True, eq=False)
class System(Device):
    """`colours` holds D65 CIELAB of O Y L C V M N W. Values are ``olv``, or ``cmyn`` if `space` is CMYK."""

    name: str
    colours: Floats
    elementary: tuple[float, ...] = ELEMENTARY
    rim: str = "angle"
    space: str = "RGB"
    chosen_ink: float | None = None
    read_from: str = ""

    is_system = True

    @property
    def file_name(self) -> str:
        return self.read_from

    @property
    def ink_limit(self) -> float | None:
        return self.chosen_ink if self.space == "CMYK" else None

    @property
    def greys_on_black(self) -> bool:
        return self.space == "CMYK"

    @property
    def identity(self) -> bytes:
        return self.definition + self.rim.encode()

    @property
    def definition(self) -> bytes:
        return self.colours.tobytes()

    def set_up(self, *, rim: str | None, cmyk: bool, ink_limit: float | None, black: str | None) -> Device:
        if not (rim or cmyk or ink_limit):
            return self
        space = "CMYK" if cmyk else self.space
        return replace(self, rim=rim or self.rim, space=space, chosen_ink=ink_limit or self.chosen_ink)

    def as_source(self) -> Device:
        return replace(self, chosen_ink=None)

    @property
    def media_white(self) -> Floats:
        return bradford(D65, D50) @ lab_to_xyz(self.colours[7], D65)

    @property
    def _to_pcs_matrix(self) -> Floats:
        return (D50 / self.media_white)[:, None] * bradford(D65, D50)

    @cached_property
    def solid(self) -> Hexagon:
        return Hexagon(self.colours, self.rim)

    def separate(self, cube: Floats) -> Floats:
        return limit_ink(olv_to_cmyn(cube), self.ink_limit or 400) if self.space == "CMYK" else cube

    def cube_to_lab(self, cube: Floats) -> Floats:
        return self.solid.from_cube(cube)

    def lab_to_cube(self, lab: Floats) -> Floats:
        """Exact: colours outside the gamut leave the cube."""
        return self.solid.to_cube(lab)

    def relative_to_white(self, lab: Floats) -> Floats:
        return readapt_lab(self.lab_to_pcs(lab), D50, D65)

    def to_lab(self, values: Floats) -> Floats:
        return self.cube_to_lab(cmyn_to_olv(values) if self.space == "CMYK" else values)

    def appearance(self, values: Floats) -> Floats:
        return self._untinted(self.to_lab(values))

    def appearance_of(self, pcs: Floats) -> Floats:
        return self._untinted(self.pcs_to_lab(pcs))

    def _untinted(self, lab: Floats) -> Floats:
        return lab - self.solid.tint(lab[..., 0])

    def to_pcs(self, values: Floats) -> Floats:
        return self.lab_to_pcs(self.to_lab(values))

    def _invert(self, pcs: Floats) -> Floats:
        return self.lab_to_cube(self.pcs_to_lab(pcs))
