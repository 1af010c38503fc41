"""Run by GIMP 3's own Python: calls the plug-in for each case in cases.json, and writes what happened to told.json."""

import json
from pathlib import Path

from gi.repository import Gimp, Gio

QUIETLY = Gimp.RunMode.NONINTERACTIVE
(OPENED,) = Gimp.get_images()


def file(path):
    return Gio.File.new_for_path(path)


def state(image):
    return [image.is_dirty(), len(image.get_layers()), int(image.get_precision()), image.get_name()]


def drive(case):
    # Only a picture that GIMP itself has opened knows its file.
    image = OPENED if case["input"] == case["output"] else Gimp.file_load(QUIETLY, file(case["input"]))
    if case["preset"] == "graphics":  # artwork comes in layers
        image.insert_layer(
            Gimp.Layer.new(image, "Empty", 9, 9, Gimp.ImageType.RGBA_IMAGE, 100, Gimp.LayerMode.NORMAL), None, 0
        )
    image.clean_all()
    before = state(image)
    procedure = Gimp.get_pdb().lookup_procedure("cms-affine-proof" if case.get("proof") else "cms-affine-export")
    config = procedure.create_config()
    mode = Gimp.RunMode.INTERACTIVE if case.get("in_dialog") else QUIETLY
    settings = {"run-mode": mode, "image": image, "press": case["press"], "preset": case["preset"]}
    settings |= {"fit": case["fit"], "ink-limit": case["ink_limit"]}
    settings |= {name.replace("_", "-"): file(case[name]) for name in ("press_file", "pins") if case[name]}
    for name, value in (settings | ({} if case.get("proof") else {"file": file(case["output"])})).items():
        config.set_property(name, value)
    config.set_core_object_array("drawables", image.get_layers())
    result = procedure.run(config)
    failed = result.index(0) != Gimp.PDBStatusType.SUCCESS
    said = Gimp.get_pdb().get_last_error() if failed else ""
    if case.get("proof") and not failed:
        Gimp.file_save(QUIETLY, result.index(1), file(case["output"]), None)
        config.set_property("image", result.index(1))
        config.set_core_object_array("drawables", result.index(1).get_layers())
        procedure.run(config)  # on the proof itself
        said = Gimp.get_pdb().get_last_error()
    return {"said": said, "unchanged": state(image) == before}


Path("told.json").write_text(
    json.dumps({name: drive(case) for name, case in json.loads(Path("cases.json").read_text()).items()})
)
