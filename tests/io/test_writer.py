from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from packaging.version import Version

from gisgas import InputError, Project, calculate, read_project, read_results, write_results
from gisgas.api.files import run_project
from gisgas.io.project_file import create_project, write_settings
from gisgas.io.stored import read_study, table_names
from gisgas.io.writer import write_study
from gisgas.model import registry
from gisgas.model.progress import Cancelled
from gisgas.model.schema import Field, Layer
from gisgas.model.text import Text
from tests.drawing import layer, pipe, point, station
from tests.io.projects import (
    assert_valid,
    calculated_street,
    chunsky,
    columns,
    contents,
    run,
    sql,
    street,
    street_layers,
    tables,
    write_with_gdal,
)
from tests.rounding import but_for_rounding


@pytest.fixture
def study(monkeypatch):
    """Writes a study layer, and a study column on the nodes."""
    fields = (Field("spare_m3h", "real", Text("Spare")),)
    monkeypatch.setitem(registry.LAYERS, "survey", Layer("survey", "study", "Point", Text("Survey"), fields))

    def write(path, results):
        spare = results["nodes"][["geometry"]].assign(spare_m3h=7.5)
        write_study(path, layers={"survey": spare}, columns={"nodes": spare[["spare_m3h"]]})

    return write


@pytest.mark.parametrize("engine", ["pyogrio", "fiona"])
def test_gdal_reads_the_results_and_its_validator_accepts_the_file(tmp_path, engine):
    pytest.importorskip(engine)
    path = chunsky(tmp_path)
    results = run(path)
    for name, field in {"nodes": "pressure_kpa", "segments": "flow_m3h", "pipes": "calc_min_kpa"}.items():
        read = gpd.read_file(path, layer=name, engine=engine)
        assert read[field].tolist() == results[name][field].tolist()
        assert read.geometry.tolist() == results[name].geometry.tolist()
        assert read.crs.to_epsg() == 32647
    assert_valid(path)


def test_what_the_user_typed_and_drew_stays_as_it_was(tmp_path):
    pipes = street_layers()["pipes"].assign(
        size=["110х6,3", "110*6.3", "Ø110 x 6.3", "110x6.3", " 63х5,8"], calc_mine=4
    )
    path = street(tmp_path, pipes=pipes, wells=layer([point(1, 1, depth=3)], 3857))
    before, identity = contents(path), path.stat().st_ino
    run(path)
    after = contents(path)
    for name in ("pipes", "stations", "quarters", "consumers", "wells", "rtree_pipes_geom"):
        assert [row[: len(before[name][0])] for row in after[name]] == before[name]
    assert all(name.startswith("calc_") for name in columns(path, "pipes")[len(before["pipes"][0]) :])
    assert path.stat().st_ino == identity


def test_a_geopackage_1_4_takes_results_and_stays_so(tmp_path):
    if Version(pytest.importorskip("pyogrio").__gdal_version_string__) < Version("3.8"):
        pytest.skip("this GDAL cannot write GeoPackage 1.4")
    path = write_with_gdal(tmp_path / "a.gpkg", street_layers(), "1.4")
    run(path)
    assert len(gpd.read_file(path, layer="nodes", bbox=(190, 90, 310, 110))) == 2
    triggers = "SELECT replace(name, ?, '') FROM sqlite_master WHERE name LIKE 'rtree%' AND tbl_name = ?"
    assert set(sql(path, triggers, "nodes", "nodes")) == set(sql(path, triggers, "pipes", "pipes"))
    assert sql(path, "PRAGMA user_version") == [(10400,)]


def test_a_second_run_changes_not_one_byte(tmp_path):
    path = chunsky(tmp_path)
    run(path)
    before = path.read_bytes()
    run(path)
    run_project(path, calculate)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    ["DELETE FROM nodes WHERE fid = 2", "UPDATE pipes SET calc_min_kpa = 9", "DROP TABLE demand_trace"],
)
def test_a_second_run_mends_results_that_were_tampered_with(tmp_path, damage):
    path = calculated_street(tmp_path)
    before = contents(path)
    sql(path, damage)
    run(path)
    after = contents(path)
    assert all(after[name] == before[name] for name in ("nodes", "pipes", "demand_trace"))


