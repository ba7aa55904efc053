"""The demand of point consumers, each by the formula of its kind."""

from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
from geopandas import GeoDataFrame

from ..model.arrays import Bools, Floats, Ints
from ..model.demand_terms import BOILER_HOUSES, KINDS
from ..model.errors import Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.spelling import plain
from ..model.text import LANGUAGES, Text, msg, named
from ..norms.boilers import boiler_totals
from ..norms.demand import MJ_PER_GCAL, MJ_PER_MWH, STANDARD_FUEL_MJ_KG, gas_for_heat
from .terms import Norms, Term, hours_of

FLAT_BOILER = "flats_boiler"
LARGEST_BOILER_HOUSE_MW = 2000
_OWN_GROUPS = {
    "": "other",
    "works": "works",
    "furnace": "works",
    "heating": "heating",
    **dict.fromkeys(BOILER_HOUSES, "boiler_houses"),
}


def kind_groups(norms: Norms) -> dict[str, str]:
    """Every kind that this project's tables know, with the group it is totalled in."""
    return {
        **{kind: "heating" if kind == FLAT_BOILER else "households" for kind in norms.simultaneity},
        **{kind: norm["group"] for kind, norm in norms.heat.items()},
        **_OWN_GROUPS,
    }


def with_boilers(inputs: Inputs) -> GeoDataFrame:
    """The consumers, where those that list their boilers take from them what they leave empty."""
    consumers = inputs["consumers"]
    listed = (consumers["boilers"] != "") & consumers["kind"].isin(["", *BOILER_HOUSES])
    if not listed.any():
        return consumers
    totals = boiler_totals(consumers[listed], inputs).reindex(consumers.index)
    in_mw = listed & ((consumers["kind"] == "") | consumers["quantity"].isna())
    return consumers.assign(
        kind=consumers["kind"].mask(in_mw, "boiler_house"),
        quantity=consumers["quantity"].fillna(totals["output_mw"]),
        efficiency=consumers["efficiency"].fillna(totals["efficiency"]),
    )


def consumer_problems(consumers: GeoDataFrame, norms: Norms) -> list[Problem]:
    """Consumers whose demand cannot be worked out."""
    problems: list[Problem] = []

    def refuse(bad: Bools, field: str, text: Text) -> None:
        names = consumers["name"][bad]
        problems.extend(Problem(text, "consumers", int(fid), name, field) for fid, name in names.items())

    kinds, known = consumers["kind"], kind_groups(norms)
    for kind in set(kinds.unique()) - set(known):
        text = msg(
            '"{kind}" is not a known kind. Did you mean "{nearest}"? A new kind needs a row in '
            "tables.extend.heat_norms.",
            kind=kind,
            nearest=_nearest_kind(kind, known),
        )
        refuse(kinds == kind, "kind", text)

    estimated = ~_given(consumers) & kinds.isin(list(known))
    flats = estimated & kinds.isin([k for k in norms.simultaneity if _formula(k, norms) == "appliances"])
    filled = consumers[["quantity", "annual_m3", "annual_gcal", "rated_m3h"]].notna().any(axis=1)
    text = msg("it has no demand. Fill demand_m3h, or annual_m3 and peak_hours, or a kind with its quantity.")
    refuse(estimated & ((kinds == "works") | ((kinds == "") & filled)), "demand_m3h", text)
    text = msg("its kind needs this field. Fill it, or give demand_m3h.")
    refuse(estimated & ~kinds.isin(["", "works"]) & consumers["quantity"].isna(), "quantity", text)
    refuse(estimated & (kinds == "furnace") & consumers["fuel_kg_kg"].isna(), "fuel_kg_kg", text)
    refuse(flats & consumers["rated_m3h"].isna(), "rated_m3h", text)
    text = msg("a count of flats must be a whole number.")
    refuse(flats & (consumers["quantity"] % 1 > 0), "quantity", text)
    text = msg("no boiler house is this large. Give its output in MW or Gcal/h, not in kW or for a year.")
    large = consumers["quantity"] > LARGEST_BOILER_HOUSE_MW
    refuse(estimated & kinds.isin(BOILER_HOUSES) & large, "quantity", text)
    if FLAT_BOILER not in norms.simultaneity and (flats & (consumers["heating_rated_m3h"] > 0)).any():
        text = msg('the table has no row for the kind "{kind}". Add it.', kind=FLAT_BOILER)
        problems.append(Problem(text, "simultaneity"))
    return sorted(problems, key=lambda problem: problem.feature or 0)


