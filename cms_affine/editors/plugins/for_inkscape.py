"""Inkscape: Extensions > Export > PDF for Print.

It is an effect that changes nothing. A second output extension for PDF can crash Inkscape's own export.
"""

from __future__ import annotations

import os
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .bridge import Choices, Refused, apply, protect, scratch_folder, suggested, unused

_FILTER_DPI = 300  # Inkscape's own 96 would print blurs and shadows coarse


def _options() -> Namespace:
    parser = ArgumentParser(allow_abbrev=False)
    for name in ("press", "preset", "standard"):
        parser.add_argument(f"--{name}")
    for name in ("press_file", "pins", "output"):  # for an empty field Inkscape gives a folder
        parser.add_argument(f"--{name}", type=lambda path: "" if Path(path).is_dir() else path, default="")
    for name in ("fit", "replace"):
        parser.add_argument(f"--{name}", type=lambda word: word.lower() == "true")
    parser.add_argument("--ink_limit", type=int)
    parser.add_argument("--bleed", type=float)
    parser.add_argument("drawing", type=Path)
    return parser.parse_known_args()[0]


def _output(options: Namespace, document: str) -> Path:
    if not options.output:
        return suggested(document, "pdf")
    path = Path(options.output)
    path = path if path.suffix.lower() == ".pdf" else path.with_name(f"{path.name}.pdf")
    protect(document, path)
    return path if options.replace else unused(path)


def _save_as_pdf(drawing: Path, path: Path) -> None:
    command = [os.environ.get("INKSCAPE_COMMAND", "inkscape"), str(drawing), f"--export-dpi={_FILTER_DPI}"]
    command += ["--export-area-page", f"--export-filename={path}"]
    alone = {**os.environ, "SELF_CALL": "true"}  # or the Inkscape that is running would be asked
    try:
        done = subprocess.run(command, env=alone, capture_output=True)
    except OSError as error:
        raise Refused(f"Inkscape could not be started to draw the PDF: {error}") from None
    if not path.is_file():
        raise Refused(f"Inkscape could not draw the PDF: {done.stderr.decode(errors='replace').strip()[-300:]}")


def _export(options: Namespace) -> list[str]:
    document = os.environ.get("DOCUMENT_PATH", "")
    choices = Choices(options.press, options.press_file, options.preset, options.fit, options.ink_limit, options.pins)
    more = [f"--standard={options.standard}"] if options.standard != "none" else []
    more += [f"--bleed={options.bleed}"] if options.bleed else []
    output = _output(options, document)
    with scratch_folder() as folder:
        given = Path(folder, "drawing.pdf")
        _save_as_pdf(options.drawing, given)
        return [f"Saved as {output}", *apply(given, output, choices, Path(document).name or "The drawing", more)]


def main() -> None:
    """Inkscape shows standard error in a window, and keeps the drawing if nothing is printed."""
    try:
        said = _export(_options())
    except Refused as refusal:
        said = [f"Nothing was saved. {refusal}"]
    sys.stderr.buffer.write("\n\n".join(said).encode(errors="replace") + b"\n")
