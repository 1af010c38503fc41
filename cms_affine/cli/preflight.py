"""``check``."""

from dataclasses import asdict
from pathlib import Path

import click

import cms_affine
from cms_affine.base.choices import STANDARDS
from cms_affine.base.files import check_output
from cms_affine.cli import options as takes
from cms_affine.cli.output import paragraph, print_json


@click.command()
@click.argument("file", type=takes.PATH)
@click.option("--to", "target", metavar="TARGET", help="The press that it is for.")
@click.option("--ink-limit", type=float, metavar="PERCENT", help="The most ink.  [default: the target's]")
@takes.word("--standard", STANDARDS, "The level of PDF/X to hold it to.  [default: the one it claims]")
@takes.report
@takes.json
def check(
    file: Path, target: str | None, ink_limit: float | None, standard: str | None, output: Path | None, json: bool
) -> None:
    """Preflight a PDF or a picture for a print shop.

    Exits with 1 if it has a fault. Advice alone does not count.
    """
    if output:
        check_output(output, (file, target))
    result = cms_affine.check(file, target, ink_limit=ink_limit, standard=standard)
    if output:
        result.save(output)
    if json:
        facts = {key: getattr(result, key) for key in ("passed", "standard", "ink_limit", "pages", "summary")}
        print_json({"file": str(file), **facts, "findings": list(map(asdict, result.findings))})
    else:
        for finding in result.findings:
            print(f"{finding.kind.capitalize():8}{paragraph(str(finding), indent=' ' * 8).lstrip()}")
        print("\n" * bool(result.findings) + "\n".join(map(paragraph, result.summary)))
        if output:
            print(paragraph(f"Report: {output}"))
    if not result.passed:
        raise click.exceptions.Exit(1)
