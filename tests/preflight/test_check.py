"""Each rule has a file that breaks it. Other programs' PDF/X must pass."""

import json
from pathlib import Path

import imagecodecs
import numpy as np
import pikepdf
import pytest
import tifffile
from oracles import SRGB, run
from pdfs import FULL, IMAGE, Sketch, spelt
from PIL import Image

from cms_affine import check, convert_images

TEXT = b" BT /F 9 Tf 40 40 Td (a) Tj ET "
GREY = np.full((40, 40), 128, "u1")


@pytest.fixture(scope="module")
def sound(tmp_path_factory, press):
    """For each level, a file without any finding."""
    sketch, folder = Sketch(), tmp_path_factory.mktemp("sound")
    sketch.page(b"0 g 40 40 9 9 re f")
    given = sketch.save(folder / "in.pdf")
    return {
        level: convert_images(given, folder / f"{level}.pdf", press, ink_limit=240, standard=level)[0].output
        for level in ("x-1a", "x-3", "x-4")
    }


def painting(content, **kinds):
    def change(sketch):
        page = sketch.pdf.pages[0].obj
        page.Contents = sketch.stream(content)
        page.Resources = sketch.resources(**{kind: make(sketch) for kind, make in kinds.items()})

    return change


def setting(holder, key, value):
    def change(sketch):
        pdf = sketch.pdf
        node = {"page": pdf.pages[0].obj, "root": pdf.Root, "info": pdf.docinfo, "intent": pdf.Root.OutputIntents[0]}[
            holder
        ]
        if value is None:
            del node[key]
        else:
            node[key] = value(sketch) if callable(value) else spelt(value)

    return change


def showing(*arguments, **more):
    return painting(b"q 20 0 0 20 40 40 cm /Im Do Q", XObject=lambda s: {"Im": s.image(*arguments, **more)})


def with_parameters(entries):
    return painting(b"/G gs 40 40 9 9 re f", ExtGState=lambda s: {"G": spelt(f"<<{entries}>>")})


def overprinted(second):
    return painting(
        b"1 1 0 0 k 30 30 40 40 re f /G gs %s k 40 40 9 9 re f" % second,
        ExtGState=lambda s: {"G": spelt("<</op true/OPM 1>>")},
    )


SPOT = "[/Separation/Gold/DeviceCMYK<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 0]/C1[0 .2 1 0]>>]"
TAGGED = painting(b"/S cs 1 0 0 sc 40 40 9 9 re f", ColorSpace=lambda s: {"S": s.icc(SRGB)})
FAULTS = [
    ("x-4", "ink", painting(b"1 1 .5 0 k 40 40 9 9 re f")),
    ("x-4", "ink", overprinted(b"0 0 1 0")),
    ("x-4", "rgb", painting(b"1 0 0 rg 40 40 9 9 re f")),
    ("x-1a", "colour-space", TAGGED),
    ("x-4", "fonts", painting(TEXT, Font=lambda s: {"F": s.font()})),
    ("x-3", "transparency", with_parameters("/ca .5")),
    ("x-3", "transparency", setting("page", "/Group", "<</S/Transparency>>")),
    ("x-4", "transfer", with_parameters("/TR<</FunctionType 2/Domain[0 1]/N 2>>")),
    ("x-4", "boxes", setting("page", "/TrimBox", None)),
    ("x-4", "boxes", setting("page", "/TrimBox", "[0 0 200 200]")),
    ("x-4", "boxes", setting("page", "/ArtBox", "[0 0 50 50]")),
    ("x-4", "annotations", setting("page", "/Annots", "[<</Subtype/Text/Rect[0 0 9 9]>>]")),
    ("x-4", "actions", setting("root", "/OpenAction", "<</S/JavaScript/JS(1)>>")),
    ("x-4", "attachments", lambda s: s.pdf.attachments.update({"a.txt": b"a"})),
    ("x-3", "layers", setting("root", "/OCProperties", "<</OCGs[]/D<<>>>>")),
    ("x-3", "compression", showing(GREY.astype("u2"), "/DeviceGray")),
    ("x-1a", "compression", showing(GREY, "/DeviceGray", "/Filter/LZWDecode", imagecodecs.lzw_encode(GREY))),
    ("x-4", "external", showing(GREY, "/DeviceGray", "/OPI<<>>")),
    ("x-4", "postscript", painting(b"", XObject=lambda s: {"P": s.stream(b"x", "/Subtype/PS")})),
    ("x-4", "version", setting("root", "/Version", "/1.7")),
    ("x-3", "claim", setting("info", "/GTS_PDFXVersion", None)),
    ("x-3", "metadata", setting("info", "/Trapped", "/Unknown")),
    ("x-4", "metadata", setting("info", "/Title", "(another)")),
    ("x-4", "output-intent", setting("intent", "/DestOutputProfile", None)),
    ("x-4", "output-intent", setting("intent", "/DestOutputProfile", lambda s: s.icc(SRGB)[1])),
    ("x-3", "output-intent", setting("root", "/OutputIntents", None)),
]
ADVICE = [
    ("x-4", "rgb", TAGGED),
    ("x-4", "small-text", painting(b".5 .5 .4 .9 k" + TEXT, Font=lambda s: {"F": s.drawn_font()})),
    ("x-4", "spots", painting(b"/S cs 40 40 9 9 re f", ColorSpace=lambda s: {"S": spelt(SPOT)})),
    ("x-4", "resolution", showing(GREY, "/DeviceGray")),
    ("x-4", "transparency", with_parameters("/ca .5")),
    ("x-4", "bleed", painting(FULL)),
]


