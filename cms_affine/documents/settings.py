"""What the user asks of a document beyond its colours. This loads no PDF library."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

from cms_affine.base.choices import TRANSPARENCIES
from cms_affine.base.errors import InputError, choose

_RESOLUTIONS = (36, 2400)


def number_within(what: str, value: object, bounds: tuple[float, float], unit: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not bounds[0] <= float(value) <= bounds[1]:
        raise InputError(f"{what} cannot be {value}; choose from {bounds[0]} to {bounds[1]}{unit}")
    return float(value)


@dataclass(frozen=True)
class Settings:
    transparency: str = "auto"
    #: Of flattened areas, in dots per inch.
    resolution: float = 300

    @classmethod
    def checked(cls, transparency: str | None, resolution: float | None) -> Settings:
        return cls(
            choose("the transparency", transparency or cls.transparency, TRANSPARENCIES),
            cls.resolution if resolution is None else number_within("the resolution", resolution, _RESOLUTIONS, " dpi"),
        )
