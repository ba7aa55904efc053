"""A calibration, step by step: read the gauges, fit the factors, look for faults, and write the scenario."""

from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..model.arrays import Floats, Json
from ..model.errors import InputError, Problem
from ..model.progress import Progress, within
from ..model.results import Addition
from ..model.scenarios import combined, scenario_names, with_rows
from ..model.spelling import plain
from ..model.text import Text, msg
from ..model.topics.calibration import CALIBRATED
from ..model.validation import validate_layer
from ..operations.frames import known, records
from .causes import changes_tier
from .cautions import lone_readings, lone_zero, other_states
from .factors import Cell, Factors
from .fitting import Fit, Model, Situation
from .layers import factor_layer, gauge_fit, scenario_changes, suggestion_layer, suspect_layer
from .probes import Solved
from .situations import Source, cells_set_by, find_situations
from .suggesting import suggest_gauges
from .suspects import diagnose

_SEEN = 0.9
"""A factor is not seen by the gauges if they leave more than this share of its doubt."""
_LISTED = 30
_ROUNDING = 1e-3
_FITTING = msg("Fitting the model")


class Calibrated(NamedTuple):
    addition: Addition
    changes: pd.DataFrame | None
    """The rows of the scenario; None where there are no gauges, or the calibration is not to be relied on."""


def study_calibration(source: Source, suggest: int, progress: Progress) -> Calibrated:
    gauges = validate_layer(source.project, source.run.inputs, "gauges")
    if gauges.empty and not suggest:
        text = msg(
            'there are no gauges. Add this layer to the file, or ask where to put some with "New gauges to '
            'suggest" (`--suggest`).'
        )
        raise InputError(Problem(text, "gauges"))
    progress(0.0, msg("Reading the gauges"))
    situations = find_situations(source, gauges, with_own=bool(suggest))
    held = _held(source, situations)
    cases, pulse = [each.prepared for each in situations], _pulse(within(progress, 0.1, 0.7), _FITTING)

    # Faults are sought with every factor free, lest one that is held be taken for a fault.
    model = Model(situations, Factors(cases, ()), pulse)
    diagnosis = diagnose(model, held)
    unfitted = [cell for cell in model.factors.cells if cell in held]
    found = diagnosis.fit.trial.causes
    causes = [cause for cause in found if not changes_tier(cases[0].case, cause)]
    if unfitted or len(causes) < len(found):
        model = Model(situations, Factors(cases, held), pulse)
        diagnosis = diagnosis.with_fit(model.fit(model.linearise(model.solve(causes))))
    fit = diagnosis.fit
    changes = scenario_changes(model, fit)
    before = np.concatenate([shown.value for shown in diagnosis.start.trial.shown])
    after = _reproduced(source, situations, fit, changes) if len(gauges) else before
    is_explained = fit.is_explained and len(causes) == len(found) and _is_as_fitted(model, fit, after)
    is_explained = is_explained and not lone_zero(model, diagnosis.start, fit).any()
    is_stored = is_explained and not gauges.empty
    is_lone = lone_readings(model, diagnosis.start, fit) & fit.is_explained
    lone_fids = np.unique(model.readings.fid[is_lone]).tolist()

    model.pulse = _pulse(within(progress, 0.8, 1.0), msg("Choosing places for gauges"))
    layers = {
        "gauge_fit": gauge_fit(model, fit, gauges, before, after),
        "suspects": suspect_layer(model, diagnosis, gauges, is_explained),
        "fitted_factors": factor_layer(model, fit).iloc[: None if len(gauges) else 0],
        "suggested_gauges": suggestion_layer(model, suggest_gauges(model, fit, suggest)),
    }
    summary = {
        **_summarise(model, fit, layers),
        "scenario": CALIBRATED if is_stored else None,
        "keeps_earlier": not is_stored and CALIBRATED in map(plain, scenario_names(source.project)),
        "explained": is_explained,
        "other_state": other_states(model, diagnosis.start, fit),
        "unchecked": [{"gauge_fid": fid, "name": gauges["name"][fid]} for fid in lone_fids],
        "changes_tier": len(causes) < len(found),
        "unfitted": [
            {"layer": layer or None, "feature": fid if layer else None, "field": field}
            for layer, fid, field in unfitted[:_LISTED]
        ],
        "clashing": _clashing(source, changes),
        "has_chosen_sizes": bool(source.run.sizes.chosen.any()),
    }
    return Calibrated(Addition(layers=layers, summary=summary), changes if is_stored else None)


