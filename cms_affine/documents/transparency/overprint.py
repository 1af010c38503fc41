"""Letting small black type and lines overprint, so that no paper flashes around them when the plates shift."""

import numpy as np

from cms_affine.documents.colour.spaces import Process
from cms_affine.documents.content.marks import Kind
from cms_affine.documents.content.state import Paint
from cms_affine.documents.plates.sheets import Stage
from cms_affine.documents.scene import Placed
from cms_affine.documents.transparency.survey import Survey, over_ink
from cms_affine.documents.writing.choices import paint_black
from cms_affine.routing.route import Use
from cms_affine.routing.values import HAIR, Black


def _is_solid(paint: Paint) -> bool:
    if not isinstance(paint.space, Process) or paint_black(paint, None) is Black.LINK:
        return False
    space = paint.space.inked(Black.SOLID, False, False)
    assert isinstance(space, Process)
    return bool(np.abs(space.printed(np.array([paint.values]), Use.FLAT) - [0, 0, 0, 1]).max() < HAIR)


def overprint_black(stage: Stage) -> list[Placed]:
    """Make the choice on the marks, and give those that then add to other ink. None may pass the ink limit."""
    scene = stage.scene
    solid = set(filter(_is_solid, scene.drawing.paints))

    def is_small_black(step: Placed) -> bool:
        mark = step.mark
        is_plain = mark.kind in (Kind.TEXT, Kind.PATH) and not (step.unit or mark.subject or mark.overprints)
        is_solid = all(step.paints[side] in solid and not step.choice.black[side] for side in mark.sides)
        return is_plain and bool(mark.sides) and is_solid and step.is_fine

    chosen = set(filter(is_small_black, scene.steps if solid else ()))
    on_ink = over_ink(scene, chosen)
    crowded = Survey(stage, on_ink).without_room_for_black() if on_ink else set()
    if crowded:
        stage.work.summary.note("some black text or lines do not overprint, since that would pass the ink limit")
    for step in chosen - crowded:
        step.choice = step.choice._replace(overprints=True)
    return [step for step in on_ink if step not in crowded]
