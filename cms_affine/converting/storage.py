"""The format and the depth in which a converted picture is stored."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from cms_affine.base.choices import DEPTHS
from cms_affine.base.errors import InputError, notices, option
from cms_affine.images.formats.pillow import check_jpeg
from cms_affine.images.picture import Picture
from cms_affine.routing.request import Request

_DEPTHS: dict[str, tuple[str, ...]] = {"tiff": DEPTHS, "png": ("8", "16"), "jpeg": ("8",), "pdf": ("8", "16")}


@dataclass(frozen=True)
class Storage:
    """What the user chose; None keeps what the picture has, where that can hold the result."""

    format: str | None
    depth: str | None
    holds_cmyk: bool
    strips_metadata: bool

    @classmethod
    def checked(cls, format: str | None, depth: str | None, strips_metadata: bool, request: Request) -> Storage:
        holds_cmyk = request.target.space == "CMYK" and not request.proof
        if format == "png" and holds_cmyk:
            remedy = f"write a .tif or .jpg, or preview with {option('proof', True)}"
            raise InputError(f"PNG cannot hold {request.target.name}'s CMYK; {remedy}")
        if format and depth and depth not in _DEPTHS[format]:
            raise InputError(f"{format.upper()} cannot hold {option('depth', depth)}; write a .tif")
        return cls(format, depth, holds_cmyk, strips_metadata)

    def _keeping(self, own: str) -> str:
        kind = own if own in _DEPTHS else "tiff" if own == "psd" else "png"
        return "tiff" if (kind == "png" and self.holds_cmyk) or self.depth not in (None, *_DEPTHS[kind]) else kind

    def format_for(self, path: Path, own: str, pages: list[Picture]) -> str:
        """For a file in the format `own`. One that we do not write becomes PNG, and what that cannot hold TIFF."""
        kind = self.format or self._keeping(own)
        if len(pages) > 1 and kind not in ("tiff", "pdf"):
            remedy = f"use {option('format', 'tiff')}"
            raise InputError(f"{path}: has {len(pages)} pages, and only TIFF holds several; {remedy}")
        if kind == "jpeg":
            check_jpeg(pages[0])
        return kind

    def depth_for(self, picture: Picture, kind: str) -> str:
        depth = self.depth or picture.depth
        if depth not in _DEPTHS[kind]:
            depth = _DEPTHS[kind][-1]
            notices.warning(f"{picture.name}: {kind.upper()} holds only {depth} bits; write a TIFF to keep the depth")
        return depth
