import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, MultiLineString, Point, box

from gisgas import InputError, Project
from gisgas.layout.site import read_site
from gisgas.layout.streets.reading import read_streets
from gisgas.model.answer import answer_lines
from gisgas.output.layout.streets import describe_streets
from tests.drawing import LOCAL_GRID, consumer, layer, station


def way(*points, **fields):
    return {"geometry": LineString(points), **fields}


MAIN = way((0, 0), (200, 0), name="Main")


def town(streets, tables=None, crs=LOCAL_GRID, **layers):
    others = {name: layer(rows, crs) for name, rows in layers.items()}
    sources = layer([station(0, 0)], crs)
    return Project(None, sources, streets=layer(streets, crs), tables=tables or {}, **others)


def read(*streets, **others):
    """The graph and the summary, once the graph is seen to be as the search and a run need it."""
    graph, summary = read_streets(read_site(town(streets, **others)))
    assert_sound(graph)
    return graph, summary


def assert_sound(graph):
    pairs = {frozenset(pair) for pair in zip(graph.start, graph.end, strict=True)}
    assert len(pairs) == len(graph.lines) and all(len(pair) == 2 for pair in pairs)
    assert graph.length_m.min() >= 1
    for side, node in ((0, graph.start), (-1, graph.end)):
        assert (shapely.get_coordinates(shapely.get_point(graph.lines, side)) == graph.xy[node]).all()


def parts(graph):
    return len(set(graph.part))


def serving_m(graph):
    return graph.length_m[~graph.is_link].sum()


@pytest.mark.parametrize(
    ("side", "length_m", "mended"),
    [
        ([(100, 0), (100, 80)], 280, (0, 0, 0)),
        ([(100, -50), (100, 80)], 330, (1, 0, 0)),
        ([(100, 4), (100, 80)], 280, (0, 1, 0)),
        ([(100, -3), (100, 80)], 280, (1, 0, 1)),
        ([(203, 0), (280, 0)], 280, (0, 1, 0)),
    ],
    ids=["tee", "crossing", "gap", "overshoot", "end to end"],
)
def test_streets_that_meet_or_nearly_meet_are_joined(side, length_m, mended):
    graph, summary = read(MAIN, way(*side))
    assert parts(graph) == 1
    assert graph.length_m.sum() == pytest.approx(length_m)
    assert (summary["crossings"], summary["gaps"], summary["overshoots"]) == mended


def test_four_ends_that_pair_off_at_a_crossroads_all_join():
    arms = [[(0, 0), (98, 0.3)], [(98.3, 0), (98, -90)], [(101, 2), (200, 0)], [(101.3, 2.3), (100, 90)]]
    assert parts(read(*(way(*arm) for arm in arms))[0]) == 1


def test_a_part_that_leads_to_no_source_is_kept_and_named_with_its_place():
    graph, summary = read(MAIN, way((300, 50), (400, 50), name="Far"))
    assert parts(graph) == 2
    assert summary["check"] == [
        {"kind": "loose", "feature": 2, "name": "Far", "x": 350, "y": 50, "length_m": 100}
    ]
    assert "Far" in answer_lines(describe_streets({"streets": summary}), "ru")[-1]


@pytest.mark.parametrize(
    ("tags", "count"),
    [
        *(({"bridge": word}, 2) for word in ("yes", "T", "viaduct", True)),
        *(({"bridge": word}, 1) for word in ("no", "F", 0, "нет")),
        ({"tunnel": "yes"}, 2),
        ({"tunnel": "building_passage"}, 1),
        ({"layer": -1}, 2),
        ({"layer": "Дороги"}, 1),
    ],
)
def test_a_street_on_another_level_crosses_without_joining(tags, count):
    assert parts(read(MAIN, way((100, -50), (100, 0.2), (100, 80), **tags))[0]) == count


