"""Heights at every pressure, risers, and heights that cannot be right."""

import numpy as np
import pytest
from shapely import MultiLineString, Point

import gisgas
from gisgas import InputError, calculate
from tests.drawing import codes, consumer, pipe, project, quarter, station

Z, RISE = {"method.heights": "z"}, {"method.heights": "rise"}
RISER = {"material": "steel", "size": "32x2.5"}
STREET = pipe((0, 0, 100), (300, 0, 100))
LIFT_KPA_M = 9.81 * (1.293 - 0.73) / 1000


def flat(x, y, z, demand_m3h):
    return {"geometry": Point(x, y, z), "demand_m3h": demand_m3h}


def pressures(pipes, loads, settings=Z, set_kpa=3.0, **layers):
    results = calculate(project(pipes, [station(0, 0, set_kpa)], settings, consumers=loads, **layers))
    return results, results["consumers"]["calc_min_kpa"].tolist()


def test_a_hill_adds_pressure_above_the_low_tier_too():
    _, kpa = pressures([pipe((0, 0), (1000, 0), rise_m=200)], [consumer(1000, 0, 50)], RISE, 10)
    assert kpa == pytest.approx([10.55], abs=0.01)


@pytest.mark.parametrize("set_kpa", [10, 300, 1200])
@pytest.mark.parametrize("rise_m", [300, -300])
def test_still_gas_weighs_as_its_pressure_says(set_kpa, rise_m):
    """Both columns are added up metre by metre. Gas above 78 kPa is heavier than the air."""
    gas_kpa, air_kpa = set_kpa + 101.325, 101.325
    for _ in range(abs(rise_m)):
        gas_kpa -= np.sign(rise_m) * 9.81 * 0.73 * gas_kpa / 101325
        air_kpa -= np.sign(rise_m) * 9.81 * 1.293 * air_kpa / 101325
    _, kpa = pressures([pipe((1000, 0), (0, 0), rise_m=-rise_m)], [consumer(1000, 0, 0)], RISE, set_kpa)
    assert kpa == pytest.approx([gas_kpa - air_kpa], abs=2e-3)


@pytest.mark.parametrize(
    "pipes",
    [
        [STREET, pipe((300, 0, 100), (300, 0, 127), **RISER)],
        [pipe((300, 0, 127), (300, 0, 100), **RISER), STREET],
        [STREET, pipe((300, 0, 100), (300, 0, 110), (300, 0, 127), **RISER)],
        [STREET, pipe((300, 0, 100), (300.02, 0, 127), **RISER)],
        [pipe((0, 0, 100), (400, 0, 100)), pipe((300, 0, 100), (300, 0, 127), **RISER)],
    ],
)
def test_a_riser_has_its_length_and_keeps_its_consumers_apart(pipes):
    results, kpa = pressures(pipes, [flat(300, 0, 127, 10), flat(300, 0, 100, 30)])
    assert kpa == pytest.approx([2.724, 2.913], abs=5e-4)
    assert not codes(results, "warning")


def test_branches_above_each_other_join_the_riser_and_not_each_other():
    floors = [pipe((300, 0, z), (310, 0, z), **RISER) for z in (103, 106, 109)]
    loads = [flat(310, 0, z, 0) for z in (103, 106, 109)]
    results, kpa = pressures([STREET, pipe((300, 0, 100), (300, 0, 109), **RISER), *floors], loads)
    assert kpa == pytest.approx([3 + LIFT_KPA_M * h for h in (3, 6, 9)])
    assert results.summary["network"]["rings"] == 0
    assert codes(results, "warning") == ["no_load"]


def test_a_flat_beside_a_riser_takes_it_at_its_own_height_and_not_the_street_below():
    _, kpa = pressures([STREET, pipe((300, 0, 100), (300, 0, 127), **RISER)], [flat(297, 0, 115, 0)])
    assert kpa == pytest.approx([3 + LIFT_KPA_M * 15])


def test_a_pipe_over_a_road_is_as_long_as_it_is_in_space():
    over = pipe(
        (0, 0, 1), (50, 0, 1), (50, 0, 6), (70, 0, 6), (70, 0, 1), (71, 0, 1), (71, 0, 1.4), (100, 0, 1.4)
    )
    results, _ = pressures([over], [consumer(100, 0, 10)])
    assert results["segments"]["length_m"].tolist() == pytest.approx([110.4])


def test_a_valve_with_a_height_shuts_the_riser_there():
    valves = [{"geometry": Point(300, 0, 110), "closed": True}]
    pipes = [STREET, pipe((300, 0, 100), (300, 0, 127), **RISER)]
    _, kpa = pressures(pipes, [flat(300, 0, 105, 0), flat(300, 0, 120, 0)], valves=valves)
    assert kpa == pytest.approx([3 + LIFT_KPA_M * 5, np.nan], nan_ok=True)


@pytest.mark.parametrize("load", [consumer(300, 0, 0), flat(300, 0, 0, 0), flat(300, 0, 15, 0)])
def test_a_consumer_with_no_height_on_a_riser_stands_at_its_foot_with_a_warning(load):
    results, kpa = pressures([STREET, pipe((300, 0, 100), (300, 0, 127), **RISER)], [load])
    assert (kpa, codes(results, "warning")) == ([pytest.approx(3)], ["storey_unclear", "no_load"])


