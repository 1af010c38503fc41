"""The paper's colour, under a proof's pages."""

import numpy as np
import pikepdf

from cms_affine.documents.work import Work
from cms_affine.icc.header import CHANNELS

_REACH = 32_000  # units; past any page, and within what old viewers take


def lay_on_paper(work: Work) -> None:
    printer = work.destination.printer
    unprinted = np.full(CHANNELS[printer.space], float(printer.space != "CMYK"))
    colour = " ".join(f"{level:.4f}" for level in work.destination.written(unprinted))
    for page in work.pdf.pages:
        space = page.add_resource(work.space, pikepdf.Name.ColorSpace, pikepdf.Name.PaperOfProof)
        sheet = f"q {space} cs {colour} scn {-_REACH} {-_REACH} {2 * _REACH} {2 * _REACH} re f Q\n"
        page.contents_add(sheet.encode(), prepend=True)
