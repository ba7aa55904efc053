"""Legend classes that suit a layer's values: ranges with round limits, and categories."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np

from ...model.arrays import Floats
from ...model.text import Text, msg
from . import palette
from .qml.markup import string
from .qml.renderers import OTHERWISE, Rule
from .qml.symbols import Symbol
from .subject import Subject

Paint = Callable[[str], Symbol]
"""The symbol of a class, given its colour."""
MOST_CATEGORIES = 36


def round_limits(values: Floats, most: int = 6) -> list[float]:
    """Round limits that cut the values' range into at most this many classes.

    >>> round_limits(np.array([3.82, 5.0]))
    [4.0, 4.2, 4.4, 4.6, 4.8]
    """
    values = values[np.isfinite(values)]
    if not len(values) or np.ptp(values) <= 1e-6 * np.abs(values).max():
        return []
    low, high = float(values.min()), float(values.max())
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in (decade * factor for factor in (1, 2, 2.5, 5, 10, 20)):
        multiples = range(math.floor(low / step + 1e-9) + 1, math.ceil(high / step - 1e-9))
        if len(multiples) < most:
            break
    return [float(f"{multiple * step:.10g}") for multiple in multiples]


def ranges(
    subject: Subject, value: str, limits: Sequence[float], unit: Text, ramp: Sequence[str], paint: Paint
) -> list[Rule]:
    """A class between each two limits of the expression `value`, and an open one at each end."""
    if not limits:
        return [Rule(subject.say(msg("all values")), f"{value} IS NOT NULL", paint(ramp[-1]))]
    rules, say = [], subject.say
    colours = palette.shades(ramp, len(limits) + 1)
    for low, high, colour in zip([None, *limits], [*limits, None], colours, strict=True):
        if low is None:
            span, test = f"< {say(high)}", f"{value} < {high}"
        elif high is None:
            span, test = f"≥ {say(low)}", f"{value} >= {low}"
        else:
            span, test = f"{say(low)} – {say(high)}", f"{value} >= {low} AND {value} < {high}"
        next_test = "" if high is None else f"{value} < {high}"
        rules.append(Rule(f"{span} {say(unit)}".strip(), test, paint(colour), next_test=next_test))
    return rules


def categories(subject: Subject, field: str, paint: Paint) -> list[Rule]:
    """A colour for each of a text field's commonest values. Equal sets of values get equal colours."""
    values = sorted(subject.distinct(field)[:MOST_CATEGORIES], key=_natural)
    rules = [
        having(value, subject.field(field), value, paint(colour))
        for value, colour in zip(values, cycle(palette.CATEGORIES))
    ]
    return [*rules, Rule(subject.say(msg("others")), OTHERWISE, paint(palette.MUTED))]


def having(label: str, field: str, text: str, symbol: Symbol) -> Rule:
    """The class of the features in which the expression `field` is this text."""
    return Rule(label, f"{field} = {string(text)}", symbol, equals=(field, text))


def _natural(text: str) -> list[object]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text)]
