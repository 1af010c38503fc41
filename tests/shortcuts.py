"""The one place where tests reach into the product to save time.

Each patch shrinks or shares work for which no public argument exists. Use them only where the assertions do not
depend on that size, and prefer `grid=` where it serves.
"""

from contextlib import contextmanager
from dataclasses import replace

import pytest

from cms_affine.comparing import comparison, inks, pictures, tabulated
from cms_affine.export import colorimetric, grid_fit, output, source_encoding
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
    """Output profiles are fitted to few colours, and get small tables for the way back."""
    points = tuple(part[::15] for part in grid_fit.training_points())
    for module in (grid_fit, source_encoding):
        patch.setattr(module, "training_points", lambda: points)
    short_way_back(patch)


def few_samples(patch):
    """`compare` and `verify` measure on fewer colours, and the built-in photographs are thumbnails."""
    spread, sample = inks._spread, verification.spread_values

    def thumbnails(source):
        return [replace(sample, pixels=sample.pixels[::8, ::8]) for sample in pictures.photographs(source)]

    patch.setattr(comparison, "photographs", thumbnails)
    patch.setattr(inks, "_spread", lambda count, *rest, **named: spread(count // 20, *rest, **named))
    patch.setattr(tabulated, "_POINTS", {3: 21, 4: 9})
    patch.setattr(verification, "spread_values", lambda channels, count=5000: sample(channels, count))
