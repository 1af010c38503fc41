"""PDF/X, pictures as PDFs, JPEG, overprinting black and pinned spot colours."""

import shlex
from pathlib import Path

import imagecodecs
import numpy as np
import pikepdf
import pypdfium2
import pytest
from oracles import lacking, lcms, random, run
from pdfs import FULL, IMAGE, Sketch, images, plates, spelt, text
from PIL import Image, ImageOps
from samples import photographs
from test_pdf_objects import BLOCKS, LARGE, RAW, jpeg

from cms_affine import Mapping, check, convert_images, output_profile

LETTER = b" BT /F 10 Tf 45 45 Td (a) Tj ET "
MM = 72 / 25.4


def second_opinion(path, standard):
    try:
        from pdf_oxide import PdfDocument
    except ImportError:
        lacking("pdf_oxide is not installed")
    return PdfDocument(str(path)).validate_pdf_x({"x-4": "4", "x-3": "3_2002", "x-1a": "1a_2001"}[standard])


def with_everything():
    sketch = Sketch()
    root, layer = sketch.pdf.Root, sketch.dictionary("/Type/OCG/Name(Art)")
    spot = spelt(
        "[/Separation/Gold[/Lab<</WhitePoint[.96 1 .82]/Range[-128 127 -128 127]>>]"
        "<</FunctionType 2/Domain[0 1]/N 1/C0[100 0 0]/C1[70 9 50]>>]"
    )
    page = sketch.page(
        b"/T gs 1 0 0 rg %s q /H gs 0 0 1 rg 0 0 30 30 re f Q /S cs 0 90 9 9 re f 0 g /OC/L BDC %s EMC"
        % (FULL, b"45 45 10 10 re f"),
        "/ArtBox[5 5 95 95]/AA<</O<</S/JavaScript/JS(1)>>>>/Group<</S/Transparency/CS/DeviceRGB>>",
        Font={"Unused": sketch.font()},
        ExtGState={"H": {"/ca": 0.5}, "T": spelt("<</TR<</FunctionType 2/Domain[0 1]/N 1>>>>")},
        ColorSpace={"S": spot},
        Properties={"L": layer},
    )
    stamp = sketch.dictionary("/Subtype/Stamp/F 4/Rect[70 70 90 90]", AP={"/N": sketch.form(b"0 1 0 0 k " + FULL)})
    unprinted = sketch.dictionary("/Subtype/Stamp/Rect[70 10 90 30]", AP={"/N": sketch.form(b"0 g " + FULL)})
    page.Annots = [
        stamp,
        unprinted,
        sketch.dictionary("/Subtype/Link/Rect[0 0 9 9]/A<</S/URI/URI(https://example.org)>>"),
    ]
    inks = np.dstack([LARGE, LARGE[..., 0]]) // 4
    for image in (
        sketch.image(BLOCKS.astype(np.uint16) * 257),
        sketch.image(inks, "/DeviceCMYK", "/Filter/JPXDecode", imagecodecs.jpeg2k_encode(inks, codecformat="j2k")),
        sketch.image(BLOCKS[..., 0], "/DeviceGray", "/Filter/LZWDecode", imagecodecs.lzw_encode(RAW[:16])),
    ):
        sketch.page(IMAGE, XObject={"Im": image})
    root.OCProperties = sketch.dictionary("/D<<>>", OCGs=[layer])
    sketch.pdf.attachments["notes.txt"] = b"notes"
    with sketch.pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("Go", action=sketch.dictionary("/S/GoTo", D=[page, spelt("/Fit")])))
    sketch.pdf.docinfo["/Title"] = "Grün & <blau>"
    return sketch


@pytest.mark.parametrize(("standard", "version"), [("x-4", "1.6"), ("x-3", "1.3"), ("x-1a", "1.3")])
def test_a_standard_is_met(standard, version, to_press, press):
    said = to_press(with_everything(), "--standard", standard)
    for words in ("links are removed", "painted into the page", "attached files are removed", "actions and scripts"):
        assert words in said
    assert second_opinion("out.pdf", standard)["errors"] == []
    assert check("out.pdf", ink_limit=240, standard=standard).passed
    assert "No syntax or stream encoding errors" in run("qpdf", "--check", "out.pdf")
    assert "Helvetica" not in run("pdffonts", "out.pdf")
    inks = plates("out.pdf", press)[0]
    assert (inks[20, 80].tolist(), inks[80, 80].tolist()) == ([0, 100, 0, 0], inks[50, 20].tolist())
    with pikepdf.open("out.pdf") as pdf:
        assert (pdf.pdf_version, list(pdf.pages[0].TrimBox)) == (version, [5, 5, 95, 95])
        assert pdf.docinfo.Title == pdf.open_metadata()["dc:title"] == "Grün & <blau>"
        assert "/Dest" in pdf.Root.Outlines.First


