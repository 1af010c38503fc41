"""Each place where colour lives in a PDF. Ghostscript renders the original's RGB and the result's plates."""

import re
import struct
import zlib
from base64 import a85encode
from io import BytesIO

import imagecodecs
import numpy as np
import pikepdf
import pytest
from oracles import LAB, SRGB, lcms, random
from pdfs import FULL, IMAGE, Sketch, check_sound, misses, operators, plates, spelt
from pikepdf import Name
from PIL import Image

from cms_affine import convert_images
from cms_affine.colorimetry import D50, lab_to_xyz
from cms_affine.documents.pdf import calculator
from cms_affine.icc.rgb_spaces import rgb_space

BLOCKS = (255 * random(16, seed=3)).astype(np.uint8).reshape(4, 4, 3)
LARGE = BLOCKS.repeat(16, 0).repeat(16, 1)
RAMP = "<</FunctionType 2/Domain[0 1]/N 1/C0[1 0 0]/C1[0 .3 1]>>"
SRGB_MATRIX = ".4124 .2126 .0193 .3576 .7152 .1192 .1805 .0722 .9505"
EACH = "".join(
    f"<</FunctionType 2/Domain[0 1]/N {n}/C0[{a}]/C1[{b}]>>" for n, a, b in ((2, 1, 0), (1, 0, 1), (1, 0.3, 0))
)
RED = b".9 .1 .2 rg "


def jpeg(pixels, mode="RGB"):
    file = BytesIO()
    Image.frombytes(mode, pixels.shape[1::-1], pixels.tobytes()).save(file, "JPEG", quality=100, subsampling=0)
    return file.getvalue()


def with_image(make):
    def draw(sketch):
        sketch.page(b".2 .8 .6 rg " + FULL + b" " + IMAGE, XObject={"Im": make(sketch)})

    return draw


def with_shading(entries, data=None, function=None):
    def draw(sketch):
        text = "/ColorSpace/DeviceRGB" + entries
        shading = sketch.dictionary(text) if data is None else sketch.stream(data, text)
        if function:
            shading.Function = sketch.stream(*function)
        sketch.page(b"/Pattern cs /P scn " + FULL, Pattern={"P": sketch.dictionary("/PatternType 2", Shading=shading)})

    return draw


def with_content(content):
    return lambda sketch: sketch.page(content)


def inherited_colour(sketch):
    """The form sets a colour in whatever space its caller chose."""
    form = sketch.form(b"1 0 0 sc 0 0 50 100 re f")
    calibrated = spelt(f"[/CalRGB<</WhitePoint[.9505 1 1.089]/Gamma[2.2 2.2 2.2]/Matrix[{SRGB_MATRIX}]>>]")
    content = b"/DeviceRGB cs /F Do 1 0 0 1 50 0 cm /Cal cs /F Do"
    sketch.page(content, XObject={"F": form}, ColorSpace={"Cal": calibrated})


def uncoloured_pattern(sketch):
    cell = "/PatternType 1/PaintType 2/TilingType 1/BBox[0 0 20 20]/XStep 25/YStep 25/Resources<<>>"
    under = spelt("[/Pattern/DeviceRGB]")
    pattern = sketch.stream(b"0 0 20 20 re f", cell)
    sketch.page(b"/U cs .1 .6 .9/P scn " + FULL, Pattern={"P": pattern}, ColorSpace={"U": under})


def coloured_glyph(sketch):
    font = sketch.dictionary(
        "/Type/Font/Subtype/Type3/FontBBox[0 0 1 1]/FontMatrix[1 0 0 1 0 0]/FirstChar 97/LastChar 98/Widths[1 1]"
        "/Encoding<</Differences[97/a/b]>>",
        CharProcs={
            "/a": sketch.stream(b"1 0 d0 0 .5 1 rg 0 0 1 1 re f"),
            "/b": sketch.stream(b"1 0 0 0 1 1 d1 0 0 1 1 re f"),
        },
    )
    sketch.page(RED + b"BT /F 50 Tf (ab) Tj ET", Font={"F": font})


def annotation(sketch):
    note = sketch.dictionary("/Subtype/Square/Rect[0 0 100 100]/F 4/C[1 0 0]/IC[]", AP={"/N": sketch.form(RED + FULL)})
    sketch.page(b"").Annots = [note]


