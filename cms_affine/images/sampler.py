"""A test picture drawn from formulas: sweeps, step series and shaded balls, where clipping is easy to see."""

import numpy as np

from cms_affine.base.arrays import Floats, join, mesh, split
from cms_affine.triangle.hues import CORNERS, rim_values


def ramps(colours: Floats, steps: int) -> Floats:
    """RGB series from white to each of `colours`, then from black to each: shape (2 * colours, steps, 3)."""
    share = np.linspace(0, 1, steps)[:, None]
    return np.concatenate([1 - share + share * colours[:, None], share * colours[:, None]])


def sweep(width: int, height: int) -> Floats:
    """Every hue from left to right, and white through the full colour to black from top to bottom."""
    rim = rim_values(np.linspace(0, 6, width))
    depth = np.linspace(-1, 1, height)[:, None, None]
    return np.where(depth < 0, rim - depth * (1 - rim), rim * (1 - depth))


def _ball(colour: Floats, size: int) -> Floats:
    y, x = split(mesh(*[np.linspace(-1.08, 1.08, size)] * 2))
    inside = np.clip((1 - np.hypot(x, y)) * size / 2, 0, 1)[..., None]
    light = np.maximum(join(x, y, np.sqrt(np.maximum(1 - x * x - y * y, 0))) @ np.array([-0.4, -0.5, 0.768]), 0)
    light = light[..., None] * (0.94 + 0.06 * np.cos(24 * (x + y)))[..., None]
    shine = 0.8 * light**30
    return np.asarray(inside * (colour * (0.2 + 0.8 * light) * (1 - shine) + shine) + (1 - inside) * 0.5)


def sampler() -> Floats:
    """The picture, 576 by 480, as RGB numbers from 0 to 1."""
    series = ramps(np.vstack([CORNERS, np.ones(3)]), 16)
    rows = np.concatenate([series[:6], series[7:13, ::-1]], axis=1)
    steps = np.vstack([rows, series[13:].repeat(2, axis=1)]).repeat(24, axis=0).repeat(18, axis=1)
    return np.vstack([np.hstack([_ball(colour, 96) for colour in CORNERS]), sweep(576, 216), steps])
