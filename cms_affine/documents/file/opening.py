"""Opening a PDF, or refusing it: nothing is repaired, since a repair may lose what no one notices."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import pikepdf

from cms_affine.base.files import MEGABYTE
from cms_affine.documents.file.tables import check_tables
from cms_affine.documents.pdf import limits, streams
from cms_affine.documents.pdf.faults import UnconvertibleError, damaged, damaged_by_qpdfs_account
from cms_affine.documents.pdf.objects import Node

#: Blemishes that well-known programs leave, and that every reader takes the same way.
_HARMLESS = re.compile(
    "object has offset 0|reported number of objects|duplicated key|stream keyword (not )?followed by"
    "|accepting invalid xref table entry|extraneous whitespace seen before xref|xref entry for the xref stream itself"
    "|expected endobj|Resources is missing or invalid|/Type key should be|/Type entry to /Catalog|MediaBox is undefined"
)
_UNCLOSED = "input stream is complete but output may still be valid"
_ENCRYPTED = "save a copy without its protection, and convert that"


def _refusal(complaint: object) -> UnconvertibleError:
    return limits.too_large(limits.STREAM) if "memory limit" in str(complaint) else damaged_by_qpdfs_account(complaint)


def check_warnings(pdf: pikepdf.Pdf, *, tables_are_whole: bool = False) -> None:
    """Refuse the document if qpdf has had to guess at something since the last check."""
    for warning in pdf.get_warnings():
        if not (_HARMLESS.search(warning) or (tables_are_whole and _UNCLOSED in warning)):
            raise _refusal(warning)


def _is_cut_table(node: Node) -> bool:
    """Whether this is a stream of objects or of their places, and may have lost its end."""
    is_table = isinstance(node, pikepdf.Stream) and node.get("/Type") in (pikepdf.Name.XRef, pikepdf.Name.ObjStm)
    is_flate = is_table and [step.name for step in streams.filters(node)] == ["/FlateDecode"]
    return is_flate and not streams.is_whole_flate(node.read_raw_bytes())


def _is_signature(node: Node) -> bool:
    return isinstance(node, pikepdf.Dictionary) and "/ByteRange" in node and "/Contents" in node


def _check_changeable(pdf: pikepdf.Pdf, objects: list[Node]) -> None:
    if pdf.is_encrypted and not (pdf.allow.print_highres and pdf.allow.modify_other):
        raise UnconvertibleError(f"is encrypted, and may not be both printed and changed; {_ENCRYPTED}")
    for node in objects:
        if isinstance(node, pikepdf.Dictionary) and (_is_signature(node) or _is_signature(node.get("/V"))):
            raise UnconvertibleError("is signed, and a change would break the signature; convert an unsigned copy")


def read_document(file: BinaryIO, *, to_change: bool) -> pikepdf.Pdf:
    """This reads every object, and so finds damage before any work is done."""
    if not streams.CAN_BOUND:
        check_tables(file)
    with streams.bounded(limits.STREAM):  # objects may be packed in streams
        try:
            pdf = pikepdf.open(file, attempt_recovery=False)
            objects, _ = list(pdf.objects), len(pdf.pages)
        except pikepdf.PasswordError:
            raise UnconvertibleError(f"needs a password; {_ENCRYPTED}") from None
        except OSError as error:
            if error.errno != errno.EINVAL:  # older versions of pikepdf seek before a short file's start
                raise
            raise damaged("it is cut short") from None
        except (pikepdf.PdfError, RuntimeError, ValueError, IndexError) as error:  # qpdf's, as pikepdf passes them on
            check_tables(file)  # qpdf takes objects that it would not inflate for missing ones
            raise _refusal(error) from None
        if to_change:
            _check_changeable(pdf, objects)
        check_warnings(pdf, tables_are_whole=not any(map(_is_cut_table, objects)))
    if not len(pdf.pages):
        raise damaged("it has no pages")
    return pdf


@contextmanager
def open_document(path: Path, *, to_change: bool = True) -> Iterator[pikepdf.Pdf]:
    if path.stat().st_size > limits.FILE:
        raise UnconvertibleError(f"larger than the limit of {limits.FILE // MEGABYTE} MB for a PDF; split it")
    with path.open("rb") as file, read_document(file, to_change=to_change) as pdf:
        yield pdf
