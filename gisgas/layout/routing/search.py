"""The search for the cheapest tree: grow one, improve it move by move, then shake it up place by place."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush

import numpy as np

from ...model.progress import Progress, silent, within
from ...model.text import msg
from .tree import Problem, Tree

_SWEEPS, _SETTLED = 12, 1e-4
"""Sweeps end once one saves less than this share of the cost."""
_MOST_SHAKEN = 8
_LEAST_NOISE = 0.3
_REPORT_EVERY = 200


def cheapest_tree(
    problem: Problem, order: Sequence[int], *, shakes: int, seed: int = 0, progress: Progress = silent
) -> Tree:
    """`order` lists the loaded nodes, the nearest to a feed first. Effort goes by count, never by time."""
    tree = Tree(problem)
    for node in _reported(list(dict.fromkeys(order)), within(progress, 0.0, 0.1)):
        tree.add(node)
    _settle(tree, within(progress, 0.1, 0.5))
    if shakes:
        _shake(tree, shakes, np.random.default_rng(seed), within(progress, 0.5, 0.85))
        _settle(tree, within(progress, 0.85, 1.0))
    return tree


def _settle(tree: Tree, progress: Progress) -> None:
    for sweep in range(_SWEEPS):
        nodes = _reported(range(len(tree.parent)), within(progress, 1 - 0.5**sweep, 1 - 0.5 ** (sweep + 1)))
        if sum(_improve_at(tree, node) for node in nodes) <= _SETTLED * tree.cost:
            return


def _improve_at(tree: Tree, node: int) -> float:
    """Find a better way to a key node. At a bare tee, also try to do without the tee."""
    saved = tree.move([node]) if tree.is_key(node) else 0.0
    if tree.is_key(node) and not tree.problem.load[node] and len(tree.children[node]) > 1:
        saved += tree.move([tree.key_below(child) for child in tree.children[node]])
    return saved


def _shake(tree: Tree, shakes: int, generator: np.random.Generator, progress: Progress) -> None:
    """Cut off several neighbouring branches at once, and hang them anew in any order, by noisy costs."""
    noise = _noise(generator).__next__
    loaded = [node for node, load in enumerate(tree.problem.load) if load]
    for _ in _reported(range(shakes if loaded else 0), progress):
        node = loaded[generator.integers(len(loaded))]
        keys = _keys_near(tree, node, int(generator.integers(1, _MOST_SHAKEN + 1)))
        tree.move([keys[place] for place in generator.permutation(len(keys))], noise)


def _noise(generator: np.random.Generator) -> Iterator[float]:
    while True:
        yield from generator.uniform(_LEAST_NOISE, 1.0, 4096).tolist()


def _keys_near(tree: Tree, node: int, count: int) -> list[int]:
    seen, heap = {node}, [(0.0, node)]
    keys: list[int] = []
    while heap and len(keys) < count:
        distance, node = heappop(heap)
        if tree.is_key(node):
            keys.append(node)
        below = ((child, tree.weight[child]) for child in tree.children[node])
        for other, weight in (*tree.problem.ways[node], *below):
            if other not in seen:
                seen.add(other)
                heappush(heap, (distance + weight, other))
    return keys


def _reported(items: Sequence[int], progress: Progress) -> Iterable[int]:
    for done, item in enumerate(items):
        if not done % _REPORT_EVERY:
            progress(done / len(items), msg("Choosing the routes"))
        yield item
