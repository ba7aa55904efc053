"""The sources, and which layer each is taken for."""

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal

from gisgas.io.importing.draft import Draft
from gisgas.model.schema import SETTINGS_TABLE
from gisgas.model.text import msg

from ...language import language, tr
from .cells import DOUBTFUL, UNREAD, Choice, Table
from .wording import CROSS, LAYER_TITLES

_KINDS = {0: msg("points"), 1: msg("lines"), 2: msg("polygons"), None: msg("a table with no geometry")}


class SourcesTable(Table):
    layer_chosen = pyqtSignal(str, str)
    selected = pyqtSignal()

    def __init__(self) -> None:
        super().__init__([(msg("Source"), 42), (msg("Rows"), 16), (msg("Taken as"), 42)])
        self._rows: list[tuple[Any, str | None]] = []
        """Each row's input, and its source unless the input could not be read."""
        self.itemSelectionChanged.connect(self.selected)

    @property
    def current(self) -> tuple[Any, str | None]:
        return self._rows[self.currentRow()] if self.currentRow() >= 0 else (None, None)

    def select(self, name: str) -> None:
        names = [source for _, source in self._rows]
        if name in names:
            self.selectRow(names.index(name))

    def show_draft(self, draft: Draft) -> None:
        rows: list[tuple[Any, str | None]] = [
            (key, None) for key, read in draft.read.items() if not read.sources
        ]
        rows += [(draft.input_of(name), name) for name in draft.sources]
        if rows != self._rows:
            self._lay_out(rows, draft)
        for row, (key, name) in enumerate(rows):
            if name is None:
                problems = [problem.render(language()) for problem in draft.read[key].problems]
                self.put(row, 0, f"{CROSS} {key.title}", UNREAD, *problems)
            else:
                self._show_source(row, key, name, draft)

    def _lay_out(self, rows: list[tuple[Any, str | None]], draft: Draft) -> None:
        """The selection stays with its source, or else goes to the pipes."""
        pipes = [row for row in rows if row[1] and draft.entries[row[1]].layer == "pipes"]
        preferred = [row for row in (self.current, *pipes, *rows) if row in rows]
        self.blockSignals(True)
        self.setRowCount(0)
        self._rows = rows
        self.setRowCount(len(rows))
        for row, (_, name) in enumerate(rows):
            if name is not None:
                self.setCellWidget(row, 2, Choice(partial(self.layer_chosen.emit, name)))
        if preferred:
            self.selectRow(rows.index(preferred[0]))
        self.blockSignals(False)

    def _show_source(self, row: int, key: Any, name: str, draft: Draft) -> None:
        source, entry = draft.sources[name], draft.entries[name]
        self.put(
            row, 0, name, DOUBTFUL if entry.guessed else "", tr(_KINDS[source.dimension]), str(key.file or "")
        )
        self.put(row, 1, str(len(source.frame)))
        choice = self.cellWidget(row, 2)
        settings = {SETTINGS_TABLE: msg("Settings")} if {"key", "value"} <= set(source.columns) else {}
        choice.offer({**LAYER_TITLES, **settings}, entry.layer)
