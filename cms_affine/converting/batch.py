"""Converting pictures and PDFs: one file, or an archive."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from cms_affine.base.choices import DEPTHS, FORMATS
from cms_affine.base.errors import InputError, choose, notices, option
from cms_affine.base.files import Originals, PathLike, Paths, as_paths, check_folder, check_output
from cms_affine.base.job import Cancelled, Listener, Signal, running, stage, track
from cms_affine.converting.names import PDF, SUFFIXES, Names, NamesBeside, file_format
from cms_affine.converting.proofs import protect_print_file
from cms_affine.converting.result import Converted, attempt
from cms_affine.converting.storage import Storage
from cms_affine.converting.tasks import DocumentTask, Page, PictureTask, Task
from cms_affine.converting.workers import run_here, run_on
from cms_affine.devices.loading import DeviceLike
from cms_affine.documents.file.sniffing import is_pdf
from cms_affine.documents.settings import Settings
from cms_affine.documents.standards import check_target
from cms_affine.images import lookup
from cms_affine.images.formats.reading import open_image
from cms_affine.images.gathering import gather
from cms_affine.images.metadata.stripping import has_location
from cms_affine.images.pixels import route_for
from cms_affine.mapping.options import Options
from cms_affine.routing.conventions import PICTURES
from cms_affine.routing.request import Request, checked_request
from cms_affine.routing.router import Router

#: The name of a result, from its input, its place within the batch and its format.
Naming = Callable[[Path, Path, str], Path]


def _names_one_file(output: PathLike, inputs: list[Path]) -> bool:
    """Whether `output` is the result itself, and not the folder for the results."""
    path = Path(output)
    looks_like_folder = path.is_dir() or os.fspath(output).endswith(("/", os.sep)) or not path.suffix
    if len(inputs) == 1 and not inputs[0].is_dir() and not looks_like_folder:
        return True
    if path.is_file() or (not looks_like_folder and path.suffix.lower() in SUFFIXES):
        raise InputError(f"{output}: this names one file, but a batch needs a folder")
    return False


class _Batch:
    """Plans every file from its headers, then converts them. Each notice is logged once, however many files have it."""

    def __init__(
        self, request: Request, storage: Storage, settings: Settings, finished: Callable[[Converted], object] | None
    ) -> None:
        self._request, self._storage, self._settings, self._finished = request, storage, settings, finished
        self._router = Router(request, PICTURES)
        self._planning_notices: dict[Path, tuple[str, ...]] = {}
        self._logged: set[str] = set()
        self._results: dict[Path, Converted] = {}

    @property
    def results(self) -> list[Converted]:
        """Those that have finished, in the order of the inputs."""
        return [self._results[path] for path in self._planning_notices if path in self._results]

    def _log(self, said: tuple[str, ...]) -> None:
        for notice in said:
            if notice not in self._logged:
                self._logged.add(notice)
                notices.warning(notice)

    def _finish(self, result: Converted) -> None:
        said = tuple(dict.fromkeys(self._planning_notices[result.input] + result.notices))
        self._results[result.input] = result = replace(result, notices=said)
        self._log(said)
        if self._finished:
            self._finished(result)

    def _name(self, name_for: Naming, path: Path, place: Path, kind: str) -> Path:
        name = name_for(path, place, kind)
        if self._request.proof:
            protect_print_file(name)
        return name

    def _task(self, path: Path, name_for: Callable[[str], Path]) -> Task:
        storage = self._storage
        if is_pdf(path):
            if storage.strips_metadata:
                notices.warning(f"{path}: keeps its metadata; {option('strip_metadata')} is for picture files")
            if self._settings.size:
                notices.warning(f"{path}: keeps its own size; {option('size')} is for picture files")
            if storage.format not in (None, PDF) or storage.depth:
                notices.warning(f"{path}: stays a PDF; {option('format')} and {option('depth')} are for picture files")
            return DocumentTask(path, name_for(PDF), self._request, self._settings)
        with open_image(path) as (own, pictures):
            kind = storage.format_for(path, own, pictures)
            name = name_for(kind)
            pages = [Page(route_for(page, self._router), storage.depth_for(page, kind)) for page in pictures]
        if any(page.route.by_default_preset for page in pages):
            advice = f"{option('preset', 'photo')} suits photographs, and graphics artwork"
            notices.warning(f"no preset was named, so affine is used; {advice}")
        if kind != PDF and not storage.strips_metadata and any(has_location(page.metadata) for page in pictures):
            notices.warning(f"{path}: its GPS location is passed on; {option('strip_metadata', True)} leaves that out")
        if kind != PDF and (unused := self._settings.given):
            notices.warning(f"{' and '.join(map(option, unused))} can shape only a PDF, and not a {kind.upper()}")
        finishing, limit = (self._request, self._settings) if kind == PDF else None, self._request.target.ink_limit
        return PictureTask(path, name, kind, self._router.destination, pages, limit, storage.strips_metadata, finishing)

    def _plan(self, places: dict[Path, Path], name_for: Naming) -> list[Task]:
        """A file that can have no task is finished at once. Building the pictures' links counts as one more file."""
        tasks = []
        has_pictures = not all(map(is_pdf, places))
        with stage(has_pictures / (len(places) + 1)):
            for path, place in track(list(places.items()), "Reading headers", share=1):
                with stage(1, file=path):
                    planned, said = attempt(path, partial(self._task, path, partial(self._name, name_for, path, place)))
                self._planning_notices[path] = said
                self._log(said)
                if isinstance(planned, Converted):
                    self._finish(planned)
                else:
                    tasks.append(planned)
        return tasks

    def run(self, places: dict[Path, Path], name_for: Naming, executor: Executor | None) -> list[Converted]:
        try:
            tasks = self._plan(places, name_for)
            if executor and tasks:
                run_on(executor, tasks, self._finish)
            else:
                run_here(tasks, self._finish)
        except Cancelled as cancelled:
            cancelled.results = self.results
            raise
        finally:
            lookup.release()
        return self.results


