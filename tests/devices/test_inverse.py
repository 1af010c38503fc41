"""From colours back to the cube."""

import numpy as np
import pytest
from oracles import distance, random

from cms_affine.devices.inverse import FAR, Inverse
from cms_affine.devices.loading import load_device


def rippled(cube):
    """A device whose first channel runs backwards in places, so that a search can stop short."""
    return 100 * (cube + [0.035, 0, 0] * np.sin(40 * cube))


def test_a_search_that_is_stuck_gets_a_second_start():
    goal, inverse = rippled(random(3000)), Inverse(rippled)
    once, twice = (distance(rippled(inverse(goal, bound)), goal) for bound in (1e9, np.inf))
    assert (twice <= once).all()
    assert (twice > 0.5).sum() < (once > 0.5).sum() / 2


@pytest.mark.parametrize("name", ["FOGRA39", "SNAP"])
def test_printable_colours_are_met_and_far_ones_nearly_as_well_in_the_table(name):
    press = load_device(name)
    printable, vivid = press.cube_to_pcs(random(3000)), load_device("sRGB").to_pcs(random(3000, seed=2))
    assert np.percentile(distance(press.cube_to_pcs(press.nearest(printable)), printable), 99.9) < 0.02
    exact, quick = (distance(press.cube_to_pcs(press.nearest(vivid, bound)), vivid) for bound in (np.inf, FAR))
    assert np.percentile(quick - exact, 99) < 0.5
