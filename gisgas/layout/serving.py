"""Which loads need new pipes, and of which tier."""

import numpy as np
import pandas as pd
import shapely

from ..model.arrays import Bools
from ..model.errors import InputError, Problem
from ..model.terms import LOW, TIER_NAMES, TIERS
from ..model.text import msg, named
from ..network.drawing import UNKNOWN
from ..network.graphs import least_by, marked, sum_by
from .extension.served import Served
from .site import Site
from .streets.graph import Streets
from .streets.taps import Taps, find_taps


def with_tiers(
    loads: pd.DataFrame, served: Served, site: Site, supply: int | None, one_stage: bool
) -> pd.DataFrame:
    """The loads with the `tier` that feeds each, and with these marks.

    `is_served`: it stays on an existing pipe. `is_today`: besides, its demand is not derived. `is_cut_off`:
    that pipe has no gas. `needs_regulator`: the layout brings more than low pressure to one that wants no
    more.
    """
    stated, quarter, served_tier = loads["tier"].to_numpy(), loads["quarter"].to_numpy(), served.tier
    is_served = served_tier != UNKNOWN

    # A quarter has one tier. Where its houses are not known, a pipe that serves any part serves it all.
    in_quarter = quarter >= 0
    quarter_tier = np.full(len(site.inputs["quarters"]) + 1, UNKNOWN)
    quarter_tier[quarter[is_served & in_quarter]] = served_tier[is_served & in_quarter]
    begun_tier = np.where(is_served, served_tier, quarter_tier[quarter])
    is_served |= (loads["layer"] == "quarters").to_numpy() & (begun_tier != UNKNOWN)

    settings, tier = site.settings, np.where(stated == UNKNOWN, LOW, stated)
    if supply is not None:
        least_low_kpa = settings["layout.low_kpa"] - settings["limits.low_drop_pa"] / 1000
        is_large = (loads["m3h"] > settings["layout.direct_m3h"]) | (loads["need_kpa"] > least_low_kpa)
        tier[(stated == UNKNOWN) & ~in_quarter & is_large] = supply
        tier[(tier == LOW) & one_stage] = supply
    loads = loads.assign(tier=np.where(begun_tier == UNKNOWN, tier, begun_tier), is_served=is_served)
    loads = loads.assign(is_today=is_served & ~loads["is_derived"], is_cut_off=served.is_cut_off)
    is_raised = ~is_served & (loads["tier"] != LOW) & (stated <= LOW)
    # In two stages, a large consumer that states no need is taken for a works, which has its own equipment.
    wants_low = (one_stage | (loads["need_kpa"] > 0) | (loads["homes"] > 1)) & ~(
        loads["need_kpa"] > settings["layout.low_kpa"]
    )
    loads["needs_regulator"] = is_raised & wants_low & ~loads["has_regulator"]
    _refuse_other_tiers(loads[~is_served & ~loads["tier"].isin([LOW, supply])], supply)
    return loads


def with_quarters_gathered(loads: pd.DataFrame, streets: Streets, site: Site) -> pd.DataFrame:
    """One stage: a new quarter with no address has one regulator, at its point nearest to a street."""
    rows = np.flatnonzero((loads["layer"] == "quarters") & ~loads["is_served"] & (loads["tier"] != LOW))
    areas = loads.iloc[rows]
    nearest_m = find_taps(streets, areas[["x", "y"]].to_numpy(), site).nearest_m(len(rows))
    totals = {name: areas[name] / areas["share"] for name in ("m3h", "annual_m3", "homes")}
    regulators = areas.assign(**totals, share=1.0).iloc[least_by(areas["quarter"].to_numpy(), nearest_m)]
    return pd.concat([loads.drop(areas.index), regulators], ignore_index=True) if len(rows) else loads


def reached(loads: pd.DataFrame, streets: Streets, usable: Bools, site: Site) -> tuple[pd.DataFrame, Taps]:
    """The loads with their `radius_m`, and their taps on the usable edges. Refuses those that have none.

    Where only a part of a quarter's area is within reach, that part takes all of its load.
    """
    edges, slack_m = np.flatnonzero(usable), site.settings["layout.slack_m"]
    taps = find_taps(streets.only(edges), loads[["x", "y"]].to_numpy(), site, slack_m)
    nearest_m = taps.nearest_m(len(loads))
    is_reached, is_area = np.isfinite(nearest_m), (loads["layer"] == "quarters").to_numpy()
    group = np.where(is_area, len(loads) + loads["quarter"], np.arange(len(loads)))
    reached_share = sum_by(group, is_reached * 1.0, 0)[group] / np.bincount(group)[group]
    _refuse_unreached(loads[reached_share == 0], streets, usable, site)

    loads = loads.assign(
        m3h=loads["m3h"] / reached_share,
        annual_m3=loads["annual_m3"] / reached_share,
        homes=loads["homes"] / reached_share,
        radius_m=np.minimum(nearest_m + slack_m, site.settings["layout.reach_m"]),
    )
    row = np.cumsum(is_reached) - 1
    return loads[is_reached], taps._replace(point=row[taps.point], edge=edges[taps.edge])


def _refuse_other_tiers(loads: pd.DataFrame, supply: int | None) -> None:
    def problem(load: pd.Series) -> Problem:
        text = msg(
            "its tier is {tier}, and no source gives that. Change its tier, or add such a source.",
            tier=TIERS[TIER_NAMES[load["tier"]]],
        )
        if supply is not None and load["tier"] > supply:
            text = msg(
                "its tier is {tier}, but new pipes are laid at {supply} and below. "
                "Change its tier, or draw its pipe yourself.",
                tier=TIERS[TIER_NAMES[load["tier"]]],
                supply=TIERS[TIER_NAMES[supply]],
            )
        return Problem(text, load["layer"], int(load["feature"]), load["name"])

    if len(loads):
        raise InputError(problem(load) for _, load in loads.drop_duplicates(["layer", "feature"]).iterrows())


def _refuse_unreached(loads: pd.DataFrame, streets: Streets, usable: Bools, site: Site) -> None:
    loads = loads.drop_duplicates(["layer", "feature"])
    if loads.empty:
        return
    xy, reach_m = loads[["x", "y"]].to_numpy(), site.settings["layout.reach_m"]
    has_loose = marked(len(xy), find_taps(streets.only(~usable), xy, site).point)
    has_hidden = marked(len(xy), streets.tree.query(shapely.points(xy), "dwithin", reach_m)[0])
    places = site.inputs.ground.from_metres(xy)
    problems = []
    for row, load in enumerate(loads.itertuples()):
        at = "{:.9g}, {:.9g}".format(*places[row])
        if has_loose[row] and load.is_behind_dead_main:
            text = msg(
                "the way to it, at {at}, runs along a pipe that is closed or has no gas. "
                "Open that pipe, join it to the network, or delete it so that a new one is laid.",
                at=at,
            )
        elif has_loose[row]:
            text = msg(
                "the streets near it, at {at}, lead to no source that can feed it. "
                "Draw the street that joins them to the others, or give them a source.",
                at=at,
            )
        elif has_hidden[row] and len(site.barriers):
            text = msg("a barrier parts it from every street near it, at {at}. Draw a street to it.", at=at)
        else:
            text = msg(
                "no street lies within {reach:g} m of it, at {at}. Draw a street to it, or raise {key}.",
                at=at,
                reach=reach_m,
                key=named("layout.reach_m"),
            )
        problems.append(Problem(text, load.layer, int(load.feature), load.name))
    raise InputError(problems)
