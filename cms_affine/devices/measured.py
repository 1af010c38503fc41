"""A device known by measurements, among them the built-in presses."""

import json
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.base.cache import cached
from cms_affine.base.errors import collected, notices, one_line, option
from cms_affine.base.files import read_bytes
from cms_affine.base.job import stage
from cms_affine.base.text import parse_number
from cms_affine.devices.cube_table import Interpolation
from cms_affine.devices.device import PLAIN, Reading
from cms_affine.devices.profiled import USUAL_INK, ProfiledDevice
from cms_affine.icc import tags
from cms_affine.icc.colour_tables import colour_tag
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.encoding import decode_lab
from cms_affine.icc.header import PROFILE_LIMIT, IccFile, parse

if TYPE_CHECKING:
    from cms_affine.measurements.patches import Patches

PRESS_FOLDER = Path(__file__).parent / "presses"

_FOGRA = "Characterisation data: {}, by Fogra (www.fogra.org)"
_CGATS = "Characterisation data: ANSI CGATS/{}-2007, copyright 2007 NPES"
#: Name: what it is, its data, its ink limit, and the credit that its profiles carry.
PRESSES = {
    "FOGRA39": ("Offset on coated paper (ISO 12647-2:2004)", "FOGRA39L", 300, _FOGRA.format("FOGRA39L")),
    "FOGRA29": ("Offset on uncoated white paper", "FOGRA29L", 300, _FOGRA.format("FOGRA29L")),
    "GRACoL2006": ("Sheet-fed offset on grade 1 coated paper", "TR006", 320, _CGATS.format("GRACoL TR 006")),
    "SWOP3": ("Web offset on grade 3 coated paper", "TR003", 300, _CGATS.format("SWOP TR 003")),
    "SNAP": ("Coldset offset on newsprint", "TR002", 240, _CGATS.format("SNAP TR 002")),
}


@dataclass(frozen=True, eq=False)
class MeasuredDevice(ProfiledDevice):
    """Its `file` holds just the fitted table from values to colours, so it cannot tag a picture."""

    own_ink: float = USUAL_INK
    credit: str = ""
    reading: Reading = PLAIN

    def __fspath__(self) -> str:
        """It stands for its measurement file, which no output may replace."""
        return self.file.name

    @property
    def profile(self) -> IccFile | None:
        return None

    @property
    def is_measurement_file(self) -> bool:
        return not self.credit

    @cached_property
    def _fitted_colours(self) -> Interpolation:
        return Interpolation(decode_lab(tags.lut16_parts(self.file.tag("A2B0"))[1]))

    def to_pcs(self, values: Floats) -> Floats:
        return self._fitted_colours(np.asarray(values)) if self.space == "CMYK" else super().to_pcs(values)

    @property
    def found_ink(self) -> float:
        return self.own_ink


def _ink_limit(patches: "Patches") -> float:
    """A chart's 400 % patch shows what was measured, not what the press can carry."""
    stated = patches.table.keywords.get("TOTAL_INK_LIMIT")
    most = min(max(parse_number(stated or "") or 400, 100), round(100 * float(patches.values.sum(axis=1).max())))
    return most if stated is not None and most < 400 else min(most, USUAL_INK)


def _fitted(data: bytes, name: str, reading: Reading) -> bytes:
    """A line of JSON, then the profile."""
    from cms_affine.measurements.characterisation import characterise
    from cms_affine.measurements.reading import read_device_patches

    with collected() as said:
        patches = read_device_patches(data, name, reading.patches)
    with stage(0.2, step="Fitting the measurements"):
        found = characterise(patches, reading.keep_patches)
    encoding = "XYZ" if patches.display else "Lab"  # a wide display's green is beyond what CIELAB tables hold
    content = {"wtpt": tags.xyz(found.white), "A2B0": colour_tag(found.grid, encoding)}
    profile = assemble("mntr" if patches.display else "prtr", patches.space, encoding, Label("Measured"), content)
    facts = {"ink": _ink_limit(patches), "remarks": [*said, *(f"{name}: {remark}" for remark in found.remarks)]}
    return json.dumps(facts).encode() + b"\n" + profile.data


def read_measurements(data: bytes, path: Path, reading: Reading) -> MeasuredDevice:
    """The device that the file at `path` measures in `data`."""
    listed = read_bytes(reading.patches, PROFILE_LIMIT, "a patch list") if reading.patches else b""
    # The remarks are kept with the fit, and may name that option as this front end spells it.
    key = ("fit", sha256(data).digest(), str(path), sha256(listed).digest(), reading, option("keep_patches"))
    line, _, profile = cached(key, lambda: _fitted(data, str(path), reading)).partition(b"\n")
    facts, file = json.loads(line), parse(profile, str(path))
    for remark in facts["remarks"]:
        notices.warning(remark)
    return MeasuredDevice(one_line(path.stem) or "Measured", file.space, file, own_ink=facts["ink"], reading=reading)


def fit_press(name: str) -> bytes:
    """What ships beside a built-in press's measurements, so that nobody waits for the fit."""
    return _fitted((PRESS_FOLDER / f"{PRESSES[name][1]}.ti3").read_bytes(), name, PLAIN).partition(b"\n")[2]


def built_in_press(name: str) -> MeasuredDevice:
    _, source, ink, credit = PRESSES[name]
    file = parse((PRESS_FOLDER / f"{source}.icc").read_bytes(), name)
    return MeasuredDevice(name, file.space, file, own_ink=ink, credit=credit)
