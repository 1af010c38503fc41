"""A malformed PDF gets one line that names the cause. An error in our own code is never called damage."""

import zlib
from pathlib import Path
from random import Random

import pikepdf
import pytest
from faults import BUGS, check_not_called_damage
from oracles import SRGB
from pdfs import FULL, IMAGE, Sketch, spelt
from test_pdf_objects import BLOCKS, CASES, INLINE, RAMP, RAW, RED, SRGB_MATRIX, with_image, with_shading

from cms_affine import convert_images

SPOT = f"[/Separation/Gold/DeviceRGB{RAMP}]"
ODD = ["null", "true", "0", "-1", "1", "2", "3", "7", "300", ".5", "99999999999", "9" * 30 + ".0"]
ODD += ["/Odd", "/#ff", "/Pattern", "/DeviceGray", "/DeviceCMYK", "()", "(text)", "<feffd800>", "<<>>", "<</#ff 1>>"]
ODD += ["[]", "[0]", "[null]", "[0 0]", "[1 0]", "[0 0 0]", "[/Odd (a)]", "[[0 1]]", "[0 1 0 1 0 1 0 1 0 1 0 1]", RAMP]
WORDS = [b"", b"-", b"1.2.3", b"pop", b"true", b"if", b"{", b"(", b"/#", b"1 0 R", b"/Pattern cs", b"sub", b"neg"]


def in_space(text, colour):
    return lambda sketch: sketch.page(b"/S cs %s scn " % colour + FULL, ColorSpace={"S": spelt(text)})


def duotone(sketch):
    shown = sketch.stream(b"{dup 1 index}", "/FunctionType 4/Domain[0 1 0 1]/Range[0 1 0 1 0 1]")
    attributes = spelt(f"<</Colorants<</Gold{SPOT}>>/Process<</Components[/Cyan/Magenta/Yellow/Black]>>>>")
    space = pikepdf.Array([spelt("/DeviceN"), spelt("[/Gold/Black]"), spelt("/DeviceRGB"), shown, attributes])
    sketch.page(
        b"/S cs .2 .4 scn " + IMAGE, ColorSpace={"S": space}, XObject={"Im": sketch.image(BLOCKS[..., :2], space)}
    )


def transparency(sketch):
    mask = sketch.form(b"/E gs " + IMAGE, XObject={"Im": sketch.image(BLOCKS)}, ExtGState={"E": spelt("<</CA 1>>")})
    state = sketch.dictionary("/BM/Multiply/TR/Identity/OP true/op true/OPM 1/Font[<<>> 9]", SMask={"/G": mask})
    group = sketch.form(b"/M gs " + RED + FULL, "/Group<</S/Transparency/CS/DeviceRGB/I true>>", ExtGState={"M": state})
    sketch.page(b"/G Do", "/Group<</S/Transparency>>", XObject={"G": group})


def catalogue(sketch):
    form, root = sketch.form(RED + FULL, "/StructParents 0"), sketch.pdf.Root
    page = sketch.page(b"/F Do", "/OutputIntents[<</OutputConditionIdentifier(Press)>>]", XObject={"F": form})
    field = sketch.dictionary("/DA(0 0 1 rg)/Kids[<</DA(0 g)>>]", MK={"/BG": [1, 1, 0], "/I": form})
    page.Annots, root.AcroForm = [field], sketch.dictionary("/DR<<>>", Fields=[field])
    root.StructTreeRoot = sketch.dictionary(K=[sketch.dictionary(Stm=form)])
    root.OutputIntents = [sketch.dictionary("/S/GTS_PDFX", DestOutputProfile=sketch.icc(SRGB)[1])]
    template = sketch.dictionary(Contents=sketch.stream(RED + FULL))
    root.Names = sketch.dictionary(Templates=sketch.dictionary(Names=[pikepdf.String("a"), template]))
    root.Metadata = sketch.stream(b"<x/>")


UNIT = "[0 1 0 1 0 1]"
PREDICTED = "/Filter[/FlateDecode]/DecodeParms[<</Predictor 2/Colors 3/Columns 4/BitsPerComponent 8>>]"
SOUND = CASES | {
    "CalGray": in_space("[/CalGray<</Gamma 2.2>>]", b".5"),
    "CalRGB": in_space(f"[/CalRGB<</WhitePoint[.95 1 1.09]/Gamma[2 2 2]/Matrix[{SRGB_MATRIX}]>>]", b"1 .5 0"),
    "XYZ": in_space("[/CalRGB<</WhitePoint[.95 1 1.09]/Gamma[2 2 2]>>]", b".4 .5 .2"),
    "Lab": in_space("[/Lab<</Range[-90 90 -90 90]>>]", b"50 20 20"),
    "spot": in_space(SPOT, b".5"),
    "duotone": duotone,
    "transparency": transparency,
    "catalogue": catalogue,
    "predictor": with_image(lambda s: s.image(BLOCKS, entries=PREDICTED, data=zlib.compress(RAW))),
    "matte": with_image(
        lambda s: s.image(BLOCKS, SMask=s.image(BLOCKS[..., 0], "/DeviceGray", "/Matte[1 1 1]/Decode[0 1]"))
    ),
    "sampled line": with_shading(
        "/ShadingType 2/Coords[0 0 100 0]",
        function=(
            RAW,
            f"/FunctionType 0/Domain[0 1]/Range{UNIT}/Size[3]/BitsPerSample 4/Encode[0 2]/Decode{UNIT}",
        ),
    ),
}


