"""A project ready to be sized and solved, and the same for one that differs little, such as its scenario."""

from dataclasses import dataclass, replace

import numpy as np

from ..demand.allocation import allocate, supply_zones
from ..demand.contours import Contours, find_contours, takes_load
from ..demand.estimate import Demand, estimate_demand
from ..demand.fits import stored_fits
from ..demand.houses import by_addresses
from ..demand.loads import Loads
from ..hydraulics.case import Case, make_case
from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.fitted_to import check_mark
from ..model.project import Inputs, Project
from ..model.revalidation import revalidate
from ..model.schema import SCENARIOS_TABLE
from ..model.text import msg
from ..network.build import Joined
from ..network.crossings import find_crossings
from ..network.network import Network
from ..network.rebuild import rebuilt, same_fields, same_graph
from ..network.rings import find_rings
from ..norms.gas import Gas, gas_properties


@dataclass(frozen=True, eq=False)
class Prepared:
    """All that does not depend on pipe sizes."""

    project: Project
    inputs: Inputs
    gas: Gas
    contours: Contours
    demand: Demand
    case: Case
    by_addresses: Loads | None
    """The loads at the addresses, where the project has some and its method of offtakes does not use them."""
    findings: Findings
    joined: Joined


def with_loads(
    project: Project,
    inputs: Inputs,
    gas: Gas,
    joined: Joined,
    network: Network,
    contours: Contours,
    findings: Findings,
) -> Prepared:
    """The end of `prepare`: the demand, and where it is drawn."""
    demand = estimate_demand(inputs, gas, network, *supply_zones(network, contours), findings)
    _refuse_changes_to_metered_loads(inputs)
    check_mark(project, inputs, findings)
    loads = allocate(demand.quarters, demand.consumers, network, contours, inputs, findings)
    loads = replace(loads, flats=demand.flats)
    at_addresses = by_addresses(loads, network, contours, inputs, findings)
    return Prepared(
        project,
        inputs,
        gas,
        contours,
        demand,
        make_case(network, loads, gas, inputs),
        at_addresses,
        findings,
        joined,
    )


def _refuse_changes_to_metered_loads(inputs: Inputs) -> None:
    """A scenario must not seem to hold because a meter has overruled its new load."""
    is_changed = inputs.is_changed("consumers", "demand_m3h", "quantity", "annual_m3")
    if not is_changed.any():
        return
    metered = stored_fits(inputs, "consumers", Findings(inputs)).rows
    names = inputs["consumers"]["name"].iloc[metered[is_changed[metered]]]
    text = msg(
        "the scenario changes its demand, but it takes its metered load. Change its load_factor instead, or "
        "set demand.basis = norms in that scenario."
    )
    if len(names):
        raise InputError(Problem(text, "consumers", int(fid), name) for fid, name in names.items())


def prepare_like(earlier: Prepared, project: Project) -> Prepared:
    """The case that `prepare` gives, without its checks, and without the steps that nothing has changed."""
    inputs = revalidate(project, earlier.inputs)
    findings = Findings(inputs)
    joined, network = rebuilt(inputs, earlier.inputs, earlier.joined, earlier.case.network, findings)
    contours = _contours(earlier, network, inputs, findings)
    if contours is not earlier.contours or not _has_same_loads(earlier, project, inputs, network):
        return with_loads(project, inputs, gas_properties(inputs), joined, network, contours, findings)
    case = make_case(network, earlier.case.loads, earlier.gas, inputs)
    return replace(earlier, project=project, inputs=inputs, case=case, findings=findings, joined=joined)


def _has_same_loads(earlier: Prepared, project: Project, inputs: Inputs, network: Network) -> bool:
    """For the same contours. What is closed counts for pooled flats and for addresses alone."""
    before, tables = earlier.inputs, earlier.project.tables
    minds_closing = bool(earlier.case.loads.flats) or not inputs["addresses"].empty
    return (
        (network is earlier.case.network or not minds_closing)
        and inputs.settings == before.settings
        and all(
            project.tables.get(key) is tables.get(key)
            for key in {*tables, *project.tables} - {SCENARIOS_TABLE}
        )
        and all(inputs[layer] is before[layer] for layer in ("quarters", "consumers", "addresses"))
        and same_fields(inputs, before, ("pipes.path_flow_m3h", "pipes.load_factor"))
    )


def _contours(earlier: Prepared, network: Network, inputs: Inputs, findings: Findings) -> Contours:
    before = earlier.case.network
    if not same_graph(network, before):
        return find_contours(network, find_rings(network, find_crossings(network)), inputs, findings)
    if (
        same_fields(inputs, earlier.inputs, ("quarters.tier", "quarters.sector"))
        and inputs.settings["demand.frontage_m"] == earlier.inputs.settings["demand.frontage_m"]
        and np.array_equal(takes_load(network, inputs), takes_load(before, earlier.inputs))
    ):
        return earlier.contours
    return find_contours(network, earlier.contours.rings, inputs, findings)
