"""Demand added up: the trace table, and the totals by kind and by month."""

import math

import numpy as np
import pandas as pd

from ..model.arrays import Ints, Json
from ..model.demand_terms import GROUPS, WEATHER_GROUPS
from ..model.findings import Findings
from ..model.registry import LAYERS
from ..model.text import msg, named
from ..norms.demand import MONTH_DAYS
from .climate import Climate
from .terms import Term

_DTYPES = {"text": object, "choice": object, "integer": "Int64", "real": float}
_RATES = ("norm", "factor", "peak_hours")
_SUMS = ("quantity", "peak_m3h", "annual_m3")


def trace_rows(layer: str, terms: list[Term], fids: Ints, zone: Ints) -> list[pd.DataFrame]:
    """A row for each estimated consumer. Quarters, and flows given outright, are added up by zone.

    Those that are scaled differently stay apart.
    """
    frames = []
    for term in terms:
        frame = pd.DataFrame(
            {"zone": zone[term.rows], **{name: getattr(term, name) for name in _RATES + _SUMS}}
        )
        if layer == "consumers" and term.formula != "given":
            frame["feature"] = fids[term.rows]
            frame["pooled_flats"], frame["scale"] = term.pooled_flats, term.scale
        else:
            frame["scale"] = term.scale
            by_zone = frame.groupby(["zone", frame["annual_m3"].isna().rename("unknown"), "scale"])
            sums = by_zone[list(_SUMS)].sum(min_count=1)
            rates = [] if term.formula == "given" else [by_zone[list(_RATES)].first()]
            frame = pd.concat([sums, *rates], axis=1).reset_index()
        frames.append(
            frame.assign(
                layer=layer, kind=term.kind, group=term.group, formula=term.formula, source=term.source
            )
        )
    return frames


def trace_table(frames: list[pd.DataFrame]) -> pd.DataFrame:
    dtypes = {field.name: _DTYPES[field.kind] for field in LAYERS["demand_trace"].fields}
    typed = [frame.reindex(columns=list(dtypes)).astype(dtypes) for frame in frames or [pd.DataFrame()]]
    table = pd.concat(typed).sort_values("feature", kind="stable", na_position="first")
    table.index = pd.RangeIndex(1, len(table) + 1)
    return table.assign(zone=table["zone"].mask(table["zone"] == 0))


def summarise(trace: pd.DataFrame, climate: Climate) -> Json:
    """The `demand` part of a summary. `annual_m3` is None unless every load's year is known."""
    kinds: list[Json] = []
    for group in GROUPS:
        rows = trace[trace["group"] == group]
        if rows["peak_m3h"].sum() > 0 or rows["annual_m3"].sum() > 0:
            unknown = rows["annual_m3"].isna()
            annual = None if unknown.all() else float(rows["annual_m3"].sum())
            shares = climate.month_shares if group in WEATHER_GROUPS else MONTH_DAYS / MONTH_DAYS.sum()
            kinds.append(
                {
                    "kind": group,
                    "peak_m3h": float(rows["peak_m3h"].sum()),
                    "annual_m3": annual,
                    "complete": not unknown.any(),
                    "monthly_m3": None if annual is None or shares is None else (annual * shares).tolist(),
                }
            )
    known = float(trace["annual_m3"].sum())
    months = [kind["monthly_m3"] for kind in kinds if kind["annual_m3"] is not None]
    return {
        "peak_m3h": float(trace["peak_m3h"].sum()),
        "annual_m3": known if all(kind["complete"] for kind in kinds) else None,
        "annual_known_m3": known,
        "by_kind": kinds,
        "by_month_m3": np.sum(months, axis=0).tolist() if months and None not in months else None,
        "heating_hours": None if math.isnan(climate.heating_hours) else climate.heating_hours,
    }


def note_missing_figures(trace: pd.DataFrame, climate: Climate, findings: Findings) -> None:
    """Say why an annual or a monthly figure is empty. A project of typed flows alone asks for neither."""
    unknown = trace["annual_m3"].isna()
    if (unknown & (trace["formula"] == "heating")).any():
        text = msg(
            "The annual demand of heating is left empty. It needs the settings {keys}.",
            keys=[named(key) for key in climate.missing_for_year],
        )
        findings.add("no_climate", text)
    others = trace[unknown & (trace["formula"] != "heating")]
    if len(others) and ((trace["formula"] != "given") | (trace["annual_m3"] > 0)).any():
        text = msg(
            "The annual demand of loads that take {flow:.1f} m³/h at the peak is left empty ({groups}). "
            "Fill their annual_m3, annual_gcal or peak_hours.",
            flow=others["peak_m3h"].sum(),
            groups=[label for group, label in GROUPS.items() if (others["group"] == group).any()],
        )
        findings.add("no_annual_demand", text)
    if (
        climate.month_shares is None
        and (trace["group"].isin(WEATHER_GROUPS) & (trace["annual_m3"] > 0)).any()
    ):
        text = msg(
            "Heating by month is left empty. It needs the settings {keys}.",
            keys=[named(key) for key in climate.missing_for_months],
        )
        findings.add("no_monthly_climate", text)
