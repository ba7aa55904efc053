"""A trial in memory gives what the project gives once it is edited by hand and calculated."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import gisgas
from gisgas.api.trials import Trials
from gisgas.io.project_file import create_project
from gisgas.io.project_tables import read_scenario_names
from gisgas.model.answer import answer_lines
from gisgas.model.trial import Cell, Trial
from gisgas.operations.cards import Pointed
from gisgas.output.styles.trial import pipe_looks, pipes_style
from tests.drawing import at, codes, consumer, pipe, project, station
from tests.scenarios.towns import by_hand, two_stations, with_scenarios

SHUT_DEAD_END = ("valves", 3, "closed", True)
FROST = (None, None, "demand.outdoor_c", -45.0)
CHANGES = [
    [("valves", 1, "closed", True), ("valves", 2, "closed", True)],
    [SHUT_DEAD_END],
    [("pipes", 7, "size", "32x3"), ("consumers", 1, "load_factor", 4.0)],
    [("stations", 2, "outlet_kpa", 2.5)],
    [("stations", 1, "outlet_kpa", 280.0), ("stations", 3, "closed", True)],
    [("quarters", 2, "demand_m3h", 900.0)],
    [("pipes", 7, "tier", "medium")],
    [FROST],
]


def trial_of(*changes, scenario=""):
    return Trial(scenario, {Cell(layer or "", fid, field): value for layer, fid, field, value in changes})


def card_of(attempt, layer, fid, x=0, y=0):
    lines = attempt.card(Pointed(layer, fid, (x, y)), patient=True).lines
    return {str(line.label): (str(line.now), line.before and str(line.before)) for line in lines}


@pytest.fixture(scope="module")
def town():
    return with_scenarios(two_stations(), ("frost", *FROST), ("frost", "Valves", 1, "Closed", "да"))


@pytest.fixture(scope="module")
def trials(town):
    return Trials(town)


@pytest.mark.parametrize("changes", CHANGES, ids=lambda changes: changes[0][2])
def test_the_map_shows_the_figures_of_the_project_edited_by_hand(town, trials, changes):
    expected, attempt = gisgas.calculate(by_hand(town, *changes)), trials.attempt(trial_of(*changes))
    found, segments = attempt.after, expected["segments"]
    pairs = [
        (found.segments["pressure_kpa"], segments["min_kpa"]),
        (found.segments["flow_m3h"].fillna(0), segments["flow_m3h"]),
        (found.segments["velocity_ms"], segments["velocity_ms"]),
        (found.consumers["pressure_kpa"], expected["consumers"]["calc_min_kpa"]),
        (found.quarters["demand_m3h"], expected["quarters"]["calc_demand_m3h"]),
        (found.stations["flow_m3h"], expected["stations"]["calc_flow_m3h"]),
    ]
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-6)
    assert found.judged.holds == (not codes(expected, "error"))
    for lang in ("en", "ru"):
        assert answer_lines(attempt.answer(), lang)


def test_a_shut_valve_cuts_off_what_lies_behind_it_and_says_who(trials):
    attempt = trials.attempt(trial_of(SHUT_DEAD_END))
    assert attempt.after.consumers["state"].tolist() == ["cut_off", "cut_off", "holds", "cut_off"]
    assert attempt.after.segments["state"].tolist()[-4:] == ["holds", "cut_off", "cut_off", "closed"]
    text = "\n".join(answer_lines(attempt.answer(), "en"))
    assert text.startswith("It fails. Load cut off:") and '"V3"' in text
    assert card_of(attempt, "consumers", 1)["State"] == ("no gas", "-")
    assert card_of(attempt, "valves", 3)["Pressure"][0].endswith("kPa | no gas")


def test_a_card_has_the_figures_of_the_segment_under_the_pointer(town, trials):
    results, spare = gisgas.calculate(town), gisgas.capacity(town)
    for x, fid, feeder in ((10, 3, "West"), (390, 5, "East")):
        y = 0 if fid == 3 else 200
        own = results["segments"].query("pipe_fid == @fid")
        segment = own.loc[(own.centroid.x - x).abs().idxmin()]
        card = card_of(trials.standing, "pipes", fid, x, y)
        assert card["Lowest pressure"] == (f"{segment['min_kpa']:.3f} kPa", None)
        assert card["Flow"][0] == f"{segment['flow_m3h']:.1f} m³/h"
        assert card["Velocity"][0] == f"{segment['velocity_ms']:.1f} m/s"
        assert (card["Size"][0], card["Fed by"][0]) == ("Ø110x6.3", f'"{feeder}"')
        flow_m3h = float(card["Spare capacity"][0].split()[0])
        assert flow_m3h == pytest.approx(at(spare, x, y, "low")["spare_m3h"], rel=2e-3)


def test_a_greater_fall_has_a_darker_colour_and_what_is_wrong_has_its_own():
    segments = pd.DataFrame({"state": ["holds"] * 4 + ["short"], "working_kpa": 3.0, "inner_mm": 50.0})
    looks = pipe_looks(segments, np.array([-0.001, -0.03, -0.5, 0.5, -1.5]))
    style = ElementTree.fromstring(pipes_style("en", 5000))
    numbers = {each.get("value"): each.get("symbol") for each in style.iter("category")}
    found = [style.find(f".//symbol[@name='{numbers[look]}']//*[@name='line_color']") for look in looks]
    same, fell, collapsed, rose, short = (
        [int(x) for x in each.get("value").split(",")[:3]] for each in found
    )
    assert max(same) - min(same) < 25 and sum(collapsed) < sum(fell)
    assert fell[0] > fell[2] and rose[2] > rose[0] and short[0] > 3 * short[1]


def test_a_margin_is_what_is_left_above_the_need():
    line = project(
        [pipe((0, 0), (300, 0), size="40x3.7")],
        [station(0, 0)],
        consumers=[consumer(300, 0, 8, min_pressure_kpa=2.0)],
    )
    trials, heavier = Trials(line), ("consumers", 1, "demand_m3h", 14.0)
    before, after = (
        at(gisgas.calculate(each), 300, 0)["pressure_kpa"] for each in (line, by_hand(line, heavier))
    )
    assert after < 2.0 < before
    attempt = trials.attempt(trial_of(heavier))
    assert card_of(attempt, "consumers", 1)["Pressure margin"] == (
        f"{after - 2.0:+.3f} kPa",
        f"{before - 2.0:+.3f} kPa",
    )
    assert attempt.after.segments["state"].tolist() == ["short"]


def test_changes_over_a_scenario_are_compared_with_that_scenario(town, trials):
    frost = [FROST, ("valves", 1, "closed", True)]
    attempt = trials.attempt(trial_of(SHUT_DEAD_END, scenario="frost"))
    for outlook, changes in ((attempt.before, frost), (attempt.after, [*frost, SHUT_DEAD_END])):
        expected = gisgas.calculate(by_hand(town, *changes))["segments"]["min_kpa"]
        np.testing.assert_allclose(outlook.segments["pressure_kpa"], expected, rtol=1e-6)
    assert trials.attempt(Trial("frost")).before is trials.standing.after


def test_the_whole_check_gives_the_warnings_that_the_trial_brings(town, trials):
    changes = [
        ("pipes", 1, "size", "110x2.7"),
        ("pipes", 7, "size", "32x3"),
        ("stations", 2, "outlet_kpa", 30.0),
    ]
    for change in changes:
        attempt = trials.attempt(trial_of(change))
        attempt.findings = trials.check(attempt.trial)
        found, before = (
            gisgas.calculate(each)["findings"].query("severity != 'note'")["message"]
            for each in (by_hand(town, change), town)
        )
        assert {str(row["message"]) for row in attempt.findings} == set(found) - set(before) != set()
        assert "New findings" in answer_lines(attempt.answer(), "en")


def test_a_size_over_a_scenario_that_cleared_the_bore_is_applied_without_the_bore(town):
    bored = by_hand(town, ("pipes", 3, "inner_mm", 51.4))
    trials = Trials(
        with_scenarios(bored, ("wide", "pipes", 3, "size", "160x9.1"), ("wide", "pipes", 3, "inner_mm", None))
    )
    size, bore = Cell("pipes", 3, "size"), Cell("pipes", 3, "inner_mm")
    attempt = trials.attempt(trials.attempt(Trial("wide")).changed({size: "225x12,8", bore: None}))
    assert attempt.edits == {size: "225x12.8", bore: None}
    assert [row[2:] for row in attempt.describe_edits()] == [("110x6.3", "225x12.8"), (51.4, None)]


def test_namesakes_are_told_apart_among_the_changes_and_on_a_card(town):
    twins = by_hand(town, ("valves", 2, "name", "V1"), ("stations", 3, "name", "West"))
    attempt = Trials(twins).attempt(trial_of(("valves", 2, "closed", True)))
    assert str(attempt.describe_edits()[0][0]) == 'valve "V1" (fid 2)'
    assert card_of(attempt, "pipes", 5, 390, 200)["Fed by"][0] == '"West" (fid 3)'


def test_a_refused_change_names_its_field_and_no_row_of_a_table(trials):
    with pytest.raises(gisgas.InputError) as refusal:
        trials.attempt(trial_of(("pipes", 3, "size", "110")))
    [problem] = refusal.value.problems
    assert (problem.layer, problem.field) == ("", "size") and "wall" in str(refusal.value)


def test_a_kept_trial_is_a_scenario_with_the_same_pressures_and_leaves_the_run_fresh(town, tmp_path):
    file = tmp_path / "town.gpkg"
    create_project(file, town.frames(), town.settings)
    gisgas.write_results(gisgas.calculate(gisgas.read_project(file)), file)
    trials = Trials(gisgas.read_project(file))
    trial = trial_of(("valves", 1, "closed", False), ("pipes", 3, "size", "63x3.6"), scenario="frost")
    trials.keep(trial, "O'Neil; ремонт", file)
    assert read_scenario_names(file) == ["frost", "O'Neil; ремонт"]
    assert gisgas.read_results(file).summary["scenario"] is None
    kept = gisgas.calculate(gisgas.read_project(file, scenario="O'Neil; ремонт"))
    expected = gisgas.calculate(by_hand(town, FROST, ("pipes", 3, "size", "63x3.6")))
    for pressures in (kept["segments"]["min_kpa"], trials.attempt(trial).after.segments["pressure_kpa"]):
        np.testing.assert_allclose(pressures, expected["segments"]["min_kpa"], rtol=1e-6)


def test_a_trial_wins_over_a_setting_that_the_stored_run_was_given(town, tmp_path):
    file = tmp_path / "town.gpkg"
    create_project(file, town.frames(), town.settings)
    given = {"demand.outdoor_c": 5, "demand.factor": 1.5}
    gisgas.write_results(gisgas.calculate(gisgas.read_project(file, settings=given)), file)
    attempt = Trials(gisgas.read_project(file)).attempt(trial_of(FROST))
    found = attempt.after
    assert "Settings taken from the stored run: demand.factor=1.5." in answer_lines(attempt.answer(), "en")
    expected = gisgas.calculate(by_hand(town, FROST, (None, None, "demand.factor", 1.5)))
    np.testing.assert_allclose(found.segments["pressure_kpa"], expected["segments"]["min_kpa"], rtol=1e-6)
