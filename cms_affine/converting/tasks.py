"""One file's work. A task carries all that it needs, so a worker elsewhere needs only to see the two paths."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

from cms_affine.base.errors import notices
from cms_affine.base.files import whole_file
from cms_affine.converting.result import Converted
from cms_affine.documents.settings import Settings
from cms_affine.documents.standards import Standard
from cms_affine.documents.summary import Summary
from cms_affine.images.formats.reading import open_image
from cms_affine.images.formats.writing import write_image
from cms_affine.images.metadata.stripping import stripped
from cms_affine.images.picture import Picture
from cms_affine.images.pixels import Gauges, converted
from cms_affine.routing.request import Request
from cms_affine.routing.route import Destination, Route

_CLIPPED = "holds floats outside 0 to 1, which are clipped; tone-map it first to keep them"


class Page(NamedTuple):
    route: Route
    depth: str


def _vet(file: BinaryIO, standard: Standard) -> list[str]:
    from cms_affine.preflight.documents import faults_against

    return faults_against(file, standard)


def _told(task: Task, summary: Summary) -> Converted:
    for note in summary.notes:
        notices.warning(f"{task.input}: {note}")
    inks = summary.ink_before, summary.ink_after
    return Converted(task.input, task.output, None, *inks, str(summary), ink_limit=summary.ink_limit)


@dataclass(frozen=True)
class PictureTask:
    input: Path
    output: Path
    kind: str
    destination: Destination
    pages: list[Page]
    ink_limit: float | None
    strips_metadata: bool
    #: What a PDF is made by.
    finishing: tuple[Request, Settings] | None = None

    def _write(self, results: list[Picture], gauges: Gauges) -> Converted:
        if self.finishing:
            from cms_affine.documents.pictures import write_pictures

            return _told(self, write_pictures(results, gauges, self.input, self.output, *self.finishing, _vet))
        if self.strips_metadata:
            results = [replace(page, metadata=stripped(page.metadata)) for page in results]
        self.output.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(self.output) as file:
            write_image(file, self.kind, results)
        inks = gauges.ink_before.largest, gauges.ink_after.largest
        return Converted(self.input, self.output, None, *inks, ink_limit=self.ink_limit)

    def __call__(self) -> Converted:
        gauges = Gauges()
        with open_image(self.input) as (_, pictures):
            results = [
                converted(picture, page.route, self.destination, self.kind, page.depth, gauges)
                for picture, page in zip(pictures, self.pages, strict=True)
            ]
            result = self._write(results, gauges)
        if gauges.clipped.is_set():
            notices.warning(f"{self.input}: {_CLIPPED}")
        return result


@dataclass(frozen=True)
class DocumentTask:
    input: Path
    output: Path
    request: Request
    settings: Settings

    def __call__(self) -> Converted:
        from cms_affine.documents.document import convert_document  # pictures need not wait for pikepdf to load

        return _told(self, convert_document(self.input, self.output, self.request, self.settings, _vet))


Task = PictureTask | DocumentTask
