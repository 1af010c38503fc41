"""``link``, ``profile`` and ``abstract``."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Option

import cms_affine
from cms_affine.base.errors import one_line
from cms_affine.base.files import check_output
from cms_affine.cli.options import Options, Output, Source, Target, with_label, with_mapping


def _build(
    make: Callable[..., "cms_affine.Profile"],
    source: str,
    target: str,
    output: Path,
    options: Options,
    settings: Options,
) -> None:
    from cms_affine.quality.verification import check_build

    check_output(output, (source, target))
    mapping = cms_affine.Mapping(source, target, **options)
    built = make(mapping, **settings)
    report = check_build(built, mapping)
    built.save(output)
    print(one_line(f"{output}: {built.description} ({len(built.data) / 1000:.0f} kB)"))
    print(f"Error against the exact mapping: mean {report.mean:.2f}, worst {report.worst:.2f} (CIE 1976)")
    if report.ink is not None:
        limit = mapping.target.ink_limit
        print(f"Largest total ink: {report.ink:.1f} %" + (f" (limit {limit:g} %)" if limit else ""))


@with_label
@with_mapping
def link(source: Source, target: Target, output: Output, options: Options, settings: Options) -> None:
    """Write a device link."""
    _build(cms_affine.device_link, source, target, output, options, settings)


@with_label
@with_mapping
def profile(
    source: Source,
    target: Target,
    output: Output,
    options: Options,
    settings: Options,
    pcs: Annotated[
        str | None, Option(metavar="xyz|lab", help="The connection space.  [default: xyz, if the source allows]")
    ] = None,
) -> None:
    """Write an output profile for editors.

    Its perceptual table holds the mapping and its colorimetric tables are the target's. The same device twice gives
    that device's plain profile.
    """
    _build(cms_affine.output_profile, source, target, output, options, {**settings, "pcs": pcs})


@with_label
@with_mapping
def abstract(source: Source, target: Target, output: Output, options: Options, settings: Options) -> None:
    """Write an abstract profile, CIELAB to CIELAB."""
    _build(cms_affine.abstract_profile, source, target, output, options, settings)
