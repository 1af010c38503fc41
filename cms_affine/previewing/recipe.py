"""What the user has chosen, as the library's keywords and as the command that does the same."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from cms_affine.base.choices import FORMATS, INTENTS, PICTURE_PRESET, PRESETS
from cms_affine.base.errors import InputError, choose
from cms_affine.base.shell import as_flag
from cms_affine.devices.device import Device
from cms_affine.devices.loading import load_device
from cms_affine.mapping.options import Options
from cms_affine.previewing.shelf import Item, Shelf

ORIGINAL, FITTED = "original", "fitted"
_METHODS = (ORIGINAL, FITTED, *PRESETS, *INTENTS)
#: The labels of the page's controls, by the library's keywords.
_CONTROLS = {
    "ink_limit": "Most ink",
    "black": "Black in greys",
    "standard": "PDF/X",
    "format": "More choices > Save as",
    "bleed": "More choices > Bleed",
    "compress": "More choices > Smaller PDF",
}


def as_control(keyword: str, value: object) -> str:
    """An option in a message: by its control, or as the command's flag if the page has none."""
    if keyword not in _CONTROLS:
        return as_flag(keyword, value)
    is_a_tick = keyword == "compress"
    return f"“{_CONTROLS[keyword]}”" if value is None or is_a_tick else f"“{_CONTROLS[keyword]}: {value}”"


def number(said: dict[str, Any], name: str) -> float | None:
    value = said.get(name)
    if value is not None and (isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e9):
        raise InputError(f"the {name.replace('_', ' ')} must be a number")
    return value


def _given(keywords: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value}


@dataclass(frozen=True)
class Recipe:
    """`page` counts from 1. `options` are the mapping's, but for its preset, which the `method` says."""

    file: Item
    page: int
    press: Item
    target: Device
    options: Options
    method: str
    format: str
    standard: str | None = None
    bleed: float | None = None
    compress: str | None = None
    overprint_black: bool = False

    @classmethod
    def checked(cls, said: dict[str, Any], shelf: Shelf) -> Recipe:
        file, press = shelf.item("file", said.get("file")), shelf.item("press", said.get("press"))
        target, _ = shelf.device(press)
        inks: dict[str, Any] = (
            {"ink_limit": number(said, "ink_limit"), "black": said.get("black")} if target.space == "CMYK" else {}
        )
        options = Options(pins=said.get("pins") or (), **inks)
        method = choose("the method", said.get("method", ORIGINAL), _METHODS)
        format = (
            "pdf" if file.is_pdf or said.get("standard") else choose("the format", said.get("format", "tiff"), FORMATS)
        )
        plain = cls(file, int(number(said, "page") or 1), press, target, options, method, format)
        if format != "pdf":
            return plain
        plain = replace(plain, standard=str(said.get("standard") or "") or None, bleed=number(said, "bleed"))
        compress = "jpeg" if said.get("small") else None
        return replace(plain, compress=compress, overprint_black=file.is_pdf and bool(said.get("overprint_black")))

    @property
    def is_ours(self) -> bool:
        return self.method not in (ORIGINAL, *INTENTS)

    @property
    def ink_limit(self) -> float | None:
        return self.options.ink_limit or self.target.ink_limit

    @property
    def limited_target(self) -> Device:
        """Under the chosen ink limit."""
        return load_device(self.target, ink_limit=self.options.ink_limit)

    @property
    def inks(self) -> dict[str, Any]:
        """The keywords that every preset takes."""
        return _given({name: getattr(self.options, name) for name in ("ink_limit", "black", "pins")})

    @property
    def mapping(self) -> dict[str, Any]:
        """The keywords of `Mapping`. An intent takes none."""
        return {"preset": PICTURE_PRESET if self.method == FITTED else self.method, **self.inks} if self.is_ours else {}

    @property
    def routing(self) -> dict[str, Any]:
        """The keywords of ``apply`` that choose the link, besides those of `mapping`."""
        return {"gamut": "image"} if self.method == FITTED else {} if self.is_ours else {"intent": self.method}

    @property
    def finishing(self) -> dict[str, Any]:
        """The keywords of ``apply`` that shape a PDF."""
        return _given({name: getattr(self, name) for name in ("standard", "bleed", "compress", "overprint_black")})

    @property
    def keywords(self) -> dict[str, Any]:
        """All that ``apply`` takes from these choices."""
        return self.mapping | self.routing | self.finishing
