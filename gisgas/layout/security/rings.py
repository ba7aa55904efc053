"""Closing the loops that buy most security of supply for their cost."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Ints, Json
from ...network.forest import Forest
from ...network.graphs import components, marked, sum_by
from ..routes import Routes
from ..site import Site
from .exposure import Exposure, Grid
from .loops import Loops
from .unsecured import list_unsecured

_NEARLY = 0.7
"""Loops that are worth this share of the best are closed with it, unless they secure the same pipes."""
_BATCHES = 24
"""Needless loops are looked for in so many trials a pass, so that time grows in step with the town."""


class Ringed(NamedTuple):
    routes: Routes
    summary: Json | None
    """None where no rings were asked for."""
    estimate_pct: float
    """What the rings were expected to add to the cost."""


def close_rings(routes: Routes, site: Site, budget_scale: float = 1.0) -> Ringed:
    """The routes with more streets laid.

    Costs are estimates here. `budget_scale` corrects the budget for how far they have proved to be out.
    """
    max_homes, budget_pct = site.settings["layout.max_homes"], site.settings["layout.ring_budget_pct"]
    if (max_homes is None and budget_pct is None) or not routes.each:
        return Ringed(routes, None, 0.0)
    grid, limit = Grid(routes), max_homes or 0
    tree_cost = float(grid.dug_m[grid.tree] @ grid.price[grid.tree])
    budget = np.inf if budget_pct is None else budget_scale * budget_pct / 100 * tree_cost
    before = Exposure(grid, grid.tree)
    closed, spent = _close(before, limit, budget)
    after = _without_needless(closed, limit)

    laid = iter(np.split(after.laid, len(routes.each)))
    low, supply = (route and replace(route, laid=next(laid)) for route in (routes.low, routes.supply))
    estimate_pct = 100 * spent / tree_cost if tree_cost else 0.0
    return Ringed(replace(routes, low=low, supply=supply), _summary(before, after, site), estimate_pct)


def _close(exposure: Exposure, limit: float, budget: float) -> tuple[Exposure, float]:
    """Close the worthiest loops until none gains anything within the budget. Also gives what they cost."""
    spent = 0.0
    while True:
        loops = Loops(exposure, limit)
        useful = np.flatnonzero((loops.gain > 1e-6) & (loops.cost <= budget - spent))
        if not len(useful):
            return exposure, spent
        useful = useful[np.argsort(-loops.worth[useful], kind="stable")]
        laid, is_secured = exposure.laid.copy(), np.zeros(len(exposure.head), dtype=bool)
        for loop in useful[loops.worth[useful] >= _NEARLY * loops.worth[useful[0]]].tolist():
            edges = loops.edges(loop)
            if (
                is_secured[loops.secured(loop)].any()
                or laid[edges].any()
                or loops.cost[loop] > budget - spent
            ):
                continue
            is_secured[loops.secured(loop)] = laid[edges] = True
            spent += float(loops.cost[loop])
        exposure = Exposure(exposure.grid, laid)


def _without_needless(exposure: Exposure, limit: float) -> Exposure:
    """Take up each added stretch between two tees that no home above the limit needs, the dearest first."""
    grid = exposure.grid
    while True:
        before = exposure
        added = np.flatnonzero(exposure.laid & ~grid.tree)
        stretch = _stretches(grid, exposure.laid, added)
        cost = sum_by(stretch, grid.weight_m[added] * grid.price[added], 0)
        batch = (np.argsort(np.argsort(-cost, kind="stable")) % _BATCHES)[stretch]
        for number in np.unique(batch):
            tried = (batch == number) & exposure.laid[added]
            exposure = _take_up(exposure, added[tried], stretch[tried], limit)
        if exposure is before:
            return exposure


def _stretches(grid: Grid, laid: Bools, added: Ints) -> Ints:
    """A label from 0 for each added edge, equal where they follow each other with no tee between."""
    ends = np.concatenate([grid.start[laid], grid.end[laid], grid.feeds, grid.inlets])
    is_plain = np.bincount(ends, minlength=grid.root + 1) == 2
    row, node = np.tile(np.arange(len(added)), 2), np.append(grid.start[added], grid.end[added])
    label = components(len(added) + grid.root + 1, row[is_plain[node]], len(added) + node[is_plain[node]])
    return np.unique(label[: len(added)], return_inverse=True)[1]


def _take_up(exposure: Exposure, edges: Ints, stretch: Ints, limit: float) -> Exposure:
    """Try without all of these stretches, and put back those that end behind what has got worse."""
    grid = exposure.grid
    while len(edges):
        trial = Exposure(grid, _without_stubs(grid, exposure.laid & ~marked(len(grid.tree), edges)))
        homes_before = np.append(exposure.cut_off_by_edge, 0.0)[trial.bridge]
        is_worse = trial.pipe_homes > np.maximum(homes_before, limit)
        is_worse |= trial.tee_homes > np.maximum(exposure.tee_homes, limit)
        if not is_worse.any():
            return trial
        suffers = trial.sum_above(is_worse.astype(float)) > 0
        is_needed = suffers[grid.start[edges]] | suffers[grid.end[edges]]
        is_needed |= np.isin(edges, exposure.taps.edge[suffers[trial.load_node]])
        if not is_needed.any():
            break
        goes = ~np.isin(stretch, stretch[is_needed])
        edges, stretch = edges[goes], stretch[goes]
    return exposure


def _without_stubs(grid: Grid, laid: Bools) -> Bools:
    """The laid edges without the added ones that no longer lead from one pipe or feed to another."""
    added = np.flatnonzero(laid & ~grid.tree)
    anchors = np.unique(np.concatenate([grid.start[grid.tree], grid.end[grid.tree], grid.feeds]))
    forest = Forest(grid.root + 1, grid.start[added], grid.end[added], anchors)
    return grid.tree | marked(len(laid), added[forest.in_ring()])


def _summary(before: Exposure, after: Exposure, site: Site) -> Json:
    """`cost_pct` and `failing_outages` are filled in once there are sizes, and `worst_homes` is recounted."""
    grid, max_homes = after.grid, site.settings["layout.max_homes"]
    return {
        "max_homes": max_homes,
        "budget_pct": site.settings["layout.ring_budget_pct"],
        "cost_pct": 0.0,
        "failing_outages": None,
        "count": _ring_count(after) - _ring_count(before),
        "length_m": float(grid.length_m[after.laid & ~grid.tree].sum()),
        "worst_homes": after.worst,
        "home_km_before": float(before.cut_off_by_edge @ grid.length_m) / 1000,
        "home_km": float(after.cut_off_by_edge @ grid.length_m) / 1000,
        "unsecured": [] if max_homes is None else list_unsecured(after, max_homes, site),
    }


def _ring_count(exposure: Exposure) -> int:
    """The routes between two feeds count as rings too."""
    grid, laid = exposure.grid, exposure.laid
    return len(Forest(grid.root + 1, grid.start[laid], grid.end[laid], np.unique(grid.feeds)).chords)
