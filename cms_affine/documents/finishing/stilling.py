"""Taking out of a document all that a plate cannot hold: links, actions, attachments, fields and layers."""

import zlib
from collections.abc import Hashable, Iterator

import pikepdf

from cms_affine.documents.file.opening import check_warnings
from cms_affine.documents.pdf import streams
from cms_affine.documents.pdf.faults import UnconvertibleError, inside
from cms_affine.documents.pdf.objects import Node, identity, is_number, listed, members, name_of
from cms_affine.documents.standards import Standard
from cms_affine.documents.work import Work

_HIDDEN, _PRINTS = 2, 4  # an annotation's flags
#: Those that are only an icon or a frame on the screen, unless they have an appearance.
_NOT_ARTWORK = ("/Link", "/Popup", "/Text", "/FileAttachment", "/Sound", "/Movie", "/Screen", "/Widget")
_DEEPEST_FIELD = 50
_ACTIONS, _ATTACHMENTS = "actions and scripts are removed", "attached files are removed"


def annotations_of(page: Node) -> list[Node]:
    return [each for each in listed(page.get("/Annots")) if isinstance(each, pikepdf.Dictionary)]


def prints(annotation: Node) -> bool:
    flags = int(annotation.F) if is_number(annotation.get("/F")) else 0
    return flags & (_HIDDEN | _PRINTS) == _PRINTS


def _has_appearance(annotation: Node) -> bool:
    return isinstance(annotation.get("/AP"), pikepdf.Dictionary) and "/N" in annotation.AP


def _typed_text(field: Node) -> str:
    for _ in range(_DEEPEST_FIELD):
        if not isinstance(field, pikepdf.Dictionary) or "/V" in field:
            break
        field = field.get("/Parent")
    value = field.get("/V") if isinstance(field, pikepdf.Dictionary) else None
    return str(value) if isinstance(value, pikepdf.String) else ""


def _draw_fields(work: Work) -> None:
    """Some programs leave it to the viewer to set what was typed. qpdf can, in Western European letters."""
    pdf, form = work.pdf, work.pdf.Root.get("/AcroForm")
    if not isinstance(form, pikepdf.Dictionary):
        return
    filled = [each for page in pdf.pages for each in annotations_of(page.obj) if prints(each) and _typed_text(each)]
    is_western = all(
        _typed_text(each).encode("cp1252", "ignore").decode("cp1252") == _typed_text(each) for each in filled
    )
    if filled and is_western and (form.get("/NeedAppearances") or not all(map(_has_appearance, filled))):
        form.NeedAppearances = True
        pdf.generate_appearance_streams()
        for look in (each.AP.N for each in filled if _has_appearance(each)):
            if isinstance(look, pikepdf.Stream):
                work.read(look)  # to bound it
                look.write(look.read_bytes())  # qpdf may have put the text in a filter, and not in the stored bytes
    form.NeedAppearances = False


def _note_annotations(page: Node, work: Work) -> None:
    for annotation in annotations_of(page):
        kind = name_of(annotation.get("/Subtype"))
        if prints(annotation) and _has_appearance(annotation):
            work.summary.note("annotations and form fields that print are painted into the page")
        elif prints(annotation) and (kind not in _NOT_ARTWORK or _typed_text(annotation)):
            cause = f"an annotation ({kind[1:]}) is to print, but the file does not hold its look"
            raise UnconvertibleError(
                f"{cause}; print the document to a new PDF from a viewer, or delete the annotation"
            )
        elif kind != "/Popup":
            removed = {"/Link": "links are removed", "/FileAttachment": _ATTACHMENTS}
            work.summary.note(removed.get(kind, "annotations and form fields that do not print are removed"))


def _paint_annotations(work: Work) -> None:
    pdf, old = work.pdf, []
    _draw_fields(work)
    for work.summary.page, page in enumerate(pdf.pages, 1):
        with inside(f"page {work.summary.page}"):
            _note_annotations(page.obj, work)
        old += annotations_of(page.obj)
    work.summary.page = 0
    if any(prints(each) and _has_appearance(each) for each in old):
        pdf.flatten_annotations("print")
        check_warnings(pdf)
    for annotation in old:  # the structure tree may still point at it
        for key, _ in members(annotation):
            del annotation[key]


