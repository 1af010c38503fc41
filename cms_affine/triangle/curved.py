"""The solid of a real device: triangles with the same three corners, but a measured rim and curved edges."""

import numpy as np

from cms_affine.base.arrays import Floats, Function, join, lattice, ratio, smoothstep, split
from cms_affine.base.errors import InputError
from cms_affine.colorimetry import turn
from cms_affine.triangle.hues import CORNERS, hue_of, rim_values
from cms_affine.triangle.solid import Solid, radius

#: Rows and columns of a boundary table. Rows are even in hexagon position, so that every corner has one.
_HUES, _DIRECTIONS = 720, 129

_RINGS, _RING_POINTS = 48, 6 * 48
_HUE_BLUR = 20.0  # degrees


def direction(nch: Floats) -> Floats:
    """Where the ray from mid-grey through a colour meets the triangle: -1 at black, 0 at the rim, 1 at white."""
    return ratio(1 - 2 * nch[..., 0] - nch[..., 1], radius(nch))


def on_ray(distance: Floats, heading: Floats, hue: Floats) -> Floats:
    """The ``nch`` with the given `radius` and `direction`."""
    chroma = distance * (1 - np.abs(heading))
    return join((1 - distance * heading - chroma) / 2, chroma, hue)


def _look_up(table: Floats, position: Floats, heading: Floats) -> Floats:
    """Bilinear interpolation in a table over hexagon position and direction, whose last row repeats its first."""
    row, column = position * (_HUES / 6), (heading + 1) * ((_DIRECTIONS - 1) / 2)
    top, left = np.minimum(row.astype(int), _HUES - 1), np.clip(column.astype(int), 0, _DIRECTIONS - 2)
    cell, down, across, flat = top * _DIRECTIONS + left, row - top, column - left, table.ravel()
    upper = flat[cell] * (1 - across) + flat[cell + 1] * across
    lower = flat[cell + _DIRECTIONS] * (1 - across) + flat[cell + _DIRECTIONS + 1] * across
    return np.asarray(upper + (lower - upper) * down)


def _rising(values: Floats) -> Floats:
    """`values` with every backward stretch levelled. Measured surfaces fold a little, above all near black."""
    from_the_end = np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray((np.maximum.accumulate(values, axis=-1) + from_the_end) / 2)


def _resample_ring(ring: Floats, hues: Floats) -> Floats | None:
    """A closed ring at `hues`, its own hue (the third channel) left out; None if it does not go round grey."""
    steps = turn(ring[:, 2], np.roll(ring[:, 2], -1))
    if abs(steps.sum() - 360) > 1:
        return None
    laps = np.concatenate([steps] * 5)
    along = _rising(ring[0, 2] + np.cumsum(laps) - laps - 720)
    columns = np.concatenate([ring.T[[0, 1, 3]]] * 5, axis=1)
    return np.array([np.interp(hues, along, column) for column in columns]).T


def _walked(paths: Floats) -> Floats:
    """How far each colour lies along its path, by length: -1 at black, 0 on the rim and 1 at white."""
    steps = np.linalg.norm(np.diff(paths, axis=1), axis=-1)
    walked = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
    walked -= walked[:, _RINGS, None]
    return ratio(walked, np.where(walked < 0, -walked[:, :1], walked[:, -1:]))


def _blurred_in_hue(table: Floats, hues: Floats) -> Floats:
    """A table whose rows have `hues`, and whose last row repeats its first."""
    widths = turn(hues[:-1], hues[1:])
    weights = np.exp(-0.5 * (turn(hues[:, None], hues[:-1]) / _HUE_BLUR) ** 2) * widths
    return np.asarray(weights @ table[:-1] / weights.sum(axis=1, keepdims=True))


def _grey_axis(colours: Function, own_greys: bool) -> Floats:
    greys = colours(np.tile(lattice(101, 1), 3))
    black, white = greys[0], greys[-1]
    if not white[0] - black[0] > 5:
        raise InputError(f"its black (L* {black[0]:.0f}) is not clearly darker than its white (L* {white[0]:.0f})")
    if own_greys:
        return join(_rising(greys[:, 0]), greys[:, 1], greys[:, 2])
    # Neutral, but for a bend in the deepest shadows that reaches a tinted black.
    whiteness = lattice(101, 1)
    bend = max(0.08, 2 * float(np.hypot(*black[1:])) / (white[0] - black[0]))
    tint = black * (1 - smoothstep(whiteness / bend)) + white * whiteness
    return join(np.linspace(black[0], white[0], 101), tint[:, 1], tint[:, 2])


