"""Where a leak is, and the circuit with a point there.

a hole    ──────o──────        a break    ─────o o─────
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..hydraulics.case import Case
from ..hydraulics.circuit import Circuit
from ..model.arrays import Floats, Ints, Json
from ..network.graphs import components, least_by, marked
from ..network.heights import heights_along
from ..network.polylines import TOUCH_M
from ..norms.flow import air_pressure_kpa, column_factor, height_gain_pa
from ..workflow.calculate import Calculation
from .frames import TIERS
from .places import Nearest, nearest_segment, segments_of_pipe

_SAME_STREET_M = 10.0
"""A pipe of another pressure that is no more than this much farther may be the one that was meant."""
_AS_NEAR_M = 0.5
"""So may any pipe that is no more than this much farther."""
_NAMED_PIPES = 4
_LEAST_SHARE = 1e-6
"""Of a stretch. A leak at its very end leaves this much of it."""


class Site(NamedTuple):
    place: Nearest
    share: float
    """How far along its segment, from 0 at the start to 1 at the end."""


def find_site(at: Sequence[float], pipe: int | None, run: Calculation) -> Site:
    """The nearest place on `pipe`, or else on any pipe. At a closed valve, it is on the side with gas."""
    network, inputs, lines = run.network, run.inputs, run.network.lines
    allowed = np.ones(len(lines), dtype=bool) if pipe is None else segments_of_pipe(pipe, network, inputs)
    place = nearest_segment(at, allowed, network, inputs)
    has_gas = allowed & run.results["segments"]["min_kpa"].notna().to_numpy()
    xy = inputs.ground.to_metres(np.array([place.xy]))
    if not has_gas[place.segment] and has_gas[lines.near(xy, place.distance_m + TOUCH_M).line].any():
        place = nearest_segment(at, has_gas, network, inputs)
    segment = np.array([place.segment])
    hit = lines.nearest(xy, marked(len(lines), segment), network.tier)
    along_m = hit.position - lines.position_along(segment, 0.0)
    return Site(place, float(np.clip(along_m / lines.length_m[segment], 0, 1)[0]))


def other_pipes(site: Site, run: Calculation) -> list[Json]:
    """The pipes that the user may have meant instead: those of another pressure first, then by distance."""
    network, pipes, place = run.network, run.inputs["pipes"], site.place
    xy = run.inputs.ground.to_metres(np.array([place.xy]))
    hits = network.lines.near(xy, place.distance_m + _SAME_STREET_M)
    hits = hits.only(least_by(network.pipe[hits.line], hits.distance))
    is_alike = network.working_kpa[hits.line] == network.working_kpa[place.segment]
    is_rival = ~is_alike | (hits.distance <= place.distance_m + _AS_NEAR_M)
    is_rival &= network.pipe[hits.line] != network.pipe[place.segment]
    order = np.lexsort((hits.distance, is_alike))
    hits = hits.only(order[is_rival[order]][:_NAMED_PIPES])
    return [
        {
            "pipe_fid": int(pipes.index[network.pipe[segment]]),
            "name": pipes["name"].iloc[network.pipe[segment]],
            "tier": TIERS[network.tier[segment]],
            "distance_m": float(distance_m),
        }
        for segment, distance_m in zip(hits.line, hits.distance, strict=True)
    ]


def with_opening(circuit: Circuit, case: Case, site: Site, *, is_break: bool) -> tuple[Circuit, Ints]:
    """The circuit with the site's stretch cut in two, and its new points: one for a hole, two for a break.

    The site's segment must be open. Each part of the stretch has half of its own path flow at each end.
    """
    segment, count = site.place.segment, len(circuit.zone)
    stretch, share, zeta_share = _stretch_at(circuit, case, site)
    first, last = circuit.start[stretch], circuit.end[stretch]
    points = count + np.arange(1 + is_break)

    def inserted(values: Ints | Floats, parts: Sequence[float]) -> np.ndarray:
        return np.concatenate([values[:stretch], parts, values[stretch + 1 :]]).astype(values.dtype)

    def shared(values: Floats, first_share: float = share) -> Floats:
        return inserted(values, [values[stretch] * first_share, values[stretch] * (1 - first_share)])

    def appended(values: Ints | Floats, value: float) -> np.ndarray:
        return np.append(values, np.full(len(points), value, dtype=values.dtype))

    start, end = inserted(circuit.start, [first, points[-1]]), inserted(circuit.end, [points[0], last])
    halves_m3h = circuit.spread_m3h[stretch] / 2 * np.array([share, 1 - share])
    load_m3h = appended(circuit.load_m3h, 0.0)
    np.add.at(load_m3h, [points[0], points[-1], last, first], np.concatenate([halves_m3h, -halves_m3h]))
    physics, height_m = case.physics, _height_m(case, site)
    cut = replace(
        circuit,
        start=start,
        end=end,
        segment=inserted(circuit.segment, [segment, segment]),
        length_m=shared(circuit.length_m),
        friction_m=shared(circuit.friction_m),
        zeta=shared(circuit.zeta, zeta_share),
        spread_m3h=shared(circuit.spread_m3h),
        load_m3h=np.maximum(load_m3h, 0),
        tier=appended(circuit.tier, circuit.tier[first]),
        zone=components(count + len(points), start, end),
        step=appended(circuit.step, circuit.step[first]),
        lift_pa=appended(circuit.lift_pa, height_gain_pa(height_m, physics.density_kg_m3)[0]),
        air_kpa=appended(circuit.air_kpa, air_pressure_kpa(height_m)[0]),
        column=appended(circuit.column, column_factor(height_m, physics.density_kg_m3, physics.expansion)[0]),
        inner_segment=appended(circuit.inner_segment, segment),
        inner_share=appended(circuit.inner_share, site.share),
    )
    return cut, points


def _stretch_at(circuit: Circuit, case: Case, site: Site) -> tuple[int, float, float]:
    """The stretch that holds the site, and the shares of its length and of its local losses before it."""
    segment = site.place.segment
    stretches = np.flatnonzero(circuit.segment == segment)
    bounds = np.concatenate([[0.0], circuit.inner_share[circuit.inner_segment == segment], [1.0]])
    number = int(np.searchsorted(bounds[1:-1], site.share))
    begins, ends = bounds[number : number + 2]
    share = float(np.clip((site.share - begins) / (ends - begins), _LEAST_SHARE, 1 - _LEAST_SHARE))

    # A valve's loss stays at the end where it stands.
    at_start, at_end = case.valve_zeta.reshape(2, -1)[:, segment] * [begins == 0, ends == 1]
    along = np.nan_to_num(case.pipe_zeta[segment]) * (ends - begins)
    zeta = at_start + along + at_end
    return int(stretches[number]), share, float((at_start + along * share) / zeta) if zeta else share


def _height_m(case: Case, site: Site) -> Floats:
    network, segment = case.network, np.array([site.place.segment])
    if case.settings["method.heights"] == "none":
        return network.node_height_m[network.start[segment]]
    return heights_along(network, segment, np.array([site.share]))
