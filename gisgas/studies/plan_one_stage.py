"""The one-stage variant of a project: medium pressure on the same streets, up to each house or block."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pandas import DataFrame

from ..demand.allocation import allocate
from ..demand.contours import takes_load
from ..demand.loads import TYPED_KIND, Offtakes
from ..demand.scaling import typed_flow_factor
from ..hydraulics.circuit import concentrate
from ..model.arrays import Bools, Floats, Ints, Json
from ..model.demand_terms import BOILER_HOUSES
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.progress import Progress
from ..model.project import Inputs, Project
from ..model.registry import INPUT_LAYERS, PROJECT_TABLES
from ..model.schema import METERS_TABLE
from ..model.terms import LOW, MEDIUM, TIER_NAMES, TIER_TOP_KPA
from ..model.text import msg
from ..network.graphs import marked, max_by
from ..workflow.calculate import prepare
from ..workflow.prepared import Prepared

_TIERS = np.array(TIER_NAMES, dtype=object)


class OneStage(NamedTuple):
    project: Project
    summary: Json


def one_stage(project: Project, progress: Progress) -> OneStage:
    prepared = prepare(project, progress)
    inputs, network = prepared.inputs, prepared.case.network
    feeds_low = (network.station_outlet >= 0) & (network.node_tier[network.station_outlet] == LOW)
    if not feeds_low.any():
        raise InputError(Problem(msg("No station feeds low pressure, so the scheme has one stage already.")))
    removed = feeds_low & (network.station_inlet >= 0) & (network.node_tier[network.station_inlet] <= MEDIUM)
    outlet_kpa = float(inputs["stations"]["outlet_kpa"][feeds_low].max())
    regulators = _regulators(prepared, outlet_kpa)
    demand_m3h = regulators["demand_m3h"].to_numpy(copy=True)
    # The scheme keeps the settings that scale typed flows, which must not scale these a second time.
    regulators["demand_m3h"] /= typed_flow_factor(inputs.settings)
    quarters = inputs["quarters"]
    stays = (prepared.contours.quarter_tier != LOW) | ~marked(
        len(quarters), prepared.contours.from_quarters.indices
    )
    layers = {
        **inputs.layers,
        "pipes": _pipes(prepared, removed),
        "stations": _stations(prepared, feeds_low, removed),
        "consumers": _appended(_consumers(prepared, outlet_kpa), regulators),
        "quarters": quarters[stays],
        "addresses": inputs["addresses"].iloc[:0],
    }
    settings = {
        **project.settings,
        "method.offtakes": None,
        "method.households": None,
        "sizing.scenarios": None,
    }
    frames: dict[str, Any] = {name: layers[name] if len(layers[name]) else None for name in INPUT_LAYERS}
    tables = _tables(project, inputs)
    if METERS_TABLE not in tables:
        settings["demand.basis"] = None
    settings = {key: value for key, value in settings.items() if value is not None}
    derived = replace(project, settings=settings, tables=tables, scenario="", changed={}, base=None, **frames)
    houses = int((demand_m3h <= inputs.settings["plan.house_m3h"]).sum())
    summary = {
        "scheme": "one-stage",
        "converted_m": float(network.length_m[network.tier == LOW].sum()),
        "stations_removed": int(removed.sum()),
        "stations_raised": int((feeds_low & ~removed).sum()),
        "house_regulators": houses,
        "block_regulators": len(regulators) - houses,
        "demand_m3h": float(demand_m3h.sum()),
    }
    return OneStage(derived, summary)


def _tables(project: Project, inputs: Inputs) -> dict[str, DataFrame]:
    """The catalogues, and the consumers' fits that are in use.

    Scenarios and the fits of addresses name features that the scheme no longer has.
    """
    tables = {key: table for key, table in project.tables.items() if key not in PROJECT_TABLES}
    if (fits := inputs.tables.get(METERS_TABLE)) is not None:
        is_fitted = fits[["base_m3_day", "slope_m3_degree_day"]].notna().any(axis=1)
        if len(kept := fits[is_fitted & (fits["layer"] == "consumers")]):
            tables[METERS_TABLE] = kept
    return tables


def _pipes(prepared: Prepared, removed: Bools) -> GeoDataFrame:
    """Low-pressure pipes lose their sizes and loads. A short pipe joins what a removed station kept apart."""
    network, pipes = prepared.case.network, prepared.inputs["pipes"].copy()
    tier = max_by(network.pipe, network.tier.astype(float), len(pipes), MEDIUM).astype(np.intp)
    low = tier == LOW
    pipes["tier"] = _TIERS[np.maximum(tier, MEDIUM)]
    pipes.loc[low, "working_kpa"] = np.nan
    pipes.loc[pipes["working_kpa"].notna(), "tier"] = ""
    pipes.loc[low, "size"] = ""
    pipes.loc[low, ["inner_mm", "load_factor"]] = np.nan
    pipes.loc[low, "path_flow_m3h"] = 0.0 if (prepared.contours.quarter_tier == MEDIUM).any() else np.nan

    ends = network.node_xy[np.column_stack([network.station_inlet[removed], network.station_outlet[removed]])]
    apart = (ends[:, 0] != ends[:, 1]).any(axis=1)
    pipe_at = np.zeros(network.node_count, dtype=np.intp)
    pipe_at[network.start] = pipe_at[network.end] = network.pipe
    links = {
        "name": prepared.inputs["stations"]["name"].to_numpy()[removed][apart],
        "material": pipes["material"].to_numpy()[pipe_at[network.station_outlet[removed][apart]]],
        "tier": "medium",
        "path_flow_m3h": 0.0,
    }
    return _appended(pipes, GeoDataFrame(links, geometry=shapely.linestrings(ends[apart]), crs=pipes.crs))


def _stations(prepared: Prepared, feeds_low: Bools, removed: Bools) -> GeoDataFrame:
    """A station that gave low pressure with no medium before it now gives medium."""
    case, stations = prepared.case, prepared.inputs["stations"].copy()
    is_medium = (case.set_kpa > TIER_TOP_KPA[LOW]) & (case.set_kpa <= TIER_TOP_KPA[MEDIUM])
    medium_kpa = case.set_kpa[is_medium].max() if is_medium.any() else TIER_TOP_KPA[MEDIUM]
    raised, set_kpa = feeds_low & ~removed, np.fmin(medium_kpa, case.source_kpa / 2)
    if len(too_low := stations.index[raised & (set_kpa <= TIER_TOP_KPA[LOW])]):
        text = msg("its inlet pressure is too low to feed medium pressure. Raise it, or draw its supply.")
        raise InputError(Problem(text, "stations", int(fid), field="inlet_kpa") for fid in too_low)
    stations.loc[raised, "outlet_kpa"] = set_kpa[raised]
    stations.loc[raised, "min_inlet_kpa"] = np.nan
    stations.loc[raised, "regulator"] = ""
    return stations[~removed]


def _consumers(prepared: Prepared, outlet_kpa: float) -> GeoDataFrame:
    """Each gets a regulator if it was on low pressure. A demand that depends on the population is fixed."""
    network, consumers = prepared.case.network, prepared.inputs["consumers"].copy()
    tier = np.append(network.node_tier, MEDIUM)[network.consumer_node]
    consumers["tier"] = _TIERS[np.maximum(tier, MEDIUM)]
    consumers.loc[(tier == LOW) & consumers["outlet_kpa"].isna(), "outlet_kpa"] = outlet_kpa
    consumers.loc[tier == LOW, "min_pressure_kpa"] = np.nan
    estimated = prepared.demand.addition.columns["consumers"]
    fixed = (
        (consumers["kind"] != "") & ~consumers["kind"].isin(BOILER_HOUSES) & consumers["demand_m3h"].isna()
    )
    for flats in prepared.demand.flats:  # as typed flows, they would add up along the pipes
        fixed.iloc[flats.rows] = False
    trace = prepared.demand.addition.layers["demand_trace"].dropna(subset="feature")
    scale = trace.groupby("feature")["scale"].first().reindex(consumers.index).fillna(1).astype(float)
    fixed &= scale > 0
    consumers.loc[fixed, "demand_m3h"] = (estimated["calc_demand_m3h"] / scale)[fixed]  # it keeps its factors
    consumers.loc[fixed, "annual_m3"] = estimated["calc_annual_m3"][fixed]
    return consumers


def _regulators(prepared: Prepared, outlet_kpa: float) -> GeoDataFrame:
    """On the pipe: at each address; else at each of `method.households` offtakes; else one a quarter."""
    inputs, network, contours = prepared.inputs, prepared.case.network, prepared.contours
    low_m3h = np.where(contours.quarter_tier == LOW, prepared.case.loads.quarter_m3h, 0.0)
    method = "addresses" if len(inputs["addresses"]) else "uniform"
    by_method = replace(inputs, settings={**inputs.settings, "method.offtakes": method})

    def allocated(quarter_m3h: Floats) -> tuple[Offtakes, Floats]:
        loads = allocate({TYPED_KIND: quarter_m3h}, {}, network, contours, by_method, Findings(inputs))
        return loads.offtakes, np.where(network.tier == LOW, loads.spread_m3h, 0.0)

    houses, spread_m3h = allocated(low_m3h)
    if method == "uniform" and inputs.settings["method.households"] and spread_m3h.any():
        groups = [concentrate(prepared.case, np.ones(len(spread_m3h)), spread_m3h)]
    else:
        placed = marked(len(low_m3h), contours.from_quarters.indices)
        blocks = np.flatnonzero((low_m3h > 0) & placed & ~marked(len(low_m3h), houses.quarter))
        typed_m3h = allocated(0 * low_m3h)[1]
        typed = np.flatnonzero(typed_m3h > 0)
        groups = [
            houses,
            _at_blocks(prepared, blocks),
            Offtakes(typed, np.full(len(typed), 0.5), typed_m3h[typed]),
        ]

    segment, share, flow = (
        np.concatenate([getattr(g, name) for g in groups]) for name in ("segment", "share", "flow_m3h")
    )
    quarter = np.concatenate([g.quarter if len(g.quarter) else np.full(len(g.segment), -1) for g in groups])
    year = prepared.demand.addition.columns["quarters"]["calc_annual_m3"].to_numpy(
        dtype=float, na_value=np.nan
    )
    columns = {
        "name": np.append(inputs["quarters"]["name"].to_numpy(), "")[quarter],
        "demand_m3h": flow,
        "annual_m3": flow * np.append(year / np.maximum(low_m3h, 1e-12), np.nan)[quarter],
        "outlet_kpa": outlet_kpa,
        "tier": "medium",
    }
    points = shapely.points(network.lines.map_point(segment, share))
    return GeoDataFrame(columns, geometry=points, crs=inputs["pipes"].crs)


def _at_blocks(prepared: Prepared, quarters: Ints) -> Offtakes:
    """Each on the low-pressure pipe that is nearest to the middle of its quarter."""
    network, lines = prepared.case.network, prepared.case.network.lines
    if not len(quarters):
        return Offtakes()
    xy = shapely.get_coordinates(shapely.centroid(prepared.contours.quarter_shapes[quarters]))
    allowed = takes_load(network, prepared.inputs) & (network.tier == LOW)
    hits = lines.nearest(xy, allowed, (~network.open).astype(int))
    share = (hits.position - lines.position_along(hits.line, 0.0)) / np.maximum(
        lines.length_m[hits.line], 1e-9
    )
    return Offtakes(hits.line, np.clip(share, 0, 1), prepared.case.loads.quarter_m3h[quarters], quarters)


def _appended(layer: GeoDataFrame, rows: GeoDataFrame) -> GeoDataFrame:
    """The new rows take the next feature ids, and leave the fields that they lack empty."""
    first = int(layer.index.max()) + 1 if len(layer) else 1
    columns = {}
    for name in layer.columns.drop("geometry"):
        values = layer[name].to_numpy()
        empty = np.full(len(rows), {"O": "", "b": False}.get(values.dtype.kind, np.nan), dtype=values.dtype)
        columns[name] = np.append(values, rows[name].to_numpy() if name in rows else empty)
    index = pd.Index(np.append(layer.index, first + np.arange(len(rows))))
    shapes = np.append(np.asarray(layer.geometry.values), np.asarray(rows.geometry.values))
    return GeoDataFrame(columns, index=index, geometry=shapes, crs=rows.crs)
