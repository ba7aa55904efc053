"""`gisgas layout` and `gisgas demo --layout`, and the other commands on what they write."""

import json
import shutil

import pytest

import gisgas
from gisgas.api.example_town import made_up_town
from gisgas.cli.main import main
from gisgas.io.project_file import create_project
from tests.api.test_layout import lane
from tests.io.projects import sql


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert main(["demo", str(folder), "--layout"]) == 0
    return folder


@pytest.fixture
def in_a_folder_with_a_lane(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    create_project("lane.gpkg", lane().frames(), lane().settings)


def test_the_demo_brings_gas_to_every_house_and_crosses_the_river_by_the_bridge(demo):
    town, results = made_up_town(), gisgas.read_results(demo / "new_town.gpkg")
    pipes = results["pipes"].geometry
    houses = town.buildings[town.buildings["kind"] == "house"]
    assert all(pipes.distance(house).min() < 40 for house in houses.geometry)
    assert not pipes.intersects(town.barriers.geometry[1]).any()
    assert results.ok and results.summary["demand"]["unsupplied_m3h"] == 0


@pytest.mark.parametrize("command", ["run", "report -o note.xlsx", "isolate --pipe 1"])
def test_other_commands_work_on_a_design_straight_away(demo, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    assert main([*command.split(), str(shutil.copy(demo / "new_town.gpkg", tmp_path))]) == 0


@pytest.mark.usefixtures("in_a_folder_with_a_lane")
def test_the_two_schemes_compare_for_the_same_demand(capsys):
    sql("lane.gpkg", "UPDATE stations SET outlet_kpa = 300")
    for scheme, words in (("two-stage", "has two stages"), ("one-stage", "has one stage")):
        assert main(["layout", "lane.gpkg", "-o", f"{scheme}.gpkg", "--scheme", scheme]) == 0
        assert words in capsys.readouterr().out
    assert main(["compare", "two-stage.gpkg", "one-stage.gpkg", "--json"]) == 0
    compared = json.loads(capsys.readouterr().out)
    assert [compared[key]["demand"]["peak_m3h"] for key in ("base", "variant")] == [20, 20]


def test_a_demo_that_is_refused_leaves_no_input_file(tmp_path):
    (tmp_path / "new_town.gpkg").write_text("mine")
    assert main(["demo", str(tmp_path), "--layout"]) == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("new_town.gpkg", "mine")]


@pytest.mark.usefixtures("in_a_folder_with_a_lane")
def test_the_design_keeps_the_flags_and_finds_its_catalogue_from_another_folder(tmp_path, capsys):
    (tmp_path / "ours.csv").write_text("model,output_mw\nOurs,1\n")
    before = (tmp_path / "lane.gpkg").read_bytes()
    flags = "--max-homes 50 --ring-budget 7,5 --set tables.extend.boilers=ours.csv --json"
    assert main(["layout", "lane.gpkg", "-o", "out/design.gpkg", *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out)["length_m"] == pytest.approx(200, rel=1e-3)
    stored = gisgas.read_results("out/design.gpkg")
    assert (stored.settings["layout.max_homes"], stored.settings["layout.ring_budget_pct"]) == (50, 7.5)
    assert list(gisgas.read_project("out/design.gpkg").tables["tables.extend.boilers"]["model"]) == ["Ours"]
    assert (tmp_path / "lane.gpkg").read_bytes() == before


@pytest.mark.usefixtures("in_a_folder_with_a_lane")
@pytest.mark.parametrize(
    ("output", "reason"),
    [
        ("lane.gpkg", "already exists"),
        ("design.shp", "End its name"),
        ("lane.gpkg/design.gpkg", "cannot be used"),
    ],
)
def test_an_unusable_output_is_refused_before_the_input_is_read(capsys, output, reason):
    assert main(["layout", "absent.gpkg", "-o", output]) == 2
    assert reason in capsys.readouterr().err


@pytest.mark.usefixtures("in_a_folder_with_a_lane")
def test_a_design_that_breaks_a_limit_is_written_and_exits_with_1(capsys):
    sql("lane.gpkg", "UPDATE consumers SET min_pressure_kpa = 4")  # the source gives 3
    assert main(["layout", "lane.gpkg", "-o", "design.gpkg"]) == 1
    assert "must not be built" in capsys.readouterr().out
    assert not gisgas.read_results("design.gpkg").ok
