"""A term of demand: one formula and one norm, applied to some rows of a layer."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..model.arrays import Floats, Ints
from ..model.project import Inputs
from ..norms.demand import Numbers, gas_for_heat
from ..norms.tables import load_table
from .loads import ByKind


@dataclass(frozen=True, eq=False)
class Term:
    """`rows` are positions in the layer. Each figure is one value for them all, or one a row."""

    rows: Ints
    kind: str
    group: str
    formula: str
    peak_m3h: Floats
    annual_m3: Floats
    quantity: Numbers = np.nan
    norm: Numbers = np.nan
    factor: Numbers = np.nan
    peak_hours: Numbers = np.nan
    source: str = ""
    pooled_flats: Numbers = np.nan
    """The number of flats by which K_sim goes, where that is more than the row's own."""
    scale: Numbers = 1.0
    """What the weather and the factors have multiplied the formula's peak by."""


def total(terms: list[Term], figure: str, count: int) -> Floats:
    """The terms' `peak_m3h` or `annual_m3` added up by row. An unknown term leaves its row unknown."""
    sums = np.zeros(count)
    for term in terms:
        sums[term.rows] += getattr(term, figure)
    return sums


def hours_of(annual_m3: Floats, peak_m3h: Floats) -> Floats:
    """The peak hours that link these figures; NaN where there is no peak."""
    return np.divide(annual_m3, peak_m3h, out=np.full(len(peak_m3h), np.nan), where=peak_m3h > 0)


def by_kind(terms: list[Term], count: int) -> ByKind:
    """The terms' peak flows added up by row, for each group that occurs."""
    groups = dict.fromkeys(term.group for term in terms)
    return {
        group: total([term for term in terms if term.group == group], "peak_m3h", count) for group in groups
    }


class Norms:
    """The project's norm tables, with the formulas that quarters and consumers share."""

    def __init__(self, inputs: Inputs, lhv_kj_m3: float, heating_hours: float) -> None:
        self.settings = inputs.settings
        self.lhv_kj_m3 = lhv_kj_m3
        self.heating_hours = heating_hours
        heat = load_table(
            "heat_norms", inputs.tables, "dbn" if self.settings["demand.norms"] == "dbn" else ""
        )
        if self.settings["demand.fuel"] == "lpg":
            heat = heat.assign(norm_mj=heat["lpg_norm_mj"].fillna(heat["norm_mj"]))
        self.heat: dict[str, dict[str, Any]] = {row["kind"]: row for row in heat.to_dict("records")}
        factors = load_table("simultaneity", inputs.tables).sort_values("flats")
        self.simultaneity: dict[str, pd.DataFrame] = dict(iter(factors.groupby("kind")))
        self.services = load_table("services", inputs.tables)
        self.peak_hours = load_table("peak_hours", inputs.tables).sort_values("residents")

    def household_hours(self, residents: Floats) -> Floats:
        """Peak hours for zones of these populations."""
        if self.settings["demand.peak_hours"]:
            return np.full(len(residents), self.settings["demand.peak_hours"])
        return np.interp(residents, self.peak_hours["residents"], self.peak_hours["peak_hours"])

    def by_norm(
        self, rows: Ints, kind: str, quantity: Floats, zone_hours: Floats, formula: str = "norm"
    ) -> Term:
        """Annual = norm × quantity / H, and peak = annual / peak hours."""
        norm = self.heat[kind]
        hours = zone_hours if np.isnan(norm["peak_hours"]) else norm["peak_hours"]
        annual = gas_for_heat(norm["norm_mj"] * quantity, self.lhv_kj_m3)
        figures = {"quantity": quantity, "norm": norm["norm_mj"], "peak_hours": hours}
        return Term(
            rows, kind, norm["group"], formula, annual / hours, annual, source=norm["source"], **figures
        )

    def heating(self, rows: Ints, area_m2: Floats, efficiency: Numbers) -> Term:
        """Peak = g·F/(η·H), and annual = peak × the heating season's peak hours."""
        load = self.settings["demand.heating_kj_h_m2"]
        peak = gas_for_heat(load * area_m2 / 1000, self.lhv_kj_m3, efficiency)
        hours = self.heating_hours
        return Term(
            rows, "heating", "heating", "heating", peak, peak * hours, area_m2, load, efficiency, hours
        )
