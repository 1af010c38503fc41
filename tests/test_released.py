"""The two promises: programs written against a release keep working, and the files that it wrote still open.

Everything in a release's folder under data/ was written by that release and must never be rebuilt.
"""

import json
import pickle

import face
import numpy as np
import pytest
from face import STORED
from oracles import SRGB, distance, lcms, random
from PIL import Image
from places import DATA

import cms_affine
from cms_affine import Mapping
from cms_affine.base.seal import is_ours

FACES = {path.parent.name: json.loads(path.read_text()) for path in sorted(DATA.glob("*/face.json"))}
RECORDED = DATA / "0.2.0"
AFFINE = json.loads((STORED / "affine.json").read_text())
PIXELS = (random(400) * 256).astype(np.uint8).reshape(20, 20, 3)


def released(part):
    return pytest.mark.parametrize(("release", "name"), [(one, name) for one in FACES for name in FACES[one][part]])


@released("signatures")
def test_every_released_call_is_still_accepted(release, name):
    then, now = FACES[release]["signatures"][name], face.signatures()[name]
    positional = [[p[0] for p in side if p[1] == "POSITIONAL_OR_KEYWORD"] for side in (then, now)]
    assert positional[1][: len(positional[0])] == positional[0]
    kept = {parameter: (kind, default) for parameter, kind, default in now}
    for parameter, kind, default in then:
        assert kept[parameter][0] == kind
        assert default in (None, kept.pop(parameter)[1])
    assert not [parameter for parameter, (_, default) in kept.items() if default is None]


@released("commands")
def test_every_released_flag_is_still_accepted(release, name):
    then, now = FACES[release]["commands"][name], face.commands()[name]
    assert then["flags"].items() <= now["flags"].items()
    assert set(now["required"]) <= set(then["required"])
    assert now["arguments"] == then["arguments"]


@pytest.mark.usefixtures("rough_profiles", "few_samples")
def test_every_released_json_key_is_still_printed():
    now = face.json_keys()
    for release, then in FACES.items():
        for name, keys in then["json"].items():
            assert set(keys) <= set(now[name]), (release, name)


def test_released_results_keep_their_attributes(tmp_path):
    mapping = Mapping("TLS00", "ORS18", preset="Photo", hue="constant", cmyk=True, ink_limit=250, rim="table")
    assert (mapping.source.name, mapping.target.space, mapping.preset, mapping.hue) == (
        "TLS00",
        "CMYK",
        "photo",
        "constant",
    )
    assert Mapping(mapping.source, mapping.target)([1, 1, 1]).tolist() == [0, 0, 0, 0]
    assert pickle.loads(pickle.dumps(mapping)).to_lab([[0, 0, 0]]).shape == (1, 3)
    link = cms_affine.device_link(Mapping("TLS00", "ORS18"), description="Mine")
    assert (link.data[36:40], link.description) == (b"acsp", "Mine")
    checked = cms_affine.verify(link, Mapping("TLS00", "ORS18"))
    assert (checked.passed, checked.colorimetry, checked.samples > 100_000) == (True, None, True)
    assert checked.mapping.mean < checked.mapping.p95 < checked.mapping.worst
    [result] = cms_affine.convert_images(tmp_path / "none.png", tmp_path / "out.png", "ORS18", preset="affine")
    assert (result.input.name, result.output, "no such file" in result.error) == ("none.png", None, True)
    assert issubclass(cms_affine.InputError, ValueError)


@pytest.mark.parametrize("stored", AFFINE["mappings"], ids=lambda m: f"{m['source']}-{m['target']}-{m['options']}")
def test_affine_between_systems_gives_the_released_values(stored):
    mapping = Mapping(stored["source"], stored["target"], **stored["options"])
    assert mapping(np.array(AFFINE["levels"]) / 255) == pytest.approx(np.array(stored["values"]), abs=1e-9)


@pytest.mark.parametrize("name", ["link.icc", "photo-link.icc"])
def test_a_released_link_converts_pictures(command, name):
    Image.fromarray(PIXELS).save("in.png")
    command("apply", "in.png", "--link", STORED / name, "--to", "ORS18", "-o", "out.tif")
    assert np.abs(np.asarray(Image.open("out.tif")) - 255 * lcms(PIXELS / 255, STORED / name)).max() <= 1


@pytest.mark.parametrize(("name", "mean", "worst"), [("link.icc", 0.4, 5), ("output.icc", 1.2, 9)])
def test_released_files_verify(command, name, mean, worst):
    """They have 9 and 5 points to stay small, hence the wide bounds."""
    command("verify", STORED / name, "TLS00", "ORS18", "--max-mean", mean, "--max-worst", worst)


@pytest.mark.usefixtures("rough_profiles", "few_samples")
def test_a_released_output_profile_is_a_device_and_a_rival():
    values, device = random(500), Mapping("TLS00", STORED / "output.icc").target
    assert distance(device.to_pcs(values), Mapping("TLS00", "ORS18").target.to_pcs(values)).max() < 0.35
    assert np.abs(lcms(values, SRGB, STORED / "output.icc", intent=0) - Mapping("TLS00", "ORS18")(values)).mean() < 0.01
    found = cms_affine.compare("TLS00", "ORS18", against=STORED / "output.icc", preset="affine", grid=9).methods
    assert found["output.icc"]["crushed_percent"] == 0


