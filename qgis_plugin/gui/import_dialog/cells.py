"""The drop-downs, cells and tables that the dialog's panes are made of."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QTableWidget, QTableWidgetItem

from gisgas.model.text import Text

from ...language import tr
from ..widgets import tooltip

UNREAD, DOUBTFUL = "#f8d7da", "#ffe9a8"
_INK = "#1a1a1a"


class Choice(QComboBox):
    """A drop-down of Python values. It reports only the user's choices, and the wheel makes none."""

    def __init__(self, chosen: Callable[[Any], object]) -> None:
        super().__init__()
        self.values: list[Any] = []
        self._titles: list[str] = []
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(20)
        self.activated.connect(lambda index: chosen(self.values[index]))

    def offer(self, options: Mapping[Any, Any], current: Any) -> None:
        """A current value that is not among the options, as a mapping file may have, is offered too."""
        options = options if current in options else {**options, current: current}
        titles = [tr(title) for title in options.values()]
        if (list(options), titles) != (self.values, self._titles):
            self.values, self._titles = list(options), titles
            self.clear()
            self.addItems(titles)
        self.setCurrentIndex(self.values.index(current))
        self.setToolTip(tooltip(self.currentText()))

    def mark(self, colour: str = "", reason: Text | None = None) -> None:
        style = f"QComboBox {{ background: {colour}; color: {_INK}; }}" if colour else ""
        if style != self.styleSheet():
            self.setStyleSheet(style)
        self.setToolTip(tooltip(self.currentText(), tr(reason or "")))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 700))
        super().showPopup()

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


class Table(QTableWidget):
    """Whole rows are selected, and the columns share the width in these proportions."""

    def __init__(self, columns: Sequence[tuple[Text, int]]) -> None:
        super().__init__(0, len(columns))
        self._shares = [share for _, share in columns]
        self.setHorizontalHeaderLabels([tr(title) for title, _ in columns])
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWordWrap(False)

    def put(self, row: int, column: int, text: str, colour: str = "", *tips: str) -> None:
        item = QTableWidgetItem(" ".join(text.split())[:300])
        item.setToolTip(tooltip(text[:1000], *tips) if text or tips else "")
        if colour:
            item.setBackground(QColor(colour))
            item.setForeground(QColor(_INK))
        self.setItem(row, column, item)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        for column, share in enumerate(self._shares):
            self.setColumnWidth(column, self.viewport().width() * share // sum(self._shares))
