"""Pressure zones: stations in line, stated pressures, and the one working pressure of each zone."""

import math

import pytest
from shapely import box

import gisgas
from gisgas import InputError, calculate
from tests.drawing import at, codes, consumer, pipe, point, project, quarter, station

HIGH = {"tier": "high", "material": "steel", "size": "108x4"}


def stepped(pipes=None, in_line=None, **layers):
    """5 kPa, reduced to 2 half way. A plain 300 m of this pipe loses 87 Pa at this load."""
    pipes = pipes or [pipe((0, 0), (300, 0)), pipe((300, 0), (600, 0))]
    stations = [station(0, 0, 5), station(300, 0, 2, in_line=in_line)]
    return project(pipes, stations, consumers=[consumer(600, 0, 40)], **layers)


def last_kpa(results):
    return results["consumers"]["calc_min_kpa"].iloc[-1]


@pytest.mark.parametrize(
    "pipes",
    [
        None,
        [pipe((0, 0), (600, 0))],
        [pipe((600, 0), (300, 0), tier="low"), pipe((300, 0), (0, 0), tier="low")],
        [pipe((0, 0), (299.8, 0)), pipe((300, 0), (600, 0))],
        [pipe((0, 0), (300, 0), working_kpa=5), pipe((300, 0), (600, 0), working_kpa=2)],
        [pipe((0, 0), (300, 0), working_kpa=5), pipe((300, 0), (600, 0))],
        [pipe((0, 0), (300, 0)), pipe((300, 0), (600, 0), working_kpa=2)],
    ],
)
def test_a_station_in_line_reduces_the_pressure_however_its_pipes_are_drawn(pipes):
    results = calculate(stepped(pipes))
    assert last_kpa(results) == pytest.approx(1.913, abs=5e-4)
    assert results["stations"]["calc_flow_m3h"].tolist() == pytest.approx([40, 40])
    assert results["pressure_zones"]["working_kpa"].tolist() == [5, 2]
    assert results["segments"].sort_values("working_kpa")["pressure_zone"].tolist() == [2, 1]


@pytest.mark.parametrize(("inlet_x", "outlet_x"), [(298, 301), (299, 302)])
def test_the_pipes_of_a_station_in_line_may_stop_at_its_walls(inlet_x, outlet_x):
    results = calculate(stepped([pipe((0, 0), (inlet_x, 0)), pipe((outlet_x, 0), (600, 0))]))
    assert last_kpa(results) == pytest.approx(1.913, abs=2e-3)
    assert "station_off_pipe" in codes(results, "warning")


def test_only_a_guess_is_noted_and_false_forbids_it():
    assert "in_line" in codes(calculate(stepped()), "note")
    assert "in_line" not in codes(calculate(stepped(in_line=True)))
    assert last_kpa(calculate(stepped(in_line=False))) == pytest.approx(5 - 2 * 0.087, abs=1e-3)


@pytest.mark.parametrize(("set_kpa", "in_line", "zones"), [(480, None, 2), (481, None, 1), (590, True, 2)])
def test_a_step_of_less_than_a_quarter_must_be_stated(set_kpa, in_line, zones):
    stations = [station(0, 0, 600), station(2000, 0, set_kpa, in_line=in_line)]
    assert len(calculate(project([pipe((0, 0), (4000, 0), **HIGH)], stations))["pressure_zones"]) == zones


def test_each_step_loses_what_it_would_alone():
    ladder = [1200, 600, 450, 300, 100, 5, 2]
    stations = [station(1000 * i, 0, kpa) for i, kpa in enumerate(ladder)]
    steel = {"material": "steel", "size": "108x4"}
    results = calculate(
        project([pipe((0, 0), (7000, 0), **steel)], stations[::-1], consumers=[consumer(7000, 0, 40)])
    )
    alone = [
        last_kpa(
            calculate(
                project(
                    [pipe((0, 0), (1000, 0), **steel)],
                    [station(0, 0, kpa)],
                    consumers=[consumer(1000, 0, 40)],
                )
            )
        )
        for kpa in ladder
    ]
    assert results["pressure_zones"]["min_kpa"].tolist() == pytest.approx(alone)
    assert results["pressure_zones"]["mark"].tolist() == ["Г4", "Г3", "Г3", "Г2", "Г2", "Г1", "Г1"]


def test_a_high_pressure_step_meets_the_hand_calculation():
    stations = [station(0, 0, 600), station(2000, 0, 450)]
    results = calculate(
        project([pipe((0, 0), (4000, 0), **HIGH)], stations, consumers=[consumer(4000, 0, 1000)])
    )
    friction = 0.11 * (0.1 / 100 + 68 / (0.0354 * 1000 / (10 * 14.3e-6))) ** 0.25
    loss = 1.1 * 126.87 * friction * 1000**2 * 0.73 * 2000 / 10**5
    assert last_kpa(results) == pytest.approx(math.sqrt(551.325**2 - loss) - 101.325)
    assert results["equipment"]["working_kpa"].tolist() == [600]


