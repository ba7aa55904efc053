"""What pipes, stations and regulators cost."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..hydraulics.case import Sizes
from ..model.arrays import Floats, Ints, Json
from ..model.registry import SETTINGS
from ..model.settings import Settings
from ..model.terms import TIER_NAMES
from ..norms.tables import load_table

_STATIONS, _REGULATORS = ("head_station", "station"), ("block_regulator", "house_regulator")


class PriceList:
    """The user's prices. A row with an empty tier, material or size holds for any."""

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        rows = load_table("prices", tables)[["item", "tier", "material", "size", "price"]]
        self._prices = {(item or "pipe", *key): price for item, *key, price in rows.itertuples(index=False)}
        self.has_pipes = any(key[0] == "pipe" for key in self._prices)

    def pipe(self, tier: str, material: str, size: str) -> float:
        """For a metre, by the row that names it most closely; NaN if there is none."""
        materials = (material, "steel", "") if material == "steel_used" else (material, "")
        keys = (("pipe", t, m, s) for s in (size, "") for m in materials for t in (tier, ""))
        return next((self._prices[key] for key in keys if key in self._prices), math.nan)

    def per_metre(self, tier: Ints, sizes: Sizes) -> Floats:
        """By segment, the price of a metre: money where the list has pipes, and otherwise the bore."""
        if not self.has_pipes:
            return sizes.inner_mm
        kinds = pd.MultiIndex.from_arrays([np.array(TIER_NAMES)[tier], sizes.material, sizes.size])
        kind, distinct = kinds.factorize()
        return np.array([self.pipe(*each) for each in distinct], dtype=float)[kind]

    def item(self, item: str) -> float:
        return next((price for key, price in self._prices.items() if key[0] == item), math.nan)


def scheme_cost(
    layers: Mapping[str, pd.DataFrame], tables: Mapping[str, pd.DataFrame], settings: Settings | None = None
) -> Json:
    """Pipes, stations and regulators of calculated layers, with their cost, ready for JSON.

    A cost is None where a price is missing, and so is every sum that it belongs to.
    """
    prices, segments = PriceList(tables), layers["segments"]
    lengths = segments.groupby(["tier", "material", "size", "inner_mm"])["length_m"].sum()
    pipes = [
        {
            "tier": tier,
            "material": material,
            "size": size,
            "inner_mm": float(inner_mm),
            "length_m": float(length_m),
            "cost": _known(length_m * prices.pipe(tier, material, size)),
        }
        for (tier, material, size, inner_mm), length_m in lengths.items()
    ]
    pipes.sort(key=lambda row: (TIER_NAMES.index(row["tier"]), row["material"], row["inner_mm"]))
    house_m3h = settings["plan.house_m3h"] if settings else SETTINGS["plan.house_m3h"].default
    items = [
        {"item": item, "count": count, "cost": _known(count * prices.item(item))}
        for item, count in _count_items(layers, house_m3h).items()
        if count
    ]
    unpriced = [row["size"] or f"{row['inner_mm']:g}" for row in pipes if row["cost"] is None]
    return {
        "priced": prices.has_pipes,
        "bore_length_mm_m": float((segments["inner_mm"] * segments["length_m"]).sum()),
        "pipes": pipes,
        "items": items,
        "pipes_cost": _total(pipes),
        "stations_cost": _total([row for row in items if row["item"] in _STATIONS]),
        "regulators_cost": _total([row for row in items if row["item"] in _REGULATORS]),
        "total": _total([*pipes, *items]),
        "unpriced": [*dict.fromkeys(unpriced), *(row["item"] for row in items if row["cost"] is None)],
    }


def _count_items(layers: Mapping[str, pd.DataFrame], house_m3h: float) -> dict[str, int]:
    is_source, consumers = layers["stations"]["calc_inlet_node"].isna(), layers["consumers"]
    flows = consumers["calc_demand_m3h"][consumers["outlet_kpa"].notna()]
    kinds = (is_source, ~is_source, flows > house_m3h, flows <= house_m3h)
    return {item: int(np.sum(kind)) for item, kind in zip((*_STATIONS, *_REGULATORS), kinds, strict=True)}


def _total(rows: list[Json]) -> float | None:
    costs = [row["cost"] for row in rows]
    return None if None in costs else float(sum(costs))


def _known(cost: float) -> float | None:
    return None if math.isnan(cost) else float(cost)
