from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from shapely import GeometryCollection, LineString, Point, Polygon, box

from gisgas import calculate
from tests.drawing import consumer, pipe, project, station
from tests.stations.plants import messages

STEEL = {"material": "steel", "size": "108x5"}
WALL = 0.054
MAIN = pipe((0, 0), (200, 0), **STEEL)


def house(left, bottom, right, top, **fields):
    return {"geometry": box(left, bottom, right, top), **fields}


def utility(kind, *points, **fields):
    return {"geometry": LineString(points) if len(points) > 1 else Point(*points), "kind": kind, **fields}


def drawn(pipes=(MAIN,), source=None, **layers):
    return project(pipes, [source or station(0, 0)], consumers=[consumer(200, 0, 5)], **layers)


def faults(pipes=(MAIN,), source=None, **layers):
    return messages(calculate(drawn(pipes, source, **layers)), "clearance", "error")


@pytest.mark.parametrize(
    ("kpa", "size", "limits"),
    [
        (3, "108x5", (2, 1, 1, 0.5)),
        (300, "108x5", (4, 1, 1.5, 0.5)),
        (600, "108x5", (7, 1.5, 2, 0.5)),
        (1200, "273x9", (10, 2, 5, 0.5)),
        (1200, "377x6", (20, 2, 5, 0.5)),
    ],
)
@pytest.mark.parametrize("margin", [-0.01, 0.01])
def test_each_tier_just_inside_and_just_outside_its_limits(kpa, size, limits, margin):
    building, *others = (limit + int(size[:3]) / 2000 + margin for limit in limits)
    lines = [utility(k, (120, -y), (140, -y)) for k, y in zip(("water", "sewer", "gas"), others, strict=True)]
    pipes = [{**MAIN, "size": size}]
    found = faults(pipes, station(0, 0, kpa), buildings=[house(90, building, 100, 40)], utilities=lines)
    assert len(found) == (4 if margin < 0 else 0)
    for text, limit in zip(found, limits, strict=False):
        assert f"is {limit - 0.01:.2f} m" in text
        assert f"needs {limit} m" in text


def test_a_fault_stands_at_the_nearest_point_and_names_the_obstacle():
    corner = {"geometry": Polygon([(80, 1), (90, 9), (70, 9)]), "name": "School", "kind": "road"}
    found = calculate(drawn(buildings=[corner]))["findings"].query("code == 'clearance'").iloc[0]
    assert (found["layer"], found["feature"], found.geometry.x, found.geometry.y) == ("pipes", 1, 80, 0)
    assert 'building "School" (fid 1) is 0.94 m' in found["message"]


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4326"])
def test_distances_are_ground_metres_in_any_crs(crs):
    local = drawn(buildings=[house(50, 1.95 + WALL, 60, 20), house(90, 2.05 + WALL, 99, 20)])
    names = ("pipes", "stations", "consumers", "buildings")
    utm = {n: getattr(local, n).set_crs(32647, allow_override=True) for n in names}
    moved = {n: f.set_geometry(f.translate(500_000, 6_200_000)).to_crs(crs) for n, f in utm.items()}
    (text,) = messages(calculate(replace(local, **moved)), "clearance")
    assert "is 1.95 m" in text


def test_a_utilitys_own_width_counts():
    assert not faults(utilities=[utility("water", (50, 1.3), (90, 1.3))])
    assert "is 0.84 m" in faults(utilities=[utility("water", (50, 1.3), (90, 1.3), outer_mm=800)])[0]


def test_each_place_is_reported_once_however_the_pipe_is_split():
    valves = [{"geometry": Point(x, 0)} for x in (45, 50, 55)]
    twice = utility("water", (40, 0.5), (60, 0.5), (70, 20), (100, 0.8), (120, 0.8))
    assert len(faults(valves=valves, utilities=[twice])) == 2


@pytest.mark.parametrize(
    "lines",
    [
        [[(100, -20), (100, 20)]],
        [[(80, -20), (120, 20)]],
        [[(50, -9), (50, 9), (150, 9), (150, -9)]],
        [[(100, -20), (100, 0.3)], [(100, 0.3), (100, 20)]],
    ],
)
def test_a_plain_crossing_is_no_fault(lines):
    pipes = [pipe((0, 0), (100.4, 0), **STEEL), pipe((100.4, 0), (200, 0), **STEEL)]
    assert not faults(pipes, utilities=[utility("sewer", *line) for line in lines])


def test_crossing_a_duct_drawn_as_a_polygon_is_no_fault():
    assert not faults(utilities=[house(100, -50, 103, 50, kind="duct")])


@pytest.mark.parametrize(
    "line", [[(100, -20), (100, 0.5), (150, 0.5)], [(50, -1), (150, 1)], [(50, 0), (90, 0)], [(50, 0)]]
)
def test_running_alongside_is_a_fault_even_after_a_crossing(line):
    assert faults(utilities=[utility("water", *line)])


@pytest.mark.parametrize(
    "service",
    [
        [[(100, 0), (100, 10)]],
        [[(100, 0), (100, 15)]],
        [[(100, 0), (100, 9.6)]],
        [[(100, 0), (100, 9)], [(100, 9), (100, 10)]],
        [[(90, 0), (90, 9.7), (104, 9.7), (104, 11)]],
    ],
)
def test_a_service_pipe_entering_its_own_building_is_no_fault(service):
    assert not faults([MAIN, *(pipe(*line, **STEEL) for line in service)], buildings=[house(95, 10, 105, 20)])


