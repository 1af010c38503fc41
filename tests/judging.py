"""Our measures of what the system's own LittleCMS prints. No device, table or engine of the product takes part."""

from functools import cache

import numpy as np
from oracles import LAB, lcms, random
from PIL import Image

from cms_affine.base.arrays import lattice
from cms_affine.colorimetry import D50, D65, readapt_lab, to_uniform
from cms_affine.comparing.colours import Colours, scattered
from cms_affine.comparing.gradients import Gradients
from cms_affine.comparing.image_difference import SIDE, Look, difference_map

INTENTS = {"perceptual": {"intent": 0}, "relative-bpc": {"intent": 1, "bpc": True}}
_CELL = 4  # CIELAB units


def _colours(values, profile):
    return readapt_lab(lcms(values, profile, LAB), D50, D65)


def _cells(lab):
    return set(np.unique(np.floor(lab / _CELL) @ [1e6, 1e3, 1]))


def _to_the_edges(count, channels):
    """Random values, of which many lie on the cube's faces."""
    return np.clip(1.2 * random(count, channels) - 0.1, 0, 1)


@cache
def _gamut(press):
    inks = _to_the_edges(600_000, 4)
    return _cells(_colours(inks[inks.sum(axis=1) <= 3], press))


@cache
def _original(path, source):
    """A picture's values, at the size that the image difference is meant for, and its look."""
    with Image.open(path) as image:
        factor = max(round(min(image.size) / SIDE), 1)
        rgb = np.asarray(image.convert("RGB").reduce(factor)) / 255
    return rgb, Look(to_uniform(_colours(rgb, source)))


class Judged:
    """A device link, or one of the target's `INTENTS`, between two profiles. The figures have `compare`'s names."""

    def __init__(self, method, source, target):
        self._method, self._source, self._target = method, source, target

    def _values(self, rgb):
        if isinstance(self._method, str):
            return lcms(rgb, self._source, self._target, **INTENTS[self._method])
        return lcms(rgb, self._method)

    def _seen(self, rgb):
        return _colours(rgb, self._source)

    def _printed(self, rgb):
        return _colours(self._values(rgb), self._target)

    def figures(self):
        colours = Colours(self._seen, scattered()).measures(self._printed)
        gradients = Gradients(self._seen).measures(self._printed)
        return colours | gradients | self._inks()

    def _inks(self):
        white = self._values(np.ones(3))
        if len(white) == 3:
            return {"white_ink_percent": 100 * (1 - white).sum()}
        totals = self._values(lattice(33, 3)).sum(axis=-1)
        return {"white_ink_percent": 100 * white.sum(), "max_ink_percent": 100 * totals.max()}

    def gamut_used(self):
        """The percentage of a press's colours, up to 300 % of ink, that the method reaches."""
        printable = _gamut(self._target)
        reached = _cells(self._printed(_to_the_edges(300_000, 3)))
        return 100 * len(printable & reached) / len(printable)

    def image_difference(self, paths):
        """The mean over pictures whose numbers are taken as the source's."""
        originals = [_original(path, self._source) for path in paths]
        return np.mean([difference_map(look, Look(to_uniform(self._printed(rgb)))).mean() for rgb, look in originals])


def beyond(figures, most=None, least=None):
    """The figures that break their bounds."""
    high = {key: figures[key] for key, bound in (most or {}).items() if not figures[key] <= bound}
    low = {key: figures[key] for key, bound in (least or {}).items() if not figures[key] >= bound}
    return high | low
