"""Files of format 1. Release 0.1.0 wrote and calculated `format_1_own_names.gpkg`, and ran `capacity` on it.

It has the user's own `pipes.zeta`, `stations.In_Line` (text), `stations.max_flow_m3h` and `pressure_zones`,
an empty `pipes.working_kpa`, a consumer with a Z under `method.heights = z`, and an address in another CRS.
"""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from gisgas import InputError, calculate, import_project, read_project, read_results, write_results
from gisgas.api.files import copy_project, run_project
from gisgas.cli.main import main
from gisgas.io.project_file import write_settings
from gisgas.io.reader import read_settings
from gisgas.io.samples import sample_path
from gisgas.io.stored import table_names
from gisgas.model import registry
from gisgas.model.progress import Cancelled
from gisgas.model.schema import Field, Layer
from gisgas.model.text import Text
from gisgas.model.validation import validate
from tests.drawing import ROOT, codes, layer, station
from tests.io.projects import assert_valid, columns, contents, run, sql, street, street_layers

RELEASED = ROOT / "tests" / "released"
OWN = "pipes.zeta, stations.in_line, stations.max_flow_m3h"


@pytest.fixture
def old(tmp_path):
    return shutil.copyfile(RELEASED / "format_1_own_names.gpkg", tmp_path / "old.gpkg")


def version(path):
    return int(sql(path, "SELECT value FROM gisgas_meta WHERE key = 'format_version'")[0][0])


def form(path, table):
    query = "SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND styleName = 'gisgas'"
    return sql(path, query, table)[0][0]


def test_its_results_are_fresh_before_and_after_the_migration(old):
    stored = read_results(old)
    assert stored["pipes"]["zeta"].isna().all()
    assert version(old) == 1
    write_settings(old, {"title.site": "New"})
    assert version(old) == 2
    assert read_results(old).summary == stored.summary
    write_results(stored, old)
    assert read_results(old).summary == stored.summary


def test_an_edit_still_makes_its_results_stale(old):
    sql(old, "UPDATE consumers SET demand_m3h = 81")
    with pytest.raises(InputError, match="edited after it was calculated"):
        read_results(old)


def test_own_columns_are_not_read_and_it_calculates_as_before(old):
    before, typed = read_results(old), sql(old, "SELECT In_Line, max_flow_m3h FROM stations")
    for _ in ("format 1", "format 2"):
        results = run_project(old, calculate)
        assert results["nodes"]["pressure_kpa"].tolist() == pytest.approx(
            before["nodes"]["pressure_kpa"].tolist(), abs=1e-5
        )
        assert results["pipes"]["zeta"].isna().all()
        assert results["stations"][["in_line", "max_flow_m3h"]].isna().all(axis=None)
    assert sql(old, "SELECT key, value FROM gisgas_settings")[-1] == ("input.own_fields", OWN)
    assert sql(old, "SELECT In_Line, max_flow_m3h FROM stations") == typed == [("row 2", 10)]
    assert read_project(old).stations["In_Line"].tolist() == ["row 2"]
    assert_valid(old)


def test_a_note_stands_on_the_first_value_of_each_own_column(old):
    notes = calculate(read_project(old))["findings"].query("code == 'own_field'")
    places = sorted(zip(notes["layer"], notes["feature"], strict=True))
    assert places == [("pipes", 2), ("stations", 1), ("stations", 1)]
    assert 'remove pipes.zeta from "Your own fields' in "".join(notes["message"])


@pytest.mark.parametrize("migrated", [False, True])
def test_a_column_taken_off_the_list_is_read_and_gets_its_form(old, migrated):
    if migrated:
        run(old)
    assert "local loss" not in form(old, "pipes")
    write_settings(old, {"input.own_fields": "stations.in_line"})
    with pytest.raises(InputError, match="edited after it was calculated"):
        read_results(old)
    assert "local loss" in form(old, "pipes")
    assert "Stands in line" not in form(old, "stations")
    results = run(old)
    assert results["pipes"].loc[2, "zeta"] == 40
    assert codes(results).count("own_field") == 1


def test_the_list_can_be_lifted_for_one_run(old):
    assert main(["run", str(old), "--set", "input.own_fields=stations.in_line"]) in (0, 1)
    assert read_results(old)["pipes"].loc[2, "zeta"] == 40
    assert read_settings(old)["input.own_fields"] == OWN


def test_a_slip_in_the_list_is_refused(old):
    for use in (
        lambda settings: calculate(read_project(old, settings=settings)),
        lambda settings: write_settings(old, settings),
    ):
        with pytest.raises(InputError, match=r'input.own_fields\): "pipes.size" cannot be used.*pipes.zeta'):
            use({"input.own_fields": "pipes.size"})


def test_the_missing_and_the_empty_columns_become_fields(old):
    assert "zeta" not in columns(old, "valves")
    run(old)
    sql(old, "UPDATE valves SET zeta = 0.5")
    sql(old, "UPDATE pipes SET working_kpa = 3")
    inputs = validate(read_project(old))
    assert (inputs["valves"]["zeta"].tolist(), inputs["pipes"]["working_kpa"].tolist()) == ([0.5], [3, 3])