def bookmarks(root: Node) -> Iterator[Node]:
    waiting, seen = [root.get("/Outlines")], set[Hashable]()
    while waiting:
        if isinstance(item := waiting.pop(), pikepdf.Dictionary) and identity(item) not in seen:
            seen.add(identity(item))
            waiting += item.get("/Next"), item.get("/First")
            yield item


def _remove(holder: Node, keys: tuple[str, ...], work: Work, notice: str = "") -> None:
    for key in keys if isinstance(holder, pikepdf.Dictionary) else ():
        if key in holder:
            del holder[key]
            if notice:
                work.summary.note(notice)


def _as_destination(holder: Node, key: str, new_key: str, work: Work) -> None:
    """A jump within the document needs no action."""
    if isinstance(action := holder.get(key), pikepdf.Dictionary):
        is_jump = action.get("/S") == pikepdf.Name.GoTo and "/D" in action and "/Next" not in action
        _remove(holder, (key,), work, "" if is_jump else _ACTIONS)
        if is_jump and (new_key == "/Dest" or isinstance(action.D, pikepdf.Array)):
            holder[new_key] = action.D


def _all_layers_print(pdf: pikepdf.Pdf, layers: Node) -> bool:
    usual = layers.get("/D")
    if not isinstance(usual, pikepdf.Dictionary) or listed(usual.get("/OFF")) or usual.get("/BaseState") == "/OFF":
        return False
    groups = [each for each in listed(layers.get("/OCGs")) if isinstance(each, pikepdf.Dictionary)]
    if any(b"/OFF" in pikepdf.Array([each.get("/Usage")]).unparse(resolved=True) for each in groups):
        return False
    rules = (node for node in pdf.objects if isinstance(node, pikepdf.Dictionary) and node.get("/Type") == "/OCMD")
    return not any("/VE" in rule or name_of(rule.get("/P")).endswith("Off") for rule in rules)


def _settle_layers(work: Work, standard: Standard) -> None:
    layers = work.pdf.Root.get("/OCProperties")
    if not isinstance(layers, pikepdf.Dictionary):
        return
    if standard.is_flat and _all_layers_print(work.pdf, layers):
        _remove(work.pdf.Root, ("/OCProperties",), work, "its layers, which all print, are merged")
    elif isinstance(layers.get("/D"), pikepdf.Dictionary) and "/Name" not in layers.D:
        layers.D.Name = pikepdf.String("Default")


def make_still(work: Work, standard: Standard) -> None:
    root = work.pdf.Root
    _paint_annotations(work)
    _as_destination(root, "/OpenAction", "/OpenAction", work)
    for item in bookmarks(root):
        _as_destination(item, "/A", "/Dest", work)
    _remove(root, ("/AcroForm", "/Collection", "/Perms", "/Version", "/Extensions", "/URI"), work)
    _remove(root.get("/Names"), ("/JavaScript",), work, _ACTIONS)
    _remove(root.get("/Names"), ("/EmbeddedFiles",), work, _ATTACHMENTS)
    _remove(root.get("/Names"), ("/Templates", "/AlternatePresentations", "/Renditions"), work)
    _remove(root.get("/ViewerPreferences"), ("/ViewArea", "/ViewClip", "/PrintArea", "/PrintClip"), work)
    for holder in (root, *(page.obj for page in work.pdf.pages)):
        _remove(holder, ("/AA", "/PresSteps"), work, _ACTIONS)
        _remove(holder, ("/AF",), work, _ATTACHMENTS)
        _remove(holder, ("/Annots",), work)
    _settle_layers(work, standard)


def replace_lzw(work: Work) -> None:
    """In the original's streams. Those that are copied into the result then have none either."""
    for node in work.pdf.objects:
        if isinstance(node, pikepdf.Stream) and "/LZWDecode" in map(name_of, listed(node.get("/Filter"))):
            data, left = streams.unpacked(node, work.budget.images)
            if left:
                node.write(data, filter=pikepdf.Name(left.name), decode_parms=left.parameters)
            else:
                node.write(zlib.compress(data), filter=pikepdf.Name.FlateDecode)
