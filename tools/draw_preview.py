#!/usr/bin/env python3
"""Draw the README's picture of the preview page: python tools/draw_preview.py

It needs Chromium and the dev extra.
"""

import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PINK_BRUSH = 510, 300

if __name__ == "__main__":
    sys.path.append(str(ROOT / "tests/previewing"))
    from serving import laptop, served, settle

    with served() as (_, address), laptop(shutil.which("chromium")) as tab:
        tab.set_viewport_size({"width": 1366, "height": 760})
        tab.goto(address)
        tab.wait_for_selector("#advice button")
        for _ in range(2):
            tab.press("#split", "ArrowLeft")
        tab.mouse.click(*PINK_BRUSH)
        tab.wait_for_selector("#triangles svg")
        settle(tab)
        tab.screenshot(path=ROOT / "docs/images/preview.jpg", quality=88)
