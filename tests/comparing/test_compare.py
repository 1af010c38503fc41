"""The comparison: measures on mappings whose answer is known, then the command and its report."""

import json
import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest
import shortcuts
from browser import check_sound, evaluate
from judging import INTENTS, Judged
from matplotlib.figure import Figure
from oracles import lcms, random, run
from PIL import Image
from places import ROOT
from samples import debian, photographs

from cms_affine import Mapping, compare, device_link, output_profile
from cms_affine.comparing import colours, gradients, inks, pictures
from cms_affine.comparing.advice import recommend
from cms_affine.comparing.image_difference import Look, difference_map
from cms_affine.comparing.measures import MEASURES
from cms_affine.devices.loading import load_device
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images.colours import as_image
from cms_affine.images.sampler import sampler

SRGB = load_device("sRGB")
MARKUP = "<script>window.marked = true</script> & $x_{ 色"


def ink_measures(device, values):
    judge = inks.Inks(device, device)
    return judge.measures(values, device.to_lab(judge.dense))


def colour_measures(seen, printed):
    return colours.Colours(seen, colours.scattered()).measures(printed)


def test_the_identity_loses_nothing():
    found = colour_measures(SRGB.to_lab, SRGB.to_lab)
    for key, value in found.items():
        if key not in ("regularity", "roughness"):
            assert value == pytest.approx(100 * key.startswith(("evenness", "vivid")), abs=0.02), key
    found = gradients.Gradients(SRGB.to_lab).measures(SRGB.to_lab)
    assert found == pytest.approx({key: 100 * key.startswith(("scale_even", "shadow")) for key in found}, abs=1e-6)
    used = ink_measures(SRGB, lambda cube: cube)
    assert used == pytest.approx({"gamut_used_percent": 100, "white_ink_percent": 0}, abs=1.5)  # both are sampled


def test_a_rotation_shifts_hue_and_nothing_else():
    cos, sin = np.cos(np.radians(10)), np.sin(np.radians(10))
    turned = np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])
    found = colour_measures(SRGB.to_lab, lambda cube: SRGB.to_lab(cube) @ turned)
    assert [found[key] for key in ("hue_shift_mean", "hue_shift_p95", "evenness")] == pytest.approx([10, 10, 100])
    assert found["crushed_percent"] == found["merged_percent"] == 0


def test_a_hard_clip_loses_the_share_that_it_clips():
    def straight(cube):
        return cube @ np.array([[100 / 3, 80, 40], [100 / 3, -80, 40], [100 / 3, 0, -80]])

    found = colour_measures(straight, lambda cube: straight(np.minimum(cube, [0.6, 1, 1])))
    assert found["crushed_percent"] == pytest.approx(100 * (0.97 - 0.624) / 0.94, abs=2)
    assert found["evenness_p5"] < 25
    assert found["merged_percent"] > found["merged_percent_5_steps"] > 0
    cut_off = np.maximum(colours.scattered()[:, 0] - 0.6, 0).mean()
    assert found["mean_delta_e"] == pytest.approx(cut_off * np.linalg.norm(straight(np.eye(3))[0]))


def test_an_offset_shows_as_cast_black_and_change():
    found = colour_measures(SRGB.to_lab, lambda cube: SRGB.to_lab(cube) + np.array([12, 3, 4]))
    assert [found[key] for key in ("grey_cast", "black_lightness", "mean_delta_e")] == pytest.approx([5, 12, 13], 0.01)


def test_a_map_marks_detail_that_went_and_no_flat_area():
    before = np.zeros((20, 30, 3))
    before[::2, :20, 0] = 5
    after = before * (np.arange(30) >= 10)[:, None]
    lost = pictures.lost_detail(before, after, np.zeros((20, 30), bool))
    assert lost[:, :8].all()
    assert not lost[:, 12:].any()


def test_the_image_difference_charges_shifts_and_lost_detail():
    flat = np.tile([50.0, 0, 0], (30, 30, 1))
    striped = flat + np.arange(30)[:, None, None] % 2 * [20, 0, 0]
    assert difference_map(Look(striped), Look(striped)).max() < 1e-6
    assert difference_map(Look(flat), Look(flat * 1.04)) == pytest.approx(100 * (1 - 1 / 1.008), rel=0.02)
    assert difference_map(Look(striped), Look(flat * 1.2)).mean() > 85


def test_a_negative_swaps_every_neighbour():
    found = gradients.Gradients(SRGB.to_lab).measures(lambda cube: [100, 0, 0] - SRGB.to_lab(cube))
    assert found["swapped_percent"] == 100
    assert found["scale_reversals"] > 100