def test_results_land_on_the_right_features_whatever_their_ids(tmp_path):
    path = street(tmp_path)
    sql(path, "UPDATE pipes SET fid = 9000000000 WHERE fid = 1")
    sql(path, "ALTER TABLE pipes RENAME COLUMN fid TO id")
    sql(path, "ALTER TABLE pipes ADD COLUMN FID INTEGER DEFAULT 3")
    run(path)
    lengths = sql(path, "SELECT name, round(calc_length_m / 10) * 10, FID FROM pipes ORDER BY name")
    assert lengths == [("branch", 100, 3), ("p1", 200, 3), ("p2", 100, 3), ("p3", 200, 3), ("p4", 100, 3)]
    assert sql(path, "SELECT max(pipe_fid) FROM segments") == [(9 * 10**9,)]


def test_quotes_in_names_and_cyrillic_paths_work(tmp_path):
    name = 'ГРП "Северный"\'); DROP TABLE pipes; -- <&>\\'
    stations = street_layers()["stations"].assign(name=name, **{'a "b" c': 1})
    folder = tmp_path / "Мои проекты #1 100%"
    folder.mkdir()
    path = street(tmp_path, stations=stations).rename(folder / "посёлок's.gpkg")
    run(path)
    assert sql(path, "SELECT DISTINCT station FROM nodes") == [(name,)]
    assert_valid(path)


@pytest.mark.parametrize("name", ["nodes", "NODES"])
def test_a_users_own_nodes_layer_is_not_overwritten(tmp_path, name):
    path = street(tmp_path, **{name: layer([point(5, 5, mine="yes")], 3857)})
    before = contents(path)[name]
    run(path)
    results = run(path, gas__z=0.9)
    assert contents(path)[name] == before
    assert table_names(path)["nodes"] == "gisgas_nodes"
    assert read_results(path)["nodes"]["pressure_kpa"].tolist() == results["nodes"]["pressure_kpa"].tolist()
    assert_valid(path)


def test_a_view_is_calculated_but_takes_no_results(tmp_path):
    path = street(tmp_path)
    sql(path, "ALTER TABLE pipes RENAME TO all_pipes")
    sql(path, "CREATE VIEW pipes AS SELECT geom, size FROM all_pipes")
    with pytest.raises(InputError, match=r"pipes\): this is a view with no feature ids"):
        read_project(path)
    sql(path, "DROP VIEW pipes")
    sql(path, "CREATE VIEW pipes AS SELECT * FROM all_pipes")
    results = calculate(read_project(path))
    assert results.summary["network"]["pipes"] == 5
    with pytest.raises(InputError, match=r"pipes\): this is a view, which cannot take results"):
        write_results(results, path)


def test_a_layer_saved_over_ours_becomes_the_users(tmp_path):
    path = calculated_street(tmp_path)
    layer([point(5, 5, mine="yes")], 3857).to_file(path, layer="nodes", driver="GPKG", index=False)
    run(path)
    assert sql(path, "SELECT mine FROM nodes") == [("yes",)]
    assert table_names(path)["nodes"] == "gisgas_nodes"


def test_result_fields_that_a_run_no_longer_gives_are_emptied(tmp_path):
    path = street(tmp_path)
    results = run(path)
    fewer = {**results.layers, "pipes": results["pipes"].drop(columns="calc_velocity_ms")}
    write_results(replace(results, layers=fewer), path)
    assert sql(path, "SELECT count(calc_velocity_ms), count(calc_min_kpa) FROM pipes") == [(0, 5)]


def test_an_optional_layer_with_no_rows_is_left_out(tmp_path):
    path = calculated_street(tmp_path)
    assert {"nodes", "segments", "contours", "findings"} <= tables(path)
    assert not {"low_points", "boilers"} & tables(path)


def test_findings_are_written_in_the_language_asked_for(tmp_path):
    path = street(tmp_path)
    sql(path, "UPDATE consumers SET demand_m3h = 700")
    results = run(path)
    run(path, "uk")
    written = [message for (message,) in sql(path, "SELECT message FROM findings")]
    assert written
    assert written == results.in_language("uk")["findings"]["message"].tolist()


