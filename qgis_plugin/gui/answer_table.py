"""One table of an answer. Text wraps, and where the columns have no room each row folds into a few lines."""

from typing import Any

from qgis.PyQt.QtCore import QRect, Qt, pyqtSignal
from qgis.PyQt.QtGui import QFont, QFontMetrics, QPalette
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QStyle, QStyledItemDelegate, QTableView

from gisgas.model.answer import Listing

from .answer_rows import AnswerRows

_PAD = 3
_WHOLE_ROWS = 30
"""A table of up to this many rows has no scroll bar of its own."""
_SAMPLED_ROWS = 40
_TEXT_LETTERS = 11
"""A column of text may be narrowed to this, or to its longest word."""


class AnswerTable(QTableView):
    chosen = pyqtSignal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.rows, self._cells = AnswerRows(self), _Cells(self)
        self._room, self._measured = (0, 0), set[int]()
        self.setModel(self.rows)
        self.setItemDelegate(self._cells)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(1)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignCenter | Qt.AlignmentFlag(_WORDS))
        header.sectionClicked.connect(self.sort_by)
        header.sectionDoubleClicked.connect(self.sort_by)  # a quick second click
        self.clicked.connect(self._choose)
        self.verticalScrollBar().valueChanged.connect(self._measure_shown)

    def show_listing(self, listing: Listing) -> None:
        """It keeps its sorting, its place and the chosen feature. `fit` must follow."""
        top, current = self.verticalScrollBar().value(), self.currentIndex()
        feature = self.rows.feature(current.row()) if current.isValid() else None
        self.rows.show_listing(listing)
        self._room = (0, 0)
        if feature and (row := self.rows.row_of(feature)) is not None:
            self.selectionModel().setCurrentIndex(self.rows.index(row, 0), self.selectionCommand(current))
        self.verticalScrollBar().setValue(top)

    def sort_by(self, column: int) -> None:
        self.rows.sort_by(column)
        self.scrollToTop()
        self._lay_out()

    def fit(self, width: int, height: int) -> None:
        """Take that width. A long table takes that height, and a short one what its rows need."""
        if (width, height) != self._room:
            self._room = (width, height)
            self._lay_out()

    def keyPressEvent(self, event: Any) -> None:
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before:
            self._choose(self.currentIndex())

    def _choose(self, index: Any) -> None:
        if index.isValid() and (feature := self.rows.feature(index.row())):
            self.chosen.emit(*feature)

    def _lay_out(self) -> None:
        (width, height), count, frame = self._room, self.rows.rowCount(), 2 * self.frameWidth()
        is_long = count > _WHOLE_ROWS
        bar = Qt.ScrollBarPolicy.ScrollBarAlwaysOn if is_long else Qt.ScrollBarPolicy.ScrollBarAlwaysOff
        self.setVerticalScrollBarPolicy(bar)
        room = width - frame - is_long * self.verticalScrollBar().sizeHint().width()
        widths = self._column_widths(room)
        self.rows.fold(not widths)
        for column, own in enumerate(widths or [room]):
            self.setColumnWidth(column, own)
        head = max(map(self._heading_height, range(len(widths))), default=0)
        self.horizontalHeader().setVisible(bool(widths))
        self.horizontalHeader().setFixedHeight(head)
        self._measured.clear()
        self.setFixedSize(width, height if is_long else frame + head + sum(map(self._measure, range(count))))
        self.updateGeometries()  # the head may have another height
        self._measure_shown()

    def _column_widths(self, room: int) -> list[int]:
        """Empty where a figure or a word would be cut. A sample of its rows stands for a long table."""
        count, metrics, specs = self.rows.rowCount(), self.fontMetrics(), self.rows.listing.specs
        rows = {*range(min(count, _SAMPLED_ROWS)), *range(0, count, count // _SAMPLED_ROWS + 1)}
        rows |= self.rows.extremes()
        cells = [self.rows.cells(row) for row in rows]
        least, wanted = [], []
        for column, (title, spec) in enumerate(zip(self.rows.titles, specs, strict=True)):
            texts = {row[column] for row in cells}
            whole = max(map(metrics.horizontalAdvance, texts), default=0) + 2 * _PAD + 2
            words = {word for text in (*texts, title) for word in text.split()}
            word = max(map(metrics.horizontalAdvance, words), default=0) + 3 * _PAD + 2
            narrow = whole if spec else min(whole, _TEXT_LETTERS * metrics.averageCharWidth())
            least.append(max(word, narrow))
            wanted.append(max(word, whole, metrics.horizontalAdvance(title) // 2))
        if sum(least) > room and len(least) > 1:
            return []
        share = min((room - sum(least)) / max(sum(wanted) - sum(least), 1), 1)
        widths = [low + int(share * (high - low)) for low, high in zip(least, wanted, strict=True)]
        spare = (room - sum(widths)) // len(widths)
        return [own + spare for own in widths]

    def _heading_height(self, column: int) -> int:
        return _height(self.font(), self.rows.heading(column), self.columnWidth(column) - 3 * _PAD) + 2 * _PAD

    def _measure_shown(self) -> None:
        """Only the rows in sight are measured. The last ones are too, so that the bar reaches their end."""
        count, top = self.rows.rowCount(), self.verticalScrollBar().value()
        shown = self.height() // self.fontMetrics().height() + 1
        for row in (*range(top, min(top + shown, count)), *range(max(count - shown, 0), count)):
            if row not in self._measured:
                self._measure(row)

    def _measure(self, row: int) -> int:
        self._measured.add(row)
        columns = range(self.rows.columnCount())
        self.setRowHeight(row, max(self._cells.height(row, column) for column in columns))
        return int(self.rowHeight(row))


class _Cells(QStyledItemDelegate):
    """Draws each cell as plain text, whole."""

    def __init__(self, table: AnswerTable) -> None:
        super().__init__(table)
        self._table = table

    def height(self, row: int, column: int) -> int:
        width = self._table.columnWidth(column) - 2 * _PAD - 1
        return sum(_height(font, text, width) for font, text in self._parts(row, column)) + 2 * _PAD

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        rows, is_selected = self._table.rows, option.state & QStyle.StateFlag.State_Selected
        is_figure = not rows.is_folded and rows.listing.specs[index.column()]
        side = Qt.AlignmentFlag.AlignRight if is_figure else Qt.AlignmentFlag.AlignLeft
        box = option.rect.adjusted(_PAD, _PAD, -_PAD, 0)
        painter.save()
        role = QPalette.ColorRole.HighlightedText if is_selected else QPalette.ColorRole.Text
        painter.setPen(option.palette.color(role))
        for font, text in self._parts(index.row(), index.column()):
            painter.setFont(font)
            painter.drawText(box, _number(side) | _wrapping(font, text, box.width()), text)
            box.setTop(box.top() + _height(font, text, box.width()))
        painter.restore()

    def _parts(self, row: int, column: int) -> list[tuple[QFont, str]]:
        rows, font = self._table.rows, self._table.font()
        if not rows.is_folded:
            return [(font, rows.cells(row)[column])]
        bold = QFont(font)
        bold.setBold(True)
        return list(zip((bold, font), rows.folded(row), strict=True))


def _number(flag: Any) -> int:
    """Qt 5's flags are numbers, and Qt 6's have one."""
    return int(getattr(flag, "value", flag))


_WORDS, _LETTERS = _number(Qt.TextFlag.TextWordWrap), _number(Qt.TextFlag.TextWrapAnywhere)


def _wrapping(font: QFont, text: str, width: int) -> int:
    """Between words, unless one is wider than the room."""
    fits = QFontMetrics(font).boundingRect(QRect(0, 0, width, 0), _WORDS, text).width() <= width
    return _WORDS if fits else _LETTERS


def _height(font: QFont, text: str, width: int) -> int:
    return int(
        QFontMetrics(font).boundingRect(QRect(0, 0, width, 0), _wrapping(font, text, width), text).height()
    )
