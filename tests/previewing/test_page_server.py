"""What the page is given, and who else is given nothing."""

import json
import shlex
import signal
import socket
import sys
import threading
import time
from http.client import HTTPConnection
from io import BytesIO
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pikepdf
import pytest
import tifffile
from oracles import random, run
from PIL import Image
from serving import served

from cms_affine import Cancelled, convert_images
from cms_affine.base.errors import option
from cms_affine.base.job import checkpoint
from cms_affine.colorimetry import D65
from cms_affine.icc.rgb_spaces import SRGB_PRIMARIES, matrix_profile, rgb_space
from cms_affine.previewing import shelf
from cms_affine.previewing.lanes import Lanes
from cms_affine.previewing.picture import PictureSubject
from cms_affine.previewing.sheets import Pyramid, Window
from cms_affine.previewing.studio import Studio
from cms_affine.previewing.web import application

SECRET, HOME = "s3cret", "http://127.0.0.1:8123"
PIXELS = np.round(255 * random(60 * 40)).astype("u1").reshape(40, 60, 3)
PIXELS[0, :3] = (0, 0, 255), (128, 128, 128), (0, 0, 0)


class Visitor:
    """Speaks to the studio as the page does."""

    def __init__(self, folder, file, target):
        folder.mkdir()
        self.folder, self.client = folder, application(Studio(folder, file, target), SECRET).test_client()
        self.choices = {}
        self.choices = self.call("start") | {"method": "affine"}

    def post(self, path, **options):
        return self.client.post(f"/{SECRET}/{path}", base_url=HOME, **options)

    def call(self, name, status=200, **said):
        response = self.post(f"call/{name}", json=self.choices | said)
        assert response.status_code == status, response.text
        return response.json

    def drop(self, name, content, status=200):
        response = self.post("upload", query_string={"name": name}, data=content)
        assert response.status_code == status, response.text
        self.choices |= response.json
        return response.json

    def picture(self, **said):
        response = self.post("call/picture", json=self.choices | {"right": 10**6, "bottom": 10**6} | said)
        assert response.status_code == 200, response.text
        self.figures = json.loads(response.headers["Figures"])
        return np.asarray(Image.open(BytesIO(response.data))).astype(int)

    def download(self, kind, **said):
        made = self.call("make", kind=kind, **said)
        with self.client.get(f"/{SECRET}/result/{made['key']}", base_url=HOME) as response:
            return made["name"], response.data


@pytest.fixture
def visitor(tmp_path, press):
    Image.fromarray(PIXELS).save("my photo.png")
    return Visitor(tmp_path / "scratch", Path("my photo.png"), str(press))


def by_apply(target, output="wanted.tif", given="my photo.png", **options):
    (result,) = convert_images(given, output, target, **options)
    assert result.error is None
    return tifffile.imread(output) if output.endswith(".tif") else output


@pytest.mark.parametrize(
    ("said", "options"),
    [
        ({"ink_limit": 250, "black": "heavy"}, {"ink_limit": 250, "black": "heavy"}),
        ({"method": "fitted"}, {"gamut": "image"}),
        ({"method": "relative-bpc", "ink_limit": 250}, {"intent": "relative-bpc"}),
    ],
)
def test_the_views_hold_the_commands_pixels(visitor, press, said, options):
    plates = by_apply(press, **options)
    for paper in (False, True):
        assert np.array_equal(
            visitor.picture(paper=paper, **said), by_apply(press, "proof.tif", proof=True, paper=paper, **options)
        )
    assert np.array_equal(255 - visitor.picture(view="plate", plate=3, **said), plates[..., 3])
    is_marked = (visitor.picture(view="ink", **said) == (255, 0, 200)).all(axis=-1)
    assert np.array_equal(is_marked, plates.sum(axis=-1) / 2.55 > said.get("ink_limit", 300) + 1)
    assert visitor.figures["most_ink"] == pytest.approx(plates.sum(axis=-1).max() / 2.55)
    assert np.array_equal(visitor.picture(method="original"), PIXELS)


def test_paper_and_black_show_as_asked(visitor):
    visitor.drop("ends.png", encoded(np.array([[[255] * 3, [0] * 3]], "u1")))
    usual, on_paper, compensated = (visitor.picture(**said)[0] for said in ({}, {"paper": True}, {"ink_black": False}))
    assert usual[0].tolist() == [255] * 3
    assert on_paper[0] == pytest.approx([241] * 3, abs=1)  # the press's paper gives 88 % of the light
    assert compensated[1].max() < usual[1].min() - 10


