#!/usr/bin/env python3
"""Time and memory beside other programs: python tools/benchmark.py [SECTION ...]

With no section named, all run, which takes about 20 minutes.
Needs Debian's argyll, chromium, ghostscript, liblcms2-utils, libvips-tools and time, and 3 GB of disk.
Whole commands are timed, with an empty cache. Short ones take turns, and their median counts.
"""

import argparse
import compileall
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np
import tifffile
from matplotlib.cbook import get_sample_data
from PIL import Image

import cms_affine
from cms_affine.export.output import own_profile
from cms_affine.icc import engine, header
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.colours import as_image
from cms_affine.images.picture import to_depth
from cms_affine.images.sampler import sampler

sys.path.append(str(Path(__file__).parents[1] / "tests/previewing"))
from serving import laptop, served, settle

PACKAGE = Path(cms_affine.__file__).parent
PILLOW = """from PIL import Image, ImageCms
ImageCms.profileToProfile(Image.open("big.tif"), "sRGB.icc", "target.icc", outputMode="CMYK").save("out.tif")
"""
PAGE = """#pagebreak(weak: true)
= Chapter NUMBER
#rect(width: 100%, height: 1cm, fill: gradient.linear(color.hsv(NUMBERdeg, 90%, 90%), blue))
#lorem(250)
#image("NUMBER.jpg", width: 10cm)
#stack(dir: ltr, ..range(40).map(bar => rect(width: 3mm, height: 5mm + bar * 1mm, fill: rgb(6 * bar, NUMBER, 120))))
"""
CARD = """<div style="background: hsl({hue} 70% 45%); padding: 60px; print-color-adjust: exact">
<div style="width: 3{shift:02}px; padding: 20px; background: white; box-shadow: 0 8px 20px #0008">{text}</div></div>
<p style="margin: 60px; break-after: page">{text}{text}{text}{text}</p>"""


