"""Sizes that survive any one ring section out, checked by plain runs with each pipe closed."""

from dataclasses import replace

import pytest

from gisgas import InputError, calculate
from gisgas.design import secure
from tests.design.towns import blank, bore_length, broken_limits, square, town
from tests.drawing import codes, consumer, pipe, project, station

SECURE = {"sizing.rings": "secure"}


def outage_runs(drawn, results, fids):
    """Plain runs of the chosen sizes at 70 % of the load, each with one pipe closed."""
    pipes, consumers = drawn.pipes.assign(size=results["pipes"]["calc_size"]), drawn.consumers
    if "path_flow_m3h" in pipes:
        pipes["path_flow_m3h"] *= 0.7
    if consumers is not None:
        consumers = consumers.assign(demand_m3h=0.7 * consumers["demand_m3h"])
    return [
        calculate(replace(drawn, pipes=pipes.assign(closed=pipes.index == fid), consumers=consumers))
        for fid in fids
    ]


def ring_pipes(results):
    segments = results["segments"]
    return segments["pipe_fid"][segments["ring_left"] != segments["ring_right"]]


@pytest.mark.parametrize(
    "settings",
    [{}, {"sizing.method": "gradient"}, {"method.offtakes": "concentrated", "method.households": 25}],
)
def test_the_limits_hold_with_each_ring_section_out(settings):
    drawn = town(4, 9, 3, settings=SECURE | settings)
    results = calculate(drawn)
    runs = outage_runs(drawn, results, ring_pipes(results))
    assert len(runs) > 5 and not broken_limits(results)
    assert not any(map(broken_limits, runs))


def test_it_costs_more_than_free_rings_which_would_not_survive():
    free, safe = calculate(square()), calculate(square(SECURE))
    assert bore_length(free) < bore_length(safe) <= safe.summary["sizing"]["gradient_cost"]
    assert any(map(broken_limits, outage_runs(square(), free, range(1, 5))))


def test_the_tier_above_carries_the_load_that_an_outage_shifts_to_a_station():
    low = [blank((x, 0), (x + 200, 0), tier="low") for x in (0, 200)]
    medium = [blank((200, 3000), (x, 0), tier="medium") for x in (0, 400)]
    stations = [station(200, 3000, 100), *(station(x, 0, min_inlet_kpa=80) for x in (0, 400))]
    drawn = project(low + medium, stations, SECURE, consumers=[consumer(200, 0, 900, tier="low")])
    results = calculate(drawn)
    for run in outage_runs(drawn, results, [1, 2]):
        assert run["stations"]["calc_flow_m3h"][[2, 3]].max() == pytest.approx(630)
        assert run["stations"]["calc_inlet_kpa"].min() >= 80 and not broken_limits(run)


def test_an_outage_that_no_sizes_survive_is_named():
    pipes = [blank((0, 0), (600, 0)), pipe((0, 0), (0, 100), (600, 100), (600, 0), size="50x4.6")]
    results = calculate(project(pipes, [station(0, 0)], SECURE, consumers=[consumer(600, 0, 70)]))
    assert codes(results, "error") == ["no_feasible_size"]
    assert "with pipe (fid 1) out" in results["findings"]["message"].iloc[0]


def test_a_network_with_too_many_outages_is_refused(monkeypatch):
    monkeypatch.setattr(secure, "MOST_WORK", 15)
    with pytest.raises(InputError, match="4 ring sections"):
        calculate(square(SECURE))
