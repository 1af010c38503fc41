"""What ISO 32000 allows and few programs write. Each page's middle must print as a plain orange fill does."""

import struct
import zlib
from io import BytesIO
from pathlib import Path
from random import Random

import imagecodecs
import numpy as np
import pikepdf
import pytest
from oracles import SRGB, lcms
from pdfs import FULL, IMAGE, Sketch, check_sound, plates, spelt
from PIL import Image

from cms_affine import Mapping, convert_images, device_link
from cms_affine.documents.content import syntax
from cms_affine.documents.gradients.mesh_reading import read_cells
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.functions import Functions
from cms_affine.documents.pdf.limits import Budget

ORANGE = np.full((32, 32, 3), (230, 120, 30), np.uint8)
NUMBERS = b".902 .4706 .1176"
SQUARE = NUMBERS + b" rg 20 20 60 60 re f"
JPX = "/Filter/JPXDecode"


def with_image(*arguments, **more):
    return lambda sketch: sketch.page(IMAGE, XObject={"Im": sketch.image(ORANGE, *arguments, **more)})


def jp2(pixels, *boxes, **options):
    """With more boxes in its header."""
    data = imagecodecs.jpeg2k_encode(pixels, codecformat="jp2", **options)
    start, more = data.index(b"jp2h") - 4, b"".join(struct.pack(">I", len(box) + 4) + box for box in boxes)
    end = start + int.from_bytes(data[start : start + 4])
    return data[:start] + struct.pack(">I", end - start + len(more)) + data[start + 4 : end] + more + data[end:]


def rgb_jpeg_with_jfif():
    file = BytesIO()
    Image.fromarray(ORANGE).save(file, "JPEG", quality=100, keep_rgb=True)
    return file.getvalue()[:2] + b"\xff\xe0\0\x10JFIF\0\1\1\0\0\1\0\1\0\0" + file.getvalue()[2:]


def late_lzw(data):
    """Each byte as a code of its own, which widens one code later than usual."""
    codes = [(256, 9)] + [(byte, (257 + count).bit_length()) for count, byte in enumerate([*data, 257])]
    bits = "".join(f"{code:0{width}b}" for code, width in codes)
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8))


def between_inline_images(entries, data):
    image = b"q 4 0 0 4 0 0 cm BI /W 2 /H 1 /BPC 8 /CS /RGB %s ID %s EI Q" % (entries, data)
    return lambda sketch: sketch.page(image + " %été\n".encode() + SQUARE + b" " + image)


def glyph_in_inherited_space(sketch):
    font = sketch.dictionary(
        "/Type/Font/Subtype/Type3/FontBBox[0 0 1 1]/FontMatrix[1 0 0 1 0 0]/FirstChar 97/LastChar 97/Widths[1]"
        "/Encoding<</Differences[97/a]>>",
        CharProcs={"/a": sketch.stream(b"1 0 d0 %s sc 0 0 1 1 re f" % NUMBERS)},
    )
    sketch.page(b"BT /F 100 Tf 0 0 1 rg (a) Tj ET", Font={"F": font})


def cell_in_inherited_colour(sketch):
    cell = "/PatternType 1/PaintType 1/TilingType 1/BBox[0 0 100 100]/XStep 100/YStep 100/Resources<<>>"
    form = sketch.form(b"/Pattern cs /P scn " + FULL, Pattern={"P": sketch.stream(b"40 w 0 50 m 100 50 l S", cell)})
    sketch.page(b"0 1 0 RG /F Do " + NUMBERS + b" RG /F Do", XObject={"F": form})


def group_in_inherited_colour(sketch):
    form = sketch.form(FULL, "/Group<</S/Transparency>>")
    sketch.page(b"0 1 0 rg /F Do " + NUMBERS + b" rg /F Do", XObject={"F": form})


def flushed(data):
    deflater = zlib.compressobj()
    return deflater.compress(data) + deflater.flush(zlib.Z_SYNC_FLUSH)


def flushed_content(sketch):
    sketch.page(b"").Contents = sketch.stream(flushed(SQUARE), "/Filter/FlateDecode")


