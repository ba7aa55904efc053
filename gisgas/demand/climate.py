"""What the climate settings give: the peak hours of heating, and its shares by month."""

import math
from dataclasses import dataclass

from ..model.arrays import Floats
from ..model.errors import Problem
from ..model.schema import SETTINGS_TABLE
from ..model.settings import Settings
from ..model.text import msg, named
from ..norms.demand import degree_days, heating_hours

_INDOOR, _MEAN, _DAYS = "climate.indoor_c", "climate.heating_mean_c", "climate.heating_days"
_HEATING, _VENTILATION = "climate.heating_design_c", "climate.ventilation_design_c"
_MONTHLY = "climate.monthly_mean_c"


@dataclass(frozen=True, eq=False)
class Climate:
    """There is no default climate: a figure whose settings are missing is NaN or None."""

    heating_hours: float
    missing_for_year: list[str]
    month_shares: Floats | None
    missing_for_months: list[str]


def climate_problems(settings: Settings) -> list[Problem]:
    """Temperatures that contradict each other, as a lost minus sign makes them."""
    problems = []
    pairs = [(_MEAN, _INDOOR), (_HEATING, _MEAN), (_HEATING, _INDOOR), (_VENTILATION, _INDOOR)]
    for colder, warmer in pairs:
        if None not in (settings[colder], settings[warmer]) and settings[colder] >= settings[warmer]:
            text = msg(
                "{value} °C must be below {other}, which is {limit} °C. Check the signs.",
                value=settings[colder],
                other=named(warmer),
                limit=settings[warmer],
            )
            problems.append(Problem(text, SETTINGS_TABLE, field=colder))
    months = settings[_MONTHLY]
    if months is not None and len(months) != 12:
        text = msg("{count} temperatures are given. Give twelve, from January.", count=len(months))
        problems.append(Problem(text, SETTINGS_TABLE, field=_MONTHLY))
    elif months is not None and settings[_INDOOR] is not None and min(months) >= settings[_INDOOR]:
        text = msg("no month is colder than indoors. Give the temperatures in °C, with their signs.")
        problems.append(Problem(text, SETTINGS_TABLE, field=_MONTHLY))
    return problems


def read_climate(settings: Settings) -> Climate:
    for_year = [key for key in (_INDOOR, _HEATING, _VENTILATION, _MEAN, _DAYS) if settings[key] is None]
    for_months = [key for key in (_INDOOR, _DAYS, _MONTHLY) if settings[key] is None]
    hours, shares = math.nan, None
    if not for_year:
        hours = heating_hours(
            days=settings[_DAYS],
            indoor_c=settings[_INDOOR],
            mean_c=settings[_MEAN],
            heating_c=settings[_HEATING],
            ventilation_c=settings[_VENTILATION],
            public_heating=settings["demand.public_heating"],
            public_ventilation=settings["demand.public_ventilation"],
            ventilation_hours=settings["demand.ventilation_hours"],
        )
    if not for_months:
        shares = degree_days(settings[_MONTHLY], settings[_INDOOR], settings[_DAYS])
        shares = shares / shares.sum()
    return Climate(hours, for_year, shares, for_months)
