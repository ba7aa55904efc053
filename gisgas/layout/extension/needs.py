"""What an extended network must meet, and the pipes to replace where it does not."""

from dataclasses import dataclass, replace

import numpy as np

from ...demand.houses import over_areas
from ...demand.loads import Offtakes
from ...design.needs import reserve_kpa
from ...design.replacing import Replacement, cheapest_replacement
from ...hydraulics.cascade import SLACK_KPA, Cascade, solve_case
from ...hydraulics.case import Case, Sizes
from ...hydraulics.divides import by_ring_sides
from ...model.arrays import Bools, Floats, Ints
from ...model.progress import Progress, within
from ...model.scenarios import listed_scenarios
from ...network.graphs import marked, pick
from ...network.network import Network
from ...operations.limits import NOTICEABLE
from ...operations.pictures import at_the_addresses
from ...workflow.prepared import Prepared, prepare_like

_ROUNDS = 4
"""Where a ring divides depends on the sizes, so a search may have to be repeated for that picture."""


def sites(network: Network) -> Ints:
    """The node at which each station draws its gas, followed by that of each consumer."""
    return np.concatenate([network.station_inlet, network.consumer_node])


def checked_cases(prepared: Prepared, case: Case) -> list[Case]:
    """The case in the project's own picture of the load, and at the addresses if it has some."""
    if prepared.by_addresses is None:
        return [case]
    return [case, at_the_addresses(case, prepared.by_addresses)]


def drawn_through(network: Network, segments: Bools) -> Bools:
    """By segment, whether it lies in the pressure zone of one of these, or in one that feeds such a zone."""
    is_reached = marked(network.node_count, network.zone[network.start[segments]])
    draws = (network.station_inlet >= 0) & (network.station_outlet >= 0)
    above, below = network.zone[network.station_inlet[draws]], network.zone[network.station_outlet[draws]]
    while not is_reached[above[is_reached[below]]].all():
        is_reached[above[is_reached[below]]] = True
    return is_reached[network.zone[network.start]] & network.open


def _differs_in_loads_alone(scenario: Prepared, standing: Prepared) -> bool:
    return (
        scenario.case.network is standing.case.network
        and scenario.case.loads is not standing.case.loads
        and np.array_equal(scenario.case.set_kpa, standing.case.set_kpa)
        and not scenario.inputs.is_changed("pipes", "size", "inner_mm", "material", "roughness_mm").any()
    )


