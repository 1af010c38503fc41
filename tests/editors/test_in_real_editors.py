"""Each plug-in is installed in a home of its own, driven in the real program, and held to what `apply` writes."""

import re
import shutil
from pathlib import Path

import numpy as np
import pikepdf
import pytest
import tifffile
from desk import DRIVERS, USUAL, Desk, by_apply, in_gimp3, stored
from oracles import program, run
from PIL import Image

from cms_affine import Mapping, check, output_profile
from cms_affine.icc import header

pytestmark = pytest.mark.slow
PRESS, PINS, BROKEN = "ma presse à 100%.icc", "couleurs déposées.csv", "cassé.icc"
CONVERTED = ("p3", "deep", "alpha", "artwork", "fitted")
#: In place of a user: chooses a press for the proof, and notes what the export then offers.
AT_GIMPS_DIALOGS = """
from cms_affine_plugin import for_gimp

def answer(procedure, config):
    if "export" in procedure.get_name():
        with open(config.get_property("file").get_path(), "w") as offered:
            offered.write(" ".join(for_gimp._choices(config).arguments()))
        return False
    config.set_property("press", "SNAP")
    config.set_property("ink-limit", 220)
    return True

for_gimp._asks_choices = answer
main()
"""


def cases_on(desk):
    return {
        "p3": desk.case("été P3.png", "été imprimé.tif"),
        "deep": desk.case("deep.tif", "deep-out.tif", press_file=PRESS),
        "alpha": desk.case("alpha.tif", "alpha-out.tif", press_file=PRESS),
        "artwork": desk.case("plain.png", "art.tif", preset="graphics", ink_limit=240, pins=PINS),
        "fitted": desk.case("plain.png", "fitted.jpg", fit=True),
        "pdf": desk.case("été P3.png", "été.pdf"),
        "refused": desk.case("plain.png", "refused.tif", press_file=BROKEN),
        "itself": desk.case("deep.tif", "deep.tif"),
    }


def assert_as_by_apply(case, folder, **more):
    ours, *facts = stored(case["output"])
    wanted, *wanted_facts = stored(by_apply(case, folder / f"wanted{Path(case['output']).suffix}", **more))
    assert ours.shape == wanted.shape
    assert np.abs(ours - wanted).max() <= 1
    assert facts == wanted_facts


@pytest.fixture(scope="module")
def press_photo(press, tmp_path_factory):
    """The output profile that the manual has its readers make."""
    path = tmp_path_factory.mktemp("profile") / "press-photo.icc"
    output_profile(Mapping("sRGB", press, preset="photo")).save(path)
    return path


@pytest.fixture(scope="module")
def gimp(press, tmp_path_factory):
    desk = Desk.under(tmp_path_factory.mktemp("gimp"), press)
    shutil.copy(DRIVERS / "in_gimp.py", desk.folder)
    batch = ("--batch-interpreter=python-fu-eval", "-b", "exec(open('in_gimp.py').read(), {})", "--quit")
    desk.command("plugin", "install", "gimp")
    script = desk.home / ".config/GIMP/3.0/plug-ins/cms-affine/cms-affine.py"
    script.write_text(script.read_text().replace("\nmain()", AT_GIMPS_DIALOGS))
    command = in_gimp3(desk, "gimp-console-3.0", "-i", "-d", "-f", "deep.tif", *batch)
    cases = cases_on(desk) | {"proof": desk.case("été P3.png", "proof.png", proof=True)}
    cases["proof's dialog"] = desk.case("plain.png", "chosen.png", proof=True, in_dialog=True)
    cases["export's dialog"] = desk.case("plain.png", "offered.txt", in_dialog=True)
    return desk.drive(cases, *command)


