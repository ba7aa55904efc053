"""The stored fits of meters, each checked against the feature that it was made for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..model.arrays import Bools, Floats, Ints
from ..model.billing import design_degrees
from ..model.customer_keys import account_keys, name_key
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.schema import METERS_TABLE, SETTINGS_TABLE
from ..model.settings import Settings
from ..model.text import msg, named

_MOST_NAMED = 10


@dataclass(frozen=True, eq=False)
class Fits:
    """The features of one layer that take metered loads. `rows` are their positions in it."""

    rows: Ints
    base_m3_day: Floats
    slope_m3_degree_day: Floats
    year_degree_days: Floats

    def only(self, kept: Bools | Ints) -> "Fits":
        figures = (self.base_m3_day, self.slope_m3_degree_day, self.year_degree_days)
        return Fits(self.rows[kept], *(values[kept] for values in figures))

    def design_m3h(self, settings: Settings) -> Floats:
        """The peak of the design day, before any factor."""
        day_m3 = self.base_m3_day + self.slope_m3_degree_day * design_degrees(settings)
        return np.asarray(day_m3 * settings["demand.peak_hour_share"])


def is_metered(inputs: Inputs) -> bool:
    return bool(inputs.settings["demand.basis"] == "meters")


def check_fits(inputs: Inputs) -> None:
    """Refuse metered loads where the project has none, or they were fitted on another footing."""
    table, below_c = inputs.tables.get(METERS_TABLE), inputs.settings["demand.heating_below_c"]
    if table is None or not len(used := _used(table)):
        text = msg(
            'the loads are to come from meters, but the project has no fits. Run "Loads from meters" '
            "(`gisgas meters`) first, or set demand.basis = norms."
        )
        raise InputError(Problem(text, SETTINGS_TABLE, field="demand.basis"))
    design_degrees(inputs.settings)
    other = used["heating_below_c"][used["heating_below_c"].notna() & (used["heating_below_c"] != below_c)]
    if len(other):
        text = msg(
            'it is {value} °C, but the meters were fitted for {fitted} °C. Run "Loads from meters" (`gisgas '
            "meters`) again, or set it back.",
            value=below_c,
            fitted=other.iloc[0],
        )
        raise InputError(Problem(text, SETTINGS_TABLE, field="demand.heating_below_c"))


def stored_fits(inputs: Inputs, layer: str, findings: Findings) -> Fits:
    """The fits of a layer; none unless `demand.basis` is `meters`.

    A fit belongs to the feature with its account, or lacking one its name. So it follows a feature that was
    renumbered, and never passes to another that took the number.
    """
    if not is_metered(inputs):
        return Fits(np.zeros(0, dtype=np.intp), *np.zeros((3, 0)))
    table = _used(inputs.tables[METERS_TABLE])
    table = table[table["layer"] == layer]
    rows = fit_owners(table, inputs[layer])
    if (rows < 0).any():
        lost = table[rows < 0]
        text = msg(
            "Fits in gisgas_meters that are not used, since no one feature of {layer} has their name or "
            'account any more: {count} ({names}). Run "Loads from meters" (`gisgas meters`) again, or '
            "delete those rows.",
            layer=named(layer),
            count=len(lost),
            names=[
                row.name or row.account or int(row.feature) for row in lost.head(_MOST_NAMED).itertuples()
            ],
        )
        findings.add("meter_without_feature", text)
    if (is_twice := pd.Series(rows).duplicated().to_numpy() & (rows >= 0)).any():
        text = msg("its feature has a fit in an earlier row too. Keep one, or add them up.")
        names = table["name"][is_twice]
        raise InputError(
            Problem(text, METERS_TABLE, int(n), name, in_table=True) for n, name in names.items()
        )
    text = msg(
        "its metered load rests on a poor fit. Look at its rows in meter_fits and meter_omissions, "
        "or delete its row of gisgas_meters to put it back on its norm."
    )
    findings.add_each(
        "poor_fit", layer, np.sort(rows[(rows >= 0) & (table["quality"] == "poor").to_numpy()]), text
    )
    base, slope = (table[name].fillna(0).to_numpy() for name in ("base_m3_day", "slope_m3_degree_day"))
    fits = Fits(rows, base, slope, table["year_degree_days"].to_numpy())
    return fits.only(np.argsort(rows)[(rows < 0).sum() :])


def has_fit(inputs: Inputs, layer: str) -> Bools:
    """Whether each feature of a layer takes a metered load."""
    if not is_metered(inputs):
        return np.zeros(len(inputs[layer]), dtype=bool)
    table = _used(inputs.tables[METERS_TABLE])
    return np.isin(np.arange(len(inputs[layer])), fit_owners(table[table["layer"] == layer], inputs[layer]))


def is_used(table: pd.DataFrame) -> pd.Series:
    """Whether each row has a fit. One that has none leaves its customer on the norm."""
    return table["base_m3_day"].notna() | table["slope_m3_degree_day"].notna()


def _used(table: pd.DataFrame) -> pd.DataFrame:
    return table[is_used(table)]


def fit_owners(table: pd.DataFrame, features: pd.DataFrame) -> Ints:
    """By fit, the position of its feature, or −1. A fit with neither name nor account goes by its number."""
    rows = features.index.get_indexer(table["feature"].to_numpy().astype(np.int64))
    names, accounts = table["name"].to_numpy(), table["account"].to_numpy()
    own_names, own_accounts = (np.array([*features[n], None], dtype=object) for n in ("name", "account"))
    agrees = np.where(
        accounts != "", own_accounts[rows] == accounts, (own_names[rows] == names) | (names == "")
    )
    is_renamed = (accounts != "") & (own_names[rows] != names)  # two features may share an account
    doubtful = np.flatnonzero(~agrees | is_renamed)
    if not len(doubtful):
        return np.asarray(rows)
    holders: dict[tuple[str, ...], list[int]] = {}
    for row, (name, account) in enumerate(zip(own_names[:-1], own_accounts[:-1], strict=True)):
        holders.setdefault((name_key(name),), []).append(row)
        holders.setdefault(("", *sorted(account_keys(account))), []).append(row)
    for fit in doubtful:
        namesakes, keys = holders.get((name_key(names[fit]),), []), sorted(account_keys(accounts[fit]))
        found = holders.get(("", *keys), []) if keys else namesakes
        found = found if len(found) == 1 else [row for row in found if row in namesakes]
        rows[fit] = found[0] if len(found) == 1 else -1
    return np.asarray(rows)
