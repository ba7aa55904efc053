"""What a new customer needs. The dialog is kept, so that the next click starts from the last values."""

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout

from gisgas.model.registry import LAYERS
from gisgas.model.terms import TIERS
from gisgas.model.text import msg

from ..algorithms.operations import FLOW_LABEL, PRESSURE_LABEL, TIER_LABEL, Connect
from ..language import tr
from .number_edit import NumberEdit
from .widgets import ERROR_STYLE, ok_cancel, plain_label

_FLOW = replace(LAYERS["consumers"].field("demand_m3h"), required=True, minimum=None, above=0)


class ConnectDialog(QDialog):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr(Connect.TITLE))
        self.flow, self.pressure = (
            NumberEdit(_FLOW),
            NumberEdit(LAYERS["consumers"].field("min_pressure_kpa")),
        )
        self.flow.set_value(10)
        self.pressure.setPlaceholderText(tr(msg("default")))
        self.tier = QComboBox()
        self.tier.addItems([tr(msg("that of the nearest pipe")), *map(tr, TIERS.values())])
        self.on_selected = QCheckBox(tr(msg("Tap the selected pipe, not the nearest main")))
        self.problem = plain_label()
        self.problem.setStyleSheet(ERROR_STYLE)
        form = QFormLayout(self)
        form.addRow(tr(FLOW_LABEL), self.flow)
        form.addRow(tr(TIER_LABEL), self.tier)
        form.addRow(tr(PRESSURE_LABEL), self.pressure)
        form.addRow(self.on_selected)
        form.addRow(self.problem)
        form.addRow(ok_cancel(self))

    def ask(self, selected: list[int]) -> dict[str, Any] | None:
        """The algorithm's parameters, or None if the user cancels. `selected` are the ids of pipes."""
        self.on_selected.setEnabled(len(selected) == 1)
        self.on_selected.setChecked(self.on_selected.isChecked() and len(selected) == 1)
        self.problem.hide()
        self.flow.setFocus()
        self.flow.selectAll()
        if not self.exec():
            return None
        tier = self.tier.currentIndex()
        return {
            "FLOW": self.flow.value(),
            "TIER": tier - 1 if tier else None,
            "MIN_PRESSURE": self.pressure.value() or None,
            "PIPE": selected[0] if self.on_selected.isChecked() else None,
        }

    def accept(self) -> None:
        """It stays open while a number cannot be read."""
        for label, box in ((FLOW_LABEL, self.flow), (PRESSURE_LABEL, self.pressure)):
            if problem := box.problem():
                self.problem.setText(f"{tr(label)}: {problem}")
                self.problem.show()
                self.resize(self.width(), self.layout().totalHeightForWidth(self.width()))
                box.setFocus()
                return
        super().accept()
