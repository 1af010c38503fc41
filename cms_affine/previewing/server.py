"""Serving the page, until the user stops it."""

import logging
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from cms_affine.base.interrupts import drafts
from cms_affine.previewing.shelf import UPLOAD_LIMIT
from cms_affine.previewing.studio import Studio

_NAP = 0.5  # seconds; on Windows a longer sleep would put off Ctrl-C
_THREADS = 12  # one for each lane, and enough for pictures and the pointer beside them


@contextmanager
def _scratch() -> Iterator[Path]:
    """It goes at the end, also on a signal that leaves no time to unwind."""
    with TemporaryDirectory(prefix="cms-affine-", ignore_cleanup_errors=True) as folder:
        drafts.add(folder)
        yield Path(folder)


def _listen(studio: Studio) -> str:
    """Start the server, and give the page's address. Its packages load while the first print is being built."""
    from waitress.server import create_server

    from cms_affine.previewing.web import application

    logging.getLogger("waitress").setLevel(logging.CRITICAL)  # a browser that hangs up is no news
    secret = secrets.token_urlsafe(24)
    limits = {"threads": _THREADS, "max_request_body_size": UPLOAD_LIMIT + 1, "outbuf_overflow": 64_000_000}
    server = create_server(application(studio, secret), host="127.0.0.1", port=0, ident="cms-affine", **limits)
    Thread(target=server.run, daemon=True).start()
    return f"http://127.0.0.1:{server.effective_port}/{secret}/"


def serve(file: Path | None, target: str | None, ready: Callable[[str], object]) -> None:
    """`ready` gets the page's address. This returns after an interrupt."""
    with _scratch() as folder:
        studio = Studio(folder, file, target)
        Thread(target=studio.build_ahead, daemon=True).start()
        with suppress(KeyboardInterrupt):
            ready(_listen(studio))
            while True:
                time.sleep(_NAP)
        studio.lanes.stop()
