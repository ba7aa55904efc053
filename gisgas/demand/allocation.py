"""From the demand of quarters and consumers to loads on segments and nodes."""

import numpy as np
from scipy import sparse

from ..model.arrays import Bools, Floats, Ints
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.schema import SETTINGS_TABLE
from ..model.text import msg
from ..network.attach import points_in_metres
from ..network.graphs import least_by, marked, pick, sum_by
from ..network.network import Network
from ..network.rings import points_in
from .contours import Contours, takes_load
from .loads import TYPED_KIND, ByKind, Loads, Offtakes, Placement
from .metered import metered_addresses
from .metered_places import address_shares, stray_path_flows
from .scaling import typed_path_flows


def supply_zones(network: Network, contours: Contours) -> tuple[Ints, Ints]:
    """The supply zone of each quarter and of each consumer; −1 where it has none."""
    segment = pick(_largest_rows(contours.to_segments), _largest_rows(contours.from_quarters), -1)
    node = pick(network.start, segment, -1)
    return pick(network.supply_zone, node, -1), pick(network.supply_zone, network.consumer_node, -1)


def _largest_rows(matrix: sparse.csr_matrix) -> Ints:
    entries = matrix.tocoo()
    best = least_by(entries.col, -entries.data)
    rows = np.full(matrix.shape[1], -1)
    rows[entries.col[best]] = entries.row[best]
    return rows


def allocate(
    of_quarters: ByKind,
    of_consumers: ByKind,
    network: Network,
    contours: Contours,
    inputs: Inputs,
    findings: Findings,
) -> Loads:
    pipes, quarters = inputs["pipes"], inputs["quarters"]
    quarter_m3h = sum(of_quarters.values(), np.zeros(len(quarters)))
    placed = marked(len(quarters), contours.from_quarters.indices)
    for row in np.flatnonzero(~placed & (quarter_m3h > 0)):
        text = msg(
            "its {flow:.1f} m³/h could not be placed: it has no outline, or no pipe of its tier takes load. "
            "Redraw it, change its tier, or clear path_flow_m3h on the pipes that feed it.",
            flow=quarter_m3h[row],
        )
        findings.add("load_not_placed", text, "quarters", quarters.index[row])

    addresses = Offtakes()
    if inputs.settings["method.offtakes"] == "addresses":
        addresses = at_addresses(placed * quarter_m3h, network, contours, inputs, findings)

    stated = typed_path_flows(inputs)
    pipe_m = sum_by(network.pipe, network.length_m, len(pipes))
    for row in np.flatnonzero((stated > 0) & (pipe_m == 0)):
        text = msg(
            "it has no length or lies on another pipe, so its path flow of {flow:.1f} m³/h is not supplied. "
            "Redraw it, or move the flow to the pipe that stays.",
            flow=stated[row],
        )
        findings.add("load_not_placed", text, "pipes", pipes.index[row])
    placement = Placement(
        contours.from_quarters,
        contours.to_segments,
        addresses,
        network.pipe,
        network.length_m / pipe_m[network.pipe],
        len(inputs["consumers"]),
    )
    _warn_of_mixed_zones(placement, quarter_m3h > 0, network, inputs, findings)
    of_strays = stray_path_flows(metered_addresses(inputs, Findings(inputs)), network, inputs)
    return Loads(placement, of_quarters, of_consumers, {TYPED_KIND: stated, **of_strays})


