"""Many files at once, the cache, and work that is cut short."""

import multiprocessing
import resource
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import tifffile
from oracles import LAB, lcms, random
from PIL import Image

from cms_affine import convert_images
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.routing import links


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CMS_AFFINE_CACHE", str(tmp_path / "cache"))
    Path("in/sub").mkdir(parents=True)
    for shade, name in enumerate(["a.jpg", "a.png", "A.tif", "a-2.png", "sub/a.webp"]):
        Image.new("RGB", (4, 4), (40 * shade,) * 3).save(f"in/{name}")
    Image.new("RGB", (4, 4), "red").save("in/wide.png", icc_profile=rgb_space("AdobeRGB").data)
    Path("in/bad.png").write_text("no picture")
    Path("in/notes.txt").write_text("no picture")


def test_one_bad_file_stops_nothing_and_no_names_collide(archive, command):
    result = command("apply", "in", "in/a.png", "--to", "AdobeRGB", "--format", "tiff", "-o", "in/out", status=2)
    assert "bad.png: not a TIFF" in result.err
    assert "1 of 7" in result.err
    written = result.out.split()
    assert len({name.lower() for name in written}) == 6
    assert len({Image.open(name).getpixel((0, 0)) for name in written}) == 6
    assert "in/out/sub/a.tif" in written
    assert (
        command("apply", "in", "--to", "AdobeRGB", "--format", "tiff", "-o", "in/out", status=2).out.split() == written
    )


def test_no_input_is_overwritten(archive, refused):
    assert "among their originals" in refused("apply", "in", "--to", "AdobeRGB", "-o", "in")
    assert "needs a folder" in refused("apply", "in", "--to", "AdobeRGB", "-o", "out.tif")
    before = Path("in/a.png").read_bytes()
    assert "overwrite" in convert_images(["in/a.png", "in/a.jpg"], "in", "AdobeRGB")[0].error
    assert Path("in/a.png").read_bytes() == before


def test_each_link_is_built_once_and_the_cache_can_be_spoilt(archive, monkeypatch):
    built, build = [], links.build_link
    monkeypatch.setattr(links, "build_link", lambda *a, **k: built.append(1) or build(*a, **k))

    def builds(**options):
        built.clear()
        convert_images("in", "out", "DisplayP3", grid=5, **options)
        return len(built)

    assert [builds(), builds(), builds(preset="photo")] == [2, 0, 2]
    for entry in Path("cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:-9] + b"spoilt!!!")
    assert builds() == 2
    monkeypatch.setenv("CMS_AFFINE_CACHE", "in/notes.txt/cache")
    assert builds() == 2


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))]
)
def test_any_executor_gives_the_same_files(archive, pool):
    alone = convert_images("in", "alone", "DisplayP3", grid=5)
    with pool() as executor:
        shared = convert_images("in", "shared", "DisplayP3", grid=5, executor=executor)
    for one, other in zip(alone, shared, strict=True):
        assert one.error == other.error
        assert one.error or one.output.read_bytes() == other.output.read_bytes()


def start(output, **options):
    words = ["-m", "cms_affine", "apply", "big.tif", "--to", "AdobeRGB", "--grid", "3", "-o", output]
    return subprocess.Popen([sys.executable, *words], stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.parametrize("suffix", ["tif", "png", "jpg"])
def test_a_full_disk_leaves_the_old_file(archive, suffix):
    tifffile.imwrite("big.tif", np.random.default_rng(0).integers(0, 255, (150, 150, 3), "u1"))
    Path(f"in/sub/x.{suffix}").write_text("old")
    process = start(f"in/sub/x.{suffix}", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert "cannot be written" in process.communicate()[1]
    assert process.returncode == 2
    assert sorted(path.name for path in Path("in/sub").iterdir()) == ["a.webp", f"x.{suffix}"]
    assert Path(f"in/sub/x.{suffix}").read_text() == "old"


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_an_interrupt_leaves_no_partial_file(archive, name):
    tifffile.imwrite("big.tif", shape=(8000, 8000, 3), dtype="u2", photometric="rgb")
    Path("out").mkdir()
    process = start("out/x.tif")
    while process.poll() is None and not any(path.stat().st_size for path in Path("out").glob(".x.tif*")):
        time.sleep(0.005)
    process.send_signal(getattr(signal, name))
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert not any(Path("out").iterdir())


@pytest.mark.usefixtures("rough_profiles")
def test_a_cached_profile_serves_only_its_own_ink_limit(archive):
    for limit in (400, 200):
        convert_images("in/a.png", "out.tif", "ORS18", cmyk=True, ink_limit=limit, grid=3)
    embedded = Image.open("out.tif").info["icc_profile"]
    assert lcms(100 * random(2000) - [0, 50, 50], LAB, embedded).sum(axis=1).max() <= 2
