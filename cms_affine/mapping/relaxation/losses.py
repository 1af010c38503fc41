"""What the eye loses when the nodes take other colours than the source's. All colours are in the uniform space.

Each loss adds its slope at `colours` to `slope`, and has a `stiffness`: for each node and channel, a bound on how fast
that slope can change, which sets the length of the descent's steps.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import Protocol

import numpy as np

from cms_affine.base.arrays import single
from cms_affine.colorimetry import CHROMA_COMPRESSION
from cms_affine.devices.cube_table import Planes
from cms_affine.mapping.relaxation.nodes import DIRECTIONS, Direction, Nodes, cofactors, dot


@dataclass(frozen=True)
class Weights:
    """What a preset cares for. These count for every colour, and a colour's usage adds to them."""

    #: Nearness to the goal.
    lightness: float
    chroma: float
    hue: float
    #: Differences between neighbours, kept as in the source.
    lightness_contrast: float
    colour_contrast: float
    smoothness: float
    #: No direction should keep under `least_contrast` of its contrast.
    distinctness: float
    least_contrast: float
    #: The share by which a unit of usage raises `distinctness`.
    distinctness_by_usage: float = 0.3
    #: A factor on all weights of contrast and smoothness, those that usage adds too.
    gradients: float = 1.0

    def for_squeeze(self, squeeze: float) -> "Weights":
        """For a source whose colours lie this far outside the target on average.

        Where little has to move, little is lost, and a gentler hand leaves more colours where they are.
        """

        def factor(p3_to_srgb: float, srgb_to_coated: float, srgb_to_newsprint: float) -> float:
            return float(np.interp(squeeze, (2.5, 6.5, 11), (p3_to_srgb, srgb_to_coated, srgb_to_newsprint)))

        return replace(
            self,
            gradients=factor(0.25, 1, 1),
            distinctness=self.distinctness * factor(0.6, 1, 1.4),
            least_contrast=self.least_contrast * factor(0.7, 1, 1),
        )


@dataclass(frozen=True)
class Scene:
    """The nodes' colours in the `source`, those that they would best take, and how much each matters."""

    nodes: Nodes
    source: Planes
    goal: Planes
    usage: Planes
    #: How much lightness contrast and colour contrast matter, in the shape (2, directions, nodes).
    detail: Planes
    realness: Planes


class Loss(Protocol):
    stiffness: Planes

    def add_slope(self, colours: Planes, slope: Planes) -> None: ...


def _by_channel(lightness: Planes, colour: Planes) -> Planes:
    return single(np.array([lightness, colour, colour]))


def _chroma(colours: Planes) -> Planes:
    return np.asarray(np.sqrt(colours[1] ** 2 + colours[2] ** 2) + 1e-4)


class ColourLoss:
    """The squared distance from the goal, in lightness, chroma and hue. Hue costs far more beyond a tolerance."""

    #: The degrees that each hue may shift cheaply. A press has far more purple than blue, so blues would drift there,
    #: and people mind that most. Yellow is vivid only at the ink's own hue, and may slide to it.
    _TOLERANCES = ((50, 5), (85, 12), (105, 12), (130, 6), (190, 6), (245, 0), (275, 0), (330, 5))
    _BEYOND_TOLERANCE = 8.0

    def __init__(self, scene: Scene, weights: Weights) -> None:
        self._goal = goal = scene.goal
        self._outward = goal[1:] / _chroma(goal)
        hues, tolerances = np.transpose(self._TOLERANCES)
        degrees = np.interp(np.degrees(np.arctan2(goal[2], goal[1])), hues, tolerances, period=360)
        self._tolerance = single(np.radians(degrees))
        self._lightness = single(scene.usage + scene.realness * weights.lightness)
        self._chroma = single(scene.usage + scene.realness * weights.chroma)
        self._hue = single(scene.usage + scene.realness * weights.hue)
        self._wrong_hue = single(scene.realness * self._BEYOND_TOLERANCE)
        self.stiffness = _by_channel(self._lightness, np.maximum(self._chroma, self._hue + self._wrong_hue))

    def add_slope(self, colours: Planes, slope: Planes) -> None:
        miss = colours - self._goal
        outward = dot(miss[1:], self._outward) * self._outward
        sideways = miss[1:] - outward
        allowed = self._tolerance * _chroma(colours) / (np.sqrt(dot(sideways, sideways)) + 1e-6)
        slope[0] += self._lightness * miss[0]
        slope[1:] += self._chroma * outward + (self._hue + self._wrong_hue * np.maximum(1 - allowed, 0)) * sideways


