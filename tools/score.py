#!/usr/bin/env python3
"""Score the presets on a folder of printers' profiles and a folder of photographs, by `compare`'s measures.

Each printer gets a row for each of our presets, and for its own perceptual and relative-bpc intents. The last table
divides our figure by the better intent's, and takes the geometric mean over the printers.
"""

import argparse
import sys
from pathlib import Path
from statistics import geometric_mean

from cms_affine import InputError, compare
from cms_affine.base.choices import PRESETS
from cms_affine.comparing.measures import best, shown

#: The measures, by their keys in `compare --json`, with their headings.
COLUMNS = {
    "image_difference": "image",
    "adapted_difference": "adapted",
    "flattened_percent": "flat %",
    "strong_chroma_percent": "strong %",
    "crushed_percent": "lost %",
    "crease": "crease",
    "swapped_percent": "swap %",
    "shadow_kept_percent": "shadow %",
    "scale_evenness": "scales",
    "evenness": "steps",
    "mean_delta_e_2000": "ΔE00",
}
RIVALS = ("perceptual", "relative-bpc")


def profiles_in(folder):
    found = sorted(path for path in folder.glob("*") if path.suffix.lower() in (".icc", ".icm"))
    if not found:
        raise InputError(f"{folder}: no profile found; give a folder of .icc or .icm files")
    return found


def ours(table):
    return [name for name, row in table.items() if row["kind"] == "preset"]


def rivals(table):
    """A profile that cms-affine wrote has no perceptual table of its own."""
    return [name for name in RIVALS if name in table]


def mean_ratio(tables, name, key):
    """The geometric mean of our figure over the better rival's. None if a figure is zero, which leaves no such mean."""
    pairs = [(table[name][key], table[best(table, key, rivals(table))][key]) for table in tables]
    if not all(our and their for our, their in pairs):
        return None
    return geometric_mean(abs(our / their) for our, their in pairs)


def print_row(label, cells):
    print(f"{label:14}" + "".join(f"{cell:>10}" for cell in cells), flush=True)


def print_printer(title, table):
    print(title)
    print_row("", COLUMNS.values())
    for name in [*ours(table), *rivals(table)]:
        print_row(name, [shown(key, table[name][key]) for key in COLUMNS])
    print()


def print_means(tables):
    print(f"Ours over the better of {' and '.join(RIVALS)}: geometric mean of the printers")
    print_row("", COLUMNS.values())
    for name in ours(tables[0]):
        ratios = [mean_ratio(tables, name, key) for key in COLUMNS]
        print_row(name, ["-" if ratio is None else f"{ratio:.2f}" for ratio in ratios])


def score(profiles, photographs, source, **options):
    tables = []
    for path in profiles_in(profiles):
        found = compare(source, path, image=photographs, **options)
        print_printer(f"{path.name}, photographs: {len(found.settings['images'])}", found.methods)
        tables.append(found.methods)
    print_means(tables)


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", type=Path, help="a folder of .icc or .icm files")
    parser.add_argument("photographs", type=Path, help="a folder of pictures")
    parser.add_argument("--source", default="sRGB", help="the device to map from (default: sRGB)")
    parser.add_argument("--preset", choices=PRESETS, help="score only this one")
    parser.add_argument("--grid", type=int, help="the links' points per axis")
    try:
        score(**vars(parser.parse_args(words)))
    except InputError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
