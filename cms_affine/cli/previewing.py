"""``preview``."""

import sys
from pathlib import Path
from threading import Thread

import click

from cms_affine.cli import options as takes
from cms_affine.cli.output import end_progress


@click.command()
@click.argument("file", metavar="[FILE]", type=takes.PATH, required=False)
@click.option("--to", "target", metavar="TARGET", help="The press to start with.  [default: FOGRA39]")
@takes.flag("--no-browser", "Only print the page's address.")
def preview(file: Path | None, target: str | None, no_browser: bool) -> None:
    """See a picture or a PDF as it will print, in your browser.

    The page is served on this computer alone, until you press Ctrl-C.
    """
    import webbrowser

    from cms_affine.previewing.server import serve

    def announce(address: str) -> None:
        end_progress()
        print(address, flush=True)
        print("Open this address in a browser. Ctrl-C ends it.", file=sys.stderr)
        if not no_browser:  # some browsers do not return until they are closed
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(file, target, announce)
