"""All scenarios side by side, sizes that hold in several, and a scenario as the variant of `compare`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gisgas
from tests.drawing import at, codes
from tests.scenarios.towns import by_hand, two_stations, with_scenarios

CHANGES = {
    "frost": [(None, None, "demand.outdoor_c", -40)],
    "west out": [("stations", 2, "closed", True)],
    "V3 shut": [("valves", 3, "closed", True)],
    "2030": [("pipes", 8, "closed", False), ("consumers", 4, "load_factor", 1)],
    "small regulator": [("stations", 3, "regulator", "РДГБ-10")],
}


def town_with_all(**settings):
    rows = [(name, *change) for name, changes in CHANGES.items() for change in changes]
    return with_scenarios(two_stations(**settings), *rows)


def unsized(town):
    return replace(town, pipes=town.pipes.assign(size=None))


def laid(town, results):
    """The town with the widest size of each pipe typed."""
    widest = results["segments"].sort_values("inner_mm").groupby("pipe_fid")[["size", "material"]].last()
    return replace(town, pipes=town.pipes.assign(**widest))


@pytest.fixture(scope="module")
def study():
    return gisgas.scenarios(town_with_all())


@pytest.fixture(scope="module")
def runs():
    return {
        name: gisgas.calculate(by_hand(two_stations(), *changes))
        for name, changes in {"": [], **CHANGES}.items()
    }


def test_each_row_is_what_a_run_of_the_edited_project_gives(study, runs):
    assert study["scenario_results"]["scenario"].tolist() == list(runs)
    for row, results in zip(study.summary["scenarios"], runs.values(), strict=True):
        assert row["holds"] == results.ok
        assert row["unserved_m3h"] == pytest.approx(results.summary["demand"]["unsupplied_m3h"])
        for tier in results.summary["tiers"]:
            assert row[f"{tier['tier']}_min_kpa"] == pytest.approx(tier["min_kpa"])
        flows = [station["flow_m3h"] for station in row["stations"]]
        assert flows == pytest.approx(results["stations"]["calc_flow_m3h"].tolist())
    failing = {
        row["scenario"]: row["limit"]["limit"] for row in study.summary["scenarios"] if not row["holds"]
    }
    assert failing == {"V3 shut": "none", "small regulator": "regulator"}
    assert not study.ok


def test_each_node_has_its_lowest_pressure_and_the_scenario_of_it(study, runs):
    nodes = study["scenario_nodes"]
    corner = at({"nodes": nodes}, 0, 0, "low")
    assert corner["worst_scenario"] == "west out"
    assert corner["worst_kpa"] == pytest.approx(at(runs["west out"], 0, 0, "low")["pressure_kpa"])
    behind_valve = at({"nodes": nodes}, -150, 200)
    assert behind_valve[["worst_kpa", "worst_scenario", "state"]].tolist() == [0, "V3 shut", "cut_off"]
    extension = at({"nodes": nodes}, -150, 400)
    assert np.isnan(extension["pressure_kpa"])
    assert extension["worst_kpa"] == pytest.approx(at(runs["2030"], -150, 400)["pressure_kpa"])


def test_the_bad_rows_of_all_scenarios_are_listed_at_once():
    town = with_scenarios(two_stations(), ("a", "pipes", 77, "closed", 1), ("b", "pipes", 1, "shut", 1))
    with pytest.raises(gisgas.InputError) as refusal:
        gisgas.scenarios(town)
    assert [problem.feature for problem in refusal.value.problems] == [1, 2]


def test_scenarios_keep_the_sizes_that_were_chosen_for_the_project():
    town = unsized(town_with_all())
    rows = {row["scenario"]: row for row in gisgas.scenarios(town).summary["scenarios"]}
    assert rows[""]["holds"]
    assert not rows["west out"]["holds"]
    assert gisgas.calculate(town.in_scenario("west out")).ok  # a run chooses for its own scenario


@pytest.mark.parametrize("method", ["optimal", "gradient"])
def test_sizes_can_be_asked_to_survive_the_loss_of_either_station_and_to_serve_the_extension(method):
    rows = [("w", "stations", 2, "closed", 1), ("e", "stations", 3, "closed", 1)]
    rows += [("2030", *change) for change in CHANGES["2030"]]
    town = unsized(with_scenarios(two_stations(**{"sizing.method": method}), *rows))
    plain = gisgas.calculate(town)
    secure = town.with_settings({"sizing.scenarios": "w; e + 2030"})
    results = gisgas.calculate(secure)
    assert results.ok
    assert results.summary["sizing"]["scenarios"] == ["w", "e + 2030"]
    assert results.summary["sizing"]["cost"] > plain.summary["sizing"]["cost"]
    for name in ("w", "e + 2030"):
        assert gisgas.calculate(laid(town, results).in_scenario(name)).ok
    assert not all(gisgas.calculate(laid(town, plain).in_scenario(name)).ok for name in ("w", "e + 2030"))


def test_a_scenario_that_no_sizes_can_hold_is_an_error_of_the_run():
    for town in (town_with_all(), unsized(town_with_all())):
        results = gisgas.calculate(town.with_settings({"sizing.scenarios": "frost, V3 shut"}))
        assert codes(results, "error") == ["fails_in_scenario"]
        assert '"V3 shut"' in results["findings"]["message"].iloc[0]
    with pytest.raises(gisgas.InputError, match='no scenario "thaw"'):
        gisgas.calculate(town_with_all(**{"sizing.scenarios": "thaw"}))


def test_a_scenario_is_compared_with_the_project_although_its_valve_makes_other_nodes(runs):
    town = with_scenarios(two_stations(), ("s", "valves", 1, "closed", 1))
    expected = gisgas.calculate(by_hand(two_stations(), ("valves", 1, "closed", 1)))
    found = gisgas.compare(town, "s")
    assert len(expected["nodes"]) > len(found["compared_nodes"])
    corner = at({"nodes": found["compared_nodes"]}, 400, 0)
    assert corner["variant_pressure_kpa"] == pytest.approx(at(expected, 400, 0)["pressure_kpa"])
    assert corner["pressure_kpa"] == pytest.approx(at(runs[""], 400, 0)["pressure_kpa"])
    assert found["compared_segments"]["variant_flow_m3h"].abs().tolist() == pytest.approx(
        expected["segments"]["flow_m3h"].tolist()
    )


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ([("stations", 1, "inlet_kpa", 200)], "station_starved"),
        ([("stations", 1, "outlet_kpa", 450)], "set_point"),
        ([("stations", 3, "regulator", "РДГБ-10")], "regulator_overloaded"),
        ([("valves", 3, "closed", True)], "unsupplied"),
    ],
)
def test_a_scenario_fails_for_any_error_that_a_run_in_it_would_bring(changes, code):
    assert code in codes(gisgas.calculate(by_hand(two_stations(), *changes)), "error")
    town = with_scenarios(two_stations(), *(("s", *change) for change in changes))
    row = gisgas.scenarios(town).summary["scenarios"][1]
    assert (row["holds"], row["first_error"]["code"]) == (False, code)
    assert codes(gisgas.calculate(town.with_settings({"sizing.scenarios": "s"})), "error") == [
        "fails_in_scenario"
    ]


def test_the_size_that_a_scenario_types_wins_although_the_project_typed_it_too():
    town = with_scenarios(two_stations(), ("keep", "pipes", 3, "size", "110x6.3"))
    found = gisgas.compare(town, "keep", resize=True)
    assert "110x6.3" not in found.results["pipes"]["calc_size"].loc[3]
    assert found.variant["pipes"]["calc_size"].loc[3] == "110x6.3"


def test_accept_takes_the_size_of_a_closed_pipe_that_a_scenario_needs():
    town = by_hand(two_stations(), ("pipes", 8, "size", "20x3"), ("consumers", 4, "demand_m3h", 30))
    town = with_scenarios(town, *(("2030", *change) for change in CHANGES["2030"]))
    results = gisgas.calculate(town.with_settings({"sizing.scenarios": "2030"}), resize=True)
    assert (
        gisgas.accept_sizes(results).fields["size"].loc[8] == results["pipes"]["calc_size"].loc[8] != "20x3"
    )


def test_in_a_scenario_every_row_bears_its_name():
    names = gisgas.scenarios(town_with_all().in_scenario("frost"))["scenario_results"]["scenario"]
    assert names.tolist() == ["frost", *(f"frost + {name}" for name in list(CHANGES)[1:])]


def test_a_scenario_cannot_type_a_demand_that_a_meter_overrules():
    town = with_scenarios(two_stations(**{"demand.basis": "meters"}), ("grow", "consumers", 3, "quantity", 9))
    fits = pd.DataFrame({"layer": ["consumers"], "feature": [3], "base_m3_day": [100.0]})
    with pytest.raises(gisgas.InputError, match=r"consumer \(fid 3\): the scenario changes its demand"):
        gisgas.scenarios(replace(town, tables={**town.tables, "gisgas_meters": fits}))


def test_a_comparison_inside_a_scenario_holds_the_size_that_resize_chose_over_the_scenarios():
    town = with_scenarios(two_stations(), ("wide", "pipes", 3, "size", "225x12.8")).in_scenario("wide")
    found = gisgas.compare(town, {"gas.z": 0.99}, resize=True)
    assert found.variant["pipes"]["calc_size"].tolist() == found.results["pipes"]["calc_size"].tolist()
