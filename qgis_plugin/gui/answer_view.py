"""An answer in the dock, with what can be done with it: follow it up, enlarge, copy, export and clear it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QMenu,
    QMessageBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gisgas.model.answer import Answer, Listing, answer_lines
from gisgas.model.errors import InputError
from gisgas.model.text import Text, msg

from ..icons import icon
from ..language import language, tr
from .answer_page import AnswerPage
from .new_dialog import last_folder

_FILTERS = {"Excel (*.xlsx)": ".xlsx", "CSV (*.csv)": ".csv"}
_WINDOW_SIZE = (820, 520)


class AnswerView(QWidget):
    chosen = pyqtSignal(str, object)
    """The layer and the id of a feature whose row or name was clicked, as `flash_feature` takes them."""
    cleared = pyqtSignal()
    replaced = pyqtSignal()
    """Another answer is shown, or none, and the offers for the last one are gone."""

    def __init__(self) -> None:
        super().__init__()
        self.page, self.menu = self._new_page(), QMenu(self)
        self.larger: AnswerPage | None = None
        self._answer: Answer = ()
        self._bar, self._offers = QWidget(), QHBoxLayout()
        self.commands = {
            "enlarge": self._action(msg("Show in a larger window"), "mActionZoomFullExtent", self._enlarge),
            "copy": self._action(msg("Copy"), "mActionEditCopy", lambda: _copy(self.page.as_shown())),
            "export": self._action(
                msg("Export…"), "mActionFileSave", lambda: self._export(self.page.as_shown())
            ),
            "clear": self._action(msg("Clear the answer"), "mActionDeleteSelected", self.clear),
        }
        bar, whole = QHBoxLayout(self._bar), QVBoxLayout(self)
        bar.addLayout(self._offers)
        bar.addStretch(1)
        self._tools = [_button(action, is_titled=False) for action in self.commands.values()]
        self._more = _button(self.menu.menuAction(), is_titled=False)
        self.menu.setTitle(tr(msg("More")))
        self.menu.setIcon(icon("mIconHamburgerMenu"))
        for button in (*self._tools, self._more):
            bar.addWidget(button)
        whole.addWidget(self._bar)
        whole.addWidget(self.page, 1)
        for layout in (bar, whole):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(1)
        self._bar.setMinimumWidth(1)  # so that its buttons never widen the dock
        self.show_answer(())

    def show_answer(self, answer: Answer) -> None:
        """The page stays scrolled as it was, and tables of the same titles keep their sorting."""
        self._answer = answer
        self.offer(())
        self._bar.setVisible(bool(answer))
        for page in filter(None, (self.page, self.larger)):
            page.show_answer(answer)
        self.replaced.emit()

    def offer(self, actions: Sequence[Any]) -> None:
        """Buttons for what can be done next with this answer. The view's own then move into a menu."""
        while item := self._offers.takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        for action in actions:
            self._offers.addWidget(_button(action, is_titled=True))
        self._more.setVisible(bool(actions))
        for button in self._tools:
            button.setVisible(not actions)

    def clear(self) -> None:
        self.show_answer(())
        if self.larger:
            self.larger.window().close()
        self.cleared.emit()

    def toPlainText(self) -> str:
        whole = [b._replace(brief=None) if isinstance(b, Listing) else b for b in self.page.as_shown()]
        return "\n".join(answer_lines(whole, language()))

    def _new_page(self) -> AnswerPage:
        page = AnswerPage()
        page.chosen.connect(self.chosen)
        page.copy_asked.connect(_copy)
        page.export_asked.connect(self._export)
        return page

    def _action(self, title: Text, picture: str, do: Callable[[], None]) -> Any:
        action = self.menu.addAction(icon(picture), tr(title))
        action.triggered.connect(lambda: do())
        return action

    def _enlarge(self) -> None:
        """The window leaves the map free to use, and follows the dock from answer to answer."""
        if self.larger is None:
            window, self.larger = QDialog(self), self._new_page()
            window.setWindowTitle(tr(msg("Answer")))
            window.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
            window.finished.connect(self._forget_window)
            QVBoxLayout(window).addWidget(self.larger)
            window.resize(*_WINDOW_SIZE)
            self.larger.show_answer(self._answer)
        self.larger.window().show()
        self.larger.window().raise_()

    def _forget_window(self) -> None:
        if self.larger:
            self.larger.window().deleteLater()
        self.larger = None

    def _export(self, answer: Answer) -> None:
        from gisgas.output.answer_files import write_answer

        dialog = QFileDialog(self, tr(msg("Export…")), str(last_folder()), ";;".join(_FILTERS))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(".xlsx")
        dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(_FILTERS[name]))
        try:
            if dialog.exec():
                write_answer(answer, Path(dialog.selectedFiles()[0]), language())
        except InputError as error:
            box = QMessageBox(QMessageBox.Icon.Warning, "gisgas", error.render(language()), parent=self)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.exec()
        finally:
            dialog.deleteLater()


def _copy(answer: Answer) -> None:
    from gisgas.output.answer_files import delimited

    QApplication.clipboard().setText(delimited(answer, language()))


def _button(action: Any, *, is_titled: bool) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setAutoRaise(not is_titled)
    if is_titled:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button
