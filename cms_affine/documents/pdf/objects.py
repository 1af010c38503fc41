"""Small helps with pikepdf's objects. Those that read an entry check it, and name it if it is damaged."""

from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any
from urllib.parse import unquote_to_bytes

import numpy as np
import pikepdf
from numpy.typing import ArrayLike

from cms_affine.base.arrays import Floats
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged, damaged_by_qpdfs_account

#: Any object of a PDF. pikepdf gives numbers and truth values as Python's own.
Node = Any

#: The entries that say how a stream's bytes are stored.
STORAGE = ("/Length", "/Filter", "/DecodeParms", "/DL")
#: The device spaces, by their number of components.
SPACE_WITH = {1: "GRAY", 3: "RGB", 4: "CMYK"}
#: Of PDF's numbers (annex C).
LARGEST = 3.403e38
_NUMBERS = (int, float, Decimal)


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


def _items(node: Node) -> list[tuple[str, Node]]:
    try:
        return list(node.items())
    except UnicodeDecodeError:
        cause = f"has a name that is not in UTF-8, which pikepdf {pikepdf.__version__} cannot read"
        raise UnconvertibleError(f"{cause}; upgrade that, or export the PDF with names in plain letters") from None


def members(node: Node) -> list[tuple[str, Node]]:
    """The entries of a dictionary that may be missing."""
    return _items(node) if isinstance(node, pikepdf.Dictionary) else []


def as_dictionary(node: Node, what: str = "it") -> Node:
    """`node`, if it has entries. A stream has."""
    if not isinstance(node, pikepdf.Dictionary | pikepdf.Stream):
        raise damaged(f"{what} is no dictionary")
    return node


def required(holder: Node, key: str, default: Node = None) -> Node:
    """An entry of any kind. Here and below, it may be missing only if there is a `default`."""
    found = as_dictionary(holder, f"what should hold {key[1:]}").get(key, default)
    if found is None:
        raise damaged(f"it lacks {key[1:]}")
    return found


def dictionary(holder: Node, key: str, *, optional: bool = False) -> Node:
    return as_dictionary(required(holder, key, pikepdf.Dictionary() if optional else None), f"its {key[1:]}")


def is_number(node: Node) -> bool:
    return isinstance(node, _NUMBERS) and abs(float(node)) <= LARGEST


def number(holder: Node, key: str, default: float | None = None) -> float:
    if not is_number(found := required(holder, key, default)):
        raise damaged(f"its {key[1:]} is no number")
    return float(found)


def integer(holder: Node, key: str, default: int | None = None, *, least: int = 0, most: int = 2**31 - 1) -> int:
    if not least <= (found := int(number(holder, key, default))) <= most:
        raise damaged(f"its {key[1:]} cannot be {found}")
    return found


def numbers(holder: Node, key: str, count: int | None = None, default: ArrayLike | None = None) -> Floats:
    """An array of exactly `count` numbers, or of any length."""
    if default is not None and key not in as_dictionary(holder, f"what should hold {key[1:]}"):
        return np.array(default, float).ravel()
    found = required(holder, key)
    found = list(found) if isinstance(found, pikepdf.Array) else found
    if not isinstance(found, list) or not all(map(is_number, found)):
        raise damaged(f"its {key[1:]} is no array of numbers")
    if count is not None and len(found) != count:
        raise damaged(f"its {key[1:]} has a length of {len(found)}, not {count}")
    return np.array([float(each) for each in found])


def pairs(holder: Node, key: str, rows: int, default: ArrayLike | None = None) -> Floats:
    """The first `rows` of an array such as Domain or Decode, each a start and an end."""
    found = numbers(holder, key, default=default)
    if len(found) < 2 * rows:
        raise damaged(f"its {key[1:]} is too short")
    return found[: 2 * rows].reshape(rows, 2)


def unit_ranges(channels: int) -> Floats:
    """Such rows, each from 0 to 1."""
    return np.tile([0.0, 1.0], (channels, 1))


def written(value: float, places: int = 4) -> str:
    """A number as PDF spells it: with no exponent."""
    return f"{value + 0.0:.{places}f}".rstrip("0").rstrip(".")


def array(values: ArrayLike, places: int = 9) -> pikepdf.Array:
    return pikepdf.Array([Decimal(written(value, places)) for value in np.ravel(values)])


def dictionary_of(items: Iterable[tuple[str, Node]]) -> pikepdf.Dictionary:
    """pikepdf's constructor refuses nulls, and keys that are not UTF-8."""
    result = pikepdf.Dictionary()
    for key, value in items:
        if value is not None:
            result[key] = value
    return result


def entries(node: Node, without: Iterable[str] = ()) -> pikepdf.Dictionary:
    """A shallow copy of a dictionary, or of a stream's."""
    left_out = set(without)
    return dictionary_of((key, value) for key, value in _items(node) if key not in left_out)


def parsed(source: bytes) -> Node:
    """An object from its spelling, such as a name in a content stream."""
    try:
        return pikepdf.Object.parse(source)
    except (pikepdf.PdfError, RuntimeError, ValueError) as error:
        raise damaged_by_qpdfs_account(error) from None


def name_of(node: Node) -> str:
    """A name as PDF spells it, which is ASCII. Empty for any other object."""
    return node.unparse().decode() if isinstance(node, pikepdf.Name) else ""


def spelling(name: Node) -> str:
    """A name without its slash, for messages. Old files spell spot colours in encodings of their own."""
    raw = unquote_to_bytes(name.unparse()[1:].replace(b"#", b"%"))
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")
