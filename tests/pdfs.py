"""Making small PDFs by hand, and reading any PDF with other people's programs."""

import re
from pathlib import Path

import numpy as np
import pikepdf
import tifffile
from oracles import LAB, lcms, run
from pikepdf import Name

from cms_affine.colorimetry import to_uniform

SIDE = 100
FULL = b"0 0 100 100 re f"
IMAGE = b"q 100 0 0 100 0 0 cm /Im Do Q"


def spelt(text):
    return pikepdf.Object.parse(text.encode() if isinstance(text, str) else text)


class Sketch:
    """A PDF of square pages. Entries may be given as PDF spells them."""

    def __init__(self):
        self.pdf = pikepdf.new()

    def stream(self, data, entries="", **more):
        stream = self.pdf.make_stream(bytes(data), spelt(f"<<{entries}>>"))
        for key, value in more.items():
            stream[f"/{key}"] = value
        return stream

    def dictionary(self, entries="", **more):
        return self.pdf.make_indirect(
            pikepdf.Dictionary(**{k[1:]: v for k, v in spelt(f"<<{entries}>>").items()}, **more)
        )

    def image(self, samples, space="/DeviceRGB", entries="", data=None, bits=None, **more):
        """Of `samples`, or of their size with other `data`."""
        height, width = samples.shape[:2]
        bits = bits or 8 * samples.itemsize
        if data is None:
            digits = samples.reshape(height, -1, 1) >> np.arange(bits)[::-1] & 1
            data = np.packbits(digits.reshape(height, -1).astype(np.uint8), axis=1).tobytes()
        layout = f"/Subtype/Image/Width {width}/Height {height}/BitsPerComponent {bits}"
        spaces = {} if space is None else {"ColorSpace": spelt(space) if isinstance(space, str) else space}
        return self.stream(data, layout + entries, **spaces, **more)

    def form(self, content, entries="", **resources):
        own = {"Resources": self.resources(**resources)} if resources else {}
        return self.stream(content, "/Type/XObject/Subtype/Form/BBox[0 0 100 100]" + entries, **own)

    def icc(self, data):
        channels = {b"GRAY": 1, b"CMYK": 4}.get(data[16:20], 3)
        return pikepdf.Array([Name.ICCBased, self.stream(data, N=channels)])

    def resources(self, **kinds):
        return pikepdf.Dictionary(**{kind: pikepdf.Dictionary(**named) for kind, named in kinds.items()})

    def font(self):
        return self.dictionary("/Type/Font/Subtype/Type1/BaseFont/Helvetica-Bold")

    def drawn_font(self):
        """One that needs no file: its letter a is a square."""
        entries = (
            "/Type/Font/Subtype/Type3/FontBBox[0 0 1 1]/FontMatrix[1 0 0 1 0 0]/FirstChar 97/LastChar 97/Widths[1]"
        )
        glyphs = {"/a": self.stream(b"1 0 0 0 1 1 d1 0 0 1 1 re f")}
        return self.dictionary(entries + "/Encoding<</Differences[97/a]>>", CharProcs=glyphs)

    def page(self, content, entries="", **resources):
        page = self.pdf.add_blank_page(page_size=(SIDE, SIDE)).obj
        page.Contents, page.Resources = self.stream(content), self.resources(**resources)
        for key, value in spelt(f"<<{entries}>>").items():
            page[key] = value
        return page

    def intent(self, profile):
        stream = self.icc(Path(profile).read_bytes())[1]
        self.pdf.Root.OutputIntents = [self.dictionary("/S/GTS_PDFX", DestOutputProfile=stream)]

    def save(self, path="in.pdf", **options):
        self.pdf.save(path, compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none, **options)
        return Path(path)


def _ghostscript(path, device, dpi, *flags):
    image = Path(path).with_suffix(f".{device}.tif")
    run("gs", "-q", "-dSAFER", "-dPDFSTOPONERROR", f"-sDEVICE={device}", f"-r{dpi}", *flags, "-o", image, path)
    with tifffile.TiffFile(image) as pages:
        return np.array([page.asarray() for page in pages.pages]) / 255


def plates(path, press, dpi=72, *flags):
    """Each page's inks in percent, as Ghostscript separates them for `press`."""
    profiles = [f"-s{role}={press}" for role in ("OutputICCProfile", "DefaultCMYKProfile")]
    return 100 * _ghostscript(path, "tiff32nc", dpi, f"--permit-file-read={press}", *profiles, *flags)


