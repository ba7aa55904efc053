"""Least squares with priors, by Gauss–Newton steps in the space of the readings.

With unknowns x of unit prior, and residuals r and a Jacobian G in standard errors, the cost is |r|² + |x|².
Its linearised minimum is x = Gᵀ(GGᵀ + I)⁻¹(r + Gx), so no system is larger than the number of readings.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, logsumexp

from ..hydraulics.case import Sizes
from ..model.arrays import Bools, Floats
from ..workflow.prepared import Prepared
from .causes import BORE, GAUGE, SET_POINT, SHUT, SPREAD, Cause, with_cause
from .factors import Factors
from .gauges import Readings, joined
from .influence import Adjoint, Influence
from .probes import Probes, Reading, Solved
from .sides import on_fitting_sides
from .units import NO_PRESSURE

_MOST_STEPS, _CORRECTIONS, _SHORTENINGS = 12, 3, (1.0, 0.3, 0.08)
_ENOUGH, _ENOUGH_SHARE = 0.1, 0.002
"""A step that promises to lower the cost by less than this, or than this share of it, is not taken."""
_BY_CHANCE = 0.001
"""A misfit that noise and the priors would leave less often than this is unexplained."""
_PRIOR_SCALES = {0.25: 0.15, 0.5: 0.25, 0.75: 0.25, 1.0: 0.2, 1.5: 0.1, 2.5: 0.05}
_ERROR_SCALES = {1.0: 0.9, 3.0: 0.1}
"""The local scatter of loads, and the gauges' errors, may be these times the stated, with these chances."""


class Situation(NamedTuple):
    """The project in one scenario, and what was read in it."""

    scenario: str
    prepared: Prepared
    sizes: Sizes
    readings: Readings


@dataclass(frozen=True, eq=False)
class Trial:
    """Every situation, solved with one set of factors and causes."""

    unknowns: Floats
    causes: tuple[Cause, ...]
    solved: list[Solved]
    probes: list[Probes]
    """Where each situation is read: a gauge on a valve that is tried as shut has taken a side."""
    shown: list[Reading]
    residual: Floats
    """By reading, measured less calculated, in its standard errors."""
    is_informative: Bools

    @property
    def all_unknowns(self) -> Floats:
        """Those of the factors, and then each cause's amount in its prior standard deviations."""
        return np.append(self.unknowns, [cause.amount / (SPREAD[cause.kind] or 1) for cause in self.causes])

    @property
    def cost(self) -> float:
        return float((self.residual**2).sum() + (self.all_unknowns**2).sum())