def once(command):
    shutil.rmtree("cache", ignore_errors=True)
    shutil.rmtree("out", ignore_errors=True)
    Path("out").mkdir()
    Path("out.tif").unlink(missing_ok=True)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    start = time.perf_counter()
    subprocess.run(
        ["/usr/bin/time", "-f", "%M", "-o", "memory.txt", *shlex.split(command)],
        env=os.environ | {"PATH": path, "CMS_AFFINE_CACHE": "cache"},
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - start, int(Path("memory.txt").read_text()) / 1000


def race(title, peer, others, rounds=3, peer_rounds=1):
    """Each command's time, also as a share of the first one's."""
    runs = {command: [] for command in (peer, *others)}
    for turn in range(rounds):
        for command in runs:
            if command != peer or turn < peer_rounds:
                runs[command].append(once(command))
    medians = {command: statistics.median(seconds for seconds, _ in found) for command, found in runs.items()}
    print(f"\n{title}")
    for command, seconds in medians.items():
        memory = max(megabytes for _, megabytes in runs[command])
        print(f"{seconds:7.2f} s {seconds / medians[peer]:7.3f} {memory:5.0f} MB  {command}", flush=True)


def profiles():
    """Links and output profiles, beside ArgyllCMS. Five minutes."""
    shutil.copy(PACKAGE / "devices/presses/FOGRA39L.ti3", "data.ti3")
    ours = [f"cms-affine profile sRGB {target} --preset photo -o x.icc" for target in ("press.icc", "data.ti3")]
    race("Output profile", "colprof -qm -kr -l300 -L100 -S sRGB.icc -cmt -dpp -O press.icc data", ours, 7)
    link = "cms-affine link sRGB press.icc --ink-limit 300 -o x.icc"
    shutil.copy(get_sample_data("grace_hopper.jpg", False), "photo.jpg")
    variants = ["", "--grid 65", "--preset photo", "--preset photo --grid 65", "--preset graphics", "--image photo.jpg"]
    ours = [f"{link} {variant}" for variant in variants]
    race("Link", "collink -qh -G -ip -cmt -dpp -kr -l300 sRGB.icc press.icc peer.icc", ours, 7)


def built_in():
    """A first link to a built-in press, beside one to a profile."""
    links()
    to_profile, to_built_in = (f"cms-affine link sRGB {target} -o x.icc" for target in ("target.icc", "FOGRA39"))
    race("Built-in press", to_profile, [to_built_in], 9, 9)


def presses():
    """17-point links from press to press, beside ArgyllCMS."""
    for name in ("FOGRA39", "SWOP3"):
        Path(f"{name}.icc").write_bytes(own_profile(cms_affine.Mapping("sRGB", name).target).data)
    ours = [f"cms-affine link FOGRA39.icc SWOP3.icc -o x.icc --preset {preset}" for preset in ("affine", "photo")]
    ours.append("cms-affine link FOGRA39.icc FOGRA39.icc --ink-limit 240 -o x.icc")
    race("Press to press", "collink -r17 -G -ir -ke -l300 FOGRA39.icc SWOP3.icc peer.icc", ours)


@cache
def links():
    """A press, our link to it, and two of ArgyllCMS's, which have curves: from sRGB, and from the press to itself."""
    Path("target.icc").write_bytes(own_profile(cms_affine.Mapping("sRGB", "FOGRA39").target).data)
    cms_affine.device_link(cms_affine.Mapping("sRGB", "target.icc")).save("ours.icc")
    once("collink -qh -r33 -s -ir sRGB.icc target.icc curves.icc")
    once("collink -qh -r17 -s -ir target.icc target.icc inks.icc")


@cache
def photograph():
    smooth = np.asarray(as_image(sampler()).resize((6000, 4000), Image.BICUBIC))
    # Grain, as in a photograph, keeps the engines from reusing the last pixel's result.
    return np.clip(smooth + np.random.default_rng(0).integers(-3, 4, smooth.shape, "i2"), 0, 255).astype("u1")


def apply(link, given="big.tif", output="out.tif", source="sRGB.icc"):
    return f"cms-affine apply {given} --link {link} --from {source} --to target.icc -o {output}"


def vips(given="big.tif", output="out.tif", source="sRGB.icc", depth=8):
    return f"vips icc_transform {given} {output} target.icc --input-profile {source} --depth {depth}"


def print_error(pixels, link, source):
    """How far every 20th row of the result is from LittleCMS's own with no optimisation."""
    once(apply(link, source=source))
    exact = engine.transform(to_depth(pixels[::20], "float"), header.read(link))
    error = 255 * np.abs(to_depth(tifffile.imread("out.tif")[::20], "float") - exact).max()
    print(f"{link} is within {error:.2f} of an 8-bit level of the exact result")


def beside_vips(title, pixels, others=(), rounds=5):
    links()
    inked = pixels.shape[-1] == 4
    source, chosen = ("target.icc", ["inks.icc"]) if inked else ("sRGB.icc", ["ours.icc", "curves.icc"])
    tifffile.imwrite("big.tif", pixels, photometric="separated" if inked else "rgb")
    ours = [apply(link, source=source) for link in chosen]
    race(title, vips(source=source, depth=8 * pixels.itemsize), [*ours, *others], rounds, rounds)
    for link in chosen:
        print_error(pixels, link, source)


def images():
    """One 24-megapixel 8-bit picture, beside vips and others."""
    Path("plain.py").write_text(PILLOW)
    others = ["python plain.py", "tificc -lours.icc big.tif out.tif", "cctiff -N ours.icc big.tif out.tif"]
    beside_vips("24 megapixels", photograph(), others, 15)


def proof():
    """Its proof, beside its conversion."""
    links()
    tifffile.imwrite("big.tif", photograph())
    race("Proof", apply("ours.icc"), [apply("ours.icc", output="proof.tif") + " --proof"], 15, 15)


def batch():
    """Ten such pictures, each with other colours. vips takes one at a time."""
    links()
    Path("ten").mkdir()
    pictures = [(order, negative) for negative in (0, 255) for order in permutations(range(3))][:10]
    for index, (order, negative) in enumerate(pictures):
        tifffile.imwrite(f"ten/{index}.tif", photograph()[..., order] ^ negative)
    Path("ten.sh").write_text("".join(vips(f"ten/{index}.tif", f"out/{index}.tif") + "\n" for index in range(10)))
    race("Ten pictures", "sh -e ten.sh", [apply(link, "ten", "out") for link in ("ours.icc", "curves.icc")], 3, 3)
    shutil.rmtree("ten")


def deep():
    """The picture at 16 bits."""
    grain = np.random.default_rng(1).integers(0, 256, photograph().shape, "u2")
    beside_vips("24 megapixels, 16 bits", photograph().astype("u2") << 8 | grain, rounds=15)


def inks():
    """The picture in CMYK, from press to press."""
    links()
    printed = engine.link_pixels(to_depth(photograph(), "16"), header.read("ours.icc"))
    beside_vips("24 megapixels, CMYK to CMYK", (printed >> 8).astype("u1"), rounds=3)


def noise():
    """Random pixels, the worst case for a table of colours."""
    beside_vips("24 megapixels of noise", np.random.default_rng(2).integers(0, 256, (4000, 6000, 3), "u1"), rounds=3)


def memory():
    """A picture ten times as large."""
    links()
    strips = (photograph().tobytes() for _ in range(10))
    tifffile.imwrite("big.tif", strips, shape=(40_000, 6000, 3), dtype="u1", rowsperstrip=4000)
    race("240 megapixels", vips(), [apply("ours.icc"), apply("curves.icc")], 1)


def report():
    """A comparison that shows the picture."""
    links()
    tifffile.imwrite("big.tif", photograph())
    converting = "cms-affine apply big.tif --to target.icc --preset photo -o out.tif"
    race("Report", converting, ["cms-affine compare sRGB target.icc --image big.tif -o report.html"], 7, 7)
    print(f"The report holds {Path('report.html').stat().st_size / 1e6:.1f} MB")


def resident_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) / 1000


