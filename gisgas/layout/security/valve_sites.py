"""The places on the new pipes where a valve could stand, and the parts into which they cut the network."""

from typing import NamedTuple

import numpy as np
from pandas import Index

from ...demand.allocation import nearest_offtakes
from ...hydraulics.cascade import Cascade
from ...model.arrays import Bools, Floats, Ints
from ...network.graphs import components, marked, pick, spread, sum_at, sum_by
from ...network.network import Network
from ...network.polylines import METRES
from ...workflow.prepared import Prepared
from ..loads import list_homes

STAND_OFF_M = 3.0
"""How far a valve stands from a tee or a station, where the pipe is long enough."""
_STEP_M = 250.0
"""A pipe with no tee and no home has a site at least this often."""
_CLEAR_M = 0.1
"""A valve keeps this far from every other pipe, node, home and site, so that no rounding matters."""


class Parts(NamedTuple):
    """The network as it would be with a valve at every site. A part is what lies between sites."""

    position: Floats
    """By site, where it is on the lines of the network."""
    sides: Ints
    """By site, its two parts."""
    is_at_tee: Bools
    """By site, whether it stands next to a tee."""
    own_valves: Ints
    """The pairs of parts that the user's valves join. The node of such a valve is a part of its own."""
    outlets: Ints
    """By station that has gas, the part that it feeds."""
    inlets: Ints
    """Likewise the part that it draws from; −1 for a source."""
    homes: Floats
    length_m: Floats
    is_old: Bools
    """By part, whether it holds any pipe that is not new."""
    is_new: Bools
    """By part, whether it holds more new pipe than lies between a tap and its valve."""
    segment: Ints
    middle: Floats
    """By part, a segment in it and a position on that; −1 and NaN for a part that is only a node."""


def find_parts(prepared: Prepared, new_pipes: Index) -> Parts:
    network, lines = prepared.case.network, prepared.case.network.lines
    is_new = prepared.inputs["pipes"].index.isin(new_pipes)[network.pipe]
    cascade = Cascade(prepared.case)
    at_nodes, home_position, along = find_homes(prepared)
    position, is_at_tee = _sites(network, is_new & network.open, home_position)

    # Each piece of a segment begins at its start or at a site. Nodes are numbered after the pieces.
    first, last = lines.position[lines.first], lines.position[lines.last]
    begins, ends = np.sort(np.append(first, position)), np.sort(np.append(last, position))
    segment, count = lines.line_at(begins), len(begins)
    is_open = np.tile(network.open, 2)
    piece = np.append(np.searchsorted(begins, first), np.searchsorted(ends, last))[is_open]
    node = network.ends[is_open]
    at_valve = _parting_valves(network, is_new)[node]
    part = components(count + network.node_count, piece[~at_valve], count + node[~at_valve])
    of_piece, of_node, total = part[:count], part[count:], int(part.max()) + 1

    after = np.searchsorted(begins, position)
    outlets, inlets = of_node[cascade.outlet[cascade.live]], pick(of_node, cascade.inlet[cascade.live], -1)
    home_piece = np.searchsorted(begins, home_position + 1e-6) - 1
    by_length = np.argsort(ends - begins, kind="stable")
    longest = np.full(total, -1)
    longest[of_piece[by_length]] = by_length
    is_old = marked(total, of_piece[~is_new[segment]])
    is_beyond_stub = is_new[segment] & (~is_old[of_piece] | (ends - begins > 2 * STAND_OFF_M))
    return Parts(
        position=position,
        sides=np.column_stack([of_piece[after - 1], of_piece[after]]),
        is_at_tee=is_at_tee,
        own_valves=np.column_stack([of_piece[piece[at_valve]], of_node[node[at_valve]]]),
        outlets=outlets,
        inlets=inlets,
        homes=sum_by(of_node, at_nodes, total) + sum_by(of_piece[home_piece], along, total),
        length_m=sum_by(of_piece, ends - begins, total),
        is_old=is_old,
        is_new=marked(total, of_piece[is_beyond_stub]),
        segment=pick(segment, longest, -1),
        middle=pick((begins + ends) / 2, longest, np.nan),
    )


