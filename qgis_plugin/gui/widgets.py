"""Small pieces that the dock and the dialogs share. Qt takes text for HTML unless told otherwise."""

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QDialogButtonBox, QLabel, QMessageBox

from gisgas.model.text import Text

from ..language import tr

_BANNER = "QLabel {{ background: {}; color: #1a1a1a; padding: 4px; border-radius: 3px; }}"
ERROR_STYLE = _BANNER.format("#f8d7da")
WARNING_STYLE = _BANNER.format("#ffe9a8")
GOOD_STYLE = _BANNER.format("#d5eedb")
TRIAL_STYLE = _BANNER.format("#f6d5ee")
NEUTRAL_STYLE = _BANNER.format("#e2e8f0")


def plain_label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


def tooltip(*lines: str) -> str:
    return "<qt>" + "<br>".join(escape(line) for line in lines if line) + "</qt>"


def notify(iface: Any, text: str, level: Any, *, details: str = "", file: Path | None = None) -> None:
    """A line on QGIS's message bar, with a link to a file that was written."""
    link = f' <a href="{escape(file.as_uri())}">{escape(file.name)}</a>' if file else ""
    if details:
        iface.messageBar().pushMessage("gisgas", escape(text), details, level, 0)
    else:
        iface.messageBar().pushMessage("gisgas", escape(text) + link, level, 15 if file else 8)


def confirm(parent: Any, question: Text, button: Any, option: QCheckBox | None = None) -> bool:
    """That button, or Cancel. The caller may read its `option` until control returns to the event loop."""
    box = QMessageBox(QMessageBox.Icon.Question, "gisgas", tr(question), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setStandardButtons(button | QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(button)
    if option is not None:
        box.setCheckBox(option)
    box.exec()
    box.deleteLater()
    return bool(box.standardButton(box.clickedButton()) == button)


def ok_cancel(dialog: Any) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


@contextmanager
def waiting() -> Iterator[None]:
    """The hourglass, for work that holds up the window."""
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()
