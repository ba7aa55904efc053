"""Where a new customer taps the network: on a main that has gas, and not on a neighbour's service pipe.

(S)━━━━━━━┳━━━━━x━━━━━      ━ a main     x the tap
          │     ┊           │ a service pipe
      neighbour new         ┊ the new service line
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..hydraulics.case import Case
from ..model.arrays import Bools, Json
from ..model.errors import InputError, Problem
from ..model.terms import TIER_NAMES, TIERS
from ..model.text import msg
from ..network.zones import reached
from ..workflow.calculate import Calculation
from .places import Nearest, nearest_segment, segments_of_pipe
from .service_pipes import service_pipes

_CLEARLY_NEARER_M = 5.0


def find_tap(
    at: Sequence[float], tier: str | None, pipe: int | None, run: Calculation
) -> tuple[Nearest, list[Json]]:
    """The nearest place on `pipe`, or else on a main of `tier`, which by default is the nearest pipe's; and
    the clearly nearer pipes that were passed over for it.

    With no main in reach it is on any pipe that has gas, and with none of those on the nearest pipe.
    """
    network, inputs = run.network, run.inputs
    allowed = _asked_for(tier, pipe, run)
    nearest = nearest_segment(at, allowed, network, inputs)
    if pipe is not None or not inputs.settings["studies.service_line"]:
        return nearest, []

    of_tier = network.drawn_tier == network.drawn_tier[nearest.segment]
    case = run.prepared.case
    is_live = segments_with_gas(case)
    is_service = service_pipes(network, run.sizes, case.loads.path_m3h > 0, case.settings["demand.far_m"])
    unfit = {
        "tier": allowed & ~of_tier & is_live & ~is_service,
        "closed": of_tier & ~network.open,
        "no_gas": of_tier & network.open & ~is_live,
        "service_pipe": of_tier & is_service,
    }
    for fit in (of_tier & is_live & ~is_service, of_tier & is_live):
        if fit[nearest.segment]:
            break
        if tap := _within_reach(at, fit, run):
            return tap, _passed_over(tap, unfit, run)
    return nearest, []


def segments_with_gas(case: Case) -> Bools:
    """By segment, whether it is open and gas reaches it."""
    network, in_service = case.network, ~np.isnan(case.set_kpa)
    _, fed = reached(network.zone, network.station_outlet, network.station_inlet, in_service)
    return network.open & fed[network.start]


def _asked_for(tier: str | None, pipe: int | None, run: Calculation) -> Bools:
    """By segment, whether it is of this tier and this pipe, where they are given."""
    network = run.network
    allowed = np.ones(len(network.start), dtype=bool)
    if pipe is not None:
        allowed = segments_of_pipe(pipe, network, run.inputs)
    if tier:
        allowed = allowed & (network.drawn_tier == TIER_NAMES.index(tier))
        if not allowed.any() and pipe is not None:
            text = msg(
                "it is not of this tier ({tier}). Give the pipe or the tier, not both.", tier=TIERS[tier]
            )
            raise InputError(Problem(text, "pipes", pipe))
        if not allowed.any():
            raise InputError(Problem(msg("The project has no pipe of this tier ({tier}).", tier=TIERS[tier])))
    return allowed


def _within_reach(at: Sequence[float], segments: Bools, run: Calculation) -> Nearest | None:
    """The nearest place on these segments; None where there are none, or all are too far."""
    if segments.any():
        with suppress(InputError):
            return nearest_segment(at, segments, run.network, run.inputs)
    return None


def _passed_over(tap: Nearest, unfit: dict[str, Bools], run: Calculation) -> list[Json]:
    """For each reason not to tap a pipe, the nearest such pipe if it is clearly nearer. Nearest first."""
    passed, names = [], run.inputs["pipes"]["name"]
    for reason, segments in unfit.items():
        other = _within_reach(tap.xy, segments, run)
        if other and other.distance_m <= tap.distance_m - _CLEARLY_NEARER_M:
            row = run.network.pipe[other.segment]
            pipe = {"pipe_fid": int(names.index[row]), "name": names.iloc[row]}
            passed.append({**pipe, "distance_m": other.distance_m, "reason": reason})
    return sorted(passed, key=lambda pipe: pipe["distance_m"])
