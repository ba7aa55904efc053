"""A customer's line, held against all its bills. Each meter may fit well, and their sum be wrong."""

import numpy as np
import pandas as pd

from ..model.arrays import Bools, Floats, Ints
from ..network.graphs import max_by, sum_at, sum_by
from .fitting import COLD_SHARE, YEAR_DAYS, Fitter
from .periods import REASONS, Omissions, Periods

_POOR, _WRONG = 1.25, 1.5
"""How many times a line may lie above or below the bills before it is poor, and before it is not used."""
_LOST = ("unreadable", "backwards", "conflict", "negative", "out_of_order", "outlier")
"""The reasons for which gas that was really taken may be missing from a fit."""
_FEW_ROWS = 1 / 3
"""Up to this share of the rows may be typos, however much gas they claim."""
_DAYS_APART = 1e6


def against_bills(
    billed: Periods, customer: Ints, base: Floats, slope: Floats, fitter: Fitter
) -> tuple[Bools, Bools]:
    """By customer, whether its line is off its bills, and whether far off. `customer` goes by meter.

    A line must be near what all the meters took together for half of the cold time, or of that in the last
    year, since a meter may have been added. A time of no gas does not count, nor a year of lower use.
    """
    count, degrees = len(base), fitter.degrees(billed)
    whose = customer[billed.meter]
    daily_m3, meters = _taken_together(billed, customer)
    line_m3 = base[whose] + slope[whose] * degrees
    is_cold = degrees >= COLD_SHARE * fitter.design_degrees
    is_lower_year = fitter.omissions.has(billed.reading, "changed") & (line_m3 > _POOR * daily_m3)
    rows = np.flatnonzero(is_cold & (billed.volume_m3 > 0) & ~is_lower_year)
    whose, end, days = whose[rows], billed.end[rows], billed.days[rows] / meters[rows]
    daily_m3, line_m3 = daily_m3[rows], line_m3[rows]
    is_late = end > max_by(whose, end, count)[whose] - YEAR_DAYS

    def is_mostly(is_so: Bools) -> Bools:
        sign = np.where(is_so, days, -days)
        return np.asarray((sum_by(whose, sign, count) > 0) & (sum_by(whose, sign * is_late, count) > 0))

    def is_off(times: float) -> Bools:
        return is_mostly(line_m3 > times * daily_m3) | is_mostly(daily_m3 > times * line_m3)

    return is_off(_POOR), is_off(_WRONG)


def _taken_together(periods: Periods, customer: Ints) -> tuple[Floats, Floats]:
    """In the middle of each period, the daily volume of all its customer's meters, and how many took gas."""
    daily_m3, meters = periods.volume_m3 / periods.days, np.ones(len(periods))
    has_several = np.bincount(customer + 1)[customer + 1] > 1
    rows = np.flatnonzero(has_several[periods.meter] & (daily_m3 > 0))
    # The customers are laid end to end in time, so that one running sum serves them all.
    start, end = (
        customer[periods.meter[rows]] * _DAYS_APART + day[rows] for day in (periods.start, periods.end)
    )
    times = np.concatenate([start, end])
    order = np.argsort(times, kind="stable")
    last_change = np.searchsorted(times[order], (start + end) / 2, side="right") - 1
    for values in (daily_m3, meters):
        values[rows] = np.cumsum(np.concatenate([values[rows], -values[rows]])[order])[last_change]
    return daily_m3, meters


def is_mostly_lost(
    readings: pd.DataFrame, whose: Ints, billed: Periods, omissions: Omissions, count: int
) -> Bools:
    """By customer, whether most of its rows, or of its gas, were left out. `whose` goes by reading."""
    is_lost = np.isin(omissions.reason, [REASONS.index(reason) for reason in _LOST])
    is_kept = (omissions.reason < 0) | (omissions.reason == REASONS.index("changed"))
    stated_m3 = (readings["value"] - readings["before"].fillna(0)).mask(readings["is_count"])
    volume_m3 = np.array(stated_m3.fillna(0).clip(lower=0))
    volume_m3[is_kept] = 0  # a bill that catches up holds those before it
    volume_m3[billed.reading] = billed.volume_m3
    lost, kept, lost_m3, kept_m3 = (
        sum_at(whose[rows], values[rows], count)
        for values in (np.ones(len(whose)), volume_m3)
        for rows in (is_lost, is_kept)
    )
    return np.asarray((lost > kept) | ((lost_m3 > kept_m3) & (lost > _FEW_ROWS * (lost + kept))))
