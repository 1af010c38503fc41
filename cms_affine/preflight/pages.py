"""What a page paints, and how it is to be cut."""

from collections.abc import Callable, Iterator

from cms_affine.base.errors import one_line, option
from cms_affine.documents.black import is_rich_black
from cms_affine.documents.colour.spaces import Colourants, Process, Space, spots_of
from cms_affine.documents.colour.tones import Shade
from cms_affine.documents.content.marks import Kind
from cms_affine.documents.content.state import FILL, Paint
from cms_affine.documents.finishing.boxes import visible_box
from cms_affine.documents.finishing.fonts import font_name, is_embedded, not_embedded
from cms_affine.documents.finishing.stilling import annotations_of
from cms_affine.documents.geometry.boxes import NOWHERE, Box, scales
from cms_affine.documents.pdf.objects import Node, name_of
from cms_affine.documents.scene import DISPLAY_TYPE, Placed, Scene, page_box
from cms_affine.icc.header import IccFile
from cms_affine.images.metadata.bundle import LEAST_DPI
from cms_affine.preflight.findings import Findings
from cms_affine.preflight.identity import by_apply

_SLACK = 0.01  # points by which a box may pass another
_FOR_THE_PRESS = ("/PrinterMark", "/TrapNet")
_CONVERTING = "apply converts it"


def trim_box(page: Node) -> Box:
    return Box.stated(page.get("/TrimBox", page.get("/ArtBox")), visible_box(page))


def _process(space: Space) -> Process | None:
    """Of a spot colour, its stand-in's."""
    leaf = space.leaf.stand_in if isinstance(space.leaf, Colourants) and space.leaf.spots else space.leaf
    return leaf if isinstance(leaf, Process) else None


