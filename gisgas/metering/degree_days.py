"""How cold a period was."""

import numpy as np

from ..model.arrays import Floats
from ..model.billing import Weather
from ..norms.demand import MONTH_DAYS

_KNOWN_SHARE = 0.9


def mean_degrees(weather: Weather, below_c: float, start: Floats, end: Floats) -> Floats:
    """By period, its degree-days for each day: the mean of max(0, `below_c` − t).

    NaN where the weather has less than nine tenths of its days.

    >>> weather = Weather(0, np.array([5.0, 20.0, -5.0]))
    >>> mean_degrees(weather, 15, np.array([0.0, 1.0]), np.array([3.0, 9.0])).tolist()
    [10.0, nan]
    """
    first, last = (
        np.clip(day - weather.first_day, 0, len(weather.mean_c)).astype(np.intp) for day in (start, end)
    )

    def within(daily: Floats) -> Floats:
        running = np.append(0.0, np.nancumsum(daily))
        return np.asarray(running[last] - running[first])

    known = within(np.isfinite(weather.mean_c).astype(float))
    degree_days = within(np.maximum(below_c - weather.mean_c, 0))
    return np.where(known >= _KNOWN_SHARE * (end - start), degree_days / np.maximum(known, 1), np.nan)


def yearly_degree_days(weather: Weather, below_c: float) -> float:
    """The degree-days of the weather's mean year; NaN where it lacks a month of the calendar."""
    is_known = np.isfinite(weather.mean_c)
    days = (weather.first_day + np.flatnonzero(is_known)).astype("datetime64[D]")
    month = days.astype("datetime64[M]").astype(np.int64) % 12
    counts = np.bincount(month, minlength=12)
    if not counts.all():
        return np.nan
    means = np.bincount(month, np.maximum(below_c - weather.mean_c[is_known], 0)) / counts
    return float(means @ MONTH_DAYS)
