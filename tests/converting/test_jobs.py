"""Progress, cancelling and notices: here, in threads, in other processes and on a cluster."""

import json
import logging
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from pathlib import Path
from threading import Event

import numpy as np
import pytest
import tifffile
from oracles import lacking, random
from pdfs import FULL, Sketch
from PIL import Image

import cms_affine
from cms_affine import Cancelled, Mapping, convert_images
from cms_affine.converting import tasks, workers


@pytest.fixture
def archive():
    """A PDF of three pages, a TIFF of two, a picture with transparency, and a broken file."""
    Path("in").mkdir()
    sketch = Sketch()
    for _ in range(3):
        sketch.page(b"1 0 0 rg " + FULL, "/PieceInfo<<>>")
    sketch.save("in/a.pdf")
    tifffile.imwrite("in/b.tif", (random(32).reshape(2, 4, 4, 3) * 2).astype("f4"), photometric="rgb")
    Image.new("RGBA", (4, 4)).save("in/c.png")
    Path("in/d.png").write_text("no picture")
    return Path("in").absolute()


def convert(archive, **more):
    return convert_images(archive, archive.with_name("out"), "ORS18", preset="affine", grid=5, **more)


def written():
    return sorted(path.name for path in Path().rglob("*") if path.is_file() and path.parent.name != "in")


@contextmanager
def cluster():
    try:
        from distributed import Client
    except ImportError:
        lacking("dask.distributed is not installed")
    with Client(n_workers=1, threads_per_worker=2, dashboard_address=None, host="127.0.0.1") as client:
        yield client.get_executor()


EXECUTORS = {
    "here": nullcontext,
    "threads": ThreadPoolExecutor,
    "processes": lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
    "cluster": cluster,
}


def test_progress_covers_the_call_with_pages_within_files(archive):
    told = []
    convert(archive, progress=told.append)
    done = [progress.done for progress in told]
    assert done == sorted(done)
    assert (done[0], done[-1], done[-2] < 1) == (0, 1, True)
    places = dict.fromkeys((one.file.name, one.page, one.pages) for one in told if one.page)
    assert list(places) == [("a.pdf", 1, 3), ("a.pdf", 2, 3), ("a.pdf", 3, 3), ("b.tif", 1, 2), ("b.tif", 2, 2)]


@pytest.mark.parametrize("kind", EXECUTORS)
def test_notices_reach_the_record_and_the_logger_and_a_rerun_writes_again(archive, kind, caplog):
    with EXECUTORS[kind]() as executor, caplog.at_level(logging.WARNING, "cms_affine"):
        first = convert(archive, executor=executor, depth=16)
        logged = [record.getMessage() for record in caplog.records if record.name == "cms_affine"]
        for result in first[:3]:
            result.output.unlink()
        assert convert(archive, executor=executor, depth=16) == first
    assert written() == ["a.pdf", "b.tif", "c.png"]
    assert sorted(logged) == sorted(notice for result in first for notice in result.notices)
    document, floats, plain, broken = first
    assert "depth= are for picture files" in document.notices[0]
    assert any("pages 1–3: an editor's private data stays" in notice for notice in document.notices)
    assert ["outside 0 to 1" in notice for notice in floats.notices] == [True]
    assert (plain.notices, broken.output) == ((), None)


def test_equal_batches_are_not_one_task_to_a_cluster(archive):
    """Dask answers a task from memory for as long as anyone holds an equal one's future."""

    class Keeping:
        def __init__(self, client):
            self.client, self.futures = client, []

        def submit(self, *call):
            self.futures.append(self.client.submit(*call))
            return self.futures[-1]

    with cluster() as executor:
        keeping = Keeping(executor._client)
        convert(archive, executor=keeping)
        Path("out/b.tif").unlink()
        convert(archive, executor=keeping)
    assert written() == ["a.pdf", "b.tif", "c.png"]


def test_cancelling_keeps_finished_files_and_leaves_no_part(archive):
    cancel = Event()
    with pytest.raises(Cancelled) as caught:
        convert(archive, cancel=cancel, progress=lambda at: (at.page, at.pages) == (2, 2) and cancel.set())
    assert written() == ["a.pdf"]
    assert [(result.input.name, bool(result.output)) for result in caught.value.results] == [
        ("a.pdf", True),
        ("d.png", False),
    ]


def test_cancelling_reaches_a_worker_in_the_middle_of_a_file(archive, monkeypatch):
    cancel, write, stops = Event(), tasks.write_image, []
    near = workers._StopFile.near
    monkeypatch.setattr(workers._StopFile, "near", lambda output: stops.append(near(output)) or stops[0])

    def held_up(*given):
        cancel.set()
        while not stops[0].is_set():
            Event().wait(0.01)
        write(*given)

    monkeypatch.setattr(tasks, "write_image", held_up)
    with ThreadPoolExecutor(1) as executor, pytest.raises(Cancelled) as caught:
        convert(archive, cancel=cancel, executor=executor)
    assert written() == ["a.pdf"]
    assert [result.output.name for result in caught.value.results if result.output] == ["a.pdf"]


