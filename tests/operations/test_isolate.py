"""Isolating a pipe, against plain runs with the listed valves closed."""

import math
from dataclasses import replace

import pytest

from gisgas import InputError, calculate, isolate
from tests.drawing import at, consumer, pipe, point, project, quarter, station
from tests.operations.towns import at_emergency_load, chunsky, lowest_kpa, with_closed


def states(study, layer):
    return {row["feature"]: row["state"] for row in study.summary[layer]}


def ring(*closed):
    """Valves 1 and 2 bound pipes 2 and 5; valve 3 leads on to a spur; valve 4 is on the way round."""
    corners = [(0, 0), (200, 0), (200, 200), (0, 200), (0, 0)]
    pipes = [pipe(corners[i], corners[i + 1]) for i in range(4)] + [pipe((200, 200), (400, 200))]
    valves = [
        point(x, y, closed=n in closed)
        for n, (x, y) in enumerate([(150, 0), (150, 200), (300, 200), (0, 100)], 1)
    ]
    consumers = [consumer(400, 200, 5), consumer(50, 200, 7), consumer(50, 0, 11)]
    return project(pipes, [station(0, 0)], valves=valves, consumers=consumers)


@pytest.mark.parametrize("fid", [30, 98, 128])
def test_on_chunsky_the_answer_is_a_plain_run_with_those_valves_closed(fid):
    town = chunsky()
    study = isolate(town, fid)
    summary = study.summary
    shut = [row["feature"] for row in summary["stations"] if row["state"] == "shut"]
    town = replace(town, stations=town.stations.drop(shut))
    plain = calculate(with_closed(town, "valves", list(states(study, "valves"))))
    assert math.isnan(plain["pipes"]["calc_min_kpa"][fid])
    assert summary["unserved_m3h"] == pytest.approx(plain.summary["demand"]["unsupplied_m3h"])
    assert [t["after_kpa"] for t in summary["tiers"]] == pytest.approx(
        [lowest_kpa(plain, t["tier"]) for t in summary["tiers"]]
    )
    for layer in ("quarters", "consumers"):
        cut_off = {
            feature for feature, state in states(study, layer).items() if state in ("cut_off", "partly_off")
        }
        assert cut_off == set(plain[layer].index[plain[layer]["calc_min_kpa"].isna()])
    lost = sum(row["unserved_m3h"] for row in summary["quarters"] + summary["consumers"])
    assert lost == pytest.approx(summary["unserved_m3h"])


def test_every_valve_that_stops_the_gas_is_needed_and_they_are_enough():
    stopping = [valve for valve, state in states(isolate(ring(), 2), "valves").items() if state == "close"]
    assert stopping == [1, 2]
    for closed, has_gas in (([1, 2], False), ([1], True), ([2], True)):
        assert math.isnan(calculate(ring(*closed))["pipes"]["calc_min_kpa"][2]) != has_gas


def test_a_valve_to_a_dead_end_only_holds_the_gas_beyond_it():
    study = isolate(ring(), 2)
    assert states(study, "valves")[3] == "hold"
    assert states(study, "consumers") == {1: "cut_off"}
    assert study.summary["length_m"] == pytest.approx(50 + 200 + 50 + 100)
    assert math.isnan(at(study, 400, 200)["isolation_kpa"])
    assert at(study, 150, 0)["isolation_kpa"] == pytest.approx(
        at(calculate(ring(1, 2)), 50, 0)["pressure_kpa"]
    )


def test_those_whose_other_feed_is_already_closed_are_cut_off_too():
    study = isolate(ring(4), 2)
    assert states(study, "consumers") == {1: "cut_off", 2: "cut_off"}
    assert states(study, "valves") == {1: "close", 2: "hold", 3: "hold"}
    assert study.summary["unserved_m3h"] == pytest.approx(12)


def test_those_behind_a_closed_valve_are_listed_and_the_valve_is_not():
    study = isolate(ring(3), 2)
    assert states(study, "consumers") == {1: "already_off"}
    assert list(states(study, "valves")) == [1, 2]
    assert (study.summary["unserved_m3h"], study.summary["already_unserved_m3h"]) == (0, pytest.approx(5))


def test_a_place_picks_one_side_of_a_valve_on_the_pipe():
    whole, far = isolate(ring(), 5), isolate(ring(), 5, at=(380, 205))
    assert states(whole, "valves") == {1: "close", 2: "close"}
    assert states(far, "valves") == {3: "close"}


