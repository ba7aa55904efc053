"""The search for faults: screen every cause, fit the likeliest in full, and weigh them against none."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from .causes import BORE, GAUGE, OPEN, SET_POINT, SHUT, Cause
from .factors import Cell
from .fitting import Fit, Model, Trial
from .screening import Candidates, screen, valve_flows

_MOST_FAULTS = 3
_NAMED, _ACCEPTED = 0.3, 0.9
"""At these chances of a fault, its suspects are named, and the first is taken into the fit."""
_FAR_WORSE = 40.0
"""A fit whose cost stays this far above the best one's has no chance, and is given up."""
_WORTH_NAMING = 0.02
_FITTED = {SHUT: 5, OPEN: 2, BORE: 3, SET_POINT: 2, GAUGE: 2}
"""How many of each kind are fitted in full, at most. From `_LARGE_SEGMENTS` on, two fewer are."""
_LARGE_SEGMENTS = 20_000
_SOLVED_SEGMENTS, _LEAST_SOLVED = 8_000, 6
"""Valves are tried by one full solve each, until so many segments have been solved."""
_HOPELESS = -5.0
"""A cause whose screened odds have a lesser logarithm is not fitted."""
_BEHIND, _BEHIND_SHARE = 8.0, 0.8
"""Nor is one whose gain is both this much less than the best, and below this share of it."""
_MORE_LOSS = (1.0, 4.0, 30.0)
"""A pipe on a ring sheds its flow as it narrows, so it is tried with these multiples of the linear guess."""
_BORE_POWER = 4.75


class Suspect(NamedTuple):
    cause: Cause
    chance: float
    log_prior: float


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


class _Guess(NamedTuple):
    """A cause before its fit."""

    cause: Cause
    gain: float
    log_prior: float
    untried: float = 0.0
    """The logarithm of the weight of itself and the screened causes behind it, against its own."""


def diagnose(model: Model, held: Collection[Cell]) -> Diagnosis:
    """Faults are taken one at a time, each on top of the likeliest cause of the last."""
    first = model.linearise(model.solve())
    fit = model.fit(first)
    faults: list[list[Suspect]] = []
    for _ in range(_MOST_FAULTS if len(model.readings.fid) else 0):
        start = model.linearise(model.solve(fit.trial.causes)) if faults else first
        suspects, best = _weigh(model, start, fit, _guesses(model, start, fit, held))
        if best is None:
            faults += [suspects] if suspects else []
            break
        fit, faults = _without_needless(model, best, [*faults, suspects])
        if fit.trial.cost < len(model.readings.fid):  # no more than is expected with no further fault
            break
    return Diagnosis(first, fit, faults).with_fit(fit)


def _without_needless(model: Model, fit: Fit, faults: list[list[Suspect]]) -> tuple[Fit, list[list[Suspect]]]:
    """Drop each earlier fault that the last has made needless: it only stood in for that."""
    for number in reversed(range(len(faults) - 1)):
        causes = [cause for place, cause in enumerate(fit.trial.causes) if place != number]
        simpler = model.fit(model.linearise(model.solve(causes)))
        if fit.log_evidence + faults[number][0].log_prior < simpler.log_evidence:
            fit, faults = simpler, [*faults[:number], *faults[number + 1 :]]
    return fit, faults


def _guesses(model: Model, start: Fit, fit: Fit, held: Collection[Cell]) -> list[_Guess]:
    """The causes that are worth a fit.

    A fault distorts the fit that lacks it, and wrong loads distort the unfitted `start`. Both are screened.
    """
    guesses: dict[tuple[str, int], _Guess] = {}
    for around in (start, fit):
        screened = screen(model, around, model.influences(around.trial), held)
        if all(each.gain[0] + each.log_prior < _HOPELESS for each in screened.values()) and fit.is_explained:
            continue
        valves = [
            guess
            for kind in (SHUT, OPEN)
            if kind in screened
            for guess in _valves(model, around, kind, screened)
        ]
        others = [
            guess
            for kind in screened.keys() - {SHUT, OPEN}
            for guess in _amounts(model, kind, screened[kind])
        ]
        # A valve has no amount to fit, so its gain is not held against theirs.
        for guess in [*_leading(valves, valves), *_leading(others, [*others, *valves])]:
            guesses.setdefault((guess.cause.kind, guess.cause.row), guess)
    return sorted(guesses.values(), key=lambda guess: (list(_FITTED).index(guess.cause.kind), -guess.gain))


def _leading(guesses: list[_Guess], rivals: list[_Guess]) -> list[_Guess]:
    """Those that are neither hopeless nor far behind the best of the rivals."""
    best = max((rival.gain for rival in rivals), default=0.0)
    least = min(best - _BEHIND, best * _BEHIND_SHARE)
    return [guess for guess in guesses if guess.gain > least and guess.gain + guess.log_prior > _HOPELESS]


