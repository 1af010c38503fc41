"""``verify``."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import cms_affine
from cms_affine.cli.options import Json, Options, Source, Target, with_mapping
from cms_affine.cli.output import number, print_json, print_table


@with_mapping
def verify(
    file: Annotated[Path, Argument(metavar="FILE", help="A link, output or abstract profile.", show_default=False)],
    source: Source,
    target: Target,
    options: Options,
    max_mean: Annotated[float | None, Option(metavar="ΔE", help="The largest mean error that passes.")] = None,
    max_worst: Annotated[float | None, Option(metavar="ΔE", help="The largest single error that passes.")] = None,
    json: Json = False,
) -> None:
    """Check a file against the exact mapping.

    Give the mapping options that the file was built with. Exits with 1 if it is past a tolerance.
    """
    from cms_affine.devices.loading import load_device
    from cms_affine.devices.system import System
    from cms_affine.icc import header

    opened, device = header.read(file), load_device(target)
    options["cmyk"] |= isinstance(device, System) and (opened.pcs if opened.kind == "link" else opened.space) == "CMYK"
    mapping = cms_affine.Mapping(source, device, **options)
    result = cms_affine.verify(file, mapping, max_mean=max_mean, max_worst=max_worst)
    if json:
        proof = result.colorimetry and asdict(result.colorimetry)
        print_json({"passed": result.passed, "samples": result.samples, **asdict(result.mapping), "colorimetry": proof})
    else:
        rows = [["CIE 1976", "mean", "95th percentile", "worst", "allowed mean", "allowed worst"]]
        for name, check in (("mapping", result.mapping), ("colorimetry", result.colorimetry)):
            if check:
                rows.append([name, *(number(value, 3) for value in asdict(check).values())])
        print_table(rows)
        failure = f"FAILED: the file does not hold {mapping._title}; check the devices and options, or build it again"
        print(f"Passed on {result.samples} colours." if result.passed else failure)
    if not result.passed:
        raise Exit(1)
