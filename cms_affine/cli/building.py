"""``link``, ``profile``, ``abstract``, ``lut`` and ``install``."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import cms_affine
from cms_affine.base.errors import notices, one_line
from cms_affine.base.files import check_output
from cms_affine.cli import options as takes

_profile_options = takes.together(takes.devices, takes.output, takes.mapping, takes.label)


def _build(
    make: Callable[..., "cms_affine.Profile"],
    source: str,
    target: str,
    output: Path,
    options: dict[str, Any],
    **settings: Any,
) -> None:
    from cms_affine.devices.fitted import is_huge
    from cms_affine.quality.verification import check_build

    check_output(output, (source, target))
    settings |= takes.take(options, *takes.LABEL)
    mapping = cms_affine.Mapping(source, target, **options)
    if is_huge(mapping.source) and not is_huge(mapping.target):
        notices.warning(f"{mapping.source.name} is a huge space: pictures will come out muted; `apply` fits each one")
    built = make(mapping, **settings)
    report = check_build(built, mapping)
    built.save(output)
    print(one_line(f"{output}: {built.description} ({len(built.data) / 1000:.0f} kB)"))
    print(f"Error against the exact mapping: mean {report.mean:.2f}, worst {report.worst:.2f} (CIE 1976)")
    if report.ink is not None:
        limit = mapping.target.ink_limit
        print(f"Largest total ink: {report.ink:.1f} %" + (f" (limit {limit:g} %)" if limit else ""))


@click.command()
@_profile_options
def link(source: str, target: str, output: Path, **options: Any) -> None:
    """Write a device link."""
    _build(cms_affine.device_link, source, target, output, options)


@click.command()
@_profile_options
@takes.word("--pcs", ("xyz", "lab"), "The connection space.  [default: xyz, if the source allows]")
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
@click.option("--grid", type=int, metavar="N", help="Points per axis.  [default: 33; 64 for Hald]")
@takes.proof
@takes.description
def lut(source: str, target: str, output: Path, **options: Any) -> None:
    """Write a .cube file or a Hald .png.

    For a CMYK target it holds the soft proof.
    """
    check_output(output, (source, target))
    settings = takes.take(options, "grid", "proof", "description")
    mapping = cms_affine.Mapping(source, target, **options)
    cms_affine.write_lut(mapping, output, **settings)
    print(one_line(f"{output}: {mapping._title}"))


@click.command()
@click.argument("file", metavar="PROFILE", type=takes.PATH)
@takes.flag("--force", "Replace another profile of the same name.")
def install(file: Path, force: bool) -> None:
    """Copy a profile to the user's profile folder."""
    from cms_affine.icc import installing

    print(one_line(installing.install(file, force)))
