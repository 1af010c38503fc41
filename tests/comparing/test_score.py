"""tools/score.py."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from oracles import random
from PIL import Image
from places import ROOT
from samples import debian

SCORE = runpy.run_path(ROOT / "tools/score.py")


@pytest.mark.parametrize(("key", "mean"), [("crease", 2), ("evenness", 0.5)])
def test_the_mean_is_geometric_and_over_each_printers_better_intent(key, mean):
    def table(ours, perceptual, relative):
        return {"photo": {key: ours}, "perceptual": {key: perceptual}, "relative-bpc": {key: relative}}

    assert SCORE["mean_ratio"]([table(1, 1, 4), table(8, 8, 2)], "photo", key) == pytest.approx(mean)
    assert SCORE["mean_ratio"]([table(1, 1, 4), table(0, 8, 2)], "photo", key) is None


@pytest.mark.usefixtures("few_samples")
def test_a_folder_is_scored(capsys):
    shutil.copy(debian("SWOP"), "swop.ICM")
    Path("photos").mkdir()
    Image.fromarray(np.uint8(255 * random(400).reshape(20, 20, 3))).save("photos/a.png")
    SCORE["main"]([".", "photos", "--preset", "affine", "--grid", "5"])
    printer, means = (block.splitlines() for block in capsys.readouterr().out.split("\n\n"))
    assert printer[0] == "swop.ICM, photographs: 1"
    images = {row.split()[0]: float(row.split()[1]) for row in printer[2:]}
    assert list(images) == ["affine", "perceptual", "relative-bpc"]
    ratio = images.pop("affine") / min(images.values())
    assert float(means[2].split()[1]) == pytest.approx(ratio, abs=0.02)


def test_a_folder_without_profiles_is_refused():
    with pytest.raises(SystemExit, match="no profile found"):
        SCORE["main"]([".", "."])
