"""The causes that are worth a fit in full, and where each fit begins."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from .causes import BORE, GAUGE, OPEN, OUT, SET_POINT, SHUT, SWITCHES, Cause
from .factors import Cell
from .fitting import Fit, Model, Trial
from .screening import Candidates, screen, valve_flows

_FITTED = {SHUT: 5, OPEN: 2, OUT: 2, BORE: 3, SET_POINT: 2, GAUGE: 2}
"""How many of each kind are fitted in full, at most. From `_LARGE_SEGMENTS` on, two fewer are."""
_LARGE_SEGMENTS = 20_000
_SOLVED_SEGMENTS, _LEAST_SOLVED = 8_000, 6
"""Valves and stations are tried by one full solve each, until so many segments have been solved."""
_HOPELESS = -5.0
"""A cause whose screened odds have a lesser logarithm is not fitted."""
_BEHIND, _BEHIND_SHARE = 8.0, 0.8
"""Nor is one whose gain is both this much less than the best, and below this share of it."""
_MORE_LOSS = (1.0, 4.0, 30.0)
"""A pipe on a ring sheds its flow as it narrows, so it is tried with these multiples of the linear guess."""
_BORE_POWER = 4.75


class Guess(NamedTuple):
    """A cause before its fit."""

    cause: Cause
    gain: float
    log_prior: float
    untried: float = 0.0
    """The logarithm of the weight of itself and the screened causes behind it, against its own."""


def find_guesses(model: Model, start: Fit, fit: Fit, held: Collection[Cell]) -> list[Guess]:
    """The causes that are worth a fit.

    A fault distorts the fit that lacks it, and wrong loads distort the unfitted `start`. Both are screened.
    """
    guesses: dict[tuple[str, int], Guess] = {}
    for around in (start, fit):
        screened = screen(model, around, model.influences(around.trial), held)
        if all(each.gain[0] + each.log_prior < _HOPELESS for each in screened.values()) and fit.is_explained:
            continue
        switches = [
            guess
            for kind in SWITCHES
            if kind in screened
            for guess in _switches(model, around, kind, screened[kind])
        ]
        others = [
            guess
            for kind in screened.keys() - set(SWITCHES)
            for guess in _amounts(model, kind, screened[kind])
        ]
        # A switch has no amount to fit, so its gain is not held against theirs.
        for guess in [*_leading(switches, switches), *_leading(others, [*others, *switches])]:
            guesses.setdefault((guess.cause.kind, guess.cause.row), guess)
    return sorted(guesses.values(), key=lambda guess: (list(_FITTED).index(guess.cause.kind), -guess.gain))


def _leading(guesses: list[Guess], rivals: list[Guess]) -> list[Guess]:
    """Those that are not far behind the best of the rivals. If that has hope, their own odds do not count."""
    best = max((rival.gain for rival in rivals), default=0.0)
    least = min(best - _BEHIND, best * _BEHIND_SHARE)
    has_hope = any(rival.gain + rival.log_prior > 0 for rival in rivals)
    return [
        guess
        for guess in guesses
        if guess.gain > least and (has_hope or guess.gain + guess.log_prior > _HOPELESS)
    ]


def _switches(model: Model, around: Fit, kind: str, candidates: Candidates) -> list[Guess]:
    """The best valves or stations, by what a full solve with each leaves unexplained.

    Beside those that screen best, the busiest are solved: they may stop a station, which is far from linear.
    So are valves with a gauge on them, which the screen may have read on the wrong side.
    """
    solved = around.trial.solved[0]
    count = max(_SOLVED_SEGMENTS // _segments(model), _LEAST_SOLVED) // (3 if kind == OUT else 1)
    flow_m3h = np.abs(solved.state.station_m3h if kind == OUT else valve_flows(solved)[1])[candidates.row]
    rows = np.union1d(
        candidates.row[:count], candidates.row[np.argsort(-flow_m3h, kind="stable")[: count // 2]]
    )
    if kind == SHUT:
        has_gauge = np.isin(solved.cascade.case.network.valve_joint[candidates.row], model.readings.joint)
        rows = np.union1d(rows, candidates.row[has_gauge][:count])
    causes = [Cause(kind, int(row)) for row in rows]
    guesses = [Guess(cause, _gain(model, around, cause), candidates.log_prior) for cause in causes]
    return sorted(guesses, key=lambda guess: -guess.gain)[: _fitted_count(model, kind)]


def _amounts(model: Model, kind: str, candidates: Candidates) -> list[Guess]:
    """The best of the screened causes that have an amount, each with a first guess of that."""
    count, guesses = min(_fitted_count(model, kind), len(candidates.row)), []
    for place in range(count):
        cause = Cause(kind, int(candidates.row[place]), float(candidates.amount[place]))
        gain = float(candidates.gain[place])
        untried = float(logsumexp(candidates.gain[place:])) - gain if place == count - 1 else 0.0
        guesses.append(Guess(cause, gain, candidates.log_prior, untried))
    return guesses


def _with(model: Model, around: Fit, cause: Cause) -> Trial:
    return model.solve([*around.trial.causes, cause], around.trial.unknowns)


def _gain(model: Model, around: Fit, cause: Cause) -> float:
    """Half of the misfit that a full solve with the cause takes away, with the factors free to follow."""
    change = _with(model, around, cause).residual - around.trial.residual
    return (around.misfit() - around.misfit(around.surprise + change)) / 2


def first_bore(model: Model, around: Fit, cause: Cause) -> Cause:
    """From the loss that the screen would add to a pipe, the bore to begin its fit with."""
    losses = [1 + cause.amount * times for times in _MORE_LOSS] if cause.amount > 0 else [1 + cause.amount]
    causes = [cause._replace(amount=-np.log(max(loss, 0.05)) / _BORE_POWER) for loss in losses]
    return max(causes, key=lambda each: _gain(model, around, each))


def first_fit(model: Model, start: Fit, cause: Cause) -> Fit:
    """Where the fit of a cause begins: one step on, by the Jacobian without it, if that step helps."""
    unfitted = _with(model, start, cause)
    surprise = start.surprise + unfitted.residual - start.trial.residual
    stepped = model.at(unfitted, np.append(start.unknowns_for(surprise), unfitted.all_unknowns[-1]))
    return model.linearise(min(unfitted, stepped, key=lambda trial: trial.cost))


def _fitted_count(model: Model, kind: str) -> int:
    return _FITTED[kind] if _segments(model) < _LARGE_SEGMENTS else max(_FITTED[kind] - 2, 1)


def _segments(model: Model) -> int:
    return sum(len(situation.sizes.inner_mm) for situation in model.situations)
