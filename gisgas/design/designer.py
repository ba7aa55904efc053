"""Sizing by the project's method and ring rule, with its account and its findings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..demand.loads import Loads
from ..hydraulics.cascade import Cascade
from ..hydraulics.case import Case, Sizes
from ..model.arrays import Floats, Ints, Json
from ..model.findings import Findings
from ..model.progress import Progress, within
from ..model.project import Inputs
from ..model.terms import TIER_NAMES
from ..model.text import msg
from ..network.crossings import find_crossings
from ..network.graphs import sum_by
from ..network.rings import Rings, find_rings
from .classic import RULES, RingSizes, by_rule, by_rule_in_rings
from .copies import copy_in, side_by_side
from .limits import report_limits
from .menu import make_menu
from .optimal import optimal, optimal_for_outages, optimal_for_pictures, optimal_in_rings
from .repair import repair
from .runs import find_feeders, find_runs, lengthened
from .secure import Outage, Outages
from .stages import Placed, Sizing, directed
from .task import Task, Trial


class Designer:
    def __init__(
        self,
        case: Case,
        given: Sizes,
        inputs: Inputs,
        findings: Findings,
        least_inner_mm: Floats | None,
        houses: Sequence[Loads],
    ) -> None:
        """`houses` are other pictures of the load, whose limits the design must meet too."""
        self._case, self._inputs, self._findings = case, inputs, findings
        self._method = case.settings["sizing.method"]
        self._ring_rule = case.settings["sizing.rings"] or (
            "uniform" if self._method == "gradient" else "free"
        )
        run, feeder = _runs_to_lay(case, given, inputs)
        menu = make_menu(case, given, run, inputs, findings, least_inner_mm=least_inner_mm, feeder=feeder)
        self._sizing = Sizing(case, given, run, menu, inputs, keeps_reserve=True)
        self._cascade = directed(case, self._sizing.sized(menu.last))
        self._houses = [Cascade(replace(case, loads=loads)) for loads in houses]
        self._outages = None
        if self._ring_rule == "secure":
            self._outages = Outages(self._sizing, self._cascade, self._by_addresses())

        self._by_gradient = np.zeros_like(menu.last)
        self._above_bound = np.zeros(len(TIER_NAMES))
        """By tier, how much of the cost is not proven to be needed; NaN where nothing is proven."""
        self._feasible = True

    def run(self, progress: Progress) -> tuple[Sizes, Json]:
        sizing = self._sizing
        first = sizing.design(
            self._cascade, np.zeros_like(sizing.menu.last), self._size, within(progress, 0, 0.95)
        )
        choice, confirmed = sizing.confirm(first, self._mend)
        if not np.array_equal(choice, first):
            self._above_bound[:] = np.nan
        self._feasible &= confirmed
        progress(1.0, msg("Choosing sizes"))
        return sizing.sized(choice), self._summary(choice)

    def _by_addresses(self) -> list[Case]:
        """The picture by which `outages` also judges, if there is one. It is the first of the houses."""
        if self._inputs["addresses"].empty or self._case.settings["method.offtakes"] == "addresses":
            return []
        return [cascade.case for cascade in self._houses[:1]]

    @cached_property
    def _rings(self) -> Rings:
        return find_rings(self._case.network, find_crossings(self._case.network))

    def _ring_sizes(self, task: Task) -> RingSizes | None:
        if self._ring_rule != "uniform" or task.flows_are_fixed:
            return None
        rings = RingSizes(task, self._rings.left, self._rings.right)
        return rings if rings.member.any() else None

    def _size(self, placed: Placed, choice: Ints, progress: Progress) -> Ints:
        progress(0.0, msg("Choosing sizes"))
        task, rings, bound = placed.task, self._ring_sizes(placed.task), None
        report_limits(placed, self._inputs, self._findings)
        self._feasible &= placed.strict.widest.feasible
        rule = RULES.get(self._method, RULES["gradient"])
        trial = by_rule_in_rings(task, rule, rings) if rings else by_rule(task, rule)
        outages = self._outages_of(placed, choice, trial.choice, within(progress, 0.05, 0.1))
        if outages:
            self._report_outages(placed, outages)
            task = side_by_side(placed, [outage.placed for outage in outages])
            trial = repair(task, task.solve(trial.choice))
        if self._method == "optimal":
            self._by_gradient[placed.runs] = trial.choice
            trial, bound = self._least_cost(placed, choice, trial, outages, within(progress, 0.1, 1.0))
        self._above_bound[placed.tier] += np.nan if bound is None else max(trial.cost - bound, 0.0)
        if not task.flows_are_fixed:  # other sizes would share the load otherwise among its stations
            circuit = placed.cascade.circuit
            self._above_bound[np.unique(circuit.tier[circuit.step > placed.step])] = np.nan
        self._feasible &= trial.feasible
        return trial.choice

    def _least_cost(
        self, placed: Placed, choice: Ints, rival: Trial, outages: list[Outage], progress: Progress
    ) -> tuple[Trial, float | None]:
        """The design, and a lower bound on its cost where there is one."""
        houses, rings = self._houses_of(placed, choice), self._ring_sizes(placed.task)
        copies = [*(outage.placed for outage in outages), *houses]
        task = side_by_side(placed, copies) if copies else placed.task
        if houses and (outages or rings):
            rival = repair(task, task.solve(rival.choice), rings.tie if rings else None)
        if outages:
            return optimal_for_outages(task, rival, progress), None
        if rings:
            return optimal_in_rings(task, rival, rings, progress), None
        trial, bound = optimal(placed.task, rival, within(progress, 0.0, 0.3 if houses else 1.0))
        if houses and not (trial := task.solve(trial.choice)).feasible:
            trial = optimal_for_pictures(task, trial, within(progress, 0.3, 1.0))
        return trial, bound

    def _houses_of(self, placed: Placed, choice: Ints) -> list[Placed]:
        """The task in each other picture that moves load within its zones, or on to them."""
        sizing, segments = self._sizing, placed.task.circuit.segment
        copies = (
            copy_in(
                cascade,
                placed,
                sizing,
                sizing.sized(choice),
                sizing.wished_kpa(cascade),
                is_changed=bool(np.isin(cascade.case.loads.offtakes.segment, segments).any()),
            )
            for cascade in self._houses
        )
        return [copy for copy in copies if copy]

    def _mend(self, placed: Placed, choice: Ints, progress: Progress) -> Ints:
        own = choice[placed.runs]
        outages, rings = self._outages_of(placed, choice, own, progress), self._ring_sizes(placed.task)
        copies = [*(outage.placed for outage in outages), *self._houses_of(placed, choice)]
        task = side_by_side(placed, copies) if copies else placed.task
        return repair(task, task.solve(own), rings.tie if rings else None).choice

    def _outages_of(self, placed: Placed, choice: Ints, own: Ints, progress: Progress) -> list[Outage]:
        if not self._outages:
            return []
        choice = choice.copy()
        choice[placed.runs] = own
        return self._outages.of(placed, choice, progress)

    def _report_outages(self, placed: Placed, outages: list[Outage]) -> None:
        """The worst outage that no sizes survive, unless the network fails even when whole."""
        failing = [outage for outage in outages if not outage.placed.strict.widest.feasible]
        if failing and placed.strict.widest.feasible:
            worst = max(failing, key=lambda outage: outage.placed.strict.widest.shortfall.max())
            report_limits(worst.placed, self._inputs, self._findings, worst.segment)
            self._feasible = False

    def _summary(self, choice: Ints) -> Json:
        menu, network, run = self._sizing.menu, self._case.network, self._sizing.run
        tier = np.zeros(len(choice), dtype=np.intp)
        tier[run[run >= 0]] = network.tier[run >= 0]

        def account(tiers: Ints) -> Json:
            cost, rival = (
                float(sum_by(tier, menu.price(design) * menu.length_m, len(TIER_NAMES))[tiers].sum())
                for design in (choice, self._by_gradient)
            )
            bound = cost - float(self._above_bound[tiers].sum())
            return {
                "segments": int(np.isin(network.tier[run >= 0], tiers).sum()),
                "length_m": float(menu.length_m[np.isin(tier, tiers)].sum()),
                "cost": cost,
                "gradient_cost": rival if self._method == "optimal" else None,
                "lower_bound": bound
                if self._method == "optimal" and self._feasible and not np.isnan(bound)
                else None,
            }

        catalog = menu.stock.catalog[menu.rows(choice)]
        return {
            "method": self._method,
            "rings": self._ring_rule,
            "for_houses": bool(self._houses),
            "min_run_m": self._case.settings["sizing.min_run_m"],
            "priced": menu.priced,
            "feasible": bool(self._feasible),
            **account(np.unique(tier)),
            "tiers": [
                {"tier": TIER_NAMES[t], "catalogs": sorted(set(catalog[tier == t])), **account(np.array([t]))}
                for t in np.unique(tier)
            ],
        }


def _runs_to_lay(case: Case, given: Sizes, inputs: Inputs) -> tuple[Ints, Ints | None]:
    """The run of each segment, and the feeder of each run where `sizing.min_run_m` asks for them."""
    network, least_m = case.network, case.settings["sizing.min_run_m"]
    run = find_runs(network, given.chosen)
    if not least_m:
        return run, None
    traits = inputs["pipes"][["material", "roughness_mm"]].fillna({"roughness_mm": -1})
    stock = pd.DataFrame(traits).groupby(list(traits), sort=False).ngroup().to_numpy()[network.pipe]
    run = lengthened(run, network, stock, least_m)
    return run, find_feeders(run, network)
