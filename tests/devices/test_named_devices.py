"""Devices by name: the built-in RGB spaces, and profiles that are installed."""

from pathlib import Path

import numpy as np
import pytest
from oracles import LAB, distance, lcms, random

from cms_affine import InputError, Mapping
from cms_affine.base.colour_science import load
from cms_affine.icc import header, installing
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.rgb_spaces import rgb_space


def device(name):
    return Mapping(name, "ORS18").source


@pytest.mark.parametrize(
    ("name", "theirs", "worst"), [("ProPhoto", "ProPhoto RGB", 0.15), ("eciRGBv2", "ECI RGB v2", 0.3)]
)
def test_spaces_agree_with_colour_science(name, theirs, worst):
    """ProPhoto's blue has a Y of just six of ICC's steps.

    colour-science's ECI primaries are up to 0.0003 from the nominal ones, which we use.
    """
    colour, values = load(), np.vstack([random(2000), random(500) / 10, np.eye(3)])
    space = colour.RGB_COLOURSPACES[theirs]
    expected = colour.XYZ_to_Lab(colour.RGB_to_XYZ(values, space, apply_cctf_decoding=True), space.whitepoint)
    errors = distance(lcms(values, rgb_space(name).data, LAB, intent=1), expected)
    assert errors.mean() < 0.06
    assert errors.max() < worst
    assert device(theirs).name == name


@pytest.fixture
def install(tmp_path, monkeypatch, press):
    """Puts a profile of a press, with any description, in the only folder that is searched."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(installing, "searched_folders", lambda: [tmp_path / "missing", tmp_path / "icc"])
    (tmp_path / "icc/vendor").mkdir(parents=True)
    (tmp_path / "icc/broken.icc").write_bytes(b"junk")
    content = {name: header.read(press).tag(name) for name in ("wtpt", "A2B0")}

    def put(name, description):
        assemble("prtr", "CMYK", "Lab", Label(description), content).save(tmp_path / "icc/vendor" / name)

    return put


@pytest.mark.parametrize("typed", ["FOGRA51", "fogra 51", "FOGRA51L", "PSO Coated v3", "PSOcoated_v3.icc"])
@pytest.mark.parametrize(("name", "description"), [("x.ICM", "PSO Coated v3"), ("PSOcoated_v3.icc", "Coated")])
def test_found_by_description_or_file_name(install, caplog, typed, name, description):
    install("a.icc", "Somebody's FOGRA51")
    install("b.icc", "PSO Uncoated v3 (FOGRA52)")
    install(name, description)
    assert device(typed).name == description
    assert name in caplog.text


def test_a_file_wins_over_an_installed_profile(install):
    install("shop.icc", "U.S. Web Coated (SWOP) v2")
    assert device("U.S. Web Coated (SWOP) v2").space == device("shop.icc").space == "CMYK"
    with pytest.raises(InputError, match="no such file"):
        device("./shop.icc")
    Path("shop.icc").write_bytes(rgb_space("sRGB").data)
    assert device("shop.icc").space == "RGB"


def test_a_mention_serves_only_if_it_is_alone(install):
    install("a.icc", "Coated FOGRA51 (one)")
    assert device("FOGRA51").name == "Coated FOGRA51 (one)"
    with pytest.raises(InputError, match=r"eci\.org"):
        device("PSO Coated v3")
    install("b.icc", "Coated FOGRA51 (two)")
    with pytest.raises(InputError, match=r"several .*a\.icc, .*b\.icc"):
        device("FOGRA51")


@pytest.mark.parametrize(
    ("typed", "remedy"),
    [
        ("FOGRA51", "eci.org"),
        ("PSO Coated v3", "PSOcoated_v3.icc"),
        ("FOGRA5", "fogra.org"),
        ("GRACoL2013", "color.org"),
        ("FORGA38", "systems"),
        ("GRACoL", "systems"),
        ("SWOP", "systems"),
    ],
)
def test_another_press_is_never_taken_or_suggested(install, typed, remedy):
    install("FOGRA51.icc", "Coated FOGRA39 (ISO 12647-2:2004)")
    install("PSOcoated_v3.icc", "PSO Uncoated v3 (FOGRA52)")
    install("mapped.icc", "FOGRA51 to My press, photo")
    with pytest.raises(InputError, match=remedy) as refusal:
        device(typed)
    assert not [word for word in ("FOGRA39", "FOGRA29", "2006", "SWOP3", "did you") if word in str(refusal.value)]


def test_a_slip_in_the_same_presss_name_is_pointed_out(install):
    with pytest.raises(InputError, match="did you mean FOGRA39"):
        device("FORGA39")


@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
def test_the_folder_that_we_install_to_is_searched_first(platform):
    assert installing.searched_folders(platform)[0] == installing.profile_folder(platform)
