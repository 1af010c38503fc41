"""What a profile, a link or a LUT says about itself, whoever made it."""

from typing import Any

from cms_affine.base.arrays import lattice
from cms_affine.export.record import UNRECORDED, Record
from cms_affine.icc import engine
from cms_affine.icc.header import CHANNELS, IccFile
from cms_affine.verifying.stored import Stored

_INTENTS = ("perceptual", "colorimetric", "saturation")
_INK_POINTS = {1: 256, 3: 33, 4: 17}


def _tables(file: IccFile) -> dict[str, int | None]:
    """Each table's grid points, by what it is for."""
    if file.kind in ("link", "abst"):
        only_curves = file.space == "GRAY" and file.points("A2B0") == 2
        return {"table": None if only_curves else file.points("A2B0")}
    names = {
        f"{tag}{number}": f"{intent} {way}"
        for tag, way in (("B2A", "to the device"), ("A2B", "from the device"))
        for number, intent in enumerate(_INTENTS)
    }
    return {name: file.points(tag) for tag, name in names.items() if tag in file.spans}


def _largest_ink(file: IccFile) -> float | None:
    if file.kind != "link" or file.pcs != "CMYK" or file.space not in ("GRAY", "RGB", "CMYK"):
        return None
    channels = CHANNELS[file.space]
    inks = engine.transform(lattice(_INK_POINTS[channels], channels), file)
    return round(100 * float(inks.sum(axis=-1).max()), 1)


def _making(record: Record) -> dict[str, Any]:
    devices = {"source": vars(record.source), "target": vars(record.target)}
    return {"version": record.version, **devices, "options": record.options.as_data, "fitted": record.fitted}


def facts(stored: Stored) -> dict[str, Any]:
    """The facts, by their JSON keys."""
    file, record = stored.file, stored.record
    common = {"from": file.space, "to": file.pcs, "tables": _tables(file), "record": record and _making(record)}
    if stored.is_lut:
        return {"kind": "a soft-proofing LUT" if stored.proof else "a LUT", **common}
    return {
        "kind": file.what,
        "description": file.description,
        "copyright": file.copyright,
        "icc_version": f"{file.version}.{file.data[9] >> 4}",
        "sequence": file.sequence,
        "largest_ink": _largest_ink(file),
        **common,
    }


def _making_rows(record: Record) -> list[tuple[str, str]]:
    rows = [("Made by", f"cms-affine {record.version}" + (", going by its name" * (record.version == UNRECORDED)))]
    for end, device in (("Source", record.source), ("Target", record.target)):
        rows.append((end, device.name + (f" (the file {device.file})" if device.file else "")))
    return [*rows, ("Options", " ".join(record.options.flags + ["--image ..."] * record.fitted))]


def rows(stored: Stored) -> list[tuple[str, str]]:
    """The facts as headings and texts."""
    found, file = facts(stored), stored.file
    version = f", ICC {found['icc_version']}" if "icc_version" in found else ""
    spaces = f"{file.space} to {file.pcs}" if file.kind in ("link", "abst") else f"{file.space}, by way of {file.pcs}"
    tables = [
        (name.capitalize(), f"{points} points" if points else "curves") for name, points in found["tables"].items()
    ]
    lines = [
        ("Kind", f"{found['kind']}{version}: {spaces}"),
        ("Description", found.get("description", "")),
        ("Copyright", found.get("copyright", "")),
        *(tables or [("Tables", "none: it has curves" + (" and a matrix" if file.is_matrix else ""))]),
        ("Largest total ink", f"{found['largest_ink']:g} %" if found.get("largest_ink") else ""),
    ]
    if stored.record:
        lines += _making_rows(stored.record)
    else:
        lines.append(("Devices", " to ".join(filter(None, found.get("sequence", [])))))
    return [(heading, text) for heading, text in lines if text]
