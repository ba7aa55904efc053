"""The equipment catalogues as arrays, and what each item passes at given pressures.

Pressures that enter and leave this module are gauge.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Bools, Floats, Ints
from ..model.errors import InputError, Problem
from ..model.text import msg
from ..norms import equipment as norm
from ..norms.flow import ATMOSPHERE_KPA
from ..norms.names import name_key
from ..norms.tables import load_table


@dataclass(frozen=True)
class Items:
    """One catalogue. `items["dn_mm"]` is a column, with one extra empty value that row -1 reads."""

    columns: Mapping[str, np.ndarray]

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Items":
        columns = {name: table[name].to_numpy() for name in table}
        return cls({k: np.append(v, "" if v.dtype == object else np.nan) for k, v in columns.items()})

    def __getitem__(self, column: str) -> np.ndarray:
        return self.columns[column]

    @property
    def rows(self) -> Ints:
        return np.arange(len(self["model"]) - 1)

    def spans(self, rows: Ints, quantity: str, kpa: Floats) -> Bools:
        """Whether each item's range of this quantity holds the pressure."""
        least, most = self[f"min_{quantity}_kpa"][rows], self[f"max_{quantity}_kpa"][rows]
        return (least <= kpa + 1e-9) & (kpa - 1e-9 <= most)

    def table_point(self, rows: Ints, inlet_kpa: Floats) -> tuple[Floats, Floats]:
        """Flow and inlet pressure of each item's table, read at this pressure or at its nearest end."""
        flow, first = self["flow_m3h"][rows], self["inlet_kpa"][rows]
        rise, span = self["flow2_m3h"][rows] - flow, self["inlet2_kpa"][rows] - first
        share = np.clip((inlet_kpa - first) / span, 0, 1)
        return flow + np.nan_to_num(share * rise), first + np.nan_to_num(share * span)


class Rating(NamedTuple):
    """A regulator's capacity, and the figures behind it."""

    regulator_m3h: Floats
    rated_m3h: Floats
    rated_inlet_kpa: Floats
    rated_outlet_kpa: Floats
    limit_m3h: Floats


@dataclass(frozen=True)
class Catalogue:
    """Everything that may be fitted, and the density of the gas that it is to pass."""

    filters: Items
    regulators: Items
    shutoffs: Items
    reliefs: Items
    density: float

    def filter_capacity(self, rows: Ints, inlet_kpa: Floats) -> Floats:
        flow, table_kpa = self.filters.table_point(rows, inlet_kpa)
        return norm.filter_capacity(
            flow, table_kpa + ATMOSPHERE_KPA, inlet_kpa + ATMOSPHERE_KPA, self.density
        )

    def rate(self, rows: Ints, inlet_kpa: Floats, outlet_kpa: Floats) -> Rating:
        """Each regulator by its own way of rating, and never above what its seat can pass."""
        items, density = self.regulators, self.density
        inlet, outlet = np.maximum(inlet_kpa, 0) + ATMOSPHERE_KPA, outlet_kpa + ATMOSPHERE_KPA
        flow, table_inlet = items.table_point(rows, inlet_kpa)
        table_outlet, passport = items["outlet_kpa"][rows], items["passport_m3h"][rows]
        seat = items["seat_cm2"][rows]
        table = (flow, table_inlet + ATMOSPHERE_KPA, table_outlet + ATMOSPHERE_KPA)
        capacity = np.select(
            [items["rating"][rows] == "table", items["rating"][rows] == "passport"],
            [
                norm.table_capacity(*table, inlet, outlet, density),
                norm.passport_capacity(passport, inlet, outlet, density),
            ],
            norm.seat_capacity(seat, items["seat_factor"][rows], inlet, outlet, density),
        )
        listed_limit = items["max_m3h"][rows] * np.sqrt(norm.TABLE_DENSITY_KG_M3 / density)
        limit = np.fmin(norm.choked_flow(seat, inlet, density), listed_limit)
        rated = np.where(np.isnan(flow), passport, flow)
        return Rating(
            np.minimum(capacity, np.nan_to_num(limit, nan=np.inf)), rated, table_inlet, table_outlet, limit
        )

    def named(self, names: pd.Series) -> Bools:
        """For each name, the regulators that it means: a model, or every version of a family."""
        codes, distinct = pd.factorize(names)
        typed = np.array([name_key(name) for name in distinct], dtype=object)[:, None]
        models, families = (
            np.array([name_key(name) or None for name in self.regulators[column][:-1]], dtype=object)
            for column in ("model", "family")
        )
        return np.asarray((typed == models) | (typed == families), dtype=bool)[codes]


def load_catalogue(user_tables: Mapping[str, pd.DataFrame], density: float) -> Catalogue:
    """Filters, shut-off and relief valves come smallest first."""
    filters, regulators = (
        load_table("filters", user_tables),
        _with_rating(load_table("regulators", user_tables)),
    )
    problems = [
        *_half_points("filters", filters),
        *_half_points("regulators", regulators),
        *_unrated(regulators),
    ]
    if problems:
        raise InputError(problems)
    return Catalogue(
        Items.of(filters.sort_values(["dn_mm", "flow_m3h"], kind="stable")),
        Items.of(regulators),
        Items.of(load_table("shutoff_valves", user_tables).sort_values("dn_mm", kind="stable")),
        Items.of(load_table("relief_valves", user_tables).sort_values("flow_m3h", kind="stable")),
        density,
    )


def _with_rating(table: pd.DataFrame) -> pd.DataFrame:
    seat = table["seat_cm2"].fillna(np.pi / 400 * table["seat_mm"] ** 2)
    by_table = table["flow_m3h"].notna()
    ways = [by_table, table["passport_m3h"].notna(), (seat * table["seat_factor"]).notna()]
    return table.assign(
        seat_cm2=seat,
        outlet_kpa=table["outlet_kpa"].fillna(norm.TABLE_OUTLET_KPA).where(by_table),
        rating=pd.Series(np.select(ways, ["table", "passport", "seat"], ""), index=table.index, dtype=object),
    )


def _half_points(name: str, table: pd.DataFrame) -> list[Problem]:
    second = table["flow2_m3h"].notna()
    bad = (second != table["inlet2_kpa"].notna()) | (second & ~(table["inlet2_kpa"] > table["inlet_kpa"]))
    return [
        Problem(
            msg(
                "{model}: give `flow2_m3h` together with an `inlet2_kpa` above `inlet_kpa`, or neither.",
                model=model,
            ),
            name,
        )
        for model in table["model"][bad]
    ]


def _unrated(table: pd.DataFrame) -> list[Problem]:
    no_drop = (table["rating"] == "table") & ~(table["inlet_kpa"] > table["outlet_kpa"])
    return [
        Problem(
            msg(
                "{model} cannot be rated. Give `flow_m3h` at an `inlet_kpa` above its `outlet_kpa`, or "
                "`passport_m3h`, or the seat with its `seat_factor`.",
                model=model,
            ),
            "regulators",
        )
        for model in table["model"][no_drop | (table["rating"] == "")]
    ]
