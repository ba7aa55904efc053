"""Leaks, against hand calculations and against plain runs."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from gisgas import InputError, calculate, isolate, leak
from gisgas.model.answer import answer_lines
from gisgas.operations.leak_case import Intact
from gisgas.operations.leak_site import find_site
from gisgas.workflow.calculate import run_calculation
from tests.drawing import at, consumer, layer, pipe, point, project, quarter, station
from tests.operations.towns import chunsky, random_town, with_load

BORE_MM, AIR_KPA = 100.0, 101.325


def through(diameter_mm, gauge_kpa, kelvin=273.15, z=1.0, density=0.73, discharge=0.72):
    """The textbook's two formulas, in m³/h at 0 °C: one for a sonic jet, and one from the jet's velocity."""
    absolute, kappa = 1000 * (gauge_kpa + AIR_KPA), 1.3
    inside, ratio = density * absolute / 101325 * 273.15 / (z * kelvin), 1000 * AIR_KPA / absolute
    if ratio < 0.5457:
        flux = math.sqrt(kappa * inside * absolute * (2 / (kappa + 1)) ** ((kappa + 1) / (kappa - 1)))
    else:
        velocity = math.sqrt(2 * kappa / (kappa - 1) * absolute / inside * (1 - ratio ** (1 - 1 / kappa)))
        flux = velocity * inside * ratio ** (1 / kappa)
    return 3600 * discharge * math.pi / 4 * (diameter_mm / 1000) ** 2 * flux / density


def left_kpa(source_kpa, flow_m3h, length_m):
    """At the end of a steel pipe, by СП 42-101-2003 for turbulent flow, with 10 % for local losses."""
    reynolds, roughness = 0.0354 * flow_m3h / (BORE_MM / 10 * 14.3e-6), 0.1 / BORE_MM
    is_smooth = reynolds * roughness < 23
    friction = 0.3164 / reynolds**0.25 if is_smooth else 0.11 * (roughness + 68 / reynolds) ** 0.25
    loss = 1.1 * friction * flow_m3h**2 * 0.73 * length_m / (BORE_MM / 10) ** 5
    if source_kpa <= 5:
        return max(source_kpa - 0.6261 * loss, 0)
    return max(math.sqrt(max((source_kpa + AIR_KPA) ** 2 - 126.87 * loss, 0)) - AIR_KPA, 0)


def by_hand(source_kpa, length_m, diameter_mm, load=lambda kpa: 0.0):
    """The outflow at the end of a pipe, where a load may draw too."""

    def missed(kpa):
        return left_kpa(source_kpa, through(diameter_mm, kpa) + load(kpa), length_m) - kpa

    return through(diameter_mm, brentq(missed, 1e-9, source_kpa))


def main(*points, kpa=3, **fields):
    tier = "low" if kpa <= 5 else "medium" if kpa <= 300 else "high"
    return pipe(*points, size="", inner_mm=BORE_MM, material="steel", tier=tier, **fields)


def line(kpa, load_m3h=20.0, settings=None, **fields):
    stations, consumers = [station(0, 0, kpa, **fields)], [consumer(1000, 0, load_m3h)]
    return project([main((0, 0), (1000, 0), kpa=kpa)], stations, settings, consumers=consumers)


def asked(town, x, y=0, hole_mm=None, **more):
    return leak(town, (x, y), minutes=30, hole_mm=hole_mm, **more).summary


def test_a_small_hole_at_low_pressure_is_bernoullis():
    density = 0.73 * (AIR_KPA + 3) / AIR_KPA
    actual_m3h = 3600 * 0.72 * math.pi / 4 * 0.005**2 * math.sqrt(2 * 3000 / density)
    summary = asked(line(3), 1, hole_mm=5)
    assert summary["flow_m3h"] == pytest.approx(actual_m3h * density / 0.73, rel=0.02)
    assert summary["lost_m3"] == pytest.approx(summary["flow_m3h"] / 2)


@pytest.mark.parametrize(
    ("kpa", "hole_mm", "is_choked"), [(3, 20, False), (50, 30, False), (300, 25, True), (1200, 40, True)]
)
def test_a_hole_agrees_with_a_hand_calculation(kpa, hole_mm, is_choked):
    summary = asked(line(kpa), 400, hole_mm=hole_mm)
    assert summary["flow_m3h"] == pytest.approx(by_hand(kpa, 400, hole_mm, lambda _: 20), rel=0.002)
    assert [row["is_choked"] for row in summary["openings"]] == [is_choked]


@pytest.mark.parametrize(("kpa", "x", "is_choked"), [(3, 300, False), (300, 900, False), (1200, 50, True)])
def test_a_break_agrees_with_a_hand_calculation_and_the_dead_end_gets_nothing(kpa, x, is_choked):
    summary = asked(line(kpa), x)
    near, far = summary["openings"]
    assert near["flow_m3h"] == pytest.approx(by_hand(kpa, x, BORE_MM), rel=0.002)
    assert (near["is_choked"], far["flow_m3h"]) == (is_choked, 0)
    assert [(row["layer"], row["state"]) for row in summary["affected"]] == [("consumers", "no_pressure")]
    assert summary["unserved_m3h"] == pytest.approx(20)


def test_gas_comes_to_a_break_from_both_sides():
    town = project([main((0, 0), (1000, 0), kpa=300)], [station(0, 0, 300), station(1000, 0, 200)])
    flows = [row["flow_m3h"] for row in asked(town, 250)["openings"]]
    assert flows == pytest.approx([by_hand(300, 250, BORE_MM), by_hand(200, 750, BORE_MM)], rel=0.002)


def test_the_gas_has_its_own_density_and_temperature():
    settings = {"gas.temperature_c": 15, "gas.z": 0.98, "gas.density_kg_m3": 0.8, "leak.discharge": 0.6}
    summary = asked(line(600, settings=settings), 0, hole_mm=10)
    assert summary["flow_m3h"] == pytest.approx(through(10, 600, 288.15, 0.98, 0.8, 0.6), rel=1e-4)


def test_a_hole_at_the_top_of_a_bend_has_the_pressure_of_its_height():
    bend = main((0, 0, 0), (100, 0, 40), (200, 0, 0))
    summary = asked(project([bend], [station(0, 0, 2)], {"method.heights": "z"}), 100, hole_mm=1)
    assert summary["before_kpa"] == pytest.approx(2 + 9.81 * 40 * (1.293 - 0.73) / 1000, rel=1e-4)


def test_a_load_that_loses_its_pressure_draws_less():
    """With its 150 m³/h in full, the works would leave the hole a fraction of this."""
    summary = asked(line(3, 150), 1000, hole_mm=60)
    expected = by_hand(3, 1000, 60, lambda kpa: 150 * min(math.sqrt(kpa / summary["before_kpa"]), 1))
    assert summary["before_kpa"] < 1.3
    assert summary["flow_m3h"] == pytest.approx(expected, rel=0.002)
    assert expected > 2 * by_hand(3, 1000, 60, lambda _: 150)


def test_a_network_that_cannot_carry_its_load_still_leaks():
    """The works takes what the pipe brings it at no pressure, and no more."""

    def beyond_m3h(kpa):
        return brentq(lambda flow_m3h: left_kpa(kpa, flow_m3h, 500) - 1e-12, 1e-9, 2000)

    expected = by_hand(3, 500, 10, beyond_m3h)
    assert asked(line(3, 2000), 500, hole_mm=10)["flow_m3h"] == pytest.approx(expected, rel=0.002)


def test_a_station_passes_no_more_than_its_flow_limit():
    summary = asked(line(300, max_flow_m3h=500), 100)
    assert summary["flow_m3h"] == pytest.approx(500, rel=1e-5)
    assert [row["sags"] for row in summary["stations"]] == [True]


def test_a_starved_station_gives_a_break_only_what_its_inlet_pipe_brings():
    pipes = [main((-5000, 0), (0, 0), kpa=20), main((0, 0), (100, 0))]
    summary = asked(project(pipes, [station(-5000, 0, 20), station(0, 0, 5)]), 10, pipe=2)

    def missed(flow_m3h):
        inlet_kpa = left_kpa(20, flow_m3h, 5000)
        return through(BORE_MM, left_kpa(min(inlet_kpa, 5), flow_m3h, 10)) - flow_m3h

    assert summary["flow_m3h"] == pytest.approx(brentq(missed, 10, 2000), rel=0.002)
    assert summary["affected_counts"]["stations"]["short"] == 1


def test_a_fitted_regulator_that_is_too_small_is_named():
    town = line(3, inlet_kpa=100, regulator="РДНК-400")
    assert [row["over_capacity"] for row in asked(town, 5)["stations"]] == [True]
    assert [row["over_capacity"] for row in asked(town, 5, hole_mm=5)["stations"]] == [False]


@pytest.mark.parametrize(("seed", "is_at_node"), [(0, False), (1, False), (3, True), (4, False)])
def test_a_hole_leaves_the_pressures_of_a_plain_run_with_its_outflow_as_a_load(seed, is_at_node):
    """In town 3 a new node would share out a quarter's demand anew, so it has the node in both."""
    town = random_town(seed, load=0.3)
    x, y = town.pipes.geometry.iloc[3].interpolate(0.3, normalized=True).coords[0][:2]
    town = with_load(town, x, y, 0.001, tier="low") if is_at_node else town
    study = leak(town, (x, y), minutes=1, hole_mm=20, pipe=4)
    plain = calculate(with_load(town, x, y, study.summary["flow_m3h"], tier="low"))
    assert study.summary["unserved_m3h"] == 0
    assert study.summary["after_kpa"] == pytest.approx(at(plain, x, y, "low")["pressure_kpa"], abs=1e-5)
    quarters = study["leak_quarters"]
    assert list(quarters["after_kpa"]) == pytest.approx(
        list(plain["quarters"]["calc_min_kpa"][quarters["feature"]]), abs=0.01
    )


