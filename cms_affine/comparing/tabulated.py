"""A method's results in tables. Pictures have millions of pixels, and LittleCMS's exact path is slow."""

from functools import partial

import numpy as np

from cms_affine.base.arrays import Floats, Function, in_blocks, lattice, single
from cms_affine.colorimetry import to_uniform
from cms_affine.comparing.impression import adapted
from cms_affine.devices.cube_table import Interpolation, Places
from cms_affine.devices.device import Device
from cms_affine.export.proof import pcs_on_screen
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile

_POINTS = {3: 41, 4: 19}  # finer than the grids that LittleCMS itself converts pictures with


def _nodes(source: Device) -> Floats:
    return np.asarray(lattice(_POINTS[source.channels], source.channels) ** source.gamma)


def paced(source: Device, values: Floats) -> Floats:
    """The source's values as the tables take them."""
    return values if source.gamma == 1 else values ** (1 / source.gamma)


def places(source: Device, values: Floats) -> Places:
    """Where the source's values lie in every method's tables."""
    return Places(paced(source, values), _POINTS[source.channels])


def unchanged_on_screen(source: Device) -> IccFile:
    """A link from the source's `paced` values to the sRGB that shows them."""
    return engine.table(pcs_on_screen(source.to_pcs(_nodes(source))))


class Tabulated:
    """`printed_pcs` gives the colours that the `source`'s values take on the `target`.

    `colours` holds them as D65 CIELAB, `uniform` in the uniform space, and `adapted` in that again for a viewer who
    has got used to the target's black.
    """

    def __init__(self, source: Device, target: Device, printed_pcs: Function) -> None:
        pcs = in_blocks(printed_pcs, _nodes(source), "Tabulating")
        colours = in_blocks(target.appearance_of, pcs, "Tabulating")
        self._pcs = single(pcs)
        self.colours = Interpolation(colours)
        self.uniform = Interpolation(in_blocks(to_uniform, colours, "Tabulating"))
        self.adapted = Interpolation(in_blocks(partial(adapted, device=target), colours, "Tabulating"))

    def on_screen(self) -> IccFile:
        """A link from the source's `paced` values to the sRGB that shows their print."""
        return engine.table(pcs_on_screen(self._pcs.astype(float)))
