"""The list of findings, with a filter by severity. It lists them all, each with its whole text."""

from collections.abc import Iterable, Sequence
from typing import Any

from qgis.PyQt.QtCore import QEvent, QPoint, QRect, QSize, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QFont, QKeySequence, QPalette
from qgis.PyQt.QtWidgets import (
    QAction,
    QApplication,
    QHBoxLayout,
    QListWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gisgas.model.terms import SEVERITIES
from gisgas.model.text import msg

from ..icons import icon
from ..language import tr
from .entries import Entries, Entry
from .wrapping import Wrapper

_ICON_PX = 16
_MARGIN_PX = 4
_INDENT_PX = _ICON_PX + 2 * _MARGIN_PX
_SETTLING_MS = 80
"""While the dock's edge is dragged, the rows are measured only when it rests this long."""
_ICONS = {"error": "error", "warning": "mIconWarning", "note": "note"}
_FILTERS = {"error": msg("Errors"), "warning": msg("Warnings"), "note": msg("Notes")}


class _Painter(QStyledItemDelegate):
    """A row as its icon, its place in bold, and its text below that."""

    def __init__(self, rows: "_Rows") -> None:
        super().__init__(rows)
        self._icons = {severity: icon(name) for severity, name in _ICONS.items()}

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        rows = self.parent()
        entry = rows.entries[index.row()]
        blank = QStyleOptionViewItem(option)
        rows.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, blank, painter, rows)
        left, top = option.rect.left(), option.rect.top() + _MARGIN_PX
        self._icons[entry.severity].paint(painter, QRect(left + _MARGIN_PX, top, _ICON_PX, _ICON_PX))

        is_selected = bool(option.state & QStyle.StateFlag.State_Selected)
        role = QPalette.ColorRole.HighlightedText if is_selected else QPalette.ColorRole.Text
        painter.save()
        painter.setPen(option.palette.color(role))
        baseline = top + rows.fontMetrics().ascent()
        for font, lines in rows.paragraphs(entry):
            painter.setFont(font)
            for line in lines:
                painter.drawText(left + _INDENT_PX, baseline, line)
                baseline += rows.fontMetrics().lineSpacing()
        painter.restore()


class _Rows(QListWidget):
    """Each item is given its height, so that Qt lays out the list without a call into Python."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self._room = 0
        self._take_font()
        self._settled = QTimer(self)
        self._settled.setSingleShot(True)
        self._settled.setInterval(_SETTLING_MS)
        self._settled.timeout.connect(self._refit)
        self.setItemDelegate(_Painter(self))
        self.setAlternatingRowColors(True)
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        # Or the width would depend on the heights, which depend on the width.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)

    def show_entries(self, entries: Sequence[Entry]) -> None:
        self.clear()
        self.entries = entries
        self.addItems([entry.text for entry in entries])
        self._measure()
        self.scrollToTop()

    def entry(self, item: Any) -> Entry:
        return self.entries[self.row(item)]

    def selected_entries(self) -> list[Entry]:
        return [self.entries[row] for row in sorted(index.row() for index in self.selectedIndexes())]

    def paragraphs(self, entry: Entry) -> list[tuple[QFont, list[str]]]:
        """The font and the lines of the place, and those of the rest."""
        parts = [(self._bold, entry.heading), (self._plain, entry.text.removeprefix(entry.heading))]
        return [(wrapper.font, wrapper.lines(text, self._room)) for wrapper, text in parts]

    def event(self, event: Any) -> bool:
        """Ctrl+C is the list's own while it has the focus, or QGIS would copy the selected features."""
        if event.type() == QEvent.Type.ShortcutOverride and event.matches(QKeySequence.StandardKey.Copy):
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            _copy(self.selected_entries())
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if self._free_width() != self._room:
            self._settled.start()

    def changeEvent(self, event: Any) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._take_font()
            self._refit()

    def _take_font(self) -> None:
        bold = QFont(self.font())
        bold.setBold(True)
        self._plain = Wrapper(self.font())
        self._bold = Wrapper(bold)

    def _free_width(self) -> int:
        return max(self.viewport().width() - _INDENT_PX - _MARGIN_PX, 4 * _ICON_PX)

    def _refit(self) -> None:
        """Measure again, and keep the same finding at the top."""
        first = self.itemAt(QPoint(0, 0))
        self._measure()
        if first is not None:
            self.scrollToItem(first, QListWidget.ScrollHint.PositionAtTop)

    def _measure(self) -> None:
        self._room = self._free_width()
        line_px = self.fontMetrics().lineSpacing()
        self.model().blockSignals(True)  # or the list would be laid out for each item
        for row, entry in enumerate(self.entries):
            count = sum(len(lines) for _, lines in self.paragraphs(entry))
            self.item(row).setSizeHint(QSize(1, max(count * line_px, _ICON_PX) + 2 * _MARGIN_PX))
        self.model().blockSignals(False)
        self.doItemsLayout()
        self.verticalScrollBar().setSingleStep(line_px)


