"""Sizes for the segments that have none."""

from collections.abc import Sequence

from ..demand.loads import Loads
from ..hydraulics.cascade import solve_case
from ..hydraulics.case import Case, Sizes
from ..hydraulics.divides import by_ring_sides
from ..hydraulics.picture_checks import new_failures
from ..model.arrays import Floats
from ..model.findings import Findings
from ..model.progress import Progress, silent, within
from ..model.project import Inputs
from ..model.results import Addition
from .ratings import check_given

_ROUNDS = 6
_FREE_ROUNDS = 2
"""After these a size may only grow, so that the divides of the rings come to rest."""


def choose_sizes(
    case: Case,
    given: Sizes,
    inputs: Inputs,
    findings: Findings,
    progress: Progress = silent,
    *,
    least_inner_mm: Floats | None = None,
    houses: Sequence[Loads] = (),
) -> tuple[Sizes, Addition]:
    """`least_inner_mm`, by segment, is a bore that its chosen size may not go below.

    `houses` are other pictures of the load, whose limits the sizes must meet too.
    """
    check_given(case, given, inputs, findings)
    if not given.chosen.any():
        return given, Addition(summary={"sizing": None})
    from .designer import Designer

    sizes, summary = Designer(case, given, inputs, findings, least_inner_mm, houses).run(progress)
    return sizes, Addition(summary={"sizing": summary})


def choose_for_houses(
    case: Case,
    given: Sizes,
    inputs: Inputs,
    findings: Findings,
    progress: Progress,
    *,
    houses: Sequence[Loads],
    least_inner_mm: Floats | None = None,
) -> tuple[Sizes, Addition]:
    """`choose_sizes`, repeated until the design also holds when each side of a ring peaks for its own flats.

    Where a ring divides depends on the sizes, so that picture is known only once there is a design.
    """
    if not case.loads.flats:
        return choose_sizes(
            case, given, inputs, findings, progress, least_inner_mm=least_inner_mm, houses=houses
        )
    floor_mm = least_inner_mm
    for done in range(_ROUNDS):
        noticed, part = findings.copy(), within(progress, 1 - 0.5**done, 1 - 0.5 ** (done + 1))
        sizes, account = choose_sizes(
            case, given, inputs, noticed, part, least_inner_mm=floor_mm, houses=houses
        )
        cascade, state = solve_case(case, sizes)
        sides = by_ring_sides(cascade, state)
        if sides is None or not any(new_failures(sides, sizes, cascade, state, inputs)):
            break
        houses = [*houses, sides]
        floor_mm = sizes.inner_mm if done + 1 >= _FREE_ROUNDS else least_inner_mm
    findings.items = noticed.items
    return sizes, account
