"""The dock: the project's state, its tools, and the tabs of findings, answers and trials. It only shows."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gisgas.model.answer import Answer
from gisgas.model.terms import TIERS
from gisgas.model.text import Text, msg

from ..icons import icon
from ..language import tr
from .answer_view import AnswerView
from .findings_list import FindingsList
from .what_if.panel import WhatIfPanel
from .widgets import NEUTRAL_STYLE, plain_label, tooltip

_LEAST_WIDTH_PX, _LEAST_TABS_PX = 310, 160


class Dock(QgsDockWidget):
    def __init__(self) -> None:
        super().__init__("gisgas")
        self.setObjectName("gisgasDock")
        self.files = _drop_down(msg("Project"))
        self.scenarios, self.themes = _drop_down(msg("Scenario")), _drop_down(msg("Map theme"))
        self.banner, self.hint, self.figures = plain_label(), plain_label(), plain_label()
        self.hint.setStyleSheet(NEUTRAL_STYLE)
        self.hint.hide()
        self.progress, self.cancel = QProgressBar(), QPushButton(tr(msg("Cancel")))
        self.findings, self.answer, self.what_if = FindingsList(), AnswerView(), WhatIfPanel()
        self.tabs = self._tabs()
        self._work, self._groups = QHBoxLayout(), QGridLayout()
        self._groups.setSpacing(0)
        self._start = _holding(QVBoxLayout())
        self._busy = _holding(QHBoxLayout(), self.progress, self.cancel)
        views = _holding(QHBoxLayout(), self.scenarios, self.themes)
        self._project = _holding(QVBoxLayout(), self.files, self._work, self._groups, views)

        # What changes its height stands below the buttons, so that they never move under the mouse.
        inside = _holding(QVBoxLayout(), self._project, self.banner, self._busy, self._start, self.hint)
        inside.layout().setContentsMargins(4, 2, 4, 2)
        inside.layout().addWidget(self.tabs, 100)
        inside.layout().addStretch(1)
        self.setWidget(_scrolled(inside))
        self._scenario_names: Sequence[str] = ()
        self.show_busy(False)

    def add_buttons(self, to_start: Sequence[Any], run: Any, settings: Any, documents: Any) -> None:
        for action in to_start:
            self._start.layout().addWidget(_button(action, Qt.ToolButtonStyle.ToolButtonTextBesideIcon))
        self._work.addWidget(_button(run, Qt.ToolButtonStyle.ToolButtonTextBesideIcon), 1)
        self._work.addWidget(_button(documents.menuAction(), Qt.ToolButtonStyle.ToolButtonTextOnly), 1)
        self._work.addWidget(_button(settings, Qt.ToolButtonStyle.ToolButtonIconOnly))

    def add_group(self, menu: Any, actions: Sequence[Any]) -> None:
        """A row of tools, headed by the menu that holds the rest of their kind."""
        row = self._groups.rowCount()
        heading = _button(menu.menuAction(), Qt.ToolButtonStyle.ToolButtonTextOnly)
        self._groups.addWidget(heading, row, 0)
        for column, action in enumerate(actions, 1):
            button = _button(action, Qt.ToolButtonStyle.ToolButtonIconOnly)
            button.setAutoRaise(True)
            self._groups.addWidget(button, row, column)

    def show_files(self, files: Sequence[Path], current: Path | None) -> None:
        self.files.clear()
        for file in files:
            self.files.addItem(file.name, str(file))
            self.files.setItemData(self.files.count() - 1, tooltip(str(file)), Qt.ItemDataRole.ToolTipRole)
        self.files.setCurrentIndex(self.files.findData(str(current)))
        self.files.setVisible(len(files) > 1)
        self.setWindowTitle(f"gisgas: {current.name}".replace("&", "&&") if current else "gisgas")
        self._start.setVisible(current is None)
        self._project.setVisible(current is not None)
        self.tabs.setVisible(current is not None)

    def show_themes(self, titles: Mapping[str, str], current: str) -> None:
        self.themes.clear()
        for theme, title in titles.items():
            self.themes.addItem(icon("mActionShowPresets"), title, theme)
        self.themes.setCurrentIndex(self.themes.findData(current))

    def show_scenarios(self, names: Sequence[str], current: str) -> None:
        """The current one is listed even if the file no longer has it, so that the box never misleads."""
        names = list(dict.fromkeys(["", *names, current]))
        if names != self._scenario_names:
            self._scenario_names = names
            self.scenarios.clear()
            for name in names:
                self.scenarios.addItem(icon("whatif"), name or tr(msg("As it stands")), name)
        if self.scenarios.currentIndex() != names.index(current):
            self.scenarios.setCurrentIndex(names.index(current))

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

    def bring_up(self, shown: QWidget) -> None:
        """Open the tab that holds this widget."""
        pages = (self.tabs.widget(number) for number in range(self.tabs.count()))
        self.tabs.show()
        self.tabs.setCurrentWidget(next(page for page in pages if page.isAncestorOf(shown)))
        self.setUserVisible(True)

    def _tabs(self) -> QTabWidget:
        tabs = QTabWidget()
        self.figures.setContentsMargins(4, 4, 4, 0)
        tabs.addTab(_holding(QVBoxLayout(), self.figures, self.findings), tr(msg("Findings")))
        tabs.addTab(self.answer, tr(msg("Answer")))
        tabs.addTab(self.what_if, tr(msg("What if")))
        tabs.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        tabs.setMinimumHeight(_LEAST_TABS_PX)
        return tabs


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


def _button(action: Any, style: Any) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setToolButtonStyle(style)
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return button


def _drop_down(title: Text) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setToolTip(tr(title))
    box.setAccessibleName(tr(title))
    return box


def _holding(layout: Any, *parts: Any) -> QWidget:
    """A widget with this layout, which holds these widgets and layouts and has no margins."""
    widget = QWidget()
    widget.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for part in parts:
        (layout.addWidget if isinstance(part, QWidget) else layout.addLayout)(part)
    return widget


def _scrolled(inside: QWidget) -> QScrollArea:
    """Otherwise a long banner would make the dock, and with it QGIS's window, taller than the screen."""
    area = QScrollArea()
    area.setWidget(inside)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setMinimumWidth(_LEAST_WIDTH_PX)
    return area
