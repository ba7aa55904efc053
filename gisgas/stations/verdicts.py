"""What is wrong with a set of equipment, and what it would take to put it right."""

from functools import partial

import numpy as np
import pandas as pd

from ..model.arrays import Row
from ..model.findings import Findings
from ..model.terms import LOW, TIER_TOP_KPA
from ..model.text import Text, msg, named
from ..norms.equipment import RESERVE
from .reporting import report
from .selection import LEAST_LOAD_PCT, MOST_LOAD_PCT


def judge_sets(sets: pd.DataFrame, findings: Findings) -> np.ndarray:
    """Each set's state. Every shortcoming becomes a finding."""
    load, has_regulator = sets["load_pct"], sets["regulator"] != ""
    no_drop = sets["regulator_inlet_kpa"] <= sets["outlet_kpa"]
    overloaded = has_regulator & ((load > 100) | (no_drop & (sets["flow_m3h"] > 0)))
    unstable = ~overloaded & ((load < LEAST_LOAD_PCT) | (load > MOST_LOAD_PCT))
    off_range = sets["out_of_range"] & ~sets["inlet_too_high"]
    report(findings, "regulator_overloaded", sets[overloaded], _overloaded)
    report(findings, "regulator_pressure", sets[sets["inlet_too_high"]], _inlet_too_high)
    report(findings, "regulator_range", sets[off_range], _off_range)
    report(findings, "regulator_load", sets[unstable], _unstable)
    gaps = [
        (~has_regulator & no_drop, _no_drop),
        (~has_regulator & ~no_drop, _no_regulator),
        (sets["filter"] == "", _no_filter),
        (has_regulator & (sets["shutoff"] == ""), _no_shutoff),
        (has_regulator & (sets["relief"] == ""), _no_relief),
    ]
    missing = partial(report, findings, "no_equipment")
    for lacking, text in gaps:
        missing(sets[lacking], text)
    incomplete = np.logical_or.reduce([lacking.to_numpy() for lacking, _ in gaps])
    states = [overloaded | sets["inlet_too_high"], incomplete, unstable | off_range]
    return np.select(states, ["overloaded", "incomplete", "unstable"], "complete").astype(object)


def _needed(site: Row) -> Text:
    line_m3h = site.flow_m3h / site.lines
    return msg(
        "a regulator that passes {least:.1f} to {most:.1f} m³/h from {inlet:.1f} kPa to {outlet:g} kPa",
        least=100 * line_m3h / MOST_LOAD_PCT,
        most=100 * line_m3h / LEAST_LOAD_PCT,
        inlet=site.regulator_inlet_kpa,
        outlet=site.outlet_kpa,
    )


def _overloaded(site: Row) -> Text:
    return msg(
        "regulator {model} passes at most {capacity:.1f} m³/h from {inlet:.1f} kPa, and {flow:.1f} m³/h is "
        "drawn. Raise the inlet pressure, add a line in regulator_lines, or clear [regulator] to have one "
        "chosen.",
        model=site.regulator,
        capacity=site.regulator_m3h * site.lines,
        inlet=site.regulator_inlet_kpa,
        flow=site.flow_m3h,
    )


def _inlet_too_high(site: Row) -> Text:
    return msg(
        "regulator {model} is not rated for the {working:g} kPa that may reach it. Replace it; clear "
        "[regulator] to have one chosen.",
        model=site.regulator,
        working=site.working_kpa,
    )


def _off_range(site: Row) -> Text:
    return msg(
        "regulator {model} is not made to work from {inlet:.1f} kPa to {outlet:g} kPa. Check the model and "
        "the set point.",
        model=site.regulator,
        inlet=site.regulator_inlet_kpa,
        outlet=site.outlet_kpa,
    )


def _unstable(site: Row) -> Text:
    if not site.flow_m3h > 0:
        return msg(
            "regulator {model} passes no gas at the design load. Check its set point.", model=site.regulator
        )
    return msg(
        "regulator {model} works at {load:.1f} % of its capacity, outside the stable {least:d} to "
        "{most:d} %. It takes {needed}.",
        model=site.regulator,
        load=site.load_pct,
        least=LEAST_LOAD_PCT,
        most=MOST_LOAD_PCT,
        needed=_needed(site),
    )


def _no_drop(site: Row) -> Text:
    text = msg(
        "no regulator can hold {outlet:g} kPa from an inlet of {inlet:.1f} kPa, since the filter and the "
        "shut-off valve take {loss:.1f} kPa. Raise the inlet pressure or lower the set point.",
        outlet=site.outlet_kpa,
        inlet=site.inlet_kpa,
        loss=site.inlet_kpa - site.regulator_inlet_kpa,
    )
    if site.working_kpa > TIER_TOP_KPA[LOW]:
        return text
    return msg(
        "{problem} These losses are those of medium-pressure equipment. For a low inlet pressure, add yours "
        "to "
        "the catalogues and lower equipment.shutoff_loss_kpa.",
        problem=text,
    )


def _lacking(needed: Text, site: Row, table: str) -> Text:
    return msg(
        "nothing in the catalogue fits. It takes {needed} (working lines: {lines}; inlet up to {working:g} "
        "kPa). Add one with {setting}.",
        needed=needed,
        lines=site.lines,
        working=site.working_kpa,
        setting=named(f"tables.extend.{table}"),
    )


def _no_regulator(site: Row) -> Text:
    return _lacking(_needed(site), site, "regulators")


def _no_filter(site: Row) -> Text:
    flow = RESERVE * site.flow_m3h / site.lines
    needed = msg("a filter that passes {flow:.0f} m³/h at {inlet:.1f} kPa", flow=flow, inlet=site.inlet_kpa)
    return _lacking(needed, site, "filters")


def _no_shutoff(site: Row) -> Text:
    needed = msg(
        "a shut-off valve of DN {bore:d} or more that trips at {lower:g} and {upper:g} kPa",
        bore=site.dn_mm,
        lower=site.lower_trip_kpa,
        upper=site.upper_trip_kpa,
    )
    return _lacking(needed, site, "shutoff_valves")


def _no_relief(site: Row) -> Text:
    needed = msg(
        "a relief valve that passes {flow:.2f} m³/h and opens at {setting:g} kPa",
        flow=site.relief_needed_m3h,
        setting=site.relief_kpa,
    )
    return _lacking(needed, site, "relief_valves")
