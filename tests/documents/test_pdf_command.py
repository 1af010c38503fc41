"""PDFs through ``apply``: which link each object takes, batches, and what is refused."""

import gc
import zlib
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import imagecodecs
import numpy as np
import pikepdf
import pytest
from oracles import LAB, SRGB, lcms, random, run
from pdfs import FULL, IMAGE, Sketch, check_sound, operators, plates, spelt
from PIL import Image

from cms_affine import Mapping, convert_images, device_link
from cms_affine.base.seal import is_ours
from cms_affine.documents.file import saving
from cms_affine.documents.pdf import limits
from cms_affine.documents.scene import Scene
from cms_affine.icc.rgb_spaces import rgb_space

BLUE = np.array([30, 144, 255], "u1")
FILL = b"%f %f %f rg " % tuple(BLUE / 255) + FULL


def colours(path="out.pdf", page=0):
    """The fill colours that a page sets."""
    fills = [given for name, given in operators(path, page) if name in ("g", "k", "scn")]
    return np.array(fills, dtype=float)


def flat_and_picture():
    sketch = Sketch()
    sketch.page(FILL)
    sketch.page(IMAGE, XObject={"Im": sketch.image(BLUE[None, None])})
    return sketch


def of_content(content, **resources):
    sketch = Sketch()
    sketch.page(content, **resources)
    return sketch


def test_pictures_may_have_a_preset_of_their_own(to_press, press, photo_link):
    graphics = device_link(Mapping("sRGB", press, preset="graphics", ink_limit=240))
    by_photo, by_graphics = (100 * lcms(BLUE / 255, link) for link in (photo_link, graphics))
    assert np.abs(by_photo - by_graphics).max() > 3
    assert "no preset was named" not in to_press(flat_and_picture())
    assert np.abs(plates("out.pdf", press)[:, 50, 50] - by_photo).max() < 0.6
    to_press(flat_and_picture(), "--preset", "graphics", "--image-preset", "photo")
    assert np.abs(plates("out.pdf", press)[:, 50, 50] - [by_graphics, by_photo]).max() < 0.6


def test_a_ready_link_serves_and_brings_its_ink_limit(command, press, photo_link):
    photo_link.save("link.icc")
    sketch = flat_and_picture()
    sketch.page(b"0 0 0 rg " + FULL)
    sketch.page(b"1 1 1 1 k " + FULL)
    command("apply", sketch.save(), "--link", "link.icc", "--to", press, "-o", "out.pdf")
    inks = plates("out.pdf", press)[:, 50, 50]
    assert np.abs(inks[:2] - 100 * lcms(BLUE / 255, photo_link)).max() < 0.6
    assert inks[2].tolist() == [0, 0, 0, 100]
    assert 200 < inks[3].sum() <= 240


def test_a_ready_link_takes_other_spaces_by_way_of_its_own(command, press, photo_link):
    photo_link.save("link.icc")
    colour, adobe, sketch = np.array([0.6, 0.45, 0.35]), rgb_space("AdobeRGB").data, Sketch()
    content = b"/A cs %f %f %f sc %s " % (*lcms(colour, SRGB, adobe), FULL)
    content += b"/L cs %f %f %f sc %s" % (*lcms(colour, SRGB, LAB), FULL)
    sketch.page(content, ColorSpace={"A": sketch.icc(adobe), "L": spelt("[/Lab<</WhitePoint[.9642 1 .8249]>>]")})
    said = command("apply", sketch.save(linearize=True), "--link", "link.icc", "--to", press, "-o", "out.pdf").err
    assert "first converted to sRGB" in said
    assert np.abs(colours() - lcms(colour, photo_link)).max() < 0.005


def test_a_links_source_does_not_overrule_a_picture_that_has_its_own_preset(command, photo_link, press):
    photo_link.save("link.icc")
    Image.fromarray(BLUE[None, None]).save("in.png", icc_profile=rgb_space("AdobeRGB").data)
    command("apply", "in.png", "--link", "link.icc", "--to", press, "--image-preset", "affine", "-o", "linked.tif")
    command("apply", "in.png", "--to", press, "--ink-limit", 240, "--preset", "affine", "-o", "plain.tif")
    assert Image.open("linked.tif").getpixel((0, 0)) == Image.open("plain.tif").getpixel((0, 0))


