"""Run by Scribus: lays out a picture, turns colour management on for the profile in $PROFILE, and exports it."""

import os
from pathlib import Path
from xml.etree import ElementTree

import scribus

layout = str(Path("layout.sla").absolute())
scribus.newDocument((64, 48), (0, 0, 0, 0), scribus.PORTRAIT, 1, scribus.UNIT_POINTS, scribus.PAGE_1, 0, 1)
scribus.loadImage(str(Path("plain.png").absolute()), scribus.createImage(0, 0, 64, 48))
scribus.saveDocAs(layout)
scribus.closeDoc()

# Its scripts cannot reach Document Setup, so the saved file is changed.
tree = ElementTree.parse(layout)
profiles = dict.fromkeys(("DPPr", "DPIn3", "DPInCMYK"), os.environ["PROFILE"])
tree.find("DOCUMENT").attrib.update(HCMS="1", DPuse="1", DISc="0", **profiles)
tree.write(layout, "utf-8", xml_declaration=True)

scribus.openDoc(layout)
pdf = scribus.PDFfile()
pdf.file, pdf.outdst, pdf.compressmtd = os.environ["OUTPUT"], 1, 2  # for a printer; ZIP
pdf.save()
