"""Reading measurements: every way of saving the same patches must give the same numbers."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import distance, random, run
from samples import debian

from cms_affine import InputError
from cms_affine.base.colour_science import load
from cms_affine.colorimetry import D50, xyz_to_lab
from cms_affine.measurements.reading import read_patches

CLEAN = """CGATS.17
ORIGINATOR\t"Müller, Druck & Co"
NUMBER_OF_FIELDS\t8
BEGIN_DATA_FORMAT
SAMPLE_ID\tSAMPLE_NAME\tRGB_R\tRGB_G\tRGB_B\tLAB_L\tLAB_A\tLAB_B
END_DATA_FORMAT
NUMBER_OF_SETS\t3
BEGIN_DATA
1\t"paper white"\t255\t255\t255\t95.5\t1.25\t-4.5
2\t"#A 2"\t0\t127.5\t51\t50.25\t-40.5\t20.75
3\t"3"\t0\t0\t0\t10.5\t0.5\t-0.25
END_DATA
"""
ROWS = CLEAN.partition("BEGIN_DATA\n")[2].removesuffix("END_DATA\n")
TABLE = "ID\tName\tR\tG\tB\tL*\ta*\tb*\n" + ROWS
VALUES = [[1, 1, 1], [0, 0.5, 0.2], [0, 0, 0]]
LAB = [[95.5, 1.25, -4.5], [50.25, -40.5, 20.75], [10.5, 0.5, -0.25]]
SAME = {
    "clean": CLEAN,
    "blanks": CLEAN.replace("\t", "   "),
    "CR": CLEAN.replace("\n", "\r"),
    "trailing tabs": CLEAN.replace("\n", "\t\t\t\r\n"),
    "no quotes": CLEAN.replace('"', ""),
    "doubled quotes": CLEAN.replace('"', '""').replace("\t", " "),
    "tripled quotes": CLEAN.replace('"', '"""'),
    "quoted lines": "\n".join(f'"{line}"' for line in CLEAN.replace("\t", " ").replace('"', '""').splitlines()),
    "decimal commas": CLEAN.replace(".", ","),
    "semicolons": CLEAN.replace(".", ",").replace("\t", ";").replace("\n", ";;\n"),
    "commas": CLEAN.replace("\t", ",").replace("\n", ",,\n"),
    "lower case": CLEAN.lower(),
    "title and comments": "Monday's run\n\n" + CLEAN.replace("-4.5\n", "-4.5 # ok\n# next\n\n").replace("\t", " "),
    "wrapped": CLEAN.replace("\t95.5", "\n95.5").replace("\tLAB_L", "\nLAB_L"),
    "wrong counts": CLEAN.replace("SETS\t3", "SETS\t2").replace("FIELDS\t8", "FIELDS\t51"),
    "calibration first": "CAL\nBEGIN_DATA_FORMAT\nRGB_I\nEND_DATA_FORMAT\nBEGIN_DATA\n1\nEND_DATA\n" + CLEAN,
    "percent": CLEAN.replace("255", "100").replace("127.5\t51", "50\t20"),
    "unit": CLEAN.replace("255", "1").replace("127.5\t51", "0.5\t0.2"),
    "table": TABLE,
    "reversed columns": "\n".join("\t".join(line.split("\t")[::-1]) for line in TABLE.splitlines()),
    "CSV": "My printer,,,\n\n" + TABLE.replace("\t", ",") + ",,,\n",
    "German CSV": "sep=;\n" + TABLE.replace("\t", ";").replace(".", ",").replace("*", ""),
    "quoted CSV": "\n".join(
        ",".join('"{}"'.format(cell.strip('"')) for cell in line.split("\t"))
        for line in TABLE.replace(".", ",").splitlines()
    ),
}


def read(text, encoding="utf-8"):
    return read_patches(text.encode(encoding), "m.txt")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("form", SAME)
def test_every_form_reads_the_same(form, encoding):
    patches = read(SAME[form], encoding)
    assert patches.values == pytest.approx(np.array(VALUES))
    assert xyz_to_lab(patches.xyz, D50) == pytest.approx(np.array(LAB))
    assert patches.names[0] == "paper white"


def test_a_lone_y_is_told_by_its_neighbours():
    patches = read("X,Y,Z,C,M,Y,K\n80,84,70,0,0,0,0\n60,70,8,0,0,100,0")
    assert patches.values[1].tolist() == [0, 0, 1, 0]
    assert patches.xyz[1] == pytest.approx([0.6, 0.7, 0.08])


