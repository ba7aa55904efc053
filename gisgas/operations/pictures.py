"""The pictures of the load by which a study judges the network: those by which a run checks it."""

from dataclasses import replace

from ..hydraulics.case import Case
from ..model.progress import Progress, within
from ..workflow.prepared import Prepared


def pictured_cases(prepared: Prepared) -> dict[str, Case]:
    """The case in each picture, by its name in `method.offtakes`. The project's own comes first.

    All have the same nodes, segments, stations and consumers.
    """
    case = prepared.case
    cases = {case.settings["method.offtakes"]: case}
    if prepared.by_addresses and case.settings["studies.by_addresses"]:
        settings = {**case.settings, "method.offtakes": "addresses"}
        cases["addresses"] = replace(case, loads=prepared.by_addresses, settings=settings)
    return cases


def shares_of(progress: Progress, count: int) -> list[Progress]:
    """An equal share of the progress for each of so many pictures."""
    return [within(progress, number / count, (number + 1) / count) for number in range(count)]
