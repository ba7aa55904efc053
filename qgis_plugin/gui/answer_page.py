"""The sentences and the tables of an answer, one under another in any width."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QMenu, QScrollArea, QToolButton, QVBoxLayout, QWidget

from gisgas.model.answer import Answer, Listing, without_commands
from gisgas.model.text import Text, msg

from ..icons import icon
from ..language import tr
from .answer_table import AnswerTable
from .answers import as_html, linked_feature
from .widgets import plain_label

_MARGIN, _SPACING, _LEAST_TABLE = 4, 4, 110


class AnswerPage(QScrollArea):
    chosen = pyqtSignal(str, object)
    copy_asked = pyqtSignal(object)
    export_asked = pyqtSignal(object)
    """Both are for one table, as an answer of its own."""

    def __init__(self) -> None:
        super().__init__()
        self._blocks: dict[tuple[str, int], Any] = {}
        """By a table's title, or none for sentences, and the count of such blocks before it."""
        self.setWidget(QWidget())
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    @property
    def tables(self) -> list[AnswerTable]:
        return [block.table for block in self._blocks.values() if isinstance(block, _TitledTable)]

    def show_answer(self, answer: Answer) -> None:
        """A table takes the place of the last answer's of that title, and the page stays where it was."""
        earlier, self._blocks = self._blocks, {}
        for content in _grouped(answer):
            title = content.title.template if isinstance(content, Listing) else ""
            key = (title, sum(other == title for other, _ in self._blocks))
            block = self._blocks[key] = earlier.pop(key, None) or self._new_block(content)
            block.show_content(content)
        for block in earlier.values():
            block.hide()
            block.deleteLater()
        self._lay_out()

    def as_shown(self) -> Answer:
        """The answer, with its tables as the user has sorted them."""
        return [part for block in self._blocks.values() for part in block.content()]

    def to_top(self) -> None:
        self.verticalScrollBar().setValue(0)
        for table in self.tables:
            table.scrollToTop()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._lay_out()

    def _new_block(self, content: Any) -> Any:
        block = _TitledTable(self) if isinstance(content, Listing) else _Sentences(self)
        block.setParent(self.widget())
        block.show()
        return block

    def _lay_out(self) -> None:
        """By hand, since in a layout one long word or a wide table would widen the page beyond the dock."""
        top, width = _MARGIN, max(self.viewport().width() - 2 * _MARGIN, 50)
        for block in self._blocks.values():
            height = block.fit(width, self.viewport().height() - _MARGIN)
            block.setGeometry(_MARGIN, top, width, height)
            top += height + _SPACING
        self.widget().resize(self.viewport().width(), top)


def _grouped(answer: Answer) -> Iterator[Listing | list[Text]]:
    """Each table that has rows, and the sentences between the tables."""
    blocks = [b for b in without_commands(answer) if (b.rows if isinstance(b, Listing) else b.template)]
    for is_table, group in groupby(blocks, lambda block: isinstance(block, Listing)):
        run: list[Any] = list(group)
        yield from run if is_table else [run]


class _Sentences(QLabel):
    def __init__(self, page: AnswerPage) -> None:
        super().__init__()
        self._sentences: list[Text] = []
        self.setWordWrap(True)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.linkActivated.connect(lambda link: page.chosen.emit(*linked_feature(link)))

    def show_content(self, sentences: list[Text]) -> None:
        self._sentences = sentences
        self.setText(as_html(sentences))

    def content(self) -> Answer:
        return self._sentences

    def fit(self, width: int, height: int) -> int:
        return int(self.heightForWidth(width))


class _TitledTable(QWidget):
    """Its menu sorts it too, since a folded table has no headings to click."""

    def __init__(self, page: AnswerPage) -> None:
        super().__init__()
        self._page, self.table, self._title = page, AnswerTable(), plain_label()
        self._title.setStyleSheet("font-weight: bold")
        self._button, self.menu = QToolButton(), QMenu(self)
        self._button.setIcon(icon("sort"))
        self._button.setToolTip(tr(msg("Sort, copy or export this table")))
        self._button.setAutoRaise(True)
        self._button.setMenu(self.menu)
        self._button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.menu.aboutToShow.connect(self._fill_menu)
        self.table.chosen.connect(page.chosen)
        head, whole = QHBoxLayout(), QVBoxLayout(self)
        head.addWidget(self._title, 1)
        head.addWidget(self._button)
        whole.addLayout(head)
        whole.addWidget(self.table)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(0)

    def show_content(self, listing: Listing) -> None:
        count = f" ({len(listing.rows)})" if len(listing.rows) > 3 else ""
        self._title.setText(tr(listing.title) + count)
        self.table.show_listing(listing)

    def content(self) -> Answer:
        return [self.table.rows.as_sorted()]

    def fit(self, width: int, height: int) -> int:
        button = self._button.sizeHint()
        head = max(self._title.heightForWidth(width - button.width()), button.height())
        self.table.fit(width, max(height - head, _LEAST_TABLE))
        return int(head + self.table.height())

    def _fill_menu(self) -> None:
        self.menu.clear()
        rows = self.table.rows
        for column in range(len(rows.titles)):
            title = tr(msg("Sort by: {column}", column=rows.heading(column) or column + 1))
            action = self.menu.addAction(title.replace("&", "&&"))
            action.triggered.connect(lambda _=False, column=column: self.table.sort_by(column))
        self.menu.addSeparator()
        page = self._page
        self.menu.addAction(tr(msg("Copy"))).triggered.connect(lambda: page.copy_asked.emit(self.content()))
        self.menu.addAction(tr(msg("Export…"))).triggered.connect(
            lambda: page.export_asked.emit(self.content())
        )
