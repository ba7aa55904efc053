"""The fitted factors, and the scenario that holds them. Every truth is made up."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gisgas import calibrate
from tests.calibration.towns import FED, edited, gauged, grid, pressures, read, with_scenarios
from tests.drawing import consumer, layer, pipe, point, project, station


def heavier_east(town):
    return replace(
        town, consumers=town.consumers.assign(load_factor=[1.3 if x > 300 else 0.9 for x, _ in FED])
    )


def test_a_few_gauges_correct_the_pressures_at_the_other_nodes():
    truth = heavier_east(grid())
    found = calibrate(gauged(grid(), read(truth, [(600, 400), (600, 0), (0, 400), (200, 200)])))
    before, after = (
        pressures(each) - pressures(truth) for each in (grid(), found.project.in_scenario("calibrated"))
    )
    assert np.abs(after).max() < 0.1 * np.abs(before).max()
    assert found["suspects"].empty and found.summary["explained"]


def test_a_flow_meter_parts_load_from_friction():
    rough = grid().with_settings({"method.loss_factors.pe": 1.3})
    rows = read(rough)
    alone, metered = (
        calibrate(gauged(grid(), each)).summary
        for each in (rows, [*rows, point(0, 0, flow_m3h=330, error=1)])
    )
    (friction,) = metered["factors"]
    assert friction["factor"] == pytest.approx(1.3, abs=0.03)
    assert friction["error_pct"] < 3 < 10 < alone["factors"][0]["error_pct"]
    assert metered["demand"]["after_m3h"] == pytest.approx(330, abs=1)
    assert metered["demand"]["error_m3h"] == pytest.approx(1, abs=0.01)


def test_the_load_of_a_system_with_no_gauge_stays_as_it_was():
    town = project(
        [pipe((0, y), (300, y)) for y in (0, 50)],
        [station(0, y) for y in (0, 50)],
        consumers=[consumer(300, y, 100.0, load_factor=2.0) for y in (0, 50)],
    )
    found = calibrate(gauged(town, [point(0, 0, flow_m3h=240.0, error=0.1)]))
    assert list(found.project.in_scenario("calibrated").consumers["load_factor"]) == pytest.approx(
        [2.4, 2], abs=1e-3
    )
    seen, unseen = found["fitted_factors"].iloc[:2].itertuples()
    assert seen.error_pct < 0.1 and unseen.error_pct == pytest.approx(30) and unseen.factor == 1


def test_a_reading_left_out_is_what_a_fit_without_it_calculates():
    rows = read(heavier_east(grid()), [(600, 400), (600, 0), (0, 400), (200, 200)])
    without = calibrate(gauged(grid(), rows[1:])).project.in_scenario("calibrated")
    left_out = calibrate(gauged(grid(), rows))["gauge_fit"]["left_out"][1]
    assert left_out == pytest.approx(pressures(without, [(600, 400)])[0], abs=0.001)


def test_gauges_read_in_a_scenario_are_met_by_it_and_calibrated_together():
    town = with_scenarios(
        grid(),
        ("repair", "valves", 2, "closed", "yes"),
        ("repair", "consumers", 11, "load_factor", 2),
        ("repair", "", "", "method.loss_factors.pe", 1.1),
        ("growth", "consumers", 1, "load_factor", 3),
    )
    truth = edited(heavier_east(town), "consumers", 11, load_factor=1)
    rows = read(truth, FED[:10:2]) + read(truth.in_scenario("repair"), scenario="Repair", seed=1)
    found = calibrate(gauged(town, rows))
    fit = found["gauge_fit"].query("scenario == 'repair'")
    assert list(fit["calculated"]) == pytest.approx(
        pressures(found.project.in_scenario("repair + calibrated"))
    )
    assert fit["misfit"].abs().max() < 3 and found["suspects"].empty
    changed = found.project.in_scenario("repair + calibrated")
    assert (
        changed.consumers["load_factor"][11] == 2 and float(changed.settings["method.loss_factors.pe"]) == 1.1
    )
    assert found.summary["clashing"] == ["growth"]
    assert [row["feature"] for row in found.summary["unfitted"]] == [11, None]


def test_a_load_that_cannot_be_fitted_is_not_taken_for_a_fault():
    town = with_scenarios(grid(), ("weekend", "consumers", 11, "load_factor", 0))
    truth = heavier_east(town)
    rows = read(truth) + read(truth.in_scenario("weekend"), scenario="weekend", seed=1)
    found = calibrate(gauged(town, rows))
    assert found["suspects"].empty and found.summary["unfitted"][0]["feature"] == 11


def test_calibrating_in_the_calibrated_scenario_starts_anew():
    first = calibrate(gauged(grid(), read(heavier_east(grid()))))
    second = calibrate(first.project.in_scenario("calibrated"))
    tables = (each.project.tables["gisgas_scenarios"].reset_index(drop=True) for each in (first, second))
    pd.testing.assert_frame_equal(*tables)


def test_flats_that_peak_together_are_fitted_too():
    flats = [consumer(x, 0, kind="flats_stove4_heater", quantity=40, rated_m3h=3.5) for x in (100, 200, 300)]
    town = project([pipe((0, 0), (300, 0), size="90x5.2")], [station(0, 0)], consumers=flats)
    rows = read(edited(town, "consumers", 3, load_factor=1.3), [(100, 0), (300, 0)], noise_kpa=0)
    found = calibrate(gauged(town, rows))
    assert found["gauge_fit"]["misfit"].abs().max() < 1 and found["suspects"].empty


def test_sizes_that_were_only_chosen_are_owned_up_to():
    town = grid(pipes=grid().pipes.assign(size=None))
    found = calibrate(gauged(town, read(town, FED[:2])))
    assert any("gisgas accept" in str(block) for block in found.answer)


def test_the_first_gauge_is_suggested_where_the_loads_weigh_most_and_the_next_on_the_other_branch():
    pipes = [pipe((0, 0), (400, 0)), pipe((0, 0), (-300, 0)), pipe((0, 0), (0, 50))]
    town = project(pipes, [station(0, 0)], consumers=[consumer(400, 0, 150.0), consumer(-300, 0, 100.0)])
    found = calibrate(town, suggest=2)
    assert list(found["suggested_gauges"].geometry.x) == pytest.approx([400, -300])
    assert found.edit is None and found.summary["scenario"] is None
    known = replace(town, gauges=layer(read(town, [(400, 0)])))
    assert list(calibrate(known, suggest=1)["suggested_gauges"].geometry.x) == pytest.approx([-300])


def test_suggested_places_follow_the_error_of_present_gauges_and_not_a_coarse_assumed_one():
    """Only a fine gauge learns from the short branch. Coarse ones would all stand on the long one."""
    pipes = [pipe((0, 0), (390, 0)), pipe((390, 0), (400, 0)), pipe((0, 0), (-60, 0))]
    loads = [consumer(400, 0, 150.0), consumer(-60, 0, 100.0)]
    town = project(pipes, [station(0, 0)], {"calibration.pressure_error_pct": 10}, consumers=loads)

    def westmost(project):
        return calibrate(project, suggest=2)["suggested_gauges"].geometry.x.min()

    fine, coarse = (gauged(town, read(town, [(0, 0)], error=error)) for error in (0.002, 0.4))
    assert [westmost(each) for each in (town, fine, coarse)] == pytest.approx([-60, -60, 390])
