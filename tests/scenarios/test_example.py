"""The made-up example of a network in service, with its commands chained as its answer proposes them."""

import shlex
import zipfile

import pytest

import gisgas
from gisgas.api.example import staged_example
from gisgas.cli.main import main
from tests.drawing import codes
from tests.io.projects import sql, street


def test_the_commands_that_it_proposes_find_what_was_planted_and_reach_the_note(tmp_path, capsys):
    assert main(["demo", str(tmp_path), "--service"]) == 0
    printed = capsys.readouterr().out
    assert "are made up" in printed
    lines = [line for line in printed.splitlines() if line.startswith("  gisgas ")]
    commands = [[word.strip('"') for word in shlex.split(line, posix=False)[1:]] for line in lines]
    assert [main(command) for command in commands] == [1, 0, 0, 0]

    path = tmp_path / "chunsky_in_service.gpkg"
    assert sql(path, "SELECT name, cause FROM suspects WHERE rank = 1") == [("V20", "valve_shut")]
    assert sql(path, "SELECT count(base_m3_day) FROM gisgas_meters") == [(40,)]
    results = gisgas.read_results(path)
    assert results.studies.keys() == {"scenarios", "calibration", "leak"}
    gisgas.write_report(results, tmp_path / "note.docx")
    with zipfile.ZipFile(tmp_path / "note.docx") as note:
        text = note.read("word/document.xml").decode()
    assert all(words in text for words in ("record frost", "V20 is possibly shut", "A hole of 20 mm"))

    assert main(["demo", str(tmp_path), "--service"]) == 2
    assert sql(path, "SELECT count(*) FROM gisgas_meters") == [(40,)]

    metered = ["--set", "demand.basis=meters"]
    assert main(["plan", str(path), "--scheme", "one-stage", "-o", str(tmp_path / "one.gpkg"), *metered]) == 0
    expected = gisgas.calculate(gisgas.read_project(path, settings={"demand.basis": "meters"}))
    scheme = gisgas.read_project(tmp_path / "one.gpkg", settings={"sizing.method": "gradient"})
    found = gisgas.calculate(scheme).summary["demand"]["peak_m3h"]
    assert found == pytest.approx(expected.summary["demand"]["peak_m3h"])


def test_suggesting_places_gives_a_project_the_layer_for_its_readings(tmp_path):
    path = street(tmp_path)
    assert main(["calibrate", str(path), "--suggest", "2"]) == 0
    project = gisgas.read_project(path)
    assert (len(project.gauges), project.gauges.crs) == (0, project.pipes.crs)
    assert "pressure_kpa" in project.gauges


def test_the_calibrated_scenario_says_so_once_the_layers_are_edited(tmp_path):
    with staged_example(tmp_path / "town.gpkg") as example:
        path = example.project
    gisgas.calibrate(gisgas.read_project(path)).write(path)

    def is_outdated(**settings):
        project = gisgas.read_project(path, settings=settings, scenario="summer night + calibrated")
        return "calibration_outdated" in codes(gisgas.calculate(project))

    assert not is_outdated() and not is_outdated(**{"gas.z": 0.99})
    sql(path, "UPDATE consumers SET load_factor = 0")
    assert is_outdated()
    rows = gisgas.scenarios(gisgas.read_project(path)).summary["scenarios"]
    assert [row["scenario"] for row in rows if row["is_outdated"]] == ["calibrated"]
