"""A billing export and a weather table once they are read.

A day is a number, counted from 1 January 1970.
"""

from dataclasses import dataclass

import numpy as np
from pandas import DataFrame

from .arrays import Floats
from .errors import InputError, Problem
from .schema import SETTINGS_TABLE
from .settings import Settings
from .text import Text, msg


@dataclass(frozen=True, eq=False)
class Export:
    """What a billing export says, with nothing yet judged but whether a cell can be read."""

    meters: DataFrame
    """By meter, from 0: `account`, `names`, a tuple of what may name it, its `settlement`, the key of
    its `flat`, and its first `sheet` and `row`."""
    readings: DataFrame
    """`meter`, which is −1 in a row with no name; `sheet` and `row`; the days `start` and `end`, the latter
    not included; `value`, in m³ at 20 °C; `before`, the counter at the start where the value is that at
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


def design_degrees(settings: Settings) -> float:
    """The degree-days of the design day, or where the project has none, of the day of `demand.outdoor_c`."""
    design_c = settings["climate.heating_design_c"]
    design_c = settings["demand.outdoor_c"] if design_c is None else design_c
    if design_c is None or design_c >= settings["demand.heating_below_c"]:
        text = msg(
            "a metered peak needs the design day's temperature, below demand.heating_below_c. Set it, for "
            "example to -25."
        )
        raise InputError(Problem(text, SETTINGS_TABLE, field="climate.heating_design_c"))
    return float(settings["demand.heating_below_c"] - design_c)


def iso_dates(days: Floats) -> list[str]:
    """Each day as `2024-01-31`, and NaN as "".

    >>> iso_dates(np.array([0.0, np.nan]))
    ['1970-01-01', '']
    """
    dates = np.nan_to_num(days).astype(np.int64).astype("datetime64[D]")
    return list(np.where(np.isnan(days), "", dates.astype(str)).tolist())
