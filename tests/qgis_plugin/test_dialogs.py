"""The settings form, and what the dock makes of users' text."""

import numpy
import pytest
from qgis.PyQt.QtGui import QTextDocument
from qgis.PyQt.QtWidgets import QLabel

from gisgas.model.errors import InputError, Problem, place
from gisgas.model.registry import SETTINGS
from gisgas.model.text import Text
from qgis_plugin.gui.answers import as_html
from qgis_plugin.gui.settings_dialog import SettingsDialog
from qgis_plugin.libraries import Library, what_to_install


def test_the_form_has_every_setting_with_its_unit_and_default():
    dialog = SettingsDialog({}, None)
    assert dialog.editors.keys() == SETTINGS.keys()
    assert "Allowed low-pressure loss, Pa" in [label.text() for label in dialog.findChildren(QLabel)]
    assert dialog.editors["limits.low_drop_pa"].placeholderText() == "1200"


def test_only_changed_settings_are_saved():
    saved = []
    dialog = SettingsDialog(
        {"GAS.Z": "0,98", "method.friction": "DBN", "gas.temperature_c": "5"}, saved.append
    )
    assert dialog.editors["method.friction"].currentData() == "dbn"
    dialog.editors["gas.temperature_c"].clear()
    dialog.editors["demand.estimate_services"].setCurrentText("yes")
    dialog.accept()
    assert saved == [{"gas.temperature_c": None, "demand.estimate_services": "true"}]


@pytest.mark.parametrize(
    ("key", "value", "label"),
    [("gas.z", "7", "Compressibility"), ("gas.zz", "1", "gas.zz"), ("method.friction", "?", "Friction")],
)
def test_a_bad_setting_is_named_and_can_be_cleared(key, value, label):
    saved = []
    dialog = SettingsDialog({key: value}, saved.append)
    dialog.accept()
    assert label in dialog.problem.text() and not dialog.result()
    editor = dialog.editors[key]
    editor.setCurrentIndex(0) if hasattr(editor, "setCurrentIndex") else editor.clear()
    dialog.accept()
    assert saved == [{key: None}]


def test_what_was_typed_stays_when_the_file_cannot_be_written():
    def refuse(changed):
        raise InputError(Problem(Text("locked")))

    dialog = SettingsDialog({}, refuse)
    dialog.editors["gas.z"].setText("0.9")
    dialog.accept()
    assert (dialog.problem.text(), dialog.result(), dialog.editors["gas.z"].text()) == ("locked", 0, "0.9")


def test_a_search_opens_the_page_that_has_the_setting():
    dialog = SettingsDialog({}, None)
    dialog.search.setText("snap distance")
    assert dialog.pages.currentItem().text() == "Joining pipes"


def test_a_name_is_never_markup():
    name = "<b>ГРП</b> & <img src=x>"
    document = QTextDocument()
    document.setHtml(as_html([Text(name), Text("{pipe}: shut.", {"pipe": place("pipes", 4, name)})]))
    assert document.toPlainText().count(name) == 2


def test_a_missing_library_is_named_with_a_command_that_leaves_numpy_alone():
    advice = str(
        what_to_install([Library("no_such_module", "no-such", "1.2"), Library("scipy", "scipy", "1.0")])
    )
    assert "no-such (not installed)" in advice and "scipy" not in advice
    assert advice.endswith(f'"no-such>=1.2" "numpy=={numpy.__version__}"')
