"""The pictures of the load by which a study judges the network: those by which a run checks it."""

from dataclasses import replace

from ..demand.loads import Loads
from ..hydraulics.case import Case
from ..workflow.prepared import Prepared


def pictured_cases(prepared: Prepared) -> dict[str, Case]:
    """The case in each picture, by its name in `method.offtakes`. The project's own comes first.

    All have the same nodes, segments, stations and consumers.
    """
    case = prepared.case
    cases = {case.settings["method.offtakes"]: case}
    if prepared.by_addresses and case.settings["studies.by_addresses"]:
        cases["addresses"] = at_the_addresses(case, prepared.by_addresses)
    return cases


def at_the_addresses(case: Case, loads: Loads) -> Case:
    """The case with these loads, which are drawn at the addresses."""
    return replace(case, loads=loads, settings={**case.settings, "method.offtakes": "addresses"})
