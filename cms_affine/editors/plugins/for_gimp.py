"""GIMP 3: File > Export for Print, and Image > Proof for Print."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import gi

gi.require_versions({"Gimp": "3.0", "GimpUi": "3.0", "Gtk": "3.0"})
from gi.repository import Gimp, Gio, GLib, GObject  # noqa: E402

from .bridge import (  # noqa: E402
    FORMATS,
    FROM_FILE,
    PRESETS,
    PRESSES,
    TIPS,
    WORDS,
    Choices,
    Refused,
    apply,
    depth_words,
    protect,
    remember,
    remembered,
    scratch_folder,
    suggested,
)

_EXPORT, _PROOF = "cms-affine-export", "cms-affine-proof"
#: Each procedure's name in the menu, its place there, and its help.
_MENUS = {
    _EXPORT: ("Export for Print", "<Image>/File/[Export]", "Export the picture in a press's inks"),
    _PROOF: ("Proof for Print", "<Image>/Image/Color Management", "Show how the picture prints, as a new image"),
}
#: The choices in both dialogs, each with its letter for the keyboard.
_KEYS = {"press": "P", "press-file": "m", "preset": "n", "fit": "F", "ink-limit": "I", "pins": "B"}
_FLAGS = GObject.ParamFlags.READWRITE
#: Pins and tables name a picture's usual numbers, not linear light.
_HANDED_OVER = {
    Gimp.Precision.U8_NON_LINEAR: Gimp.Precision.U8_NON_LINEAR,
    **dict.fromkeys(
        (Gimp.Precision.U8_LINEAR, Gimp.Precision.U16_LINEAR, Gimp.Precision.U16_NON_LINEAR),
        Gimp.Precision.U16_NON_LINEAR,
    ),
}


def _path(file: Any) -> str:
    return (file.get_path() or "") if file else ""


def _document(image: Any) -> str:
    return _path(image.get_file() or image.get_imported_file())


def _choices(config: Any) -> Choices:
    press, press_file, preset, fit, ink_limit, pins = map(config.get_property, _KEYS)
    return Choices(press, _path(press_file), preset, fit, ink_limit, _path(pins))


def _offer(choices: Choices, config: Any) -> None:
    if choices.press in PRESSES:
        config.set_property("press", choices.press)
    for name, path in (("press-file", choices.press_file), ("pins", choices.pins)):
        config.set_property(name, Gio.File.new_for_path(path) if path else None)
    for name, value in (("preset", choices.preset), ("fit", choices.fit), ("ink-limit", choices.ink_limit)):
        config.set_property(name, value)


def _save_as_tiff(image: Any, path: Path) -> None:
    exporter = Gimp.get_pdb().lookup_procedure("file-tiff-export")
    config = exporter.create_config()
    settings = {"run-mode": Gimp.RunMode.NONINTERACTIVE, "image": image, "file": Gio.File.new_for_path(str(path))}
    settings |= {"compression": "none", "save-transparent-pixels": True, "cmyk": False}
    settings |= {"include-color-profile": True, "include-thumbnail": False}
    for name, value in settings.items():
        config.set_property(name, value)
    if exporter.run(config).index(0) != Gimp.PDBStatusType.SUCCESS:
        raise Refused(f"GIMP could not hand the picture over: {Gimp.get_pdb().get_last_error()}")


def _is_opaque(layer: Any) -> bool:
    """Then its alpha is left out, since a shop wants no idle channel."""
    found = layer.histogram(Gimp.HistogramChannel.ALPHA, 0.0, 1.0)
    return bool(found.mean in (1, 255) and found.std_dev == 0)


def _is_one_plain_layer(image: Any) -> bool:
    layer, *others = image.get_layers()
    fills_it = (layer.get_width(), layer.get_height()) == (image.get_width(), image.get_height())
    is_shown_whole = layer.get_visible() and layer.get_opacity() == 100 and not any(layer.get_offsets()[1:])
    return bool(
        fills_it and is_shown_whole and not (others or layer.has_alpha() or layer.get_mask() or layer.get_filters())
    )


def _merge(image: Any) -> None:
    layers, visible = image.get_layers(), Gimp.Layer.new_from_visible(image, image, "Visible")
    image.insert_layer(visible, None, 0)
    for layer in layers:
        image.remove_layer(layer)
    if _is_opaque(visible):
        visible.flatten()


def _hand_over(image: Any, path: Path) -> bool:
    """Write what is visible, from a copy. Returns whether that holds floats."""
    copy = image.duplicate()
    try:
        Gimp.Selection.none(copy)
        if copy.get_base_type() == Gimp.ImageBaseType.INDEXED:
            copy.convert_rgb()
        precision = _HANDED_OVER.get(copy.get_precision(), Gimp.Precision.FLOAT_NON_LINEAR)
        if precision != copy.get_precision():
            copy.convert_precision(precision)
        if not _is_one_plain_layer(copy):  # GIMP's compositing moves 16-bit numbers a little
            _merge(copy)
        _save_as_tiff(copy, path)
        return bool(precision == Gimp.Precision.FLOAT_NON_LINEAR)
    finally:
        copy.delete()


def _convert(image: Any, config: Any, output: Path, *more: str) -> list[str]:
    Gimp.progress_init("Converting for print")
    with scratch_folder() as folder:
        given = Path(folder, "picture.tif")
        holds_floats = _hand_over(image, given)
        words = [*more, *depth_words(holds_floats, output)]
        said = apply(given, output, _choices(config), image.get_name(), words, Gimp.progress_pulse)
    Gimp.progress_end()
    return said


def _export(image: Any, config: Any) -> None:
    output = _path(config.get_property("file"))
    if not output:
        raise Refused("No file is named for the result")
    protect(_document(image), Path(output))
    Gimp.message("\n".join([f"Saved as {output}", *_convert(image, config, Path(output))]))


def _proof(image: Any, config: Any) -> Any:
    with scratch_folder() as folder:
        output = Path(folder, "proof.tif")
        if said := _convert(image, config, output, "--proof", *["--paper"] * config.get_property("paper")):
            Gimp.message("\n".join(said))
        loaded = Gimp.file_load(Gimp.RunMode.NONINTERACTIVE, Gio.File.new_for_path(str(output)))
    proof = loaded.duplicate()  # a copy is not tied to the file, which is gone
    loaded.delete()
    proof.get_layers()[0].set_name(f"Proof of {image.get_name()}")
    proof.attach_parasite(Gimp.Parasite.new(_PROOF, Gimp.PARASITE_PERSISTENT, b"1"))
    proof.clean_all()
    return proof


def _asks_choices(procedure: Any, config: Any) -> bool:
    from gi.repository import GimpUi, Gtk

    name = procedure.get_name()
    GimpUi.init(name)
    dialog = GimpUi.ProcedureDialog.new(procedure, config, _MENUS[name][0])
    clear = Gtk.Button(label="No pins")
    clear.connect("clicked", lambda _: config.set_property("pins", None))
    dialog.get_widget("pins", GObject.TYPE_NONE).pack_end(clear, False, False, 0)
    clear.show()
    press_file = dialog.get_widget("press-file", GObject.TYPE_NONE)

    def follow_press(*_: object) -> None:
        press_file.set_sensitive(config.get_property("press") == FROM_FILE)

    dialog.fill([*_KEYS, "format" if name == _EXPORT else "paper"])
    config.connect("notify::press", follow_press)
    follow_press()
    accepted = dialog.run()
    dialog.destroy()
    return bool(accepted)


def _asks_file(image: Any, config: Any) -> bool:
    from gi.repository import Gtk

    wished = suggested(_document(image), config.get_property("format"))
    dialog = Gtk.FileChooserNative.new(_MENUS[_EXPORT][0], None, Gtk.FileChooserAction.SAVE, "_Export", None)
    dialog.set_do_overwrite_confirmation(True)
    dialog.set_current_folder(str(wished.parent))
    dialog.set_current_name(wished.name)
    accepted = dialog.run() == Gtk.ResponseType.ACCEPT
    config.set_property("file", dialog.get_file() if accepted else None)
    dialog.destroy()
    return bool(accepted)


def _refusal(procedure: Any, cause: str) -> Any:
    return procedure.new_return_values(Gimp.PDBStatusType.EXECUTION_ERROR, GLib.Error(cause))


def _run(procedure: Any, mode: Any, image: Any, drawables: Any, config: Any, data: Any) -> Any:
    is_export, is_interactive = procedure.get_name() == _EXPORT, mode == Gimp.RunMode.INTERACTIVE
    cancelled = procedure.new_return_values(Gimp.PDBStatusType.CANCEL, GLib.Error())
    if _PROOF in image.get_parasite_list():  # a new proof is in front, and would be converted twice
        return _refusal(procedure, "This image is a proof; switch to the picture that it was made from")
    if is_interactive:
        _offer(remembered(), config)  # GIMP itself remembers each procedure's apart
        if not _asks_choices(procedure, config):
            return cancelled
        remember(_choices(config))
    # Repeating the last export must not replace another picture's file.
    if is_export and mode != Gimp.RunMode.NONINTERACTIVE and not _asks_file(image, config):
        return cancelled
    try:
        proof = (_export if is_export else _proof)(image, config)
    except Refused as refusal:
        return _refusal(procedure, str(refusal))
    results = procedure.new_return_values(Gimp.PDBStatusType.SUCCESS, GLib.Error())
    if proof:
        if mode != Gimp.RunMode.NONINTERACTIVE:
            Gimp.Display.new(proof)
        results.remove(1)
        results.insert(1, GObject.Value(Gimp.Image, proof))
    return results


def _texts(name: str) -> tuple[str, str]:
    """A shared choice's label, with its key for the keyboard, and its tip."""
    word, key = name.replace("-", "_"), _KEYS[name]
    return WORDS[word].replace(key, f"_{key}", 1), TIPS[word]


