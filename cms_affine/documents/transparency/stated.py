"""RGB colours that are only ever seen blended in a press's CMYK.

What a blend mode gives there depends on the very inks, and the document says which those are: by its profile, and
by the rendering intent in force. Our mapping would choose others. So these colours become that CMYK first.
"""

import numpy as np

from cms_affine.documents.colour.spaces import Process
from cms_affine.documents.content.library import Library
from cms_affine.documents.content.marks import Kind
from cms_affine.documents.content.state import FILL, NORMAL, STROKE, Paint
from cms_affine.documents.scene import Placed, Scene
from cms_affine.documents.transparency.blending import canvas_of
from cms_affine.icc import engine
from cms_affine.routing.route import Tag

_INTENTS = {
    "/Perceptual": engine.PERCEPTUAL,
    "/Saturation": engine.SATURATION,
    "/AbsoluteColorimetric": engine.ABSOLUTE,
}
_SLACK = 0.5  # points
_MOST_COVERS = 500


def _is_rgb(paint: Paint) -> bool:
    """And no grey, which has its own rules."""
    return isinstance(paint.space, Process) and paint.space.tag.space == "RGB" and bool(paint.tone and paint.tone.shade)


def _restate(placed: Placed, press: Process, library: Library) -> None:
    def in_press(side: int) -> Paint:
        paint, space = placed.paints[side], placed.paints[side].space
        if side not in placed.mark.sides or placed.mark.state.inherited[side] or not _is_rgb(paint):
            return paint
        assert isinstance(space, Process)
        own, intent = library.work.values.profile_of(space.tag), placed.mark.state.effects.intent
        assert own is not None
        numbers = space.tagged(np.array(paint.values))
        inks = engine.transform(numbers, own, press.tag.profile, _INTENTS.get(intent, engine.RELATIVE), bpc=True)
        return library.paint(press, tuple(inks.clip(0, 1).tolist()))

    placed.paints = in_press(FILL), in_press(STROKE)
    placed.choice = placed.choice._replace(paints=placed.paints)


def restate_blended_colours(scene: Scene, usual_canvas: Tag, library: Library) -> None:
    """Those of paths under a blend mode, and of paths that lie wholly beneath these."""
    covers, presses = list[tuple[Placed, Process]](), dict[Tag, Process]()
    for placed in reversed(scene.marks):
        if placed.mark.kind is not Kind.PATH or not any(_is_rgb(placed.paints[side]) for side in placed.mark.sides):
            continue
        if placed.unit and any(each.mark.state.effects.blend_mode != NORMAL for each in (placed, placed.unit)):
            tag = canvas_of(placed.unit, usual_canvas, library.work).tag
            if tag.space == "CMYK" and tag.profile and "B2A0" in tag.profile.spans:
                covers.append((placed, presses.setdefault(tag, Process.of(library.work, tag))))
                _restate(*covers[-1], library)
        elif over := [press for cover, press in covers[-_MOST_COVERS:] if cover.box.grown(_SLACK).holds(placed.box)]:
            _restate(placed, over[-1], library)
    library.learn_tones()
