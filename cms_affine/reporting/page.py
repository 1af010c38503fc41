"""Self-contained HTML pages: every picture is inside the file, and all text is escaped."""

import warnings
from base64 import b64encode
from io import BytesIO
from typing import TYPE_CHECKING, Any

import matplotlib
from PIL import Image

from cms_affine.base.files import PathLike, write_bytes
from cms_affine.reporting.markup import filled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _address(kind: str, content: BytesIO) -> str:
    return f"data:image/{kind};base64,{b64encode(content.getvalue()).decode()}"


def embed_image(image: Image.Image, room: int | None = None) -> str:
    """A picture's data address: exact, or with `room` as the best JPEG of about that many bytes."""
    content = BytesIO()
    if room is None:
        image.save(content, "PNG")
        return _address("png", content)
    for quality in (88, 78, 65, 45, 25, 10):
        content = BytesIO()
        image.save(content, "JPEG", quality=quality, subsampling=0 if quality > 60 else 2)
        if content.tell() <= room:
            break
    return _address("jpeg", content)


def embed_plot(figure: "Figure") -> str:
    content = BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "cms-affine"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its own fonts
        figure.savefig(content, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return _address("svg+xml", content)


def write_page(path: PathLike, package: str, template: str, **values: Any) -> None:
    """Fill in a template from the folder ``templates`` of `package`."""
    write_bytes(path, filled(template, (package, "cms_affine.reporting"), **values).encode(errors="replace"))
