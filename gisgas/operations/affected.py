"""Who loses pressure to a new customer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..hydraulics.readings import read_segments
from ..model.arrays import Bools, Floats
from ..model.results import Addition
from ..network.graphs import marked
from ..workflow.layers import ResultLayers
from ..workflow.prepared import Prepared
from .baseline import Baseline
from .frames import quarter_flows, stacked, study_layer
from .limits import NOTICEABLE

Layers = Mapping[str, GeoDataFrame]
_PRESSURES = {"stations": "calc_inlet_kpa", "consumers": "calc_min_kpa", "quarters": "calc_min_kpa"}


def solved_layers(solved: Baseline, prepared: Prepared) -> Layers:
    cascade, state, sizes = solved.cascade, solved.state, solved.subject.sizes
    readings = read_segments(cascade, state, sizes)
    addition = ResultLayers(prepared.inputs, prepared.contours, cascade, state, sizes, readings).addition()
    return Addition.apply(prepared.inputs.layers, addition)


def above_zero(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _street_kpa(solved: Baseline, prepared: Prepared) -> Floats:
    """By quarter, the limit in the pipes that feed it."""
    street_kpa = np.maximum(solved.cascade.street_kpa, solved.limits.reserve_kpa)[prepared.case.network.start]
    limited_m3h = above_zero(quarter_flows(prepared, street_kpa > 0))
    return quarter_flows(prepared, street_kpa) / limited_m3h


def affected_layer(
    old: Layers, new: Layers, after: Baseline, broken: Bools, prepared: Prepared
) -> GeoDataFrame:
    """Stations, consumers and quarters whose pressure falls or whose limit breaks; the broken ones first."""
    cascade, case, limits = after.cascade, after.subject.case, after.limits
    node, fitted, count = case.network.consumer_node, after.subject.regulators, limits.point_count
    pressure, street = np.append(after.state.pressure_kpa, np.nan), np.append(cascade.street_kpa, 0)
    worse = np.append(broken[:count], False)
    below_reserve = worse & (pressure < np.append(limits.reserve_kpa, 0))
    full = np.split(limits.split(broken).regulators, [len(fitted.stations)])
    low = quarter_flows(prepared, limits.segments_at(broken[:count] & limits.below_street(pressure[:-1]))) > 0
    stations, consumers = len(cascade.inlet), len(node)
    needs = {
        "stations": limits.station_need_kpa,
        "consumers": above_zero(limits.consumer_need_kpa),
        "quarters": _street_kpa(after, prepared),
    }
    reasons = {
        "stations": {
            "flow_limit": marked(stations, limits.capped[limits.split(broken).flow_limits]),
            "station": worse[cascade.inlet] & (pressure[cascade.inlet] < case.station_need_kpa),
            "regulator": marked(stations, fitted.stations[full[0]]),
            "reserve": below_reserve[cascade.inlet],
        },
        "consumers": {
            "consumer": worse[node] & (pressure[node] < case.consumer_need_kpa),
            "regulator": marked(consumers, fitted.consumers[full[1]]),
            "street": worse[node] & (pressure[node] < street[node]),
            "reserve": below_reserve[node],
        },
        "quarters": {"street": low},
    }
    tables = []
    for layer, column in _PRESSURES.items():
        columns = {
            "layer": layer,
            "feature": new[layer].index,
            "name": new[layer]["name"].to_numpy(),
            "before_kpa": old[layer][column].to_numpy(),
            "after_kpa": new[layer][column].to_numpy(),
            "required_kpa": needs[layer],
            "limit": np.select(list(reasons[layer].values()), list(reasons[layer]), "none"),
            "geometry": shapely.force_2d(shapely.point_on_surface(np.asarray(new[layer].geometry.values))),
        }
        tables.append(pd.DataFrame(columns).iloc[: -1 if layer == "consumers" else None])
    table = stacked(tables)
    fall, holds = table["before_kpa"] - table["after_kpa"], table["limit"] == "none"
    share = (fall / table["before_kpa"]).fillna(0)
    table = table.iloc[np.lexsort((-share, holds))]
    table = table[((fall >= NOTICEABLE) | ~holds).loc[table.index]]
    return study_layer("connection_affected", table, table["geometry"], prepared.inputs)
