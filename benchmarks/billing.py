"""Made-up weather, houses and bills, with the faults that real exports have."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisgas import Project
from gisgas.model.arrays import Floats

DESIGN_C, BELOW_C, PEAK_SHARE = -26.0, 15.0, 0.06
TO_BILLED = 293.15 / 273.15
MONTHS = pd.date_range("2023-01-01", periods=25, freq="MS")
"""The first days of 24 months, and of the one after."""
_GRID = 'LOCAL_CS["site grid",UNIT["metre",1]]'


class Houses(NamedTuple):
    """By house, the truth: m³ at 0 °C a day, and a degree-day."""

    base: Floats
    slope: Floats

    @property
    def peak_m3h(self) -> Floats:
        return (self.base + self.slope * (BELOW_C - DESIGN_C)) * PEAK_SHARE

    @property
    def names(self) -> list[str]:
        return [f"House {number}" for number in range(1, len(self.base) + 1)]


def weather(rng: np.random.Generator) -> pd.DataFrame:
    """Two years of a continental climate, with spells of some days."""
    dates = pd.date_range(MONTHS[0], MONTHS[-1])[:-1]
    spells = np.convolve(rng.normal(0, 1.6, len(dates)), 0.8 ** np.arange(12))[: len(dates)]
    mean_c = 6 - 14 * np.cos(2 * np.pi * (dates.dayofyear.to_numpy() - 18) / 365) + spells
    return pd.DataFrame({"date": dates, "mean_c": mean_c.round(1)})


def houses(rng: np.random.Generator, count: int) -> Houses:
    """One in eight has no gas heating."""
    return Houses(rng.uniform(0.4, 2.0, count), rng.lognormal(-0.4, 0.4, count) * (rng.random(count) > 1 / 8))


def volumes(truth: Houses, days: pd.DataFrame, rng: np.random.Generator | None = None) -> Floats:
    """By house and month, the billed m³; with `rng`, with 5 % of noise."""
    by_month = (BELOW_C - days["mean_c"]).clip(lower=0).groupby(days["date"].dt.to_period("M"))
    exact = np.outer(truth.base, by_month.size()) + np.outer(truth.slope, by_month.sum())
    return np.asarray(TO_BILLED * exact * (1 if rng is None else rng.normal(1, 0.05, exact.shape)))


def as_billed(used: Floats, rng: np.random.Generator) -> Floats:
    """Of the houses, 15 % stand empty for up to five months. In 30 %, up to three months are estimated at the
    yearly mean and in 15 % they are not read, and the next bill catches up. Nothing marks any of these."""
    billed, month = used.copy(), np.arange(used.shape[1])
    first, length = rng.integers(0, 20, (len(used), 1)), rng.integers(1, 4, (len(used), 1))
    fault = rng.random((len(used), 1))
    is_run = (month >= first) & (month < first + length) & (fault < 0.45)
    stated = np.where(fault < 0.3, used.mean(axis=1, keepdims=True), 0)
    billed += (month == first + length) * (is_run * (used - stated)).sum(axis=1, keepdims=True)
    billed = np.where(is_run, stated, billed)
    return np.where((fault > 0.85) & (month >= first) & (month < first + length + 2), 0, billed)


def with_slips(figures: Floats, rng: np.random.Generator) -> Floats:
    """5 % of the figures are missing, and 1.5 % are ten times too large or too small."""
    slip = rng.random(figures.shape)
    return np.select([slip < 0.05, slip < 0.06, slip < 0.065], [np.nan, figures * 10, figures / 10], figures)


def counters(billed: Floats, rng: np.random.Generator) -> Floats:
    """By house and date, a counter of five digits. One in five rolls over, and one in seven is replaced."""
    totals = np.cumsum(np.pad(billed, ((0, 0), (1, 0))), axis=1)
    fault, date = rng.random((len(billed), 1)), rng.integers(2, 23, (len(billed), 1))
    at_date = np.take_along_axis(totals, date, axis=1)
    counts = totals + np.where(fault < 0.2, 1e5 - at_date, rng.uniform(0, 6e4, fault.shape))
    is_new = (fault > 6 / 7) & (np.arange(totals.shape[1]) >= date)
    return np.where(is_new, totals - at_date + 3, counts) % 1e5


def by_period(names: list[str], billed: Floats, rng: np.random.Generator | None = None) -> pd.DataFrame:
    """A row for each house and month; with `rng`, 2 % of them twice."""
    house, month = np.nonzero(~np.isnan(billed))
    columns = {"from": MONTHS[month], "to": MONTHS[month + 1], "volume_m3": billed[house, month].round(2)}
    table = pd.DataFrame({"name": np.array(names, dtype=object)[house], **columns})
    return table if rng is None else pd.concat([table, table[rng.random(len(table)) < 0.02]])


def by_month(names: list[str], billed: Floats) -> pd.DataFrame:
    return pd.DataFrame(
        billed.round(2), pd.Index(names, name="name"), MONTHS[:-1].strftime("%Y-%m")
    ).reset_index()


def by_reading(names: list[str], counts: Floats) -> pd.DataFrame:
    house, date = np.nonzero(~np.isnan(counts))
    columns = {"date": MONTHS[date], "reading": counts[house, date].round(1)}
    return pd.DataFrame({"name": np.array(names, dtype=object)[house], **columns})


def dirty_exports(truth: Houses, days: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The same bills in each layout."""
    billed = as_billed(volumes(truth, days, rng), rng)
    return {
        "periods": by_period(truth.names, with_slips(billed, rng), rng),
        "months": by_month(truth.names, with_slips(billed, rng)),
        "counters": by_reading(truth.names, with_slips(counters(billed, rng), rng)),
    }


def street(names: list[str]) -> Project:
    """One pipe, with a consumer of 1 m³/h for each name."""

    def layer(shapes: object, **fields: object) -> gpd.GeoDataFrame:
        frame = gpd.GeoDataFrame(geometry=shapes, crs=_GRID).assign(**fields)
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1), axis=0)

    return Project(
        layer([shapely.LineString([(0, 0), (600, 0)])], material="pe", size="110x6.3"),
        layer([shapely.Point(0, 0)], outlet_kpa=3.0),
        consumers=layer(shapely.points(np.linspace(15, 600, len(names)), 0), name=names, demand_m3h=1.0),
        settings={"climate.heating_design_c": DESIGN_C},
    )
