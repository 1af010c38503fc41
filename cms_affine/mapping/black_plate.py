"""From CMYK to CMYK: the black plate is kept, so that text and hairlines stay on one ink."""

import numpy as np

from cms_affine.base.arrays import Floats, Function, join, lattice, smoothstep
from cms_affine.devices.device import Device
from cms_affine.devices.separation import limit_ink
from cms_affine.devices.solver import solve

#: CIELAB units of error worth giving for a whole plate's change from the wished inks. Colour comes first.
_PULL = np.array([1.0, 1.0, 1.0, 4.0])


def _on_black(amount: Floats) -> Floats:
    return join(0.0, 0.0, 0.0, amount)


def _darkness(device: Device, amount: Floats) -> Floats:
    light = np.minimum.accumulate(device.to_pcs(_on_black(amount))[:, 0])
    return np.asarray((light[0] - light) / max(light[0] - light[-1], 1e-9) + 1e-6 * amount)


def black_curve(source: Device, target: Device, black: Floats) -> Floats:
    """The target's K that is as dark, between paper and solid K, as the source's `black`."""
    amount = lattice(256, 1)[:, 0]
    return np.interp(np.interp(black, amount, _darkness(source, amount)), _darkness(target, amount), amount)


def reseparate(inks: Floats, source: Device, target: Device, mapped: Function, *, keep: bool) -> Floats:
    """The target's inks for the source's. `mapped` gives their colours on the target, in D65 CIELAB.

    With `keep`, every colour stays as near to its old separation as it can. Without, only those close to pure K do,
    and the rest follow the target's black generation.
    """
    black = black_curve(source, target, inks[:, 3])
    nearly_black = 1 - smoothstep(inks[:, :3].max(axis=1, keepdims=True) / 0.6)
    lab = mapped(inks)
    wished = np.column_stack([inks[:, :3], black])
    if not keep:
        fresh = target.separate(target.lab_to_cube(lab))
        wished = fresh + (wished - fresh) * nearly_black
    # Pure K has the colour that the target's K gives it. Its neighbours follow, or there would be a step.
    lab = lab + nearly_black * (target.to_lab(_on_black(black)) - mapped(_on_black(inks[:, 3])))
    limit = target.ink_limit or 400

    def forward(values: Floats) -> Floats:
        return np.concatenate([target.to_pcs(limit_ink(values, limit)), values * _PULL], axis=-1)

    goal = np.concatenate([target.lab_to_pcs(lab), wished * _PULL], axis=-1)
    return np.where(
        inks[:, :3].any(axis=1, keepdims=True), limit_ink(solve(forward, goal, wished), limit), _on_black(black)
    )
