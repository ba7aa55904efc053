"""The existing network as a layout sees it: whom it serves, and where new pipes may tap it."""

import numpy as np

from ..model.arrays import Bools, Floats
from ..model.progress import Progress
from .routes import NO_FEEDS, Feeds
from .site import Site
from .streets import Streets


class Existing:
    """The pipes of the site, of which there may be none."""

    def __init__(self, site: Site, progress: Progress) -> None:
        self._site = site

    @property
    def connected_stations(self) -> Bools:
        """By row of `stations`, whether it feeds existing pipes."""
        return np.zeros(len(self._site.inputs["stations"]), dtype=bool)

    def serving(self, xy: Floats, tier: int) -> Floats:
        """The distance from each point to the nearest pipe of a tier that may serve it, or infinity."""
        return np.full(len(xy), np.inf)

    def tapped(self, streets: Streets) -> tuple[Streets, dict[int, Feeds]]:
        """The streets with links to the pipes, and for each tier the feeds at the ends of those links."""
        return streets, dict.fromkeys(range(3), NO_FEEDS)

    def taken(self, streets: Streets, tier: int) -> Bools:
        """By edge, whether an existing pipe of a tier runs along it, so that no new one may."""
        return np.zeros(len(streets.start), dtype=bool)
