"""What the styles of the operations studies share."""

from collections.abc import Callable, Mapping

import numpy as np

from ...model.arrays import Floats
from ...model.text import Text, msg
from ...model.units import KPA, M3H
from . import palette
from .classes import ranges
from .density import crowding_scale, shrinking
from .network import DETAIL_SCALE
from .qml.labels import Place, labels
from .qml.markup import string
from .qml.renderers import OTHERWISE, Rule
from .qml.symbols import Symbol, line, ring
from .subject import Subject

ACT = "#1b3f73"
STATES = {
    "vented": palette.WRONG,
    "cut_off": palette.CUT_OFF,
    "already_off": palette.NEUTRAL,
    "short": palette.SHORT,
}
_CHANGE_ROOM_MM = 22
_HARM = '("outage_unserved_m3h" + "outage_short_m3h")'


def scale_limits(values: Floats, most: int = 6) -> list[float]:
    """Limits of 1, 2 or 5 times a power of ten, for positive values that differ many times over.

    >>> scale_limits(np.geomspace(1, 4000, 100), 4)
    [10.0, 50.0, 500.0]
    """
    values = values[np.isfinite(values) & (values > 0)]
    if not len(values):
        return []
    low, high = np.percentile(values, [2, 100])
    steps = np.outer(10.0 ** np.arange(-3, 9), [1, 2, 5]).ravel()
    wanted = np.geomspace(low, high, most + 1)[1:-1]
    nearest = steps[np.abs(np.log(steps / wanted[:, None])).argmin(axis=1)]
    return [float(f"{step:.1g}") for step in np.unique(nearest) if low < step <= high]


def harm_rules(subject: Subject, paint: Callable[[str, float], Symbol]) -> list[Rule]:
    """By the load cut off or left short. `paint` takes a colour, and a weight from 0 to 1."""
    harm = subject.values("outage_unserved_m3h") + subject.values("outage_short_m3h")
    limits = scale_limits(harm, 5)
    weights = iter(np.linspace(0.15, 1, len(limits) + 1).tolist())
    classes = ranges(subject, _HARM, limits, M3H, palette.INTENSITY, lambda c: paint(c, next(weights)))
    return [
        Rule(subject.say(msg("no load lost")), OTHERWISE, paint(palette.MUTED, 0.0)),
        Rule(subject.say(msg("load cut off or short of pressure")), f"{_HARM} > 0", children=classes),
    ]


def state_rules(subject: Subject, names: Mapping[str, Text], symbols: Mapping[str, Symbol]) -> list[Rule]:
    return [
        Rule(subject.say(names[key]), f'"state" = {string(key)}', symbol) for key, symbol in symbols.items()
    ]


def shrinking_by_state(
    subject: Subject, room_mm: float, names: Mapping[str, Text], symbols: Mapping[str, Symbol]
) -> list[Rule]:
    """`state_rules`, each shrinking by its own numbers, so that a rare state stands out."""
    rules = []
    for state, rule in zip(symbols, state_rules(subject, names, symbols), strict=True):
        rules += shrinking(subject, room_mm, [rule], (subject.frame["state"] == state).to_numpy(dtype=bool))
    return rules


def state_line(colour: str, width: float) -> Symbol:
    """With a dark edge, if it has the light colour of what is short of pressure."""
    if colour != palette.SHORT:
        return line(colour, width)
    return line(palette.INK, width + 0.35) + line(colour, width).raised(1)


def state_ring(colour: str, size: float, width: float) -> Symbol:
    """With an edge where a `state_line` has one."""
    if colour != palette.SHORT:
        return ring(colour, size, width)
    return ring(palette.INK, size, width + 0.35) + ring(colour, size, width)


def change_of_pressure(subject: Subject, place: Place) -> str:
    """Labels with the pressure before and after."""
    text = f"{subject.number('before_kpa', 2)} || ' → ' || {subject.number('after_kpa', 2, KPA)}"
    scale = crowding_scale(subject, _CHANGE_ROOM_MM)
    return labels(text, place, up_to_scale=DETAIL_SCALE, crowding_scale=scale, priority=7, gap_mm=1.1)
