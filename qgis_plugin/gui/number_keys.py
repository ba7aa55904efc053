"""Makes QGIS's own boxes for numbers take a comma or a point, or refuse.

Left alone, they drop a key that they do not expect, or take a comma for a mark between thousands. Either way
25,5 becomes 255.
"""

import re
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QLocale, QObject, Qt, QTimer, pyqtSlot
from qgis.PyQt.QtGui import QValidator
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QMessageBox

from gisgas.model.errors import BadValue
from gisgas.model.numerals import parse_number
from gisgas.model.text import Text, msg

from ..language import tr

_BEGUN_REAL = re.compile(r"[-+]?\d*[.,]?\d*(?:(?<=[\d.,])[eE][-+]?\d*)?", re.ASCII)
_BEGUN_WHOLE = re.compile(r"[-+]?\d*", re.ASCII)
_LEAVING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
_CLICKS = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)


class _Exits(QObject):
    """Checks the number before a click elsewhere, a shortcut or closing, which may not take the focus."""

    def __init__(self, widget: Any, keys: "NumberKeys") -> None:
        super().__init__(keys)
        self._widget, self._keys = widget, keys

    def eventFilter(self, watched: Any, event: Any) -> bool:
        kind = event.type()
        is_exit = (
            kind == QEvent.Type.Shortcut
            or (kind == QEvent.Type.Close and watched.isWidgetType() and watched.isAncestorOf(self._widget))
            or (kind in _CLICKS and watched.isWidgetType() and not self._is_inside(watched))
        )
        if not is_exit or self._keys.finish():
            return False
        event.setAccepted(kind != QEvent.Type.Close)
        return True

    def _is_inside(self, part: Any) -> bool:
        while part is not None and part is not self._widget:
            part = part.parent()
        return part is not None