def encoded(pixels, **options):
    Image.fromarray(pixels).save(content := BytesIO(), "PNG", **options)
    return content.getvalue()


def test_a_vivid_blue_is_out_of_gamut_and_grey_is_not(visitor):
    blue, grey = visitor.picture(view="gamut")[0, :2].tolist()
    assert blue == [255, 0, 200]
    assert len(set(grey)) == 1


def test_a_point_has_its_inks_its_change_and_its_triangles(visitor, press):
    found = visitor.call("point", x=0, y=0, left="original", right="affine", triangles=True)
    assert found["original"]["hex"] == "#0000ff"
    assert found["right"]["numbers"] == np.round(by_apply(press)[0, 0] / 2.55).tolist()
    assert "duller" in found["right"]["change"]
    assert "left" not in found
    drawn = [found["triangles"].count(f"<{shape}") for shape in ("polygon", "polyline", "circle", 'path class="frame"')]
    assert drawn == [1, 1, 3, 2]  # the key repeats one dot and its frame


def test_a_turned_picture_stands_upright(visitor):
    turned = Image.Exif()
    turned[274] = 6
    visitor.drop("turned.png", encoded(PIXELS, exif=turned))
    assert np.array_equal(visitor.picture(method="original"), np.rot90(PIXELS, -1))


@pytest.mark.parametrize("step", [2, 3, 7])
def test_a_coarse_window_keeps_the_mean_and_a_picked_one_real_colours(step):
    pyramid = Pyramid(PIXELS)
    coarse, picked = (pyramid(Window(0, 0, 60, 40, step, picked)) for picked in (False, True))
    assert coarse.shape == picked.shape == PIXELS[::step, ::step].shape
    assert coarse.mean() == pytest.approx(PIXELS.mean(), abs=5)
    assert np.array_equal(picked, PIXELS[::step, ::step])


@pytest.mark.parametrize(
    ("kind", "said"),
    [
        ("file", {"ink_limit": 260.5, "pins": ["#0000ff=100/70/0/0"], "format": "jpeg"}),
        ("file", {"method": "relative"}),
        ("link", {"method": "fitted"}),
        ("profile", {"black": "light"}),
    ],
)
def test_a_download_is_what_its_command_writes(visitor, command, rough_profiles, kind, said):
    name, content = visitor.download(kind, **said)
    command(*shlex.split(visitor.call("side", lane="right", **said)["commands"][kind])[1:])
    assert Path(name).read_bytes() == content


def test_a_source_without_a_name_comes_as_a_file(visitor, command):
    own = matrix_profile("own", "My screen", SRGB_PRIMARIES, D65, [1.8] * 3)
    visitor.drop("own.png", encoded(PIXELS, icc_profile=own.data))
    Path("source.icc").write_bytes(visitor.download("source")[1])
    name, content = visitor.download("link")
    command(*shlex.split(visitor.call("side", lane="right")["commands"]["link"])[1:])
    assert Path(name).read_bytes() == content
    visitor.drop("phone.png", encoded(PIXELS, icc_profile=rgb_space("DisplayP3").data))
    assert visitor.call("side", lane="right")["commands"]["link"].startswith("cms-affine link DisplayP3 ")


def two_pages():
    """The second is turned, and has black over a tint that overprints, beside a spot colour."""
    pdf = pikepdf.new()
    spot = pikepdf.Object.parse(
        b"[/Separation/Gold#3Cb#3E/DeviceCMYK<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 0]/C1[0 .2 1 0]>>]"
    )
    over = b"1 1 .5 0 k 0 0 36 36 re f /Over gs 0 0 0 1 k 0 0 36 36 re f /Gold cs 1 scn 36 0 36 36 re f"
    for content in (b"1 0 0 rg 0 0 36 36 re f 0 g 50 10 9 1 re f", over):
        page = pdf.add_blank_page(page_size=(72, 36))
        page.Contents = pdf.make_stream(content)
        page.Resources = {"/ColorSpace": {"/Gold": spot}, "/ExtGState": {"/Over": {"/op": True, "/OPM": 1}}}
    page.Rotate = 90
    pdf.save("two.pdf")
    return Path("two.pdf").read_bytes()