PALETTE = b"pclr\0\2\3\7\7\7" + bytes([0, 0, 255, 230, 120, 30]), b"cmap\0\0\1\0\0\0\1\1\0\0\1\2"
REVERSED = b"cdef" + struct.pack(">10H", 3, 0, 0, 3, 1, 0, 2, 2, 0, 1)
INDEX, PIXELS = np.ones((32, 32), "u1"), b" EI \0\0"
CASES = {
    "JPX with Decode": with_image(entries=JPX + "/Decode[1 0 1 0 1 0]", data=jp2(~ORANGE)),
    "JPX with its palette": with_image(entries=JPX, data=jp2(INDEX, *PALETTE)),
    "JPX with two palettes": with_image("[/Indexed/DeviceRGB 1<000000e6781e>]", JPX, jp2(INDEX, *PALETTE)),
    "JPX in another order": with_image(entries=JPX, data=jp2(ORANGE[..., ::-1].copy(), REVERSED)),
    "JPX of 12 bits": with_image(entries=JPX, data=jp2(ORANGE.astype(np.uint16) * 16, bitspersample=12), bits=12),
    "JPEG in RGB with JFIF": with_image(entries="/Filter/DCTDecode", data=rgb_jpeg_with_jfif()),
    "late LZW": with_image(entries="/Filter/LZWDecode/DecodeParms<</EarlyChange 0>>", data=late_lzw(ORANGE.tobytes())),
    "inline runs": between_inline_images(b"/F/RL", b"\5" + PIXELS + b"\x80"),
    "inline LZW": between_inline_images(b"/F/LZW", imagecodecs.lzw_encode(PIXELS)),
    "inline with a wrong length": between_inline_images(b"/L 3", PIXELS),
    "glyph": glyph_in_inherited_space,
    "cell": cell_in_inherited_colour,
    "group": group_in_inherited_colour,
    "flushed": flushed_content,
}


@pytest.fixture(scope="module")
def middles(tmp_path_factory, press):
    sketch, folder = Sketch(), tmp_path_factory.mktemp("rare")
    for draw in CASES.values():
        draw(sketch)
    [result] = convert_images(sketch.save(folder / "in.pdf"), folder / "out.pdf", press, ink_limit=240)
    assert result.error is None
    return dict(zip(CASES, plates(result.output, press)[:, 50, 50], strict=True))


@pytest.mark.parametrize("case", CASES)
def test_the_middle_is_orange(case, middles, photo_link):
    assert middles[case] == pytest.approx(100 * lcms(ORANGE[0, 0] / 255, photo_link), abs=1.5)


def inks_by_name(sketch, names, attributes=None):
    count = names.count("/")
    shown = sketch.stream(b"{%s}" % (b"0 " * (4 - count)), f"/FunctionType 4/Domain[{'0 1 ' * count}]")
    shown.Range = [0, 1] * 4
    return pikepdf.Array([*spelt(f"[/DeviceN[{names}]/DeviceCMYK]"), shown, *([attributes] if attributes else [])])


def test_overprinting_inks_leave_the_other_plates(to_press, press):
    sketch = Sketch()
    content = b"0 0 0 .8 k %s /O gs /C cs .5 .4 .4 scn %s" % (FULL, FULL)
    space = inks_by_name(sketch, "/Cyan/Magenta/Yellow")
    sketch.page(content, ColorSpace={"C": space}, ExtGState={"O": spelt("<</OP true/OPM 1>>")})
    to_press(sketch)
    assert plates("out.pdf", press)[0, 50, 50] == pytest.approx([50, 40, 40, 80], abs=0.5)


def test_process_inks_under_other_names_are_held_to_the_limit(to_press, press):
    sketch = Sketch()
    attributes = spelt("<</Subtype/NChannel/Process<</ColorSpace/DeviceCMYK/Components[/C/M/Y/K]>>>>")
    sketch.page(b"/S cs " + FULL, ColorSpace={"S": inks_by_name(sketch, "/K/C/M/Y", attributes)})
    assert "spot" not in to_press(sketch)
    assert 200 < plates("out.pdf", press)[0, 50, 50].sum() <= 240


