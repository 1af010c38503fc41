"""`compare`'s advice. It is worked out in another process, so that the page stays quick meanwhile."""

import json
import os
import subprocess
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from cms_affine.base.errors import InputError
from cms_affine.base.job import checkpoint
from cms_affine.base.shell import as_flags, own_command
from cms_affine.comparing.advice import for_one_picture
from cms_affine.previewing.recipe import Recipe
from cms_affine.previewing.subject import Subject
from cms_affine.routing import links

_POLL = 0.1  # seconds
_NICENESS = 4  # it gives way to the page, but is not starved on a busy computer


def _printed_by(words: list[str]) -> bytes:
    with subprocess.Popen(
        [*own_command(), *words], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        try:
            with suppress(AttributeError, OSError):  # Windows has no such call
                os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
            while process.returncode is None:
                checkpoint()
                with suppress(subprocess.TimeoutExpired):
                    printed, said = process.communicate(timeout=_POLL)
        finally:
            process.terminate()
    if process.returncode:
        raise InputError(said.decode(errors="replace").strip().rpartition("cms-affine: ")[2] or "compare was stopped")
    return printed


def advice_on(subject: Subject, recipe: Recipe, scratch: Path) -> dict[str, str]:
    """The `method` to use, and one `sentence` that says why."""
    if recipe.target.space == "GRAY":
        return {"method": "photo", "sentence": "With one ink, the presets do not differ."}
    with TemporaryDirectory(dir=scratch) as folder:
        source = Path(folder, "source.icc")
        source.write_bytes(links.plain(subject.original(recipe).source).data)
        picture = subject.as_picture(recipe, Path(folder, "page.tif"))
        words = [
            "compare",
            "--json",
            f"--image={picture}",
            *as_flags(recipe.inks),
            "--",
            str(source),
            str(recipe.press.given),
        ]
        advice = json.loads(_printed_by(words))["recommended"]["your_pictures"]
    return {"method": advice["method"], "sentence": for_one_picture(advice)}