def _add_choice(procedure: Any, name: str, texts: tuple[str, str], entries: dict[str, str]) -> None:
    choice = Gimp.Choice.new()
    for number, (value, text) in enumerate(entries.items()):
        choice.add(value, number, text, "")
    procedure.add_choice_argument(name, *texts, choice, next(iter(entries)), _FLAGS)


def _add_file(procedure: Any, name: str, texts: tuple[str, str], action: Any = Gimp.FileChooserAction.OPEN) -> None:
    procedure.add_file_argument(name, *texts, action, True, None, _FLAGS)


class CmsAffine(Gimp.PlugIn):
    def do_query_procedures(self) -> list[str]:
        return list(_MENUS)

    def do_set_i18n(self, name: str) -> bool:
        return False

    def do_create_procedure(self, name: str) -> Any:
        label, menu, purpose = _MENUS[name]
        procedure = Gimp.ImageProcedure.new(self, name, Gimp.PDBProcType.PLUGIN, _run, None)
        procedure.set_image_types("*")
        procedure.set_sensitivity_mask(
            Gimp.ProcedureSensitivityMask.DRAWABLE
            | Gimp.ProcedureSensitivityMask.DRAWABLES
            | Gimp.ProcedureSensitivityMask.NO_DRAWABLES
        )
        procedure.set_menu_label(f"{label}...")
        procedure.add_menu_path(menu)
        procedure.set_documentation(purpose, purpose, name)
        _add_choice(procedure, "press", _texts("press"), PRESSES)
        _add_file(procedure, "press-file", _texts("press-file"))
        _add_choice(procedure, "preset", _texts("preset"), PRESETS)
        procedure.add_boolean_argument("fit", *_texts("fit"), False, _FLAGS)
        procedure.add_int_argument("ink-limit", *_texts("ink-limit"), 0, 400, 0, _FLAGS)
        _add_file(procedure, "pins", _texts("pins"))
        if name == _EXPORT:
            _add_choice(procedure, "format", ("Forma_t", "JPEG's errors can pass the ink limit"), FORMATS)
            _add_file(procedure, "file", ("The result", "Its suffix says its format"), Gimp.FileChooserAction.SAVE)
        else:
            procedure.add_boolean_argument("paper", "Sho_w the paper's colour", "Else paper is white", False, _FLAGS)
            procedure.add_image_return_value("proof", "Proof", "The new image", False, _FLAGS)
        return procedure


def main() -> None:
    Gimp.main(CmsAffine.__gtype__, sys.argv)
