"""An answer in the dock."""

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QTextBrowser

from gisgas.model.answer import Answer

from .answers import as_html


class AnswerView(QTextBrowser):
    chosen = pyqtSignal(str, int)
    """The layer and the id of a feature whose row was clicked."""
    cleared = pyqtSignal()

    def show_answer(self, answer: Answer) -> None:
        self.setHtml(as_html(answer))
