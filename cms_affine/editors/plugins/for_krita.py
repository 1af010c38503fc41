"""Krita: Tools > Scripts > Convert for Print, and Export for Print."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from krita import Extension, InfoObject, Krita

try:
    from PyQt5 import QtCore, QtGui, QtWidgets
except ImportError:  # Krita 6
    from PyQt6 import QtCore, QtGui, QtWidgets

from .bridge import (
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

_CONVERT, _EXPORT = "Convert for Print", "Export for Print"


class _Cancelled(Exception):
    pass


def _menu(entries: dict[str, str], chosen: str) -> Any:
    menu = QtWidgets.QComboBox()
    for value, label in entries.items():
        menu.addItem(label, value)
    menu.setCurrentIndex(max(menu.findData(chosen), 0))
    return menu


class _FileField(QtWidgets.QWidget):
    def __init__(self, path: str, kinds: str) -> None:
        super().__init__()
        self.line, self._kinds = QtWidgets.QLineEdit(path), kinds
        self.line.setClearButtonEnabled(True)
        button = QtWidgets.QPushButton("Browse…")
        button.setAutoDefault(False)
        button.clicked.connect(self._browse)
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.line)
        row.addWidget(button)

    def _browse(self) -> None:
        path, _ = QtWidgets.QFileDialog.getOpenFileName(self, "", self.line.text(), f"{self._kinds};;All files (*)")
        self.line.setText(path or self.line.text())


class _Dialog(QtWidgets.QDialog):
    def __init__(self, title: str, choices: Choices, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.press, self.preset = _menu(PRESSES, choices.press), _menu(PRESETS, choices.preset)
        self.press_file = _FileField(choices.press_file, "Profiles and measurements (*.icc *.icm *.ti3 *.txt *.cxf)")
        self.pins = _FileField(choices.pins, "Pins (*.csv *.txt)")
        self.fit = QtWidgets.QCheckBox(WORDS["fit"], checked=choices.fit)
        self.ink_limit = QtWidgets.QSpinBox(maximum=400, singleStep=10)
        self.ink_limit.setValue(choices.ink_limit)
        kinds = QtWidgets.QDialogButtonBox.StandardButton
        buttons = QtWidgets.QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        form = QtWidgets.QFormLayout(self)
        for name in ("press", "press_file", "preset", "fit", "ink_limit", "pins"):
            form.addRow("" if name == "fit" else f"{WORDS[name]}:", getattr(self, name))
            getattr(self, name).setToolTip(TIPS[name])
        form.addRow(buttons)
        self.press.currentIndexChanged.connect(self._follow_press)
        self._follow_press()

    def _follow_press(self) -> None:
        self.press_file.setEnabled(self.press.currentData() == FROM_FILE)

    def choices(self) -> Choices:
        return Choices(
            self.press.currentData(),
            self.press_file.line.text(),
            self.preset.currentData(),
            self.fit.isChecked(),
            self.ink_limit.value(),
            self.pins.line.text(),
        )


def _window() -> Any:
    return Krita.instance().activeWindow().qwindow()


def _ask(title: str) -> Choices:
    dialog = _Dialog(title, remembered(), _window())
    if not dialog.exec():
        raise _Cancelled
    remember(dialog.choices())
    return dialog.choices()


def _ask_file(document: Any) -> Path:
    kinds = {f"{label} (*.{suffix})": suffix for suffix, label in FORMATS.items()}
    dialog = QtWidgets.QFileDialog(_window(), _EXPORT, "", ";;".join(kinds))
    dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix("tif")
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kinds[kind]))
    dialog.selectFile(str(suggested(document.fileName(), "tif")))
    if not dialog.exec():
        raise _Cancelled
    return Path(dialog.selectedFiles()[0])


def _tell(title: str, lines: list[str], icon: Any) -> None:
    box = QtWidgets.QMessageBox(icon, title, "\n\n".join(lines), parent=_window())
    box.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    box.exec()


def _is_opaque(document: Any) -> bool:
    """Krita's pictures all have alpha, and a shop wants no idle channel."""
    width, height = document.width(), document.height()
    alpha = document.projection(0, 0, width, height).convertToFormat(QtGui.QImage.Format.Format_Alpha8)
    return all(alpha.constScanLine(row).asstring(width) == b"\xff" * width for row in range(height))


def _hand_over(document: Any, path: Path) -> None:
    document.waitForDone()
    options = InfoObject()
    options.setProperties({"alpha": not _is_opaque(document), "flatten": True, "saveProfile": True})
    options.setProperties({"compressiontype": 0, "saveAsPhotoshop": False})
    was_quiet = document.batchmode()
    document.setBatchmode(True)
    try:
        document.exportImage(str(path), options)
    finally:
        document.setBatchmode(was_quiet)
    if not path.is_file():
        raise Refused(f"Krita could not hand a picture in {document.colorModel()} over; convert it to RGB first")


def _name(document: Any) -> str:
    return Path(document.fileName()).stem or document.name() or "Untitled"


def _convert(document: Any, choices: Choices, output: Path) -> list[str]:
    waiting = QtWidgets.QProgressDialog("Converting for print…", "Cancel", 0, 0, _window())
    waiting.setWindowModality(QtCore.Qt.WindowModality.WindowModal)

    def tick() -> None:
        QtWidgets.QApplication.processEvents()
        if waiting.wasCanceled():
            raise _Cancelled

    words = depth_words(document.colorDepth().startswith("F"), output)
    try:
        with scratch_folder() as folder:
            given = Path(folder, "picture.tif")
            _hand_over(document, given)
            waiting.show()
            return apply(given, output, choices, _name(document), words, tick)
    finally:
        waiting.hide()
        waiting.deleteLater()


def _open_converted(document: Any) -> list[str]:
    krita, choices = Krita.instance(), _ask(_CONVERT)
    with scratch_folder() as folder:
        output = Path(folder, "print.tif")
        said = _convert(document, choices, output)
        result = krita.openDocument(str(output))
    if result is None:
        raise Refused("Krita could not open the converted picture; use Export for Print")
    result.setFileName("")  # saving then asks for a name
    result.setName(f"{_name(document)}-print")
    krita.activeWindow().addView(result)
    return said


def _export(document: Any) -> list[str]:
    choices = _ask(_EXPORT)
    output = _ask_file(document)
    protect(document.fileName(), output)
    return [f"Saved as {output}", *_convert(document, choices, output)]


def _action(title: str, work: Callable[[Any], list[str]]) -> Callable[[], None]:
    def run() -> None:
        document = Krita.instance().activeDocument()
        try:
            if document is None:
                raise Refused("Open a picture first")
            if said := work(document):
                _tell(title, said, QtWidgets.QMessageBox.Icon.Information)
        except Refused as refusal:
            _tell(title, [str(refusal)], QtWidgets.QMessageBox.Icon.Warning)
        except _Cancelled:
            pass

    return run


class _Actions(Extension):
    def setup(self) -> None:
        """Krita demands this method."""

    def createActions(self, window: Any) -> None:
        for name, title, work in (("convert", _CONVERT, _open_converted), ("export", _EXPORT, _export)):
            window.createAction(f"cms_affine_{name}", f"{title}…", "tools/scripts").triggered.connect(
                _action(title, work)
            )


def main() -> None:
    Krita.instance().addExtension(_Actions(Krita.instance()))