def test_a_pdf_shows_its_real_plates_and_their_findings(visitor, press):
    visitor.drop("two.pdf", two_pages())
    assert visitor.call("choices", page=2)["file"].items() >= {"pages": 2, "width": 150, "height": 300}.items()
    assert visitor.picture(method="original")[75, 75].tolist() == [255, 0, 0]
    side = visitor.call("side", lane="right", page=2)
    assert side["spots"] == ["Gold<b>"]
    assert any(finding["kind"] == "fault" and "total ink" in finding["message"] for finding in side["findings"])
    assert "--" not in str(side["findings"])
    assert "“More choices > Bleed”" in str(side["findings"])
    assert option("bleed") == "bleed="  # outside the page
    plates = 255 - np.dstack([visitor.picture(view="plate", plate=plate, page=2) for plate in range(5)])
    assert plates[75, 75] == pytest.approx([255, 255, 128, 255, 0], abs=2)
    assert plates[225, 75].tolist() == [0, 0, 0, 0, 255]
    red, _, blue = visitor.picture(page=2)[225, 75]
    assert red > blue + 100
    assert "no page 3" in visitor.call("choices", 422, page=3)["error"]


def test_a_pdfs_plates_are_those_that_ghostscript_makes_of_the_download(visitor):
    visitor.drop("two.pdf", two_pages())
    Path("print.pdf").write_bytes(visitor.download("file")[1])
    run("gs", "-q", "-sDEVICE=tiff32nc", "-r300", "-dLastPage=1", "-o", "plates.tif", "print.pdf")
    ours = 255 - np.dstack([visitor.picture(view="plate", plate=plate) for plate in range(4)])
    assert np.percentile(np.abs(ours - tifffile.imread("plates.tif")), 98) <= 1


def test_a_pdfs_proof_lies_on_the_paper(command, refused, press):
    two_pages()
    command("apply", "two.pdf", "--to", press, "--preset", "affine", "--proof", "--paper", "-o", "proof.pdf")
    run("pdftoppm", "-png", "-singlefile", "-r", "72", "proof.pdf", "proof")
    assert Image.open("proof.png").getpixel((60, 5)) == pytest.approx((241,) * 3, abs=1)
    assert "add --proof" in refused("apply", "two.pdf", "--to", press, "--paper", "-o", "other.pdf")


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {}),
        ("/guess/", {}),
        (f"/{SECRET[:-1]}/main.js", {}),
        (f"/{SECRET}/", {"Host": "other.example:8123"}),
        (f"/{SECRET}/", {"Host": "127.0.0.1.other.example:8123"}),
        (f"/{SECRET}/main.js", {"Origin": "http://other.example"}),
        (f"/{SECRET}/main.js", {"Origin": "http://127.0.0.1:9"}),
        (f"/{SECRET}/main.js", {"Origin": "null"}),
        (f"/{SECRET}/main.js", {"Sec-Fetch-Site": "same-site"}),
    ],
)
def test_strangers_are_refused(visitor, path, headers):
    for method in ("GET", "POST"):
        response = visitor.client.open(path, method=method, base_url=HOME, headers=headers)
        assert response.status_code == 403
        assert SECRET not in response.text


def test_no_other_file_can_be_named(visitor, press):
    Path("pins.csv").write_text("Red,#e30613,0,100,100,0\n")
    for said in ({"file": "my photo.png"}, {"press": str(press)}, {"pins": ["pins.csv"]}, {"pins": {"a": "pins.csv"}}):
        assert visitor.call("choices", 422, **said)["error"]
    for path in ("../web.py", "..%2Fweb.py", "%2Fetc%2Fhostname", "result/..", f"result/{visitor.choices['file']}"):
        assert visitor.client.get(f"/{SECRET}/{path}", base_url=HOME, follow_redirects=True).status_code in (404, 422)
    visitor.drop("../../-outside.png", encoded(PIXELS))
    assert [path.parent.parent for path in Path.cwd().rglob("*outside.png")] == [visitor.folder]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.jpg", b"junk", "a.jpg: not a TIFF"),
        ("a.icc", b"", "a.icc: not an ICC"),
        ("a.svg", b"<svg >", "this is SVG"),
        ("a.pdf", b"%PDF-1.4", "a.pdf: damaged"),
        ("cut.png", encoded(PIXELS)[:999], "cut.png: "),
    ],
)
def test_a_bad_file_gets_one_line_and_is_not_kept(visitor, name, content, cause):
    said = visitor.drop(name, content, 422)["error"]
    assert cause in said
    assert "\n" not in said
    assert str(visitor.folder) not in said
    assert not list(visitor.folder.iterdir())
    assert visitor.picture().shape == PIXELS.shape


