import os
from types import SimpleNamespace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from cms_affine import cli

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def command(capfd, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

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
