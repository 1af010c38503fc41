"""Converting one PDF, page by page."""

from collections.abc import Hashable
from contextlib import closing
from pathlib import Path

import pikepdf

from cms_affine.base.errors import InputError, collected
from cms_affine.base.files import whole_file
from cms_affine.base.job import by_page, stage
from cms_affine.documents.content.annotations import ATTACHMENTS_STAY, Annotations
from cms_affine.documents.content.resources import Resources
from cms_affine.documents.content.rewriting import Painter, Rewriter
from cms_affine.documents.file import claims
from cms_affine.documents.file.opening import check_warnings, open_document
from cms_affine.documents.file.saving import Output
from cms_affine.documents.pdf.faults import UnconvertibleError, inside
from cms_affine.documents.pdf.limits import Budget
from cms_affine.documents.pdf.objects import Node, as_dictionary, dictionary, identity, listed, members
from cms_affine.documents.summary import Summary
from cms_affine.documents.work import Work
from cms_affine.icc.header import IccFile
from cms_affine.routing.conventions import DOCUMENTS
from cms_affine.routing.request import Request
from cms_affine.routing.router import Router


class _Document:
    def __init__(self, work: Work) -> None:
        self._work, self._root, self._summary = work, work.pdf.Root, work.summary
        self._painter = Painter(work)
        self._annotations = Annotations(self._painter)

    def _intent_of(self, holder: Node) -> IccFile | None:
        with inside("the output intent"):
            return claims.stated_intent(holder, self._painter.profiles, self._work)

    def _drop_stale(self, page: Node) -> None:
        if "/OutputIntents" in page:
            del page.OutputIntents
        if "/Thumb" in page:
            del page.Thumb
            self._summary.note("thumbnails are removed, as they show the old colours")
        if "/PieceInfo" in page:
            self._summary.note("an editor's private data stays, so that editor may show the old colours")

    def _page(self, page: Node, intent: IccFile | None) -> None:
        work, painter = self._work, self._painter
        if "/SeparationInfo" in page:
            raise UnconvertibleError("it is one plate of a separated page; convert the composite PDF")
        painter.intent = self._intent_of(page) or intent
        resources = Resources(work, page.get("/Resources"))
        content = b"\n".join(work.read(part) for part in listed(page.get("/Contents")) if part is not None)
        if content:
            rewritten = Rewriter(painter, resources, painter.spaces(resources.old), None).run(content)
            page.Contents = work.output.deflated({}, rewritten)
        page.Resources = resources.new()
        if isinstance(page.get("/Group"), pikepdf.Dictionary):
            page.Group = painter.group(page.Group, is_page=True)
        self._annotations.of_page(page, resources.old)
        painter.convert_fonts()
        self._drop_stale(page)
        check_warnings(work.pdf)

    def _off_the_pages(self, intent: IccFile | None) -> None:
        """Form fields, and the templates from which a viewer may make new pages."""
        names = dictionary(self._root, "/Names", optional=True)
        form = self._root.get("/AcroForm")
        if isinstance(form, pikepdf.Dictionary):
            with inside("the form fields"):
                self._annotations.of_form(form)
                self._painter.convert_fonts()
        if "/Templates" in names:
            templates = self._work.pdf.make_indirect(dictionary(names, "/Templates"))
            for name, template in pikepdf.NameTree(templates).items():
                with inside(f"template {name}"):
                    self._page(as_dictionary(template), intent)
        if "/EmbeddedFiles" in names:
            self._summary.note(ATTACHMENTS_STAY)

    def _follow_tags(self) -> None:
        """The structure tree (14.7) points at forms and images, which are now other objects."""
        replaced, waiting = self._painter.replaced, listed(self._root.get("/StructTreeRoot"))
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
        intent, pages = self._intent_of(self._root), list(self._work.pdf.pages)
        for number, page in enumerate(by_page(pages), 1):
            self._summary.page = self._summary.counts["page"] = number
            with inside(f"page {number}"):
                self._page(page.obj, intent)
        self._summary.page, self._painter.intent = 0, intent
        with inside("outside its pages"):
            self._off_the_pages(intent)
            self._follow_tags()
            claims.set_intent(self._work)
            claims.remove_claims(self._work)


def convert_document(path: Path, destination: Path, request: Request) -> Summary:
    """Write `destination` whole, or raise an `InputError` that names what could not be converted."""
    summary, router = Summary(), Router(request, DOCUMENTS)
    try:
        with open_document(path) as pdf, collected() as said:
            nearest_folder = next(folder for folder in destination.parents if folder.is_dir())
            with closing(Output(pdf, nearest_folder)) as output:
                _Document(Work(output, router, Budget(path.stat().st_size), summary)).convert()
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
        summary.note(notice)
    return summary
