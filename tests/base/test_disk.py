"""Nothing is lost on disk, and paths are printed as they are."""

import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from cms_affine import InputError, convert_images
from cms_affine.base.errors import printable
from cms_affine.base.files import whole_file
from cms_affine.base.seal import is_ours
from cms_affine.icc import engine, header
from cms_affine.icc.rgb_spaces import rgb_space

TO = ("--to", "AdobeRGB", "--grid", 3, "--preset", "photo")
WRITERS = [
    ("x.icc", "link", "job/wide.icc", "sRGB", "--grid", 5),
    ("x.icc", "profile", "job/wide.icc", "job/wide.icc", "--grid", 5),
    ("x.cube", "lut", "job/wide.icc", "sRGB", "--grid", 4),
    ("x.png", "lut", "job/wide.icc", "sRGB", "--grid", 4),
    *((f"x.{suffix}", "apply", "job/logo.png", *TO) for suffix in ("tif", "png", "jpg")),
]


@pytest.fixture(autouse=True)
def job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("job").mkdir()
    for name in ("logo", "other"):
        Image.new("RGB", (4, 4), "teal").save(f"job/{name}.png")
    Path("job/wide.icc").write_bytes(rgb_space("AdobeRGB").data)


def test_a_batch_spares_a_strangers_file_and_replaces_its_own(command):
    Image.new("RGB", (9, 9)).save("job/logo.tif")
    before = Path("job/logo.tif").read_bytes()
    for _ in range(2):
        result = command("apply", "job/logo.png", "job/other.png", *TO, "--format", "tiff", "-o", "job", status=2)
        assert "job/logo.tif: lies among the inputs" in result.err
        assert result.out == "job/other.tif\n"
    assert Path("job/logo.tif").read_bytes() == before


def test_an_input_folder_is_known_below_and_through_links():
    Path("job/out").mkdir()
    Path("job/out/logo.png").write_text("theirs")
    Path("alias").symlink_to("job/out")
    assert "among the inputs" in convert_images("job", "alias", "AdobeRGB", grid=3)[0].error
    assert Path("job/out/logo.png").read_text() == "theirs"


@pytest.mark.parametrize("words", WRITERS, ids=lambda words: f"{words[1]}-{words[0]}")
def test_only_our_own_writable_file_is_replaced_and_keeps_its_mode(command, refused, words):
    output, words = Path("job", words[0]), (*words[1:], "-o", f"job/{words[0]}")
    output.write_text("theirs")
    assert "among the inputs" in refused(*words)
    output.unlink()
    command(*words)
    output.chmod(0o640)
    command(*words)
    assert output.stat().st_mode & 0o777 == 0o640
    output.chmod(0o444)
    assert "write-protected" in refused(*words)


@pytest.mark.parametrize("name", ["x.tif", "x.png", "x.jpg"])
def test_an_edited_result_is_no_longer_ours(command, name):
    command("apply", "job/logo.png", *TO, "-o", name)
    assert is_ours(Path(name))
    with Image.open(name) as image:
        image.copy().save(f"edited-{name}")
    Path(name).write_bytes(Path(name).read_bytes() + b"a caption")
    assert not is_ours(Path(name))
    assert not is_ours(Path(f"edited-{name}"))


def test_a_file_protected_during_the_work_stays():
    Path("x").write_text("old")
    with pytest.raises(InputError, match="write-protected"), whole_file("x"):
        Path("x").chmod(0o444)
    assert Path("x").read_text() == "old"


@pytest.mark.parametrize("output", ["shut", "shut/new/", "job/logo.png/new/"])
def test_an_unwritable_folder_is_reported_once(refused, output):
    Path("shut").mkdir(0o555)
    assert "choose another folder" in refused("apply", "job/logo.png", "job/other.png", *TO, "-o", output)


def test_paths_are_printed_as_they_are(command, refused):
    name = "two  spaces\u202fPM"
    Image.new("RGBA", (4, 4)).save(f"{name}.png")
    result = command("apply", f"{name}.png", *TO, "-o", f"{name}.jpg")
    assert result.out == f"{name}.jpg\n"
    assert f"{name}.png: JPEG holds no" in result.err
    assert f"{name}.icc: " in refused("install", f"{name}.icc")
    assert printable("a\x1b[2J\n\x9b\udcff") == r"a\x1b[2J\n\x9b\xff"


@pytest.mark.parametrize("module", ["click", "numpy"])
def test_an_interrupt_during_imports_prints_nothing(module):
    code = (
        "import signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "class Finder:\n"
        f"    def find_spec(name, *_): name == {module!r} and signal.raise_signal(signal.SIGINT)\n"
        "sys.meta_path.insert(0, Finder)\n"
        "from cms_affine.cli import main\n"
        "main()"
    )
    result = subprocess.run([sys.executable, "-c", code, "systems"], capture_output=True)
    assert (result.returncode, result.stderr) == (130, b"")


def test_a_missing_table_is_named(press):
    with pytest.raises(InputError, match=r"forward.icc: has no B2A table \(B2A1 or B2A0\)"):
        engine.transform([[50, 0, 0]], engine.lab(), header.read(press.with_name("forward.icc")))
    broken = header.parse(rgb_space("sRGB").data.replace(b"gTRC", b"none", 1), "cut.icc")
    with pytest.raises(InputError, match="has no gTRC tag"):
        engine.transform([[0, 0, 0]], broken, engine.lab())
