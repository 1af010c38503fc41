"""Converting annotations (12.5) and form fields: their appearances, and the colours that viewers draw them with."""

from collections.abc import Hashable

import pikepdf

from cms_affine.base.arrays import Floats
from cms_affine.documents.colour.reading import Spaces
from cms_affine.documents.content import syntax
from cms_affine.documents.content.library import Library
from cms_affine.documents.content.reading import DEVICE_OPERATORS, components
from cms_affine.documents.content.state import FILL, STROKE
from cms_affine.documents.pdf.faults import damaged, inside
from cms_affine.documents.pdf.objects import (
    SPACE_WITH,
    Node,
    dictionary_of,
    entries,
    identity,
    listed,
    members,
    name_of,
    numbers,
    parsed,
)
from cms_affine.documents.writing.choices import Manner, Plan, paint_black
from cms_affine.documents.writing.palette import Setting, device_colour
from cms_affine.documents.writing.writer import Writer

_MEDIA = ("/3D", "/RichMedia", "/Movie", "/Screen", "/FileAttachment")
ATTACHMENTS_STAY = "attached files, films and 3D models stay as they are"


class Annotations:
    """Converts each in place, and once."""

    def __init__(self, library: Library, writer: Writer) -> None:
        self._library, self._writer, self._work = library, writer, writer.work
        #: Those of the page in hand.
        self.spaces: Spaces = library.contexts.under(None)
        self._done: set[Hashable] = set()

    def _operands(self, space: str, values: tuple[float, ...]) -> bytes:
        paint, palette = self._library.paint(self.spaces.device(space), values), self._writer.palette
        self._library.learn_tones()
        setting = Setting(FILL, self._writer.medium.space(paint.space, paint_black(paint, None)), values)
        palette.learn([setting])
        return palette.operands(setting)

    def _colour(self, values: Floats) -> Node:
        if len(values) not in SPACE_WITH:
            raise damaged(f"a colour has {len(values)} components")
        return parsed(b"[%s]" % self._operands(SPACE_WITH[len(values)], tuple(values)))

    def _appearance(self, form: Node, resources: Node) -> Node:
        drawing = self._library.appearance(form, resources, self.spaces)
        self._library.learn_tones()
        new = self._writer.form(drawing, Plan(), Manner())
        if self._work.destination.profile.space == "CMYK":
            self._work.summary.read_result(new.ink)
        return new.node

    def _colours(self, holder: Node, *keys: str) -> None:
        for key in keys:
            if listed(holder.get(key)):  # an empty array means transparent
                holder[key] = self._colour(numbers(holder, key))

    def _text_style(self, holder: Node) -> None:
        """DA holds the commands that a viewer starts new text with."""
        if not isinstance(holder.get("/DA"), pikepdf.String):
            return
        old, new, copied = bytes(holder.DA), b"", 0
        for command in syntax.commands(old, lambda _: 1, self._work.budget):
            if space := DEVICE_OPERATORS.get(command.operator.lower()):
                values = components(self.spaces.device(space), command.numbers)
                side = FILL if command.operator.islower() else STROKE
                new += old[copied : command.start] + device_colour(self._operands(space, values), side)
                copied = command.end
        holder.DA = pikepdf.String(new + old[copied:])

    def _appearances(self, node: Node, resources: Node, depth: int = 0) -> Node:
        """A form, or a dictionary of them by kind and then by state."""
        if isinstance(node, pikepdf.Stream):
            return self._appearance(node, resources)
        if not isinstance(node, pikepdf.Dictionary) or depth > 1:
            return node
        return dictionary_of((key, self._appearances(each, resources, depth + 1)) for key, each in members(node))

    def _is_new(self, node: Node) -> bool:
        if not isinstance(node, pikepdf.Dictionary) or identity(node) in self._done:
            return False
        if node.is_indirect:
            self._done.add(identity(node))
        return True

    def _convert(self, annotation: Node, resources: Node) -> None:
        self._colours(annotation, "/C", "/IC")
        self._text_style(annotation)
        for key in ("/AP", "/RO"):
            if annotation.get(key) is not None:
                annotation[key] = self._appearances(annotation[key], resources)
        if isinstance(annotation.get("/MK"), pikepdf.Dictionary):
            annotation.MK = look = entries(annotation.MK)
            self._colours(look, "/BC", "/BG")
            for icon in ("/I", "/RI", "/IX"):
                if icon in look:
                    look[icon] = self._appearances(look[icon], resources)
        if name_of(annotation.get("/Subtype")) in _MEDIA:
            self._work.summary.note(ATTACHMENTS_STAY)

    def of_page(self, page: Node, resources: Node) -> None:
        for number, annotation in enumerate(listed(page.get("/Annots")), 1):
            if self._is_new(annotation):
                with inside(f"annotation {number}"):
                    self._convert(annotation, resources)

    def of_form(self, form: Node) -> None:
        """The fields that no page has shown, and the style that all fields inherit."""
        self._text_style(form)
        waiting = listed(form.get("/Fields"))
        visited: set[Hashable] = set()
        while waiting:
            field = waiting.pop()
            if isinstance(field, pikepdf.Dictionary) and identity(field) not in visited:
                visited.add(identity(field))
                waiting += listed(field.get("/Kids"))
                if self._is_new(field):
                    self._convert(field, form.get("/DR"))
