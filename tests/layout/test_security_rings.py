"""Rings on small drawn towns. What an outage cuts off is found anew here, by taking each edge out."""

from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from gisgas import Project
from gisgas.layout.routes import Feeds, Route, Routes
from gisgas.layout.security.exposure import Exposure, Grid
from gisgas.layout.security.rings import close_rings
from gisgas.layout.site import read_site
from gisgas.layout.streets.graph import Streets
from tests.drawing import layer, station


class Town:
    """Straight streets between points. A house stands 1 m off its point."""

    def __init__(self, *paths):
        self.edges = list(dict.fromkeys(pair for path in paths for pair in pairwise(path)))
        count = len(self.edges)
        names = np.array([f"street {number}" for number in range(count)], dtype=object)
        self.streets = Streets.of(shapely.linestrings(self.edges), names, np.ones(count))

    def nodes(self, points):
        return np.array([np.hypot(*(self.streets.xy - point).T).argmin() for point in points], dtype=np.intp)

    def along(self, *paths):
        pairs = {frozenset(pair) for path in paths for pair in pairwise(path)}
        return np.array([frozenset(edge) in pairs for edge in self.edges])

    def route(self, laid, feeds, homes, tier=0):
        """`feeds` and `homes` go by point."""
        loads = pd.DataFrame([(*point, count) for point, count in homes.items()], columns=["x", "y", "homes"])
        at = Feeds.at_stations(self.nodes(feeds), np.array([*feeds.values()]), np.full(len(feeds), np.inf))
        return Route(tier, at, loads, laid, self.streets.length_m, np.ones(len(laid)))

    def routes(self, low, supply=None, stations=()):
        return Routes(self.streets, low, supply, self.nodes(stations))

    def closed(self, routes, **settings):
        streets = layer([{"geometry": line} for line in self.streets.lines])
        settings = {f"layout.{key}": value for key, value in settings.items()}
        project = Project(streets.iloc[:0], layer([station(0, 0)]), streets=streets, settings=settings)
        return close_rings(routes, read_site(project))[:2]

    def worst(self, laid, source, homes):
        """The most homes that the loss of an edge, or of a point other than the source, cuts off."""
        graph = nx.Graph([edge for edge, is_laid in zip(self.edges, laid, strict=True) if is_laid])
        views = [nx.restricted_view(graph, [], [edge]) for edge in graph.edges]
        views += [nx.restricted_view(graph, [point], []) for point in graph if point != source]
        fed = (nx.node_connected_component(view, source) for view in views)
        return max(sum(count for point, count in homes.items() if point not in each) for each in fed)


def grid_town(seed, columns, rows):
    """A crooked grid with a random tree on it, fed at a corner."""
    generator = np.random.default_rng(seed)
    grid = nx.grid_2d_graph(columns, rows)
    place = {node: tuple((100 * np.array(node) + generator.integers(-30, 30, 2)).tolist()) for node in grid}
    town = Town(*[(place[a], place[b]) for a, b in grid.edges])
    nx.set_edge_attributes(grid, {edge: generator.random() for edge in grid.edges}, "weight")
    tree = town.along(*[(place[a], place[b]) for a, b in nx.minimum_spanning_edges(grid, data=False)])
    homes = {point: int(generator.integers(1, 10)) for point in list(place.values())[1:]}
    return town, tree, place[0, 0], homes


def cheapest(town, tree, source, homes, limit):
    free = np.flatnonzero(~tree)
    choices = [list(each) for count in range(len(free) + 1) for each in combinations(free, count)]
    for added in sorted(choices, key=lambda added: town.streets.length_m[added].sum()):
        if town.worst(tree | np.isin(np.arange(len(tree)), added), source, homes) <= limit:
            return town.streets.length_m[added].sum()
    raise AssertionError("no streets keep the limit")


A, B, C, D = (0, 0), (100, 0), (100, 100), (0, 100)


def test_no_rings_are_closed_unless_they_are_asked_for():
    town = Town([A, B, C, D, A])
    routes = town.routes(town.route(town.along([A, B, C, D]), {A: 3.0}, {D: 90}))
    assert town.closed(routes) == (routes, None)


@pytest.mark.parametrize("seed", range(8))
def test_the_worst_outage_is_that_found_by_taking_everything_out_in_turn(seed):
    town, tree, source, homes = grid_town(seed, 5, 5)
    laid = tree | (np.random.default_rng(seed).random(len(tree)) < 0.3)
    grid = Grid(town.routes(town.route(tree, {source: 3.0}, homes)))
    assert Exposure(grid, laid).worst == town.worst(laid, source, homes)


def test_the_limit_is_kept_with_no_needless_street_and_at_nearly_the_least_cost():
    found_m = least_m = 0
    for seed in range(8):
        town, tree, source, homes = grid_town(seed, 4, 3)
        routes, summary = town.closed(town.routes(town.route(tree, {source: 3.0}, homes)), max_homes=15)
        laid = routes.low.laid
        assert summary["worst_homes"] == town.worst(laid, source, homes) <= 15
        for edge in np.flatnonzero(laid & ~tree):
            assert town.worst(laid & (np.arange(len(laid)) != edge), source, homes) > 15
        found_m += summary["length_m"]
        least_m += cheapest(town, tree, source, homes, 15)
    assert least_m <= found_m <= 1.15 * least_m


