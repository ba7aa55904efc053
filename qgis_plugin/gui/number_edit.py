"""A box for one number, which reads it as a cell of a layer is read: with a comma or a point."""

from typing import Any

from qgis.PyQt.QtWidgets import QLineEdit

from gisgas.model.errors import BadValue
from gisgas.model.schema import Field
from gisgas.model.text import msg
from gisgas.model.values import is_blank, parse_value

from ..language import tr
from .widgets import tooltip

_REFUSED_STYLE = "QLineEdit { background: #f8d7da; color: #1a1a1a; }"


class NumberEdit(QLineEdit):
    """Qt's spin boxes drop the separator of the other locale, and so turn 12,5 into 125 or 12."""

    def __init__(self, field: Field, parent: Any = None) -> None:
        super().__init__(parent)
        self.field = field
        self.textChanged.connect(self._show_problem)

    def value(self) -> Any:
        """The number, or None for an empty box. Raises BadValue for one that the field cannot take."""
        if not is_blank(self.text(), self.field):
            return parse_value(self.text(), self.field)
        if self.field.required:
            raise BadValue(msg("a value is required. Fill it in."))
        return None

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else tr(value))

    def problem(self) -> str:
        """Why the text is refused, or nothing."""
        try:
            self.value()
        except BadValue as error:
            return tr(error.text)
        return ""

    def _show_problem(self) -> None:
        problem = self.problem()
        self.setStyleSheet(_REFUSED_STYLE if problem else "")
        self.setToolTip(tooltip(problem) if problem else "")
