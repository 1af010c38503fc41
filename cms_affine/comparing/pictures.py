"""The pictures that methods are tried on, and what a method does to one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from cms_affine.base.arrays import Floats, in_blocks, single
from cms_affine.base.errors import one_line
from cms_affine.base.job import track
from cms_affine.colorimetry import ciede2000, to_uniform
from cms_affine.comparing.blurring import mean_around
from cms_affine.comparing.colours import MERGED, Contrasts
from cms_affine.comparing.image_difference import SIDE, Look, difference_map
from cms_affine.comparing.impression import Impression, adapted
from cms_affine.comparing.tabulated import places
from cms_affine.comparing.trial import Trial, seen_on
from cms_affine.devices.device import Device
from cms_affine.icc import engine
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.colours import COMPARED_SIDE, FITTING_SIDE, thumbnail
from cms_affine.images.formats.reading import open_image
from cms_affine.images.picture import Pixels, to_depth
from cms_affine.images.tagging import tag_of
from cms_affine.routing import links
from cms_affine.routing.sources import bring_to

#: Each picture adds about half a second, and more than these hardly change the mean.
MOST_PICTURES = 40
_NO_VEIL = 1e-5
_SPARSE = 6  # pixels between those whose colours are tried for crushing

PHOTOGRAPHS = Path(__file__).parent / "photographs"
CREDIT = 'Photographs by Trevor "Freespace" and Aitzol Berasategi (CC BY 4.0, scaled), NASA and riaphotographs.'


@dataclass(frozen=True, eq=False)
class Sample:
    """A picture as 16-bit `pixels` of the `source`'s values."""

    name: str
    pixels: Pixels
    source: Device

    @property
    def for_fitting(self) -> Floats:
        step = -(-max(self.pixels.shape[:2]) // FITTING_SIDE)
        return np.asarray(self.pixels[::step, ::step] / 65535)

    @cached_property
    def small(self) -> Floats:
        """The values, averaged down to the size at which the image difference is taken."""
        factor = max(round(min(self.pixels.shape[:2]) / SIDE), 1)
        height, width = (side // factor for side in self.pixels.shape[:2])
        rows = self.pixels[: height * factor, : width * factor].reshape(height, factor, width, factor, -1).mean(axis=1)
        return np.asarray(rows.mean(axis=2) / 65535)


def read_samples(paths: Sequence[Path], source: Device) -> list[Sample]:
    """The first page of each file. Of more than `MOST_PICTURES`, an even pick."""
    picked = np.linspace(0, len(paths) - 1, min(len(paths), MOST_PICTURES)).round().astype(int)
    samples = []
    for path in track([paths[index] for index in picked], "Reading pictures"):
        with open_image(path) as (_, pages):
            values = thumbnail(pages[0], bring_to(tag_of(pages[0]), source), COMPARED_SIDE)
        samples.append(Sample(one_line(path.name), to_depth(values, "16"), source))
    return samples


def _as_values_of(source: Device, rgb: Pixels) -> Pixels:
    """An ordinary RGB space takes the numbers as its own, so that the photographs fill it as they fill sRGB."""
    if source.is_system:
        return to_depth(source.separate(rgb / 65535), "16")
    profile = links.plain(source)
    if profile.is_matrix and source.gamma == 1 and not source.is_huge:
        return rgb
    return engine.convert_pixels(rgb, rgb_space("DisplayP3" if source.is_huge else "sRGB"), profile)


def photographs(source: Device) -> list[Sample]:
    """The built-in photographs: vivid objects, a portrait, a landscape and flowers."""
    samples = []
    for name in ("brushes", "astronaut", "mountains", "tulips"):
        with Image.open(PHOTOGRAPHS / f"{name}.jpg") as image:
            samples.append(Sample(name, _as_values_of(source, to_depth(np.asarray(image), "16")), source))
    return samples


def lost_detail(before: Floats, after: Floats, at_risk: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Where a picture in CIELAB has detail, and either its colours are `at_risk` or neighbouring pixels merge."""

    def contrast(lab: Floats) -> Floats:
        padded = np.pad(lab, ((0, 1), (0, 1), (0, 0)), "edge")
        steps = sum(np.linalg.norm(other - lab, axis=-1) for other in (padded[1:, :-1], padded[:-1, 1:]))
        return mean_around(np.asarray(steps) / 2, np.ones(3))

    had = contrast(before)
    return (had > 0.2) & (at_risk | (contrast(after) < MERGED * had))


@dataclass(frozen=True)
class Print:
    """One picture under one method. `map` holds the image difference at each pixel, in whole points."""

    map: NDArray[np.uint8]
    figures: dict[str, float]


class Original:
    """A sample with the source's side of every measure worked out. With `closely` it is searched for lost detail."""

    def __init__(self, sample: Sample, closely: bool) -> None:
        source, values = sample.source, sample.small
        self._places = places(source, values)
        self._colours = in_blocks(source.appearance, values, "Looking")
        self._look = Look(single(in_blocks(to_uniform, self._colours, "Looking")))
        is_veiled = source.black_luminance > _NO_VEIL
        self._adapted = Look(single(adapted(self._colours, source))) if is_veiled else self._look
        self._impression = Impression(self._colours)
        self._contrasts = Contrasts(partial(seen_on, source), values[::_SPARSE, ::_SPARSE]) if closely else None

    def _details(self, printed: Floats, crushed: NDArray[np.bool_]) -> dict[str, float]:
        height, width, _ = printed.shape
        at_risk = crushed.repeat(_SPARSE, 0).repeat(_SPARSE, 1)
        lost = lost_detail(self._colours, printed, at_risk[:height, :width])
        change = ciede2000(self._colours[::2, ::2], printed[::2, ::2])
        return {"image_detail_lost_percent": 100 * float(lost.mean()), "image_mean_delta_e_2000": float(change.mean())}

    def print(self, trial: Trial) -> Print:
        differences = difference_map(self._look, Look(trial.tabulated.uniform.at(self._places)))
        when_adapted = difference_map(self._adapted, Look(trial.tabulated.adapted.at(self._places)))
        printed = trial.tabulated.colours.at(self._places)
        figures = {
            "image_difference": float(differences.mean(dtype=float)),
            "adapted_difference": float(when_adapted.mean(dtype=float)),
        }
        figures |= self._impression.figures(printed)
        if self._contrasts:
            figures |= self._details(printed, self._contrasts.crushed(trial.printed))
        return Print(differences.round().astype(np.uint8), figures)
