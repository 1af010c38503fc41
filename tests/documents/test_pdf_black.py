"""Which blacks print with black ink alone, on Ghostscript's plates."""

import numpy as np
import pytest
from oracles import LAB, lcms, random
from pdfs import FULL, Sketch, plates, spelt

from cms_affine import convert_images

RED_DOT = b" 1 0 0 rg 0 0 4 4 re f "
LETTER = b" BT /F 20 Tf 47 43 Td (I) Tj ET"
MIDDLE = b"q 40 0 0 40 30 30 cm /Im Do Q"
HALF = spelt("<</ca .5>>")
NIGHT = np.pad(np.uint8([[[250, 200, 60]]]), ((3, 3), (3, 3), (0, 0)))
CODE = np.pad(255 * (random(36, 1) > 0.5).reshape(6, 6, 1), ((1, 1), (1, 1), (0, 0)), constant_values=255).astype("u1")
CODE[3:5, 3:5] = 0
RAMP = (
    "/ShadingType 2/ColorSpace/DeviceRGB/Coords[0 0 100 0]/Function<</FunctionType 2/Domain[0 1]/N 1/C1[%s]/C0[0 0 0]>>"
)


def with_image(content, samples, space="/DeviceRGB"):
    return lambda sketch: sketch.page(content, XObject={"Im": sketch.image(samples, space)})


def plain(content):
    return lambda sketch: sketch.page(content, Font={"F": sketch.font()}, ExtGState={"H": HALF})


def through_form(content):
    """The form paints in the colour that it is given, at two sizes."""
    return lambda sketch: sketch.page(content, XObject={"F": sketch.form(FULL)})


#: What the middle of each page must print.
ON_K = {
    "text": plain(RED_DOT + b"0 0 0 rg" + LETTER),
    "#231f20": plain(RED_DOT + b".137 .122 .125 rg" + LETTER),
    "#212529": plain(RED_DOT + b".129 .145 .161 rg" + LETTER),
    "#111827": plain(RED_DOT + b".067 .094 .153 rg" + LETTER),
    "text on navy": plain(b"0 0 .3 rg " + FULL + b" 0 g" + LETTER),
    "a line": plain(RED_DOT + b"3 w 0 50 m 100 50 l S"),
    "a rule as a fill": plain(RED_DOT + b"0 g 0 48 100 4 re f"),
    "a small shape": plain(RED_DOT + b"0 g 42 42 16 16 re f"),
    "a frame's corner": plain(RED_DOT + b"0 g 48 48 50 50 re 52 52 42 42 re f*"),
    "a grey area": plain(RED_DOT + b".6 .6 .6 rg 10 10 80 80 re f"),
    "a panel without colour": plain(b"0 0 0 rg " + FULL),
    "a veil without colour": plain(b".8 g " + FULL + b" /H gs 0 g " + FULL),
    "translucent text on a card": plain(b"1 0 0 rg " + FULL + b" 1 g 10 10 80 80 re f /H gs 0 g" + LETTER),
    "black among inks": plain(b"1 0 0 0 k 0 0 4 4 re f 0 g 10 10 80 80 re f"),
    "an icon on a card on navy": plain(b"0 0 .2 rg " + FULL + b" 1 g 10 10 80 80 re f 0 g 45 45 10 10 re f"),
    "a code": with_image(RED_DOT + MIDDLE, CODE.repeat(3, 2)),
    "a code on a black panel": with_image(b"0 g " + FULL + RED_DOT + MIDDLE, CODE.repeat(3, 2)),
    "a grey photograph": with_image(MIDDLE, np.arange(64, dtype="u1").reshape(8, 8, 1).repeat(3, 2) * 3),
    "a grey gradient": lambda s: s.page(b"/S sh", Shading={"S": s.dictionary(RAMP % "1 1 1")}),
    "a small form": through_form(RED_DOT + b"0 g q .1 0 0 .1 45 45 cm /F Do Q .3 0 0 .3 0 60 cm /F Do"),
}
AS_A_PICTURE = {
    "a panel": plain(RED_DOT + b"0 g 10 10 80 80 re f"),
    "a wide stroke": plain(RED_DOT + b"40 w 0 50 m 100 50 l S"),
    "a shape on navy": plain(b"0 0 .2 rg " + FULL + b" 0 g 45 45 10 10 re f"),
    "a bar against a picture": with_image(b"0 g 30 46 40 8 re f 1 0 0 1 0 24 cm " + MIDDLE, NIGHT),
    "a grey picture on a panel": with_image(b"0 g " + FULL + RED_DOT + MIDDLE, np.zeros((4, 4), "u1"), "/DeviceGray"),
    "a large form": through_form(RED_DOT + b"0 g q .1 0 0 .1 0 80 cm /F Do Q .4 0 0 .4 30 30 cm /F Do"),
}


@pytest.fixture(scope="module")
def middles(tmp_path_factory, press):
    sketch, folder, cases = Sketch(), tmp_path_factory.mktemp("black"), ON_K | AS_A_PICTURE
    for draw in cases.values():
        draw(sketch)
    [result] = convert_images(sketch.save(folder / "in.pdf"), folder / "out.pdf", press, ink_limit=240)
    return dict(zip(cases, plates(result.output, press)[:, 50, 50], strict=True))


@pytest.mark.parametrize("case", ON_K)
def test_what_goes_on_black_ink_alone(case, middles):
    assert middles[case][:3].max() == 0
    assert middles[case][3] > 20


@pytest.mark.parametrize("case", AS_A_PICTURE)
def test_what_prints_as_a_picture_does(case, middles, photo_link):
    assert middles[case] == pytest.approx(100 * lcms([0, 0, 0], photo_link), abs=0.5)


def test_a_live_shadow_darkens_what_it_falls_on(to_press, press):
    sketch = Sketch()
    plain(b".04 .08 .25 rg " + FULL + b" /H gs 0 g 50 0 50 100 re f")(sketch)
    to_press(sketch, "--transparency", "keep")
    navy, shaded = lcms(plates("out.pdf", press)[0, 50, [20, 80]] / 100, press, LAB)[:, 0]
    assert shaded < navy


def test_k_only_keeps_every_grey_on_one_plate(to_press, press):
    sketch = Sketch()
    AS_A_PICTURE["a panel"](sketch)
    to_press(sketch, "--black", "k-only")
    assert plates("out.pdf", press)[0, 50, 50].tolist() == [0, 0, 0, 100]


def test_small_text_on_four_plates_is_named(to_press):
    sketch = Sketch()
    plain(b".6 .5 .5 .7 k" + LETTER)(sketch)
    assert "page 1: small black text is on several plates" in to_press(sketch)


@pytest.mark.parametrize("colour", [b"0 0 0 1 k", b".137 .122 .125 rg"])
def test_black_text_is_solid_with_one_ink(colour, command, press):
    sketch = Sketch()
    plain(colour + LETTER)(sketch)
    command("apply", sketch.save(), "--from", press, "--to", "Gray", "-o", "out.pdf")
    assert plates("out.pdf", press)[0, 50, 50].tolist() == [0, 0, 0, 100]
