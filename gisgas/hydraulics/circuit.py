"""The network as the solver sees it: open segments, cut into stretches at their offtakes."""

from dataclasses import dataclass

import numpy as np

from ..demand.loads import Offtakes
from ..model.arrays import Bools, Floats, Ints
from ..model.errors import InputError, Problem
from ..model.schema import SETTINGS_TABLE
from ..model.terms import LOW
from ..model.text import msg
from ..network.graphs import spread, sum_at, sum_by
from ..network.heights import heights_along
from ..network.polylines import TOUCH_M
from ..network.zones import node_steps
from ..norms.flow import ATMOSPHERE_KPA, air_pressure_kpa, column_factor, height_gain_pa
from .case import Case
from .losses import Losses, Physics


@dataclass(frozen=True, eq=False)
class Circuit:
    """Its points are the network's nodes, followed by the offtakes inside segments.

    Stretches are sorted by segment, and run the way their segment was drawn. With `uniform` offtakes each
    open segment is one stretch.
    """

    start: Ints
    end: Ints
    segment: Ints
    length_m: Floats
    friction_m: Floats
    """By stretch, the length that gives its friction in `Physics.losses`: see `_resistances`."""
    zeta: Floats
    """By stretch, the local loss coefficient likewise."""
    spread_m3h: Floats
    """By stretch, the path flow with no known place. Half of it is in the load of each end."""

    load_m3h: Floats
    """By point: consumers, path flows and `Case.correction_m3h`, but not the stations that draw there."""
    tier: Ints
    zone: Ints
    step: Ints
    """By point, a number that is higher than in any zone that its own zone feeds."""
    lift_pa: Floats
    """By point, what low pressure gains from its height."""
    air_kpa: Floats
    """By point, the pressure of the air at its height."""
    column: Floats
    """By point, the `column_factor` of its height."""
    inner_segment: Ints
    """For each point after the nodes, its segment and how far along it lies."""
    inner_share: Floats

    taken_at_start_m3h: Floats
    """By segment, what its start node's load holds of its path flow; likewise its end node's."""
    taken_at_end_m3h: Floats

    def losses(
        self, physics: Physics, inner_mm: Floats, roughness_mm: Floats, stretches: Ints | slice = slice(None)
    ) -> Losses:
        """The losses of these stretches, each with its own bore and roughness."""
        squared = self.tier[self.start[stretches]] != LOW
        return physics.losses(
            self.friction_m[stretches], inner_mm, roughness_mm, squared, self.zeta[stretches]
        )

    def potential(self, pressure_kpa: Floats, points: Ints | slice = slice(None)) -> Floats:
        """What losses subtract from, and what still gas has the same of at every height.

        In the low tier it is Pa less the lift. Above, it is absolute kPa² times the column factor. Below a
        gauge pressure of zero it goes on in a straight line, and measures how far a load is too large.
        """
        is_low, low = self.tier[points] == LOW, 1000 * pressure_kpa - self.lift_pa[points]
        if is_low.all():
            return low
        air = self.air_kpa[points]
        squared = (np.maximum(pressure_kpa, 0) + air) ** 2 + 2 * air * np.minimum(pressure_kpa, 0)
        return np.where(is_low, low, squared * self.column[points])

    def pressure_kpa(self, potential: Floats, points: Ints | slice = slice(None)) -> Floats:
        """The gauge pressure that has this potential."""
        is_low, low = self.tier[points] == LOW, (potential + self.lift_pa[points]) / 1000
        if is_low.all():
            return low
        air, squared = self.air_kpa[points], potential / self.column[points]
        absolute = np.sqrt(np.maximum(squared, air**2)) + np.minimum(squared - air**2, 0) / (2 * air)
        return np.where(is_low, low, absolute - air)

    def potential_per_kpa(self, pressure_kpa: Floats, points: Ints | slice = slice(None)) -> Floats:
        """The derivative of `potential`."""
        squared = 2 * (np.maximum(pressure_kpa, 0) + self.air_kpa[points]) * self.column[points]
        return np.where(self.tier[points] == LOW, 1000.0, squared)


def concentrate(case: Case, flow_m3h: Floats, path_m3h: Floats | None = None) -> Offtakes:
    """Each segment's path flow as n equal offtakes, at l/n, 2l/n … l from the end that `flow_m3h` enters.

    `path_m3h` stands in for the case's own path flows.
    """
    households = case.settings["method.households"]
    path = case.loads.spread_m3h if path_m3h is None else path_m3h
    if households is None:
        text = msg("concentrated offtakes need the number of households. Set it, or choose another method.")
        raise InputError(Problem(text, SETTINGS_TABLE, field="method.households"))
    loaded = np.flatnonzero(path > 0)
    length_m = case.network.length_m[loaded]
    counts = np.maximum(np.floor(households * length_m / length_m.sum() + 0.5 + 1e-9), 1).astype(np.intp)
    row, place = spread(counts)
    segment, share = loaded[row], (place + 1) / counts[row]
    return Offtakes(segment, np.where(flow_m3h[segment] < 0, 1 - share, share), path[segment] / counts[row])


