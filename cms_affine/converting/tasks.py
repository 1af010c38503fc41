"""One file's work. A task carries all that it needs, so a worker elsewhere needs only to see the two paths."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from cms_affine.base.errors import notices, option
from cms_affine.base.files import whole_file
from cms_affine.converting.result import Converted
from cms_affine.documents.settings import Settings
from cms_affine.images.formats.reading import open_image
from cms_affine.images.formats.writing import write_image
from cms_affine.images.pixels import Gauges, converted
from cms_affine.routing.request import Request
from cms_affine.routing.route import Destination, Route

_CLIPPED = "holds floats outside 0 to 1, which are clipped; tone-map it first to keep them"


class Page(NamedTuple):
    route: Route
    depth: str


@dataclass(frozen=True)
class PictureTask:
    input: Path
    output: Path
    kind: str
    destination: Destination
    pages: list[Page]

    def __call__(self) -> Converted:
        gauges = Gauges()
        with open_image(self.input) as (_, pictures):
            results = [
                converted(picture, page.route, self.destination, self.kind, page.depth, gauges)
                for picture, page in zip(pictures, self.pages, strict=True)
            ]
            self.output.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(self.output) as file:
                write_image(file, self.kind, results)
        if gauges.clipped.is_set():
            notices.warning(f"{self.input}: {_CLIPPED}")
        if any(page.route.by_default_preset for page in self.pages):
            advice = f"{option('preset', 'photo')} suits photographs, and graphics artwork"
            notices.warning(f"no preset was named, so affine is used; {advice}")
        return Converted(self.input, self.output, None, gauges.ink_before.largest, gauges.ink_after.largest)


@dataclass(frozen=True)
class DocumentTask:
    input: Path
    output: Path
    request: Request
    settings: Settings

    def __call__(self) -> Converted:
        from cms_affine.documents.document import convert_document  # pictures need not wait for pikepdf to load

        summary = convert_document(self.input, self.output, self.request, self.settings)
        for note in summary.notes:
            notices.warning(f"{self.input}: {note}")
        return Converted(self.input, self.output, None, summary.ink_before, summary.ink_after, str(summary))


Task = PictureTask | DocumentTask
