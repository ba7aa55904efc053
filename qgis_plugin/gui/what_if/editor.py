"""The small form in which a pipe, a station or a load is changed for a trial."""

from typing import Any

from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout

from gisgas.model.errors import place
from gisgas.model.registry import LAYERS
from gisgas.model.schema import Field
from gisgas.model.terms import MATERIALS
from gisgas.model.text import msg

from ...language import language, tr
from ..widgets import ERROR_STYLE, ok_cancel, plain_label, tooltip
from .mode import WhatIf

_FIELDS = {
    "pipes": ("material", "size", "closed"),
    "stations": ("outlet_kpa", "closed"),
    "consumers": ("demand_m3h", "load_factor"),
    "quarters": ("demand_m3h", "load_factor"),
}


def ask_changes(mode: WhatIf, pointed: Any) -> None:
    dialog = FeatureEditor(mode, pointed)
    dialog.exec()
    dialog.deleteLater()


class FeatureEditor(QDialog):
    """It stays open, with the reason, until the trial takes its values."""

    def __init__(self, mode: WhatIf, pointed: Any) -> None:
        from gisgas.model.trial import Cell

        super().__init__(mode.commands.window)
        self._mode, self._attempt = mode, mode.attempt
        layer, feature = pointed.layer, pointed.feature
        self.setWindowTitle(tr(msg("What if")))
        self._cells = {field.name: Cell(layer, feature, field.name) for field in LAYERS[layer].input_fields}
        self._figures = self._attempt.figures(pointed)
        self.boxes = {name: self._box(LAYERS[layer].field(name)) for name in _FIELDS[layer]}
        self.problem = plain_label()
        self.problem.setStyleSheet(ERROR_STYLE)
        self.problem.hide()

        form = QFormLayout(self)
        form.addRow(
            plain_label(
                tr(place(layer, feature, self._attempt.after.called(layer, feature)["name"], with_fid=True))
            )
        )
        if layer == "pipes":
            form.addRow(
                plain_label(tr(msg("All {length:.0f} m of it change.", length=self._figures["pipe_m"])))
            )
        for name, box in self.boxes.items():
            form.addRow(LAYERS[layer].field(name).title(language()), box)
        form.addRow(self.problem)
        form.addRow(ok_cancel(self))
        if layer == "pipes":
            self._list_sizes()
            self.boxes["material"].currentIndexChanged.connect(self._list_sizes)
        self._first = self._values()
        self.boxes.get("size", next(iter(self.boxes.values()))).setFocus()

    def accept(self) -> None:
        problems = [problem for box in self.boxes.values() if (problem := getattr(box, "problem", str)())]
        if reason := "\n".join(problems) or self._mode.attempt_change(self._changes()):
            self.problem.setText(reason)
            self.problem.show()
        else:
            super().accept()

    def _box(self, field: Field) -> Any:
        from ..number_edit import NumberEdit

        value = self._attempt.value(self._cells[field.name])
        box: Any
        if field.kind == "boolean":
            box = QCheckBox()
            box.setChecked(bool(value))
        elif field.name == "material":
            box = QComboBox()
            for material, label in MATERIALS.items():
                box.addItem(tr(label), material)
            box.setCurrentIndex(box.findData(self._figures["material"]))
        elif field.name == "size":
            box = QComboBox()
            box.setEditable(True)
            box.setEditText(self._figures["size"])
            box.lineEdit().setPlaceholderText(tr(msg("bore {bore:.1f} mm", bore=self._figures["inner_mm"])))
        else:
            box = NumberEdit(field)
            box.set_value(value)
            if field.name == "demand_m3h":
                box.setPlaceholderText(tr(msg("estimated: {flow:.1f}", flow=self._figures["demand_m3h"])))
        box.setToolTip(tooltip(tr(field.help)))
        return box

    def _list_sizes(self) -> None:
        box = self.boxes["size"]
        typed = box.currentText()
        box.clear()
        box.addItems(self._attempt.sizes(self.boxes["material"].currentData()))
        box.setCurrentIndex(box.findText(typed))
        box.setEditText(typed)

    def _values(self) -> dict[str, Any]:
        def read(box: Any) -> Any:
            if isinstance(box, QCheckBox):
                return box.isChecked()
            if isinstance(box, QComboBox):
                return box.currentText().strip() or None if box.isEditable() else box.currentData()
            return box.value()

        return {name: read(box) for name, box in self.boxes.items()}

    def _changes(self) -> dict[Any, Any]:
        """A new size or material means a new pipe, for which the typed bore and roughness do not hold."""
        values = self._values()
        changed = {name: value for name, value in values.items() if value != self._first[name]}
        if values.get("size") and changed.keys() & {"size", "material"}:
            changed |= {"size": values["size"], "material": values["material"]}
            changed |= dict.fromkeys(["inner_mm", "roughness_mm"])
        return {self._cells[name]: value for name, value in changed.items()}
