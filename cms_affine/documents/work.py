"""What all parts of one document's conversion share."""

from dataclasses import dataclass
from functools import cached_property

import pikepdf

from cms_affine.base.arrays import Floats
from cms_affine.documents.file.saving import Output
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.functions import Functions
from cms_affine.documents.pdf.limits import Budget
from cms_affine.documents.pdf.objects import Node
from cms_affine.documents.summary import Summary
from cms_affine.icc.header import CHANNELS
from cms_affine.routing.route import Destination, Tag, Use
from cms_affine.routing.router import Router
from cms_affine.routing.values import Values

DEVICE_NAMES = {"GRAY": "/DeviceGray", "RGB": "/DeviceRGB", "CMYK": "/DeviceCMYK"}


@dataclass(frozen=True, eq=False)
class Work:
    output: Output
    router: Router
    budget: Budget
    summary: Summary

    @property
    def pdf(self) -> pikepdf.Pdf:
        return self.output.pdf

    @property
    def destination(self) -> Destination:
        return self.router.destination

    @cached_property
    def values(self) -> Values:
        return Values(self.router)

    @cached_property
    def functions(self) -> Functions:
        return Functions(self.budget)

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

    def meter(self, tag: Tag, values: Floats, written: Floats) -> None:
        if written.shape[-1] == 4 and len(written):
            self.summary.read_result(100 * float(written.sum(axis=-1).max()))
            if tag.space == "CMYK":
                self.summary.read_original(100 * float(values.sum(axis=-1).max()))

    def convert(self, tag: Tag, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        """The numbers to write for rows of a tag's. Only colours that are `painted` count for the largest ink."""
        written = self.destination.written(self.values.printed(tag, values, use))
        if painted:
            self.meter(tag, values, written)
        return written
