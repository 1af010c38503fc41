"""Files between systems, read back by engines that share no code with the writer."""

from functools import cache
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from browser import shown
from numpy.testing import assert_allclose
from oracles import LAB, SRGB, complaints, distance, iccdev_apply, icclu, lcms, random
from PIL import Image, ImageCms
from shortcuts import shared_colorimetry

from cms_affine import InputError, Mapping, abstract_profile, device_link, output_profile
from cms_affine.base.arrays import lattice
from cms_affine.base.colour_science import load
from cms_affine.icc import header
from cms_affine.icc.rgb_spaces import SPACES, rgb_space

MAIN = Mapping("TLS00", "ORS18")
PRESS = MAIN.target
GREYS = np.tile(lattice(256, 1), 3)
versions = pytest.mark.parametrize("version", [2, 4])


def output(version, pcs=None, cmyk=False, source="TLS00"):
    usual = "xyz" if version == 4 and source == "TLS00" else "lab"
    return _output(version, None if pcs == usual else pcs, cmyk, source)


@cache
@shared_colorimetry()
def _output(version, pcs, cmyk, source):
    return output_profile(Mapping(source, "ORS18", cmyk=cmyk), icc_version=version, pcs=pcs)


@cache
@shared_colorimetry()
def for_press(preset):
    mapping = Mapping("sRGB", "FOGRA39", preset=preset)
    return mapping, output_profile(mapping)


def saved(profile, folder, name="x.icc"):
    (folder / name).write_bytes(profile.data)
    return folder / name


@versions
@pytest.mark.parametrize("cmyk", [False, True])
@pytest.mark.iccdev
def test_the_validator_finds_nothing(version, cmyk):
    mapping = Mapping("TLS00", "ORS18", cmyk=cmyk)
    assert complaints(device_link(mapping, icc_version=version).data) == []
    assert complaints(abstract_profile(mapping, icc_version=version).data) == []
    assert complaints(output(version, "lab", cmyk).data) == []
    assert complaints(output(version, None, cmyk, "ORS18").data) == []
    assert complaints(output(version, None, cmyk).data) == []


def test_xyz_is_the_default_only_in_version_4():
    assert [output(version).data[20:24] for version in (2, 4)] == [b"Lab ", b"XYZ "]
    file = header.parse(output(4).data, "x")
    assert {file.tag(f"{way}{intent}")[:4] for way in ("A2B", "B2A") for intent in range(3)} == {b"mAB ", b"mBA "}


@pytest.mark.usefixtures("rough_profiles")
def test_xyz_in_version_2_comes_with_a_notice(command):
    build = ("profile", "TLS00", "ORS18", "--grid", 5, "-o", "x.icc", "--pcs", "xyz")
    assert "Chromium" in command(*build).err
    assert Path("x.icc").read_bytes()[20:24] == b"XYZ "
    assert command(*build, "--icc-version", 4).err == ""


@pytest.mark.iccdev
def test_the_validator_still_checks():
    assert complaints(device_link(MAIN, grid=3).data.replace(b"pseq", b"wtpt", 1))


@pytest.mark.parametrize("name", SPACES)
@pytest.mark.iccdev
def test_built_in_rgb_profiles_are_valid(name):
    """By their definitions, the reds of Display P3 and Rec. 2020 have a Z just below zero under D50."""
    assert [line for line in complaints(rgb_space(name).data) if "redColorantTag::XYZ" not in line] == []


@versions
@pytest.mark.parametrize("text", ["a", "ab", "abc", 'Größe <b>&"色" 🎨', "© 2026"])
@pytest.mark.iccdev
def test_text_stays_text(version, text, tmp_path):
    link = device_link(MAIN, grid=2, icc_version=version, description=text, copyright=text)
    assert complaints(link.data) == []
    assert text.encode("utf-16-be") in header.parse(link.data, "x").tag("desc")
    if version == 4 or text.isascii():
        assert ImageCms.getOpenProfile(BytesIO(link.data)).profile.profile_description == text


