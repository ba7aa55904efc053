"""One source's mapping: each field with its column, its unit, and values as they are and as they are read."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import pyqtSignal

from gisgas.io.importing import editing
from gisgas.io.importing.mapping import Entry, unit_choices
from gisgas.io.importing.preview import Column, Preview, Sample
from gisgas.io.importing.source import Source
from gisgas.io.importing.states import LAYERS_WITH_STATE
from gisgas.io.importing.vocabulary import PLACE_HELPERS, targets
from gisgas.model.conversions import own_unit, unit_name
from gisgas.model.schema import Field
from gisgas.model.text import Text, msg
from gisgas.model.units import NONE

from ...language import tr
from .cells import DOUBTFUL, UNREAD, Choice, Table
from .wording import (
    CROSS,
    NOTHING,
    STATE,
    STATE_TITLES,
    UNIT_TITLES,
    as_it_is,
    as_read,
    choices_of,
    field_title,
    reworded,
)

Change = Callable[[Entry], None]
_TITLE, _COLUMN, _UNIT, _AS_IT_IS, _AS_READ = range(5)
_SHOWN = 3
_GUESSED = msg("This is a guess. Choose it again to confirm it, or choose another.")


class Row(NamedTuple):
    """A field, or else a column of states. The row with neither is for adding such a column."""

    field: Field | None = None
    states: str | None = None


class FieldsTable(Table):
    changed = pyqtSignal(object)
    """With a `Change` to make to the source's entry."""

    def __init__(self) -> None:
        titles = (msg("Field"), msg("Column"), msg("Unit"), msg("In the source"), msg("Will be read as"))
        super().__init__(list(zip(titles, (27, 19, 12, 19, 23), strict=True)))
        self.rows: list[Row] = []
        self._fields: list[Row] = []
        self._subject: tuple[Any, ...] = ()

    @property
    def current(self) -> Row | None:
        return self.rows[self.currentRow()] if self.currentRow() >= 0 else None

    def select(self, entry: Entry, column: str) -> None:
        """Go to the field that has this column, or this name."""
        for number, row in enumerate(self.rows):
            names = (entry.fields.get(row.field.name), row.field.name) if row.field else (row.states,)
            if column and column in names:
                self.selectRow(number)

    def forget_order(self) -> None:
        self._subject = ()

    def show_entry(self, source: Source, entry: Entry, preview: Preview) -> None:
        """The fields that are in use come first, but rows keep their places while the user works on them."""
        subject = (source.name, source.columns, entry.layer)
        is_other = subject != self._subject
        if is_other:
            self._subject, self._fields = subject, _field_rows(source, entry)
        rows = list(self._fields)
        if entry.layer in LAYERS_WITH_STATE:
            columns = [column for column in entry.states if column not in entry.fields.values()]
            at = next((n for n, row in enumerate(self.rows) if not row.field and not is_other), None)
            at = sum(_is_used(row, entry) for row in rows) if at is None else at
            rows[at:at] = [*(Row(states=column) for column in columns), Row()]
        if is_other or rows != self.rows:
            self._lay_out(rows, source, entry, 0 if is_other else self.currentRow())
        for number, row in enumerate(rows):
            if row.field:
                self._show_field(number, row.field, source, entry, preview.fields.get(row.field.name))
            else:
                self._show_states(number, row.states, source, entry, preview.states.get(row.states or ""))

    def _lay_out(self, rows: list[Row], source: Source, entry: Entry, selected: int) -> None:
        self.blockSignals(True)
        self.setRowCount(0)
        self.rows = rows
        self.setRowCount(len(rows))
        for number, row in enumerate(rows):
            self.setCellWidget(number, _COLUMN, Choice(partial(self._choose_column, number, source)))
            if row.field and _units(entry.layer, row.field):
                self.setCellWidget(number, _UNIT, Choice(partial(self._choose_unit, number)))
        self.selectRow(min(max(selected, 0), len(rows) - 1))
        self.blockSignals(False)

    def _choose_column(self, number: int, source: Source, column: str | None) -> None:
        field, states = self.rows[number]
        self.selectRow(number)
        if field:
            self.changed.emit(partial(editing.set_column, source=source, field=field.name, column=column))
        else:
            self.changed.emit(partial(editing.set_state_column, source=source, before=states, column=column))

    def _choose_unit(self, number: int, unit: str | None) -> None:
        self.selectRow(number)
        if field := self.rows[number].field:
            self.changed.emit(partial(editing.set_unit, field=field.name, unit=unit))

    def _show_field(self, row: int, field: Field, source: Source, entry: Entry, read: Column | None) -> None:
        name, column = field.name, entry.fields.get(field.name)
        self.put(row, _TITLE, field_title(field) + " *" * field.required, "", name, tr(field.help))
        is_guess = name in ("x", "y") and "x" in entry.guessed
        choice = self._offer_columns(row, source.columns, column, is_guess=is_guess)
        if field.required and read is None and source.shapes is not None:
            choice.mark(DOUBTFUL, msg("a value is required. Fill it in."))
        if (units := self.cellWidget(row, _UNIT)) is not None:
            options, given = _units(entry.layer, field), entry.units.get(name)
            units.offer(options, unit_name(given) or given if given else next(iter(options)))
            units.setEnabled(read is not None)
            units.mark(*((DOUBTFUL, _GUESSED) if name in entry.guessed and name != "x" else ()))
        unit = NONE if name in ("size", "x", "y") else field.unit
        self._show_samples(row, read, choices_of(entry.layer, field), unit)

    def _show_states(self, row: int, column: str | None, source: Source, entry: Entry, read: Any) -> None:
        is_further = column is None and row > 0 and self.rows[row - 1].states is not None
        about = msg("Whether a feature is in service, shut, planned or gone.")
        self.put(row, _TITLE, tr(msg("State, a further column") if is_further else STATE), "", tr(about))
        taken = {*entry.fields.values(), *entry.states} - {column}
        free = [name for name in source.columns if name not in taken]
        self._offer_columns(row, free, column, is_guess=bool(column) and "states" in entry.guessed)
        self._show_samples(row, read, STATE_TITLES, NONE)

    def _offer_columns(self, row: int, columns: list[str], column: str | None, *, is_guess: bool) -> Choice:
        choice: Choice = self.cellWidget(row, _COLUMN)
        choice.offer({None: NOTHING, **{name: str(name) for name in columns}}, column)
        if column is not None and column not in columns:
            choice.mark(UNREAD, msg("The source has no such column."))
        else:
            choice.mark(*((DOUBTFUL, _GUESSED) if is_guess else ()))
        return choice

    def _show_samples(self, row: int, read: Column | None, choices: Mapping[Any, Text], unit: Text) -> None:
        samples = sorted(read.samples, key=_is_dull)[:_SHOWN] if read else []
        if read and read.unread:
            samples = [sample for sample in samples if sample.problem]
            count = tr(msg("Rows not read: {count}", count=read.unread))
            reasons = [tr(reworded(sample.problem)) for sample in samples if sample.problem]
            self.put(row, _AS_READ, f"{CROSS} {count}", UNREAD, *reasons)
        else:
            self.put(row, _AS_READ, "; ".join(as_read(sample, choices, unit) for sample in samples))
        self.put(row, _AS_IT_IS, "; ".join(map(as_it_is, samples)), UNREAD if read and read.unread else "")


def _is_dull(sample: Sample) -> bool:
    return sample.cell is None and not sample.problem


def _field_rows(source: Source, entry: Entry) -> list[Row]:
    """Columns can give a place only to the rows of a table."""
    rows = [Row(field) for field in targets(entry.layer).values()]
    rows = [r for r in rows if source.shapes is None or r.field not in PLACE_HELPERS or _is_used(r, entry)]
    return sorted(rows, key=lambda row: not _is_used(row, entry))


def _is_used(row: Row, entry: Entry) -> bool:
    return row.field is not None and (
        row.field.required or row.field.name in {*entry.fields, *entry.defaults}
    )


def _units(layer: str, field: Field) -> dict[str | None, Any]:
    """The first is what a mapping that names no unit means. A size is always in millimetres."""
    names = [] if field.name == "size" else list(unit_choices(layer, field.name))
    first = None if field.name in ("quantity", "x", "y") else own_unit(field)
    return {name: UNIT_TITLES.get(name or "", name or NOTHING) for name in (first, *names)} if names else {}
