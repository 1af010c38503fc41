"""Which targets hold our own mapping, and the advised commands as data and as a line."""

import sys

import pytest
from places import ROOT

from cms_affine import Mapping, compare, output_profile
from cms_affine.base.shell import command_line
from cms_affine.export.record import holds_our_mapping
from cms_affine.icc import header


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_released_profile_is_recognised(release):
    assert holds_our_mapping(header.read(ROOT / "tests/data" / release / "output.icc"))


@pytest.mark.usefixtures("rough_profiles")
@pytest.mark.parametrize(
    ("source", "description", "ours"),
    [("TLS00", "My press", True), ("ORS18", "TLS00 to ORS18, affine, constant hue", False)],
)
def test_the_record_decides_and_not_the_description(source, description, ours):
    profile = output_profile(Mapping(source, "ORS18"), grid=3, description=description)
    assert holds_our_mapping(header.parse(profile.data, "made")) == ours


@pytest.mark.parametrize(
    ("platform", "word", "quoted"),
    [
        ("linux", "my press.icc", "'my press.icc'"),
        ("win32", "my press.icc", '"my press.icc"'),
        ("win32", r"C:\presses\coated.icc", r"C:\presses\coated.icc"),
        ("win32", "R&D.icc", '"R&D.icc"'),
        ("win32", "my pictures\\", r'"my pictures\\"'),
        ("win32", "", '""'),
    ],
)
def test_a_line_is_quoted_for_the_platform(monkeypatch, platform, word, quoted):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        line = command_line(["first", word], ["second"])
    assert line == f"first {quoted} && second"


@pytest.mark.usefixtures("rough_profiles")
def test_advice_gives_its_arguments_as_data():
    for advice in compare("TLS00", "ORS18", preset="affine", grid=5).recommended.values():
        [arguments] = advice["arguments"]
        assert arguments[:2] == ["cms-affine", "apply"]
        assert advice["command"] == command_line(arguments)