@versions
def test_link_accuracy(version):
    values = random(200_000)
    errors = distance(PRESS.to_lab(lcms(values, device_link(MAIN, icc_version=version))), MAIN.to_lab(values))
    assert errors.mean() <= 0.05
    assert errors.max() <= 1.2


@versions
@pytest.mark.parametrize("srgb", [SRGB, rgb_space("sRGB").data], ids=["v4 sRGB", "v2 sRGB"])
def test_xyz_accuracy(version, srgb):
    values = random(200_000)
    errors = distance(PRESS.to_lab(lcms(values, srgb, output(version, "xyz"), intent=0)), MAIN.to_lab(values))
    assert errors.mean() <= 0.15
    assert errors.max() <= 1.5
    assert_allclose(lcms(values[:5000], srgb, output(version, "xyz"), intent=2), values[:5000], atol=0.006)


@versions
def test_cielab_accuracy(version):
    values = np.vstack([random(100_000), lattice(9, 3).reshape(-1, 3), GREYS])
    errors = distance(PRESS.to_lab(lcms(values, SRGB, output(version, "lab"), intent=0)), MAIN.to_lab(values))
    assert errors.mean() <= 0.4
    assert errors.max() <= 6
    assert errors[-256:].max() <= 0.25


@pytest.mark.slow
@pytest.mark.parametrize(("preset", "mean", "worst"), [("affine", 0.2, 3.5), ("photo", 0.1, 2)])
@pytest.mark.iccdev
def test_cielab_accuracy_on_a_press(preset, mean, worst):
    (mapping, profile), values = for_press(preset), np.vstack([random(20_000), lattice(9, 3).reshape(-1, 3)])
    errors = distance(*map(mapping.target.to_lab, (lcms(values, SRGB, profile, intent=0), mapping(values))))
    assert errors.mean() <= mean
    assert errors.max() <= worst
    assert complaints(profile.data) == []
    assert not lcms([1, 1, 1], SRGB, profile, intent=0).any()
    assert_allclose(lcms([0, 0, 0], SRGB, profile, intent=0), mapping([0, 0, 0]), atol=0.002)


@pytest.mark.parametrize("grid", [3, 12])
@pytest.mark.usefixtures("rough_profiles")
def test_a_fitted_table_keeps_the_ink_limit_and_clean_plates(press, grid):
    profile = output_profile(Mapping("sRGB", press, black="k-only", ink_limit=180), grid=grid)
    anywhere = np.vstack([lcms(random(50_000) ** 2, SRGB, LAB), random(50_000) * [100, 255, 255] - [0, 128, 128]])
    for intent in (0, 2):
        assert np.round(255 * lcms(anywhere, LAB, profile, intent=intent)).sum(axis=1).max() / 2.55 <= 180
        greys = lcms(GREYS, SRGB, profile, intent=intent)
        assert not greys[:, :3].any()
        assert greys[[0, -1], 3].tolist() == [1, 0]


def test_colours_beyond_the_source_print_near_its_boundary():
    wide = lcms(random(5000), rgb_space("AdobeRGB"), LAB)
    nearest = Mapping("sRGB", "ORS18").source.nearest(wide)
    assert distance(PRESS.to_lab(lcms(wide, LAB, output(2), intent=0)), MAIN.to_lab(nearest)).mean() < 2.5


def in_chromium(profile, folder):
    """A JPEG converted to `profile` and tagged with it: its values, and the sRGB levels that Chromium shows."""
    colours = np.vstack([lattice(4, 3).reshape(-1, 3), random(192)]).reshape(16, 16, 3)
    patches = np.round(255 * lcms(colours, SRGB, profile, intent=0)).astype(np.uint8).repeat(8, 0).repeat(8, 1)
    picture = Image.frombytes(profile.data[16:20].decode().strip(), (128, 128), patches.tobytes())
    picture.save(folder / "x.jpg", quality=100, subsampling=0, icc_profile=profile.data)
    with Image.open(folder / "x.jpg") as stored:
        return np.asarray(stored)[::8, ::8] / 255, shown(folder / "x.jpg")[::8, ::8]


def in_littlecms(values, profile):
    """Through a version 2 sRGB, which like Chromium leaves version 4's black where it is."""
    return 255 * np.clip(lcms(values, profile, rgb_space("sRGB"), intent=0), 0, 1)


