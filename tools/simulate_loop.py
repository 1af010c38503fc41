#!/usr/bin/env python3
"""Linearise a simulated printer: python tools/simulate_loop.py PRINTER.icc

The profile stands in for the printer. "Measuring" reads the middle of each patch in the TIFF that would be printed,
looks up its colour in the profile, and adds noise.
"""

import argparse
from contextlib import chdir
from functools import partial
from pathlib import Path

import numpy as np
import tifffile

import cms_affine
from cms_affine.charts import patches
from cms_affine.charts.layout import WIDTH, lay_out
from cms_affine.devices.loading import load_device
from cms_affine.icc import engine, header
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.measurements import cgats


def patch_values(path, chart):
    pixels = tifffile.imread(path)
    middles = np.array([(top + side / 2, left + side / 2) for left, top, side, _ in lay_out(chart, 7.5)[0][0].patches])
    rows, columns = np.round(middles * pixels.shape[1] / WIDTH).astype(int).T
    return pixels[rows, columns] / np.iinfo(pixels.dtype).max


def measure(listing, values, printer, path, noise):
    """Add the colours of `values` to a patch list."""
    lab = engine.transform(values, printer, engine.lab(), engine.ABSOLUTE) + noise((len(values), 3))
    [table] = cgats.read(listing.read_text(), listing.name)
    rows = [[*row, *map("{:.2f}".format, colour)] for row, colour in zip(table.rows, lab, strict=True)]
    Path(path).write_bytes(cgats.write({"ORIGINATOR": "simulated"}, [*table.fields, "LAB_L", "LAB_A", "LAB_B"], rows))
    return path


def simulate(printer, folder, deviation=0.05, seed=0):
    """The assessments before, through the printer's perceptual and relative intents, and after."""
    printer, noise = header.read(printer), partial(np.random.default_rng(seed).normal, 0, deviation)
    cmyk, steps, found = printer.space == "CMYK", patches.series(load_device("TLS00")), {}
    with chdir(folder):
        listing = cms_affine.write_chart("characterise", "chart.tif", cmyk=cmyk)
        measure(
            listing, patch_values("chart.tif", patches.characterisation(cmyk, None)), printer, "measured.txt", noise
        )
        cms_affine.device_link(cms_affine.Mapping("TLS00", "measured.txt")).save("linear.icc")
        listing = cms_affine.write_chart("series", "series.tif")
        cms_affine.convert_images("series.tif", "series-linear.tif", "measured.txt", link="linear.icc", depth=16)
        rgb = patch_values("series.tif", steps)
        prints = {
            "perceptual": engine.transform(rgb, rgb_space("sRGB"), printer, engine.PERCEPTUAL),
            "relative": engine.transform(rgb, rgb_space("sRGB"), printer, engine.RELATIVE),
            "linearised": patch_values("series-linear.tif", steps),
        }
        for name, values in prints.items():
            found[name] = cms_affine.assess(measure(listing, values, printer, f"{name}.txt", noise))
            found[name].save(f"{name}.html")
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("printer")
    parser.add_argument("--folder", type=Path, default="loop", help="where the charts, readings and reports are left")
    parser.add_argument("--noise", type=float, default=0.05, help="the standard deviation of each of L*, a* and b*")
    given = parser.parse_args()
    given.folder.mkdir(exist_ok=True)
    for name, result in simulate(given.printer, given.folder, given.noise).items():
        print(f"\n{name}: median regularity {result.median_regularity:.0f}, greys {result.grey_regularity:.0f}")
        for item in result.questions.values():
            print(f"  {'Yes' if item['answer'] else 'No':4}{item['question']} {item['detail']}")
