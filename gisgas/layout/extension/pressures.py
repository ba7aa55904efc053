"""What an extension does to the pressure in the existing pipes."""

import pandas as pd

from ...model.arrays import Json
from ...model.results import Results
from ...model.terms import TIER_NAMES
from ...workflow.calculate import Calculation


def old_pressures(today: Calculation, design: Calculation, new_pipes: pd.Index) -> list[Json]:
    """For each tier with gas today: the lowest pressure of the old pipes before and after, and the greatest
    fall at one node. The fall may be far from the lowest point, and leave that as it was.
    """
    before, after = _lowest_kpa(today.results, new_pipes[:0]), _lowest_kpa(design.results, new_pipes)
    falls = (_by_place(today) - _by_place(design)).dropna().groupby(level="tier").max()
    return [
        {
            "tier": tier,
            "before_kpa": float(before[tier]),
            "after_kpa": float(after[tier]),
            "fall_kpa": max(float(falls.get(code, 0.0)), 0.0),
        }
        for code, tier in enumerate(TIER_NAMES)
        if tier in before and tier in after
    ]


def _lowest_kpa(results: Results, but_for: pd.Index) -> pd.Series:
    segments = results["segments"]
    return segments[~segments["pipe_fid"].isin(but_for)].groupby("tier")["min_kpa"].min().dropna()


def _by_place(run: Calculation) -> pd.Series:
    """The lowest pressure by tier and place, since two runs number their nodes differently."""
    x, y = run.network.node_xy.round(7).T
    kpa = run.results["nodes"]["pressure_kpa"].to_numpy()
    nodes = pd.DataFrame({"tier": run.network.node_tier, "x": x, "y": y, "kpa": kpa})
    return nodes.groupby(["tier", "x", "y"])["kpa"].min()
