"""The last steps, for a converted document and for one that is made of pictures alike."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

import pikepdf

from cms_affine.base.errors import InputError, collected, option
from cms_affine.base.files import whole_file
from cms_affine.base.job import stage
from cms_affine.documents.file.opening import check_warnings
from cms_affine.documents.file.saving import Output
from cms_affine.documents.finishing import boxes, claims
from cms_affine.documents.finishing.intent import set_intent
from cms_affine.documents.finishing.paper import lay_on_paper
from cms_affine.documents.pdf.faults import UnconvertibleError, inside
from cms_affine.documents.settings import Settings
from cms_affine.documents.standards import Standard
from cms_affine.documents.work import Work
from cms_affine.routing.router import Router

#: Gives what keeps a written file from meeting a standard.
Vet = Callable[[BinaryIO, Standard], list[str]]


class UnmetError(UnconvertibleError):
    """A result would not meet its standard."""

    def __init__(self, standard: Standard, faults: list[str]) -> None:
        super().__init__(f"cannot be made {standard.name}: {'. Also, '.join(faults)}")
        self.faults = faults


@contextmanager
def refusing(path: Path) -> Iterator[None]:
    """A refusal in the block becomes an `InputError` about the file."""
    try:
        yield
    except UnconvertibleError as error:
        raise InputError(f"{path}: {error}") from None
    except pikepdf.PdfError as error:
        raise InputError(f"{path}: damaged, so that it cannot be written; export the PDF again") from error


@contextmanager
def working(pdf: pikepdf.Pdf, path: Path, destination: Path, router: Router, settings: Settings) -> Iterator[Work]:
    """The notices of the block go to the work's summary."""
    nearest_folder = next(folder for folder in destination.parents if folder.is_dir())
    with closing(Output(pdf, nearest_folder)) as output, collected() as said:
        work = Work.on(output, router, settings, path.stat().st_size)
        work.summary.ink_limit = router.target.ink_limit
        yield work
    for notice in said:
        work.summary.note(notice)


def _set_boxes(work: Work) -> None:
    bleed, summary = work.settings.bleed, work.summary
    for summary.page, page in enumerate(work.pdf.pages, 1):
        with inside(f"page {summary.page}"):
            if bleed is not None:
                boxes.set_bleed(page.obj, bleed)
            elif work.settings.standard and not boxes.nest_boxes(page.obj):
                summary.note(f"taken to have no bleed; {option('bleed')} says how much of the page is cut off")
    summary.page = 0


def deliver(work: Work, destination: Path, standard: Standard | None, title: str, vet: Vet) -> None:
    """Write the file whole. It claims to meet a `standard` only once the very bytes have been checked."""
    _set_boxes(work)
    if work.destination.proof and work.destination.proof.paper:
        lay_on_paper(work)
    set_intent(work, standard)
    if standard:
        claims.make_claim(work, standard, title)
    # Output intents came with PDF 1.4, and version 4 profiles and 16 bits with 1.5.
    version = "1.5" if work.destination.profile.version >= 4 or work.summary.has_16_bits else "1.4"
    destination.parent.mkdir(parents=True, exist_ok=True)
    with stage(1, step="Saving"), whole_file(destination) as file:
        work.output.save(file, standard.version if standard else version, exactly=bool(standard))
        check_warnings(work.pdf)
        if standard and (faults := vet(file, standard)):
            raise UnmetError(standard, faults)
    work.summary.standard = standard.name if standard else None
