"""``link``, ``profile``, ``abstract`` and ``lut``."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import cms_affine
from cms_affine.base.errors import notices, printable
from cms_affine.base.files import check_output
from cms_affine.base.job import stage
from cms_affine.cli import options as takes

_profile_options = takes.together(takes.devices, takes.output, takes.mapping, takes.images, takes.label)


def _mapping(source: str, target: str, output: Path, images: tuple[Path, ...], **options: Any) -> "cms_affine.Mapping":
    check_output(output, (source, target, *images))
    mapping = takes.chosen_mapping(source, target, images, **options)
    for warning in cms_affine.warnings_for(mapping):
        notices.warning(warning)
    return mapping


def _build(
    make: Callable[..., "cms_affine.Profile"],
    source: str,
    target: str,
    output: Path,
    options: dict[str, Any],
    **settings: Any,
) -> None:
    settings |= takes.take(options, *takes.LABEL)
    mapping = _mapping(source, target, output, **options)
    with stage(0.9):
        built = make(mapping, **settings)
    report = cms_affine.review(built, mapping)
    built.save(output)
    print(printable(f"{output}: {built.description} ({len(built.data) / 1000:.0f} kB)"))
    print(f"Error against the exact mapping: mean {report.mean:.2f}, worst {report.worst:.2f} (CIE 1976)")
    if report.ink is not None:
        limit = mapping.target.ink_limit
        print(f"Largest total ink: {report.ink:.1f} %" + (f" (limit {limit:g} %)" if limit else ""))
    for remark in report.remarks:
        print(remark)
    for warning in report.warnings:
        notices.warning(warning)


@click.command()
@_profile_options
def link(source: str, target: str, output: Path, **options: Any) -> None:
    """Write a device link."""
    _build(cms_affine.device_link, source, target, output, options)


@click.command()
@_profile_options
@takes.word("--pcs", ("xyz", "lab"), "The connection space.  [default: lab; in version 4 xyz, if the source allows]")
def profile(source: str, target: str, output: Path, pcs: str | None, **options: Any) -> None:
    """Write an output profile for editors.

    Its perceptual table holds the mapping and its colorimetric tables are the target's. The same device twice gives
    that device's plain profile.
    """
    _build(cms_affine.output_profile, source, target, output, options, pcs=pcs)


@click.command()
@_profile_options
def abstract(source: str, target: str, output: Path, **options: Any) -> None:
    """Write an abstract profile, CIELAB to CIELAB."""
    _build(cms_affine.abstract_profile, source, target, output, options)


@click.command()
@takes.devices
@takes.output
@takes.mapping
@takes.images
@click.option("--grid", type=int, metavar="N", help="Points per axis.  [default: 33; 64 for Hald]")
@takes.proof
@takes.description
def lut(source: str, target: str, output: Path, **options: Any) -> None:
    """Write a .cube file or a Hald .png.

    For a CMYK target it holds the soft proof.
    """
    from cms_affine.mapping.core import pipeline_of

    settings = takes.take(options, "grid", "proof", "description")
    mapping = _mapping(source, target, output, **options)
    cms_affine.write_lut(mapping, output, **settings)
    print(printable(f"{output}: {pipeline_of(mapping).title}"))