def test_a_service_pipe_keeps_clear_of_the_neighbour():
    pipes = [MAIN, pipe((100, 0), (100, 10), **STEEL)]
    (text,) = faults(pipes, buildings=[house(95, 10, 105, 20), house(101, 4, 110, 7)])
    assert "building (fid 2)" in text


def test_the_main_is_not_excused_by_its_service_pipe():
    pipes = [MAIN, pipe((100, 0), (100, 1.5), **STEEL)]
    (text,) = faults(pipes, buildings=[house(99, 1.5, 101, 20)])
    assert text.startswith("pipe (fid 1):")


def test_a_main_through_a_building_is_a_fault_even_with_a_joint_inside():
    pipes = [pipe((0, 0), (100, 0), **STEEL), pipe((100, 0), (200, 0), **STEEL)]
    found = faults(pipes, buildings=[house(95, -5, 105, 5)])
    assert len(found) == 2
    assert all("is 0.00 m" in text for text in found)


@pytest.mark.parametrize(("inlet", "limits"), [(600, (10, 10, 5, 18)), (1200, (15, 15, 8, 18))])
@pytest.mark.parametrize("margin", [-0.01, 0.01])
def test_a_station_just_inside_and_just_outside_its_limits(inlet, limits, margin):
    building, *others = (-limit - margin for limit in limits)
    kinds = ("railway", "road", "overhead_line")
    lines = [utility(k, (x, -50), (x, 50), height_m=12) for k, x in zip(kinds, others, strict=True)]
    found = faults(
        source=station(0, 0, inlet_kpa=inlet), buildings=[house(-40, -5, building, 5)], utilities=lines
    )
    assert len(found) == (4 if margin < 0 else 0)
    for text, limit in zip(found, limits, strict=False):
        assert f"the station needs {limit} m" in text


@pytest.mark.parametrize(("inlet", "count"), [(300, 0), (310, 1)])
def test_a_cabinet_up_to_300_kpa_may_stand_by_a_building(inlet, count):
    source = station(0, 0, inlet_kpa=inlet, housing="cabinet")
    assert len(faults(source=source, buildings=[house(-20, -5, -3, 5)])) == count


def test_a_station_in_its_own_building_is_measured_from_its_walls():
    pipes = [MAIN, pipe((0, 0), (0, 50), **STEEL)]
    (text,) = faults(pipes, buildings=[house(-3, -3, 3, 3), house(-30, -5, -12, 5)])
    assert "building (fid 2) is 9.00 m" in text


def test_what_cannot_be_checked_is_reported():
    lines = [utility("steam", (50, 0.1), (90, 0.1)), utility("overhead_line", (0, 5), (9, 5))]
    unknown, no_height = messages(calculate(drawn(utilities=lines)), "unknown_obstacle", "warning")
    assert 'kind "steam"' in unknown
    assert "height_m" in no_height


def test_a_layer_of_unknown_kinds_alone_is_reported():
    assert messages(calculate(drawn(utilities=[utility("", (50, 0.1), (90, 0.1))])), "unknown_obstacle")


def test_a_kind_may_be_named_in_russian_or_added_by_the_user():
    lines = [utility("Водопровод", (50, 0.5), (90, 0.5)), utility("steam", (50, 2.5), (90, 2.5))]
    table = pd.DataFrame([{"kind": "steam", "g1_m": 3}, {"kind": "school", "g1_m": 30}])
    extended = drawn(utilities=lines, buildings=[house(90, 20, 99, 30, kind="school")])
    assert (
        len(messages(calculate(replace(extended, tables={"tables.extend.clearances": table})), "clearance"))
        == 3
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_faults_are_those_that_measuring_every_pair_finds(seed):
    random = np.random.default_rng(seed)
    route = np.column_stack([np.arange(0, 201, 10), random.uniform(-8, 8, 21) * (np.arange(21) % 20 > 0)])
    pipes = [pipe(*route[i : i + 3], **STEEL) for i in range(0, 20, 2)]
    spots = [Point(xy) for xy in random.uniform((30, -9), (190, 9), (150, 2))]
    shapes = {"buildings": [spot.buffer(1, 1) for spot in spots[:50]], "utilities": spots[50:]}
    layers = {name: [{"geometry": shape, "kind": "pylon"} for shape in shapes[name]] for name in shapes}
    expected = {
        f"pipe (fid {p}): the clear distance to {kind} (fid {o})"
        for name, kind, limit in (("buildings", "building", 2), ("utilities", "pylon", 1))
        for o, shape in enumerate(shapes[name], 1)
        for p, line in enumerate(pipes, 1)
        if line["geometry"].distance(shape) - WALL < limit - 0.001
    }
    assert len(expected) > 20
    assert {text.split(" is ")[0] for text in faults(pipes, **layers)} == expected


def test_crossing_a_utility_drawn_as_a_collection_is_no_fault():
    parts = GeometryCollection([LineString([(80, -5), (80, 5)]), box(100, -5, 101, 5), Point(20, 0.5)])
    (text,) = faults(utilities=[{"geometry": parts, "kind": "water"}])
    assert "is 0.44 m" in text
