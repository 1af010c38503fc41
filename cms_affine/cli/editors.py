"""``install`` and ``plugin``."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

import cms_affine
from cms_affine.base.choices import EDITORS
from cms_affine.base.errors import printable
from cms_affine.cli import options as takes
from cms_affine.cli.output import print_json, print_table

if TYPE_CHECKING:
    from cms_affine.editors.installing import Plugin

_editor = click.argument("editor", metavar=f"[{'|'.join(EDITORS)}]", required=False)


@click.command()
@click.argument("file", metavar="PROFILE", type=takes.PATH)
@takes.flag("--force", "Replace another profile of the same name.")
def install(file: Path, force: bool) -> None:
    """Copy a profile to where editors find it."""
    print(printable(cms_affine.install_profile(file, force=force)))


@click.group(no_args_is_help=False)
def plugin() -> None:
    """Plug-ins for GIMP 3, Krita, Inkscape and darktable.

    With no editor named, all that are found are served. Close them first, as they save their settings on leaving.
    """


@plugin.command("install")
@_editor
def install_plugin(editor: str | None) -> None:
    """Install and enable a plug-in."""
    for done in cms_affine.install_plugins(editor):
        print(f"{done.title}: installed in {printable(done.folder)}\n  After a restart it is under {done.menu}")


@plugin.command("remove")
@_editor
def remove_plugin(editor: str | None) -> None:
    """Take a plug-in away."""
    removed = cms_affine.remove_plugins(editor)
    for done in removed:
        print(f"{done.title}: removed from {printable(done.folder)}")
    if not removed:
        print("No plug-in is installed")


def _state(found: "Plugin") -> str:
    if found.version is None:
        return "not installed"
    return (
        f"installed, {found.version}" if Path(found.command or "").is_file() else "its command has moved; install again"
    )


@plugin.command("list")
@_editor
@takes.json
def list_plugins(editor: str | None, json: bool) -> None:
    """Show the editors that are found, and their plug-ins."""
    found = cms_affine.list_plugins(editor)
    if json:
        print_json([asdict(one) | {"folder": str(one.folder)} for one in found])
    elif found:
        print_table([(one.title, _state(one), printable(one.folder)) for one in found], text_columns=3)
    else:
        print("No editor was found")
