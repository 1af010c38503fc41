"""From an editor's Python to the command: the choices that every dialog has, and one call of ``apply``."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any, Callable, Sequence

#: What `cms-affine plugin install` recorded: the command, the presses, and the dialogs' words.
RECORDED: dict[str, Any] = json.loads(Path(__file__).with_name("recorded.json").read_text("utf-8"))
WORDS: dict[str, str] = RECORDED["words"]
TIPS: dict[str, str] = RECORDED["tips"]
#: Each by its value and its label.
PRESSES: dict[str, str] = RECORDED["presses"]
PRESETS: dict[str, str] = RECORDED["presets"]
FORMATS = {"tif": "CMYK TIFF", "jpg": "CMYK JPEG", "pdf": "PDF"}
#: The press that stands for the user's own file.
FROM_FILE = "file"

_REMEMBERED = Path(__file__).with_name("choices.json")
_PREFIX = "cms-affine: "
_IS_IN_FLATPAK = Path("/.flatpak-info").exists()
_TICK = 0.1  # seconds


class Refused(Exception):
    """Nothing was written. The message is for the user."""


@dataclass
class Choices:
    press: str = next(iter(PRESSES))
    press_file: str = ""
    preset: str = next(iter(PRESETS))
    fit: bool = False
    #: In percent; 0 leaves it to the press.
    ink_limit: int = 0
    pins: str = ""

    def arguments(self) -> list[str]:
        if self.press == FROM_FILE and not self.press_file:
            raise Refused(WORDS["no_press"])
        words = [f"--to={self.press_file if self.press == FROM_FILE else self.press}", f"--preset={self.preset}"]
        words += ["--gamut=image"] if self.fit else []
        words += [f"--ink-limit={self.ink_limit}"] if self.ink_limit else []
        words += [f"--pins={self.pins}"] if self.pins else []
        return words


def remembered() -> Choices:
    """All of an editor's dialogs share them, so that what was proofed is what is exported."""
    with suppress(OSError, ValueError, TypeError):
        return Choices(**json.loads(_REMEMBERED.read_text("utf-8")))
    return Choices()


def remember(choices: Choices) -> None:
    with suppress(OSError):
        _REMEMBERED.write_text(json.dumps(asdict(choices)), "utf-8")


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """Under Flatpak the usual one is hidden from the command."""
    return tempfile.TemporaryDirectory(
        prefix="cms-affine-", dir=os.environ.get("XDG_CACHE_HOME") if _IS_IN_FLATPAK else None
    )


def unused(path: Path) -> Path:
    numbered = (path.with_name(f"{path.stem}-{number}{path.suffix}") for number in count(2))
    return next(other for other in numbered if not other.exists()) if path.exists() else path


def suggested(document: str, suffix: str) -> Path:
    """A name for the print file of the `document`, which is a path or empty."""
    path = Path(document) if document else Path.home() / "untitled"
    return unused(path.with_name(f"{path.stem}-print.{suffix}"))


def protect(document: str, output: Path) -> None:
    if document and output.exists() and Path(document).exists() and output.samefile(document):
        raise Refused(f"{output}: this is the open document itself; choose another name")


def depth_words(holds_floats: bool, output: Path) -> list[str]:
    """A TIFF would keep an editor's floats, which no shop takes."""
    return ["--depth=16"] if holds_floats and output.suffix.lower() in (".tif", ".tiff") else []


def _start(words: list[str]) -> subprocess.Popen[bytes]:
    command = ["flatpak-spawn", "--host"] * _IS_IN_FLATPAK + RECORDED["command"] + words
    environment = dict(os.environ)
    if "APPDIR" in environment:  # an AppImage's libraries would replace the system's
        environment.pop("LD_LIBRARY_PATH", None)
    streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    no_window = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    try:
        return subprocess.Popen(command, env=environment, creationflags=no_window, **streams)
    except OSError:
        raise Refused(WORDS["lost"]) from None


def _finish(process: subprocess.Popen[bytes], tick: Callable[[], object]) -> tuple[str, str]:
    try:
        while True:
            with suppress(subprocess.TimeoutExpired):
                printed, said = process.communicate(timeout=_TICK)
                return printed.decode(errors="replace"), said.decode(errors="replace")
            tick()
    except BaseException:
        process.terminate()  # the command then removes what it has half written
        process.communicate()
        raise


def apply(
    given: Path,
    output: Path,
    choices: Choices,
    name: str,
    more: Sequence[str] = (),
    tick: Callable[[], object] = lambda: None,
) -> list[str]:
    """Convert the `given` copy of the document called `name`, and return what the user should be told.

    `tick` is called while the command works, and may raise to stop it.
    """
    process = _start(["apply", "--json", f"--output={output}", *choices.arguments(), *more, "--", str(given)])
    printed, said = _finish(process, tick)
    lines = [line[len(_PREFIX) :].replace(str(given), name) for line in said.splitlines() if line.startswith(_PREFIX)]
    if process.returncode:
        raise Refused(lines[-1] if lines else WORDS["lost"])
    record = json.loads(printed)
    if record["summary"]:
        lines.append(record["summary"])
    elif record["ink_after"] is not None:
        lines.append(f"Largest total ink: {record['ink_after']:.0f} %")
    return lines