class GradientLoss:
    """Along each edge: the squared change of contrast, and the squared bend that the mapping adds."""

    _SHORTEST = 8.0  # units across the whole lattice; contrast that the source hardly has is not worth keeping

    def __init__(self, scene: Scene, weights: Weights) -> None:
        self._source = scene.source
        self._edges = [self._weigh(scene, weights, direction) for direction in DIRECTIONS]
        self.stiffness = np.zeros_like(scene.source)
        for offset, contrast, bend in self._edges:
            self.stiffness[:, offset:] += 2 * contrast
            self.stiffness[:, :-offset] += 2 * contrast
            self.stiffness[:, : -2 * offset] += 4 * bend
            self.stiffness[:, offset:-offset] += 8 * bend
            self.stiffness[:, 2 * offset :] += 4 * bend

    def _weigh(self, scene: Scene, weights: Weights, direction: Direction) -> tuple[int, Planes, Planes]:
        nodes, offset, axes = scene.nodes, scene.nodes.offset(direction), sum(direction)

        def midway(values: Planes) -> Planes:
            return np.asarray((values[offset:] + values[:-offset]) / 2)

        used = scene.detail[:, DIRECTIONS.index(direction)]
        anywhere = midway(scene.realness) / (6 if axes == 2 else 3)
        lightness = midway(used[0]) + weights.lightness_contrast * anywhere
        colour = midway(used[1]) + weights.colour_contrast * anywhere
        span = scene.source[:, offset:] - scene.source[:, :-offset]
        squared_length = dot(span, span) + (self._SHORTEST / nodes.points) ** 2
        contrast = _by_channel(lightness, colour) * nodes.inside(direction) / squared_length

        fineness = ((nodes.points - 1) / 60) ** 4 / axes**2  # the same bend costs the same on every lattice
        bend = weights.smoothness * fineness * scene.realness[offset:-offset] * nodes.inside(direction, 2)
        return offset, weights.gradients * contrast, single(weights.gradients * bend)

    def add_slope(self, colours: Planes, slope: Planes) -> None:
        moved = colours - self._source
        for offset, contrast, bend in self._edges:
            pull = moved[:, offset:] - moved[:, :-offset]
            bent = pull[:, offset:] - pull[:, :-offset]
            bent *= bend
            pull *= contrast
            pull[:, offset:] += bent
            pull[:, :-offset] -= bent
            slope[:, offset:] += pull
            slope[:, :-offset] -= pull


