"""Every way in which a document's colours are routed differently from a picture's."""

from __future__ import annotations

from dataclasses import dataclass

from cms_affine.base.choices import PICTURE_PRESET


@dataclass(frozen=True)
class Conventions:
    #: The preset where none is named; None leaves it to the mapping.
    preset: str | None
    #: Whether a source that the user names overrules a tag. A document mixes objects from many sources, so there it
    #: serves only the untagged.
    source_overrules_tags: bool
    #: Whether colours in a space that a ready link does not take get a mapping of their own. Otherwise they are
    #: first converted to the link's source.
    maps_beside_link: bool
    #: Whether CMYK is taken to be the target's own if it is untagged, and then only held to the ink limit unless a new
    #: separation is asked for.
    trusts_cmyk: bool
    #: Whether greys may be printed with black ink alone, unasked. What they are used for decides.
    greys_on_black: bool


PICTURES = Conventions(
    preset=None, source_overrules_tags=True, maps_beside_link=False, trusts_cmyk=False, greys_on_black=False
)
DOCUMENTS = Conventions(
    preset=PICTURE_PRESET, source_overrules_tags=False, maps_beside_link=True, trusts_cmyk=True, greys_on_black=True
)
