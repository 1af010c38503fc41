"""The measures: what each means, which way is better, and how it is shown."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cms_affine.base.text import number

#: Each method's figures, by its name.
Table = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Measure:
    """`better` is 1 if more is better, -1 if less is, 0 if neither. A difference under `margin` decides nothing."""

    label: str
    meaning: str
    better: int = -1
    margin: float = 0.5
    decimals: int = 1


MEASURES = {
    "image_difference": Measure(
        "Image difference", "How different the pictures look in print, from 0 to 100. It follows iCID.", margin=0.3
    ),
    "sample_image_difference": Measure(
        "Image difference, sample photographs",
        "How different four built-in photographs look in print, from 0 to 100.",
        margin=0.3,
    ),
    "adapted_difference": Measure(
        "Adapted difference",
        "How different the pictures look to a viewer who discounts three quarters of the print's black.",
        margin=0.3,
    ),
    "sample_adapted_difference": Measure(
        "Adapted difference, sample photographs",
        "How different four built-in photographs look to a viewer who discounts most of the print's black.",
        margin=0.3,
    ),
    "flattened_percent": Measure(
        "Shapes flattened, %", "In the worst picture, the shapes that keep under a quarter of their contrast.", margin=1
    ),
    "sample_flattened_percent": Measure(
        "Shapes flattened, sample photographs, %",
        "In the worst built-in photograph, the shapes that keep under a quarter of their contrast.",
        margin=1,
    ),
    "strong_chroma_percent": Measure(
        "Strong colours kept, %", "The chroma that the pictures' pixels of chroma over 40 keep.", 1, 2, 0
    ),
    "crushed_percent": Measure(
        "Detail lost, %", "The share of the source's colours where some direction keeps under a tenth of its contrast."
    ),
    "crease": Measure(
        "Crease", "The sharpest bend added to gradients in any direction. Above 1 it can show as a band.", -1, 0.1, 2
    ),
    "swapped_percent": Measure("Lightness swapped, %", "Neighbouring colours of which the lighter prints darker."),
    "shadow_kept_percent": Measure(
        "Shadows kept, %", "What the worst of 16 grey steps keeps of its size; it is usually the darkest.", 1, 3, 0
    ),
    "scale_evenness": Measure(
        "Evenness of colour scales", "100 if all steps of viridis and seven other scales shrink alike.", 1, 2, 0
    ),
    "scale_reversals": Measure(
        "Reversed steps of scales",
        "Steps of viridis and seven other scales whose lightness runs the wrong way.",
        decimals=0,
    ),
    "vividness_percent": Measure("Vividness, %", "The chroma that the source's purest colours keep.", 1, 2, 0),
    "hue_shift_p95": Measure(
        "Hue shift, °", "The CIELAB hue change that 95 % of colours with chroma over 20 stay within."
    ),
    "hue_shift_mean": Measure("Mean hue shift, °", "The mean CIELAB hue change of colours with chroma over 20."),
    "ipt_hue_shift_p95": Measure(
        "Perceived hue shift, °",
        "The hue change that 95 % of colours with chroma over 20 stay within, in IPT, whose hues follow the eye.",
    ),
    "blue_shift": Measure("Blue's shift, °", "The IPT hue change of pure blue; above zero it turns purple.", margin=3),
    "merged_percent": Measure(
        "Merged of 16 steps, %", "Steps left with under a quarter of their size, from white and black to 72 hues."
    ),
    "evenness": Measure(
        "Evenness of 16 steps",
        "100 if all steps from white or black to a colour shrink alike, 0 if one vanishes; the median of 72 hues.",
        1,
        2,
        0,
    ),
    "evenness_p5": Measure(
        "Evenness, worst series",
        "What 95 % of the 16-step series from white and black reach; 100 if all steps shrink alike.",
        1,
        2,
        0,
    ),
    "regularity": Measure(
        "Regularity of 16 steps",
        "DIN 33872's 100 × smallest step / largest, in the print alone; an uneven source lowers it too.",
        1,
        2,
        0,
    ),
    "merged_percent_5_steps": Measure(
        "Merged of 5 steps, %",
        "Steps left with under a quarter of their size, in 5 steps from white and black to 72 hues.",
    ),
    "evenness_5_steps": Measure(
        "Evenness of 5 steps",
        "100 if all 5 steps from white or black to a colour shrink alike; the median of 72 hues.",
        1,
        2,
        0,
    ),
    "roughness": Measure(
        "Roughness", "How sharply 64-step ramps bend, at the 99th percentile; kinks can show as bands.", -1, 0.1, 2
    ),
    "gamut_used_percent": Measure(
        "Gamut used, %", "The share of the target's colours that the method reaches.", 1, 2, 0
    ),
    "mean_delta_e": Measure("Colour change, ΔE76", "The mean CIE 1976 distance of the print from the original."),
    "mean_delta_e_2000": Measure(
        "Colour change, ΔE00",
        "The mean distance of the print from the original in CIEDE2000, which goes easy on lost chroma.",
        margin=0.3,
    ),
    "grey_cast": Measure("Grey cast", "The largest chroma on the greys from white down to 10 %."),
    "black_lightness": Measure("Black, L*", "The lightness at which the source's black prints.", margin=1),
    "white_ink_percent": Measure("Ink on white, %", "The ink on the source's white; for RGB, its distance from full."),
    "max_ink_percent": Measure("Most ink, %", "The largest total of the four inks.", 0, decimals=0),
    "colour_under_black_percent": Measure(
        "Colour under black, %", "The coloured ink in pure black. It deepens pictures and blurs text.", decimals=0
    ),
    "empty_plate_ink_percent": Measure(
        "Ink on empty plates, %", "The most ink on a plate that was empty, in colours of one or two coloured inks."
    ),
    "total_ink_change_percent": Measure("Change in total ink, %", "The mean rise of the four inks' sum.", 0),
    "image_detail_lost_percent": Measure(
        "Picture: detail lost, %",
        "The share of the picture whose detail lies in colours that lose their contrast, or whose pixels merge.",
    ),
    "image_mean_delta_e_2000": Measure(
        "Picture: change, ΔE00", "The mean CIEDE2000 distance of the printed picture from the original.", margin=0.3
    ),
}
#: The measures of the short table, with their headings in a terminal.
HEADLINES = {
    "image_difference": "image",
    "adapted_difference": "adapted",
    "flattened_percent": "flat %",
    "crushed_percent": "lost %",
    "crease": "crease",
    "swapped_percent": "swap %",
    "shadow_kept_percent": "shadow %",
    "scale_evenness": "scales",
    "evenness": "steps",
    "ipt_hue_shift_p95": "hue°",
    "mean_delta_e_2000": "ΔE00",
    "empty_plate_ink_percent": "stray %",
    "total_ink_change_percent": "ink ±",
}


def shown(key: str, value: float) -> str:
    """A figure as tables and sentences give it."""
    return number(value, MEASURES[key].decimals)


def merit(key: str, value: float) -> float:
    """Higher is better."""
    return MEASURES[key].better * abs(value)


def best(table: Table, key: str, names: list[str]) -> str:
    return max(names, key=lambda name: merit(key, table[name][key]))