def _warn_of_mixed_zones(
    placement: Placement, is_loaded: Bools, network: Network, inputs: Inputs, findings: Findings
) -> None:
    """A quarter loads the pipes of its tier, of which those before a station in line may be feeders."""
    drawing = network.station_inlet >= 0
    inlets, outlets = network.station_inlet[drawing], network.station_outlet[drawing]
    feeders = network.zone[inlets[network.node_tier[inlets] == network.node_tier[outlets]]]
    if not len(feeders):
        return
    is_feeder = marked(network.node_count, feeders)[network.zone[network.start]].astype(float)
    addresses, count = placement.addresses, len(is_loaded)
    along = placement.from_quarters.T @ (placement.to_segments.T @ is_feeder)
    by_addresses = sum_by(addresses.quarter, addresses.flow_m3h * is_feeder[addresses.segment], count)
    share = np.where(marked(count, addresses.quarter), by_addresses, along)
    mixed = np.flatnonzero(is_loaded & (share > 1e-6) & (share < 1 - 1e-6))
    if len(mixed):
        row = mixed[share[mixed].argmax()]
        text = msg(
            "{share:.0f} % of its load is put on pipes before a station in line, and the rest on other "
            "pipes. "
            "Such quarters: {count}. If those pipes only feed the station, set their path_flow_m3h to 0.",
            share=100 * share[row],
            count=len(mixed),
        )
        findings.add("mixed_zones", text, "quarters", inputs["quarters"].index[row])


def at_addresses(
    quarter_m3h: Floats, network: Network, contours: Contours, inputs: Inputs, findings: Findings
) -> Offtakes:
    """One m³/h of each loaded quarter, shared among its addresses, at their nearest pipes."""
    addresses, quarters = inputs["addresses"], inputs["quarters"]
    if addresses.empty:
        text = msg(
            "the offtakes are to be at addresses, but there are none. Add the layer [addresses], or choose "
            "another method."
        )
        raise InputError(Problem(text, SETTINGS_TABLE, field="method.offtakes"))
    xy, flats = points_in_metres(inputs, "addresses"), addresses["flats"].fillna(1).to_numpy()
    address, quarter = points_in(contours.quarter_shapes, xy)
    metered, is_loaded = metered_addresses(inputs, Findings(inputs)), quarter_m3h > 0
    strays = addresses.index[~marked(len(xy), np.append(address, metered.strays.rows))]
    if len(strays):
        text = msg(
            "it lies in no quarter and takes no gas. Such addresses in all: {count}. "
            "Move them into quarters, or enter them as consumers.",
            count=len(strays),
        )
        findings.add("address_outside", text, "addresses", strays[0])
    has_flats = sum_by(quarter, flats[address], len(quarters)) > 0
    loaded = ((flats[address] > 0) | np.isin(address, metered.inside.rows)) & (is_loaded & has_flats)[quarter]
    address, quarter = address[loaded], quarter[loaded]
    for fid in quarters.index[is_loaded & ~marked(len(quarters), quarter)]:
        text = msg(
            "it holds no address with flats, so its load is spread evenly along its pipes. Add its addresses."
        )
        findings.add("no_addresses", text, "quarters", fid)

    share = address_shares(address, quarter, quarter_m3h, metered, inputs)
    offtakes, distance = nearest_offtakes(xy[address], quarter, share, network, contours, inputs)
    far = np.unique(address[distance > inputs.settings["demand.far_m"]])
    if len(far):
        text = msg(
            "its load is drawn from a pipe {distance:.0f} m away, with no loss on the way. "
            "Such addresses in all: {count}. Draw the pipes that reach them.",
            distance=distance.max(),
            count=len(far),
        )
        findings.add("far_from_pipe", text, "addresses", addresses.index[address[distance.argmax()]])
    return offtakes


def nearest_offtakes(
    xy: Floats, quarter: Ints, flow_m3h: Floats, network: Network, contours: Contours, inputs: Inputs
) -> tuple[Offtakes, Floats]:
    """Each point's flow at the nearest pipe that may feed its quarter, and the distance to that pipe."""
    segment, position, distance = np.zeros(len(xy), dtype=np.intp), np.zeros(len(xy)), np.zeros(len(xy))
    lines, loadable = network.lines, takes_load(network, inputs)
    for tier in np.unique(contours.quarter_tier[quarter]):
        rows = np.flatnonzero(contours.quarter_tier[quarter] == tier)
        hits = lines.nearest(xy[rows], loadable & (network.tier == tier), (~network.open).astype(int))
        segment[rows], position[rows], distance[rows] = hits.line, hits.position, hits.distance
    share = (position - lines.position_along(segment, 0.0)) / np.maximum(lines.length_m[segment], 1e-9)
    return Offtakes(segment, np.clip(share, 0, 1), flow_m3h, quarter), distance