class CurvedSolid(Solid):
    """The gamut that `colours` (RGB cube to D65 CIELAB) fills. `locate` straightens it into true triangles.

    Its greys are neutral, or with `own_greys` whatever the cube's diagonal gives.

    A `display`'s ramps from white bend far in hue, so light violets share a plane with its very vivid blue. Measured in
    that plane alone they would count as much paler than their neighbours, and print with a notch. So from hue to hue,
    the way along its boundary follows the ramps.
    """

    def __init__(self, colours: Function, own_greys: bool = False, display: bool = False) -> None:
        self._axis = _grey_axis(colours, own_greys)
        self.black, self.white = float(self._axis[0, 0]), float(self._axis[-1, 0])
        self.corner_hues = self.to_lch(colours(CORNERS))[:, 2]
        self._slices, along_ramps = self._measure(colours)
        walked = _walked(self._slices[..., :2])
        if display:
            walked = along_ramps * _blurred_in_hue(ratio(walked, along_ramps, 1.0), self._slices[:, 0, 2])
        self._rim = self._slices[:, len(self._slices[0]) // 2]
        self._reach, self._along, self._back = self._tabulate(walked)

    def _measure(self, colours: Function) -> tuple[Floats, Floats]:
        """For each row's hue, the boundary from black over the rim to white as (lightness, chroma, hue); and how far
        each of those colours lies along the device's own ramp.
        """
        rim = rim_values(np.linspace(0, 6, _RING_POINTS + 1)[:-1])
        steps = np.linspace(0, 1, _RINGS + 1)[:, None, None]
        ramps = colours(np.concatenate([steps[:-1] * rim, rim + steps * (1 - rim)]))
        rings = np.dstack([self.to_lch(ramps), _walked(ramps.swapaxes(0, 1)).T])[1:-1]
        hues = hue_of(np.linspace(0, 6, _HUES + 1), self.corner_hues)
        rows = [_resample_ring(ring, hues) for ring in rings]
        gaps = turn(self.corner_hues, np.roll(self.corner_hues, -1)) % 360
        if rows[_RINGS - 1] is None or gaps.sum() > 361 or gaps.min() < 0.01 or rings[_RINGS - 1, :, 1].min() < 1:
            raise InputError("its red, yellow, green, cyan, blue and magenta do not surround grey in that order")
        rows = [np.tile([self.black, 0, -1], (_HUES + 1, 1)), *rows, np.tile([self.white, 0, 1], (_HUES + 1, 1))]
        for index in (*range(1, _RINGS), *range(2 * _RINGS - 1, _RINGS, -1)):  # a lost ring repeats the one before
            if rows[index] is None:
                rows[index] = rows[index - 1 if index < _RINGS else index + 1]
        lightness, chroma, walked = split(np.array(rows).transpose(1, 0, 2))
        return join(lightness, chroma, hues[:, None]), walked

    def _tabulate(self, walked: Floats) -> tuple[Floats, Floats, Floats]:
        """By direction: the boundary's distance relative to the triangle's edge, and the share of the boundary's
        length from the rim. Then the direction by that share.

        Straightening by length, not by direction alone, keeps steps even where a boundary bulges.
        """
        boundary = super().locate(self._slices)
        headings = np.linspace(-1, 1, _DIRECTIONS)
        tables = []
        for heading, reach, length in zip(_rising(direction(boundary)), radius(boundary), _rising(walked), strict=True):
            tables.append(
                [np.interp(headings, *pair) for pair in ((heading, reach), (heading, length), (length, heading))]
            )
        reaches, lengths, back = np.array(tables).transpose(1, 0, 2).copy()
        return reaches, lengths, back

    def tint(self, lightness: Floats) -> Floats:
        axis, a, b = self._axis.T
        return join(0.0, np.interp(lightness, axis, a), np.interp(lightness, axis, b))

    def rim(self, hue: Floats) -> tuple[Floats, Floats]:
        position, rows = self.position(hue), np.linspace(0, 6, _HUES + 1)
        return np.interp(position, rows, self._rim[:, 0]), np.interp(position, rows, self._rim[:, 1])

    def locate(self, lch: Floats) -> Floats:
        nch = super().locate(lch)
        position, heading = self.position(nch[..., 2]), direction(nch)
        distance = radius(nch) / _look_up(self._reach, position, heading)
        return on_ray(distance, _look_up(self._along, position, heading), nch[..., 2])

    def place(self, nch: Floats) -> Floats:
        position = self.position(nch[..., 2])
        heading = _look_up(self._back, position, direction(nch))
        return super().place(on_ray(radius(nch) * _look_up(self._reach, position, heading), heading, nch[..., 2]))
