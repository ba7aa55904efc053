"""Giving the new pipes their sizes, with wider pipes in place of old ones where the network needs them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from geopandas import GeoDataFrame
from pandas import Index, Series

from ..design.choose import choose_sizes
from ..design.costs import PriceList
from ..hydraulics.case import Sizes
from ..model.arrays import Bools, Floats, Json
from ..model.errors import InputError
from ..model.findings import Findings
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.terms import LOW
from ..network.graphs import max_by
from ..operations.tapping import segments_with_gas
from ..workflow.calculate import prepare
from ..workflow.prepared import Prepared
from ..workflow.sizing import size_pipes
from .extension.added import added_flows
from .extension.needs import Needs, drawn_through, sites
from .extension.replaced import list_replaced
from .extension.today import Today
from .typing_in import with_sizes_typed

_WORTH_REPLACING = 0.8
"""A pipe that could stay is replaced only if that lowers the cost to this share."""


class Fitted(NamedTuple):
    design: Project
    new_pipes: Index
    """The feature ids of the new pipes, now that they are split where their size changes."""
    cost: float
    """Of the new pipes and of those that are replaced, in money or in mm·m."""
    feasible: bool
    replaced: Json | None
    """What becomes of the existing pipes. None where there are none."""
    layers: Mapping[str, GeoDataFrame]
    sized: "Sized"


@dataclass(frozen=True, eq=False)
class Sized:
    """A design with its sizes chosen, but not yet typed in. Arrays go by segment."""

    prepared: Prepared
    sizes: Sizes
    is_new: Bools
    is_replaced: Bools
    feasible: bool
    today: Today | None
    added_m3h: Floats
    """What an old pipe gives to the new quarters that it serves."""
    saving: float = 0.0
    """What the replacement saves, where the old pipes could all have stayed."""

    @cached_property
    def costs(self) -> Floats:
        """In money or in mm·m; nothing for a pipe that stays."""
        network = self.prepared.case.network
        price = PriceList(self.prepared.inputs.tables).per_metre(network.tier, self.sizes)
        return np.where(self.is_new | self.is_replaced, price * network.length_m, 0.0)

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    def typed_in(self, progress: Progress = silent) -> Fitted:
        """The design as an ordinary project. An old pipe that had no size still has none."""
        prepared, network = self.prepared, self.prepared.case.network
        design, source = with_sizes_typed(prepared, self.sizes, self.is_new, self.is_replaced)
        fids = prepared.inputs["pipes"].index[network.pipe]
        new_pipes = source.index[source.isin(fids[self.is_new])]
        if self.is_new.all():
            return Fitted(design, new_pipes, self.cost, self.feasible, None, {}, self)
        layers, summary = list_replaced(self, progress)
        return Fitted(design, new_pipes, self.cost, self.feasible, summary, layers, self)

    @property
    def has_new_load(self) -> Bools:
        """Whether it is a new pipe, or an old one that serves new quarters."""
        return self.is_new | (self.added_m3h > 0)

    @property
    def loaded_above_low(self) -> Bools:
        """Whether it is a new pipe above low pressure along which gas is taken."""
        case = self.prepared.case
        return self.is_new & (case.network.tier != LOW) & (case.loads.path_m3h > 0)


def size_design(
    design: Project,
    new_pipes: Index,
    progress: Progress,
    today: Today | None = None,
    new_quarters: Series | None = None,
) -> Sized:
    """Size the pipes of these feature ids as a run would, and replace old ones where that does not do."""
    prepared = prepare(design, within(progress, 0.0, 0.2))
    is_new = prepared.inputs["pipes"].index.isin(new_pipes)[prepared.case.network.pipe]
    added_m3h = added_flows(prepared, is_new, new_quarters)
    sizes, account = size_pipes(prepared, progress=within(progress, 0.2, 1.0 if is_new.all() else 0.5))
    plain = Sized(prepared, sizes, is_new, np.zeros_like(is_new), True, today, added_m3h)
    if not segments_with_gas(prepared.case)[is_new].all():
        return replace(plain, feasible=False)
    if is_new.all():
        return replace(plain, feasible=account.summary["sizing"]["feasible"])
    sized = _with_replacement(plain, within(progress, 0.5, 1.0))
    if today and today.overloads_a_regulator(prepared, sized.sizes):
        return replace(sized, feasible=False)
    return sized


def _with_replacement(plain: Sized, progress: Progress) -> Sized:
    """`plain` keeps every old pipe. Only the zones that carry gas for new loads are judged, or changed."""
    prepared, network = plain.prepared, plain.prepared.case.network
    today_kpa = plain.today.site_kpa(prepared.inputs) if plain.today else np.full(len(sites(network)), np.nan)
    needs = Needs.of(prepared, drawn_through(network, plain.has_new_load), plain.loaded_above_low, today_kpa)
    with_scenarios = needs.with_scenarios()
    if (
        with_scenarios.in_scenarios
        and (sized := _meeting(plain, with_scenarios, within(progress, 0.0, 0.7))).feasible
    ):
        return sized
    # A scenario that no wider pipes would save is left for the run to report.
    return _meeting(plain, needs, within(progress, 0.7 * bool(with_scenarios.in_scenarios), 1.0))


def _meeting(plain: Sized, needs: Needs, progress: Progress) -> Sized:
    """The design that meets these needs: with every old pipe kept, unless that fails or is much dearer."""
    if not needs.are_met(plain.sizes):
        return _sized_together(plain, needs, progress) or replace(plain, feasible=False)
    if _widens_at_a_tap(plain):
        with suppress(InputError):  # the catalogue has no pipe with a price to put in the place of the old
            rival = _sized_together(plain, needs, progress)
            if rival and rival.is_replaced.any() and rival.cost <= _WORTH_REPLACING * plain.cost:
                return replace(rival, saving=plain.cost - rival.cost)
    return plain


def _widens_at_a_tap(plain: Sized) -> bool:
    """Whether a new pipe is wider than the old ones that it leaves, which shows that they give it little."""
    network, inner_mm = plain.prepared.case.network, np.tile(plain.sizes.inner_mm, 2)
    is_new = np.tile(plain.is_new, 2)
    old_mm = max_by(network.ends[~is_new], inner_mm[~is_new], network.node_count, np.inf)
    return bool((inner_mm > old_mm[network.ends])[is_new].any())


def _sized_together(plain: Sized, needs: Needs, progress: Progress) -> Sized | None:
    """The cheapest new sizes and replacement, from one search. None where no wider pipes will do."""
    prepared, is_chosen = plain.prepared, plain.sizes.chosen
    open_mm = np.where(is_chosen & needs.among, np.nan, plain.sizes.inner_mm)
    remedy = needs.cheapest(replace(plain.sizes, inner_mm=open_mm), progress)
    if remedy is None:
        return None
    sizes = remedy.sizes
    if prepared.inputs.settings["sizing.rings"] in ("secure", "uniform"):
        # The search knows no rule for rings, so the new pipes are widened for it afterwards.
        given = replace(sizes, inner_mm=np.where(is_chosen, np.nan, sizes.inner_mm), chosen=is_chosen)
        widened, _ = choose_sizes(
            needs.case, given, prepared.inputs, Findings(prepared.inputs), least_inner_mm=sizes.inner_mm
        )
        sizes = widened if needs.are_met(widened) else sizes
    return replace(plain, sizes=replace(sizes, chosen=is_chosen), is_replaced=remedy.replaced)
