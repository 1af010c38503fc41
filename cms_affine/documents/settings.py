"""What the user asks of a document beyond its colours. This loads no PDF library."""

from __future__ import annotations

import re
from dataclasses import dataclass, fields
from numbers import Real

from cms_affine.base.choices import COMPRESSIONS, TRANSPARENCIES
from cms_affine.base.errors import InputError, choose, one_line, option
from cms_affine.documents.standards import Standard, standard_named

POINTS_IN_MM = 72 / 25.4
#: The least and the most that a page may measure, in points (annex C).
PAGE_SIDES = (3, 14400)
_RESOLUTIONS, _BLEEDS, _QUALITIES = (36, 2400), (0, 100), (1, 100)
_UNITS = {"mm": POINTS_IN_MM, "cm": 10 * POINTS_IN_MM, "in": 72.0, "pt": 1.0}
_PAPERS = {"a3": "297x420", "a4": "210x297", "a5": "148x210", "a6": "105x148", "letter": "8.5x11in"}
_LENGTH = r"(\d{1,9}(?:[.,]\d{1,9})?)(mm|cm|in|pt)?"


def _within(what: str, value: object, bounds: tuple[float, float], unit: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not bounds[0] <= float(value) <= bounds[1]:
        raise InputError(f"{what} cannot be {one_line(value)}; choose from {bounds[0]} to {bounds[1]}{unit}")
    return float(value)


@dataclass(frozen=True)
class Size:
    """Of a picture's page, in points. With no `height` the picture's shape decides."""

    width: float
    height: float | None
    #: Whether it is a paper's, which lies as the picture does.
    turns: bool = False

    @classmethod
    def parse(cls, text: object) -> Size:
        """
        >>> Size.parse("6 x 9 in")
        Size(width=432.0, height=648.0, turns=False)
        """
        word = "".join(("x".join(map(str, text)) if isinstance(text, tuple | list) else str(text)).lower().split())
        if not (found := re.fullmatch(f"{_LENGTH}(?:[x×]{_LENGTH})?", _PAPERS.get(word, word))):
            raise InputError(f"the size cannot be {one_line(text)[:40]!r}; write it like 210x297mm, 6x9in or A4")
        pairs = ((found[1], found[2] or found[4]), (found[3], found[4] or found[2]))
        sides = [float(number.replace(",", ".")) * _UNITS[unit or "mm"] for number, unit in pairs if number]
        if not PAGE_SIDES[0] <= min(sides) <= max(sides) <= PAGE_SIDES[1]:
            raise InputError(f"the size cannot be {one_line(text)}; a page measures from 2 to 5080 mm")
        return cls(sides[0], sides[1] if len(sides) > 1 else None, word in _PAPERS)


@dataclass(frozen=True)
class Settings:
    transparency: str = "auto"
    #: Of flattened areas, in dots per inch.
    resolution: float = 300
    standard: Standard | None = None
    #: In millimetres.
    bleed: float | None = None
    size: Size | None = None
    compress: str = "lossless"
    quality: int = 85
    overprint_black: bool = False

    @classmethod
    def checked(
        cls,
        *,
        transparency: str | None = None,
        resolution: float | None = None,
        standard: str | None = None,
        bleed: float | None = None,
        size: object = None,
        compress: str | None = None,
        quality: int | None = None,
        overprint_black: bool = False,
    ) -> Settings:
        transparency = choose("the transparency", transparency or cls.transparency, TRANSPARENCIES)
        compress = choose("the compression", compress or cls.compress, COMPRESSIONS)
        wanted = standard_named(standard)
        if wanted and wanted.is_flat and transparency == "keep":
            raise InputError(f"{wanted.name} holds no transparency; leave out {option('transparency', 'keep')}")
        if quality is not None and compress != "jpeg":
            raise InputError(f"{option('quality')} is that of JPEG; add {option('compress', 'jpeg')}")
        return cls(
            "flatten" if wanted and wanted.is_flat else transparency,
            cls.resolution if resolution is None else _within("the resolution", resolution, _RESOLUTIONS, " dpi"),
            wanted,
            None if bleed is None else _within("the bleed", bleed, _BLEEDS, " mm"),
            None if size is None else Size.parse(size),
            compress,
            cls.quality if quality is None else round(_within("the quality", quality, _QUALITIES)),
            bool(overprint_black),
        )

    @property
    def given(self) -> list[str]:
        """The names of those that are not as by default."""
        return [field.name for field in fields(self) if getattr(self, field.name) != field.default]
