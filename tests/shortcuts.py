"""Smaller samples and tables, for tests whose assertions do not depend on their size, and tables that tests share."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

from cms_affine.base.cache import cached
from cms_affine.comparing import colours, comparison, inks, pictures, tabulated
from cms_affine.export import colorimetric, grid_fit, output, source_encoding
from cms_affine.icc.header import parse
from cms_affine.routing import links
from cms_affine.verifying import verification

_COLORIMETRY = {}


@contextmanager
def shared_colorimetry():
    """Profiles of one target get its colorimetric tables, at full size, from one build. Only that gives notices."""

    def tags(device, *settings):
        key = (device.with_depth(True).key, *settings)
        if key not in _COLORIMETRY:
            _COLORIMETRY[key] = colorimetric.colorimetric_tags(device, *settings)
        return dict(_COLORIMETRY[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(output, "colorimetric_tags", tags)
        yield


def short_way_back(patch):
    """Output profiles get small tables from the target's values back to the source's colours."""
    patch.setattr(output, "_WAY_BACK_POINTS", {3: 7, 4: 5})


def rough_profiles(patch):
    """Output profiles are fitted to few colours, and they and the plain ones that tag pictures get small tables."""
    points = tuple(part[::15] for part in grid_fit.training_points())
    for module in (grid_fit, source_encoding):
        patch.setattr(module, "training_points", lambda: points)
    short_way_back(patch)
    patch.setattr(links, "own_profile", lambda device: parse(output.plain_profile(device, 13).data, device.name))
    # No other test may find these in the cache.
    patch.setattr(links, "cached", lambda key, make: cached(("rough", key), make))


def few_samples(patch):
    """`compare` and `verify` measure on fewer colours, and the built-in photographs are thumbnails."""
    spread, sample = inks._spread, verification.spread_values

    def thumbnails(source):
        return [replace(sample, pixels=sample.pixels[::8, ::8]) for sample in pictures.photographs(source)]

    patch.setattr(comparison, "photographs", thumbnails)
    patch.setattr(comparison, "scattered", lambda channels: colours.scattered(channels)[:2000])
    patch.setattr(inks, "_spread", lambda count, *rest, **named: spread(count // 20, *rest, **named))
    patch.setattr(tabulated, "_POINTS", {3: 21, 4: 9})
    patch.setattr(verification, "spread_values", lambda channels, count=5000: sample(channels, count))