def test_inks_between_presses(press):
    device = load_device(press)

    def dirty(values):
        return np.clip(values + 0.02, 0, 1) if values.shape[-1] == 4 else np.zeros(4)

    found = ink_measures(device, dirty)
    assert found["empty_plate_ink_percent"] == pytest.approx(2)
    assert found["total_ink_change_percent"] == pytest.approx(7.6, abs=0.3)
    assert found["max_ink_percent"] == 400


@pytest.mark.parametrize(
    ("theirs", "method", "visible"),
    [
        ({}, "photo", True),
        ({"sample_image_difference": 1.0}, "perceptual", True),
        ({"sample_image_difference": 1.0, "shadow_kept_percent": 5}, "photo", True),
        ({"sample_image_difference": 2.1}, "perceptual", False),
        ({"sample_image_difference": 1.9, "crushed_percent": 30}, "photo", False),
    ],
)
def test_the_advice_follows_the_figures(theirs, method, visible):
    row = dict.fromkeys(MEASURES, 0.0) | {"same_as": None, "shadow_kept_percent": 50}
    table = {
        "photo": row | {"kind": "preset", "sample_image_difference": 2.0},
        "perceptual": row | {"kind": "intent", "sample_image_difference": 3.0} | theirs,
        "hpminde": row | {"kind": "reference"},
    }
    advice = recommend(table, False, lambda job, name: name)["photographs"]
    assert (advice["method"], advice["visible"], advice["command"]) == (method, visible, method)
    assert ("too small to see" in advice["reason"]) != visible


@pytest.mark.parametrize(
    ("job", "ours", "theirs", "reason"),
    [
        ("colour_scales", {"scale_evenness": 80}, {}, "It leaves colour scales an evenness of 80 (perceptual: 69)"),
        ("colour_scales", {}, {"scale_reversals": 1}, "perceptual is ruled out, since it reverses the lightness of a"),
        ("colour_scales", {"scale_reversals": 2}, {}, "photo is ruled out, since it reverses the lightness of a step"),
        ("colour_scales", {"scale_reversals": 1, "scale_evenness": 80}, {"scale_reversals": 1}, "It leaves colour"),
        ("colour_scales", {}, {"crushed_percent": 30}, "But photo keeps more detail: it loses detail in 0.0 % of"),
        ("colour_scales", {}, {}, "So perceptual, which you already have, will do: it leaves colour scales"),
        ("photographs", {}, {"shadow_kept_percent": 5}, "perceptual is ruled out, since it blocks shadows"),
        ("artwork", {}, {"crushed_percent": 9, "crease": 2}, "since it loses detail in over 5 % of colours. photo"),
        ("artwork", {"crushed_percent": 9}, {"crushed_percent": 9, "crease": 2}, "it creases gradients by over 1.2."),
        ("artwork", {}, {"blue_shift": -20}, "since it turns blue by over 8°."),
        ("artwork", {}, {"colour_under_black_percent": 200}, "since it prints coloured ink under black."),
    ],
)
def test_the_advice_gives_the_reason_that_decided(job, ours, theirs, reason):
    row = dict.fromkeys(MEASURES, 0.0) | {"same_as": None, "shadow_kept_percent": 50, "scale_evenness": 69}
    table = {"photo": row | {"kind": "preset"} | ours, "perceptual": row | {"kind": "intent"} | theirs}
    assert reason in recommend(table, False, lambda job, name: name)[job]["reason"]


def test_no_note_on_a_measure_leans_on_another():
    for measure in MEASURES.values():
        assert not re.search(r"\b(the same|those|these|such)\b", measure.meaning, re.IGNORECASE), measure.label


@pytest.mark.slow
def test_the_figures_are_those_of_the_systems_littlecms():
    source, target, other, photos = debian("sRGB"), debian("ISOcoated"), Path("argyll.icc"), photographs()[4:6]
    run("collink", "-ql", "-s", "-ip", source, target, other)
    ours = compare(source, target, image=photos, against=other, preset="affine").methods
    methods = {"affine": device_link(Mapping(source, target)), other.name: other} | {name: name for name in INTENTS}
    for name, method in methods.items():
        judged = Judged(method, source, target)
        for key, figure in judged.figures().items():
            assert ours[name][key] == pytest.approx(figure, abs=0.1, rel=0.01), (name, key)
        # For these two, `compare` reads a table of the method, and draws its own sample.
        assert ours[name]["image_difference"] == pytest.approx(judged.image_difference(photos), rel=0.05), name
        assert ours[name]["gamut_used_percent"] == pytest.approx(judged.gamut_used(), abs=1.5), name


