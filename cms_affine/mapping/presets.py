"""What each preset chooses where the user has not."""

from dataclasses import dataclass, replace

from cms_affine.base.choices import DEFAULT_PRESET, PICTURE_PRESET
from cms_affine.mapping.relaxation.losses import Weights
from cms_affine.mapping.relaxation.usage import Usual


@dataclass(frozen=True)
class Relaxing:
    """How the affine table is relaxed."""

    weights: Weights
    usual: Usual
    #: With None the goal is the source's own colour, toned to the target's black.
    #: With a fraction it is the affine colour, but only this much of
    #: its lightness is the triangle's: the rest is the source's, squeezed evenly into the target's range.
    affine_lightness: float | None = None
    #: The source's yellow and its tints print with the target's yellow alone. Under the device hue rule, all six
    #: corners print as solids too.
    clean_yellow: bool = False
    #: The share of the target's black that a toned goal does not make room for.
    black_rest: float = 0.22


@dataclass(frozen=True)
class Preset:
    name: str
    hue: str
    #: The black generation; None leaves the device's own, and keeps the black plate of a CMYK source.
    black: str | None = None
    relaxing: Relaxing | None = None
    #: Colours that the target can show are meant to stay as they are.
    keeps_colours: bool = False


_PHOTO = Weights(
    lightness=0.005,
    chroma=0.3,
    hue=0.08,
    lightness_contrast=50,
    colour_contrast=2.4,
    smoothness=210,
    distinctness=2900,
    least_contrast=0.165,
    distinctness_by_usage=0.03,
)
_PHOTOGRAPHS = Usual(chroma_fall=11, shadows=9.5, lightness_contrast=87, colour_contrast=8.5)
_ARTWORK = Usual(chroma_fall=9, shadows=4, lightness_contrast=130, colour_contrast=14)
_GRAPHICS = Weights(
    lightness=0.05,
    chroma=8,
    hue=0.15,
    lightness_contrast=270,
    colour_contrast=50,
    smoothness=420,
    distinctness=1400,
    least_contrast=0.5,
)
#: A table that is fitted to pictures aims at their own colours, whatever the preset. Their usage already says
#: in which directions they have detail to keep, also in the shadows.
FITTED = Relaxing(replace(_PHOTO, distinctness_by_usage=0.02), _PHOTOGRAPHS, black_rest=0.6)

_PRESETS = (
    Preset("affine", "constant"),
    Preset("graphics", "perceived", "k-only", Relaxing(_GRAPHICS, _ARTWORK, affine_lightness=0.6, clean_yellow=True)),
    Preset("photo", "perceived", None, Relaxing(_PHOTO, _PHOTOGRAPHS), keeps_colours=True),
)
BY_NAME = {preset.name: preset for preset in _PRESETS}


def choose_preset(name: str | None, *, fitted: bool = False) -> Preset:
    """The preset that the user named, or else the default."""
    return BY_NAME[name or (PICTURE_PRESET if fitted else DEFAULT_PRESET)]
