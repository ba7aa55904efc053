"""From the brief to what is routed at each pressure: the streets cut at the loads, and what they cost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...model.arrays import Bools, Floats, Ints
from ...model.terms import LOW
from ...network.graphs import components, marked, spread
from ..extension.existing import Existing
from ..routes import Feeds
from ..serving import reached
from ..site import Site
from ..streets.graph import SAME_PLACE_M, Streets
from .clearances import Breaches, Obstacles, weights_m
from .pricing import read_catalogue
from .router import Router, Wanted

_SITE_STEP_M = 40.0
"""A street with no loads gets a node this often, at which a station could stand."""


@dataclass(frozen=True, eq=False)
class Brief:
    """What is to be routed. Both mappings go by tier: low pressure, the supply, or both."""

    site: Site
    existing: Existing
    obstacles: Obstacles
    streets: Streets
    loads: dict[int, pd.DataFrame]
    feeds: dict[int, Feeds]
    needs_supply: Ints
    """The rows of the low tier's feeds that are the user's stations, with no inlet pressure of their own."""

    @property
    def supply(self) -> int | None:
        return next((tier for tier in self.feeds if tier != LOW), None)

    def working_kpa(self, tier: int) -> float:
        given = self.feeds[tier].working_kpa
        return float(given.max() if len(given) else self.site.settings["layout.low_kpa"])


class Tier(NamedTuple):
    """What there is to route at one pressure, before any new station."""

    router: Router
    wanted: Wanted
    feeds: Feeds
    loads: pd.DataFrame


def prepare_tiers(brief: Brief) -> dict[int, Tier]:
    """By tier, low pressure first. All share one graph of the streets."""
    whole, usable = brief.streets, _usable(brief)
    served = {tier: reached(loads, whole, usable[tier], brief.site) for tier, loads in brief.loads.items()}
    breaches = {tier: brief.obstacles.breaches(whole.lines, brief.working_kpa(tier)) for tier in served}
    places = [(taps.edge, taps.along_m) for _, taps in served.values()]
    places += [_round_breaches(whole, each) for each in breaches.values()]
    if len(served) == 2:
        places.append(_steps(whole, _SITE_STEP_M))
    streets, nodes, old = whole.cut(*(np.concatenate(column) for column in zip(*places, strict=True)))

    tiers, nodes_of = {}, np.split(nodes, np.cumsum([len(edge) for edge, _ in places]))
    for (tier, (loads, taps)), node in zip(served.items(), nodes_of, strict=False):
        weight_m, is_breached = weights_m(streets, breaches[tier], brief.site.settings["layout.detour_m"])
        router = _router(brief, tier, streets, np.where(usable[tier][old], weight_m, np.inf))
        pairs = np.column_stack([taps.point, node])
        pairs = np.vstack([pairs, _clear_of_breaches(pairs, loads, router, is_breached, brief.site)])
        wanted = Wanted(loads["m3h"].to_numpy(), *np.unique(pairs, axis=0).T)
        tiers[tier] = Tier(router, wanted, brief.feeds[tier], loads)
    return tiers


def _router(brief: Brief, tier: int, streets: Streets, weight_m: Floats) -> Router:
    settings, kpa = brief.site.settings, brief.working_kpa(tier)
    lost_kpa = (
        settings["limits.low_drop_pa"] / 1000 if tier == LOW else kpa * (1 - settings["sizing.reserve_share"])
    )
    return Router(streets, weight_m, read_catalogue(brief.site.inputs, kpa), kpa - lost_kpa)


def _usable(brief: Brief) -> dict[int, Bools]:
    """By tier, the edges with no pipe yet that gas can reach, at low pressure by a new station too."""
    streets, usable = brief.streets, {}
    supplied = np.zeros(0, dtype=np.intp)
    for tier in sorted(brief.feeds, reverse=True):
        is_free = ~brief.existing.taken(streets, tier)
        part = components(streets.node_count, streets.start[is_free], streets.end[is_free])
        is_fed = marked(streets.node_count, part[np.append(brief.feeds[tier].node, supplied)])[part]
        usable[tier], supplied = is_free & is_fed[streets.start], np.flatnonzero(is_fed)
    return usable


def _steps(streets: Streets, step_m: float) -> tuple[Ints, Floats]:
    """Places that part each street into equal lengths of at most a step."""
    parts = np.where(streets.is_link, 1, np.ceil(streets.length_m / step_m)).astype(np.intp)
    edge, place = spread(np.maximum(parts - 1, 0))
    return edge, streets.length_m[edge] * (place + 1) / parts[edge]


def _round_breaches(streets: Streets, breaches: Breaches) -> tuple[Ints, Floats]:
    """Places just before and after each breach of a clearance, at which a pipe could stop."""
    parts, breach = shapely.get_parts(breaches.shapes, return_index=True)
    is_line = shapely.get_dimensions(parts) == 1
    parts, edge = parts[is_line], breaches.line[breach[is_line]]
    ends_m = [
        shapely.line_locate_point(streets.lines[edge], shapely.get_point(parts, end)) for end in (0, -1)
    ]
    along_m = np.append(np.minimum(*ends_m) - SAME_PLACE_M, np.maximum(*ends_m) + SAME_PLACE_M)
    return np.tile(edge, 2), along_m


def _clear_of_breaches(
    pairs: Ints, loads: pd.DataFrame, router: Router, is_breached: Bools, site: Site
) -> Ints:
    """More pairs of a load and a node: one whose tap lies at a breach may draw from any node in its radius.

    ──────•  ·x·  •──────     the pipe may stop on either side
              ⌂
    """
    streets, xy = router.streets, loads[["x", "y"]].to_numpy()
    is_open = np.isfinite(router.weight_m) & ~streets.is_link
    stuck = np.unique(pairs[marked(streets.node_count, streets.ends_of(is_breached))[pairs[:, 1]], 0])
    nodes = np.unique(streets.ends_of(is_open)) if len(stuck) else stuck
    load, node = shapely.STRtree(shapely.points(streets.xy[nodes])).query(
        shapely.points(xy[stuck]), "dwithin", loads["radius_m"].to_numpy()[stuck]
    )
    more = np.column_stack([stuck[load], nodes[node]])
    if not len(more):
        return more
    return more[
        ~site.is_barred(shapely.linestrings(np.stack([xy[more[:, 0]], streets.xy[more[:, 1]]], axis=1)))
    ]
