"""The layer `streets` is a backdrop. Whatever it holds, the project calculates and prints as without it."""

import shutil

import geopandas as gpd
import pytest
import shapely

from gisgas import InputError, calculate, read_project, read_results, write_results
from gisgas.cli.main import main
from gisgas.io import meta
from gisgas.io.project_file import create_project
from gisgas.io.study_summaries import put_summaries, read_summaries
from tests.drawing import ROOT, layer, pipe, project, station
from tests.io.projects import sql

UTM, X, Y = "EPSG:32637", 500_000, 6_200_000
STREET = shapely.LineString([(X, Y + 5), (X + 300, Y + 5)])


@pytest.fixture
def path(tmp_path):
    town, path = project([pipe((X, Y), (X + 300, Y))], [station(X, Y)], crs=UTM), tmp_path / "town.gpkg"
    create_project(path, {"pipes": town.pipes, "stations": town.stations}, {})
    write_results(calculate(read_project(path)), path)
    return path


def test_streets_added_after_the_run_come_in_the_pipes_crs_with_their_names(path):
    shapes = [shapely.MultiLineString([STREET]), STREET, None]
    frame = gpd.GeoDataFrame({"Улица": ["Садовая", None, "Пустая"]}, geometry=shapes, crs=UTM)
    frame.to_crs(4326).to_file(path, layer="Streets")
    streets = read_results(path).streets
    assert streets["name"].tolist() == ["Садовая", ""]
    assert streets.geometry.iloc[0].hausdorff_distance(STREET) < 0.001


@pytest.mark.parametrize(
    ("shape", "crs"), [(STREET.buffer(5), UTM), (STREET, 'LOCAL_CS["x",UNIT["metre",1]]')]
)
def test_a_layer_of_that_name_that_is_no_use_is_passed_over(path, shape, crs):
    gpd.GeoDataFrame(geometry=[shape], crs=crs).to_file(path, layer="streets")
    streets = read_results(path).streets
    assert streets is None or streets.empty


def test_new_streets_outdate_neither_the_results_nor_a_study(path):
    with meta.project_transaction(path, write=True) as db:
        put_summaries(db, {"leak": {"flow_m3h": 5}})
    gpd.GeoDataFrame(geometry=[STREET], crs=UTM).to_file(path, layer="streets")
    assert len(read_results(path).streets) == 1
    with meta.project_transaction(path) as db:
        assert read_summaries(db, meta.last_run(db)) == {"leak": {"flow_m3h": 5}}


@pytest.mark.parametrize("shape", [shapely.Point(0, 0), None])
def test_the_users_own_tables_of_these_names_stay_as_they_are_in_a_file_of_format_1(tmp_path, shape):
    old, copy = (
        shutil.copyfile(ROOT / "tests/released/format_1.gpkg", tmp_path / "old.gpkg"),
        tmp_path / "b.gpkg",
    )
    for name in ("streets", "barriers"):
        if shape:
            cells = {"cost_factor": ["dear"], "name": ["a"], "name ": ["b"]}
            gpd.GeoDataFrame(cells, geometry=[shape], crs=4326).to_file(old, layer=name)
        else:
            sql(old, f"CREATE TABLE {name} AS SELECT 'dear' AS cost_factor")
    before = sql(old, "SELECT * FROM streets, barriers")
    assert main(["run", str(old), "-o", str(copy)]) in (0, 1)
    assert len(read_results(copy)["pipes"]) == len(read_project(old).pipes)
    assert sql(copy, "SELECT * FROM streets, barriers") == before


def test_a_file_with_streets_and_no_pipes_is_read_and_takes_barriers_but_is_not_run(tmp_path):
    path = tmp_path / "site.gpkg"
    gpd.GeoDataFrame(geometry=[STREET], crs=UTM).to_file(path, layer="streets")
    layer([station(X, Y)], UTM).to_file(path, layer="stations")
    assert main(["add", str(path), "barriers"]) == 0
    site = read_project(path)
    assert site.pipes.empty and site.barriers.crs == UTM
    with pytest.raises(InputError, match="gisgas layout"):
        calculate(site)
