"""Findings about limits that hold for the run's own loads, and fail in another picture of them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..demand.loads import Loads
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import msg
from .cascade import SLACK_KPA, Cascade
from .case import Sizes
from .divides import by_ring_sides
from .limit_checks import Area, worst_areas
from .state import State


def check_pictures(
    by_addresses: Loads | None,
    sizes: Sizes,
    cascade: Cascade,
    state: State,
    inputs: Inputs,
    findings: Findings,
) -> None:
    """`cascade` and `state` are the run's own."""
    for area, figures in new_failures(by_addresses, sizes, cascade, state, inputs):
        text = msg(
            "with the loads at their addresses, the pressure here falls to {pressure:.3f} kPa, and "
            "{limit:.3f} kPa is required. Pipe {cause} loses most. "
            "Enlarge the pipes on the way, or let sizing.method = optimal choose them.",
            cause=findings.called("pipes", area.cause_fid),
            **figures,
        )
        findings.add("low_at_addresses", text, "pipes", area.pipe_fid, area.xy)
    for area, figures in new_failures(by_ring_sides(cascade, state), sizes, cascade, state, inputs):
        text = msg(
            "when each side of the ring peaks for its own flats, the pressure here falls to "
            "{pressure:.3f} kPa, and {limit:.3f} kPa is required. Pipe {cause} loses most. "
            "Enlarge the pipes on the way, or let sizing.method = optimal choose them.",
            cause=findings.called("pipes", area.cause_fid),
            **figures,
        )
        findings.add("low_on_ring_side", text, "pipes", area.pipe_fid, area.xy)


def new_failures(
    loads: Loads | None, sizes: Sizes, cascade: Cascade, state: State, inputs: Inputs
) -> Iterator[tuple[Area, dict[str, float]]]:
    """The areas that fail with these loads and have no error in the run itself, each with its figures."""
    if loads is None:
        return
    other = Cascade(replace(cascade.case, loads=loads))
    solved = other.solve(other.losses(sizes))
    nodes, required_kpa = cascade.case.network.node_count, other.required_kpa
    is_overdrawn = np.isin(np.arange(len(required_kpa)), other.outlet[solved.lacking_m3h > 0])
    fails = (solved.pressure_kpa < required_kpa - SLACK_KPA) | is_overdrawn
    has_error = np.zeros(len(fails), dtype=bool)
    has_error[:nodes] = (state.pressure_kpa < cascade.required_kpa - SLACK_KPA)[:nodes]
    has_error[cascade.outlet[state.lacking_m3h > 0]] = True
    for area in worst_areas(other, solved, fails, inputs):
        if not has_error[area.points].any():
            pressure_kpa = max(solved.pressure_kpa[area.lowest], 0)
            yield area, {"pressure": pressure_kpa, "limit": required_kpa[area.lowest]}
