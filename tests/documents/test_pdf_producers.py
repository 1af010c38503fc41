"""PDFs as other programs write them, with the result's plates rendered by Ghostscript."""

from pathlib import Path

import numpy as np
import pikepdf
import pytest
from browser import print_to_pdf
from oracles import lacking, run
from pdfs import check_sound, misses, on_screen, plates
from PIL import Image

SVG = """<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="400" height="400">
<linearGradient id="a"><stop stop-color="#f00"/><stop offset=".4" stop-color="#0c4"/>
<stop offset=".4" stop-color="#fd0"/><stop offset="1" stop-color="#00f"/></linearGradient>
<radialGradient id="b"><stop stop-color="#ff0"/><stop offset="1" stop-color="#c0c"/></radialGradient>
<linearGradient id="c" x2=".5" spreadMethod="reflect"><stop stop-color="#08f"/><stop offset="1" stop-color="#f80"/>
</linearGradient>
<pattern id="d" width="40" height="40" patternUnits="userSpaceOnUse">
<rect width="30" height="30" fill="#1e90ff"/></pattern>
<text x="10" y="50" font-size="40" font-family="DejaVu Sans">Black text</text>
<rect y="80" width="400" height="60" fill="url(#a)"/><circle cx="70" cy="210" r="65" fill="url(#b)"/>
<rect x="150" y="150" width="100" height="120" fill="#e02060" stroke="#20a040" stroke-width="12"/>
<rect x="280" y="160" width="120" height="120" fill="url(#d)"/><rect y="290" width="280" height="100" fill="url(#c)"/>
<image x="290" y="290" width="100" height="100" xlink:href="ramp.png"/></svg>"""

HTML = """<style>@page {size: 400px 700px; margin: 0} body {margin: 0; print-color-adjust: exact} div {height: 50px}
</style><h1 style="margin: 0; height: 80px; font: 40px DejaVu Sans">Black <a href="https://example.org/"
style="color: black">text</a></h1><div style="background: linear-gradient(90deg, red, lime, blue)"></div>
<div style="background: repeating-linear-gradient(90deg, #f80, #08f 200px)"></div>
<img src="art.svg"><img src="ramp.jpg">"""

TYPST = """#set page(width: 300pt, height: 400pt, margin: 0pt)
#set document(title: "A title")
#block(height: 70pt, inset: 10pt, text(30pt)[Black #link("https://example.org/")[text]])
#rect(width: 100%, height: 40pt, fill: gradient.linear(red, yellow, blue))
#rect(width: 100%, height: 40pt, fill: gradient.linear(..color.map.viridis))
#stack(dir: ltr, circle(radius: 50pt, fill: gradient.radial(orange, purple)),
  circle(radius: 50pt, fill: gradient.conic(red, green, blue, red)), image("ramp.png", width: 100pt))
#rect(width: 100%, height: 60pt, stroke: 8pt + teal,
  fill: tiling(size: (30pt, 30pt), square(size: 24pt, fill: fuchsia)))
"""

POSTSCRIPT = """<< /PageSize [300 300] >> setpagedevice
/Helvetica 30 selectfont 10 260 moveto (Black text) show
0.9 0.1 0.3 setrgbcolor 0 160 100 70 rectfill
gsave 100 160 translate 70 70 scale 2 2 8 [2 0 0 2 0 0] <ff0000 00ff00 0000ff ff8000> false 3 colorimage grestore
gsave 0 90 300 60 rectclip << /ShadingType 2 /ColorSpace /DeviceRGB /Coords [0 0 300 0]
/Function << /FunctionType 2 /Domain [0 1] /C0 [0 0 1] /C1 [1 1 0] /N 1 >> >> shfill grestore
<< /ShadingType 4 /ColorSpace /DeviceRGB /DataSource [0 0 0 1 0 0 0 300 0 0 1 0 0 150 85 0 0 1] >> shfill showpage"""

LATEX = r"""\documentclass{article}\usepackage[paperwidth=300pt,paperheight=300pt,margin=10pt]{geometry}
\usepackage{tikz,graphicx,hyperref}\pagestyle{empty}\begin{document}\noindent{\Huge Black text}\\[50pt]
\tikz{\shade[left color=red,right color=blue](0,0)rectangle(9,1.5);\fill[green!70!blue](0,2)rectangle(4,3.5);
\shade[inner color=orange,outer color=violet](7,3)circle(1.2);}\\\includegraphics[width=80pt]{ramp.png}\end{document}"""


