"""``apply``."""

from dataclasses import asdict
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cms_affine
from cms_affine.base.choices import COMPRESSIONS, DEPTHS, FORMATS, GAMUTS, INTENTS, PRESETS, STANDARDS, TRANSPARENCIES
from cms_affine.base.errors import notices, printable
from cms_affine.cli import options as takes

if TYPE_CHECKING:
    from cms_affine.converting.result import Converted


def _report_ink(result: "Converted") -> None:
    """As a notice, so that standard output stays a list of paths."""
    from cms_affine.images.formats.reading import SUFFIXES
    from cms_affine.images.ink import against_limit

    if result.summary:
        notices.warning(f"{result.output}: {result.summary}")
    if result.summary or result.output is None or result.ink_after is None:
        return
    ink = f"{result.ink_after:.1f} %"
    if result.ink_before is not None:
        ink = f"{result.ink_before:.1f} % before, {ink} after"
    ink += against_limit(result.ink_after, result.ink_limit)
    if SUFFIXES.get(result.output.suffix.lower()) == "jpeg":
        ink += "; JPEG's compression can add to that"
    notices.warning(f"{result.output}: largest total ink {ink}")


def _print_path(result: "Converted") -> None:
    if result.error:
        notices.error(result.error)
    else:
        print(printable(result.output), flush=True)
        _report_ink(result)


def _print_record(result: "Converted") -> None:
    if result.error:
        notices.error(result.error)
    print(dumps(asdict(result), default=str), flush=True)


@click.command()
@click.argument("images", metavar="FILE...", type=takes.PATH, nargs=-1, required=True)
@click.option("--to", "target", metavar="TARGET", help="The device to convert to.  [default: the link's]")
@click.option(
    "--output", "-o", metavar="FILE|FOLDER", help="Where the results go.  [default: a new name beside each input]"
)
@click.option("--from", "source", metavar="SOURCE", help="The source.  [default: the embedded profile, else sRGB]")
@click.option("--link", metavar="FILE", help="A ready device link, in place of a mapping.")
@takes.word("--intent", INTENTS, "Use a standard intent of the target in place of our mapping.")
@takes.word("--image-preset", PRESETS, "A preset for pictures alone, also those in a PDF.  [default: as the rest]")
@takes.word("--gamut", GAMUTS, "Map the whole source, or the picture's colours.  [default: image in huge spaces]")
@takes.word("--depth", DEPTHS, "Bits per channel.  [default: the image's]")
@takes.word("--format", FORMATS, "The format to write.  [default: by the name, else the image's]")
@takes.word("--transparency", TRANSPARENCIES, "In a PDF; auto flattens what would print wrongly.  [default: auto]")
@click.option("--resolution", type=float, metavar="DPI", help="Of flattened areas.  [default: 300]")
@takes.word("--standard", STANDARDS, "Write a PDF that meets this level of PDF/X, or none.")
@click.option("--bleed", type=float, metavar="MM", help="How much of each edge of a PDF's pages is cut off.")
@click.option("--size", metavar="WxH", help="A picture's page with its bleed, like 210x297mm, 6x9in or A4.")
@takes.word("--compress", COMPRESSIONS, "How a PDF stores photographs that came as JPEG.  [default: lossless]")
@click.option("--quality", type=int, metavar="1-100", help="Of such JPEGs.  [default: 85]")
@takes.flag("--overprint-black", "Let a PDF's small black text and lines overprint.")
@takes.flag("--strip-metadata", "Keep only a picture's resolution, orientation and credits.")
@takes.proof
@takes.flag("--paper", "Show the paper's own colour in a proof, in place of white.")
@takes.mapping
@takes.grid
@takes.flag("--json", "Print each file's record as one line of JSON.")
def apply(images: tuple[Path, ...], target: str | None, output: str | None, json: bool, **options: Any) -> None:
    """Convert pictures and PDFs, or folders of them.

    A PDF keeps its text and vectors, and its default preset is photo.
    A bad file is reported, the rest finish, and the exit status is 2.
    """
    results = cms_affine.convert_images(
        images, output, target, finished=_print_record if json else _print_path, **options
    )
    if failed := sum(result.error is not None for result in results):
        if len(results) > 1:
            notices.error(f"{failed} of {len(results)} files were not converted")
        raise click.exceptions.Exit(2)