@pytest.mark.parametrize("shift_m", [0, 0.3, 2.5])
def test_a_street_drawn_twice_is_one(shift_m):
    again = way((180, shift_m), (90, shift_m), (20, shift_m))
    graph, _ = read(MAIN, again, way((60, shift_m), (60, 50)))
    assert parts(graph) == 1
    assert graph.length_m.sum() == pytest.approx(250, abs=0.5)


def test_loops_twins_heights_parts_and_specks_are_all_taken():
    ring = way((200, 0), (260, 0), (260, 80), (200, 0))
    bypass = way((50, 0), (50, 60), (150, 60), (150, 0))
    lifted = {"geometry": MultiLineString([[(20, 0, 5), (20, -40, 9)], [(80, 0, 5), (80, -40, 9)]])}
    alone = way((500, 0), (560, 0), (560, 80), (500, 0))
    graph, _ = read(MAIN, ring, bypass, lifted, alone, way((7, 7), (7, 7)), {"geometry": None})
    assert graph.length_m.sum() == pytest.approx(200 + 240 + 220 + 80 + 240)


def test_a_finely_drawn_curve_keeps_its_length():
    angles = np.linspace(0, np.pi, 1000)
    graph, _ = read(way(*zip(50 - 50 * np.cos(angles), 50 * np.sin(angles), strict=True)))
    assert graph.length_m.sum() == pytest.approx(50 * np.pi, rel=1e-3)


def test_streets_in_degrees_are_joined_in_metres():
    graph, summary = read(way((0, 0), (0.002, 0)), way((0.001, 0.00003), (0.001, 0.001)), crs=4326)
    assert graph.length_m.sum() == pytest.approx(2 * 111.32 + 110.57, abs=0.1)
    assert summary["check"][0]["x"] == pytest.approx(0.001)


def test_houses_are_served_from_one_carriageway_and_side_streets_cross_to_it():
    second = way((10, 0), (20, 16), (180, 16), (190, 0), name="Main")
    graph, summary = read(MAIN, second, way((100, 16), (100, 90)))
    serving = graph.only(~graph.is_link)
    assert len(set(serving.part[serving.start])) == 1
    assert not serving.tree.query(box(30, 10, 90, 20), "intersects").size
    assert [place["kind"] for place in summary["check"]] == ["merged"]


def test_two_lines_of_one_name_with_houses_between_are_two_streets():
    houses = [{"geometry": box(x, 8, x + 14, 18)} for x in range(10, 190, 20)]
    graph, _ = read(MAIN, way((0, 0), (0, 26), (190, 26), name="Main"), buildings=houses)
    assert serving_m(graph) == pytest.approx(416)


def test_pavements_go_and_what_led_to_them_is_tied_to_the_street():
    pavement = way((0, 0), (0, 8), (200, 8), (200, 0), highway="footway")
    path = way((100, 8), (100, 300), highway="footway")
    graph, summary = read(MAIN, pavement, path, way((100, 300), (200, 300)))
    assert parts(graph) == 1
    assert graph.length_m.sum() == pytest.approx(200 + 300 + 100)
    assert serving_m(graph) == pytest.approx(300)
    assert summary["left_out_m"]["pavements"] == pytest.approx(216)


@pytest.mark.parametrize(
    ("highway", "house_m", "serves"),
    [("service", 40, False), ("service", 70, True), ("footway", 70, False), ("footway", 150, True)],
)
def test_a_lane_or_a_path_serves_only_a_house_that_is_far_from_the_street(highway, house_m, serves):
    graph, _ = read(
        MAIN, way((100, 0), (100, house_m - 5), highway=highway), consumers=[consumer(100, house_m, 1)]
    )
    assert graph.length_m.sum() == serving_m(graph) == pytest.approx(200 + serves * (house_m - 5))


def test_a_village_of_tracks_is_served_from_the_track_and_not_from_its_driveways():
    driveways = [way((x, 0), (x, 30), highway="service") for x in (50, 100, 150)]
    houses = [consumer(x, 35, 1) for x in (50, 100, 150)]
    graph, _ = read({**MAIN, "highway": "track"}, *driveways, consumers=houses)
    assert shapely.total_bounds(graph.lines)[3] == 0


