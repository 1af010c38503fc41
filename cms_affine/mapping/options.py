"""What the user chose about a mapping: one record, checked once, from the command down to the cache's key."""

from dataclasses import dataclass, fields

from cms_affine.base.choices import GENERATIONS, HUE_RULES, KEEPS, PRESETS, RIM_RULES
from cms_affine.base.errors import InputError, choose, option
from cms_affine.base.shell import as_flags
from cms_affine.mapping.pins.pin import Pin
from cms_affine.mapping.pins.reading import gather_pins

_WORDS = {
    "preset": ("the preset", PRESETS),
    "hue": ("the hue rule", HUE_RULES),
    "rim": ("the rim rule", RIM_RULES),
    "black": ("the black generation", GENERATIONS),
    "keep": ("what is kept", KEEPS),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `Mapping`, with words in their proper spelling. None leaves a choice to the preset or device."""

    preset: str | None = None
    hue: str | None = None
    rim: str | None = None
    cmyk: bool = False
    ink_limit: float | None = None
    black: str | None = None
    keep: str | None = None
    pins: tuple[Pin, ...] = ()

    def __post_init__(self) -> None:
        for name, (what, choices) in _WORDS.items():
            word = getattr(self, name)
            vars(self)[name] = choose(what, word, choices) if word else None
        vars(self)["pins"] = gather_pins(self.pins or ())
        if self.ink_limit is not None and not 100 <= self.ink_limit <= 400:
            raise InputError(
                f"an ink limit of {self.ink_limit:g} % is refused; give the total in percent, from 100 to 400"
            )

    @property
    def given(self) -> list[str]:
        """The names of the options that are set."""
        return [field.name for field in fields(self) if getattr(self, field.name)]

    @property
    def flags(self) -> list[str]:
        """The options that are set, as the words of a command line."""
        return as_flags({name: getattr(self, name) for name in self.given})

    @property
    def as_data(self) -> dict[str, object]:
        """The options as JSON holds them."""
        return vars(self) | {"pins": [str(pin) for pin in self.pins]}

    @property
    def follows_corners(self) -> bool:
        """Whether the hue rule turns colours to follow the devices' corners, of which a picture has none."""
        return self.hue in ("device", "elementary")

    @property
    def keeps_black(self) -> bool:
        """Whether the user has asked in so many words that black ink stay by itself."""
        return self.keep in ("black", "inks")

    @property
    def separates_afresh(self) -> bool:
        """Whether the user has asked for other plates than a CMYK source has, even on its own press."""
        return bool(self.black) or self.keep == "none" or self.hue == "elementary"

    def check_fittable(self) -> None:
        if self.follows_corners:
            remedy = f"use {option('hue', 'constant')} or perceived"
            raise InputError(f"a table fitted to pictures keeps their own hues; {remedy}")
