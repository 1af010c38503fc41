"""A user's folder and home, for driving the plug-ins in the real editors."""

import json
import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import tifffile
from oracles import lacking, program, random, run
from PIL import Image

from cms_affine import convert_images
from cms_affine.icc.rgb_spaces import rgb_space

DRIVERS = Path(__file__).parent / "drivers"
USUAL = {"press": "FOGRA39", "press_file": "", "preset": "photo", "fit": False, "ink_limit": 0, "pins": ""}
#: Debian 12 has no GIMP 3. tools/get_gimp3.sh puts Debian 13's here.
GIMP3_ROOT = Path(os.environ.get("GIMP3_ROOT", "/var/tmp/cms-affine-gimp3"))


@dataclass
class Desk:
    """Its `folder` has spaces, accents and a quote in its name, and holds the pictures, a press and some pins."""

    folder: Path

    @classmethod
    def under(cls, root, press):
        program("xvfb-run")
        folder = root / "Zoë's épreuves $1"
        (folder / "home").mkdir(parents=True)
        shutil.copy(press, folder / "ma presse à 100%.icc")
        (folder / "couleurs déposées.csv").write_text("Red,#e30613,0,100,100,0\n")
        (folder / "cassé.icc").write_bytes(b"no profile")
        colours = random(64 * 48).reshape(48, 64, 3)
        colours[:8, :8] = np.array([0xE3, 0x06, 0x13]) / 255
        eight = Image.fromarray(np.round(255 * colours).astype("u1"))
        for name, space in (("été P3.png", "DisplayP3"), ("plain.png", "sRGB")):
            eight.save(folder / name, icc_profile=rgb_space(space).data, dpi=(240, 240))
        alpha = np.linspace(0.2, 1, 64)[None, :, None].repeat(48, axis=0)
        deep = {"photometric": "rgb", "resolution": (240, 240), "iccprofile": rgb_space("AdobeRGB").data}
        tifffile.imwrite(folder / "deep.tif", np.round(65535 * colours).astype("u2"), **deep)
        with_alpha = np.round(65535 * np.dstack([colours, alpha])).astype("u2")
        tifffile.imwrite(folder / "alpha.tif", with_alpha, extrasamples=["unassalpha"], **deep)
        return cls(folder)

    @property
    def home(self):
        return self.folder / "home"

    def run(self, *command, **variables):
        own = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "DBUS_"))}
        own |= {"HOME": str(self.home), "LC_ALL": "C.UTF-8", "PATH": f"/usr/bin:/usr/sbin:{os.environ['PATH']}"}
        return run("timeout", "-k5", "240", *command, cwd=self.folder, env=own | variables)

    def command(self, *words):
        return self.run(sys.executable, "-m", "cms_affine", *words)

    def case(self, picture, output, **choices):
        files = {name: str(self.folder / choices[name]) for name in ("press_file", "pins") if name in choices}
        own_press = {"press": "file"} if "press_file" in choices else {}
        ends = {"input": str(self.folder / picture), "output": str(self.folder / output)}
        return USUAL | choices | files | own_press | ends

    def drive(self, cases, *command, **variables):
        """What a driver tells of each case."""
        (self.folder / "cases.json").write_text(json.dumps(cases))
        printed = self.run(*command, **variables)
        assert (self.folder / "told.json").exists(), printed
        told = json.loads((self.folder / "told.json").read_text())
        return {name: case | told[name] for name, case in cases.items()}


def in_gimp3(desk, *command):
    """The command as it runs beside GIMP 3. From within its own system, the plug-in reaches ours through /host."""
    if shutil.which("gimp-3.0"):
        return command
    if not (GIMP3_ROOT / "complete").exists() or os.geteuid():
        lacking("GIMP 3 is not installed; run tools/get_gimp3.sh, and then the tests, as root")
    (record,) = desk.home.glob(".config/GIMP/**/recorded.json")
    recorded = json.loads(record.read_text())
    record.write_text(json.dumps(recorded | {"command": ["chroot", "/host", *recorded["command"]]}))
    script = """root=$1; shift; mkdir -p "$root/host"; mount --rbind / "$root/host"
        for shared in /dev /proc /tmp "$PWD"; do mkdir -p "$root$shared"; mount --rbind "$shared" "$root$shared"; done
        exec chroot "$root" env --chdir="$PWD" TMPDIR=/tmp "$@" """
    return "unshare", "--mount", "sh", "-ec", script, "sh", GIMP3_ROOT, *command


def by_apply(case, output, **more):
    """The file that `apply` writes for a case."""
    (result,) = convert_images(
        case["input"],
        output,
        case["press_file"] or case["press"],
        preset=case["preset"],
        gamut="image" if case["fit"] else None,
        ink_limit=case["ink_limit"] or None,
        pins=[Path(case["pins"])] if case["pins"] else None,
        proof=bool(case.get("proof")),
        **more,
    )
    assert result.error is None
    return result.output


def stored(path):
    """A TIFF's or a JPEG's pixels in 8-bit levels, its bits, its resolution and its profile."""
    if Path(path).suffix == ".jpg":
        with Image.open(path) as image:
            return np.asarray(image, float), 8, round(image.info["dpi"][0]), image.info["icc_profile"]
    with tifffile.TiffFile(path) as file:
        page = file.pages[0]
        levels = page.asarray() * (255 / np.iinfo(page.dtype).max)
        return levels, page.bitspersample, round(page.get_resolution("inch")[0]), page.iccprofile
