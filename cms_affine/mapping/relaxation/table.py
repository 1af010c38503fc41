"""The relaxed table: set up from the affine mapping, solved from coarse to fine, and read at any colour."""

from collections.abc import Iterable

import numpy as np

from cms_affine.base.arrays import Floats, blurred, join, lattice, single, smoothstep, split
from cms_affine.base.cache import slow_property
from cms_affine.base.job import track
from cms_affine.colorimetry import ipt_hue, lab_to_lch, to_uniform, uniform_lch
from cms_affine.devices.cube_table import CubeTable, Planes
from cms_affine.devices.device import Device
from cms_affine.devices.solver import solve
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.mapping.affine import Affine
from cms_affine.mapping.presets import Relaxing
from cms_affine.mapping.relaxation import usage
from cms_affine.mapping.relaxation.descent import Descent, Rules
from cms_affine.mapping.relaxation.losses import Scene, Weights
from cms_affine.mapping.relaxation.nodes import Nodes, refined
from cms_affine.mapping.relaxation.tone import AS_MEASURED, Tone
from cms_affine.triangle.hues import CORNERS
from cms_affine.triangle.solid import radius

POINTS = 33

#: The points of each lattice, and the steps taken on it.
_SCHEDULE = ((9, 80), (17, 60), (POINTS, 16))
_LAST_STEPS = 8
_SHIFT_SPAN = 256.0  # shifts are packed into 0 to 1 for interpolation
_TINT_FADE = 2.5  # units of lightness
_NEUTRAL = 0.1  # chroma
_PICTURES_WEIGHT, _OTHERS_WEIGHT = 4.0, 0.05


def _position(source: Device, values: Floats) -> Floats:
    """Where a source's values lie in the lattice: RGB by its own numbers, inks by their place in the triangle."""
    if source.space == "RGB":
        return np.asarray(values ** (1 / source.gamma))
    return np.clip(source.solid.to_cube(source.to_lab(values)), 0, 1)


def _drawn_to_corners(places: Floats, goals: Floats) -> Floats:
    """The table with its six `CORNERS` at their `goals`. All that lies between them and grey follows in part.

    A corner that was only held during the descent would stand out as a spot.
    """
    nodes, result = lattice(len(places), 3), places.copy()
    for corner, goal in zip(CORNERS.astype(bool), goals, strict=True):
        nearness = np.maximum(nodes[..., corner].min(axis=-1) - nodes[..., ~corner].max(axis=-1), 0)
        result += nearness[..., None] ** 2 * (goal - places[tuple(-corner.astype(int))])
    return np.clip(result, 0, 1)


def usage_in(pictures: Iterable[Floats], source: Device) -> Floats:
    """How much `pictures`, each a sample of the source's values, use each node of the lattice."""
    samples = map(usage.pixel_pairs, pictures)
    return usage.in_pictures(
        ((_position(source, pairs), to_uniform(source.to_lab(pairs))) for pairs in samples), POINTS
    )