@pytest.mark.parametrize(
    ("title", "scale", "step"), [("SPECTRAL_NM{}", 1, 10), ("NM_{}", 1, 20), ("SPEC_{}", 100, 5), ("{} nm", 100, 10)]
)
def test_spectra_match_colour_science(title, scale, step):
    colour, bands = load(), np.arange(380, 741, step)
    curves = [lambda nm: 0 * nm + 0.9, lambda nm: 0.1 + 0.7 * np.exp(-(((nm - 600) / 60) ** 2))]
    lines = [
        ["R", "G", "B", *map(title.format, bands)],
        *([255, 255 * (1 - i), 255, *scale * f(bands)] for i, f in enumerate(curves)),
    ]
    patches = read("\n".join(",".join(map(str, line)) for line in lines))
    fine = np.arange(360, 781)
    shape, light = colour.SpectralShape(360, 780, 1), colour.SDS_ILLUMINANTS["D50"]
    expected = colour.msds_to_XYZ([f(fine) for f in curves], illuminant=light, method="Integration", shape=shape) / 100
    assert distance(xyz_to_lab(patches.xyz, D50), xyz_to_lab(expected, D50)).max() < 0.1


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("50.25", "n/a", "line 10: LAB_L is 'n/a'"),
        ("50.25", "5025", "line 10: LAB_L is '5025', which is out of range"),
        ("\t-40.5", "", "line 10: 7 values, but 8"),
        ("-40.5", "", "line 10: LAB_A is ''"),
        ("-0.25\nEND_DATA\n", "-0.2", "line 8: the block that starts here has no END_DATA"),
        ("255", "200", "line 9: its largest device value is 200"),
        ("SAMPLE_NAME", "LAB_L", "line 4: two columns"),
        ("LAB_B", "NOTE", "line 4: the column LAB_B is missing"),
        ("RGB_R", "7CLR_1", "line 4: measures 7 inks"),
        ("SAMPLE_NAME", "CMYK_K", "line 4: has both RGB and CMYK"),
        ("ORIGINATOR", "ILLUMINANT F11\nX", "illuminant F11"),
    ],
)
def test_refusals_name_the_line_and_the_cause(old, new, said):
    with pytest.raises(InputError, match=said):
        read(CLEAN.replace(old, new))


