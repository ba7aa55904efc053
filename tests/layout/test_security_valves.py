"""Valves on drawn networks, judged by `isolate` at every segment. A home takes 1 m³/h."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gisgas
from gisgas.layout.security.dominators import dominators
from gisgas.layout.security.valves import with_valves
from gisgas.model.answer import answer_lines
from gisgas.output.layout.security import describe_security
from tests.drawing import codes, consumer, pipe, point, project, quarter, station


def valved(town, old=()):
    return with_valves(town, town.pipes.index.difference(old))


def places(design):
    return sorted(map(tuple, np.column_stack([design.valves.geometry.x, design.valves.geometry.y]).round(2)))


def isolations(design):
    """The load that is cut off with each segment, and the middle of that."""
    segments = gisgas.calculate(design)["segments"]
    middles = segments.geometry.interpolate(0.5, normalized=True)
    rows = [
        (gisgas.isolate(design, fid, at=(at.x, at.y)).summary["unserved_m3h"], at.x, at.y)
        for fid, at in zip(segments["pipe_fid"], middles, strict=True)
    ]
    return pd.DataFrame(rows, columns=["m3h", "x", "y"]).round(6)


def ring_town(limit):
    """A square of 100 m on a feeder, with 10 flats at each of six addresses."""
    houses = [(30, 5), (70, 5), (95, 30), (95, 70), (70, 95), (30, 95)]
    return project(
        [pipe((-50, 0), (0, 0)), pipe((0, 0), (100, 0), (100, 100), (0, 100), (0, 0))],
        [station(-50, 0)],
        {"layout.max_homes": limit, "method.offtakes": "addresses"},
        quarters=[quarter(2, 2, 98, 98, 60)],
        addresses=[point(*house, flats=10) for house in houses],
    )


def test_a_ring_gets_the_fewest_valves_that_keep_each_isolation_within_the_limit():
    design, summary = valved(ring_town(20))
    found = isolations(design)
    at_feeder = (found["x"] < 3) & (found["y"] < 3)
    assert found["m3h"][~at_feeder].max() == 20
    # One at the source, two where the ring leaves the feeder, and two that part six houses into three pairs.
    assert summary["count"] == len(design.valves) == 5
    assert summary["worst_homes"] == found["m3h"].max() == 60
    assert [place["homes"] for place in summary["above_limit"]] == [60]


def test_a_station_gets_a_valve_on_each_of_its_links_where_they_close_in_on_each_other():
    town = project(
        [
            pipe((0, 1.5), (100, 1.5), (101.5, 8), tier="medium"),
            pipe((101.5, 8), (103, 0), tier="low"),
            pipe((20, 0), (103, 0), (200, 0), tier="low"),
        ],
        [station(0, 1.5, 300), station(101.5, 8)],
        consumers=[consumer(200, 0, 5, tier="low")],
    )
    design, _ = valved(town)
    assert list(design.valves["name"]) == ["V1", "V2", "V3"]
    assert not [code for code in codes(gisgas.calculate(design)) if code.startswith("valve")]
    supply, low = (gisgas.isolate(design, fid, at=(50, 0)).summary for fid in (1, 3))
    assert sorted(valve["name"] for valve in supply["valves"]) == ["V1", "V2"]
    assert [valve["name"] for valve in low["valves"]] == ["V3"]


def test_a_main_branch_gets_a_valve_and_a_short_one_does_not():
    pipes = [pipe((0, 0), (700, 0)), pipe((50, 0), (50, 600)), pipe((80, 0), (80, 40))]
    town = project(pipes, [station(0, 0)], {"layout.max_homes": 100}, consumers=[consumer(50, 600, 1)])
    assert places(valved(town)[0]) == [(3, 0), (50, 3)]


def test_with_no_limit_no_section_is_longer_than_a_kilometre():
    town = project([pipe((0, 0), (3500, 0))], [station(0, 0)], consumers=[consumer(3500, 0, 1)])
    design, summary = valved(town)
    assert summary["count"] <= 5
    assert np.diff([0, *(x for x, _ in places(design)), 3500]).max() <= 1000


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_a_branch_from_an_old_pipe_gets_a_valve_and_the_users_valves_stay(crs):
    x, y = 500_000, 6_000_000
    town = project(
        [pipe((x, y), (x + 200, y)), pipe((x + 100, y), (x + 100, y + 80))],
        [station(x, y)],
        crs="EPSG:32635",
        consumers=[consumer(x + 100, y + 80, 1), consumer(x + 200, y, 1)],
        valves=[point(x + 20, y, name="V1", year=1987)],
    )
    layers = {name: frame.to_crs(crs or frame.crs) for name, frame in town.frames().items()}
    town = replace(town, **{**layers, "valves": layers["valves"].set_axis([7], axis=0)})
    design, _ = valved(town, old=[1])
    assert design.valves["name"].to_dict() == {7: "V1", 8: "V2"}
    assert design.valves.loc[7, "year"] == 1987
    assert design.valves.geometry[7].equals_exact(town.valves.geometry[7], 0)
    isolated = gisgas.isolate(design, 2, at=design.consumers.geometry[1].coords[0]).summary
    assert ([valve["feature"] for valve in isolated["valves"]], isolated["unserved_m3h"]) == ([8], 1)


def test_no_valve_stands_where_another_pipe_crosses():
    pipes = [pipe((0, 0), (100, 0), tier="medium"), pipe((3, -50), (3, 50), tier="low")]
    town = project(pipes, [station(0, 0, 300), station(3, -50)], consumers=[consumer(100, 0, 1)])
    design, _ = valved(town, old=[2])
    assert len(gisgas.isolate(design, 1, at=(99, 0)).summary["valves"]) == 1


def test_the_answer_names_the_place_that_no_valve_secures():
    summary = {"rings": None, "valves": valved(ring_town(20))[1]}
    lines = answer_lines(describe_security(summary), "en")
    assert "Where an isolation cuts off more than 20 homes" in lines
    assert lines[-1].split()[-2] == "60"


def test_the_dominators_are_those_of_networkx():
    for seed in range(200):
        tails, heads = np.random.default_rng(seed).integers(0, 20, (2, 45))
        graph = nx.DiGraph([(0, 0), *zip(tails.tolist(), heads.tolist(), strict=True)])
        expected = {**nx.immediate_dominators(graph, 0), 0: -1}
        assert dominators(20, tails, heads, 0).tolist() == [expected.get(node, -1) for node in range(20)]
