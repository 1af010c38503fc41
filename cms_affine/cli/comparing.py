"""``compare``."""

from pathlib import Path
from typing import Any

import click

import cms_affine
from cms_affine.base.errors import printable
from cms_affine.base.files import check_output
from cms_affine.base.job import stage
from cms_affine.cli import options as takes
from cms_affine.cli.output import paragraph, print_json, print_sentences, print_table

_LEGEND = (
    "Lower is better, but for shadow (kept) and for the evenness of scales and steps. image: how different pictures"
    " look; adapted: the same, once used to the print's black; flat: shapes that fade;"
    " lost: colours that lose their detail; swap: neighbours whose lightness is reversed."
)
_INK_LEGEND = " stray: the most ink on an empty plate; ink: the mean change of the total."


def _print_advice(recommended: dict[str, dict[str, Any]], with_figures: bool) -> None:
    from cms_affine.comparing.advice import plain_name

    for name, advice in recommended.items():
        if name == "photographs" and "your_pictures" in recommended and not with_figures:
            continue
        print(paragraph(f"{advice['job']}: {plain_name(advice['method'])}"))
        print(paragraph(advice["reason" if with_figures else "in_words"], indent="  "))
        print(f"  $ {printable(advice['command'])}\n")


@click.command()
@takes.devices
@click.option(
    "--image", type=takes.PATH, multiple=True, metavar="FILE|FOLDER", help="Your pictures to try. Repeatable."
)
@click.option("--against", type=takes.PATH, multiple=True, metavar="FILE", help="Another link or output profile.")
@takes.report
@takes.flag("--table", "Also print the figures.")
@takes.json
@takes.mapping
@takes.grid
def compare(
    source: str,
    target: str,
    image: tuple[Path, ...],
    against: tuple[Path, ...],
    output: Path | None,
    table: bool,
    json: bool,
    **options: Any,
) -> None:
    """Say what to use: our presets beside the standard intents."""
    from cms_affine.comparing.measures import HEADLINES, shown

    if output:
        check_output(output, (source, target, *image, *against))
    with stage(0.7 if output else 1):
        result = cms_affine.compare(source, target, image=image, against=against, **options)
    if output:
        with stage(1, step="Writing the report"):
            result.save(output)
    if json:
        return print_json(
            {key: getattr(result, key) for key in ("recommended", "methods", "summary", "notes", "settings")}
        )
    _print_advice(result.recommended, table)
    if not table:
        return print(
            paragraph(f"Report: {output}" if output else "See it with -o report.html, or the figures with --table.")
        )
    keys = [key for key in HEADLINES if key in next(iter(result.methods.values()))]
    rows = [[printable(name), *(shown(key, row[key]) for key in keys)] for name, row in result.methods.items()]
    print_table([["", *(HEADLINES[key] for key in keys)], *rows])
    legend = _LEGEND + _INK_LEGEND * ("empty_plate_ink_percent" in keys)
    return print_sentences([legend, *result.notes, *([f"Report: {output}"] if output else [])])
