"""`gisgas calibrate` on a project file."""

import json

import geopandas as gpd
import pytest

import gisgas
from gisgas.cli.main import main
from gisgas.model.answer import answer_lines
from gisgas.output.calibration import describe_calibration
from tests.calibration.test_fit import heavier_east
from tests.calibration.towns import FED, edited, gauged, grid, read
from tests.drawing import at, layer, point


def gauged_file(path):
    """The grid, whose gauges say that valve V2 is shut."""
    gisgas.write_results(gisgas.calculate(grid()), path)
    rows = read(edited(heavier_east(grid()), "valves", 2, closed=True))
    layer(rows).to_file(path, layer="gauges", index=False)
    return path


@pytest.fixture
def file(tmp_path):
    return gauged_file(tmp_path / "town.gpkg")


def scenarios(path):
    return gisgas.read_project(path).tables["gisgas_scenarios"].astype(str).to_numpy().tolist()


def test_a_run_in_the_scenario_gives_the_fitted_pressures_and_calibrating_again_changes_nothing(file, capsys):
    assert main(["calibrate", str(file), "--json"]) == 0
    summary, rows = json.loads(capsys.readouterr().out), scenarios(file)
    assert answer_lines(describe_calibration(summary), "uk")
    fitted = list(gpd.read_file(file, layer="gauge_fit")["calculated"])
    assert gisgas.read_project(file).consumers["load_factor"].isna().all()

    main(["run", str(file), "--scenario", "calibrated"])
    results = gisgas.read_results(file)
    assert [at(results, x, y)["pressure_kpa"] for x, y in FED] == pytest.approx(fitted, abs=1e-7)

    assert main(["calibrate", str(file)]) == 0
    assert scenarios(file) == rows
    assert list(gpd.read_file(file, layer="gauge_fit")["calculated"]) == pytest.approx(fitted, abs=1e-7)


def test_a_calibration_that_is_not_to_be_relied_on_leaves_the_earlier_one(file, capsys):
    main(["calibrate", str(file)])
    earlier = scenarios(file)
    layer([point(600, 400, pressure_kpa=0.0)]).to_file(file, layer="gauges", index=False)
    capsys.readouterr()
    assert main(["calibrate", str(file)]) == 1
    assert scenarios(file) == earlier and "still the earlier one" in capsys.readouterr().out
    assert len(gisgas.read_project(file).gauges) == 1


def test_suspects_are_stored_in_the_user_s_language(file, capsys):
    main(["calibrate", str(file), "--lang", "ru", "--suggest", "2"])
    assert gpd.read_file(file, layer="suspects")["why"][0] == "Задвижка V2, вероятно, закрыта."
    assert "Задвижка V2, вероятно, закрыта." in capsys.readouterr().out
    assert len(gpd.read_file(file, layer="suggested_gauges")) == 2


def test_the_chart_is_written_by_its_suffix(tmp_path):
    found = gisgas.calibrate(gauged(grid(), read(grid())))
    for name, start in (("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")):
        found.write_chart(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)


def test_a_chart_of_another_kind_is_refused_and_the_project_left_alone(file, capsys):
    before = file.read_bytes()
    assert main(["calibrate", str(file), "--chart", str(file)]) == 2
    assert "must end in .png" in capsys.readouterr().err and file.read_bytes() == before
