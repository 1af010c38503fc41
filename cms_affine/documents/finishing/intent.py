"""The output intent (14.11.5): which press a document's numbers are for."""

import re

import pikepdf

from cms_affine.base.errors import option
from cms_affine.documents.colour.reading import Profiles
from cms_affine.documents.pdf.objects import Node, listed
from cms_affine.documents.standards import Standard
from cms_affine.documents.work import Work
from cms_affine.icc.header import CHANNELS, IccFile, parse

_REGISTRY = "http://www.color.org"
#: The names in the ICC's registry of printing conditions, by how profiles describe themselves without their blanks.
_CONDITIONS = {
    r"FOGRA(\d\d)(?!\d)": r"FOGRA\1",
    r"CRPC([1-7])(?!\d)": r"CGATS21-2-CRPC\1",
    r"TR(00[1-6])": r"CGATS TR \1",
    r"ISOCoatedv2": "FOGRA39",
    r"PSOCoatedv3": "FOGRA51",
    r"PSOUncoatedv3": "FOGRA52",
    r"PSOUncoatedISO12647": "FOGRA47",
    r"PSOSNPPaper": "FOGRA42",
    r"ISOnewspaper26|WANIFRAnewspaper26|IFRA26": "IFRA26",
    r"U\.S\.WebCoated\(SWOP\)": "CGATS TR 001",
    r"^SNAP": "CGATS TR 002",
    r"SWOP2006Coated3|SWOP2006Grade3|^SWOP3": "CGATS TR 003",
    r"SWOP2006Coated5|SWOP2006Grade5": "CGATS TR 005",
    r"GRACoL2006|^GRACoL1?$": "CGATS TR 006",
    r"JapanColor2001Coated": "JC200103",
}


def registered_name(description: str) -> str | None:
    """
    >>> registered_name("ISO Coated v2 300% (ECI)"), registered_name("Coated FOGRA39 (ISO 12647-2:2004)")
    ('FOGRA39', 'FOGRA39')
    """
    words = re.sub(r"[\s_-]", "", re.sub(r"(?<=\d)[\s_-](?=\d)", ".", description))
    matches = ((re.search(pattern, words, re.IGNORECASE), name) for pattern, name in _CONDITIONS.items())
    return next((found.expand(name) for found, name in matches if found), None)


def intents_of(holder: Node) -> list[Node]:
    """That of PDF/X comes first."""
    intents = [intent for intent in listed(holder.get("/OutputIntents")) if isinstance(intent, pikepdf.Dictionary)]
    return sorted(intents, key=lambda intent: intent.get("/S") != pikepdf.Name.GTS_PDFX)


def stated_intent(holder: Node, profiles: Profiles, work: Work) -> IccFile | None:
    """The profile of a document's or a page's output intent."""
    intents, given = intents_of(holder), work.router.request.untagged_source
    for intent in intents:
        if "/DestOutputProfile" in intent:
            return profiles.of_stream(intent.DestOutputProfile)
    for intent in intents[:1]:
        stated = intent.get("/OutputConditionIdentifier")
        name = str(stated)[:60] if isinstance(stated, pikepdf.String) else "a press"
        if not (given and given.space == "CMYK") and name != registered_name(work.destination.printer.description):
            work.summary.note(f"its output intent names {name} but holds no profile; give that with {option('source')}")
    return None


def _for_output(work: Work, standard: Standard | None) -> IccFile:
    """A grey profile's curve serves a printer as well. PDF 1.3 knows only version 2, so that is made if need be."""
    from cms_affine.routing import links

    profile = work.destination.profile
    if standard and standard.is_flat and profile.version > 2:
        profile = links.in_version_2(work.router.target)
    if profile.space == "GRAY" and profile.kind != "prtr":
        data = profile.data
        return parse(data[:12] + b"prtr" + data[16:84] + bytes(16) + data[100:], profile.name)
    return profile


def set_intent(work: Work, standard: Standard | None) -> None:
    profile, description = _for_output(work, standard), work.destination.profile.description
    name = registered_name(description) if profile.space == "CMYK" else None
    is_same = profile.data == work.destination.profile.data
    intent = pikepdf.Dictionary(
        Type=pikepdf.Name.OutputIntent,
        S=pikepdf.Name.GTS_PDFX,  # the kind that prepress programs look for; by itself it claims nothing
        OutputConditionIdentifier=pikepdf.String(name or "Custom"),
        OutputCondition=pikepdf.String(description),
        Info=pikepdf.String(description),
        DestOutputProfile=work.profile
        if is_same
        else work.output.deflated({"/N": CHANNELS[profile.space]}, profile.data),
    )
    if name:
        intent.RegistryName = pikepdf.String(_REGISTRY)
    work.pdf.Root.OutputIntents = [intent]
