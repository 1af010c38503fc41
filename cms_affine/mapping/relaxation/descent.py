"""Finding the least loss: Nesterov's accelerated descent, with every step drawn back into the target's gamut.

The number of steps is fixed and none depends on a line search, so machines agree on the result but for rounding.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cms_affine.base.arrays import Floats
from cms_affine.base.job import checkpoint
from cms_affine.devices.cube_table import CubeTable, Planes
from cms_affine.mapping.relaxation.gamut import step_towards
from cms_affine.mapping.relaxation.losses import ColourLoss, CrushLoss, GradientLoss, Loss, Scene, Weights
from cms_affine.mapping.relaxation.nodes import Nodes

_MOST_MOMENTUM = 0.93
_GREY_SLOPE = 0.55  # greys keep at least this share of the contrast that an even squeeze would leave them
_COLOUR_SLOPE = 0.05  # and every colour stays this much above black, so that no ramp lightens on its way there


@dataclass(frozen=True)
class Rules:
    """What holds whatever it costs. White always goes to white, and black to black."""

    #: The target's grey axis, from black up to white.
    axis: Floats
    #: Which of the finest lattice's greys are neutral in the source, and so must lie on that axis.
    neutral: NDArray[np.bool_]
    #: Whether greys go to the diagonal of the target's cube, and yellow and its tints to the target's own.
    plain_greys: bool
    clean_yellow: bool

    def _neutral_nodes(self, nodes: Nodes) -> NDArray[np.int64]:
        return nodes.greys[self.neutral[:: (len(self.neutral) - 1) // (nodes.points - 1)]]

    def hold_colours(self, wanted: Planes, scene: Scene) -> None:
        black, white = self.axis[[0, -1], 0].tolist()
        above_black, greys = scene.source[0] - scene.source[0, 0], scene.nodes.greys
        wanted[0] = np.maximum(wanted[0], black + np.minimum(_COLOUR_SLOPE * above_black, above_black))
        wanted[0, 0] = black

        least_rise = _GREY_SLOPE * (white - black) * above_black[greys] / above_black[-1]
        wanted[0, greys] = np.maximum.accumulate(wanted[0, greys] - least_rise) + least_rise
        neutral = self._neutral_nodes(scene.nodes)
        for channel in (1, 2):
            wanted[channel, neutral] = np.interp(wanted[0, neutral], self.axis[:, 0], self.axis[:, channel])

    def hold_values(self, cube: Planes, scene: Scene) -> None:
        nodes = scene.nodes
        if self.plain_greys:
            neutral = self._neutral_nodes(nodes)
            cube[:, neutral] = cube[:, neutral].mean(axis=0)
        if self.clean_yellow:
            cube[:2, -nodes.points :] = 1
            cube[2, -nodes.points] = 0
        cube[:, 0] = 0
        cube[:, -1] = 1


class Descent:
    """The nodes of one lattice on their way down. `cube` holds their places in the target's cube."""

    def __init__(self, scene: Scene, weights: Weights, rules: Rules, gamut: CubeTable, cube: Planes) -> None:
        self._scene, self._rules, self._gamut = scene, rules, gamut
        self._losses: list[Loss] = [ColourLoss(scene, weights), GradientLoss(scene, weights), CrushLoss(scene, weights)]
        self._stiffness = np.sum([loss.stiffness for loss in self._losses], axis=0)
        self._table_error = np.zeros_like(cube)
        self._move_to(cube)

    def _move_to(self, cube: Planes) -> None:
        self._rules.hold_values(cube, self._scene)
        tabulated, self._slopes = self._gamut(cube)
        self.cube, self.colours = cube, tabulated + self._table_error

    def approach(self, wanted: Planes) -> None:
        """Move every node towards the colour in the gamut that is nearest to the one `wanted`."""
        self._move_to(step_towards(self.cube, self._slopes, wanted - self.colours, self._stiffness))

    def correct(self, true_colours: Planes) -> None:
        """Allow from now on for what the gamut's table misses at the nodes' present places."""
        self._table_error += true_colours - self.colours
        self.colours = true_colours

    def run(self, steps: int) -> None:
        before = self.colours
        for step in range(steps):
            checkpoint()
            ahead = self.colours + min(step / (step + 3), _MOST_MOMENTUM) * (self.colours - before)
            slope = np.zeros_like(ahead)
            for loss in self._losses:
                loss.add_slope(ahead, slope)
            wanted = ahead - slope / self._stiffness
            self._rules.hold_colours(wanted, self._scene)
            before = self.colours
            self.approach(wanted)
