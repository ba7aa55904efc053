"""Scenarios in a project file, through the command line."""

import json
import zipfile

import pandas as pd
import pytest

import gisgas
from gisgas.cli.main import main
from tests.io.projects import assert_valid, sql, write_with_gdal
from tests.rounding import but_for_rounding
from tests.scenarios.towns import two_stations

TABLE = """\
Сценарий;Слой;Объект;Поле;Значение
ночь;;;demand.factor;0,25
west out;stations;2;closed;да
V1 shut;valves;1;closed;1
'); DROP TABLE pipes;--;pipes;3;length_m;800
"""


@pytest.fixture
def ask(capsys):
    def ask(command, path, *words, code=(0, 1)):
        capsys.readouterr()
        assert main([command, str(path), *map(str, words)]) in code
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in words else printed.out + printed.err

    return ask


@pytest.fixture
def path(tmp_path):
    """As another program would make it: the table is plain SQL."""
    town, path = two_stations(), tmp_path / "town.gpkg"
    write_with_gdal(path, town.frames())
    sql(path, "CREATE TABLE gisgas_settings (key TEXT, value TEXT)")
    for pair in town.settings.items():
        sql(path, "INSERT INTO gisgas_settings VALUES (?, ?)", *pair)
    sql(
        path,
        "CREATE TABLE gisgas_scenarios (Scenario TEXT, layer TEXT, feature INT, field TEXT, value, remark)",
    )
    add(path, "night", None, None, "demand.factor", 0.25)
    add(path, "shut", "valves", 1, "closed", 1)
    return path


def add(path, *row):
    sql(path, "INSERT INTO gisgas_scenarios VALUES (?, ?, ?, ?, ?, 'mine')", *row)


def typed(path):
    return {name: frame.to_dict() for name, frame in gisgas.read_project(path).frames().items()}


def test_a_run_in_a_scenario_touches_no_input_and_is_stale_once_the_scenario_is_edited(path, ask):
    design_m3h = ask("run", path, "--json")["demand"]["peak_m3h"]
    before = typed(path)
    found = ask("run", path, "--scenario", "night", "--scenario", "shut", "--json")
    assert (found["scenario"], found["demand"]["peak_m3h"]) == ("night + shut", pytest.approx(design_m3h / 4))
    assert typed(path) == but_for_rounding(before)
    assert gisgas.read_results(path)["valves"]["closed"].tolist() == [True, False, False]

    add(path, "another", "valves", 2, "closed", 1)
    assert gisgas.read_results(path).scenario == "night + shut"
    for edit, undo in (
        (
            "UPDATE gisgas_scenarios SET value = 0.3 WHERE rowid = 1",
            "UPDATE gisgas_scenarios SET value = 0.25 WHERE rowid = 1",
        ),
        (
            "UPDATE gisgas_scenarios SET feature = 2 WHERE rowid = 2",
            "UPDATE gisgas_scenarios SET feature = 1 WHERE rowid = 2",
        ),
        ("UPDATE gisgas_scenarios SET scenario = 'x' WHERE rowid = 2", "SELECT 1"),
    ):
        assert gisgas.read_results(path).ok
        sql(path, edit)
        with pytest.raises(gisgas.InputError, match="Calculate again"):
            gisgas.read_results(path)
        sql(path, undo)


def test_set_wins_over_the_scenario_and_the_scenario_over_the_file_and_the_stored_run(path, ask):
    design_m3h = ask("check", path, "--json")["demand"]["peak_m3h"]
    found = ask("check", path, "--scenario", "night", "--set", "demand.factor=2", "--json")
    assert found["demand"]["peak_m3h"] == pytest.approx(2 * design_m3h)
    ask("run", path, "--set", "demand.factor=1.2")
    loads = {row["scenario"]: row["demand_m3h"] for row in ask("scenarios", path, "--json")["scenarios"]}
    assert loads == pytest.approx({"": 1.2 * design_m3h, "night": design_m3h / 4, "shut": 1.2 * design_m3h})


@pytest.mark.parametrize(
    "study",
    [["capacity"], ["outages"], ["isolate", "--pipe", 7], ["connect", "--at", "100,-20", "--flow", 9]],
)
def test_a_study_in_a_scenario_is_that_of_the_edited_file_and_leaves_the_stored_run(path, ask, study):
    ask("run", path)
    stored = gisgas.read_results(path).fingerprint
    found = ask(study[0], path, *study[1:], "--scenario", "night + shut", "--json")
    assert (found["basis"]["scenario"], found["basis"]["run_scenario"]) == ("night + shut", None)
    assert gisgas.read_results(path).fingerprint == stored

    sql(path, "UPDATE valves SET closed = 1 WHERE fid = 1")
    sql(path, "INSERT INTO gisgas_settings (key, value) VALUES ('demand.factor', '0.25')")
    expected = ask(study[0], path, *study[1:], "--json")
    for answer in (found, expected):
        del answer["basis"], answer["findings"]
    assert found == but_for_rounding(expected)


def test_a_study_with_no_flag_is_not_in_the_scenario_of_the_stored_run(path, ask):
    plain = ask("outages", path, "--json")["load_m3h"]
    ask("run", path, "--scenario", "night")
    assert ask("outages", path, "--json")["load_m3h"] == pytest.approx(plain)
    assert 'That run is in the scenario "night"' in ask("outages", path)
    assert gisgas.read_results(path).scenario == "night"
    assert "chosen for the scenario" in ask("accept", path, code=[2])