@dataclass(frozen=True, eq=False)
class Fit:
    """A trial and its linearisation. Everything by reading is in standard errors."""

    trial: Trial
    jacobian: Floats
    local_count: int
    """As in `Factors`."""

    @cached_property
    def surprise(self) -> Floats:
        """What the residuals would be with every unknown at zero, if the model were linear."""
        return self.trial.residual + self.jacobian @ self.trial.all_unknowns

    @cached_property
    def _covariances(self) -> tuple[Floats, Floats]:
        """What the local unknowns, and what all the others, add to the covariance of `surprise`."""
        local, others = np.split(self.jacobian, [self.local_count], axis=1)
        return local @ local.T, others @ others.T

    @cached_property
    def whitening(self) -> Floats:
        """The matrix that makes the entries of `surprise` independent, each of variance 1."""
        values, vectors = np.linalg.eigh(sum(self._covariances))
        return (vectors / np.sqrt(np.maximum(values, 0) + 1)).T

    def misfit(self, surprise: Floats | None = None) -> float:
        """The least cost by the linearisation. With no fault, it is χ² with a degree for each reading."""
        return float(((self.whitening @ (self.surprise if surprise is None else surprise)) ** 2).sum())

    @property
    def is_explained(self) -> bool:
        count = len(self.trial.residual)
        return bool(not count or chdtrc(count, self.trial.cost) > _BY_CHANCE)

    def unknowns_for(self, surprise: Floats) -> Floats:
        """The unknowns that best explain these residuals, by the linearisation."""
        return self.jacobian.T @ (self.whitening.T @ (self.whitening @ surprise))

    def explained(self, derivatives: Any) -> Floats:
        """For figures with these derivatives by the factors' unknowns, a row each: a matrix E such that the
        readings take EᵀE off their prior covariance.
        """
        return self.whitening @ np.asarray(derivatives @ self.jacobian[:, : len(self.trial.unknowns)].T).T

    @cached_property
    def log_evidence(self) -> float:
        """The logarithm of the chance of these readings given the causes, but for a constant (Laplace)."""
        local, others = self._covariances
        terms = []
        for prior_scale, chance in _PRIOR_SCALES.items():
            values, vectors = np.linalg.eigh(prior_scale**2 * local + others)
            squares = (vectors.T @ self.surprise) ** 2
            for error_scale, error_chance in _ERROR_SCALES.items():
                variance = np.maximum(values, 0) + error_scale**2
                terms.append(
                    np.log(chance * error_chance) - (squares / variance + np.log(variance)).sum() / 2
                )
        promised_in_vain = max(self.trial.cost - self.misfit(), 0)
        return float(logsumexp(terms)) - promised_in_vain / 2

    @cached_property
    def left_out(self) -> tuple[Floats, Floats]:
        """Each reading's residual in a fit to all the others, and the variance that is expected of it."""
        precision = self.whitening.T @ self.whitening
        return precision @ self.surprise / np.diag(precision), 1 / np.diag(precision)

    @property
    def left_out_misfit(self) -> Floats:
        """Each of those residuals against its own standard error."""
        residual, variance = self.left_out
        return residual / np.sqrt(variance)

    @property
    def left_out_score(self) -> float:
        """The logarithm of the chance of each reading given the others, summed, but for a constant."""
        residual, variance = self.left_out
        return float(-(residual**2 / variance + np.log(variance)).sum() / 2)


