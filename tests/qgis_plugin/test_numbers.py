"""Numbers given as text to Processing, and typed into a stored form with no plugin at hand."""

import json

import pytest
from qgis.core import QgsVectorLayerUtils
from qgis.gui import QgsAttributeForm, QgsEditorWidgetWrapper, QgsGui
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QGroupBox

import gisgas
from gisgas.io.project_file import create_project
from tests.drawing import layer, pipe, station
from tests.qgis_plugin.running import Failed, load, run


@pytest.fixture
def street(tmp_path):
    rows = {"pipes": [pipe((0, 0), (100, 0), size="63x5.8", path_flow_m3h=9)], "stations": [station(0, 0)]}
    create_project(tmp_path / "a.gpkg", {name: layer(features) for name, features in rows.items()}, {})
    return tmp_path / "a.gpkg"


def place(street):
    end = gisgas.read_project(street).pipes.geometry.iloc[0].coords[-1]
    return f"{end[0]},{end[1] + 10}"


def test_a_comma_gives_the_answer_that_a_number_gives(plugin, street):
    def summary(flow, pressure):
        outputs = run("connect", INPUT=street, AT=place(street), FLOW=flow, MIN_PRESSURE=pressure, LOAD=False)
        return json.loads(outputs["SUMMARY"])

    run("run", INPUT=street, LOAD=False)
    assert summary("12,5", "2,5") == summary("12.5", "2.5") == summary(12.5, 2.5) != summary(12.5, None)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"FLOW": "1,200"}, "two ways"),
        ({"FLOW": "-1,5"}, "too small"),
        ({"MIN_PRESSURE": "much"}, "not a number"),
        ({"PIPE": "1,5"}, "not a whole number"),
    ],
)
def test_a_doubtful_number_is_refused_with_the_reason(plugin, street, given, reason):
    with pytest.raises(Failed, match=reason):
        run("connect", **{"INPUT": street, "AT": place(street), "FLOW": 5, **given})


def test_qgis_process_takes_a_comma(installed, street):
    given = [f"INPUT={street}", f"AT={place(street)}", "FLOW=12,5"]
    done = installed.process("run", "gisgas:connect", "--", *given)
    assert done.returncode == 0, done.stderr
    assert "12.5 m³/h" in done.stdout


def test_without_the_plugin_the_form_takes_the_locales_separator_and_warns_of_the_other(street):
    if not QgsGui.editorWidgetRegistry().factories():
        QgsGui.editorWidgetRegistry().initEditors()
    usual, stations = QLocale(), load(street, "stations")
    stations.startEditing()
    try:
        for language, keys in [("en_US", "2.5"), ("ru_RU", "2,5")]:
            QLocale.setDefault(QLocale(language))
            form = QgsAttributeForm(stations, stations.getFeature(1))
            wrappers = {
                wrapper.field().name(): wrapper for wrapper in form.findChildren(QgsEditorWidgetWrapper)
            }
            wrappers["outlet_kpa"].widget().selectAll()
            QTest.keyClicks(wrappers["outlet_kpa"].widget(), keys)
            assert wrappers["outlet_kpa"].value() == 2.5, (language, keys)
        form = QgsAttributeForm(stations, QgsVectorLayerUtils.createFeature(stations))
        QTest.keyClicks(form.focusProxy(), "Main")
        assert form.focusProxy().text() == "Main"
        assert "may become 255" in form.findChild(QGroupBox).title()
    finally:
        QLocale.setDefault(usual)
        stations.rollBack()
