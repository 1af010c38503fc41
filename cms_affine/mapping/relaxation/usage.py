"""How much each colour matters, and the contrast around it: in photographs at large, or in the user's own.

A *usage* is a table over the lattice with 15 channels. The first weighs a node's colour, with 1 about the mean over
sRGB. Then come the weights of lightness contrast in each of the `DIRECTIONS`, and those of colour contrast.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, blurred, join, lattice, ratio, smoothstep, split
from cms_affine.colorimetry import D65, lab_to_xyz, rgb_matrix
from cms_affine.icc.rgb_spaces import SPACES
from cms_affine.mapping.relaxation.nodes import DIRECTIONS

_SHADOW_FALL = 12.0  # in uniform units: photographs' shadows thin out by 1/e over this
_GREY = 11.0
_TEXTURE = 0.1  # detail along each axis, as a share of that which is shading
_IMAGINARY = 0.01

# iCID (Preiss, Fernandes and Urban, 2014) charges 0.002 for a squared unit of colour, and divides a squared change of
# contrast by 10 plus the contrast that masks it. Its terms level off where squares do not, so contrast counts less.
_CONTRAST_WEIGHT, _UNMASKED = 0.15 / 0.002, 10.0
#: Pixels between the two of a pair, in a sample of some 400 pixels a side: for texture, features and large shapes.
_REACHES = (3, 12, 32)
#: What lightness and colour contrast count for at each reach. iCID sees only texture; people see a face fade too.
_BY_REACH = np.array([[1, 0.7, 0.7], [1, 0, 0]])
_FLATTENING = 0.1  # a small red flower matters a little more than its share of the pixels


@dataclass(frozen=True)
class Usual:
    """What a preset expects of pictures that it has not seen."""

    #: The uniform chroma over which their colours thin out by 1/e.
    chroma_fall: float
    #: What black counts for beyond a light grey.
    shadows: float
    #: What these weigh beside a colour.
    lightness_contrast: float
    colour_contrast: float


def realness(lab: Floats) -> Floats:
    """1 within Rec. 2020, and next to nothing for the colours beyond, which huge spaces hold and pictures do not."""
    linear = lab_to_xyz(lab, D65) @ np.linalg.inv(rgb_matrix(SPACES["Rec2020"][1], D65)).T
    beyond = ratio(-linear.min(axis=-1), linear.max(axis=-1) + 1e-3)
    return 1 - (1 - _IMAGINARY) * smoothstep((beyond - 0.01) / 0.05)


def _shares(steps: Floats) -> Floats:
    """How steps in the cube divide among the `DIRECTIONS`, when they follow the lattice's edges."""
    runs = np.zeros((*steps.shape[:-1], len(DIRECTIONS)))
    for channels in (split(np.maximum(steps, 0)), split(np.maximum(-steps, 0))):
        for index, direction in enumerate(DIRECTIONS):
            least = np.min([channel for channel, moves in zip(channels, direction, strict=True) if moves], axis=0)
            others = [channel for channel, moves in zip(channels, direction, strict=True) if not moves]
            runs[..., index] += np.maximum(least - np.max(others, axis=0, initial=0), 0)
    return ratio(runs, runs.sum(axis=-1, keepdims=True))


def in_photographs(colours: Floats, usual: Usual) -> Floats:
    """For a lattice of colours in the uniform space.

    Most of any photograph is close to grey, much of it is dark, and most detail is shading, which leads to black.
    """
    light, a, b = split(colours)
    dark = np.exp(-np.maximum(light, 0) / _SHADOW_FALL)
    often = _GREY * np.exp(-np.hypot(a, b) / usual.chroma_fall) * (1 + usual.shadows * dark)
    detail = _shares(lattice(len(colours), 3) + 0.02) + _TEXTURE * (np.sum(DIRECTIONS, axis=1) == 1)
    weights = [np.ones_like(often)[..., None], usual.lightness_contrast * detail, usual.colour_contrast * detail]
    return np.asarray(often[..., None] * np.concatenate(weights, axis=-1))


def pixel_pairs(picture: Floats) -> Floats:
    """A sample of pixels, paired with others to their right and below: shape (2, reaches, pairs, channels)."""
    (height, width, channels), most = picture.shape, max(_REACHES)
    padded = np.pad(picture, ((0, most), (0, most), (0, 0)), "edge")
    stride = 3 if height * width > 10_000 else 1

    def sample(down: int, across: int) -> Floats:
        return padded[down : down + height : stride, across : across + width : stride]

    firsts = [[sample(0, 0)] * 2 for _ in _REACHES]
    seconds = [[sample(0, reach), sample(reach, 0)] for reach in _REACHES]
    return np.array([firsts, seconds]).reshape(2, len(_REACHES), -1, channels)


def _in_picture(cube: Floats, colours: Floats, points: int) -> Floats:
    by_reach = len(_REACHES) * _BY_REACH.repeat(cube.shape[2], axis=1)
    cube, colours = cube.reshape(2, -1, 3), colours.reshape(2, -1, 3)
    lightness_step = colours[1, :, 0] - colours[0, :, 0]
    chroma_step = np.diff(np.hypot(colours[..., 1], colours[..., 2]), axis=0)[0]
    variance = ((colours[1] - colours[0]) ** 2).sum(axis=-1) / 2
    shares = _shares(cube[1] - cube[0]).T
    masked = by_reach * variance / (_UNMASKED + np.array([lightness_step, chroma_step]) ** 2)
    contrast = [_CONTRAST_WEIGHT * shares * kind for kind in masked]

    def histogram(places: Floats, weights: Floats) -> Floats:
        nodes = np.ravel_multi_index(tuple(np.round(places * (points - 1)).astype(int).T), (points,) * 3)
        return join(*(np.bincount(nodes, row, points**3) for row in weights)).reshape(points, points, points, -1)

    along = np.random.default_rng(0).random((len(variance), 1))  # an edge in the picture crosses all colours between
    counts = histogram(cube[0], np.ones((1, len(variance))))
    details = histogram(cube[0] + along * (cube[1] - cube[0]), np.concatenate(contrast))
    usage = blurred(np.concatenate([counts, details], axis=-1))
    usage /= (usage[..., :1] + 1) ** _FLATTENING
    return np.asarray(usage / usage[..., 0].mean())


def in_pictures(pictures: Iterable[tuple[Floats, Floats]], points: int) -> Floats:
    """Each picture is given as `pixel_pairs`: their points of the cube, and their uniform colours. All count alike."""
    total, count = np.zeros(()), 0
    for cube, colours in pictures:
        total, count = total + _in_picture(cube, colours, points), count + 1
    return total / count