def change(tab, selector, value=None):
    """As a user's choice does, without the waits that Playwright's own clicks add."""
    act = "part.click()" if value is None else "(part.value = value, part.dispatchEvent(new Event('change')))"
    tab.eval_on_selector(selector, f"(part, value) => {{ {act} }}", value)
    settle(tab)


#: In order: what a user does, the control, and its value.
VISIT = [
    *((f"building {method}", "#right", method) for method in ("affine", "graphics", "relative-bpc")),
    *((f"back to {method}", "#right", method) for method in ("photo", "affine")),
    *((f"the view {view}", f"[name=view][value={view}]", None) for view in ("plate", "gamut", "ink", "print")),
    *((f"the box {box}", box, None) for box in ("#ink-black", "#paper")),
]


def visit(tab):
    """The seconds of each step, from an empty cache."""
    shutil.rmtree("cache", ignore_errors=True)
    start = time.perf_counter()
    with served("big.tif", CMS_AFFINE_CACHE="cache") as (_, address):
        tab.goto(address)
        settle(tab)
        seconds = {"from the command to the first proof": time.perf_counter() - start}
        for step, selector, value in VISIT:
            start = time.perf_counter()
            change(tab, selector, value)
            seconds[step] = time.perf_counter() - start
        assert tab.is_visible("#split") and tab.is_hidden("#error")
    return seconds


