"""What a preflight finds, and what it is asked to hold a file to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cms_affine.documents.standards import Standard
from cms_affine.documents.summary import named_pages
from cms_affine.images.picture import Pixels

FAULT, ADVICE = "fault", "advice"
_MOST_PLACES = 100  # for each finding on each page

#: The sRGB that marks a fault.
ALARM = (255, 0, 200)


@dataclass(frozen=True)
class Demands:
    #: The press's, if one is named.
    space: str | None = None
    ink_limit: float | None = None
    standard: Standard | None = None

    @property
    def wants_inks(self) -> bool:
        return self.space in ("CMYK", "GRAY") or self.ink_limit is not None


@dataclass(frozen=True)
class Place:
    """A box on a page as left, bottom, right and top: in points on a PDF, and in pixels on a picture."""

    page: int
    box: tuple[float, ...]


@dataclass(frozen=True)
class Finding:
    """`kind` is "fault" or "advice". With no `pages` it is about the whole file."""

    rule: str
    kind: str
    message: str
    pages: list[int] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{named_pages(self.pages)}: {self.message}" if self.pages else self.message


@dataclass(frozen=True)
class Picture:
    """A page's plates, small, with the box that they cover and where it is cut."""

    page: int
    plates: dict[str, Pixels]
    box: tuple[float, ...]
    trim: tuple[float, ...] | None = None
    over_limit: Pixels | None = None


@dataclass
class Findings:
    """Filled as the check goes on. `page` is the one in hand, and 0 outside all pages."""

    demands: Demands
    page: int = 0
    #: Each page's largest total ink, in percent.
    inks: dict[int, float] = field(default_factory=dict)
    colour_pages: list[int] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    _found: dict[tuple[str, str, str], Finding] = field(default_factory=dict)

    def add(self, rule: str, is_fault: object, message: str, boxes: Iterable[Sequence[float]] = ()) -> None:
        key = (rule, FAULT if is_fault else ADVICE, message)
        finding = self._found.setdefault(key, Finding(*key))
        if self.page and self.page not in finding.pages[-1:]:
            finding.pages.append(self.page)
        marked = zip(range(_MOST_PLACES), boxes, strict=False)
        finding.places.extend(Place(self.page, tuple(round(side, 1) for side in box)) for _, box in marked)

    def bar(self, rule: str, what: str, remedy: str) -> None:
        """Something that the standard does not allow."""
        assert self.demands.standard is not None
        self.add(rule, True, f"{what}, which {self.demands.standard.name} does not allow; {remedy}")

    @property
    def all(self) -> list[Finding]:
        """Faults come first."""
        return sorted(self._found.values(), key=lambda finding: finding.kind != FAULT)
