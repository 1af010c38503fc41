import runpy

import numpy as np
import pytest
from oracles import complaints
from places import ROOT
from shortcuts import shared_colorimetry

from cms_affine.devices.measured import PRESSES, built_in_press, fit_press


def _is_alike(shipped, built):
    """Another processor may round a few table entries the other way."""
    if (len(shipped), shipped[:700]) != (len(built), built[:700]):
        return False
    change = np.abs(np.frombuffer(shipped, ">u2").astype(int) - np.frombuffer(built, ">u2"))
    return (change > 16).mean() < 0.001


def test_the_ready_set_is_current():
    """If this fails, run `make profiles`."""
    with shared_colorimetry():
        built = runpy.run_path(ROOT / "tools/build_profiles.py")["build"]()
    shipped = {path.name: path.read_bytes() for path in (ROOT / "profiles").iterdir()}
    assert shipped.keys() == built.keys()
    assert shipped.pop("README.md") == built["README.md"]
    for name, data in shipped.items():
        assert _is_alike(data, built[name]), name


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name != "SNAP")) for name in PRESSES])
def test_the_built_in_presses_are_current(name):
    """If this fails, run `make profiles`."""
    assert _is_alike(built_in_press(name).file.data, fit_press(name))


@pytest.mark.iccdev
def test_the_ready_set_is_small_and_valid():
    assert sum(path.stat().st_size for path in (ROOT / "profiles").iterdir()) < 5_000_000
    for path in (ROOT / "profiles").glob("*.icc"):
        assert complaints(path.read_bytes()) == []
