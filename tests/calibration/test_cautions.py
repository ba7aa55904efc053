"""Fits that meet their gauges and may still mislead, and the figures to judge one by. All are made up."""

import pytest

from gisgas import calibrate
from gisgas.model.answer import answer_lines
from tests.calibration.test_fit import heavier_east
from tests.calibration.towns import FED, gauged, grid, read, with_scenarios
from tests.drawing import consumer, pipe, point, project, station


def text_of(found):
    return "\n".join(answer_lines(found.answer, "en"))


@pytest.mark.parametrize("factor", [0.3, 0.5, 1.6])
def test_readings_of_another_hour_are_called_so_right_under_the_first_line(factor):
    found = calibrate(gauged(grid(), read(grid().with_settings({"demand.factor": factor}))))
    (state,) = found.summary["other_state"]
    assert state["before_m3h"] == pytest.approx(330)
    assert 0.5 < (state["after_m3h"] - 330) / (330 * factor - 330) < 1  # friction takes the rest
    assert "may not be from the design peak" in str(found.answer[1])
    assert "do not use calibrated for design" in str(found.answer[1])


def test_the_scenario_is_named_with_its_demand_and_its_caution():
    town = with_scenarios(grid(), ("night", "", "", "demand.factor", 0.5))
    text = text_of(calibrate(gauged(town, read(town, scenario="night"))))
    assert 'may not be from the state of the scenario "night"' in text
    assert 'In the scenario "night" the whole demand was 165.0' in text


def test_a_small_system_read_off_peak_is_not_hidden_by_a_large_one():
    town = project(
        [pipe((0, y), (100, y)) for y in (0, 50)],
        [station(0, y) for y in (0, 50)],
        consumers=[consumer(100, 0, 20.0), consumer(100, 50, 200.0)],
    )
    (state,) = calibrate(gauged(town, [point(0, 0, flow_m3h=10.0)])).summary["other_state"]
    assert (state["before_m3h"], state["after_m3h"]) == pytest.approx((20, 10), abs=0.1)


def test_an_ordinary_fit_has_no_caution_and_a_left_out_misfit_near_one_or_less():
    places = [(600, 400), (600, 0), (0, 400), (200, 200)]
    found = calibrate(gauged(grid(), read(heavier_east(grid()), places)))
    assert not found.summary["other_state"] and not found.summary["unchecked"]
    assert 0.2 < found.summary["misfit"]["left_out"] < 1.5


def test_no_count_of_unseen_loads_is_given_where_there_are_none():
    found = calibrate(gauged(grid(), read(grid(), FED)))
    assert found.summary["loads"]["unseen"] == 0 and "next to nothing" not in text_of(found)


@pytest.mark.parametrize(("kpa", "is_stored"), [(0.0, False), (1.5, True)])
@pytest.mark.parametrize("others", [[], [(0, 0)]], ids=["alone", "with one at the station"])
def test_one_reading_that_drives_the_fit_is_not_called_agreement(kpa, is_stored, others):
    rows = [point(600, 400, pressure_kpa=kpa, name="G"), *(read(grid(), others) if others else [])]
    found = calibrate(gauged(grid(valves=None), rows))
    assert "no ground to suspect" not in text_of(found)
    assert str(found.answer[0]).startswith("Gauge G alone drives the fit")
    assert (found.edit is not None) == is_stored
