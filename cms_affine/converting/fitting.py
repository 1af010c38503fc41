"""Fitting a mapping to the user's pictures."""

from collections.abc import Iterator
from pathlib import Path

from cms_affine.base.arrays import Floats
from cms_affine.base.files import Paths, as_paths
from cms_affine.base.job import Listener, Signal, running, track
from cms_affine.devices.device import Device
from cms_affine.images.colours import FITTING_SIDE, thumbnail
from cms_affine.images.formats.reading import open_image
from cms_affine.images.gathering import gather
from cms_affine.images.tagging import tag_of
from cms_affine.mapping.core import Mapping, mapping_of, pipeline_of
from cms_affine.routing.sources import bring_to


def _samples(paths: list[Path], source: Device) -> Iterator[Floats]:
    for path in track(paths, "Reading pictures", share=0.9):
        with open_image(path) as (_, pages):
            for page in pages:
                yield thumbnail(page, bring_to(tag_of(page), source), FITTING_SIDE)


def fit_to_images(
    mapping: Mapping, images: Paths, *, progress: Listener | None = None, cancel: Signal | None = None
) -> Mapping:
    """A mapping between the same devices that serves `images` best: files, or folders of them.

    It spends the target's gamut on the colours that they hold. Other colours still map smoothly, but less well.
    """
    pipeline = pipeline_of(mapping)
    with running(progress, cancel):
        return mapping_of(pipeline.fitted(_samples(list(gather(as_paths(images))), pipeline.source)))