def _nearest_kind(typed: str, known: Iterable[str]) -> str:
    """By its own name, or by its label in any language, less the unit."""
    kinds = {kind: kind for kind in known if kind}
    for kind in [kind for kind in KINDS if kind in kinds]:
        for lang in LANGUAGES:
            kinds.setdefault(KINDS[kind].render(lang).partition(",")[0], kind)
    return kinds[get_close_matches(plain(typed), list(kinds), n=1, cutoff=0)[0]]


def consumer_terms(
    consumers: GeoDataFrame, zone_hours: Floats, norms: Norms, findings: Findings
) -> list[Term]:
    groups = kind_groups(norms)
    kinds, given = consumers["kind"].to_numpy(), _given(consumers)
    terms = []
    for kind in sorted(set(kinds)):
        formula = _formula(kind, norms)
        if len(rows := np.flatnonzero((kinds == kind) & given)):
            term = _outright(rows, consumers.iloc[rows], kind, groups[kind], zone_hours[rows], norms)
            terms.append(term)
        rows = np.flatnonzero((kinds == kind) & ~given)
        these = consumers.iloc[rows]
        if formula == "given":
            for fid in these.index:
                text = msg("it takes no gas. Fill demand_m3h, or a kind with its quantity.")
                findings.add("no_demand", text, "consumers", fid)
        elif len(rows):
            terms += _with_own_year(
                _estimate(rows, these, kind, zone_hours[rows], norms), these, len(consumers)
            )
            _warn_of_unused_fields(these, formula, findings)
    return terms


def _given(consumers: GeoDataFrame) -> Bools:
    """Those whose peak flow is typed, or follows from their own annual figure and peak hours alone."""
    by_year = consumers["annual_m3"].notna() & consumers["peak_hours"].notna() & consumers["quantity"].isna()
    return np.asarray(consumers["demand_m3h"].notna() | by_year)


def _formula(kind: str, norms: Norms) -> str:
    if kind in BOILER_HOUSES:
        return "boiler_house"
    if kind in _OWN_GROUPS:
        return kind if kind in ("furnace", "heating") else "given"
    return "norm" if kind in norms.heat else "appliances"


def _outright(
    rows: Ints, these: GeoDataFrame, kind: str, group: str, zone_hours: Floats, norms: Norms
) -> Term:
    hours, annual = these["peak_hours"].to_numpy(), these["annual_m3"].to_numpy()
    peak = _first(these["demand_m3h"].to_numpy(), annual / hours)
    formula = _formula(kind, norms)
    if formula == "boiler_house":
        annual = _first(annual, _boiler_year(these, norms))
    elif formula == "heating":
        hours = _first(hours, norms.heating_hours)
    elif formula == "norm":
        hours = _first(hours, norms.by_norm(rows, kind, peak, zone_hours).peak_hours)
    annual = _first(annual, np.where(peak == 0, 0.0, peak * hours))
    return Term(rows, kind, group, "given", peak, annual, peak_hours=hours_of(annual, peak))