def from_matplotlib():
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 5))
    figure.text(0.05, 0.9, "Black text", size=30)
    axes = figure.subplots(2, 2, gridspec_kw={"top": 0.75}).ravel()
    ramp = np.add.outer(np.arange(4), np.arange(4))
    axes[0].bar(range(4), [1, 2, 3, 4], color=["C0", "C1", "C2", "C3"], hatch=["", "", "", "/"])
    axes[1].imshow(ramp, interpolation="none")
    figure.colorbar(axes[2].pcolormesh(ramp, shading="gouraud", cmap="plasma"))
    axes[3].scatter(range(12), np.arange(12) % 3, c=range(12), s=150, cmap="turbo")
    figure.savefig("in.pdf")


def from_chromium():
    Path("page.html").write_text(HTML)
    print_to_pdf(Path("page.html").resolve(), "in.pdf")


def from_typst(source=TYPST, **options):
    try:
        import typst
    except ImportError:
        lacking("typst is not installed")
    Path("in.typ").write_text(source)
    typst.compile("in.typ", output="in.pdf", ignore_system_fonts=True, **options)


def from_cairo():
    run("rsvg-convert", "-f", "pdf", "-o", "in.pdf", "art.svg")


def from_ghostscript():
    Path("in.ps").write_text(POSTSCRIPT)
    run("gs", "-q", "-sDEVICE=pdfwrite", "-o", "in.pdf", "in.ps")


def from_pdflatex():
    Path("in.tex").write_text(LATEX)
    run("pdflatex", "-interaction=batchmode", "in.tex")


@pytest.fixture
def artwork(command):
    across, down = np.meshgrid(*[np.linspace(0, 255, 100)] * 2)
    ramp = Image.fromarray(np.dstack([across, down, 255 - across]).astype(np.uint8))
    ramp.save("ramp.png")
    ramp.save("ramp.jpg", quality=95, subsampling=0)
    Path("art.svg").write_text(SVG)


@pytest.mark.parametrize(
    "make", [from_matplotlib, from_chromium, from_typst, from_cairo, from_ghostscript, from_pdflatex]
)
def test_plates_follow_the_link(make, artwork, command, press, photo_link):
    make()
    said = command("apply", "in.pdf", "--to", press, "--ink-limit", 240, "-o", "out.pdf").err
    check_sound("in.pdf", "out.pdf")
    assert "within the limit of 240 %" in said
    # Not the worst pixel: the original is rendered in 8 bits, and soft edges now blend in CMYK.
    assert np.percentile(misses("in.pdf", "out.pdf", photo_link, press, dpi=144)[0], 99.5) <= 2
    inks = plates("out.pdf", press)[0]
    assert inks.sum(axis=-1).max() <= 240.5
    heading = inks[: len(inks) // 9]
    assert heading[..., 3].max() == 100
    assert heading[..., :3].max() == 0
    assert run("pdfimages", "-list", "out.pdf").count("\n") == run("pdfimages", "-list", "in.pdf").count("\n")


def test_tags_links_and_metadata_stay_but_not_the_claim(artwork, command, press):
    from_typst(TYPST.replace("gradient.conic", "gradient.linear"), pdf_standards=["a-2b"])
    assert "claim to be PDF/A is removed" in command("apply", "in.pdf", "--to", press, "-o", "out.pdf").err
    for flag in ("-struct-text", "-url", "-box"):
        before, after = (
            [
                line
                for line in run("pdfinfo", flag, name).splitlines()
                if not line.strip().startswith(("File size", "PDF subtype", "Object"))
            ]
            for name in ("in.pdf", "out.pdf")
        )
        assert before == after
    with pikepdf.open("in.pdf") as before, pikepdf.open("out.pdf") as after:
        old, new = before.open_metadata(), after.open_metadata()
        assert (old.pdfa_status, new.pdfa_status) == ("2B", "")
        assert dict(new) == {key: value for key, value in old.items() if "pdfa/ns/id" not in key}
        (intent,) = after.Root.OutputIntents
        assert intent.DestOutputProfile.read_bytes() == press.read_bytes()


def test_a_proof_shows_what_a_pictures_proof_shows(artwork, command, press):
    from_cairo()
    command("apply", "in.pdf", "--to", press, "--proof", "-o", "proof.pdf")
    Image.fromarray(np.rint(255 * on_screen("in.pdf")[0]).astype(np.uint8)).save("page.png")
    command("apply", "page.png", "--to", press, "--proof", "--preset", "photo", "-o", "proof.png")
    difference = np.abs(255 * on_screen("proof.pdf")[0] - np.asarray(Image.open("proof.png")))
    assert np.percentile(difference[60:].max(axis=-1), 95) <= 4
