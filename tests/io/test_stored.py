import pandas as pd
import pytest

from gisgas import InputError, Project, read_results
from gisgas.io import stored
from gisgas.io.project_file import write_settings
from tests.io.projects import calculated_street, chunsky, run, sql, street, street_layers


@pytest.mark.parametrize("make", [chunsky, street])
def test_results_come_back_as_they_were_written(tmp_path, make):
    path = make(tmp_path)
    sql(path, "UPDATE stations SET outlet_kpa = 0.1 WHERE outlet_kpa = 3")
    written = run(path, "ru", gas__z=0.97, title__code="12-ГСН")
    read = read_results(path)
    assert list(read.layers) == list(written.layers)
    for name, frame in written.layers.items():
        pd.testing.assert_frame_equal(read[name], frame, check_index_type=False, check_exact=True, obj=name)
        assert type(read[name]) is type(frame)
        assert getattr(read[name], "crs", None) == getattr(frame, "crs", None)
    assert (read.settings, read.summary, read.fingerprint) == (
        written.settings,
        written.summary,
        written.fingerprint,
    )
    assert stored.read_summary(path) == written.summary


def test_a_file_that_was_never_calculated_says_so(tmp_path):
    path = street(tmp_path)
    with pytest.raises(InputError, match=r"holds no results.*gisgas run"):
        read_results(path)
    assert stored.read_summary(path) is None


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE pipes SET size = '63x5.8' WHERE fid = 2",
        "UPDATE consumers SET geom = (SELECT geom FROM stations)",
        "DELETE FROM quarters",
        "UPDATE gisgas_settings SET value = 'colebrook' WHERE key = 'method.friction'",
        "UPDATE gisgas_settings SET value = '0.8' WHERE key = 'gas.z'",
        "DELETE FROM gisgas_settings WHERE key = 'method.friction'",
        "INSERT INTO gisgas_settings (key, value) VALUES ('limits.low_drop_pa', '900')",
    ],
)
def test_an_edit_makes_the_results_stale(tmp_path, edit):
    path = street(tmp_path)
    write_settings(path, {"method.friction": "dbn", "gas.z": 0.95})
    run(path, gas__z=0.9)
    assert read_results(path).settings["gas.z"] == 0.9
    sql(path, edit)
    for read in (read_results, stored.read_summary):
        with pytest.raises(InputError, match="Calculate again with `gisgas run`"):
            read(path)


def test_an_edit_that_changes_no_value_leaves_them_fresh(tmp_path):
    path = street(tmp_path)
    results = run(path, gas__z=0.9)
    sql(path, "UPDATE pipes SET size = '110 х 6,3', material = 'ПЭ'")
    sql(path, "ALTER TABLE pipes ADD year INTEGER DEFAULT 1987")
    write_settings(path, {"gas.z": "0,90", "method.friction": "sp42"})
    assert read_results(path).fingerprint == results.fingerprint


def test_title_block_text_is_taken_fresh(tmp_path):
    path = street(tmp_path)
    write_settings(path, {"title.site": "Old"})
    run(path, title__stage="П")
    write_settings(path, {"title.site": "New"})
    settings = read_results(path, settings={"title.code": "7"}).settings
    assert [settings[f"title.{key}"] for key in ("site", "stage", "code")] == ["New", "П", "7"]
    with pytest.raises(InputError, match=r"another value of .*setting gas\.z"):
        read_results(path, settings={"gas.z": 0.9})


def test_a_catalogue_moves_with_its_file_and_its_edit_is_noticed(tmp_path):
    folder = tmp_path / "here"
    folder.mkdir()
    (folder / "boilers.csv").write_text("model,output_mw\nX-1,0.4\n")
    results = run(street(folder), tables__extend__boilers="boilers.csv")
    folder = folder.rename(tmp_path / "there")
    assert read_results(folder / "street.gpkg").fingerprint == results.fingerprint
    (folder / "boilers.csv").write_text("model,output_mw\nX-1,0.5\n")
    with pytest.raises(InputError, match="edited after it was calculated"):
        read_results(folder / "street.gpkg")


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM nodes WHERE fid = 1",
        "DROP TABLE segments",
        "ALTER TABLE pipes DROP COLUMN calc_min_kpa",
        "UPDATE segments SET from_node = NULL",
        "UPDATE findings SET message_data = NULL",
    ],
)
def test_results_with_a_part_deleted_are_refused(tmp_path, damage):
    path = calculated_street(tmp_path)
    sql(path, damage)
    with pytest.raises(InputError, match="were changed or deleted"):
        read_results(path)


def test_frames_read_elsewhere_can_be_checked(tmp_path):
    path, layers = street(tmp_path), street_layers()
    results = run(path)
    assert stored.read_results(path, project=Project(**layers)).summary == results.summary
    layers["consumers"]["demand_m3h"] = 26.0
    with pytest.raises(InputError, match="edited after it was calculated"):
        stored.read_results(path, project=Project(**layers))
