"""What a document says of its own colours: its output intent (14.11.5), and the standards that it claims to meet."""

import re

import pikepdf

from cms_affine.base.errors import option
from cms_affine.documents.colour.reading import Profiles
from cms_affine.documents.pdf.objects import Node, listed, members
from cms_affine.documents.work import Work
from cms_affine.icc.header import IccFile
from cms_affine.images.metadata import xmp

#: The standards that constrain colour, by a word in the namespace or the name of the property that claims each.
_CLAIMS = {
    "PDF/A": re.compile(rb"aiim\.org/pdfa/ns/id"),
    "PDF/X": re.compile(rb"npes\.org/pdfx/ns/id|GTS_PDFX"),
    "PDF/VT": re.compile(rb"npes\.org/pdfvt/ns/id|GTS_PDFVT"),
    "PDF/E": re.compile(rb"aiim\.org/pdfe/ns/id|ISO_PDFE"),
}


def stated_intent(holder: Node, profiles: Profiles, work: Work) -> IccFile | None:
    """The profile of a document's or a page's output intent. That of PDF/X comes first."""
    intents = [intent for intent in listed(holder.get("/OutputIntents")) if isinstance(intent, pikepdf.Dictionary)]
    for intent in sorted(intents, key=lambda intent: intent.get("/S") != pikepdf.Name.GTS_PDFX):
        if "/DestOutputProfile" in intent:
            return profiles.of_stream(intent.DestOutputProfile)
    for intent in intents[:1]:
        stated = intent.get("/OutputConditionIdentifier")
        name = str(stated)[:60] if isinstance(stated, pikepdf.String) else "a press"
        if not (work.router.request.untagged_source and work.router.request.untagged_source.space == "CMYK"):
            work.summary.note(f"its output intent names {name} but holds no profile; give that with {option('source')}")
    return None


def set_intent(work: Work) -> None:
    description = work.destination.profile.description
    intent = pikepdf.Dictionary(
        Type=pikepdf.Name.OutputIntent,
        S=pikepdf.Name.GTS_PDFX,  # the kind that prepress programs look for; by itself it claims nothing
        OutputConditionIdentifier=pikepdf.String("Custom"),
        OutputCondition=pikepdf.String(description),
        Info=pikepdf.String(description),
        DestOutputProfile=work.profile,
    )
    work.pdf.Root.OutputIntents = [intent]


def remove_claims(work: Work) -> None:
    """None has been checked for the result."""
    removed: set[str] = set()

    def is_claim(words: bytes) -> bool:
        found = {standard for standard, pattern in _CLAIMS.items() if pattern.search(words)}
        removed.update(found)
        return bool(found)

    information, packet = work.pdf.trailer.get("/Info"), work.pdf.Root.get("/Metadata")
    if isinstance(information, pikepdf.Dictionary):
        for key in [key for key, _ in members(information) if is_claim(key.encode(errors="replace"))]:
            del information[key]
    if isinstance(packet, pikepdf.Stream):
        old = work.read(packet)
        if (new := xmp.without(old, is_claim)) != old:
            packet.write(new)
    if removed:
        standards = " and ".join(sorted(removed))
        work.summary.note(f"its claim to be {standards} is removed, as the result has not been checked against that")
