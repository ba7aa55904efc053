import math

import numpy as np
import pytest

from gisgas import InputError, calculate, read_project
from tests.drawing import CHUNSKY, codes, consumer, pipe, project, station
from tests.stations.plants import head_station, messages, only_set, supplied

ITEMS = ["filter", "shutoff", "regulator", "relief"]
OWN = {"model": "РД-50М/20", "dn_mm": 50, "max_inlet_kpa": 1600, "min_outlet_kpa": 1, "max_outlet_kpa": 5}


def test_chunskys_stations_and_boiler_house_each_get_a_full_stable_set():
    results = calculate(read_project(CHUNSKY))
    sets = results["equipment"]
    assert list(sets["name"]) == ["GRS", "GRP 1", "GRP 2", "GRP 3", "GRP 4", "Boiler house"]
    assert (sets[ITEMS] != "").all(axis=None)
    assert sets["load_pct"].between(10, 80).all()
    assert (sets["lines"] * sets["filter_m3h"] >= 1.2 * sets["flow_m3h"]).all()
    assert (sets["relief_m3h"] >= 0.0005 * sets["regulator_m3h"]).all()
    assert list(results["stations"]["calc_regulator"]) == list(sets["regulator"][:5])
    assert list(results["consumers"]["calc_load_pct"]) == list(sets["load_pct"][5:])
    # The published 24,201 m³/h, for the net seat area and the pressure left after the filter and the valve.
    assert sets["regulator_m3h"][1] == pytest.approx(24_201 * 68.5 / 86.5 * 695 / 701, rel=0.015)


def test_a_set_follows_the_method_worked_by_hand():
    chosen = only_set(head_station(500, 100, 3))
    assert [getattr(chosen, item) for item in ITEMS] == ["ФС-50", "ПКН-50", "РДГ-50Н/40", "ПСК-25П-Н"]
    inlet = 100 - 5 * (500 / 1350) ** 2 - 3
    capacity = 850 * math.sqrt((inlet - 3) * 104.325 / (95 * 106.325))
    assert (chosen.regulator_inlet_kpa, chosen.regulator_m3h) == pytest.approx((inlet, capacity))
    assert chosen.load_pct == pytest.approx(100 * 500 / capacity)
    assert (chosen.lower_trip_kpa, chosen.relief_kpa, chosen.upper_trip_kpa) == pytest.approx(
        (1.5, 3.45, 3.75)
    )
    assert (chosen.inlet_size, chosen.outlet_size) == ("89x3.5", "194x6")  # bores of 77 and 157 mm


@pytest.mark.parametrize(("flow", "model"), [(249, "ФС-25"), (251, "ФС-40")])
def test_a_filter_passes_a_fifth_more_than_the_flow(flow, model):
    assert only_set(head_station(flow, 100, 3))._asdict()["filter"] == model


@pytest.mark.parametrize(("flow", "model"), [(11.5, "РДГБ-10"), (11.7, "РДГБ-25")])
def test_the_smallest_regulator_within_80_percent_wins(flow, model):
    assert only_set(head_station(flow, 250, 2)).regulator == model


def test_no_smaller_regulator_would_have_been_stable():
    flows = np.geomspace(5, 5000, 12)
    models = [
        "РДГБ-10",
        "РДГБ-25",
        "РДНК-400",
        "РДНК-У",
        "РДБК1-25/21",
        "РДГ-50Н/35",
        "РДГ-80Н/65",
        "РДГ-150Н/98",
    ]
    sites = [{"demand_m3h": q, "outlet_kpa": 3, "regulator": model} for q in flows for model in ("", *models)]
    loads = supplied(*sites)["consumers"]["calc_load_pct"].to_numpy().reshape(len(flows), -1)
    for chosen, *others in loads:
        assert max(load for load in others if load <= 80) <= chosen + 1e-9 <= 80


def test_lines_run_in_parallel_where_one_cannot_carry_the_flow():
    chosen = only_set(head_station(25_000, 600, 250))
    assert (chosen.lines, chosen.regulator, chosen.state) == (2, "РДУК2В-200/105", "complete")
    assert chosen.relief_needed_m3h == pytest.approx(0.0005 * 2 * chosen.regulator_m3h)


def test_where_nothing_fits_a_warning_says_what_is_needed():
    results = head_station(24_000, 600, 250, {"equipment.max_lines": 1})
    (text,) = messages(results, "no_equipment", "warning")
    assert "a regulator that passes 30000.0 to 240000.0 m³/h" in text
    assert list(results["stations"].loc[1, ["calc_regulator", "calc_equipment"]]) == ["", "incomplete"]


def test_an_inlet_no_higher_than_the_set_point_and_the_losses_is_explained():
    (text,) = messages(head_station(10, 5, 3), "no_equipment")
    assert "no regulator can hold 3 kPa from an inlet of 5.0 kPa" in text


def test_without_a_shutoff_valve_the_relief_valve_takes_a_hundredth():
    results = head_station(5000, 1200, 500)  # no valve trips at 625 kPa
    chosen = only_set(results)
    assert chosen.shutoff == ""
    assert chosen.relief_needed_m3h == pytest.approx(0.01 * chosen.regulator_m3h)
    assert "trips at 250 and 625 kPa" in messages(results, "no_equipment")[0]


