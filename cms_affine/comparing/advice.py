"""What to use for each job, chosen from the figures by one rule for our presets and for their rivals."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from cms_affine.base.choices import PRESETS
from cms_affine.comparing.measures import Table, merit
from cms_affine.comparing.summary import beside

#: The references are for study, and absolute colorimetric is for proofing one paper on another.
_NEVER_ADVISED = ("hpminde", "sgck", "absolute")
_NO_DETAIL_LOST = 5.0  # percent of colours


@dataclass(frozen=True)
class Job:
    """Methods must meet the `needs`, in order; one that none of the rest meets is waived. Then the mean of the
    measures `deciding` decides.

    Two methods look alike within `unseen` points of that, or within a twentieth. `told` are quoted in the reason.
    """

    title: str
    needs: dict[str, float]
    deciding: tuple[str, ...]
    unseen: float
    told: tuple[str, ...]
    #: What a lead means, in plain words.
    gain: str

    def merit(self, table: Table, name: str) -> float:
        """Higher is better."""
        return sum(merit(key, table[name][key]) for key in self.deciding) / len(self.deciding)

    def best(self, table: Table, names: list[str]) -> str:
        return max(names, key=partial(self.merit, table))


# Blocked shadows and flattened shapes flatter the image difference, so they are ruled out first.
_PICTURE_NEEDS = {"shadow_kept_percent": 20.0, "flattened_percent": 5.0}
_SAMPLE_NEEDS = {"shadow_kept_percent": 20.0, "sample_flattened_percent": 5.0}
#: On newsprint every method flattens some shapes, so these needs are counted from the best method's figure.
_OVER_THE_BEST = ("flattened_percent", "sample_flattened_percent")
_DIFFERENCES = ("image_difference", "adapted_difference")
_SAMPLE_DIFFERENCES = ("sample_image_difference", "sample_adapted_difference")
_ARTWORK_NEEDS = {"crushed_percent": _NO_DETAIL_LOST, "crease": 1.2, "blue_shift": 8, "colour_under_black_percent": 1}
#: What a method does that fails each need. The gap takes the need's bound.
_FAULTS = {
    "shadow_kept_percent": "blocks shadows, keeping under {:g} % of the worst grey step",
    **dict.fromkeys(_OVER_THE_BEST, "flattens over {:g} % more of a picture's shapes than the best method"),
    "crushed_percent": "loses detail in over {:g} % of colours",
    "crease": "creases gradients by over {:g}",
    "blue_shift": "turns blue by over {:g}°",
    "colour_under_black_percent": "prints coloured ink under black",
    "scale_reversals": "reverses the lightness of a step in a colour scale",
}
_PLAIN_FAULTS = {
    "shadow_kept_percent": "shadows lose their detail",
    **dict.fromkeys(_OVER_THE_BEST, "dark shapes merge with their ground"),
    "crushed_percent": "vivid colours run together",
    "crease": "gradients show bands",
    "blue_shift": "blue turns purple",
    "colour_under_black_percent": "black prints on four plates",
    "scale_reversals": "a lighter step can print darker",
}
_PLAIN_NAMES = {
    **{preset: f"our {preset} preset" for preset in PRESETS},
    **{intent: f"the profile's {intent} intent" for intent in ("perceptual", "saturation")},
    "fitted": "a conversion fitted to them",
    "relative": "relative colorimetric",
    "relative-bpc": "relative colorimetric with black point compensation",
}
JOBS = {
    "your_pictures": Job(
        "Your pictures", _PICTURE_NEEDS, _DIFFERENCES, 0.3, _DIFFERENCES, "They look closer to the originals"
    ),
    "photographs": Job(
        "Photographs",
        _SAMPLE_NEEDS,
        _SAMPLE_DIFFERENCES,
        0.3,
        (*_SAMPLE_DIFFERENCES, "crushed_percent"),
        "They look closer to the originals",
    ),
    "artwork": Job(
        "Artwork and charts",
        _ARTWORK_NEEDS,
        ("vividness_percent",),
        3,
        ("crushed_percent", "crease", "vividness_percent", "mean_delta_e_2000"),
        "Colours print more vividly",
    ),
    "colour_scales": Job(
        "Colour scales and heat maps",
        {"scale_reversals": 0},
        ("scale_evenness",),
        3,
        ("scale_evenness", "swapped_percent"),
        "Their steps stay more even",
    ),
    "step_series": Job(
        "Step series of one hue",
        {},
        ("evenness",),
        3,
        ("evenness", "merged_percent"),
        "Tints and shades stay more evenly spaced",
    ),
}


def _failures(needs: dict[str, float], table: Table, names: list[str]) -> dict[str, str]:
    """The methods that are ruled out, each with the need that did it."""
    failed: dict[str, str] = {}
    for key, bound in needs.items():
        if key not in table[names[0]]:
            continue
        left = [name for name in names if name not in failed]
        least = min(table[name][key] for name in left) if key in _OVER_THE_BEST else 0
        failing = [name for name in left if merit(key, table[name][key]) < merit(key, least + bound)]
        if failing != left:
            failed |= dict.fromkeys(failing, key)
    return failed


def _best_of(job: Job, table: Table, names: list[str], failed: dict[str, str]) -> str:
    """The best of those that have not `failed`. If all have, they are held to the needs among themselves."""
    if all(name in failed for name in names):
        failed = _failures(job.needs, table, names)
    return job.best(table, [name for name in names if name not in failed])


def _look_alike(job: Job, table: Table, one: str, other: str) -> bool:
    figures = abs(job.merit(table, one)), abs(job.merit(table, other))
    return max(figures) - min(figures) <= max(job.unseen, min(figures) / 20)


def _advise(job: Job, table: Table, names: list[str]) -> dict[str, Any]:
    failed = _failures(job.needs, table, names)
    ours = _best_of(job, table, [name for name in names if table[name]["kind"] == "preset"], failed)
    theirs = _best_of(job, table, [name for name in names if table[name]["kind"] != "preset"], failed)
    alike = ours not in failed and theirs not in failed and _look_alike(job, table, ours, theirs)
    if alike:  # then what the user already has will do, unless it loses detail that ours keeps
        lost = table[theirs]["crushed_percent"] - table[ours]["crushed_percent"]
        chosen = ours if lost > _NO_DETAIL_LOST else theirs
    else:
        chosen = job.best(table, [name for name in (theirs, ours) if name not in failed])
    rival = theirs if chosen == ours else ours

    if rival in failed:
        reason = _ruled_out(job, table, chosen, rival, failed[rival])
    elif alike:
        reason = _tie_broken(job, table, chosen, rival)
    else:
        reason = f"It {beside(table, chosen, rival, job.told)}."
    verdict = {"method": chosen, "kind": table[chosen]["kind"], "rival": rival, "visible": not alike}
    return verdict | {"reason": reason, "in_words": _in_words(job, verdict, failed.get(rival))}


def _in_words(job: Job, verdict: dict[str, Any], rivals_fault: str | None) -> str:
    """The reason without figures."""
    rival = plain_name(verdict["rival"])
    if rivals_fault:
        return f"With {rival}, {_PLAIN_FAULTS[rivals_fault]}."
    if verdict["visible"]:
        return f"{job.gain} than with {rival}."
    return f"It looks like {rival}, " + (
        "but keeps more detail in vivid colours." if verdict["kind"] == "preset" else "and you already have it."
    )


def plain_name(method: str) -> str:
    """As an editor's dialog would call it."""
    return _PLAIN_NAMES.get(method, method)


