"""A customer's load from the fits of its meters, and the quality of it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Bools, Floats, Ints, Objects
from ..network.graphs import least_by, marked, sum_by
from ..norms.gas import BILLING_FACTOR
from .balance import against_bills
from .fitting import Fitter, MeterLines

_MOST_UNFITTED = 0.25
"""The most that a customer's meters with no fit may take, as a share of what the others take."""
_GOOD, _FAIR = 0.05, 0.10
_MOST_LEFT_OUT = 1 / 3


class Doubts(NamedTuple):
    """By customer, what its meters' own lines do not show."""

    missing_accounts: Floats
    """How many of the accounts that it lists have no readings."""
    has_twins: Bools
    is_mostly_lost: Bools


def add_meters(
    fits: MeterLines, customer: Ints, strays: Floats, doubts: Doubts, fitter: Fitter
) -> pd.DataFrame:
    """A row for each customer that has meters, indexed by it, with volumes at 0 °C.

    `customer` and `strays`, the number of its periods that the fit rejected, go by meter. A meter with a
    customer of −1 does not count.
    """
    meters = np.flatnonzero(customer >= 0)
    rows, own = np.unique(customer[meters], return_inverse=True)
    is_fitted, lines = fits.fault[meters] == "", fits.lines

    def fitted_sum(values: Floats) -> Floats:
        return sum_by(own, np.where(is_fitted, values[meters], 0), len(rows))

    base, slope = fitted_sum(lines.base), fitted_sum(lines.slope)
    peak = base + slope * fitter.design_degrees
    error = np.sqrt(fitted_sum(lines.peak_error**2)) / np.where(peak > 0, peak, np.inf)
    periods = np.bincount(fits.periods.meter, minlength=len(customer)).astype(float)
    fitted, missing = fitted_sum(np.ones(len(customer))), doubts.missing_accounts[rows]
    unfitted = _unfitted_share(fits, meters, own, base, slope)
    absent = missing / np.maximum(fitted, 1)  # each is taken to be like the mean of the others

    row_of_meter = np.full(len(customer), -1)
    row_of_meter[meters] = own
    whole = 1 + np.minimum(unfitted, 1)
    is_off, is_far_off = against_bills(fits.billed, row_of_meter, base * whole, slope * whole, fitter)
    fault = np.select(
        [
            (fitted == 0) | (unfitted > _MOST_UNFITTED),
            unfitted + absent > _MOST_UNFITTED,
            doubts.is_mostly_lost[rows],
            is_far_off,
        ],
        [_first_fault(fits.fault[meters], own), "incomplete", "mostly_lost", "off_bills"],
        "",
    )
    is_used = fault == ""

    is_patchy = fitted_sum(strays) > _MOST_LEFT_OUT * fitted_sum(strays + periods)
    is_doubtful = is_patchy | is_off | (missing > 0) | doubts.has_twins[rows]
    quality = np.select(
        [peak == 0, is_doubtful | (error > _FAIR), (error > _GOOD) | (unfitted > 0)],
        ["empty", "poor", "fair"],
        "good",
    )
    to_normal = np.where(is_used, (whole + absent) / BILLING_FACTOR, np.nan)
    columns = {
        "base_m3_day": base * to_normal,
        "slope_m3_degree_day": slope * to_normal,
        "quality": np.where(is_used, quality, fault).astype(object),
        "error_pct": np.where(is_used, 100 * error, np.nan),
        "meters": np.bincount(own),
        "periods": sum_by(own, periods[meters], len(rows)).astype(int),
    }
    return pd.DataFrame(columns, index=rows)


def _unfitted_share(fits: MeterLines, meters: Ints, own: Ints, base: Floats, slope: Floats) -> Floats:
    """By customer, what its meters with no fit take, against its fitted ones over the same periods.

    One with no period at all, or with none but flat bills, is taken to be like the mean of the others.
    """
    periods, count = fits.periods, len(fits.fault)
    volume_m3, days, degree_days = (
        sum_by(periods.meter, values, count)[meters]
        for values in (periods.volume_m3, periods.days, periods.days * fits.degrees)
    )
    is_unfitted = fits.fault[meters] != ""
    others_m3 = base[own] * days + slope[own] * degree_days
    like_others = 1 / np.maximum(sum_by(own, ~is_unfitted, len(base)), 1)[own]
    is_told = marked(count, periods.meter)[meters] & (others_m3 > 0) & (fits.fault[meters] != "flat")
    share = np.where(is_told, volume_m3 / np.where(is_told, others_m3, 1), like_others)
    return sum_by(own, np.where(is_unfitted, share, 0), len(base))


def _first_fault(fault: Objects, own: Ints) -> Objects:
    """By customer, the fault of its first meter that has one."""
    return fault[least_by(own, fault == "")]
