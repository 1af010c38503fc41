"""Small helps with pikepdf's objects."""

from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any
from urllib.parse import unquote_to_bytes

import numpy as np
import pikepdf
from numpy.typing import ArrayLike

from cms_affine.base.arrays import Floats

#: Any object of a PDF. pikepdf gives numbers and truth values as Python's own.
Node = Any

#: The entries that say how a stream's bytes are stored.
STORAGE = ("/Length", "/Filter", "/DecodeParms", "/DL")
#: The device spaces, by their number of components.
SPACE_WITH = {1: "GRAY", 3: "RGB", 4: "CMYK"}


def identity(node: Node) -> Hashable:
    """Equal for two references to one object, and for direct objects that are written alike."""
    if not isinstance(node, pikepdf.Object):
        return repr(node)
    return node.objgen if node.is_indirect else node.unparse()


def listed(node: Node) -> list[Node]:
    """An entry that may be missing, one object or an array of them."""
    if node is None:
        return []
    return list(node) if isinstance(node, pikepdf.Array) else [node]


def members(node: Node) -> list[tuple[str, Node]]:
    """The entries of a dictionary that may be missing."""
    return list(node.items()) if isinstance(node, pikepdf.Dictionary) else []


def numbers(node: Node, default: ArrayLike = ()) -> Floats:
    return np.array(default if node is None else [float(number) for number in node], dtype=float)


def pairs(node: Node, default: ArrayLike = ()) -> Floats:
    """An array such as Domain or Decode, as rows of a start and an end."""
    return numbers(node, default).reshape(-1, 2)


def unit_ranges(channels: int) -> Floats:
    """Such rows, each from 0 to 1."""
    return np.tile([0.0, 1.0], (channels, 1))


def written(value: float, places: int = 4) -> str:
    """A number as PDF spells it: with no exponent."""
    return f"{value + 0.0:.{places}f}".rstrip("0").rstrip(".")


def array(values: ArrayLike, places: int = 9) -> pikepdf.Array:
    return pikepdf.Array([Decimal(written(value, places)) for value in np.ravel(values)])


def entries(node: Node, without: Iterable[str] = ()) -> pikepdf.Dictionary:
    """A shallow copy of a dictionary, or of a stream's."""
    left_out = set(without)
    return pikepdf.Dictionary({key: value for key, value in node.items() if key not in left_out and value is not None})


def parsed(source: bytes) -> Node:
    """An object from its spelling, such as a name in a content stream."""
    return pikepdf.Object.parse(source)


def spelling(name: Node) -> str:
    """A name without its slash, for messages. Old files spell spot colours in encodings of their own."""
    raw = unquote_to_bytes(name.unparse()[1:].replace(b"#", b"%"))
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")