class RelaxedTable:
    """For each node of a lattice over the source: its place in the target's cube, and how far its colour moved.

    Between the nodes it is the shift that is interpolated, so a colour that need not move stays exactly where it is.
    `used` comes from `usage_in`, and fits the table to some pictures.
    """

    def __init__(self, affine: Affine, relaxing: Relaxing, used: Floats | None = None) -> None:
        self._affine, self._relaxing, self._used = affine, relaxing, used
        self._source, self._target = affine.source, affine.target

    def _uniform(self, lab: Floats, hue_of: Floats | None = None) -> Floats:
        """Of colours relative to white. Only the perceived rule keeps IPT's hue; the others speak of CIELAB's.

        A veil turns blue towards purple (Abney's effect). So a toned colour takes the `hue_of` a less toned one.
        """
        real, (light, a, b) = lab if hue_of is None else hue_of, split(lab)
        hue = ipt_hue(real) if self._affine.rule == "perceived" else lab_to_lch(real)[..., 2]
        return uniform_lch(join(light, np.sqrt(a * a + b * b), hue))

    def _on_target(self, lab: Floats) -> Floats:
        printed = self._target.relative_to_white(lab)
        return self._uniform(self._tone.seen(printed), hue_of=self._tone.seen_for_hue(printed))

    def _target_colours(self, place: Floats) -> Floats:
        return self._on_target(self._target.cube_to_lab(place**self._target.gamma))

    @slow_property
    def _gamut(self) -> CubeTable:
        return CubeTable(single(self._target_colours(lattice(POINTS, 3))))

    def _kept_colours(self, lab: Floats, numbers: Floats | None) -> Floats:
        """The source's own colours relative to its white, turned by a hue rule that asks for it."""
        if self._affine.rule in ("device", "elementary"):
            light, chroma, _ = split(self._source.solid.to_lch(lab))
            lab = self._source.solid.to_lab(join(light, chroma, self._affine.locate(lab, numbers)[..., 2]))
        return self._source.relative_to_white(lab)

    @slow_property
    def _tone(self) -> Tone:
        if self._relaxing.affine_lightness is not None:
            return AS_MEASURED
        return Tone(self._source.black_luminance, self._target.black_luminance, self._relaxing.black_rest)

    def _node_colours(self, points: int) -> tuple[Floats, Floats | None]:
        """The source's CIELAB at the nodes, and its RGB numbers if it has any."""
        if self._source.space == "CMYK":
            return self._source.solid.from_cube(lattice(points, 3)), None
        numbers = lattice(points, 3) ** self._source.gamma
        return self._source.to_lab(numbers), numbers

    def _affine_goal(self, source: Floats, axis: Floats, affine_lightness: float) -> Floats:
        affine = self._on_target(self._affine(*self._node_colours(POINTS // 2 + 1)))
        goal = source + refined(affine - source[::2, ::2, ::2])
        squeezed = np.interp(source[..., 0], source[[0, -1], [0, -1], [0, -1], 0], axis[[0, -1], 0])
        goal[..., 0] = squeezed + affine_lightness * (goal[..., 0] - squeezed)
        return goal

    def _usage(self, source: Floats, realness: Floats) -> Floats:
        usual = realness[..., None] * usage.in_photographs(source, self._relaxing.usual)
        return usual if self._used is None else _OTHERS_WEIGHT * usual + _PICTURES_WEIGHT * self._used

    @slow_property
    def _solid_corners(self) -> Floats | None:
        """The target's corners for the source's `CORNERS`, where a clean preset follows the devices' own hues."""
        if not (self._relaxing.clean_yellow and self._affine.rule == "device" and self._source.space == "RGB"):
            return None
        placed = self._affine(self._source.to_lab(CORNERS), CORNERS)
        return np.asarray(np.clip(self._target.lab_to_cube(placed), 0, 1).round())

    def _rules(self, lab: Floats) -> Rules:
        target, diagonal = self._target, np.arange(POINTS)
        greys = join(np.linspace(target.solid.black, target.solid.white, 101), 0.0, 0.0)
        axis = self._on_target(target.solid.to_lab(greys))
        own_greys = target.has_fixed_greys
        if not own_greys:  # the shadows lie closer to a tinted black than under affine, so its tint must fade sooner
            axis[:, 1:] *= 1 - smoothstep((axis[:, :1] - axis[0, 0]) / _TINT_FADE)
        neutral = self._source.solid.to_lch(lab[diagonal, diagonal, diagonal])[:, 1] < _NEUTRAL
        clean_yellow = self._relaxing.clean_yellow and self._source.space == "RGB"
        return Rules(axis, neutral | target.greys_on_black, own_greys, clean_yellow)

    def _seed(self, points: int) -> Floats:
        """The affine table, or the source's own colours if the target can show nearly all of them.

        On a larger target the affine table is far from the answer, and the descent would not get all the way back.
        """
        lab, numbers = self._node_colours(points)
        start = self._affine(lab, numbers)
        if self._relaxing.affine_lightness is None and self._affine.rule in ("perceived", "constant"):
            solid = self._target.solid
            shown = np.mean(radius(solid.locate(solid.to_lch(lab))) < 1.02)
            start += smoothstep((shown - 0.6) / 0.35) * (self._tone.goal(lab) - start)
        cube = self._target.lab_to_cube(start)
        return np.asarray(np.clip(cube, 0, 1) ** (1 / self._target.gamma))

    def _weights(self, points: int) -> Weights:
        weights = self._relaxing.weights
        if self._relaxing.affine_lightness is not None:
            return weights
        lab, _ = self._node_colours(points)
        nearest = self._target.cube_to_lab(np.clip(self._target.lab_to_cube(lab), 0, 1))
        squeeze = np.linalg.norm(to_uniform(lab) - to_uniform(nearest), axis=-1).mean()
        return weights.for_squeeze(float(squeeze))

    def _true_colours(self, descent: Descent) -> Planes:
        return single(self._target_colours(descent.cube.T.astype(float)).T)

    def _relax(self) -> tuple[Floats, Floats]:
        lab, numbers = self._node_colours(POINTS)
        kept, realness, rules = self._kept_colours(lab, numbers), usage.realness(lab), self._rules(lab)
        source = self._uniform(kept)
        affine_lightness, used = self._relaxing.affine_lightness, self._usage(source, realness)
        if affine_lightness is None:
            goal = self._uniform(self._tone.seen(self._tone.goal(kept)), hue_of=kept)
        else:
            goal = self._affine_goal(source, rules.axis, affine_lightness)
        usage_by_points = {POINTS: used}
        for points, _ in _SCHEDULE[-2::-1]:
            usage_by_points[points] = used = blurred(used)[::2, ::2, ::2]

        coarsest = _SCHEDULE[0][0]
        weights, places, shifts = self._weights(coarsest), self._seed(coarsest), None
        for points, steps in track(_SCHEDULE, "Relaxing"):
            nodes = Nodes(points)
            uses = nodes.pick(usage_by_points[points])
            matters = uses[0], uses[1:].reshape(2, -1, points**3), nodes.pick(realness)[0]
            scene = Scene(nodes, nodes.pick(source), nodes.pick(goal), *matters)
            start = places if shifts is None else refined(places)
            descent = Descent(scene, weights, rules, self._gamut, nodes.pick(start))
            if shifts is not None:
                wanted = scene.source + nodes.pick(refined(shifts))
                descent.approach(wanted)
                descent.approach(wanted)
            descent.correct(self._true_colours(descent))
            descent.run(steps)
            places, shifts = nodes.table(descent.cube), nodes.table(descent.colours - scene.source)

        descent.correct(self._true_colours(descent))
        descent.run(_LAST_STEPS)
        places = nodes.table(descent.cube)
        if self._solid_corners is not None:
            places = _drawn_to_corners(places, self._solid_corners)
        return places, self._target_colours(places) - source

    @slow_property
    def _solved(self) -> tuple[Floats, Floats]:
        return self._relax()

    @slow_property
    def _lab_shifts(self) -> IccFile:
        colours = self._target.cube_to_lab(self._solved[0] ** self._target.gamma)
        return engine.table((colours - self._node_colours(POINTS)[0]) / _SHIFT_SPAN + 0.5)

    @slow_property
    def _tables(self) -> tuple[IccFile, IccFile]:
        places, shifts = self._solved
        return engine.table(places), engine.table(shifts / _SHIFT_SPAN + 0.5)

    def _cube(self, position: Floats, lab: Floats, numbers: Floats | None) -> Floats:
        places, shifts = (engine.transform(position, table) for table in self._tables)
        wanted = self._uniform(self._kept_colours(lab, numbers)) + (shifts - 0.5) * _SHIFT_SPAN
        return np.asarray(solve(self._target_colours, wanted, places, self._gamut) ** self._target.gamma)

    def cube_of_values(self, values: Floats) -> Floats:
        """The points of the target's cube for rows of the source's values."""
        numbers = values if self._source.space == "RGB" else None
        cube = self._cube(_position(self._source, values), self._source.to_lab(values), numbers)
        if self._solid_corners is not None:  # the search stops a hair short
            rows, corners = np.nonzero((values[:, None] == CORNERS).all(axis=-1))
            cube[rows] = self._solid_corners[corners]
        return cube

    def goal_of_values(self, values: Floats) -> Floats:
        """Their D65 CIELAB, with no search in the target's gamut. It may lie a hair outside."""
        shifts = engine.transform(_position(self._source, values), self._lab_shifts)
        return self._source.to_lab(values) + (shifts - 0.5) * _SHIFT_SPAN

    def cube_of_colours(self, lab: Floats) -> Floats:
        """The same for rows of the source's CIELAB. Beyond its gamut, colours shift as those on its boundary do."""
        values = self._source.separate(np.clip(self._source.lab_to_cube(lab), 0, 1))
        return self._cube(_position(self._source, values), lab, None)