@pytest.mark.usefixtures("rough_profiles", "few_samples")
def test_a_system_has_no_perceptual_intent(command, tmp_path):
    output_profile(Mapping("TLS00", "ORS18"), grid=17, icc_version=4).save("mine.icc")
    found = json.loads(command("compare", "TLS00", "ORS18", "--against", "mine.icc", "--json").out)
    table = found["methods"]
    assert list(table) == [
        "affine",
        "graphics",
        "photo",
        "relative",
        "relative-bpc",
        "absolute",
        "hpminde",
        "sgck",
        "mine.icc",
    ]
    assert table["affine"]["hue_shift_p95"] < 0.3
    assert table["mine.icc"]["crushed_percent"] == table["affine"]["crushed_percent"] == 0
    assert table["relative"]["crushed_percent"] > 25
    assert "Where affine loses: it changes colours" in found["summary"][1]
    assert "colorimetric clipping" in found["notes"][0]


@pytest.mark.slow
@pytest.mark.usefixtures("few_samples")
def test_every_advised_command_runs(command, press):
    Path("my shoot").mkdir()
    for name in ("my shoot/a.png", "my shoot/b.png", "photo.jpg", "artwork.png", "figure.png", "steps.png"):
        as_image(sampler()[::8, ::8]).save(name)
    words = ("compare", "sRGB", press, "--image", "my shoot", "--ink-limit", 260, "--grid", 17, "--json")
    found = json.loads(command(*words).out)
    assert {job: advice["method"] for job, advice in found["recommended"].items()} == {
        "your_pictures": "fitted",
        "photographs": "photo",
        "artwork": "graphics",
        "colour_scales": "photo",
        "step_series": "affine",
    }
    assert found["settings"]["images"] == ["a.png", "b.png"]
    for advice in found["recommended"].values():
        assert "--ink-limit 260" in advice["command"]
        for line in advice["command"].split(" && "):
            command(*shlex.split(line)[1:])
    assert Path("print/b.tif").exists()


@pytest.mark.slow
@pytest.mark.usefixtures("few_samples")
def test_the_demo_follows_its_own_advice(command):
    demo = runpy.run_path(str(ROOT / "tools/demo.py"))
    Path("photo.jpg").write_bytes(demo["PHOTOGRAPH"].read_bytes())
    assert "compare sRGB FOGRA39 --image photo.jpg -o report.html" in demo["COMMANDS"]
    with shortcuts.shared_colorimetry():
        advice = compare("sRGB", "FOGRA39", image="photo.jpg", preset="photo", grid=17).recommended["your_pictures"]
    advised = advice["command"].removeprefix("cms-affine ").removesuffix(" -o print.tif")
    assert [line for line in demo["COMMANDS"] if "--proof" in line] == [
        f"apply photo.jpg --to FOGRA39 --intent {advice['rival']} --proof -o proof-standard.png",
        f"{advised} --proof -o proof-{advice['method']}.png",
    ]


@pytest.mark.usefixtures("few_samples")
def test_a_target_that_holds_the_source_needs_no_mapping(command):
    said = command("compare", "sRGB", "AdobeRGB", "--preset", "photo", "--grid", 9).out
    assert said.startswith("Photographs: relative colorimetric\n  It looks like our photo preset, and you already")
    assert "$ cms-affine apply photo.jpg --to AdobeRGB --intent relative -o print.tif" in said


@pytest.mark.parametrize(("intent", "number", "bpc"), [("perceptual", 0, False), ("Relative-BPC", 1, True)])
def test_apply_runs_a_standard_intent(command, refused, press, intent, number, bpc):
    as_image(random(400).reshape(20, 20, 3)).save("in.png")
    said = command("apply", "in.png", "--to", press, "--intent", intent, "-o", "out.tif").err
    assert re.fullmatch(r"cms-affine: out.tif: largest total ink [\d.]+ %, within the limit of 300 %\n", said)
    exact = lcms(np.asarray(Image.open("in.png")) / 255, rgb_space("sRGB"), press, intent=number, bpc=bpc)
    assert np.abs(np.asarray(Image.open("out.tif")) - 255 * exact).mean() < 0.5
    words = ("apply", "in.png", "--to", press, "--intent", intent, "--preset", "photo", "-o", "x.tif")
    assert "leave out --preset, or --intent" in refused(*words)