class Model:
    """The readings of all situations, as a function of the unknowns. `pulse` is called before each solve."""

    def __init__(self, situations: Sequence[Situation], factors: Factors, pulse: Callable[[], None]) -> None:
        self.situations, self.factors, self.pulse = situations, factors, pulse
        self.readings = joined([situation.readings for situation in situations])
        self.materials = [factors.material_of(situation.prepared) for situation in situations]

    def solve(self, causes: Sequence[Cause] = (), unknowns: Floats | None = None) -> Trial:
        self.pulse()
        unknowns = np.zeros(self.factors.root.shape[1]) if unknowns is None else unknowns
        logs, solved = self.factors.logs(unknowns), []
        for situation, material in zip(self.situations, self.materials, strict=True):
            case, sizes = self.factors.applied(situation.prepared, material, logs), situation.sizes
            for cause in causes:
                case, sizes = with_cause(case, sizes, cause)
            solved.append(Solved.of(case, sizes))
        probes = [_sided(of.readings, each, causes) for each, of in zip(solved, self.situations, strict=True)]
        shown = [each.read(at) for each, at in zip(solved, probes, strict=True)]

        readings, calculated = self.readings, np.concatenate([reading.value for reading in shown])
        is_gone = (calculated < 0) & (readings.measured < NO_PRESSURE * readings.error)
        difference = readings.measured - np.where(is_gone, 0.0, calculated)
        for cause in causes:
            if cause.kind == GAUGE:
                difference[cause.row] -= cause.amount * readings.full_scale[cause.row]
        return Trial(unknowns, tuple(causes), solved, probes, shown, difference / readings.error, ~is_gone)

    def influences(self, trial: Trial) -> list[Influence]:
        """For each situation, those of its own readings."""
        pairs = zip(trial.solved, trial.shown, strict=True)
        return [Adjoint(solved).influence(shown) for solved, shown in pairs]

    def linearise(self, trial: Trial, influences: list[Influence] | None = None) -> Fit:
        parts = zip(trial.solved, self.materials, influences or self.influences(trial), strict=True)
        blocks = []
        for solved, material, influence in parts:
            of_causes = [_by_amount(cause, solved, influence)[:, None] for cause in trial.causes]
            blocks.append(np.hstack([self.factors.jacobian(solved, material, influence), *of_causes]))
        jacobian = np.vstack(blocks) * (trial.is_informative / self.readings.error)[:, None]
        for column, cause in enumerate(trial.causes, len(trial.unknowns)):
            if cause.kind == GAUGE:
                full_scale = self.readings.full_scale[cause.row] / self.readings.error[cause.row]
                jacobian[cause.row, column] = full_scale
            jacobian[:, column] *= SPREAD[cause.kind]
        return Fit(trial, jacobian, self.factors.local_count)

    def fit(self, start: Fit, *, give_up: float = np.inf) -> Fit:
        """Step from `start` until little is left to gain, or no cost below `give_up` is in sight."""
        fit = start
        for steps in range(_MOST_STEPS):
            cost = fit.trial.cost
            enough = max(_ENOUGH, _ENOUGH_SHARE * cost)
            if cost - fit.misfit() < enough or (steps and fit.misfit() > give_up):
                break
            if (trial := self._step(fit)) is None:
                break
            fit = self.linearise(trial)
            if cost - trial.cost < enough:
                break
        return fit

    def _step(self, fit: Fit) -> Trial | None:
        """A step that lowers the cost: the whole one, or a shorter one.

        Precise gauges make the way to the minimum a narrow, curved valley. So where a step lands, what the
        linearisation did not foresee is corrected, by the same Jacobian.
        """
        before = fit.trial
        for shortening in _SHORTENINGS:
            step = (fit.unknowns_for(fit.surprise) - before.all_unknowns) * shortening
            foreseen = before.residual - fit.jacobian @ step
            trial = self.at(before, before.all_unknowns + step)
            for _ in range(_CORRECTIONS):
                if ((unforeseen := trial.residual - foreseen) ** 2).sum() < _ENOUGH:
                    break
                corrected = self.at(before, trial.all_unknowns + fit.unknowns_for(unforeseen))
                if corrected.cost >= trial.cost:
                    break
                trial = corrected
            if trial.cost < before.cost:
                return trial
        return None

    def at(self, like: Trial, all_unknowns: Floats) -> Trial:
        """The trial with the same causes and these unknowns."""
        unknowns, amounts = np.split(all_unknowns, [len(like.unknowns)])
        causes = [
            cause._replace(amount=float(amount * SPREAD[cause.kind]))
            for cause, amount in zip(like.causes, amounts, strict=True)
        ]
        return self.solve(causes, unknowns)


def _sided(readings: Readings, solved: Solved, causes: Sequence[Cause]) -> Probes:
    shut = solved.cascade.case.network.valve_joint[[cause.row for cause in causes if cause.kind == SHUT]]
    joints = np.where(np.isin(readings.joint, shut), readings.joint, -1)
    if (joints < 0).all():
        return readings.probes
    return on_fitting_sides(readings.probes, readings.measured, joints, solved)[0]


def _by_amount(cause: Cause, solved: Solved, influence: Influence) -> Floats:
    """The derivative of each calculated reading by the cause's amount."""
    case = solved.cascade.case
    if cause.kind == BORE:
        own = np.flatnonzero(case.network.pipe[solved.cascade.circuit.segment] == cause.row)
        loss, slope = (figure[own] for figure in solved.loss_and_slope)
        # A loss that goes as the flow to the power n goes as the bore to the power −(3 + n).
        return influence.of_loss[:, own] @ -(3 * loss + slope * solved.state.flow_m3h[own])
    if cause.kind == SET_POINT:
        return influence.of_set_point[:, cause.row] * np.nan_to_num(case.set_kpa[cause.row])
    return np.zeros(len(influence.of_load))
