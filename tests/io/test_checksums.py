"""Results that were edited by hand are stale. Those that were only stored in another way are not."""

import shutil
import subprocess

import pytest
import shapely

import gisgas
from gisgas.cli.main import main
from gisgas.io.gpkg.geometry import to_blobs
from gisgas.io.stored import read_study, read_summary
from tests.io.projects import assert_valid, calculated_street, run, sql, street, tables


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    path = calculated_street(tmp_path_factory.mktemp("studied"))
    gisgas.capacity(gisgas.read_project(path)).write(path)
    gisgas.isolate(gisgas.read_project(path), 5).write(path)
    gisgas.plan(gisgas.read_project(path)).write(path)
    return path


@pytest.fixture(scope="module")
def results(studied):
    return gisgas.read_results(studied)


@pytest.fixture
def path(studied, tmp_path):
    return shutil.copy(studied, tmp_path / "street.gpkg")


@pytest.mark.parametrize(
    ("layer", "edit"),
    [
        ("nodes", "UPDATE nodes SET pressure_kpa = pressure_kpa + 1e-9 WHERE fid = 2"),
        ("nodes", "UPDATE nodes SET pressure_kpa = '2,9' WHERE fid = 2"),
        ("nodes", "UPDATE nodes SET height_m = 0 WHERE fid = 2"),
        ("nodes", "UPDATE nodes SET geom = (SELECT geom FROM stations) WHERE fid = 3"),
        ("nodes", "UPDATE nodes SET geom = x'4750000100000000ff' WHERE fid = 3"),
        ("nodes", "UPDATE nodes SET fid = 99 WHERE fid = 5"),
        ("segments", "UPDATE segments SET size = '160x9.1' WHERE fid = 1"),
        ("segments", "UPDATE segments SET chosen = 1 WHERE fid = 1"),
        ("contours", "UPDATE contours SET closure_pct = NULL"),
        ("pressure_zones", "UPDATE pressure_zones SET min_kpa = 3"),
        ("findings", "INSERT INTO findings (message) VALUES ('checked')"),
        ("pipes", "UPDATE pipes SET calc_size = '160x9.1' WHERE fid = 1"),
        ("consumers", "UPDATE consumers SET calc_min_kpa = 3"),
        ("nodes", "UPDATE nodes SET spare_m3h = 900 WHERE fid = 2"),
        ("capacity", "UPDATE capacity SET spare_m3h = 900 WHERE fid = 2"),
        ("capacity", "UPDATE capacity SET geom = x'4750000100000000ff' WHERE fid = 2"),
        ("isolation_pipes", "DELETE FROM isolation_pipes WHERE fid = 1"),
        ("proposed_stations", "UPDATE proposed_stations SET geom = (SELECT geom FROM consumers)"),
    ],
)
def test_an_edited_result_is_refused_until_the_next_run(path, results, layer, edit):
    sql(path, edit)
    with pytest.raises(gisgas.InputError, match=rf"results in .* \({layer}\) were changed or deleted"):
        read_summary(path)
    gisgas.write_results(results, path)
    assert read_summary(path)


def test_no_command_uses_an_edited_result(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sql(path, "UPDATE segments SET velocity_ms = 99")
    for command in ("report -o note.docx", "sheets -o sheets", "export -o plan.dxf", "accept"):
        assert main([*command.split(), str(path)]) == 2
        assert "(segments) were changed" in capsys.readouterr().err
    study = gisgas.capacity(gisgas.read_project(path))
    assert study.summary["basis"]["run"] == "renewed" and study["segments"]["velocity_ms"].max() < 99


def test_an_edited_layer_is_not_shown_and_an_edited_study_does_not_outlive_a_run(path):
    sql(path, "UPDATE capacity SET spare_m3h = 900")
    sql(path, "INSERT INTO findings (severity) VALUES ('error')")
    assert read_study(path, "capacity") is None and read_study(path, "findings") is None
    run(path)
    assert "capacity" not in tables(path) and "error" not in set(read_study(path, "findings")["severity"])


def test_what_changes_no_value_leaves_the_results_fresh(path):
    for statement in (
        "ALTER TABLE segments ADD remark TEXT DEFAULT 'seen'",
        "ALTER TABLE capacity ADD remark TEXT DEFAULT 'seen'",
        "ALTER TABLE pipes ADD calc_mine REAL DEFAULT 4",
        "ALTER TABLE nodes RENAME COLUMN pressure_kpa TO PRESSURE_KPA",
        "ALTER TABLE nodes DROP COLUMN spare_m3h",
        "UPDATE segments SET ring_left = '' WHERE ring_left IS NULL",
        "UPDATE layer_styles SET styleQML = '<qgis/>'",
        "DROP TABLE isolation_pipes",
        "VACUUM",
    ):
        sql(path, statement)
    [(srs_id,)] = sql(path, "SELECT srs_id FROM gpkg_contents WHERE table_name = 'segments'")
    as_multi = shapely.multilinestrings([[gisgas.read_results(path)["segments"].geometry[1]]])
    sql(path, "UPDATE segments SET geom = ? WHERE fid = 1", *to_blobs(as_multi, srs_id))
    assert read_summary(path)


def test_a_copy_made_by_gdal_has_fresh_results_and_takes_another_run(path, tmp_path):
    if not shutil.which("ogr2ogr"):
        pytest.skip("needs GDAL's programs")
    copy = tmp_path / "copy.gpkg"
    subprocess.run(["ogr2ogr", copy, path], check=True, capture_output=True)
    assert read_summary(copy) == read_summary(path)
    results = run(copy, gas__z=0.9)
    assert read_summary(copy) == results.summary
    assert_valid(path, copy)


def test_results_are_fresh_in_a_column_of_another_type(tmp_path):
    path = street(tmp_path)
    sql(path, "ALTER TABLE pipes ADD calc_min_kpa TEXT")
    run(path)
    assert read_summary(path)
    sql(path, "UPDATE pipes SET calc_min_kpa = '3' WHERE fid = 5")
    with pytest.raises(gisgas.InputError, match=r"\(pipes\) were changed"):
        read_summary(path)