def test_scenarios_come_from_a_spreadsheet_and_replace_only_their_namesakes(path, ask, tmp_path):
    table = tmp_path / "scenarios.csv"
    table.write_text(
        TABLE.replace("'); DROP TABLE pipes;--", '"\'); DROP TABLE pipes;--"'), encoding="cp1251"
    )
    add(path, "НОЧЬ", "pipes", 99, "closed", 1)
    found = ask("scenarios", path, "--add", table, "--json")
    names = ["", "night", "shut", "ночь", "west out", "V1 shut", "'); DROP TABLE pipes;--"]
    assert [row["scenario"] for row in found["scenarios"]] == names
    assert ask("scenarios", path, "--json")["scenarios"] == but_for_rounding(found["scenarios"])
    assert sql(path, "SELECT count(*) FROM gisgas_scenarios WHERE remark = 'mine'") == [(2,)]

    table.write_text("scenario,layer,feature,field,value\nx,pipes,1,closed,1\nx,pipes,99,closed,1\n")
    assert 'scenarios.csv, row 3 "x", feature' in ask("scenarios", path, "--add", table, code=[2])


def test_a_project_with_no_scenarios_gets_the_table_and_a_run_keeps_it(path, ask):
    sql(path, "DROP TABLE gisgas_scenarios")
    assert "has no scenarios" in ask("scenarios", path)
    sql(path, "INSERT INTO gisgas_scenarios (scenario, field, value) VALUES ('a', 'demand.factor', '2')")
    ask("run", path, "--set", "gas.z=0.99")
    assert sql(path, "SELECT scenario FROM gisgas_scenarios") == [("a",)]
    assert_valid(path)


def test_a_scenario_names_a_catalogue_from_the_folder_of_the_project(path, ask):
    (path.parent / "norms.csv").write_text("kind,group,norm_mj\nresidents_heater,households,100000\n")
    add(path, "hot", None, None, "tables.extend.heat_norms", "norms.csv")
    expected = ask("check", path, "--set", f"tables.extend.heat_norms={path.parent / 'norms.csv'}", "--json")
    assert ask("run", path, "--scenario", "hot", "--json")["demand"] == expected["demand"]
    assert gisgas.read_results(path).scenario == "hot"


def test_results_in_a_scenario_can_be_written_to_a_new_file(path, tmp_path):
    results = gisgas.calculate(gisgas.read_project(path, scenario="night + shut"))
    gisgas.write_results(results, tmp_path / "new.gpkg")
    assert gisgas.read_results(tmp_path / "new.gpkg").fingerprint == results.fingerprint


def test_sizes_are_stale_once_a_scenario_that_they_hold_in_is_edited(path, ask):
    ask("run", path, "--set", "sizing.scenarios=shut")
    sql(path, "UPDATE gisgas_scenarios SET value = 0.3 WHERE scenario = 'night'")
    assert gisgas.read_results(path).ok
    sql(path, "UPDATE gisgas_scenarios SET feature = 2 WHERE scenario = 'shut'")
    with pytest.raises(gisgas.InputError, match="Calculate again"):
        gisgas.read_results(path)


def test_a_scenario_changes_every_piece_of_a_pipe_that_accept_has_split(path, ask):
    sql(path, "UPDATE pipes SET size = NULL")
    sql(path, "INSERT INTO gisgas_settings (key, value) VALUES ('sizing.min_run_m', '0')")
    for fid in range(3, 8):
        add(path, "rough", "pipes", fid, "roughness_mm", "0,5")
        add(path, "rough", "pipes", fid, "length_m", 410)
    before = ask("scenarios", path, "--json")["scenarios"]
    assert ask("accept", path, "--split", "--json")["pieces"]
    after = ask("scenarios", path, "--json")["scenarios"]
    assert after[-1]["scenario"] == "rough"
    assert after[-1]["low_min_kpa"] == pytest.approx(before[-1]["low_min_kpa"], abs=1e-6)


def test_the_note_gives_the_scenarios_until_one_of_them_is_edited(path, ask, tmp_path):
    def note():
        ask("report", path, "-o", tmp_path / "note.docx")
        with zipfile.ZipFile(tmp_path / "note.docx") as document:
            return document.read("word/document.xml").decode()

    ask("scenarios", path)
    assert "The coldest day" in note() or "any frost" in note()
    sql(path, "UPDATE gisgas_scenarios SET value = 0.3 WHERE scenario = 'night'")
    assert "edited after this study" in note()


def test_text_stays_text_in_a_table_whose_columns_were_made_numeric(path, ask, tmp_path):
    sql(path, "DROP TABLE gisgas_scenarios")
    sql(
        path,
        "CREATE TABLE gisgas_scenarios (scenario INT, layer TEXT, feature, field, value REAL, remark)",
    )
    add(path, 2030, None, None, "demand.factor", 1.25)
    (tmp_path / "more.csv").write_text("scenario,layer,feature,field,value\n2030.10,pipes,3,size,110x10\n")
    ask("scenarios", path, "--add", tmp_path / "more.csv")
    expected = [("2030", "1.25", "mine"), ("2030.10", "110x10", None)]
    assert sql(path, "SELECT scenario, value, remark FROM gisgas_scenarios") == expected


def test_scenarios_on_two_sheets_are_refused(path, ask, tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for name in ("a", "b"):
            rows = pd.DataFrame({"scenario": [name], "field": "demand.factor", "value": 2})
            rows.to_excel(book, sheet_name=name, index=False)
    assert "several sheets" in ask("scenarios", path, "--add", tmp_path / "two.xlsx", code=[2])


def test_the_dxf_of_a_run_in_a_scenario_names_it(path, ask, tmp_path):
    ask("run", path, "--scenario", "night")
    ask("export", path, "-o", tmp_path / "plan.dxf")
    assert 'in the scenario "night"' in (tmp_path / "plan.dxf").read_text(encoding="utf-8")
