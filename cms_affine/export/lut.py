"""A mapping as a look-up table for photo and video editors: a ``.cube`` file or a Hald image."""

from dataclasses import replace
from math import isqrt
from pathlib import Path

from cms_affine.base.arrays import lattice
from cms_affine.base.errors import InputError, notices
from cms_affine.base.files import PathLike, write_bytes
from cms_affine.base.job import Listener, Signal, running
from cms_affine.devices.grey import refuse_grey
from cms_affine.export.lut_files import Lut, as_cube, as_hald, is_lut
from cms_affine.export.proof import on_screen
from cms_affine.export.settings import grid_points, record_of
from cms_affine.mapping.core import Mapping, pipeline_of
from cms_affine.mapping.pins.holding import held

_HALD_POINTS = 64


def write_lut(
    mapping: Mapping,
    path: PathLike,
    *,
    grid: int | None = None,
    proof: bool = False,
    description: str | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
) -> None:
    """Write a ``.cube``, or a 16-bit Hald ``.png``. With `proof`, or for CMYK, it holds the sRGB soft proof."""
    suffix, target = Path(path).suffix.lower(), mapping.target
    if not is_lut(path):
        raise InputError(f"{path}: a LUT is written as .cube, or as .png for a Hald image")
    refuse_grey(mapping.source, target, because="a LUT holds only RGB", instead="write a link instead")
    if mapping.source.space != "RGB":
        raise InputError(f"{mapping.source.name} is CMYK, and a LUT takes only RGB; write a link instead")
    points = grid_points(_HALD_POINTS if grid is None and suffix == ".png" else grid, 3)
    if suffix == ".png" and isqrt(points) ** 2 != points:
        raise InputError(f"a Hald image needs a grid that is a square number, such as 36 or 64, not {points}")
    pipeline = pipeline_of(mapping)
    with running(progress, cancel):
        table = mapping(lattice(points, 3))
        if pipeline.pins:
            table = held(table, pipeline.pins)
    title, record = description or pipeline.title, record_of(pipeline)
    if target.space == "CMYK":
        notices.warning(f"{path}: a LUT cannot hold CMYK, so this is an sRGB soft proof of the print, not a separation")
    if proof or target.space == "CMYK":
        table, title, record = on_screen(target, table), f"Soft proof in sRGB: {title}", replace(record, proof=True)
    lut = Lut(table, title, record.entries)
    write_bytes(path, as_cube(lut) if suffix == ".cube" else as_hald(lut))
