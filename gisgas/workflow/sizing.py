"""Choosing the empty sizes: for the project as it stands, and for the scenarios that must hold too."""

from dataclasses import replace

import numpy as np

from ..demand.houses import over_areas
from ..design.choose import choose_for_houses, choose_sizes
from ..design.given import given_sizes
from ..design.holding import laid_over
from ..hydraulics.cascade import solve_case
from ..hydraulics.case import Sizes
from ..hydraulics.limit_checks import check_limits
from ..hydraulics.picture_checks import check_pictures
from ..hydraulics.readings import read_segments
from ..hydraulics.supply_checks import check_supply
from ..model.arrays import Floats
from ..model.findings import Finding, Findings
from ..model.progress import Progress, silent, within
from ..model.results import Addition
from ..model.scenarios import listed_scenarios
from ..model.text import msg
from .prepared import Prepared, prepare_like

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
    cases = {name: prepare_like(prepared, project.in_scenario(name)) for name in names}
    sizes, account, errors = _size_for_all(prepared, cases, resize, progress)
    for name, found in errors.items():
        text = msg(
            'The scenario "{name}" fails. Errors: {count}. List them with `gisgas check --scenario`, '
            "or take it out of sizing.scenarios.",
            name=name,
            count=len(found),
        )
        prepared.findings.add("fails_in_scenario", text, at=found[0].xy)
    if not (summary := account.summary["sizing"]):
        return sizes, account
    # Both figures are of the last step alone, which had the scenarios' sizes to start from.
    unknown = {"gradient_cost": None, "lower_bound": None}
    tiers = [{**tier, **unknown} for tier in summary["tiers"]]
    feasible = summary["feasible"] and not errors
    summary = {**summary, **unknown, "tiers": tiers, "feasible": feasible, "scenarios": names}
    return sizes, Addition(summary={"sizing": summary})


def _size_for_all(
    prepared: Prepared, cases: dict[str, Prepared], resize: bool, progress: Progress
) -> tuple[Sizes, Addition, dict[str, list[Finding]]]:
    """Size each scenario in turn and the project last, each with no pipe narrower than those before it gave.

    The errors that are left come back by scenario.
    """
    network, least_mm = prepared.case.network, np.zeros(len(prepared.case.network.start))
    waiting = [case for case in cases.values() if case.case.network.has_segments_of(network)]
    for done in range(_ROUNDS):
        steps = [replace(case, findings=prepared.findings.copy()) for case in [*waiting, prepared]]
        part, before_mm = within(progress, 1 - 0.1**done, 1 - 0.1 ** (done + 1)), least_mm
        for number, step in enumerate(steps):
            share = within(part, number / len(steps), (number + 1) / len(steps))
            sizes, account = _size_one(step, resize, least_mm, share)
            least_mm = np.where(sizes.chosen, np.maximum(least_mm, sizes.inner_mm), least_mm)
        errors = {name: found for name, case in cases.items() if (found := _errors(case, prepared, sizes))}
        waiting = [cases[name] for name in errors]
        if not waiting or np.array_equal(before_mm, least_mm):
            break
    prepared.findings.items = steps[-1].findings.items
    return sizes, account, errors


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


def _errors(scenario: Prepared, prepared: Prepared, sizes: Sizes) -> list[Finding]:
    """What a run in the scenario would report of supply and pressure, with the project's sizes."""
    inputs, findings = scenario.inputs, Findings(scenario.inputs)
    sizes = laid_over(sizes, prepared.case.network, prepared.inputs, scenario.case, inputs)
    cascade, state = solve_case(scenario.case, sizes)
    check_supply(cascade, state, inputs, findings)
    check_limits(cascade, state, sizes, read_segments(cascade, state, sizes), inputs, findings)
    check_pictures(scenario.by_addresses, sizes, cascade, state, inputs, findings)
    return [finding for finding in findings.items if finding.severity == "error"]
