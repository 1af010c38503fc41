"""Transparency and overprint. Ghostscript blends the original in RGB, and separates the result."""

import re
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from browser import print_to_pdf
from oracles import SRGB, lcms, random, run
from pdfs import FULL, IMAGE, Sketch, check_sound, differences, images, on_screen, plates, spelt, text

from cms_affine import convert_images
from cms_affine.documents.pdf import limits

MODES = [
    "Multiply",
    "Screen",
    "Overlay",
    "Darken",
    "Lighten",
    "ColorDodge",
    "ColorBurn",
    "HardLight",
    "SoftLight",
    "Difference",
    "Exclusion",
]
MODES += ["Hue", "Saturation", "Color", "Luminosity"]
BLOCKS = (255 * random(16, seed=5)).astype(np.uint8).reshape(4, 4, 3)
RED, SQUARE = b".7 .05 .1 rg " + FULL, b" 20 20 60 60 re f "
VEIL = b" q /G gs 0 g" + SQUARE + b"Q "
WORDS = b" BT /F 9 Tf 22 50 Td (small body text) Tj ET "
GROUP = "/Group<</S/Transparency>>"


def over(content, parameters="/ca .5", **resources):
    def draw(sketch):
        found = {"Font": {"F": sketch.font()}, "ExtGState": {"G": spelt(f"<<{parameters}>>")}}
        found["XObject"] = {"Im": sketch.image(BLOCKS)}
        sketch.page(content, **found | resources)

    return draw


def in_a_turned_form(sketch):
    form = sketch.form(
        b"20 20 m 80 20 l 50 90 l W n" + VEIL, "/Matrix[.7 .7 -.7 .7 50 -20]", ExtGState={"G": {"/ca": 0.6}}
    )
    sketch.page(RED + b" /F Do", XObject={"F": form})


def faded_group(sketch):
    form = sketch.form(b"0 0 1 rg 10 10 50 50 re f 1 1 0 rg 40 40 50 50 re f", GROUP)
    sketch.page(RED + b" /G gs /F Do", XObject={"F": form}, ExtGState={"G": {"/ca": 0.5}})


def soft_edged_image(sketch):
    opacity = np.linspace(0, 255, 100).astype("u1")[None].repeat(4, 0)
    image = sketch.image(BLOCKS, SMask=sketch.image(opacity, "/DeviceGray"))
    sketch.page(b"0 .6 .2 rg " + FULL + b" " + IMAGE, XObject={"Im": image})


def masked_fill(sketch):
    mask = sketch.form(b".5 .5 .5 rg" + SQUARE, "/Group<</S/Transparency/CS/DeviceRGB>>")
    state = sketch.dictionary(SMask=sketch.dictionary("/S/Luminosity", G=mask))
    sketch.page(RED + b" /G gs 0 1 1 rg " + FULL, ExtGState={"G": state})


def translucent_pattern(sketch):
    cell = sketch.stream(b"/G gs 0 0 1 rg 0 0 30 30 re f", "/PatternType 1/PaintType 1/TilingType 1/BBox[0 0 30 30]")
    cell.XStep, cell.YStep, cell.Resources = 50, 50, sketch.resources(ExtGState={"G": {"/ca": 0.5}})
    sketch.page(RED + b" /Pattern cs /P scn " + FULL, Pattern={"P": cell})


CASES = {mode: over(IMAGE + b" /G gs .9 .5 .2 rg" + SQUARE, f"/BM/{mode}") for mode in MODES} | {
    "shadow": over(RED + VEIL),
    "shadow on paper": over(b"1 0 0 rg 0 0 5 5 re f" + VEIL),
    "tint on a grey card": over(b".5 g " + FULL + b" /G gs 1 0 0 rg" + SQUARE, "/ca .15"),
    "a card between shadows": over(RED + VEIL + b"0 .5 1 rg 30 30 60 30 re f /G gs 1 1 0 rg 50 0 20 100 re f"),
    "stroke": over(RED + b" /G gs 0 1 0 RG 14 w 20 20 m 50 70 l 80 20 l S", "/CA .5"),
    "large text": over(RED + b" /G gs 0 g BT /F 110 Tf 5 10 Td (H) Tj ET"),
    "turned form": in_a_turned_form,
    "faded group": faded_group,
    "soft-edged image": soft_edged_image,
    "masked fill": masked_fill,
    "translucent pattern": translucent_pattern,
}


