"""A scenario gives what the project edited by hand gives, and a bad row is refused by its number."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gisgas
from gisgas.hydraulics.cascade import solve_case
from gisgas.model.registry import INPUT_LAYERS
from gisgas.workflow.calculate import run_calculation
from gisgas.workflow.held import hold_sizes
from tests.drawing import codes, consumer, pipe, project, station
from tests.scenarios.towns import by_hand, two_stations, with_scenarios

CHANGES = [
    [("pipes", 3, "closed", "да")],
    [("pipes", 8, "closed", "false"), ("consumers", 4, "load_factor", None)],
    [("pipes", 4, "size", "ст 57х3,5"), ("pipes", 4, "material", None)],
    [("pipes", 4, "inner_mm", "40,5"), ("pipes", 5, "roughness_mm", 2), ("pipes", 3, "zeta", 30)],
    [("pipes", 3, "length_m", 900)],
    [("pipes", 3, "path_flow_m3h", 0)],
    [("pipes", 7, "load_factor", 2)],
    [("pipes", 7, "tier", "medium")],
    [("pipes", 7, "working_kpa", 2)],
    [("pipes", 8, "continues", True), ("pipes", 8, "path_flow_m3h", None)],
    [("pipes", 7, "rise_m", 25), (None, None, "method.heights", "rise")],
    [("valves", 1, "closed", 1), ("valves", 2, "closed", "закрыт")],
    [("valves", 3, "closed", True)],
    [("valves", 1, "zeta", 80)],
    [("stations", 2, "closed", True)],
    [("stations", 2, "outlet_kpa", "2,9")],
    [("stations", 1, "outlet_kpa", 20), ("stations", 1, "inlet_kpa", 600)],
    [("stations", 3, "outlet_kpa", 30)],
    [("stations", 3, "max_flow_m3h", 20), ("stations", 2, "min_inlet_kpa", 249)],
    [("stations", 3, "in_line", False), ("stations", 2, "inlet_kpa", 100)],
    [("quarters", 1, "heated_area_m2", "9 000"), ("quarters", 2, "demand_m3h", None)],
    [("quarters", 1, "sector", "A"), ("quarters", 2, "load_factor", 1.5)],
    [("quarters", 2, "tier", "medium")],
    [("consumers", 1, "quantity", 60), ("consumers", 2, "load_factor", 0.5)],
    [("consumers", 3, "tier", "low"), ("consumers", 3, "quantity", 0.1)],
    [("addresses", 1, "flats", 30), (None, None, "method.offtakes", "addresses")],
    [(None, None, "demand.outdoor_c", "-12,5"), (None, None, "demand.factors.households", 0.2)],
    [(None, None, "gas.hydrogen_pct", 20), (None, None, "method.friction", "colebrook")],
    [(None, None, "method.loss_factors.pe", 1.4), (None, None, "demand.frontage_m", 5)],
    [(None, None, "topology.reach_m", None), (None, None, "topology.snap_m", 2)],
]


@pytest.fixture(scope="module")
def run():
    return run_calculation(two_stations())


@pytest.mark.parametrize("changes", CHANGES, ids=lambda changes: changes[0][2])
def test_a_scenario_is_the_project_edited_by_hand_also_where_steps_are_skipped(run, changes):
    town = run.prepared.project
    changed = with_scenarios(town, *(("S", *change) for change in changes)).in_scenario("s")
    expected, found = gisgas.calculate(by_hand(town, *changes)), gisgas.calculate(changed)
    assert found.fingerprint == expected.fingerprint != run.results.fingerprint
    assert (found.scenario, codes(found).count("scenario")) == ("S", 1)

    prepared, sizes = hold_sizes(run, changed)
    _, state = solve_case(prepared.case, sizes)
    pressures = np.maximum(state.pressure_kpa[: prepared.case.network.node_count], 0)
    assert pressures == pytest.approx(expected["nodes"]["pressure_kpa"].to_numpy(), nan_ok=True, abs=1e-9)
    assert state.station_m3h == pytest.approx(expected["stations"]["calc_flow_m3h"].to_numpy(), abs=1e-9)
    assert gisgas.calculate(town).fingerprint == run.results.fingerprint


@pytest.mark.parametrize("changes", [CHANGES[0], CHANGES[11], CHANGES[12], CHANGES[15]], ids=str)
def test_closing_keeps_the_loads_of_a_town_with_no_flats_and_no_addresses(changes):
    town = two_stations()
    town = replace(town, consumers=town.consumers.iloc[2:], addresses=None)
    run = run_calculation(town)
    changed = with_scenarios(town, *(("s", *change) for change in changes)).in_scenario("s")
    prepared, sizes = hold_sizes(run, changed)
    assert prepared.case.loads is run.prepared.case.loads
    expected = gisgas.calculate(by_hand(town, *changes))["stations"]["calc_flow_m3h"]
    assert solve_case(prepared.case, sizes)[1].station_m3h == pytest.approx(expected.to_numpy(), abs=1e-9)


def test_the_changes_above_try_every_field_that_the_joining_of_pipes_reads():
    """A new field that `network/` reads must be listed in `network/rebuild.py`, and be tried here."""
    from tests.drawing import ROOT

    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "gisgas" / "network").glob("*.py"))
    names = {
        field.name
        for name in ("pipes", "stations", "valves", "consumers")
        for field in INPUT_LAYERS[name].fields
    }
    read = {name for name in names if f'["{name}"]' in source} - {"name"}
    assert read
    assert read <= {change[2] for changes in CHANGES for change in changes}


def test_closing_one_of_two_pipes_drawn_on_each_other_lets_the_other_count():
    twins = [pipe((0, 0), (300, 0), size="63x3.6"), pipe((0, 0), (300, 0), size="110x6.3")]
    town = project(twins, [station(0, 0)], consumers=[consumer(300, 0, 20)])
    changed = with_scenarios(town, ("s", "pipes", 1, "closed", True)).in_scenario("s")
    _, sizes = hold_sizes(run_calculation(town), changed)
    assert sizes.inner_mm == pytest.approx([110 - 2 * 6.3])


def test_scenarios_combine_and_the_later_wins():
    town = with_scenarios(
        two_stations(),
        ("summer +20", None, None, "demand.outdoor_c", 20),
        ("summer +20", None, None, "demand.factor", 0.5),
        ("Ночь", "", None, "Demand.Factor", "0,1"),
        ("ночь ", INPUT_LAYERS["stations"].label.render("ru"), 2, "Closed", "да"),
    )
    both = town.in_scenario("summer +20+НОЧЬ")
    assert (both.scenario, both.base) == ("summer +20 + Ночь", town)
    results = gisgas.calculate(both)
    assert (results.settings["demand.outdoor_c"], results.settings["demand.factor"]) == (20, 0.1)
    assert results["stations"]["calc_state"].tolist() == ["active", "out_of_service", "active"]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (("pipes", 99, "closed", 1), "(pipes) has no feature 99"),
        (("buildings", 1, "name", "x"), "(buildings) has no feature 1"),
        (("pipes", None, "closed", 1), "(feature): a value is required"),
        (("pipes", "V1", "closed", 1), "and not its name"),
        (("pipes", 3, "closd", 1), 'Did you mean "closed"'),
        (("pipes", 3, "calc_size", "63x3.6"), 'no input field "calc_size"'),
        (("pipes", 3, "geometry", "LINESTRING (0 0, 1 1)"), 'no input field "geometry"'),
        (("nodes", 3, "pressure_kpa", 1), '"nodes" is not one of'),
        (("pipes", 3, "closed", "perhaps"), "neither yes nor no"),
        (("pipes", 3, "size", "big"), "big"),
        (("stations", 2, "outlet_kpa", None), "a value is required"),
        (("valves", 1, "closed", 0), "gives it another value"),
        ((None, None, "demand.factr", 2), 'Did you mean "demand.factor"'),
        ((None, None, "demand.factor", -2), "too small"),
        ((None, 3, "closed", 1), "but not its layer"),
        ((None, None, None, 2), "(field): a value is required"),
        ((None, None, "sizing.scenarios", "s"), "cannot change this"),
    ],
)
def test_a_bad_row_is_refused_by_its_number_and_stops_only_its_own_scenario(row, said):
    town = with_scenarios(
        two_stations(), ("good", None, None, None, None), ("s", "valves", 1, "closed", 1), ("s", *row)
    )
    with pytest.raises(gisgas.InputError) as refusal:
        town.in_scenario("s")
    [problem] = refusal.value.problems
    assert problem.render().startswith('"Scenarios" (gisgas_scenarios), row 3 "s"')
    assert said in problem.render()
    assert town.in_scenario("good").scenario == "good"


def test_an_unknown_name_and_a_row_with_no_name_are_refused():
    town = with_scenarios(two_stations(), ("frost", None, None, "demand.outdoor_c", -35))
    with pytest.raises(gisgas.InputError, match=r'no scenario "frst" \(found: frost\)'):
        town.in_scenario("frost + frst")
    with pytest.raises(gisgas.InputError, match=r"row 2, .*\(scenario\): a value is required"):
        with_scenarios(town, ("a", *[None] * 4), (None, "pipes", 1, "closed", 1)).in_scenario("a")


def test_a_column_that_is_the_users_own_cannot_be_changed():
    town = with_scenarios(two_stations(**{"input.own_fields": "pipes.zeta"}), ("s", "pipes", 3, "zeta", 5))
    with pytest.raises(gisgas.InputError, match="your own column"):
        town.in_scenario("s")


def test_a_column_in_another_letter_case_is_the_one_that_changes():
    town = two_stations()
    town = with_scenarios(town, ("s", "stations", 2, "outlet_kpa", 2.5))
    stations = town.stations.rename(columns={"outlet_kpa": "OUTLET_KPA"})
    changed = gisgas.Project(town.pipes, stations, tables=town.tables).in_scenario("s")
    pd.testing.assert_series_equal(
        changed.stations["OUTLET_KPA"], stations["OUTLET_KPA"].mask(stations.index == 2, 2.5)
    )
    assert stations.loc[2, "OUTLET_KPA"] == 3
