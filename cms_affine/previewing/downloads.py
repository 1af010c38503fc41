"""The files that the page gives, and the commands that write the same."""

from dataclasses import dataclass
from pathlib import Path

from cms_affine import Mapping, convert_images, device_link, fit_to_images, output_profile
from cms_affine.base.errors import InputError
from cms_affine.base.files import write_bytes
from cms_affine.base.shell import as_flags, command_line
from cms_affine.converting.names import USUAL_SUFFIX
from cms_affine.devices.device import Device
from cms_affine.icc.rgb_spaces import SPACES
from cms_affine.previewing.recipe import FITTED, ORIGINAL, Recipe
from cms_affine.previewing.subject import Subject
from cms_affine.routing import links

_SOURCE_FILE = "source.icc"


@dataclass(frozen=True)
class Downloads:
    """Their kinds are "file", "link" and "profile". "source" is the file's own profile, if no command can name it."""

    subject: Subject
    recipe: Recipe

    @property
    def _source(self) -> Device:
        return self.subject.original(self.recipe).source

    @property
    def _typed_source(self) -> str:
        if self._source.identity == self.recipe.target.identity:
            return self.recipe.press.typed
        is_built_in = self._source.name in SPACES and self._source.file_name == self._source.name
        return self._source.name if is_built_in else _SOURCE_FILE

    @property
    def kinds(self) -> list[str]:
        """A standard intent's tables are the press's own, and a PDF has a fitted table for each of its pictures."""
        recipe = self.recipe
        if recipe.method == ORIGINAL:
            return []
        if not recipe.is_ours or (recipe.method == FITTED and recipe.file.is_pdf):
            return ["file"]
        has_profile = recipe.target.space != "GRAY"
        return ["file", "link", *["profile"] * has_profile, *["source"] * (self._typed_source == _SOURCE_FILE)]

    def name(self, kind: str) -> str:
        recipe = self.recipe
        if kind == "file":
            return f"{Path(recipe.file.typed).stem}-print{USUAL_SUFFIX[recipe.format]}"
        stem = f"{Path(recipe.press.typed).stem}-{recipe.method}"
        return {"link": f"{stem}-link.icc", "profile": f"{stem}.icc", "source": _SOURCE_FILE}[kind]

    def command(self, kind: str) -> str | None:
        recipe = self.recipe
        if kind == "source":
            return None
        if kind == "file":
            reading = dict.fromkeys(self.subject.reading(recipe), recipe.press.typed)
            flags = as_flags(reading | recipe.keywords)
            words = ["apply", recipe.file.typed, "--to", recipe.press.typed, *flags]
        else:
            fitting = ["--image", recipe.file.typed] * (recipe.method == FITTED)
            words = [kind, self._typed_source, recipe.press.typed, *as_flags(recipe.mapping), *fitting]
        return command_line(["cms-affine", *words, "-o", self.name(kind)])

    def _mapping(self, folder: Path) -> Mapping:
        recipe, source = self.recipe, self._source
        if self._typed_source == _SOURCE_FILE:
            self.write("source", folder / _SOURCE_FILE)
        whole = Mapping(
            folder / _SOURCE_FILE if self._typed_source == _SOURCE_FILE else source, recipe.target, **recipe.mapping
        )
        return fit_to_images(whole, recipe.file.given) if recipe.method == FITTED else whole

    def write(self, kind: str, path: Path) -> None:
        recipe = self.recipe
        if kind == "source":
            write_bytes(path, links.plain(self._source).data)
        elif kind == "file":
            keywords = self.subject.reading(recipe) | recipe.keywords
            (result,) = convert_images(recipe.file.given, path, recipe.target, **keywords)
            if result.error:
                raise InputError(result.error)
        else:
            (device_link if kind == "link" else output_profile)(self._mapping(path.parent)).save(path)
