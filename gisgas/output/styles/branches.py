"""The new branches by their cost for each home, as a broad band under the network."""

from ...model.text import msg
from ...model.units import NONE
from . import palette
from .classes import ranges
from .operations import scale_limits
from .qml.labels import labels
from .qml.renderers import Rule, by_rules
from .qml.symbols import Symbol, line
from .subject import Look, Subject


def looks(subject: Subject) -> list[Look]:
    limits = scale_limits(subject.values("cost_per_home"))
    rules = ranges(subject, '"cost_per_home"', limits, NONE, palette.INTENSITY, _band)
    rules.append(Rule(subject.say(msg("no homes")), '"cost_per_home" IS NULL', _band(palette.MUTED)))
    written = labels("'#' || \"branch\"", "inside", points=8, bold=True, priority=8)
    return [Look("", by_rules(rules), written)]


def _band(colour: str) -> Symbol:
    return line(palette.faded(colour, 0.6), 2.6)
