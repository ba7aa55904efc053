"""Cards, trials and the scenario picker, with the mouse."""

import sqlite3
from contextlib import closing

import pytest
from gisgas.qgis_plugin.layers.feature_edits import FeatureEdits
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

import gisgas
from gisgas.io.project_file import create_project
from tests.io.projects import sql
from tests.qgis_plugin.desktop.user import BUTTON, press_button
from tests.scenarios.towns import by_hand, two_stations, with_scenarios

FROST = (None, None, "demand.outdoor_c", -45)


@pytest.fixture
def desk(user, tmp_path):
    """At a small calculated town, with the What if tool in hand."""
    town, file = with_scenarios(two_stations(), ("frost", *FROST)), tmp_path / "town.gpkg"
    create_project(file, town.frames(), town.settings)
    gisgas.write_results(gisgas.calculate(gisgas.read_project(file)), file)
    user.do(lambda: user.workspace.open(file))
    user.mode, user.panel = user.desktop.what_if, user.dock.what_if
    user.press("whatif")
    user.wait(lambda: user.mode.attempt is not None)
    return user


def click_at(user, x, y, *answers):
    user.click(*user.pixel_of(x, y), *answers)


def shown(user, field):
    """Of the segments that the canvas draws."""
    layer = user.mode.map.pipes.layer
    assert layer in user.canvas.layers() and user.layer("segments") not in user.canvas.layers()
    return [feature[field] for feature in layer.getFeatures()]


def assert_shows(user, *changes):
    expected = gisgas.calculate(by_hand(two_stations(), *changes))["segments"]["min_kpa"].fillna(-1)
    found = [value if isinstance(value, float) else -1 for value in shown(user, "pressure_kpa")]
    assert found == pytest.approx(expected.tolist(), rel=1e-6)


def dump(file):
    with closing(sqlite3.connect(file)) as db:
        return list(db.iterdump())


def typing(**texts):
    def answer(dialog):
        for name, text in texts.items():
            box = dialog.boxes[name]
            box = box.lineEdit() if name == "size" else box
            box.clear()
            QTest.keyClicks(box, text)
        press_button(dialog, BUTTON.Ok)

    return answer


