"""The fit of each meter, with the periods that only a fit can show to be wrong left out."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Bools, Floats, Objects
from ..model.billing import Weather
from ..network.graphs import marked, max_by, sum_by
from .degree_days import mean_degrees
from .periods import Omissions, Periods, after, before
from .regression import Lines, fit_lines

LEAST_PERIODS, LEAST_DAYS = 4, 85
COLD_SHARE = 0.25
"""A period is cold if its mean degrees are this share of the design day's."""
MOST_ERROR = 0.3
_CHANGE = 1.4
"""Two years are of unlike use where the cold periods of one take this many times more."""
YEAR_DAYS = 365
_SMALL_M3, _SHORT_DAYS = 25, 20


@dataclass(frozen=True, eq=False)
class MeterLines:
    """By meter its line, and `fault`: "" where that can be used, or else a key of `QUALITIES`."""

    lines: Lines
    fault: Objects
    periods: Periods
    """Those that were fitted."""
    degrees: Floats
    """By period, as `mean_degrees` gives them."""
    billed: Periods
    """All the periods, with the unread ones settled, before any was left out for its volume."""


@dataclass(frozen=True, eq=False)
class Fitter:
    """`count` is the number of meters, and `design_degrees` the degree-days of the design day."""

    weather: Weather
    below_c: float
    design_degrees: float
    count: int
    omissions: Omissions

    def fit(self, periods: Periods) -> MeterLines:
        is_flat = self._is_flat(periods)
        billed = self._with_unread_periods_settled(periods)
        periods = self._without_the_lower_year(billed)
        lines, is_kept = self._lines(periods)
        is_low = lines.misfit(periods.meter, self.degrees(periods), periods.volume_m3 / periods.days) < 0
        self.omissions.note(periods.reading[~is_kept & is_low & (periods.volume_m3 == 0)], "stood_empty")
        self.omissions.note(periods.reading[~is_kept & ~(is_low & (periods.volume_m3 == 0))], "outlier")
        periods = periods[is_kept]
        degrees = self.degrees(periods)
        return MeterLines(lines, self._faults(lines, periods, degrees, is_flat), periods, degrees, billed)

    def degrees(self, periods: Periods) -> Floats:
        return mean_degrees(self.weather, self.below_c, periods.start, periods.end)

    def _lines(self, periods: Periods) -> tuple[Lines, Bools]:
        daily = periods.volume_m3 / periods.days
        return fit_lines(periods.meter, self.degrees(periods), daily, self.count, self.design_degrees)

    def _misfit(self, lines: Lines, periods: Periods) -> Floats:
        return np.abs(lines.misfit(periods.meter, self.degrees(periods), periods.volume_m3 / periods.days))

    def _is_flat(self, periods: Periods) -> Bools:
        """By meter, whether its bills hardly ever change, as those of a customer with no meter."""
        is_same = periods.has_earlier & (periods.volume_m3 == before(periods.volume_m3, np.nan))
        repeats = np.bincount(periods.meter[is_same & (periods.volume_m3 > _SMALL_M3)], minlength=self.count)
        return repeats > 0.7 * np.bincount(periods.meter, minlength=self.count)

    def _with_unread_periods_settled(self, periods: Periods) -> Periods:
        """A run of zeros or of equal bills may be months when nobody read the meter.

        Then the next bill catches up, and they are one period. If that bill fits better alone, the house
        stood empty or the estimates were never settled, and the run is left out unless it fits as it is.
        """
        is_used = sum_by(periods.meter, periods.volume_m3, self.count)[periods.meter] > 0
        is_doubtful = is_used & ((periods.volume_m3 == 0) | _is_repeated(periods))
        if not is_doubtful.any():
            return periods
        joins = periods.follows & before(is_doubtful, False)
        run, lasts = np.cumsum(~joins) - 1, ~after(joins, False)
        merged, is_closed = periods.merged(joins), ~is_doubtful[lasts]
        has_closed = np.bincount(merged.meter[is_closed], minlength=self.count) >= LEAST_PERIODS
        lines = self._lines(merged[is_closed])[0]

        alone = self._misfit(lines, periods)
        catches_up = (is_closed & has_closed[merged.meter] & (self._misfit(lines, merged) < alone[lasts]))[
            run
        ]
        fits = alone < 2 * np.clip(lines.scatter[periods.meter], 0.05, 0.15)
        is_bad = is_doubtful & ~catches_up & ~fits & (has_closed[periods.meter] | (periods.volume_m3 == 0))
        for is_zero, reason in ((True, "stood_empty"), (False, "estimated")):
            self.omissions.note(periods.reading[is_bad & ((periods.volume_m3 == 0) == is_zero)], reason)
        return periods[~is_bad].merged((joins & catches_up)[~is_bad])

    def _without_the_lower_year(self, periods: Periods) -> Periods:
        """Where the cold of the last year took much more gas than that before, or much less, the more counts.

        A boiler may have been put in, or the house half shut. A line between the two would fit neither.
        """
        is_late = periods.end > max_by(periods.meter, periods.end, self.count)[periods.meter] - YEAR_DAYS
        degrees = self.degrees(periods)
        is_cold = degrees >= COLD_SHARE * self.design_degrees
        levels = []
        for part in (is_cold & is_late, is_cold & ~is_late):
            daily = (periods.volume_m3 / periods.days)[part]
            levels.append(
                [
                    _medians(periods.meter[part], values, self.count)
                    for values in (daily, daily / degrees[part])
                ]
            )
        late, early = np.array(levels)
        has_risen, has_fallen = (late > _CHANGE * early).all(axis=0), (early > _CHANGE * late).all(axis=0)
        is_lower = np.where(is_late, has_fallen[periods.meter], has_risen[periods.meter])
        return self.omissions.drop(periods, is_lower, "changed")

    def _faults(self, lines: Lines, periods: Periods, degrees: Floats, is_flat: Bools) -> Objects:
        is_few = np.bincount(periods.meter, minlength=self.count) < LEAST_PERIODS
        is_short = sum_by(periods.meter, periods.days, self.count) < LEAST_DAYS
        has_cold = marked(self.count, periods.meter[degrees >= COLD_SHARE * self.design_degrees])
        peak = lines.base + lines.slope * self.design_degrees
        is_used = sum_by(periods.meter, periods.volume_m3, self.count) > 0
        is_unclear = is_used & ~(lines.peak_error <= MOST_ERROR * peak)
        faults = [is_flat, is_few | is_short, ~has_cold, is_unclear]
        return np.select(faults, ["flat", "too_few", "no_cold", "unclear"], "").astype(object)


def _is_repeated(periods: Periods) -> Bools:
    """Whether each period's meter has its volume three times or more. Small volumes may repeat by chance."""
    rows = np.flatnonzero((periods.volume_m3 > _SMALL_M3) & (periods.days > _SHORT_DAYS))
    rows = rows[np.lexsort((periods.volume_m3[rows], periods.meter[rows]))]
    is_new = (np.diff(periods.meter[rows], prepend=-1) != 0) | (
        np.diff(periods.volume_m3[rows], prepend=0) != 0
    )
    figure = np.cumsum(is_new)
    return marked(len(periods), rows[np.bincount(figure)[figure] >= 3])


def _medians(meter: np.ndarray, values: Floats, count: int) -> Floats:
    """By meter, the median of its values; NaN where it has fewer than three."""
    sizes = np.bincount(meter, minlength=count)
    ordered = np.append(values[np.lexsort((values, meter))], np.nan)
    middle = np.where(sizes >= 3, np.cumsum(sizes) - (sizes + 1) // 2, len(values))
    return np.asarray(ordered[middle])
