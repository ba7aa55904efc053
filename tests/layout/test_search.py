"""The search for trees, against every tree of small graphs."""

import math
from itertools import combinations

import networkx
import numpy as np
import pytest

from gisgas.layout.routing.search import cheapest_tree
from gisgas.layout.routing.tree import FEED, FREE, Problem

LAWS = {
    "one price": lambda flow: 1.0,
    "by bore": lambda flow: max(26.0, 10 * flow**0.45),
    "by flow": lambda flow: float(flow),
}


def random_graph(seed, nodes=8, edges=13):
    generator = np.random.default_rng(seed)
    graph = networkx.gnm_random_graph(nodes, edges, seed)
    while not networkx.is_connected(graph):
        graph.add_edge(*generator.choice(nodes, 2, replace=False).tolist())
    for edge in graph.edges:
        graph.edges[edge]["weight"] = generator.uniform(10, 100)
    loads = generator.integers(1, 200, nodes) * (generator.random(nodes) < 0.7)
    return graph, [0, *loads[1:].tolist()]


def problem_of(graph, loads, price, feeds=None):
    ways = [[(other, way["weight"]) for other, way in graph[node].items()] for node in range(len(graph))]
    return Problem(ways, loads, len(ways), price, feeds or {0: lambda flow: 0.0})


def searched(problem, shakes=400):
    return cheapest_tree(problem, [node for node, load in enumerate(problem.load) if load], shakes=shakes)


def cheapest_of_all(graph, loads, price):
    """Every spanning tree. An edge that leads to no load is not laid."""
    least = math.inf
    for edges in combinations(graph.edges, len(graph) - 1):
        order = list(networkx.bfs_edges(networkx.Graph([(0, 0), *edges]), 0))
        if len(order) == len(edges):
            flow, cost = list(loads), 0.0
            for above, node in reversed(order):
                flow[above] += flow[node]
                cost += graph.edges[above, node]["weight"] * price(flow[node]) if flow[node] else 0.0
            least = min(least, cost)
    return least


@pytest.mark.parametrize("law", LAWS)
def test_it_equals_brute_force(law):
    for seed in range(12):
        graph, loads = random_graph(seed)
        found = searched(problem_of(graph, loads, LAWS[law]))
        assert found.cost == pytest.approx(cheapest_of_all(graph, loads, LAWS[law])), seed


def test_with_one_price_and_every_node_loaded_it_is_the_shortest_spanning_tree():
    graph, _ = random_graph(1, nodes=150, edges=400)
    found = searched(problem_of(graph, [0] + [1] * 149, LAWS["one price"]))
    assert found.cost == pytest.approx(networkx.minimum_spanning_tree(graph).size("weight"))


def test_with_a_price_in_proportion_to_the_flow_it_takes_shortest_paths():
    graph, loads = random_graph(2, nodes=150, edges=400)
    distance = networkx.single_source_dijkstra_path_length(graph, 0)
    found = searched(problem_of(graph, loads, LAWS["by flow"]))
    assert found.cost == pytest.approx(sum(load * distance[node] for node, load in enumerate(loads)))


def test_after_any_number_of_moves_each_flow_is_the_load_behind_it():
    graph, loads = random_graph(3, nodes=120, edges=220)
    tree = searched(
        problem_of(graph, loads, LAWS["by bore"], {0: lambda flow: 0.0, 1: lambda flow: 0.0}), 3000
    )
    behind = [0] * len(loads)
    for node, load in enumerate(loads):
        while load and node != FEED:
            assert node != FREE
            behind[node] += load
            node = tree.parent[node]
    assert tree.flow == behind
    assert all(graph.has_edge(node, above) for node, above in enumerate(tree.parent) if above >= 0)


def test_a_load_with_a_choice_takes_the_street_that_has_a_pipe_anyway():
    #  0 ──100── 1 (load)      3 may draw from 1 or from 2
    #  └───60─── 2
    ways = [[(1, 100.0), (2, 60.0)], [(0, 100.0)], [(0, 60.0)], [(2, 0.0), (1, 0.0)]]
    problem = Problem(ways, [0, 5, 0, 5], 3, LAWS["one price"], {0: lambda flow: 0.0})
    tree = cheapest_tree(problem, [3, 1], shakes=0)
    assert (tree.cost, tree.parent[2:]) == (100.0, [FREE, 1])
