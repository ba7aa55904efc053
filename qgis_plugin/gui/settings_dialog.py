"""The project's settings as a form, made from the schema."""

from collections.abc import Callable, Mapping
from typing import Any

from qgis.gui import QgsFileWidget, QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QScrollArea,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from gisgas.model.errors import BadValue, InputError
from gisgas.model.registry import SETTINGS
from gisgas.model.schema import Setting
from gisgas.model.settings import canonical_key, resolve_settings
from gisgas.model.text import Text, msg
from gisgas.model.values import parse_value

from ..language import language, tr
from .widgets import ERROR_STYLE, ok_cancel, plain_label, tooltip

_PAGES = {
    "method": msg("Method"),
    "limits": msg("Limits"),
    "sizing": msg("Sizing"),
    "gas": msg("Gas"),
    "climate": msg("Climate"),
    "demand": msg("Demand"),
    "topology": msg("Joining pipes"),
    "equipment": msg("Equipment"),
    "clearances": msg("Clearances"),
    "protection": msg("Protection zones"),
    "plan": msg("Planning stations"),
    "layout": msg("Laying out a network"),
    "studies": msg("Operations"),
    "outages": msg("Outages"),
    "title": msg("Title block"),
    "sheets": msg("Sheets and charts"),
    "input": msg("Input layers"),
    "tables": msg("Own tables"),
}
_OTHER = msg("Other")
_UNKNOWN = msg("Unknown settings")


class SettingsDialog(QDialog):
    """`save` gets the changed keys, with None for a cleared one. If it refuses, the dialog stays open."""

    def __init__(
        self, stored: Mapping[str, Any], save: Callable[[dict[str, str | None]], None], parent: Any = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr(msg("gisgas settings")))
        self._save = save
        self.editors: dict[str, Any] = {}
        self._forms: dict[Text, QFormLayout] = {}
        self._rows: dict[str, tuple[int, Any]] = {}
        self.search = QgsFilterLineEdit()
        self.search.setShowSearchIcon(True)
        self.pages = QListWidget()
        self._stack = QStackedWidget()
        self.problem = plain_label()
        self.problem.setStyleSheet(ERROR_STYLE)
        self.problem.hide()

        stored = {canonical_key(key): "" if value is None else str(value) for key, value in stored.items()}
        order = {prefix: position for position, prefix in enumerate(_PAGES)}
        for key in sorted(SETTINGS, key=lambda key: order.get(key.partition(".")[0], len(order))):
            self._add_row(_PAGES.get(key.partition(".")[0], _OTHER), SETTINGS[key], stored.get(key, ""))
        for key in stored.keys() - SETTINGS.keys():
            stray = Setting(key, "text", Text("{key}", {"key": key}), help=msg("Clear it to remove it."))
            self._add_row(_UNKNOWN, stray, stored[key])
        self._initial = self._values()
        self._lay_out()

    def accept(self) -> None:
        values = self._values()
        try:
            resolve_settings({key: value for key, value in values.items() if value})
            changed = {key: value or None for key, value in values.items() if value != self._initial[key]}
            if changed:
                self._save(changed)
        except InputError as error:
            self._show_problems(error)
        else:
            super().accept()

    def _lay_out(self) -> None:
        self.pages.currentRowChanged.connect(self._stack.setCurrentIndex)
        self.pages.setCurrentRow(0)
        self.pages.setFixedWidth(max(160, self.pages.sizeHintForColumn(0) + 24))
        self.search.setFixedWidth(self.pages.maximumWidth())
        self.search.textChanged.connect(self._filter)
        left, body, whole = QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        left.addWidget(self.search)
        left.addWidget(self.pages)
        body.addLayout(left)
        body.addWidget(self._stack, 1)
        whole.addLayout(body, 1)
        whole.addWidget(self.problem)
        whole.addWidget(plain_label(tr(msg("An empty field takes its default, shown in grey."))))
        whole.addWidget(ok_cancel(self))
        self.resize(860, 560)

    def _add_row(self, page: Text, setting: Setting, value: str) -> None:
        if page not in self._forms:
            area, inside = QScrollArea(), QWidget()
            self._forms[page] = QFormLayout(inside)
            self._forms[page].setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
            area.setWidgetResizable(True)
            area.setWidget(inside)
            self._stack.addWidget(area)
            self.pages.addItem(tr(page))
        editor, label = _editor(setting, value), plain_label(setting.title(language()))
        label.setWordWrap(False)
        unconfirmed = tr(msg("The default was not checked against a source.")) if setting.unconfirmed else ""
        for widget in (label, editor):
            widget.setToolTip(tooltip(tr(setting.help), unconfirmed, setting.name))
        self._forms[page].addRow(label, editor)
        self.editors[setting.name] = editor
        self._rows[setting.name] = (list(self._forms).index(page), label)

    def _values(self) -> dict[str, str]:
        return {key: _value(editor) for key, editor in self.editors.items()}

    def _filter(self, words: str) -> None:
        pages = set()
        for key, (page, label) in self._rows.items():
            matches = words.casefold() in f"{label.text()} {key}".casefold()
            label.setVisible(matches)
            self.editors[key].setVisible(matches)
            pages |= {page} if matches else set()
        for page in range(self.pages.count()):
            self.pages.item(page).setHidden(page not in pages)
        if pages and self.pages.currentRow() not in pages:
            self.pages.setCurrentRow(min(pages))

    def _show_problems(self, error: InputError) -> None:
        lines = [
            f"{self._rows[p.field][1].text()}: {tr(p.text)}"
            if p.field in self._rows
            else p.render(language())
            for p in error.problems
        ]
        self.problem.setText("\n".join(lines))
        self.problem.show()
        key = error.problems[0].field
        if key in self._rows:
            self.search.clear()
            self.pages.setCurrentRow(self._rows[key][0])
            self.editors[key].setFocus(Qt.FocusReason.OtherFocusReason)


def _editor(setting: Setting, value: str) -> Any:
    if setting.kind in ("choice", "boolean"):
        return _drop_down(setting, value)
    if setting.name.startswith("tables."):
        chooser = QgsFileWidget()
        chooser.setFilter("CSV, XLSX (*.csv *.xlsx)")
        chooser.setFilePath(value)
        return chooser
    line = QLineEdit(value)
    if setting.default is not None:
        defaults = setting.default if setting.kind == "numbers" else [setting.default]
        line.setPlaceholderText("; ".join(map(tr, defaults)))
    return line


def _drop_down(setting: Setting, value: str) -> QComboBox:
    choices = {"true": msg("yes"), "false": msg("no")} if setting.kind == "boolean" else setting.choices
    default = choices.get(str(setting.default).lower())
    box = QComboBox()
    box.addItem(tr(msg("default: {value}", value=default) if default else msg("default")), "")
    for key, label in choices.items():
        box.addItem(tr(label), key)
    try:
        box.setCurrentIndex(box.findData(str(parse_value(value, setting)).lower()) if value.strip() else 0)
    except BadValue:
        box.addItem(value, value)
        box.setCurrentIndex(box.count() - 1)
    return box


def _value(editor: Any) -> str:
    if isinstance(editor, QComboBox):
        return str(editor.currentData())
    return str(editor.filePath() if isinstance(editor, QgsFileWidget) else editor.text()).strip()
