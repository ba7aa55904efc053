"""The capacity map: how much more gas each node can give."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Bools, Columns, Floats, Ints, Json, Objects
from ..model.progress import Progress, shares_of
from ..model.project import Inputs
from ..model.results import Addition
from ..model.text import msg
from ..network.forest import Forest
from ..workflow.calculate import Calculation
from .baseline import Baseline, Subject
from .capacity_cases import SAFETY, CapacityCases
from .executors import run_cases
from .frames import known, study_layer
from .limit_names import Named, describe_limits, name_limits
from .limits import OWN_RESERVE, Limits
from .pictures import pictured_cases

_LISTED_LIMITS = 10


class _Found(NamedTuple):
    """The answers in one picture of the load. Arrays go by node."""

    picture: str
    limits: Limits
    flow_m3h: Floats
    limit: Ints


def study_capacity(run: Calculation, executor: Executor | None, progress: Progress) -> Addition:
    """Each node gets the least of its spare capacities in the pictures of the load."""
    nodes, cases = run.results["nodes"], pictured_cases(run.prepared)
    found = [
        _load_each_node(picture, Subject.of(run, case), executor, part)
        for (picture, case), part in zip(cases.items(), shares_of(progress, len(cases)), strict=True)
    ]
    flow_m3h = np.array([each.flow_m3h for each in found])
    binding = binding_pictures(flow_m3h)
    by_picture = [_named(each, run.inputs) for each in found]
    named = Named(
        *(np.array(column)[binding, np.arange(len(nodes))] for column in zip(*by_picture, strict=True))
    )
    spare = spare_columns(flow_m3h.min(axis=0), named, np.array(list(cases), dtype=object)[binding])
    layer = study_layer("capacity", {**nodes[["node", "tier"]], **spare}, nodes.geometry.values, run.inputs)

    limits = [
        row for number, each in enumerate(found) for row in _commonest(each, binding == number, run.inputs)
    ]
    summary = {
        "pictures": list(cases),
        "tiers": [_tier(tier, rows["spare_m3h"]) for tier, rows in layer.groupby("tier", sort=False)],
        "limits": sorted(limits, key=lambda row: -row["nodes"])[:_LISTED_LIMITS],
    }
    return Addition({"nodes": pd.DataFrame(layer[list(spare)])}, {"capacity": layer}, summary)


def binding_pictures(flow_m3h: Floats) -> Ints:
    """For spare flows by picture and node, the picture that gives each node least. It is the first where the
    search cannot tell them apart.
    """
    return np.where(flow_m3h.min(axis=0) < SAFETY * flow_m3h[0], flow_m3h.argmin(axis=0), 0)


def _load_each_node(picture: str, subject: Subject, executor: Executor | None, progress: Progress) -> _Found:
    network = subject.case.network
    # Depth first, so that most nodes follow a neighbour.
    order = Forest.spanning(network.node_count, network.start, network.end).order
    found = run_cases(CapacityCases, subject, order, executor, progress, msg("Loading each node"))
    flow_m3h, limit = np.zeros(len(order)), np.zeros(len(order), dtype=np.intp)
    flow_m3h[order], limit[order] = zip(*found, strict=True)
    return _Found(picture, Baseline(subject).limits, flow_m3h, limit)


def _named(found: _Found, inputs: Inputs) -> Named:
    """Each node's limit. The reserve of the new load lies at that node itself."""
    named, own = name_limits(found.limits, found.limit, inputs), np.flatnonzero(found.limit == OWN_RESERVE)
    named.layer[own], named.feature[own] = "nodes", own + 1
    return named


def _commonest(found: _Found, nodes: Bools, inputs: Inputs) -> list[Json]:
    """The limits that bind at the most of these nodes, each with their count."""
    limit = found.limit[nodes]
    binding, count = np.unique(limit[(limit >= 0) | (limit == OWN_RESERVE)], return_counts=True)
    commonest = np.argsort(-count, kind="stable")[:_LISTED_LIMITS]
    places = describe_limits(found.limits, binding[commonest], inputs)
    return [
        {**place, "nodes": bound, "picture": found.picture}
        for place, bound in zip(places, count[commonest].tolist(), strict=True)
    ]


def spare_columns(flow_m3h: Floats, limit: Named, picture: Objects | str) -> Columns:
    """The fields that give these spare flows, each with the limit that binds and the picture it binds in."""
    return {
        "spare_m3h": np.where(np.isinf(flow_m3h), np.nan, flow_m3h),
        "spare_limit": limit.kind,
        "spare_limit_layer": limit.layer,
        "spare_limit_feature": pd.arrays.IntegerArray(limit.feature.astype(np.int64), limit.layer == ""),
        "spare_picture": np.full(len(flow_m3h), picture, dtype=object),
    }


def _tier(tier: str, spare_m3h: pd.Series) -> Json:
    limited = spare_m3h.dropna().to_numpy()
    least, median, most = np.percentile(limited, [0, 50, 100]) if len(limited) else np.full(3, np.nan)
    return {
        "tier": tier,
        "nodes": len(spare_m3h),
        "without_spare": int((limited == 0).sum()),
        "least_m3h": known(least),
        "median_m3h": known(median),
        "most_m3h": known(most),
    }