@pytest.mark.parametrize(
    "edit", ["UPDATE pipes SET size = '63x5.8'", "DELETE FROM consumers", "DELETE FROM stations"]
)
def test_results_are_not_written_to_a_file_that_was_edited_meanwhile(tmp_path, edit):
    path = street(tmp_path)
    results = calculate(read_project(path))
    sql(path, edit)
    before = path.read_bytes()
    with pytest.raises(InputError, match="not the ones that were calculated"):
        write_results(results, path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "edit",
    [
        lambda path: sql(path, "UPDATE pipes SET size = '63x5.8'"),
        lambda path: write_settings(path, {"gas.z": 0.9}),
        pytest.param(
            lambda path: chunsky(path.parent).replace(path),
            marks=pytest.mark.skipif("sys.platform == 'win32'", reason="Windows replaces no open file"),
        ),
    ],
)
def test_a_run_notices_an_edit_made_while_it_calculates(tmp_path, edit):
    path = street(tmp_path)
    with pytest.raises(InputError, match="not the ones that were calculated"):
        run_project(path, lambda project: (edit(path), calculate(project))[1])
    assert "nodes" not in tables(path)


def test_an_edit_that_changes_no_input_does_not_stop_a_run(tmp_path):
    path = street(tmp_path)
    run_project(path, lambda project: (sql(path, "ALTER TABLE pipes ADD note TEXT"), calculate(project))[1])
    assert "nodes" in tables(path)


def test_results_are_not_written_to_another_project(tmp_path):
    with pytest.raises(InputError, match="another project"):
        write_results(calculate(read_project(street(tmp_path))), chunsky(tmp_path))


def test_a_new_path_gets_the_inputs_too(tmp_path):
    layers = street_layers()
    layers["pipes"].index = [0, 4, 5, 9, 70]
    layers["pipes"].loc[70, "geometry"] = shapely.multilinestrings([layers["pipes"].geometry[70]])
    layers["consumers"] = layers["consumers"].to_crs(4326)
    results = calculate(Project(**layers, settings={"method.friction": "dbn"}))
    path = tmp_path / "out" / "new.gpkg"
    write_results(results, path)
    assert read_results(path).summary == results.summary
    assert calculate(read_project(path)).summary == but_for_rounding(results.summary)
    assert sql(path, "PRAGMA user_version") == [(10200,)]
    assert [file.name for file in path.parent.iterdir()] == ["new.gpkg"]
    assert_valid(path)


def test_a_reprojected_project_with_a_catalogue_can_be_written_twice_to_a_new_file(tmp_path):
    (tmp_path / "boilers.csv").write_text("model,output_mw\nX-1,0.4\n")
    source = street(tmp_path, consumers=street_layers()["consumers"].to_crs(4326))
    results = calculate(read_project(source, settings={"tables.extend.boilers": "boilers.csv"}))
    for _ in range(2):
        write_results(results, tmp_path / "new.gpkg")
    assert read_results(tmp_path / "new.gpkg").summary == results.summary


def test_catalogues_given_as_frames_do_not_pass_for_another_project(tmp_path):
    path = street(tmp_path)
    boilers = pd.DataFrame({"model": ["X-1"], "output_mw": [0.4]})
    results = calculate(replace(read_project(path), tables={"tables.extend.boilers": boilers}))
    write_results(results, path)
    assert read_results(path).fingerprint == results.fingerprint


def test_a_cancelled_write_leaves_nothing(tmp_path):
    def cancel_at_the_end(share, step):
        if share == 1:
            raise Cancelled

    path = street(tmp_path)
    results, before = calculate(read_project(path)), contents(path)
    for target in (path, tmp_path / "new.gpkg"):
        with pytest.raises(Cancelled):
            write_results(results, target, progress=cancel_at_the_end)
    for output in (None, tmp_path / "copy.gpkg"):
        with pytest.raises(Cancelled):
            run_project(path, calculate, output=output, progress=cancel_at_the_end)
    assert contents(path) == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_study_outlives_an_equal_run_and_no_other(tmp_path, study):
    path = street(tmp_path)
    study(path, run(path))
    assert_valid(path)
    before = path.read_bytes()
    study(path, run(path))
    assert path.read_bytes() == before
    run(path, "ru")
    assert read_study(path, "survey")["spare_m3h"].eq(7.5).all()
    assert sql(path, "SELECT DISTINCT spare_m3h FROM nodes") == [(7.5,)]
    run(path, gas__z=0.9)
    assert read_study(path, "survey") is None
    assert "spare_m3h" not in columns(path, "nodes")
    assert "survey" not in str(contents(path))
    assert_valid(path)


