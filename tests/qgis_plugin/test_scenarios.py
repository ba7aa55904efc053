"""Scenarios in Processing, and as plain QGIS shows them."""

import json

import pytest

from tests.qgis_plugin.running import Failed, run, values
from tests.qgis_plugin.test_stored_styles import classes, opened

pytestmark = pytest.mark.usefixtures("plugin")


@pytest.fixture
def town(tmp_path):
    return run("demo", SERVICE=True, OUTPUT=tmp_path / "town.gpkg", LOAD=False)["OUTPUT"]


def test_a_scenario_typed_in_qgis_is_solved_and_each_node_is_drawn(town):
    table = opened(town, "gisgas_scenarios")
    assert table.startEditing()
    row = next(table.getFeatures())
    row.setAttributes([None, "Ivan's 100 %", "valves", 20, "closed", "yes"])
    assert table.addFeature(row) and table.commitChanges()

    outputs = run("scenarios", INPUT=town, LOAD=False)
    assert values(outputs["SCENARIO_RESULTS"], "scenario")[-1] == "Ivan's 100 %"
    assert outputs["FAILING"] == values(outputs["SCENARIO_RESULTS"], "holds").count(False) > 0
    counts = classes(opened(town, "scenario_nodes"))
    assert counts.keys() == {"holds in every scenario", "below the required pressure"}


def test_a_run_a_study_and_a_comparison_take_a_scenario(town):
    def summary(name, **parameters):
        return json.loads(run(name, INPUT=town, SCENARIO="GRP 2 out", **parameters)["SUMMARY"])

    assert summary("check")["stations"][2]["state"] == "out_of_service"
    assert summary("isolate", PIPE=126, LOAD=False)["basis"]["scenario"] == "GRP 2 out"
    assert summary("compare", LOAD=False)["scenario"] == "GRP 2 out"
    assert summary("run", LOAD=False)["scenario"] == "GRP 2 out"
    assert classes(opened(town, "stations"))["out of service"] == 1
    with pytest.raises(Failed, match='no scenario "thaw"'):
        run("run", INPUT=town, SCENARIO="thaw")
