"""What a link between presses does to the plates: the price of purity, and the ink that it saves."""

import numpy as np

from cms_affine.base.arrays import Floats, lattice
from cms_affine.base.errors import option
from cms_affine.mapping.pipeline import Pipeline
from cms_affine.mapping.plates.search import as_seen, nearest_inks

#: The cost, in about CIEDE2000, from which two presses' inks differ too much for purity to be the obvious choice.
_DEAR = 6.0


def _within_limit(inks: Floats, pipeline: Pipeline) -> Floats:
    return np.asarray(inks[100 * inks.sum(axis=1) <= (pipeline.source.ink_limit or 400)])


def _purity(pipeline: Pipeline) -> list[str]:
    """The furthest that a pure colour lies from the one that any inks could give. Tints of black are kept anyway."""
    inks, target = lattice(5, 4).reshape(-1, 4), pipeline.target
    pure = (inks[:, :3].min(axis=1) == 0) | (inks[:, 3] == 1)
    inks = _within_limit(inks[pure & inks[:, :3].any(axis=1)], pipeline)
    kept = pipeline(inks)
    free = nearest_inks(target, target.lab_to_pcs(pipeline.to_lab(inks)), kept, None, pull=2)
    costs = np.linalg.norm(as_seen(target.to_pcs(kept)) - as_seen(target.to_pcs(free)), axis=-1)
    where = "/".join(f"{100 * ink:.0f}" for ink in inks[costs.argmax()])
    said = [f"Pure inks cost at most {costs.max():.1f} in colour (about CIEDE2000), at {where}"]
    if costs.max() > _DEAR and not pipeline.is_plain:
        remedy = f"Where colour matters more than clean plates, use {option('keep', 'black')}"
        said.append(f"These presses' inks differ much. {remedy}")
    return said


def _saving(pipeline: Pipeline) -> str:
    inks = _within_limit(np.random.default_rng(0).random((3000, 4)), pipeline)
    before, after = (100 * values.sum(axis=1).mean() for values in (inks, pipeline(inks)))
    change = f"{abs(100 - 100 * after / before):.0f} % {'saved' if after <= before else 'more'}"
    return f"Ink: {change}; the mean total over all mixes goes from {before:.0f} to {after:.0f} %"


def sentences(pipeline: Pipeline) -> list[str]:
    """What a prepress department wants to know of a new link."""
    said = _purity(pipeline) if pipeline.keep == "inks" else []
    return [*said, _saving(pipeline)] if pipeline.options.black else said
