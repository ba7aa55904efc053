"""Parting a tree of pipes into branches that stand or fall whole, and sharing costs out along the flow."""

import heapq

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...model.arrays import Floats, Ints
from ...network.forest import Forest
from ...network.graphs import follow, pick, sum_by

_LEAST_M = 300.0
_DEARER = 1.5
"""A part is a branch of its own if it is this long, and this many times as dear as the part that feeds it."""


def find_branches(parent: Ints, cost: Floats, homes: Floats, length_m: Floats) -> Ints:
    """For items that each hang on a `parent`, or on −1, the first item of the branch that each belongs to.

        ━━┳━┳━┳━┳━──────────────┬─┬─       ━ a suburb, and the main that it needs
          ┃ ┃ ┃ ┃               │ │        ─ a hamlet, and all that is there for it alone

    A branch costs more for each home than the one before it, so leaving out the dearest never cuts off
    a cheaper one.
    """
    first, in_order = _indivisible_parts(parent, cost, homes)
    costs, counts, lengths = (sum_by(first, each, len(first)).tolist() for each in (cost, homes, length_m))
    joins = np.arange(len(first))
    for part in reversed(in_order):
        if parent[part] < 0:
            continue
        before = first[parent[part]]
        is_dearer = costs[part] * counts[before] >= _DEARER * costs[before] * counts[part]
        if not (counts[part] and is_dearer and lengths[part] >= _LEAST_M):
            joins[part] = before
            for totals in (costs, counts, lengths):
                totals[before] += totals[part]
    return follow(joins)[first]


def _indivisible_parts(parent: Ints, cost: Floats, homes: Floats) -> tuple[Ints, list[int]]:
    """The first item of each item's part, and the parts from the cheapest for each home to the dearest.

    Of all that is left, the part that is cheapest for each home is built next. If the part before it is not
    built yet, the two become one. This is the rule by which jobs that depend on each other are scheduled.
    """
    first, parents = list(range(len(parent))), parent.tolist()
    costs, counts = cost.tolist(), homes.tolist()

    def entry(part: int) -> tuple[float, int]:
        return costs[part] / counts[part] if counts[part] else np.inf, part

    def part_of(item: int) -> int:
        while first[item] != item:
            first[item] = first[first[item]]
            item = first[item]
        return item

    waiting = sorted(map(entry, first))
    built: dict[int, None] = {}
    while waiting:
        taken = heapq.heappop(waiting)
        part = taken[1]
        if first[part] != part or part in built or taken != entry(part):
            continue
        if parents[part] < 0 or (before := part_of(parents[part])) in built:
            built[part] = None
            continue
        first[part] = before
        costs[before] += costs[part]
        counts[before] += counts[part]
        heapq.heappush(waiting, entry(before))
    return follow(np.array(first, dtype=np.intp)), list(built)


def passing_flows(parent: Ints, first: Ints, m3h: Floats) -> tuple[Floats, Floats]:
    """By item, the demand behind it: in all, and within its own branch, which begins at `first`."""
    within = np.where(first == np.arange(len(first)), -1, parent)
    whole, own = (_forest(each) for each in (parent, within))
    return whole.subtree_sums(m3h[whole.order])[whole.rank], own.subtree_sums(m3h[own.order])[own.rank]


def handed_on(parent: Ints, first: Ints, each_m3h: Floats) -> Floats:
    """By item, the sum of `each_m3h` over the items that lead to its branch."""
    forest = _forest(parent)
    return pick(forest.route_sums(each_m3h[forest.order])[forest.rank], parent[first], 0.0)


def _forest(parent: Ints) -> Forest:
    children = np.flatnonzero(parent >= 0)
    return Forest(len(parent), parent[children], children, np.flatnonzero(parent < 0))


def shared_by_flow(tail: Ints, head: Ints, flow_m3h: Floats, cost: Floats, load_m3h: Floats) -> Floats:
    """By node, what a m³/h of `load_m3h` there bears, if each edge's cost is shared by the loads that draw
    through it. Gas runs from `tail` to `head`, and mixes at the nodes.
    """
    count = len(load_m3h)
    share = flow_m3h / (sum_by(head, flow_m3h, count)[head] + 1e-9)
    passing = sparse.identity(count) - sparse.csr_matrix((share, (tail, head)), shape=(count, count))
    drawn_m3h = share * spsolve(passing.tocsr(), load_m3h)[head]
    is_drawn_through = drawn_m3h > 1e-6 * load_m3h.sum()
    each = np.divide(cost, drawn_m3h, out=np.zeros(len(cost)), where=is_drawn_through)
    return np.asarray(spsolve(passing.T.tocsr(), sum_by(head, share * each, count)))