def drawn(draw):
    sketch = Sketch()
    draw(sketch)
    return sketch


def places(node, seen):
    """Each entry and element that `node` leads to, as its holder and its key. A stream's data has the key None."""
    if not isinstance(node, pikepdf.Array | pikepdf.Dictionary | pikepdf.Stream) or node.objgen in seen - {(0, 0)}:
        return
    seen.add(node.objgen)
    if isinstance(node, pikepdf.Stream):
        yield node, None
    for key in range(len(node)) if isinstance(node, pikepdf.Array) else sorted(node.keys()):
        if key not in ("/Length", "/Parent", "/MediaBox", "/BBox", "/Coords"):
            yield node, key
            yield from places(node[key], seen)


def garbled(data, chance):
    words, at = data.split(b" "), chance.randrange(min(len(data), 250) + 1)
    words[chance.randrange(len(words))] = chance.choice([*WORDS, *map(str.encode, ODD)])
    return chance.choice(
        [b" ".join(words), b" ".join(words), data[:at], data[:at] + chance.randbytes(1) + data[at + 1 :]]
    )


def spoil(sketch, chance):
    """Change one thing, and say which."""
    holder, key = chance.choice(list(places(sketch.pdf.Root, set()))[4:])
    if key is None:
        data = garbled(holder.read_raw_bytes(), chance)
        holder.write(data, filter=holder.get("/Filter"), decode_parms=holder.get("/DecodeParms"), type_check=False)
        return data[:200]
    odd = chance.choice([*ODD, "missing", "missing", "stream"])
    if odd == "missing" or (odd == "null" and isinstance(key, str)):
        del holder[key]
    else:
        holder[key] = sketch.stream(b"0 g") if odd == "stream" else spelt(odd)
    return key, odd


def error_of(path, target="sRGB"):
    Path("out.pdf").unlink(missing_ok=True)
    return convert_images(path, "out.pdf", target, intent="relative", grid=3)[0].error


@pytest.mark.parametrize("case", SOUND)
def test_a_malformed_object_is_converted_or_named(case):
    assert error_of(drawn(SOUND[case]).save()) is None
    for seed in range(3):
        sketch = drawn(SOUND[case])
        change = spoil(sketch, Random(f"{case} {seed}"))
        error = error_of(sketch.save(fix_metadata_version=False))
        assert error is None or (error.startswith("in.pdf: ") and "\n" not in error and "Error" not in error), change


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (with_image(lambda s: s.image(BLOCKS, Width=spelt("/Wide"))), "image /Im: damaged (its Width is no number)"),
        (with_image(lambda s: s.image(BLOCKS, Height=0)), "its Height cannot be 0"),
        (with_image(lambda s: s.image(BLOCKS, None)), "it lacks ColorSpace"),
        (with_image(lambda s: 7), "XObject /Im is no dictionary"),
        (in_space(SPOT.replace("RGB", "CMYK"), b"1"), "its C0 has a length of 3, not 4"),
        (in_space("[/Indexed/DeviceRGB]", b"1"), "the colour space /Indexed is cut short"),
        (
            with_shading("/ShadingType 1", function=(b"{add add}", "/FunctionType 4/Domain[0 1 0 1]")),
            "add reaches below",
        ),
        (lambda s: s.page(b"1 0 1.2.3 rg"), "a component that is no number"),
        (lambda s: s.page(INLINE % (b"/F/Fl", RAW)), "its compressed data cannot be read"),
    ],
)
def test_the_cause_is_named(draw, cause):
    assert cause in error_of(drawn(draw).save())


def test_keys_that_are_not_utf_8_are_no_damage():
    sketch = Sketch()
    states = spelt("<</Gr#fcn 0>>")
    states[spelt("/Gr#fcn")] = sketch.form(RED + FULL)
    sketch.page(b"").Annots = [sketch.dictionary(AP={"/N": states})]
    assert error_of(sketch.save()) is None
    assert b"/Gr#fcn" in Path("out.pdf").read_bytes()


@pytest.mark.parametrize("bug", BUGS)
@pytest.mark.parametrize(
    ("case", "function"),
    [
        ("8 bits", "documents.file.opening._is_signature"),
        ("8 bits", "documents.pdf.streams.unpack_bits"),
        ("JPEG", "images.formats.jpeg_scans.survey"),
        ("axial", "documents.gradients.shadings._thinned"),
        ("calculated plane", "documents.pdf.calculator._step"),
        ("annotation", "documents.writing.palette.written"),
        ("catalogue", "documents.finishing.delivery.set_intent"),
    ],
)
def test_our_own_error_is_not_called_damage(case, function, bug, monkeypatch):
    path = drawn(SOUND[case]).save()
    check_not_called_damage(monkeypatch, function, bug, lambda: error_of(path))