@pytest.mark.usefixtures("rough_profiles", "few_samples")
def test_our_own_profile_is_not_passed_off_as_an_intent(tmp_path):
    output_profile(Mapping("sRGB", "ORS18"), grid=9).save(tmp_path / "ours.icc")
    assert "perceptual" not in compare("sRGB", tmp_path / "ours.icc", preset="affine", grid=9).methods


def test_refusals(refused, press):
    device_link(Mapping("TLS00", "ORS18"), grid=3).save("rgb.icc")
    assert "RGB to CMYK" in refused("compare", "sRGB", press, "--against", "rgb.icc", "-o", "r.html")
    assert "not a TIFF" in refused("compare", "sRGB", press, "--image", "rgb.icc", "-o", "r.html")
    assert "overwrite" in refused("compare", "TLS00", "ORS18", "--against", "rgb.icc", "-o", "rgb.icc")


@pytest.fixture(scope="module")
def result(press, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    as_image(sampler()[::2, ::2]).save(folder / "<b>picture.png")
    output_profile(Mapping(press, press), grid=17, description=MARKUP).save(folder / "press.icc")
    with pytest.MonkeyPatch.context() as patch:
        shortcuts.few_samples(patch)
        found = compare("sRGB", folder / "press.icc", image=folder / "<b>picture.png", preset="affine", grid=17)
    found.save(folder / "report.html")
    return found, folder / "report.html"


def test_equal_tables_are_named_and_plots_are_figures(result):
    found, _ = result
    assert found.methods["perceptual"]["same_as"] == found.methods["saturation"]["same_as"] == "relative"
    assert "perceptual is the same table as relative" in found.notes[0]
    assert (
        found.methods["relative"]["image_detail_lost_percent"]
        > 10 + found.methods["affine"]["image_detail_lost_percent"]
    )
    plots = found.plots(40)
    assert all(isinstance(plots[name], Figure) for name in ("gamuts", "hue_planes", "steps:relative"))


def test_the_report_stands_alone(result):
    check_sound(result[1])


@pytest.mark.slow
@pytest.mark.parametrize("width", [375, 900])
def test_a_narrow_screen_shows_every_figure_with_its_method(result, width):
    overflows, cells = evaluate(
        result[1],
        """document.getElementById("full").open = true;
        const name = cell => document.querySelector("thead").offsetHeight
            ? document.querySelector("thead tr").cells[cell.cellIndex].firstChild.data
            : JSON.parse(window.getComputedStyle(cell, "::before").content);
        return [[...document.querySelectorAll(".scroll, td")].filter(box => box.scrollWidth > box.clientWidth).length,
                [...document.querySelector("tbody tr").querySelectorAll("td")].map(td => [name(td), td.innerText])]""",
        width,
    )
    assert overflows == 0
    assert cells == [[name, f"{row['image_difference']:.1f}"] for name, row in result[0].methods.items()]


@pytest.mark.slow
def test_the_reports_controls_work_and_names_stay_text(result):
    title, planes, pairs, clip, folded = evaluate(
        result[1],
        """const shown = () => [...document.querySelectorAll(".plane")].flatMap((p, i) => p.offsetHeight ? [i] : []);
        const pair = () => [".left", ":not(.left)"].map(side =>
            [...document.querySelectorAll(".pair img" + side)].filter(i => i.offsetHeight).map(i => i.dataset.method));
        const set = (id, value) =>
            Object.assign(document.getElementById(id), {value}).dispatchEvent(new Event("change"));
        document.getElementById("planes").open = true;
        const first = shown(), advised = pair(), slider = document.querySelector(".wipe");
        set("hue", 5); set("left", "sgck"); set("right", "original");
        slider.value = 20; slider.dispatchEvent(new Event("input"));
        return [document.querySelector("h1").textContent, [first, shown()], [advised, pair()],
                window.getComputedStyle(document.querySelector(".pair .left")).clipPath,
                !document.querySelector("#full table").checkVisibility()]""",
    )
    advice = result[0].recommended["your_pictures"]
    assert MARKUP in title
    assert planes == [[0], [5]]
    assert pairs == [[[advice["method"]], [advice["rival"]]], [["sgck"], ["original"]]]
    assert "80%" in clip
    assert folded


@pytest.mark.usefixtures("rough_profiles", "few_samples")
def test_a_cmyk_source_and_a_one_pixel_picture(command, press):
    Image.new("CMYK", (1, 1), (10, 200, 30, 40)).save("dot.tif")
    said = command(
        "compare", press, "ORS18", "--image", "dot.tif", "--preset", "affine", "--grid", 7, "-o", "r.html"
    ).out
    assert "relative-bpc" in said
    assert "nan" not in said