def test_a_released_series_list_is_assessed():
    result = cms_affine.assess(STORED / "series-measured.txt")
    assert [item["answer"] for item in result.questions.values()] == [True] * 5
    assert len(result.series) == 42


@pytest.mark.parametrize("release", FACES)
def test_a_released_chart_list_takes_readings(release, tmp_path):
    head, _, body = (DATA / release / "chart.txt").read_text().partition("BEGIN_DATA\n")
    rows = body.splitlines()[:-1]
    printer = Mapping("TLS00", "ORS18").target
    lab = printer.to_pcs(np.array([row.split("\t")[2:] for row in rows], float) / 255)
    head = head.replace("RGB_B", "RGB_B\tLAB_L\tLAB_A\tLAB_B").replace("FIELDS\t5", "FIELDS\t8")
    readings = [
        "\t".join([row, *map(str, colour.round(2))]) for row, colour in zip(rows, lab * [0.95, 1, 1], strict=True)
    ]
    (tmp_path / "measured.txt").write_text(head + "BEGIN_DATA\n" + "\n".join(readings) + "\nEND_DATA\n")
    measured = Mapping("TLS00", tmp_path / "measured.txt").target
    assert distance(measured.to_pcs(random(500)), printer.to_pcs(random(500))).mean() < 3


@pytest.mark.parametrize("release", FACES)
def test_a_released_system_file_opens(release):
    mapping = Mapping("TLS00", DATA / release / "system.toml")
    assert mapping.target.name == "Größe 1"
    assert (mapping(random(50)) == Mapping("TLS00", "ORS18")(random(50))).all()


def test_a_released_chart_list_keeps_its_repeated_patches(tmp_path):
    """Readings alone, in the order of ArgyllCMS's list, find their device values there."""
    rows = (RECORDED / "chart.ti1").read_text().partition("BEGIN_DATA\n")[2].partition("END_DATA")[0].splitlines()
    values = np.array([row.split()[1:4] for row in rows], float) / 100
    printer = Mapping("TLS00", "ORS18").target
    np.savetxt("read.csv", printer.to_pcs(values) * [0.95, 1, 1], "%.2f", ",", header="L,a,b", comments="")
    measured = cms_affine.measured_device("read.csv", patches=RECORDED / "chart.ti1")
    assert len(values) > len(np.unique(values, axis=0))
    assert distance(measured.to_pcs(random(500)), printer.to_pcs(random(500))).mean() < 3


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("link.icc", ["--cmyk", "--ink-limit 280"]),
        ("photo-link.icc", ["--preset photo", "--ink-limit 260", "--black heavy"]),
        ("output.icc", ["--preset affine"]),
        ("lut.cube", ["--hue device"]),
        ("proof-hald.png", ["--preset graphics"]),
    ],
)
def test_a_released_record_is_read(command, name, options):
    described = command("systems", RECORDED / name).out
    assert [word for word in ["0.2.0", *options] if word not in described] == []


@pytest.mark.parametrize(("name", "mean", "worst"), [("link.icc", 0.4, 5), ("output.icc", 4, 16), ("lut.cube", 1, 9)])
def test_released_files_verify_by_their_records(name, mean, worst):
    """They have 9 and 5 points to stay small, hence the wide bounds."""
    result = cms_affine.verify(RECORDED / name, max_mean=mean, max_worst=worst)
    assert (result.mapping.mean <= mean, result.mapping.worst <= worst, result.outdated) == (True, True, None)


def test_a_released_link_finds_its_own_devices():
    Image.fromarray(PIXELS).save("in.png")
    [result] = cms_affine.convert_images("in.png", "out.tif", link=RECORDED / "photo-link.icc")
    assert np.abs(np.asarray(Image.open("out.tif")) - 255 * lcms(PIXELS / 255, RECORDED / "photo-link.icc")).max() <= 1
    assert (result.error, result.ink_before, result.summary, result.ink_after <= 261) == (None, None, None, True)


@pytest.mark.parametrize("path", sorted(RECORDED.glob("sealed.*")), ids=lambda path: path.name)
def test_a_released_seal_is_recognised(path):
    assert is_ours(path)


def test_a_released_transform_keeps_its_attributes():
    transform = pickle.loads(pickle.dumps(cms_affine.build_transform("TLS00", "ORS18", grid=9)))
    assert (transform.input_mode, transform.output_mode, transform.icc_profile[36:40]) == ("RGB", "RGB", b"acsp")
    assert (np.asarray(Image.fromarray(PIXELS).point(transform)) == transform.apply(PIXELS)).all()


@pytest.mark.usefixtures("few_samples")
def test_a_released_photo_link_is_to_be_rebuilt():
    advice = cms_affine.verify(RECORDED / "photo-link.icc").outdated
    assert "blocked shadows" in advice
    assert "cms-affine link" in advice