@pytest.fixture(scope="module", params=["auto", "flatten"])
def all_cases(request, tmp_path_factory, press, photo_link):
    sketch, folder = Sketch(), tmp_path_factory.mktemp("blends")
    for draw in CASES.values():
        draw(sketch)
    given = sketch.save(folder / "in.pdf")
    [result] = convert_images(given, folder / "out.pdf", press, ink_limit=240, transparency=request.param)
    return request.param, result, dict(zip(CASES, differences(given, result.output, photo_link, press), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_the_print_is_what_the_designer_saw(case, all_cases):
    mode, _, found = all_cases
    assert np.percentile(found[case], 99.5) <= {"auto": 7, "flatten": 3}[mode]


def test_the_result_is_sound_and_its_figure_true(all_cases, press):
    mode, result, _ = all_cases
    check_sound(result.input, result.output)
    assert result.ink_after == pytest.approx(plates(result.output, press).sum(axis=-1).max(), abs=2)
    assert result.ink_after <= 241
    with pikepdf.open(result.output) as pdf:
        keys = set().union(
            *(node.keys() for node in pdf.objects if isinstance(node, pikepdf.Dictionary | pikepdf.Stream))
        )
    assert bool(keys & {"/SMask", "/BM", "/ca", "/CA", "/Group"}) == (mode == "auto")


def converted(to_press, *draws, flags=()):
    sketch = Sketch()
    for draw in draws:
        draw(sketch)
    Path("out.pdf").unlink(missing_ok=True)  # a proof replaces no print file
    return to_press(sketch, *flags)


def test_auto_flattens_only_what_it_must_and_names_the_pages(to_press):
    faint = over(RED + VEIL, "/ca .05")
    said = converted(to_press, faint, over(RED + VEIL, "/BM/Screen"), faint)
    assert "page 2: transparency is flattened" in said
    assert [page for page, _, _ in images("out.pdf")] == [2]


def test_only_the_translucent_area_becomes_a_picture(to_press):
    flags = ("--transparency", "flatten", "--resolution", 144)
    converted(to_press, over(RED + VEIL + WORDS), over(RED + b" 1 g" + WORDS + VEIL), flags=flags)
    (_, width, above), (_, _, beneath) = images("out.pdf")
    assert (width, above, beneath) == (122, 144, 288)


def test_text_stays_extractable_and_on_one_plate(to_press, press):
    dot = b"1 0 0 rg 0 0 5 5 re f 0 g "
    translucent, veiled = over(dot + b"/G gs" + WORDS, "/ca .87"), over(dot + WORDS + VEIL, "/ca .2")
    converted(to_press, translucent, veiled, flags=("--transparency", "flatten"))
    assert text("out.pdf") == text("in.pdf")
    inks = plates("out.pdf", press, 300)[:, :300]
    assert inks[..., :3].max() == 0
    assert inks[..., 3].max(axis=(1, 2)).min() > 85


@pytest.mark.parametrize("ground", [b"1 0 0 0 k", b".4 g", b"0 .3 .9 rg", b"/Lab cs 60 50 40 sc"])
def test_no_seam_shows(ground, to_press, press):
    spaces = {"Lab": spelt("[/Lab<</WhitePoint[.96 1 .82]>>]")}
    wedge = b" /G gs 1 0 0 rg 10 10 m 90 10 l 10 90 l f"
    converted(to_press, over(ground + b" " + FULL + wedge, ColorSpace=spaces), flags=("--transparency", "flatten"))
    assert np.ptp(plates("out.pdf", press)[0, :40, 60:], axis=(0, 1)).max() <= 0.8


def test_the_presss_own_cmyk_stays_live_within_the_limit(to_press, press):
    def multiplied(inks):
        return over(b"1 .6 0 0 k " + FULL + b" /G gs %s k" % inks + SQUARE, "/BM/Multiply")

    said = converted(to_press, multiplied(b"0 0 .5 0"), multiplied(b"0 .5 1 .5"))
    assert [page for page, _, _ in images("out.pdf")] == [2]
    assert plates("out.pdf", press).sum(axis=-1).max() <= 241
    assert "within the limit of 240 %" in said


def test_the_figure_counts_overprint_and_the_proof_shows_it(to_press, press):
    draw = over(b"1 .9 0 0 k " + FULL + b" /G gs 0 0 1 0 k" + SQUARE, "/op true/OPM 1")
    assert "290.0 % on page 2 (190.0 % in the original's CMYK), OVER the limit of 240 %" in re.sub(
        r"2(89|90)\.\d", "290.0", converted(to_press, over(RED), draw)
    )
    meant = lcms(plates("out.pdf", press)[1, 50, [10, 50]] / 100, press, SRGB)
    converted(to_press, draw, flags=["--proof"])
    assert on_screen("out.pdf")[0, 50, [10, 50]] == pytest.approx(meant.clip(0, 1), abs=0.02)


def test_a_proof_shows_what_live_blending_will_do(to_press, press):
    draw, keep = over(RED + b" /G gs .3 g" + SQUARE, "/BM/Exclusion"), ("--transparency", "keep")
    converted(to_press, draw, flags=keep)
    meant = lcms(plates("out.pdf", press)[0, 50, 50] / 100, press, SRGB)
    converted(to_press, draw, flags=(*keep, "--proof"))
    assert on_screen("out.pdf")[0, 50, 50] == pytest.approx(meant.clip(0, 1), abs=0.02)


def test_spot_colours_survive_or_are_named(to_press):
    spot = {"S": spelt("[/Separation/Cut/DeviceCMYK<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 0]/C1[0 1 0 0]>>]")}
    shaded = over(RED + b" /S cs " + FULL + VEIL, ColorSpace=spot)
    assert "transparency with spot colours stays live" in converted(to_press, shaded)
    assert "stand in for spot colours (Cut)" in converted(to_press, shaded, flags=("--transparency", "flatten"))
    states = {"G": spelt("<</ca .5>>"), "O": spelt("<</OP true>>")}
    contour = over(RED + b" q /O gs /S cs 0 45 100 10 re f Q" + VEIL, ColorSpace=spot, ExtGState=states)
    assert "stand in" not in converted(to_press, contour, flags=("--transparency", "flatten"))
    run("gs", "-q", "-sDEVICE=tiffsep", "-r72", "-o", "plate.tif", "out.pdf")
    assert run("convert", "plate(Cut).tif", "-format", "%[fx:p{50,50}]", "info:") == "0"


def test_a_page_that_needs_too_many_pixels_is_refused(refused, press, monkeypatch):
    monkeypatch.setattr(limits, "PIXELS", 10_000)
    sketch = Sketch()
    CASES["shadow"](sketch)
    words = ("apply", sketch.save(), "--to", press, "--ink-limit", 240, "--transparency", "flatten", "-o", "out.pdf")
    assert "page 1: flattening it takes more than the limit" in refused(*words)
    assert "the resolution cannot be" in refused(*words, "--resolution", 0)


def test_a_browsers_flyer(command, press, photo_link):
    Path("flyer.html").write_text(
        """<style>@page {size: 400px 300px; margin: 0} body {margin: 0; print-color-adjust: exact; color: #212529}
        </style><div style="background: #e30613; padding: 30px"><div style="background: white; padding: 20px;
        box-shadow: 0 8px 20px #000a">Small body text</div></div><div style="background: linear-gradient(90deg, #0bd,
        #3e8); padding: 30px"><h1 style="margin: 0; background: #0008; color: white">Northern lights</h1></div>"""
    )
    print_to_pdf(Path("flyer.html").resolve(), "in.pdf")
    command("apply", "in.pdf", "--to", press, "--ink-limit", 240, "-o", "out.pdf")
    check_sound("in.pdf", "out.pdf")
    assert np.percentile(differences("in.pdf", "out.pdf", photo_link, press), 99.9) <= 7
    card = plates("out.pdf", press, 144)[0, 60:120, 60:400]
    assert (card[..., :3].max(), card[..., 3].max() > 90) == (0, True)