def test_a_class_gives_the_cost_unless_a_factor_is_typed_or_the_table_is_extended():
    ways = [
        way((0, 0), (0, 100), highway="motorway"),
        way((40, 0), (40, 100), highway="Trunk", name="trunk"),
        way((80, 0), (80, 100), highway="trunk", cost_factor=7, name="typed"),
        way((120, 0), (120, 100), highway="cobbled", name="own"),
        way((160, 0), (160, 100), highway="['odd', 'trunk']", name="odd"),
        way((200, 0), (200, 100), bridge="yes", name="bridge"),
    ]
    own = pd.DataFrame({"highway": ["cobbled"], "use": ["street"], "cost_factor": [4]})
    graph, summary = read(MAIN, *ways, tables={"tables.extend.street_classes": own})
    factors = {"Main": 1, "trunk": 1.5, "typed": 7, "own": 4, "odd": 1, "bridge": 3}
    assert dict(zip(graph.name, graph.cost_factor, strict=True)) == factors
    assert list(graph.name[graph.is_link]) == ["bridge"]
    assert (summary["unknown_classes"], summary["left_out_m"]["class"]) == (["odd"], 100)


@pytest.mark.parametrize(
    ("barrier", "lost_m"),
    [(LineString([(100, -9), (100, 9)]), 3), (box(90, -9, 110, 9), 23), (Point(100, 0), 3)],
)
def test_a_street_ends_before_a_barrier_unless_it_is_a_bridge(barrier, lost_m):
    graph, summary = read(MAIN, barriers=[{"geometry": barrier}])
    assert parts(graph) == 2 and not shapely.intersects(graph.lines, barrier).any()
    assert summary["left_out_m"]["barriers"] == pytest.approx(lost_m)
    bridged = way((0, 0), (80, 0)), way((80, 0), (120, 0), bridge="yes"), way((120, 0), (200, 0))
    assert parts(read(*bridged, barriers=[{"geometry": barrier}])[0]) == 1


def test_no_gap_is_closed_across_a_barrier():
    assert parts(read(MAIN, way((204, 0), (300, 0)), barriers=[way((202, -9), (202, 9))])[0]) == 2


@pytest.mark.parametrize("seed", range(4))
def test_a_carelessly_surveyed_grid_is_whole_and_no_node_lies_beside_another_street(seed):
    noise = np.random.default_rng(seed)
    blocks = [((x, y), (x + 80, y)) for x in range(0, 400, 80) for y in range(0, 401, 80)]
    lines = np.array([*blocks, *np.flip(blocks, axis=2), *blocks[::7]], dtype=float)
    graph, _ = read(*(way(*line) for line in lines + noise.uniform(-1.5, 1.5, lines.shape)))
    assert parts(graph) == 1
    assert graph.length_m.sum() == pytest.approx(60 * 80, rel=0.03)
    node, edge = graph.tree.query(shapely.points(graph.xy), "dwithin", 0.5)
    assert ((graph.start[edge] == node) | (graph.end[edge] == node)).all()


@pytest.mark.parametrize(
    ("streets", "words"),
    [
        ([{**MAIN, "highway": "motorway"}], "no street can take a pipe"),
        ([way((5, 5), (5, 5))], "no street can take a pipe"),
        ([{**MAIN, "cost_factor": 0}], "cost_factor"),
        ([{**MAIN, "cost_factor": "dear"}], "cost_factor"),
        ([MAIN, {"geometry": box(0, 0, 9, 9)}], "not a line"),
    ],
)
def test_streets_that_cannot_be_used_are_refused(streets, words):
    with pytest.raises(InputError, match=words):
        read(*streets)


def test_a_layout_needs_streets_and_a_source():
    with pytest.raises(InputError, match="needs streets"):
        read_site(Project(None, layer([station(0, 0)])))
    with pytest.raises(InputError, match="stations"):
        read_site(Project(None, None, streets=layer([MAIN])))
