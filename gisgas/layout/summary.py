"""The figures of a finished layout."""

import math

from pandas import DataFrame

from ..design.costs import scheme_cost
from ..model.arrays import Json
from ..model.results import Results
from ..model.terms import TIER_NAMES
from .briefing import Briefing
from .drawing.project import Drawn
from .fitting import Fitted


def summarise(briefing: Briefing, drawn: Drawn, fitted: Fitted, results: Results) -> Json:
    """Lengths and costs are those of what is new or replaced."""
    segments = results["segments"][results["segments"]["pipe_fid"].isin(fitted.new_pipes)]
    stations, given = results["stations"].loc[drawn.stations], briefing.brief.site.inputs["stations"]
    loads = briefing.loads[~briefing.loads["is_today"]]
    cut_off = _count(briefing.loads[briefing.loads["is_cut_off"]])
    regulators = drawn.regulators.union(
        loads["feature"][loads["needs_regulator"] & (loads["layer"] == "consumers")]
    )
    new = {"segments": segments, "stations": stations, "consumers": results["consumers"].loc[regulators]}
    cost = scheme_cost(new, results.tables, results.settings)
    items = [cost["stations_cost"], cost["regulators_cost"]]
    has_total = cost["priced"] and None not in items
    fails = segments["min_kpa"].isna().any() or (results["findings"]["code"] == "fails_in_scenario").any()
    return {
        "scheme": "one-stage" if briefing.one_stage else "two-stage" if len(stations) else "direct",
        "priced": cost["priced"],
        "feasible": fitted.feasible and not fails,
        "cost": fitted.cost,
        "total_cost": fitted.cost + math.fsum(items) if has_total else None,
        "length_m": float(segments["length_m"].sum()),
        "pipes": len(fitted.new_pipes),
        "tiers": [_tier(tier, new, results) for tier in TIER_NAMES if (segments["tier"] == tier).any()],
        "stations": [
            {"feature": int(fid), "name": row["name"], "flow_m3h": float(row["calc_flow_m3h"])}
            for fid, row in stations.iterrows()
        ],
        "station_m3h": results.settings["plan.station_m3h"],
        "regulators": len(regulators),
        "loads": {
            "count": _count(loads),
            "demand_m3h": float(loads["m3h"].sum()),
            "homes": round(float(loads["homes"].sum())),
            "served_already": _count(briefing.loads[briefing.loads["is_today"]]) - cut_off,
            "cut_off": cut_off,
        },
        "unused_sources": [
            {"feature": int(fid), "name": name} for fid, name in given["name"].loc[drawn.unused].items()
        ],
        "findings": results.summary["findings"],
        "clearances": int((results["findings"]["code"] == "clearance").sum()),
        **briefing.summary,
    }


def _tier(tier: str, new: dict[str, DataFrame], results: Results) -> Json:
    segments = new["segments"][new["segments"]["tier"] == tier]
    cost = scheme_cost({**new, "segments": segments}, results.tables, results.settings)
    return {
        "tier": tier,
        "length_m": float(segments["length_m"].sum()),
        "cost": cost["pipes_cost" if cost["priced"] else "bore_length_mm_m"],
    }


def _count(loads: DataFrame) -> int:
    return len(loads.drop_duplicates(["layer", "feature"]))
