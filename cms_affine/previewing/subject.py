"""What is looked at: one page of one file."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, NamedTuple

import tifffile

from cms_affine.base.cache import Recent
from cms_affine.base.errors import InputError, collected
from cms_affine.devices.device import Device
from cms_affine.devices.loading import load_device
from cms_affine.export.proof import Viewing
from cms_affine.icc.engine import same_colours
from cms_affine.icc.header import IccFile
from cms_affine.icc.rgb_spaces import SPACES, rgb_space
from cms_affine.images.colours import COMPARED_SIDE
from cms_affine.previewing.recipe import ORIGINAL, Recipe
from cms_affine.previewing.sheets import Sheet, Window
from cms_affine.routing import links


class Original(NamedTuple):
    """The `sheet` holds values of the `source`."""

    sheet: Sheet
    source: Device


def printer_for(target: Device, viewing: Viewing) -> IccFile:
    """A measured press needs its whole profile, which is slow to build, only for finding its black."""
    return (viewing.black and target.colour_profile) or links.plain(target)


def by_name(source: Device) -> Device:
    """The built-in RGB space that has the source's colours, if one does. A command can name that."""
    own = source.profile
    return next((load_device(name) for name in SPACES if own and same_colours(own, rgb_space(name))), source)


def check_page(path: Path, page: int, pages: int) -> None:
    if not 1 <= page <= pages:
        raise InputError(f"{path}: has no page {page}; choose from 1 to {pages}")


class Subject(ABC):
    """It keeps the versions that were last built: `most` of them."""

    width: int
    height: int
    pages: int

    def __init__(self, most: int) -> None:
        #: Those of reading the file.
        self.notices: list[str] = []
        self._originals, self._prints = Recent[Original](1), Recent[Sheet](most)

    @abstractmethod
    def _original(self, target: Device) -> Original:
        """CMYK that names no press is taken to be the target's."""

    @abstractmethod
    def _print(self, recipe: Recipe) -> Sheet:
        """What the recipe's command would write."""

    def as_picture(self, recipe: Recipe, spare: Path) -> Path:
        """A picture file of the original. It may be written to `spare`."""
        sheet, source = self.original(recipe)
        whole = Window(0, 0, self.width, self.height, -(-max(self.width, self.height) // COMPARED_SIDE))
        kind = "separated" if source.space == "CMYK" else "rgb"
        tifffile.imwrite(spare, sheet.values(whole), photometric=kind, iccprofile=links.plain(source).data)
        return spare

    def reading(self, recipe: Recipe) -> dict[str, Any]:
        """The keywords that ``apply`` needs to read the file."""
        return {}

    def original(self, recipe: Recipe) -> Original:
        return self._originals.get(recipe.press, lambda: self._original(recipe.target))

    def _with_notices(self, recipe: Recipe) -> Sheet:
        with collected() as said:
            sheet = self._print(recipe)
        sheet.notices = said
        return sheet

    def sheet(self, recipe: Recipe) -> Sheet:
        if recipe.method == ORIGINAL:
            return self.original(recipe).sheet
        return self._prints.get(self._key(recipe), lambda: self._with_notices(recipe))

    def _key(self, recipe: Recipe) -> tuple[object, ...]:
        return recipe.press, recipe.method, *recipe.mapping.items()
