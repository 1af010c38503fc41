"""The part of the graphics state (8.4) that says what a mark looks like, and where it lies."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from cms_affine.documents.colour.spaces import Space
from cms_affine.documents.colour.tones import Tone
from cms_affine.documents.content.syntax import floats
from cms_affine.documents.geometry.boxes import EVERYWHERE, IDENTITY, Box, Matrix, product
from cms_affine.documents.geometry.paths import Outline
from cms_affine.documents.geometry.text import Spacing
from cms_affine.documents.pdf.objects import Node, is_number, listed, name_of

if TYPE_CHECKING:
    from cms_affine.documents.content.marks import Drawing, Font, SoftMask
    from cms_affine.documents.gradients.shadings import Gradient

FILL, STROKE = 0, 1
NORMAL = "/Normal"
_BLEND_MODES = {
    f"/{mode}"
    for mode in [
        "Normal",
        "Multiply",
        "Screen",
        "Overlay",
        "Darken",
        "Lighten",
        "ColorDodge",
        "ColorBurn",
        "HardLight",
        "SoftLight",
        "Difference",
        "Exclusion",
        "Hue",
        "Saturation",
        "Color",
        "Luminosity",
    ]
}


@dataclass(eq=False, slots=True)
class Paint:
    """A colour of the original. Equal ones are one object. Only a coloured `pattern` has no `values`."""

    space: Space
    values: tuple[float, ...]
    pattern: Drawing | Gradient | None = None
    #: The pattern's name.
    name: bytes = b""
    #: The space in which the original gave it, if that is another.
    given_in: Space | None = None
    #: Of the values. It is worked out for many paints at a time, once their page has been read.
    tone: Tone | None = None


class Effects(NamedTuple):
    """How paint acts on what lies beneath it. Each pair is for filling and for stroking."""

    opacity: tuple[float, float] = (1.0, 1.0)
    blend_mode: str = NORMAL
    overprint: tuple[bool, bool] = (False, False)
    nonzero_mode: bool = False
    #: The rendering intent.
    intent: str = ""

    def under(self, parameters: Node) -> Effects:
        """After a dictionary of graphics state parameters is set."""

        def opacity(key: str, side: int) -> float:
            return min(max(float(parameters[key]), 0), 1) if is_number(parameters.get(key)) else self.opacity[side]

        stroke = parameters.get("/OP")
        fill = parameters.get("/op", stroke)
        overprint = (
            self.overprint[FILL] if fill is None else bool(fill),
            self.overprint[STROKE] if stroke is None else bool(stroke),
        )
        known = (mode for mode in map(name_of, listed(parameters.get("/BM"))) if mode in _BLEND_MODES)
        mode = next(known, NORMAL if "/BM" in parameters else self.blend_mode)
        nonzero_mode = bool(parameters.get("/OPM", self.nonzero_mode))
        intent = name_of(parameters.get("/RI")) or self.intent
        return Effects((opacity("/ca", FILL), opacity("/CA", STROKE)), mode, overprint, nonzero_mode, intent)

    @property
    def opaque(self) -> Effects:
        return self._replace(opacity=(1.0, 1.0), blend_mode=NORMAL)


PLAIN = Effects()


class Frame:
    """A coordinate system within a drawing. Few marks are ever asked where they lie, so its matrix waits."""

    __slots__ = ("_matrix", "_numbers", "_outer")

    def __init__(self, outer: Frame | None = None, numbers: bytes = b"") -> None:
        self._outer, self._numbers = outer, numbers
        self._matrix = None if outer else IDENTITY

    @property
    def matrix(self) -> Matrix:
        unknown, frame = [], self
        while frame._matrix is None and frame._outer:
            unknown.append(frame)
            frame = frame._outer
        matrix = frame._matrix or IDENTITY
        for frame in reversed(unknown):
            own = floats(frame._numbers)
            frame._matrix = matrix = product(own[-6:], matrix) if len(own) >= 6 else matrix
        return matrix


class Clip:
    """The clipping paths in force within a drawing."""

    __slots__ = ("_box", "_frame", "_outer", "_outline")

    def __init__(self, outer: Clip | None, outline: Outline, frame: Frame) -> None:
        self._outer, self._outline, self._frame = outer, outline, frame
        self._box: Box | None = None

    @property
    def box(self) -> Box:
        unknown: list[Clip] = []
        clip: Clip | None = self
        while clip and clip._box is None:
            unknown.append(clip)
            clip = clip._outer
        box = EVERYWHERE if clip is None or clip._box is None else clip._box
        for inner in reversed(unknown):
            inner._box = box = box & inner._outline.box.through(inner._frame.matrix)
        return box

    @property
    def innermost(self) -> tuple[Outline, Matrix]:
        return self._outline, self._frame.matrix


class Lettering(NamedTuple):
    font: Font | None = None
    mode: int = 0
    spacing: Spacing = Spacing()


@dataclass(eq=False, slots=True)
class State:
    """Marks share one as long as nothing changes, so a change is made to a copy."""

    paints: tuple[Paint, Paint]
    frame: Frame
    #: Whether each paint is left for the caller to set, as long as it is still the one that was `given` at the start.
    inherits: tuple[bool, bool] = (False, False)
    effects: Effects = PLAIN
    #: With the frame in which it was set.
    mask: tuple[SoftMask, Frame] | None = None
    clip: Clip | None = None
    #: None while it is the caller's.
    line_width: float | None = None
    lettering: Lettering = Lettering()  # noqa: RUF009 (it cannot change)
    given: tuple[bool, bool] = (True, True)

    @property
    def inherited(self) -> tuple[bool, bool]:
        return self.inherits[FILL] and self.given[FILL], self.inherits[STROKE] and self.given[STROKE]

    def copy(self) -> State:
        place = self.mask, self.clip, self.line_width, self.lettering
        return State(self.paints, self.frame, self.inherits, self.effects, *place, self.given)
