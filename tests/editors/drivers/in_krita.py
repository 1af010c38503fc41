"""A plug-in of its own: works our dialogs for each case in cases.json, and writes what happened to told.json."""

import json
import os
import traceback
from dataclasses import asdict
from pathlib import Path

from krita import InfoObject, Krita
from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

krita = Krita.instance()


def answer(case, told):
    """Fill in whichever of the plug-in's dialogs is open."""
    dialog = QApplication.activeModalWidget()
    if isinstance(dialog, QMessageBox):
        told["said"] += dialog.text()
        (dialog.button(QMessageBox.Yes) or dialog.buttons()[0]).click()
    elif isinstance(dialog, QFileDialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(case["output"])
        QTimer.singleShot(0, dialog.accept)  # this may ask a question, which the timer must be free to answer
    elif hasattr(dialog, "choices"):
        told["offered"] = asdict(dialog.choices())
        for name in ("press", "preset"):
            getattr(dialog, name).setCurrentIndex(getattr(dialog, name).findData(case[name]))
        for name in ("press_file", "pins"):
            getattr(dialog, name).line.setText(case[name])
        dialog.fit.setChecked(case["fit"])
        dialog.ink_limit.setValue(case["ink_limit"])
        dialog.grab().save("dialog.png")
        dialog.accept()


def state(document):
    return [document.modified(), document.fileName(), document.colorModel(), document.colorProfile()]


def drive(case):
    document = krita.openDocument(case["input"])
    krita.activeWindow().addView(document)
    QApplication.processEvents()
    before, told, timer = state(document), {"said": ""}, QTimer()
    timer.timeout.connect(lambda: answer(case, told))
    timer.start(200)
    if case.get("by_profile"):  # Krita's own conversion, to a profile that `install` has put in place
        document.setColorSpace("CMYKA", "U8", next(name for name in krita.profiles("CMYKA", "U8") if ", photo" in name))
        document.refreshProjection()
        document.waitForDone()
    else:
        krita.action("cms_affine_convert" if case.get("as_document") else "cms_affine_export").trigger()
    timer.stop()
    if case.get("as_document") or case.get("by_profile"):
        result = krita.activeDocument()
        told["document"] = state(result)[1:]
        options = InfoObject()
        options.setProperties({"alpha": False, "saveProfile": True, "flatten": True})
        result.setBatchmode(True)
        result.exportImage(case["output"], options)
    return told | {"unchanged": state(document) == before}


def start():
    if krita.activeWindow() is None or krita.action("cms_affine_export") is None:
        QTimer.singleShot(300, start)
        return
    try:
        cases = json.loads(Path("cases.json").read_text())
        Path("told.json").write_text(json.dumps({name: drive(case) for name, case in cases.items()}))
    except Exception:
        traceback.print_exc()
    os._exit(0)


QTimer.singleShot(300, start)