def _pulse(progress: Progress, step: Text) -> Callable[[], None]:
    """Reports work of unknown length: each call comes a little nearer to its end."""
    calls = count()
    return lambda: progress(1 - 20 / (20 + next(calls)), step)


def _held(source: Source, situations: list[Situation]) -> set[Cell]:
    """What is not to be fitted: all that the gauges' scenarios set, and the settings of the caller."""
    origin = source.project.origin
    given: set[Cell] = {("", 0, key) for key in origin.given} if origin else set()
    return given.union(*(cells_set_by(source.project, situation.scenario) for situation in situations))


def _reproduced(source: Source, situations: list[Situation], fit: Fit, changes: pd.DataFrame) -> Floats:
    """What the gauges show when the scenario is laid over the project, as any other command would lay it."""
    project, values = with_rows(source.project, CALIBRATED, changes), []
    for situation, probes in zip(situations, fit.trial.probes, strict=True):
        prepared, sizes = source.prepare(project.in_scenario(combined(situation.scenario, CALIBRATED)))
        values.append(Solved.of(prepared.case, sizes).read(probes).value)
    return np.concatenate(values)


def _is_as_fitted(model: Model, fit: Fit, reproduced: Floats) -> bool:
    """Whether the scenario gives what the fit did, but for the rounding of its rows."""
    readings, fitted = model.readings, np.concatenate([shown.value for shown in fit.trial.shown])
    apart = np.abs(np.maximum(reproduced, 0) - np.maximum(fitted, 0))
    return bool((apart <= readings.error + _ROUNDING * readings.full_scale).all())


def _clashing(source: Source, changes: pd.DataFrame) -> list[str]:
    """The other scenarios that set something that `calibrated` sets too."""
    own = {(layer, fid or 0, field) for layer, fid, field, _ in changes.itertuples(index=False)}
    names = []
    for name in scenario_names(source.project):
        with suppress(InputError):  # it is refused where it is used
            if plain(name) != CALIBRATED and own & cells_set_by(source.project, name):
                names.append(name)
    return names


def _summarise(model: Model, fit: Fit, layers: dict[str, GeoDataFrame]) -> Json:
    readings, factors = layers["gauge_fit"], layers["fitted_factors"]
    of_loads, suggested = factors[factors["layer"] != ""], layers["suggested_gauges"]
    worst = readings.loc[readings["misfit"].abs().nlargest(_LISTED).index].sort_index()
    return {
        "readings": len(readings),
        "misfit": {
            "before": _mean_misfit((readings["measured"] - readings["before"]) / readings["error"]),
            "after": _mean_misfit(readings["misfit"]),
            "left_out": _mean_misfit(readings["left_out_misfit"]),
        },
        "gauges": records(worst),
        "suspects": records(layers["suspects"].drop(columns="why")),
        "demand": _demand(model, fit),
        "loads": {
            "count": len(of_loads),
            "unseen": int((of_loads["error_pct"] > _SEEN * of_loads["prior_pct"]).sum()),
            "least": known(of_loads["factor"].min()),
            "most": known(of_loads["factor"].max()),
        },
        "factors": records(
            factors.loc[factors["layer"] == "", ["field", "factor", "error_pct", "prior_pct"]]
        ),
        "suggested": records(suggested.assign(x=suggested.geometry.x, y=suggested.geometry.y)),
    }


def _mean_misfit(misfits: pd.Series) -> float | None:
    """The root mean square."""
    return known(np.sqrt((misfits**2).mean()))


def _demand(model: Model, fit: Fit) -> Json:
    """The whole demand of the first situation, before and after, with the standard error that is left."""
    prepared, case = model.situations[0].prepared, fit.trial.solved[0].cascade.case
    derivatives = model.factors.demand_jacobian(case, prepared.inputs)
    variance = (derivatives**2).sum() - (fit.explained(derivatives) ** 2).sum()
    return {
        "scenario": model.situations[0].scenario,
        "before_m3h": prepared.case.loads.total_m3h,
        "after_m3h": case.loads.total_m3h,
        "error_m3h": float(np.sqrt(max(variance, 0))),
    }
