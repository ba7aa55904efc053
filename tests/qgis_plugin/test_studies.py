"""What the studies take in Processing and in the dialog for a new customer."""

import json

import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

import gisgas
from qgis_plugin.gui.connect_dialog import ConnectDialog
from tests.drawing import consumer, pipe, point, project, station
from tests.qgis_plugin.running import Failed, run

pytestmark = pytest.mark.usefixtures("plugin")


@pytest.fixture
def street(tmp_path):
    """A main with two valves, and a neighbour's service pipe that has no size."""
    pipes = [pipe((0, 0), (300, 0), size="160x14.6"), pipe((150, 0), (150, 10), size="")]
    layers = {"consumers": [consumer(150, 10, 2)], "valves": [point(50, 0), point(100, 0)]}
    town, path = project(pipes, [station(0, 0, 100)], crs="EPSG:3857", **layers), tmp_path / "street.gpkg"
    gisgas.write_results(gisgas.calculate(town), path)
    return path


def test_connect_taps_the_main_unless_a_pipe_is_named(street):
    outputs = run("connect", INPUT=street, AT="151,11", FLOW=40)
    assert json.loads(outputs["SUMMARY"])["pipe_fid"] == 1
    (line,) = QgsVectorLayer(outputs["CONNECTION_LINE"]).getFeatures()
    assert line.geometry().length() == pytest.approx(11)
    assert json.loads(run("connect", INPUT=street, AT="151,11", FLOW=40, PIPE=2)["SUMMARY"])["pipe_fid"] == 2


def test_isolate_goes_past_stuck_valves(street):
    def to_close(**stuck):
        summary = json.loads(run("isolate", INPUT=street, PIPE=2, **stuck)["SUMMARY"])
        return [valve["feature"] for valve in summary["valves"]]

    assert (to_close(), to_close(STUCK="2"), to_close(STUCK="2; 1")) == ([2], [1], [])
    with pytest.raises(Failed, match="not a feature id"):
        to_close(STUCK="V2")


def test_isolate_writes_its_order_only_when_asked_to(street, tmp_path):
    assert run("isolate", INPUT=street, PIPE=2)["ORDER"] is None
    order = tmp_path / "order.pdf"
    assert run("isolate", INPUT=street, PIPE=2, ORDER=order)["ORDER"] == str(order)
    assert order.read_bytes().startswith(b"%PDF")


def test_a_study_keeps_the_sizes_of_a_run_with_other_settings(street):
    run("run", INPUT=street, SET="sizing.min_inner_mm=90")
    summary = json.loads(run("capacity", INPUT=street)["SUMMARY"])
    assert summary["basis"]["run_settings"] == {"sizing.min_inner_mm": 90}
    assert gisgas.read_results(street)["segments"]["inner_mm"].min() >= 90


def test_the_dialog_offers_the_selected_pipe_only_where_there_is_just_one():
    dialog = ConnectDialog(None)
    dialog.on_selected.setChecked(True)
    for selected, tapped in (([7], 7), ([7, 8], None), ([7], None)):
        QTimer.singleShot(0, dialog.accept)
        assert dialog.ask(selected)["PIPE"] == tapped
