"""The photo preset: a colorimetric core, and a curve that rises steadily from it to the target's boundary."""

import numpy as np

from cms_affine.base.arrays import Floats, join, ratio, smoothstep, split
from cms_affine.colorimetry import D65, lab_to_lch, lab_to_xyz, lch_to_lab, luminance, xyz_to_lab
from cms_affine.devices.device import Device
from cms_affine.triangle.curved import CurvedSolid, direction, on_ray
from cms_affine.triangle.solid import Solid, radius

_CORE = 0.65  # share of the way from mid-grey to the target's boundary that is never moved...
_ROOM = 0.42  # ...unless the rest would then be squeezed, on average, to less than this
_LAST_SLOPE = 0.6  # the slope at the boundary, relative to that average
# The power by which black's lift fades, and the most contrast that this may cost the shadows.
_FADE, _SHADOW_LOSS = 8, 0.12
# How far a colour may stray from its affine direction, as it lies farther from the rim: along the boundary, and inward.
_ALONG, _INWARD = 0.2, 0.45


def _knee(distance: Floats, farthest: Floats) -> Floats:
    """The identity up to a knee, then a curve that takes `farthest` to 1 with no kink and no flat end."""
    excess = np.maximum(farthest - 1, 0)
    knee = np.clip(1 - excess * _ROOM / (1 - _ROOM), 0.2, _CORE)
    beyond = np.maximum(distance - knee, 0) / (1 + excess - knee)
    squeeze = (1 + excess - knee) / (1 - knee)
    straight = _LAST_SLOPE * np.clip(beyond, 0, None)
    steepness = (squeeze - _LAST_SLOPE) / (1 - _LAST_SLOPE)
    curved = (1 - _LAST_SLOPE) * steepness * beyond / (1 + (steepness - 1) * beyond)
    return np.asarray(np.minimum(distance, knee) + (1 - knee) * (straight + curved))


class TrueCore:
    """Keeps colours as they are, but for black point compensation, as far out as the target has room."""

    def __init__(self, source: Device, target: Solid) -> None:
        self._source, self._target = source.solid, target
        self._toned = CurvedSolid(lambda cube: lch_to_lab(self._tone(source.solid.to_lch(source.walk(cube)))))
        hues = np.linspace(0, 360, 73)[:-1]
        overshoot = radius(target.locate(join(*self._toned.rim(hues), hues))).mean()
        # Where the target is the larger device, leaning to the affine place would only exaggerate colours.
        self._lean = float(smoothstep(np.asarray(overshoot - 0.95) / 0.25))

    def _tone(self, lch: Floats) -> Floats:
        """Black point compensation: light scaled from the source's range to the target's, at the same hue."""
        (low, high), (new_low, new_high) = (
            luminance(np.array([solid.black, solid.white])) for solid in (self._source, self._target)
        )
        share = (lab_to_xyz(lch_to_lab(lch), D65) / D65 - low) / (high - low)
        # A lighter black lifts the shadows, but the lift fades before the middle tones, as far as the slope allows.
        lift, dark = max(float(new_low - low), 0.0), np.clip(1 - share, 0, 1)
        fade = float(np.clip(_SHADOW_LOSS / max(lift, 1e-9), 1, _FADE))
        xyz = D65 * (new_low + share * (new_high - new_low) - lift * (dark - dark**fade))
        light, chroma, _ = split(lab_to_lch(xyz_to_lab(xyz, D65)))
        return join(light, chroma, lch[..., 2])

    def prepare(self, lch: Floats) -> Floats:
        """Toned lightness and chroma; then the distance and direction in the source's triangle."""
        toned = self._tone(lch)
        nch = self._toned.locate(toned)
        return join(toned[..., 0], toned[..., 1], radius(nch), direction(nch))

    def place(self, prepared: Floats, hue: Floats) -> Floats:
        """The target's ``lch`` for prepared colours that are to take `hue`."""
        light, chroma, depth, own_heading = split(prepared)
        true = self._target.locate(join(light, chroma, hue))
        distance = radius(true)
        # Straight towards mid-grey, a full blue or green would turn pale. So the nearer a colour is to the rim, the
        # less it may stray from its affine direction: the rim goes to the rim, and no ramp turns back on the way.
        leeway = _ALONG * np.abs(own_heading) + _INWARD * np.maximum(1 - depth, 0)
        true_heading = direction(true)
        leaning = own_heading + leeway * np.tanh(ratio(true_heading - own_heading, leeway))
        heading = true_heading + (leaning - true_heading) * self._lean
        squeezed = _knee(distance, ratio(distance, depth, 1.0))
        vivid = np.clip(depth * (1 - np.abs(own_heading)), 0, 1)  # relative chroma
        return self._target.place(on_ray(squeezed + (depth - squeezed) * vivid * self._lean, heading, hue))