def test_a_standard_intent_serves_too(command, press):
    command(
        "apply", of_content(FILL + b" 0 g 0 0 5 5 re f").save(), "--to", press, "--intent", "relative", "-o", "out.pdf"
    )
    assert np.abs(colours() - [lcms(BLUE / 255, SRGB, press), [0, 0, 0, 1]]).max() < 0.02


INKS = np.array([[0.5, 0, 0, 0], [0.3, 0.45, 0.6, 0.1], [0, 0, 0, 1], [0, 0, 0, 0.4], [0.9, 0.8, 0.8, 0.9]])


def of_inks():
    return of_content(b" ".join(b"%g %g %g %g k " % tuple(inks) + FULL for inks in INKS))


@pytest.mark.parametrize("is_stated", [False, True])
def test_cmyk_of_no_other_press_is_only_held_to_the_limit(is_stated, to_press, press):
    sketch = of_inks()
    if is_stated:
        sketch.intent(press)
    assert "(340.0 % in the original's CMYK)" in to_press(sketch, "--preset", "graphics")
    assert colours()[:4].tolist() == INKS[:4].tolist()
    assert 2.2 < colours()[4].sum() <= 2.4


def test_cmyk_of_another_press_goes_through_a_link(command, press):
    link = device_link(Mapping(press, "FOGRA39", preset="photo"))
    sketch = of_inks()
    command("apply", sketch.save(), "--from", press, "--to", "FOGRA39", "-o", "named.pdf")
    sketch.intent(press)
    sketch.page(b".6 g " + FULL)
    command("apply", sketch.save(), "--to", "FOGRA39", "-o", "out.pdf")
    assert np.abs(colours() - lcms(INKS, link)).max() < 0.002
    assert colours().tolist() == colours("named.pdf").tolist()
    assert colours(page=1).tolist() == colours()[3:4].tolist()  # grey is that press's K plate


def test_from_names_only_what_the_document_does_not(command):
    sketch = Sketch()
    sketch.page(b".2 .6 .4 rg %s /S cs .2 .6 .4 sc %s" % (FULL, FULL), ColorSpace={"S": sketch.icc(SRGB)})
    sketch.save()
    command("apply", "in.pdf", "--from", "AdobeRGB", "--to", "AdobeRGB", "--intent", "relative", "-o", "out.pdf")
    expected = [[0.2, 0.6, 0.4], lcms([0.2, 0.6, 0.4], SRGB, rgb_space("AdobeRGB").data)]
    assert np.abs(colours() - expected).max() < 0.005
    with pikepdf.open("out.pdf") as pdf:
        assert pdf.pages[0].Resources.ColorSpace.CS[1].read_bytes() == rgb_space("AdobeRGB").data


def test_one_ink(command, refused):
    sketch = flat_and_picture()
    sketch.page(b"0 0 0 .4 k %s .5 g %s" % (FULL, FULL))
    command("apply", sketch.save(), "--to", "Gray", "-o", "out.pdf")
    check_sound("in.pdf", "out.pdf")
    assert np.abs(colours() - lcms(BLUE / 255, device_link(Mapping("sRGB", "Gray")))).max() < 0.002
    assert np.abs(colours(page=2) - [[0.6], [0.5]]).max() < 0.002
    line = refused("apply", of_inks().save(), "--to", "Gray", "-o", "other.pdf")
    assert "in.pdf: page 1: CMYK with no embedded profile; name the press" in line
    command("apply", "in.pdf", "--from", "FOGRA39", "--to", "Gray", "-o", "other.pdf")


def test_a_batch_takes_pdfs_among_pictures(command, press):
    Path("job/inner").mkdir(parents=True)
    of_content(FILL).save("job/inner/a.pdf")
    Path("job/bad.pdf").write_bytes(b"%PDF-1.7\n")
    Image.fromarray(BLUE[None, None]).save("job/b.png")
    with ProcessPoolExecutor(1, get_context("spawn")) as workers:
        picture, bad, document = convert_images("job", "done", press, ink_limit=240, preset="photo", executor=workers)
    assert (picture.output, picture.summary, document.output) == (Path("done/b.tif"), None, Path("done/inner/a.pdf"))
    assert bad.error.startswith("job/bad.pdf: damaged")
    assert document.summary.startswith("converted 1 flat colour, 0 gradients and 0 images on 1 page")
    assert document.ink_after == pytest.approx(picture.ink_after, abs=1)
    assert sorted(path.name for path in Path("done").rglob("*")) == ["a.pdf", "b.tif", "inner"]


