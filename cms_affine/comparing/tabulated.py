"""A method's results in tables. Pictures have millions of pixels, and LittleCMS's exact path is slow."""

import numpy as np

from cms_affine.base.arrays import Floats, Function, in_blocks, lattice
from cms_affine.colorimetry import to_uniform
from cms_affine.comparing.impression import adapted
from cms_affine.devices.device import Device
from cms_affine.export.proof import on_screen
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.images.picture import Pixels, to_depth

_POINTS = {3: 41, 4: 19}  # finer than the grids that LittleCMS itself converts pictures with
_LAB_SPAN = 400.0  # CIELAB is packed into 0 to 1, with room for any gamut


def _unpacked(codes: Pixels) -> Floats:
    return np.asarray(codes * (_LAB_SPAN / 65535) - _LAB_SPAN / 2)


class Tabulated:
    """`convert` turns the `source`'s values into the `target`'s."""

    def __init__(self, source: Device, target: Device, convert: Function) -> None:
        self._source, self._target = source, target
        nodes = lattice(_POINTS[source.channels], source.channels) ** source.gamma
        values = in_blocks(convert, nodes, "Tabulating")
        self._values = values.astype(np.float32)
        colours = in_blocks(target.appearance, values, "Tabulating")
        self._colours = engine.table(colours / _LAB_SPAN + 0.5)
        self._uniform = engine.table(in_blocks(to_uniform, colours, "Tabulating") / _LAB_SPAN + 0.5)
        self._adapted = engine.table(adapted(colours, target) / _LAB_SPAN + 0.5)

    def _look_up(self, table: IccFile, values: Floats) -> Pixels:
        gamma = self._source.gamma
        return engine.link_pixels(to_depth(values if gamma == 1 else values ** (1 / gamma), "16"), table)

    def colours(self, values: Floats) -> Floats:
        """The D65 CIELAB that the source's values take."""
        return _unpacked(self._look_up(self._colours, values))

    def uniform(self, values: Floats) -> Floats:
        """The same colours in the uniform space."""
        return _unpacked(self._look_up(self._uniform, values))

    def adapted(self, values: Floats) -> Floats:
        """Those again, for a viewer who has got used to the target's black."""
        return _unpacked(self._look_up(self._adapted, values))

    def proofs(self, pictures: list[Floats]) -> list[Pixels]:
        """The 16-bit sRGB that shows how each picture prints."""
        table = engine.table(on_screen(self._target, self._values.astype(float)))
        return [self._look_up(table, values) for values in pictures]
