"""The dock: the project's state, its key figures, the map theme, findings and answers. It only shows."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gisgas.model.answer import Answer
from gisgas.model.terms import TIERS
from gisgas.model.text import Text, msg

from ..language import tr
from .answer_view import AnswerView
from .findings_list import FindingsList
from .widgets import NEUTRAL_STYLE, plain_label, tooltip


class Dock(QgsDockWidget):
    def __init__(self) -> None:
        super().__init__("gisgas")
        self.setObjectName("gisgasDock")
        self.files, self.themes = _drop_down(), _drop_down()
        self.banner, self.hint, self.figures = plain_label(), plain_label(), plain_label()
        self.hint.setStyleSheet(NEUTRAL_STYLE)
        self.hint.hide()
        self.progress, self.cancel = QProgressBar(), QPushButton(tr(msg("Cancel")))
        self.findings, self.answer, self.tabs = FindingsList(), AnswerView(), QTabWidget()
        self.tabs.addTab(self.findings, tr(msg("Findings")))
        self.tabs.addTab(self.answer, tr(msg("Answer")))
        self._start, self._project, self._busy, self._buttons = QWidget(), QWidget(), QWidget(), QHBoxLayout()
        _bare(QVBoxLayout(self._start))

        self._form = _bare(QFormLayout())
        self._form.addRow(tr(msg("Project")), self.files)
        self._drawing = QHBoxLayout()
        self._form.addRow(tr(msg("Draw")), self._drawing)
        self._form.addRow(tr(msg("Map theme")), self.themes)
        busy = _bare(QHBoxLayout(self._busy))
        busy.addWidget(self.progress, 1)
        busy.addWidget(self.cancel)
        project = _bare(QVBoxLayout(self._project))
        project.addLayout(self._buttons)
        project.addLayout(self._form)
        project.addWidget(self.figures)
        whole = QVBoxLayout()
        for widget in (self.banner, self.hint, self._busy, self._start, self._project):
            whole.addWidget(widget)
        whole.addWidget(self.tabs, 100)
        whole.addStretch(1)
        inside = QWidget()
        inside.setLayout(whole)
        inside.setMinimumWidth(300)
        self.setWidget(inside)
        self.show_busy(False)

    def add_buttons(self, to_start: Sequence[Any], to_work: Sequence[Any], to_draw: Sequence[Any]) -> None:
        rows = ((self._start.layout(), to_start), (self._buttons, to_work), (self._drawing, to_draw))
        for layout, actions in rows:
            for action in actions:
                button = QToolButton()
                button.setDefaultAction(action)
                button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
                if actions is not to_draw:
                    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
                button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
                layout.addWidget(button)

    def show_files(self, files: Sequence[Path], current: Path | None) -> None:
        self.files.clear()
        for file in files:
            self.files.addItem(file.name, str(file))
            self.files.setItemData(self.files.count() - 1, tooltip(str(file)), Qt.ItemDataRole.ToolTipRole)
        self.files.setCurrentIndex(self.files.findData(str(current)))
        self._start.setVisible(current is None)
        self._project.setVisible(current is not None)
        self.tabs.setVisible(current is not None)

    def show_themes(self, titles: Mapping[str, str], current: str) -> None:
        self.themes.clear()
        for theme, title in titles.items():
            self.themes.addItem(title, theme)
        self.themes.setCurrentIndex(self.themes.findData(current))
        self.themes.setEnabled(bool(titles))

    def show_banner(self, text: Text, style: str, details: str = "") -> None:
        if (shown := tr(text)) != self.banner.text() or style != self.banner.styleSheet():
            self.banner.setText(shown)
            self.banner.setStyleSheet(style)
        self.banner.setToolTip(tooltip(details) if details else "")

    def show_figures(self, summary: Mapping[str, Any] | None) -> None:
        self.figures.setText("\n".join(map(tr, _figures(summary))) if summary else "")
        self.figures.setVisible(bool(summary))

    def show_busy(self, busy: bool) -> None:
        self.progress.setValue(0)
        self._busy.setVisible(busy)

    def show_answer(self, answer: Answer) -> None:
        self.answer.show_answer(answer)

    def bring_up(self, tab: QWidget) -> None:
        self.tabs.show()
        self.tabs.setCurrentWidget(tab)
        self.setUserVisible(True)


def _figures(summary: Mapping[str, Any]) -> list[Text]:
    lines = [
        msg("Peak demand: {flow:.1f} m³/h.", flow=summary["demand"]["peak_m3h"]),
        msg("Pipes: {length:.2f} km.", length=summary["network"]["length_m"] / 1000),
    ]
    return lines + [
        msg("Lowest point, {tier}: {pressure:.2f} kPa.", tier=TIERS[tier["tier"]], pressure=tier["min_kpa"])
        for tier in summary["tiers"]
        if tier["min_kpa"] is not None
    ]


def _drop_down() -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _bare(layout: Any) -> Any:
    layout.setContentsMargins(0, 0, 0, 0)
    return layout
