"""A pin as the user writes it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from cms_affine.base.errors import InputError, one_line
from cms_affine.base.text import parse_number

_HEX = re.compile(r"#([0-9a-f]{3})|#?([0-9a-f]{6})", re.IGNORECASE)
_SPOT = re.compile(r"(?!nan$|inf$)[^\W\d_][^/;,=]{0,99}", re.IGNORECASE)
_EXAMPLE = "'#e30613=0/100/100/0'"


@dataclass(frozen=True)
class Pin:
    """`colour` is the source's RGB in levels up to 255. `values` are the target's as typed; none asks for a match."""

    colour: tuple[int, ...]
    values: tuple[float, ...] = ()
    #: The spot colour that takes the place of values.
    spot: str = ""
    #: What a file of pins calls it.
    name: str = field(default="", compare=False, repr=False)

    @property
    def hex(self) -> str:
        return f"#{bytes(self.colour).hex()}"

    @property
    def label(self) -> str:
        """What messages call it."""
        return f"{self} ({self.name})" if self.name else str(self)

    def __str__(self) -> str:
        return f"{self.hex}={self.spot or '/'.join(f'{value:g}' for value in self.values)}".removesuffix("=")


def hex_levels(word: str) -> tuple[int, ...] | None:
    """The levels of a hexadecimal colour, or None if `word` is none.

    >>> hex_levels("#f80"), hex_levels("E30613")
    ((255, 136, 0), (227, 6, 19))
    """
    if not (found := _HEX.fullmatch(word.strip())):
        return None
    return tuple(bytes.fromhex(found[2] or "".join(2 * digit for digit in found[1])))


def _words(text: str) -> list[str]:
    """A comma separates only where nothing else does; otherwise it is a decimal one."""
    text = re.sub(r"\s*%", "", text).strip()
    if re.search("[/;]", text):
        return re.split("[/;]", text)
    words = [word.removesuffix(",") for word in text.split()]
    return words if len(words) > 1 else text.split(",")


def parse_values(text: str) -> tuple[float, ...] | None:
    """Numbers with slashes, commas or blanks between them, or a hexadecimal colour. None if `text` is neither."""
    if text.strip().startswith("#"):
        return hex_levels(text)
    numbers = [parse_number(word) for word in _words(text)]
    values = tuple(number for number in numbers if number is not None)
    return values if len(values) == len(numbers) else None


def parse_pin(text: str) -> Pin:
    """
    >>> str(parse_pin("#E30613 = 0, 100, 100, 0"))
    '#e30613=0/100/100/0'
    """
    colour, has_values, rest = text.partition("=")
    levels, values = hex_levels(colour), parse_values(rest) if has_values else ()
    if levels is None:
        raise InputError(f"the pin {one_line(text)[:60]!r} starts with no hexadecimal colour; write it like {_EXAMPLE}")
    if values is None and _SPOT.fullmatch(spot := one_line(rest)):
        return Pin(levels, spot=spot)
    if values is None:
        raise InputError(
            f"the pin {one_line(text)[:60]!r} has no numbers or spot colour after its =; write it like {_EXAMPLE}"
        )
    return Pin(levels, values)
