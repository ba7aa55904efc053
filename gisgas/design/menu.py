"""The sizes on offer to each run of pipe."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..hydraulics.case import Case, Sizes
from ..model.arrays import Floats, Ints, Objects
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.terms import LOW
from ..network.graphs import max_by, pick, sum_by
from .shop import Shop

LEAST_MAIN_MM = 50.0
"""The default least bore above low pressure."""


@dataclass(frozen=True, eq=False)
class Stock:
    """Rows of pipe. Those of one offer follow each other, each wider and dearer than the last."""

    catalog: Objects
    size: Objects
    material: Objects
    inner_mm: Floats
    roughness_mm: Floats
    price: Floats
    """For a metre: money, or else the bore. Zero for a pipe that is already laid."""


@dataclass(frozen=True, eq=False)
class Menu:
    """By run: the segments that take one size, as `runs.py` finds them.

    A design is a `choice` for each run, from 0 for its cheapest size to `last`.
    """

    stock: Stock
    priced: bool
    cheapest: Ints
    """The row of choice 0."""
    offset: Ints
    """Any other choice is the row `offset + choice`."""
    last: Ints
    length_m: Floats
    typed_roughness_mm: Floats
    feeder: Ints
    """The run before it on its dead end, which may not be narrower; −1 for none, or with no such rule."""

    def take(self, runs: Ints) -> "Menu":
        names = ("cheapest", "offset", "last", "length_m", "typed_roughness_mm")
        number = np.full(len(self.last), -1)
        number[runs] = np.arange(len(runs))
        feeder = pick(number, self.feeder[runs], -1)
        return replace(self, feeder=feeder, **{name: getattr(self, name)[runs] for name in names})

    def rows(self, choice: Ints, runs: Ints | slice = slice(None)) -> Ints:
        return np.where(choice == 0, self.cheapest[runs], self.offset[runs] + choice)

    def inner_mm(self, choice: Ints, runs: Ints | slice = slice(None)) -> Floats:
        return self.stock.inner_mm[self.rows(choice, runs)]

    def roughness_mm(self, choice: Ints, runs: Ints | slice = slice(None)) -> Floats:
        typed = self.typed_roughness_mm[runs]
        return np.where(np.isnan(typed), self.stock.roughness_mm[self.rows(choice, runs)], typed)

    def price(self, choice: Ints, runs: Ints | slice = slice(None)) -> Floats:
        return self.stock.price[self.rows(choice, runs)]

    def cost(self, choice: Ints) -> float:
        return float((self.price(choice) * self.length_m).sum())

    def at_least(self, inner_mm: Floats, runs: Ints | slice = slice(None)) -> Ints:
        """The cheapest choice that is this wide, or else the widest."""
        low, high = np.zeros(len(inner_mm), dtype=np.intp), self.last[runs]
        while (low < high).any():
            middle = (low + high) // 2
            enough = (self.inner_mm(middle, runs) >= inner_mm - 1e-9) | (middle == high)
            low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
        return low

    def widening(self, choice: Ints) -> Ints:
        """The runs that are wider than their feeder."""
        inner_mm, fed = self.inner_mm(choice), np.flatnonzero(self.feeder >= 0)
        return fed[inner_mm[fed] > inner_mm[self.feeder[fed]] + 1e-9]

    def tapered(self, choice: Ints) -> Ints:
        """The choice with feeders widened until no dead end widens along its flow."""
        while len(runs := self.widening(choice)):
            feeders, wider = self.feeder[runs], choice.copy()
            np.maximum.at(wider, feeders, self.at_least(self.inner_mm(choice[runs], runs), feeders))
            if np.array_equal(wider, choice):  # a feeder's catalogue has nothing as wide
                break
            choice = wider
        return choice

    def pinched(self, choice: Ints) -> Ints:
        """The choice with runs narrowed to their feeders instead."""
        while len(runs := self.widening(choice)):
            feeder_mm = self.inner_mm(choice)[self.feeder[runs]]
            narrower = choice.copy()
            narrower[runs] = np.maximum(
                np.minimum(self.at_least(feeder_mm + 1e-6, runs), choice[runs]) - 1, 0
            )
            if np.array_equal(narrower, choice):
                break
            choice = narrower
        return choice


def make_menu(
    case: Case,
    sizes: Sizes,
    run: Ints,
    inputs: Inputs,
    findings: Findings,
    *,
    least_inner_mm: Floats | None = None,
    replacing: bool = False,
    feeder: Ints | None = None,
) -> Menu:
    """With `replacing`, choice 0 keeps the pipe in `sizes` for nothing, and the others are wider than it.
    A run that has no bore there is still to be laid, and gets the plain offer.
    """
    network, members = case.network, np.flatnonzero(run >= 0)
    first = members[np.unique(run[members], return_index=True)[1]]
    pipes, tier = inputs["pipes"], network.tier[first]
    least = np.where(tier == LOW, 0.0, LEAST_MAIN_MM)
    if inputs.settings["sizing.min_inner_mm"] is not None:
        least[:] = inputs.settings["sizing.min_inner_mm"]
    is_laid = replacing & ~np.isnan(sizes.inner_mm[first])
    least = np.where(is_laid, np.maximum(least, sizes.inner_mm[first] + 1e-3), least)
    if least_inner_mm is not None:
        least = np.fmax(least, max_by(run[members], least_inner_mm[members], len(first)))

    shop = Shop(inputs, findings, replacing)
    material, named = sizes.material[first], (pipes["material"] != "").to_numpy()[network.pipe[first]]
    kinds = pd.DataFrame(
        {"tier": tier, "material": material, "named": named, "kpa": network.working_kpa[first]}
    )
    offers, begin, end = [], np.zeros(len(first), dtype=np.intp), np.zeros(len(first), dtype=np.intp)
    stocked = 0
    for (level, name, is_named, kpa), runs in sorted(kinds.groupby(list(kinds)).indices.items()):
        offer = shop.offer(level, name, is_named, kpa, pipes.index[network.pipe[first[runs[0]]]])
        narrower = np.searchsorted(offer["inner_mm"], least[runs] - 1e-9)
        begin[runs] = stocked + np.where(is_laid[runs], narrower, np.minimum(narrower, len(offer) - 1))
        end[runs] = stocked = stocked + len(offer)
        offers.append(offer)
    shop.report()

    cheapest, typed = begin, pipes["roughness_mm"].to_numpy()[network.pipe[first]]
    if replacing:
        laid = {
            name: getattr(sizes, name)[first] for name in ("size", "material", "inner_mm", "roughness_mm")
        }
        offers.append(pd.DataFrame({"catalog": "", **laid, "price": 0.0}))
        cheapest = np.where(is_laid, stocked + np.arange(len(first)), begin)
        begin = begin - is_laid
        typed = np.where(is_laid, np.nan, typed)
    stock = Stock(*(np.concatenate([o[name].to_numpy() for o in offers]) for name in Stock.__annotations__))
    length_m = sum_by(run[members], network.length_m[members], len(first))
    return Menu(
        stock,
        shop.prices.has_pipes,
        cheapest,
        begin,
        end - 1 - begin,
        length_m,
        typed,
        np.full(len(first), -1) if feeder is None else feeder,
    )


def apply_choice(sizes: Sizes, run: Ints, menu: Menu, choice: Ints) -> Sizes:
    members = np.flatnonzero(run >= 0)
    rows = menu.rows(choice)
    chosen = {
        "size": menu.stock.size[rows],
        "material": menu.stock.material[rows],
        "inner_mm": menu.stock.inner_mm[rows],
        "roughness_mm": menu.roughness_mm(choice),
    }
    columns = {name: getattr(sizes, name).copy() for name in chosen}
    for name, values in chosen.items():
        columns[name][members] = values[run[members]]
    return replace(sizes, **columns)
