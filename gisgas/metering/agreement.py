"""Errors that all customers share, and no one fit shows: late dates, and a wrong base of degree-days."""

import numpy as np
import pandas as pd

from ..model.arrays import Floats, Json
from .degree_days import mean_degrees
from .fitting import Fitter, MeterLines

_LAGS_DAYS = (0, 30, -30)
_BASES_C = np.arange(5.0, 23.0)
_LEAST_DATES = 10
_LAG_MISFIT, _BASE_MISFIT = 0.05, 0.001
"""The shares of the variance that must be unexplained before either cause is named."""


def check_agreement(fits: MeterLines, fitter: Fitter) -> Json:
    """`lag_days` by which the bills seem dated late, and a `better_below_c` that they follow, if any."""
    start, end, share = _pooled(fits)
    weather, below_c = fitter.weather, fitter.below_c
    lagged = [mean_degrees(weather, below_c, start - lag, end - lag) for lag in _LAGS_DAYS]
    if lag_days := _LAGS_DAYS[_much_better(share, np.array(lagged), _LAG_MISFIT)]:
        return {"lag_days": lag_days, "better_below_c": None}
    bases_c = np.append(below_c, _BASES_C)
    based = [mean_degrees(weather, base_c, start, end) for base_c in bases_c]
    better_c = float(bases_c[_much_better(share, np.array(based), _BASE_MISFIT)])
    return {"lag_days": 0, "better_below_c": better_c if abs(better_c - below_c) > 1 else None}


def _pooled(fits: MeterLines) -> tuple[Floats, Floats, Floats]:
    """The commonest periods' starts and ends, and in each the meters' use as a share of their usual one."""
    periods = fits.periods[(fits.fault == "")[fits.periods.meter]]
    usual_degrees = fits.degrees.mean() if len(fits.degrees) else 0.0
    usual = fits.lines.base + fits.lines.slope * usual_degrees + fits.lines.floor
    share = periods.volume_m3 / periods.days / usual[periods.meter]
    frame = pd.DataFrame({"start": periods.start, "end": periods.end, "share": share})
    pooled = frame.groupby(["start", "end"])["share"].agg(["mean", "size"]).reset_index()
    pooled = pooled[2 * pooled["size"] >= pooled["size"].max()]
    return pooled["start"].to_numpy(), pooled["end"].to_numpy(), pooled["mean"].to_numpy()


def _much_better(share: Floats, degrees: Floats, least_misfit: float) -> int:
    """The row of `degrees` that leaves less than half as much of `share` unexplained as the first; else 0."""
    is_known = ~np.isnan(degrees).any(axis=0)
    share, degrees = share[is_known], degrees[:, is_known]
    if len(share) < _LEAST_DATES:
        return 0
    with np.errstate(invalid="ignore", divide="ignore"):  # a row that never varies explains nothing
        explained = np.nan_to_num(np.corrcoef(share, degrees)[0, 1:]) ** 2
    unexplained = 1 - explained
    return int(unexplained.argmin()) if unexplained[0] > max(2 * unexplained.min(), least_misfit) else 0
