"""Tag types as bytes (ICC.1, clause 10, and version 2.4's textDescriptionType)."""

import struct
import unicodedata
from collections.abc import Sequence

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.icc.encoding import fixed, words

#: The most entries that a lut16's curves may have.
CURVE_ENTRIES = 4096
#: The most at which every 8-bit level is an entry.
LEVEL_ENTRIES = 16 * 255 + 1


def _typed(signature: bytes, *parts: bytes) -> bytes:
    return b"".join((signature, bytes(4), *parts))


def padded(element: bytes) -> bytes:
    """`element` filled up to a multiple of four bytes."""
    return element + bytes(-len(element) % 4)


def ascii_text(text: str) -> bytes:
    """The nearest 7-bit spelling."""
    letters = unicodedata.normalize("NFKD", text.replace("©", "(c)").replace("ß", "ss"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).encode("ascii", "replace")


def _utf16(text: str) -> bytes:
    return text.encode("utf-16-be", "replace")


def _localized(text: str) -> bytes:
    body = _utf16(text)
    return _typed(b"mluc", struct.pack(">II4sII", 1, 12, b"enUS", len(body), 28), body)


def description(text: str, version: int) -> bytes:
    """A ``desc`` tag. Version 2 always gets the Unicode copy, without which LittleCMS 2.19 misreads a ``pseq``."""
    if version == 4:
        return _localized(text)
    plain, wide = ascii_text(text + "\0"), _utf16(text + "\0")
    return _typed(b"desc", struct.pack(">I", len(plain)), plain, struct.pack(">II", 0, len(wide) // 2), wide, bytes(70))


def notice(text: str, version: int) -> bytes:
    """A ``cprt`` tag. Version 2 allows 7-bit text only."""
    return _localized(text) if version == 4 else _typed(b"text", ascii_text(text + "\0"))


def sequence(names: Sequence[str], version: int) -> bytes:
    """A ``pseq`` tag. Readers allow no padding inside it, so each text is lengthened until it ends on a boundary."""

    def aligned(text: str) -> bytes:
        return next(tag for spaces in range(4) if len(tag := description(text + " " * spaces, version)) % 4 == 0)

    entries = [bytes(20) + aligned("cms-affine") + aligned(name) for name in names]
    return _typed(b"pseq", struct.pack(">I", len(names)), *entries)


def xyz(value: Floats) -> bytes:
    """An ``XYZ`` tag."""
    return _typed(b"XYZ ", fixed(value))


def matrix(value: Floats) -> bytes:
    """An ``sf32`` tag, as ``chad`` needs."""
    return _typed(b"sf32", fixed(value))


def curve(shape: Floats | float) -> bytes:
    """A ``curv`` tag from a gamma or from even samples."""
    if isinstance(shape, float):
        return _typed(b"curv", struct.pack(">IH", 1, round(shape * 256)))
    return _typed(b"curv", struct.pack(">I", len(shape)), words(shape))


def lut16(
    grid: Floats, *, matrix: Floats | None = None, before: Floats | None = None, after: Floats | None = None
) -> bytes:
    """An ``mft2`` tag: `matrix`, the curves `before`, `grid`, the curves `after`.

    `grid` has shape (points, ..., points, outputs) and curves have shape (entries, channels), all from 0 to 1.
    Give a matrix only for XYZ input: LittleCMS applies it to any three channels.
    """
    inputs, outputs = grid.ndim - 1, grid.shape[-1]
    before = np.tile([[0.0], [1.0]], inputs) if before is None else before
    after = np.tile([[0.0], [1.0]], outputs) if after is None else after
    return _typed(
        b"mft2",
        struct.pack(">BBBx", inputs, outputs, len(grid)),
        fixed(np.eye(3) if matrix is None else matrix),
        struct.pack(">HH", len(before), len(after)),
        words(before.T),
        words(grid),
        words(after.T),
    )


def lut16_parts(tag: bytes) -> tuple[Floats, Floats, Floats]:
    """The curves before, the grid, and the curves after, of a sound ``mft2`` tag."""
    inputs, outputs, points = tag[8:11]
    entries_before, entries_after = struct.unpack_from(">HH", tag, 48)
    ends = np.cumsum([inputs * entries_before, points**inputs * outputs, outputs * entries_after])
    before, grid, after = np.split(np.frombuffer(tag, ">u2", ends[-1], 52) / 65535, ends[:-1])
    return before.reshape(inputs, -1).T, grid.reshape(*[points] * inputs, outputs), after.reshape(outputs, -1).T


def lut8(grid: Floats) -> bytes:
    """An ``mft1`` tag with straight curves. `grid` is as for `lut16`."""
    inputs, outputs, straight = grid.ndim - 1, grid.shape[-1], bytes(range(256))
    levels = np.round(np.clip(grid, 0, 1) * 255).astype(np.uint8).tobytes()
    sizes = struct.pack(">BBBx", inputs, outputs, len(grid))
    return _typed(b"mft1", sizes, fixed(np.eye(3)), straight * inputs, levels, straight * outputs)


def _curves(shapes: Floats) -> bytes:
    return b"".join(padded(curve(shape)) for shape in shapes.T)


def _staged_lut(signature: bytes, grid: Floats, matrix: Floats, m_curves: Floats, a_curves: Floats) -> bytes:
    """The layout that ``mAB`` and ``mBA`` share: straight B curves, the matrix, M curves, the grid, A curves."""
    sizes = bytes(grid.shape[:-1]).ljust(16, b"\0") + b"\2\0\0\0"
    stages = [
        _curves(np.empty((0, 3))),
        fixed([*matrix.ravel(), 0, 0, 0]),
        _curves(m_curves),
        padded(sizes + words(grid)),
        _curves(a_curves),
    ]
    offsets = np.cumsum([32, *map(len, stages[:-1])])
    return _typed(signature, struct.pack(">BB2x5I", grid.ndim - 1, grid.shape[-1], *offsets), *stages)


def lut_b_to_a(grid: Floats, *, matrix: Floats, before: Floats, after: Floats) -> bytes:
    """Version 4's ``mBA`` tag with the same stages as `lut16`."""
    return _staged_lut(b"mBA ", grid, matrix, before, after)


def lut_a_to_b(grid: Floats, *, after: Floats) -> bytes:
    """Version 4's ``mAB`` tag: `grid`, then the curves `after`.

    Its matrix does nothing, but Chromium's engine scales XYZ rightly only in a matrix, and else halves the luminance.
    """
    return _staged_lut(b"mAB ", grid, np.eye(3), after, np.empty((0, grid.ndim - 1)))