def test_equipment_withstands_the_set_point_upstream_and_not_only_the_solved_pressure():
    pipes = [pipe((0, 0), (9000, 0), material="steel", size="32x2.5")]
    results = calculate(project(pipes, [station(0, 0, 610)], consumers=[consumer(9000, 0, 25, outlet_kpa=2)]))
    chosen = only_set(results)
    assert chosen.inlet_kpa < 600 < chosen.working_kpa == 610
    assert chosen.regulator == "РДНК-У"  # the smaller ones are rated to 600 kPa


@pytest.mark.parametrize(
    ("flow", "code", "severity"),
    [
        (80, "regulator_load", "warning"),
        (95, None, None),
        (700, None, None),
        (730, "regulator_load", "warning"),
        (860, "regulator_load", "warning"),
        (900, "regulator_overloaded", "error"),
    ],
)
def test_a_fitted_regulator_is_checked_instead(flow, code, severity):
    results = head_station(flow, 100, 5, regulator="рдбк1 50/35")  # it passes about 880 m³/h
    assert only_set(results).regulator == "РДБК1-50/35"
    found = results["findings"][results["findings"]["layer"] == "stations"]
    assert list(zip(found["code"], found["severity"], strict=True)) == ([(code, severity)] if code else [])


def test_fitted_lines_share_the_flow():
    assert (
        only_set(head_station(1000, 100, 5, regulator="РДБК1-50/35", regulator_lines=2)).state == "complete"
    )


@pytest.mark.parametrize(("outlet", "version"), [(5, "РДУК2Н-200/105"), (250, "РДУК2В-200/105")])
def test_a_family_name_means_the_version_for_the_set_point(outlet, version):
    assert only_set(head_station(5000, 600, outlet, regulator="РДУК2-200/105")).regulator == version


def test_a_fitted_regulator_outside_its_pressures_is_reported():
    assert "regulator_pressure" in codes(head_station(100, 900, 3, regulator="РДНК-400"), "error")
    assert "regulator_range" in codes(head_station(50, 300, 30, regulator="РДНК-400"), "warning")


def test_an_unknown_regulator_is_reported_with_the_nearest_name():
    results = head_station(100, 300, 3, regulator="РДНК-40")
    assert '"РДНК-400"' in messages(results, "unknown_regulator", "warning")[0]
    assert results["equipment"].empty


@pytest.mark.parametrize(("passport", "expected"), [(77, 0.0157 * 77 * 244.1 / 0.857**0.5), (371, 624)])
def test_a_users_passport_regulator_is_rated_and_held_to_its_seat(passport, expected):
    tables = {"tables.extend.regulators": [{**OWN, "passport_m3h": passport, "seat_mm": 20}]}
    settings = {"gas.density_kg_m3": 0.857, "equipment.shutoff_loss_kpa": 0}
    chosen = only_set(head_station(50, 142.9, 3, settings, tables, regulator="РД-50М/20"))
    assert chosen.rating == "passport"
    assert chosen.regulator_m3h == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    "figures", [{}, {"flow_m3h": 50}, {"flow_m3h": 50, "inlet_kpa": 100, "flow2_m3h": 90}]
)
def test_a_catalogue_row_that_cannot_be_rated_is_refused(figures):
    with pytest.raises(InputError, match="РД-50М/20"):
        head_station(50, 100, 3, tables={"tables.extend.regulators": [{**OWN, **figures}]})


def test_a_source_with_no_inlet_pressure_is_noted_and_left_without_equipment():
    results = supplied({"demand_m3h": 10})
    assert 'Fill "Inlet pressure" (inlet_kpa)' in messages(results, "equipment_skipped", "note")[0]
    assert results["equipment"].empty


def test_a_consumers_regulator_with_no_set_point_is_reported():
    results = supplied({"demand_m3h": 10, "regulator": "РДГБ-10"})
    assert 'Fill "Outlet pressure" (outlet_kpa)' in messages(results, "equipment_skipped", "warning")[0]


def test_many_house_regulators_do_not_drown_the_findings():
    results = supplied(*[{"demand_m3h": 1.0, "outlet_kpa": 2}] * 500)
    texts = messages(results, "regulator_load")
    assert len(texts) == 21
    assert "stands for 480 features" in texts[-1]
    assert (results["consumers"]["calc_equipment"] == "unstable").all()


@pytest.mark.parametrize("table", ["filters", "regulators", "shutoff_valves", "relief_valves"])
def test_an_emptied_catalogue_leaves_the_set_incomplete(table):
    results = head_station(500, 100, 3, tables={f"tables.replace.{table}": []})
    assert only_set(results).state == "incomplete"
    assert f"tables.extend.{table}" in messages(results, "no_equipment")[0]


def test_a_station_closed_by_back_pressure_gets_no_equipment_but_a_fitted_one_is_reported():
    stations = [
        station(0, 0, 3, inlet_kpa=300),
        station(10, 0, 2, inlet_kpa=300),
        station(20, 0, 2, inlet_kpa=300, regulator="РДНК-400"),
    ]
    pipes = [pipe((0, 0), (10, 0)), pipe((10, 0), (20, 0))]
    results = calculate(project(pipes, stations, consumers=[consumer(20, 0, 20)]))
    assert list(results["stations"]["calc_equipment"]) == ["complete", "", "unstable"]
    assert "passes no gas" in messages(results, "equipment_skipped", "note")[0]
    assert "passes no gas" in messages(results, "regulator_load", "warning")[0]
