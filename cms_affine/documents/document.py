"""Converting one PDF, page by page."""

import gc
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path

import pikepdf

from cms_affine.base.errors import InputError, option
from cms_affine.base.job import by_page
from cms_affine.documents.black import choose_blacks
from cms_affine.documents.content.library import Library
from cms_affine.documents.file.opening import check_warnings, open_document
from cms_affine.documents.finishing import claims
from cms_affine.documents.finishing.delivery import UnmetError, Vet, deliver, refusing, working
from cms_affine.documents.finishing.fonts import font_name, is_embedded, not_embedded
from cms_affine.documents.finishing.intent import stated_intent
from cms_affine.documents.finishing.stilling import make_still, replace_lzw
from cms_affine.documents.pdf.faults import UnconvertibleError, inside
from cms_affine.documents.pdf.objects import Node, as_dictionary, dictionary, identity, listed, members
from cms_affine.documents.plates.sheets import Stage
from cms_affine.documents.scene import Scene, page_box, points_per_unit
from cms_affine.documents.settings import Settings
from cms_affine.documents.standards import Standard, check_target
from cms_affine.documents.summary import Summary
from cms_affine.documents.transparency.blending import usual_canvas
from cms_affine.documents.transparency.flattening import Flattening
from cms_affine.documents.transparency.stated import restate_blended_colours
from cms_affine.documents.work import Work
from cms_affine.documents.writing.annotations import ATTACHMENTS_STAY, Annotations
from cms_affine.documents.writing.choices import Manner
from cms_affine.documents.writing.media import Medium
from cms_affine.documents.writing.resources import Lists
from cms_affine.documents.writing.writer import Writer
from cms_affine.icc.header import IccFile
from cms_affine.routing.conventions import DOCUMENTS
from cms_affine.routing.request import Request
from cms_affine.routing.route import Tag
from cms_affine.routing.router import Router

_MUCH_GROWTH = 2


