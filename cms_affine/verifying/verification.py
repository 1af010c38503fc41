"""Checking a file, as LittleCMS runs it, against the exact mapping."""

from dataclasses import dataclass

import numpy as np

from cms_affine.base.arrays import Floats, lattice
from cms_affine.base.colour_science import delta_e, readapt
from cms_affine.base.errors import InputError
from cms_affine.base.files import PathLike
from cms_affine.base.job import Listener, Signal, running
from cms_affine.devices.loading import load_device, tagged_as
from cms_affine.export.proof import on_screen
from cms_affine.icc import engine
from cms_affine.icc.container import Profile, profile_id
from cms_affine.icc.header import IccFile
from cms_affine.mapping.core import Mapping, pipeline_of
from cms_affine.mapping.options import Options
from cms_affine.verifying.stored import Stored

SAMPLES = 100_000

# Largest mean and worst error in CIE 1976 units: what a sound table of the default size stays under.
_OVER_DEVICE = (0.25, 5.0)  # a grid over the source's own values, between systems
_OVER_REAL = (0.6, 15.0)  # the same with a real device, whose boundary has sharper corners
_OVER_CIELAB = (1.5, 25.0)  # a grid that cuts across the source's boundary


@dataclass(frozen=True)
class Check:
    """The CIE 1976 errors of one table."""

    mean: float
    p95: float
    worst: float
    max_mean: float
    max_worst: float

    @property
    def passed(self) -> bool:
        return self.mean <= self.max_mean and self.worst <= self.max_worst


@dataclass(frozen=True)
class Verification:
    """`mapping` checks the table that holds the mapping, `colorimetry` an output profile's soft-proofing table.

    `outdated` says so if the file holds a mapping that has since been corrected, and how to rebuild it.
    """

    samples: int
    mapping: Check
    colorimetry: Check | None = None
    outdated: str | None = None

    @property
    def passed(self) -> bool:
        return self.mapping.passed and (self.colorimetry is None or self.colorimetry.passed)


def _check(found: Floats, exact: Floats, limits: tuple[float, float]) -> Check:
    errors = delta_e(found, exact)
    return Check(float(errors.mean()), float(np.percentile(errors, 95)), float(errors.max()), *limits)


def spread_values(channels: int, count: int = SAMPLES) -> Floats:
    """Random values, with the cube's surface and its greys, which chance would miss."""
    scattered = np.random.default_rng(0).random((count, channels))
    greys = np.tile(lattice(256, 1), channels)
    return np.vstack([scattered, lattice(7, channels).reshape(-1, channels), greys])


def _check_fit(stored: Stored, mapping: Mapping) -> None:
    file, source, target = stored.file, mapping.source, mapping.target
    given = "RGB" if stored.proof else target.space
    needed = {"link": (source.space, given), "abst": ("Lab", "Lab"), "prtr": (target.space, file.pcs)}
    if file.kind not in needed:
        raise InputError(f"{file.name}: {file.what} holds no mapping; give a link, an output or an abstract profile")
    if (file.space, file.pcs) != needed[file.kind]:
        made = f"{file.space} to {file.pcs}" if file.kind == "link" else file.space
        raise InputError(f"{file.name}: made for {made}, but the mapping is {source.space} to {target.space}")
    stated = file.data[84:100]
    if file.version == 4 and any(stated) and stated != profile_id(file.data[: int.from_bytes(file.data[:4])]):
        raise InputError(f"{file.name}: the profile is damaged: its content does not match its ID; build it again")


def values_through(file: IccFile, mapping: Mapping, values: Floats) -> Floats:
    """The target's values that a link or an output profile gives for the source's."""
    if file.kind == "link":
        return engine.transform(values, file)
    if pipeline_of(mapping).is_plain:
        return engine.transform(mapping.source.to_pcs(values), engine.lab(), file)
    return engine.transform(values, tagged_as(mapping.source), file, engine.PERCEPTUAL)


def colours_through(file: IccFile, mapping: Mapping, values: Floats) -> Floats:
    """The D65 CIELAB that the source's values take through the file."""
    if file.kind == "abst":
        return mapping.target.pcs_to_lab(engine.transform(mapping.source.to_pcs(values), file))
    return mapping.target.to_lab(values_through(file, mapping, values))


def exact_colours(file: IccFile, mapping: Mapping, values: Floats) -> Floats:
    return mapping.to_lab(values) if file.kind == "abst" else mapping.target.to_lab(mapping(values))


def _check_mapping(stored: Stored, mapping: Mapping, values: Floats, limits: tuple[float, float]) -> Check:
    if stored.proof:
        screen = load_device("sRGB")
        shown, exact = engine.transform(values, stored.file), on_screen(mapping.target, mapping(values))
        return _check(screen.to_lab(shown), screen.to_lab(exact), limits)
    return _check(colours_through(stored.file, mapping, values), exact_colours(stored.file, mapping, values), limits)


def _check_colorimetry(file: IccFile, mapping: Mapping, limits: tuple[float, float]) -> Check:
    values = spread_values(mapping.target.channels)
    proofed = readapt(engine.transform(values, file, engine.lab()), "ICC D50", "D65")
    return _check(proofed, readapt(mapping.target.to_pcs(values), "ICC D50", "D65"), limits)


def verify_stored(stored: Stored, mapping: Mapping, max_mean: float | None, max_worst: float | None) -> Verification:
    file = stored.file
    _check_fit(stored, mapping)
    if not all(limit is None or limit >= 0 for limit in (max_mean, max_worst)):
        raise InputError("a tolerance must be a number from 0 up")
    between_systems = mapping.source.is_system and mapping.target.is_system
    usual = _OVER_DEVICE if between_systems and not stored.proof else _OVER_REAL
    mean, worst = _OVER_CIELAB if file.pcs == "Lab" else usual
    limits = (mean if max_mean is None else max_mean, worst if max_worst is None else max_worst)
    values = spread_values(mapping.source.channels)
    check = _check_mapping(stored, mapping, values, limits)
    colorimetry = _check_colorimetry(file, mapping, usual) if file.kind == "prtr" else None
    return Verification(len(values), check, colorimetry, stored.correction(mapping, check.passed))


def verify(
    profile: PathLike | Profile,
    mapping: Mapping | None = None,
    *,
    max_mean: float | None = None,
    max_worst: float | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
) -> Verification:
    """Send a dense sample through a link, a profile or a LUT, and measure its error.

    Without a `mapping`, the file's own record of its making says what it should hold.
    """
    stored = Stored.open(profile)
    with running(progress, cancel):
        return verify_stored(stored, mapping or stored.mapping([], Options(), pictures=False), max_mean, max_worst)
