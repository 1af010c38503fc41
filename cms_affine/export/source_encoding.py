"""The source as an output profile meets it: as colours in the connection space, under the perceptual intent."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, in_blocks, lattice
from cms_affine.colorimetry import D50, lab_to_xyz, scale_black
from cms_affine.devices.device import Device
from cms_affine.devices.inverse import FAR, Inverse
from cms_affine.devices.loading import tagged_as
from cms_affine.export.grid_fit import GridFit, training_points
from cms_affine.export.grids import HEADROOM, gamut_grid, matrix_grid
from cms_affine.icc import engine
from cms_affine.icc.encoding import PERCEPTUAL_BLACK
from cms_affine.mapping.pipeline import Pipeline

#: Makes the tag that takes the connection space through a mapping to its target's values.
Tabulator = Callable[[Pipeline], bytes]


@dataclass(frozen=True)
class SourceEncoding:
    """The colours that a profile of the ICC `version` receives from `source`. Version 4 receives a raised black."""

    source: Device
    version: int

    def colours(self, cube: Floats) -> Floats:
        values = self.source.separate(cube)
        pcs = engine.transform(values, tagged_as(self.source), engine.lab(self.version), engine.PERCEPTUAL)
        return scale_black(pcs, np.zeros(3), PERCEPTUAL_BLACK) if self.version == 4 else pcs

    def xyz_tables(self, points: int) -> Tabulator:
        """For a matrix source. The tables undo its profile, so their nodes are those of a link."""
        ramp = lab_to_xyz(self.colours(np.tile(lattice(4081, 1), 3) ** self.source.gamma), D50)
        primaries = (lab_to_xyz(self.colours(np.eye(3)), D50) - ramp[0]).T
        linear = np.linalg.solve(primaries, (ramp - ramp[0]).T).T
        grid = matrix_grid(points, ramp[0], primaries, linear, self.version)
        return lambda pipeline: grid.device_tag(pipeline.table(points))

    def lab_tables(self, points: int) -> Tabulator:
        """For any source. The tables span its gamut in CIELAB, and their nodes are fitted."""
        gamma = self.source.gamma

        def encode(cube: Floats) -> Floats:
            return self.colours(cube**gamma)

        grid = gamut_grid(points, encode(np.zeros(3)), encode(training_points()[0]))
        nearest, usual_fit = self._nearest_values(grid.nodes), GridFit(grid, encode)

        def tabulate(pipeline: Pipeline) -> bytes:
            def mapped(cube: Floats) -> Floats:
                return pipeline(self.source.separate(cube**gamma))

            fit = GridFit(grid, encode, pipeline.pins.places ** (1 / gamma)) if pipeline.pins else usual_fit
            return grid.device_tag(fit.table(pipeline(nearest), mapped, pipeline.target), HEADROOM)

        return tabulate

    def _nearest_values(self, pcs: Floats) -> Floats:
        gamma = self.source.gamma
        inverse = Inverse(lambda paced: self.colours(paced**gamma))
        cube = in_blocks(lambda block: inverse(block, FAR), pcs, "Finding source colours") ** gamma
        # The search stops 0.01 short, which would put colour into greys.
        grey = np.ptp(cube, axis=-1, keepdims=True) < 1e-3
        return self.source.separate(np.where(grey, cube.mean(axis=-1, keepdims=True), cube))
