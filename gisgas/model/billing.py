"""A billing export and a weather table once they are read, and the words for what becomes of them.

A day is a number, counted from 1 January 1970.
"""

from dataclasses import dataclass

import numpy as np
from pandas import DataFrame

from .arrays import Floats
from .text import Text, msg

METERED_LAYERS = ("consumers", "addresses")

QUALITIES = {
    "good": msg("good fit"),
    "fair": msg("fair fit"),
    "poor": msg("poor fit"),
    "empty": msg("takes no gas"),
    "too_few": msg("too few readings"),
    "no_cold": msg("no readings in cold weather"),
    "unclear": msg("the readings do not tell the peak"),
    "flat": msg("billed the same every period"),
}
FITTED = ("good", "fair", "poor", "empty")
"""The qualities of a fit that is used. With any other the customer stays on its norm."""

UNMATCHED = {
    "unknown": msg("no consumer or address has this name or account"),
    "ambiguous": msg("several consumers or addresses have this name or account"),
    "other_account": msg("the feature of this name has another account"),
}
"""Why a meter of the export is joined to no feature."""
LEFT_OUT = {
    "nameless": msg("no name or account"),
    "unreadable": msg("a date or a number cannot be read"),
    "backwards": msg("the period does not end after it begins"),
    "duplicate": msg("a repeated row"),
    "conflict": msg("different figures for one period"),
    "overlap": msg("it overlaps another period"),
    "estimated": msg("an estimate with no true reading after it"),
    "negative": msg("a negative volume"),
    "out_of_order": msg("a counter reading out of order"),
    "replaced": msg("the meter was replaced"),
    "no_weather": msg("no weather for the period"),
    "stood_empty": msg("no gas was taken, as in an empty house"),
    "changed": msg("a year of much lower use than the other"),
    "outlier": msg("far from the customer's other readings"),
}
"""Why a reading is not fitted."""
REASONS = {**UNMATCHED, "no_readings": msg("the export has no readings for it"), **LEFT_OUT}


@dataclass(frozen=True, eq=False)
class Export:
    """What a billing export says, with nothing yet judged but whether a cell can be read."""

    meters: DataFrame
    """By meter, from 0: `account`, `names`, a tuple of all that may name it, and its first `sheet` and `row`."""
    readings: DataFrame
    """`meter`, which is −1 in a row with no name; `sheet` and `row`; the days `start` and `end`, the latter
    not included; `value`, in m³ at 20 °C; `before`, the counter at the start where the value is the counter at
    the end; `is_count`, where the value is a counter on the day `end`; `is_estimated`. Unreadable is NaN."""
    sheets: tuple[str, ...]
    remarks: tuple[Text, ...]
    """How the export was understood."""


@dataclass(frozen=True, eq=False)
class Weather:
    """The mean temperature of each day from `first_day` on; NaN where it is not known."""

    first_day: int
    mean_c: Floats
    remarks: tuple[Text, ...] = ()


def iso_dates(days: Floats) -> list[str]:
    """Each day as `2024-01-31`, and NaN as "".

    >>> iso_dates(np.array([0.0, np.nan]))
    ['1970-01-01', '']
    """
    dates = np.nan_to_num(days).astype(np.int64).astype("datetime64[D]")
    return list(np.where(np.isnan(days), "", dates.astype(str)).tolist())
