"""What a measurement file's numbers are for, and whether they are measurements at all."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from oracles import distance

from cms_affine import InputError
from cms_affine.base.arrays import lattice
from cms_affine.base.colour_science import load
from cms_affine.colorimetry import D50, xyz_to_lab
from cms_affine.measurements.reading import read_patches

pytestmark = pytest.mark.filterwarnings("ignore:Aligning", "ignore:Trimming")

RGB = lattice(3, 3).reshape(-1, 3)
BANDS = np.arange(380, 731, 10)
DYES = np.exp(-(((BANDS - np.array([[630], [540], [440]])) / 55) ** 2))
SPECTRA = 0.88 * np.exp(-2.5 * (1 - RGB) @ DYES)
SPECTRAL = [f"SPEC_{band}" for band in BANDS]
LAB = ["LAB_L", "LAB_A", "LAB_B"]


def lab_of(spectra, light="D50", observer="1931 2"):
    colour = load()
    curves = colour.MultiSpectralDistributions(np.vstack([spectra, np.ones(len(BANDS))]).T, BANDS)
    cmfs = colour.MSDS_CMFS[f"CIE {observer} Degree Standard Observer"]
    xyz = colour.msds_to_XYZ(curves, cmfs, colour.SDS_ILLUMINANTS[light])
    return xyz_to_lab(xyz[:-1], xyz[-1])


@pytest.fixture(scope="module")
def right():
    return lab_of(SPECTRA)


def cgats(head, fields, *columns):
    rows = np.column_stack([100 * RGB, *columns])
    body = "\n".join(f"{n} " + " ".join(f"{x:.4f}" for x in row) for n, row in enumerate(rows, 1))
    titles = " ".join(["SAMPLE_ID RGB_R RGB_G RGB_B", *fields])
    sets = f"NUMBER_OF_FIELDS {rows.shape[1] + 1}\nBEGIN_DATA_FORMAT\n{titles}\nEND_DATA_FORMAT\nNUMBER_OF_SETS 27"
    return f"{head}\n{sets}\nBEGIN_DATA\n{body}\nEND_DATA\n"


def read(text):
    return read_patches(text.encode(), "m.txt")


def error(text, right):
    return distance(xyz_to_lab(read(text).xyz, D50), right).max()


@pytest.mark.parametrize(
    ("head", "named"),
    [
        ('OBSERVER "10"', "10°"),
        ('OBSERVER "1964_10"', "10°"),
        ('OBSERVER "2015_2"', "2015"),
        ("OBSERVER_ANGLE 10 # degrees", "10°"),
        ('WEIGHTING_FUNCTION "OBSERVER, 10 degree"\nWEIGHTING_FUNCTION "ILLUMINANT, D50"', "10°"),
        ('WEIGHTING_FUNCTION "ILLUMINANT, A"\nWEIGHTING_FUNCTION "OBSERVER, 2 degree"', "illuminant A"),
        ('MEASUREMENT_SOURCE "Illumination=A ObserverAngle=2"', "illuminant A"),
        ('MEASUREMENT_SOURCE "Illumination=D50\tObserverAngle=10°\tFilter=No"', "10°"),
        ('MEASUREMENT_SOURCE "F11"', "illuminant F11"),
        ('INSTRUMENTATION "D65, 10 degree, geometry 45/0"', "D65 and the 10°"),
        ('INSTRUMENTATION "C, 2 degree"', "illuminant C"),
        ('ILLUMINANT "D50/10"', "10°"),
        ('ILLUMINANT "TL84"', "TL84"),
        ('ILLUMINATION_NAME "Shop window"', "SHOP WINDOW"),
        ('ILLUMINANT_WHITE_POINT_XYZ "1.0985 1 0.3559"', "illuminant A"),
        ('ILLUMINANT_WHITE_POINT_XYZ "0.9672 1 0.8143"', "10°"),
        ('ILLUMINANT_WHITE_POINT_XYZ "1.01 1 0.64"', "XYZ 1.01"),
        ("# Illuminant: F2", "illuminant F2"),
    ],
)
def test_other_viewing_needs_spectra(head, named, right):
    with pytest.raises(InputError, match=named):
        read(cgats(head, LAB, right + 3))
    assert error(cgats(head, LAB + SPECTRAL, right + 3, SPECTRA), right) < 0.05


@pytest.mark.parametrize(
    "head",
    [
        'MEASUREMENT_SOURCE "MeasurementCondition=M1 Filter=D65"',
        'MEASUREMENT_SOURCE "M0 (illuminant A)"',
        'MEASUREMENT_SOURCE "A"\nILLUMINANT "D50"',
        'MEASUREMENT_SOURCE "Illuminant A"\nINSTRUMENTATION "D50, 2 degree, 10 nm, d/10 degree"',
        'ILLUMINATION_NAME "A"\nWEIGHTING_FUNCTION "ILLUMINANT, D50"',
        'ILLUMINANT "Unknown"\nOBSERVER "CIE 1931"\nDESCRIPTOR "A 10 degree screen for D65"',
        'ILLUMINANT_WHITE_POINT_XYZ "0.964212 1.000000 0.825188"',
    ],
)
def test_a_lamp_or_a_filter_is_not_the_illuminant(head, right):
    assert error(cgats(head, LAB, right), right) < 0.001


def test_spectra_expose_an_unstated_observer_but_not_a_correction(right, caplog):
    assert error(cgats("", LAB + SPECTRAL, lab_of(SPECTRA, observer="1964 10"), SPECTRA), right) < 0.05
    assert "10° observer, so its spectra are used" in caplog.text
    assert error(cgats("", LAB + SPECTRAL, right - 1, SPECTRA), right - 1) < 0.001
    assert "from its spectra" in caplog.text


@pytest.mark.skipif(not shutil.which("spec2cie"), reason="needs ArgyllCMS")
def test_what_argyll_writes_for_other_viewing(right):
    head = 'CTI3\nDEVICE_CLASS "OUTPUT"\nCOLOR_REP "iRGB_XYZ"\nSPECTRAL_BANDS "36"\nSPECTRAL_START_NM "380"'
    Path("in.ti3").write_text(cgats(head + '\nSPECTRAL_END_NM "730"', SPECTRAL, 100 * SPECTRA))

    def converted(*flags):
        subprocess.run(["spec2cie", *flags, "in.ti3", "out.ti3"], check=True)
        return Path("out.ti3").read_text()

    for flags in (["-i", "A"], ["-o", "1964_10"], ["-i", "D65"]):
        assert error(converted(*flags), right) < 0.05
    with pytest.raises(InputError, match="illuminant A"):
        read(converted("-n", "-i", "A"))
    assert xyz_to_lab(read(converted("-n", "-i", "D65")).xyz[-1], D50) == pytest.approx(right[-1], abs=0.1)


@pytest.mark.parametrize(
    "text",
    [
        "R,G,B,L* (D50/10°),a* (D50/10°),b* (D50/10°)\n255,255,255,95,0,0",
        "R,G,B,L* D65/10,a* D65/10,b* D65/10\n255,255,255,95,0,0",
        "Observer;10°\nR;G;B;L;a;b\n255;255;255;95;0;0",
        "Run 3, D65 / 10\nR,G,B,L,a,b\n255,255,255,95,0,0",
        "R,G,B,L,a,b,Ill/Obs\n255,255,255,95,0,0,D50/2\n0,0,0,9,0,0,D50/10",
        "R,G,B,L,a,b,Illuminant,Observer\n255,255,255,95,0,0,D50,10",
    ],
)
def test_a_spreadsheet_says_it_in_a_title_a_heading_or_a_column(text):
    with pytest.raises(InputError, match="10° observer"):
        read(text)


def test_each_cxf_value_has_its_own_specification():
    def cxf(*used):
        labs = "".join(
            f'<ColorCIELab ColorSpecification="{n}"><L>{80 + n}</L><A>0</A><B>0</B></ColorCIELab>' for n in used
        )
        specifications = "".join(
            f'<ColorSpecification Id="{n}"><TristimulusSpec><Illuminant>{light}</Illuminant>'
            f"<Observer>{angle}_Degree</Observer></TristimulusSpec></ColorSpecification>"
            for n, (light, angle) in enumerate([("A", 2), ("D50", 10), ("D50", 2)])
        )
        return f"<CxF><Object>{labs}</Object>{specifications}</CxF>"

    assert error(cxf(0, 1, 2), [[82, 0, 0]]) < 0.001
    for used, named in enumerate(["illuminant A", "10°"]):
        with pytest.raises(InputError, match=named):
            read(cxf(used))


def test_spectra_as_pairs(right):
    pairs = np.stack([np.broadcast_to(BANDS, SPECTRA.shape), 100 * SPECTRA], axis=-1)
    along = cgats("", ["SPECTRAL_NM", "SPECTRAL_PCT"] * len(BANDS), pairs.reshape(len(RGB), -1))
    assert error(along, right) < 0.05
    rows = (f"{n},{band},{value / 100}" for n, spectrum in enumerate(pairs) for band, value in spectrum)
    assert error("ID,SPECTRAL_NM,SPECTRAL_DEC\n" + "\n".join(rows), right) < 0.05
    with pytest.raises(InputError, match="other wavelengths"):
        read(along.replace(" 390.0000", " 395", 1))


def test_unmeasured_lists_are_refused(right):
    for head in ("CTI1", "CTI2   ", 'APPROX_WHITE_POINT "95 100 108"'):
        with pytest.raises(InputError, match=r"guesses.*\.ti3"):
            read(cgats(head, LAB, right))
    for text in (cgats("", []), cgats("", LAB, 0 * right)):
        with pytest.raises(InputError, match="nothing was measured"):
            read(text)


def test_a_bright_paper_is_a_print_and_a_screen_is_not(right):
    brightened = SPECTRA * (1 + 0.5 * np.exp(-(((BANDS - 440) / 35) ** 2)))
    assert lab_of(brightened)[-1, 2] < -15
    assert not read(cgats("", SPECTRAL, brightened)).display
    assert not read(cgats("", LAB, lab_of(brightened))).display
    assert not read(cgats("", LAB, lab_of(SPECTRA / 0.88))).display  # relative to the paper
    screen = 80 * load().RGB_to_XYZ(RGB, "sRGB", apply_cctf_decoding=True)
    assert read(cgats("", ["XYZ_X", "XYZ_Y", "XYZ_Z"], screen)).display
    assert not read(cgats('MEASUREMENT_SOURCE "MeasurementCondition=M1"', ["XYZ_X", "XYZ_Y", "XYZ_Z"], screen)).display
    lights = RGB @ DYES**8
    emitted = read(cgats("", SPECTRAL, lights))
    assert emitted.display
    assert emitted.xyz == pytest.approx(read(cgats("DEVICE_CLASS DISPLAY", SPECTRAL, lights)).xyz)