CALLS = {
    "link": lambda mapping, **job: cms_affine.device_link(mapping, **job),
    "profile": lambda mapping, **job: cms_affine.output_profile(mapping, **job),
    "abstract": lambda mapping, **job: cms_affine.abstract_profile(mapping, **job),
    "lut": lambda mapping, **job: cms_affine.write_lut(mapping, "a.cube", **job),
    "compare": lambda mapping, **job: cms_affine.compare(mapping.source, mapping.target, **job),
    "transform": lambda mapping, **job: cms_affine.build_transform(mapping.source, mapping.target, grid=35, **job),
}


@pytest.mark.parametrize("call", CALLS)
def test_every_long_call_stops_at_the_next_step(call):
    cancel, told = Event(), []

    def progress(now):
        told.append(now)
        if len(told) == 2:
            cancel.set()

    with pytest.raises(Cancelled):
        CALLS[call](Mapping("TLS00", "ORS18"), progress=progress, cancel=cancel)
    assert (len(told), written()) == (2, [])


def test_a_listeners_error_is_its_own(archive):
    with pytest.raises(ZeroDivisionError):
        convert(archive, progress=lambda at: at.page and 1 / 0)


def test_our_own_error_is_called_that_and_the_rest_finish(archive, monkeypatch):
    monkeypatch.setattr(tasks, "write_image", lambda *_: None + 1)
    document, picture, *_ = convert(archive)
    assert document.output.is_file()
    assert "an internal error in cms-affine (TypeError" in picture.error


def test_the_library_names_keywords_and_the_command_flags(refused):
    Image.new("CMYK", (2, 2)).save("--from.tif")
    assert convert_images("--from.tif", "out.tif", "ORS18")[0].error.startswith("--from.tif: CMYK with no")
    assert convert_images("--from.tif", "out.tif", "ORS18")[0].error.endswith("with source=")
    assert refused("apply", "./--from.tif", "--to", "ORS18", "-o", "out.tif").endswith("with --from\n")


def test_the_command_prints_the_same_records(archive, command):
    words = ("apply", archive, "--to", "ORS18", "--preset", "affine", "--grid", 5, "-o", archive.with_name("out"))
    printed = [json.loads(line) for line in command(*words, "--json", status=2).out.splitlines()]
    records = [json.loads(json.dumps(asdict(result), default=str)) for result in convert(archive)]
    assert sorted(printed, key=lambda record: record["input"]) == records


def test_an_interrupted_batch_says_what_it_wrote(archive, command, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tasks, "write_image", interrupt)
    said = command("apply", archive, "--to", "ORS18", "--preset", "affine", "--grid", 5, "-o", "out", status=130)
    assert said.out.split() == [str(Path("out/a.pdf"))]


def test_what_the_command_tells_has_a_public_call(command, monkeypatch, tmp_path):
    mapping = Mapping("ProPhoto", "ORS18", cmyk=True, keep="black")
    link = cms_affine.device_link(mapping, grid=5)
    review = cms_affine.review(link, mapping)
    said = command("link", "ProPhoto", "ORS18", "--cmyk", "--keep", "black", "--grid", 5, "-o", "a.icc")
    assert f"mean {review.mean:.2f}, worst {review.worst:.2f}" in said.out
    assert f"{review.ink:.1f} %" in said.out
    assert review.warnings[:1] == cms_affine.warnings_for(mapping)
    assert [warning[:12] for warning in review.warnings] == ["ProPhoto is ", "keep= is ign"]
    assert len(said.err.splitlines()) == 2
    for what in ([], ["ORS18"], ["a.icc"]):
        assert cms_affine.describe(*what) == json.loads(command("systems", *what, "--json").out)
    monkeypatch.setattr("cms_affine.icc.installing.profile_folder", lambda: tmp_path / "icc")
    assert cms_affine.install_profile("a.icc").read_bytes() == Path("a.icc").read_bytes()


def test_a_transform_changes_an_image_in_place():
    transform = cms_affine.build_transform("TLS00", "ORS18", grid=5)
    image = Image.fromarray((255 * random(16, 4)).astype("u1").reshape(4, 4, 4))
    wanted = np.asarray(transform.apply(image))
    assert transform.apply_in_place(image) is image
    assert (np.asarray(image) == wanted).all()
    assert image.info["icc_profile"] == transform.icc_profile
    with pytest.raises(cms_affine.InputError, match="cannot become CMYK in place"):
        cms_affine.build_transform("TLS00", "ORS18", grid=5, cmyk=True).apply_in_place(image)