def for_one_picture(advice: dict[str, Any]) -> str:
    """The advice on the user's pictures as one sentence, where there is just one."""
    reason = advice["in_words"].replace(JOBS["your_pictures"].gain, "It looks closer to the original")
    sentence = f"Use {plain_name(advice['method'])}: {reason[0].lower()}{reason[1:]}"
    return sentence.replace(_PLAIN_NAMES["fitted"], "a conversion fitted to this picture")


def _ruled_out(job: Job, table: Table, chosen: str, rival: str, need: str) -> str:
    fault = _FAULTS[need].format(job.needs[need])
    return f"{rival} is ruled out, since it {fault}. {chosen} {beside(table, chosen, rival, job.told)}."


def _tie_broken(job: Job, table: Table, chosen: str, rival: str) -> str:
    if table[chosen]["kind"] == "preset":
        why = f"But {chosen} keeps more detail: it"
        told = list(dict.fromkeys(["crushed_percent", *job.told]))
    else:
        why = f"So {chosen}, which you already have, will do: it"
        told = list(job.told)
    return f"The difference from {rival} is too small to see. {why} {beside(table, chosen, rival, told)}."


def recommend(table: Table, own_pictures: bool, command: Callable[[str, str], str]) -> dict[str, dict[str, Any]]:
    """The advice by job. `command` gives the command line for a job and a method."""
    usable = [name for name, row in table.items() if not row["same_as"] and name not in _NEVER_ADVISED]
    general = [name for name in usable if name != "fitted"]
    found = {}
    for name, job in JOBS.items():
        if name != "your_pictures" or own_pictures:
            advice = _advise(job, table, usable if name == "your_pictures" else general)
            found[name] = {"job": job.title, **advice, "command": command(name, advice["method"])}
    return found
