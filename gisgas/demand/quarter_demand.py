"""The demand of quarters: households, heating, and services estimated from the population."""

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..model.arrays import Floats, Ints
from ..model.demand_terms import GROUPS, RESIDENTS
from ..model.errors import Problem
from ..model.findings import Findings
from ..model.schema import SETTINGS_TABLE
from ..model.settings import Settings
from ..model.text import msg
from .terms import Norms, Term, total


def residents(quarters: GeoDataFrame) -> Floats:
    return np.nansum(quarters[list(RESIDENTS)].to_numpy(dtype=float), axis=1)


def table_problems(quarters: GeoDataFrame, norms: Norms) -> list[Problem]:
    """What the tables of norms lack for these quarters and settings."""
    needed = [kind for kind in RESIDENTS if (quarters[kind] > 0).any()]
    if norms.settings["demand.estimate_services"]:
        needed += list(norms.services["kind"])
    problems = [
        Problem(msg('the table has no row for the kind "{kind}". Add it.', kind=kind), "heat_norms")
        for kind in needed
        if kind not in norms.heat
    ]
    if norms.peak_hours.empty and not norms.settings["demand.peak_hours"]:
        problems.append(
            Problem(msg("the table has no rows. Fill it, or set demand.peak_hours."), "peak_hours")
        )
    if norms.settings["demand.norms"] == "dbn" and norms.settings["demand.fuel"] == "lpg":
        text = msg(
            "gisgas has the ДБН norms for natural gas only. For liquefied gas set demand.norms = sp42, and "
            "give your own norms in tables.extend.heat_norms."
        )
        problems.append(Problem(text, SETTINGS_TABLE, field="demand.norms"))
    return problems


def quarter_terms(quarters: GeoDataFrame, zone_hours: Floats, norms: Norms, findings: Findings) -> list[Term]:
    """Households and heating; a demand given outright stands instead of both."""
    given, annual = quarters["demand_m3h"].to_numpy(), quarters["annual_m3"].to_numpy()
    estimated = np.isnan(given)
    terms = []
    for kind in RESIDENTS:
        people = quarters[kind].to_numpy()
        if len(rows := np.flatnonzero(estimated & (people > 0))):
            terms.append(norms.by_norm(rows, kind, people[rows], zone_hours[rows]))
    area = quarters["heated_area_m2"].to_numpy()
    if len(rows := np.flatnonzero(estimated & (area > 0))):
        terms.append(norms.heating(rows, area[rows], norms.settings["demand.heating_efficiency"]))
    if len(rows := np.flatnonzero(~estimated)):
        known = np.where((given == 0) & np.isnan(annual), 0.0, annual)
        terms.append(Term(rows, "", "other", "given", given[rows], known[rows]))

    blank = quarters[[*RESIDENTS, "heated_area_m2"]].isna().all(axis=1).to_numpy()
    for fid in quarters.index[estimated & blank]:
        text = msg(
            "it takes no gas. Fill its residents, heated_area_m2 or demand_m3h, with 0 if that is meant."
        )
        findings.add("no_demand", text, "quarters", fid)
    for fid in quarters.index[estimated & (annual > 0)]:
        text = msg("annual_m3 is not used without demand_m3h. Fill that too, or clear it.")
        findings.add("unused_field", text, "quarters", fid)
    return terms


def service_terms(
    quarters: GeoDataFrame,
    zone: Ints,
    zone_hours: Floats,
    counted: dict[str, Ints],
    norms: Norms,
    findings: Findings,
) -> list[Term]:
    """Services shared among quarters by their residents. `counted` has each group's zones with consumers."""
    if not norms.settings["demand.estimate_services"]:
        return []
    people = np.where(quarters["demand_m3h"].isna(), residents(quarters), 0.0)
    terms, left_out = [], {}
    for kind, per_year in zip(norms.services["kind"], norms.services["per_year"], strict=True):
        group = norms.heat[kind]["group"]
        units = people * per_year * _users_per_resident(group, norms.settings)
        drawn = np.isin(zone, counted.get(group, []))
        if (drawn & (units > 0)).any():
            left_out[group] = GROUPS[group]
        if len(rows := np.flatnonzero(~drawn & (units > 0))):
            terms.append(norms.by_norm(rows, kind, units[rows], zone_hours[rows], "service"))
    if left_out:
        text = msg(
            "Not estimated from the population in the zones that have them as consumers: {groups}.",
            groups=list(left_out.values()),
        )
        findings.add("services_counted", text)
    return terms


def _users_per_resident(group: str, settings: Settings) -> float:
    shares = {
        "baths": settings["demand.baths_pct"] / 100,
        "canteens": settings["demand.canteens_pct"] / 100,
        "hospitals": settings["demand.beds_per_1000"] / 1000,
        "bakeries": settings["demand.bread_t_per_1000"] / 1000,
    }
    return float(shares.get(group, 1.0))


def quarter_columns(quarters: GeoDataFrame, terms: list[Term], zone: Ints) -> pd.DataFrame:
    given = quarters["demand_m3h"].notna().to_numpy()
    heated = (quarters["heated_area_m2"] > 0).to_numpy()
    central = (quarters["residents_central"] > 0).to_numpy()

    def peak_of(*formulas: str) -> Floats:
        chosen = [term for term in terms if term.formula in formulas]
        return np.where(given, np.nan, total(chosen, "peak_m3h", len(quarters)))

    heating = np.select([given, heated & central, heated], ["given", "mixed", "own"], "none")
    columns = {
        "calc_demand_m3h": total(terms, "peak_m3h", len(quarters)),
        "calc_annual_m3": total(terms, "annual_m3", len(quarters)),
        "calc_household_m3h": peak_of("norm", "metered_base"),
        "calc_heating_m3h": peak_of("heating", "metered_heating"),
        "calc_services_m3h": peak_of("service"),
        "calc_heating": pd.Series(heating, index=quarters.index, dtype=object),
        "calc_zone": pd.arrays.IntegerArray(zone.astype(np.int64), zone == 0),
    }
    return pd.DataFrame(columns, index=quarters.index)