class Page:
    """With `marks_places` its marks are laid out, which a standard alone does not need."""

    def __init__(self, scene: Scene, intent: IccFile | None, found: Findings, *, marks_places: bool) -> None:
        self._scene, self._intent, self._found, self._marks_places = scene, intent, found, marks_places
        self._node, self._drawing, self._standard = scene.drawing.node, scene.drawing, found.demands.standard
        paints = (paint for paint in scene.drawing.paints if paint.values)
        self._spaces = {each.space for each in (*paints, *scene.drawing.pictures)}

    def _boxes(self, is_one: Callable[[Placed], object]) -> Iterator[Box]:
        marks = self._scene.marks if self._marks_places else ()
        return (placed.box for placed in marks if is_one(placed) and not placed.box.is_empty)

    def _in(self, spaces: set[Space]) -> Iterator[Box]:
        return self._boxes(lambda placed: spaces.intersection(placed.spaces))

    def _is_device(self, process: Process) -> bool:
        return process.tag.profile in (None, self._intent)

    def _check_rgb(self) -> None:
        standard, demands, press = self._standard, self._found.demands, self._intent.space if self._intent else None
        processes = {space: process for space in self._spaces if (process := _process(space))}
        rgb = {space for space, process in processes.items() if process.tag.space == "RGB"}
        untagged = {space for space in rgb if self._is_device(processes[space])}
        lab = {space for space in self._spaces if isinstance(space.leaf, Process) and space.leaf.tag.space == "Lab"}
        if standard and untagged and press != "RGB":
            self._found.add("rgb", True, f"it has RGB without a profile; {by_apply(standard)}", self._in(untagged))
        elif (left := {space for space in rgb if not spots_of(space)} | lab) and "RGB" not in (demands.space, press):
            is_fault = standard.is_inks_only if standard else demands.wants_inks
            self._found.add("rgb", is_fault, f"RGB is left for the shop to convert; {_CONVERTING}", self._in(left))
        inks = (process for process in processes.values() if process.tag.space == "CMYK" and process.channels == 4)
        if standard and press in ("GRAY", "RGB") and any(map(self._is_device, inks)):
            self._found.add("colour-space", True, f"it has CMYK, but its output intent is not; {by_apply(standard)}")

    def _check_fonts(self) -> None:
        for name in sorted({font_name(font.node) for font in self._drawing.fonts if not is_embedded(font.node)}):

            def uses_it(placed: Placed, name: str = name) -> bool:
                font = placed.mark.state.lettering.font
                return bool(placed.mark.kind is Kind.TEXT and font and font_name(font.node) == name)

            self._found.add("fonts", True, not_embedded([name]), self._boxes(uses_it))

    def _check_boxes(self) -> None:
        page, standard = self._node, self._standard
        media, trim = page_box(page).grown(_SLACK), trim_box(page)
        remedy = f"apply {option('bleed')} to set the boxes"
        if "/TrimBox" not in page and "/ArtBox" not in page:
            self._found.add("boxes", standard, f"no TrimBox says where it is cut; {remedy}")
        elif standard and "/TrimBox" in page and "/ArtBox" in page:
            self._found.bar("boxes", "it has both a TrimBox and an ArtBox", by_apply(standard))
        bleed = Box.stated(page.get("/BleedBox"), trim)
        if not (bleed.grown(_SLACK).holds(trim) and media.holds(bleed) and visible_box(page).grown(_SLACK).holds(trim)):
            self._found.add("boxes", True, f"its TrimBox, BleedBox and MediaBox do not lie within each other; {remedy}")

    def _check_annotations(self) -> None:
        page, standard = self._node, self._standard
        printed = Box.stated(page.get("/BleedBox"), trim_box(page))
        others = (each for each in annotations_of(page) if name_of(each.get("/Subtype")) not in _FOR_THE_PRESS)
        boxes = [box for each in others if (box := Box.stated(each.get("/Rect"), NOWHERE)).meets(printed)]
        if boxes:
            remedy = by_apply(standard) if standard else f"apply {option('standard')} to remove them"
            self._found.add("annotations", standard, f"it has links, comments or form fields; {remedy}", boxes)

    def check_rules(self) -> None:
        """All that can be a fault under a standard."""
        self._check_rgb()
        self._check_fonts()
        self._check_boxes()
        self._check_annotations()

    def _check_small_text(self) -> None:
        def is_several(paint: Paint) -> bool:
            tone = paint.tone
            is_rgb_black = (
                tone and tone.tag.space in ("RGB", "Lab") and tone.shade < Shade.COLOUR and tone.lightness < 50
            )
            return is_rich_black(paint) or bool(is_rgb_black)

        def is_one(placed: Placed) -> bool:
            is_filled_text = placed.mark.kind is Kind.TEXT and FILL in placed.mark.sides
            return is_filled_text and placed.paints[FILL] in several and placed.type_size < DISPLAY_TYPE

        several = set(filter(is_several, self._drawing.paints))
        if several and (boxes := list(self._boxes(is_one))):
            message = "small black or grey text will be on several plates, and may blur; set it in black ink alone"
            self._found.add("small-text", False, message, boxes)

    def _resolution(self, placed: Placed) -> float:
        (width, height), sides = placed.mark.subject.size, scales(placed.matrix)
        if max(width, height) == 1:  # a swatch
            return float("inf")
        return float(
            min(
                72 * pixels / (side * self._scene.unit or 1e-9)
                for pixels, side in zip((width, height), sides, strict=True)
            )
        )

    def _check_resolution(self) -> None:
        images = [placed for placed in self._scene.marks if placed.mark.kind is Kind.IMAGE and placed.box.area]
        if coarse := [placed for placed in images if self._resolution(placed) < LEAST_DPI]:
            least = min(map(self._resolution, coarse))
            message = f"an image has only {least:.0f} dpi as placed, and shops ask for 300; use a larger original"
            self._found.add("resolution", False, message, (placed.box for placed in coarse))

    def check_craft(self) -> None:
        """What is allowed, but should be known."""
        self._check_small_text()
        self._check_resolution()
        for spot in self.spots:
            message = f"it uses the spot colour {one_line(spot)[:60]}, which takes a plate of its own"
            self._found.add(
                "spots", False, message, self._in({space for space in self._spaces if spot in spots_of(space)})
            )
        if self._drawing.blends and not (self._standard and self._standard.is_flat):
            remedy = f"apply with {option('transparency', 'flatten')} removes it"
            places = self._boxes(lambda placed: placed.unit)
            self._found.add("transparency", False, f"it has transparency, which some shops refuse; {remedy}", places)

    @property
    def spots(self) -> list[str]:
        return sorted({spot for space in self._spaces for spot in spots_of(space)})
