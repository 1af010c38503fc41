"""What the page can ask for. Each call takes the JSON that the page sent, and knows nothing of HTTP."""

from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from cms_affine.base.cache import Recent
from cms_affine.base.choices import PICTURE_PRESET
from cms_affine.base.errors import InputError, choose, collected, options_named
from cms_affine.base.files import require_file
from cms_affine.documents.settings import Settings
from cms_affine.documents.standards import check_target
from cms_affine.export.proof import Viewing
from cms_affine.mapping.options import Options
from cms_affine.previewing import inspecting, views
from cms_affine.previewing.advice import advice_on
from cms_affine.previewing.downloads import Downloads
from cms_affine.previewing.lanes import Lanes
from cms_affine.previewing.picture import PictureSubject
from cms_affine.previewing.recipe import ORIGINAL, Recipe, as_control, number
from cms_affine.previewing.sheets import AS_ORIGINAL, Window
from cms_affine.previewing.shelf import SAMPLE, UPLOAD_LIMIT, Item, Shelf
from cms_affine.previewing.subject import Subject
from cms_affine.routing.printers import own_intents
from cms_affine.routing.request import checked_request

Said = dict[str, Any]

_MOST_SHOWN = 40_000_000  # pixels in one window, which no screen has
_CREDIT = 'The photograph is by Trevor "Freespace", under CC BY 4.0.'


def _whole(said: Said, name: str, least: int, most: int) -> int:
    return min(max(int(number(said, name) or 0), least), most)


def _window(said: Said, subject: Subject) -> Window:
    left, top = _whole(said, "left", 0, subject.width - 1), _whole(said, "top", 0, subject.height - 1)
    right, bottom = _whole(said, "right", left + 1, subject.width), _whole(said, "bottom", top + 1, subject.height)
    step = _whole(said, "step", 1, max(subject.width, subject.height))
    if (right - left) * (bottom - top) > _MOST_SHOWN * step**2:
        raise InputError("the window is too large to draw; make the browser's smaller")
    return Window(left, top, right, bottom, step)


def _subject(file: Item, page: int, scratch: Path) -> Subject:
    path = Path(file.given)
    if not file.is_pdf:
        return PictureSubject(path, page)
    from cms_affine.previewing.document import DocumentSubject  # pictures need not wait for pikepdf

    return DocumentSubject(path, page, scratch)


