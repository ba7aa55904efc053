"""Calibration in Processing, and as plain QGIS draws it."""

import pytest

from tests.calibration.test_command import gauged_file
from tests.calibration.towns import grid, read
from tests.drawing import layer
from tests.qgis_plugin.running import run, values
from tests.qgis_plugin.test_stored_styles import classes, drawn, map_of, opened

pytestmark = pytest.mark.usefixtures("plugin")


def test_the_suspect_is_found_and_every_feature_is_drawn(tmp_path):
    file, chart = gauged_file(tmp_path / "town.gpkg"), tmp_path / "fit.png"
    outputs = run("calibrate", INPUT=file, SUGGEST=2, CHART=chart)
    assert outputs["FAULTS"] == 1 and values(outputs["SUSPECTS"], "name")[0] == "V2"
    assert outputs["CHART"] == str(chart) and chart.read_bytes().startswith(b"\x89PNG")
    assert classes(opened(file, "gauge_fit")) == {"met within 3 errors": 11}
    assert classes(opened(file, "suspects"))["Taken into the calibration"] == 1
    suggested = opened(file, "suggested_gauges")
    assert drawn(map_of([suggested], suggested.extent().buffered(100)))[1] == {"+1", "+2"}


def test_a_suspect_with_no_probability_is_labelled_by_its_rank(tmp_path):
    file = gauged_file(tmp_path / "town.gpkg")
    rows = [{**row, "pressure_kpa": row["pressure_kpa"] + 2.5} for row in read(grid())]
    layer(rows).to_file(file, layer="gauges", index=False)
    assert run("calibrate", INPUT=file)["FAULTS"] == 0
    suspects = opened(file, "suspects")
    assert "#1" in drawn(map_of([suspects], suspects.extent().buffered(100)))[1]