def _estimate(rows: Ints, these: GeoDataFrame, kind: str, zone_hours: Floats, norms: Norms) -> list[Term]:
    formula, quantity = _formula(kind, norms), these["quantity"].to_numpy()
    unknown = np.full(len(rows), np.nan)
    if formula == "norm":
        term = norms.by_norm(rows, kind, quantity, zone_hours)
        hours = _first(these["peak_hours"].to_numpy(), term.peak_hours)
        return [replace(term, peak_m3h=term.annual_m3 / hours, peak_hours=hours)]
    if formula == "heating":
        efficiency = _first(these["efficiency"].to_numpy(), norms.settings["demand.heating_efficiency"])
        return [norms.heating(rows, quantity, efficiency)]
    if formula == "boiler_house":
        unit_mj = MJ_PER_MWH if kind == "boiler_house" else MJ_PER_GCAL
        efficiency = _boiler_efficiency(these, norms)
        peak = gas_for_heat(unit_mj * quantity, norms.lhv_kj_m3, efficiency)
        return [
            Term(
                rows,
                kind,
                "boiler_houses",
                formula,
                peak,
                _boiler_year(these, norms),
                quantity,
                unit_mj,
                efficiency,
            )
        ]
    if formula == "furnace":
        fuel = these["fuel_kg_kg"].to_numpy()
        peak = gas_for_heat(quantity * fuel * STANDARD_FUEL_MJ_KG, norms.lhv_kj_m3)
        return [Term(rows, kind, "works", formula, peak, unknown, quantity, fuel)]
    terms = [_appliances(rows, kind, quantity, these["rated_m3h"].to_numpy(), norms)]
    boiler = these["heating_rated_m3h"].to_numpy()
    if (has := boiler > 0).any():
        terms.append(_appliances(rows[has], FLAT_BOILER, quantity[has], boiler[has], norms))
    return terms


def _appliances(rows: Ints, kind: str, flats: Floats, rated_m3h: Floats, norms: Norms) -> Term:
    """K_sim × rated flow × flats, with K_sim interpolated by the number of flats."""
    table = norms.simultaneity[kind]
    factor = np.interp(flats, table["flats"], table["factor"])
    peak, unknown = factor * rated_m3h * flats, np.full(len(rows), np.nan)
    group, source = kind_groups(norms)[kind], table["source"].iloc[0]
    return Term(rows, kind, group, "appliances", peak, unknown, flats, rated_m3h, factor, source=source)


def _with_own_year(terms: list[Term], these: GeoDataFrame, count: int) -> list[Term]:
    """A consumer's own annual figure, or its own peak hours, shared among its terms by their peaks."""
    peak, annual, hours = np.zeros(count), np.full(count, np.nan), np.full(count, np.nan)
    annual[terms[0].rows], hours[terms[0].rows] = these["annual_m3"], these["peak_hours"]
    for term in terms:
        peak[term.rows] += term.peak_m3h
    finished = []
    for term in terms:
        share = np.divide(
            term.peak_m3h, peak[term.rows], out=np.zeros(len(term.rows)), where=peak[term.rows] > 0
        )
        by_hours = np.where(term.peak_m3h == 0, 0.0, term.peak_m3h * hours[term.rows])
        estimates = (
            (term.annual_m3, by_hours) if term.formula == "boiler_house" else (by_hours, term.annual_m3)
        )
        year = _first(annual[term.rows] * share, _first(*estimates))
        finished.append(replace(term, annual_m3=year, peak_hours=hours_of(year, term.peak_m3h)))
    return finished


def _boiler_efficiency(these: GeoDataFrame, norms: Norms) -> Floats:
    return _first(these["efficiency"].to_numpy(), norms.settings["demand.boiler_efficiency"])


def _boiler_year(these: GeoDataFrame, norms: Norms) -> Floats:
    heat_mj = these["annual_gcal"].to_numpy() * MJ_PER_GCAL
    return np.asarray(gas_for_heat(heat_mj, norms.lhv_kj_m3, _boiler_efficiency(these, norms)))


def _warn_of_unused_fields(these: GeoDataFrame, formula: str, findings: Findings) -> None:
    users = {
        "efficiency": ("boiler_house", "heating"),
        "annual_gcal": ("boiler_house",),
        "fuel_kg_kg": ("furnace",),
        "rated_m3h": ("appliances",),
        "heating_rated_m3h": ("appliances",),
    }
    for field in (field for field, formulas in users.items() if formula not in formulas):
        for fid in these.index[these[field] > 0]:
            text = msg("{field} is not used for its kind. Clear it, or change the kind.", field=named(field))
            findings.add("unused_field", text, "consumers", fid)


def _first(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(values), otherwise, values)
