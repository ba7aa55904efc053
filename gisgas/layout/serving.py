"""Which loads need new pipes, and of which tier."""

import numpy as np
import pandas as pd
import shapely

from ..model.arrays import Bools, Floats, Ints
from ..model.errors import InputError, Problem
from ..model.terms import LOW, TIER_NAMES, TIERS
from ..model.text import msg, named
from ..network.drawing import UNKNOWN
from ..network.graphs import least_by, marked, sum_by
from .extension.existing import Existing
from .site import Site
from .streets.graph import Streets
from .streets.taps import Taps, find_taps


def with_tiers(
    loads: pd.DataFrame, streets: Streets, existing: Existing, site: Site, supply: int | None, one_stage: bool
) -> pd.DataFrame:
    """The loads with the `tier` that feeds each, with `is_served` where an existing pipe does, and with
    `needs_regulator` where the layout brings more than low pressure to one that wants no more.
    """
    stated, quarter = loads["tier"].to_numpy(), loads["quarter"].to_numpy()
    served_tier = _served_tier(loads, streets, existing, site)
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


def _served_tier(loads: pd.DataFrame, streets: Streets, existing: Existing, site: Site) -> Ints:
    """The tier of the existing pipe that a run would draw each load from, if that pipe is near enough."""
    xy, stated = loads[["x", "y"]].to_numpy(), loads["tier"].to_numpy()
    in_quarter = loads["quarter"].to_numpy() >= 0
    pipe_m = np.array([existing.serving(xy, tier, in_quarter) for tier in range(len(TIER_NAMES))])
    if np.isinf(pipe_m).all():
        return np.full(len(loads), UNKNOWN)
    lowest = np.isfinite(pipe_m).any(axis=1).argmax()
    tier = np.where(stated != UNKNOWN, stated, np.where(in_quarter, lowest, pipe_m.argmin(axis=0)))
    distance_m = pipe_m[tier, np.arange(len(loads))]
    is_near = distance_m <= _near_enough_m(xy, tier, streets, existing, site)
    # Houses of no stated tier are not put on a main above low pressure that happens to pass them.
    is_house = in_quarter & (stated == UNKNOWN)
    return np.where(is_near & ~(is_house & (tier != LOW)), tier, UNKNOWN)


def _near_enough_m(xy: Floats, tier: Ints, streets: Streets, existing: Existing, site: Site) -> Floats:
    """The nearest street with its slack; or the whole reach, if a street so near has a pipe or there is none.

    A pipe may lie well off the axis of its street, and so be farther from a house than the slack allows.
    """
    slack_m = site.settings["layout.slack_m"]
    taps = find_taps(streets, xy, site, slack_m)
    taken = np.array([existing.taken(streets, each) for each in range(len(TIER_NAMES))])
    has_pipe = marked(len(xy), taps.point[taken[tier[taps.point], taps.edge]])
    nearest_m = taps.nearest_m(len(xy))
    return np.where(has_pipe | np.isinf(nearest_m), site.settings["layout.reach_m"], nearest_m + slack_m)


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
        if has_loose[row]:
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
