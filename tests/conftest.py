import os
from functools import cache
from types import SimpleNamespace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
import samples
import shortcuts
from hypothesis import settings

from cms_affine import Mapping, cli, device_link, output_profile
from cms_affine.base.arrays import lattice
from cms_affine.colorimetry import D50, rgb_matrix, xyz_to_lab
from cms_affine.icc import tags
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.encoding import encode_lab

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["CMS_AFFINE_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session", autouse=True)
def private_settings(tmp_path_factory):
    """No test installs anything for the user's own editors."""
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        os.environ[name] = str(tmp_path_factory.mktemp("settings"))


@pytest.fixture
def rough_profiles(monkeypatch):
    shortcuts.rough_profiles(monkeypatch)


@pytest.fixture
def few_samples(monkeypatch):
    shortcuts.few_samples(monkeypatch)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """No test writes into the checkout."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capfd, monkeypatch):
    """Runs the command line, and checks its exit status."""
    monkeypatch.setattr(cli.output, "_PATIENCE", 1e9)  # a slow machine must not add lines of progress

    def call(*words, status=0):
        found = cli.run([str(word) for word in words])
        out, err = capfd.readouterr()
        assert found == status, out + err
        return SimpleNamespace(out=out, err=err)

    return call


@pytest.fixture
def refused(command, tmp_path):
    """Runs a command that must fail with one line and leave nothing behind. Returns the line."""

    def call(*words):
        before = set(tmp_path.rglob("*"))
        result = command(*words, status=2)
        assert result.out == ""
        assert result.err.count("\n") == 1, result.err
        assert set(tmp_path.rglob("*")) == before
        return result.err

    return call


@pytest.fixture(scope="session")
def press(tmp_path_factory):
    """The profile of an imaginary press: the Neugebauer model with dot gain. It needs no sample."""
    cmyk = lattice(9, 4)
    area = (cmyk + 0.55 * cmyk * (1 - cmyk))[..., None]
    solids = np.array([[0.05, 0.3, 0.72], [0.75, 0.06, 0.22], [0.96, 0.85, 0.05], [0.03, 0.03, 0.028]])
    light = 0.008 + 0.992 * np.prod(1 - area + area * solids**0.6, axis=-2) ** (1 / 0.6)
    to_xyz = rgb_matrix([(0.69, 0.31), (0.2, 0.72), (0.13, 0.05)], D50)
    content = {"wtpt": tags.xyz(0.88 * D50), "A2B0": tags.lut16(encode_lab(xyz_to_lab(light @ to_xyz.T, D50)))}
    folder = tmp_path_factory.mktemp("press")
    assemble("prtr", "CMYK", "Lab", Label("Test press"), content).save(folder / "forward.icc")
    output_profile(Mapping(folder / "forward.icc", folder / "forward.icc"), grid=17).save(folder / "press.icc")
    return folder / "press.icc"


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """Gives the path of a profile in `samples`, by its name. Each is made once."""

    @cache
    def find(name):
        return samples.MADE[name](tmp_path_factory.mktemp(name)) if name in samples.MADE else samples.debian(name)

    return find


@pytest.fixture(scope="session")
def photo_link(press):
    """The link that a PDF takes to `press` under an ink limit of 240 %."""
    return device_link(Mapping("sRGB", press, preset="photo", ink_limit=240))


@pytest.fixture
def to_press(command, press):
    """Converts a `Sketch` to out.pdf under that limit, and returns what was said."""

    def call(sketch, *words):
        sketch.save()
        return command("apply", "in.pdf", "--to", press, "--ink-limit", 240, "-o", "out.pdf", *words).err

    return call