def cxf(prologue="", name="x"):
    objects = "".join(
        f'<Object Name="{name}"><ColorValues><ColorCIELab><L>{L}</L><A>{a}</A><B>{b}</B></ColorCIELab></ColorValues>'
        f"<DeviceColorValues><ColorRGB><R>{255 * R}</R><G>{255 * G}</G><B>{255 * B}</B></ColorRGB>"
        "</DeviceColorValues></Object>"
        for (R, G, B), (L, a, b) in zip(VALUES, LAB, strict=True)
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>{prologue}<CxF xmlns="urn:cxf3">{objects}</CxF>'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_cxf_is_read_and_its_entities_are_not(encoding):
    patches = read(cxf(), encoding)
    assert patches.values == pytest.approx(np.array(VALUES))
    assert xyz_to_lab(patches.xyz, D50) == pytest.approx(np.array(LAB))
    with pytest.raises(InputError, match=r"line 2: .*never expanded"):
        read(cxf('\n<!DOCTYPE CxF [<!ENTITY e "text">]>', "&e;"), encoding)
    with pytest.raises(InputError, match="damaged XML"):
        read(cxf()[:-20], encoding)


def test_limits():
    for text in ("x" * 33_000_000, CLEAN.replace(ROWS, ROWS * 17_000), CLEAN + '"' * 40_000):
        with pytest.raises(InputError, match="limit"):
            read(text)


WORDS = [
    "\n",
    "\t",
    " ",
    '"',
    ";",
    ",",
    "#",
    "-",
    "1e999",
    "nan",
    "0",
    "\0",
    "END_DATA",
    "BEGIN_DATA",
    "BEGIN_DATA_FORMAT",
    "NM400",
]


@settings(max_examples=600)
@given(
    st.sampled_from([*SAME.values(), cxf()]),
    st.lists(
        st.tuples(st.integers(0, 600), st.integers(0, 12), st.sampled_from(WORDS) | st.text(max_size=3)), max_size=5
    ),
)
def test_a_mangled_file_is_read_or_refused_in_one_line(text, edits):
    for start, length, word in edits:
        text = text[: start % len(text)] + word + text[start % len(text) + length :]
    try:
        patches = read(text)
    except InputError as error:
        assert str(error).startswith("m.txt")
        assert "\n" not in str(error)
    else:
        assert np.isfinite(patches.xyz).all()
        assert ((patches.values >= 0) & (patches.values <= 1)).all()


@given(
    st.lists(st.tuples(*[st.floats(0, 99)] * 4, st.floats(0, 99), *[st.floats(-99, 99)] * 2), max_size=6),
    st.sampled_from("\t ;"),
    st.sampled_from(".,"),
)
def test_any_numbers_come_back(rows, gap, point):
    rows = np.array([(100, 0, 0, 0, 50, 0, 0), *rows])
    titles = gap.join(["CMYK_C", "CMYK_M", "CMYK_Y", "CMYK_K", "LAB_L", "LAB_A", "LAB_B"])
    body = "\n".join(gap.join(map(str, row.tolist())) for row in rows).replace(".", point)
    patches = read(f"BEGIN_DATA_FORMAT\n{titles}\nEND_DATA_FORMAT\nBEGIN_DATA\n{body}\nEND_DATA")
    assert np.hstack([100 * patches.values, xyz_to_lab(patches.xyz, D50)]) == pytest.approx(rows, abs=1e-6)


def check_twins(first, second):
    first, second = (read_patches(Path(name).read_bytes(), name) for name in (first, second))
    assert first.values == pytest.approx(second.values, abs=1e-6)
    assert distance(xyz_to_lab(first.xyz, D50), xyz_to_lab(second.xyz, D50)).max() < 0.15


@pytest.fixture
def checker():
    """Made-up values with the measured spectra of a ColorChecker, at 380 to 730 nm. It is also saved as spectra.txt."""
    bands = np.arange(380, 731, 10)
    spectra = np.array([patch[bands] for patch in load().SDS_COLOURCHECKERS["BabelColor Average"].values()])
    rgb = np.round(255 * random(24))
    rgb[18] = 255  # the white patch
    titles = " ".join(["SAMPLE_ID RGB_R RGB_G RGB_B", *(f"SPECTRAL_NM{band}" for band in bands)])
    rows = [" ".join([str(n), *map(str, row)]) for n, row in enumerate(np.hstack([rgb, spectra]), 1)]
    head = ["CGATS.17", "NUMBER_OF_FIELDS 40", "BEGIN_DATA_FORMAT", titles, "END_DATA_FORMAT", "NUMBER_OF_SETS 24"]
    Path("spectra.txt").write_text("\n".join([*head, "BEGIN_DATA", *rows, "END_DATA", ""]))
    return rgb, spectra


def test_real_spectra_agree_with_argylls_colours_of_them(checker):
    run("txt2ti3", "spectra.txt", "spectra")
    run("spec2cie", "-n", "spectra.ti3", "colours.ti3")
    assert "SPEC_" not in Path("colours.ti3").read_text()
    check_twins("spectra.txt", "colours.ti3")


def test_cxf_with_values_and_spectra_apart_agrees_with_its_text_twin(checker):
    """i1Profiler saves a chart so: all the targets, and then all the measurements."""
    rgb, spectra = checker
    targets = [
        f'<cc:Object ObjectType="Target" Name="Target{n}"><cc:DeviceColorValues><cc:ColorRGB><cc:R>{R}</cc:R>'
        f"<cc:G>{G}</cc:G><cc:B>{B}</cc:B></cc:ColorRGB></cc:DeviceColorValues></cc:Object>"
        for n, (R, G, B) in enumerate(rgb, 1)
    ]
    readings = [
        f'<cc:Object ObjectType="M0_Measurement" Name="M0_Measurement{n}"><cc:ColorValues>'
        f'<cc:ReflectanceSpectrum ColorSpecification="M0" StartWL="380">{" ".join(map(str, spectrum))}'
        "</cc:ReflectanceSpectrum></cc:ColorValues></cc:Object>"
        for n, spectrum in enumerate(spectra, 1)
    ]
    bands = '<cc:ColorSpecification Id="M0"><cc:WavelengthRange StartWL="380" Increment="10"/></cc:ColorSpecification>'
    objects = "".join([*targets, *readings, bands])
    Path("chart.mxf").write_text(f'<?xml version="1.0"?><cc:CxF xmlns:cc="urn:cxf3">{objects}</cc:CxF>')
    check_twins("spectra.txt", "chart.mxf")


def test_real_files_that_cannot_serve(refused):
    assert "no RGB or CMYK" in refused("link", "sRGB", debian("ColorChecker"), "-o", "x.icc")
    run("targen", "-d11", "-r", "-f50", "seven")
    Path("seven.ti3").write_text(Path("seven.ti1").read_text().replace("CTI1", "CTI3"))  # as if it were measured
    assert "7 inks" in refused("link", "sRGB", "seven.ti3", "-o", "x.icc")
