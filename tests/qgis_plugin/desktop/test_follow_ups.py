"""What a user does next with the answer about an isolation or a new customer."""

from dataclasses import replace

import pandas as pd
import pytest
from qgis.core import QgsRectangle
from qgis.PyQt.QtPrintSupport import QPrintDialog
from qgis.utils import iface

import gisgas
from gisgas.io.project_file import create_project
from tests.drawing import consumer, pipe, point, project, station
from tests.qgis_plugin.desktop.user import BUTTON, press_button

SCENARIO = {"scenario": "rough", "layer": "pipes", "feature": 1, "field": "roughness_mm", "value": "0.02"}


@pytest.fixture
def street(user, tmp_path):
    """A main with three valves, and a neighbour's service pipe at x = 700."""
    main = pipe((0, 0), (1000, 0), size="63x3.6", name="Main", owner="Town")
    valves = [point(x, 0, name=f"V{x}") for x in (100, 200, 800)]
    consumers = [consumer(1000, 0, 4, name="School"), consumer(700, 40, 1)]
    pipes = [main, pipe((700, 0), (700, 40), size="32x3")]
    town = project(pipes, [station(0, 0)], valves=valves, consumers=consumers)
    town = replace(town, tables={"gisgas_scenarios": pd.DataFrame([SCENARIO], [1])})
    create_project(tmp_path / "street.gpkg", town.frames(), {})
    user.do(lambda: user.workspace.open(tmp_path / "street.gpkg"))
    user.canvas.setExtent(QgsRectangle(-50, -100, 1050, 100))
    user.next = user.desktop.follow_ups
    return user


def entry(menu, words):
    return next(action for action in menu.actions() if words in action.text())


def orders(user):
    return list(user.workspace.file.with_name("street_orders").glob("*.pdf"))


def test_an_isolation_takes_a_stuck_valve_and_is_printed_only_while_it_holds(street, tmp_path):
    def to_file(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        dialog.done(QPrintDialog.DialogCode.Accepted)

    def after_an_edit(dialog):
        street.edit("valves", 1, name="Renamed again")
        to_file(dialog)

    def to_close():
        return [row[0].render() for row in street.dock.answer.page.tables[0].rows.listing.rows]

    street.press("isolate")
    street.click(*street.pixel_of(500, 0))
    assert to_close() == ["V200", "V800"]
    street.do(entry(street.next.stuck, "V200").trigger)
    assert to_close() == ["V100", "V800"] and entry(street.next.stuck, "V200").isChecked()

    street.edit("valves", 1, name="Renamed")
    street.do(street.next.actions["print"].trigger)
    assert to_close() == ["Renamed", "V800"] and not orders(street)
    street.do(street.next.actions["print"].trigger, after_an_edit)
    assert not orders(street) and not (tmp_path / "printed.pdf").exists()
    street.do(street.next.actions["print"].trigger, to_file)
    assert len(orders(street)) == 1 and (tmp_path / "printed.pdf").read_bytes().startswith(b"%PDF")

    street.do(entry(street.next.stuck, "V200").trigger)
    assert to_close() == ["V200", "V800"]
    street.canvas.setExtent(QgsRectangle(0, -20, 100, 20))
    street.dock.answer.chosen.emit("consumers", 1)
    assert street.canvas.center().x() == pytest.approx(1000)
    street.dock.answer.chosen.emit("nodes", 1)
    node = next(street.layer("nodes").getFeatures('"node" = 1'))
    assert street.workspace.marks.bands[0].asGeometry().distance(node.geometry()) == 0


def ask(flow):
    def answer(dialog):
        dialog.flow.setText("a lot")
        press_button(dialog, BUTTON.Ok)
        assert dialog.isVisible()
        dialog.flow.setText(flow)
        press_button(dialog, BUTTON.Ok)

    return answer


def test_another_pipe_is_tapped_from_the_list_or_by_a_click(street):
    street.press("connect")
    street.click(*street.pixel_of(706, 38), ask("1,5"))
    assert (street.values("connection", "pipe_fid"), street.values("connection", "flow_m3h")) == ([1], [1.5])
    assert "passed over" in street.dock.answer.toPlainText() and "--" not in street.dock.answer.toPlainText()
    street.do(entry(street.next.taps, "fid 2").trigger)
    assert street.values("connection", "pipe_fid") == [2]
    entry(street.next.taps, "Click").trigger()
    street.click(*street.pixel_of(400, 0))
    assert (street.values("connection", "pipe_fid"), street.values("connection", "flow_m3h")) == ([1], [1.5])
    assert street.canvas.mapTool() is street.desktop.tools["connect"]


def test_a_replacement_and_its_customer_can_be_undone_and_calculate_as_answered(street):
    def name_it(dialog):
        dialog.name.setText("Bakery")
        press_button(dialog, BUTTON.Ok)

    street.press("connect")
    street.click(*street.pixel_of(450, 30), ask("60"))
    at = next(street.layer("connection").getFeatures()).geometry().asPoint()
    promised = gisgas.connect(gisgas.read_project(street.workspace.file), (at.x(), at.y()), 60).summary
    street.do(street.next.actions["build"].trigger, name_it)
    assert "Bakery" in street.values("consumers", "name")
    street.do(street.next.actions["undo"].trigger)
    assert not [layer for layer in iface.editableLayers() if layer.isModified()]

    street.do(street.next.actions["build"].trigger, name_it)
    street.press("run", BUTTON.Save)
    assert street.values("consumers", "calc_min_kpa")[-1] == pytest.approx(
        promised["replacement"]["after_kpa"], abs=1e-6
    )
    pieces = list(street.layer("pipes").getFeatures("\"name\" = 'Main'"))
    assert len(pieces) > 1 and {piece["owner"] for piece in pieces} == {"Town"}
    assert sum(piece.geometry().length() for piece in pieces) == pytest.approx(1000)
    assert sorted(map(int, street.values("gisgas_scenarios", "feature"))) == [piece.id() for piece in pieces]