def test_a_missing_font_is_named_and_its_remedy_works(refused, command, press):
    sketch = Sketch()
    sketch.page(LETTER, Font={"F": sketch.font()})
    line = refused("apply", sketch.save(), "--to", press, "--standard", "x-1a", "-o", "out.pdf")
    assert "the font Helvetica-Bold is not embedded" in line
    run(*shlex.split(line.partition("run: ")[2].replace("YOUR.pdf", "in.pdf")))
    command("apply", "embedded.pdf", "--to", press, "--standard", "x-1a", "-o", "out.pdf")
    assert ">a<" in text("out.pdf")


def test_what_cannot_be_supplied_is_named(refused, press):
    def line(sketch, *words):
        return refused("apply", sketch.save(), "--standard", "x-3", "-o", "out.pdf", *(words or ("--to", press)))

    sketch = with_everything()
    assert "which is RGB" in line(sketch, "--to", "sRGB")
    assert "holds no transparency" in line(sketch, "--to", press, "--transparency", "keep")
    assert "leaves nothing of it" in line(sketch, "--to", press, "--ink-limit", 240, "--bleed", 20)
    sketch.pdf.Root.OCProperties.D.OFF = sketch.pdf.Root.OCProperties.OCGs
    assert "cannot be made PDF/X-3:2002: it has layers" in line(sketch, "--to", press, "--ink-limit", 240)
    sketch.pdf.pages[0].Annots.append(sketch.dictionary("/Subtype/Highlight/F 4/Rect[0 0 9 9]"))
    assert "page 1: an annotation (Highlight) is to print" in line(sketch)


def test_a_filled_field_is_painted(to_press):
    sketch = Sketch()
    field = sketch.dictionary("/Subtype/Widget/FT/Tx/T(name)/V(aa)/F 4/Rect[10 10 90 30]/DA(/F 9 Tf 0 g)")
    sketch.page(b"").Annots = [field]
    sketch.pdf.Root.AcroForm = sketch.dictionary(Fields=[field], DR={"/Font": {"/F": sketch.drawn_font()}})
    to_press(sketch, "--standard", "x-4")
    assert ">aa<" in text("out.pdf")


def test_a_claim_stays_as_long_as_it_holds(to_press, command, press):
    to_press(with_everything(), "--standard", "x-1a")
    assert (
        "checked as PDF/X-1a:2001" in command("apply", "out.pdf", "--to", press, "--ink-limit", 240, "-o", "b.pdf").err
    )
    with pikepdf.open("out.pdf") as pdf:
        del pdf.pages[0].TrimBox
        pdf.save("spoilt.pdf")
    said = command("apply", "spoilt.pdf", "--to", press, "--ink-limit", 240, "-o", "c.pdf").err
    assert "would not pass as PDF/X: page 1: no TrimBox" in said
    assert b"GTS_PDFXVersion" not in Path("c.pdf").read_bytes()


def test_a_grey_interior_with_bleed(command):
    command(
        "apply",
        with_everything().save(),
        "--to",
        "Gray",
        "--from",
        "FOGRA39",
        "--standard",
        "x-1a",
        "--bleed",
        3,
        "-o",
        "out.pdf",
    )
    result = check("out.pdf")
    assert (result.passed, [page["colour"] for page in result.pages[1:]]) == (True, [False] * 3)
    with pikepdf.open("out.pdf") as pdf:
        assert pdf.Root.OutputIntents[0].DestOutputProfile.read_bytes()[12:20] == b"prtrGRAY"
        assert list(map(float, pdf.pages[0].TrimBox)) == pytest.approx([3 * MM] * 2 + [100 - 3 * MM] * 2, abs=0.001)


@pytest.mark.usefixtures("rough_profiles")
def test_an_old_standard_gets_an_old_profile_with_the_registered_name(press):
    output_profile(Mapping(press, press), grid=9, icc_version=4, description="Coated FOGRA39").save("v4.icc")
    Image.new("RGB", (9, 9)).save("in.png")
    [result] = convert_images("in.png", "out.pdf", "v4.icc", intent="relative", standard="x-3")
    with pikepdf.open(result.output) as pdf:
        [intent] = pdf.Root.OutputIntents
        assert (intent.OutputConditionIdentifier, intent.DestOutputProfile.read_bytes()[8]) == ("FOGRA39", 2)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_picture_becomes_an_upright_page(orientation, command, press, photo_link):
    picture, exif = Image.fromarray(LARGE[:32]), Image.Exif()
    exif[274] = orientation
    picture.save("in.png", dpi=(144, 144), exif=exif)
    command("apply", "in.png", "--to", press, "--preset", "photo", "--ink-limit", 240, "-o", "out.pdf")
    upright = np.asarray(ImageOps.exif_transpose(Image.open("in.png")))
    found = plates("out.pdf", press, 144)[0]
    assert np.abs(found - 100 * lcms(upright / 255, photo_link))[8::16, 8::16].max() < 1


