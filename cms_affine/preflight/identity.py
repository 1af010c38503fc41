"""What PDF/X asks a file to say of itself: its version, its claim, its metadata and its output intent."""

import re
from datetime import datetime

import pikepdf

from cms_affine.base.errors import option
from cms_affine.documents.finishing import claims
from cms_affine.documents.finishing.intent import intents_of
from cms_affine.documents.pdf.objects import listed, name_of
from cms_affine.documents.standards import Standard
from cms_affine.documents.work import Work
from cms_affine.icc.header import IccFile
from cms_affine.preflight.findings import Findings

_IDENTIFIERS = ("xmpMM:DocumentID", "xmpMM:VersionID", "xmpMM:RenditionClass")
_DATES = {"/CreationDate": "xmp:CreateDate", "/ModDate": "xmp:ModifyDate"}


def by_apply(standard: Standard) -> str:
    return f"apply {option('standard', standard.word)} to mend that"


def _check_version(pdf: pikepdf.Pdf, standard: Standard, found: Findings) -> None:
    version = max(pdf.pdf_version, name_of(pdf.Root.get("/Version"))[1:])
    if version > standard.version:
        found.bar("version", f"it is PDF {version[:5]}", by_apply(standard))
    elif standard.is_flat and pdf.trailer.get("/Type") == pikepdf.Name.XRef:
        found.bar("version", "it packs its objects in streams", by_apply(standard))


def _same_time(in_information: str, in_xmp: str) -> bool:
    stated = claims.date_of(in_information)
    try:
        other = datetime.fromisoformat(in_xmp).replace(microsecond=0)
    except ValueError:
        return False
    return bool(stated and (stated == other or stated.replace(tzinfo=None) == other.replace(tzinfo=None)))


def _lacking_in_information(pdf: pikepdf.Pdf) -> list[str]:
    lacking = ["a title"] * (not claims.information(pdf, "/Title").strip())
    lacking += [f"a {key[1:]}" for key in _DATES if not claims.date_of(claims.information(pdf, key))]
    return lacking + ["Trapped as True or False"] * (
        not re.fullmatch("/?(True|False)", claims.information(pdf, "/Trapped"))
    )


def _lacking_in_xmp(work: Work) -> list[str]:
    """Where the document's information says the same thing, the two must agree."""
    names = ("dc:title", *_DATES.values(), "xmp:MetadataDate", *_IDENTIFIERS, "pdf:Trapped")
    texts = claims.xmp_texts(work, *names)
    lacking = [name for name in names if not texts[name].strip()]
    lacking += ["pdf:Trapped as True or False"] * (texts["pdf:Trapped"] not in ("", "True", "False"))
    for key, name in {"/Title": "dc:title", "/Trapped": "pdf:Trapped", **_DATES}.items():
        own, other = claims.information(work.pdf, key), texts[name]
        agrees = _same_time(own, other) if key in _DATES else own.lstrip("/").split() == other.lstrip("/").split()
        lacking += [f"a {key[1:]} that agrees with its XMP"] * bool(own and other and not agrees)
    return lacking


def _check_metadata(work: Work, standard: Standard, found: Findings) -> None:
    pdf = work.pdf
    if standard.is_flat:
        stated = claims.information(pdf, "/GTS_PDFXVersion")
        claim = stated and (claims.information(pdf, "/GTS_PDFXConformance") or stated)
    else:
        claim = claims.xmp_texts(work, claims.XMP_CLAIM)[claims.XMP_CLAIM]
    if claim.strip() != standard.name:
        found.add("claim", True, f"it does not say that it is {standard.name}; {by_apply(standard)}")
    lacking = _lacking_in_information(pdf) if standard.is_flat else _lacking_in_xmp(work)
    if lacking := lacking + ["an ID"] * (len(listed(pdf.trailer.get("/ID"))) != 2):
        found.add("metadata", True, f"its metadata lacks {', '.join(lacking)}; {by_apply(standard)}")


def _intent_fault(pdf: pikepdf.Pdf, standard: Standard, profile: IccFile | None) -> str | None:
    intents = [intent for intent in intents_of(pdf.Root) if intent.get("/S") == pikepdf.Name.GTS_PDFX]
    if len(intents) != 1:
        return "it does not name one press as its output intent"
    if not isinstance(name := intents[0].get("/OutputConditionIdentifier"), pikepdf.String) or not bytes(name):
        return "its output intent has no identifier"
    if profile is None or "/DestOutputProfile" not in intents[0]:
        return None if standard.is_flat and "/RegistryName" in intents[0] else "its output intent holds no profile"
    if profile.kind != "prtr":
        return f"its output intent holds {profile.what}, and not a printer's"
    if standard.is_flat and profile.version > 2:
        return "its output intent's profile is of version 4, which is too new"
    return "its output intent is RGB" if standard.is_inks_only and profile.space == "RGB" else None


def check_identity(work: Work, intent: IccFile | None, found: Findings) -> None:
    standard = found.demands.standard
    if work.pdf.is_encrypted:
        found.add("encryption", standard, "it is encrypted, which shops refuse; save a copy without its protection")
    if standard:
        _check_version(work.pdf, standard, found)
        _check_metadata(work, standard, found)
        if fault := _intent_fault(work.pdf, standard, intent):
            found.add("output-intent", True, f"{fault}; {by_apply(standard)}")