BYPASS = pipe((200, 0), (200, 50), (400, 50), (400, 0))


def test_a_station_with_a_closed_bypass_is_in_line():
    results = calculate(stepped([pipe((0, 0), (600, 0)), BYPASS], valves=[point(300, 50, closed=True)]))
    assert last_kpa(results) == pytest.approx(1.913, abs=5e-4)


def test_an_open_bypass_is_an_error():
    assert "in_line_unclear" in codes(calculate(stepped([pipe((0, 0), (600, 0)), BYPASS], True)), "error")
    pipes = [pipe((0, 0), (600, 0), **HIGH), {**BYPASS, **HIGH}]
    results = calculate(project(pipes, [station(0, 0, 1200), station(300, 0, 600)]))
    assert codes(results, "error") == ["station_within_tier"]


@pytest.mark.parametrize("in_line", [None, True])
@pytest.mark.parametrize("bypassed", [False, True])
def test_shutting_the_valve_before_a_station_in_line_does_not_make_it_a_source(in_line, bypassed):
    pipes = [pipe((0, 0), (600, 0)), *[BYPASS] * bypassed]
    valves = [point(290, 0, closed=True), *[point(300, 50, closed=True)] * bypassed]
    results = calculate(stepped(pipes, in_line, valves=valves))
    assert math.isnan(last_kpa(results))
    assert results["stations"]["calc_state"].tolist() == ["active", "unsupplied"]


def test_isolating_the_inlet_cuts_off_all_that_is_behind_a_station_in_line():
    answer = gisgas.isolate(stepped(valves=[point(10, 0), point(290, 0)]), 1, at=(100, 0)).summary
    assert answer["unserved_m3h"] == pytest.approx(40)


def test_two_stations_in_line_feed_one_lower_ring():
    ring = pipe((0, 0), (400, 0), (400, 300), (0, 300), (0, 0))
    stations = [station(0, 0, 5), station(200, 0, 2), station(0, 200, 2)]
    results = calculate(project([ring], stations, consumers=[consumer(400, 300, 40)]))
    assert results["pressure_zones"][["working_kpa", "length_m"]].to_numpy().tolist() == [[5, 400], [2, 1000]]
    assert results["stations"]["calc_flow_m3h"].tolist() == pytest.approx([40, 20, 20])


def test_a_source_said_to_be_in_line_is_an_error():
    results = calculate(project([pipe((0, 0), (100, 0))], [station(50, 0, in_line=True)]))
    assert "in_line_unclear" in codes(results, "error")


def test_a_station_that_states_a_far_higher_inlet_stays_a_source():
    stations = [station(0, 0, 4, max_flow_m3h=10), station(300, 0, 3, inlet_kpa=300)]
    results = calculate(project([pipe((0, 0), (600, 0))], stations, consumers=[consumer(600, 0, 40)]))
    assert results["stations"]["calc_flow_m3h"].tolist() == pytest.approx([10, 30])


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("pieces", [[(100, 200)], [(100, 130), (130, 170), (170, 200)]])
def test_a_closed_pipe_between_two_zones_takes_the_higher_class(way, pieces):
    closed = [pipe(*[(a, 0), (b, 0)][::way], closed=True, **HIGH) for a, b in pieces]
    pipes = [pipe((0, 0), (100, 0), **HIGH), pipe((200, 0), (300, 0), **HIGH), *closed]
    stations = [station(0, 0, 1200), station(300, 0, 600)]
    loads, buildings = [consumer(250, 0, 100, outlet_kpa=3)], [{"geometry": box(140, 8, 160, 20)}]
    results = calculate(project(pipes, stations, consumers=loads, buildings=buildings))
    assert set(results["segments"].query("pipe_fid > 2")["mark"]) == {"Г4"}
    assert "clearance" in codes(results, "error")
    assert results["equipment"]["working_kpa"].tolist() == [600]


def test_polyethylene_that_1200_kpa_forbids_is_offered_behind_a_station_in_line():
    pipes = [pipe((0, 0), (1000, 0), size=None, material="steel"), pipe((1000, 0), (2000, 0), size=None)]
    loads = [consumer(2000, 0, 3000, min_pressure_kpa=200)]
    results = calculate(project(pipes, [station(0, 0, 1200), station(1000, 0, 600)], consumers=loads))
    assert results.ok
    assert results["stations"]["calc_inlet_kpa"].iloc[1] > 600
    assert last_kpa(results) >= 200


