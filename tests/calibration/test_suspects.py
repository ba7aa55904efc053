"""Faults are planted in a made-up town, and must be named; noise must not be."""

from dataclasses import replace

import numpy as np
import pytest

import gisgas
from benchmarks.calibration import Trials, chunsky
from gisgas import calibrate
from tests.calibration.test_derivatives import two_tiers
from tests.calibration.test_fit import heavier_east
from tests.calibration.towns import CORNERS, FED, edited, gauged, grid, pressures, read
from tests.drawing import layer, point, station


def diagnosis(town, truth, places=CORNERS):
    return calibrate(gauged(town, read(heavier_east(truth), places)))


@pytest.mark.parametrize(
    ("layer_name", "fid", "fields", "words", "fitted"),
    [
        ("valves", 2, {"closed": True}, "Valve V2 is probably shut.", None),
        ("pipes", 10, {"inner_mm": 60.0}, "Pipe #10 is probably blocked or narrower", 60),
        ("pipes", 10, {"inner_mm": 140.0}, "Pipe #10 is probably wider", 140),
        ("stations", 1, {"outlet_kpa": 2.7}, "Station GRP is probably set to 2.", 2.7),
    ],
)
def test_a_planted_fault_is_named_and_taken_into_the_scenario(layer_name, fid, fields, words, fitted):
    truth = edited(grid(), layer_name, fid, **fields)
    found = diagnosis(grid(), truth)
    first = found["suspects"].iloc[0]
    assert (first["layer"], first["feature"], first["accepted"]) == (layer_name, fid, True)
    assert first["why"].startswith(words)
    assert fitted is None or first["fitted"] == pytest.approx(fitted, rel=0.05)
    calibrated = pressures(found.project.in_scenario("calibrated"))
    assert calibrated == pytest.approx(pressures(heavier_east(truth)), abs=0.006)


def test_a_valve_that_is_marked_closed_is_found_open():
    found = diagnosis(edited(grid(), "valves", 1, closed=True), grid())
    assert found["suspects"]["why"][1] == "Valve V1 is marked closed, but is probably open."
    assert found["gauge_fit"]["misfit"].abs().max() < 3


def test_gas_where_the_model_has_none_points_at_the_closed_valve():
    town = grid(pipes=grid().pipes.drop(16))
    found = diagnosis(edited(town, "valves", 3, closed=True), town)
    assert list(found["suspects"][["cause", "feature"]].iloc[0]) == ["valve_open", 3]


def test_a_bad_gauge_is_named_and_does_not_bend_the_model():
    rows = read(grid())
    rows[4]["pressure_kpa"] += 0.15
    found = calibrate(gauged(grid(), rows))
    assert list(found["suspects"][["cause", "feature"]].iloc[0]) == ["gauge", 5]
    assert pressures(found.project.in_scenario("calibrated")) == pytest.approx(pressures(grid()), abs=0.005)


def test_a_set_point_beyond_its_tier_is_named_but_kept_out_of_the_scenario():
    town = edited(grid(), "stations", 1, outlet_kpa=5.0)
    rows = [{**row, "pressure_kpa": row["pressure_kpa"] + 0.3} for row in read(town, CORNERS)]
    found = calibrate(gauged(town, rows))
    first = found["suspects"].iloc[0]
    assert first["fitted"] == pytest.approx(5.3, abs=0.01) and not first["accepted"] and not found.ok
    assert found.summary["scenario"] is None and found.edit is None


def test_two_faults_are_both_found():
    truth = edited(edited(grid(), "valves", 2, closed=True), "stations", 1, outlet_kpa=2.8)
    accepted = diagnosis(grid(), truth)["suspects"].query("accepted")
    assert set(zip(accepted["layer"], accepted["feature"], strict=True)) == {("valves", 2), ("stations", 1)}


def test_valves_that_the_gauges_cannot_tell_apart_are_named_together():
    town = grid(valves=layer([point(x, 0, name=f"V{x}", closed=False) for x in (280, 320)]))
    found = diagnosis(town, edited(town, "valves", 2, closed=True))
    suspects = found["suspects"].iloc[:2]
    assert set(suspects["name"]) == {"V280", "V320"} and suspects["probability_pct"].between(35, 50).all()
    assert "possibly shut. The gauges cannot tell it apart from suspect 2" in suspects["why"][1]


def test_a_valve_that_stops_a_station_is_found_from_the_tier_below():
    town = two_tiers()
    town = replace(town, valves=layer([point(200, -100, closed=False)]))
    rows = read(edited(town, "valves", 1, closed=True), [(400, 200), (0, 200), (500, 200)])
    found = calibrate(gauged(town, [*rows, point(400, 0, flow_m3h=0.0)]))
    assert list(found["suspects"][["cause", "feature"]].iloc[0]) == ["valve_shut", 1]