class FindingsList(QWidget):
    chosen = pyqtSignal(object)
    opened = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._entries = Entries()
        self.list = _Rows()
        self.list.itemClicked.connect(lambda item: self.chosen.emit(self.list.entry(item)))
        self.list.itemActivated.connect(lambda item: self.chosen.emit(self.list.entry(item)))
        self.list.itemDoubleClicked.connect(lambda item: self.opened.emit(self.list.entry(item)))
        self.list.setToolTip(tr(msg("A click shows the place. A double click opens the feature's form.")))
        self.filters = {severity: self._filter(severity) for severity in _FILTERS}
        self.copy_all = QToolButton()
        self._offer_copying()

        row = QHBoxLayout()
        row.setSpacing(2)
        for button in self.filters.values():
            row.addWidget(button)
        row.addStretch()
        row.addWidget(self.copy_all)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(2, 2, 2, 2)
        whole.setSpacing(2)
        whole.addLayout(row)
        whole.addWidget(self.list, 1)
        self._fill()

    def show_entries(self, entries: Entries) -> None:
        if entries != self._entries:
            self._entries = entries
            self._fill()

    def _filter(self, severity: str) -> QToolButton:
        button = QToolButton()
        button.setIcon(icon(_ICONS[severity]))
        button.setToolTip(tr(_FILTERS[severity]))
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setAutoRaise(True)
        button.setCheckable(True)
        button.setChecked(True)
        button.toggled.connect(self._fill)
        return button

    def _offer_copying(self) -> None:
        """The selected rows by Ctrl+C, the whole list by the button, and either from the list's menu."""
        selected = QAction(tr(msg("Copy the selected findings")), self)
        selected.triggered.connect(lambda: _copy(self.list.selected_entries()))
        whole = QAction(icon("mActionEditCopy"), tr(msg("Copy the whole list")), self)
        whole.triggered.connect(lambda: _copy(self.list.entries))
        self.list.addActions([selected, whole])
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.copy_all.setDefaultAction(whole)
        self.copy_all.setAutoRaise(True)

    def _fill(self) -> None:
        shown = {severity for severity, button in self.filters.items() if button.isChecked()}
        self.list.show_entries([entry for entry in self._entries.rows if entry.severity in shown])
        for severity, button in self.filters.items():
            button.setText(str(self._entries.counts[severity]))
        self.copy_all.setEnabled(bool(self.list.entries))


def _copy(entries: Iterable[Entry]) -> None:
    """A line for each. It starts with the severity and has no tab, so a spreadsheet takes it as one text."""
    words = {severity: tr(label) for severity, label in SEVERITIES.items()}
    if lines := [f"{words[entry.severity]}: {' '.join(entry.text.split())}" for entry in entries]:
        QApplication.clipboard().setText("\n".join(lines))