class Studio:
    """It starts with a `file` and a `target`, which are refused at once if they are unusable."""

    def __init__(self, folder: Path, file: Path | None, target: str | None) -> None:
        self.shelf, self.lanes = Shelf(folder), Lanes()
        self._subjects, self._advice = Recent[Subject](2), Recent[dict[str, str]](64)
        if file:
            require_file(file)
        self._file = (
            self.shelf.add("file", file, file.name)
            if file
            else self.shelf.add("file", SAMPLE, SAMPLE.name, SAMPLE.name)
        )
        self._press = self._named_press(target)
        self._open(self._file, 1)
        first = {"file": self._file.key, "press": self._press.key, "method": PICTURE_PRESET}
        self._first = Recipe.checked(first, self.shelf)

    def build_ahead(self) -> None:
        """The print that the page asks for first, while the browser opens. The page's own call tells any error."""
        with suppress(Exception), options_named(as_control), self.lanes.taking("ahead"):
            self._open(self._file, 1).sheet(self._first)

    def _named_press(self, target: str | None) -> Item:
        presses = self.shelf.all("press")
        listed = (press for press in presses if target is None or str(press.given).lower() == target.lower())
        return next(listed, None) or self.shelf.add("press", str(target), Path(str(target)).name)

    def _open(self, file: Item, page: int) -> Subject:
        def load() -> Subject:
            with collected() as notices:
                subject = _subject(file, page, self.shelf.folder)
            subject.notices = notices
            return subject

        return self._subjects.get((file, page), load)

    def _chosen(self, said: Said) -> tuple[Subject, Recipe]:
        recipe = Recipe.checked(said, self.shelf)
        return self._open(recipe.file, recipe.page), recipe

    def _told(self, notices: list[str]) -> list[str]:
        return list(dict.fromkeys(map(self.shelf.in_users_words, notices)))

    def _presses(self) -> list[dict[str, str]]:
        return [{"key": press.key, "label": press.label} for press in self.shelf.all("press")]

    def start(self, said: Said) -> Said:
        return {"file": self._file.key, "press": self._press.key, "upload_limit": UPLOAD_LIMIT}

    def receive(self, name: str, content: IO[bytes]) -> Said:
        """What is dropped is kept only if it can be read."""
        kind, path = self.shelf.receive(name, content)
        with self.shelf.keeping(kind, path) as item, self.lanes.taking("choices"):
            if kind == "press":
                self.shelf.device(item)
            else:
                self._open(item, 1)
        return {kind: item.key}

    def choices(self, said: Said) -> Said:
        """Check them, and tell what follows from them."""
        with self.lanes.taking("choices"), collected() as notices:
            subject, recipe = self._chosen(said)
            request = checked_request(recipe.target, Options(**recipe.inks))
            if standard := Settings.checked(**recipe.finishing).standard:
                check_target(standard, request)
            source = subject.original(recipe).source
        file = {"name": recipe.file.label, "is_pdf": recipe.file.is_pdf, "space": source.space}
        file |= {"source": source.name, "credit": _CREDIT if recipe.file.given == SAMPLE else ""}
        file |= {"width": subject.width, "height": subject.height, "pages": subject.pages}
        target = recipe.target
        press = {"space": target.space, "ink_limit": target.ink_limit, "intents": own_intents(target)}
        told = self._told(self.shelf.device(recipe.press)[1] + subject.notices + notices)
        return {"file": file, "press": press, "presses": self._presses(), "notices": told}

    def side(self, said: Said) -> Said:
        """Build one side's method, so that its pictures come at once."""
        with self.lanes.taking(str(said.get("lane"))):
            subject, recipe = self._chosen(said)
            if said.get("lane") == "right" and recipe != self._first:
                self.lanes.cancel("ahead")
            sheet, downloads = subject.sheet(recipe), Downloads(subject, recipe)
        findings = (
            None if sheet.findings is None else [{"kind": one.kind, "message": one.message} for one in sheet.findings]
        )
        commands = {kind: downloads.command(kind) for kind in downloads.kinds}
        return {"notices": self._told(sheet.notices), "findings": findings, "spots": sheet.spots, "commands": commands}

    def picture(self, said: Said) -> views.Seen:
        subject, recipe = self._chosen(said)
        window, view = (
            _window(said, subject),
            choose("the view", said.get("view", "print"), ("print", "plate", "gamut", "ink")),
        )
        if view == "gamut":
            return views.as_gamut_warning(subject.original(recipe), window, recipe.limited_target)
        sheet = subject.sheet(recipe)
        if view == "plate":
            return views.as_plate(sheet, window, _whole(said, "plate", 0, 99))
        if view == "ink":
            return views.as_total_ink(sheet, window, recipe.ink_limit or 400)
        viewing = Viewing(bool(said.get("paper")), bool(said.get("paper") or said.get("ink_black", True)))
        return views.as_print(sheet, window, AS_ORIGINAL if recipe.method == ORIGINAL else viewing)

    def point(self, said: Said) -> Said:
        subject, _ = self._chosen(said)
        window = Window.at(_whole(said, "x", 0, subject.width - 1), _whole(said, "y", 0, subject.height - 1))
        sides = {side: Recipe.checked(said | {"method": said.get(side)}, self.shelf) for side in ("left", "right")}
        drawing = {"triangles": inspecting.triangles(subject, sides, window)} if said.get("triangles") else {}
        return inspecting.probe(subject, sides, window) | drawing

    def advice(self, said: Said) -> Said:
        with self.lanes.taking("advice"):
            subject, recipe = self._chosen(said)
            key = recipe.file, recipe.page, recipe.press, recipe.options
            return self._advice.get(key, lambda: advice_on(subject, recipe, self.shelf.folder))

    def make(self, said: Said) -> Said:
        """Write a file to download, and give its key."""
        with self.lanes.taking("download"), collected() as notices:
            downloads = Downloads(*self._chosen(said))
            kind = choose("the download", said.get("kind", "file"), downloads.kinds)
            path = self.shelf.new_place(downloads.name(kind))
            with self.shelf.keeping("result", path) as result:
                downloads.write(kind, path)
        return {"key": result.key, "name": path.name, "notices": self._told(notices)}

    def cancel(self, said: Said) -> Said:
        self.lanes.cancel(str(said.get("lane")))
        return {}

    def progress(self, said: Said) -> Said:
        return {lane: {"done": now.done, "step": now.step} for lane, now in self.lanes.progress.items()}
