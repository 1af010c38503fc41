"""Arguments and options, declared once for every command that takes them."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from cms_affine.base.choices import GENERATIONS, HUE_RULES, PRESETS, RIM_RULES

Options = dict[str, Any]
Command = Callable[..., None]

Source = Annotated[str, Argument(metavar="SOURCE", help="The device that colours come from.", show_default=False)]
Target = Annotated[str, Argument(metavar="TARGET", help="The device that they go to.", show_default=False)]
Output = Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.", show_default=False)]
Report = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Also write an HTML report.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Grid = Annotated[int | None, Option(metavar="N", help="Points per axis of the table.  [default: 33; 17 from CMYK]")]


def word(flag: str, choices: tuple[str, ...], help: str) -> Any:
    """An option that takes one of `choices`. The library checks it."""
    return Annotated[str | None, Option(flag, metavar="|".join(choices), help=help)]


def _group(name: str, **members: tuple[Any, Any]) -> Callable[[Command], Command]:
    """A decorator that gives a command the options `members` (type, default), passed as one dictionary, `name`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathered(**given: Any) -> None:
            values = {key: given.pop(key) for key in members}
            command(**given, **{name: values})

        keyword = inspect.Parameter.KEYWORD_ONLY
        own = [
            item.replace(kind=keyword) for item in inspect.signature(command).parameters.values() if item.name != name
        ]
        added = [
            inspect.Parameter(key, keyword, annotation=kind, default=value) for key, (kind, value) in members.items()
        ]
        vars(gathered)["__signature__"] = inspect.Signature(own + added)
        gathered.__annotations__ = {item.name: item.annotation for item in own + added}
        return gathered

    return decorate


with_mapping = _group(
    "options",
    preset=(word("--preset", PRESETS, "Even steps, clean graphics, or photographs.  [default: affine]"), None),
    hue=(word("--hue", HUE_RULES, "What is kept as the hue.  [default: the preset's]"), None),
    ink_limit=(Annotated[float | None, Option(metavar="PERCENT", help="The most ink.  [default: the target's]")], None),
    black=(word("--black", GENERATIONS, "How much of the greys black ink prints.  [default: the preset's]"), None),
    rim=(word("--rim", RIM_RULES, "How a system's rim runs between its corners.  [default: angle]"), None),
    cmyk=(Annotated[bool, Option("--cmyk", help="Give a target system CMYK values instead of RGB.")], False),
)
with_label = _group(
    "settings",
    grid=(Grid, None),
    icc_version=(Annotated[int, Option(metavar="2|4", help="The ICC version to write.")], 2),
    description=(Annotated[str | None, Option(metavar="TEXT", help="The name that editors show.")], None),
    copyright=(Annotated[str | None, Option(metavar="TEXT", help="The copyright notice.")], None),
)
