"""The dock's What if tab: the weather, the buttons, the legend and the trial's answer. It only shows."""

from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from gisgas.model.registry import SETTINGS
from gisgas.model.text import Text, msg
from gisgas.model.units import CELSIUS

from ...icons import icon
from ...language import tr
from ..answer_view import AnswerView
from ..widgets import tooltip

OUTDOOR = "demand.outdoor_c"
_BUTTONS = {
    "undo": ("mActionUndo", msg("Undo")),
    "redo": ("mActionRedo", msg("Redo")),
    "keep": ("mActionFileSaveAs", msg("Keep as a scenario")),
    "apply": ("apply", msg("Apply to the project")),
    "leave": ("mActionRemove", msg("Discard the trial")),
}


class WhatIfPanel(QWidget):
    outdoor_typed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {name: _button(*_BUTTONS[name]) for name in _BUTTONS}
        self.answer = AnswerView()
        self.outdoor: Any = None
        self._row, self._legend = QHBoxLayout(), QLabel()
        self._row.setSpacing(0)
        for button in self.buttons.values():
            self._row.addWidget(button)
        self._row.addStretch()
        self._legend.setTextFormat(Qt.TextFormat.RichText)
        self._legend.setToolTip(tr(msg("The change of pressure, as a share of the working pressure.")))
        whole = QVBoxLayout(self)
        whole.setContentsMargins(4, 4, 4, 4)
        whole.setSpacing(3)
        whole.addLayout(self._row)
        whole.addWidget(self.answer, 1)
        whole.addWidget(self._legend)

    def complete(self) -> None:
        """Add what needs the core's libraries, which are loaded only once they are known to be there."""
        from gisgas.output.styles.trial import legend

        from ..number_edit import NumberEdit

        if self._legend.text():
            return
        self._legend.setText(
            "<small>" + "<br>".join(" ".join(map(_shade, row)) for row in legend()) + "</small>"
        )
        self.outdoor = NumberEdit(SETTINGS[OUTDOOR])
        self.outdoor.setPlaceholderText(tr(msg("design day")))
        self.outdoor.setMaximumWidth(90)
        self.outdoor.editingFinished.connect(self.outdoor_typed)
        label = QLabel(f"{tr(msg('Outdoors'))}, {tr(CELSIUS)} ")
        label.setToolTip(tooltip(tr(SETTINGS[OUTDOOR].help)))
        self._row.addWidget(label)
        self._row.addWidget(self.outdoor)


def _button(picture: str, title: Text) -> QToolButton:
    button = QToolButton()
    button.setIcon(icon(picture))
    button.setToolTip(tr(title))
    button.setAutoRaise(True)
    return button


def _shade(shade: Any) -> str:
    swatch = f'<span style="color: {shade.colour}">■</span>&nbsp;' if shade.colour else ""
    return swatch + escape(tr(shade.label))
