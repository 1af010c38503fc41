import runpy

import numpy as np
import pytest
from oracles import complaints
from places import ROOT
from shortcuts import shared_colorimetry


def test_the_ready_set_is_current():
    """If this fails, run `make profiles`. Another processor may round a few table entries the other way."""
    with shared_colorimetry():
        built = runpy.run_path(ROOT / "tools/build_profiles.py")["build"]()
    shipped = {path.name: path.read_bytes() for path in (ROOT / "profiles").iterdir()}
    assert shipped.keys() == built.keys()
    assert shipped.pop("README.md") == built["README.md"]
    for name, data in shipped.items():
        assert (len(data), data[:700]) == (len(built[name]), built[name][:700]), name
        change = np.abs(np.frombuffer(data, ">u2").astype(int) - np.frombuffer(built[name], ">u2"))
        assert (change > 16).mean() < 0.001, name


@pytest.mark.iccdev
def test_the_ready_set_is_small_and_valid():
    assert sum(path.stat().st_size for path in (ROOT / "profiles").iterdir()) < 5_000_000
    for path in (ROOT / "profiles").glob("*.icc"):
        assert complaints(path.read_bytes()) == []
