"""The page as a user works it."""

import base64
import shlex
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
import tifffile
from oracles import program, random
from PIL import Image
from serving import laptop, served, settle

from cms_affine import convert_images
from cms_affine.icc import header
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.rgb_spaces import rgb_space

pytestmark = pytest.mark.slow
MARKUP = "<img src=x onerror=window.marked=1>"
DROP = """([name, content]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(content), letter => letter.charCodeAt(0))], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    with served() as (_, address), laptop(chromium) as tab:
        yield tab, address


@pytest.fixture
def tab(browser):
    """Freshly loaded. No script may fail in it, and nothing may be asked of another address."""
    (tab, address), asked, failures = browser, [], []
    tab.on("request", lambda request: asked.append(request.url))
    tab.on("pageerror", lambda failure: failures.append(failure))
    tab.goto(address)
    tab.wait_for_selector("#split")
    settle(tab)
    yield tab
    assert failures == []
    assert all(url.startswith(address) for url in asked)


def drop(tab, path, name=None):
    tab.evaluate(DROP, [name or Path(path).name, base64.b64encode(Path(path).read_bytes()).decode()])
    settle(tab)


def canvas(tab):
    """The pixels of the picture, without the surround."""
    content = base64.b64decode(tab.evaluate("document.querySelector('canvas').toDataURL()").split(",")[1])
    image = Image.open(BytesIO(content))
    return np.asarray(image.crop(image.getbbox()))[..., :3]


def at_real_pixels(tab):
    tab.click("#zoom-real")
    tab.wait_for_timeout(300)
    settle(tab)
    return canvas(tab)


def test_from_dropping_to_downloading(tab, press, command):
    pixels = np.round(255 * random(300 * 200)).astype("u1").reshape(200, 300, 3)
    pixels[:100, :100] = 0xE3, 0x06, 0x13
    Image.fromarray(pixels).save("été.png", icc_profile=rgb_space("DisplayP3").data)
    Path("press.icc").write_bytes(press.read_bytes())
    drop(tab, "été.png")
    drop(tab, "press.icc")
    tab.click("#versus")
    tab.fill("#ink-limit", "260")
    tab.press("#ink-limit", "Enter")
    settle(tab)
    assert [tab.input_value(side) for side in ("#left", "#right")] == ["perceptual", "affine"]

    stage = tab.locator("#canvas").bounding_box()
    middle, level = stage["x"] + stage["width"] / 2, stage["y"] + stage["height"] / 2
    tab.mouse.move(middle, level)
    tab.mouse.down()
    tab.mouse.move(middle + 50, level, steps=3)
    tab.mouse.up()
    shown = at_real_pixels(tab)
    for columns, options in ((slice(199), {"intent": "perceptual"}), (slice(201, None), {"ink_limit": 260})):
        convert_images("été.png", "proof.png", press, proof=True, **options)
        assert np.array_equal(shown[:, columns], np.asarray(Image.open("proof.png"))[:, columns])

    tab.mouse.click(middle - 100, level - 50)
    tab.wait_for_selector("#triangles svg")
    assert tab.locator("#triangles .side").all_text_contents() == ["Original", "Perceptual", "Affine"]
    tab.fill("#pin-inks", "0/100/100/0")
    tab.press("#pin-inks", "Enter")
    settle(tab)
    assert "C 0  M 100  Y 100  K 0" in tab.text_content("#readout")

    with tab.expect_download() as arriving:
        tab.click("[data-kind=file]")
    command(*shlex.split(tab.text_content("#command"))[1:])
    assert arriving.value.suggested_filename == "été-print.tif"
    assert Path(arriving.value.path()).read_bytes() == Path("été-print.tif").read_bytes()
    assert tifffile.imread("été-print.tif")[50, 50].tolist() == [0, 255, 255, 0]


def test_the_first_minute_needs_nothing_and_fits_a_laptop(tab):
    picture, (width, height) = canvas(tab), tab.viewport_size.values()
    assert picture.shape[0] > 0.7 * height
    assert tab.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [
        width,
        height,
    ]
    assert tab.locator("[data-kind=file]").bounding_box()["y"] < height - 40
    surround = np.asarray(Image.open(BytesIO(tab.screenshot())))[[20, 300, 660], 4]
    assert (np.ptp(surround[:, :3], axis=1) == 0).all()
    tab.click("#advice button")
    assert tab.text_content("#advice span").startswith("Use ")
    assert tab.input_value("#right") == "fitted"


def test_the_keyboard_alone_will_do(tab):
    reached = []
    for _ in range(25):
        tab.keyboard.press("Tab")
        reached.append(tab.evaluate("(at => at.id || at.name || at.dataset.kind)(document.activeElement)"))
    assert {"open-file", "view", "left", "right", "canvas", "split", "press", "preset", "standard", "file"} <= set(
        reached
    )
    tab.press("#split", "ArrowLeft")
    assert tab.get_attribute("#split", "aria-valuenow") == "45"
    for key in ("ArrowLeft", "1", "+", "Enter"):
        tab.press("#canvas", key)
    tab.wait_for_selector("#triangles svg")
    assert tab.text_content("#zoom-level") == "200 %"
    assert "ΔE" in tab.text_content("#readout")
    tab.keyboard.press("Escape")
    assert tab.is_hidden("#why")


def test_bad_input_gets_a_line_and_names_stay_text(tab, press):
    before = canvas(tab)
    Path("cut.png").write_bytes(b"\x89PNG\r\n\x1a\n")
    drop(tab, "cut.png")
    assert tab.text_content("#error span").startswith("cut.png: ")
    tab.fill("#ink-limit", "40")
    tab.press("#ink-limit", "Enter")
    settle(tab)
    assert "from 100 to 400" in tab.text_content("#error")
    assert tab.input_value("#ink-limit") == ""
    assert np.array_equal(canvas(tab), before)

    content = {name: header.read(press).tag(name) for name in ("wtpt", "A2B0", "A2B1", "B2A0", "B2A1")}
    Image.new("CMYK", (9, 9)).save("inks.tif", icc_profile=assemble("prtr", "CMYK", "Lab", Label(MARKUP), content).data)
    drop(tab, "inks.tif", "a &amp; b.tif")
    assert tab.text_content("#file-name") == f"a &amp; b.tif {MARKUP}"
    assert tab.evaluate("[document.images.length, window.marked]") == [0, None]
    assert tab.is_hidden("#error")


def test_the_last_of_many_quick_choices_stands(tab):
    for limit in (210, 220, 230):
        tab.fill("#ink-limit", str(limit))
        tab.press("#ink-limit", "Enter")
        tab.wait_for_timeout(150)
    tab.wait_for_selector("#working")
    tab.check("[name=view][value=ink]")
    settle(tab)
    assert "--ink-limit 230" in tab.text_content("#command")
    assert tab.text_content("#legend").startswith("Over 230 % of ink: none")
    assert tab.is_hidden("#error")


def test_a_conversion_that_fails_leaves_no_figures_of_the_last(tab):
    tab.check("[name=view][value=ink]")
    tab.select_option("#standard", "x-4")
    settle(tab)
    assert tab.is_visible("#legend")
    tab.click("text=More choices")
    Image.new("RGB", (90, 60), "red").save("card.pdf")
    drop(tab, "card.pdf")
    tab.fill("#bleed", "50")
    tab.press("#bleed", "Enter")
    settle(tab)
    assert "leaves nothing" in tab.text_content("#error")
    assert tab.is_hidden("#legend")
    assert tab.is_disabled("[data-kind=file]")


def test_a_pdf_turns_its_pages(tab):
    pages = [Image.new("RGB", (90, 60), colour) for colour in ("red", "blue")]
    pages[0].save("book.pdf", save_all=True, append_images=pages[1:])
    drop(tab, "book.pdf")
    assert canvas(tab)[50, 50].argmax() == 0
    tab.click("#page-on")
    settle(tab)
    assert canvas(tab)[50, 50].argmax() == 2
    assert "72 dpi" in tab.inner_text("#findings")
    findings, page = (tab.locator(part).bounding_box() for part in ("#preflight", "#canvas"))
    assert findings["x"] + findings["width"] <= page["x"]