def test_large_streams_wait_on_disk_and_come_out_the_same(to_press, monkeypatch):
    sketch = Sketch()
    for seed in range(3):
        pixels = (255 * random(700 * 400, seed=seed)).astype("u1").reshape(700, 400, 3)
        sketch.page(IMAGE, XObject={"Im": sketch.image(pixels, data=pixels.tobytes())})
    sketch.pdf.docinfo["/Title"] = "Grün"

    def images():
        to_press(sketch)
        check_sound("in.pdf", "out.pdf")
        assert is_ours(Path("out.pdf"))
        assert "Grün" in run("pdfinfo", "out.pdf")
        assert b"Spooled" not in Path("out.pdf").read_bytes()
        with pikepdf.open("out.pdf") as pdf:
            return [page.Resources.XObject.Im.read_bytes() for page in pdf.pages]

    held = images()
    monkeypatch.setattr(saving, "_IN_MEMORY", 0)
    assert images() == held
    assert [len(samples) for samples in held] == [700 * 400 * 4] * 3


def test_what_may_look_different_is_said(to_press):
    sketch = of_content(b"/B gs " + FILL, ExtGState={"B": spelt("<</BM/Multiply>>")})
    sketch.pdf.pages[0].Thumb = sketch.image(BLUE[None, None])
    sketch.pdf.docinfo["/GTS_PDFXVersion"], sketch.pdf.docinfo["/Author"] = "PDF/X-3:2002", "A"
    said = to_press(sketch, "--transparency", "keep")
    for words in ("page 1: blend modes", "page 1: thumbnails are removed", "claim to be PDF/X"):
        assert words in said
    with pikepdf.open("out.pdf") as pdf:
        assert list(pdf.docinfo.keys()) == ["/Author"]


def looping(sketch):
    form = sketch.form(b"/F Do")
    form.Resources = sketch.resources(XObject={"F": form})
    sketch.page(b"/F Do", XObject={"F": form})


def nested(sketch, levels=60, content=b"/F Do"):
    form = sketch.form(FILL)
    for _ in range(levels):
        form = sketch.form(content, XObject={"F": form})
    sketch.page(b"/F Do", XObject={"F": form})


def looping_space(sketch):
    space = sketch.pdf.make_indirect(spelt("[/Indexed null 0<00>]"))
    space[1] = space
    sketch.page(b"/S cs", ColorSpace={"S": space})


def looping_function(sketch):
    function = sketch.dictionary("/FunctionType 3/Domain[0 1]/Bounds[]/Encode[0 1]")
    function.Functions = [function]
    sketch.page(b"/S sh", Shading={"S": sketch.dictionary("/ShadingType 2/ColorSpace/DeviceRGB", Function=function)})


def with_image(*arguments, **more):
    def draw(sketch):
        sketch.page(FILL)
        image = sketch.image(np.zeros((9, 9, 3), "u1"), *arguments, **more)
        sketch.page(b"/F Do", XObject={"F": sketch.form(IMAGE, XObject={"Im": image})})

    return draw


def inflating(filters, data):
    def draw(sketch):
        sketch.page(b"").Contents = sketch.stream(data(), f"/Filter{filters}")

    return draw


def signed(sketch):
    sketch.page(FILL)
    field = sketch.dictionary("/FT/Sig/V<</Type/Sig/ByteRange[0 1 2 3]/Contents<00>>>")
    sketch.pdf.Root.AcroForm = sketch.dictionary(Fields=[field])


