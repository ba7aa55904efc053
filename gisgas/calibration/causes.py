"""Single faults that may explain what the factors cannot, and what each does to a case."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..hydraulics.case import Case, Sizes
from ..network.network import Network
from ..norms.flow import tier_of

SHUT, OPEN, BORE, SET_POINT, GAUGE = "valve_shut", "valve_open", "bore", "set_point", "gauge"
OUT = "station_out"
SWITCHES = (SHUT, OPEN, OUT)
"""The kinds that have no amount to fit."""
LAYER = {
    SHUT: "valves",
    OPEN: "valves",
    OUT: "stations",
    BORE: "pipes",
    SET_POINT: "stations",
    GAUGE: "gauges",
}
SPREAD = {SHUT: 0.0, OPEN: 0.0, OUT: 0.0, BORE: 0.7, SET_POINT: 0.1, GAUGE: 0.2}
"""The prior standard deviation of each kind's amount."""
ODDS = {SHUT: 0.2, OPEN: 0.03, OUT: 0.05, BORE: 0.03, SET_POINT: 0.05, GAUGE: 0.05}
"""The prior odds of one fault of each kind against none. Its candidates share them equally."""
_MATERIAL = {BORE: 0.05, SET_POINT: 0.01}
"""A bore or a set point that is nearer than this share to the stated one is no fault."""
_BORES_MM = (3.0, 2000.0)
_WIDEST_SET_POINT = np.log(3.0)


class Cause(NamedTuple):
    kind: str
    row: int
    """The row of the feature in its layer; of a gauge, the number of the reading."""
    amount: float = 0.0
    """The logarithm of the factor on a bore or a set point; a gauge's offset as a share of its full scale."""


def with_cause(case: Case, sizes: Sizes, cause: Cause) -> tuple[Case, Sizes]:
    """A bad gauge changes nothing here."""
    network = case.network
    if cause.kind == SHUT:
        is_it = np.arange(len(network.valve_joint)) == cause.row
        return replace(case, network=network.with_valves_closed(is_it)), sizes
    if cause.kind == OPEN:
        return replace(case, network=_joined(network, network.valve_joint[cause.row])), sizes
    if cause.kind == BORE:
        changed_mm = np.clip(sizes.inner_mm * np.exp(np.clip(cause.amount, -7, 7)), *_BORES_MM)
        return case, replace(sizes, inner_mm=np.where(network.pipe == cause.row, changed_mm, sizes.inner_mm))
    if cause.kind in (SET_POINT, OUT):
        set_kpa = case.set_kpa.copy()
        set_kpa[cause.row] *= np.nan if cause.kind == OUT else set_point_factor(cause)
        return replace(case, set_kpa=set_kpa), sizes
    return case, sizes


def is_material(cause: Cause) -> bool:
    return abs(cause.amount) >= _MATERIAL.get(cause.kind, 0.0)


def set_point_factor(cause: Cause) -> float:
    return float(np.exp(np.clip(cause.amount, -_WIDEST_SET_POINT, _WIDEST_SET_POINT)))


def changes_tier(case: Case, cause: Cause) -> bool:
    """Whether it is a set point in another tier, with which the drawing itself would be read otherwise."""
    if cause.kind != SET_POINT:
        return False
    stated, fitted = tier_of(case.set_kpa[cause.row] * np.array([1.0, set_point_factor(cause)]))
    return bool(stated != fitted)


def _joined(network: Network, joint: int) -> Network:
    """The network in which all that a closed valve keeps apart meets at one node again."""
    node = np.where(network.node_joint == joint, joint, np.arange(network.node_count))
    node_or_none = np.append(node, -1)
    references = ("start", "end", "station_outlet", "station_inlet", "consumer_node")
    return replace(network, **{name: node_or_none[getattr(network, name)] for name in references})
