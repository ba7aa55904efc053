"""Rival routes, each drawn and given its real sizes, and the choice among them."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.arrays import Json
from ..model.errors import InputError
from ..model.progress import Progress, shares_of, within
from ..model.terms import HIGH, LOW, MEDIUM
from ..norms.flow import tier_of
from .briefing import Briefing, write_brief
from .drawing.project import Drawn, draw
from .fitting import Sized, size_design
from .routes import Routes
from .routing.planning import Planner
from .routing.router import Effort
from .routing.service_lines import with_service_lines
from .routing.station_count import station_price
from .routing.trimming import trimmed
from .security.securing import sized_for_outages
from .security.valves import with_valves
from .site import Site

_EFFORTS = (Effort(0.45, 0), Effort(0.55, 1), Effort(0.38, 2))
_RIVALS_UP_TO = 8000
"""On streets with more nodes, only the first of the efforts is made."""
_OTHER_NUMBERS = 3
"""So many numbers of stations are tried, above the planner's or below it."""


class Rival(NamedTuple):
    briefing: Briefing
    routes: Routes
    drawn: Drawn
    valves: Json
    sized: Sized

    @property
    def rank(self) -> tuple[bool, float]:
        """The cost of the pipes and of priced stations, with an estimate for cost factors and clearances."""
        stations = np.nan_to_num(station_price(self.briefing.brief.site.inputs)) * len(self.drawn.stations)
        added = sum(route.surcharge(self.routes.streets) for route in self.routes.each)
        return not self.sized.feasible, self.sized.cost + float(stations) + added


def best_rival(site: Site, one_stage: bool, stations: int | None, lang: str, progress: Progress) -> Rival:
    """The supply has the lowest tier above low pressure that has a feed. High pressure is tried as well if
    that fails, or if the user has drawn a new source of it.
    """

    def with_supply(least: int, part: Progress) -> Rival:
        briefing = write_brief(site, one_stage, stations, lang, within(part, 0.0, 0.15), least)
        return _best_number(briefing, stations, within(part, 0.15, 1.0))

    given = tier_of(site.inputs["stations"]["outlet_kpa"].to_numpy())
    if one_stage or not np.isin([MEDIUM, HIGH], given).all():
        return with_supply(MEDIUM, progress)
    found: list[Rival] = []
    refusals: list[InputError] = []
    for least, part in ((MEDIUM, within(progress, 0.0, 0.6)), (HIGH, within(progress, 0.6, 1.0))):
        if not found or not found[0].sized.feasible or HIGH in found[0].briefing.sources.tier:
            try:
                found.append(with_supply(least, part))
            except InputError as error:
                refusals.append(error)
    if not found:
        raise refusals[0]
    return min(found, key=lambda rival: rival.rank)


def _best_number(briefing: Briefing, stations: int | None, progress: Progress) -> Rival:
    """The planner's number of stations rests on estimates. So the next ones are tried with real sizes: where
    the design fails, and where a station has a price to set against the pipes that it saves.
    """
    if not briefing.brief.loads:  # the existing pipes reach all the new loads
        no_routes = Routes(briefing.brief.streets, None, None, np.zeros(0, dtype=np.intp))
        return size_routes(no_routes, briefing, progress)
    if stations is not None or len(briefing.brief.feeds) < 2:
        return _best_with(briefing, stations, progress)
    is_priced = not math.isnan(station_price(briefing.brief.site.inputs))
    share = 0.4 if is_priced else 0.9
    best = _best_with(briefing, None, within(progress, 0.0, share))
    is_small = best.routes.streets.node_count <= _RIVALS_UP_TO
    parts = iter(shares_of(within(progress, share, 1.0), 2 * _OTHER_NUMBERS))
    first = len(best.drawn.stations)
    for step in (1, -1):
        for count in range(first + step, first + step * (_OTHER_NUMBERS + 1), step):
            may_pay = is_priced and (is_small or best.sized.is_replaced.any())
            if not (may_pay or (step > 0 and not best.sized.feasible)) or count < _fewest(briefing):
                break
            try:
                other = _best_with(briefing, count, next(parts))
            except InputError:  # the streets do not take that number
                break
            if not other.sized.feasible or other.rank >= best.rank:
                break
            best = other
        if len(best.drawn.stations) != first:
            break
    return best


def _fewest(briefing: Briefing) -> float:
    """The number of stations that the flow calls for, if the given feeds gave all that they can."""
    brief = briefing.brief
    station_m3h = brief.site.settings["plan.station_m3h"]
    given_m3h = np.minimum(brief.feeds[LOW].spare_m3h, station_m3h).sum()
    return max(float(brief.loads[LOW]["m3h"].sum() - given_m3h) / station_m3h, 0.0)


def _best_with(briefing: Briefing, stations: int | None, progress: Progress) -> Rival:
    """The search prices pipes by a law. So it is made with several, and real sizes decide between them."""
    planner = Planner(briefing.brief, stations, within(progress, 0.0, 0.3))
    efforts = _EFFORTS if planner.node_count <= _RIVALS_UP_TO else _EFFORTS[:1]
    rivals: dict[bytes, Rival] = {}
    for effort, part in zip(efforts, shares_of(within(progress, 0.3, 1.0), len(efforts)), strict=True):
        routes = planner.routes(effort, within(part, 0.0, 0.6))
        laid = np.concatenate([route.laid for route in routes.each]).tobytes()
        if laid not in rivals:
            rivals[laid] = size_routes(trimmed(routes, briefing.brief.site), briefing, within(part, 0.6, 1.0))
    return min(rivals.values(), key=lambda rival: rival.rank)


def size_routes(routes: Routes, briefing: Briefing, progress: Progress, *, has_rings: bool = False) -> Rival:
    drawn = draw(with_service_lines(routes, briefing.brief.site), briefing)
    design, valves = with_valves(drawn.project, drawn.pipes)
    size = partial(
        size_design,
        new_pipes=drawn.pipes,
        progress=progress,
        today=briefing.today,
        new_quarters=briefing.new_quarters,
    )
    return Rival(
        briefing, routes, drawn, valves, sized_for_outages(design, size) if has_rings else size(design)
    )
