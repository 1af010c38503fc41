"""Which blacks and greys of a page print with black ink alone, and which as a picture's do.

Black ink alone is the rule, since type must be sharp and a page without colour must take one plate. But that ink is
not as dark as four, and where it is translucent it takes the colour beneath away. Here the exceptions are found.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from cms_affine.documents.colour.spaces import Process
from cms_affine.documents.colour.tones import Shade, Tone
from cms_affine.documents.content.marks import Drawing, Kind
from cms_affine.documents.content.state import FILL, Paint
from cms_affine.documents.geometry.boxes import UNIT, Box, Grid, inverse
from cms_affine.documents.gradients.shadings import Gradient
from cms_affine.documents.images.image import Image
from cms_affine.documents.pdf.faults import UnconvertibleError
from cms_affine.documents.scene import DISPLAY_TYPE, LINE_WORK, Placed, Scene
from cms_affine.documents.work import Work
from cms_affine.documents.writing.choices import paint_black, picture_black
from cms_affine.images.picture import Pixels
from cms_affine.routing.route import Tag
from cms_affine.routing.values import Black

_AREA = 12.0  # points of thickness, as of a bar of 4 mm or a square of 8
_DARK, _PALE = 45.0, 75.0  # L*; black ink is darker than the first on any paper
_NEARLY_OPAQUE = 0.8
_TOUCHING = 1.5  # points
#: A picture is deep black against a neighbour if this share of it is there; a code or a logo needs more.
_DEEP_SHARE, _DEEP_SHARE_OF_TWO_TONES = 0.15, 0.6
#: What lies under a place.
_NO_COLOUR, _PALE_COLOUR, _COLOUR = range(3)


def _is_grey(picture: Image | Gradient) -> bool:
    with suppress(UnconvertibleError):  # the writer will meet the fault too, and knows the way to it
        return picture.is_grey
    return False


def _is_inks(picture: Image | Gradient) -> bool:
    leaf = picture.space.leaf
    return not isinstance(leaf, Process) or leaf.tag.space == "CMYK"


def _colours_in(drawing: Drawing) -> set[bool]:
    """For the colours that a page has, whether they are given as inks. Pictures are looked at only as far as needed."""
    tones = [paint.tone for paint in drawing.paints if paint.tone]
    found = {tone.is_inks for tone in tones if tone.shade > (Shade.GREY if tone.is_inks else Shade.NEAR_BLACK)}
    for picture in drawing.pictures:
        if False not in found and _is_inks(picture) not in found and not _is_grey(picture):
            found.add(_is_inks(picture))
    return found


def _lightness_near(placed: Placed, image: Image, box: Box, *, at_edge: bool) -> Pixels:
    """Of the image's thumbnail within a box on the page."""
    lightness, to_image = image.lightness, inverse(placed.matrix)
    near = box.through(to_image) & UNIT if to_image else UNIT
    rows, columns = lightness.shape
    chosen = np.zeros((rows, columns), bool)
    if not near.is_empty:
        top, left = min(int((1 - near.top) * rows), rows - 1), min(int(near.left * columns), columns - 1)
        chosen[top : int((1 - near.bottom) * rows) + 1, left : int(near.right * columns) + 1] = True
    if at_edge:
        chosen[1:-1, 1:-1] = False
    return lightness[chosen]