class NumberKeys(QValidator):
    """Stands in for the validator of a line edit or a spin box, until that loses the focus.

    Either separator becomes the locale's as it is typed. A refusal puts the old value back, and says why.
    `layer` is the one that the box edits, which a form may write to at every key.
    """

    def __init__(self, widget: Any, *, whole: bool, layer: Any = None) -> None:
        self._is_spin_box = isinstance(widget, QAbstractSpinBox)
        self._line = widget.findChild(QLineEdit) if self._is_spin_box else widget
        super().__init__(self._line)
        self._widget, self._whole = widget, whole
        self._suffix = widget.suffix() if self._is_spin_box else ""
        self._usual = self._line.validator()
        self._had_foreign_mark = self._is_refusing = self._is_typing = False
        self._exits = _Exits(widget, self)
        self._drop_grouping()
        self._remember(self._line.text())
        if layer is not None:
            layer.beforeCommitChanges.connect(self.finish)
        self._line.setValidator(self)
        widget.installEventFilter(self)
        if self._is_spin_box:  # its zeros would stay behind what is typed
            QTimer.singleShot(0, self._select_if_untouched)

    def validate(self, text: str, cursor: int) -> tuple[Any, str, int]:
        if not self._line.isModified():  # QGIS has set it, or it has just been rewritten here
            if not (self._is_typing or self._is_refusing):
                self._remember(text)
            return self.State.Acceptable, text, cursor
        if self._is_refusing:
            return self.State.Invalid, text, cursor
        if not self._is_typing:
            self._is_typing = True
            QApplication.instance().installEventFilter(self._exits)
        typed = "".join(text.removesuffix(self._suffix).split())
        point = QLocale().decimalPoint()
        local = re.sub("[.,]", point, typed) + self._suffix
        if problem := self._problem(typed):
            self._refuse(problem)
            return self.State.Invalid, text, cursor
        if mark := _thousands_mark():
            self._had_foreign_mark = mark in typed or (self._had_foreign_mark and point in typed)
        return self.State.Acceptable, local, max(0, cursor - len(text) + len(local))

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.KeyPress:
            if event.key() in _LEAVING_KEYS:
                self.finish()
            return self._is_refusing
        if event.type() == QEvent.Type.FocusOut and event.reason() != Qt.FocusReason.PopupFocusReason:
            self.finish()
            self.retire()
        return False

    def retire(self) -> None:
        """Give the box its own validator back."""
        self._stop_typing()
        self._widget.removeEventFilter(self)
        self._line.setValidator(self._usual)
        self.deleteLater()

    def _problem(self, typed: str) -> Text | None:
        """Why no further key can make a number of this text."""
        if not _BEGUN_REAL.fullmatch(typed):
            return msg('"{value}" is not a number. Write it as 12.5 or 12,5.', value=typed)
        if self._whole and not _BEGUN_WHOLE.fullmatch(typed):
            return msg("This is a whole number. Write it with no point or comma, as in 1200.")
        return None

    @pyqtSlot()
    def finish(self) -> bool:
        """Take what was typed, or else put the old value back and give False."""
        if not self._is_typing or self._is_refusing:
            return True
        self._stop_typing()
        try:
            self._check(self._line.text().removesuffix(self._suffix))
        except BadValue as error:
            self._refuse(error.text)
            self._put_back()
            return False
        self._remember(self._line.text())
        return True

    def _check(self, text: str) -> None:
        """Refuse half a number, one that a spin box would alter, and 1,200 where the locale means 1200."""
        if not text or self._line.text() == self._before or not _BEGUN_REAL.fullmatch(text):
            return
        mark = _thousands_mark() if self._had_foreign_mark else ""
        number = parse_number(re.sub("[.,]", mark or ".", text), "" if mark == "." else None)
        if self._is_spin_box and not self._fits_spin_box(number):
            raise BadValue(msg('"{value}" is out of range here, or has too many decimals.', value=text))

    def _remember(self, text: str) -> None:
        """What a refusal puts back. A form may go on to another feature while the box keeps the focus."""
        self._before, self._had_foreign_mark = text, False
        self._number_before = self._widget.value() if self._is_spin_box else None

    def _stop_typing(self) -> None:
        self._is_typing = False
        QApplication.instance().removeEventFilter(self._exits)

    def _fits_spin_box(self, number: float) -> bool:
        decimals = 0 if self._whole else self._widget.decimals()
        return (
            bool(self._widget.minimum() <= number <= self._widget.maximum())
            and round(number, decimals) == number
        )

    def _refuse(self, problem: Text) -> None:
        """The message takes the keyboard, so that the rest of the number goes nowhere."""
        self._is_refusing = True
        self._stop_typing()
        QTimer.singleShot(0, self._put_back)
        words = f"{tr(problem)}\n{tr(msg('The value was left as it was.'))}"
        box = QMessageBox(QMessageBox.Icon.Warning, "gisgas", words, parent=self._widget.window())
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.finished.connect(self._resume)
        QTimer.singleShot(0, box.open)

    def _put_back(self) -> None:
        if sip.isdeleted(self._line):
            return
        self._line.setText(self._before)
        if self._is_spin_box:
            self._widget.setValue(self._number_before)
        self._widget.selectAll()

    def _resume(self) -> None:
        self._had_foreign_mark = self._is_refusing = False

    def _drop_grouping(self) -> None:
        """A form that was opened before editing began shows 1,234.5, whose comma is no decimal one."""
        text, mark = self._line.text(), QLocale().groupSeparator()
        if mark in text and QLocale().toDouble(text)[1]:
            was_blocked = self._line.blockSignals(True)
            self._line.setText(text.replace(mark, ""))
            self._line.blockSignals(was_blocked)

    def _select_if_untouched(self) -> None:
        if not sip.isdeleted(self._line) and self._line.text() == self._before:
            self._widget.selectAll()


def _thousands_mark() -> str:
    """The comma or the point, where the locale puts that between thousands."""
    mark = QLocale().groupSeparator()
    return str(mark) if mark in (",", ".") else ""