ODD = [None, True, -1, 1e99, "x", [], ["x"], {"x": 1}]


@pytest.mark.parametrize(
    "name", ["file", "page", "press", "method", "ink_limit", "black", "pins", "format", "standard"]
)
def test_odd_choices_are_never_our_own_error(visitor, name):
    for value in ODD:
        assert visitor.post("call/choices", json=visitor.choices | {name: value}).status_code in (200, 422), value


def test_old_uploads_make_room(visitor):
    first = visitor.drop("first.png", encoded(PIXELS))
    for _ in range(shelf._MOST_KEPT):
        visitor.drop("next.png", encoded(PIXELS))
    assert len(list(visitor.folder.rglob("*.png"))) == shelf._MOST_KEPT
    assert "give it again" in visitor.call("choices", 422, **first)["error"]


def test_new_work_cancels_the_old_in_its_lane_alone():
    lanes, started, ended = Lanes(), threading.Barrier(3), {}

    def work(lane):
        with pytest.raises(Cancelled), lanes.taking(lane):
            started.wait()
            while True:
                checkpoint()
                time.sleep(0.001)
        ended[lane] = True

    threads = [threading.Thread(target=work, args=(lane,), daemon=True) for lane in ("left", "right")]
    for thread in threads:
        thread.start()
    started.wait()
    with lanes.taking("left"):
        threads[0].join(30)
    assert (list(ended), list(lanes.progress)) == (["left"], ["right"])
    lanes.stop()
    threads[1].join(30)
    assert list(ended) == ["left", "right"]


def test_a_bad_start_is_refused(refused):
    assert "no such file" in refused("preview", "missing.png", "--no-browser")
    assert "did you mean FOGRA39" in refused("preview", "--to", "FORGA39", "--no-browser")


def send(address, path, body=b"", **headers):
    parts = urlsplit(address)
    connection = HTTPConnection(parts.netloc, timeout=60)
    connection.request("POST", parts.path + path, body, headers)
    return connection.getresponse().status


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_real_server_stays_on_loopback_and_leaves_nothing(tmp_path, stop):
    with served(TMPDIR=str(tmp_path)) as (process, address), served() as (_, other):
        parts = urlsplit(address)
        assert len(parts.path) > 30
        assert parts.path != urlsplit(other).path
        with socket.socket() as probe:  # another address of this computer's loopback
            assert probe.connect_ex(("127.0.0.2", parts.port)) != 0
        assert send(address, "upload?name=a.png", encoded(PIXELS), Host=f"other.example:{parts.port}") == 403
        assert send(address, "upload?name=a.png", **{"Content-Length": str(shelf.UPLOAD_LIMIT + 1)}) == 413
        assert send(address, "upload?name=a.png", encoded(PIXELS)) == 200
        assert list(tmp_path.rglob("a.png"))
        process.send_signal(stop)
        assert process.wait(60) == 0
        assert process.stderr.read().endswith("Ctrl-C ends it.\n")
    assert not list(tmp_path.iterdir())


def test_the_first_print_is_built_ahead_and_only_once(tmp_path, press, monkeypatch):
    Image.fromarray(PIXELS).save("photo.png")
    studio = Studio(tmp_path, Path("photo.png"), str(press))
    studio.build_ahead()
    monkeypatch.setattr(PictureSubject, "_print", lambda *_: pytest.fail("it is built again"))
    asked = studio.start({}) | {"page": 1, "format": "tiff", "pins": [], "method": "photo", "lane": "right"}
    assert "--preset photo" in studio.side(asked)["commands"]["file"]


def test_another_choice_cancels_the_print_that_is_built_ahead(tmp_path, press):
    studio = Studio(tmp_path, None, str(press))
    with studio.lanes.taking("ahead"):
        studio.side(studio.start({}) | {"lane": "left", "method": "original"})
        checkpoint()
        studio.side(studio.start({}) | {"lane": "right", "method": "relative"})
        with pytest.raises(Cancelled):
            checkpoint()


def test_a_picture_does_not_wait_for_the_pdf_packages():
    code = "import sys, cms_affine.previewing.server, cms_affine.previewing.web; print(sorted(sys.modules))"
    assert "pikepdf" not in run(sys.executable, "-c", code)