def test_the_low_pressure_limit_is_measured_from_each_zones_own_set_point():
    results = calculate(stepped())
    assert [at(results, x, 0)["required_kpa"] for x in (0, 600)] == pytest.approx([3.8, 0.8])


def test_pipes_that_state_different_pressures_never_join():
    pipes = [pipe((0, 0), (100, 0), working_kpa=5), pipe((100, 0), (200, 0), working_kpa=3)]
    results = calculate(project(pipes, [station(0, 0, 5)], consumers=[consumer(200, 0, 10)]))
    assert "unsupplied" in codes(results, "error")
    assert codes(results, "warning") == ["near_miss"]
    assert results["segments"]["working_kpa"].tolist() == [5, 3]


def test_a_set_point_above_the_stated_pressure_is_an_error():
    results = calculate(project([pipe((0, 0), (100, 0), working_kpa=2)], [station(0, 0, 3)]))
    assert codes(results, "error") == ["set_point"]


def test_a_stated_pressure_outside_its_tier_is_refused():
    with pytest.raises(InputError, match=r"0\.3 kPa does not belong to its tier"):
        calculate(project([pipe((0, 0), (100, 0), working_kpa=0.3, tier="medium")], [station(0, 0, 300)]))


def test_a_quarter_that_loads_both_sides_of_a_station_in_line_is_reported():
    along = [quarter(0, 5, 600, 80, 30)]
    assert "mixed_zones" in codes(calculate(stepped(quarters=along)), "warning")
    feeder = [pipe((0, 0), (300, 0), path_flow_m3h=0), pipe((300, 0), (600, 0))]
    assert "mixed_zones" not in codes(calculate(stepped(feeder, quarters=along)))


def tee(main, branch):
    """A main at 1200 kPa passes a station whose outlet is the branch."""
    pipes = [pipe((0, 0), (2000, 0), **HIGH, **main), pipe((1000, 0), (1000, 500), **HIGH, **branch)]
    loads = [consumer(2000, 0, 500), consumer(1000, 500, 200)]
    return calculate(project(pipes, [station(0, 0, 1200), station(1000, 0, 600)], consumers=loads))


@pytest.mark.parametrize(
    ("main", "branch", "doubts"),
    [
        ({"working_kpa": 1200}, {}, 0),
        ({}, {"working_kpa": 600}, 1),
        ({"working_kpa": 1200}, {"working_kpa": 600}, 0),
    ],
)
def test_a_stated_pressure_on_the_main_or_on_the_branch_lets_the_main_pass(main, branch, doubts):
    results = tee(main, branch)
    assert results["stations"]["calc_flow_m3h"].tolist() == pytest.approx([700, 200])
    assert codes(results).count("tier_unclear") == doubts


def test_a_blank_main_that_may_pass_a_station_is_never_reduced_in_silence():
    assert "in_line" in codes(tee({}, {}), "warning")
    pipes = [pipe((0, 0), (2000, 0)), pipe((1000, 0), (1000, 500), tier="low")]
    assert "tier_unclear" in codes(
        calculate(project(pipes, [station(0, 0, 300), station(1000, 0)])), "warning"
    )


@pytest.mark.parametrize("ladder", [(1200, 600, 450), (5, 3, 2.2)])
def test_a_standby_station_in_line_may_be_set_far_below_the_working_one(ladder):
    ring = pipe((0, 0), (400, 0), (400, 300), (0, 300), (0, 0), material="steel")
    stations = [station(*xy, kpa) for xy, kpa in zip([(0, 0), (200, 0), (0, 200)], ladder, strict=True)]
    results = calculate(project([ring], stations, consumers=[consumer(400, 300, 40)]))
    assert results["stations"]["calc_flow_m3h"].tolist() == pytest.approx([40, 40, 0])
    assert results.ok


def messages(results, code):
    return " ".join(results["findings"].query("code == @code")["message"])


def test_a_wrong_guess_is_named_in_the_error_that_it_causes():
    stations = [station(0, 0, 3), station(900, 0, 2.2)]
    results = calculate(project([pipe((0, 0), (1000, 0))], stations, consumers=[consumer(1000, 0, 100)]))
    assert "(in_line) to false" in messages(results, "station_starved")


def test_an_open_bypass_at_low_pressure_is_named():
    assert "close its bypass" in messages(
        calculate(stepped([pipe((0, 0), (600, 0)), BYPASS])), "station_closed"
    )


def test_a_closed_bypass_between_two_tiers_needs_no_typing():
    stations, valves = [station(0, 0, 300), station(300, 0, 3)], [point(300, 50, closed=True)]
    results = calculate(project([pipe((0, 0), (600, 0)), BYPASS], stations, valves=valves))
    assert at(results, 600, 0)["tier"] == "low"
    assert "set_point" not in codes(results)
