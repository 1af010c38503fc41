"""A PDF's page under the page's eye. It is really converted, and its plates are drawn from the result."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pikepdf

from cms_affine import check, convert_images
from cms_affine.base.arrays import Floats
from cms_affine.base.errors import InputError, collected
from cms_affine.base.job import stage
from cms_affine.devices.device import Device
from cms_affine.documents.colour.seen import Canvas, luminosity_of, plain_numbers
from cms_affine.documents.colour.spaces import Colourants, Process, Space
from cms_affine.documents.content.library import Library
from cms_affine.documents.file.opening import open_document
from cms_affine.documents.finishing.boxes import visible_box
from cms_affine.documents.finishing.delivery import refusing
from cms_affine.documents.images.image import Image
from cms_affine.documents.pdf.objects import Node, is_number
from cms_affine.documents.plates import sheets
from cms_affine.documents.plates.raster import Raster
from cms_affine.documents.plates.views import CHANNEL_NAMES, Blended, View
from cms_affine.documents.scene import Scene, page_box, points_per_unit
from cms_affine.documents.transparency.blending import usual_canvas
from cms_affine.documents.writing.choices import Manner
from cms_affine.documents.writing.resources import Lists
from cms_affine.images.picture import Pixels, stack
from cms_affine.preflight.documents import output_intent, reading
from cms_affine.preflight.findings import Demands, Findings
from cms_affine.preflight.pages import Page
from cms_affine.preflight.plates import MOST_SPOTS, AsGiven, as_inks
from cms_affine.previewing.recipe import Recipe
from cms_affine.previewing.sheets import Drawn, Pyramid, Sheet
from cms_affine.previewing.subject import Original, Subject, by_name, check_page, printer_for
from cms_affine.routing import links, sources
from cms_affine.routing.route import Tag, Use
from cms_affine.routing.values import rough_rgb

_DPI, _MOST_PIXELS, _LONGEST_SIDE = 300, 12_000_000, 16_000
#: These point at the other pages, and would bring them along.
_ABOUT_ALL_PAGES = ("/StructTreeRoot", "/Outlines", "/Dests", "/Names", "/PageLabels", "/Threads", "/OpenAction")


@dataclass(frozen=True)
class _AsSeen(View):
    """A converted page's own numbers in the target's `space`. Spot colours give those of their stand-ins."""

    space: str
    is_converted = False

    @property
    def names(self) -> tuple[str, ...]:
        return CHANNEL_NAMES[self.space]

    def colours(self, leaf: Space, values: Floats, use: Use) -> Floats:
        is_inks = isinstance(leaf, Colourants) and not leaf.spots
        numbers = leaf.process_inks(values) if isinstance(leaf, Colourants) and is_inks else plain_numbers(leaf, values)
        if self.space != "RGB":
            return as_inks(numbers, 1) if self.space == "CMYK" else luminosity_of(numbers)
        return rough_rgb(numbers) if numbers.shape[1] == 4 else np.broadcast_to(numbers, (len(numbers), 3))

    def _plain(self, image: Image, pixels: Pixels, leaf: Process) -> Pixels | None:
        return pixels if pixels.shape[-1] == len(self.names) else None


class _DesignersCanvas(Canvas):
    """Other colours reach it colorimetrically, as in the designer's own program."""

    is_target = False


def _raster(page: Node) -> Raster:
    box = visible_box(page)
    finest = min(math.sqrt(_MOST_PIXELS / box.area), _LONGEST_SIDE / max(box.width, box.height))
    return Raster.over(box, min(_DPI / 72 * points_per_unit(page), finest))


def _quarter_turns(page: Node) -> int:
    return int(page.Rotate) // 90 % 4 if is_number(page.get("/Rotate")) else 0


class _Open(NamedTuple):
    """A page that is ready to be drawn, where its colours are blended, and its spot colours."""

    stage: sheets.Stage
    canvas: Tag
    spots: tuple[str, ...]

    def draw(self, view: View) -> Pyramid:
        scene = self.stage.scene
        raster = _raster(scene.drawing.node)
        with sheets.Sheet(self.stage, view, scene.steps, raster, smooth=True) as sheet:
            pixels = stack(map(sheet.draw, raster.window(raster.page).bands()), raster.rows)
        return Pyramid(np.ascontiguousarray(np.rot90(pixels, -_quarter_turns(scene.drawing.node))))


