"""One version of the picture or the page: its values and its look, in any window."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cms_affine.base.cache import Recent
from cms_affine.export.proof import Viewing, screen_link
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images import lookup
from cms_affine.images.picture import Pixels, to_depth
from cms_affine.preflight.findings import Finding

#: An original's black is the screen's.
AS_ORIGINAL = Viewing(black=False)
_TAPS = 3  # pixels along each side of a block that stand for all of it


class Window(NamedTuple):
    """Each `step` pixels become one. They are averaged, or else one is `picked`, whose colour is then a real one."""

    left: int
    top: int
    right: int
    bottom: int
    step: int = 1
    picked: bool = False

    @classmethod
    def at(cls, x: int, y: int) -> Window:
        return cls(x, y, x + 1, y + 1)


class Pyramid:
    """Pixels, with the windows that were last cut from them."""

    def __init__(self, pixels: Pixels) -> None:
        self.pixels, self._windows = pixels, Recent[Pixels](3)

    def _reduced(self, window: Window) -> Pixels:
        part, step = self.pixels[window.top : window.bottom, window.left : window.right], window.step
        first = part[::step, ::step]
        if window.picked:
            return np.ascontiguousarray(first)
        total, taps = np.zeros(first.shape, np.uint32), min(step, _TAPS)
        offsets = [tap * step // taps for tap in range(taps)]
        for down in offsets:
            rows = part.take(np.arange(down, len(first) * step, step), axis=0, mode="clip")
            for across in offsets:
                total += rows.take(np.arange(across, first.shape[1] * step, step), axis=1, mode="clip")
        return np.asarray((total + taps**2 // 2) // taps**2, part.dtype)

    def __call__(self, window: Window) -> Pixels:
        if window.step == 1:
            return np.ascontiguousarray(self.pixels[window.top : window.bottom, window.left : window.right])
        return self._windows.get(window, lambda: self._reduced(window))


def on_screen(values: Pixels, profile: IccFile, viewing: Viewing) -> Pixels:
    """A device's values as 8-bit sRGB."""
    if profile is rgb_space("sRGB"):
        return to_depth(values, "8")
    if profile.space == "GRAY":
        levels = viewing.pixels(np.arange(256, dtype=np.uint8)[:, None], profile)
        return np.asarray(levels[to_depth(values[..., 0], "8")])
    link = screen_link(profile, viewing)
    return lookup.Direct(link)(values) if values.dtype == np.uint8 else to_depth(engine.link_pixels(values, link), "8")


@dataclass(eq=False, kw_only=True)
class Sheet(ABC):
    """Its values are those of a device in `space`, and then those of its `spots`."""

    space: str
    spots: tuple[str, ...] = ()
    notices: list[str] = field(default_factory=list)
    #: Those of `check`, for a PDF.
    findings: list[Finding] | None = None

    @abstractmethod
    def values(self, window: Window) -> Pixels:
        """In 8 or 16 bits."""

    @abstractmethod
    def look(self, window: Window, viewing: Viewing) -> Pixels:
        """In 8-bit sRGB."""


@dataclass(eq=False, kw_only=True)
class Drawn(Sheet):
    """`seen` is like `plates`, with spot colours in their stand-ins. `profile` gives what they mean for a viewing."""

    plates: Callable[[Window], Pixels]
    seen: Callable[[Window], Pixels]
    profile: Callable[[Viewing], IccFile]

    def values(self, window: Window) -> Pixels:
        return self.plates(window)

    def look(self, window: Window, viewing: Viewing) -> Pixels:
        return on_screen(self.seen(window), self.profile(viewing), viewing)
