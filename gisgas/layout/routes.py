"""What the steps of a layout hand to each other: the feeds, the loads and the streets that get a pipe."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from pandas import DataFrame

from ..model.arrays import Bools, Floats, Ints
from ..model.terms import LOW
from .streets.graph import Streets


class Feeds(NamedTuple):
    """The nodes at which gas can enter the new pipes of one tier."""

    node: Ints
    working_kpa: Floats
    pressure_kpa: Floats
    """What is there before the new loads come: a station's set point, or less on an existing pipe."""
    spare_m3h: Floats
    """The flow that it gives with nothing replaced. It may be infinite."""
    back_m: Floats
    """The length of existing pipe that leads to it, and that a larger flow may have to replace."""

    @classmethod
    def at_stations(cls, node: Ints, set_kpa: Floats, most_m3h: Floats) -> "Feeds":
        return cls(node, set_kpa, set_kpa, most_m3h, np.zeros(len(node)))

    def only(self, rows: Ints | Bools) -> "Feeds":
        return Feeds._make(column[rows] for column in self)

    def plus(self, other: "Feeds") -> "Feeds":
        return Feeds._make(np.concatenate(pair) for pair in zip(self, other, strict=True))


NO_FEEDS = Feeds(np.zeros(0, dtype=np.intp), *np.zeros((4, 0)))


@dataclass(frozen=True, eq=False)
class Route:
    """The new pipes of one tier. Arrays go by edge of the streets."""

    tier: int
    feeds: Feeds
    """Those of the low tier include the new stations."""
    loads: DataFrame
    """A row for each load that it serves: `x`, `y`, `m3h`, `homes`, and `radius_m`, within which a pipe must
    pass. A run draws each from the nearest pipe of its tier. Stations are not among them."""
    laid: Bools
    weight_m: Floats
    """The length as it counts, with the cost factor and clearances. Infinite where no pipe may go."""
    price: Floats
    """The estimated price of a metre: of the pipe that is laid there, or else of the narrowest."""

    def with_edges(self, streets: Streets, is_laid: bool, price: Floats | float) -> "Route":
        """The route on streets that have got more edges since."""
        added_m = streets.length_m[len(self.laid) :]
        return replace(
            self,
            laid=np.append(self.laid, np.full(len(added_m), is_laid)),
            weight_m=np.append(self.weight_m, added_m),
            price=np.append(self.price, np.broadcast_to(price, len(added_m))),
        )

    def surcharge(self, streets: Streets) -> float:
        """What cost factors and clearances add to the pipes. A clearance counts alike for any size."""
        length_m, factor = streets.length_m[self.laid], streets.cost_factor[self.laid]
        detours_m = (self.weight_m[self.laid] - length_m * factor).sum()
        return float(length_m * (factor - 1) @ self.price[self.laid] + detours_m * self.price.min())


@dataclass(frozen=True, eq=False)
class Routes:
    """The whole layout, before it is drawn and sized."""

    streets: Streets
    low: Route | None
    supply: Route | None
    """The pipes above low pressure."""
    stations: Ints
    """The nodes of the stations that `supply` feeds and that feed `low`. Most are at the end of a link."""

    @property
    def each(self) -> list[Route]:
        return [route for route in (self.low, self.supply) if route]

    def of(self, tier: int) -> Route:
        return next(route for route in self.each if route.tier == tier)

    def laying(self, tier: int, laid: Bools) -> "Routes":
        """The routes with these edges as the pipes of a tier."""
        route = replace(self.of(tier), laid=laid)
        return replace(self, low=route) if tier == LOW else replace(self, supply=route)

    def cut(self, edge: Ints, along_m: Floats) -> tuple["Routes", Ints, Ints]:
        """As `Streets.cut`."""
        streets, nodes, old = self.streets.cut(edge, along_m)
        share = streets.length_m / self.streets.length_m[old]

        def recut(route: Route | None) -> Route | None:
            return route and replace(
                route, laid=route.laid[old], weight_m=route.weight_m[old] * share, price=route.price[old]
            )

        return Routes(streets, recut(self.low), recut(self.supply), self.stations), nodes, old
