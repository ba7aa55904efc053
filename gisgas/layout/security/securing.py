"""Sizing the rings so that they carry the gas of an outage, and finding what they really cost."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from ...model.arrays import Json
from ...model.progress import Progress, silent, within
from ...model.project import Project
from ...workflow.calculate import Calculation, prepare, run_calculation
from ..fitting import Sized
from ..routes import Routes
from ..site import Site
from .outages import count_failing_outages, is_small, most_homes_cut_off
from .rings import close_rings

_TRIES = 4
_ENOUGH = 0.75
"""Rings that spend this share of the budget are kept."""
_AIM = 0.9

Design = TypeVar("Design")


def with_rings(
    routes: Routes,
    cost: float,
    site: Site,
    size: Callable[[Routes, Progress], tuple[Design, float]],
    progress: Progress,
) -> tuple[Design | None, Json | None]:
    """The sized design with rings, or None if none was closed; and a summary, if any were asked for.

    `cost` is that of the routes as they are, and `size` gives the design and the cost of others. Rings are
    chosen by estimates, so where the real sizes overrun the budget, or leave much of it, they are chosen
    again for a corrected one.
    """
    budget_pct = site.settings["layout.ring_budget_pct"]
    # A choice that comes up again is known by its length, and is not sized twice.
    found: dict[float, tuple[Design | None, Json]] = {}
    scale, fits, overruns = 1.0, 0.0, np.inf
    for done in range(_TRIES):
        ringed, summary, estimate_pct = close_rings(routes, site, scale)
        if summary is None:
            return None, None
        if (length_m := summary["length_m"]) not in found:
            part = within(progress, 1 - 0.5**done, 1 - 0.5 ** (done + 1))
            design, ringed_cost = size(ringed, part) if length_m else (None, cost)
            found[length_m] = design, {**summary, "cost_pct": 100 * (ringed_cost / cost - 1) if cost else 0.0}
        cost_pct = found[length_m][1]["cost_pct"]
        if budget_pct is None:
            return found[length_m]
        if _ENOUGH * budget_pct <= cost_pct <= budget_pct:
            break
        fits, overruns = (scale, overruns) if cost_pct <= budget_pct else (fits, scale)
        scale = _next_scale(_AIM * estimate_pct / cost_pct if cost_pct > 0 else 0.0, fits, overruns)
    affordable = [each for each in found.values() if each[1]["cost_pct"] <= budget_pct]
    if not affordable:
        return None, close_rings(routes, site, 0.0).summary
    return min(affordable, key=lambda each: (round(each[1]["home_km"], 6), each[1]["cost_pct"]))


def _next_scale(proportional: float, fits: float, overruns: float) -> float:
    """The scale that proportion suggests, if it lies well between one that fits and one that overruns."""
    highest = overruns if overruns < np.inf else 3 * fits
    return proportional if 1.1 * fits < proportional < highest else (fits + highest) / 2


def sized_for_outages(design: Project, size: Callable[[Project], Sized]) -> Sized:
    """Sized by the rule for rings that is worth its cost, unless the user has chosen one.

    That is `secure` in a new town, where it can be met. Existing pipes are not replaced for an outage, so
    they may defeat any rule, or need none. Then the outages of each rule's sizes decide.
    """
    prepared = prepare(design)
    if prepared.inputs.settings["sizing.rings"]:
        return size(design)

    def by_rule(rule: str) -> Sized:
        return size(design.with_settings({"sizing.rings": rule}))

    if not is_small(prepared):
        return by_rule("uniform")
    secure = by_rule("secure")
    if secure.feasible and secure.is_new.all():
        return secure
    return _worth_its_cost([by_rule("free"), by_rule("uniform"), secure])


def _worth_its_cost(rivals: list[Sized]) -> Sized:
    """The cheapest sizes, unless dearer ones hold in every outage, or mend most of those that fail and a
    greater share of them than they add to the cost.

    Where `secure` cannot be met, it takes the widest pipes that help at all, however little that is.
    """
    best, *dearer = sorted(rivals, key=lambda sized: sized.cost)
    fewest = _failing_outages(best)
    for sized in dearer:
        if not fewest or (failing := _failing_outages(sized)) == np.inf:
            continue
        mended = 1 - failing / fewest
        if not failing or fewest == np.inf or (mended >= 0.5 and sized.cost <= best.cost * (1 + mended)):
            best, fewest = sized, failing
    return best


def _failing_outages(sized: Sized) -> float:
    """Infinite for sizes that fail with nothing out."""
    if not sized.feasible:
        return np.inf
    fitted = sized.typed_in()
    failing = count_failing_outages(run_calculation(fitted.design), fitted.new_pipes, silent)
    return np.inf if failing is None else failing


def with_outages(rings: Json, run: Calculation, new_pipes: pd.Index, progress: Progress) -> Json:
    """The summary of the rings, with the figures of the finished design in place of those of its routes."""
    failing = count_failing_outages(run, new_pipes, progress) if rings["count"] else None
    return {**rings, "worst_homes": most_homes_cut_off(run.prepared, new_pipes), "failing_outages": failing}
