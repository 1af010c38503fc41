"""What the router is asked, and what it answers."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import TYPE_CHECKING

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.export.proof import Viewing
from cms_affine.icc import engine
from cms_affine.icc.header import IccFile
from cms_affine.icc.rgb_spaces import rgb_space

if TYPE_CHECKING:
    from cms_affine.routing.links import Fitting


class Use(Enum):
    """What a colour is for. Text, strokes and fills are flat; line art is a picture of one bit, for a press."""

    FLAT = auto()
    GRADIENT = auto()
    PICTURE = auto()
    LINE_ART = auto()


@dataclass(frozen=True)
class Tag:
    """What a file says of some numbers: their `space` ("GRAY", "RGB", "CMYK" or "Lab"), and their `profile`, if any."""

    space: str
    profile: IccFile | None = None
    #: The picture that has this tag, for messages. A document names the place itself.
    owner: str = ""
    #: Why what the file says cannot be honoured, if it cannot.
    fault: str = ""
    #: What the profile was in the file, for messages.
    stated_as: str = field(default="its embedded profile", compare=False)

    def about(self, message: str) -> str:
        return f"{self.owner}: {message}" if self.owner else message


@dataclass(frozen=True)
class ToSource:
    """How tagged numbers become those of a source in `space`: as they are, or `through` two profiles."""

    space: str
    through: tuple[IccFile, IccFile] | None = None

    @property
    def taken(self) -> str:
        """The space that the numbers are read in. Grey may be read as RGB."""
        return self.through[0].space if self.through else self.space

    def __call__(self, values: Floats) -> Floats:
        if values.shape[-1] == 1 and self.taken == "RGB":
            values = values.repeat(3, axis=-1)
        return engine.transform(values, *self.through, bpc=True) if self.through else values


@dataclass(frozen=True, eq=False)
class Destination:
    """Where every route ends: at the target's `printer` profile, or for a `proof` at the sRGB that shows it."""

    printer: IccFile
    proof: Viewing | None = None

    @property
    def profile(self) -> IccFile:
        """What results are tagged with."""
        return rgb_space("sRGB") if self.proof else self.printer

    def written(self, printed: Floats) -> Floats:
        """The target's values themselves, or their proof."""
        return self.proof.colours(printed, self.printer).clip(0, 1) if self.proof else printed


@dataclass(frozen=True, eq=False)
class Route:
    """From tagged numbers to the target's. It can be pickled, and so sent to a worker."""

    to_source: ToSource
    #: None while it waits for its `fitting`, and where there is nothing to change.
    link: IccFile | None
    #: What makes the link from a sample of the picture's own colours, if it is to be fitted to them.
    fitting: Fitting | None = None
    #: CMYK of up to this much ink, in percent, stays exactly as it is.
    untouched: float = -1
    #: Whether the link is `affine` to a real device only because no preset was named.
    by_default_preset: bool = False

    def fitted_to(self, sample: Floats) -> Route:
        assert self.fitting is not None
        return replace(self, link=self.fitting.link_for(sample), fitting=None)

    def __call__(self, values: Floats) -> Floats:
        """The target's values for rows of tagged numbers."""
        values = self.to_source(values)
        if self.link is None:
            return values
        printed = engine.transform(values.clip(0, 1), self.link).clip(0, 1)
        if self.untouched < 0:
            return printed
        return np.where(100 * values.sum(axis=-1, keepdims=True) <= self.untouched, values, printed)