def test_a_budget_for_one_of_two_equal_loops_goes_to_the_one_with_more_homes():
    west = [A, (-100, 0), (-100, -100), (0, -100)]
    town = Town([A, B, C, D, A], [*west, A])
    routes = town.routes(town.route(town.along([A, B, C, D], west), {A: 3.0}, {D: 10, west[-1]: 30}))
    closed, summary = town.closed(routes, ring_budget_pct=30)
    assert (closed.low.laid & ~routes.low.laid).tolist() == town.along([west[-1], A]).tolist()
    assert (summary["count"], summary["home_km_before"], summary["home_km"]) == (1, 12, 3)
    assert town.closed(routes, ring_budget_pct=10)[1]["count"] == 0


def test_what_is_not_secured_is_listed_with_its_homes_its_place_and_the_reason():
    """source ── A ── B ── end    the ring is A B C D, and a block of flats stands at C"""
    source, end = (-50, 0), (300, 0)
    town = Town([source, A, B, C, D, A], [B, end])
    routes = town.routes(
        town.route(town.along([source, A, B, C], [B, end]), {source: 3.0}, {C: 70, end: 60, B: 0})
    )
    places = town.closed(routes, max_homes=50)[1]["unsecured"]
    listed = [(place["reason"], place["homes"], place["x"], place["y"]) for place in places]
    assert listed == [
        ("feed", 130, -25, 0),
        ("building", 70, *C),
        ("dead_end", 60, 200, 0),
        ("building", 60, *end),
    ]
    assert town.closed(routes, max_homes=50, ring_budget_pct=1)[1]["unsecured"][0]["reason"] == "budget"


def test_a_street_where_no_pipe_may_go_closes_no_ring():
    town = Town([A, B, C, D, A])
    route = town.route(town.along([A, B, C, D]), {A: 3.0}, {C: 40, D: 40})
    route = replace(route, weight_m=np.where(route.laid, 100, np.inf))
    assert town.closed(town.routes(route), max_homes=50)[1]["count"] == 0


@pytest.mark.parametrize(("other_kpa", "count"), [(3.0, 1), (2.0, 0)])
def test_two_zones_are_linked_only_at_one_set_point(other_kpa, count):
    points = [(100 * step, 0) for step in range(5)]
    town = Town(points)
    route = town.route(town.along(points[:3]), {A: 3.0, points[4]: other_kpa}, {B: 40, points[2]: 40})
    assert town.closed(town.routes(route), max_homes=50)[1]["count"] == count


def test_a_link_between_zones_stands_in_for_one_station_but_not_for_the_supply_of_both():
    """source ═══ fork ═══ west (station) ── 30 ── 30 ╌╌ 30 ── 30 ── east (station) ═══ fork"""
    source, fork, west, east = (250, -300), (250, -100), (0, 0), (500, 0)
    street = [(100 * step, 0) for step in range(6)]
    mains = [source, fork, west], [fork, east]
    town = Town(street, *mains)
    low = town.route(
        town.along(street[:3], street[3:]), {west: 3.0, east: 3.0}, dict.fromkeys(street[1:5], 30)
    )
    supply = town.route(town.along(*mains), {source: 300.0}, {}, tier=1)
    low = replace(low, weight_m=np.where(town.along(street), low.weight_m, np.inf))
    supply = replace(supply, weight_m=np.where(supply.laid, supply.weight_m, np.inf))
    closed, summary = town.closed(town.routes(low, supply, [west, east]), max_homes=50)
    assert closed.low.laid.tolist() == town.along(street).tolist()
    assert [(p["tier"], p["homes"], p["length_m"]) for p in summary["unsecured"]] == [("medium", 120, 200)]


def test_houses_draw_from_a_new_pipe_that_passes_nearer():
    """The ring passes 5 m from the house at the end of the dead end, which then is no one's only way."""
    end = (95, 50)
    town = Town([A, B, C, D, A], [A, (80, 50)])
    route = town.route(town.along([A, B], [A, D, C], [A, (80, 50)]), {A: 3.0}, {end: 40, C: 30, D: 30})
    assert town.closed(town.routes(route), max_homes=50)[1]["home_km"] == 0


@pytest.mark.parametrize("settings", [{"max_homes": 20}, {"ring_budget_pct": 50}])
def test_a_slip_road_that_only_moves_the_weak_place_is_not_laid(settings):
    main = [A, B, (120, 0), (400, 0)]
    town = Town(main, [B, (110, 8), (120, 0)])
    routes = town.routes(town.route(town.along(main), {A: 3.0}, {main[-1]: 30}))
    assert town.closed(routes, **settings)[1]["count"] == 0


def test_a_short_loop_is_laid_where_it_keeps_the_limit():
    main = [A, (15, 0), (30, 0)]
    town = Town(main, [A, (15, 20), (30, 0)])
    routes = town.routes(town.route(town.along(main), {A: 3.0}, {main[1]: 15, main[2]: 15}))
    assert town.closed(routes, max_homes=20)[1]["worst_homes"] == 15


def test_a_budget_buys_no_long_detour_for_a_short_pipe():
    main = [A, (60, 0), (900, 0)]
    town = Town(main, [A, (0, 100), (60, 100), (60, 0)])
    routes = town.routes(town.route(town.along(main), {A: 3.0}, {main[-1]: 30}))
    assert town.closed(routes, ring_budget_pct=90)[1]["count"] == 0
