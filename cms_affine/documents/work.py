"""What all parts of one document's conversion share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import pikepdf

from cms_affine.base.arrays import Floats
from cms_affine.documents.file.saving import Output
from cms_affine.documents.images.samples import Decoded
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.functions import Functions
from cms_affine.documents.pdf.limits import Budget
from cms_affine.documents.pdf.objects import Node
from cms_affine.documents.settings import Settings
from cms_affine.documents.summary import Summary
from cms_affine.icc.header import CHANNELS
from cms_affine.routing.route import Destination, Tag
from cms_affine.routing.router import Router
from cms_affine.routing.values import Values

DEVICE_NAMES = {"GRAY": "/DeviceGray", "RGB": "/DeviceRGB", "CMYK": "/DeviceCMYK"}


class Written(NamedTuple):
    """A new object, and its largest total ink in percent."""

    node: Node
    ink: float = 0.0


@dataclass(frozen=True, eq=False)
class Work:
    output: Output
    router: Router
    settings: Settings
    budget: Budget
    summary: Summary
    values: Values
    functions: Functions
    decoded: Decoded
    #: The inks of the object that is being converted. Threads may add to them.
    readings: list[float] = field(default_factory=list)

    @classmethod
    def on(cls, output: Output, router: Router, settings: Settings, file_size: int) -> Work:
        budget = Budget(file_size)
        return cls(output, router, settings, budget, Summary(), Values(router), Functions(budget), Decoded(budget))

    def aside(self, output: Output) -> Work:
        """For objects that are no part of the result's colours, and of which the user is not told."""
        return replace(self, output=output, summary=Summary(), readings=[])

    @property
    def pdf(self) -> pikepdf.Pdf:
        return self.output.pdf

    @property
    def destination(self) -> Destination:
        return self.router.destination

    @property
    def target_space(self) -> str:
        return self.router.target.space

    @property
    def is_flat(self) -> bool:
        return bool(self.settings.standard and self.settings.standard.is_flat)

    @cached_property
    def profile(self) -> pikepdf.Stream:
        """The one that the result's numbers belong to."""
        return self.output.deflated({"/N": CHANNELS[self.destination.profile.space]}, self.destination.profile.data)

    @cached_property
    def space(self) -> Node:
        """That of converted colours. Inks are the device's own; RGB is tagged, or viewers would take it as sRGB."""
        if self.destination.profile.space == "RGB":
            return self.pdf.make_indirect(pikepdf.Array([pikepdf.Name.ICCBased, self.profile]))
        return pikepdf.Name(DEVICE_NAMES[self.destination.profile.space])

    def read(self, stream: Node) -> bytes:
        return streams.read(stream, self.budget.streams)

    def written(self, tag: Tag, values: Floats, printed: Floats, *, painted: bool) -> Floats:
        """The numbers to write for the `printed` form of a tag's `values`. Only `painted` ones count for the ink."""
        written = self.destination.written(printed)
        if painted and written.shape[-1] == 4 and len(written):
            self.readings.append(100 * float(written.sum(axis=-1).max()))
            if tag.space == "CMYK":
                self.summary.read_original(100 * float(values.sum(axis=-1).max()))
        return written

    def gauged(self, convert: Callable[[], Node]) -> Written:
        self.readings.clear()
        return Written(convert(), max(self.readings, default=0.0))
