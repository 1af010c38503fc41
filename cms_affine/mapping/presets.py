"""What each preset chooses where the user has not."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    hue: str
    #: The black generation; None leaves the device's own, and keeps the black plate of a CMYK source.
    black: str | None = None
    #: The source's yellow and its tints print with the target's yellow alone.
    clean_yellow: bool = False
    #: Tones and colours near the grey axis stay colorimetric.
    true_core: bool = False


BY_NAME = {
    "affine": Preset("constant"),
    "graphics": Preset("perceived", black="k-only", clean_yellow=True),
    "photo": Preset("perceived", true_core=True),
}
