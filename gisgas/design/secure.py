"""Sizes that meet the limits with any one ring section out, at the emergency load."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..hydraulics.cascade import Cascade
from ..hydraulics.case import Case
from ..hydraulics.emergency import at_emergency_load, without_segments
from ..model.arrays import Ints
from ..model.errors import InputError, Problem
from ..model.progress import Progress
from ..model.schema import SETTINGS_TABLE
from ..model.text import msg
from ..network.forest import Forest
from ..network.graphs import marked
from .copies import copy_in
from .needs import reserve_kpa
from .stages import Placed, Sizing, directed

MOST_WORK = 4_000_000
"""Ring sections times segments."""


class Outage(NamedTuple):
    segment: int
    placed: Placed


def ring_segments(cascade: Cascade) -> Ints:
    """The open segments that lie on a ring, or on a route between two stations."""
    network, shut = cascade.case.network, ~cascade.case.network.open
    roots = np.unique(cascade.outlet[cascade.live])
    forest = Forest(network.node_count, network.start, np.where(shut, network.start, network.end), roots)
    return np.flatnonzero(forest.in_ring() & ~shut)


class Outages:
    def __init__(self, sizing: Sizing, cascade: Cascade, pictures: Sequence[Case]) -> None:
        """Each outage must hold in the `pictures` of the load too."""
        self._sizing = sizing
        self._cases = [at_emergency_load(case, sizing.inputs) for case in (sizing.case, *pictures)]
        self._sections = ring_segments(cascade)
        segment_count = len(sizing.case.network.start)
        if len(self._sections) * segment_count > MOST_WORK:
            text = msg(
                "{sections} ring sections in {segments} segments are too many to size for every outage. "
                "Size one district at a time, or choose another rule.",
                sections=len(self._sections),
                segments=segment_count,
            )
            raise InputError(Problem(text, SETTINGS_TABLE, field="sizing.rings"))

    def of(self, placed: Placed, choice: Ints, progress: Progress) -> list[Outage]:
        """The task in each outage of its own, and in each outage below it that makes a station draw more.

        `choice`, for every run of the case, gives the flows of the lower steps.
        """
        network, sizes, outages = self._sizing.case.network, self._sizing.sized(choice), []
        nodes = placed.points[placed.points < network.node_count]
        own = marked(network.node_count, nodes)[network.start[self._sections]]
        relevant = own | (placed.cascade.circuit.step[network.start[self._sections]] < placed.step)
        for number, case in product(np.flatnonzero(relevant), self._cases):
            progress(number / len(own), msg("Sizing for outages"))
            cascade = directed(without_segments(case, self._sections[[number]]), sizes)
            wished = reserve_kpa(cascade, self._sizing.inputs)
            if copy := copy_in(cascade, placed, self._sizing, sizes, wished, is_changed=bool(own[number])):
                outages.append(Outage(int(self._sections[number]), copy))
        return outages