def test_a_group_or_a_process_space_says_which_press_inks_are_for(command, press):
    sketch, inks = Sketch(), b".6 .4 .4 0"
    own = sketch.icc(press.read_bytes())
    process = sketch.dictionary("/Components[/Cyan/Magenta/Yellow/Black]", ColorSpace=own)
    sketch.page(inks + b" k " + FULL).Group = sketch.dictionary("/S/Transparency", CS=own)
    named = inks_by_name(sketch, "/Cyan/Magenta/Yellow/Black", sketch.dictionary("/Subtype/NChannel", Process=process))
    sketch.page(b"/S cs %s scn " % inks + FULL, ColorSpace={"S": named})
    command("apply", sketch.save(), "--to", "ORS18", "--cmyk", "--grid", 5, "-o", "out.pdf")
    wanted = lcms([0.6, 0.4, 0.4, 0], device_link(Mapping(press, "ORS18", cmyk=True, preset="photo"), grid=5))
    assert np.abs(plates("out.pdf", press)[:, 50, 50] - 100 * wanted).max() < 1


def test_a_profile_for_other_channels_is_passed_over(to_press, press):
    sketch = Sketch()
    space = pikepdf.Array([spelt("/ICCBased"), sketch.stream(SRGB, "/N 1/Alternate/DeviceGray")])
    sketch.page(IMAGE, XObject={"Im": sketch.image(np.zeros((2, 2), "u1"), space)})
    assert "a profile does not suit its colours" in to_press(sketch)
    assert plates("out.pdf", press)[0, 50, 50].tolist() == [0, 0, 0, 100]


def test_encryption_that_allows_the_work_is_no_bar(command):
    sketch = Sketch()
    sketch.page(SQUARE)
    sketch.pdf.save("in.pdf", encryption=pikepdf.Encryption(owner="b", R=3, aes=False, metadata=False))
    assert "the result is not encrypted" in command("apply", "in.pdf", "--to", "ORS18", "--cmyk", "-o", "out.pdf").err
    check_sound("in.pdf", "out.pdf")


@pytest.mark.parametrize("lost", [0, 6])
def test_a_flushed_table_of_objects_is_read_and_a_cut_one_is_not(lost):
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", b"<</Type/Pages/Count 1/Kids[3 0 R]>>"]
    objects += [b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]/Resources<<>>>>"]
    file, rows = b"%PDF-1.5\n", [b"\0\0\0\xff"]
    for number, spelling in enumerate(objects, 1):
        rows.append(struct.pack(">BHB", 1, len(file), 0))
        file += b"%d 0 obj %s endobj\n" % (number, spelling)
    table = flushed(b"".join([*rows, struct.pack(">BHB", 1, len(file), 0)]))[: -lost or None]
    head = b"4 0 obj <</Type/XRef/Size 5/W[1 2 1]/Root 1 0 R/Filter/FlateDecode/Length %d>>" % len(table)
    Path("in.pdf").write_bytes(
        file + head + b"stream\n%s\nendstream endobj\nstartxref\n%d\n%%%%EOF" % (table, len(file))
    )
    [result] = convert_images("in.pdf", "out.pdf", "sRGB")
    assert (result.error is None) == (not lost), result.error


def test_lzw_is_measured_as_another_decoder_does():
    data = Random(1).randbytes(3000) + bytes(9000) + Random(2).randbytes(6000)
    coded = imagecodecs.lzw_encode(data)
    assert streams.lzw_extent(coded + b" EI", None, 10**6) == (len(coded), len(data))


PASSED_OVER = [
    "/T<</K[1(k)]/S<0a1b>>>BDC",
    "EMC",
    "/rg MP",
    "1.5 -2 m",
    "1 2 3 4 5 6 c",
    "[3 1]0 d",
    "%0 g (\n",
    "1 j",
    "h",
]
PASSED_OVER += ["0 0 9 9 re", "1 2 Td", "1 0 0 1 5 5 Tm", "T*"]
FOUND = [
    ".1 .2 .3 rg",
    "+1. G",
    "/Cs#20a cs",
    "1\0+2/P scn",
    "0 0 0 1 K",
    "/F1.2 12 Tf",
    "/G gs",
    "/X Do",
    "/S sh",
    "2 w",
]
FOUND += [
    "1 0 0 1 %x\n5 5 cm",
    "3 Tr",
    "/Saturation ri",
    *["q", "Q", "f", "f*", "B*", "b", "S", "s", "n", "W", "W*", "BT", "ET"],
]
SHOWN = ["(a(0 g)\\))Tj", "[<01>-3(Q)]TJ", "(f)'", '1 2(q)"']


