"""What a calibration found, as layers and as the rows of its scenario."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ..demand.scaling import own_factors
from ..model.arrays import Floats
from ..model.registry import INPUT_LAYERS, LAYERS, SETTINGS
from ..model.topics.calibration import READS
from ..operations.frames import TIERS, study_layer
from .causes import (
    BORE,
    GAUGE,
    LAYER,
    OPEN,
    OUT,
    SET_POINT,
    SHUT,
    SWITCHES,
    Cause,
    set_point_factor,
    with_cause,
)
from .fitting import Fit, Model
from .suggesting import Suggestions
from .suspects import Diagnosis

_DECIMALS = 5
_FIELD = {SHUT: "closed", OPEN: "closed", OUT: "closed", BORE: "inner_mm", SET_POINT: "outlet_kpa"}
_UNMOVED = 1e-4
"""A factor whose logarithm is less than this gets no row."""


def scenario_changes(model: Model, fit: Fit) -> pd.DataFrame:
    """Each factor times what the project has, and the causes that were accepted."""
    factors, inputs = model.factors, model.situations[0].prepared.inputs
    keys = [key for layer, _, key in factors.cells if not layer]
    had = [own_factors(inputs[layer])[rows] for layer, rows in factors.rows.items()]
    logs = factors.logs(fit.trial.unknowns)
    values = np.concatenate([*had, [inputs.settings[key] for key in keys]]) * np.exp(logs)
    rows: list[tuple[str, int | None, str, Any]] = []
    for cause in fit.trial.causes:
        if cause.kind != GAUGE:
            value = cause.kind != OPEN if cause.kind in SWITCHES else _figures(model, cause)[1]
            fid = int(inputs[LAYER[cause.kind]].index[cause.row])
            rows.append((LAYER[cause.kind], fid, _FIELD[cause.kind], value))
    of_loads = INPUT_LAYERS["quarters"].field("load_factor")
    for row in _moved(logs, len(keys)):
        layer, fid, field = factors.cells[row]
        limits = of_loads if layer else SETTINGS[field]
        value = min(
            max(float(f"{values[row]:.{_DECIMALS}g}"), limits.minimum or 0.0), limits.maximum or np.inf
        )
        rows.append((layer, fid if layer else None, field, value))
    return pd.DataFrame(rows, columns=["layer", "feature", "field", "value"], dtype=object)


def _moved(logs: Floats, settings: int) -> list[int]:
    """The factors that get a row. The settings, which are the last, come first, to be seen."""
    order = np.roll(np.arange(len(logs)), settings)
    return list(order[np.abs(logs[order]) >= _UNMOVED])


def gauge_fit(model: Model, fit: Fit, gauges: GeoDataFrame, before: Floats, after: Floats) -> GeoDataFrame:
    """A row for each reading, in the order of the gauges."""
    readings, situations = model.readings, model.situations
    tiers = [
        each.prepared.case.network.node_tier[each.readings.probes.nodes(each.prepared.case.network)]
        for each in situations
    ]
    table = pd.DataFrame(
        {
            "gauge_fid": readings.fid,
            "name": gauges["name"][readings.fid].to_numpy(),
            "scenario": [each.scenario for each in situations for _ in each.readings.fid],
            "reads": np.array(list(READS), dtype=object)[readings.probes.reads],
            "tier": TIERS[np.concatenate(tiers)],
            "measured": readings.measured,
            "error": readings.error,
            "before": np.maximum(before, 0),
            "calculated": np.maximum(after, 0),
            "left_out": np.maximum(readings.measured - fit.left_out[0] * readings.error, 0),
            "misfit": (readings.measured - np.maximum(after, 0)) / readings.error,
            "left_out_misfit": fit.left_out_misfit,
        }
    ).sort_values("gauge_fid", kind="stable")
    shapes = np.asarray(gauges.geometry[table["gauge_fid"]].values)
    return study_layer("gauge_fit", dict(table), shapes, situations[0].prepared.inputs)


def suspect_layer(
    model: Model, diagnosis: Diagnosis, gauges: GeoDataFrame, is_explained: bool
) -> GeoDataFrame:
    """`why` is left empty, for it depends on the language.

    Where the readings stay unexplained, the truth is none of the causes tried: so none has a probability.
    """
    inputs, shapes = model.situations[0].prepared.inputs, []
    rows: list[tuple[Any, ...]] = []
    for fault, suspects in enumerate(diagnosis.faults, 1):
        for cause, chance, _, is_alike in suspects:
            layer = LAYER[cause.kind]
            features = gauges if cause.kind == GAUGE else inputs[layer]
            fid = model.readings.fid[cause.row] if cause.kind == GAUGE else features.index[cause.row]
            named = (len(rows) + 1, fault, cause.kind, layer, fid, features["name"][fid])
            percent = round(100 * chance, 2) if is_explained else np.nan
            is_accepted = is_explained and cause in diagnosis.fit.trial.causes
            rows.append((*named, percent, is_alike, *_figures(model, cause), is_accepted, ""))
            shape = features.geometry[fid]
            shapes.append(shape.interpolate(0.5, normalized=True) if cause.kind == BORE else shape)
    table = pd.DataFrame(rows, columns=[field.name for field in LAYERS["suspects"].fields])
    return study_layer("suspects", dict(table), shapely.force_2d(np.array(shapes, dtype=object)), inputs)


def _figures(model: Model, cause: Cause) -> tuple[float, float]:
    """What the project states of a cause's feature, and what the fit makes of it. A switch has neither."""
    case, sizes = model.situations[0].prepared.case, model.situations[0].sizes
    if cause.kind == BORE:
        fitted_sizes = with_cause(case, sizes, cause)[1]
        segment = np.flatnonzero(case.network.pipe == cause.row)[0]
        return float(sizes.inner_mm[segment]), round(float(fitted_sizes.inner_mm[segment]), 3)
    if cause.kind == SET_POINT:
        stated = float(model.situations[0].prepared.inputs["stations"]["outlet_kpa"].iloc[cause.row])
        return stated, round(stated * set_point_factor(cause), _DECIMALS)
    if cause.kind == GAUGE:
        measured = float(model.readings.measured[cause.row])
        return measured, max(measured - cause.amount * float(model.readings.full_scale[cause.row]), 0.0)
    return np.nan, np.nan


