"""A comparison in plain sentences, computed from its figures."""

from collections.abc import Sequence
from functools import partial

from cms_affine.comparing.measures import MEASURES, Table, best, merit, shown

#: The measures that sentences mention, the weightiest first.
_PHRASES = {
    "crushed_percent": "loses detail in {} % of colours",
    "hue_shift_p95": "shifts CIELAB hue by {}°",
    "evenness": "keeps an evenness of {}",
    "gamut_used_percent": "uses {} % of the gamut",
    "mean_delta_e_2000": "changes colours by ΔE00 {}",
    "image_difference": "has an image difference of {}",
    "adapted_difference": "has an adapted difference of {}",
    "flattened_percent": "flattens {} % of a picture's shapes",
    "strong_chroma_percent": "keeps {} % of the chroma of strong colours",
    "crease": "creases gradients by {}",
    "swapped_percent": "swaps the lightness of {} % of neighbours",
    "scale_evenness": "leaves colour scales an evenness of {}",
    "shadow_kept_percent": "keeps {} % of the worst grey step",
    "empty_plate_ink_percent": "puts up to {} % ink on empty plates",
    "ipt_hue_shift_p95": "shifts perceived hue by {}°",
    "blue_shift": "turns blue by {}°",
    "merged_percent": "merges {} % of steps",
    "roughness": "has a roughness of {}",
    "grey_cast": "tints greys by {}",
    "black_lightness": "prints black at L* {}",
    "image_detail_lost_percent": "loses detail in {} % of your picture",
    "image_mean_delta_e_2000": "changes your picture by ΔE00 {}",
}
_PHRASES_IN_ADVICE = {
    "sample_image_difference": "leaves sample photographs an image difference of {}",
    "sample_adapted_difference": "has an adapted difference of {}",
    "vividness_percent": "keeps {} % of the purest colours' chroma",
}
_MOST_WINS = 4  # every loss is told


def _phrase(table: Table, name: str, key: str) -> str:
    return (_PHRASES | _PHRASES_IN_ADVICE)[key].format(shown(key, table[name][key]))


def beside(table: Table, name: str, rival: str, keys: Sequence[str]) -> str:
    """What one method does, as a sentence without its subject, with a rival's figures in brackets."""
    clauses: list[str] = []
    for key in keys:
        whose = "" if clauses else f"{rival}: "
        clauses.append(f"{_phrase(table, name, key)} ({whose}{shown(key, table[rival][key])})")
    return _listed(clauses)


def _listed(clauses: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(clauses[:-1]), clauses[-1])))


def sentences(table: Table) -> list[str]:
    """Where our first preset wins and loses against the best rival on each measure, and what may serve better."""
    ours = [name for name, row in table.items() if row["kind"] == "preset"]
    rivals = [name for name, row in table.items() if row["kind"] != "preset" and not row["same_as"]]
    lead, wins, losses, remedies = ours[0], [], [], {}

    phrase = partial(_phrase, table)

    def beats(name: str, other: str, key: str) -> bool:
        return merit(key, table[name][key]) - merit(key, table[other][key]) > MEASURES[key].margin

    for key in filter(table[lead].__contains__, _PHRASES):
        rival, sister = best(table, key, rivals), best(table, key, ours)
        clause = f"{phrase(lead, key)} ({rival}: {shown(key, table[rival][key])})"
        if beats(lead, rival, key):
            wins.append(clause)
        elif beats(rival, lead, key):
            losses.append(clause)
            if beats(sister, lead, key):
                remedies[key] = sister
    said = [
        f"Where {lead} wins, with the best rival in brackets: it {_listed(wins[:_MOST_WINS])}."
        if wins
        else f"{lead} clearly wins on no measure here.",
        f"Where {lead} loses: it {_listed(losses)}." if losses else f"{lead} clearly loses on no measure here.",
    ]
    for sister in dict.fromkeys(remedies.values()):
        better = _listed([phrase(sister, key) for key in remedies if remedies[key] == sister])
        said.append(f"The {sister} preset does better there: it {better}. It {phrase(sister, 'crushed_percent')}.")
    return said
