"""Brand colours, as the system's LittleCMS and Ghostscript print them."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from judging import Judged
from oracles import LAB, SRGB, lcms, random
from pdfs import FULL, Sketch, plates
from PIL import Image
from samples import debian

from cms_affine import InputError, Mapping, device_link, output_profile, review
from cms_affine.base.arrays import lattice
from cms_affine.base.colour_science import delta_e
from cms_affine.mapping.pins.reading import gather_pins

BRAND = {"e30613": (0, 100, 100, 0), "ffd500": (0, 15, 100, 0), "003399": (100, 80, 0, 0), "009fe3": (100, 0, 0, 0)}
PINS = [f"#{colour}={'/'.join(map(str, inks))}" for colour, inks in BRAND.items()]
PLACES = np.array([list(bytes.fromhex(colour)) for colour in BRAND]) / 255
INKS = np.array(list(BRAND.values()))


@pytest.mark.parametrize(("preset", "grid"), [("affine", 17), ("graphics", None), ("photo", None)])
def test_pins_hold_in_the_link_with_empty_plates_empty(press, preset, grid):
    link = device_link(Mapping("sRGB", press, preset=preset, ink_limit=260, pins=PINS), grid=grid)
    found = 100 * lcms(PLACES, link)
    assert np.abs(found - INKS).max() <= 0.5
    assert found[INKS == 0].max() == 0
    assert lcms([1, 1, 1], link).max() == 0
    assert 100 * lcms(lattice(33, 3), link).sum(axis=-1).max() <= 260


def test_pins_bend_the_table_smoothly_and_only_near_them():
    target = debian("ISOcoated")
    free, pinned = (device_link(Mapping("sRGB", target, preset="photo", pins=pins)) for pins in (None, PINS[:3]))
    assert Judged(pinned, debian("sRGB"), target).figures()["crease"] < 0.7
    colours = np.vstack([random(5000), lattice(33, 1).repeat(3, axis=1)])
    distant = colours[np.linalg.norm(colours[:, None] - PLACES[:3], axis=-1).min(axis=1) > 0.4]
    before, after = (lcms(lcms(distant, link), target, LAB) for link in (free, pinned))
    assert delta_e(before, after, "CIE 2000").max() < 0.5


def test_a_pin_without_values_is_matched_and_says_how_nearly(press, caplog):
    link = device_link(Mapping("sRGB", press, pins=["#4f758b", "#00ff00"]), grid=17)
    wanted = np.array([[0x4F, 0x75, 0x8B], [0, 255, 0]]) / 255
    misses = delta_e(lcms(wanted, SRGB, LAB), lcms(lcms(wanted, link), press, LAB), "CIE 2000")
    said = [float(message.split("within ")[1].split()[0]) for message in sorted(caplog.messages, reverse=True)]
    assert misses[0] < 0.4
    assert said == pytest.approx(misses, abs=1)


def test_a_pin_holds_in_pictures_and_documents_alike(command, press):
    flags = ["--to", press, "--preset", "photo", "--pin", PINS[0], "--pin", "#333=10/0/0/90"]
    Image.fromarray(np.uint8([[[227, 6, 19], [51, 51, 51]]])).save("logo.png")
    sketch = Sketch()
    sketch.page(b".8902 .0235 .0745 rg " + FULL)
    sketch.page(b".2 .2 .2 rg 45 45 10 10 re f")
    sketch.save("logo.pdf")
    command("apply", "logo.png", "logo.pdf", *flags, "-o", "out/")
    wanted = np.array([[0, 100, 100, 0], [10, 0, 0, 90]])
    assert tifffile.imread("out/logo.tif")[0] / 2.55 == pytest.approx(wanted, abs=0.5)
    assert plates("out/logo.pdf", press)[:, 50, 50] == pytest.approx(wanted, abs=0.5)


@pytest.mark.usefixtures("rough_profiles")
def test_an_output_profile_reports_how_near_it_comes(press):
    mapping = Mapping("sRGB", press, pins=PINS[0])
    profile = output_profile(mapping, grid=17)
    miss = np.abs(100 * lcms(PLACES[0], SRGB, profile, intent=0) - INKS[0]).max()
    [remark] = [remark for remark in review(profile, mapping).remarks if "off by" in remark]
    assert miss < 2
    assert float(remark.split("off by ")[1].split()[0]) == pytest.approx(miss, abs=0.3)


@pytest.mark.usefixtures("few_samples")
def test_pins_are_recorded_and_tell_cached_links_apart(command):
    command("link", "TLS00", "ORS18", "--cmyk", "--pin", PINS[0], "-o", "link.icc")
    assert PINS[0] in command("systems", "link.icc").out
    command("verify", "link.icc")
    Image.new("RGB", (1, 1), "#e30613").save("red.png")
    for magenta in (100, 90):
        command("apply", "red.png", "--to", "ORS18", "--cmyk", "--pin", f"#e30613=0/{magenta}/100/0", "-o", "red.tif")
        assert tifffile.imread("red.tif").ravel()[1] / 2.55 == pytest.approx(magenta, abs=0.5)


@pytest.mark.parametrize(
    ("pins", "cause"),
    [
        (["#e30613=0/100/100/0", "#e30613=0/90/100/0"], "#e30613=0/100/100/0 and #e30613=0/90/100/0 contradict"),
        (["#e30613=0/100/100/0", "#e30614=100/0/0/0"], "contradict"),
        (["#111=90/90/90/100"], "#111111=90/90/90/100 has 370 % of ink"),
        (["#e30613=0/100/100"], "four inks"),
        (["#e30613=0/100/101/0"], "four inks"),
        (["#e30613=nan/0/0/0"], "#e30613"),
        (["red"], "hexadecimal"),
    ],
)
def test_impossible_pins_are_refused_by_name(refused, press, pins, cause):
    flags = [word for pin in pins for word in ("--pin", pin)]
    assert cause in refused("link", "sRGB", press, "--ink-limit", 300, *flags, "-o", "link.icc")


def test_a_pin_far_from_its_colour_gets_a_notice(press, caplog):
    Mapping("sRGB", press, pins="#e30613=100/0/0/0")
    assert "from its natural colour" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "#e30613,0,100,100,0\n#4f758b\n",
        "\ufeffName;Hex;C;M;Y;K\r\nRot;E30613;0,0;100;100;0\r\nSchiefer;#4F758B;;;;\r\n;;;;;\r\n",
        'Our colours\n\nname,hex,cmyk\n"Red, warm",#e30613,"0, 100, 100, 0"\nSlate,#4f758b,\n',
        "Hex\tBlack\tYellow\tMagenta\tCyan\n#e30613\t0%\t100%\t100%\t0%\n#4f758b\n",
    ],
)
def test_a_file_of_pins_is_read_as_spreadsheets_save_it(text):
    Path("pins.csv").write_text(text, newline="")
    assert list(map(str, gather_pins(Path("pins.csv")))) == ["#4f758b", PINS[0]]


def test_a_bad_row_is_named_by_its_line():
    Path("pins.csv").write_text("Hex,C,M,Y,K\n#e30613,0,100,100,0\n#003399,100,,0,0\n")
    with pytest.raises(InputError, match="line 3"):
        gather_pins(Path("pins.csv"))