REFUSED = {
    "page 1, form /F, form /F: refers to itself": looping,
    "is nested past the limit of 50 levels": nested,
    "colour space /S: refers to itself": looping_space,
    "gradient /S: refers to itself": looping_function,
    "page 2, form /F, image /Im: damaged (its data is cut short)": with_image(data=b"short"),
    "its compressed data": with_image(entries="/Filter/FlateDecode", data=zlib.compress(bytes(range(243)))[:-40]),
    "its JPEG data cannot be read": with_image(entries="/Filter/DCTDecode"),
    "its filter /Secret is not supported": with_image(entries="/Filter/Secret"),
    "its data is in another file": with_image(entries="/F(other.raw)"),
    "the colour space /Other is not defined": with_image("/Other"),
    "image /Im: inflates past the limit of 1000 MB": with_image(Width=100_000, Height=100_000),
    "page 1: inflates past the limit of 1 MB": inflating("/FlateDecode", lambda: zlib.compress(b" " * 2_000_000)),
    "1: inflates past the limit of 1 MB": inflating("/LZWDecode", lambda: imagecodecs.lzw_encode(b" " * 2_000_000)),
    "/Im: inflates past the limit of 20 MB": with_image(entries="/Filter/Fl", data=zlib.compress(bytes(30_000_000), 1)),
    "1: has more than": inflating("/FlateDecode", lambda: zlib.compress(b"(" * 90_000)),
    "page 1: has more than": inflating("/FlateDecode", lambda: zlib.compress(b"q Q " * 20_000)),
    "/Im: damaged (its Decode is no array of numbers)": with_image(entries="/Decode 1"),
    "its ICC profile cannot be read": lambda s: s.page(b"/S cs", ColorSpace={"S": s.icc(SRGB[:200])}),
    "XObject /Lost is used but not defined": lambda s: s.page(b"/Lost Do"),
    "a colour has too few components": lambda s: s.page(b"1 0 rg"),
    "a string in its content never ends": lambda s: s.page(b"((a) 1 0 0 rg"),
    "form /P: it is PostScript": lambda s: s.page(b"/P Do", XObject={"P": s.stream(b"", "/Subtype/PS")}),
    "in.pdf: is signed": signed,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_converted_is_named(cause, refused, monkeypatch):
    monkeypatch.setattr(limits, "STREAM", 1_000_000)
    monkeypatch.setattr(limits, "_COMMANDS", 100)
    sketch = Sketch()
    REFUSED[cause](sketch)
    assert cause in refused("apply", sketch.save(), "--to", "sRGB", "-o", "out.pdf")


def test_objects_that_inflate_past_the_limit_are_refused(refused, monkeypatch):
    monkeypatch.setattr(limits, "STREAM", 1_000_000)
    sketch = of_content(FILL)
    sketch.pdf.pages[0].Resources = sketch.pdf.make_indirect(pikepdf.Dictionary(Filling=" " * 2_000_000))
    sketch.pdf.save("in.pdf", object_stream_mode=pikepdf.ObjectStreamMode.generate)
    assert "inflates past the limit of 1 MB" in refused("apply", "in.pdf", "--to", "sRGB", "-o", "out.pdf")


def test_forms_that_multiply_are_converted_once(to_press):
    sketch = Sketch()
    nested(sketch, 40, b"1 0 0 rg /F Do 0 1 0 rg /F Do")
    assert "converted 1 flat colour" in to_press(sketch)


def test_locked_and_damaged_files_get_one_line(refused):
    def line():
        return refused("apply", "in.pdf", "--to", "sRGB", "-o", "out.pdf")

    of_content(FILL).pdf.save("in.pdf", encryption=pikepdf.Encryption(user="a", owner="b"))
    assert "in.pdf: needs a password" in line()
    of_content(FILL).pdf.save(
        "in.pdf", encryption=pikepdf.Encryption(owner="b", allow=pikepdf.Permissions(modify_other=False))
    )
    assert "in.pdf: is encrypted" in line()
    whole = of_content(FILL).save().read_bytes()
    for broken in (
        b"",
        whole[: len(whole) // 2],
        whole.replace(b"re f", b"re    f"),
        whole.replace(b"3 0 obj", b"9 9 obj"),
    ):
        Path("in.pdf").write_bytes(broken)
        assert "damaged" in line()


def test_a_pdf_stays_a_pdf(refused):
    of_content(FILL).save()
    Image.fromarray(BLUE[None, None]).save("in.png")
    assert "a PDF stays a PDF" in refused("apply", "in.pdf", "--to", "sRGB", "-o", "out.tif")
    assert "only a PDF can be PDF/X-4" in refused("apply", "in.png", "--to", "Gray", "--standard", "x-4", "-o", "a.tif")
    assert "would overwrite an input" in refused("apply", "in.pdf", "--to", "sRGB", "-o", "in.pdf")


def test_a_flattened_page_is_let_go_before_the_next(press):
    sketch, held = Sketch(), {}
    for _ in range(5):
        sketch.page(b"/Half gs " + FILL, ExtGState={"Half": spelt("<</ca 0.5>>")})
    sketch.save()

    def count(progress):
        if progress.page and progress.page not in held:
            held[progress.page] = sum(type(each) is Scene for each in gc.get_objects())

    gc.collect()
    gc.disable()  # the command collects hardly more often
    try:
        convert_images("in.pdf", "out.pdf", press, preset="affine", transparency="flatten", progress=count)
    finally:
        gc.enable()
    assert held[5] == held[1]