def factor_layer(model: Model, fit: Fit) -> GeoDataFrame:
    """A point for the factor of each load. Those of kinds and materials have no place."""
    factors, inputs = model.factors, model.situations[0].prepared.inputs
    prior = np.asarray(factors.root.multiply(factors.root).sum(axis=1)).ravel()
    posterior = np.maximum(prior - (fit.explained(factors.root) ** 2).sum(axis=0), 0)
    table = pd.DataFrame(factors.cells, columns=["layer", "feature", "field"])
    unplaced = len(table) - len(factors.places)
    names = [inputs[layer]["name"].to_numpy(dtype=object)[rows] for layer, rows in factors.rows.items()]
    columns = {
        **dict(table),
        "feature": table["feature"].where(table["layer"] != ""),
        "name": np.concatenate([*names, np.full(unplaced, "", dtype=object)]),
        "factor": np.exp(factors.logs(fit.trial.unknowns)),
        "error_pct": 100 * np.expm1(np.sqrt(posterior)),
        "prior_pct": 100 * np.expm1(np.sqrt(prior)),
    }
    return study_layer("fitted_factors", columns, np.append(factors.places, [None] * unplaced), inputs)


def suggestion_layer(model: Model, suggestions: Suggestions) -> GeoDataFrame:
    prepared = model.situations[0].prepared
    network = prepared.case.network
    pipes = prepared.inputs["pipes"].iloc[network.pipe[suggestions.segment]]
    columns = {
        "rank": np.arange(1, len(pipes) + 1),
        "pipe_fid": pipes.index,
        "name": pipes["name"],
        "tier": TIERS[network.tier[suggestions.segment]],
        "doubt_kpa": suggestions.doubt_kpa,
        "remaining_pct": 100 * suggestions.remaining,
    }
    shapes = shapely.points(network.lines.map_point(suggestions.segment, suggestions.share))
    return study_layer("suggested_gauges", columns, np.asarray(shapes), prepared.inputs)