def limited_town(seed):
    """Some of its stations have flow limits, and some of these towns cannot carry their loads."""
    town = random_town(seed, load=[0.7, 3, 0.01, 12][seed // 2 % 4])
    limits = np.random.default_rng(seed).choice([np.nan, 50, 150, 600], len(town.stations))
    return replace(town, stations=town.stations.assign(max_flow_m3h=limits))


@pytest.mark.parametrize("seed", [None, 37, 45])
def test_a_leak_settles_conserves_gas_grows_with_the_hole_and_never_exceeds_the_break(seed):
    run, random = run_calculation(chunsky() if seed is None else limited_town(seed)), np.random.default_rng(1)
    network = run.network
    for tier in np.unique(network.tier):
        segment = random.choice(np.flatnonzero(network.tier == tier))
        site = find_site(network.lines.map_point(np.array([segment]), random.random())[0], None, run)
        intact, bore_mm = Intact(run.prepared.case, run.sizes, site), run.sizes.inner_mm[site.place.segment]
        flows = []
        for hole_mm in (2, bore_mm / 3, bore_mm, None):
            leaking = intact.leak(hole_mm)
            after, sources = leaking.after, leaking.cascade.inlet < 0
            flows.append(after.escaping_m3h.sum())
            assert after.converged
            assert after.station_m3h[sources].sum() == pytest.approx(
                flows[-1] + after.drawn_m3h.sum(), rel=1e-4
            )
        assert (np.diff(flows) > -1e-5 * flows[-1]).all()


def valved(**fields):
    valves = [point(200, 0, name="V1", **fields), point(600, 0, name="V2")]
    quarters = [quarter(700, 5, 900, 100, 30)]
    return project([main((0, 0), (1000, 0), kpa=3)], [station(0, 0)], valves=valves, quarters=quarters)


def test_the_valves_are_those_of_the_isolation_and_the_volumes_those_of_its_pipes():
    study = leak(valved(), (400, 0), minutes=90, hole_mm=8)
    summary, pipe_m3 = study.summary, math.pi / 4 * 0.1**2 * 400
    assert summary["isolation"]["valves"] == isolate(valved(), 1, at=(400, 0)).summary["valves"]
    assert [row["name"] for row in summary["isolation"]["valves"]] == ["V1", "V2"]
    assert summary["vented_m3"] == pytest.approx(pipe_m3 * (AIR_KPA + 2.95) / AIR_KPA, rel=1e-3)
    assert summary["purged_m3"] == pytest.approx(1.25 * pipe_m3)
    total_m3 = 1.5 * summary["flow_m3h"] + summary["vented_m3"] + summary["purged_m3"]
    assert study["leak"]["total_m3"].item() == pytest.approx(total_m3)
    assert summary["at_20c"]["total_m3"] == pytest.approx(total_m3 * 293.15 / 273.15)


def test_a_stuck_valve_makes_the_section_longer():
    assert asked(valved(), 400, stuck=[2])["isolation"]["length_m"] == pytest.approx(800)


def test_a_quarter_beyond_a_break_has_no_pressure():
    assert list(leak(valved(), (400, 0), minutes=1)["leak_quarters"]["state"]) == ["no_pressure"]


def test_a_pipe_with_no_gas_loses_none_and_a_closed_valve_leaks_on_its_live_side():
    dry = asked(valved(closed=True), 400)
    assert (dry["has_gas"], dry["flow_m3h"], dry["total_m3"]) == (False, 0, 0)
    backwards = replace(valved(closed=True), pipes=layer([main((1000, 0), (0, 0))]))
    for town in (valved(closed=True), backwards):
        assert asked(town, 200)["flow_m3h"] == pytest.approx(by_hand(3, 200, BORE_MM), rel=0.002)


def test_a_break_beside_a_station_owns_that_a_clean_end_passes_more():
    for x, is_said in ((2, True), (900, False)):
        said = answer_lines(leak(line(3), (x, 0), minutes=1).answer, "en")
        assert any("discharge coefficient of up to 1" in text for text in said) == is_said


def test_a_hole_wider_than_the_bore_is_a_break():
    study = leak(line(3), (300, 0), minutes=1, hole_mm=150)
    assert study.summary["flow_m3h"] == pytest.approx(asked(line(3), 300)["flow_m3h"])
    assert any("wider than the bore" in text for text in answer_lines(study.answer, "en"))


def test_a_pipe_of_another_tier_in_the_same_street_is_named_and_can_be_chosen():
    pipes = [main((0, 0), (500, 0)), main((0, 30), (100, 3), (500, 3), kpa=300, name="Main")]
    town = project(pipes, [station(0, 0), station(0, 30, 300)])
    study = leak(town, (300, 1), minutes=1, hole_mm=5)
    assert (study.summary["pipe_fid"], study.summary["tier"]) == (1, "low")
    assert any(
        '"Main" (medium pressure), 2.0 m' in t and "--pipe 2" in t
        for t in answer_lines(study.answer, "en", in_terminal=True)
    )
    assert asked(town, 300, 1, 5, pipe=2)["flow_m3h"] == pytest.approx(through(5, 300), rel=0.002)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"minutes": -1}, "Duration"),
        ({"minutes": None}, "Duration"),
        ({"minutes": math.inf}, "Duration"),
        ({"hole_mm": 0}, "Diameter"),
        ({"hole_mm": math.nan}, "Diameter"),
        ({"hole_mm": ""}, "Diameter"),
        ({"pipe": 9}, "no such pipe"),
        ({"stuck": [9]}, "no such valve"),
        ({"at": (1e6, 0)}, "from the pipes"),
    ],
)
def test_what_is_no_leak_is_refused(wrong, words):
    with pytest.raises(InputError, match=words):
        leak(line(3), **{"at": (10, 0), "minutes": 5, **wrong})
