"""What has been decided about a page's marks, for the writer to carry out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from cms_affine.documents.colour.tones import Shade
from cms_affine.documents.content.state import Paint
from cms_affine.documents.geometry.boxes import Box, Matrix
from cms_affine.documents.gradients.shadings import Gradient
from cms_affine.documents.images.image import Image
from cms_affine.images.picture import Pixels
from cms_affine.routing.values import Black


@dataclass(frozen=True, eq=False)
class Patch:
    """A picture of what a `box` on the page should print, in the target's values."""

    pixels: Pixels
    box: Box
    #: Whether it leaves the plates of spot colours as they are.
    overprints: bool = False


class Placement(NamedTuple):
    """The part of a patch that lies `within` some boxes. `from_page` undoes the matrix that is in force."""

    patch: Patch
    within: tuple[Box, ...]
    from_page: Matrix


class Plan(NamedTuple):
    """The choices for a drawing's marks, by their numbers. `paints` are its caller's, if it must set them anew."""

    choices: tuple[tuple[int, Choice], ...] = ()
    paints: tuple[Paint, Paint] | None = None

    @property
    def has_patches(self) -> bool:
        return any(choice.patches or choice.inner.has_patches for _, choice in self.choices)


class Choice(NamedTuple):
    #: For filling and for stroking, where the usual will not do. A picture goes by the first.
    black: tuple[Black | None, Black | None] = (None, None)
    #: Those to paint it with, in place of its own.
    paints: tuple[Paint, Paint] | None = None
    #: It is not painted, though its text can still be extracted.
    hidden: bool = False
    #: Whether its own ink counts for the page's largest. Otherwise that is measured on the plates.
    counted: bool = True
    #: Its solid black ink is to leave the other plates as they are.
    overprints: bool = False
    #: They are painted after it.
    patches: tuple[Placement, ...] = ()
    inner: Plan = Plan()


USUAL = Choice()


class Manner(NamedTuple):
    """What holds for all marks of a drawing, and for all that they draw."""

    #: For its greys, where a mark has no choice of its own.
    black: Black | None = None
    #: The page has no colour.
    one_plate: bool = False
    #: No transparency is left, so its groups and parameters go too.
    opaque: bool = False
    hidden: bool = False


def paint_black(paint: Paint, chosen: Black | None) -> Black:
    if paint.tone is None or paint.tone.shade is Shade.COLOUR:
        return Black.LINK
    return chosen or Black.SOLID


def picture_black(picture: Image | Gradient, chosen: Black | None, one_plate: bool) -> Black:
    if chosen is Black.LINK or picture.space.work.target_space != "CMYK":
        return Black.LINK
    if chosen or one_plate or picture.space.is_grey:
        return Black.TONE if picture.is_grey else Black.LINK
    return Black.TONE if isinstance(picture, Image) and picture.has_two_tones else Black.LINK