def test_a_station_that_is_out_is_named_alone_and_closed_in_the_scenario():
    town = grid(stations=layer([station(0, 0, name="A"), station(600, 400, name="B")]))
    found = diagnosis(town, edited(town, "stations", 2, closed=True))
    assert list(found["suspects"].query("accepted")["cause"]) == ["station_out"]
    assert found["suspects"]["why"][1].startswith("Station B is probably out")
    assert list(found.project.in_scenario("calibrated").stations["closed"].eq(True)) == [False, True]


def test_no_gas_at_any_gauge_is_the_only_station_out():
    found = calibrate(gauged(grid(), [point(x, y, pressure_kpa=0.0) for x, y in CORNERS]))
    assert found["suspects"]["cause"][1] == "station_out"


@pytest.mark.parametrize(
    ("name", "fid", "field", "value"), [("stations", 1, "outlet_kpa", 2.98), ("pipes", 1, "inner_mm", 101.0)]
)
def test_a_slight_difference_is_no_suspect_even_to_very_precise_gauges(name, fid, field, value):
    town = edited(grid(), "pipes", 1, inner_mm=98.0)
    rows = read(edited(town, name, fid, **{field: value}), CORNERS, noise_kpa=0.0001, error=0.0001)
    found = calibrate(gauged(town, [*rows, point(0, 0, flow_m3h=330.0, error=0.1)]))
    assert found["suspects"].empty and found.summary["explained"]


def test_a_rival_that_fits_as_well_is_named_whatever_its_odds():
    """A blocked pipe on a ring passes about as little as the shut valve on it, which is far likelier."""
    town = grid(valves=layer([point(300, 0, name="V", closed=False)]))
    rows = read(edited(town, "pipes", 2, inner_mm=30.0), CORNERS, error=0.005)
    suspects = calibrate(gauged(town, rows))["suspects"]
    alike = suspects.query("alike")
    assert {("valves", 1), ("pipes", 2)} <= set(zip(alike["layer"], alike["feature"], strict=True))
    assert alike["probability_pct"].max() <= 50 and all("cannot tell it apart" in why for why in alike["why"])
    assert not any("probably" in why for why in suspects["why"])


def test_one_gauge_with_no_gas_behind_a_valve_may_as_well_be_dead():
    town = grid(pipes=grid().pipes.drop(16), consumers=grid().consumers.drop(9))
    suspects = calibrate(gauged(town, read(edited(town, "valves", 3, closed=True), CORNERS)))["suspects"]
    assert suspects["cause"][1] == "valve_shut" and "gauge" in set(suspects.query("alike")["cause"])


@pytest.mark.parametrize("side", ["min", "max"])
def test_a_gauge_on_a_shut_valve_takes_the_side_that_it_reads(side):
    truth = heavier_east(edited(grid(), "valves", 2, closed=True))
    nodes = gisgas.calculate(truth)["nodes"].cx[299:301, -1:1]["pressure_kpa"]
    on_valve = point(300, 0, pressure_kpa=nodes.agg(side), error=0.002)
    found = calibrate(gauged(grid(), [*read(truth, CORNERS), on_valve]))
    assert list(found["suspects"].query("accepted")["name"]) == ["V2"]
    assert found.summary["explained"] and found["gauge_fit"]["misfit"].abs().max() < 3


def test_noise_names_no_suspect_even_where_the_gauges_claim_too_small_an_error():
    for seed in range(4):
        rows = read(heavier_east(grid()), CORNERS, seed=seed, noise_kpa=0.002 * (1 + seed % 2))
        assert calibrate(gauged(grid(), rows))["suspects"].empty


def test_readings_that_nothing_explains_are_called_so():
    values = np.random.default_rng(1).uniform(1.6, 3, len(FED))
    rows = [point(x, y, pressure_kpa=value, error=0.002) for (x, y), value in zip(FED, values, strict=True)]
    found = calibrate(gauged(grid(), rows))
    assert not found.summary["explained"] and "Do not rely" in str(found.answer[0])
    assert not found.ok and not any("probably" in why for why in found["suspects"]["why"])
    assert found["suspects"]["probability_pct"].isna().all() and not found["suspects"]["accepted"].any()


def test_on_chunsky_suggested_gauges_cut_the_error_by_four_fifths_and_beat_random_ones():
    trials = Trials(chunsky())
    suggested, at_random = (list(trials.without_fault(1, at_random=flag)) for flag in (False, True))
    assert all(each.after_pa < 0.2 * each.before_pa and not each.suspects for each in suggested)
    assert sum(each.after_pa for each in suggested) < sum(each.after_pa for each in at_random)
