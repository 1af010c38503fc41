"""Profiles and pictures that other people made, from Debian and PyPI, and printers that stand in for the rest."""

import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from oracles import LAB, lacking, lcms, run
from places import ROOT

from cms_affine import Mapping, output_profile
from cms_affine.base.arrays import lattice

#: Each file's Debian package, and its place under /usr/share.
DEBIAN = {
    "sRGB": ("argyll-ref", "color/argyll/ref/sRGB.icm"),
    "ColorChecker": ("argyll-ref", "color/argyll/ref/ColorChecker.cie"),
    "SWOP": ("libgs-common", "color/icc/ghostscript/default_cmyk.icc"),  # by Artifex
    "ISOcoated": ("scribus-data", "scribus/profiles/ISOcoated_v2_300_bas.icc"),  # by basICColor
    "FOGRA39": ("texlive-base", "texlive/texmf-dist/tex/generic/colorprofiles/FOGRA39L_coated.icc"),
}
COATED = ["ISOcoated", "SWOP", "FOGRA39"]


def debian(name):
    package, place = DEBIAN[name]
    path = Path("/usr/share", place)
    return path if path.exists() else lacking(f"Debian's {package} is not installed")


def scikit_images():
    """The folder of pictures that comes with scikit-image."""
    package = find_spec("skimage") or lacking("scikit-image is not installed")
    return Path(package.origin).with_name("data")


def photographs():
    """Ours, and four that are not built in: food, fur, a red machine and a sky at dusk."""
    ours = sorted((ROOT / "cms_affine/comparing/photographs").glob("*.jpg"))
    theirs = ("coffee.png", "chelsea.png", "motorcycle_left.png", "rocket.jpg")
    return [*ours, *(scikit_images() / name for name in theirs)]


def _plain_profile(device, folder):
    """Every intent of this profile is our own colorimetric clip."""
    output_profile(Mapping(device, device), grid=17).save(folder / "plain.icc")
    return folder / "plain.icc"


def _newsprint(folder):
    """ArgyllCMS's profile of SNAP's measurements, with a perceptual table for sRGB."""
    shutil.copy(ROOT / "cms_affine/devices/presses/TR002.ti3", folder)
    run("colprof", "-ql", "-kr", "-l240", "-S", debian("sRGB"), "-cmt", "-dpp", "-O", "news.icc", "TR002", cwd=folder)
    return folder / "news.icc"


def _uncoated(folder):
    return _plain_profile("FOGRA29", folder)


def _rgb_printer(folder, ink_curve):
    """An imaginary driver in front of a real press. It takes RGB, and adds black in the shadows."""
    rgb = lattice(9, 3).reshape(-1, 3)
    coloured = ink_curve(1 - rgb)
    black = (1 - rgb).min(axis=1) ** 3
    lab = lcms(np.column_stack([coloured, black]), debian("ISOcoated"), LAB, intent=3)
    np.savetxt(folder / "chart.csv", np.hstack([rgb, lab]), "%.4f", ",", header="R,G,B,L,a,b", comments="")
    return _plain_profile(folder / "chart.csv", folder)


def _inkjet(folder):
    return _rgb_printer(folder, lambda asked: asked)


def _folding_inkjet(folder):
    """Over-inked: in vivid colours, each ink peaks at 87 % and then falls. About 5 % of the values fold back."""

    def inks(asked):
        vividness = np.ptp(asked, axis=1, keepdims=True)
        peaking = np.sin(asked / 0.87 * np.pi / 2)
        return asked + vividness * (peaking - asked)

    return _rgb_printer(folder, inks)


def _table_display(folder):
    """ArgyllCMS's XYZ tables for an sRGB display, fitted closely to noisy readings."""
    run("targen", "-d3", "-f0", "-m7", "display", cwd=folder)
    run("fakeread", "-R", "0.3", "-S", "1", debian("sRGB"), "display", cwd=folder)
    run("colprof", "-ql", "-ax", "-r0.1", "-O", "display.icc", "display", cwd=folder)
    return folder / "display.icc"


def _version_4(folder):
    output_profile(Mapping("TLS18", "TLS18"), grid=17, icc_version=4).save(folder / "v4.icc")
    return folder / "v4.icc"


#: Profiles that are made when a test first asks for them, each by a function of an empty folder.
MADE = {
    "newsprint": _newsprint,
    "uncoated": _uncoated,
    "inkjet": _inkjet,
    "folding": _folding_inkjet,
    "display": _table_display,
    "version4": _version_4,
}
