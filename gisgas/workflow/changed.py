"""Preparing a project that differs little from one that is prepared already, such as its scenario."""

import numpy as np

from ..demand.contours import Contours, find_contours, takes_load
from ..model.findings import Findings
from ..model.project import Inputs, Project
from ..model.validation import revalidate
from ..network.crossings import find_crossings
from ..network.network import Network
from ..network.rebuild import rebuilt, same_fields, same_graph
from ..network.rings import find_rings
from ..norms.gas import gas_properties
from .calculate import Prepared, with_loads


def prepare_like(earlier: Prepared, project: Project) -> Prepared:
    """The case that `prepare` gives, without its checks, and without the steps that nothing has changed."""
    inputs = revalidate(project, earlier.inputs)
    findings = Findings(inputs)
    joined, network = rebuilt(inputs, earlier.inputs, earlier.joined, earlier.case.network, findings)
    contours = _contours(earlier, network, inputs, findings)
    return with_loads(inputs, gas_properties(inputs), joined, network, contours, findings)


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
