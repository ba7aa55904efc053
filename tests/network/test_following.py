"""What goes along with a redrawn pipe. The expected places are worked out by hand."""

import numpy as np
import pytest
import shapely

from gisgas.network.following import Following

MAIN = [(0, 0), (100, 0), (100, 100)]
SWUNG = [(0, 0), (100, 40), (100, 100)]


def redrawn(lines, **edits):
    old = {name: np.array(line, dtype=float) for name, line in lines.items()}

    def lines_in(box):
        return {
            name: line for name, line in old.items() if shapely.box(*box).intersects(shapely.LineString(line))
        }

    following = Following(lines_in, same=0.001, snap=0.5)
    following.redraw(
        {n: old[n] for n in edits}, {n: np.array(line, dtype=float) for n, line in edits.items()}
    )
    return following


def carried(following, *point):
    places = (following.carried(np.array(point, dtype=float), stretch) for stretch, _ in following.boxes())
    return next((tuple(place) for place in places if place is not None), None)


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
    following = redrawn(lines, main=[(0, 0), (140, 40), (100, 100)])
    assert following.lines["twig"][0] == pytest.approx([65, 0])  # a quarter from (70, 20) to (50, -60)
    assert carried(following, 50, -30) == pytest.approx((60, -20))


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
    following = redrawn(lines, main=SWUNG)
    assert following.lines["loose"][0] == pytest.approx([25, 9.7])
    assert "far" not in following.lines
    assert "own" not in following.lines
    assert carried(following, 52, -0.3) is None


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
    assert carried(redrawn({"main": MAIN}, main=new), 25, 0) == (place and pytest.approx(place))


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
