"""The levels of PDF/X (ISO 15930) that are written and checked."""

from dataclasses import dataclass

from cms_affine.base.choices import STANDARDS
from cms_affine.base.errors import InputError, choose, option
from cms_affine.routing.request import Request


@dataclass(frozen=True)
class Standard:
    #: As the option takes it.
    word: str
    name: str
    #: Its GTS_PDFXVersion, and its GTS_PDFXConformance if it has one.
    claim: str
    conformance: str | None
    #: The highest version of PDF.
    version: str

    @property
    def is_flat(self) -> bool:
        """Whether it is older than transparency, layers, JPEG 2000, 16 bits and version 4 profiles."""
        return self.version < "1.5"

    @property
    def is_inks_only(self) -> bool:
        return self.word == "x-1a"


BY_WORD = {
    "x-4": Standard("x-4", "PDF/X-4", "PDF/X-4", None, "1.6"),
    "x-3": Standard("x-3", "PDF/X-3:2002", "PDF/X-3:2002", "PDF/X-3:2002", "1.3"),
    "x-1a": Standard("x-1a", "PDF/X-1a:2001", "PDF/X-1:2001", "PDF/X-1a:2001", "1.3"),
}
#: The revisions of 2003 differ only in their version of PDF.
REVISED = (
    Standard("x-3", "PDF/X-3:2003", "PDF/X-3:2003", "PDF/X-3:2003", "1.4"),
    Standard("x-1a", "PDF/X-1a:2003", "PDF/X-1a:2003", None, "1.4"),
)


def standard_named(word: str | None) -> Standard | None:
    """
    >>> standard_named("PDF/X-1a").name
    'PDF/X-1a:2001'
    """
    if not word:
        return None
    short = str(word).lower().removeprefix("pdf/")
    return BY_WORD[
        choose("the standard", f"x-{short[1:]}" if short[:1] == "x" and "-" not in short else short, STANDARDS)
    ]


def check_target(standard: Standard, request: Request) -> None:
    """Refuse what no work could bring to meet the standard."""
    target = request.target
    is_printer = target.profile is None or target.profile.kind == "prtr"
    if request.proof:
        raise InputError(f"a proof is not for print, so it cannot be {standard.name}; leave out {option('standard')}")
    if target.space == "RGB" and (standard.is_inks_only or target.is_display or not is_printer):
        raise InputError(f"{standard.name} cannot be for {target.name}, which is RGB; choose a press, or Gray")
    if target.space == "CMYK" and not is_printer:
        raise InputError(f"{standard.name} needs an output profile, and {target.name} is none; get one from the shop")
