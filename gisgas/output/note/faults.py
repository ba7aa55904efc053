"""Findings in the order of their weight."""

import json
from typing import Any

import pandas as pd

from ...model.results import Results
from ...model.terms import SEVERITIES

DOUBTS = ("low_at_addresses", "low_on_ring_side", "low_between_nodes")
"""Warnings that a pressure which holds as calculated may fail in the street."""
_LIMIT_WARNINGS = (*DOUBTS, "velocity", "above_rating", "regulator_load", "regulator_range")
_CAUSES_FIRST = (
    *("not_converged", "overloaded", "station_overdrawn", "station_unsupplied", "station_starved"),
    *("unsupplied", "low_pressure", "low_inlet"),
)
_LARGER_AND_SMALLER = (
    ("limit", "pressure"),
    ("need", "pressure"),
    ("set", "pressure"),
    ("required", "found"),
    ("velocity", "limit"),
)
"""Pairs of a message's values whose difference says how badly a limit is broken."""


def breaks_a_limit(findings: pd.DataFrame) -> pd.Series:
    """True for every error, and for each warning that a figure is beyond its limit."""
    return (findings["severity"] == "error") | findings["code"].isin(_LIMIT_WARNINGS)


def worst_first(results: Results) -> pd.DataFrame:
    """The findings, errors first. Within a severity the codes take turns, each from its worst finding down.

    So the first few show every kind of fault, and a thousand of one kind do not hide another.
    """
    findings = results["findings"]
    ranked = findings.assign(
        gravity=findings["severity"].map({severity: rank for rank, severity in enumerate(SEVERITIES)}),
        cause=findings["code"].map({code: rank for rank, code in enumerate(_CAUSES_FIRST)}),
        excess=[_excess(json.loads(data)["values"]) for data in findings["message_data"]],
    )
    ranked = ranked.sort_values("excess", ascending=False, kind="stable")
    ranked["turn"] = ranked.groupby(["severity", "code"]).cumcount()
    return ranked.sort_values(["gravity", "turn", "cause", "code"])


def _excess(values: dict[str, Any]) -> float:
    """By how much a message's figure is beyond its limit, or else the flow that it concerns.

    >>> _excess({"place": "pipes", "text": {"values": {"pressure": 1.5, "limit": 2.0}}})
    0.5
    """
    if isinstance(inner := values.get("text"), dict):
        values = inner["values"]
    figures = {name: value for name, value in values.items() if isinstance(value, int | float)}
    for larger, smaller in _LARGER_AND_SMALLER:
        if larger in figures and smaller in figures:
            return figures[larger] - figures[smaller]
    return figures.get("flow", 0.0)
