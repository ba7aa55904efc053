"""Who loses pressure to a leak, and what it asks of the stations."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..hydraulics.cascade import SLACK_KPA
from ..hydraulics.circuit import Circuit
from ..model.arrays import Floats, Json, Objects
from ..model.topics.leaks import LEAK_STATES, NO_PRESSURE_KPA
from ..network.graphs import marked, max_by, min_by, pick
from ..stations.fitted import fitted_regulators
from ..workflow.calculate import Calculation
from ..workflow.prepared import Prepared
from .frames import records, stacked, study_layer
from .leak_case import Leaking

_NOTICEABLE = 0.01
"""The share of a pressure or of a flow by which it must change to be listed, unless that breaks a limit."""
_LEAST_FALL_KPA = 1e-3


def affected_layers(leaking: Leaking | None, run: Calculation) -> dict[str, GeoDataFrame]:
    """The stations and consumers, the segments and the quarters whose pressure falls, the worst first."""
    network, inputs, segments = run.network, run.inputs, run.results["segments"]
    at_nodes = pd.DataFrame(np.nan, range(network.node_count), ["before_kpa", "after_kpa", "required_kpa"])
    in_segments = at_nodes.reindex(range(len(segments)))
    if leaking:
        at_nodes, in_segments = _at_nodes(leaking), _in_segments(leaking)
    case = run.prepared.case
    points = [
        _with_own_need(at_nodes.reindex(network.station_inlet), case.station_need_kpa),
        _with_own_need(at_nodes.reindex(network.consumer_node), case.consumer_need_kpa),
    ]
    pipes = {name: segments[name].to_numpy() for name in ("segment", "pipe_fid", "geometry")}
    tables = {
        "leak_points": stacked([_named(points[0], "stations", run), _named(points[1], "consumers", run)]),
        "leak_pipes": in_segments.assign(**pipes),
        "leak_quarters": _named(_in_quarters(in_segments, run.prepared), "quarters", run),
    }
    tables = {name: _worst_first(table) for name, table in tables.items()}
    return {name: study_layer(name, table, table["geometry"], inputs) for name, table in tables.items()}


def summarise_affected(layers: Mapping[str, GeoDataFrame], most: int | None = None) -> Json:
    """How many stations, consumers and quarters are in each state, and the `most` that fare worst, or all."""
    quarters = pd.DataFrame(layers["leak_quarters"]).assign(layer="quarters")
    table = _worst_first(stacked([pd.DataFrame(layers["leak_points"]), quarters]))
    counts = {
        layer: {
            state: int(((table["layer"] == layer) & (table["state"] == state)).sum()) for state in LEAK_STATES
        }
        for layer in ("stations", "consumers", "quarters")
    }
    return {"affected_counts": counts, "affected": records(table.iloc[:most])}


def describe_stations(leaking: Leaking, run: Calculation) -> list[Json]:
    """The stations that pass more, or no longer hold their set point. Those that are strained come first.

    `over_capacity` is true where the fitted regulator cannot pass the flow, which the solution does not heed.
    """
    cascade, before, after, stations = leaking.intact, leaking.before, leaking.after, run.inputs["stations"]
    fitted = fitted_regulators(run.results["equipment"], run.inputs, run.prepared.gas.density_kg_m3)
    spare_m3h = fitted.spare_m3h(cascade.case, after.pressure_kpa, after.station_m3h)[: len(fitted.stations)]
    passes_more = after.station_m3h > before.station_m3h * (1 + _NOTICEABLE) + 0.01
    had_kpa, has_kpa = (pick(each.pressure_kpa, cascade.outlet, np.nan) for each in (before, after))
    sags = has_kpa < np.fmin(cascade.target_kpa, had_kpa) * (1 - _NOTICEABLE) - _LEAST_FALL_KPA
    columns = {
        "feature": stations.index,
        "name": stations["name"].to_numpy(),
        "before_m3h": before.station_m3h,
        "after_m3h": after.station_m3h,
        "outlet_kpa": has_kpa,
        "sags": sags,
        "over_capacity": marked(len(stations), fitted.stations[spare_m3h < 0]) & passes_more,
    }
    table = pd.DataFrame(columns)[cascade.live & (passes_more | sags)]
    order = np.lexsort((table["before_m3h"] - table["after_m3h"], ~table["sags"], ~table["over_capacity"]))
    return records(table.iloc[order])


def _street_kpa(leaking: Leaking) -> Floats:
    """By point before the leak, the street limit; where there is none, the pressure for a full load."""
    street_kpa = leaking.intact.street_kpa
    return np.where(street_kpa > 0, street_kpa, leaking.intact.case.settings["leak.full_load_kpa"])


def _at_nodes(leaking: Leaking) -> pd.DataFrame:
    columns = {
        "before_kpa": leaking.before.pressure_kpa,
        "after_kpa": leaking.after.pressure_kpa,
        "required_kpa": _street_kpa(leaking),
    }
    count = leaking.intact.case.network.node_count
    return pd.DataFrame({name: values[:count] for name, values in columns.items()})


def _in_segments(leaking: Leaking) -> pd.DataFrame:
    """The lowest pressure in each; NaN where it is closed."""
    intact, count = leaking.intact.circuit, len(leaking.intact.case.network.start)

    def lowest(circuit: Circuit, pressure_kpa: Floats) -> Floats:
        return min_by(
            circuit.segment, np.minimum(pressure_kpa[circuit.start], pressure_kpa[circuit.end]), count
        )

    columns = {
        "before_kpa": lowest(intact, leaking.before.pressure_kpa),
        "after_kpa": lowest(leaking.cascade.circuit, leaking.after.pressure_kpa),
        "required_kpa": max_by(intact.segment, _street_kpa(leaking)[intact.start], count),
    }
    return pd.DataFrame(columns)


def _in_quarters(in_segments: pd.DataFrame, prepared: Prepared) -> pd.DataFrame:
    """The lowest of each figure in the segments that feed each quarter, of those that had gas."""
    contours, offtakes = prepared.contours, prepared.case.loads.offtakes
    had_gas = in_segments["before_kpa"].to_numpy() > 0
    return pd.DataFrame(
        {
            name: contours.lowest_by_quarter(np.where(had_gas, column, np.inf), offtakes)
            for name, column in in_segments.items()
        }
    )


def _with_own_need(table: pd.DataFrame, need_kpa: Floats) -> pd.DataFrame:
    return table.assign(required_kpa=np.fmax(table["required_kpa"].to_numpy(), need_kpa))


def _named(table: pd.DataFrame, layer: str, run: Calculation) -> pd.DataFrame:
    features = run.inputs[layer]
    shapes: Objects = np.asarray(features.geometry.values)
    return table.assign(
        layer=layer, feature=features.index, name=features["name"].to_numpy(), geometry=shapes
    )


def _worst_first(table: pd.DataFrame) -> pd.DataFrame:
    """The rows whose pressure falls, each with its state."""
    before, after, required = (
        table[f"{name}_kpa"].to_numpy(float) for name in ("before", "after", "required")
    )
    is_short, was_short = after < required - SLACK_KPA, before < required - SLACK_KPA
    falls = (before - after >= np.maximum(_NOTICEABLE * before, _LEAST_FALL_KPA)) | (is_short & ~was_short)
    rank = np.select([after < NO_PRESSURE_KPA, is_short], [0, 1], 2)
    rows = np.flatnonzero(falls)
    rows = rows[np.lexsort((np.round(after[rows] / before[rows], 6), rank[rows]))]
    return table.iloc[rows].assign(state=np.array(list(LEAK_STATES), dtype=object)[rank[rows]])