def default_rgb(sketch):
    sketch.page(b".4 .6 .3 rg " + FULL, ColorSpace={"DefaultRGB": sketch.icc(SRGB)})


def indexed_fill(sketch):
    sketch.page(b"/I cs 1 sc " + FULL, ColorSpace={"I": spelt("[/Indexed/DeviceRGB 1<000000e08020>]")})


def split_content(sketch):
    sketch.page(b"").Contents = [sketch.stream(b".9 .1"), sketch.stream(b".2 rg 0 0 100"), sketch.stream(b"100 re f")]


MESH = "/BitsPerCoordinate 8/BitsPerComponent 8/BitsPerFlag 8/Decode[0 100 0 100 0 1 0 1 0 1]"
EDGE = [0, 0, 20, 40, 0, 80, 0, 120, 85, 140, 170, 100, 255, 120, 255, 80, 235, 40, 255, 0, 170, 0, 85, 0]
NEXT = [255, 170, 255, 210, 255, 255, 170, 255, 85, 255, 0, 255, 0, 210, 0, 170]
CORNERS = [255, 0, 0, 0, 200, 0, 0, 0, 255, 255, 220, 0]
RAW = BLOCKS.tobytes()
INLINE = b"q 100 0 0 100 0 0 cm BI /W 4 /H 4 /BPC 8 /CS /RGB %s ID %s\nEI Q"

CASES = {
    "strings and comments": with_content(
        b"/T<</A(1 0 0 rg \\) (0 g) %)/B<0a>>>BDC .9 % 0 g (\n.1 .2 rg " + FULL + b" EMC"
    ),
    "saved states": with_content(b"/DeviceRGB CS q/DeviceGray CS Q 0 .5 1 SC 60 w 0 50 m 100 50 l S"),
    "inherited colour": inherited_colour,
    "uncoloured pattern": uncoloured_pattern,
    "coloured glyph": coloured_glyph,
    "annotation": annotation,
    "default RGB": default_rgb,
    "indexed fill": indexed_fill,
    "split content": split_content,
    "inline image": with_content(INLINE % (b"", b" EI " + RAW[4:])),
    "inline Flate": with_content(INLINE % (b"/F/Fl", zlib.compress(RAW))),
    "inline ASCII": with_content(INLINE % (b"/F[/A85/Fl]", a85encode(zlib.compress(RAW)) + b"~>")),
    "inline JPEG": with_content((INLINE % (b"/F/DCT", jpeg(LARGE))).replace(b"/W 4 /H 4", b"/W 64 /H 64")),
    "inline palette": with_content(b"100 0 0 100 0 0 cm BI/W 2/H 1/BPC 4/CS[/I/RGB 1(\xe0 ID \x90)]ID \x01 EI"),
    "inline stencil": with_content(RED + b"100 0 0 100 0 0 cm BI/W 8/H 2/IM true ID (g EI"),
    "8 bits": with_image(lambda s: s.image(BLOCKS)),
    "16 bits": with_image(lambda s: s.image(BLOCKS.astype(np.uint16) * 257)),
    "2 bits": with_image(lambda s: s.image(BLOCKS[:, :3] >> 6, bits=2)),
    "inverted": with_image(lambda s: s.image(BLOCKS, entries="/Decode[1 0 1 0 1 0]")),
    "decoded": with_image(lambda s: s.image(BLOCKS, entries="/Decode[.2 1 1 0 0 .6]")),
    "LZW": with_image(lambda s: s.image(BLOCKS, entries="/Filter/LZWDecode", data=imagecodecs.lzw_encode(RAW))),
    "no checksum": with_image(lambda s: s.image(BLOCKS, entries="/Filter/FlateDecode", data=zlib.compress(RAW)[:-4])),
    "JPEG": with_image(lambda s: s.image(LARGE, entries="/Filter/DCTDecode", data=jpeg(LARGE))),
    "JPEG 2000": with_image(
        lambda s: s.image(LARGE, None, "/Filter/JPXDecode", imagecodecs.jpeg2k_encode(LARGE, codecformat="jp2"))
    ),
    "palette": with_image(
        lambda s: s.image(
            np.arange(16, dtype="u1").reshape(4, 4), f"[/Indexed/DeviceRGB 15<{RAW.hex()}>]", "/Decode[15 0]", bits=4
        )
    ),
    "colour key": with_image(lambda s: s.image(BLOCKS, entries="/Mask[0 128 0 255 0 255]")),
    "axial": with_shading(f"/ShadingType 2/Coords[20 0 80 0]/Background[0 .7 .2]/Function{RAMP}"),
    "radial, stitched": with_shading(
        "/ShadingType 3/Coords[50 50 0 50 50 70]/Domain[1 3]"
        f"/Function<</FunctionType 3/Domain[1 3]/Bounds[2]/Encode[0 1 .4 0]/Functions[{RAMP}{RAMP}]>>"
    ),
    "a function each": with_shading(f"/ShadingType 2/Coords[0 0 100 0]/Function[{EACH}]"),
    "sampled plane": with_shading(
        "/ShadingType 1/Matrix[100 0 0 100 0 0]",
        function=(RAW[:18], "/FunctionType 0/Domain[0 1 0 1]/Range[0 1 0 1 0 1]/Size[3 2]/BitsPerSample 8"),
    ),
    "calculated plane": with_shading(
        "/ShadingType 1/Matrix[100 0 0 100 0 0]",
        function=(
            b"{2 copy gt{2 copy sub}{0}ifelse 3 1 roll 90 mul sin}",
            "/FunctionType 4/Domain[0 1 0 1]/Range[0 1 0 1 0 1]",
        ),
    ),
    "triangle strip": with_shading(
        "/ShadingType 4" + MESH,
        [0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 200, 0, 0, 0, 255, 0, 0, 255, 1, 255, 255, 255, 220, 0],
    ),
    "lattice": with_shading(
        "/ShadingType 5/VerticesPerRow 2" + MESH,
        [0, 0, 255, 0, 0, 255, 0, 0, 200, 0, 0, 255, 0, 0, 255, 255, 255, 255, 220, 0],
    ),
    "Coons patches": with_shading("/ShadingType 6" + MESH, [0, *EDGE, *CORNERS, 1, *NEXT, 255, 0, 200, 0, 200, 200]),
    "tensor patch": with_shading("/ShadingType 7" + MESH, [0, *EDGE, 60, 30, 90, 90, 190, 70, 150, 30, *CORNERS]),
    "mesh with a function": with_shading(
        "/ShadingType 4/BitsPerCoordinate 16/BitsPerComponent 8/BitsPerFlag 8/Decode[0 100 0 100 0 1]/Function" + RAMP,
        b"".join(struct.pack(">BHHB", 0, *vertex) for vertex in ((0, 0, 0), (65535, 0, 128), (0, 65535, 255))),
    ),
}


