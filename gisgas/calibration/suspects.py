"""The search for faults: screen every cause, fit the likeliest in full, and weigh them against none."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from .causes import BORE, GAUGE, Cause, is_material
from .factors import Cell
from .fitting import Fit, Model
from .guesses import Guess, find_guesses, first_bore, first_fit

_MOST_FAULTS = 3
_NAMED, _ACCEPTED = 0.3, 0.9
"""At these chances of a fault, its suspects are named, and the first is taken into the fit."""
_FAR_WORSE = 40.0
"""A fit whose cost stays this far above the best one's has no chance, and is given up."""
_WORTH_NAMING = 0.02
_AS_WELL = 4.0
"""A cause whose fit costs less than this more than the likeliest one's fits about as well."""


class Suspect(NamedTuple):
    cause: Cause
    chance: float
    log_prior: float
    is_alike: bool = False
    """Whether it is one of several that the gauges cannot tell apart."""


class Diagnosis(NamedTuple):
    start: Fit
    """The model as it was."""
    fit: Fit
    """The fit with the first suspect of each fault that is beyond doubt. Only the last may not be."""
    faults: list[list[Suspect]]
    """For each fault, the causes that would explain it, the likeliest first."""

    def with_fit(self, fit: Fit) -> "Diagnosis":
        """With another fit. The suspects that it holds take their amounts from it."""
        fitted = {cause[:2]: cause for cause in fit.trial.causes}
        faults = [
            [first._replace(cause=fitted.get(first.cause[:2], first.cause)), *others]
            for first, *others in self.faults
        ]
        return Diagnosis(self.start, fit, faults)


class _Weighed(NamedTuple):
    guess: Guess
    log_odds: float
    cost: float


def diagnose(model: Model, held: Collection[Cell]) -> Diagnosis:
    """Faults are taken one at a time, each on top of the likeliest cause of the last."""
    first = model.linearise(model.solve())
    fit = model.fit(first)
    faults: list[list[Suspect]] = []
    for _ in range(_MOST_FAULTS if len(model.readings.fid) else 0):
        start = model.linearise(model.solve(fit.trial.causes)) if faults else first
        suspects, best = _weigh(model, start, fit, find_guesses(model, start, fit, held))
        if best is None:
            faults += [suspects] if suspects else []
            break
        fit, faults = _without_needless(model, best, [*faults, suspects])
        if fit.trial.cost < len(model.readings.fid):  # no more than is expected with no further fault
            break
    faults = Diagnosis(first, fit, faults).with_fit(fit).faults
    fit = _without_slight(model, fit)
    return Diagnosis(first, fit, [named for each in faults if (named := _material(each))]).with_fit(fit)


def _material(suspects: list[Suspect]) -> list[Suspect]:
    """Those that differ materially from what is stated, if a fault is still likely enough with them alone."""
    kept = [each for each in suspects if is_material(each.cause)]
    if not is_material(suspects[0].cause) and sum(each.chance for each in kept) < _NAMED:
        return []
    has_alike = sum(each.is_alike for each in kept) > 1
    return [each._replace(is_alike=each.is_alike and has_alike) for each in kept]


def _without_slight(model: Model, fit: Fit) -> Fit:
    """The fit without the causes that are not material, unless precise gauges need them."""
    causes = [cause for cause in fit.trial.causes if is_material(cause)]
    if len(causes) == len(fit.trial.causes):
        return fit
    simpler = model.fit(model.linearise(model.solve(causes, fit.trial.unknowns)))
    return simpler if simpler.is_explained or not fit.is_explained else fit


def _without_needless(model: Model, fit: Fit, faults: list[list[Suspect]]) -> tuple[Fit, list[list[Suspect]]]:
    """Drop each earlier fault that the last has made needless: it only stood in for that."""
    for number in reversed(range(len(faults) - 1)):
        causes = [cause for place, cause in enumerate(fit.trial.causes) if place != number]
        simpler = model.fit(model.linearise(model.solve(causes)))
        if fit.log_evidence + faults[number][0].log_prior < simpler.log_evidence:
            fit, faults = simpler, [*faults[:number], *faults[number + 1 :]]
    return fit, faults


def _weigh(model: Model, start: Fit, fit: Fit, guesses: list[Guess]) -> tuple[list[Suspect], Fit | None]:
    """The suspects for one more fault, and the fit with the first where the fault is beyond doubt.

    There are none where a fault is unlikely. Where loads alone would do, a cause must also predict the
    readings better than they do, each left out in turn.
    """
    best, best_odds = fit, -np.inf
    weighed: list[_Weighed] = []
    for guess in guesses:
        cause = first_bore(model, fit, guess.cause) if guess.cause.kind == BORE else guess.cause
        tried = model.fit(first_fit(model, start, cause), give_up=best.trial.cost + _FAR_WORSE)
        log_odds = tried.log_evidence - fit.log_evidence + guess.log_prior
        if fit.is_explained and tried.left_out_score <= fit.left_out_score:
            log_odds = -np.inf
        # A broken gauge may show anything, and often zero: so its offset is not held against its fit.
        cost = tried.trial.cost - (tried.trial.all_unknowns[-1] ** 2 if cause.kind == GAUGE else 0)
        weighed.append(_Weighed(guess._replace(cause=tried.trial.causes[-1]), log_odds, cost))
        if log_odds > best_odds:
            best, best_odds = tried, log_odds
    total = logsumexp([0.0, *(log_odds + guess.untried for guess, log_odds, _ in weighed)])
    chance_of_fault = 1 - np.exp(-total)
    if chance_of_fault < _NAMED:
        return [], None
    return _suspects(weighed, total, fit.trial.cost), best if chance_of_fault >= _ACCEPTED else None


def _suspects(weighed: list[_Weighed], log_total: float, cost_without: float) -> list[Suspect]:
    """The causes worth naming, by their odds.

    Those that fit about as well as the first are named whatever their odds, and share their chance equally:
    only assumptions part them. Such a rival must also gain at least half as much on no fault as the first.
    """
    weighed = sorted(weighed, key=lambda each: -each.log_odds)
    cost = np.array([each.cost for each in weighed])
    chance = np.exp(np.array([each.log_odds for each in weighed]) - log_total)
    is_alike = cost <= cost[0] + np.clip((cost_without - cost[0]) / 2, 0, _AS_WELL)
    is_alike &= [is_material(each.guess.cause) for each in weighed]
    is_named = is_alike | (chance >= _WORTH_NAMING)
    is_named[0] = True
    is_alike &= is_alike[0] and is_alike.sum() > 1
    if is_alike.any():
        chance[is_alike] = chance[is_alike].mean()
    return [
        Suspect(
            weighed[row].guess.cause, float(chance[row]), weighed[row].guess.log_prior, bool(is_alike[row])
        )
        for row in np.flatnonzero(is_named)
    ]