def test_a_riser_takes_no_share_of_a_quarter_and_goes_on_every_sheet(tmp_path):
    ring = pipe((0, 0, 100), (300, 0, 100), (300, 200, 100), (0, 200, 100), (0, 0, 100))
    quarters = [quarter(10, 10, 290, 190, 50), quarter(310, -50, 400, 90, 20)]
    pipes = [ring, pipe((300, 0, 100), (300, 0, 127), **RISER)]
    results, _ = pressures(pipes, [flat(300, 0, 127, 5)], quarters=quarters)
    segments = results["segments"]
    assert segments.groupby("pipe_fid")["path_flow_m3h"].sum().tolist() == pytest.approx([70, 0])
    gisgas.write_sheets(results, tmp_path / "sheets")
    assert list((tmp_path / "sheets").glob("*.pdf"))


def test_without_heights_a_riser_is_left_out_with_the_remedy():
    results, _ = pressures([STREET, pipe((300, 0, 100), (300, 0, 127))], [consumer(300, 0, 1)], {})
    said = " ".join(results["findings"]["message"])
    assert "a riser, and is left out. Set" in said and "(setting method.heights = z)" in said


@pytest.mark.parametrize(
    ("pipes", "severity"),
    [
        ([pipe((0, 0, 0), (5, 0, 150)), pipe((5, 0, 150), (300, 0, 150))], "error"),
        ([pipe((0, 0, 150), (100, 0, 151), (150, 0, 0), (300, 0, 152))], "error"),
        ([pipe((0, 0, 150), (10, 0, 151), (300, 0, 0))], "warning"),
        ([pipe((0, 0, 0), (200, 0, 100), (250, 0, 120), (280, 0, 140), (300, 0, 155))], "warning"),
    ],
)
def test_a_zero_among_real_heights_is_flagged(pipes, severity):
    assert "placeholder_height" in codes(pressures(pipes, [consumer(300, 0, 40)])[0], severity)


@pytest.mark.parametrize(
    "pipes",
    [
        [pipe((0, 0, 0), (300, 0, 60))],
        [pipe((0, 0, 2), (100, 0, 0), (300, 0, -3))],
        [pipe((0, 0, 0), (300, 0, 0), (300, 0, 27), (305, 0, 27))],
    ],
)
def test_a_true_zero_is_not(pipes):
    assert not codes(pressures(pipes, [flat(300, 0, 0, 4)])[0], "warning")


@pytest.mark.parametrize("z", [-9999, -3.4e38, 32767])
def test_a_mark_for_no_data_is_refused(z):
    with pytest.raises(InputError, match="no height in metres"):
        pressures([pipe((0, 0, 150), (300, 0, z))], [])


@pytest.mark.parametrize(
    ("drawn", "settings"),
    [(pipe((0, 0, 100), (20, 0, 190), (300, 0, 190)), Z), (pipe((0, 0), (300, 0), rise_m=1500), RISE)],
)
def test_an_impossible_slope_is_flagged(drawn, settings):
    assert codes(pressures([drawn], [consumer(300, 0, 1)], settings)[0], "warning") == ["impossible_slope"]


@pytest.mark.parametrize(
    ("parts", "flagged"),
    [
        ([[(100, 0), (300, 0)], [(0, 0), (100, 0)]], False),
        ([[(0, 0), (100, 0)], [(300, 0), (100, 0)]], True),
        ([[(0, 0), (100, 0)], [(100, 0), (300, 0)], [(100, 0), (100, 90)]], True),
    ],
)
def test_a_multipart_line_needs_a_single_start_and_end_for_its_rise(parts, flagged):
    drawn = {**pipe((0, 0), (1, 0), rise_m=10), "geometry": MultiLineString(parts)}
    assert ("rise_unclear" in codes(pressures([drawn], [consumer(300, 0, 1)], RISE)[0])) == flagged


@pytest.mark.parametrize(
    ("drawn", "settings", "noted"),
    [
        (pipe((0, 0), (300, 0), rise_m=-80), {}, True),
        (pipe((0, 0, 5), (300, 0, 9)), {}, True),
        (pipe((0, 0, 5), (300, 0, 9), rise_m=4), Z, True),
        (pipe((0, 0, 0), (300, 0, 0), rise_m=0), {}, False),
        (pipe((0, 0, 5), (300, 0, 9)), Z, False),
    ],
)
def test_heights_that_are_filled_and_unused_are_noted(drawn, settings, noted):
    assert (
        "heights_unused" in codes(pressures([drawn], [consumer(300, 0, 1)], settings)[0], "note")
    ) == noted


def test_rises_add_up_from_the_source_through_stations():
    pipes = [
        pipe((500, 0), (0, 0), rise_m=-40, tier="medium"),
        pipe((500, 0), (800, 0), rise_m=15, tier="low"),
    ]
    nodes = calculate(project(pipes, [station(500, 0), station(0, 0, 100)], RISE))["nodes"]
    assert sorted(nodes["height_m"]) == pytest.approx([0, 40, 40, 55])
