"""From readings as they were exported to periods that do not overlap. Nothing here needs a fit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..model.arrays import Bools, Floats, Ints
from ..network.graphs import sum_by
from .periods import Omissions, Periods, after, before, together

_ROLLOVER_SHARE = 0.25
"""A counter is taken to have rolled over if that means a step of less than this share of its dial."""
_MOST_FALLS = 0.25
_LARGEST = 1e12


def clean_periods(readings: pd.DataFrame, is_joined: Bools, omissions: Omissions) -> tuple[Periods, Ints]:
    """The periods of the meters that are joined, and for each meter of those periods the export's meter.

    There are more of them than the export has where one name stands for several meters.
    """
    columns = [readings[name].to_numpy() for name in ("meter", "start", "end", "value", "is_estimated")]
    rows = Periods(columns[0], np.arange(len(readings), dtype=np.int32), *columns[1:])
    rows = omissions.drop(rows, rows.meter < 0, "nameless")
    rows = rows[is_joined[rows.meter]]
    rows = omissions.drop(rows, np.isnan(rows.days) | ~(np.abs(rows.volume_m3) < _LARGEST), "unreadable")
    is_count, earlier = readings["is_count"].to_numpy(), readings["before"].to_numpy()
    rows = omissions.drop(rows, (rows.days <= 0) & ~is_count[rows.reading], "backwards")
    rows, origin = _one_for_each_date(rows.in_order(), len(is_joined), omissions)

    periods = _between_pairs(rows[~is_count[rows.reading]], earlier, omissions)
    if is_count.any():
        periods = together(periods, _between_counts(rows[is_count[rows.reading]], omissions)).in_order()
    return _with_estimates_settled(without_overlaps(periods, omissions, "overlap"), omissions), origin


def _one_for_each_date(rows: Periods, count: int, omissions: Omissions) -> tuple[Periods, Ints]:
    """Rows of one meter and date are repeats if they agree. If they differ on most dates they are several
    meters, told apart by their order, and if on a few, none of them can be trusted."""
    is_again = (
        rows.has_earlier & (rows.start == before(rows.start, np.nan)) & (rows.end == before(rows.end, np.nan))
    )
    if not is_again.any():
        return rows, np.arange(count)
    date = np.cumsum(~is_again) - 1
    is_repeat = pd.DataFrame({"date": date, "value": rows.volume_m3}).duplicated().to_numpy()
    listed, distinct = np.bincount(date), np.bincount(date[~is_repeat])
    meters = _usual(rows.meter[~is_again], distinct, count)
    expected = meters[rows.meter]

    is_repeat = is_repeat & (listed[date] != expected)  # two meters may well show the same now and then
    has_true = sum_by(date, ~rows.is_estimated & ~is_repeat, 0) == expected[~is_again]
    is_superseded = rows.is_estimated & ~is_repeat & has_true[date]
    omissions.note(rows.reading[is_repeat | is_superseded], "duplicate")
    rows, date = rows[~(is_repeat | is_superseded)], date[~(is_repeat | is_superseded)]
    is_whole = np.bincount(date)[date] == meters[rows.meter]
    rows, date = omissions.drop(rows, ~is_whole, "conflict"), date[is_whole]

    place = np.arange(len(rows)) - np.searchsorted(date, date)
    first_of_meter = np.cumsum(meters) - meters
    rows = replace(rows, meter=first_of_meter[rows.meter] + place)
    return rows.in_order() if place.any() else rows, np.repeat(np.arange(count), meters)


def _usual(meter: Ints, distinct: Ints, count: int) -> Ints:
    """By meter, how many different figures most of its dates have; 1 where it has too few dates to tell."""
    several = pd.Series(distinct).groupby(meter).agg(["median", "size"])
    usual = np.ones(count, dtype=np.intp)
    usual[several.index] = np.where(several["size"] > 2, several["median"], 1)
    return usual


def _advance(earlier: Floats, later: Floats) -> Floats:
    """The volume between two readings of a counter; NaN where it went back and did not roll over.

    >>> _advance(np.array([120.0, 99950.0, 45000.0]), np.array([150.0, 30.0, 30.0])).tolist()
    [30.0, 80.0, nan]
    """
    dial = 10 ** (np.floor(np.log10(np.maximum(earlier, 1000))) + 1)
    around = later + dial - earlier
    return np.where(
        later >= earlier, later - earlier, np.where(around < _ROLLOVER_SHARE * dial, around, np.nan)
    )


def _between_pairs(rows: Periods, earlier: Floats, omissions: Omissions) -> Periods:
    """The volumes, which are worked out in a row that gives the counter before and after."""
    own = earlier[rows.reading]
    if np.isnan(own).all():
        return rows
    volume_m3 = np.where(np.isnan(own), rows.volume_m3, _advance(own, rows.volume_m3))
    return omissions.drop(replace(rows, volume_m3=volume_m3), np.isnan(volume_m3), "replaced")


def _between_counts(rows: Periods, omissions: Omissions) -> Periods:
    """The periods between a counter's true readings."""
    rows = omissions.drop(rows, rows.is_estimated, "estimated")
    rows = omissions.drop(rows, rows.volume_m3 < 0, "negative")
    rows = omissions.drop(rows, _is_no_counter(rows) | _is_out_of_order(rows), "out_of_order")
    volume_m3 = _advance(before(rows.volume_m3, np.nan), rows.volume_m3)
    periods = replace(rows, start=before(rows.end, np.nan), volume_m3=volume_m3)[rows.has_earlier]
    return omissions.drop(periods, np.isnan(periods.volume_m3), "replaced")


def _is_no_counter(rows: Periods) -> Bools:
    """The readings of a meter that goes back again and again. They may be volumes, or of two counters."""
    falls = np.bincount(rows.meter, rows.has_earlier & (rows.volume_m3 < before(rows.volume_m3, np.nan)))
    return np.asarray((falls > np.maximum(_MOST_FALLS * np.bincount(rows.meter), 2))[rows.meter])


def _is_out_of_order(rows: Periods) -> Bools:
    """A reading that breaks the rise of a counter, while those on its two sides keep it, is a typo."""
    count, has_both = rows.volume_m3, rows.has_earlier & after(rows.has_earlier, False)
    earlier, later = before(count, np.nan), after(count, np.nan)
    return np.asarray(has_both & (earlier <= later) & ((count < earlier) | (count > later)))


def without_overlaps(periods: Periods, omissions: Omissions, reason: str) -> Periods:
    """Of two periods that overlap the longer goes, since it may be a total of the others."""
    while (overlaps := periods.has_earlier & (periods.start < before(periods.end, np.nan))).any():
        is_longer = periods.days >= before(periods.days, np.nan)
        is_bad = (overlaps & is_longer) | after(overlaps & ~is_longer, False)
        periods = omissions.drop(periods, is_bad, reason)
    return periods


def _with_estimates_settled(periods: Periods, omissions: Omissions) -> Periods:
    """An estimate and the catch-up bill after it are true only together, and so are a bill and its refund."""
    periods = periods.merged(
        periods.follows & (before(periods.is_estimated, False) | (periods.volume_m3 < 0))
    )
    periods = omissions.drop(periods, periods.is_estimated, "estimated")
    return omissions.drop(periods, periods.volume_m3 < 0, "negative")