def _made_smooth(path):
    """A copy whose gradients Ghostscript draws exactly, and not within its usual 2 %."""
    copy = Path(path).with_suffix(".smooth.pdf")
    with pikepdf.open(path) as pdf:
        for node in pdf.objects:
            if isinstance(node, pikepdf.Dictionary) and "/SM" in node:
                del node.SM
            if isinstance(node, pikepdf.Dictionary) and node.get("/PatternType") == 2:
                node.ExtGState = pikepdf.Dictionary(SM=0.002)
        for page in pdf.pages:
            name = page.add_resource(pikepdf.Dictionary(SM=0.002), Name.ExtGState)
            page.contents_add(name.unparse() + b" gs\n", prepend=True)
        pdf.save(copy, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    return copy


def on_screen(path, dpi=72):
    """Each page in sRGB from 0 to 1."""
    return _ghostscript(_made_smooth(path), "tiff24nc", dpi)


def misses(original, result, link, press, dpi=72):
    """For each page, how many points its coloured pixels' plates are from the link's inks for the original's RGB.

    Edges are left out, as a pixel may fall on either side; so are greys, which go to K alone.
    """
    from scipy.ndimage import maximum_filter, minimum_filter

    shown, window = on_screen(original, dpi), (1, 3, 3, 1)
    smooth = (maximum_filter(shown, window) - minimum_filter(shown, window)).max(axis=-1) < 0.05
    chosen = smooth & (np.ptp(shown, axis=-1) > 0.02)
    pages = zip(shown, plates(result, press, dpi), chosen, strict=True)
    return [np.abs(inks[mask] - 100 * lcms(rgb[mask], link)).max(axis=-1) for rgb, inks, mask in pages]


def rgb_left(path):
    """All that a PDF holds in RGB."""
    found, seen = [], set()

    def visit(node, key=""):
        if not isinstance(node, pikepdf.Object) or (node.is_indirect and node.objgen in seen):
            return
        seen.add(node.objgen)
        if isinstance(node, Name) and node in (Name.DeviceRGB, Name.CalRGB, Name.RGB):
            found.append(f"{key} {node}")
        elif isinstance(node, pikepdf.Array):
            if len(node) == 2 and node[0] == Name.ICCBased and node[1].N == 3:
                found.append(f"{key} ICCBased")
            for each in node:
                visit(each, key)
        elif isinstance(node, pikepdf.Dictionary | pikepdf.Stream):
            if isinstance(node, pikepdf.Stream) and (key in ("/Contents", "/CharProcs") or "/BBox" in node):
                for operands, operator in pikepdf.parse_content_stream(node, "rg RG cs CS BI ID EI"):
                    words = operands[0].unparse() if str(operator) == "INLINE IMAGE" else repr(list(operands)).encode()
                    if str(operator).lower() == "rg" or re.search(rb"/(Device)?RGB", words):
                        found.append(f"{key} {operator}")
            for inner, each in node.items():
                visit(each, key if key == "/CharProcs" else inner)

    with pikepdf.open(path) as pdf:
        visit(pdf.Root)
    return found


def text(path):
    return run("pdftotext", "-bbox", path, "-").partition("<body>")[2]


def check_sound(original, result):
    assert "No syntax or stream encoding errors" in run("qpdf", "--check", result)
    assert text(result) == text(original)
    assert run("pdffonts", result).count("\n") == run("pdffonts", original).count("\n")
    assert rgb_left(result) == []


def operators(path, page=0):
    """A page's commands, as pikepdf parses them: each operator with its operands."""
    with pikepdf.open(path) as pdf:
        commands = pikepdf.parse_content_stream(pdf.pages[page])
        return [
            (str(op), [each if not isinstance(each, pikepdf.Object) else str(each) for each in given])
            for given, op in commands
        ]


def differences(original, result, link, press):
    """For each page, how far its plates look from the link's inks for the original, in the uniform space.

    Ghostscript blends the original in RGB. Edges are left out, as a pixel may fall on either side.
    """
    from scipy.ndimage import maximum_filter, minimum_filter

    shown, window = on_screen(original), (1, 3, 3, 1)
    calm = (maximum_filter(shown, window) - minimum_filter(shown, window)).max(axis=-1) < 0.1
    meant, found = (to_uniform(lcms(inks, press, LAB)) for inks in (lcms(shown, link), plates(result, press) / 100))
    return minimum_filter(np.linalg.norm(meant - found, axis=-1) * calm, (1, 2, 2))


def images(path):
    """The page, the width and the resolution of each image that is drawn."""
    rows = [line.split() for line in run("pdfimages", "-list", path).splitlines()[2:]]
    return [(int(row[0]), int(row[3]), int(row[12])) for row in rows if row[2] == "image"]