def _parting_valves(network: Network, is_new: Bools) -> Bools:
    """By node, whether a valve of the user's there may stand in for a new one.

    One at a tap or at a new tee may not, since it shuts the other pipes there too.
    """
    joint, on_new = network.node_joint, np.tile(is_new, 2)
    has_new, has_old = (np.isin(joint, joint[network.ends[each]]) for each in (on_new, ~on_new))
    return np.isin(joint, network.valve_joint) & ~(has_new & (has_old | (network.joint_degree[joint] > 2)))


def find_homes(prepared: Prepared) -> tuple[Floats, Floats, Floats]:
    """The homes at each node; and the positions at which those of quarters draw, with their numbers."""
    network, inputs, contours = prepared.case.network, prepared.inputs, prepared.contours
    places, consumer_count = list_homes(inputs), len(network.consumer_node)
    at_nodes = sum_at(network.consumer_node, places["homes"].to_numpy()[:consumer_count], network.node_count)
    houses = places[places["quarter"].isin(contours.from_quarters.tocoo().col)]
    xy, quarter = houses[["x", "y"]].to_numpy(), houses["quarter"].to_numpy()
    drawn = nearest_offtakes(xy, quarter, houses["homes"].to_numpy(), network, contours, inputs)[0]
    return at_nodes, network.lines.position_along(drawn.segment, drawn.share), drawn.flow_m3h


def _sites(network: Network, is_new: Bools, home_position: Floats) -> tuple[Floats, Bools]:
    """The sorted positions of the sites, and whether each is next to a tee.

    Each gap between two nodes or homes has a site: near a tee or a station at its end, or else halfway.

        tee ━x━━━━━━━ home ━━━x━━━ home ━━━━━━━x━ station
    """
    lines, segments = network.lines, np.flatnonzero(is_new)
    first, last = lines.position[lines.first[segments]], lines.position[lines.last[segments]]
    is_tee = network.joint_degree[network.node_joint] > 2
    is_tee |= np.isin(np.arange(network.node_count), [*network.station_outlet, *network.station_inlet])
    is_tee |= marked(network.node_count, network.ends[~np.tile(is_new, 2)])
    stops = np.unique(np.concatenate([first, last, home_position[is_new[lines.line_at(home_position)]]]))
    is_gap = (lines.line_at(stops[:-1]) == lines.line_at(stops[1:])) & (np.diff(stops) > 2 * _CLEAR_M)
    begin, end = stops[:-1][is_gap], stops[1:][is_gap]

    # A home that draws at the tee itself, or all but, does not hide the tee from the gap behind it.
    segment, gap_m = lines.line_at(begin), end - begin
    leaves_tee = is_tee[network.start[segment]] & (np.diff(segment, prepend=-1) != 0)
    meets_tee = is_tee[network.end[segment]] & (np.diff(segment, append=-1) != 0)
    off_m = np.where(gap_m < 3 * STAND_OFF_M, gap_m / 2, STAND_OFF_M)
    by_tee = np.append((begin + off_m)[leaves_tee], (end - off_m)[meets_tee])
    counts = np.maximum(gap_m // _STEP_M, gap_m > 4 * STAND_OFF_M * (leaves_tee | meets_tee)).astype(np.intp)
    gap, step = spread(counts)
    between = begin[gap] + gap_m[gap] * (step + 1) / (counts[gap] + 1)

    position = np.sort(np.append(by_tee, between))
    position = position[np.diff(position, prepend=-np.inf) > _CLEAR_M]
    hits = lines.near(lines.vertex_at(position)[:, METRES], _CLEAR_M)
    is_other = np.abs(hits.position - position[hits.point]) > 2 * _CLEAR_M
    position = position[~marked(len(position), hits.point[is_other])]
    return position, np.isin(position, by_tee)
