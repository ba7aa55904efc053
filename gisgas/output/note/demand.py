"""The note's section on the demand for gas."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...model.demand_terms import FORMULAS, GROUPS, KINDS, METERED, RESIDENTS
from ...model.findings import read_message
from ...model.import_warnings import ASSUMED
from ...model.registry import LAYERS
from ...model.results import Results
from ...model.text import Text, msg
from ...model.units import HOURS, KPA, M2, M3H
from .demand_case import case_blocks, is_scaled, meter_blocks
from .document import (
    Block,
    Column,
    Ranking,
    Section,
    Table,
    figures,
    formula,
    labels,
    names,
    setting_row,
    with_total,
)
from .margins import lacking_kpa

THOUSAND_M3 = msg("thousand m³")
_HEATING_KEYS = (
    ("g", "demand.heating_kj_h_m2"),
    ("η", "demand.heating_efficiency"),
    ("n", "climate.heating_days"),
    ("ti", "climate.indoor_c"),
    ("tm", "climate.heating_mean_c"),
    ("th", "climate.heating_design_c"),
    ("tv", "climate.ventilation_design_c"),
    ("", "demand.public_heating"),
    ("", "demand.public_ventilation"),
    ("", "demand.ventilation_hours"),
)
_FORMULAS = {
    "norm": (
        msg(
            "Households and services take the annual heat norm q, in MJ, for each of N units. "
            "H is the lower heating value and m the number of peak hours:"
        ),
        formula("V = 1000·q·N / H;   Q = V / m"),
    ),
    "heating": (
        msg("Heating by own boilers takes the load g for each m² of the floor area F, at the efficiency η:"),
        formula("Q = g·F / (η·H);   V = Q·m"),
        formula("m = n·[24·(1 + K)·(t_i − t_m)/(t_i − t_h) + Z·K1·K·(t_i − t_m)/(t_i − t_v)]"),
    ),
    "boiler_house": (
        msg("A boiler house of output N takes q = 3600 MJ/h for each MW, or 4187 for each Gcal/h:"),
        formula("Q = 1000·q·N / (η·H)"),
    ),
    "furnace": (
        msg("A furnace that makes N kg/h burns q kg of standard fuel, of 29.3 MJ/kg, for each kg:"),
        formula("Q = 29300·q·N / H"),
    ),
    "appliances": (
        msg("N flats, each with appliances rated at q m³/h, take gas with the simultaneity K:"),
        formula("Q = K·q·N"),
    ),
}
_POOLING = (
    msg(
        "K goes by the number of flats of each kind that a section feeds, so flows do not add along a dead "
        "end, and the load of a node where they meet may be negative. "
        "On rings, the flats of each station's area are pooled."
    ),
    msg(
        "Totals count each consumer with the K of its whole pool, which gives its share of the total peak. "
        "Its own pipe and regulator carry its own peak demand."
    ),
)


def demand_section(results: Results) -> Section:
    trace, demand = results["demand_trace"], results.summary["demand"]
    used = set(trace["formula"].replace("service", "norm"))
    assumed = results["findings"]["message_data"][results["findings"]["code"] == ASSUMED]
    blocks: list[Block] = [read_message(data) for data in assumed]
    blocks.append(msg("Q is the peak flow, in m³/h, and V the annual volume, in m³."))
    for name, lines in _FORMULAS.items():
        blocks += lines if name in used else ()
    if is_pooled := bool(trace["pooled_flats"].notna().any()):
        blocks += _POOLING
    if results["consumers"]["annual_gcal"].notna().any():
        blocks += [
            msg("Where a boiler house's annual heat W is given, in Gcal:"),
            formula("V = 1000·4187·W / (η·H)"),
        ]
    if (trace["formula"] == "service").any():
        blocks.append(msg("Services are estimated from the population, and shared among the quarters."))
    if "heating" in used:
        rows = [setting_row(key, results.settings, symbol) for symbol, key in _HEATING_KEYS]
        rows.append((msg("Peak hours of heating, m"), demand["heating_hours"], ".0f", HOURS))
        blocks.append(figures(msg("Heating and climate"), msg("Climate"), rows))
    blocks += meter_blocks(demand["meters"], results.settings) if "meters" in demand else []
    blocks += case_blocks(trace, results.settings)
    if used - {"given"} or is_scaled(trace):
        blocks.append(_norms(trace, results))
        if sources := [source for source in trace["source"].unique() if source]:
            blocks.append(msg("Sources of the norms: {sources}.", sources=sources))
    if len(results["quarters"]):
        blocks.append(_quarters(results["quarters"]))
    if len(results["consumers"]):
        blocks.append(_consumers(results["consumers"], is_pooled))
    if demand["by_kind"]:
        blocks.append(_by_kind(demand))
    if results["pipes"]["path_flow_m3h"].sum():
        typed = demand["peak_m3h"] - trace["peak_m3h"].sum()
        typed -= demand.get("meters", {}).get("outside_quarters_m3h", 0.0)
        blocks.append(msg("Path flows given on the pipes add {flow:.1f} m³/h.", flow=typed))
    if demand["annual_m3"] is None and demand["annual_known_m3"]:
        blocks.append(msg("The annual volume of some loads is not known. Annual totals leave them out."))
    if demand["by_month_m3"]:
        blocks.append(_by_month(demand))
    return Section(msg("Demand for gas"), blocks)


def _demand_columns(peak_m3h: Any, annual_m3: pd.Series) -> list[Column]:
    return [
        Column(msg("Peak demand"), peak_m3h, ".1f", M3H),
        Column(msg("Annual demand"), annual_m3 / 1000, ".1f", THOUSAND_M3),
    ]


def _norms(trace: pd.DataFrame, results: Results) -> Table:
    consumers = dict(zip(results["consumers"].index, names(results["consumers"]), strict=True))
    kinds = trace["kind"].mask(trace["formula"].isin(METERED), trace["formula"])
    several = trace["zone"].nunique() > 1

    def whose(layer: str, feature: Any, zone: Any) -> Text | str:
        if pd.notna(feature):
            return consumers[feature]
        if several and pd.notna(zone):
            return msg("{layer}, zone {zone}", layer=LAYERS[layer].label, zone=int(zone))
        return LAYERS[layer].label

    columns = [
        Column(msg("Load"), map(whose, trace["layer"], trace["feature"], trace["zone"])),
        Column(msg("Kind"), labels(kinds, {**FORMULAS, **KINDS, "": msg("given outright")})),
        Column("N, F", trace["quantity"], ".7g"),
        Column("q, g", trace["norm"], "g"),
        Column("η, K", trace["factor"], ".3f"),
        Column("m", trace["peak_hours"], ".0f", HOURS),
        *_demand_columns(trace["peak_m3h"], trace["annual_m3"]),
    ]
    if is_scaled(trace):
        columns.insert(-2, Column("s", trace["scale"], ".3f"))
    if trace["pooled_flats"].notna().any():
        columns.insert(4, Column(msg("Flats in the pool"), trace["pooled_flats"], "d"))
    table = Table(msg("Demand by norm"), msg("Norms"), columns, ranking=Ranking.by(trace["peak_m3h"]))
    return with_total(table, range(len(columns))[-2:])


def _quarters(quarters: pd.DataFrame) -> Table:
    heads = (
        msg("Residents: central hot water"),
        msg("Residents: water heater"),
        msg("Residents: stove only"),
    )
    parts = [
        *(Column(head, quarters[field], "d") for head, field in zip(heads, RESIDENTS, strict=True)),
        Column(msg("Heated area"), quarters["heated_area_m2"], ".0f", M2),
        Column(msg("Households"), quarters["calc_household_m3h"], ".1f", M3H),
        Column(msg("Heating"), quarters["calc_heating_m3h"], ".1f", M3H),
        Column(msg("Services"), quarters["calc_services_m3h"], ".1f", M3H),
    ]
    columns = [
        Column(msg("Quarter"), names(quarters)),
        Column(msg("Contour"), quarters["calc_contour"]),
        *(part for part in parts if any(part.values)),
        *_demand_columns(quarters["calc_demand_m3h"], quarters["calc_annual_m3"]),
    ]
    ranking = Ranking.by(quarters["calc_demand_m3h"])
    return with_total(
        Table(msg("Demand by quarter"), msg("Quarters"), columns, ranking=ranking), range(2, len(columns))
    )


def _consumers(consumers: pd.DataFrame, is_pooled: bool) -> Table:
    required = consumers[["min_pressure_kpa", "outlet_kpa"]].max(axis=1)
    columns = [
        Column(msg("Consumer"), names(consumers)),
        Column(msg("Node"), consumers["calc_node"], "d"),
        *_demand_columns(consumers["calc_demand_m3h"], consumers["calc_annual_m3"]),
        Column(msg("Required pressure"), required, ".3f", KPA),
        Column(msg("Pressure"), consumers["calc_min_kpa"], ".3f", KPA),
    ]
    if consumers["annual_gcal"].notna().any():
        columns.append(Column("W", consumers["annual_gcal"], ".0f", msg("Gcal")))
    if is_pooled:
        columns.insert(3, Column(msg("Share of the total peak"), consumers["calc_share_m3h"], ".1f", M3H))
    ranking = Ranking(
        consumers["calc_demand_m3h"], lacking_kpa(required, consumers["calc_min_kpa"].fillna(0))
    )
    table = Table(msg("Point consumers"), msg("Consumers"), columns, ranking=ranking)
    # The consumers' own peaks come at different times, so with a pool only their shares have a total.
    return with_total(table, [3, 4] if is_pooled else [2, 3])


def _by_kind(demand: Mapping[str, Any]) -> Table:
    kinds = pd.DataFrame(demand["by_kind"])
    columns = [
        Column(msg("Group of consumers"), labels(kinds["kind"], GROUPS)),
        *_demand_columns(kinds["peak_m3h"], kinds["annual_m3"].astype(float)),
    ]
    return with_total(Table(msg("Demand by group of consumers"), msg("Groups"), columns), [1, 2])


def _by_month(demand: Mapping[str, Any]) -> Table:
    months = {GROUPS[kind["kind"]]: kind["monthly_m3"] for kind in demand["by_kind"] if kind["monthly_m3"]}
    columns = [
        Column(msg("Month"), range(1, 13), "d"),
        *(
            Column(label, [volume / 1000 for volume in volumes], ".1f", THOUSAND_M3)
            for label, volumes in {**months, msg("Total"): demand["by_month_m3"]}.items()
        ),
    ]
    return with_total(Table(msg("Demand by month"), msg("Months"), columns), range(1, len(columns)))