@pytest.fixture(scope="module")
def krita(press, press_photo, tmp_path_factory):
    program("krita")
    desk = Desk.under(tmp_path_factory.mktemp("krita"), press)
    scripts = desk.home / ".local/share/krita/pykrita"
    scripts.mkdir(parents=True)
    shutil.copy(DRIVERS / "in_krita.py", scripts)
    entry = "[Desktop Entry]\nType=Service\nServiceTypes=Krita/PythonPlugin\nX-KDE-Library=in_krita\nName=Driver\n"
    (scripts / "in_krita.desktop").write_text(entry)
    (desk.home / ".config").mkdir()
    (desk.home / ".config/kritarc").write_text("[python]\nenable_in_krita=true\n")
    (desk.home / ".config/kritadisplayrc").write_text("[General]\nOpenGLRenderer=none\n")
    desk.command("plugin", "install", "krita")
    desk.command("install", press_photo)
    cases = cases_on(desk) | {"document": desk.case("été P3.png", "document.tif", as_document=True, press_file=PRESS)}
    cases["profile"] = desk.case("plain.png", "profile.tif", by_profile=True, press_file=PRESS)
    return desk.drive(cases, "xvfb-run", "-a", "krita", "--nosplash")


@pytest.fixture(params=["gimp", "krita"])
def painter(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("name", CONVERTED)
def test_an_export_is_what_apply_writes(painter, name, tmp_path):
    assert painter[name]["unchanged"]
    assert_as_by_apply(painter[name], tmp_path)


def test_a_pdf_has_the_pictures_size_and_inks(painter):
    with pikepdf.open(painter["pdf"]["output"]) as pdf:
        assert [float(side) for side in pdf.pages[0].mediabox] == pytest.approx([0, 0, 19.2, 14.4], abs=0.05)
    assert check(painter["pdf"]["output"], ink_limit=300).passed


def test_a_refusal_is_shown_and_nothing_is_written(painter):
    assert BROKEN in painter["refused"]["said"]
    assert not Path(painter["refused"]["output"]).exists()
    assert "the open document itself" in painter["itself"]["said"]
    assert stored(painter["itself"]["output"])[0].shape[-1] == 3


def test_gimp_shows_a_proof_as_a_new_image(gimp, tmp_path):
    with Image.open(gimp["proof"]["output"]) as ours, Image.open(by_apply(gimp["proof"], tmp_path / "p.png")) as wanted:
        assert np.abs(np.asarray(ours, int) - wanted).max() <= 1


def test_gimp_does_not_convert_a_proof_again(gimp):
    assert "This image is a proof" in gimp["proof"]["said"]


def test_gimp_offers_to_export_what_was_proofed(gimp):
    assert Path(gimp["export's dialog"]["output"]).read_text() == "--to=SNAP --preset=photo --ink-limit=220"


def test_krita_opens_a_new_document_with_the_presss_profile(krita, tmp_path):
    assert krita["document"]["document"] == ["", "CMYKA", "Test press"]
    wanted = stored(by_apply(krita["document"], tmp_path / "wanted.tif"))[0]
    assert np.abs(stored(krita["document"]["output"])[0] - wanted).max() <= 1


def test_krita_offers_photographs_and_then_the_last_choices(krita):
    assert krita["p3"]["offered"] == USUAL
    assert krita["fitted"]["offered"] == {name: krita["artwork"][name] for name in USUAL}
    assert "total ink" in krita["artwork"]["said"]


def test_krita_converts_to_an_installed_profile(krita, tmp_path):
    wanted = stored(by_apply(krita["profile"], tmp_path / "wanted.tif"))[0]
    assert np.abs(stored(krita["profile"]["output"])[0] - wanted).mean() < 1


DRAWING = """<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="60mm"
 height="40mm" viewBox="0 0 60 40"><rect width="20" height="20" fill="#e30613"/>
<image xlink:href="plain.png" x="25" width="32" height="24"/>
<text x="3" y="35" font-size="5" font-family="DejaVu Sans">Grüße</text></svg>"""


def plates(pdf):
    run("gs", "-q", "-sDEVICE=tiff32nc", "-r100", "-o", "plates.tif", pdf)
    return tifffile.imread("plates.tif").astype(int)


@pytest.fixture(scope="module")
def inkscape(press, tmp_path_factory):
    """Gives the desk, and a call that runs the extension with some choices and returns what it says."""
    program("inkscape")
    desk = Desk.under(tmp_path_factory.mktemp("inkscape"), press)
    (desk.folder / "affiche été.svg").write_text(DRAWING, "utf-8")
    desk.command("plugin", "install", "inkscape")
    # Inkscape would show standard error in a window, and wait for a click.
    said, script = desk.folder / "said.txt", desk.home / ".config/inkscape/extensions/cms-affine/cms-affine.py"
    script.write_text("import os, sys\nsys.stderr = open(os.environ['SAID'], 'w')\n" + script.read_text())

    def drive(**choices):
        kept = " ".join(f'org.cms-affine.print.{name}="{value}"' for name, value in choices.items())
        preferences = f'<inkscape version="1"><group id="extensions" {kept}/></inkscape>'
        (desk.home / ".config/inkscape/preferences.xml").write_text(preferences, "utf-8")
        actions = "--actions=org.cms-affine.print.noprefs"
        desk.run(
            "xvfb-run", "-a", "inkscape", desk.folder / "affiche été.svg", "--batch-process", actions, SAID=str(said)
        )
        return said.read_text("utf-8")

    return desk, drive


def test_inkscape_saves_what_apply_makes_of_its_own_pdf(inkscape, tmp_path):
    desk, drive = inkscape
    case = desk.case("own.pdf", "affiche été-print.pdf", press_file=PRESS, pins=PINS, ink_limit=260)
    said = drive(standard="x-4", **{name: case[name] for name in ("press", "press_file", "pins", "ink_limit")})
    desk.run("inkscape", "affiche été.svg", "-o", "own.pdf")  # which must go on working
    ours = plates(case["output"])
    assert np.abs(ours - plates(by_apply(case, tmp_path / "wanted.pdf", standard="x-4"))).max() <= 1
    assert ours[20, 20].tolist() == [0, 255, 255, 0]
    assert ours[20:80, 110:210].std() > 20  # the linked picture
    assert check(case["output"], standard="x-4").passed
    assert "Grüße" in run("pdftotext", case["output"], "-")
    assert (desk.folder / "affiche été.svg").read_text("utf-8") == DRAWING
    assert case["output"] in said


def test_inkscape_shows_a_refusal(inkscape):
    desk, drive = inkscape
    said = drive(press="file", press_file=desk.folder / BROKEN, output=desk.folder / "refused.pdf")
    assert re.search(f"Nothing was saved.*{BROKEN}", said)
    assert not (desk.folder / "refused.pdf").exists()


@pytest.fixture(scope="module")
def darktable(press, tmp_path_factory):
    """Gives the desk, and a call that exports a picture in its own space, and returns the plug-in's log."""
    program("darktable")
    desk = Desk.under(tmp_path_factory.mktemp("darktable"), press)
    desk.command("plugin", "install", "darktable")

    def drive(picture, bits, **choices):
        settings = {f"lua/cms_affine/{name}": value for name, value in choices.items()}
        settings |= {f"plugins/lighttable/export/{name}": value for name, value in EXPORT.items()}
        settings |= {"plugins/imageio/format/tiff/bpp": bits, "write_sidecar_files": "never"}
        words = [word for name, value in settings.items() for word in ("--conf", f"{name}={value}")]
        words += ["--library", ":memory:", "-d", "lua", "--luacmd", f"dofile([[{DRIVERS / 'in_darktable.lua'}]])"]
        return desk.run("xvfb-run", "-a", "darktable", *words, PICTURE=str(desk.folder / picture))

    return desk, drive


EXPORT = {"storage_name": "cms_affine", "format_name": "tiff"}


@pytest.mark.parametrize(("picture", "bits"), [("été P3.png", 8), ("deep.tif", 16)])
def test_darktable_exports_what_apply_makes_of_its_own_export(darktable, picture, bits, tmp_path):
    desk, drive = darktable
    case = desk.case(f"own-{bits}.tif", f"{Path(picture).stem}-print.tif", press_file=PRESS, pins=PINS, ink_limit=260)
    said = drive(
        picture, bits, has_pins="true", **{name: case[name] for name in ("press", "press_file", "pins", "ink_limit")}
    )
    own = ("--core", "--library", ":memory:", "--conf", f"plugins/imageio/format/tiff/bpp={bits}")
    desk.run("darktable-cli", picture, Path(case["input"]).name, *own)
    assert f"saved as {case['output']}" in said
    assert stored(case["output"])[1] == bits
    assert_as_by_apply(case, tmp_path)


def test_darktable_shows_a_refusal(darktable):
    desk, drive = darktable
    assert re.search(
        f"plain.png was not exported.*{BROKEN}", drive("plain.png", 8, press="file", press_file=desk.folder / BROKEN)
    )
    assert not (desk.folder / "plain-print.tif").exists()


@pytest.fixture(scope="module")
def rgb_printer(press, tmp_path_factory):
    """A desk on which an RGB printer's profile is installed, and the pixels that it should give."""
    desk = Desk.under(tmp_path_factory.mktemp("printer"), press)
    output_profile(Mapping("sRGB", "ORS18")).save(desk.folder / "printer-affine.icc")
    desk.command("install", "printer-affine.icc")
    with Image.open(desk.folder / "plain.png") as image:
        image.save(desk.folder / "photo.tif", icc_profile=image.info["icc_profile"])
        return desk, 255 * Mapping("sRGB", "ORS18")(np.asarray(image) / 255)


def test_rawtherapee_finds_an_installed_profile_by_name(rgb_printer):
    desk, wanted = rgb_printer
    (desk.folder / "print.pp3").write_text(
        "[Color Management]\nOutputProfile=printer-affine\nOutputProfileIntent=Perceptual\n"
    )
    desk.run("rawtherapee-cli", "-o", "raw.tif", "-t", "-b8", "-Y", "-p", "print.pp3", "-c", "photo.tif")
    assert np.abs(tifffile.imread(desk.folder / "raw.tif") - wanted).mean() < 1


def test_darktable_finds_an_installed_profile(rgb_printer):
    desk, wanted = rgb_printer
    installed = desk.home / ".config/darktable/color/out/printer-affine.icc"
    profile = ("--icc-type", "FILE", "--icc-file", installed, "--icc-intent", "PERCEPTUAL")
    desk.run(
        "darktable-cli", "photo.tif", "dark.tif", *profile, "--core", "--conf", "plugins/imageio/format/tiff/bpp=8"
    )
    assert np.abs(tifffile.imread(desk.folder / "dark.tif") - wanted).mean() < 1


def test_scribus_converts_to_an_installed_profile(press, press_photo, tmp_path):
    program("scribus")
    desk = Desk.under(tmp_path, press)
    desk.command("install", press_photo)
    output = tmp_path / "scribus.pdf"  # its scripts cannot export to a path with accents
    variables = {"QT_QPA_PLATFORM": "offscreen", "PROFILE": header.read(press_photo).description}
    desk.run("scribus", "-g", "-ns", "-py", DRIVERS / "in_scribus.py", OUTPUT=str(output), **variables)
    with pikepdf.open(output) as pdf:
        (image,) = (
            node for node in pdf.objects if isinstance(node, pikepdf.Stream) and node.get("/Subtype") == "/Image"
        )
        inks = np.frombuffer(image.read_bytes(), "u1").reshape(48, 64, 4)
    wanted = stored(by_apply(desk.case("plain.png", "", press_file=PRESS), tmp_path / "wanted.tif"))[0]
    assert np.abs(inks - wanted).mean() < 1.5  # Scribus lets LittleCMS resample the table
