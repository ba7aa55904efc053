"""The network as a graph of nodes and segments."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..norms.flow import tier_of
from .graphs import components, marked
from .polylines import Polylines

_BY_NODE = ("node_xy", "node_drawn_kpa", "node_working_kpa", "node_height_m", "node_joint")


@dataclass(frozen=True, eq=False)
class Network:
    """Arrays by node, by segment, and by row of each point layer. −1 stands for "none".

    A segment is the length of one pipe between two nodes, in the direction in which it was drawn. Segments of
    one pipe follow each other. Users see node i as number i + 1, and segments likewise.
    """

    node_xy: Floats
    """In the project's CRS."""
    node_drawn_kpa: Floats
    """The most that its pipes are drawn for: their stated working pressure, or the top of their tier."""
    node_working_kpa: Floats
    """The working pressure of its zone. It stays as it is whatever a case closes."""
    node_height_m: Floats
    node_joint: Ints
    """Equal for the nodes that a closed valve keeps apart."""

    start: Ints
    end: Ints
    pipe: Ints
    """The row of the pipe."""
    span: Ints
    """Equal for segments that only a valve, a consumer or a station divides."""
    length_m: Floats
    """The pipe's stated length where it has one, shared among its segments."""
    open: Bools
    lines: Polylines

    station_outlet: Ints
    station_inlet: Ints
    consumer_node: Ints
    valve_joint: Ints

    @property
    def node_count(self) -> int:
        return len(self.node_joint)

    @property
    def ends(self) -> Ints:
        """The start node of every segment, followed by the end node of every segment."""
        return np.concatenate([self.start, self.end])

    @cached_property
    def working_kpa(self) -> Floats:
        """The working pressure of each segment. A closed one between two zones takes the higher."""
        return np.maximum(self.node_working_kpa[self.start], self.node_working_kpa[self.end])

    @cached_property
    def tier(self) -> Ints:
        """The tier of each segment, which follows from its working pressure."""
        return tier_of(self.working_kpa)

    @property
    def drawn_tier(self) -> Ints:
        """The tier that each segment was drawn in, by which consumers find it."""
        return tier_of(self.node_drawn_kpa[self.start])

    @cached_property
    def node_tier(self) -> Ints:
        return tier_of(self.node_working_kpa)

    @cached_property
    def zone(self) -> Ints:
        """The pressure zone of each node: one label wherever gas can go without passing a regulator."""
        return components(self.node_count, self.start[self.open], self.end[self.open])

    @cached_property
    def supply_zone(self) -> Ints:
        """A label for each node, equal throughout a supply system, whatever is closed in it."""
        linked = self.station_inlet >= 0
        start = np.concatenate([self.start, self.station_inlet[linked]])
        end = np.concatenate([self.end, self.station_outlet[linked]])
        return components(self.node_count, self.node_joint[start], self.node_joint[end])[self.node_joint]

    @property
    def ring_count(self) -> int:
        return int(self.open.sum() - self.node_count + self.zone.max() + 1)

    @property
    def joint_degree(self) -> Ints:
        """How many segments end at each joint."""
        return np.bincount(self.node_joint[self.ends], minlength=self.node_count)

    def has_segments_of(self, other: "Network") -> bool:
        """Whether the two cut the same pipes at the same places, whatever is closed."""
        return np.array_equal(self.pipe, other.pipe) and (
            self.lines is other.lines or np.allclose(self.lines.length_m, other.lines.length_m, rtol=1e-7)
        )

    def lowest_of(self, other: "Network", by_its_node: Floats) -> Floats:
        """By node, the lowest figure of the nodes that stand for it in another network of the same segments.

        A valve that is closed there has a node on each side. NaN on either side gives NaN.
        """
        own, its = (
            np.concatenate([each.ends, each.station_outlet, each.station_inlet, each.consumer_node])
            for each in (self, other)
        )
        both, lowest = (own >= 0) & (its >= 0), np.full(self.node_count, np.inf)
        with np.errstate(invalid="ignore"):
            np.minimum.at(lowest, own[both], by_its_node[its[both]])
        return np.where(np.isinf(lowest), np.nan, lowest)

    def with_nodes(self, nodes: Ints) -> "Network":
        """The network whose nodes are copies of these. Whatever refers to a node is left to the caller."""
        return replace(self, **{name: getattr(self, name)[nodes] for name in _BY_NODE})

    def with_ends(self, ends: Ints) -> "Network":
        """The network whose segments run between these nodes, listed as `ends` lists them."""
        start, end = np.split(ends, 2)
        return replace(self, start=start, end=end)

    def with_valves_closed(self, closed: Bools) -> "Network":
        """Give each segment that ends at one of these valves a node of its own, after the present nodes."""
        shut = marked(self.node_count, self.valve_joint[closed & (self.valve_joint >= 0)])
        ends = self.ends
        parted = np.flatnonzero(shut[ends])
        copies = np.concatenate([np.arange(self.node_count), ends[parted]])
        ends[parted] = self.node_count + np.arange(len(parted))
        return self.with_nodes(copies).with_ends(ends)
