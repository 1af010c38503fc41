"""The public call, and its result."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cms_affine.base.arrays import lattice
from cms_affine.base.errors import collected, one_line
from cms_affine.base.files import PathLike, require_file
from cms_affine.base.job import Listener, Signal, running
from cms_affine.devices.device import Device
from cms_affine.devices.loading import DeviceLike, load_device
from cms_affine.documents.file.sniffing import is_pdf
from cms_affine.documents.standards import standard_named
from cms_affine.documents.summary import counted, named_pages
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.images.ink import against_limit
from cms_affine.mapping.options import Options
from cms_affine.preflight.findings import FAULT, Demands, Finding, Findings, Picture

_LOOKS_ALIKE = 3.0  # CIELAB units on average; profiles of one press differ by less


@dataclass(frozen=True)
class Preflight:
    """It has `passed` if none of its `findings` is a fault. `pages` give each one's `ink` and use of `colour`."""

    file: Path
    passed: bool
    #: The one that it was held to, and the limit.
    standard: str | None
    ink_limit: float | None
    findings: list[Finding]
    pages: list[dict[str, float | bool]]
    #: A few sentences on its ink and its colour, and the verdict.
    summary: list[str]
    _pictures: list[Picture] = field(repr=False)
    _profile: IccFile | None = field(repr=False)

    def save(self, path: PathLike) -> None:
        """Write one HTML page with the plates, and the places of the findings."""
        from cms_affine.preflight.report import write_report

        write_report(path, self, self._pictures, self._profile)


def _summary(found: Findings) -> list[str]:
    page = max(found.inks, key=found.inks.__getitem__)
    ink, standard, findings = found.inks[page], found.demands.standard, found.all
    faults, colour = sum(finding.kind == FAULT for finding in findings), found.colour_pages
    uncounted = " RGB may get more at the shop." * any(finding.rule == "rgb" for finding in findings)
    standing = against_limit(ink, found.demands.ink_limit)
    verdict = f"It has {counted(faults, 'fault') if faults else 'no fault'}"
    return [
        f"The largest total ink is {ink:.1f} %, on page {page}{standing}.{uncounted}",
        f"Colour is used on {named_pages(colour)}, of {len(found.inks)}." if colour else "No page uses colour.",
        f"{verdict}, checked as {standard.name}." if standard else f"{verdict}.",
    ]


def _check_press(stated: IccFile | None, target: Device | None, found: Findings) -> None:
    if stated is None or target is None or not stated.space == target.space == "CMYK":
        return
    inks = lattice(4, 4).reshape(-1, 4) * [1, 1, 1, 0.7]
    apart = np.linalg.norm(engine.transform(inks, stated, engine.lab()) - target.to_pcs(inks), axis=-1)
    if apart.mean() > _LOOKS_ALIKE:
        made = f"it was made for {one_line(stated.description)}, which prints unlike {target.name}"
        found.add("output-intent", False, f"{made}; apply converts it")


def check(
    file: PathLike,
    target: DeviceLike | None = None,
    *,
    ink_limit: float | None = None,
    standard: str | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
) -> Preflight:
    """Preflight a PDF or a picture, for a press, an ink limit and a level of PDF/X. The file is not changed."""
    path, wanted, limit = Path(file), standard_named(standard), Options(ink_limit=ink_limit).ink_limit
    require_file(path)
    with running(progress, cancel):
        with collected():
            device = None if target is None else load_device(target)
        own_limit = device.ink_limit if device else None
        found = Findings(Demands(device.space if device else None, limit or own_limit, wanted))
        if is_pdf(path):
            from cms_affine.preflight.documents import check_document as check_file
        else:
            from cms_affine.preflight.pictures import check_picture as check_file
        stated = check_file(path, found)
        _check_press(stated, device, found)
    findings, held_to = found.all, found.demands.standard
    pages = [{"page": page, "ink": ink, "colour": page in found.colour_pages} for page, ink in found.inks.items()]
    passed = not any(finding.kind == FAULT for finding in findings)
    profile = next(
        (each for each in (stated, device.profile if device else None) if each and each.space == "CMYK"), None
    )
    verdict = passed, held_to.name if held_to else None, found.demands.ink_limit
    return Preflight(path, *verdict, findings, pages, _summary(found), found.pictures, profile)
