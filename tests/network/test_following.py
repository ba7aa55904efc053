"""What goes along with a redrawn pipe. The expected places are worked out by hand."""

import numpy as np
import pytest
import shapely

from gisgas.network.following import Following
from gisgas.network.ties import Level, Line, Spot, Ties

MAIN = [(0, 0), (100, 0), (100, 100)]
SWUNG = [(0, 0), (100, 40), (100, 100)]


def spot(layer, x, y, tier=""):
    return Spot(np.array([x, y], dtype=float), layer, Level(tier))


def redrawn(lines, spots=None, levels=None, **edits):
    old = {
        name: Line(np.array(xy, dtype=float), (levels or {}).get(name, Level())) for name, xy in lines.items()
    }

    def lines_in(box):
        area = shapely.box(*box)
        return {name: line for name, line in old.items() if area.intersects(shapely.LineString(line.xy))}

    ties = Ties(lines_in, lambda box: spots or {}, snap_m=0.5, reach_m=5)
    return Following(
        ties, {n: old[n] for n in edits}, {n: np.array(xy, dtype=float) for n, xy in edits.items()}
    )


def test_a_corner_takes_the_pipes_that_share_it_and_a_tee_on_its_edge():
    lines = {
        "main": MAIN,
        "at_corner": [(150, 0), (100, 0)],
        "through": [(90, -50), (100, 0), (140, 30)],
        "tee": [(25, 0), (25, -60)],
    }
    following = redrawn(lines, main=SWUNG)
    assert following.lines["at_corner"].tolist() == [[150, 0], [100, 40]]
    assert following.lines["through"].tolist() == [[90, -50], [100, 40], [140, 30]]
    assert following.lines["tee"] == pytest.approx(np.array([(25, 10), (25, -60)]))


def test_what_stands_on_a_branch_follows_the_branch():
    lines = {"main": MAIN, "tee": [(50, 0), (50, -60)], "twig": [(50, -15), (0, -15)]}
    following = redrawn(lines, {"v": spot("valves", 50, -30)}, main=[(0, 0), (140, 40), (100, 100)])
    assert following.lines["twig"][0] == pytest.approx([65, 0])  # a quarter from (70, 20) to (50, -60)
    assert following.spots["v"] == pytest.approx((60, -20))


def test_a_crossing_and_a_bend_that_only_touches_stay():
    lines = {"main": MAIN, "across": [(30, -9), (30, 9)], "touching": [(50, -9), (60, 0), (70, -9)]}
    assert list(redrawn(lines, main=SWUNG).lines) == ["main"]


def test_moving_the_end_of_a_branch_leaves_the_main():
    assert list(redrawn({"main": MAIN, "tee": [(25, 0), (25, -60)]}, tee=[(40, 0), (25, -60)]).lines) == [
        "tee"
    ]


def test_a_loose_end_keeps_its_gap_but_one_that_is_joined_elsewhere_stays():
    lines = {
        "main": MAIN,
        "loose": [(25, -0.3), (25, -60)],
        "beside": [(45, -9), (45, -0.3), (55, -0.3), (55, -9)],
        "own": [(50, -0.3), (50, -60)],
        "far": [(75, -0.8), (75, -60)],
    }
    following = redrawn(lines, {"v": spot("valves", 52, -0.3)}, main=[(0, 0), (80, 60), (100, 100)])
    assert following.lines["loose"][0] == pytest.approx([20 + 0.3 * 0.6, 15 - 0.3 * 0.8])
    assert "far" not in following.lines
    assert "own" not in following.lines
    assert not following.spots


def test_a_ring_stays_closed_and_a_riser_upright():
    ring = [(0, 0), (100, 0), (100, 100), (0, 0)]
    following = redrawn({"ring": ring, "riser": [(0, 0), (0, 0), (-9, 0)]}, ring=[(5, 7), *ring[1:]])
    assert following.lines["ring"][-1].tolist() == [5, 7]
    assert following.lines["riser"].tolist() == [[5, 7], [5, 7], [-9, 0]]


@pytest.mark.parametrize(
    ("new", "place"),
    [
        ([(0, 0), (50, 30), (100, 0), (100, 100)], (25, 15)),
        ([(0, 0), (100, 100)], (12.5, 12.5)),
        ([(0, 0), (60, 0), (100, 0), (100, 100)], None),
        ([(0, 0), (130, 0), (100, 100)], None),
        ([(100, 0), (100, 100)], None),
        ([(-20, 9), *MAIN], None),
        (MAIN[::-1], None),
    ],
    ids=["bent", "straightened", "new vertex", "stretched", "cut short", "drawn further", "reversed"],
)
def test_a_valve_moves_only_when_its_pipe_leaves_it(new, place):
    following = redrawn({"main": MAIN}, {"v": spot("valves", 25, 0)}, main=new)
    assert following.spots.get("v") is None if place is None else following.spots["v"] == pytest.approx(place)
    assert following.left_behind() == (["v"] if new == MAIN[1:] else [])


