"""The guide's own commands through ArgyllCMS, and readings that come back in another order."""

import re
from pathlib import Path

import numpy as np
import pytest
import tifffile
from oracles import run
from places import ROOT

from cms_affine import Mapping, assess, output_profile, write_chart
from cms_affine.base.errors import InputError
from cms_affine.measurements import cxf


@pytest.mark.slow
@pytest.mark.parametrize("cmyk", [False, True])
@pytest.mark.usefixtures("rough_profiles")
def test_the_guide(command, press, cmyk):
    printer = press if cmyk else "printer.icc"
    if not cmyk:
        output_profile(Mapping("TLS00", "ORS18"), grid=9).save(printer)
    guide = (ROOT / "docs/linearising.md").read_text("utf-8").partition("\n## ")[0]
    for line in re.findall(r"^    (\S.*)", guide.replace("-t300", "-t50"), re.MULTILINE):
        program, *words = [found for word in line.split() for found in (Path().glob(word) if "*" in word else [word])]
        if program == "chartread":
            run("fakeread", *(["-p", "linear.icc"] if words == ["series"] else []), printer, *words)
        elif program == "printtarg":
            run(program, *words)
        else:
            command(*words, *(["--cmyk"] if cmyk and "characterise" in words else []))
    sheet = tifffile.imread(next(Path("print").glob("*.tif")))
    assert sheet.shape[2] == 3 + cmyk
    result = assess("series.ti3")
    assert len(result.series) == 42
    assert result.median_regularity > 70
    assert result.questions["elementary"]["answer"]


def readings(path, order, label):
    """The released series' readings in some order, each with a label made from its place in the list."""
    rows = (ROOT / "tests/data/0.1.0/series-measured.txt").read_text().partition("BEGIN_DATA\n")[2].splitlines()[:-1]
    path.write_text("\n".join(["Name,L*,a*,b*", *(",".join([label(n), *rows[n].split()[-3:]]) for n in order)]))
    return path


def test_readings_are_placed_or_refused(tmp_path):
    path, by_columns = tmp_path / "m.csv", np.arange(441).reshape(21, 21).T.ravel()
    for label in (lambda n: f"{chr(65 + n % 21)}{n // 21 + 1}", lambda n: f"{chr(65 + n // 21)}{n % 21 + 1}"):
        assert assess(readings(path, by_columns, label)).median_regularity > 99
    for order in (by_columns, range(440, -1, -1), np.roll(np.arange(441), 1)):
        with pytest.raises(InputError, match="misplaced"):
            assess(readings(path, order, lambda n: "x"))
    listing = write_chart("series", tmp_path / "s.pdf")
    assert assess(readings(path, by_columns, lambda n: str(n + 1)), patches=listing).median_regularity > 99
    assert len(cxf.read_list((tmp_path / "s.pxf").read_text(), "s.pxf").rows) == 441


@pytest.mark.parametrize("name", ["c.ti1", "c.pxf"])
def test_all_files_or_none(command, refused, name):
    Path(name).write_text("another program's")
    assert "overwrite" in refused("chart", "circle", "-o", "c.pdf")
    Path(name).unlink()
    command("chart", "circle", "-o", "c.pdf")
    Path(name).chmod(0o444)
    assert "write-protected" in refused("chart", "circle", "-o", "c.tif")