@dataclass(frozen=True, eq=False)
class Needs:
    """The limits of a run and the reserve of sizing, in some pressure zones."""

    prepared: Prepared
    case: Case
    """Its stations and consumers state their reserve as a need."""
    among: Bools
    """By segment, those zones."""
    along_pipes: Bools
    """By segment, whether the gas that is taken along it keeps the reserve too."""
    in_scenarios: tuple[Case, ...] = ()
    """The case with the loads of the scenarios that must hold too."""

    @classmethod
    def of(cls, prepared: Prepared, among: Bools, along_pipes: Bools, today_kpa: Floats) -> "Needs":
        """`today_kpa` goes by site, and is NaN for a new one.

        A site that works today with less than the reserve only has to be no worse off. One that asks more
        than its zone's set point is beyond any pipe's help, and so is left as it is.
        """
        case, node = prepared.case, sites(prepared.case.network)
        stated_kpa = np.concatenate([case.station_need_kpa, case.consumer_need_kpa])
        floor_kpa = pick(reserve_kpa(Cascade(case), prepared.inputs), node, 0.0)
        floor_kpa = np.where(today_kpa >= stated_kpa, np.minimum(floor_kpa, today_kpa), floor_kpa)
        need_kpa = np.maximum(stated_kpa, floor_kpa - NOTICEABLE)
        is_beyond_help = stated_kpa >= pick(case.network.node_working_kpa, node, np.inf)
        need_kpa[is_beyond_help & (today_kpa < stated_kpa)] = 0.0
        station_kpa, consumer_kpa = np.split(need_kpa, [len(case.set_kpa)])
        asking = replace(case, station_need_kpa=station_kpa, consumer_need_kpa=consumer_kpa)
        return cls(prepared, asking, among, along_pipes)

    def with_scenarios(self) -> "Needs":
        """The same needs, also under the loads of each of `sizing.scenarios` that changes no other thing."""
        standing, project = self.prepared, self.prepared.project
        cases: list[Case] = []
        for name in listed_scenarios(project, standing.inputs.settings["sizing.scenarios"]):
            scenario = prepare_like(standing, project.in_scenario(name))
            if _differs_in_loads_alone(scenario, standing):
                cases += checked_cases(scenario, replace(self.case, loads=scenario.case.loads))
        return replace(self, in_scenarios=tuple(cases))

    def are_met(self, sizes: Sizes) -> bool:
        """Whether these sizes hold in every picture of the load by which a run checks them."""
        cases = [*checked_cases(self.prepared, self.case), *self._by_ring_sides(sizes), *self.in_scenarios]
        return all(self._holds(case, sizes) for case in cases)

    def cheapest(self, sizes: Sizes, progress: Progress) -> Replacement | None:
        """The cheapest replacement found that meets them, with sizes for the segments that have no bore.
        None where no wider pipes will do.
        """
        own, *pictures = checked_cases(self.prepared, self.case)
        pictures += [*self._over_new_areas(np.isnan(sizes.inner_mm)), *self.in_scenarios]
        for done in range(_ROUNDS):
            remedy = cheapest_replacement(
                own,
                sizes,
                self.prepared.inputs,
                within(progress, 1 - 0.3**done, 1 - 0.3 ** (done + 1)),
                keeps_reserve=bool(self.along_pipes.any()),
                pictures=pictures,
                among=self.among,
            )
            if self.are_met(remedy.sizes):
                return remedy
            sides = [
                case for case in self._by_ring_sides(remedy.sizes) if not self._holds(case, remedy.sizes)
            ]
            if not sides or not self._holds(own, remedy.sizes):
                break
            pictures += sides
        return None

    def _holds(self, case: Case, sizes: Sizes) -> bool:
        cascade, state = solve_case(case, sizes)
        circuit = cascade.circuit

        def points_of(segments: Bools) -> Bools:
            inside = segments[circuit.segment]
            return marked(len(cascade.fed), np.append(circuit.start[inside], circuit.end[inside]))

        floor_kpa = reserve_kpa(cascade, self.prepared.inputs) * points_of(self.along_pipes) - NOTICEABLE
        fails = state.pressure_kpa < np.maximum(cascade.required_kpa - SLACK_KPA, floor_kpa)
        fails[cascade.outlet[state.lacking_m3h > 0]] = True
        return state.converged and not (fails & points_of(self.among)).any()

    def _by_ring_sides(self, sizes: Sizes) -> list[Case]:
        loads = by_ring_sides(*solve_case(self.case, sizes)) if self.case.loads.flats else None
        return [replace(self.case, loads=loads)] if loads else []

    def _over_new_areas(self, is_new: Bools) -> list[Case]:
        """The picture of `sizing.for_houses` for the quarters on new pipes that have no address.

        It is a guess, which no run checks. So the other quarters stay as they are, and nothing is replaced
        for their sake.
        """
        prepared, case = self.prepared, self.case
        loads = prepared.by_addresses or case.loads
        spread = over_areas(loads, case.network, prepared.contours, prepared.inputs)
        if spread is None or not case.settings["sizing.for_houses"]:
            return []
        taken, known = spread.placement.addresses, loads.placement.addresses.quarter
        on_new_pipes = np.setdiff1d(taken.quarter[is_new[taken.segment]], known)
        if not len(on_new_pipes):
            return []
        rows = np.isin(taken.quarter, np.append(known, on_new_pipes))
        offtakes = Offtakes(taken.segment[rows], taken.share[rows], taken.flow_m3h[rows], taken.quarter[rows])
        return [replace(case, loads=replace(loads, placement=replace(loads.placement, addresses=offtakes)))]
