"""The library in a Pillow program: devices in memory, conversion in one call, and the manual's recipes."""

import pickle
import re
import time
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO, StringIO
from pathlib import Path
from threading import Barrier

import numpy as np
import pytest
import tifffile
from oracles import random
from PIL import Image, ImageCms
from places import DATA, ROOT
from shortcuts import shared_colorimetry

from cms_affine import InputError, Mapping, build_transform, convert, convert_images, profile_to_profile
from cms_affine.base.cache import Recent, cached, slow_property
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.routing import links

ADOBE = rgb_space("AdobeRGB").data
PIXELS = (random(1200) * 256).astype(np.uint8).reshape(30, 40, 3)
SYSTEM = DATA / "my-press.toml"


def picture(profile=None, mode="RGB"):
    image = Image.fromarray(PIXELS).convert(mode)
    image.info = {"icc_profile": profile} if profile else {}
    return image


def apart(first, second):
    return np.abs(np.asarray(first).astype(int) - np.asarray(second)).max()


class Trickle:
    """A stream that cannot seek, and gives little at a time."""

    def __init__(self, data):
        self.read = lambda size, file=BytesIO(data): file.read(min(size, 100))  # noqa: B008


@pytest.mark.parametrize(
    "hold", [bytes, bytearray, memoryview, BytesIO, Trickle, lambda data: ImageCms.getOpenProfile(BytesIO(data))]
)
def test_a_profile_in_memory_is_a_device(hold):
    mapping = pickle.loads(pickle.dumps(Mapping(hold(ADOBE), "ORS18")))
    assert mapping(random(20)) == pytest.approx(Mapping("AdobeRGB", "ORS18")(random(20)))


def test_a_created_profile_is_a_device():
    red = convert(ImageCms.createProfile("sRGB"), "olv", [1, 0, 0])["lab"]
    assert red == pytest.approx([53.24, 80.09, 67.2], abs=0.05)


def test_an_open_file_can_be_given_again(press):
    with press.open("rb") as file:
        file.read(7)
        assert (Mapping(file, file).target.name, file.tell()) == (Mapping(press, press).target.name, 7)
    with pytest.raises(InputError, match="open for reading"):
        Mapping("sRGB", file)
    with press.open() as text:
        assert Mapping("sRGB", text).target.space == "CMYK"
    assert Mapping("TLS00", StringIO(SYSTEM.read_text("utf-8"))).target.name == Mapping("TLS00", SYSTEM).target.name


@pytest.mark.parametrize(
    ("device", "cause"),
    [
        (None, "None"),
        (3, "int"),
        (b"", "empty"),
        (ADOBE[:300], "truncated"),
        (ImageCms.createProfile("LAB"), "abstract"),
    ],
    ids=range(5),
)
def test_bad_devices_in_memory(device, cause):
    with pytest.raises(InputError, match=cause):
        Mapping(device, "ORS18")


def test_the_embedded_profile_is_honoured():
    expected = build_transform("AdobeRGB", "ORS18", grid=9).apply(picture())
    result = profile_to_profile(picture(ADOBE), "ORS18", grid=9)
    assert (apart(result, expected), result.info["icc_profile"][12:16]) == (0, b"prtr")
    assert apart(profile_to_profile(picture(), "ORS18", grid=9, source=ADOBE), expected) == 0
    assert apart(profile_to_profile(picture(), "ORS18", grid=9), expected) > 10


@pytest.mark.parametrize("cmyk", [False, True])
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L", "LA", "P", "1", "I;16", "LAB"])
def test_one_call_gives_what_a_file_gets(tmp_path, mode, cmyk):
    image = Image.fromarray(PIXELS[..., 0] * np.uint16(257)) if mode == "I;16" else picture(mode=mode)
    if mode in ("RGBA", "LA"):
        image.putalpha(picture(mode="L"))
    image.save(tmp_path / "in.tif")
    options = {"grid": 9, "cmyk": cmyk, "gamut": "device"}
    output = tmp_path / "out.tif"
    if cmyk and image.has_transparency_data:  # a TIFF would keep the alpha
        Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("RGB").save(
            tmp_path / "in.tif"
        )
    [done] = convert_images(tmp_path / "in.tif", output, "ORS18", depth=8, **options)
    assert apart(profile_to_profile(image, "ORS18", **options), tifffile.imread(done.output)) <= 2 * cmyk


