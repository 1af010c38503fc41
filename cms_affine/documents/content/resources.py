"""Resource dictionaries (7.8.3). Converted content gets one of its own, so that no object in old colours stays."""

from collections.abc import Hashable
from itertools import count

import pikepdf

from cms_affine.documents.content import syntax
from cms_affine.documents.pdf.faults import damaged
from cms_affine.documents.pdf.objects import Node, dictionary, entries, identity, members, parsed
from cms_affine.documents.work import Work

#: The kinds of resource that hold colours, or lead to some.
_COLOURED = ("/ColorSpace", "/Pattern", "/Shading", "/XObject", "/ExtGState")


class Resources:
    """The `old` resources of some content, and the new ones that it turns out to need."""

    def __init__(self, work: Work, old: Node) -> None:
        self._work = work
        self.old = old if isinstance(old, pikepdf.Dictionary) else pikepdf.Dictionary()
        self._names: dict[tuple[str, Hashable], bytes] = {}
        self._new: dict[str, dict[bytes, Node]] = {}

    def find(self, kind: str, name: bytes) -> Node:
        found = syntax.resource(self.old.get(kind), name) if name else None
        if found is None:
            raise damaged(f"{kind[1:]} {name.decode('latin-1')} is used but not defined")
        return found

    def add(self, kind: str, node: Node, wished: bytes) -> bytes:
        """The name by which new content calls `node`: the one `wished`, unless something else has that."""
        key = (kind, identity(node))
        if key not in self._names:
            taken = self._new.setdefault(kind, {})
            others = (b"%s.%d" % (wished, number) for number in count(len(taken)))
            name = next(other for other in others if other not in taken) if wished in taken else wished
            self._names[key], taken[name] = name, node
        return self._names[key]

    @property
    def has_any(self) -> bool:
        return bool(self._new)

    def keep(self, kind: str, node: Node, name: bytes) -> None:
        """For content that is not rewritten."""
        self._new.setdefault(kind, {})[name] = node

    def new(self) -> pikepdf.Dictionary:
        if self.old.is_indirect:  # many pages may share one list of fonts
            for kind, group in members(self.old):
                if kind not in _COLOURED and isinstance(group, pikepdf.Dictionary) and not group.is_indirect:
                    self.old[kind] = self._work.pdf.make_indirect(group)
        result = entries(self.old, _COLOURED)
        for kind, named in self._new.items():
            group = pikepdf.Dictionary()
            for name, node in named.items():
                group[parsed(name)] = node
            result[kind] = group
        return result


def _drawings(kind: str, node: Node) -> list[Node]:
    """The content streams that a resource leads to."""
    if not isinstance(node, pikepdf.Dictionary | pikepdf.Stream):
        return []
    if kind == "/ExtGState":
        mask = node.get("/SMask")
        return [dictionary(mask, "/G")] if isinstance(mask, pikepdf.Dictionary) else []
    is_form = kind == "/XObject" and node.get("/Subtype") == pikepdf.Name.Form
    return [node] if is_form or (kind == "/Pattern" and isinstance(node, pikepdf.Stream)) else []


class SoftMasks:
    """A soft mask's colours are opacities, so it keeps its original objects.

    Some programs give it the whole page's resources. Those that it does not name are dropped.
    """

    def __init__(self, work: Work) -> None:
        self._work = work
        self._done: set[Hashable] = set()

    def keep(self, state: Node, resources: Node) -> None:
        waiting = [(form, resources) for form in _drawings("/ExtGState", state)]
        while waiting:
            form, inherited = waiting.pop()
            if identity(form) in self._done:
                continue
            self._done.add(identity(form))
            old, names = form.get("/Resources", inherited), syntax.names_in(self._work.read(form))
            names |= {b"/DefaultGray", b"/DefaultRGB", b"/DefaultCMYK"}
            kept = Resources(self._work, old)
            for kind in _COLOURED:
                for name in sorted(names) if kind in kept.old else ():
                    if (node := syntax.resource(kept.old[kind], name)) is not None:
                        kept.keep(kind, node, name)
                        waiting += [(drawing, old) for drawing in _drawings(kind, node)]
            form.Resources = kept.new()
