import numpy as np
import pytest
import shapely

from gisgas import calculate
from tests.drawing import codes, pipe, point, project, quarter, station

# Two rings side by side, 300 × 200 and 100 × 200, sharing pipe 2.
RINGS = [
    pipe((300, 0), (0, 0), (0, 200), (300, 200)),
    pipe((300, 200), (300, 0)),
    pipe((300, 200), (400, 200), (400, 0), (300, 0)),
]


def run(pipes, *quarters, **settings):
    return calculate(project(pipes, [station(300, 0)], settings, quarters=quarters))


def path_flows(results):
    return results["segments"].groupby("pipe_fid")["path_flow_m3h"].sum().tolist()


def test_a_quarter_in_a_ring_loads_all_its_pipes_and_dead_ends_by_length():
    results = run([*RINGS, pipe((100, 0), (100, 100))], quarter(150, 20, 280, 180, 110))
    assert path_flows(results) == pytest.approx([80, 20, 0, 10])
    ring = results["contours"].set_index("contour").loc[results["quarters"]["calc_contour"].iloc[0]]
    assert (ring["kind"], ring["length_m"], ring["specific_flow"]) == ("ring", 1100, pytest.approx(0.1))


def test_a_quarter_across_two_rings_is_shared_by_area():
    results = run(RINGS, quarter(260, 20, 360, 180, 100))
    assert path_flows(results) == pytest.approx([32, 8 + 20, 40])
    assert results["quarters"]["calc_contour"].iloc[0] == "C1; C2"


def test_a_ring_inside_a_ring_bounds_both_faces():
    inner = [pipe((100, 50), (200, 50), (200, 150), (100, 150), (100, 50)), pipe((100, 0), (100, 50))]
    results = run([*RINGS, *inner], quarter(10, 10, 40, 190, 145), quarter(110, 60, 190, 140, 40))
    assert path_flows(results) == pytest.approx([80, 20, 0, 40 + 40, 5])


def test_a_quarter_outside_loads_its_frontage_but_not_a_pipe_at_its_corner():
    pipes = [pipe((300, 0), (0, 0)), pipe((0, 0), (0, 400)), pipe((0, 0), (0, -400))]
    results = run(pipes, quarter(0, 0, 170, 70, 90))
    assert path_flows(results) == pytest.approx([60, 30, 0])


def test_a_sector_label_pools_quarters_even_inside_a_ring():
    quarters = [quarter(50, 0, 100, 50, 30, sector="A"), quarter(100, 0, 150, 50, 10, sector="A")]
    results = run(RINGS, *quarters)
    assert path_flows(results) == pytest.approx([40, 0, 0])
    assert results["contours"].set_index("contour").loc["A", "length_m"] == pytest.approx(160)


def test_a_quarter_with_no_frontage_goes_to_the_nearest_pipe_with_a_warning():
    results = run(RINGS, quarter(500, 50, 600, 150, 20))
    assert path_flows(results) == pytest.approx([0, 0, 20])
    assert "no_frontage" in codes(results, "warning")


def test_a_transit_pipe_leaves_its_share_to_the_others():
    pipes = [RINGS[0], {**RINGS[1], "path_flow_m3h": 0}, {**RINGS[2], "path_flow_m3h": 7}]
    results = run(pipes, quarter(20, 20, 280, 180, 100))
    assert path_flows(results) == pytest.approx([100, 0, 7])
    assert results.summary["demand"]["peak_m3h"] == 107


def test_load_that_no_pipe_can_take_is_an_error():
    results = run(RINGS, quarter(20, 20, 280, 180, 100, tier="medium"))
    assert codes(results, "error") == ["load_not_placed"]
    assert results.summary["demand"]["unsupplied_m3h"] == 100


def test_the_load_along_a_closed_pipe_is_reported_unsupplied():
    results = run([RINGS[0], {**RINGS[1], "closed": True}, RINGS[2]], quarter(20, 20, 280, 180, 100))
    assert codes(results, "error") == ["unsupplied"]
    assert results.summary["demand"]["unsupplied_m3h"] == pytest.approx(20)


def test_rings_that_cross_without_a_joint_still_take_all_the_load():
    across = pipe((0, 100), (350, 100), (400, 100))
    results = run([*RINGS, across], quarter(20, 20, 280, 80, 60), quarter(310, 120, 390, 180, 40))
    assert sum(path_flows(results)) == pytest.approx(100)
    assert "crossing" in codes(results)


@pytest.mark.parametrize("seed", range(5))
def test_a_sector_of_ragged_quarters_loads_the_pipe_within_reach_of_any_of_them(seed):
    rng = np.random.default_rng(seed)
    streets = [shapely.LineString([(300, 0), (0, y), (-200, y + 30)]) for y in range(0, 500, 100)]
    discs = shapely.buffer(
        shapely.points(rng.uniform((-200, 0), (200, 400), (12, 2))), rng.uniform(20, 90, 12)
    )
    shapes = shapely.difference(
        shapely.union(discs[:6], discs[6:]), shapely.buffer(shapely.centroid(discs[:6]), 15)
    )
    quarters = [{"geometry": shape, "demand_m3h": 10, "sector": "A"} for shape in shapes]
    front_m = shapely.length(shapely.intersection(streets, shapely.union_all(shapely.buffer(shapes, 30))))
    front_m *= front_m >= 60
    results = run([pipe(*street.coords) for street in streets], *quarters)
    assert path_flows(results) == pytest.approx(60 * front_m / front_m.sum())


@pytest.mark.parametrize(
    ("end_x", "addresses", "is_warned"), [(490, 1, False), (490, 0, True), (400, 1, True)]
)
def test_a_dead_end_that_stops_at_a_quarter_with_addresses_needs_no_warning(end_x, addresses, is_warned):
    homes = {"quarters": [quarter(500, -20, 540, 20, 5.0)], "addresses": [point(520, 0)] * addresses}
    results = calculate(project([pipe((0, 0), (end_x, 0))], [station(0, 0)], crs=32635, **homes))
    assert ("no_frontage" in codes(results)) == is_warned
