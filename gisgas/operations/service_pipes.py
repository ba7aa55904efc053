"""Which pipes only bring gas to a consumer or a few, and are no mains.

(S)━━━┳━━━━━━━━┳━━━━━━━━━━┳━━━━      ━ a main     │ ─ a service pipe     ● a consumer
      │        ├──●       ┃
      ●        ●          ┣──●
                          ┣──●       however thin, a street with many houses is a main
                          ┣──●
                          ┗━━●
"""

import numpy as np

from ..design.menu import LEAST_MAIN_MM
from ..hydraulics.case import Sizes
from ..model.arrays import Bools, Floats, Ints
from ..network.forest import Forest
from ..network.graphs import marked, max_by, sum_at
from ..network.network import Network

_MOST_SHARING = 3
"""The consumers that one thin service pipe may serve."""
_THIN_REACH = 2
"""Times `demand.far_m`. A thin branch that is longer is a street pipe."""


class _Branches:
    """Each segment of a dead end, with all that lies behind it. Arrays go by branch."""

    def __init__(self, network: Network) -> None:
        self._network = network
        outlets = np.unique(network.station_outlet[network.station_outlet >= 0])
        open_end = np.where(network.open, network.end, network.start)
        self._forest = forest = Forest(network.node_count, network.start, open_end, outlets)
        self._ranks = forest.children[~forest.in_ring()[forest.edge[forest.children]]]
        self.first: Ints = forest.edge[self._ranks]
        """The segment that it begins with."""
        self.entry: Ints = self.first + len(network.start) * (forest.sign[self._ranks] < 0)
        """The end at which gas enters that segment, as in `Network.ends`."""

    def count(self, nodes: Ints) -> Floats:
        """How many of these nodes lie on each branch, past its entry. −1 is no node."""
        by_node = sum_at(nodes, np.ones(len(nodes)), self._network.node_count)
        return self._forest.subtree_sums(by_node[self._forest.order])[self._ranks]

    def total(self, by_segment: Floats | Bools) -> Floats:
        """The sum over each branch's segments. Of a ring on it, one segment is left out."""
        forest = self._forest
        return forest.subtree_sums(np.where(forest.edge >= 0, by_segment[forest.edge], 0.0))[self._ranks]

    def segments_of(self, wanted: Bools) -> Bools:
        """By segment, whether it lies on one of these branches."""
        forest = self._forest
        inside = forest.route_sums(marked(len(forest.order), self._ranks[wanted]).astype(float)) > 0.5
        return marked(len(self._network.start), forest.edge[inside])


def service_pipes(network: Network, sizes: Sizes, gives_gas: Bools, far_m: float) -> Bools:
    """By segment, whether it lies on a branch that feeds no station, has a consumer at each end, and is:

    - up to `demand.far_m` long, and a side branch to one consumer; or
    - thin, and off a wider pipe or to one consumer, with no more than a few consumers in all. It may be twice
      as long if no gas is taken along it, which `gives_gas` tells by segment.
    """
    branches = _Branches(network)
    consumers, length_m = branches.count(network.consumer_node), branches.total(network.length_m)
    leads_only_to_consumers = (consumers > 0) & (branches.count(_other_ends(network)) == 0)

    joint = network.node_joint[network.ends]
    widest_mm = max_by(joint, np.tile(sizes.inner_mm, 2), network.node_count)[joint[branches.entry]]
    is_narrower = sizes.inner_mm[branches.first] < widest_mm
    leaves_a_tee = _leaves_a_tee(network)[branches.entry]
    is_side_branch = leaves_a_tee & (is_narrower | sizes.chosen[branches.first])

    is_short = length_m <= far_m
    is_thin = branches.total(sizes.inner_mm >= LEAST_MAIN_MM) == 0
    gives_no_gas = branches.total(gives_gas) == 0
    is_within_reach = is_short | (gives_no_gas & (length_m <= _THIN_REACH * far_m))
    serves_few = (is_narrower & (consumers <= _MOST_SHARING)) | (leaves_a_tee & (consumers == 1))
    is_service = (is_short & is_side_branch & (consumers == 1)) | (is_thin & is_within_reach & serves_few)
    return branches.segments_of(leads_only_to_consumers & is_service)


def _other_ends(network: Network) -> Ints:
    """The nodes that only a main leads to: the inlets of stations, and free ends with no consumer."""
    free_ends = np.flatnonzero(network.joint_degree[network.node_joint] == 1)
    return np.concatenate([network.station_inlet, np.setdiff1d(free_ends, network.consumer_node)])


def _leaves_a_tee(network: Network) -> Bools:
    """By end of a segment, as in `Network.ends`: whether its pipe ends there, at a tee."""
    continues = (np.diff(network.pipe) == 0) & (network.end[:-1] == network.start[1:])
    passes_through = np.concatenate([[False], continues, continues, [False]])
    return (network.joint_degree[network.node_joint[network.ends]] > 2) & ~passes_through
