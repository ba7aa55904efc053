"""The distinct values of one column, where the user says what a code or an empty cell stands for."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit

from gisgas.io.importing import editing
from gisgas.io.importing.mapping import Entry
from gisgas.io.importing.preview import Column, Preview, Sample
from gisgas.io.importing.source import Source
from gisgas.io.importing.vocabulary import code_of
from gisgas.model.schema import Field
from gisgas.model.text import Text, msg
from gisgas.model.units import NONE
from gisgas.model.values import format_value

from ...language import tr
from .cells import UNREAD, Choice, Table
from .fields_table import Row
from .wording import CROSS, EMPTY, NOTHING, STATE_TITLES, as_it_is, as_read, choices_of, reworded

_VALUE, _ROWS, _INSTEAD, _AS_READ = range(4)


class ValuesTable(Table):
    changed = pyqtSignal(object)
    """With a change to make to the source's entry."""

    def __init__(self) -> None:
        titles = (msg("In the source"), msg("Rows"), msg("Stands for"), msg("Will be read as"))
        super().__init__(list(zip(titles, (23, 9, 26, 42), strict=True)))
        self._subject: tuple[Any, ...] = ()
        self._cells: list[str] = []

    def show_row(self, row: Row | None, source: Source, entry: Entry, preview: Preview) -> None:
        """Values keep their places while the user works on them."""
        column = _column_of(row, source, preview)
        samples = _one_each(column.samples)
        subject = (source.name, entry.layer, row, sorted(samples))
        if subject != self._subject:
            self._subject, self._cells = subject, list(samples)
            self._lay_out(row or Row(), list(samples.values()), entry.layer, column.more)
        for number, cell in enumerate(self._cells):
            sample = samples[cell]
            self.put(number, _VALUE, as_it_is(sample))
            self.put(number, _ROWS, str(sample.rows))
            if row and row.field:
                self._show_replacement(number, row.field, sample, entry)
            else:
                self.cellWidget(number, _INSTEAD).offer(STATE_TITLES, sample.read)
                self._show_read(number, sample, STATE_TITLES, NONE)

    def _lay_out(self, row: Row, samples: list[Sample], layer: str, more: int) -> None:
        self.setRowCount(0)
        self.setRowCount(len(samples) + bool(more))
        for number, sample in enumerate(samples):
            answer = partial(self._answer, row, sample)
            is_typed = row.field is not None and not choices_of(layer, row.field)
            self.setCellWidget(number, _INSTEAD, _Typed(answer) if is_typed else Choice(answer))
        if more:
            self.put(len(samples), _VALUE, tr(msg("…and {count} more.", count=more)))

    def _answer(self, row: Row, sample: Sample, value: Any) -> None:
        if row.field is None:
            change = partial(editing.set_state, column=row.states or "", code=sample.code, state=value)
        elif sample.cell is None:
            change = partial(editing.set_default, field=row.field.name, value=None if value == "" else value)
        else:
            change = partial(editing.set_replacement, field=row.field.name, code=sample.code, value=value)
        self.changed.emit(change)

    def _show_replacement(self, number: int, field: Field, sample: Sample, entry: Entry) -> None:
        listed = {code_of(code): value for code, value in entry.values.get(field.name, {}).items()}
        value = entry.defaults.get(field.name) if sample.cell is None else listed.get(sample.code)
        choices, editor = choices_of(entry.layer, field), self.cellWidget(number, _INSTEAD)
        if choices:
            emptied: dict[Any, Text] = {} if sample.cell is None else {"": EMPTY}
            editor.offer({None: NOTHING, **choices, **emptied}, value)
        else:
            editor.show_value(value)
        self._show_read(number, sample, choices, NONE if field.name in ("size", "x", "y") else field.unit)

    def _show_read(self, number: int, sample: Sample, choices: Mapping[Any, Text], unit: Text) -> None:
        if sample.problem:
            self.put(number, _AS_READ, f"{CROSS} {tr(reworded(sample.problem))}", UNREAD)
        else:
            self.put(number, _AS_READ, as_read(sample, choices, unit))


class _Typed(QLineEdit):
    """A value that is read as a cell of the column is. A dash stands for an empty cell."""

    def __init__(self, answer: Any) -> None:
        super().__init__()
        self._answer = answer
        self.setPlaceholderText(NOTHING)
        self.editingFinished.connect(self._finish)

    def show_value(self, value: Any) -> None:
        if not self.isModified():
            self.setText("-" if value == "" else format_value(value))

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            text = self.text().strip()
            self._answer("" if text == "-" else text or None)


def _column_of(row: Row | None, source: Source, preview: Preview) -> Column:
    """A field with no column has one value, the empty cell, which can be given a default."""
    if row is None or row.field is None:
        return preview.states.get(row.states or "" if row else "", Column([], 0, 0))
    return preview.fields.get(row.field.name, Column([Sample(None, len(source.frame), None, None)], 0, 0))


def _one_each(samples: list[Sample]) -> dict[str, Sample]:
    """A value that is read in some rows and not in others counts all its rows, and shows its problem."""
    merged: dict[str, Sample] = {}
    for sample in samples:
        key = format_value(sample.cell)
        first = merged.get(key)
        merged[key] = first._replace(rows=first.rows + sample.rows) if first else sample
    return merged
