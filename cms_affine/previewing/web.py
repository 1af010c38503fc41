"""The studio over HTTP, for one browser on this computer and no one else."""

import json
from collections.abc import Callable
from hmac import compare_digest
from io import BytesIO
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, jsonify, request, send_file, send_from_directory
from PIL import Image
from werkzeug.exceptions import HTTPException

from cms_affine.base.errors import InputError, options_named
from cms_affine.base.job import Cancelled
from cms_affine.converting.result import cause
from cms_affine.previewing.recipe import as_control
from cms_affine.previewing.shelf import UPLOAD_LIMIT
from cms_affine.previewing.studio import Said, Studio

_STATIC = Path(__file__).with_name("static")
#: Windows takes these from its registry, where they are often wrong.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_LONGEST_CALL = 100_000  # bytes
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def _is_welcome(secret: str) -> bool:
    """A name of another host is how a foreign page would reach us, once it has pointed that name at this computer."""
    hosts = [f"{name}:{request.environ['SERVER_PORT']}" for name in ("127.0.0.1", "localhost")]
    host, own_origin = request.headers.get("Host"), f"http://{request.headers.get('Host')}"
    is_from_us = request.headers.get("Origin", own_origin) == own_origin
    is_visit = request.path == f"/{secret}/" and request.headers.get("Sec-Fetch-Mode") == "navigate"
    is_same_site = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    knows_secret = compare_digest(request.path.split("/")[1].encode(errors="replace"), secret.encode())
    return host in hosts and is_from_us and (is_same_site or is_visit) and knows_secret


def _said() -> Said:
    if (request.content_length or 0) > _LONGEST_CALL:
        abort(413)
    said = request.get_json()
    return said if isinstance(said, dict) else abort(400)


def _bitmap(studio: Studio) -> Response:
    """Not compressed, which on one computer is quickest."""
    seen, content = studio.picture(_said()), BytesIO()
    Image.fromarray(seen.pixels).save(content, "BMP")
    figures = json.dumps({"marked": seen.marked, "most_ink": seen.most_ink})
    return Response(content.getvalue(), mimetype="image/bmp", headers={"Figures": figures})


def application(studio: Studio, secret: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = UPLOAD_LIMIT
    calls: dict[str, Callable[[Said], Said]] = {
        name: getattr(studio, name)
        for name in ("start", "choices", "side", "point", "advice", "make", "cancel", "progress")
    }

    @app.before_request
    def guard() -> None:
        if not _is_welcome(secret):
            abort(403, "Open the address that cms-affine printed.")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(Exception)
    def explain(error: Exception) -> tuple[Response, int]:
        if isinstance(error, HTTPException):
            return jsonify(error=error.description), error.code or 400
        if isinstance(error, Cancelled):
            return jsonify(cancelled=True), 409
        line = studio.shelf.in_users_words(cause(error))
        return jsonify(error=line), 422 if isinstance(error, InputError) else 500

    @app.get(f"/{secret}/")
    @app.get(f"/{secret}/<name>")
    def page(name: str = "index.html") -> Response:
        return send_from_directory(_STATIC, name, mimetype=_TYPES.get(Path(name).suffix))

    @app.post(f"/{secret}/call/<name>")
    @options_named(as_control)
    def call(name: str) -> Any:
        if name == "picture":
            return _bitmap(studio)
        return calls[name](_said()) if name in calls else abort(404)

    @app.post(f"/{secret}/upload")
    @options_named(as_control)
    def upload() -> Said:
        return studio.receive(request.args.get("name", ""), request.stream)

    @app.get(f"/{secret}/result/<key>")
    def result(key: str) -> Response:
        return send_file(studio.shelf.item("result", key).given, "application/octet-stream", as_attachment=True)

    return app