def test_clicks_change_the_map_and_nothing_else_and_undo_takes_them_back(desk):
    before, layers = dump(desk.workspace.file), set(QgsProject.instance().mapLayers())
    click_at(desk, -50, 200)
    assert_shows(desk, ("valves", 3, "closed", True))
    assert shown(desk, "look").count("cut_off") == 2 and "FAILS" in desk.banner
    click_at(desk, 0, 0, typing(outlet_kpa="2,5"))
    assert_shows(desk, ("valves", 3, "closed", True), ("stations", 2, "outlet_kpa", 2.5))

    QTest.keyClick(desk.canvas, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert_shows(desk, ("valves", 3, "closed", True))
    desk.panel.buttons["undo"].click()
    assert_shows(desk)
    desk.panel.buttons["redo"].click()
    assert "V3" in desk.panel.answer.toPlainText()

    desk.panel.buttons["leave"].click()
    assert desk.layer("segments") in desk.canvas.layers()
    assert dump(desk.workspace.file) == before and set(QgsProject.instance().mapLayers()) == layers


def test_a_bad_size_keeps_the_form_open_and_the_weather_takes_a_comma(desk):
    def first_a_bad_one(dialog):
        typing(size="64")(dialog)
        assert dialog.isVisible() and "wall" in dialog.problem.text()
        typing(size="63x3,6")(dialog)

    click_at(desk, 100, 0, first_a_bad_one)
    QTest.keyClicks(desk.panel.outdoor, "-12,5")
    QTest.keyClick(desk.panel.outdoor, Qt.Key.Key_Return)
    assert_shows(desk, ("pipes", 3, "size", "63x3.6"), (None, None, "demand.outdoor_c", -12.5))


def test_a_trial_over_a_scenario_is_kept_and_a_study_is_made_in_it(desk):
    def name_it(dialog):
        dialog.setTextValue("frost, V1 shut")
        dialog.accept()

    desk.dock.scenarios.setCurrentText("frost")
    desk.dock.scenarios.activated.emit(1)
    assert_shows(desk, FROST)
    click_at(desk, 200, 0)
    desk.do(desk.panel.buttons["keep"].click, name_it)
    desk.wait(lambda: desk.mode.attempt is not None)
    assert desk.dock.scenarios.currentText() == "frost, V1 shut" and not desk.mode.trial.changes
    assert_shows(desk, FROST, ("valves", 1, "closed", True))

    desk.press("isolate")
    click_at(desk, -120, 200)
    assert "frost, V1 shut" in desk.dock.answer.toPlainText()
    assert desk.layer("isolation_pipes") in desk.canvas.layers()


def test_an_applied_trial_is_what_the_next_calculation_gives(desk):
    click_at(desk, 200, 0)
    click_at(desk, 700, -100, typing(load_factor="1.5"))
    tried = shown(desk, "pressure_kpa")
    desk.do(desk.panel.buttons["apply"].click, BUTTON.Apply)
    assert desk.workspace.is_stale and desk.mode.trial.is_empty
    desk.press("run", BUTTON.Save)
    stored = [value if isinstance(value, float) else -1 for value in desk.values("segments", "min_kpa")]
    assert stored == pytest.approx([value if isinstance(value, float) else -1 for value in tried], rel=1e-6)


def test_edits_that_a_column_would_round_are_refused_whole(desk):
    sql(desk.workspace.file, "ALTER TABLE stations DROP COLUMN max_flow_m3h")
    sql(desk.workspace.file, "ALTER TABLE stations ADD COLUMN max_flow_m3h INTEGER")
    desk.do(lambda: desk.workspace.reread(desk.workspace.file))
    edits = FeatureEdits(desk.layer, {})
    with pytest.raises(gisgas.InputError, match=r"cannot hold 2\.5"), edits.making("Test"):
        edits.change("valves", 1, {"closed": True})
        edits.change("stations", 2, {"max_flow_m3h": 2.5})
    assert not desk.layer("valves").isModified() and not desk.layer("stations").isModified()


def test_an_edit_takes_the_trial_off_the_map_until_it_is_calculated(desk):
    click_at(desk, 200, 0)
    desk.edit("quarters", 2, demand_m3h=90.0)
    assert "stale" in desk.banner and desk.mode.attempt is None
    assert desk.layer("pipes") in desk.canvas.layers()
    desk.press("run")
    desk.wait(lambda: desk.mode.attempt is not None)
    assert_shows(desk, ("valves", 1, "closed", True), ("quarters", 2, "demand_m3h", 90.0))


def test_a_card_gives_the_stored_figures_and_leaves_the_map_as_it_is(desk):
    desk.press("card")
    desk.wait(lambda: desk.mode.attempt is not None)
    click_at(desk, 700, -100)
    card, house = desk.desktop.tools["card"].card, desk.layer("consumers").getFeature(3)
    assert card.isVisible() and f"{house['calc_min_kpa']:.3f} kPa" in card.text()
    assert "GRS" in card.text() and "Spare capacity" in card.text()
    assert desk.canvas.rect().contains(card.geometry()) and desk.layer("segments") in desk.canvas.layers()
    QTest.mouseClick(desk.canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(2, 2))
    assert not card.isVisible()


def test_no_banner_makes_the_window_taller(desk):
    least = iface.mainWindow().minimumSizeHint().height()
    desk.dock.banner.setText("a long refusal " * 300)
    desk.dock.widget().widget().layout().activate()
    assert desk.dock.minimumSizeHint().height() < 200
    assert iface.mainWindow().minimumSizeHint().height() == least


def test_a_warning_of_the_trial_follows_in_the_background(desk):
    click_at(desk, 200, -100, typing(size="110x2.7"))
    desk.wait(lambda: desk.mode.attempt.findings is not None)
    assert "New warnings" in desk.banner and "rated for" in desk.panel.answer.toPlainText()


def test_another_programs_isolation_takes_ours_off_the_map_and_the_tab(desk):
    desk.press("isolate")
    click_at(desk, -120, 200)
    file = desk.workspace.file
    assert desk.layer("isolation_pipes") in desk.canvas.layers()
    desk.do(lambda: gisgas.isolate(gisgas.read_project(file), 3).write(file))
    assert not desk.dock.answer.toPlainText() and desk.layer("isolation_pipes") not in desk.canvas.layers()

    desk.do(iface.newProject)
    desk.do(lambda: desk.workspace.open(file))
    assert desk.layer("isolation_pipes") not in desk.canvas.layers()