def print_memory_over_changes(tab):
    with served("big.tif", CMS_AFFINE_CACHE="cache") as (server, address):
        tab.goto(address)
        settle(tab)
        for turn in range(1, 101):
            choice = ("#ink-limit", 200 + turn) if turn % 2 else ("#right", ("affine", "photo")[turn % 4 // 2])
            change(tab, *choice)
            if turn % 25 == 0:
                print(f"After {turn} changes the server holds {resident_megabytes(server):.0f} MB", flush=True)


def page():
    """The preview page with the picture, in Chromium, beside building its link."""
    tifffile.imwrite("big.tif", photograph())
    link = "cms-affine link sRGB FOGRA39 --preset photo -o x.icc"
    with laptop(shutil.which("chromium")) as tab:
        rounds = [{link: once(link)[0]} | visit(tab) for _ in range(5)]
        medians = {step: statistics.median(seconds[step] for seconds in rounds) for step in rounds[0]}
        print("\nPreview")
        for step, seconds in medians.items():
            print(f"{seconds:7.2f} s {seconds / medians[link]:7.3f}  {step}", flush=True)
        print_memory_over_changes(tab)


def write_book(path, pages):
    """Each page has text, a gradient, a bar chart and a JPEG of its own."""
    import typst

    photo = Image.open(get_sample_data("grace_hopper.jpg", False)).resize((1200, 900), Image.BICUBIC)
    grain, source = np.random.default_rng(3), ""
    for page in range(pages):
        pixels = np.roll(photo, 5 * page, axis=1) + grain.integers(-3, 4, (900, 1200, 1))
        Image.fromarray(pixels.clip(0, 255).astype("u1")).save(f"{page}.jpg", quality=85)
        source += PAGE.replace("NUMBER", str(page))
    Path("book.typ").write_text(source)
    typst.compile("book.typ", output=path, ignore_system_fonts=True)


def ghostscript(given):
    """Its command to convert a PDF by our link."""
    kinds = ("Graphic", "Image", "Text")
    Path("objects.txt").write_text("".join(f"{kind}_RGB\tours.icc\t0\t1\t0\n" for kind in kinds))
    flags = "-sColorConversionStrategy=CMYK -sSourceObjectICC=objects.txt -dOverrideICC --permit-file-read=./"
    return f"gs -q -sDEVICE=pdfwrite {flags} -o peer.pdf {given}"


def documents():
    """Illustrated PDFs of 200 and 20 pages, beside Ghostscript with the same link."""
    links()
    ways = ("--link ours.icc", "", "--link ours.icc --compress jpeg")
    ours = [f"cms-affine apply book.pdf --to target.icc {way} -o out/book.pdf" for way in ways]
    for pages in (200, 20):
        write_book("book.pdf", pages)
        race(f"{pages} pages", ghostscript("book.pdf"), ours)
        given, peers, result = (Path(name).stat().st_size / 1e6 for name in ("book.pdf", "peer.pdf", "out/book.pdf"))
        print(f"From {given:.0f} MB, Ghostscript writes {peers:.0f} MB and we write {result:.0f} MB with JPEG")


def shadows():
    """200 pages from Chromium, each with a card that casts a shadow on colour, beside Ghostscript."""
    links()
    pages = "".join(CARD.format(hue=page * 37 % 360, shift=page % 20, text="Some text. " * 30) for page in range(200))
    Path("cards.html").write_text(f"<style>@page {{margin: 0}} body {{margin: 0}}</style>{pages}")
    once("chromium --headless --no-sandbox --no-pdf-header-footer --print-to-pdf=cards.pdf cards.html")
    ours = "cms-affine apply cards.pdf --to target.icc -o out/cards.pdf --transparency"
    race("200 shadows", ghostscript("cards.pdf"), [f"{ours} {way}" for way in ("auto", "keep", "flatten")], 1)


SECTIONS = {
    section.__name__: section
    for section in (
        profiles,
        built_in,
        presses,
        images,
        proof,
        batch,
        deep,
        inks,
        noise,
        memory,
        report,
        page,
        documents,
        shadows,
    )
}

if __name__ == "__main__":
    listing = "\n".join(f"  {name:9} {section.__doc__}" for name, section in SECTIONS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"sections:\n{listing}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    names = parser.parse_args().sections or SECTIONS
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(SECTIONS)}")
    compileall.compile_dir(PACKAGE, quiet=1)  # as pip does when it installs
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("sRGB.icc").write_bytes(rgb_space("sRGB").data)
        for name in dict.fromkeys(names):
            SECTIONS[name]()