def build_circuit(case: Case, concentrated: Offtakes | None = None) -> Circuit:
    """`concentrated`, where given, stands in for all the path flows."""
    network, loads = case.network, case.loads
    nodes, segments = network.node_count, len(network.start)
    offtakes = concentrated or loads.offtakes
    spread_m3h = np.zeros(segments) if concentrated else loads.spread_m3h

    order = np.lexsort((offtakes.share, offtakes.segment))
    order = order[network.open[offtakes.segment[order]]]
    segment, share, flow = offtakes.segment[order], offtakes.share[order], offtakes.flow_m3h[order]
    along_m = share * network.length_m[segment]
    at_start = along_m <= TOUCH_M
    at_end = ~at_start & (network.length_m[segment] - along_m <= TOUCH_M)
    inner = np.flatnonzero(~at_start & ~at_end)
    is_new = (np.diff(segment[inner], prepend=-1) != 0) | (np.diff(along_m[inner], prepend=0) > TOUCH_M)
    inner_segment, inner_share = segment[inner[is_new]], share[inner[is_new]]

    inner_count = np.bincount(inner_segment, minlength=segments)
    stretch_segment, place = spread((inner_count + 1) * network.open)
    is_first, is_last = place == 0, place == inner_count[stretch_segment]
    start, end = network.start[stretch_segment], network.end[stretch_segment]
    start[~is_first] = end[~is_last] = nodes + np.arange(len(inner_segment))
    begins, ends = np.zeros(len(start)), np.ones(len(start))
    begins[~is_first] = ends[~is_last] = inner_share
    stretch_spread = spread_m3h[stretch_segment] * (ends - begins)

    def taken(there: Bools, stretches: Bools) -> Floats:
        halves = sum_by(stretch_segment[stretches], stretch_spread[stretches] / 2, segments)
        return halves + sum_by(segment[there], flow[there], segments)

    count = nodes + len(inner_segment)
    point = np.where(at_start, network.start[segment], network.end[segment])
    point[inner] = nodes + np.cumsum(is_new) - 1
    load = sum_by(point, flow, count) + sum_at(network.consumer_node, loads.consumer_m3h, count)
    load += sum_by(start, stretch_spread / 2, count) + sum_by(end, stretch_spread / 2, count)
    load[:nodes] += case.correction_m3h

    home = np.concatenate([np.arange(nodes), network.start[inner_segment]])
    height_m = network.node_height_m[home]
    if len(inner_segment) and case.settings["method.heights"] != "none":
        height_m[nodes:] = heights_along(network, inner_segment, inner_share)
    physics = case.physics
    column = column_factor(height_m, physics.density_kg_m3, physics.expansion)
    mean_column = (column[start] + column[end]) / 2
    friction_m, zeta = _resistances(case, stretch_segment, ends - begins, is_first, is_last, mean_column)
    return Circuit(
        start=start,
        end=end,
        segment=stretch_segment,
        length_m=network.length_m[stretch_segment] * (ends - begins),
        friction_m=friction_m,
        zeta=zeta,
        spread_m3h=stretch_spread,
        load_m3h=load,
        tier=network.node_tier[home],
        zone=network.zone[home],
        step=node_steps(network)[home],
        lift_pa=height_gain_pa(height_m, physics.density_kg_m3),
        air_kpa=air_pressure_kpa(height_m),
        column=column,
        inner_segment=inner_segment,
        inner_share=inner_share,
        taken_at_start_m3h=taken(at_start, is_first),
        taken_at_end_m3h=taken(at_end, is_last),
    )


def _resistances(
    case: Case, segment: Ints, share: Floats, is_first: Bools, is_last: Bools, column: Floats
) -> tuple[Floats, Floats]:
    """The `friction_m` and `zeta` of stretches, each of which is this share of its segment.

    A pipe that states its local losses gets no factor for them. Above low pressure, losses take the column
    factor as potentials do. The low-pressure formula holds for gas at the pressure of the air, which a local
    loss corrects to the working pressure.
    """
    network, own_zeta = case.network, case.pipe_zeta[segment]
    at_start, at_end = np.split(case.valve_zeta, 2)
    zeta = np.nan_to_num(own_zeta) * share + at_start[segment] * is_first + at_end[segment] * is_last
    length_m = network.length_m[segment] * share * case.loss_factor[segment]
    length_m /= np.where(np.isnan(own_zeta), 1, case.physics.local_loss_factor)
    is_low = network.tier[segment] == LOW
    compression = ATMOSPHERE_KPA / (ATMOSPHERE_KPA + network.working_kpa[segment])
    return length_m * np.where(is_low, 1.0, column), zeta * np.where(is_low, compression, column)
