"""The search for faults: screen every cause, fit the likeliest in full, and weigh them against none."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from .causes import BORE, GAUGE, ODDS, OPEN, SET_POINT, SHUT, Cause
from .factors import Cell
from .fitting import Fit, Model, Trial
from .screening import Candidates, screen

_MOST_FAULTS = 3
_DOUBT = 0.1
"""Nothing is named while the chance of no fault is above this."""
_WORTH_NAMING = 0.02
_FITTED = {SHUT: 4, OPEN: 2, BORE: 3, SET_POINT: 2, GAUGE: 2}
"""How many of each kind are fitted in full, at most."""
_SOLVED_SEGMENTS, _LEAST_SOLVED = 60_000, 8
"""Valves are tried by one full solve each, until so many segments have been solved."""
_MORE_LOSS = (1.0, 4.0, 30.0)
"""A pipe on a ring sheds its flow as it narrows, so it is tried with these multiples of the linear guess."""
_BORE_POWER = 4.75


class Suspect(NamedTuple):
    cause: Cause
    chance: float


class Diagnosis(NamedTuple):
    start: Fit
    """The model as it was."""
    fit: Fit
    """The fit with the first suspect of each fault."""
    faults: list[list[Suspect]]
    """For each fault, the causes that would explain it, the likeliest first."""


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
    while len(faults) < _MOST_FAULTS and _leaves_room(fit):
        start = model.linearise(model.solve(fit.trial.causes)) if faults else first
        suspects, best = _weigh(model, fit, _guesses(model, start, fit, held))
        if not suspects:
            break
        faults.append(suspects)
        fit = best
    # Later faults have moved the amounts of earlier ones.
    for suspects, cause in zip(faults, fit.trial.causes, strict=True):
        suspects[0] = suspects[0]._replace(cause=cause)
    return Diagnosis(first, fit, faults)


def _leaves_room(fit: Fit) -> bool:
    """Whether a cause that explained all of the misfit could be named."""
    return bool(fit.trial.cost / 2 + np.log(sum(ODDS.values())) > np.log(1 / _DOUBT - 1))


def _guesses(model: Model, start: Fit, fit: Fit, held: Collection[Cell]) -> list[_Guess]:
    """The causes that are worth a fit, the likeliest first.

    A fault distorts the fit that lacks it, and wrong loads distort the unfitted `start`. Both are screened.
    """
    guesses: dict[tuple[str, int], _Guess] = {}
    for around in (fit, start):
        for kind, candidates in screen(model, around, model.influences(around.trial), held).items():
            tried = _valves if kind in (SHUT, OPEN) else _amounts
            for guess in tried(model, around, kind, candidates):
                guesses.setdefault((kind, guess.cause.row), guess)
    return sorted(guesses.values(), key=lambda guess: -guess.gain - guess.log_prior)


def _valves(model: Model, around: Fit, kind: str, candidates: Candidates) -> list[_Guess]:
    """The best of the screened valves, by what a full solve with each leaves unexplained."""
    segments = sum(len(situation.sizes.inner_mm) for situation in model.situations)
    rows = candidates.row[candidates.gain > 0][: max(_SOLVED_SEGMENTS // segments, _LEAST_SOLVED)]
    causes = [Cause(kind, int(row)) for row in rows]
    guesses = [_Guess(cause, _gain(model, around, cause), candidates.log_prior) for cause in causes]
    return sorted(guesses, key=lambda guess: -guess.gain)[: _FITTED[kind]]


def _amounts(model: Model, around: Fit, kind: str, candidates: Candidates) -> list[_Guess]:
    """The best of the screened causes that have an amount, each with a first guess of that."""
    count = min(_FITTED[kind], int((candidates.gain > 0).sum()))
    guesses = []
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


def _weigh(model: Model, fit: Fit, guesses: list[_Guess]) -> tuple[list[Suspect], Fit]:
    """The suspects for one more fault, and the fit with the first. There are none where noise would do."""
    best, best_odds, weighed = fit, -np.inf, []
    for guess in guesses:
        cause = _first_bore(model, fit, guess.cause) if guess.cause.kind == BORE else guess.cause
        tried = model.fit(model.linearise(model.solve([*fit.trial.causes, cause])))
        if tried.left_out_score <= fit.left_out_score:
            continue
        log_odds = tried.log_evidence - fit.log_evidence + guess.log_prior
        weighed.append((log_odds, log_odds + guess.untried, tried.trial.causes[-1]))
        if log_odds > best_odds:
            best, best_odds = tried, log_odds
    total = logsumexp([0.0, *(with_untried for _, with_untried, _ in weighed)])
    if np.exp(-total) > _DOUBT:
        return [], fit
    weighed.sort(key=lambda entry: -entry[0])
    suspects = [Suspect(cause, float(np.exp(log_odds - total))) for log_odds, _, cause in weighed]
    return [suspects[0], *(each for each in suspects[1:] if each.chance >= _WORTH_NAMING)], best
