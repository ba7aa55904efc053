"""All that is said of one source: the questions, its fields, and the values of the selected field."""

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QSplitter, QVBoxLayout, QWidget

from gisgas.io.importing.mapping import Entry
from gisgas.io.importing.preview import Preview
from gisgas.io.importing.source import Source
from gisgas.model.text import msg

from ...language import tr
from ..widgets import plain_label
from .fields_table import FieldsTable
from .questions import Questions
from .values_table import ValuesTable
from .wording import STATE, field_title

_START = msg(
    "Add the files or the layers that hold your pipes, stations, valves and loads. They are only read. "
    "Shapefiles, MapInfo, GeoPackage, GeoJSON, DXF, CSV and XLSX will do."
)


class MappingPane(QWidget):
    changed = pyqtSignal(object)
    """With a change to make to the source's entry."""

    def __init__(self) -> None:
        super().__init__()
        self.questions, self.fields, self.values = Questions(), FieldsTable(), ValuesTable()
        self.shown: tuple[Source, Entry, Preview] | None = None
        self.name = ""
        """Of the source that is shown."""
        self._hint, self._caption = plain_label(), plain_label()
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        below = QWidget()
        _stack(below, self._caption, self.values)
        self._tables = QSplitter(Qt.Orientation.Vertical)
        self._tables.addWidget(self.fields)
        self._tables.addWidget(below)
        self._tables.setSizes([600, 400])
        self._tables.setChildrenCollapsible(False)
        layout = _stack(self, self.questions)
        layout.addWidget(self._tables, 1)
        layout.addWidget(self._hint, 1)
        for part in (self.questions, self.fields, self.values):
            part.changed.connect(self.changed)
        self.fields.itemSelectionChanged.connect(self._show_values)
        self.show_nothing()

    def show_nothing(self) -> None:
        self.name, self.shown = "", None
        self.questions.hide()
        self._show_hint(tr(_START))

    def show_source(self, source: Source, entry: Entry, preview: Preview | None) -> None:
        """A source that goes into no layer has no preview."""
        self.name = source.name
        self.shown = None if preview is None else (source, entry, preview)
        self.questions.show_entry(source, entry)
        self.questions.show()
        if preview is None:
            columns = [str(column) for column in source.columns[:50]] or "-"
            self._show_hint(tr(msg("No fields are read from it. Its columns: {columns}.", columns=columns)))
            return
        self._show_hint("")
        self.fields.show_entry(source, entry, preview)
        self._show_values()

    def _show_hint(self, text: str) -> None:
        self._hint.setText(text)
        self._hint.setVisible(bool(text))
        self._tables.setVisible(not text)

    def _show_values(self) -> None:
        if self.shown:
            row = self.fields.current
            title = field_title(row.field) if row and row.field else tr(STATE)
            text = msg("{field}: say here what a code or an empty cell stands for.", field=title)
            self._caption.setText(tr(text))
            self.values.show_row(row, *self.shown)


def _stack(holder: QWidget, *parts: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        layout.addWidget(part)
    return layout
