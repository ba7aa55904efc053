"""The rows of a `Listing` as Qt's model of a table. A cell is put into words only when it is shown."""

import numbers
import re
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt

from gisgas.model.answer import Feature, Listing, cell_text
from gisgas.model.text import Text

from ..language import language

_DIGITS = re.compile(r"(\d{1,30})")


class AnswerRows(QAbstractTableModel):
    """Folded, it has one column, in which a row's name stands over its other cells."""

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.listing = Listing(Text(""), (), (), ())
        self.is_folded = False
        self.sorting: tuple[int, bool] | None = None
        """The column, and whether the largest comes first."""
        self.titles: list[str] = []
        self._order: list[int] = []
        self._lang = language()

    def show_listing(self, listing: Listing) -> None:
        """It stays sorted as it was, if it still has that column."""
        self.beginResetModel()
        self.listing, self.titles = listing, [title.render(self._lang) for title in listing.header]
        self._sort(self.sorting if self.sorting and self.sorting[0] < len(self.titles) else None)
        self.endResetModel()

    def fold(self, is_folded: bool) -> None:
        if is_folded != self.is_folded:
            self.beginResetModel()
            self.is_folded = is_folded
            self.endResetModel()

    def sort_by(self, column: int) -> None:
        """Smallest first; asked again, largest first; and then as the answer gave them."""
        following = {(column, False): (column, True), (column, True): None}
        self.beginResetModel()
        self._sort(following.get(self.sorting or (-1, False), (column, False)))
        self.endResetModel()

    def feature(self, row: int) -> Feature | None:
        return self.listing.feature(self._order[row])

    def row_of(self, feature: Feature) -> int | None:
        return next((row for row in range(len(self._order)) if self.feature(row) == feature), None)

    def extremes(self) -> set[int]:
        """The rows that have the least and the greatest figure of each column, which are the widest."""
        found: set[int] = set()
        for column in (column for column, spec in enumerate(self.listing.specs) if spec):
            values = [self.listing.rows[row][column] for row in self._order]
            figures = [value for value in values if isinstance(value, int | float)]
            found.update(values.index(pick(figures)) for pick in (min, max) if figures)
        return found

    def as_sorted(self) -> Listing:
        return self.listing._replace(rows=[self.listing.rows[row] for row in self._order], features=())

    def cells(self, row: int) -> list[str]:
        values = zip(self.listing.rows[self._order[row]], self.listing.specs, strict=True)
        return [cell_text(value, self._lang, spec) for value, spec in values]

    def folded(self, row: int) -> tuple[str, str]:
        """The row's name, which is its first cell of text, and its other cells with their titles."""
        values, cells = self.listing.rows[self._order[row]], self.cells(row)
        lead = next((column for column, spec in enumerate(self.listing.specs) if not spec), 0)
        others = [
            f"{title}:\N{NO-BREAK SPACE}{cell}" if title else cell
            for column, (title, cell) in enumerate(zip(self.titles, cells, strict=True))
            if column != lead and values[column] is not None and cell
        ]
        return cells[lead], "; ".join(others)

    def rowCount(self, parent: Any = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self._order)

    def columnCount(self, parent: Any = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else 1 if self.is_folded else len(self.titles)

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        """For a screen reader. The table's delegate draws the cells itself."""
        if role != Qt.ItemDataRole.AccessibleTextRole:
            return None
        row = index.row()
        return ". ".join(self.folded(row)) if self.is_folded else self.cells(row)[index.column()]

    def headerData(self, column: int, orientation: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        return None if self.is_folded else self.heading(column)

    def heading(self, column: int) -> str:
        sign = {(column, False): " ▲", (column, True): " ▼"}.get(self.sorting or (-1, False), "")
        return self.titles[column] + sign

    def _sort(self, sorting: tuple[int, bool] | None) -> None:
        """Empty cells come last either way."""
        self.sorting, self._order = sorting, list(range(len(self.listing.rows)))
        if sorting:
            column, is_descending = sorting
            values = [row[column] for row in self.listing.rows]
            empty = [row for row in self._order if values[row] is None or values[row] != values[row]]
            filled = sorted(set(self._order) - set(empty))
            filled.sort(key=lambda row: self._key(values[row]), reverse=is_descending)
            self._order = filled + empty

    def _key(self, value: Any) -> tuple[int, Any]:
        """A number by its value, and text with the numbers in it by theirs: V9 comes before V10."""
        if isinstance(value, Text) and list(value.values) == ["value"]:  # a figure with a format of its own
            value = value.values["value"]
        if isinstance(value, numbers.Real):
            return 0, value
        parts = _DIGITS.split(cell_text(value, self._lang, "").casefold())
        return 1, [int(part) if place % 2 else part for place, part in enumerate(parts)]
