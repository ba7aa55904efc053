"""From a site to what is to be routed: the streets that gas can reach, their feeds, and the new loads."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..model.arrays import Json
from ..model.errors import InputError, Problem
from ..model.progress import Progress, within
from ..model.terms import HIGH, LOW, MEDIUM, TIER_NAMES
from ..model.text import Text, msg
from ..network.graphs import pick
from .extension.added import list_new_quarters
from .extension.existing import Existing
from .extension.served import behind_dead_mains, find_served
from .extension.today import Today
from .homes.deriving import with_homes
from .homes.given import stated_quarters
from .loads import list_loads
from .routes import Feeds
from .routing.clearances import Obstacles
from .routing.tiers import Brief
from .serving import with_quarters_gathered, with_tiers
from .site import Site
from .sources import Sources, link_sources, supply_tier
from .streets.reading import read_streets

_NO_FEED = msg("No source or pipe with gas lies beside a street. Draw a source, or a street to one.")


@dataclass(frozen=True, eq=False)
class Briefing:
    """The brief, and what the drawing and the summary need besides."""

    brief: Brief
    one_stage: bool
    lang: str
    loads: pd.DataFrame
    """All of them, with those that existing pipes serve."""
    sources: Sources
    summary: Json
    today: Today | None
    """The existing network with the user's loads that are on it. Derived loads are never among them."""
    new_quarters: pd.Series
    """As `list_new_quarters` gives them."""


def write_brief(
    site: Site,
    one_stage: bool,
    stations: int | None,
    lang: str,
    progress: Progress,
    least_supply: int = MEDIUM,
) -> Briefing:
    progress(0.1, msg("Joining the streets"))
    streets, street_summary = read_streets(site)
    existing = Existing(site, within(progress, 0.3, 0.6))
    streets, sources = link_sources(streets, site, existing.connected_stations)
    streets, taps = existing.tapped(streets)
    feeds = {
        tier: _distinct(sources.feeds.only(sources.tier == tier).plus(taps[tier]))
        for tier in range(len(TIER_NAMES))
    }
    fed = np.concatenate([each.node for each in feeds.values()])
    supply = supply_tier(feeds, least_supply)
    _check_feeds(len(fed) > 0 or existing.has_gas, supply, one_stage, stations)

    progress(0.7, msg("Allocating demand"))
    is_connected, stated = streets.connected_to(fed), stated_quarters(site)
    connected = streets.only(is_connected)
    site, homes = with_homes(site, connected, existing)
    loads, quarters = list_loads(site.inputs), site.inputs["quarters"].index
    loads["is_derived"] = pick(~quarters.isin(stated), loads["quarter"].to_numpy(), False)
    served = find_served(loads, streets, is_connected, existing, site)
    loads = with_tiers(loads, served, site, supply, one_stage)
    loads["is_behind_dead_main"] = behind_dead_mains(loads, streets, existing, site)
    if one_stage:
        loads = with_quarters_gathered(loads, connected, site)
    new = loads[~loads["is_served"]]
    _check_loads(loads, new, len(fed) > 0, stations)
    feeds, today = existing.loaded(site, loads, streets, feeds, within(progress, 0.75, 1.0))

    tiers = [LOW] * bool((new["tier"] == LOW).any()) + ([] if supply is None or new.empty else [supply])
    is_unfed = sources.needs_supply & ~existing.stations_on_pipes[sources.row]
    needs_supply = np.flatnonzero(np.isin(feeds[LOW].node, sources.feeds.node[is_unfed]))
    brief = Brief(
        site,
        existing,
        Obstacles(site),
        streets,
        {tier: new[new["tier"] == tier] for tier in tiers},
        {tier: feeds[tier] if tier == LOW else _strong_enough(feeds[tier], new) for tier in tiers},
        needs_supply,
    )
    summary = {"streets": street_summary, "homes": homes}
    return Briefing(
        brief, one_stage, lang, loads, sources, summary, today, list_new_quarters(loads, quarters)
    )


def _distinct(feeds: Feeds) -> Feeds:
    """The first feed at each node."""
    return feeds.only(np.sort(np.unique(feeds.node, return_index=True)[1]))


def _strong_enough(feeds: Feeds, loads: pd.DataFrame) -> Feeds:
    """The search knows no pressures, so it gets only the feeds that can give every load what it needs."""
    is_enough = ~(feeds.working_kpa <= loads["need_kpa"].max())
    return feeds.only(is_enough) if is_enough.any() else feeds


def _check_feeds(has_feed: bool, supply: int | None, one_stage: bool, stations: int | None) -> None:
    if not has_feed:
        _refuse(_NO_FEED)
    if one_stage and supply == HIGH:
        _refuse(
            msg(
                "House regulators take medium pressure, and the sources give more. Add a station that "
                "gives 300 kPa or less as the source, or choose two stages."
            )
        )
    if supply is None and (one_stage or stations):
        _refuse(
            msg(
                "New stations and house regulators need a source above low pressure, and there is none. "
                "Raise the outlet_kpa of a source above 5 kPa, or lay out low pressure alone."
            )
        )


def _check_loads(loads: pd.DataFrame, new: pd.DataFrame, has_feed: bool, stations: int | None) -> None:
    if not has_feed and (len(new) or loads.empty):
        _refuse(_NO_FEED)
    if not (loads["m3h"] > 0).any():
        _refuse(msg("Nothing takes gas. Add buildings, quarters or consumers."))
    if loads["is_today"].all() and loads["is_cut_off"].any():
        _refuse(
            msg(
                "Every load is on an existing pipe, but some of those are closed or have no gas. "
                "Run the project to see them. Open or join them, or delete them so that new ones are laid."
            )
        )
    if loads["is_today"].all():
        _refuse(
            msg("The existing pipes serve every load already. Add the new loads, and the streets to them.")
        )
    if stations and not (new["tier"] == LOW).any():
        _refuse(msg("No new load takes low pressure, so no station is needed. Leave out their number."))


def _refuse(text: Text) -> None:
    raise InputError(Problem(text))
