"""Converting one PDF, page by page."""

from collections.abc import Hashable
from contextlib import closing
from pathlib import Path

import pikepdf

from cms_affine.base.errors import InputError, collected
from cms_affine.base.files import whole_file
from cms_affine.base.job import by_page, stage
from cms_affine.documents.black import choose_blacks
from cms_affine.documents.content.library import Library
from cms_affine.documents.file import claims
from cms_affine.documents.file.opening import check_warnings, open_document
from cms_affine.documents.file.saving import Output
from cms_affine.documents.pdf.faults import UnconvertibleError, inside
from cms_affine.documents.pdf.objects import Node, as_dictionary, dictionary, identity, listed, members
from cms_affine.documents.plates.sheets import Stage
from cms_affine.documents.scene import Scene, page_box, points_per_unit
from cms_affine.documents.settings import Settings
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


class _Document:
    def __init__(self, work: Work) -> None:
        self._work, self._root, self._summary = work, work.pdf.Root, work.summary
        self._library, self._writer = Library(work), Writer(Medium(work), Lists(work.pdf))
        self._annotations = Annotations(self._library, self._writer)

    def _intent_of(self, holder: Node) -> IccFile | None:
        with inside("the output intent"):
            return claims.stated_intent(holder, self._library.contexts.profiles, self._work)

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
        if drawing.blends or (drawing.overprints and not manner.one_plate):
            mixed_ink, is_live = self._settle_mixing(scene, manner, usual_canvas(drawing, spaces))
        is_opaque = not is_live and (drawing.blends or work.settings.transparency == "flatten")
        ink = self._writer.page(drawing, scene.plan(), manner._replace(opaque=is_opaque), page)
        if work.destination.profile.space == "CMYK":
            self._summary.read_result(max(ink, mixed_ink))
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

    def convert(self) -> None:
        if self._work.pdf.is_encrypted:
            self._summary.note("it was encrypted, but allows printing and changing; the result is not encrypted")
        self._summary.ink_limit = self._work.router.target.ink_limit
        intent, pages = self._intent_of(self._root), list(self._work.pdf.pages)
        for number, page in enumerate(by_page(pages), 1):
            self._summary.page = self._summary.counts["page"] = number
            with inside(f"page {number}"):
                self._page(page.obj, intent)
        self._summary.page, self._annotations.spaces = 0, self._library.contexts.under(intent)
        with inside("outside its pages"):
            self._off_the_pages(intent)
            self._follow_tags()
            claims.set_intent(self._work)
            claims.remove_claims(self._work)


def convert_document(path: Path, destination: Path, request: Request, settings: Settings) -> Summary:
    """Write `destination` whole, or raise an `InputError` that names what could not be converted."""
    router = Router(request, DOCUMENTS)
    try:
        with open_document(path) as pdf, collected() as said:
            nearest_folder = next(folder for folder in destination.parents if folder.is_dir())
            with closing(Output(pdf, nearest_folder)) as output:
                work = Work.on(output, router, settings, path.stat().st_size)
                _Document(work).convert()
                destination.parent.mkdir(parents=True, exist_ok=True)
                with stage(1, step="Saving"), whole_file(destination) as file:
                    # Output intents came with PDF 1.4, and version 4 profiles with 1.5.
                    output.save(file, "1.5" if router.destination.profile.version >= 4 else "1.4")
                    check_warnings(pdf)
    except UnconvertibleError as error:
        raise InputError(f"{path}: {error}") from None
    except pikepdf.PdfError as error:
        raise InputError(f"{path}: damaged, so that it cannot be written; export the PDF again") from error
    for notice in said:
        work.summary.note(notice)
    return work.summary
