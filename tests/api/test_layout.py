"""What `gisgas.lay_out` gives, and the file that it writes."""

from dataclasses import replace
from itertools import count

import pandas as pd
import pytest
from geopandas import GeoDataFrame
from shapely import LineString, Point, box

import gisgas
from gisgas.model.import_warnings import Cause, LastingWarning
from gisgas.model.progress import Cancelled
from gisgas.model.text import Text
from tests.io.projects import sql

CRS, X, Y = "EPSG:32637", 500_000, 6_000_000


def layer(shapes, **fields):
    return GeoDataFrame(fields, index=range(1, len(shapes) + 1), geometry=shapes, crs=CRS)


def lane(pipes=None, settings=(), **more):
    """A source at low pressure, 200 m of street, and a load at its end, which the pipe must reach."""
    return gisgas.Project(
        pipes,
        layer([Point(X, Y)], outlet_kpa=[3.0], owner=["Gorgaz"]),
        streets=layer([LineString([(X, Y), (X + 200, Y)])], name=["Lane"], paving=["gravel"]),
        consumers=layer([Point(X + 200, Y)], demand_m3h=[20.0]),
        settings={"layout.slack_m": 0, **dict(settings)},
        **more,
    )


@pytest.fixture(scope="module")
def found():
    return gisgas.lay_out(lane())


@pytest.mark.parametrize("pipes", [GeoDataFrame(geometry=[]), pd.DataFrame()], ids=["layer", "table"])
def test_no_pipes_and_an_empty_frame_are_the_same(found, pipes):
    assert found.ok and found.summary["length_m"] == pytest.approx(200, rel=1e-3)
    assert gisgas.lay_out(lane(pipes)).summary == found.summary


def test_the_file_is_calculated_and_keeps_what_the_user_gave(tmp_path):
    doubt = LastingWarning(1234, Text("The unit was guessed."), Cause("stations", [1]))
    pond = layer([box(X, Y + 50, X + 20, Y + 70)], name=["Pond"])
    settings = {"limits.low_drop_pa": 600}
    project = lane(
        barriers=pond, quarters=pd.DataFrame({"ward": []}), import_warnings=(doubt,), settings=settings
    )
    gisgas.lay_out(project).write(path := tmp_path / "design.gpkg")
    results = gisgas.read_results(path)
    assert results.settings["limits.low_drop_pa"] == 600
    assert results["stations"]["calc_flow_m3h"].tolist() == pytest.approx([20])
    assert sql(path, "SELECT owner FROM stations") == [("Gorgaz",)]
    assert sql(path, "SELECT name, paving FROM streets") == [("Lane", "gravel")]
    assert sql(path, "SELECT ward FROM quarters") == []
    assert sql(path, "SELECT DISTINCT srs_id FROM gpkg_geometry_columns") == [(32637,)]
    assert sql(path, "SELECT name FROM barriers") == [("Pond",)]
    assert sql(path, "SELECT 1 FROM layer_styles WHERE f_table_name = 'segments'")
    again = gisgas.calculate(gisgas.read_project(path))
    assert any("The unit was guessed." in message for message in again["findings"]["message"])
    assert again.summary["chosen"]["pipes"] == 0


def test_a_design_made_in_a_scenario_has_its_changes_as_inputs(tmp_path):
    growth = {"scenario": "2030", "layer": "consumers", "feature": 1, "field": "demand_m3h", "value": "35"}
    project = replace(lane(), tables={"gisgas_scenarios": pd.DataFrame([growth])})
    gisgas.lay_out(project.in_scenario("2030")).write(path := tmp_path / "design.gpkg")
    results = gisgas.read_results(path)
    assert (results.scenario, results.summary["demand"]["peak_m3h"]) == ("", 35)


def test_an_existing_file_is_never_replaced(found, tmp_path):
    found.write(path := tmp_path / "design.gpkg")
    before = path.read_bytes()
    with pytest.raises(gisgas.InputError, match="already exists"):
        found.write(path)
    assert path.read_bytes() == before


def test_a_cancel_at_any_step_of_writing_leaves_nothing(found, tmp_path):
    def cancel_at(last):
        steps = count()

        def progress(share, step):
            if next(steps) == last:
                raise Cancelled

        return progress

    for last in count():
        try:
            found.write(tmp_path / "new" / "design.gpkg", progress=cancel_at(last))
        except Cancelled:
            assert not list(tmp_path.iterdir())
        else:
            break
    assert last > 2