def test_the_result_carries_the_very_profile_given():
    for year in (b"\7\1", b"\7\2"):
        profile = ADOBE[:24] + year + ADOBE[26:]
        assert profile_to_profile(picture(), profile, grid=5).info["icc_profile"] == profile


def test_cmyk_needs_a_profile(press):
    with pytest.raises(InputError, match="source="):
        profile_to_profile(picture(mode="CMYK"), "sRGB")
    paper = Image.new("CMYK", (1, 1))
    paper.info["icc_profile"] = press.read_bytes()
    assert profile_to_profile(paper, "sRGB", grid=3).getpixel((0, 0)) == (255, 255, 255)


@pytest.mark.parametrize(
    ("image", "cause"), [(picture(ADOBE[:300]), "damaged"), (picture(mode="F"), "mode F"), (PIXELS, "Pillow image")]
)
def test_bad_images(image, cause):
    with pytest.raises(InputError, match=cause):
        profile_to_profile(image, "ORS18")


def test_threads_build_each_table_once(monkeypatch):
    built, whole, target = [], links.mapped, BytesIO(rgb_space("DisplayP3").data)
    monkeypatch.setattr(links, "mapped", lambda source, *rest: built.append(source.name) or whole(source, *rest))
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda tag: profile_to_profile(picture(tag), target, grid=6), [None, ADOBE] * 8))
    assert len(built) == len({result.tobytes() for result in results}) == 2


def test_the_caches_make_a_result_once_and_forget_the_oldest():
    made, recent = [], Recent(2)

    def make():
        made.append(time.sleep(0.02))
        return b"slow"

    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(lambda _: cached("threads", make), range(6))) == {b"slow"}
    assert len(made) == 1
    assert [recent.get(key, lambda turn=turn: turn) for turn, key in enumerate("abacab")] == [0, 1, 0, 3, 0, 5]


def test_a_slow_property_is_made_once_and_holds_up_no_other_object():
    both_at_work, made = Barrier(2, timeout=30), []

    class Table:
        @slow_property
        def solved(self):
            made.append(both_at_work.wait())
            return self

    tables = [Table(), Table()] * 3
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda table: table.solved, tables)) == tables
    assert len(made) == 2


def run_recipe(heading):
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    names = {}
    exec(re.search(f"# {heading}\n.*?```python\n(.*?)```", manual, re.DOTALL)[1], names)
    return names


@shared_colorimetry()
def test_the_first_recipe_and_the_upload(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    picture().save("photo.jpg")
    run_recipe("Python")
    answer = Image.open(BytesIO(run_recipe("A web service's upload")["for_print"](Path("photo.jpg").read_bytes())))
    with Image.open("photo.tif") as saved:
        assert answer.mode == saved.mode == "CMYK"
        assert answer.info["icc_profile"] == saved.info["icc_profile"]
        assert np.abs(np.asarray(answer).astype(int) - np.asarray(saved)).mean() < 3


def test_the_16_bit_recipe(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    greys = np.arange(30_000, 31_000, dtype="u2").repeat(3).reshape(10, 100, 3)
    tifffile.imwrite("scan.tif", greys)
    run_recipe("A 16-bit array")
    with tifffile.TiffFile("scan-print.tif") as file:
        assert file.pages[0].iccprofile[16:20] == b"CMYK"
        assert len(np.unique(file.asarray()[..., 0])) > 256


@pytest.mark.usefixtures("rough_profiles")
def test_the_figure_recipe(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_recipe("A matplotlib figure for a journal")
    with Image.open("figure.png") as drawn, Image.open("figure.tif") as printed:
        text = (np.asarray(drawn)[..., :3] == 0).all(axis=-1)
        assert np.unique(np.asarray(printed)[text], axis=0).tolist() == [[0, 0, 0, 255]]
        assert (printed.info["dpi"], printed.info["icc_profile"][16:20]) == ((300, 300), b"CMYK")
