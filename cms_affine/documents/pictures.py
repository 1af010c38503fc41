"""A PDF that is made of converted pictures, one to a page."""

from collections.abc import Sequence
from pathlib import Path

import pikepdf

from cms_affine.base.errors import option
from cms_affine.base.job import by_page
from cms_affine.documents.finishing.delivery import Vet, deliver, refusing, working
from cms_affine.documents.geometry.boxes import Box, Matrix, product
from cms_affine.documents.images.conversion import store
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.pdf.objects import array, written
from cms_affine.documents.settings import PAGE_SIDES, POINTS_IN_MM, Settings
from cms_affine.documents.summary import Summary
from cms_affine.documents.work import Work
from cms_affine.icc.header import CHANNELS
from cms_affine.images.metadata.bundle import LEAST_DPI, UNSTATED_DPI
from cms_affine.images.picture import Picture
from cms_affine.images.pixels import Gauges
from cms_affine.routing.conventions import PICTURES
from cms_affine.routing.request import Request
from cms_affine.routing.router import Router

_NEARLY_FITS = 1.02  # so little is cut off rather than leave a white edge
#: By EXIF's orientation: how the unit square must be turned to stand upright.
_UPRIGHT: dict[int, Matrix] = {
    1: (1, 0, 0, 1, 0, 0),
    2: (-1, 0, 0, 1, 1, 0),
    3: (-1, 0, 0, -1, 1, 1),
    4: (1, 0, 0, -1, 0, 1),
    5: (0, -1, -1, 0, 1, 1),
    6: (0, -1, 1, 0, 0, 1),
    7: (0, 1, 1, 0, 0, 0),
    8: (0, 1, -1, 0, 1, 0),
}


def _own_size(picture: Picture) -> tuple[float, float]:
    """In points, as it stands upright."""
    across, down = picture.metadata.resolution or (UNSTATED_DPI,) * 2
    width, height = 72 * picture.width / across, 72 * picture.height / down
    return (height, width) if picture.metadata.exif.orientation in (5, 6, 7, 8) else (width, height)


def _page_size(picture: Picture, work: Work) -> tuple[float, float]:
    (width, height), size = _own_size(picture), work.settings.size
    if size and size.height:
        is_turned = size.turns and width > height
        width, height = (size.height, size.width) if is_turned else (size.width, size.height)
    elif size:
        width, height = size.width, size.width * height / width
    elif not picture.metadata.resolution:
        work.summary.note(f"it states no resolution, so {UNSTATED_DPI:g} dpi is taken; {option('size')} sets the page")
    if not PAGE_SIDES[0] <= min(width, height) <= max(width, height) <= PAGE_SIDES[1]:
        measures = f"{width / POINTS_IN_MM:.0f} × {height / POINTS_IN_MM:.0f} mm"
        raise UnconvertibleError(f"a page cannot measure {measures}; give another with {option('size')}")
    return width, height


def _place(picture: Picture, page: Box, work: Work) -> Matrix:
    """In the middle, and never stretched."""
    width, height = _own_size(picture)
    fitting, filling = sorted((page.width / width, page.height / height))
    scale = filling if filling < _NEARLY_FITS * fitting else fitting
    if scale != filling:
        fills = f"{scale * width / POINTS_IN_MM:.0f} × {scale * height / POINTS_IN_MM:.0f} mm"
        work.summary.note(f"the picture has another shape than the page, so it takes only {fills} of it")
    if (dpi := min(picture.metadata.resolution or (UNSTATED_DPI,)) / scale) < LEAST_DPI:
        work.summary.note(f"the picture has {dpi:.0f} dpi at this size, and shops ask for 300")
    width, height = scale * width, scale * height
    upright = _UPRIGHT.get(picture.metadata.exif.orientation or 1, _UPRIGHT[1])
    return product(upright, (width, 0, 0, height, (page.width - width) / 2, (page.height - height) / 2))


def _add_page(picture: Picture, was_lossy: bool, gauges: Gauges, work: Work) -> None:
    box = Box(0, 0, *_page_size(picture, work))
    matrix, page = _place(picture, box, work), work.pdf.add_blank_page().obj
    dictionary, channels = pikepdf.Dictionary(ColorSpace=work.space), CHANNELS[picture.space]
    image = work.gauged(lambda: store(work, picture, channels, dictionary, was_lossy=was_lossy))
    page.MediaBox, page.Resources = array(box, 4), {"/XObject": {"/Picture": image.node}}
    page.Contents = work.pdf.make_stream(f"q {' '.join(map(written, matrix))} cm /Picture Do Q".encode())
    work.summary.counts.update(("image", "page"))
    if picture.space == "CMYK":
        work.summary.read_result(image.ink or gauges.ink_after.largest or 0)


def write_pictures(
    pictures: Sequence[Picture],
    gauges: Gauges,
    path: Path,
    destination: Path,
    request: Request,
    settings: Settings,
    vet: Vet,
) -> Summary:
    """`pictures` are the converted pages of the file `path`. Any of them is stored as JPEG, if that is asked for."""
    with (
        refusing(path),
        pikepdf.new() as pdf,
        working(pdf, path, destination, Router(request, PICTURES), settings) as work,
    ):
        for work.summary.page, picture in enumerate(by_page(pictures), 1):
            _add_page(picture, settings.compress == "jpeg", gauges, work)
        work.summary.page, work.summary.ink_before = 0, gauges.ink_before.largest
        deliver(work, destination, settings.standard, path.stem, vet)
    return work.summary
