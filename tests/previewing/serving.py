"""The real command in a process of its own, and the real Chromium. The benchmark uses them too."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def served(*words, **variables):
    """The process, and the address that it prints."""
    command = [sys.executable, "-m", "cms_affine", "preview", "--no-browser", *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background job ignores it
    with subprocess.Popen(command, env=os.environ | variables, preexec_fn=heed_ctrl_c, **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGTERM)


@contextmanager
def laptop(chromium):
    """A tab on a laptop's screen."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        tab = browser.new_page(viewport={"width": 1366, "height": 680})
        tab.set_default_timeout(120_000)
        yield tab
        browser.close()


def settle(tab):
    """Wait until all that was asked for is drawn."""
    tab.evaluate(
        """() => new Promise(done => {
            const look = () => document.body.ariaBusy === "false" ? done() : setTimeout(look, 5);
            look();
        })"""
    )
