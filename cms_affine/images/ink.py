"""The largest total ink of a picture, measured as its bands pass."""

import numpy as np

from cms_affine.images.picture import Pixels, full_scale

_STRETCH = 32_768  # pixels summed at a time, which stay in the processor's cache
_ROUNDING = 1.0  # points by which four inks of 8 bits may pass a limit that they were held to


def _most_of_words(inks: Pixels) -> int:
    """Each pixel is summed as one word, which is many times faster than a sum along the last axis."""
    bits, word = 8 * inks.itemsize, np.dtype(f"u{4 * inks.itemsize}")
    both_halves = 1 << 2 * bits | 1
    every_other = ((1 << bits) - 1) * both_halves
    words, most = inks.reshape(-1).view(word), 0
    for start in range(0, len(words), _STRETCH):
        part = words[start : start + _STRETCH]
        pairs = part >> word.type(bits)
        pairs &= word.type(every_other)
        pairs += part & word.type(every_other)
        pairs *= word.type(both_halves)  # the upper half now holds the total
        most = max(most, int(pairs.max()) >> 2 * bits)
    return most


def largest_ink(band: Pixels) -> float:
    """In percent. The band's first four channels are inks."""
    if band.dtype in (np.uint8, np.uint16) and band.shape[-1] == 4 and band.flags.c_contiguous:
        return 100 * _most_of_words(band) / full_scale(band)
    inks = np.nan_to_num(band[..., :4]).clip(0, 1) if band.dtype.kind == "f" else band
    total = inks[..., 0].astype(np.float32)
    for plate in (1, 2, 3):
        total += inks[..., plate]
    return 100 * float(total.max()) / full_scale(band)


class InkMeter:
    """Follows all pages of a file. Threads may share one."""

    def __init__(self) -> None:
        self._readings: list[float] = []

    def read(self, band: Pixels) -> None:
        self._readings.append(largest_ink(band))

    @property
    def largest(self) -> float | None:
        """In percent; None if no inks have passed."""
        return round(max(self._readings), 1) if self._readings else None


def is_over(ink: float, limit: float | None) -> bool:
    return limit is not None and ink > limit + _ROUNDING


def totals_of(plates: Pixels) -> Pixels:
    return np.asarray(plates[..., 0].astype(np.uint16) + plates[..., 1] + plates[..., 2] + plates[..., 3])


def over_limit(totals: Pixels, percent: float) -> Pixels:
    """Where the totals of 8-bit plates pass a limit by more than their rounding."""
    return totals > 2.55 * (percent + _ROUNDING)


def against_limit(ink: float, limit: float | None) -> str:
    """The end of a sentence that gives a total ink."""
    if limit is None:
        return ""
    return f", {'OVER' if is_over(ink, limit) else 'within'} the limit of {limit:g} %"