class CrushLoss:
    """In each cell, how far the weakest direction falls short of the least contrast.

    That contrast is the smallest singular value of the mapping's Jacobian. It is taken with chroma on CIELAB's scale,
    where vivid colours lie far apart, so that they stay apart.
    """

    _STEEPEST = 0.15  # beyond this shortfall the loss grows no faster, so that a hopeless cell does not drag the rest
    _FLAT = 3.0  # units across the whole lattice; where the source has less, it has no detail to lose

    def __init__(self, scene: Scene, weights: Weights) -> None:
        nodes = scene.nodes
        self._offsets = [nodes.offset(direction) for direction in DIRECTIONS[:3]]
        self._least = weights.least_contrast
        spans = self._spans(self._expanded(scene.source)[0])
        minors = cofactors(spans)
        volume = dot(minors[0], spans[0])
        sound = nodes.inside((1, 1, 1)) & (np.abs(volume) > 1e-6)
        self._undo = single((minors * sound / np.where(sound, volume, 1)).transpose(1, 0, 2))
        sensitivity = (self._undo**2).sum(axis=(0, 1))
        flatness = sensitivity * (4 * self._FLAT / nodes.points) ** 2

        def in_cells(values: Planes) -> Planes:
            return np.asarray((values[: len(volume)] + values[-len(volume) :]) / 2)

        matters = in_cells(scene.realness + weights.distinctness_by_usage * scene.usage)
        self._weight = single(weights.distinctness * matters * sound / (1 + flatness**2))
        self._weakest = np.ones((3, len(volume)), np.float32)
        self.stiffness = np.zeros_like(scene.source)
        for corner in product(*((0, offset) for offset in self._offsets)):
            self.stiffness[:, sum(corner) :][:, : len(volume)] += self._weight * sensitivity

    @staticmethod
    def _expanded(colours: Planes) -> tuple[Planes, Planes, Planes]:
        """Colours with CIELAB's chroma, and how much that magnifies changes of hue and of chroma."""
        exponent = _chroma(colours) * CHROMA_COMPRESSION
        grown = np.expm1(exponent)
        expanded, around = colours.copy(), grown / exponent
        expanded[1:] *= around
        return expanded, around, grown + 1

    def _spans(self, colours: Planes) -> Planes:
        """Each cell's four edges along each axis, summed: shape (axis, channel, cell)."""

        def sums(values: Planes, offset: int) -> Planes:
            return np.asarray(values[:, offset:] + values[:, :-offset])

        def differences(values: Planes, offset: int) -> Planes:
            return np.asarray(values[:, offset:] - values[:, :-offset])

        red, green, blue = self._offsets
        blue_sums = sums(colours, blue)
        along_red = differences(sums(blue_sums, green), red)
        along_green = sums(differences(blue_sums, green), red)
        along_blue = sums(sums(differences(colours, blue), green), red)
        return np.array([along_red, along_green, along_blue])

    def _to_corners(self, pulls: Planes) -> Planes:
        """The transpose of `_spans`."""

        def spread(offset: int, upper: Planes, lower: Planes) -> Planes:
            result = np.zeros((3, upper.shape[1] + offset), np.float32)
            result[:, offset:] = upper
            result[:, :-offset] += lower
            return result

        red, green, blue = self._offsets
        reds, greens, blues = spread(red, pulls[0], -pulls[0]), *(spread(red, pull, pull) for pull in pulls[1:])
        others, blues = spread(green, reds + greens, reds - greens), spread(green, blues, blues)
        return spread(blue, others + blues, others - blues)

    def add_slope(self, colours: Planes, slope: Planes) -> None:
        expanded, around, outward = self._expanded(colours)
        jacobian = np.einsum("san,acn->scn", self._undo, self._spans(expanded))
        minors = cofactors(jacobian)

        # One round of inverse iteration follows the weakest direction as the cell changes.
        image = np.einsum("scn,sn->cn", minors, self._weakest)
        image /= np.sqrt(dot(image, image)) + 1e-12
        weakest = np.einsum("scn,cn->sn", minors, image) + 1e-9
        area = np.sqrt(dot(weakest, weakest))
        self._weakest = weakest / area
        contrast = dot(minors[0], jacobian[0]) / area  # below zero where the cell has turned inside out

        push = self._weight * np.clip(self._least - contrast, 0, self._STEEPEST)
        pulls = self._to_corners(np.einsum("san,sn->an", self._undo, self._weakest * push)[:, None] * image)
        radial = colours[1:] / _chroma(colours)
        slope[0] -= pulls[0]
        slope[1:] -= around * pulls[1:] + (outward - around) * dot(pulls[1:], radial) * radial
