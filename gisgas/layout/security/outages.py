"""What the outage of one new segment or station does to a finished design, as `outages` finds it."""

import numpy as np
from pandas import Index

from ...design.secure import ring_segments
from ...hydraulics.cascade import Cascade
from ...model.arrays import Bools
from ...model.progress import Progress
from ...network.graphs import marked, pick, sum_by
from ...operations.outages import study_outages
from ...workflow.calculate import Calculation
from ...workflow.prepared import Prepared
from .dominators import sum_dominated
from .valve_sites import find_homes

MOST_WORK = 1_500_000
"""Ring segments × segments × pictures. Above it a layout neither sizes for each outage nor checks them."""


def is_small(prepared: Prepared) -> bool:
    pictures = 2 if prepared.by_addresses else 1
    return (
        len(ring_segments(Cascade(prepared.case))) * len(prepared.case.network.start) * pictures <= MOST_WORK
    )


def count_failing_outages(run: Calculation, new_pipes: Index, progress: Progress) -> int | None:
    """The outages after which a limit is broken. None where the network is too large for a layout to tell."""
    if not is_small(run.prepared):
        return None
    stations = run.inputs["stations"].index[_may_fail(run.prepared, new_pipes)[1]]
    may_fail = {"pipes": new_pipes, "stations": stations}
    ranked = study_outages(run, None, progress).summary["ranked"]
    return sum(each["limit"] != "none" and each["feature"] in may_fail[each["layer"]] for each in ranked)


def most_homes_cut_off(prepared: Prepared, new_pipes: Index) -> float:
    """The most homes that one outage leaves with no gas, those along the segment itself among them.

    The graph numbers the nodes, the segments, the stations, and last a root that feeds the sources.
    """
    network, cascade = prepared.case.network, Cascade(prepared.case)
    at_nodes, position, along = find_homes(prepared)
    on_segments = sum_by(network.lines.line_at(position), along, len(network.start))
    homes = np.concatenate([at_nodes, on_segments, np.zeros(len(cascade.live) + 1)])
    root = len(homes) - 1

    segment = network.node_count + np.flatnonzero(network.open)
    station = network.node_count + len(network.start) + np.flatnonzero(cascade.live)
    pipes = np.column_stack([np.tile(segment, 2), network.ends[np.tile(network.open, 2)]])
    inlets = np.column_stack([np.where(cascade.inlet < 0, root, cascade.inlet)[cascade.live], station])
    outlets = np.column_stack([station, cascade.outlet[cascade.live]])
    tails, heads = np.vstack([pipes, pipes[:, ::-1], inlets, outlets]).T
    cut_off = sum_dominated(homes, tails, heads, root)[network.node_count : root]
    return float(cut_off[np.concatenate(_may_fail(prepared, new_pipes))].max(initial=0))


def _may_fail(prepared: Prepared, new_pipes: Index) -> tuple[Bools, Bools]:
    """By segment, whether it is new; and by station, whether only new pipes feed it."""
    network = prepared.case.network
    is_new = prepared.inputs["pipes"].index.isin(new_pipes)[network.pipe]
    on_old = marked(network.node_count, network.ends[np.tile(~is_new, 2)])
    return is_new, pick(~on_old, network.station_inlet, False)
