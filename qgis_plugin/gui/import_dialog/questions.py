"""What an import must be told about a source as a whole: its CRS, its bare sizes, its state and its rows."""

from collections.abc import Collection
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsProjectionSelectionDialog
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from gisgas.io.importing.mapping import SKIP, Entry, parse_crs
from gisgas.io.importing.propose import lacks_crs
from gisgas.io.importing.source import Source
from gisgas.io.importing.states import LAYERS_WITH_STATE, WORKING
from gisgas.model.crs import is_on_earth, known_crs
from gisgas.model.registry import INPUT_LAYERS
from gisgas.model.terms import MATERIALS
from gisgas.model.text import Text, msg

from ...language import tr
from ...layers.frames import crs_text
from .cells import DOUBTFUL, Choice
from .wording import NOTHING, STATE_TITLES

_GRIDS = {
    "local": msg("Local grid in metres"),
    "local mm": msg("Local grid in millimetres"),
    "local ft": msg("Local grid in feet"),
}
_RULES = {
    "inner": msg("the bore"),
    "outer": msg("outer, with the catalogue's wall"),
    **{f"SDR {sdr:g}": msg("SDR {sdr:g}, outer", sdr=sdr) for sdr in (9, 11, 13.6, 17, 17.6)},
}
_RULE_SUBJECTS = {"pe": MATERIALS["pe"], "steel": MATERIALS["steel"], "any": msg("any other")}
_ANOTHER = None


class Questions(QWidget):
    """Each is shown only for a source that it can concern."""

    changed = pyqtSignal(object)
    """With a change to make to the source's entry."""
    crs_chosen = pyqtSignal(str, bool)
    """With whether it is meant for every source that has none."""

    def __init__(self) -> None:
        super().__init__()
        self.crs = Choice(self._choose_crs)
        self.for_all = QCheckBox(tr(msg("For all sources that have none")))
        self.for_all.setChecked(True)
        self.rules = {key: Choice(partial(self._choose_rule, key)) for key in _RULE_SUBJECTS}
        self.state = Choice(lambda state: self._set("state", "" if state == WORKING else state))
        self.unmatched = QCheckBox(tr(msg("Skip rows that name no feature")))
        self.unmatched.clicked.connect(lambda on: self._set("unmatched", "skip" if on else "refuse"))
        self.labels = QCheckBox(tr(msg("Read sizes from the drawing's texts")))
        self.labels.clicked.connect(lambda on: self._set("labels", "read" if on else "skip"))
        self.sources: Collection[Source] = ()
        """All of them, since one may lend its CRS to another."""
        self._shown_crs = ""

        lines = QVBoxLayout(self)
        lines.setContentsMargins(0, 0, 0, 0)
        rules = [item for key, rule in self.rules.items() for item in (_RULE_SUBJECTS[key], rule)]
        self._crs_line = _line(lines, msg("Coordinate system"), self.crs, self.for_all)
        self._rule_line = _line(lines, Text("{text}:", {"text": msg("Sizes with no wall")}), *rules)
        self._state_line = _line(lines, msg("Unless a column says worse, all are"), self.state, self.labels)
        joined = msg("The rows fill in the features of the same name.")
        self._join_line = _line(lines, joined, self.unmatched)

    def show_entry(self, source: Source, entry: Entry) -> None:
        is_layer = entry.layer in INPUT_LAYERS
        is_joined = source.shapes is None and not entry.fields.keys() & {"x", "y", "wkt"}
        self._crs_line.setVisible(entry.layer != SKIP and not is_joined)
        self._show_crs(source, entry)
        self._rule_line.setVisible(entry.layer == "pipes")
        for key, rule in self.rules.items():
            rule.offer({"": NOTHING, **_RULES}, entry.bare_size.get(key, ""))
        self._state_line.setVisible(entry.layer in LAYERS_WITH_STATE)
        self.state.offer(STATE_TITLES, entry.state or WORKING)
        self.labels.setVisible(entry.layer == "pipes" and source.drawing is not None)
        self.labels.setChecked(entry.labels == "read")
        self._join_line.setVisible(is_layer and is_joined)
        self.unmatched.setChecked(entry.unmatched == "skip")

    def _show_crs(self, source: Source, entry: Entry) -> None:
        own = _own_crs(source)
        options: dict[Any, Any] = {"": msg("None: taken as flat metres")}
        if own:
            options[""] = msg("As the source says: {name}", name=_name(own))
        for other in self.sources:
            if (lent := _own_crs(other)) and is_on_earth(lent) and lent.srs != (own and own.srs):
                options.setdefault(
                    lent.srs, msg("As in {source}: {name}", source=other.name, name=_name(lent))
                )
        if entry.crs not in {*options, *_GRIDS} and (given := parse_crs(entry.crs)):
            options[entry.crs] = _name(given)
        self.crs.offer({**options, **_GRIDS, _ANOTHER: msg("Choose another…")}, entry.crs)
        self.crs.mark(DOUBTFUL if own is None and not entry.crs else "")
        self.for_all.setVisible(lacks_crs(source, entry))
        self._shown_crs = entry.crs

    def _choose_crs(self, crs: str | None) -> None:
        if crs is _ANOTHER:
            self.crs.setCurrentIndex(self.crs.values.index(self._shown_crs))
            dialog = QgsProjectionSelectionDialog(self)
            dialog.setCrs(QgsCoordinateReferenceSystem(self._shown_crs))
            crs = crs_text(dialog.crs()) if dialog.exec() else None
            dialog.deleteLater()
        if crs is not None:
            self.crs_chosen.emit(crs, self.for_all.isChecked())

    def _choose_rule(self, material: str, rule: str) -> None:
        def change(entry: Entry) -> None:
            entry.bare_size = {key: kept for key, kept in {**entry.bare_size, material: rule}.items() if kept}

        self.changed.emit(change)

    def _set(self, key: str, value: str) -> None:
        self.changed.emit(lambda entry: setattr(entry, key, value))


def _own_crs(source: Source) -> Any:
    return known_crs(source.frame.crs) if source.shapes is not None else None


def _name(crs: Any) -> str:
    """MapInfo gives its projections no names."""
    is_nameless = crs.name.lower() in ("unnamed", "unknown") and crs.coordinate_operation
    return f"{crs.coordinate_operation.method_name}, {crs.ellipsoid.name}" if is_nameless else str(crs.name)


def _line(lines: QVBoxLayout, *items: Any) -> QWidget:
    """Add a line of labels and controls, in which the drop-downs take the spare room."""
    line = QWidget()
    layout = QHBoxLayout(line)
    layout.setContentsMargins(0, 0, 0, 0)
    for item in items:
        layout.addWidget(QLabel(tr(item)) if isinstance(item, Text) else item, int(isinstance(item, Choice)))
    lines.addWidget(line)
    return line
