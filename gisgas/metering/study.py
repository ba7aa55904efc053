"""From an export and the weather to each customer's fit, with an account of all that was not used."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..model.arrays import Json
from ..model.billing import Export, Weather, design_degrees, iso_dates
from ..model.errors import InputError, Problem
from ..model.progress import Progress
from ..model.project import Inputs
from ..model.registry import LAYERS
from ..model.schema import METERS_TABLE
from ..model.text import msg
from ..network.graphs import marked, pick, sum_by
from .accounting import omission_table, summarise
from .agreement import check_agreement
from .balance import is_mostly_lost
from .cleaning import clean_periods
from .customers import Doubts, add_meters
from .degree_days import mean_degrees, yearly_degree_days
from .fitting import Fitter
from .joining import join_meters, list_customers
from .periods import Omissions, Periods
from .succession import join_successors


@dataclass(frozen=True, eq=False)
class Metering:
    """The table `gisgas_meters`, the layers `meter_fits` and `meter_omissions`, and the summary."""

    table: pd.DataFrame
    layers: dict[str, pd.DataFrame]
    summary: Json


def check_project(inputs: Inputs) -> None:
    """Refuse what no export could mend, before a long one is read."""
    design_degrees(inputs.settings)
    customers = list_customers(inputs)
    if not ((customers["name"] != "") | (customers["account"] != "")).any():
        text = msg("No consumer or address has a name or an account to join the readings to. Fill them in.")
        raise InputError(Problem(text))


def fit_meters(inputs: Inputs, export: Export, weather: Weather, progress: Progress) -> Metering:
    settings, customers = inputs.settings, list_customers(inputs)
    below_c, degrees = settings["demand.heating_below_c"], design_degrees(settings)
    progress(0.0, msg("Joining the meters"))
    joined = join_meters(export.meters, customers)

    progress(0.2, msg("Fitting the readings"))
    omissions = Omissions(len(export.readings))
    periods, origin = clean_periods(export.readings, joined.customer >= 0, omissions)
    periods = _within_weather(periods, weather, below_c, omissions)
    meters = export.meters.assign(customer=joined.customer).iloc[origin]
    periods, is_first, is_twin = join_successors(periods, meters, omissions)
    fitter = Fitter(weather, below_c, degrees, len(meters), omissions)
    fits = fitter.fit(periods)

    progress(0.8, msg("Collecting the results"))
    customer, count = joined.customer[origin], len(customers)
    whose = pick(joined.customer, export.readings["meter"].to_numpy(), -1)
    doubts = Doubts(
        np.bincount(joined.missing.index, minlength=count).astype(float),
        marked(count, customer[is_twin]),
        is_mostly_lost(export.readings, whose, fits.billed, omissions, count),
    )
    strays = sum_by(periods.meter, omissions.has(periods.reading, "outlier").astype(float), len(meters))
    found = add_meters(fits, np.where(is_first, customer, -1), strays, doubts, fitter)
    table = customers.iloc[found.index].join(found)
    table["left_out"] = np.bincount(whose[omissions.reason >= 0] + 1, minlength=count + 1)[found.index + 1]
    table["heating_below_c"], table["year_degree_days"] = below_c, yearly_degree_days(weather, below_c)
    daily_m3 = table["base_m3_day"] + table["slope_m3_degree_day"] * degrees
    table["peak_m3h"] = daily_m3 * settings["demand.peak_hour_share"]

    left_out = omission_table(export, joined, customers, omissions)
    summary = {**summarise(table, left_out, export, settings, degrees), **check_agreement(fits, fitter)}
    table = table.set_axis(pd.RangeIndex(1, len(table) + 1), axis=0)
    points = GeoDataFrame(
        table[_fields("meter_fits")], geometry=table["shape"].to_numpy(), crs=inputs["pipes"].crs
    )
    return Metering(
        table[_fields(METERS_TABLE)], {"meter_fits": points, "meter_omissions": left_out}, summary
    )


def _fields(layer: str) -> list[str]:
    return [field.name for field in LAYERS[layer].fields]


def _within_weather(periods: Periods, weather: Weather, below_c: float, omissions: Omissions) -> Periods:
    is_outside = np.isnan(mean_degrees(weather, below_c, periods.start, periods.end))
    if len(periods) and is_outside.all():
        days = [weather.first_day, weather.first_day + len(weather.mean_c) - 1]
        dates = iso_dates(np.array([*days, periods.start.min(), periods.end.max()], dtype=float))
        text = msg(
            "The weather, from {first} to {last}, covers no period of the readings, which run from "
            "{start} to {end}. Give the temperature of each of those days.",
            **dict(zip(("first", "last", "start", "end"), dates, strict=True)),
        )
        raise InputError(Problem(text))
    return omissions.drop(periods, is_outside, "no_weather")