def test_a_station_with_no_valve_before_the_pipe_is_shut():
    town = project([pipe((0, 0), (200, 0))], [station(0, 0)], quarters=[quarter(20, 5, 180, 60, 30)])
    study = isolate(town, 1)
    assert states(study, "stations") == {1: "shut"}
    assert states(study, "quarters") == {1: "cut_off"}
    assert study["isolation_quarters"]["unserved_m3h"].tolist() == pytest.approx([30])
    assert study.summary["tiers"][0]["after_kpa"] is None


def test_a_quarter_fed_on_both_sides_of_a_valve_is_partly_cut_off():
    layers = {"quarters": [quarter(0, 5, 200, 60, 30)], "valves": [point(150, 0)]}
    study = isolate(project([pipe((0, 0), (200, 0))], [station(0, 0)], **layers), 1, at=(190, 0))
    (row,) = study.summary["quarters"]
    assert (row["state"], row["unserved_m3h"]) == ("partly_off", pytest.approx(7.5))


def test_a_valve_at_the_station_spares_shutting_it():
    study = isolate(project([pipe((0, 0), (200, 0))], [station(0, 0)], valves=[point(0, 0)]), 1)
    assert (states(study, "valves"), states(study, "stations")) == ({1: "close"}, {})


def test_the_gas_to_vent_follows_the_gas_law():
    town = project(
        [pipe((0, 0), (1000, 0), inner_mm=200)], [station(0, 0, 202.65)], {"gas.temperature_c": 10}
    )
    summary = isolate(town, 1).summary
    assert summary["pipe_m3"] == pytest.approx(31.416, abs=1e-3)
    assert summary["vent_m3"] == pytest.approx(31.416 * 3 * 273.15 / 283.15, abs=1e-2)
    assert summary["blowdown_m3"] == pytest.approx(31.416 * 2 * 273.15 / 283.15, abs=1e-2)


def test_at_the_emergency_load_it_equals_a_project_with_its_loads_cut():
    cut, typed = isolate(ring(), 2, emergency=True).summary, isolate(at_emergency_load(ring()), 2).summary
    assert cut["unserved_m3h"] == pytest.approx(3.5)
    assert cut["tiers"][0] == pytest.approx(typed["tiers"][0])


def test_a_pipe_with_no_gas_needs_nothing_closed():
    summary = isolate(ring(1, 2), 2).summary
    assert (summary["has_gas"], summary["valves"], summary["vent_m3"]) == (False, [], 0)


def test_an_unknown_pipe_is_refused():
    with pytest.raises(InputError, match=r"fid 99\): there is no such pipe"):
        isolate(ring(), 99)


def test_the_section_runs_on_past_a_stuck_valve_as_if_it_were_not_there():
    town = ring()
    stuck, without = isolate(town, 2, stuck=[2]), isolate(replace(town, valves=town.valves.drop(2)), 2)
    assert states(stuck, "valves") == states(without, "valves") == {1: "close", 3: "hold", 4: "close"}
    assert stuck.summary["length_m"] == pytest.approx(50 + 200 + 200 + 100 + 100)
    assert states(stuck, "consumers") == {1: "cut_off", 2: "cut_off"}


def test_with_every_valve_on_the_way_stuck_the_station_is_shut():
    study = isolate(ring(), 2, stuck=[1, 1])
    assert states(study, "stations") == {1: "shut"}
    assert 1 not in states(study, "valves")


def test_a_stuck_valve_elsewhere_changes_nothing_and_is_said_to():
    study = isolate(ring(), 2, stuck=[4])
    assert states(study, "valves") == {1: "close", 2: "close", 3: "hold"}
    assert study.summary["stuck"] == [{"feature": 4, "name": "", "in_section": False}]


@pytest.mark.parametrize(("valve", "message"), [(9, "no such valve"), (3, "marked as closed")])
def test_a_valve_that_cannot_be_stuck_is_refused(valve, message):
    with pytest.raises(InputError, match=message):
        isolate(ring(3), 2, stuck=[valve])


@pytest.mark.parametrize(("has_other_feed", "state"), [(True, "shut"), (False, "cut_off")])
def test_a_station_with_a_vented_inlet_is_shut_if_its_outlet_keeps_gas(has_other_feed, state):
    """(1)──x━━━━━━(2)──────(3), where 3 is a source of low pressure."""
    pipes = [pipe((0, 0), (300, 0), tier="medium"), pipe((300, 0), (600, 0), tier="low")]
    stations = [station(0, 0, 300), station(300, 0), *[station(600, 0, inlet_kpa=300)] * has_other_feed]
    town = project(pipes, stations, valves=[point(50, 0)], consumers=[consumer(450, 0, 10)])
    study = isolate(town, 1, at=(200, 0))
    assert (states(study, "valves"), states(study, "stations")) == ({1: "close"}, {2: state})
    assert study.summary["unserved_m3h"] == pytest.approx(0 if has_other_feed else 10)