@pytest.mark.parametrize("seed", range(12))
def test_the_scanner_agrees_with_qpdf(seed):
    """Long runs matter, since ours takes them in parts."""
    chance = Random(seed)
    weights = [chance.choice([1, 300])] * len(PASSED_OVER) + [1] * len(FOUND) + [3] * len(SHOWN)
    words = chance.choices(PASSED_OVER + FOUND + SHOWN, weights, k=4000)
    content = "".join(word + chance.choice([" ", "\n", "\r\n", "\t", "\0"]) for word in words).encode()
    wanted, expected = {word.split()[-1] for word in FOUND}, []
    with pikepdf.new() as pdf:
        for operands, operator in pikepdf.parse_content_stream(pdf.make_stream(content)):
            if str(operator) in wanted:
                names = b"".join(each.unparse() for each in operands if isinstance(each, pikepdf.Name))
                numbers = tuple(float(each) for each in operands if not isinstance(each, pikepdf.Name))
                expected.append((str(operator).encode(), numbers, names))
            elif str(operator) in ("Tj", "TJ", "'", '"') and expected[-1:] != [(syntax.SHOW, (), b"")]:
                expected.append((syntax.SHOW, (), b""))
    found = [
        (each.operator, syntax.floats(each.numbers), each.name) for each in syntax.commands(content, len, Budget(0))
    ]
    assert found == expected


OPERATORS = [
    "add",
    "sub",
    "mul",
    "div",
    "idiv",
    "mod",
    "neg",
    "abs",
    "sqrt",
    "ln",
    "log",
    "exp",
    "sin",
    "cos",
    "atan",
    "cvi",
    "cvr",
    "round",
    "truncate",
    "floor",
    "ceiling",
]
OPERATORS += [
    "dup",
    "pop",
    "exch",
    "copy",
    "index",
    "roll",
    "eq",
    "ne",
    "gt",
    "lt",
    "and",
    "or",
    "xor",
    "not",
    "bitshift",
    "true",
    "false",
]


def program(chance, depth=0):
    def word():
        if depth < 2 and chance.random() < 0.08:
            return chance.choice(
                [f"dup .5 gt {program(chance, depth + 1)} if", f"true {program(chance, 2) * 2} ifelse"]
            )
        return chance.choice([*OPERATORS, *["0", "1", "2", "-1", ".5", "1e30", "99999999999", "3"] * 6])

    return "{" + " ".join(word() for _ in range(chance.randrange(12))) + "}"


@pytest.mark.parametrize("seed", range(4))
def test_random_functions_and_meshes_are_read_or_refused(seed):
    chance, sketch, read = Random(seed), Sketch(), 0
    for _ in range(150):
        size, bits = chance.choice([0, 1, 2, 5, 10**9]), [chance.choice([1, 2, 4, 8, 8, 12, 16, 32]) for _ in range(3)]
        sampled = f"/FunctionType 0/Size[{size}]/BitsPerSample {bits[0]}/Encode[{chance.randint(-9, 9)} {size}]"
        mesh = f"/ShadingType {chance.randint(4, 7)}/VerticesPerRow {size}/Decode[0 1 0 1 0 1]"
        mesh += "/BitsPerFlag {}/BitsPerCoordinate {}/BitsPerComponent {}".format(*bits)
        noise, limits = chance.randbytes(chance.randrange(200)), "/Domain[0 1]/Range[0 1]"
        for node in (
            sketch.stream(program(chance).encode(), "/FunctionType 4" + limits),
            sketch.stream(noise, sampled + limits),
            None,
        ):
            try:
                if node is None:
                    values = read_cells(sketch.dictionary(mesh), noise, 1).colours
                else:
                    values = Functions(Budget(0)).read(node, 1, 1)(np.linspace(0, 1, 9)[:, None])
            except UnconvertibleError:
                continue
            read += 1
            assert ((values >= 0) & (values <= 1)).all()
    assert read > 50
