"""Every kind of tag and every option, through a TIFF and a PDF. They agree, but for the fields of `Conventions`."""

from dataclasses import fields, replace

import numpy as np
import pikepdf
import pytest
import tifffile
from oracles import random
from pdfs import IMAGE, Sketch, spelt
from PIL import Image

from cms_affine import Mapping, build_transform, convert_images, device_link, profile_to_profile
from cms_affine.documents import document
from cms_affine.icc.grey_spaces import curve_profile
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.routing.conventions import DOCUMENTS, PICTURES, Conventions

RGB, CMYK, GREY = ((255 * random(36, channels)).round().astype("u1").reshape(6, 6, -1) for channels in (3, 4, 1))
TAGS = {
    "untagged RGB": (RGB, None),
    "sRGB": (RGB, "sRGB"),
    "Display P3": (RGB, "DisplayP3"),
    "untagged grey": (GREY, None),
    "grey": (GREY, "grey"),
    "CIELAB": (RGB // 4 + 96, "Lab"),
    "untagged CMYK": (CMYK, None),
    "the target's CMYK": (CMYK, "press"),
    "another's CMYK": (CMYK, "other"),
}
PLAIN = {"preset": "affine", "grid": 5, "gamut": "device"}
OPTIONS = {
    "plain": PLAIN,
    "no preset": PLAIN | {"preset": None},
    "image preset": PLAIN | {"preset": "graphics", "image_preset": "affine"},
    "hue": PLAIN | {"hue": "device"},
    "ink limit": PLAIN | {"ink_limit": 200},
    "black": PLAIN | {"black": "heavy"},
    "keep none": PLAIN | {"keep": "none"},
    "keep black": PLAIN | {"keep": "black"},
    "grid": PLAIN | {"grid": 3},
    "proof": PLAIN | {"proof": True},
    "intent": {"intent": "relative", "grid": 5, "gamut": "device"},
    "source": PLAIN | {"source": "AdobeRGB"},
    "link": {"link": "link.icc"},
    "RGB target": PLAIN | {"target": "AdobeRGB"},
    "grey target": PLAIN | {"target": "Gray"},
}


def differences(tag, option):
    """The fields that may explain a difference."""
    is_cmyk, is_grey = "CMYK" in tag, "grey" in tag
    rules = {
        "preset": option == "no preset",
        "source_overrules_tags": option == "source",
        "maps_beside_link": option == "link" and is_cmyk,
        "trusts_cmyk": tag == "untagged CMYK" or (tag == "the target's CMYK" and option not in ("black", "keep none")),
        "greys_on_black": is_grey and "target" not in option,
    }
    assert list(rules) == [field.name for field in fields(Conventions)]
    return [name for name, applies in rules.items() if applies]


@pytest.fixture
def files(press):
    def write(tag):
        pixels, name = TAGS[tag]
        known = {"press": press, "other": press.with_name("forward.icc")}
        profile = known[name].read_bytes() if name in known else None
        if name in ("grey", "sRGB", "DisplayP3"):
            profile = (curve_profile("Grey", "Grey", 1.8) if name == "grey" else rgb_space(name)).data
        sketch, channels = Sketch(), pixels.shape[-1]
        space = sketch.icc(profile) if profile else {1: "/DeviceGray", 3: "/DeviceRGB", 4: "/DeviceCMYK"}[channels]
        photometric, stored = {1: "minisblack", 3: "rgb", 4: "separated"}[channels], pixels
        if name == "Lab":
            space = spelt("[/Lab<</WhitePoint[0.9642 1 0.8249]/Range[-128 127 -128 127]>>]")
            photometric, stored = "cielab", pixels ^ np.uint8([0, 128, 128])
        tifffile.imwrite("in.tif", stored.squeeze(), photometric=photometric, iccprofile=profile)
        sketch.page(IMAGE, XObject={"Im": sketch.image(pixels, space)})
        sketch.save()

    return write


def printed(name, target, **options):
    """The converted pixels, or None if the file is refused."""
    [result] = convert_images(name, f"out{name[2:]}", target, **options)
    if result.error:
        assert "internal" not in result.error
        return None
    if name.endswith(".tif"):
        return tifffile.imread(result.output).reshape(36, -1).astype(int)
    with pikepdf.open(result.output) as pdf:
        [image] = pdf.pages[0].Resources.XObject.values()
        samples = np.frombuffer(image.read_bytes(), "u1").reshape(36, -1)
        if isinstance(image.ColorSpace, pikepdf.Array) and image.ColorSpace[0] == "/Indexed":
            return np.frombuffer(bytes(image.ColorSpace[3]), "u1").reshape(256, -1)[samples[:, 0]].astype(int)
        return samples.astype(int)


@pytest.mark.usefixtures("rough_profiles")
@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("tag", TAGS)
def test_a_tiff_and_a_pdf_agree_but_for_the_conventions(tag, option, files, press, monkeypatch):
    files(tag)
    options = {"target": press, **OPTIONS[option]}
    if option == "link":
        device_link(Mapping("sRGB", press), grid=5).save("link.icc")
    waived = {name: getattr(PICTURES, name) for name in differences(tag, option)}
    monkeypatch.setattr(document, "DOCUMENTS", replace(DOCUMENTS, **waived))
    picture, page = printed("in.tif", **options), printed("in.pdf", **options)
    if picture is None or page is None:
        assert picture is page
    else:
        assert np.abs(picture - page).max() <= 1  # one of them may round to 8 bits on the way


def test_each_convention_makes_its_difference(files, press):
    def both(tag, option):
        files(tag)
        return [printed(name, press, **OPTIONS[option]) for name in ("in.tif", "in.pdf")]

    device_link(Mapping("sRGB", press), grid=5).save("link.icc")
    assert np.abs(np.subtract(*both("sRGB", "no preset"))).max() > 10
    assert np.abs(both("sRGB", "source")[1] - both("sRGB", "plain")[0]).max() <= 1
    assert np.abs(np.subtract(*both("another's CMYK", "link"))).max() > 10
    refused, kept = both("untagged CMYK", "plain")
    light = CMYK.reshape(36, 4).sum(axis=1) < 2 * 255
    assert (refused, kept[light].tolist()) == (None, CMYK.reshape(36, 4)[light].tolist())
    assert [result[:, :3].any() for result in both("grey", "plain")] == [True, False]


def test_the_grid_counts_for_a_documents_own_cmyk(files, press):
    files("the target's CMYK")
    heavy = CMYK.reshape(36, 4).sum(axis=1) > 2 * 255
    coarse, fine = (printed("in.pdf", press, ink_limit=200, grid=grid)[heavy] for grid in (3, 5))
    assert np.abs(coarse - fine).max() > 5
    assert np.abs(coarse - printed("in.tif", press, ink_limit=200, grid=3)[heavy]).max() <= 1


def test_a_table_is_fitted_alike_in_both(files, press):
    files("sRGB")
    picture, page = (printed(name, press, gamut="image", grid=9) for name in ("in.tif", "in.pdf"))
    assert (picture == page).all()


@pytest.mark.parametrize("tag", ["Display P3", "the target's CMYK"])
def test_calls_in_memory_take_the_same_route(tag, files, press):
    files(tag)
    options = {"black": "heavy", "grid": 5}
    wanted = printed("in.tif", press, **options)
    with Image.open("in.tif") as image:
        transform = build_transform(image.info["icc_profile"], press, **options)
        for result in (profile_to_profile(image, press, **options), transform.apply(image)):
            assert (np.asarray(result).reshape(36, 4) == wanted).all()
