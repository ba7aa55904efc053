"""Where a gauge reads, and which gauges are refused."""

from dataclasses import replace

import pytest

import gisgas
from gisgas import calibrate
from tests.calibration.test_derivatives import two_tiers
from tests.calibration.towns import edited, gauged, grid, read, with_scenarios
from tests.drawing import at, consumer, layer, pipe, point, project, station


def fit_of(town, *rows):
    return calibrate(gauged(town, rows))["gauge_fit"]


@pytest.mark.parametrize(
    ("set_kpa", "flow_m3h", "top_m"), [(3.0, 150.0, 30), (200.0, 3000.0, 0), (200.0, 0.0, 30)]
)
def test_a_gauge_along_a_pipe_reads_what_a_node_there_would(set_kpa, flow_m3h, top_m):
    hill = [pipe((0, 0, 0), (150, 0, top_m), (500, 0, top_m / 3))]
    town = project(
        hill, [station(0, 0, set_kpa)], {"method.heights": "z"}, consumers=[consumer(500, 0, flow_m3h)]
    )
    expected = at(gisgas.calculate(replace(town, valves=layer([point(150, 0)]))), 150, 0)["pressure_kpa"]
    (before,) = fit_of(town, point(150, 2, pressure_kpa=expected))["before"]
    assert set_kpa - before == pytest.approx(set_kpa - expected, rel=1e-3)


def test_the_pressure_sags_along_a_pipe_that_gives_off_gas():
    town = project(
        [pipe((0, 0), (500, 0), path_flow_m3h=100.0)], [station(0, 0)], consumers=[consumer(500, 0, 100.0)]
    )
    parted = gisgas.calculate(replace(town, valves=layer([point(x, 0) for x in range(10, 500, 10)])))
    middle, end = (at(parted, x, 0)["pressure_kpa"] for x in (250, 500))
    (before,) = fit_of(town, point(250, 0, pressure_kpa=middle))["before"]
    assert abs(before - middle) < 0.1 * abs((3 + end) / 2 - middle)


def test_at_a_station_a_pressure_is_its_outlet_s_unless_tier_or_the_reading_says_inlet():
    stations = gisgas.calculate(two_tiers())["stations"]
    inlet_kpa, flow_m3h = stations.loc[2, ["calc_inlet_kpa", "calc_flow_m3h"]]
    fit = fit_of(
        two_tiers(),
        point(0, 0, pressure_kpa=3.0, flow_m3h=flow_m3h),
        point(0, 0, pressure_kpa=inlet_kpa),
        point(0, 0, pressure_kpa=40.0, tier="medium", error=20),
    )
    assert list(fit["reads"]) == ["outlet", "flow", "inlet", "inlet"]
    assert list(fit["before"]) == pytest.approx([3.0, flow_m3h, inlet_kpa, inlet_kpa])
    assert list(fit["error"]) == pytest.approx([0.005 * 3, 0.02 * flow_m3h, 0.005 * 100, 20])


def test_of_pipes_side_by_side_the_gauge_takes_its_own_tier():
    pipes = [pipe((0, 0), (200, 0), tier="low"), pipe((0, 2), (200, 2), tier="medium")]
    town = project(
        pipes, [station(0, 0, inlet_kpa=300), station(200, 2, 100.0)], consumers=[consumer(200, 0, 9)]
    )
    rows = [
        point(90, 1.9, pressure_kpa=3.0),
        point(90, 0, pressure_kpa=99),
        point(90, 2, pressure_kpa=3, tier="low"),
    ]
    assert list(fit_of(town, *rows)["tier"]) == ["low", "medium", "low"]


UNUSABLE = [
    (point(100, 100, pressure_kpa=2.5), "no open pipe"),
    (point(200, 200, pressure_kpa=2.5, tier="medium"), "no open pipe of its tier"),
    (point(200, 200), "no reading"),
    (point(200, 200, pressure_kpa=2500), "looks like Pa"),
    (point(200, 200, pressure_kpa=25), "looks like mbar"),
    (point(200, 200, pressure_kpa=0.0025), "looks like MPa"),
    (point(200, 200, pressure_kpa=103.8), "above the air's pressure"),
    (point(200, 200, pressure_kpa=2.5, error=5), "an error of 5 kPa"),
    (point(200, 200, flow_m3h=30), "at one station"),
    (point(0, 0, flow_m3h=7900), "flow of one hour"),
    (point(0, 0, flow_m3h=330, pressure_kpa=3, error=0.1), "a gauge for each"),
    (point(200, 200, pressure_kpa=2.5, scenario="nigth"), 'no scenario "nigth"'),
    (point(200, 200, pressure_kpa=2.5, scenario="night + Calibrated"), "result of a calibration"),
]
UNREADABLE = [
    (point(200, 200, pressure_kpa="2,5 or so"), "pressure_kpa"),
    ({"geometry": None, "pressure_kpa": 2.5}, "geometry"),
]


@pytest.mark.parametrize("cases", [UNUSABLE, UNREADABLE], ids=["unusable", "unreadable"])
def test_every_gauge_that_cannot_be_used_is_refused_by_its_feature(cases):
    town = with_scenarios(grid(), ("night", "", "", "demand.factor", 0.3))
    with pytest.raises(gisgas.InputError) as refusal:
        fit_of(town, point(400, 200, pressure_kpa=2.4), *({"name": "M", **row} for row, _ in cases))
    for fid, (problem, (_, words)) in enumerate(zip(refusal.value.problems, cases, strict=True), 2):
        assert problem.render().startswith(f'gauge "M" (fid {fid})') and words in problem.render()


@pytest.mark.parametrize(
    ("per_kpa", "error", "count", "unit"),
    [(0.01, 0.005, 1, "bar"), (0.01, 0.02, 4, "bar"), (0.001, 0.005, 4, "MPa")],
)
def test_a_stated_error_does_not_hide_a_large_unit(per_kpa, error, count, unit):
    rows = [{**row, "pressure_kpa": row["pressure_kpa"] * per_kpa} for row in read(grid(), error=error)]
    with pytest.raises(gisgas.InputError, match=f"looks like {unit}"):
        fit_of(grid(), *rows[:count])


@pytest.mark.parametrize("kpa", [0.0025, 0.024])
def test_a_pressure_that_is_gone_at_one_gauge_is_not_taken_for_a_unit(kpa):
    assert len(fit_of(grid(), *read(grid())[:3], point(600, 400, pressure_kpa=kpa, error=0.005))) == 4


def test_a_gauge_on_a_closed_valve_is_refused_only_if_its_reading_does_not_tell_its_side():
    town = edited(grid(), "valves", 2, closed=True)
    sides = sorted(gisgas.calculate(town)["nodes"].cx[299:301, -1:1]["pressure_kpa"])
    fit = fit_of(town, *(point(300, 0, pressure_kpa=side + 0.001) for side in sides))
    assert list(fit["before"]) == pytest.approx(sides)
    with pytest.raises(gisgas.InputError, match="does not tell on which side"):
        fit_of(town, point(300, 0, pressure_kpa=sum(sides) / 2))


def test_there_must_be_gauges_or_a_wish_for_some():
    with pytest.raises(gisgas.InputError, match="there are no gauges"):
        calibrate(grid())
    with pytest.raises(gisgas.InputError, match="whole number"):
        calibrate(grid(), suggest=-1)