@pytest.mark.slow
@versions
@pytest.mark.parametrize("cmyk", [False, True])
def test_chromium_shows_what_littlecms_shows(version, cmyk, tmp_path):
    profile = output(version, None, cmyk)
    values, levels = in_chromium(profile, tmp_path)
    assert np.abs(levels - in_littlecms(values, profile)).max() <= 8
    assert levels[3, 15].tolist() == [255, 255, 255]


@pytest.mark.slow
def test_chromium_shows_a_press_without_its_black_plate(tmp_path):
    """Its JPEG decoder multiplies K into the other inks before any profile is applied, ours or not."""
    profile = for_press("photo")[1]
    inks, levels = in_chromium(profile, tmp_path)
    folded = (1 - (1 - inks) * (1 - inks[..., 3:])) * [1, 1, 1, 0]
    assert np.abs(levels - in_littlecms(folded, profile)).max() <= 8


@versions
@pytest.mark.parametrize("pcs", ["xyz", "lab"])
@pytest.mark.parametrize("intent", [0, 2])
def test_white_black_and_greys_in_the_tables(version, pcs, intent):
    printed = lcms(GREYS, SRGB, output(version, pcs), intent=intent)
    assert printed[[0, -1]].tolist() == [[0, 0, 0], [1, 1, 1]]
    assert np.ptp(printed, axis=1).max() < 5e-4
    inks = lcms(GREYS, SRGB, output(version, pcs, True), intent=intent)
    assert inks[[0, -1]].tolist() == [[0, 0, 0, 1], [0, 0, 0, 0]]
    assert (inks[:, :3] * (1 - inks[:, 3:])).max() < 5e-4


@pytest.mark.parametrize("grid", [2, 16, 33])
def test_link_greys(grid):
    assert_allclose(lcms(GREYS, device_link(Mapping("ORS18", "TLS18"), grid=grid)), GREYS, atol=2e-5)


@versions
@pytest.mark.parametrize(("source", "pcs"), [("TLS00", "xyz"), ("TLS00", "lab"), ("ORS18", None)])
def test_colorimetric_tables_are_true(version, source, pcs):
    profile, values = output(version, pcs, False, source), random(5000)
    true = PRESS.to_pcs(values)
    assert distance(lcms(values, profile, LAB), true).max() < 0.35
    assert distance(PRESS.to_pcs(lcms(true, LAB, profile)), true).mean() < 0.35
    assert lcms([100, 0, 0], LAB, profile).tolist() == [1, 1, 1]


def test_the_search_finds_the_nearest_colour():
    surface = lattice(61, 3).reshape(-1, 3)
    surface = PRESS.to_pcs(surface[((surface == 0) | (surface == 1)).any(axis=1)])
    wanted = lcms(np.round(random(150) * 2) / 2, SRGB, LAB)
    best = np.array([distance(surface, colour).min() for colour in wanted])
    assert (distance(PRESS.to_pcs(PRESS.nearest(wanted)), wanted) - best).max() < 0.1


@versions
@pytest.mark.parametrize("intent", [0, 2])
def test_the_way_back(version, intent):
    values = np.vstack([random(5000), GREYS])
    back = lcms(lcms(values, SRGB, output(version), intent=intent), output(version), SRGB, intent=intent)
    errors = distance(lcms(back, SRGB, LAB), lcms(values, SRGB, LAB))
    assert errors.mean() < (0.3 if version == 4 else 0.5)  # CIELAB's grid is less exact, and has 8 bits on the way back
    assert errors[[-256, -1]].max() < 0.1


@pytest.mark.parametrize("source", ["TLS00", "ORS18"])
def test_version_4_black(source):
    profile = output(4, None, False, source)
    assert_allclose(lcms([0, 0, 0], profile, LAB, intent=0), [3.14, 0, 0], atol=0.2)
    assert lcms([0, 0, 0], SRGB, profile, intent=0).max() < 1e-4


