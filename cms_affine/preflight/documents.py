"""Checking a PDF, page by page."""

from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import pikepdf

from cms_affine.base.errors import collected, one_line
from cms_affine.base.job import by_page
from cms_affine.devices.device import Device
from cms_affine.devices.loading import load_device
from cms_affine.documents.content.library import Library
from cms_affine.documents.file.opening import open_document, read_document
from cms_affine.documents.file.saving import Output
from cms_affine.documents.finishing import claims
from cms_affine.documents.finishing.delivery import refusing
from cms_affine.documents.finishing.intent import intents_of
from cms_affine.documents.pdf.faults import inside
from cms_affine.documents.plates.sheets import Stage
from cms_affine.documents.scene import Scene, page_box, points_per_unit
from cms_affine.documents.settings import Settings
from cms_affine.documents.standards import Standard
from cms_affine.documents.work import Work
from cms_affine.documents.writing.choices import Manner
from cms_affine.documents.writing.resources import Lists
from cms_affine.icc.header import IccFile
from cms_affine.mapping.options import Options
from cms_affine.preflight.findings import FAULT, Demands, Findings
from cms_affine.preflight.identity import check_identity
from cms_affine.preflight.objects import Objects
from cms_affine.preflight.pages import Page, trim_box
from cms_affine.preflight.plates import check_plates
from cms_affine.routing.conventions import DOCUMENTS
from cms_affine.routing.request import Request
from cms_affine.routing.router import Router


def reading(pdf: pikepdf.Pdf, size: int, untagged: Device | None = None) -> Work:
    """Nothing is converted or written, so any press will do. `untagged` colours are those of that device."""
    router = Router(Request(load_device("ORS18", cmyk=True), Options(), untagged), DOCUMENTS)
    return Work.on(Output(pdf, Path()), router, Settings(), size)


def output_intent(pdf: pikepdf.Pdf, library: Library) -> IccFile | None:
    with inside("the output intent"):
        streams = [intent.DestOutputProfile for intent in intents_of(pdf.Root) if "/DestOutputProfile" in intent]
        return library.contexts.profiles.of_stream(streams[0]) if streams else None


def _check(work: Work, found: Findings, *, in_full: bool) -> IccFile | None:
    """Gives the output intent's profile."""
    library, lists, standard = Library(work), Lists(work.pdf), found.demands.standard
    intent = output_intent(work.pdf, library)
    check_identity(work, intent, found)
    objects, pages = standard and Objects(standard, found), list(work.pdf.pages)
    for found.page, page in enumerate(by_page(pages) if in_full else pages, 1):
        with inside(f"page {found.page}"):
            if objects:
                objects.check(page.obj)
            scene = Scene(library.page(page.obj, intent)[0], page_box(page.obj), points_per_unit(page.obj))
            checked = Page(scene, intent, found, marks_places=in_full)
            checked.check_rules()
            if in_full:
                checked.check_craft()
                check_plates(Stage(scene, work, lists, Manner()), trim_box(page.obj), checked.spots, found)
                work.decoded.forget()
    found.page = 0
    if objects:
        objects.check(work.pdf.Root)
    return intent


def check_document(path: Path, found: Findings) -> IccFile | None:
    """If no standard is asked for, it is held to the one that it claims. Gives the output intent's profile."""
    with refusing(path), open_document(path, to_change=False) as pdf, collected():
        work = reading(pdf, path.stat().st_size)
        found.demands = replace(found.demands, standard=found.demands.standard or claims.claimed_standard(work))
        if not found.demands.standard and (claim := claims.claim_of(work)):
            found.add("claim", False, f"it says that it is {one_line(claim)[:40]}, which is not checked here")
        return _check(work, found, in_full=True)


def faults_against(file: BinaryIO, standard: Standard) -> list[str]:
    """Of a file that has just been written."""
    found, size = Findings(Demands(standard=standard)), file.seek(0, 2)
    file.seek(0)
    with read_document(file, to_change=False) as pdf, collected():
        _check(reading(pdf, size), found, in_full=False)
    return [str(finding) for finding in found.all if finding.kind == FAULT]
