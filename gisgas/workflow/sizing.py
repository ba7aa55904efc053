"""Choosing the empty sizes: for the project as it stands, and for the scenarios that must hold too."""

from dataclasses import replace

import numpy as np

from ..demand.houses import over_areas
from ..design.choose import choose_for_houses, choose_sizes
from ..design.given import given_sizes
from ..design.holding import laid_over
from ..hydraulics.cascade import solve_case
from ..hydraulics.case import Sizes
from ..model.arrays import Floats
from ..model.progress import Progress, silent, within
from ..model.results import Addition
from ..model.scenarios import listed_scenarios
from .prepared import Prepared, prepare_like
from .scenario_errors import flow_errors

_ROUNDS = 4
"""On rings a wider pipe may take pressure from another, so a scenario may have to be sized again."""


def size_pipes(
    prepared: Prepared, *, resize: bool = False, progress: Progress = silent
) -> tuple[Sizes, Addition]:
    """The given sizes, with the others chosen, and the account of that choice."""
    project = prepared.project
    names = listed_scenarios(project, prepared.inputs.settings["sizing.scenarios"])
    if not names:
        return _size_one(prepared, resize, None, progress)
    cases = [prepare_like(prepared, project.in_scenario(name)) for name in names]
    sizes, account, failing = _size_for_all(prepared, cases, resize, progress)
    if not (summary := account.summary["sizing"]):
        return sizes, account
    # Both figures are of the last step alone, which had the scenarios' sizes to start from.
    unknown = {"gradient_cost": None, "lower_bound": None}
    tiers = [{**tier, **unknown} for tier in summary["tiers"]]
    feasible = summary["feasible"] and not failing
    summary = {**summary, **unknown, "tiers": tiers, "feasible": feasible, "scenarios": names}
    return sizes, Addition(summary={"sizing": summary})


def _size_for_all(
    prepared: Prepared, cases: list[Prepared], resize: bool, progress: Progress
) -> tuple[Sizes, Addition, list[Prepared]]:
    """Size each scenario in turn and the project last, each with no pipe narrower than those before it gave.

    The scenarios whose supply or pressure still fails come back last.
    """
    network, least_mm = prepared.case.network, np.zeros(len(prepared.case.network.start))
    waiting = [case for case in cases if case.case.network.has_segments_of(network)]
    for done in range(_ROUNDS):
        steps = [replace(case, findings=prepared.findings.copy()) for case in [*waiting, prepared]]
        part, before_mm = within(progress, 1 - 0.1**done, 1 - 0.1 ** (done + 1)), least_mm
        for number, step in enumerate(steps):
            share = within(part, number / len(steps), (number + 1) / len(steps))
            sizes, account = _size_one(step, resize, least_mm, share)
            least_mm = np.where(sizes.chosen, np.maximum(least_mm, sizes.inner_mm), least_mm)
        waiting = [case for case in cases if _fails(case, prepared, sizes)]
        if not waiting or np.array_equal(before_mm, least_mm):
            break
    prepared.findings.items = steps[-1].findings.items
    return sizes, account, waiting


def _size_one(
    prepared: Prepared, resize: bool, least_inner_mm: Floats | None, progress: Progress
) -> tuple[Sizes, Addition]:
    case, inputs, settings = prepared.case, prepared.inputs, prepared.inputs.settings
    given = given_sizes(case.network, inputs, resize=resize)
    if given.chosen.any() and settings["sizing.method"] == "optimal" and settings["sizing.for_houses"]:
        spread = over_areas(prepared.by_addresses or case.loads, case.network, prepared.contours, inputs)
        houses = [loads for loads in (prepared.by_addresses, spread) if loads]
        return choose_for_houses(
            case, given, inputs, prepared.findings, progress, houses=houses, least_inner_mm=least_inner_mm
        )
    return choose_sizes(case, given, inputs, prepared.findings, progress, least_inner_mm=least_inner_mm)


def _fails(scenario: Prepared, prepared: Prepared, sizes: Sizes) -> bool:
    """Whether a run in the scenario would find an error of supply or pressure, with the project's sizes."""
    sizes = laid_over(sizes, prepared.case.network, prepared.inputs, scenario.case, scenario.inputs)
    return bool(flow_errors(scenario, sizes, *solve_case(scenario.case, sizes)))