@contextmanager
def _opened(path: Path, number: int, untagged: Device | None = None) -> Iterator[_Open]:
    with refusing(path), open_document(path, to_change=False) as pdf, collected():
        work, page = reading(pdf, path.stat().st_size, untagged), pdf.pages[number - 1].obj
        library = Library(work)
        intent = output_intent(pdf, library)
        drawing, spaces = library.page(page, intent)
        scene = Scene(drawing, page_box(page), points_per_unit(page))
        spots = Page(scene, intent, Findings(Demands()), marks_places=False).spots[:MOST_SPOTS]
        yield _Open(sheets.Stage(scene, work, Lists(pdf), Manner()), usual_canvas(drawing, spaces), tuple(spots))


class DocumentSubject(Subject):
    """It works in new folders within `scratch`."""

    def __init__(self, path: Path, page: int, scratch: Path) -> None:
        super().__init__(most=5)
        self._path, self._page, self._scratch = path, page, scratch
        with refusing(path), open_document(path) as pdf:
            self.pages = len(pdf.pages)
            check_page(path, page, self.pages)
            node = pdf.pages[page - 1].obj
            _, columns, rows = _raster(node)
            self.width, self.height = (rows, columns) if _quarter_turns(node) % 2 else (columns, rows)

    def _original(self, target: Device) -> Original:
        with _opened(self._path, self._page, target if target.space == "CMYK" else None) as page:
            work = page.stage.work
            profile = work.values.profile_of(page.canvas)
            canvas = Tag(page.canvas.space, profile) if profile else Tag("RGB")
            pixels = page.draw(Blended(_DesignersCanvas(work, canvas)))
        is_target = canvas.space == target.space == "CMYK" and profile and profile.data == links.plain(target).data
        source = target if is_target else by_name(sources.by_tag(canvas)[0])
        return Original(
            Drawn(space=source.space, plates=pixels, seen=pixels, profile=partial(printer_for, source)), source
        )

    def _alone(self, folder: Path) -> Path:
        """A file with this page alone."""
        if self.pages == 1:
            return self._path
        with refusing(self._path), open_document(self._path) as pdf:
            del pdf.pages[self._page :], pdf.pages[: self._page - 1]
            for key in (key for key in _ABOUT_ALL_PAGES if key in pdf.Root):
                del pdf.Root[key]
            pdf.save(
                folder / self._path.name, compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none
            )
        return folder / self._path.name

    def _about_this_page(self, message: str) -> str:
        return message.replace("page 1: ", f"page {self._page}: ")

    def _print(self, recipe: Recipe) -> Sheet:
        target = recipe.target
        with TemporaryDirectory(dir=self._scratch) as folder:
            output = Path(folder, "print", self._path.name).with_suffix(".pdf")
            output.parent.mkdir()
            with stage(0.6):
                (result,) = convert_images(self._alone(Path(folder)), output, target, **recipe.keywords)
            if result.error:
                raise InputError(self._about_this_page(result.error))
            with stage(0.4, step="Checking"):
                findings = check(output, target, ink_limit=recipe.ink_limit).findings
            with stage(1, step="Drawing the plates"), _opened(output, 1) as page:
                spots = page.spots if target.space == "CMYK" else ()
                seen = page.draw(_AsSeen(target.space))
                plates = page.draw(AsGiven(spots)) if spots else seen
        profile = partial(printer_for, target)
        return Drawn(space=target.space, spots=spots, findings=findings, plates=plates, seen=seen, profile=profile)

    def _with_notices(self, recipe: Recipe) -> Sheet:
        sheet = super()._with_notices(recipe)
        sheet.notices = list(map(self._about_this_page, sheet.notices))
        return sheet

    def _key(self, recipe: Recipe) -> tuple[object, ...]:
        return *super()._key(recipe), recipe.ink_limit, *recipe.finishing.items()