def test_a_plain_file_gains_the_new_fields_and_no_setting(tmp_path):
    path = shutil.copy(RELEASED / "format_1.gpkg", tmp_path)
    settings = read_settings(path)
    assert "own_field" not in codes(run(path))
    assert read_settings(path) == settings
    new = {
        "pipes": {"working_kpa", "zeta", "continues"},
        "stations": {"in_line", "max_flow_m3h"},
        "valves": {"zeta"},
    }
    for name, fields in new.items():
        assert fields <= set(columns(path, name))
    assert "Stands in line" in form(path, "stations")


def test_a_cancelled_write_migrates_nothing(old):
    def cancel_at_the_end(share, step):
        if share == 1:
            raise Cancelled

    before = contents(old)
    with pytest.raises(Cancelled):
        run_project(old, calculate, progress=cancel_at_the_end)
    assert contents(old) == before


def test_a_study_of_format_1_outlives_the_migration(old):
    spare = sql(old, "SELECT spare_m3h FROM nodes")
    write_results(read_results(old), old)
    assert sql(old, "SELECT spare_m3h FROM nodes") == spare
    assert any(value for (value,) in spare)


def test_a_migration_does_not_pass_for_the_users_work_in_a_copy(old, tmp_path):
    twin = shutil.copyfile(old, tmp_path / "twin.gpkg")
    run_project(old, calculate, output=twin)
    copy_project(old, tmp_path / "copy.gpkg")
    run(tmp_path / "copy.gpkg")
    sql(old, "UPDATE consumers SET demand_m3h = 81")
    for target in (twin, tmp_path / "copy.gpkg"):
        run_project(old, calculate, output=target)
        assert (version(old), version(target)) == (1, 2)
        assert read_results(target)["consumers"]["demand_m3h"].tolist() == [81]


def test_a_new_file_of_its_results_has_the_names_free(old, tmp_path):
    write_results(calculate(read_project(old)), tmp_path / "new.gpkg")
    assert "input.own_fields" not in read_settings(tmp_path / "new.gpkg")
    assert read_results(tmp_path / "new.gpkg")["pipes"]["zeta"].isna().all()


def test_a_file_with_no_record_of_its_format_has_the_new_fields_read(tmp_path):
    path = street(tmp_path, pipes=street_layers()["pipes"].assign(zeta=2.0))
    for _ in ("no record", "format 2"):
        assert run(path)["pipes"]["zeta"].eq(2).all()


def test_later_results_are_empty_in_an_old_run_and_spare_the_users_table(old, monkeypatch):
    fields = (Field("working_kpa", "real", Text("Working pressure")), Field("tier", "text", Text("Tier")))
    zones = registry.LAYERS.get("pressure_zones") or Layer(
        "pressure_zones", "result", "LineString", Text("Zones"), fields, since_format=2
    )
    depth = Field("depth_m", "real", Text("Depth"), since_format=2)
    nodes = replace(registry.LAYERS["nodes"], fields=(*registry.LAYERS["nodes"].fields, depth))
    monkeypatch.setitem(registry.LAYERS, "pressure_zones", zones)
    monkeypatch.setitem(registry.LAYERS, "nodes", nodes)
    stored, mine = read_results(old), contents(old)["pressure_zones"]
    assert stored["pressure_zones"].empty
    assert {field.name for field in zones.fields} <= set(stored["pressure_zones"])
    assert stored["nodes"]["depth_m"].isna().all()

    results = calculate(read_project(old))
    found = results.layers.get("pressure_zones", results["segments"][["tier", "geometry"]])
    write_results(replace(results, layers={**results.layers, "pressure_zones": found}), old)
    assert contents(old)["pressure_zones"] == mine
    assert table_names(old)["pressure_zones"] == "gisgas_pressure_zones"
    assert len(read_results(old)["pressure_zones"]) == len(found)


@pytest.mark.parametrize("name", ["chunsky", "trunk_line", "village"])
def test_the_samples_are_of_todays_format(name):
    assert version(sample_path(name)) == 2
    assert "in_line" in read_project(sample_path(name)).stations


@pytest.mark.parametrize("answers", [[None, True, False], [None, "да", "нет"], [np.nan, 1, 0]])
def test_in_line_keeps_its_three_answers_through_an_import_and_a_run(tmp_path, answers):
    places = [(0, 0), (0, 100), (200, 0)]
    stations = layer([station(*place) for place in places], 3857).assign(in_line=answers)
    if answers[1] is True:
        stations["in_line"] = stations["in_line"].astype("boolean")
    path, copy = tmp_path / "imported.gpkg", tmp_path / "copy.gpkg"
    import_project(street(tmp_path, stations=stations), path)
    write_results(run(path), copy)
    for file in (path, copy):
        assert sql(file, "SELECT quote(in_line) FROM stations") == [("NULL",), ("1",), ("0",)]
        assert ("in_line", "INTEGER") in sql(file, "SELECT name, type FROM pragma_table_info('stations')")
        np.testing.assert_array_equal(read_results(file)["stations"]["in_line"], [np.nan, 1, 0])


def test_an_import_leaves_a_column_that_only_shares_a_new_fields_name(old, tmp_path):
    import_project(old, tmp_path / "new.gpkg", layers=["pipes", "stations", "consumers"])
    assert sql(tmp_path / "new.gpkg", "SELECT in_line, In_Line_source FROM stations") == [(None, "row 2")]