def test_pipes_that_end_on_each_other_in_a_circle_stay_joined():
    lines = {
        "a": [(0, 0), (20, 0)],
        "b": [(10, 0), (10, 20)],
        "c": [(10, 10), (-10, 10)],
        "d": [(0, 10), (0, -10)],
    }
    now = {name: shapely.LineString(line) for name, line in redrawn(lines, a=[(0, 0), (26, 4)]).lines.items()}
    for end, host in ("ba", "cb", "dc", "ad"):
        assert shapely.get_point(now[end], 0).distance(now[host]) < 0.001, end


def test_a_corner_dragged_back_along_its_pipe_carries_no_valve_past_a_tee():
    lines = {"main": MAIN, "tee": [(50, 0), (50, -60)]}
    following = redrawn(lines, {"v": spot("valves", 72, 0)}, main=[(0, 0), (61, 0), (100, 100)])
    assert "tee" not in following.lines
    assert following.spots["v"] == pytest.approx((50 + 11 * 22 / 50, 0))


@pytest.mark.parametrize("seed", range(4))
def test_no_edit_changes_the_order_of_things_along_a_pipe(seed):
    random = np.random.default_rng(seed)
    for _ in range(25):
        xs = np.sort(random.choice(np.arange(1, 100), 6, replace=False))
        tees = {x: [(x, 0), (x, -0.4)] for x in xs[random.random(6) < 0.4]}
        valves = {x: spot("valves", x, random.choice([0, 0.2])) for x in xs if x not in tees}
        a, b = np.sort(random.uniform(5, 95, 2))
        new = [
            [(0, 0), (b, 0), (100, 100)],
            [(a, 0), (100, 0), (100, 100)],
            [(x + a, y) for x, y in MAIN],
            [(0, 0), (100 + a, 0), (100, 100)],
            [(0, 0), (a, b), (100, 100)],
            [(0, 0), (a, 0), (a, 9), (b, 9), (b, 0), (100, 0), (100, 100)],
            [(0, 0), (a, 0), (100, 100), (100, 120)],
            [(0, 0), (100, 100)],
        ][random.integers(8)]
        following, main = redrawn({"main": MAIN, **tees}, valves, main=new), shapely.LineString(new)
        places = shapely.points(
            [
                following.lines.get(x, tees[x])[0] if x in tees else following.spots.get(x, valves[x].xy)
                for x in xs
            ]
        )
        assert (np.diff(shapely.line_locate_point(main, places)) > 0).all(), (xs, new)
        assert shapely.distance(main, places).max() < 0.201


@pytest.mark.parametrize("gap", [0, 0.3])
@pytest.mark.parametrize(
    ("main", "branch", "joins"),
    [
        (Level("medium"), Level("low"), False),
        (Level("medium", 300), Level("medium", 100), False),
        (Level("medium", 300), Level("medium"), True),
        (Level("medium"), Level(), True),
    ],
)
def test_only_pipes_of_one_tier_and_stated_pressure_follow(gap, main, branch, joins):
    lines = {"main": MAIN, "branch": [(25, -gap), (25, -60)]}
    following = redrawn(lines, levels={"main": main, "branch": branch}, main=SWUNG)
    assert ("branch" in following.lines) == joins
    assert not following.left_behind()


def test_a_valve_follows_from_within_reach_and_a_consumer_only_on_a_pipe_of_its_tier():
    spots = {
        "near": spot("valves", 25, 1),
        "far": spot("valves", 25, 6),
        "on": spot("consumers", 50, 0),
        "house": spot("consumers", 50, 2),
        "low": spot("consumers", 60, 0, "low"),
    }
    following = redrawn({"main": MAIN}, spots, {"main": Level("medium")}, main=[(0, 0), (80, 60), (100, 100)])
    assert list(following.spots) == ["near", "on"]
    assert following.spots["near"] == pytest.approx((20 - 0.6, 15 + 0.8))


def test_a_service_pipe_that_ends_beside_another_main_stays():
    lines = {"main": MAIN, "own": [(0, -60), (100, -60)], "service": [(25, -60), (25, -0.3)]}
    assert "service" in redrawn(lines, main=SWUNG).lines
    assert "service" not in redrawn(lines, {"c": spot("consumers", 25, -0.3)}, main=SWUNG).lines


def test_a_station_takes_its_outlet_along_and_one_that_cannot_follow_is_reported():
    levels, station = {"main": Level("medium"), "low": Level("low")}, {"s": spot("stations", 100, 0)}
    following = redrawn({"main": MAIN, "low": [(102, 0), (160, 0)]}, station, levels, main=SWUNG)
    assert following.lines["low"].tolist() == [[102, 40], [160, 0]]
    assert not following.left_behind()

    passing = {"main": MAIN, "low": [(20, -3), (80, -3)]}
    following = redrawn(passing, {"s": spot("stations", 50, -3)}, levels, main=SWUNG)
    assert (following.spots, following.left_behind()) == ({}, ["s"])


def test_a_valve_that_lands_nearer_to_another_pipe_is_reported():
    lines = {"main": MAIN, "other": [(0, 17), (40, 17)]}
    following = redrawn(lines, {"v": spot("valves", 25, 2)}, main=[(0, 0), (80, 60), (100, 100)])
    assert following.left_behind() == ["v"]
