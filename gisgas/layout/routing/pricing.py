"""What a metre of pipe costs for a flow, before any pipe has a size."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...design.menu import LEAST_MAIN_MM
from ...design.shop import Shop
from ...hydraulics.case import physics_of
from ...model.arrays import Floats
from ...model.errors import InputError
from ...model.findings import Findings
from ...model.project import Inputs
from ...model.terms import LOW
from ...network.forest import Forest
from ...norms.flow import ATMOSPHERE_KPA, tier_of, velocity_limit_ms, velocity_ms
from ...norms.gas import gas_properties

FLOW_UNITS = 1000
"""The search counts flows in litres an hour."""
_OF_FLOW, _OF_BORE = 1.8, 4.8
"""A loss goes as Q^1.8 / d^4.8, which lies between the laws of smooth and of rough pipes."""
_TYPICAL_M3H, _TYPICAL_MM = 150.0, 100.0
_TABLE_ROWS = 400


class Flows(NamedTuple):
    """A forest with, by rank, the length of the edge above each node and the flow in it."""

    forest: Forest
    length_m: Floats
    m3h: Floats


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The sizes on offer at one working pressure, and the limits that they must keep."""

    inner_mm: Floats
    price: Floats
    resistance: float
    """The k in: loss = k · Q^1.8 · l / d^4.8."""
    allowed_loss: float
    """In Pa at low pressure, and above it in kPa² of absolute pressure."""
    fast_m3h: float
    """The flow that reaches the velocity limit in a bore of 1 mm."""

    def price_of(self, inner_mm: Floats, m3h: Floats) -> Floats:
        """Of a metre of a bore, or of a wider one that keeps the velocity limit, as if any bore were sold."""
        inner_mm = np.maximum(inner_mm, np.sqrt(m3h / self.fast_m3h))
        beyond = np.maximum(inner_mm / self.inner_mm[-1], 1.0) ** 2  # as several of the widest side by side
        return np.interp(inner_mm, self.inner_mm, self.price) * (beyond if len(self.price) > 1 else 1.0)

    def ideal_bores_mm(self, flows: Flows) -> Floats:
        """By rank, the bores of least Σ d·l that lose the allowed loss on every route (Lagrange).

        A part of the tree that may lose δ costs A·δ^(−1/n), where n is 4.8. Side by side the A add, and one
        after another their powers n/(n + 1) add. The loss is shared in proportion to those powers.
        """
        power, parent = _OF_BORE / (_OF_BORE + 1), flows.forest.parent.tolist()
        loss_mm = self.resistance * flows.m3h**_OF_FLOW * flows.length_m
        own = ((flows.length_m * loss_mm ** (1 / _OF_BORE)) ** power).tolist()
        below, share = [0.0] * (len(own) + 1), [0.0] * len(own)
        for rank in reversed(range(len(own))):
            whole = own[rank] + below[rank] ** power
            below[parent[rank]] += whole ** (1 / power)
            share[rank] = own[rank] / whole if whole else 0.0
        left, loss = [self.allowed_loss] * (len(own) + 1), [0.0] * len(own)
        for rank in range(len(own)):
            loss[rank] = left[parent[rank]] * share[rank]
            left[rank] = left[parent[rank]] - loss[rank]
        return np.asarray((loss_mm / np.maximum(loss, 1e-12)) ** (1 / _OF_BORE))


@dataclass(frozen=True, eq=False)
class PriceLaw:
    """A pipe for the flow Q is taken to have the bore `scale_mm` · Q^`exponent`."""

    catalogue: Catalogue
    scale_mm: float
    exponent: float

    @classmethod
    def fitted(cls, catalogue: Catalogue, flows: Flows, exponent: float) -> "PriceLaw":
        """The law that gives a tree the Σ d·l of its ideal bores."""
        ideal = float(catalogue.ideal_bores_mm(flows) @ flows.length_m)
        return cls(catalogue, ideal / max(float(flows.m3h**exponent @ flows.length_m), 1e-9), exponent)

    def price(self, m3h: Floats) -> Floats:
        return self.catalogue.price_of(self.scale_mm * m3h**self.exponent, m3h)

    def for_search(self, most_m3h: float) -> Callable[[int], float]:
        """`price` for one flow in `FLOW_UNITS`, from a table, since the search asks millions of times."""
        exponent, rows = self.exponent, np.arange(_TABLE_ROWS + 2)
        rows_a_unit = _TABLE_ROWS / (max(most_m3h, 1.0) * FLOW_UNITS) ** exponent
        table = self.price((rows / rows_a_unit) ** (1 / exponent) / FLOW_UNITS).tolist()

        @lru_cache(maxsize=1 << 18)
        def price(flow: int) -> float:
            place = flow**exponent * rows_a_unit
            row = min(int(place), _TABLE_ROWS)
            return float(table[row] + (place - row) * (table[row + 1] - table[row]))

        return price


def read_catalogue(inputs: Inputs, working_kpa: float) -> Catalogue:
    """What a run would choose from for a new pipe at this pressure."""
    settings, tier = inputs.settings, int(tier_of(np.array(working_kpa)))
    try:
        offer = Shop(inputs, Findings(inputs), False).offer(
            tier, settings["method.material"], False, working_kpa, 0
        )
    except InputError as error:  # there is no pipe yet for it to name
        raise InputError(replace(p, layer="", feature=None, field="") for p in error.problems) from error
    least_mm = settings["sizing.min_inner_mm"]
    least_mm = (0.0 if tier == LOW else LEAST_MAIN_MM) if least_mm is None else least_mm
    offer = offer[offer["inner_mm"] >= min(least_mm, offer["inner_mm"].max())]

    if tier == LOW:
        allowed, mean_kpa = min(settings["limits.low_drop_pa"], 1000 * working_kpa), working_kpa
    else:
        end_kpa = settings["sizing.reserve_share"] * working_kpa
        allowed = (working_kpa + ATMOSPHERE_KPA) ** 2 - (end_kpa + ATMOSPHERE_KPA) ** 2
        mean_kpa = (working_kpa + end_kpa) / 2
    one, physics = np.ones(1), physics_of(gas_properties(inputs), settings)
    typical = physics.losses(one, one * _TYPICAL_MM, offer["roughness_mm"].to_numpy()[:1], tier != LOW)
    loss = typical.at(one * _TYPICAL_M3H)[0][0]
    speed_ms = velocity_ms(one, one, one * mean_kpa, physics.expansion)
    return Catalogue(
        offer["inner_mm"].to_numpy(),
        offer["price"].to_numpy(),
        resistance=float(loss * _TYPICAL_MM**_OF_BORE / _TYPICAL_M3H**_OF_FLOW),
        allowed_loss=allowed,
        fast_m3h=float((velocity_limit_ms(one * working_kpa, settings) / speed_ms)[0]),
    )
