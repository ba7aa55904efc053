"""The calculation, in three steps that also run alone: prepare, choose sizes, finish."""

from dataclasses import dataclass

from ..demand.contours import find_contours
from ..design.holding import laid_over
from ..design.too_fast import check_velocities
from ..hydraulics.cascade import solve_case
from ..hydraulics.case import Sizes
from ..hydraulics.limit_checks import check_limits
from ..hydraulics.picture_checks import check_pictures
from ..hydraulics.readings import read_segments
from ..hydraulics.supply_checks import check_supply
from ..model.findings import Findings, note_unread_fields
from ..model.fingerprint import fingerprint
from ..model.progress import Progress, silent, within
from ..model.project import Inputs, Project
from ..model.results import Addition, Results
from ..model.scenarios import listed_scenarios
from ..model.text import Text, msg
from ..model.validation import validate
from ..network.build import build_network
from ..network.checks import check_drawing
from ..network.crossings import find_crossings
from ..network.network import Network
from ..network.rings import find_rings
from ..norms.gas import gas_properties
from ..plausibility.family import check_plausibility
from ..plausibility.town import Town
from ..stations.clearances import check_clearances
from ..stations.equipment import select_equipment
from .layers import ResultLayers
from .prepared import Prepared, with_loads
from .scenario_errors import failing_errors
from .sizing import size_pipes
from .summary import summarise


@dataclass(frozen=True, eq=False)
class Calculation:
    """A finished run: what was prepared, the sizes that were given or chosen, and the results."""

    prepared: Prepared
    sizes: Sizes
    results: Results

    @property
    def inputs(self) -> Inputs:
        return self.prepared.inputs

    @property
    def network(self) -> Network:
        return self.prepared.case.network


def calculate(project: Project, *, resize: bool = False, progress: Progress = silent) -> Results:
    """Work out demand, size the pipes that have no size, and solve every pressure zone.

    `resize` treats every size as empty. Raises InputError, listing each problem, if the project cannot be
    calculated. What is wrong with a network that can be calculated is in the `findings` layer.
    """
    return run_calculation(project, resize=resize, progress=progress).results


def run_calculation(project: Project, *, resize: bool = False, progress: Progress = silent) -> Calculation:
    """`calculate`, keeping what a study needs to go on from it."""
    prepared = prepare(project, within(progress, 0.0, 0.3))
    sizes, sizing = size_pipes(prepared, resize=resize, progress=within(progress, 0.3, 0.8))
    _check_scenarios(prepared, sizes)
    return Calculation(prepared, sizes, finish(prepared, sizes, sizing, within(progress, 0.8, 1.0)))


def prepare(project: Project, progress: Progress = silent) -> Prepared:
    progress(0.0, msg("Checking the input"))
    inputs = validate(project)
    findings, gas = Findings(inputs), gas_properties(inputs)
    note_unread_fields(inputs, findings)
    if inputs.scenario:
        findings.add("scenario", msg('Calculated in the scenario "{name}".', name=inputs.scenario))

    progress(0.1, msg("Joining the pipes"))
    joined, network = build_network(inputs, findings)
    crossings = find_crossings(network)
    check_drawing(network, crossings, inputs, findings)

    progress(0.6, msg("Allocating demand"))
    contours = find_contours(network, find_rings(network, crossings), inputs, findings)
    prepared = with_loads(project, inputs, gas, joined, network, contours, findings)
    check_plausibility(Town(inputs, gas, network, contours, prepared.case.loads), findings)
    network.lines.drop_index()
    return prepared


def finish(prepared: Prepared, sizes: Sizes, sizing: Addition, progress: Progress = silent) -> Results:
    """Solve with these sizes and check the limits. `prepared` stays as it was, for another use."""
    inputs, findings = prepared.inputs, prepared.findings.copy()
    progress(0.0, msg("Solving"))
    cascade, state = solve_case(prepared.case, sizes)
    readings = read_segments(cascade, state, sizes)
    check_supply(cascade, state, inputs, findings)
    check_limits(cascade, state, sizes, readings, inputs, findings)
    check_velocities(cascade, sizes, readings, inputs, findings)
    check_pictures(prepared.by_addresses, sizes, cascade, state, inputs, findings)

    progress(0.4, msg("Collecting the results"))
    solved = ResultLayers(inputs, prepared.contours, cascade, state, sizes, readings).addition()
    additions = [prepared.demand.addition, solved, sizing]
    layers = Addition.apply(inputs.layers, *additions)
    additions += [
        select_equipment(inputs, prepared.gas, layers, findings),
        check_clearances(inputs, layers, findings),
    ]
    layers = {**Addition.apply(layers, *additions[-2:]), "findings": findings.to_frame()}

    summary = {
        **summarise(layers, additions, prepared.gas, cascade, state),
        "scenario": inputs.scenario or None,
    }
    progress(1.0, msg("Collecting the results"))
    return Results(layers, inputs.settings, summary, fingerprint(inputs), inputs.tables)


def _check_scenarios(prepared: Prepared, sizes: Sizes) -> None:
    """Calculate each of `sizing.scenarios` with these sizes, and report those that fail."""
    names = listed_scenarios(prepared.project, prepared.inputs.settings["sizing.scenarios"])
    if not names:
        return
    unsized = Addition(summary={"sizing": None})
    standing = finish(prepared, sizes, unsized)
    for name in names:
        changed = prepare(prepared.project.in_scenario(name))
        held = laid_over(sizes, prepared.case.network, prepared.inputs, changed.case, changed.inputs)
        if errors := failing_errors(finish(changed, held, unsized), standing):
            text = msg(
                'The scenario "{name}" fails. Errors: {count}. The first: {error}',
                name=name,
                count=len(errors),
                error=Text.from_data(errors[0]["message_data"]),
            )
            prepared.findings.add("fails_in_scenario", text)