def test_a_study_outlives_a_run_that_differs_in_its_last_digits(tmp_path, study):
    """As on another machine, where a last digit may also settle which of two equal stations is named."""
    path = street(tmp_path)
    results = run(path)
    study(path, results)
    layers = {
        name: frame.assign(**{c: np.nextafter(frame[c], 0) for c in frame.select_dtypes(float)})
        for name, frame in results.layers.items()
        if name in ("nodes", "segments")
    }
    layers["nodes"] = layers["nodes"].assign(station="its twin", geometry=layers["nodes"].translate(1e-10))
    peak = np.nextafter(results.summary["demand"]["peak_m3h"], 0)
    summary = {**results.summary, "demand": {**results.summary["demand"], "peak_m3h": float(peak)}}
    write_results(replace(results, layers={**results.layers, **layers}, summary=summary), path)
    assert read_study(path, "survey")["spare_m3h"].eq(7.5).all()
    assert sql(path, "SELECT DISTINCT spare_m3h, station FROM nodes") == [(7.5, "its twin")]
    assert read_results(path)["nodes"]["pressure_kpa"].equals(layers["nodes"]["pressure_kpa"])
    assert_valid(path)


def test_a_study_goes_when_the_same_inputs_get_other_sizes(tmp_path, study):
    path = street(tmp_path)
    study(path, run(path))
    write_results(calculate(read_project(path), resize=True), path)
    assert read_study(path, "survey") is None


def test_a_study_goes_after_an_edit_that_moves_no_pressure(tmp_path, study):
    path = street(tmp_path)
    study(path, run(path))
    run(path, limits__low_drop_pa=900)
    assert read_study(path, "survey") is None


@pytest.mark.parametrize("lengths_m", [(100.05 - 1e-12, 100.05 + 1e-12), (100.05 + 1e-12, 100.05 - 1e-12)])
def test_a_last_digit_of_the_networks_size_keeps_results_and_studies(tmp_path, study, lengths_m):
    """Two grids whose units differ in the last digits put the size either side of a step of its rounding."""
    layers = {"pipes": layer([pipe((0, 0), (100, 0), path_flow_m3h=9)]), "stations": layer([station(0, 0)])}
    path, grid = tmp_path / "line.gpkg", 'LOCAL_CS["site grid",UNIT["rod",{!r}]]'
    create_project(path, layers, {})
    set_grid = "UPDATE gpkg_spatial_ref_sys SET definition = ? WHERE srs_name = 'site grid'"
    sql(path, set_grid, grid.format(lengths_m[0] / 100))
    here = run(path)
    study(path, here)
    sql(path, set_grid, grid.format(lengths_m[1] / 100))
    assert read_results(path).summary == here.summary
    assert run_project(path, calculate).fingerprint != here.fingerprint
    assert read_study(path, "survey") is not None
    sql(path, set_grid, grid.format(1.01))
    with pytest.raises(InputError, match="edited after it was calculated"):
        read_results(path)


def test_a_study_can_bring_its_results_with_it(tmp_path, study):
    path = street(tmp_path)
    results = calculate(read_project(path))
    with pytest.raises(InputError, match=r"nodes\): the file has no such layer"):
        study(path, results)
    assert "survey" not in tables(path)
    write_study(path, columns={"nodes": results["nodes"][[]].assign(spare_m3h=1.0)}, results=results)
    assert sql(path, "SELECT DISTINCT spare_m3h FROM nodes") == [(1.0,)]
    assert read_results(path).summary == results.summary


def test_a_study_cannot_write_an_input_field(tmp_path):
    with pytest.raises(ValueError, match="must start with calc_"):
        write_study(street(tmp_path), columns={"pipes": pd.DataFrame({"size": ["63x5.8"]}, index=[1])})
