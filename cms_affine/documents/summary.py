"""What was converted, and what the user must know about it."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby
from threading import Lock

from cms_affine.base.errors import one_line
from cms_affine.images.ink import against_limit

_MOST_NAMED = 8


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def named_pages(pages: list[int]) -> str:
    """
    >>> named_pages([1, 3, 4, 5, 6])
    'pages 1, 3–6'
    """
    runs = [[page for _, page in run] for _, run in groupby(enumerate(pages), lambda pair: pair[1] - pair[0])]
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return f"page{'s' * (len(pages) > 1)} {', '.join(spans)}"


@dataclass
class Summary:
    """Filled as the work goes on. `page` is the one in hand, counted from 1, and 0 outside all pages."""

    page: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    spots: set[str] = field(default_factory=set)
    ink_before: float | None = None
    ink_after: float | None = None
    ink_page: int = 0
    ink_limit: float | None = None
    #: Whether a photograph that was compressed with loss is now stored without.
    has_grown_images: bool = False
    has_16_bits: bool = False
    #: The one that the result has been checked to meet.
    standard: str | None = None
    _notes: dict[str, list[int]] = field(default_factory=dict)
    _reading: Lock = field(default_factory=Lock)  # an image's bands are read by several threads

    def note(self, text: str) -> None:
        pages = self._notes.setdefault(text, [])
        if self.page and self.page not in pages[-1:]:
            pages.append(self.page)

    def read_original(self, percent: float) -> None:
        with self._reading:
            self.ink_before = max(round(percent, 1), self.ink_before or 0.0)

    def read_result(self, percent: float) -> None:
        if self.ink_after is None or round(percent, 1) > self.ink_after:
            self.ink_after, self.ink_page = round(percent, 1), self.page

    @property
    def notes(self) -> list[str]:
        return [f"{named_pages(pages)}: {text}" if pages else text for text, pages in self._notes.items()]

    def __str__(self) -> str:
        colours, gradients, images, pages = (
            counted(self.counts[noun], noun) for noun in ("flat colour", "gradient", "image", "page")
        )
        parts = [f"converted {colours}, {gradients} and {images} on {pages}"]
        if self.spots:
            parts.append(f"spot colours stay spots ({some(sorted(one_line(name)[:60] for name in self.spots))})")
        if self.ink_after is not None:
            before = "" if self.ink_before is None else f" ({self.ink_before:.1f} % in the original's CMYK)"
            where = f" on page {self.ink_page}" if self.ink_page else ""
            verdict = against_limit(self.ink_after, self.ink_limit)
            parts.append(f"largest total ink on the plates {self.ink_after:.1f} %{where}{before}{verdict}")
        return "; ".join(parts + [f"checked as {self.standard}"] * bool(self.standard))