def test_media_white():
    colour = load()
    white = colour.adaptation.chromatic_adaptation_VonKries(
        colour.Lab_to_XYZ([95.41, -0.98, 4.76]), colour.xy_to_XYZ([0.3127, 0.329]), [0.9642, 1, 0.8249], "Bradford"
    )
    assert_allclose(header.parse(output(2).data, "x").numbers("wtpt", 3), white, atol=2e-5)
    paper = colour.XYZ_to_Lab(white, colour.XYZ_to_xy([0.9642, 1, 0.8249]))
    assert_allclose(lcms([1, 1, 1], output(2), LAB, intent=3), paper, atol=0.02)


@pytest.mark.parametrize("pcs", ["xyz", "lab"])
def test_gamut_tag(pcs, tmp_path):
    path = saved(output(2, pcs), tmp_path)
    inside = PRESS.to_pcs(np.vstack([random(300), np.ones(3)]))
    outside = [[88, -79, 81], [30, 68, -112], [5, 0, 0], [91, -50, -15]]
    assert (icclu(inside, path, "-fg", "-pl") == 0).mean() > 0.99
    assert (icclu(outside, path, "-fg", "-pl") > 0.05).all()


@pytest.mark.parametrize(("source", "target"), [("TLS00", "ORS18"), ("ORS18", "TLS18")])
def test_abstract_profile(source, target):
    mapping, values = Mapping(source, target), np.vstack([random(5000), GREYS])
    errors = distance(
        lcms(mapping.source.to_pcs(values), abstract_profile(mapping)), mapping.target.to_pcs(mapping(values))
    )
    assert errors.mean() < 0.35
    assert errors[[-256, -1]].max() < 0.01
    assert errors[-256:].max() < 0.5


@versions
@pytest.mark.parametrize("cmyk", [False, True])
@pytest.mark.iccdev
def test_iccdev_agrees(version, cmyk, tmp_path):
    values = random(500)
    link = saved(device_link(Mapping("TLS00", "ORS18", cmyk=cmyk), icc_version=version), tmp_path, "link.icc")
    assert np.abs(iccdev_apply(values, link) - lcms(values, link)).mean() < 5e-4
    srgb, profile = saved(rgb_space("sRGB"), tmp_path, "s.icc"), saved(output(version, None, cmyk), tmp_path)
    # LittleCMS raises black to version 4's under the saturation intent too, and iccDEV does not.
    for intent in (0, 1, 2) if version == 2 else (0, 1):
        errors = np.abs(iccdev_apply(values, srgb, profile, intent=intent) - lcms(values, srgb, profile, intent=intent))
        # In a CIELAB grid iccDEV interpolates by tetrahedra here, and LittleCMS trilinearly.
        assert errors.mean() < (0.001 if version == 4 else 0.004)


def test_argyll_agrees(tmp_path):
    values = random(500)
    link, profile = saved(device_link(MAIN), tmp_path, "link.icc"), saved(output(2), tmp_path)
    abstract = saved(abstract_profile(MAIN), tmp_path, "abstract.icc")
    lab = lcms(values, SRGB, LAB)
    assert_allclose(icclu(values, link), lcms(values, link), atol=1e-4)
    assert distance(icclu(lab, abstract), lcms(lab, abstract)).mean() < 0.1
    for intent, flag in enumerate(["-ip", "-ir", "-is"]):
        assert_allclose(icclu(lab, profile, "-fb", flag, "-pl"), lcms(lab, LAB, profile, intent=intent), atol=2e-3)
        assert_allclose(
            icclu(values, profile, "-ff", flag, "-pl"), lcms(values, profile, LAB, intent=intent), atol=0.15
        )


def test_the_same_input_gives_the_same_bytes():
    assert output_profile(Mapping("tls00", "ors18")).data == output(2).data
    assert device_link(Mapping("tls00", "ors18"), icc_version=4).data == device_link(MAIN, icc_version=4).data


@pytest.mark.parametrize(
    "settings", [{"grid": 1}, {"grid": 255}, {"grid": 3.5}, {"icc_version": 3}, {"description": ""}]
)
def test_bad_settings(settings):
    with pytest.raises(InputError):
        device_link(MAIN, **settings)
