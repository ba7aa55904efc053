"""Sizing the rings so that they carry the gas of an outage, and finding what they really cost."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from ...design.secure import ring_segments
from ...hydraulics.cascade import Cascade
from ...model.arrays import Json
from ...model.progress import Progress, within
from ...model.project import Project
from ...operations.outages import study_outages
from ...workflow.calculate import Calculation, prepare
from ...workflow.prepared import Prepared
from ..fitting import Sized
from ..routes import Routes
from ..site import Site
from .rings import close_rings

MOST_WORK = 1_500_000
"""Ring segments × segments × pictures. Above it a layout neither sizes for each outage nor checks them."""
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
    """Sized by `sizing.rings = secure`, unless the user has chosen a rule.

    Where that would take too long, or no sizes hold in every outage, each ring gets one size instead.
    """
    prepared = prepare(design)
    if prepared.inputs.settings["sizing.rings"]:
        return size(design)
    if _is_small(prepared) and (sized := size(design.with_settings({"sizing.rings": "secure"}))).feasible:
        return sized
    return size(design.with_settings({"sizing.rings": "uniform"}))


def count_failing_outages(run: Calculation, new_pipes: pd.Index, progress: Progress) -> int | None:
    """The outages of a new segment or of a station after which a limit is broken, as `outages` finds them.

    None where the network is too large for that to be part of a layout.
    """
    if not _is_small(run.prepared):
        return None
    ranked = study_outages(run, None, progress).summary["ranked"]
    return sum(
        outage["limit"] != "none" and (outage["layer"] == "stations" or outage["feature"] in new_pipes)
        for outage in ranked
    )


def _is_small(prepared: Prepared) -> bool:
    pictures = 2 if prepared.by_addresses else 1
    return (
        len(ring_segments(Cascade(prepared.case))) * len(prepared.case.network.start) * pictures <= MOST_WORK
    )
