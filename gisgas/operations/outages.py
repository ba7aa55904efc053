"""The outage study: every segment and every station out in turn, at the emergency load."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from ..hydraulics.emergency import at_emergency_load
from ..model.progress import Progress, shares_of
from ..model.results import Addition
from ..model.text import msg
from ..workflow.calculate import Calculation
from .baseline import Baseline, Subject
from .executors import run_cases
from .frames import TIERS, records, study_layer
from .limit_names import kind_of
from .outage_cases import Outage, OutageCases
from .pictures import pictured_cases


def study_outages(run: Calculation, executor: Executor | None, progress: Progress) -> Addition:
    inputs, segments, stations = run.inputs, run.results["segments"], run.inputs["stations"]
    cases = np.arange(len(segments) + len(stations))
    subjects = {
        picture: replace(Subject.of(run, case), case=at_emergency_load(case, inputs))
        for picture, case in pictured_cases(run.prepared).items()
    }
    by_picture = []
    for (picture, subject), part in zip(subjects.items(), shares_of(progress, len(subjects)), strict=True):
        found = run_cases(OutageCases, subject, cases, executor, part, msg("Taking each section out"))
        by_picture.append(pd.DataFrame(found, columns=Outage._fields).assign(picture=picture))
    figures = _ranked(reduce(_worse, by_picture))

    network, count = run.network, len(segments)
    outlet = network.station_outlet
    places = pd.DataFrame(
        {
            "layer": np.where(cases < count, "pipes", "stations"),
            "feature": np.concatenate([segments["pipe_fid"], stations.index]),
            "segment": pd.arrays.IntegerArray(cases.astype(np.int64) + 1, cases >= count),
            "name": np.concatenate([inputs["pipes"]["name"].to_numpy()[network.pipe], stations["name"]]),
            "tier": np.append(
                TIERS[network.tier], np.where(outlet < 0, "", TIERS[network.node_tier[outlet]])
            ),
        }
    )
    table = pd.concat([places, figures], axis=1).sort_values("rank")
    shapes = np.concatenate([np.asarray(segments.geometry.values), np.asarray(stations.geometry.values)])
    layers = {}
    for name, rows in (
        ("outages", table[table.index < count]),
        ("station_outages", table[table.index >= count]),
    ):
        columns = {**rows, **rows[figures.columns].add_prefix("outage_"), "pipe_fid": rows["feature"]}
        layers[name] = study_layer(name, columns, shapes[rows.index], inputs)

    intact = {picture: Baseline(subject) for picture, subject in subjects.items()}
    limits = {
        picture: kind_of(each.limits, each.limits.worst(each.state)) for picture, each in intact.items()
    }
    intact_picture = min(limits, key=lambda picture: limits[picture] == "none")
    base = next(iter(intact.values()))
    cuts_off = figures["unserved_m3h"] > 0
    summary = {
        "emergency_share": inputs.settings["outages.emergency_share"],
        "load_m3h": float(base.cascade.demand_m3h[base.cascade.fed].sum()),
        "intact_limit": limits[intact_picture],
        "intact_picture": intact_picture,
        "pictures": list(subjects),
        "segment_count": count,
        "station_count": len(stations),
        "cutting_off": int(cuts_off.sum()),
        "breaking_a_limit": int((figures["limit"] != "none").sum()),
        "ranked": records(table),
    }
    on_segments = figures.iloc[:count].add_prefix("outage_").set_index(segments.index)
    return Addition({"segments": on_segments}, layers, summary)


def _harm_m3h(figures: pd.DataFrame) -> pd.Series:
    return (figures["unserved_m3h"] + figures["short_m3h"]).round(6)


def _worse(own: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The outages in two pictures as one: the greater harm, the lower pressures, and a limit that either
    breaks. `picture` is the one that breaks the limit, or else does more harm.
    """
    harms_more = _harm_m3h(other) > _harm_m3h(own)
    own_breaks, other_breaks = own["limit"] != "none", other["limit"] != "none"
    decides = np.where(own_breaks == other_breaks, harms_more, other_breaks)
    return own.assign(
        **{name: np.where(harms_more, other[name], own[name]) for name in ("unserved_m3h", "short_m3h")},
        **{name: np.fmin(own[name], other[name]) for name in ("min_kpa", "tier_min_kpa")},
        **{name: np.where(decides, other[name], own[name]) for name in ("limit", "picture")},
    )


def _ranked(figures: pd.DataFrame) -> pd.DataFrame:
    """The most load cut off or short of pressure first; then a broken limit; then the lowest pressure."""
    lowest = (figures[name].fillna(0).round(4) for name in ("tier_min_kpa", "min_kpa"))
    order = np.lexsort((*lowest, figures["limit"] == "none", -_harm_m3h(figures)))
    figures.insert(0, "rank", np.argsort(order) + 1)
    return figures.astype({"limit": object, "picture": object})
