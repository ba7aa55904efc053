"""In a directed graph, the nearest node that every way from a root to each node must pass."""

import numpy as np
from scipy.sparse import csgraph

from ...model.arrays import Floats, Ints
from ...network.forest import Forest
from ...network.graphs import adjacency, pick


def dominators(count: int, tails: Ints, heads: Ints, root: int) -> Ints:
    """By node; −1 for the root and for what it does not reach.

    This is the semi-NCA form of the method of Lengauer and Tarjan. That of networkx takes hundreds of passes
    over a town with rings.

    >>> dominators(5, np.array([0, 1, 1, 2, 3]), np.array([1, 2, 3, 4, 4]), 0).tolist()
    [-1, 0, 1, 1, 1]
    """
    order, before = csgraph.depth_first_order(adjacency(count, tails, heads), root)
    rank = np.full(count, -1)
    rank[order] = np.arange(len(order))
    parent = [0, *rank[before[order[1:]]].tolist()]
    feeders: list[list[int]] = [[] for _ in order]
    for tail, head in np.column_stack([rank[tails], rank[heads]])[rank[tails] >= 0].tolist():
        feeders[head].append(tail)

    nearest = parent.copy()
    for node, semi in enumerate(_semidominators(parent, feeders)):
        while nearest[node] > semi:
            nearest[node] = nearest[nearest[node]]
    found = np.full(count, -1)
    found[order[1:]] = order[nearest[1:]]
    return found


def sum_dominated(values: Floats, tails: Ints, heads: Ints, root: int) -> Floats:
    """By node, the sum over it and all that the root reaches through it alone; 0 where it is not reached."""
    hangs_on = dominators(len(values), tails, heads, root)
    hung = np.flatnonzero(hangs_on >= 0)
    tree = Forest(len(values), hangs_on[hung], hung, np.array([root]))
    return pick(tree.subtree_sums(values[tree.order]).round(6), tree.rank, 0.0)


def _semidominators(parent: list[int], feeders: list[list[int]]) -> list[int]:
    """By depth-first rank, the lowest rank from which a way leads to it through higher ranks alone."""
    ancestor, semi = parent.copy(), list(range(len(parent)))
    least = semi.copy()
    for node in range(len(parent) - 1, 0, -1):
        for feeder in feeders[node]:
            path = [feeder]
            while path[-1] > node and ancestor[path[-1]] > node:
                path.append(ancestor[path[-1]])
            for step in reversed(path[:-1]):
                least[step] = min(least[step], least[ancestor[step]])
                ancestor[step] = ancestor[ancestor[step]]
            semi[node] = min(semi[node], least[feeder])
        least[node] = semi[node]
    return semi
