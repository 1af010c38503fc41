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
from cms_affine.documents.routes import Origin, Routes, Use
from cms_affine.documents.summary import Summary

DEVICE_NAMES = {"GRAY": "/DeviceGray", "RGB": "/DeviceRGB", "CMYK": "/DeviceCMYK"}


@dataclass(frozen=True, eq=False)
class Work:
    output: Output
    routes: Routes
    budget: Budget
    summary: Summary

    @property
    def pdf(self) -> pikepdf.Pdf:
        return self.output.pdf

    @cached_property
    def functions(self) -> Functions:
        return Functions(self.budget)

    @cached_property
    def profile(self) -> pikepdf.Stream:
        """The one that the result's numbers belong to."""
        return self.output.deflated({"/N": self.routes.channels}, self.routes.profile.data)

    @cached_property
    def space(self) -> Node:
        """That of converted colours. Inks are the device's own; RGB is tagged, or viewers would take it as sRGB."""
        if self.routes.profile.space == "RGB":
            return self.pdf.make_indirect(pikepdf.Array([pikepdf.Name.ICCBased, self.profile]))
        return pikepdf.Name(DEVICE_NAMES[self.routes.profile.space])

    def read(self, stream: Node) -> bytes:
        return streams.read(stream, self.budget.streams)

    def meter(self, origin: Origin, values: Floats, written: Floats) -> None:
        if written.shape[-1] == 4 and len(written):
            self.summary.read_result(100 * float(written.sum(axis=-1).max()))
            if origin.space == "CMYK":
                self.summary.read_original(100 * float(values.sum(axis=-1).max()))

    def convert(self, origin: Origin, values: Floats, use: Use, *, painted: bool = True) -> Floats:
        """The numbers to write for rows of an origin's. Only colours that are `painted` count for the largest ink."""
        written = self.routes.shown(self.routes.printed(origin, values, use))
        if painted:
            self.meter(origin, values, written)
        return written