@pytest.mark.parametrize(
    ("size", "sides", "is_filled"), [("A5", (210, 148), False), ("4x2in", (101.6, 50.8), True), ("60", (60, 30), True)]
)
def test_a_page_takes_the_size_that_is_given(size, sides, is_filled, command):
    Image.fromarray(LARGE[:32]).save("in.png")
    said = command("apply", "in.png", "--to", "Gray", "--size", size, "--standard", "x-4", "-o", "out.pdf").err
    assert ("another shape" not in said) == is_filled
    with pikepdf.open("out.pdf") as pdf:
        assert list(map(float, pdf.pages[0].MediaBox))[2:] == pytest.approx(np.multiply(sides, MM), abs=0.01)


def as_jpeg(photograph):
    sketch = Sketch()
    sketch.page(IMAGE, XObject={"Im": sketch.image(photograph, entries="/Filter/DCTDecode", data=jpeg(photograph))})
    sketch.page(IMAGE, XObject={"Im": sketch.image(LARGE)})
    return sketch


def test_jpeg_keeps_the_limit_in_the_worst_case(to_press, press):
    noisy = np.array(Image.open(photographs()[0]).convert("RGB").resize((403, 301)))
    noisy[::7, ::5], noisy[100:200, 100:300] = 0, 60 * random(20_000).reshape(100, 200, 3)
    to_press(as_jpeg(noisy), "--compress", "jpeg", "--quality", 80)
    assert plates("out.pdf", press, 300)[0].sum(axis=-1).max() <= 243


def test_jpeg_is_for_photographs_and_is_read_alike(to_press, press):
    sketch = as_jpeg(np.array(Image.open(photographs()[0]).convert("RGB").resize((403, 301))))
    assert "--compress jpeg" in to_press(sketch)
    Path("out.pdf").rename("lossless.pdf")
    to_press(sketch, "--compress", "jpeg", "--quality", 80)
    assert [line.split()[8] for line in run("pdfimages", "-list", "out.pdf").splitlines()[2:]] == ["jpeg", "image"]
    exact, found = (plates(name, press, 300)[0] for name in ("lossless.pdf", "out.pdf"))
    assert np.abs(found - exact).mean() < 3

    def in_viewers(name):
        run("pdftoppm", "-r", "30", "-singlefile", name, "poppler")
        return np.array(
            [
                Image.open("poppler.ppm").resize((9, 9)),
                pypdfium2.PdfDocument(name)[0].render().to_pil().convert("RGB").resize((9, 9)),
            ],
            int,
        )

    assert np.abs(in_viewers("out.pdf") - in_viewers("lossless.pdf")).max() <= 6


def test_small_black_overprints_within_the_limit(to_press, press):
    sketch = Sketch()
    for content in (
        b"1 0 0 0 k %s 0 g" + LETTER,
        b"1 0 0 0 k %s 2 w 0 50 m 100 50 l S",
        b"1 0 0 0 k %s .5 g" + LETTER,
        b"1 0 0 0 k %s 0 g 20 20 60 60 re f",
        b"1 .9 0 0 k %s 0 g" + LETTER,
    ):
        sketch.page(content % FULL + b" 0 0 1 0 k 0 0 9 9 re f", Font={"F": sketch.drawn_font()})
    said = to_press(sketch, "--overprint-black")
    inks = plates("out.pdf", press)
    assert inks[:, 50, 50, 0].tolist() == [100, 100, 0, 0, 0]
    assert inks[:, 95, 5].tolist() == [[0, 0, 100, 0]] * 5
    assert "page 5: some black text or lines do not overprint" in said
    assert "on the plates 200.0 %" in said


def test_a_pin_makes_a_spot_colour(to_press, refused):
    sketch = Sketch()
    sketch.page(b"/DeviceRGB CS 1 0 1 SC 9 w 0 50 m 100 50 l S 0 0 1 SC 0 10 m 100 10 l S")
    said = to_press(sketch, "--pin", "#ff00ff=CutContour", "--pin", "#123456=PANTONE 185 C")
    assert "no flat colour is #123456" in said
    run("gs", "-q", "-sDEVICE=tiffsep", "-r72", "-o", "plate.tif", "out.pdf")
    assert np.asarray(Image.open("plate(CutContour).tif"))[[50, 90], 50].tolist() == [0, 255]
    assert "only a PDF's flat colours" in refused("link", "sRGB", "ORS18", "--pin", "#ff00ff=CutContour", "-o", "a.icc")
    assert images("out.pdf") == []