class _Page:
    def __init__(self, scene: Scene, work: Work) -> None:
        self._scene, self._work, self._drawing = scene, work, scene.drawing
        self._is_press = work.target_space == "CMYK"
        self._colours = _colours_in(scene.drawing) if self._is_press else {False}

    def _is_open(self, tone: Tone | None) -> bool:
        """Whether a colour is a grey whose inks we may choose."""
        return bool(tone and tone.shade != Shade.COLOUR and not tone.is_paper and not (tone.is_inks and self._is_press))

    def _may_link(self, is_in_grey_space: bool) -> bool:
        """Among colours that are all given as inks, DeviceGray means the black plate."""
        return False in self._colours or not is_in_grey_space

    def _link_paint(self, placed: Placed, side: int) -> None:
        paint = placed.paints[side]
        if self._is_open(paint.tone) and self._may_link(paint.space.is_grey):
            placed.choose_black(side, Black.LINK)

    def _is_deep(self, tone: Tone | None) -> bool:
        """Whether black ink alone is too light for it."""
        if tone is None or tone.lightness >= _DARK:
            return False
        return tone.lightness < self._work.values.darkest_on_black(Tag("RGB") if tone.is_inks else tone.tag)

    def _dark_fills(self) -> set[Paint]:
        """Those that may print in another way as an area. Without colour, pure black is the same either way."""
        least = -1 if self._colours else 0.5
        tones = ((paint, paint.tone) for paint in self._drawing.fills if paint.tone and self._is_open(paint.tone))
        return {paint for paint, tone in tones if tone.shade is Shade.NEAR_BLACK or least < tone.lightness < _DARK}

    def _painted_with(self, paints: set[Paint], thickness: float) -> Iterator[tuple[Placed, int]]:
        for placed in self._scene.marks if paints else ():
            for side in placed.mark.sides:
                if placed.paints[side] in paints and placed.is_thicker(side, thickness):
                    yield placed, side

    def _choose_for_areas(self, dark: set[Paint]) -> None:
        areas = [(placed, side, placed.paints[side].tone) for placed, side in self._painted_with(dark, _AREA)]
        if any(tone and tone.shade is Shade.NEAR_BLACK for _, _, tone in areas):
            self._colours.add(False)
        for placed, side, tone in areas:
            if not self._colours:
                placed.choose_black(side, Black.TONE)
            elif tone and (
                tone.shade is Shade.NEAR_BLACK or (self._is_deep(tone) and placed.opacity >= _NEARLY_OPAQUE)
            ):
                self._link_paint(placed, side)

    def _is_by_link(self, placed: Placed) -> bool:
        chosen = placed.choice.black
        for side, picture in placed.pictures:
            return not _is_grey(picture) or picture_black(picture, chosen[side], False) is Black.LINK
        return any(paint_black(placed.paints[side], chosen[side]) is Black.LINK for side in placed.mark.sides)

    def _level(self, placed: Placed) -> int:
        tones = [placed.paints[side].tone for side in placed.mark.sides]
        if not self._is_by_link(placed) and not any(tone and tone.is_inks and tone.shade for tone in tones):
            return _NO_COLOUR
        return _PALE_COLOUR if tones and all(tone and tone.lightness > _PALE for tone in tones) else _COLOUR

    def _link_all(self, placed: Placed) -> None:
        for side in placed.mark.sides:
            if isinstance(placed.paints[side].pattern, Drawing):
                placed.choose_black(side, Black.LINK)
            self._link_paint(placed, side)
        for side, picture in placed.pictures:
            if self._may_link(picture.space.is_grey):
                placed.choose_black(side, Black.LINK)

    def _choose_for_translucent(self, placed: Placed, under: int) -> None:
        """Body text and line work stay on one plate unless they would show the fault."""
        if under and placed.is_fine and (under == _PALE_COLOUR or placed.opacity >= _NEARLY_OPAQUE):
            return
        if under:
            self._link_all(placed)
            return
        for side, picture in placed.pictures:
            if isinstance(picture, Gradient) and _is_grey(picture):
                placed.choose_black(side, Black.TONE)

    def _choose_over_colour(self) -> None:
        marks, levels = self._scene.marks, Grid(self._scene.box)
        last = max((number for number, placed in enumerate(marks) if placed.unit), default=-1)
        for placed in marks[: last + 1]:
            if placed.unit:
                self._choose_for_translucent(placed, int(levels[placed.box].max(initial=0)))
            if placed.mark.kind is Kind.TEXT or (placed.mark.kind is Kind.PATH and FILL not in placed.mark.sides):
                continue
            level, cells = self._level(placed), levels[placed.box]
            was_more = cells.max(initial=0) > level
            np.maximum(cells, level, out=cells)
            if was_more and placed.opacity >= _NEARLY_OPAQUE and placed.fills_its_box:
                levels.within(placed.box)[:] = level

    def _is_deep_near(self, placed: Placed, box: Box, *, at_edge: bool = False) -> bool:
        """Whether a mark is darker than black ink alone where it meets a box."""
        for _, picture in placed.pictures:
            if isinstance(picture, Gradient):
                lightness, share = picture.tones.lightness.min(keepdims=True), 1.0
            else:
                lightness = _lightness_near(placed, picture, box.grown(_TOUCHING), at_edge=at_edge)
                share = _DEEP_SHARE_OF_TWO_TONES if not at_edge or picture.has_two_tones else _DEEP_SHARE
            if not lightness.size or lightness.min() >= _DARK:
                return False
            return bool(np.mean(lightness < self._work.values.darkest_on_black(Tag("RGB"))) >= share)
        tone = placed.paints[FILL].tone
        return self._is_deep(tone) and not (tone and tone.is_inks and tone.shade is Shade.GREY)

    def _neighbours(self, candidates: set[Placed]) -> dict[Placed, set[Placed]]:
        """The candidates that each solid mark lies on, under or against."""
        solid = [placed for placed in self._scene.marks if placed.pictures or placed.mark.kind is Kind.PATH]
        solid = [placed for placed in solid if not placed.mark.sides or FILL in placed.mark.sides]
        topmost, near = Grid(self._scene.box), defaultdict[Placed, set[Placed]](set)
        for number, placed in enumerate(solid, 1):
            if min(placed.box.width, placed.box.height) < LINE_WORK:
                continue
            for other in (solid[found - 1] for found in set(topmost[placed.box.grown(_TOUCHING)].flat) if found):
                near[placed] |= {other} & candidates
                near[other] |= {placed} & candidates
            if placed.opacity >= _NEARLY_OPAQUE:
                topmost[placed.box][:] = number
        return near

    def _spread_deep_black(self, dark: set[Paint]) -> None:
        """Two blacks that meet must be one. Otherwise the lighter shows as a box."""
        deep_fills = {paint for paint in self._drawing.fills if self._is_deep(paint.tone)}
        shapes = {placed for placed, side in self._painted_with(dark & deep_fills, LINE_WORK) if side == FILL}
        pictures = {placed for placed in self._scene.marks if placed.pictures} if deep_fills else set()
        candidates = {placed for placed in shapes | pictures if not self._is_by_link(placed)}
        near = self._neighbours(candidates) if candidates else {}
        waiting = [placed for placed in near if placed not in candidates]
        while waiting:
            placed = waiting.pop()
            for other in near[placed] & candidates:
                is_source = self._is_by_link(placed) or self._level(placed)
                if (
                    is_source
                    and self._is_deep_near(placed, other.box)
                    and self._is_deep_near(other, placed.box, at_edge=True)
                ):
                    self._link_picture_or_fill(other)
                    candidates.remove(other)
                    waiting.append(other)

    def _link_picture_or_fill(self, placed: Placed) -> None:
        if placed.pictures:
            self._link_all(placed)
        else:
            self._link_paint(placed, FILL)

    def _note_text_on_several_plates(self) -> None:
        rich = {paint for paint in self._drawing.paints if is_rich_black(paint)}
        texts = (placed for placed in (self._scene.marks if rich else ()) if placed.mark.kind is Kind.TEXT)
        if any(text.paints[FILL] in rich and text.mark.sides and text.type_size < DISPLAY_TYPE for text in texts):
            self._work.summary.note(
                "small black text is on several plates, as in the original; set it in K alone there"
            )

    def choose(self) -> bool:
        dark = self._dark_fills()
        self._choose_for_areas(dark)
        if self._is_press and self._colours:
            if self._drawing.blends:
                self._choose_over_colour()
            if dark:
                self._spread_deep_black(dark)
            self._note_text_on_several_plates()
        return not self._colours


def is_rich_black(paint: Paint) -> bool:
    """Whether it is a black or a grey that the document mixes from several inks."""
    return bool(paint.tone and paint.tone.is_inks and paint.tone.shade is Shade.NEAR_BLACK)


def choose_blacks(scene: Scene, work: Work) -> bool:
    """Make the choices on the scene's marks, and tell whether the page is for one plate."""
    return work.target_space != "RGB" and _Page(scene, work).choose()
