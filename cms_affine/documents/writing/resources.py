"""Resource dictionaries (7.8.3). Converted content gets one of its own, so that no object in old colours stays."""

from collections.abc import Callable, Hashable
from itertools import count

import pikepdf

from cms_affine.documents.pdf.objects import Node, dictionary_of, entries, identity, members, parsed

#: The kinds of resource that hold colours, or lead to some.
_COLOURED = ("/ColorSpace", "/Pattern", "/Shading", "/XObject", "/ExtGState")


def is_type_3(font: Node) -> bool:
    return isinstance(font, pikepdf.Dictionary) and font.get("/Subtype") == pikepdf.Name.Type3


class Lists:
    """The resources that hold no colour. Many pages may share one list of them, and then they still do."""

    def __init__(self, pdf: pikepdf.Pdf, keeps: Callable[[Node], bool] = lambda font: True) -> None:
        self._pdf, self._keeps = pdf, keeps
        self._shared: dict[Hashable, Node] = {}

    def _without_drawn_fonts(self, fonts: Node) -> Node:
        """Type 3 fonts may hold colours, so they are listed only where they are used."""
        key = identity(fonts)
        if key not in self._shared:
            kept = [(name, font) for name, font in members(fonts) if not is_type_3(font) and self._keeps(font)]
            self._shared[key] = self._pdf.make_indirect(dictionary_of(kept))
        return self._shared[key]

    def of(self, old: Node) -> pikepdf.Dictionary:
        if not isinstance(old, pikepdf.Dictionary):
            return pikepdf.Dictionary()
        if old.is_indirect:
            for kind, group in members(old):
                if kind not in _COLOURED and isinstance(group, pikepdf.Dictionary) and not group.is_indirect:
                    old[kind] = self._pdf.make_indirect(group)
        new = entries(old, _COLOURED)
        if "/Font" in new:
            new.Font = self._without_drawn_fonts(new.Font)
        return new


class Resources:
    """Those that new content turns out to need, beside the `colourless` ones of the old."""

    def __init__(self, colourless: pikepdf.Dictionary) -> None:
        self._colourless = colourless
        self._names: dict[tuple[str, Hashable], bytes] = {}
        self._new: dict[str, dict[bytes, Node]] = {}

    def _is_taken(self, kind: str, name: bytes) -> bool:
        return name in self._new[kind] or (kind in self._colourless and parsed(name) in self._colourless[kind])

    def add(self, kind: str, node: Node, wished: bytes) -> bytes:
        """The name by which new content calls `node`: the one `wished`, unless something else has that."""
        key = (kind, identity(node))
        if key not in self._names:
            taken = self._new.setdefault(kind, {})
            names = (b"%s.%d" % (wished, number) for number in count(len(taken)))
            name = (
                next(name for name in names if not self._is_taken(kind, name))
                if self._is_taken(kind, wished)
                else wished
            )
            self._names[key], taken[name] = name, node
        return self._names[key]

    def keep(self, kind: str, node: Node, name: bytes) -> None:
        """For a command that is not rewritten. It must come before any `add` of its kind."""
        self._new.setdefault(kind, {})[name] = node

    def dictionary(self) -> pikepdf.Dictionary:
        result = entries(self._colourless)
        for kind, named in self._new.items():
            group = entries(result.get(kind, {}))
            for name, node in named.items():
                group[parsed(name)] = node
            result[kind] = group
        return result
