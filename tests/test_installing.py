"""What differs between the systems that the package is installed on."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import click
import pytest
from PIL import Image

from cms_affine import cli
from cms_affine.icc.rgb_spaces import rgb_space


def test_wildcards_are_expanded_on_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["cms-affine", "apply", "*.png", "--to", "ORS18", "-o", "out"])
    for name in ("a.png", "b.png", "c.jpg"):
        Image.new("RGB", (2, 2)).save(name)
    assert cli.run() == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.png", "b.png"]


@pytest.mark.parametrize(("size", "too_large"), [(2**20 - 4, False), (2**20 + 4096, True)])
def test_a_png_that_pillow_will_not_open_gets_a_notice(command, size, too_large):
    Path("screen.icc").write_bytes(size.to_bytes(4) + rgb_space("AdobeRGB").data[4:].ljust(size - 4, b"\0"))
    Image.new("RGB", (2, 2)).save("in.png")
    said = command("apply", "in.png", "--to", "screen.icc", "--intent", "relative", "--grid", "9", "-o", "out.png").err
    assert ("too large for Pillow" in said) == too_large
    with pytest.raises((ValueError, OSError)) if too_large else nullcontext():
        Image.open("out.png").close()


def test_a_terminal_gets_a_progress_bar(command, monkeypatch):
    Image.new("RGB", (1000, 600)).save("in.png")
    monkeypatch.setattr(cli.output, "_PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    said = command("apply", "in.png", "--to", "sRGB", "--grid", "3", "-o", "out.png").err
    assert "━" in said
    assert "\x1b[" in said


def test_the_bar_comes_even_if_no_step_ends(capfd, monkeypatch):
    monkeypatch.setattr(cli.output, "_PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with cli.output.reporting():
        cli.output._meter.get()._timer.join()
    assert "Working" in capfd.readouterr().err