@pytest.fixture(scope="module")
def all_cases(tmp_path_factory, press):
    """A document with a page for each case, and its result."""
    sketch, folder = Sketch(), tmp_path_factory.mktemp("cases")
    for draw in CASES.values():
        draw(sketch)
    (result,) = convert_images(sketch.save(folder / "in.pdf"), folder / "out.pdf", press, ink_limit=240)
    assert result.error is None
    return result.input, result.output


@pytest.fixture(scope="module")
def all_misses(all_cases, photo_link, press):
    return dict(zip(CASES, misses(*all_cases, photo_link, press, dpi=144), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_plates_follow_the_link(case, all_misses):
    assert len(all_misses[case]) > 2000
    assert np.percentile(all_misses[case], 99.5) <= 2  # the original is rendered in 8 bits, which can cost a point


def test_the_result_is_sound(all_cases):
    check_sound(*all_cases)


def test_all_but_colour_stays_byte_for_byte(to_press):
    drawing = b"\n/Span<</MCID 0/Alt(0 g)>>BDC 0.123456789 +1. m 2 3 l S % 1 0 0 rg\nBT[(k)-2<6b>]TJ ET EMC"
    sketch = Sketch()
    sketch.page(RED + drawing)
    to_press(sketch)
    with pikepdf.open("out.pdf") as pdf:
        assert re.sub(rb" ([\d.]+ ){4}[kK] ", b"", pdf.pages[0].Contents.read_bytes()).endswith(drawing)


@pytest.mark.parametrize("preset", ["affine", "graphics", "photo"])
def test_greys_go_to_black_ink_alone(preset, to_press, press):
    sketch = Sketch()
    spaces = {
        "S": sketch.icc(SRGB),
        "L": spelt("[/Lab<</WhitePoint[.96 1 .82]>>]"),
        "C": spelt("[/CalGray<</Gamma 2.2>>]"),
    }
    black = [b"", b"0 g", b"0 0 0 rg", b"/S cs", b"/S cs 0 0 0 sc", b"/L cs 0 0 0 sc", b"/C cs 0 sc", b"0 0 0 1 k"]
    grey = [b".5 g", b".5 .5 .5 rg", b"/S cs .5 .5 .5 sc", b"/L cs 53.4 0 0 sc", b"/C cs .496 sc"]
    for colour in (*black, *grey, b"1 g", b"1 1 1 rg"):
        sketch.page(colour + b" " + FULL, ColorSpace=spaces)
    sketch.page(IMAGE, XObject={"Im": sketch.image(np.full((1, 1), 128, "u1"), "/DeviceGray")})
    to_press(sketch, "--preset", preset)
    inks = plates("out.pdf", press)[:, 50, 50]
    assert inks[:, :3].max() == 0
    assert inks[:8, 3].tolist() == [100] * 8
    assert np.ptp(inks[[8, 9, 10, 11, 12, 15], 3]) <= 2
    assert inks[13:15, 3].tolist() == [0, 0]


def test_a_grey_fill_is_as_light_as_that_grey_in_a_picture(to_press, press, photo_link):
    sketch, levels = Sketch(), np.linspace(0, 1, 21)
    for level in levels:
        sketch.page(b"%f g " % level + FULL)
    to_press(sketch)
    inks = plates("out.pdf", press)[:, 50, 50] / 100
    fills, pictures = (
        lcms(inks, press, LAB)[:, 0],
        lcms(lcms(levels[:, None].repeat(3, 1), photo_link), press, LAB)[:, 0],
    )
    assert np.abs(fills - pictures)[7:].max() < 1
    assert (np.diff(fills) > 0).all()


def test_each_object_is_read_in_its_own_space(to_press, press):
    """One colour, spelt in several spaces."""
    colour, adobe = np.array([0.6, 0.45, 0.35]), rgb_space("AdobeRGB").data
    sketch = Sketch()
    spaces = {"A": sketch.icc(adobe), "L": spelt("[/Lab<</WhitePoint[.9642 1 .8249]>>]")}
    in_adobe, in_lab = tuple(lcms(colour, SRGB, adobe)), tuple(lcms(colour, SRGB, LAB))
    sketch.page(b"%f %f %f rg " % tuple(colour) + FULL)
    sketch.page(b"/A cs %f %f %f sc " % in_adobe + FULL, ColorSpace=spaces)
    sketch.page(b"%f %f %f rg " % in_adobe + FULL, ColorSpace={"DefaultRGB": spaces["A"]})
    sketch.page(b"/L cs %f %f %f sc " % in_lab + FULL, ColorSpace=spaces)
    encoded = np.rint([[[in_lab[0] * 2.55, *(np.array(in_lab[1:]) + 100) * 1.275]]]).astype("u1")
    sketch.page(IMAGE, XObject={"Im": sketch.image(encoded, spaces["L"])})
    in_xyz = spelt("[/CalRGB<</WhitePoint[.9642 1 .8249]>>]")
    sketch.page(b"/X cs %f %f %f sc " % tuple(lab_to_xyz(np.array(in_lab), D50)) + FULL, ColorSpace={"X": in_xyz})
    pixels = np.full((32, 32, 3), np.rint(255 * np.array(in_adobe)), "u1")
    coded = imagecodecs.jpeg2k_encode(pixels, codecformat="jp2")
    sketch.page(IMAGE, XObject={"Im": sketch.image(pixels, spaces["A"], "/Filter/JPXDecode", coded)})
    to_press(sketch)
    printed = lcms(plates("out.pdf", press)[:, 50, 50] / 100, press, LAB)
    assert np.linalg.norm(printed - printed[0], axis=1).max() < 2.5  # each space has a mapping of its own


def test_soft_masks_keep_their_opacities_in_grey(to_press, press):
    sketch = Sketch()
    shared = sketch.image(BLOCKS)
    mask = sketch.form(
        IMAGE + b" .9 .2 .4 rg 0 0 20 20 re f",
        "/Group<</S/Transparency/CS/DeviceRGB>>",
        XObject={"Im": shared, "Unused": sketch.image(LARGE)},
    )
    masked = sketch.dictionary(SMask=sketch.dictionary("/S/Luminosity", G=mask))
    group = sketch.form(b"/M gs 0 g " + FULL, "/Group<</S/Transparency/CS/DeviceRGB/I true>>", ExtGState={"M": masked})
    sketch.page(b"/G Do", "/Group<</S/Transparency/CS/DeviceRGB>>", XObject={"G": group})
    sketch.page(IMAGE, XObject={"Im": shared})
    to_press(sketch, "--transparency", "keep")
    check_sound("in.pdf", "out.pdf")
    inks = plates("out.pdf", press)[0]
    assert inks[..., :3].max() == 0
    assert inks[5::25, 22::25, 3] == pytest.approx(BLOCKS @ [0.3, 0.59, 0.11] / 2.55, abs=1)
    assert inks[90, 10, 3] == pytest.approx(43, abs=1)
    with pikepdf.open("out.pdf") as pdf:
        page = pdf.pages[0]
        assert page.Group.CS == page.Resources.XObject.G.Group.CS == Name.DeviceCMYK
        assert list(page.Resources.XObject.G.Resources.ExtGState.M.SMask.G.Resources.XObject.keys()) == ["/Im"]


def image_of(path="out.pdf"):
    """The first page's image: its samples, and those of its soft mask."""
    with pikepdf.open(path) as pdf:
        image = pdf.pages[0].Resources.XObject.Im
        samples = np.frombuffer(image.read_bytes(), "u1").reshape(image.Height, image.Width, -1)
        return samples, image.get("/SMask") and (image.SMask.read_bytes(), "/Matte" in image.SMask)


def test_a_matte_is_undone_before_the_link(to_press, photo_link):
    sketch, opacity = Sketch(), np.full((4, 4), 170, "u1")
    mask = sketch.image(opacity, "/DeviceGray", "/Matte[1 1 1]")
    sketch.page(IMAGE, XObject={"Im": sketch.image(np.rint(85 + BLOCKS / 1.5).astype("u1"), SMask=mask)})
    to_press(sketch, "--transparency", "keep")
    samples, mask = image_of()
    assert np.abs(samples / 2.55 - 100 * lcms(BLOCKS / 255, photo_link)).max() <= 2
    assert mask == (opacity.tobytes(), False)


def test_jpeg_2000_keeps_its_opacity(to_press, photo_link):
    sketch, pixels = Sketch(), np.dstack([LARGE, LARGE[..., 0]])
    data = imagecodecs.jpeg2k_encode(pixels, codecformat="jp2")
    sketch.page(IMAGE, XObject={"Im": sketch.image(LARGE, entries="/Filter/JPXDecode/SMaskInData 1", data=data)})
    assert "stored without further loss" in to_press(sketch, "--transparency", "keep")
    samples, (opacity, _) = image_of()
    assert np.abs(samples / 2.55 - 100 * lcms(LARGE / 255, photo_link)).max() <= 1
    assert opacity[::2] == LARGE[..., 0].tobytes()


def test_a_cmyk_jpeg_is_read_as_a_viewer_reads_it(to_press, press):
    inks = np.zeros((16, 16, 4), "u1")
    inks[:8], inks[8:] = (200, 20, 90, 10), (255, 255, 255, 255)
    sketch = Sketch()
    for part in (inks, inks[:8]):
        image = sketch.image(part, "/DeviceCMYK", "/Filter/DCTDecode/Decode[1 0 1 0 1 0 1 0]", jpeg(part, "CMYK"))
        sketch.page(IMAGE, XObject={"Im": image})
    assert "(400.0 % in the original's CMYK)" in to_press(sketch)
    before, after = plates("in.pdf", press), plates("out.pdf", press)
    assert np.abs(after[:, 20] - before[:, 20]).max() <= 0.5
    assert 200 < after[0, 80, 50].sum() <= 240
    with pikepdf.open("out.pdf") as pdf:
        assert pdf.pages[1].Resources.XObject.Im.read_raw_bytes() == jpeg(inks[:8], "CMYK")


def test_spot_colours_stay_spots(to_press, press, photo_link):
    sketch = Sketch()
    spot = spelt("[/Separation/Gr#fcn/DeviceRGB<</FunctionType 2/Domain[0 1]/N 1/C0[1 1 1]/C1[0 .6 .2]>>]")
    shading = sketch.dictionary(
        "/ShadingType 2/Coords[0 0 100 0]/Function<</FunctionType 2/Domain[0 1]/N 1>>", ColorSpace=spot
    )
    sketch.page(b"/S cs .7 scn " + FULL, ColorSpace={"S": spot})
    sketch.page(b"/S sh", Shading={"S": shading})
    sketch.page(IMAGE, XObject={"Im": sketch.image(BLOCKS[..., 0], spot)})
    assert "spot colours stay spots (Grün)" in to_press(sketch)
    check_sound("in.pdf", "out.pdf")
    assert [float(each) for name, given in operators("out.pdf") if name == "scn" for each in given] == [0.7]
    assert np.percentile(np.concatenate(misses("in.pdf", "out.pdf", photo_link, press)), 99) <= 2
    with pikepdf.open("out.pdf") as pdf:
        assert pdf.pages[2].Resources.XObject.Im.ColorSpace[1].unparse() == b"/Gr#fcn"


def test_process_inks_by_name_are_held_to_the_limit(to_press, press):
    sketch = Sketch()
    same = sketch.stream(b"{}", "/FunctionType 4/Domain[0 1 0 1 0 1 0 1]/Range[0 1 0 1 0 1 0 1]")
    four = pikepdf.Array([Name.DeviceN, spelt("[/Cyan/Magenta/Yellow/Black]"), Name.DeviceCMYK, same])
    black = spelt("[/Separation/Black/DeviceGray<</FunctionType 2/Domain[0 1]/N 1/C0[1]/C1[0]>>]")
    sketch.page(b"/N cs " + FULL, ColorSpace={"N": four})
    sketch.page(b"/K cs .6 scn " + FULL, ColorSpace={"K": black})
    assert "spot" not in to_press(sketch)
    inks = plates("out.pdf", press)[:, 50, 50]
    assert 200 < inks[0].sum() <= 240
    assert inks[1].tolist() == [0, 0, 0, 60]


def test_a_duotone_keeps_its_spot_and_its_black_plate(to_press, press):
    sketch = Sketch()
    gold = spelt("[/Separation/Gold/DeviceRGB<</FunctionType 2/Domain[0 1]/N 1/C0[1 1 1]/C1[.8 .6 .1]>>]")
    shown = sketch.stream(b"{1 exch sub exch .9 mul 1 exch sub 1 index mul 1 index exch}", "/FunctionType 4")
    shown.Domain, shown.Range = [0, 1] * 2, [0, 1] * 3
    attributes = sketch.dictionary(
        "/Subtype/NChannel/Process<</ColorSpace/DeviceCMYK/Components[/Cyan/Magenta/Yellow/Black]>>"
    )
    attributes.Colorants = {"/Gold": gold}
    duotone = pikepdf.Array([Name.DeviceN, spelt("[/Gold/Black]"), Name.DeviceRGB, shown, attributes])
    sketch.page(IMAGE, XObject={"Im": sketch.image(BLOCKS[..., :2], duotone)})
    assert "spot colours stay spots (Gold)" in to_press(sketch)
    check_sound("in.pdf", "out.pdf")
    assert image_of()[0].tolist() == BLOCKS[..., :2].tolist()
    lightness = lcms(plates("out.pdf", press)[0, 12::25, 12::25] / 100, press, LAB)[..., 0]
    assert np.corrcoef(lightness.ravel(), BLOCKS[..., 1].ravel())[0, 1] < -0.9


def test_scans_keep_their_data_and_go_to_black_ink(to_press, press):
    sketch, file = Sketch(), BytesIO()
    Image.fromarray(LARGE[..., 0] > 128).save(file, "TIFF", compression="group4")
    with Image.open(file) as fax:
        bits = file.getvalue()[fax.tag_v2[273][0] :][: fax.tag_v2[279][0]]
    grey = jpeg(LARGE[..., 0].copy(), "L")
    as_fax = "/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns 64/BlackIs1 true>>"
    sketch.page(IMAGE, XObject={"Im": sketch.image(LARGE, "/DeviceGray", as_fax, bits, bits=1)})
    sketch.page(IMAGE, XObject={"Im": sketch.image(LARGE, "/DeviceGray", "/Filter/DCTDecode", grey)})
    assert "JPEG" not in to_press(sketch)
    inks = plates("out.pdf", press)[:, 12::25, 12::25]
    assert inks[..., :3].max() == 0
    assert (inks[0, ..., 3] == 100 * (BLOCKS[..., 0] <= 128)).all()
    assert (np.diff(inks[1, ..., 3].ravel()[BLOCKS[..., 0].argsort(axis=None)]) <= 0).all()
    with pikepdf.open("out.pdf") as pdf:
        assert [page.Resources.XObject.Im.read_raw_bytes() for page in pdf.pages] == [bits, grey]


def test_overprint_acts_as_it_did(to_press, press):
    """White in RGB covers what is under it, while a zero in CMYK spares its plate."""
    sketch = Sketch()
    for colour in (b"/O gs 1 1 1 rg ", b"1 1 1 rg /O gs ", b"/O gs 0 0 0 1 k "):
        sketch.page(b"1 0 0 0 k " + FULL + b" " + colour + FULL, ExtGState={"O": spelt("<</OP true/OPM 1>>")})
    to_press(sketch)
    assert plates("out.pdf", press)[:, 50, 50].tolist() == [[0, 0, 0, 0], [0, 0, 0, 0], [100, 0, 0, 100]]


def test_form_fields_tags_and_layers_follow(to_press):
    sketch = Sketch()
    layer = sketch.dictionary("/Type/OCG/Name(Art)")
    form = sketch.form(b"/P<</MCID 0>>BDC " + RED + FULL + b" EMC", "/StructParents 0")
    form.OC = layer
    page = sketch.page(b"/OC/L BDC /F Do EMC", "/TrimBox[5 5 95 95]", XObject={"F": form}, Properties={"L": layer})
    field = sketch.dictionary("/Subtype/Widget/FT/Tx/T(a)/Rect[0 0 9 9]/DA(/Helv 9 Tf 0 0 0 rg)/MK<</BG[1 1 1]>>")
    page.Annots, root = [field], sketch.pdf.Root
    root.AcroForm, root.OCProperties = sketch.dictionary(Fields=[field]), sketch.dictionary("/D<<>>", OCGs=[layer])
    root.StructTreeRoot = sketch.dictionary(K=sketch.dictionary("/S/P", K=sketch.dictionary("/MCID 0", Stm=form)))
    to_press(sketch)
    check_sound("in.pdf", "out.pdf")
    with pikepdf.open("out.pdf") as pdf:
        page, root = pdf.pages[0], pdf.Root
        drawn = page.Resources.XObject.F
        assert root.StructTreeRoot.K.K.Stm.objgen == drawn.objgen
        assert drawn.OC.objgen == page.Resources.Properties.L.objgen == root.OCProperties.OCGs[0].objgen
        assert (str(page.Annots[0].DA), list(page.Annots[0].MK.BG)) == ("/Helv 9 Tf 0 0 0 1 k", [0] * 4)
        assert list(page.TrimBox) == [5, 5, 95, 95]


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("{dup .5 lt{pop 1 2}{2 mul 3}ifelse add}", [3, 4.5]),
        ("{4 mul cvi 10 20 30 40 5 -1 roll index}", [30, 10]),
        ("{pop -7 2 idiv -7 2 mod 10 mul add}", [-13, -13]),
        ("{.5 gt not{1 0 atan}{-1 0 atan}ifelse % a comment }\n}", [90, 270]),
        ("{pop 6 3 and 1 3 bitshift or 2.5 round -2.5 round sub add 2 exp}", [225, 225]),
    ],
)
def test_the_calculator_follows_postscript(program, expected):
    assert (
        calculator.run(calculator.parse(program.encode()), np.array([[0.25], [0.75]]), 1).ravel().tolist() == expected
    )