class _Document:
    def __init__(self, work: Work) -> None:
        self._work, self._root, self._summary = work, work.pdf.Root, work.summary
        self._library, self._writer = (
            Library(work),
            Writer(Medium(work), Lists(work.pdf, is_embedded) if work.settings.standard else Lists(work.pdf)),
        )
        self._missing_fonts: set[str] = set()
        self._annotations = Annotations(self._library, self._writer)

    def _intent_of(self, holder: Node) -> IccFile | None:
        with inside("the output intent"):
            return stated_intent(holder, self._library.contexts.profiles, self._work)

    @property
    def _overprints_black(self) -> bool:
        return self._work.settings.overprint_black and self._work.target_space == "CMYK"

    def _drop_stale(self, page: Node) -> None:
        if "/OutputIntents" in page:
            del page.OutputIntents
        if "/Thumb" in page:
            del page.Thumb
            self._summary.note("thumbnails are removed, as they show the old colours")
        if "/PieceInfo" in page:
            self._summary.note("an editor's private data stays, so that editor may show the old colours")

    def _settle_mixing(self, scene: Scene, manner: Manner, canvas: Tag) -> tuple[float, bool]:
        """Flatten what must be. Gives the largest ink where marks mix, and whether any transparency is left."""
        work = self._work
        if scene.drawing.blends:
            restate_blended_colours(scene, canvas, self._library)
        flattening = Flattening(Stage(scene, work, self._writer.lists, manner), canvas)
        flattening.flatten(work.settings.transparency)
        if self._overprints_black:
            flattening.overprint_black()
        if work.destination.proof:
            flattening.prove()
        ink = flattening.largest_ink() if work.destination.profile.space == "CMYK" else 0.0
        return ink, flattening.leaves_transparency

    def _page(self, page: Node, intent: IccFile | None) -> None:
        work = self._work
        if "/SeparationInfo" in page:
            raise UnconvertibleError("it is one plate of a separated page; convert the composite PDF")
        drawing, spaces = self._library.page(page, self._intent_of(page) or intent)
        scene = Scene(drawing, page_box(page), points_per_unit(page))
        manner, mixed_ink, is_live = Manner(one_plate=choose_blacks(scene, work)), 0.0, False
        if drawing.blends or ((drawing.overprints or self._overprints_black) and not manner.one_plate):
            mixed_ink, is_live = self._settle_mixing(scene, manner, usual_canvas(drawing, spaces))
        is_opaque = not is_live and (drawing.blends or work.settings.transparency == "flatten")
        ink = self._writer.page(drawing, scene.plan(), manner._replace(opaque=is_opaque), page)
        if work.destination.profile.space == "CMYK":
            self._summary.read_result(max(ink, mixed_ink))
        self._missing_fonts.update(font_name(font.node) for font in drawing.fonts if not is_embedded(font.node))
        self._annotations.spaces = spaces
        self._annotations.of_page(page, drawing.resources)
        self._drop_stale(page)
        work.decoded.forget()
        check_warnings(work.pdf)

    def _off_the_pages(self, intent: IccFile | None) -> None:
        """Form fields, and the templates from which a viewer may make new pages."""
        names = dictionary(self._root, "/Names", optional=True)
        form = self._root.get("/AcroForm")
        if isinstance(form, pikepdf.Dictionary):
            with inside("the form fields"):
                self._annotations.of_form(form)
        if "/Templates" in names:
            templates = self._work.pdf.make_indirect(dictionary(names, "/Templates"))
            for name, template in pikepdf.NameTree(templates).items():
                with inside(f"template {name}"):
                    self._page(as_dictionary(template), intent)
        if "/EmbeddedFiles" in names:
            self._summary.note(ATTACHMENTS_STAY)

    def _follow_tags(self) -> None:
        """The structure tree (14.7) points at forms and images, which are now other objects."""
        replaced, waiting = self._writer.replaced, listed(self._root.get("/StructTreeRoot"))
        if not any("/StructParent" in node or "/StructParents" in node for node in replaced.values()):
            return
        visited: set[Hashable] = set()
        while waiting:
            node = waiting.pop()
            if not isinstance(node, pikepdf.Dictionary) or (node.is_indirect and identity(node) in visited):
                continue
            visited.add(identity(node))
            waiting += listed(node.get("/K"))
            for key, value in members(node):
                if key in ("/Stm", "/Obj") and identity(value) in replaced:
                    node[key] = replaced[identity(value)]

    def _note_what_is_missing(self) -> None:
        standard = self._work.settings.standard
        if self._missing_fonts and standard:
            raise UnmetError(standard, [not_embedded(self._missing_fonts)])
        if self._missing_fonts:
            self._summary.note(not_embedded(self._missing_fonts))
        for pin in self._work.router.request.spots:
            if pin not in self._library.spots_found:
                self._summary.note(f"no flat colour is {pin.hex}, so the spot colour {pin.spot} is not used")

    def convert(self) -> None:
        work = self._work
        if work.pdf.is_encrypted:
            self._summary.note("it was encrypted, but allows printing and changing; the result is not encrypted")
        if work.settings.standard:
            make_still(work, work.settings.standard)
            replace_lzw(work)
        intent, pages = self._intent_of(self._root), list(work.pdf.pages)
        for number, page in enumerate(by_page(pages), 1):
            self._summary.page = self._summary.counts["page"] = number
            with inside(f"page {number}"):
                self._page(page.obj, intent)
            gc.collect(1)  # a page's marks point at each other, and hold the pixels that flattening drew
        self._summary.page, self._annotations.spaces = 0, self._library.contexts.under(intent)
        with inside("outside its pages"):
            self._off_the_pages(intent)
            self._follow_tags()
        self._note_what_is_missing()


def _kept_standard(work: Work) -> Standard | None:
    """The level of PDF/X that a document came as, if its result could be that too."""
    with suppress(InputError):
        if standard := claims.claimed_standard(work):
            check_target(standard, work.router.request)
        return standard
    return None


def _convert(path: Path, destination: Path, router: Router, settings: Settings, vet: Vet, keeps_claim: bool) -> Summary:
    with open_document(path) as pdf, working(pdf, path, destination, router, settings) as work:
        _Document(work).convert()
        with inside("its metadata"):
            standard = settings.standard or (_kept_standard(work) if keeps_claim else None)
            removed = claims.remove_claims(work) - {"PDF/X" if standard else ""}
        deliver(work, destination, standard, path.stem, vet)
    if removed:
        work.summary.note(f"its claim to be {' and '.join(sorted(removed))} is removed, as it is not known to hold")
    growth = destination.stat().st_size / path.stat().st_size
    if work.summary.has_grown_images and growth > _MUCH_GROWTH:
        remedy = f"{option('compress', 'jpeg')} stores them as JPEG again"
        work.summary.note(
            f"it is now {growth:.0f} times as large, as photographs are stored without further loss; {remedy}"
        )
    return work.summary


def convert_document(path: Path, destination: Path, request: Request, settings: Settings, vet: Vet) -> Summary:
    """Write `destination` whole, or raise an `InputError` that names what could not be converted."""
    router = Router(request, DOCUMENTS)
    with refusing(path):
        try:
            return _convert(path, destination, router, settings, vet, True)
        except UnmetError as unmet:
            if settings.standard:
                raise
            summary = _convert(path, destination, router, settings, vet, False)
            summary.note(f"it would not pass as PDF/X: {'. Also, '.join(unmet.faults)}")
            return summary