def _valves(model: Model, around: Fit, kind: str, screened: dict[str, Candidates]) -> list[_Guess]:
    """The best valves, by what a full solve with each leaves unexplained.

    Beside those that screen best, the busiest are solved: they may stop a station, which is far from linear.
    """
    candidates = screened[kind]
    count = max(_SOLVED_SEGMENTS // _segments(model), _LEAST_SOLVED)
    flow_m3h = np.abs(valve_flows(around.trial.solved[0])[1])[candidates.row]
    rows = np.union1d(
        candidates.row[:count], candidates.row[np.argsort(-flow_m3h, kind="stable")[: count // 2]]
    )
    causes = [Cause(kind, int(row)) for row in rows]
    guesses = [_Guess(cause, _gain(model, around, cause), candidates.log_prior) for cause in causes]
    return sorted(guesses, key=lambda guess: -guess.gain)[: _fitted_count(model, kind)]


def _amounts(model: Model, kind: str, candidates: Candidates) -> list[_Guess]:
    """The best of the screened causes that have an amount, each with a first guess of that."""
    count, guesses = min(_fitted_count(model, kind), len(candidates.row)), []
    for place in range(count):
        cause = Cause(kind, int(candidates.row[place]), float(candidates.amount[place]))
        gain = float(candidates.gain[place])
        untried = float(logsumexp(candidates.gain[place:])) - gain if place == count - 1 else 0.0
        guesses.append(_Guess(cause, gain, candidates.log_prior, untried))
    return guesses


def _with(model: Model, around: Fit, cause: Cause) -> Trial:
    return model.solve([*around.trial.causes, cause], around.trial.unknowns)


def _gain(model: Model, around: Fit, cause: Cause) -> float:
    """Half of the misfit that a full solve with the cause takes away, with the factors free to follow."""
    change = _with(model, around, cause).residual - around.trial.residual
    return (around.misfit() - around.misfit(around.surprise + change)) / 2


def _first_bore(model: Model, around: Fit, cause: Cause) -> Cause:
    """From the loss that the screen would add to a pipe, the bore to begin its fit with."""
    losses = [1 + cause.amount * times for times in _MORE_LOSS] if cause.amount > 0 else [1 + cause.amount]
    causes = [cause._replace(amount=-np.log(max(loss, 0.05)) / _BORE_POWER) for loss in losses]
    return max(causes, key=lambda each: _gain(model, around, each))


def _first_fit(model: Model, start: Fit, cause: Cause) -> Fit:
    """Where the fit of a cause begins: one step on, by the Jacobian without it, if that step helps."""
    unfitted = _with(model, start, cause)
    surprise = start.surprise + unfitted.residual - start.trial.residual
    stepped = model.at(unfitted, np.append(start.unknowns_for(surprise), unfitted.all_unknowns[-1]))
    return model.linearise(min(unfitted, stepped, key=lambda trial: trial.cost))


def _fitted_count(model: Model, kind: str) -> int:
    return _FITTED[kind] if _segments(model) < _LARGE_SEGMENTS else max(_FITTED[kind] - 2, 1)


def _segments(model: Model) -> int:
    return sum(len(situation.sizes.inner_mm) for situation in model.situations)


def _weigh(model: Model, start: Fit, fit: Fit, guesses: list[_Guess]) -> tuple[list[Suspect], Fit | None]:
    """The suspects for one more fault, and the fit with the first where the fault is beyond doubt.

    There are none where a fault is unlikely. Where loads alone would do, a cause must also predict the
    readings better than they do, each left out in turn.
    """
    best, best_odds, weighed = fit, -np.inf, []
    for guess in guesses:
        cause = _first_bore(model, fit, guess.cause) if guess.cause.kind == BORE else guess.cause
        tried = model.fit(_first_fit(model, start, cause), give_up=best.trial.cost + _FAR_WORSE)
        if fit.is_explained and tried.left_out_score <= fit.left_out_score:
            continue
        log_odds = tried.log_evidence - fit.log_evidence + guess.log_prior
        weighed.append((log_odds, guess._replace(cause=tried.trial.causes[-1])))
        if log_odds > best_odds:
            best, best_odds = tried, log_odds
    total = logsumexp([0.0, *(log_odds + guess.untried for log_odds, guess in weighed)])
    chance_of_fault = 1 - np.exp(-total)
    if chance_of_fault < _NAMED:
        return [], None
    weighed.sort(key=lambda entry: -entry[0])
    first, *others = (
        Suspect(guess.cause, float(np.exp(odds - total)), guess.log_prior) for odds, guess in weighed
    )
    suspects = [first, *(each for each in others if each.chance >= _WORTH_NAMING)]
    return suspects, best if chance_of_fault >= _ACCEPTED else None