def checked(sound, level, change):
    sketch = Sketch()
    sketch.pdf = pikepdf.open(sound[level])
    change(sketch)
    return check(sketch.save(fix_metadata_version=False), ink_limit=240, standard=level)


def test_our_own_files_have_no_finding(sound):
    assert [check(path, ink_limit=240).findings for path in sound.values()] == [[]] * 3
    assert check(sound["x-1a"]).standard == "PDF/X-1a:2001"


@pytest.mark.parametrize(("level", "rule", "change"), FAULTS, ids=[rule for _, rule, _ in FAULTS])
def test_a_fault_is_found(level, rule, change, sound):
    result = checked(sound, level, change)
    assert not result.passed
    assert rule in {finding.rule for finding in result.findings if finding.kind == "fault"}


@pytest.mark.parametrize(("level", "rule", "change"), ADVICE, ids=[rule for _, rule, _ in ADVICE])
def test_advice_is_no_fault(level, rule, change, sound):
    result = checked(sound, level, change)
    assert (result.passed, [(finding.rule, finding.pages) for finding in result.findings]) == (True, [(rule, [1])])


def test_encryption_is_a_fault(sound):
    locked = pikepdf.Encryption(owner="b", R=4, allow=pikepdf.Permissions(modify_other=False))
    with pikepdf.open(sound["x-4"]) as pdf:
        pdf.save("in.pdf", encryption=locked)
    assert [finding.rule for finding in check("in.pdf").findings] == ["encryption"]


def test_the_command_reports_by_page_and_marks_the_places(command, refused):
    sketch = Sketch()
    sketch.page(b"0 g 40 40 9 9 re f")
    sketch.page(
        b"1 1 1 0 k 20 30 10 10 re f /S cs 60 60 9 9 re f",
        ColorSpace={"S": spelt(SPOT.replace("Gold", "#3cscript#3e"))},
    )
    assert "Colour is used on page 2, of 2" in command("check", sketch.save()).out
    assert "page 2: it uses colour" in command("check", "in.pdf", "--to", "Gray", status=1).out
    found = json.loads(command("check", "in.pdf", "--ink-limit", 240, "--json", "-o", "report.html", status=1).out)
    assert [(page["ink"], page["colour"]) for page in found["pages"]] == [(100, False), (300, True)]
    assert found["findings"][0]["places"] == [{"page": 2, "box": pytest.approx([20, 30, 30, 40], abs=1)}]
    page = Path("report.html").read_text()
    assert (page.count("<img"), "<script" in page, "http" in page.replace("http-equiv", "").split("base64")[0]) == (
        11,
        False,
        False,
    )
    Path("in.pdf").write_bytes(b"%PDF-1.4")
    assert "damaged" in refused("check", "in.pdf")


def test_pictures_are_checked_too():
    Image.new("RGBA", (30, 30), "red").save("rgb.png")
    tifffile.imwrite("inks.tif", np.full((30, 30, 4), 204, "u1"), photometric="separated", resolution=(300, 300))
    found = [(each.rule, each.kind) for each in check("rgb.png", ink_limit=300).findings]
    assert found == [("rgb", "fault"), ("transparency", "advice"), ("resolution", "advice")]
    assert [str(each)[:35] for each in check("inks.tif", ink_limit=300).findings] == [
        "page 1: the total ink reaches 320 %"
    ]
    assert check("inks.tif", ink_limit=320).passed
    assert not check("inks.tif", standard="x-4").passed


def test_an_image_is_measured_at_its_full_ink():
    sketch = Sketch()
    sketch.page(IMAGE, XObject={"Im": sketch.image(np.full((9, 9, 4), 204, "u1"), "/DeviceCMYK")})
    assert check(sketch.save()).pages[0]["ink"] == 320


def test_ghostscripts_pdf_x_passes(press):
    Path("in.ps").write_text(
        f"""[/GTS_PDFXVersion (PDF/X-3:2002) /Title (A title) /Trapped /False /DOCINFO pdfmark
        [/_objdef {{icc}} /type /stream /OBJ pdfmark [{{icc}} << /N 4 >> /PUT pdfmark
        [{{icc}} ({press}) (r) file /PUT pdfmark
        [{{Catalog}} << /OutputIntents [<< /Type /OutputIntent /S /GTS_PDFX /OutputConditionIdentifier (Custom)
        /Info (A press) /DestOutputProfile {{icc}} >>] >> /PUT pdfmark
        /Helvetica 20 selectfont 1 0 0 setrgbcolor 99 99 moveto (Text) show showpage"""
    )
    flags = ("-dPDFX", "-sColorConversionStrategy=CMYK", f"--permit-file-read={press}")
    run("gs", "-q", "-sDEVICE=pdfwrite", *flags, "-o", "theirs.pdf", "in.ps")
    result = check("theirs.pdf")
    assert (result.standard, result.findings) == ("PDF/X-3:2002", [])


@pytest.mark.slow
@pytest.mark.parametrize("level", ["x-1a1", "x-4"])
def test_latexs_pdf_x_passes(level):
    Path("theirs.xmpdata").write_text(r"\Title{A title}")
    Path("theirs.tex").write_text(
        rf"\documentclass{{article}}\usepackage[{level}]{{pdfx}}\begin{{document}}Text\end{{document}}"
    )
    run("pdflatex", "-interaction=batchmode", "theirs.tex")
    result = check("theirs.pdf", standard=level.removesuffix("1"))
    assert list(map(str, result.findings)) == []