def convert_images(
    inputs: Paths,
    output: PathLike | None = None,
    target: DeviceLike | None = None,
    *,
    source: DeviceLike | None = None,
    link: PathLike | None = None,
    intent: str | None = None,
    image_preset: str | None = None,
    gamut: str | None = None,
    depth: int | str | None = None,
    format: str | None = None,
    proof: bool = False,
    paper: bool = False,
    grid: int | None = None,
    transparency: str | None = None,
    resolution: float | None = None,
    standard: str | None = None,
    bleed: float | None = None,
    size: str | None = None,
    compress: str | None = None,
    quality: int | None = None,
    overprint_black: bool = False,
    strip_metadata: bool = False,
    executor: Executor | None = None,
    progress: Listener | None = None,
    cancel: Signal | None = None,
    finished: Callable[[Converted], object] | None = None,
    **options: Any,
) -> list[Converted]:
    """Convert pictures, PDFs and folders of them to `target`. A bad file gets an `error`, and the rest finish.

    `output` is a folder, or a file if there is one input. Without it, results get new names beside their inputs.
    `finished` is called with each file's record as soon as there is one. The arguments before `executor`, and
    `options`, are those of ``apply``.
    """
    paths, destination = as_paths(inputs), None if output is None else Path(output)
    format = format and choose("the format", format, FORMATS)
    depth = choose("the depth", str(depth), DEPTHS) if depth else None
    settings = Settings.checked(
        transparency=transparency,
        resolution=resolution,
        standard=standard,
        bleed=bleed,
        size=size,
        compress=compress,
        quality=quality,
        overprint_black=overprint_black,
    )
    device_files = [file for file in (target, source, link) if isinstance(file, str | os.PathLike)]
    single = output is not None and _names_one_file(output, paths)
    if destination and single:
        check_output(destination, [*paths, *device_files])
        format = file_format(paths[0], destination, format)
    elif destination:
        check_folder(destination)
    if settings.standard and (format := format or PDF) != PDF:
        raise InputError(f"only a PDF can be {settings.standard.name}; write a .pdf, or leave out {option('standard')}")
    with running(progress, cancel):
        with stage(0.02):
            request = checked_request(
                target,
                Options(**options),
                source=source,
                link=link,
                intent=intent,
                image_preset=image_preset,
                gamut=gamut,
                proof=proof,
                paper=paper,
                grid=grid,
            )
        if settings.standard:
            check_target(settings.standard, request)
        batch = _Batch(request, Storage.checked(format, depth, strip_metadata, request), settings, finished)
        places = gather(paths, destination, with_documents=True)
        if destination is None:
            return batch.run(places, NamesBeside(paths, "proof" if proof else "print").claim, executor)
        names = Names(destination, Originals([*paths, *places, *device_files]))
        return batch.run(places, lambda _, place, kind: destination if single else names.claim(place, kind), executor)
