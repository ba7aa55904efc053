"""Scenarios, fits of meters, gauges and lasting warnings in a design, and what its note says."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

import gisgas
from gisgas.cli.main import main
from gisgas.model.answer import answer_lines
from gisgas.model.import_warnings import Cause, LastingWarning
from gisgas.model.scenarios import scenario_names
from gisgas.model.text import Text
from gisgas.model.validation import validate
from tests.drawing import codes, consumer, layer, pipe, point, project, quarter, station
from tests.layout.test_extension import narrow_main, road_town, street


def with_scenarios(town, *rows, **more):
    table = pd.DataFrame(rows, columns=["scenario", "layer", "feature", "field", "value"]).assign(**more)
    return replace(town, tables={**town.tables, "gisgas_scenarios": table.set_axis(table.index + 1, axis=0)})


def with_warning(town, name, features, fields):
    cause = Cause.of(name, features, fields)
    return replace(town, import_warnings=(LastingWarning(1234, Text("Doubtful."), cause),))


def said(design):
    return "\n".join(answer_lines(design.answer, "en"))


def warned(results):
    findings = results["findings"]
    return findings["message"][findings["code"] == "imported"].tolist()


def half_replaced():
    """The first 150 m of a main of 400 m have to be wider."""
    return road_town(
        narrow_main(length_m=440.0),
        streets=[street((150, 0), (150, 300))],
        loads=[(400, 10, 1), (160, 300, 60)],
    )


@pytest.fixture(scope="module")
def extension(tmp_path_factory):
    town = with_scenarios(
        replace(half_replaced(), gauges=layer([point(400, 0, pressure_kpa=2.9)])),
        ("out", "Pipes", 1, "closed", "yes"),
        ("long", "pipes", 1, "length_m", "800"),
        ("rusty", "pipes", 1, "roughness_mm", "1"),
        ("deleted", "pipes", 2, "closed", "yes"),
        ("frost", None, None, "demand.factor", "1.01"),
        remark="mine",
    )
    town = with_warning(town, "pipes", validate(town)["pipes"], ["length_m", "geometry"])
    design, path = gisgas.lay_out(town), tmp_path_factory.mktemp("carrying") / "design.gpkg"
    design.write(path)
    return design, path


def test_each_piece_of_a_pipe_that_is_replaced_in_part_has_its_scenarios(extension):
    design, path = extension
    stored = gisgas.read_project(path)
    old = stored.pipes.index[stored.pipes["name"] == "Old main"]
    assert validate(stored.in_scenario("out"))["pipes"].query("closed").index.tolist() == old.tolist()
    assert stored.in_scenario("long").pipes["length_m"][old].tolist() == pytest.approx([300, 500])
    assert stored.tables["gisgas_scenarios"].query("scenario == 'frost'")["remark"].tolist() == ["mine"]
    assert "and so override the new pipe's: rusty." in said(design)


def test_the_row_of_a_deleted_pipe_does_not_pass_to_the_new_one_with_its_id(extension):
    design, path = extension
    assert 2 in design.project.pipes.index
    assert scenario_names(gisgas.read_project(path)) == ["out", "long", "rusty", "frost"]
    assert "lacks what they change: deleted." in said(design)


def test_a_lasting_warning_stays_on_both_pieces(extension):
    (message,) = warned(gisgas.calculate(gisgas.read_project(extension[1])))
    assert ": 2 (fid 1, " in message


def test_gauges_that_were_read_without_the_new_loads_are_left_out(extension):
    design, path = extension
    assert gisgas.read_project(path).gauges is None
    assert "read without the new loads: 1." in said(design)


def test_the_old_pipes_have_their_lowest_pressure_before_and_after():
    town = road_town()
    today = gisgas.calculate(replace(town, consumers=town.consumers.iloc[:1]))["nodes"]["pressure_kpa"].min()
    design = gisgas.lay_out(town)
    at_the_end = design.results["nodes"].cx[399:401, -1:1]["pressure_kpa"].item()

    (low,) = design.summary["replaced"]["pressures"]
    assert (low["before_kpa"], low["after_kpa"]) == pytest.approx((today, at_the_end))
    assert low["fall_kpa"] == pytest.approx(today - at_the_end) and low["fall_kpa"] > 0.05
    assert f"{today:.3f}" in said(design)


def test_the_note_gives_the_replaced_pipes_and_the_branches_though_a_scenario_is_edited(extension, tmp_path):
    design, path = extension[0], shutil.copy(extension[1], tmp_path)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("DELETE FROM gisgas_scenarios WHERE scenario = 'out'")
    main(["run", path])
    main(["report", path, "-o", str(tmp_path / "note.docx")])
    with zipfile.ZipFile(tmp_path / "note.docx") as note:
        text = note.read("word/document.xml").decode()
    section = text[text.rindex("Layout of the new network") :]
    assert "Replaced pipes" in section and "Old main" in section
    assert f">{design.summary['branches']['rows'][0]['cost_per_home']:.0f}<" in section.replace("\xa0", "")


def test_a_station_that_is_left_out_takes_its_rows_with_it():
    town = project(
        [pipe((0, 0), (400, 0))],
        [station(0, 0), station(3000, 0, name="Idle")],
        consumers=[consumer(500, 20, 5)],
        streets=[street((0, 0), (3000, 0))],
        settings={"sizing.scenarios": "idle out; frost"},
    )
    rows = [("idle out", "stations", 2, "outlet_kpa", "2"), ("frost", "stations", 2, "outlet_kpa", "2")]
    design = gisgas.lay_out(with_scenarios(town, *rows, ("frost", None, None, "demand.factor", "3")))

    assert design.project.stations.index.tolist() == [1]
    assert design.results.settings["sizing.scenarios"] == "frost"
    assert gisgas.calculate(design.project.in_scenario("frost")).ok
    assert "they change: idle out." in said(design) and "those change: frost." in said(design)
    assert "sizing.scenarios=frost" in said(design)


def test_what_is_replaced_holds_in_a_scenario_of_more_load_that_is_sized_for():
    town = with_scenarios(road_town(narrow_main()), ("frost", None, None, "demand.factor", "1.6"))
    plain, sized_for = gisgas.lay_out(town), gisgas.lay_out(town.with_settings({"sizing.scenarios": "frost"}))
    assert not gisgas.calculate(plain.project.in_scenario("frost")).ok
    assert sized_for.ok and gisgas.calculate(sized_for.project.in_scenario("frost")).ok


def test_a_scenario_to_size_for_that_cannot_be_read_is_refused():
    town = with_scenarios(road_town(), ("out", "pipes", 2, "closed", "yes"))
    with pytest.raises(gisgas.InputError, match="has no feature 2"):
        gisgas.lay_out(town.with_settings({"sizing.scenarios": "out"}))


def hamlet(**figures):
    """A quarter of three houses, which is still to get gas from a source of 300 kPa."""
    town = project(
        [pipe((0, 0), (50, 0))],
        [station(0, 0, 300)],
        quarters=[quarter(200, 5, 400, 60, **figures)],
        addresses=[point(x, 20, name=f"House {x}") for x in (220, 300, 380)],
        streets=[street((0, 0), (500, 0))],
    )
    return replace(town, pipes=town.pipes.iloc[:0])


def demand(town):
    return gisgas.calculate(town)["consumers"]["calc_demand_m3h"]


def test_the_regulators_of_one_stage_follow_the_scenarios_of_their_quarter():
    town = hamlet(demand_m3h=30.0)
    town = with_scenarios(
        with_warning(town, "quarters", town.quarters, ["demand_m3h"]),
        ("2030", "quarters", 1, "load_factor", "2"),
        ("2030", "addresses", 1, "flats", "4"),
        ("frost", None, None, "demand.factor", "1.5"),
        ("at houses", None, None, "method.offtakes", "addresses"),
    )
    settings = {"sizing.scenarios": "2030", "method.offtakes": "addresses"}
    design = gisgas.lay_out(town.with_settings(settings), scheme="one-stage")

    assert design.ok
    assert demand(design.project.in_scenario("2030 + frost")).tolist() == pytest.approx([30, 30, 30])
    carried = design.summary["carried"]
    assert carried["scenarios_on_regulators"] == carried["scenarios_shortened"] == ["2030"]
    assert carried["scenarios_left_out"] == ["at houses"]
    assert ": 3 (fid 1, 2, 3)" in warned(design.results)[0]


def test_the_regulators_of_one_stage_stop_heating_in_a_summer_scenario():
    town = with_scenarios(hamlet(heated_area_m2=600.0), ("summer", None, None, "demand.outdoor_c", "20"))
    design = gisgas.lay_out(town.with_settings({"climate.heating_design_c": -25}), scheme="one-stage")
    assert demand(design.project).sum() > 1
    assert demand(design.project.in_scenario("summer")).sum() == 0


@pytest.mark.parametrize("scheme", ["two-stage", "one-stage"])
def test_a_metered_address_keeps_its_load(scheme):
    fit = {"layer": "addresses", "feature": 2, "name": "House 300", "base_m3_day": 100.0}
    town = replace(hamlet(demand_m3h=30.0), tables={"gisgas_meters": pd.DataFrame([fit])})
    design = gisgas.lay_out(
        town.with_settings({"demand.basis": "meters", "climate.heating_design_c": -25}), scheme=scheme
    )
    assert design.ok and "meter_without_feature" not in codes(design.results)
    assert design.summary["loads"]["demand_m3h"] == pytest.approx(10 + 100 * 0.06 + 10)
    if scheme == "one-stage":
        assert demand(design.project).tolist() == pytest.approx([10, 6, 10])
        assert "their address or consumer: 1." in said(design) and "demand.basis=norms" in said(design)
